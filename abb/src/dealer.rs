//! The party that deals randomness. It never receives, and its words are blank.

use crate::black_box::row_width;
use crate::compare::{Batch, Product, deal};
use crate::keystream::{Key, Stream, fresh_key_bytes};
use crate::link::{Link, Role};
use crate::masked::Request;
use crate::party::Party;
use crate::permutation::{Direction, Step};
use crate::sealed::Sealed;
use crate::word::low_mask;
use crate::{
    Bits, BlackBox, Blank, Error, Gateway, MaskedBits, MaskedTable, Parcel, Permutation, Settings,
    Traffic,
};

/// Party 2 of the real protocol.
pub struct Dealer {
    pub(crate) party: Party,
    /// One shared with each holder.
    pub(crate) keys: [Key; 2],
}

impl Dealer {
    /// Starts a session by sending each holder a fresh key.
    pub fn new(link: impl Link + 'static, settings: Settings) -> Result<Self, Error> {
        let mut party = Party::new(Box::new(link), settings)?;
        let mut share_key = |holder| -> Result<Key, Error> {
            let bytes = fresh_key_bytes()?;
            party.wire.send(holder, &*bytes)?;
            Ok(Key::new(&bytes))
        };
        let keys = [share_key(Role::FirstHolder)?, share_key(Role::SecondHolder)?];
        party.wire.flush()?;
        Ok(Dealer { party, keys })
    }

    /// What this party has done so far.
    pub fn traffic(&self) -> Traffic {
        self.party.wire.traffic
    }

    fn compare(&mut self, batch: &Batch) -> Result<(), Error> {
        deal::run(&mut self.party, &mut self.keys, batch)?;
        self.party.wire.traffic.comparisons += batch.count as u64;
        Ok(())
    }

    pub(crate) fn streams(&mut self) -> [Stream; 2] {
        self.keys.each_mut().map(Key::stream)
    }

    /// Shares `values`: one holder draws its share, and the `corrected` one is sent the rest.
    pub(crate) fn deal(
        &mut self,
        corrected: Role,
        streams: &mut [Stream; 2],
        mut values: Vec<u64>,
    ) -> Result<(), Error> {
        let drawn = streams[1 - corrected.index()].words(values.len());
        for (value, drawn) in values.iter_mut().zip(drawn) {
            *value = value.wrapping_sub(drawn);
        }
        self.party.wire.send_words(corrected, self.bits(), &values)?;
        self.party.wire.flush()
    }

    fn move_rows(
        &mut self,
        by: &Permutation,
        direction: Direction,
        words: usize,
    ) -> Result<(), Error> {
        row_width(by.len, words)?;
        for owner in direction.owners() {
            let mut streams = self.streams();
            let mut masks = streams[1 - owner].words(words);
            by.steps[owner].apply(direction, &mut masks);
            for mask in &mut masks {
                *mask = mask.wrapping_neg();
            }
            self.deal(Role::ALL[owner], &mut streams, masks)?;
        }
        Ok(())
    }
}

/// Masks that each holder draws its own share of.
pub(crate) fn joint_masks([first, second]: &mut [Stream; 2], count: usize) -> Vec<u64> {
    let shares = first.words(count).into_iter().zip(second.words(count));
    shares.map(|(first, second)| first.wrapping_add(second)).collect()
}

impl Sealed for Dealer {}

impl BlackBox for Dealer {
    type Word = Blank;

    fn bits(&self) -> u32 {
        self.party.settings.bits
    }

    fn constant(&self, _: u64) -> Blank {
        Blank
    }

    fn min(&mut self, left: &mut [Blank], right: &[Blank]) -> Result<(), Error> {
        self.compare(&Batch::min(&self.party.settings, left.len(), right.len())?)
    }

    fn is_negative(&mut self, tests: &[Blank], bits: u32) -> Result<Vec<Blank>, Error> {
        self.compare(&Batch::new(&self.party.settings, tests.len(), bits, Product::One)?)?;
        Ok(tests.to_vec())
    }

