//! The operations that algorithms may use, and those that only their callers may.

use std::ops::Range;

use super::sealed::Sealed;
use super::segments::{member_count, row_width};
use super::tournament::{Standings, Tournament, loss_bits};
use crate::{
    Bits, Cross, Error, Marks, MaskedBits, MaskedTable, Parcel, Permutation, Selection, Spread,
    Word, reduce_segments,
};

/// Arithmetic on batches of secret words modulo 2^l.
///
/// Every party calls the same methods with batches of the same lengths. A call costs the same
/// rounds for a batch of one as for a batch of millions, and nothing for an empty one. That, and
/// all else that is said here of rounds and traffic, describes the passive protocol. Under the
/// active one, all three parties take the place of the holders, and any call may abort.
///
/// A comparison reads the sign of a difference, so operands must differ by less than 2^(l-1).
/// Nothing here opens a value, short of misusing
/// [`prepare_permutation`](Self::prepare_permutation); that takes a [`Gateway`].
pub trait BlackBox: Sealed {
    /// What this party has of a secret.
    type Word: Word;

    /// The ring's width, l.
    fn bits(&self) -> u32;

    /// A public number as a word.
    fn constant(&self, value: u64) -> Self::Word;

    /// Replaces each of `left` with the lesser of it and its partner in `right`.
    ///
    /// # Errors
    /// If the batches differ in length, or a link fails.
    fn min(&mut self, left: &mut [Self::Word], right: &[Self::Word]) -> Result<(), Error>;

    /// 1 for each test that is negative as a `bits`-bit number, else 0. Fewer bits cost less.
    ///
    /// # Errors
    /// If `bits` is below 2 or above the ring's width, or a link fails.
    fn is_negative(&mut self, tests: &[Self::Word], bits: u32) -> Result<Vec<Self::Word>, Error>;

    /// Zeroes the words of `payload` whose test is not negative as a `bits`-bit number, in the
    /// rounds of one comparison. Each test governs the same number of consecutive words.
    ///
    /// # Errors
    /// If `bits` is below 2 or above the ring's width, the payload does not divide among the tests,
    /// or a link fails.
    fn keep_if_negative(
        &mut self,
        tests: &[Self::Word],
        bits: u32,
        payload: &mut [Self::Word],
    ) -> Result<(), Error>;

    /// Multiplies each of `left` by its partner in `right`, in one round.
    ///
    /// # Errors
    /// If the batches differ in length, or a link fails.
    fn multiply(&mut self, left: &mut [Self::Word], right: &[Self::Word]) -> Result<(), Error>;

    /// For each secret index, `len` words that are 1 at that index and 0 elsewhere, in one round.
    ///
    /// An index is read modulo the power of two at or above `len`; one from `len` on gives all 0.
    ///
    /// # Errors
    /// If the ring cannot index `len` positions, or a link fails.
    fn unit_vectors(
        &mut self,
        indices: &[Self::Word],
        len: usize,
    ) -> Result<Vec<Self::Word>, Error>;

    /// A fresh, uniformly random permutation of `len` positions that neither holder knows.
    ///
    /// # Errors
    /// If `len` is over 2^32.
    fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error>;

    /// The secret permutation that moves position `i` to `destinations[i]`, ready for any number
    /// of uses. The holders see the destinations only after a shuffle, which hides them as long
    /// as they really are a permutation. If they are not, the error shows that to the holders.
    ///
    /// # Errors
    /// If the ring cannot index the positions, the destinations are no permutation, or a link
    /// fails.
    fn prepare_permutation(&mut self, destinations: &[Self::Word]) -> Result<Permutation, Error>;

    /// Moves `rows` by the permutation, in two rounds. A row is any number of consecutive words.
    ///
    /// # Errors
    /// If the words do not divide into a row for each position, or a link fails.
    fn permute(&mut self, by: &Permutation, rows: &mut [Self::Word]) -> Result<(), Error>;

    /// Undoes [`permute`](Self::permute).
    ///
    /// # Errors
    /// If the words do not divide into a row for each position, or a link fails.
    fn unpermute(&mut self, by: &Permutation, rows: &mut [Self::Word]) -> Result<(), Error>;

