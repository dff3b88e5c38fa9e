//! A party that holds shares.

use crate::black_box::row_width;
use crate::compare::hold::{self, Seat};
use crate::compare::{Batch, Product};
use crate::keystream::{Key, KeyBytes, Stream, fresh_key_bytes};
use crate::link::{Link, Role};
use crate::masked::Request;
use crate::party::Party;
use crate::permutation::{Direction, Step};
use crate::sealed::Sealed;
use crate::word::low_mask;
use crate::{
    Bits, BlackBox, Error, Gateway, MaskedBits, MaskedTable, Parcel, Permutation, Settings, Share,
    Traffic,
};

/// Party 0 or party 1 of the real protocol.
pub struct Holder {
    pub(crate) party: Party,
    pub(crate) role: Role,
    pub(crate) peer: Role,
    /// Shared with the dealer.
    pub(crate) dealer_key: Key,
    /// Shared with the other holder, and unknown to the dealer.
    pub(crate) pair_key: Key,
    comparison_state: Vec<u64>,
}

impl Holder {
    /// Starts a session as party 0, with fresh keys. This takes one round.
    pub fn first(link: impl Link + 'static, settings: Settings) -> Result<Self, Error> {
        Holder::start(Box::new(link), settings, Role::FirstHolder, Role::SecondHolder)
    }

    /// Starts a session as party 1, with fresh keys. This takes one round.
    pub fn second(link: impl Link + 'static, settings: Settings) -> Result<Self, Error> {
        Holder::start(Box::new(link), settings, Role::SecondHolder, Role::FirstHolder)
    }

    /// What this party has done so far.
    pub fn traffic(&self) -> Traffic {
        self.party.wire.traffic
    }

    fn start(
        link: Box<dyn Link>,
        settings: Settings,
        role: Role,
        peer: Role,
    ) -> Result<Self, Error> {
        let mut party = Party::new(link, settings)?;
        let mut pair = fresh_key_bytes()?;
        let mut theirs = KeyBytes::default();
        let mut dealt = KeyBytes::default();
        party.wire.send(peer, &*pair)?;
        party.wire.receive(Role::Dealer, &mut *dealt)?;
        party.wire.receive(peer, &mut *theirs)?;
        party.wire.flush()?;
        for (ours, theirs) in pair.iter_mut().zip(theirs.iter()) {
            *ours ^= theirs;
        }
        let dealer_key = Key::new(&dealt);
        let pair_key = Key::new(&pair);
        Ok(Holder { party, role, peer, dealer_key, pair_key, comparison_state: Vec::new() })
    }

    fn compare(
        &mut self,
        batch: &Batch,
        results: &mut [Share],
        others: &[Share],
        signs: &mut [u64],
    ) -> Result<(), Error> {
        let seat = Seat {
            party: &mut self.party,
            role: self.role,
            peer: self.peer,
            key: &mut self.dealer_key,
            state: &mut self.comparison_state,
        };
        hold::run(seat, batch, results, others, signs)?;
        self.party.count_comparisons(batch.count);
        Ok(())
    }

    /// Shows both holders the low `bits` of words that are already masked or shuffled.
    pub(crate) fn exchange(&mut self, bits: u32, mut words: Vec<u64>) -> Result<Vec<u64>, Error> {
        self.party.wire.send_words(self.peer, bits, &words)?;
        let theirs = self.party.wire.receive_words(self.peer, bits, words.len())?;
        for (ours, theirs) in words.iter_mut().zip(theirs) {
            *ours = ours.wrapping_add(theirs);
        }
        Ok(words)
    }

    /// This holder's shares of `count` dealt words.
    pub(crate) fn dealt(
        &mut self,
        corrected: Role,
        stream: &mut Stream,
        count: usize,
    ) -> Result<Vec<u64>, Error> {
        if corrected == self.role {
            self.party.wire.receive_words(Role::Dealer, self.bits(), count)
        } else {
            Ok(stream.words(count))
        }
    }

