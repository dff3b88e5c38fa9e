//! Learning whether a question would be granted, without asking it.

use hushpath_abb::link::Role;
use hushpath_semiring::Problem;

use super::{Client, Question};
use crate::request::{Request, Subject};
use crate::wire::{Errand, Reply};
use crate::{Error, Refusal};

/// The holders hear nothing of the question, and a check counts against no allowance.
impl Client {
    /// Checks that all holders take this key and this plan, and would permit this
    /// [table](Self::table). Servers of 0.1.0 do not tell their permissions.
    ///
    /// # Errors
    /// The one that the table would get for any of these reasons.
    pub fn check_table(&self, problem: Problem, question: &Question) -> Result<(), Error> {
        let ends = question.ends(&self.plan);
        self.check(&Request::table(&self.plan, problem, ends, question.within))
    }

    /// The same for [routes](Self::routes).
    ///
    /// # Errors
    /// As for [`check_table`](Self::check_table).
    pub fn check_routes(&self, question: &Question) -> Result<(), Error> {
        self.check(&question.request(&self.plan, Subject::Routes))
    }

    fn check(&self, request: &Request) -> Result<(), Error> {
        request.check(&self.plan)?;
        let holders = self.config.protocol().holders().iter();
        let errors = holders.filter_map(|&holder| self.check_at(holder, request).err());
        // A refusal says more than an absence.
        errors.min_by_key(|error| matches!(error, Error::Link(_))).map_or(Ok(()), Err)
    }

    fn check_at(&self, holder: Role, request: &Request) -> Result<(), Error> {
        let reply = match self.connect_promptly(holder, Errand::Permissions) {
            Err(Error::Refused { refusal: Refusal::Malformed, .. }) => {
                return self.connect_promptly(holder, Errand::Ask).map(drop);
            }
            connection => connection?.reply()?,
        };
        let Reply::Permissions(may) = reply else { return Err(Error::OutOfStep(holder)) };
        let allowed = request.check_allowed(&self.plan, &may);
        allowed.map_err(|refusal| Error::Refused { by: holder, refusal })
    }
}