    /// As [`min`](Self::min), and returns a bit for each pair: 1 where `left` was less.
    ///
    /// # Errors
    /// If the batches differ in length, or a link fails.
    fn min_with_outcomes(
        &mut self,
        left: &mut [Self::Word],
        right: &[Self::Word],
    ) -> Result<Bits<Self::Word>, Error>;

    /// As [`keep_if_negative`](Self::keep_if_negative) with a word of payload or more for each
    /// test, and returns a bit for each test: 1 where it was negative.
    ///
    /// # Errors
    /// As for [`keep_if_negative`](Self::keep_if_negative), and if a test has no payload.
    fn keep_with_outcomes(
        &mut self,
        tests: &[Self::Word],
        bits: u32,
        payload: &mut [Self::Word],
    ) -> Result<Bits<Self::Word>, Error>;

    /// Readies rows of bits for any number of [`and`](Self::and)s, in one round.
    ///
    /// # Errors
    /// If a link fails.
    fn mask_bits(
        &mut self,
        rows: Vec<Bits<Self::Word>>,
    ) -> Result<Vec<MaskedBits<Self::Word>>, Error>;

    /// Multiplies each of `rows`, bit by bit, by `by`. This takes one round, and three bits of
    /// traffic for each product.
    ///
    /// # Errors
    /// If a row is not as long as `by`, the dealer does not have its mask, or a link fails.
    fn and(
        &mut self,
        rows: &mut [Bits<Self::Word>],
        by: &MaskedBits<Self::Word>,
    ) -> Result<(), Error>;

    /// Each bit as a word of 0 or 1, in one round.
    ///
    /// # Errors
    /// If a link fails.
    fn to_flags(&mut self, bits: &Bits<Self::Word>) -> Result<Vec<Self::Word>, Error>;

    /// Bits as words that are cheap to deliver: two for each l bits, whose XOR those bits are,
    /// lowest first. The two tell nothing else. This is local.
    ///
    /// # Errors
    /// If a link fails.
    fn to_halves(&mut self, bits: &Bits<Self::Word>) -> Result<Vec<[Self::Word; 2]>, Error> {
        let nothing = Self::Word::default();
        let pack =
            |flags: &[Self::Word]| flags.iter().rfold(nothing, |word, &flag| word * 2 + flag);
        let flags = self.to_flags(bits)?;
        Ok(flags.chunks(self.bits() as usize).map(|flags| [pack(flags), nothing]).collect())
    }

    /// This many cells of zeros, each with this many lanes. This is local.
    ///
    /// # Errors
    /// If `lanes` is 0 or over [`Marks::MOST_LANES`].
    fn marks(&self, cells: usize, lanes: usize) -> Result<Marks<Self::Word>, Error>;

    /// Adds the gathered value of each cell of `runs` to its settled one, and zeroes the former.
    /// This takes one round, and three bits of traffic for each cell and lane.
    ///
    /// # Errors
    /// If a run is past the end of the marks, or a link fails.
    fn settle(&mut self, marks: &mut Marks<Self::Word>, runs: &[Range<u32>]) -> Result<(), Error>;

    /// Gathers the products of settled cells and flags. A flag serves all lanes. This is local.
    ///
    /// # Errors
    /// If a run is past the end of the marks or of the flags, or the dealer does not have the
    /// flags' mask.
    fn spread(
        &mut self,
        marks: &mut Marks<Self::Word>,
        flags: &MaskedBits<Self::Word>,
        runs: &[Spread],
    ) -> Result<(), Error>;

    /// Gathers the products of pairs of settled cells. This is local.
    ///
    /// # Errors
    /// If a cell is past the end of the marks.
    fn cross(&mut self, marks: &mut Marks<Self::Word>, crosses: &[Cross]) -> Result<(), Error>;

