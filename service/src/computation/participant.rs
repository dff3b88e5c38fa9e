//! A party of any kind behind one type, so that the servers are written once for all of them.

use std::any::Any;
use std::time::Duration;

use hushpath_abb::Traffic;
use hushpath_abb::party::Party;

use super::{Asked, Computation, FactorsOf, OwnerInput, Shares};
use crate::Error;
use crate::envelope::Hash;
use crate::parcels::StoredParcel;

/// One party's part of all that is served, for one set of weights. Only its own kind can use it.
pub(crate) struct Factors(Box<dyn Any + Send + Sync>);

/// The jobs of a [`Computation`], as one party does them.
pub(crate) trait Participant: Send {
    fn sent(&self) -> Traffic;

    /// Under active security, aborts unless all three have the same `job` before them.
    fn agree(&mut self, job: &Hash) -> Result<(), Error>;

    fn factorise(&mut self, of: &Computation, inputs: Vec<OwnerInput>) -> Result<Factors, Error>;

    fn answer(
        &mut self,
        of: &Computation,
        factors: &Factors,
        batch: &[Asked],
    ) -> Result<(Vec<StoredParcel>, Duration), Error>;

    fn merge(
        &mut self,
        of: &Computation,
        earlier: Shares,
        update: &Shares,
    ) -> Result<Shares, Error>;
}

impl<P: Party + Send> Participant for P {
    fn sent(&self) -> Traffic {
        self.traffic()
    }

    fn agree(&mut self, job: &Hash) -> Result<(), Error> {
        Ok(self.agree_on(job)?)
    }

    fn factorise(&mut self, of: &Computation, inputs: Vec<OwnerInput>) -> Result<Factors, Error> {
        Ok(Factors(Box::new(of.factorise(self, inputs)?)))
    }

    fn answer(
        &mut self,
        of: &Computation,
        factors: &Factors,
        batch: &[Asked],
    ) -> Result<(Vec<StoredParcel>, Duration), Error> {
        // A server is one kind of party from its start to its end.
        let factors: &FactorsOf<P> = factors.0.downcast_ref().ok_or(Error::Crashed)?;
        of.answer(self, factors, batch)
    }

    fn merge(
        &mut self,
        of: &Computation,
        earlier: Shares,
        update: &Shares,
    ) -> Result<Shares, Error> {
        of.merge(self, earlier, update)
    }
}
