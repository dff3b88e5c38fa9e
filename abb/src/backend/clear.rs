//! The back end that computes in the clear.

use std::ops::Range;

use crate::interface::masked_bits::word_count;
use crate::interface::masked_table::{Request, request_sizes};
use crate::interface::segments::{check_payload, row_width};
use crate::primitives::keystream::{Key, fresh_key_bytes};

use crate::interface::permutation::{Direction, Step};
use crate::interface::sealed::Sealed;
use crate::interface::word::low_mask;
use crate::{
    Bits, BlackBox, Blank, Counter, Cross, Error, Job, Marks, MaskedBits, MaskedTable, Outbox,
    Permutation, Plain, Settings, Spread, Stats,
};

/// Gives the real protocol's answers and counts, wrap-around included, on one thread and with no
/// privacy at all. It is for tests.
#[derive(Clone, Debug)]
pub struct Clear {
    counter: Counter,
}

impl Clear {
    /// A black box whose words are the values themselves.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        Ok(Clear { counter: Counter::new(settings)? })
    }

    /// Runs `job`, and returns all that it delivered.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64, or the job fails.
    pub fn run<J: Job>(
        settings: Settings,
        job: &J,
        inputs: &[u64],
    ) -> Result<(Vec<u64>, Stats), J::Error> {
        let mut clear = Clear::new(settings)?;
        let mut opened = Vec::new();
        let inputs: Vec<_> = inputs.iter().map(|&input| Plain(input)).collect();
        let mut collect = |clear: &mut Clear, words: &[Plain]| {
            opened.extend(words.iter().map(|&word| clear.read(word)));
            Ok(())
        };
        job.run(&mut clear, &inputs, &mut Outbox::new(&mut collect))?;
        Ok((opened, clear.stats()))
    }

    /// The value of one of this back end's words.
    pub fn read(&self, word: Plain) -> u64 {
        word.0 & low_mask(self.bits())
    }

    /// What the real protocol would have cost so far.
    pub fn stats(&self) -> Stats {
        self.counter.stats()
    }
}

fn blanks(words: &[Plain]) -> Vec<Blank> {
    vec![Blank; words.len()]
}

fn sign(word: Plain, bits: u32) -> u64 {
    word.0 >> (bits - 1) & 1
}

impl Sealed for Clear {}

impl BlackBox for Clear {
    type Word = Plain;

    fn bits(&self) -> u32 {
        self.counter.bits()
    }

    fn constant(&self, value: u64) -> Plain {
        Plain(value)
    }

    fn min(&mut self, left: &mut [Plain], right: &[Plain]) -> Result<(), Error> {
        self.counter.min(&mut blanks(left), &blanks(right))?;
        let bits = self.bits();
        for (a, &b) in left.iter_mut().zip(right) {
            *a = b + (*a - b) * sign(*a - b, bits);
        }
        Ok(())
    }

    fn is_negative(&mut self, tests: &[Plain], bits: u32) -> Result<Vec<Plain>, Error> {
        self.counter.is_negative(&blanks(tests), bits)?;
        Ok(tests.iter().map(|&test| Plain(sign(test, bits))).collect())
    }

    fn keep_if_negative(
        &mut self,
        tests: &[Plain],
        bits: u32,
        payload: &mut [Plain],
    ) -> Result<(), Error> {
        self.counter.keep_if_negative(&blanks(tests), bits, &mut blanks(payload))?;
        let width = row_width(tests.len(), payload.len())?;
        for (index, word) in payload.iter_mut().enumerate() {
            *word = *word * sign(tests[index / width], bits);
        }
        Ok(())
    }

    fn multiply(&mut self, left: &mut [Plain], right: &[Plain]) -> Result<(), Error> {
        self.counter.multiply(&mut blanks(left), &blanks(right))?;
        for (a, b) in left.iter_mut().zip(right) {
            *a = *a * b.0;
        }
        Ok(())
    }

    fn unit_vectors(&mut self, indices: &[Plain], len: usize) -> Result<Vec<Plain>, Error> {
        self.counter.unit_vectors(&blanks(indices), len)?;
        let mask = low_mask(Error::check_index(self.bits(), len)?);
        let unit =
            |&Plain(index)| (0..len as u64).map(move |at| Plain((at == index & mask).into()));
        Ok(indices.iter().flat_map(unit).collect())
    }

    fn min_with_outcomes(
        &mut self,
        left: &mut [Plain],
        right: &[Plain],
    ) -> Result<Bits<Plain>, Error> {
        let bits = self.bits();
        let less: Vec<_> =
            left.iter().zip(right).map(|(&a, &b)| Plain(sign(a - b, bits))).collect();
        self.min(left, right)?;
        Ok(Bits::from_flags(&less))
    }