    /// For each lane, the gathered values of a run of cells. The dealer sends one bit for each,
    /// and the holders do not wait for each other.
    ///
    /// # Errors
    /// If the run is past the end of the marks, or a link fails.
    fn collect(
        &mut self,
        marks: &Marks<Self::Word>,
        run: Range<u32>,
    ) -> Result<Vec<Bits<Self::Word>>, Error>;

    /// Readies a table, whose entries are `width` words each, for any number of
    /// [`select`](Self::select)s. This takes one round, in which the whole table travels.
    ///
    /// # Errors
    /// If the words do not divide into entries, the system refuses randomness, or a link fails.
    fn mask_table(
        &mut self,
        words: &[Self::Word],
        width: usize,
    ) -> Result<MaskedTable<Self::Word>, Error>;

    /// The outputs of each selection for each row of its flags, one after another. A flag may be
    /// any word. This takes one round, and only the flags and the outputs travel.
    ///
    /// # Errors
    /// If a selection does not fit the table or its flags, the table was masked with another dealer
    /// or in a narrower ring, or a link fails.
    fn select(
        &mut self,
        table: &MaskedTable<Self::Word>,
        requests: &[(&Selection, &[Self::Word])],
    ) -> Result<Vec<Self::Word>, Error>;

    /// Puts `count` rows in a uniformly random order that neither holder knows.
    ///
    /// # Errors
    /// If the words do not divide into `count` rows, `count` is over 2^32, or a link fails.
    fn shuffle(&mut self, count: usize, rows: &mut [Self::Word]) -> Result<(), Error> {
        let order = self.random_permutation(count)?;
        self.permute(&order, rows)
    }

    /// Adds to each of `left` its partner in `right`. This is local.
    ///
    /// # Errors
    /// If the batches differ in length.
    fn add(&self, left: &mut [Self::Word], right: &[Self::Word]) -> Result<(), Error> {
        Error::check_length(left.len(), right.len())?;
        for (a, &b) in left.iter_mut().zip(right) {
            *a += b;
        }
        Ok(())
    }

    /// Replaces each of `left` with the greater of it and its partner in `right`.
    ///
    /// # Errors
    /// If the batches differ in length, or a link fails.
    fn max(&mut self, left: &mut [Self::Word], right: &[Self::Word]) -> Result<(), Error> {
        let mut least = left.to_vec();
        self.min(&mut least, right)?;
        for ((a, &b), least) in left.iter_mut().zip(right).zip(least) {
            *a += b - least;
        }
        Ok(())
    }

    /// 1 where `left` is less than `right`, else 0.
    ///
    /// # Errors
    /// If the batches differ in length, or a link fails.
    fn less(
        &mut self,
        left: &[Self::Word],
        right: &[Self::Word],
    ) -> Result<Vec<Self::Word>, Error> {
        self.is_negative(&differences(left, right)?, self.bits())
    }

    /// `if_set` where the flag is 1 and `if_clear` where it is 0.
    ///
    /// # Errors
    /// If the batches differ in length, or a link fails.
    fn choose(
        &mut self,
        flags: &[Self::Word],
        if_set: &[Self::Word],
        if_clear: &[Self::Word],
    ) -> Result<Vec<Self::Word>, Error> {
        let mut chosen = differences(if_set, if_clear)?;
        self.multiply(&mut chosen, flags)?;
        self.add(&mut chosen, if_clear)?;
        Ok(chosen)
    }

    /// The least word of each run of `values`, given the runs' public lengths, with the fewest
    /// comparisons. This is getMin in the paper.
    ///
    /// # Errors
    /// If a run is empty, the lengths do not add up to the values, or a link fails.
    fn segment_min(
        &mut self,
        values: &[Self::Word],
        lengths: &[usize],
    ) -> Result<Vec<Self::Word>, Error> {
        reduce_segments(values, lengths, |left, right| self.min(left, right))
    }