    fn move_rows(
        &mut self,
        by: &Permutation,
        direction: Direction,
        rows: &mut [Share],
    ) -> Result<(), Error> {
        row_width(by.len, rows.len())?;
        if direction == Direction::Back {
            by.last.apply(direction, rows);
        }
        for owner in direction.owners() {
            self.take_step(Role::ALL[owner], &by.steps[owner], direction, rows)?;
        }
        if direction == Direction::Forward {
            by.last.apply(direction, rows);
        }
        self.party.wire.flush()
    }

    /// The other holder hands its share, masked, to the step's owner, and draws a new one. The
    /// owner moves the masked rows, and the dealer's correction takes off the moved mask.
    fn take_step(
        &mut self,
        owner: Role,
        step: &Step,
        direction: Direction,
        rows: &mut [Share],
    ) -> Result<(), Error> {
        let bits = self.bits();
        let mut stream = self.dealer_key.stream();
        if owner == self.role {
            add_words(rows, self.party.wire.receive_words(self.peer, bits, rows.len())?);
            step.apply(direction, rows);
        } else {
            let handed = masked(&*rows, &stream.words(rows.len()));
            self.party.wire.send_words(self.peer, bits, &handed)?;
            rows.fill(Share::default());
        }
        add_words(rows, self.dealt(owner, &mut stream, rows.len())?);
        Ok(())
    }
}

pub(crate) fn masked<'a>(shares: impl IntoIterator<Item = &'a Share>, masks: &[u64]) -> Vec<u64> {
    shares.into_iter().zip(masks).map(|(share, mask)| share.0.wrapping_add(*mask)).collect()
}

fn add_words(shares: &mut [Share], words: Vec<u64>) {
    for (share, word) in shares.iter_mut().zip(words) {
        *share += Share(word);
    }
}

impl Sealed for Holder {}

impl BlackBox for Holder {
    type Word = Share;

    fn bits(&self) -> u32 {
        self.party.settings.bits
    }

    #[inline]
    fn constant(&self, value: u64) -> Share {
        Share(if self.role == Role::FirstHolder { value } else { 0 })
    }

    fn min(&mut self, left: &mut [Share], right: &[Share]) -> Result<(), Error> {
        let batch = Batch::min(&self.party.settings, left.len(), right.len())?;
        self.compare(&batch, left, right, &mut [])
    }

    fn is_negative(&mut self, tests: &[Share], bits: u32) -> Result<Vec<Share>, Error> {
        let batch = Batch::new(&self.party.settings, tests.len(), bits, Product::One)?;
        let mut signs = vec![Share::default(); tests.len()];
        self.compare(&batch, &mut signs, tests, &mut [])?;
        Ok(signs)
    }

    fn keep_if_negative(
        &mut self,
        tests: &[Share],
        bits: u32,
        payload: &mut [Share],
    ) -> Result<(), Error> {
        let batch = Batch::keep(&self.party.settings, tests.len(), bits, payload.len())?;
        self.compare(&batch, payload, tests, &mut [])
    }

    /// Beaver's product: with `x = a + r` and `y = b + s` open, `a b = x y - x s - y r + r s`.
    fn multiply(&mut self, left: &mut [Share], right: &[Share]) -> Result<(), Error> {
        Error::check_length(left.len(), right.len())?;
        let count = left.len();
        let corrected = self.party.next_corrected();
        let mut stream = self.dealer_key.stream();
        let masks = stream.words(2 * count);
        let opened = self.exchange(self.bits(), masked(left.iter().chain(right), &masks))?;
        let of_masks = self.dealt(corrected, &mut stream, count)?;
        for (i, product) in left.iter_mut().enumerate() {
            let x = opened[i];
            let y = opened[count + i];
            let r = Share(masks[i]);
            let s = Share(masks[count + i]);
            *product = (self.constant(y) - s) * x - r * y + Share(of_masks[i]);
        }
        self.party.wire.flush()
    }

