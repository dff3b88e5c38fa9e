//! Which weights are to be factorised, and which a caller must wait for.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::Refusal;
use crate::moment::Moment;
use crate::server::basis::Basis;
use crate::server::timing::is_ripe;

/// How soon a factorisation is tried again after a failure that may pass by itself.
const RETRY_PAUSE: Duration = Duration::from_secs(1);
/// After so many factorisations in a row have been broken off, that pause doubles with each.
const PROMPT_RETRIES: u32 = 3;
/// That is 14 tries an hour, which are too few for an alarm.
const MOST_DOUBLINGS: u32 = 8;

/// Counts the changes of the weights since the server started. A submission is one, and so are an
/// expiry and the removal of an owner, which make no new revision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Serial(u64);

/// What all holders are known to have.
#[derive(Clone)]
pub(crate) struct AgreedWeights {
    pub(crate) revision: u64,
    pub(in crate::server) basis: Arc<Basis>,
    /// When anything last changed that bears on the basis.
    pub(crate) last_change: Moment,
    /// Why it cannot be factorised, as far as the manifest shows.
    pub(crate) flaw: Option<Refusal>,
}

#[derive(Default)]
pub(crate) struct RevisionTracker {
    /// `None` until the holders have met.
    agreed: Option<AgreedWeights>,
    serial: Serial,
    /// When to ask again, after a holder found it too early.
    postponed: Option<Instant>,
    broken_off: u32,
    /// How the last attempt on the agreed weights failed, and when to try again, if at all.
    failure: Option<(Refusal, Option<Instant>)>,
}

impl RevisionTracker {
    /// That of the agreed weights, once there are any.
    pub(crate) fn serial(&self) -> Option<Serial> {
        self.agreed.as_ref().map(|_| self.serial)
    }

    pub(crate) fn newest(&self) -> u64 {
        self.agreed.as_ref().map_or(0, |weights| weights.revision)
    }

    /// Notes what the holders have. Agreeing on the same again calls for no new factor.
    pub(crate) fn agree(&mut self, weights: AgreedWeights) -> Serial {
        let is_other =
            |old: &AgreedWeights| old.revision != weights.revision || old.basis != weights.basis;
        self.serial.0 += u64::from(self.agreed.as_ref().is_some_and(is_other));
        self.agreed = Some(weights);
        self.failure = None;
        self.serial
    }

    pub(crate) fn agreed(&self) -> Option<(Serial, AgreedWeights)> {
        Some((self.serial, self.agreed.clone()?))
    }

    /// Whether the agreed weights have a submission that no longer counts.
    pub(crate) fn has_expired(&self, now: Moment) -> bool {
        self.agreed.as_ref().and_then(|agreed| agreed.basis.until()).is_some_and(|end| end <= now)
    }

    /// Why the agreed weights cannot take effect.
    pub(crate) fn obstacle(&self) -> Option<&Refusal> {
        self.agreed.as_ref()?.flaw.as_ref().or(self.failure.as_ref().map(|(refusal, _)| refusal))
    }

    /// Whether a factorisation is called for, given what the `current` factor was made from.
    pub(crate) fn is_due(&self, current: Option<Serial>, now: Instant) -> bool {
        let may_try = match &self.failure {
            Some((_, retry)) => retry.is_some_and(|retry| retry <= now),
            None => true,
        };
        let is_sound = self.agreed.as_ref().is_some_and(|agreed| agreed.flaw.is_none());
        let is_postponed = self.postponed.is_some_and(|until| now < until);
        may_try && is_sound && !is_postponed && current < Some(self.serial)
    }

    /// Whether the agreed weights still stand, and the period of their last change is over.
    pub(crate) fn is_ripe(&self, period: Option<Duration>, now: Moment) -> bool {
        let has_waited = |agreed: &AgreedWeights| is_ripe(agreed.last_change, period, now);
        self.agreed.as_ref().is_some_and(has_waited) && !self.has_expired(now)
    }

    /// Notes that a holder found it too early. That is no obstacle, so callers go on waiting.
    pub(crate) fn postpone(&mut self, now: Instant) {
        self.postponed = Some(now + RETRY_PAUSE);
        self.failure = None;
    }

    /// Notes that a factorisation was broken off, where the others count that against party 0. A
    /// fault that comes back each time is tried ever more rarely, so that it halts nobody.
    pub(crate) fn back_off(&mut self, now: Instant) {
        self.broken_off += 1;
        if let Some(doublings) = self.broken_off.checked_sub(PROMPT_RETRIES + 1) {
            self.postponed = Some(now + RETRY_PAUSE * (1 << doublings.min(MOST_DOUBLINGS)));
        }
    }

    pub(crate) fn note_success(&mut self) {
        self.broken_off = 0;
    }

