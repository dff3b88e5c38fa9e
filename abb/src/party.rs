//! One way to be a party, whichever the protocol.
//!
//! A [`Party`] takes inputs, computes and opens results. Code that is written against it runs under
//! passive and under active security, and [`Local::play`](crate::Local::play) runs it as threads.

use crate::interface::sealed::Sealed;
use crate::{
    ActiveBlackBox, ActiveParty, BlackBox, Counter, Dealer, Error, Gateway, Holder, Job, Outbox,
    Parcel, ReplicatedParcel, ReplicatedShare, Traffic,
};

/// What party `P` has of a secret.
pub type WordOf<P> = <<P as Party>::BlackBox as BlackBox>::Word;

/// A [`Holder`], the [`Dealer`] or an [`ActiveParty`], or a [`Counter`] or an
/// [`ActiveCounter`](crate::ActiveCounter) that stands for all three.
///
/// All three make the same calls. Every call fails if a link does, and under active security also
/// if a check does.
pub trait Party: Sealed + Sized + 'static {
    /// What it computes in.
    type BlackBox: BlackBox;
    /// How its shares come in and go out.
    type Parcel: Send;

    /// Changes the ring's width. Words are good in the rings that [`Gateway::set_bits`] names.
    ///
    /// # Errors
    /// If `bits` is outside 2 to 64, or too wide for a parcel in use.
    fn set_bits(&mut self, bits: u32) -> Result<(), Error>;

    /// Takes this party's parcel of an input.
    ///
    /// # Errors
    /// If the parcel is for another party, or for a narrower ring.
    fn input(&mut self, parcel: &Self::Parcel) -> Result<Vec<WordOf<Self>>, Error>;

    /// Takes a parcel of `len` words in its stored form, as [`Security::split`](crate::Security::split) makes it.
    ///
    /// # Errors
    /// If the bytes are damaged or of another length, and as for [`input`](Self::input).
    fn input_bytes(&mut self, bytes: &[u8], len: usize) -> Result<Vec<WordOf<Self>>, Error>;

    /// Takes several such parcels, each with its length, in the rounds of one.
    ///
    /// # Errors
    /// As for [`input_bytes`](Self::input_bytes).
    fn input_all(&mut self, parcels: &[(&[u8], usize)]) -> Result<Vec<Vec<WordOf<Self>>>, Error> {
        parcels.iter().map(|&(bytes, len)| self.input_bytes(bytes, len)).collect()
    }

    /// Lends the black box to `work`, and returns its result once that can be relied on.
    ///
    /// # Errors
    /// Those of `work`.
    fn compute<T, E: From<Error>>(
        &mut self,
        work: impl FnOnce(&mut Self::BlackBox) -> Result<T, E>,
    ) -> Result<T, E>;

    /// This party's parcel of a result, freshly randomised, for the receiver alone.
    ///
    /// # Errors
    /// If an earlier error has ended the protocol.
    fn open(&mut self, words: &[WordOf<Self>]) -> Result<Self::Parcel, Error>;

    /// The same parcel in its stored form.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    fn open_bytes(&mut self, words: &[WordOf<Self>]) -> Result<Vec<u8>, Error>;

    /// Runs `job`, and hands `deliver` this party's parcel of each result.
    ///
    /// # Errors
    /// Those of the job and of `deliver`.
    fn run<J: Job>(
        &mut self,
        job: &J,
        inputs: &[WordOf<Self>],
        deliver: impl FnMut(Self::Parcel) -> Result<(), Error>,
    ) -> Result<(), J::Error>;

    /// Makes sure that all three parties have the same public `purpose`. Passive parties trust that
    /// they do, and send nothing.
    ///
    /// # Errors
    /// If they do not.
    fn agree_on(&mut self, purpose: &[u8]) -> Result<(), Error>;

    /// A public name for what the latest call returned. It is always 0 under passive security.
    fn checkpoint(&self) -> u128;

    /// What this party has done so far.
    fn traffic(&self) -> Traffic;
}

/// Secret words that serve many computations, such as a factor, with their checkpoint.
///
/// A cheater can leave one honest party with older words than the other, and would learn how the
/// two differ if they were used together. So the words are in reach only while the parties have
/// agreed on their checkpoint, and on what they are about to do with them.
#[derive(Debug, Default)]
pub struct Kept<T> {
    value: T,
    checkpoint: u128,
}

impl<T> Kept<T> {
    /// Computes with the value, for a public `purpose` that tells apart all that `work` might do.
    ///
    /// # Errors
    /// Those of [`Party::agree_on`] and of `work`.
    pub fn consult<P: Party, R, E: From<Error>>(
        &self,
        party: &mut P,
        purpose: &[u8],
        work: impl FnOnce(&mut P::BlackBox, &T) -> Result<R, E>,
    ) -> Result<R, E> {
        self.agree(party, purpose)?;
        party.compute(|abb| work(abb, &self.value))
    }

    /// The same, for work that changes the value. After a failure nothing of it is left.
    ///
    /// # Errors
    /// As for [`consult`](Self::consult).
    pub fn revise<P: Party, E: From<Error>>(
        mut self,
        party: &mut P,
        purpose: &[u8],
        work: impl FnOnce(&mut P::BlackBox, &mut T) -> Result<(), E>,
    ) -> Result<Self, E> {
        self.agree(party, purpose)?;
        party.compute(|abb| work(abb, &mut self.value))?;
        Ok(Kept { checkpoint: party.checkpoint(), ..self })
    }

