//! What a follower knows for itself of each generation, and so which of them may answer.
//!
//! Party 0 names the generation for each query. If it could go back to an older one, or keep one
//! for as long as it liked, it would choose which submissions count.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

use crate::manifest::earliest;
use crate::moment::Moment;
use crate::server::holding::Holding;
use crate::server::refresh::Weights;
use crate::server::timing::{TOLERANCE, due_date};
use crate::server::watch::lock;

/// Operators reload one after the other, and that should cause no outage.
const RELOAD_PATIENCE: Duration = Duration::from_secs(600);
/// Beside queries, a factorisation may take this many times as long as the quickest so far.
const SLOWEST_REFRESH: u32 = 4;
/// Party 0 can make all of them slow. Beyond this, queries wait for the next factor.
const LONGEST_REFRESH: Duration = Duration::from_secs(600);

#[derive(Default)]
pub(super) struct Origins(Mutex<History>);

#[derive(Default)]
struct History {
    /// Of the generations that are being built or are retained.
    alive: Vec<Weak<Origin>>,
    consents: u64,
    /// The number and the revision of the latest that was completed.
    newest: (u64, u64),
    quickest: Option<Duration>,
}

pub(crate) struct Origin {
    pub(super) weights: Weights,
    /// Counts this holder's consents. A manifest only moves forwards, so a higher one is no older.
    number: u64,
    begun: Instant,
    built: OnceLock<Moment>,
    /// Since when other weights have been waiting to take the place of these.
    lagging: Mutex<Option<Moment>>,
    was_outlived: AtomicBool,
}

/// How things stood when a query came. Its answer must be from no earlier than that.
#[derive(Default)]
pub(super) struct Floor {
    number: u64,
    /// For a fresh query: the last submission that was stored, and the time.
    fresh: Option<(u64, Moment)>,
}

impl Origins {
    /// Under active security, `None` while another is being built. Party 0 could otherwise keep a
    /// stock of unfinished ones from old weights.
    pub(super) fn begin(&self, holding: &Holding, weights: Weights) -> Option<Arc<Origin>> {
        let mut history = lock(&self.0);
        history.alive.retain(|origin| origin.strong_count() > 0);
        let is_building = history.alive().iter().any(|origin| origin.built.get().is_none());
        if is_building && holding.node.protocol().is_active() {
            return None;
        }
        history.consents += 1;
        let origin = Arc::new(Origin {
            weights,
            number: history.consents,
            begun: Instant::now(),
            built: OnceLock::new(),
            lagging: Mutex::default(),
            was_outlived: AtomicBool::new(false),
        });
        history.alive.push(Arc::downgrade(&origin));
        Some(origin)
    }

    pub(super) fn finish(&self, origin: &Origin) {
        let mut history = lock(&self.0);
        origin.built.set(Moment::now()).ok();
        history.newest = history.newest.max((origin.number, origin.weights.revision));
        let took = origin.begun.elapsed();
        history.quickest = Some(history.quickest.map_or(took, |quickest| quickest.min(took)));
    }

    pub(super) fn newest_revision(&self) -> u64 {
        lock(&self.0).newest.1
    }

    /// Passive servers trust party 0 to choose the generation.
    pub(super) fn floor(&self, holding: &Holding, is_fresh: bool) -> Floor {
        if !holding.node.protocol().is_active() {
            return Floor::default();
        }
        let fresh = is_fresh.then(|| (holding.store.revision(), Moment::now()));
        Floor { number: lock(&self.0).newest.0, fresh }
    }

    /// Dates the changes that the generations lack. Passive servers trust party 0 to take them up.
    pub(super) fn note_lag(&self, holding: &Holding) {
        if !holding.node.protocol().is_active() {
            return;
        }
        let alive = lock(&self.0).alive();
        for origin in alive {
            let mut lagging = lock(&origin.lagging);
            *lagging = origin.lag(holding).and_then(|since| earliest([*lagging, Some(since)]));
        }
    }