    fn keep_with_outcomes(
        &mut self,
        tests: &[Plain],
        bits: u32,
        payload: &mut [Plain],
    ) -> Result<Bits<Plain>, Error> {
        check_payload(tests.len(), payload.len())?;
        self.keep_if_negative(tests, bits, payload)?;
        let signs: Vec<_> = tests.iter().map(|&test| Plain(sign(test, bits))).collect();
        Ok(Bits::from_flags(&signs))
    }

    fn mask_bits(&mut self, rows: Vec<Bits<Plain>>) -> Result<Vec<MaskedBits<Plain>>, Error> {
        self.counter.count_mask_bits(rows.iter().map(word_count).sum());
        Ok(rows.into_iter().map(MaskedBits::unmasked).collect())
    }

    fn and(&mut self, rows: &mut [Bits<Plain>], by: &MaskedBits<Plain>) -> Result<(), Error> {
        self.counter.count_and(by.check_rows(rows)?);
        for row in rows {
            for (word, by) in row.words_mut().iter_mut().zip(by.own.words()) {
                *word &= by;
            }
        }
        Ok(())
    }

    fn to_flags(&mut self, bits: &Bits<Plain>) -> Result<Vec<Plain>, Error> {
        self.counter.to_flags(&Bits::zeros(bits.len()))?;
        Ok(bits.shares(1).map(Plain).collect())
    }

    fn to_halves(&mut self, bits: &Bits<Plain>) -> Result<Vec<[Plain; 2]>, Error> {
        Ok(bits.shares(self.bits() as usize).map(|piece| [Plain(piece), Plain(0)]).collect())
    }

    fn marks(&self, cells: usize, lanes: usize) -> Result<Marks<Plain>, Error> {
        Marks::new(cells, lanes, [1, 1])
    }

    fn settle(&mut self, marks: &mut Marks<Plain>, runs: &[Range<u32>]) -> Result<(), Error> {
        self.counter.count_and(marks.packed_words(marks.check_runs(runs)?));
        marks.settle_locally(runs)
    }

    fn spread(
        &mut self,
        marks: &mut Marks<Plain>,
        flags: &MaskedBits<Plain>,
        runs: &[Spread],
    ) -> Result<(), Error> {
        marks.check_spreads(flags, runs)?;
        marks.spread_locally([flags.own.words()], runs);
        Ok(())
    }

    fn cross(&mut self, marks: &mut Marks<Plain>, crosses: &[Cross]) -> Result<(), Error> {
        marks.check_crosses(crosses)?;
        marks.cross_locally(crosses, |[left], [right]| left & right);
        Ok(())
    }

    fn collect(
        &mut self,
        marks: &Marks<Plain>,
        run: Range<u32>,
    ) -> Result<Vec<Bits<Plain>>, Error> {
        self.counter.count_dealt_bits(marks.packed_words(run.len()));
        marks.gathered_bits(run)
    }

    fn mask_table(&mut self, words: &[Plain], width: usize) -> Result<MaskedTable<Plain>, Error> {
        self.counter.mask_table(&blanks(words), width)?;
        let mut table = MaskedTable::new(self.bits(), words.len(), width)?;
        table.own.extend(words.iter().map(|word| word.0));
        Ok(table)
    }

    fn select(
        &mut self,
        table: &MaskedTable<Plain>,
        requests: &[Request<Plain>],
    ) -> Result<Vec<Plain>, Error> {
        self.counter.count_select(request_sizes(table, requests, self.bits())?);
        let flags = requests.iter().flat_map(|&(_, flags)| flags);
        let flags: Vec<_> = flags.map(|flag| flag.0).collect();
        Ok(table.scan(requests, [(&flags, &table.own)]).into_iter().map(Plain).collect())
    }

    fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        let unknown = self.counter.random_permutation(len)?;
        Ok(Permutation {
            last: Step(Key::new(&fresh_key_bytes()?).stream().permutation(len)),
            ..unknown
        })
    }

    fn prepare_permutation(&mut self, destinations: &[Plain]) -> Result<Permutation, Error> {
        let unknown = self.counter.prepare_permutation(&blanks(destinations))?;
        let bits = Error::check_index(self.bits(), destinations.len())?;
        let last = Step::from_destinations(destinations.iter().map(|word| word.0), bits)?;
        Ok(Permutation { last, ..unknown })
    }

    fn permute(&mut self, by: &Permutation, rows: &mut [Plain]) -> Result<(), Error> {
        self.counter.permute(by, &mut blanks(rows))?;
        by.last.apply(Direction::Forward, rows);
        Ok(())
    }

    fn unpermute(&mut self, by: &Permutation, rows: &mut [Plain]) -> Result<(), Error> {
        self.counter.unpermute(by, &mut blanks(rows))?;
        by.last.apply(Direction::Back, rows);
        Ok(())
    }
}
