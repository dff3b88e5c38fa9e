//! The three active parties, only counted.

use std::fmt;

use super::gates::Gates;
use super::tally::Tally;
use crate::interface::sealed::Sealed;
use crate::party::Party;
use crate::{Blank, Error, Job, Outbox, Parcel, Settings, Stats, Traffic};

/// A [`Party`] that computes nothing, and counts exactly what three
/// [`ActiveParty`](crate::ActiveParty)s would send. Only the lengths of its parcels matter.
pub struct ActiveCounter(Tally);

impl ActiveCounter {
    /// Counts the start of a session.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        Tally::start(settings).map(ActiveCounter)
    }

    /// All that is counted so far, and about how long it would take.
    pub fn stats(&self) -> Stats {
        Stats::new([self.0.traffic; 3], self.0.seconds)
    }

    /// What the parties send when they start, take their inputs, and run `job`.
    pub(crate) fn count<J: Job>(
        settings: Settings,
        job: &J,
        inputs: usize,
    ) -> Result<Stats, J::Error> {
        let mut counter = ActiveCounter::new(settings)?;
        let inputs = counter.input(&Parcel::blank(inputs))?;
        counter.run(job, &inputs, |_| Ok(()))?;
        Ok(counter.stats())
    }
}

impl Sealed for ActiveCounter {}

impl Party for ActiveCounter {
    type BlackBox = Tally;
    type Parcel = Parcel;

    fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        Error::check_width(bits, 64)?;
        self.0.settings.bits = bits;
        self.agree_on(&[])
    }

    fn input(&mut self, parcel: &Parcel) -> Result<Vec<Blank>, Error> {
        self.input_bytes(&[], parcel.len())
    }

    fn input_bytes(&mut self, _: &[u8], len: usize) -> Result<Vec<Blank>, Error> {
        self.0.confirm();
        Ok(vec![Blank; len])
    }

    fn input_all(&mut self, parcels: &[(&[u8], usize)]) -> Result<Vec<Vec<Blank>>, Error> {
        if !parcels.is_empty() {
            self.0.confirm();
        }
        Ok(parcels.iter().map(|&(_, len)| vec![Blank; len]).collect())
    }

    fn compute<T, E: From<Error>>(
        &mut self,
        work: impl FnOnce(&mut Tally) -> Result<T, E>,
    ) -> Result<T, E> {
        let result = work(&mut self.0)?;
        self.0.check_all()?;
        Ok(result)
    }

    fn open(&mut self, words: &[Blank]) -> Result<Parcel, Error> {
        self.0.check_all()?;
        Ok(Parcel::blank(words.len()))
    }

    fn open_bytes(&mut self, words: &[Blank]) -> Result<Vec<u8>, Error> {
        Ok(self.open(words)?.to_bytes())
    }

    fn run<J: Job>(
        &mut self,
        job: &J,
        inputs: &[Blank],
        mut deliver: impl FnMut(Parcel) -> Result<(), Error>,
    ) -> Result<(), J::Error> {
        let mut deliver = |tally: &mut Tally, words: &[Blank]| {
            tally.check_all()?;
            deliver(Parcel::blank(words.len()))
        };
        self.compute(|tally| job.run(tally, inputs, &mut Outbox::new(&mut deliver)))
    }

    fn agree_on(&mut self, _: &[u8]) -> Result<(), Error> {
        self.0.confirm();
        Ok(())
    }

    fn checkpoint(&self) -> u128 {
        0
    }

    fn traffic(&self) -> Traffic {
        self.0.traffic
    }
}

impl fmt::Debug for ActiveCounter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ActiveCounter").field(&self.stats()).finish()
    }
}