    /// Whether a generation may begin no more queries. Once it is so, it stays so.
    pub(super) fn is_outlived(&self, holding: &Holding, origin: &Origin) -> bool {
        let is_outlived = match origin.built.get() {
            Some(&built) if holding.node.protocol().is_active() => {
                self.is_overdue(holding, origin, built)
            }
            Some(&built) => holding.is_outlived(&origin.weights.basis, built),
            None => false,
        };
        origin.was_outlived.fetch_or(is_outlived, Ordering::SeqCst) || is_outlived
    }

    fn is_overdue(&self, holding: &Holding, origin: &Origin, built: Moment) -> bool {
        let node = &holding.node;
        let now = Moment::now();
        let end = holding.end_of(&origin.weights.basis);
        if end.is_some_and(|end| end <= now) && !can_factorise(holding, now) {
            return true;
        }
        let Some(mut since) = earliest([end, *lock(&origin.lagging)]) else { return false };
        let period = node.config().refresh_period;
        let history = lock(&self.0);
        // After a refresh that broke off, party 0 may have to wait for the period of a later change.
        if history.consents > history.newest.0 {
            since = since.max(built).after(period.unwrap_or_default());
        }
        // A factor lasts while the next is being made, which party 0 could drag out for ever.
        let refresh = (SLOWEST_REFRESH * history.quickest.unwrap_or_default()).min(LONGEST_REFRESH);
        drop(history);
        let last_moment =
            due_date([built, since], period).after(TOLERANCE + node.timeout() + refresh);
        last_moment < now || lock(&holding.refreshes).is_outlived([built, since], period, now)
    }

    /// Whether a query that came now could be answered from before `revision`. If an `owner` is
    /// given, only generations with its weights matter.
    pub(super) fn may_answer_before(
        &self,
        holding: &Holding,
        revision: u64,
        owner: Option<&str>,
    ) -> bool {
        let floor = self.floor(holding, false);
        let alive = lock(&self.0).alive();
        alive.iter().any(|origin| {
            origin.weights.revision < revision
                && owner.is_none_or(|owner| origin.weights.basis.0.contains_key(owner))
                && !floor.is_above(origin)
                && !self.is_outlived(holding, origin)
        })
    }
}

impl History {
    fn alive(&self) -> Vec<Arc<Origin>> {
        self.alive.iter().filter_map(Weak::upgrade).collect()
    }
}

impl Origin {
    /// Since when party 0 has had cause to replace it, going by the last change alone.
    fn lag(&self, holding: &Holding) -> Option<Moment> {
        let node = &holding.node;
        let manifest = holding.store.manifest();
        let now = Moment::now();
        let newest = manifest.0.values().max_by_key(|entry| entry.revision)?;
        if newest.revision > self.weights.revision && can_factorise(holding, now) {
            return Some(newest.stored.min(now.after(TOLERANCE)));
        }
        (!node.still_counts(&self.weights.basis)).then(|| now.after(RELOAD_PATIENCE))
    }
}

impl Floor {
    /// Whether a later generation than this was complete when the query came.
    pub(super) fn is_above(&self, origin: &Origin) -> bool {
        origin.number < self.number
    }

    /// Whether the query is a fresh one, and this generation lacks a change from before it.
    pub(super) fn wants_fresher(&self, origin: &Origin) -> bool {
        self.fresh.is_some_and(|(revision, asked)| {
            let Weights { revision: own, basis } = &origin.weights;
            *own < revision || basis.until().is_some_and(|end| end.after(TOLERANCE) < asked)
        })
    }
}

/// Weights that leave some arc without any cannot be factorised.
fn can_factorise(holding: &Holding, now: Moment) -> bool {
    let node = &holding.node;
    node.basis(&holding.store.manifest(), now).check_complete(&node.plan).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::server::testing::lone_follower;

    #[test]
    fn one_generation_is_built_at_a_time_and_one_that_is_outlived_stays_so() {
        let (holding, _folder) = lone_follower();
        let origins = Origins::default();
        let begin = || origins.begin(&holding, Weights::default());
        let origin = begin().unwrap();
        assert!(begin().is_none());

        origin.built.set(Moment(1)).unwrap();
        assert!(!origins.is_outlived(&holding, &origin) && begin().is_some());
        for lagging in [Some(Moment(2)), None] {
            *lock(&origin.lagging) = lagging;
            assert!(origins.is_outlived(&holding, &origin));
        }
    }
}
