//! From an owner's last shares and those of its update to its next ones.

use hushpath_abb::Parcel;
use hushpath_abb::party::Party;

use super::Computation;
use crate::Error;
use crate::coverage::Coverage;
use crate::pooling::{merge_in_secret, merge_openly, remark_closures};

/// One party's shares of an owner's words for some arcs.
#[derive(Clone)]
pub(crate) struct Shares {
    pub(crate) coverage: Coverage,
    pub(crate) parcel: Parcel,
}

impl Computation {
    /// This party's shares with the plan's mark for a closed road in place of `old_mark`.
    pub(crate) fn remark_closures<P: Party<Parcel = Parcel>>(
        &self,
        party: &mut P,
        parcel: &Parcel,
        old_mark: u64,
    ) -> Result<Parcel, Error> {
        let rules = self.plan.rules();
        party.set_bits(64)?;
        let mut words = party.input(parcel)?;
        let weights = &mut words[..parcel.len() / rules.words_per_arc()];
        party.compute(|abb| remark_closures(abb, weights, [old_mark, rules.closed_mark()]))?;
        Ok(party.open(&words)?)
    }

    /// This party's shares of `update` laid over `earlier`. No message travels, and the dealer has
    /// no part, unless coverage is secret.
    pub(crate) fn merge<P: Party<Parcel = Parcel>>(
        &self,
        party: &mut P,
        earlier: &Shares,
        update: &Shares,
    ) -> Result<Shares, Error> {
        let rules = self.plan.rules();
        // Stored shares must be good in any ring.
        party.set_bits(64)?;
        let old_words = party.input(&earlier.parcel)?;
        let new_words = party.input(&update.parcel)?;
        let (coverage, words) = if rules.pooling.secret_coverage {
            (
                update.coverage.clone(),
                party.compute(|abb| merge_in_secret(abb, &old_words, &new_words))?,
            )
        } else {
            let sides = [(&earlier.coverage, &old_words[..]), (&update.coverage, &new_words[..])];
            merge_openly(self.plan.arc_count(), rules.words_per_arc(), sides)
        };
        Ok(Shares { coverage, parcel: party.open(&words)? })
    }
}
