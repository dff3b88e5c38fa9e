//! What the status says of each owner, and to whom.

use super::basis::{Basis, end_of};
use super::disk::Roster;
use super::holding::Holding;
use crate::config::{Member, Standing};
use crate::manifest::{Entry, Source};
use crate::moment::Moment;
use crate::{OwnerState, OwnerStatus, Status};

impl Holding {
    /// Adds all that any holder says of itself.
    pub(super) fn add_to(&self, status: &mut Status, reader: Option<&Member>) {
        status.newest_revision = self.store.revision();
        self.alarms.add_to(status);
        self.add_owners(status, reader);
    }

    /// Adds the owners that `reader` may see: all for an operator, and itself for an owner. A client
    /// that knew who submits when could difference the answers at just those moments.
    fn add_owners(&self, status: &mut Status, reader: Option<&Member>) {
        let may_see = |owner: &str| {
            reader.is_none_or(|reader| match reader.standing {
                Standing::Server(_) => true,
                Standing::Owner(_) => reader.name == owner,
                Standing::Client(_) => false,
            })
        };
        let now = Moment::now();
        let manifest = self.store.manifest();
        let basis = self.node.basis(&manifest, now);
        let roster = self.roster();
        let mut has_unseen_losses = false;
        for (owner, entry) in &manifest.0 {
            let standing = self.standing(owner, entry, (&basis, &roster), now);
            if may_see(owner) {
                status.warnings.extend(warnings(&standing, entry, &basis));
                status.owners.push(standing);
            } else {
                has_unseen_losses |= standing.state == OwnerState::LeftBehind;
            }
        }
        if has_unseen_losses {
            status.warnings.push(
                "some owners' weights were not carried over from an earlier plan, and answers lack them"
                    .to_owned(),
            );
        }
    }

    pub(super) fn log_owners(&self) {
        let mut status = Status::default();
        self.add_owners(&mut status, None);
        for warning in status.warnings {
            tracing::warn!("{warning}");
        }
    }

    fn standing(
        &self,
        owner: &str,
        entry: &Entry,
        (basis, roster): (&Basis, &Roster),
        now: Moment,
    ) -> OwnerStatus {
        let config = self.node.config();
        let terms = config.owner_terms(owner);
        let end = terms.map_or(entry.fixed_end(), |terms| end_of(entry, terms));
        let state = if basis.0.contains_key(owner) {
            OwnerState::Counting
        } else if entry.source == Source::Withdrawal {
            OwnerState::Withdrawn
        } else if terms.is_none() {
            OwnerState::Unlisted
        } else if entry.source == Source::OtherPlan && end.is_none_or(|end| now < end) {
            OwnerState::LeftBehind
        } else {
            OwnerState::Expired
        };
        let is_kept = entry.erased.is_none();
        let seconds_to = |moment| now.until(moment).as_secs_f64();
        let is_dated = entry.stored != Moment::default();
        OwnerStatus {
            name: owner.to_owned(),
            state,
            revision: entry.revision,
            age_seconds: is_dated.then(|| entry.stored.until(now).as_secs_f64()),
            expires_in_seconds: end.filter(|&end| now < end).map(seconds_to),
            erased: !is_kept,
            erased_in_seconds: self
                .erasure_date(roster, owner, entry)
                .filter(|_| is_kept)
                .map(seconds_to),
        }
    }
}

fn warnings(standing: &OwnerStatus, entry: &Entry, basis: &Basis) -> Vec<String> {
    let owner = &standing.name;
    let mut warnings = Vec::new();
    match (standing.state, standing.erased_in_seconds) {
        (OwnerState::Unlisted, Some(seconds)) => warnings.push(format!(
            "owner '{owner}' is not listed, and its shares will be erased in {seconds:.0} s; list \
             it again if that is a slip"
        )),
        (OwnerState::LeftBehind, _) => warnings.push(format!(
            "the last weights of owner '{owner}' are for another plan, and none of its weights \
             counts; restart the holders with that as the previous plan, or have it submit again"
        )),
        _ => {}
    }
    let Some(counted) = basis.0.get(owner) else { return warnings };
    if let Some(arcs @ 1..) = entry.carried().map(|carried| carried.lost_arcs) {
        warnings.push(format!(
            "{arcs} arc(s) of owner '{owner}' have changed or gone since it submitted, and were \
             not carried over to this plan; it should submit again"
        ));
    }
    if let arcs @ 1.. = counted.yielded_arcs {
        warnings.push(format!(
            "owner '{owner}' does not count on {arcs} arc(s), where later submissions have taken \
             all places; it should submit without them"
        ));
    }
    warnings
}
