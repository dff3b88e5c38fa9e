//! One text for all three parties and every back end.

use crate::{BlackBox, Error};

/// A computation from secret inputs to results for one receiver.
///
/// Every party runs it, so the job itself must hold only what is public.
pub trait Job: Sync {
    /// How the job can fail.
    type Error: From<Error> + Send;

    /// One party's part, given its words of the inputs.
    ///
    /// # Errors
    /// The job's own, and those of the black box and the outbox. None may depend on a secret.
    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Self::Error>;
}

type Deliver<'a, B> = dyn FnMut(&mut B, &[<B as BlackBox>::Word]) -> Result<(), Error> + 'a;

/// Where a [`Job`] leaves its results. The job cannot read what it delivers.
pub struct Outbox<'a, B: BlackBox> {
    deliver: &'a mut Deliver<'a, B>,
}

impl<'a, B: BlackBox> Outbox<'a, B> {
    /// An outbox that passes each delivery to a function, usually one that calls
    /// [`Gateway::open`](crate::Gateway::open) and sends the parcel on.
    pub fn new(
        deliver: &'a mut (impl FnMut(&mut B, &[B::Word]) -> Result<(), Error> + 'a),
    ) -> Self {
        Outbox { deliver }
    }

    /// Opens `words` to the receiver, and to no party.
    ///
    /// # Errors
    /// If the receiver has gone, or whatever else the outbox's function returns.
    pub fn deliver(&mut self, abb: &mut B, words: &[B::Word]) -> Result<(), Error> {
        (self.deliver)(abb, words)
    }
}
