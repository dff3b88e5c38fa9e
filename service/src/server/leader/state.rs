//! What party 0's threads share. One lock guards it, and is never held across input or output.

use std::sync::Arc;
use std::time::Instant;

use hushpath_abb::link::Role;

use super::commits::Commits;
use super::order::{Generations, Health, Pool, QueryBacklog, RevisionTracker, Serial};
use super::seats::Seats;
use crate::computation::Factors;
use crate::moment::Moment;
use crate::request::Request;
use crate::server::holding::Holding;
use crate::server::lifecycle::ConnectionGroup;
use crate::server::options::ServerOptions;
use crate::server::peers::NetSession;
use crate::server::watch::{Watch, lock};
use crate::wire::fresh_id;
use crate::{Error, Plan, Refusal};

/// Where the link has no delay, more sessions would only take turns at the cores.
const SESSIONS_NEARBY: usize = 16;
const SESSIONS_FAR_APART: usize = 128;
/// Each batch pays for a pass over the table, so few run at once: one for each thread, and at least
/// two, so that one computes while another waits for a message.
const FEWEST_BATCHES_OF_A_KIND: usize = 2;
/// On a slow link a batch mostly waits, and this many times as many keep the cores busy.
const MORE_BATCHES_FAR_APART: usize = 4;
const FEWEST_BESIDE_FACTORISATION: usize = 4;
/// Each large query may take hundreds of megabytes.
const MOST_LARGE_SESSIONS: usize = 8;
const QUEUE_PLACES: usize = 256;

pub(crate) struct Leader {
    pub(super) holding: Holding,
    pub(super) state: Watch<LeaderState>,
    pub(super) queue_places: usize,
}

pub(super) struct LeaderState {
    pub(super) health: Health,
    pub(super) revisions: RevisionTracker,
    pub(super) generations: Generations<Factors>,
    pub(super) backlog: QueryBacklog,
    pools: [Pool<NetSession>; 4],
    pub(super) seats: Seats,
    pub(super) commits: Commits,
    /// A holder's configuration or manifest may have changed.
    pub(super) wants_review: bool,
    pub(super) is_reviewing: bool,
    pub(super) wants_heartbeat: bool,
    /// When the last heartbeat began that both others have answered.
    pub(super) heard_at: Instant,
    /// The control thread is changing the manifest.
    pub(super) committing: bool,
    /// The holders are reading shares to factorise, so the manifest must stand still. Otherwise a
    /// steady stream of submissions could outrun every attempt.
    pub(super) loading: bool,
    factorising: bool,
    /// How many sessions of small queries run at once: as a rule, and beside a factorisation.
    small_limits: [usize; 2],
}

/// Each kind of work has sessions of its own, so that it never waits for another kind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum WorkKind {
    SmallQuery,
    LargeQuery,
    Factorisation,
    Update,
}

impl Leader {
    pub(crate) fn new(holding: Holding, options: &ServerOptions) -> Result<Self, Error> {
        let is_nearby = holding.node.plan.rules().network.0.delay().is_zero();
        let usual = if is_nearby { SESSIONS_NEARBY } else { SESSIONS_FAR_APART };
        let small = options.sessions.unwrap_or(usual);
        let large = (small / 4).clamp(1, MOST_LARGE_SESSIONS);
        // The cores are shared out by thread, so a backlog of queries would leave a factorisation
        // a small part of them. On a slow link queries mostly wait, and must all go on.
        let beside_factorisation = match options.sessions {
            None if is_nearby => holding.node.threads.clamp(FEWEST_BESIDE_FACTORISATION, small),
            _ => small,
        };
        let batches_nearby = holding.node.threads.max(FEWEST_BATCHES_OF_A_KIND);
        let batches_of_a_kind = match options.sessions {
            Some(sessions) => sessions,
            None if is_nearby => batches_nearby,
            None => MORE_BATCHES_FAR_APART * batches_nearby,
        };
        let queue_places = options.queue.unwrap_or(QUEUE_PLACES);
        let state = LeaderState {
            health: Health::default(),
            revisions: RevisionTracker::default(),
            generations: Generations::new(fresh_id()?),
            backlog: QueryBacklog::new(queue_places),
            pools: [small, large, 1, 1].map(|limit| Pool::new(limit, batches_of_a_kind)),
            seats: Seats::default(),
            commits: Commits::default(),
            wants_review: false,
            is_reviewing: false,
            wants_heartbeat: false,
            heard_at: Instant::now(),
            committing: false,
            loading: false,
            factorising: false,
            small_limits: [small, beside_factorisation],
        };
        Ok(Leader { holding, state: Watch::new(state), queue_places })
    }

    /// Each party that keeps an epoch from starting, with a sentence on it.
    pub(super) fn absentees(&self) -> Vec<(Role, String)> {
        self.holding.rendezvous.absentees(&self.holding.node)
    }

    /// Whether a factorisation could begin at this moment.
    pub(super) fn may_refresh(&self, state: &LeaderState, now: Moment) -> bool {
        let node = &self.holding.node;
        state.revisions.is_due(state.generations.serial(), Instant::now())
            && state.revisions.is_ripe(node.config().refresh_period, now)
            && state.health.together
            && node.lifecycle.is_serving()
    }

    /// Closes every connection of an epoch. Only its first failure counts: the rest follow from it.
    pub(super) fn end_epoch(&self, epoch: &Arc<ConnectionGroup>, error: &Error) {
        let disk = match error {
            Error::Request(refusal @ Refusal::Storage { .. }) => Some(refusal.clone()),
            _ => None,
        };
        self.state.update(|state| {
            if epoch.is_closed() {
                return;
            }
            epoch.close();
            if state.health.together {
                self.holding.node.count(|totals| totals.disconnections += 1);
            }
            state.health.fail(error.to_string());
            if let Some(refusal) = disk {
                state.health.blame_disk(refusal, Instant::now());
            }
            lock(&self.holding.node.outlook).forget_peers(Role::FirstHolder);
            // An operator may be restoring a file, or mending the configuration.
            state.revisions.forget_failure();
            for pool in &mut state.pools {
                pool.forget_sessions();
            }
        });
    }
}

impl LeaderState {
    pub(super) fn pool(&mut self, work: WorkKind) -> &mut Pool<NetSession> {
        &mut self.pools[work as usize]
    }

    /// The weights as they are now, once the holders agree on `revision`, and every reload and
    /// expiry so far has been looked into.
    pub(super) fn present_serial(&self, revision: u64) -> Option<Serial> {
        let is_behind = self.wants_review
            || self.is_reviewing
            || self.revisions.newest() < revision
            || self.revisions.has_expired(Moment::now());
        self.revisions.serial().filter(|_| !is_behind)
    }

    pub(super) fn is_factorising(&self) -> bool {
        self.factorising
    }

    pub(super) fn set_factorising(&mut self, factorising: bool) {
        self.factorising = factorising;
        let limit = self.small_limits[usize::from(factorising)];
        self.pool(WorkKind::SmallQuery).set_limit(limit);
    }
}

impl WorkKind {
    pub(super) const ALL: [WorkKind; 4] =
        [WorkKind::SmallQuery, WorkKind::LargeQuery, WorkKind::Factorisation, WorkKind::Update];

    pub(super) fn of(request: &Request, plan: &Plan) -> WorkKind {
        if request.is_small(plan) { WorkKind::SmallQuery } else { WorkKind::LargeQuery }
    }
}
