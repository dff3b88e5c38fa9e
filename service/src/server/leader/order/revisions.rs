//! Which weights are to be factorised, and which a caller must wait for.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::Refusal;
use crate::manifest::Manifest;

/// How soon a factorisation is tried again after a failure that may pass by itself.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

/// Counts the changes of the weights since the server started. A submission is one, and so is the
/// removal of an owner, which makes no new revision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Serial(u64);

/// What both holders are known to have.
#[derive(Clone)]
pub(crate) struct Weights {
    pub(crate) serial: Serial,
    pub(crate) revision: u64,
    /// Of the owners who are listed.
    pub(crate) manifest: Arc<Manifest>,
    /// Why these cannot be factorised, as far as the manifest shows.
    flaw: Option<Refusal>,
}

#[derive(Default)]
pub(crate) struct Revisions {
    /// `None` until the holders have met.
    agreed: Option<Weights>,
    /// How the last attempt on the agreed weights failed, and when to try again, if at all.
    failure: Option<(Refusal, Option<Instant>)>,
}

impl Revisions {
    pub(crate) fn agreed(&self) -> Option<&Weights> {
        self.agreed.as_ref()
    }

    pub(crate) fn newest(&self) -> u64 {
        self.agreed().map_or(0, |weights| weights.revision)
    }

    /// Notes what the holders have. Agreeing on the same again calls for no new factor.
    pub(crate) fn agree(
        &mut self,
        revision: u64,
        manifest: Manifest,
        flaw: Option<Refusal>,
    ) -> Serial {
        let serial = match self.agreed() {
            Some(old) if old.revision == revision && *old.manifest == manifest => old.serial,
            Some(old) => Serial(old.serial.0 + 1),
            None => Serial::default(),
        };
        self.agreed = Some(Weights { serial, revision, manifest: Arc::new(manifest), flaw });
        self.failure = None;
        serial
    }

    /// Why the agreed weights cannot take effect.
    pub(crate) fn obstacle(&self) -> Option<&Refusal> {
        self.agreed()?.flaw.as_ref().or(self.failure.as_ref().map(|(refusal, _)| refusal))
    }

    /// Whether to factorise now, given what the `current` factor was made from.
    pub(crate) fn is_due(&self, current: Option<Serial>, now: Instant) -> bool {
        let may_try = match &self.failure {
            Some((_, retry)) => retry.is_some_and(|retry| retry <= now),
            None => true,
        };
        let is_wanted = |agreed: &Weights| agreed.flaw.is_none() && current < Some(agreed.serial);
        may_try && self.agreed().is_some_and(is_wanted)
    }

    /// Notes a failure to factorise `serial`. Returns it if it is news.
    pub(crate) fn fail(
        &mut self,
        serial: Serial,
        refusal: Refusal,
        now: Instant,
    ) -> Option<Refusal> {
        if self.agreed().is_none_or(|agreed| agreed.serial != serial) {
            return None;
        }
        // Party 0 is not told when the other holder's operator mends a disk or reloads.
        let may_pass = refusal.retry_after().is_some() || refusal == Refusal::Owners;
        let news = (self.obstacle() != Some(&refusal)).then(|| refusal.clone());
        self.failure = Some((refusal, may_pass.then_some(now + RETRY_PAUSE)));
        news
    }

    pub(crate) fn forget_failure(&mut self) {
        self.failure = None;
    }

    /// For one who needs the weights of `oldest` or later: `None` while that is worth waiting for.
    pub(crate) fn settle(
        &self,
        current: Option<Serial>,
        oldest: Serial,
    ) -> Option<Result<(), Refusal>> {
        if current >= Some(oldest) { Some(Ok(())) } else { self.obstacle().cloned().map(Err) }
    }
}

#[cfg(test)]
mod tests {
    use hushpath_abb::link::Role;

    use super::*;
    use crate::coverage::Coverage;
    use crate::manifest::Entry;

    fn manifest(owners: &[&str]) -> Manifest {
        let entry = || Entry { revision: 1, id: [0; 16], coverage: Coverage::new(1, [0]) };
        Manifest(owners.iter().map(|&owner| (owner.to_owned(), entry())).collect())
    }

    #[test]
    fn a_submission_or_a_removed_owner_calls_for_a_factor_and_meeting_again_does_not() {
        let (mut revisions, now) = (Revisions::default(), Instant::now());
        assert!(!revisions.is_due(None, now));
        let first = revisions.agree(2, manifest(&["north", "south"]), None);
        assert!(revisions.is_due(None, now) && revisions.settle(None, first).is_none());
        revisions.agree(2, manifest(&["north", "south"]), None);
        assert!(!revisions.is_due(Some(first), now));

        let second = revisions.agree(2, manifest(&["north"]), None);
        assert!(revisions.is_due(Some(first), now));
        assert_eq!(revisions.settle(Some(first), first), Some(Ok(())));
        assert_eq!(revisions.settle(Some(first), second), None);
    }

    #[test]
    fn an_obstacle_refuses_only_those_who_need_the_newest_weights() {
        let (mut revisions, now) = (Revisions::default(), Instant::now());
        let old = revisions.agree(1, manifest(&["north"]), None);
        let uncovered = Refusal::Uncovered { arcs: 3 };
        let new = revisions.agree(2, manifest(&["north"]), Some(uncovered.clone()));
        assert!(!revisions.is_due(Some(old), now));
        assert_eq!(revisions.settle(Some(old), old), Some(Ok(())));
        assert_eq!(revisions.settle(Some(old), new), Some(Err(uncovered)));
    }

    #[test]
    fn only_a_failure_that_may_pass_is_retried_and_an_outdated_one_is_ignored() {
        let (mut revisions, now) = (Revisions::default(), Instant::now());
        let party = Role::SecondHolder;
        let damaged = Refusal::Damaged { party, owner: "north".to_owned() };
        let first = revisions.agree(1, manifest(&["north"]), None);
        assert!(revisions.fail(first, Refusal::Storage { party }, now).is_some());
        assert!(revisions.fail(first, Refusal::Storage { party }, now).is_none());
        assert!(!revisions.is_due(None, now) && revisions.is_due(None, now + RETRY_PAUSE));
        revisions.fail(first, damaged.clone(), now);
        assert!(!revisions.is_due(None, now + 1000 * RETRY_PAUSE));

        revisions.agree(2, manifest(&["north"]), None);
        revisions.fail(first, damaged, now);
        assert!(revisions.is_due(None, now) && revisions.obstacle().is_none());
    }
}