    /// As [`segment_min`](Self::segment_min), but compares all pairs of a run at once: the rounds
    /// of two comparisons, of which the second is narrow, for work that is quadratic in the length.
    ///
    /// # Errors
    /// If a run is empty, the lengths do not add up to the values, or a link fails.
    fn wide_min(
        &mut self,
        values: &[Self::Word],
        lengths: &[usize],
    ) -> Result<Vec<Self::Word>, Error> {
        // Pairs gain nothing from a tournament, and a tiny ring cannot count its losses.
        if lengths.iter().all(|&len| len <= 2) || loss_bits(lengths) > self.bits() {
            return self.segment_min(values, lengths);
        }
        let tournament = Tournament::new(values, 1, lengths)?;
        let (minima, ()) = all_pairs_min(self, &tournament, self.bits(), Self::keep_if_negative)?;
        Ok(minima)
    }

    /// As [`wide_min`](Self::wide_min), and returns a bit for each member but the first of each
    /// run: 1 for the earliest that is least. The ring must be able to count a run's members.
    ///
    /// # Errors
    /// As for [`wide_min`](Self::wide_min), and if the ring cannot count a run's members.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    fn wide_min_with_outcomes(
        &mut self,
        values: &[Self::Word],
        lengths: &[usize],
    ) -> Result<(Vec<Self::Word>, Bits<Self::Word>), Error> {
        Error::check_length(member_count(lengths), values.len())?;
        self.wide_min_of_rows(values, self.bits(), lengths)
    }

    /// As [`wide_min_with_outcomes`](Self::wide_min_with_outcomes), for members that are rows of
    /// any number of words. Their first words are compared as `bits`-bit numbers, and the others
    /// ride along.
    ///
    /// # Errors
    /// If a run is empty, the words do not divide into a row for each member, `bits` is below 2 or
    /// above the ring's width, the ring cannot count a run's members, or a link fails.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    fn wide_min_of_rows(
        &mut self,
        rows: &[Self::Word],
        bits: u32,
        lengths: &[usize],
    ) -> Result<(Vec<Self::Word>, Bits<Self::Word>), Error> {
        let width = row_width(member_count(lengths), rows.len())?.max(1);
        let tournament = Tournament::new(rows, width, lengths)?;
        all_pairs_min(self, &tournament, bits, Self::keep_with_outcomes)
    }
}

/// The way in and out of the black box, for the code that takes inputs and delivers results.
pub trait Gateway: BlackBox {
    /// Changes the ring's width. What was [split](Parcel::split) is good in any ring. Other words
    /// are good in the ring that they were computed or opened in, and in narrower ones.
    ///
    /// # Errors
    /// If `bits` is outside 2 to 64, or wider than a parcel that this party has taken since it last
    /// opened a result.
    fn set_bits(&mut self, bits: u32) -> Result<(), Error>;

    /// Takes this party's parcel from [`Parcel::split`].
    ///
    /// # Errors
    /// If the parcel is for the other kind of party, or for a narrower ring.
    fn input(&mut self, parcel: &Parcel) -> Result<Vec<Self::Word>, Error>;

    /// This party's parcel of a result, freshly randomised. Whoever is given both holders'
    /// parcels can [`Parcel::join`] them, and learns the result and nothing else.
    fn open(&mut self, words: &[Self::Word]) -> Parcel;
}

fn differences<W: Word>(left: &[W], right: &[W]) -> Result<Vec<W>, Error> {
    Error::check_length(left.len(), right.len())?;
    Ok(left.iter().zip(right).map(|(&a, &b)| a - b).collect())
}

/// The two comparisons of a [`Tournament`]. `keep` is a form of [`BlackBox::keep_if_negative`].
fn all_pairs_min<B: BlackBox + ?Sized, T>(
    abb: &mut B,
    tournament: &Tournament<B::Word>,
    bits: u32,
    keep: impl FnOnce(&mut B, &[B::Word], u32, &mut [B::Word]) -> Result<T, Error>,
) -> Result<(Vec<B::Word>, T), Error> {
    let late_wins = abb.is_negative(&tournament.gaps(), bits)?;
    let Standings { tests, mut gains } = tournament.standings(late_wins, abb.constant(1));
    let outcomes = keep(abb, &tests, loss_bits(tournament.lengths), &mut gains)?;
    Ok((tournament.minima(&gains), outcomes))
}