    /// The dealer shares the unit vector of a mask, which the opened sum turns into place.
    fn unit_vectors(&mut self, indices: &[Share], len: usize) -> Result<Vec<Share>, Error> {
        let bits = Error::check_index(self.bits(), len)?;
        let mut stream = self.dealer_key.stream();
        let opened = self.exchange(bits, masked(indices, &stream.words(indices.len())))?;
        let mut vectors = Vec::with_capacity(indices.len() * len);
        for sum in opened {
            let corrected = self.party.next_corrected();
            let of_mask = self.dealt(corrected, &mut stream, 1 << bits)?;
            let at =
                |index: u64| Share(of_mask[(sum.wrapping_sub(index) & low_mask(bits)) as usize]);
            vectors.extend((0..len as u64).map(at));
        }
        self.party.wire.flush()?;
        Ok(vectors)
    }

    fn min_with_outcomes(
        &mut self,
        left: &mut [Share],
        right: &[Share],
    ) -> Result<Bits<Share>, Error> {
        let batch = Batch::min(&self.party.settings, left.len(), right.len())?;
        let mut outcomes = Bits::zeros(left.len());
        self.compare(&batch, left, right, outcomes.words_mut())?;
        Ok(outcomes)
    }

    fn keep_with_outcomes(
        &mut self,
        tests: &[Share],
        bits: u32,
        payload: &mut [Share],
    ) -> Result<Bits<Share>, Error> {
        Error::check_length(tests.len(), payload.len())?;
        let batch = Batch::keep(&self.party.settings, tests.len(), bits, payload.len())?;
        let mut outcomes = Bits::zeros(tests.len());
        self.compare(&batch, payload, tests, outcomes.words_mut())?;
        Ok(outcomes)
    }

    fn mask_bits(&mut self, rows: Vec<Bits<Share>>) -> Result<Vec<MaskedBits<Share>>, Error> {
        self.open_bits(rows)
    }

    fn and(&mut self, rows: &mut [Bits<Share>], by: &MaskedBits<Share>) -> Result<(), Error> {
        self.and_masked(rows, by)
    }

    fn to_flags(&mut self, bits: &Bits<Share>) -> Result<Vec<Share>, Error> {
        self.lift_bits(bits)
    }

    fn mask_table(&mut self, words: &[Share], width: usize) -> Result<MaskedTable<Share>, Error> {
        self.open_table(words, width)
    }

    fn select(
        &mut self,
        table: &MaskedTable<Share>,
        requests: &[Request<Share>],
    ) -> Result<Vec<Share>, Error> {
        self.select_from(table, requests)
    }

    fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        let mut permutation = Permutation::unknown(len)?;
        permutation.steps[self.role.index()] = Step(self.dealer_key.stream().permutation(len));
        Ok(permutation)
    }

    fn prepare_permutation(&mut self, destinations: &[Share]) -> Result<Permutation, Error> {
        let bits = Error::check_index(self.bits(), destinations.len())?;
        let mut permutation = self.random_permutation(destinations.len())?;
        let mut shuffled = destinations.to_vec();
        self.permute(&permutation, &mut shuffled)?;
        let opened = self.exchange(bits, shuffled.iter().map(|share| share.0).collect())?;
        self.party.wire.flush()?;
        permutation.last = Step::from_destinations(opened.into_iter(), bits)?;
        Ok(permutation)
    }

    fn permute(&mut self, by: &Permutation, rows: &mut [Share]) -> Result<(), Error> {
        self.move_rows(by, Direction::Forward, rows)
    }

    fn unpermute(&mut self, by: &Permutation, rows: &mut [Share]) -> Result<(), Error> {
        self.move_rows(by, Direction::Back, rows)
    }
}

impl Gateway for Holder {
    fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        self.party.set_bits(bits)
    }

    fn input(&mut self, parcel: &Parcel) -> Result<Vec<Share>, Error> {
        parcel.shares(self.bits())
    }

    fn open(&mut self, words: &[Share]) -> Parcel {
        let mut zero_shares = self.pair_key.stream().words(words.len());
        if self.role == Role::SecondHolder {
            for word in &mut zero_shares {
                *word = word.wrapping_neg();
            }
        }
        Parcel::new(self.bits(), masked(words, &zero_shares))
    }
}