    /// Notes a failure to factorise `serial`. Returns it if it is news.
    pub(crate) fn fail(
        &mut self,
        serial: Serial,
        refusal: Refusal,
        now: Instant,
    ) -> Option<Refusal> {
        if self.serial() != Some(serial) {
            return None;
        }
        // An operator clears alarms with no restart, and so with nothing else to prompt a try.
        let may_pass = refusal.retry_after().is_some() || matches!(refusal, Refusal::Halted { .. });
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
    use crate::server::basis::Counted;

    fn weights(revision: u64, owners: &[&str], flaw: Option<Refusal>) -> AgreedWeights {
        let arcs = Coverage::new(1, [0]);
        let entry = Entry::undated(1, [0; 16], arcs.clone());
        let counted = Counted { entry, arcs, yielded_arcs: 0, until: None };
        let basis =
            Basis(owners.iter().map(|&owner| (owner.to_owned(), counted.clone())).collect());
        AgreedWeights { revision, basis: Arc::new(basis), last_change: Moment::default(), flaw }
    }

    #[test]
    fn a_change_that_joins_ripe_weights_makes_them_wait_for_its_own_period() {
        let period = Some(Duration::from_secs(1));
        let at = |revision, time| AgreedWeights {
            last_change: Moment(time),
            ..weights(revision, &["north"], None)
        };
        let mut revisions = RevisionTracker::default();
        revisions.agree(at(1, 4100));
        assert!(revisions.is_ripe(period, Moment(5100)));
        revisions.agree(at(2, 5200));
        assert!(revisions.is_ripe(None, Moment(5200)));
        assert!(!revisions.is_ripe(period, Moment(5999)));
        assert!(revisions.is_ripe(period, Moment(6000)));

        let now = Instant::now();
        revisions.postpone(now);
        assert!(!revisions.is_due(None, now) && revisions.is_due(None, now + RETRY_PAUSE));
        assert!(revisions.obstacle().is_none());
    }

    #[test]
    fn a_submission_or_a_removed_owner_calls_for_a_factor_and_meeting_again_does_not() {
        let mut revisions = RevisionTracker::default();
        let now = Instant::now();
        assert!(!revisions.is_due(None, now));
        let first = revisions.agree(weights(2, &["north", "south"], None));
        assert!(revisions.is_due(None, now) && revisions.settle(None, first).is_none());
        revisions.agree(weights(2, &["north", "south"], None));
        assert!(!revisions.is_due(Some(first), now));

        let second = revisions.agree(weights(2, &["north"], None));
        assert!(revisions.is_due(Some(first), now));
        assert_eq!(revisions.settle(Some(first), first), Some(Ok(())));
        assert_eq!(revisions.settle(Some(first), second), None);
    }

    #[test]
    fn a_factorisation_that_always_breaks_off_is_soon_tried_less_often_than_an_alarm_takes() {
        let mut revisions = RevisionTracker::default();
        revisions.agree(weights(1, &["north"], None));
        let start = Instant::now();
        let mut tries = [0; 2];
        for second in 0..7200 {
            let now = start + Duration::from_secs(second);
            if revisions.is_due(None, now) {
                revisions.back_off(now);
                tries[second as usize / 3600] += 1;
            }
        }
        assert_eq!(tries, [25, 14]);
    }

    #[test]
    fn an_obstacle_refuses_only_those_who_need_the_newest_weights() {
        let mut revisions = RevisionTracker::default();
        let now = Instant::now();
        let old = revisions.agree(weights(1, &["north"], None));
        let uncovered = Refusal::Uncovered { arcs: 3 };
        let new = revisions.agree(weights(2, &["north"], Some(uncovered.clone())));
        assert!(!revisions.is_due(Some(old), now));
        assert_eq!(revisions.settle(Some(old), old), Some(Ok(())));
        assert_eq!(revisions.settle(Some(old), new), Some(Err(uncovered)));
    }

    #[test]
    fn only_a_failure_that_may_pass_is_retried_and_an_outdated_one_is_ignored() {
        let mut revisions = RevisionTracker::default();
        let now = Instant::now();
        let party = Role::SecondHolder;
        let damaged = Refusal::Damaged { party, owner: "north".to_owned() };
        let first = revisions.agree(weights(1, &["north"], None));
        assert!(revisions.fail(first, Refusal::Storage { party }, now).is_some());
        assert!(revisions.fail(first, Refusal::Storage { party }, now).is_none());
        assert!(!revisions.is_due(None, now) && revisions.is_due(None, now + RETRY_PAUSE));
        revisions.fail(first, damaged.clone(), now);
        assert!(!revisions.is_due(None, now + 1000 * RETRY_PAUSE));

        revisions.agree(weights(2, &["north"], None));
        revisions.fail(first, damaged, now);
        assert!(revisions.is_due(None, now) && revisions.obstacle().is_none());
    }
}