    fn keep_if_negative(
        &mut self,
        tests: &[Blank],
        bits: u32,
        payload: &mut [Blank],
    ) -> Result<(), Error> {
        self.compare(&Batch::keep(&self.party.settings, tests.len(), bits, payload.len())?)
    }

    fn multiply(&mut self, left: &mut [Blank], right: &[Blank]) -> Result<(), Error> {
        Error::check_length(left.len(), right.len())?;
        let corrected = self.party.next_corrected();
        let mut streams = self.streams();
        let masks = joint_masks(&mut streams, 2 * left.len());
        let (of_left, of_right) = masks.split_at(left.len());
        let products = of_left.iter().zip(of_right).map(|(r, s)| r.wrapping_mul(*s));
        self.deal(corrected, &mut streams, products.collect())
    }

    fn unit_vectors(&mut self, indices: &[Blank], len: usize) -> Result<Vec<Blank>, Error> {
        let bits = Error::check_index(self.bits(), len)?;
        let mut streams = self.streams();
        for mask in joint_masks(&mut streams, indices.len()) {
            let unit = (0..1 << bits).map(|index| u64::from(index == mask & low_mask(bits)));
            let corrected = self.party.next_corrected();
            self.deal(corrected, &mut streams, unit.collect())?;
        }
        Ok(vec![Blank; indices.len() * len])
    }

    fn min_with_outcomes(
        &mut self,
        left: &mut [Blank],
        right: &[Blank],
    ) -> Result<Bits<Blank>, Error> {
        self.min(left, right)?;
        Ok(Bits::zeros(left.len()))
    }

    fn keep_with_outcomes(
        &mut self,
        tests: &[Blank],
        bits: u32,
        payload: &mut [Blank],
    ) -> Result<Bits<Blank>, Error> {
        Error::check_length(tests.len(), payload.len())?;
        self.keep_if_negative(tests, bits, payload)?;
        Ok(Bits::zeros(tests.len()))
    }

    fn mask_bits(&mut self, rows: Vec<Bits<Blank>>) -> Result<Vec<MaskedBits<Blank>>, Error> {
        Ok(self.keep_bit_masks(rows))
    }

    fn and(&mut self, rows: &mut [Bits<Blank>], by: &MaskedBits<Blank>) -> Result<(), Error> {
        self.deal_and(rows, by)
    }

    fn to_flags(&mut self, bits: &Bits<Blank>) -> Result<Vec<Blank>, Error> {
        self.deal_lift(bits)
    }

    fn mask_table(&mut self, words: &[Blank], width: usize) -> Result<MaskedTable<Blank>, Error> {
        self.keep_table_mask(words.len(), width)
    }

    fn select(
        &mut self,
        table: &MaskedTable<Blank>,
        requests: &[Request<Blank>],
    ) -> Result<Vec<Blank>, Error> {
        self.deal_selection(table, requests)
    }

    fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        let unknown = Permutation::unknown(len)?;
        Ok(Permutation {
            steps: self.streams().map(|mut stream| Step(stream.permutation(len))),
            ..unknown
        })
    }

    fn prepare_permutation(&mut self, destinations: &[Blank]) -> Result<Permutation, Error> {
        Error::check_index(self.bits(), destinations.len())?;
        let permutation = self.random_permutation(destinations.len())?;
        self.move_rows(&permutation, Direction::Forward, destinations.len())?;
        Ok(permutation)
    }

    fn permute(&mut self, by: &Permutation, rows: &mut [Blank]) -> Result<(), Error> {
        self.move_rows(by, Direction::Forward, rows.len())
    }

    fn unpermute(&mut self, by: &Permutation, rows: &mut [Blank]) -> Result<(), Error> {
        self.move_rows(by, Direction::Back, rows.len())
    }
}

impl Gateway for Dealer {
    fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        self.party.set_bits(bits)
    }

    fn input(&mut self, parcel: &Parcel) -> Result<Vec<Blank>, Error> {
        if parcel.bits() == 0 { Ok(vec![Blank; parcel.len()]) } else { Err(Error::Parcel) }
    }

    fn open(&mut self, words: &[Blank]) -> Parcel {
        Parcel::blank(words.len())
    }
}
