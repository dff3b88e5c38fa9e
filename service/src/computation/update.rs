//! From an owner's last shares and those of its update to its next ones.

use hushpath_abb::party::Party;

use super::{Computation, input, open};
use crate::coverage::Coverage;
use crate::parcels::StoredParcel;
use crate::pooling::{merge_in_secret, merge_openly, remark_closures};
use crate::{Error, Plan};

/// One party's shares of an owner's words for some arcs.
#[derive(Clone)]
pub(crate) struct Shares {
    pub(crate) coverage: Coverage,
    pub(crate) parcel: StoredParcel,
    /// Their word for a closed road, if it is another plan's.
    pub(crate) foreign_mark: Option<u64>,
}

impl Shares {
    /// What a dealer or a counter has of them.
    pub(crate) fn blank(plan: &Plan, coverage: Coverage, foreign_mark: Option<u64>) -> Shares {
        let parcel = StoredParcel::blank(coverage.len() * plan.rules().words_per_arc());
        Shares { coverage, parcel, foreign_mark }
    }
}

impl Computation {
    /// Gives `shares` this plan's mark for a closed road, if they have another.
    pub(super) fn remark_closures<P: Party>(
        &self,
        party: &mut P,
        shares: &mut Shares,
    ) -> Result<(), Error> {
        let Some(old_mark) = shares.foreign_mark.take() else { return Ok(()) };
        let marks = [old_mark, self.plan.rules().closed_mark()];
        party.set_bits(64)?;
        let mut words = party.input_bytes(&shares.parcel.bytes, shares.parcel.words)?;
        let weights = &mut words[..shares.coverage.len()];
        party.compute(|abb| remark_closures(abb, weights, marks))?;
        shares.parcel = open(party, &words)?;
        Ok(())
    }

    /// This party's shares of `update` laid over `earlier`. A dealer has no part in it, unless
    /// coverage is secret or the earlier shares have another plan's mark.
    pub(super) fn merge<P: Party>(
        &self,
        party: &mut P,
        mut earlier: Shares,
        update: &Shares,
    ) -> Result<Shares, Error> {
        let rules = self.plan.rules();
        self.remark_closures(party, &mut earlier)?;
        // Stored shares must be good in any ring.
        party.set_bits(64)?;
        let words = input(party, [&earlier.parcel, &update.parcel])?;
        let [old_words, new_words] = [&words[0][..], &words[1][..]];
        let (coverage, words) = if rules.pooling.secret_coverage {
            let merged = party.compute(|abb| merge_in_secret(abb, old_words, new_words))?;
            (update.coverage.clone(), merged)
        } else {
            let sides = [(&earlier.coverage, old_words), (&update.coverage, new_words)];
            merge_openly(self.plan.arc_count(), rules.words_per_arc(), sides)
        };
        Ok(Shares { coverage, parcel: open(party, &words)?, foreign_mark: None })
    }
}