    fn agree(&self, party: &mut impl Party, purpose: &[u8]) -> Result<(), Error> {
        party.agree_on(&[&self.checkpoint.to_le_bytes(), purpose].concat())
    }
}

/// What one thread of [`Local::play`](crate::Local::play) does.
pub trait Script: Send {
    /// How it can fail.
    type Error: From<Error> + Send;

    /// Plays `party`, given its words of the inputs. `deliver` takes parcels to the receiver.
    ///
    /// # Errors
    /// Its own, and those of the party and of `deliver`.
    fn play<P: Party>(
        self,
        party: &mut P,
        inputs: Vec<WordOf<P>>,
        deliver: impl FnMut(P::Parcel) -> Result<(), Error>,
    ) -> Result<(), Self::Error>;
}

impl<J: Job> Script for &J {
    type Error = J::Error;

    fn play<P: Party>(
        self,
        party: &mut P,
        inputs: Vec<WordOf<P>>,
        deliver: impl FnMut(P::Parcel) -> Result<(), Error>,
    ) -> Result<(), J::Error> {
        party.run(self, &inputs, deliver)
    }
}

/// A passive party is its own black box, and trusts the others.
macro_rules! passive {
    ($party:ty) => {
        impl Party for $party {
            type BlackBox = Self;
            type Parcel = Parcel;

            fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
                Gateway::set_bits(self, bits)
            }

            fn input(&mut self, parcel: &Parcel) -> Result<Vec<WordOf<Self>>, Error> {
                Gateway::input(self, parcel)
            }

            fn input_bytes(
                &mut self,
                bytes: &[u8],
                len: usize,
            ) -> Result<Vec<WordOf<Self>>, Error> {
                Gateway::input(self, &Parcel::from_bytes(bytes, len)?)
            }

            fn compute<T, E>(
                &mut self,
                work: impl FnOnce(&mut Self) -> Result<T, E>,
            ) -> Result<T, E> {
                work(self)
            }

            fn open(&mut self, words: &[WordOf<Self>]) -> Result<Parcel, Error> {
                Ok(Gateway::open(self, words))
            }

            fn open_bytes(&mut self, words: &[WordOf<Self>]) -> Result<Vec<u8>, Error> {
                Ok(Gateway::open(self, words).to_bytes())
            }

            fn run<J: Job>(
                &mut self,
                job: &J,
                inputs: &[WordOf<Self>],
                mut deliver: impl FnMut(Parcel) -> Result<(), Error>,
            ) -> Result<(), J::Error> {
                let mut deliver =
                    |abb: &mut Self, words: &[WordOf<Self>]| deliver(Gateway::open(abb, words));
                job.run(self, inputs, &mut Outbox::new(&mut deliver))
            }

            fn agree_on(&mut self, _: &[u8]) -> Result<(), Error> {
                Ok(())
            }

            fn checkpoint(&self) -> u128 {
                0
            }

            fn traffic(&self) -> Traffic {
                self.traffic()
            }
        }
    };
}

passive!(Holder);
passive!(Dealer);
passive!(Counter);

impl Sealed for ActiveParty {}

impl Party for ActiveParty {
    type BlackBox = ActiveBlackBox;
    type Parcel = ReplicatedParcel;

    fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        self.set_bits(bits)
    }

    fn input(&mut self, parcel: &ReplicatedParcel) -> Result<Vec<ReplicatedShare>, Error> {
        self.input(parcel)
    }

    fn input_bytes(&mut self, bytes: &[u8], len: usize) -> Result<Vec<ReplicatedShare>, Error> {
        self.input_if_read(ReplicatedParcel::from_bytes(bytes, len))
    }

    fn input_all(
        &mut self,
        parcels: &[(&[u8], usize)],
    ) -> Result<Vec<Vec<ReplicatedShare>>, Error> {
        if parcels.is_empty() {
            return Ok(Vec::new());
        }
        let read = parcels.iter().map(|&(bytes, len)| ReplicatedParcel::from_bytes(bytes, len));
        let read: Result<Vec<_>, _> = read.collect();
        let all = read.and_then(|parcels| ReplicatedParcel::concat(&parcels));
        let mut words = self.input_if_read(all)?.into_iter();
        Ok(parcels.iter().map(|&(_, len)| words.by_ref().take(len).collect()).collect())
    }

    fn compute<T, E: From<Error>>(
        &mut self,
        work: impl FnOnce(&mut ActiveBlackBox) -> Result<T, E>,
    ) -> Result<T, E> {
        self.compute(work)
    }

    fn open(&mut self, words: &[ReplicatedShare]) -> Result<ReplicatedParcel, Error> {
        self.open(words)
    }

    fn open_bytes(&mut self, words: &[ReplicatedShare]) -> Result<Vec<u8>, Error> {
        Ok(self.open(words)?.to_bytes())
    }

    fn run<J: Job>(
        &mut self,
        job: &J,
        inputs: &[ReplicatedShare],
        deliver: impl FnMut(ReplicatedParcel) -> Result<(), Error>,
    ) -> Result<(), J::Error> {
        self.run(job, inputs, deliver)
    }

    fn agree_on(&mut self, purpose: &[u8]) -> Result<(), Error> {
        self.agree_on(purpose)
    }

    fn checkpoint(&self) -> u128 {
        self.checkpoint()
    }

    fn traffic(&self) -> Traffic {
        self.traffic()
    }
}
