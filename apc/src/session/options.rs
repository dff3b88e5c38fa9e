//! How a session is started.

use hushpath_abb::{self as abb, Local, Security};
use hushpath_semiring::{Extent, MinPlus, Semiring, Weight, WeightFormat, encode_all};
use hushpath_sparse::Topology;

use super::Session;
use super::threads::Threads;
use crate::engine::{Engine, Needs};
use crate::{Error, PlanOptions};

/// The protocol of a [`Session`], and what its parties may know of a question.
///
/// ```
/// use hushpath_apc::semiring::{Answer, Weight, WeightFormat};
/// use hushpath_apc::{SessionOptions, Topology, abb::Security};
///
/// let map = Topology::undirected(3, [(0, 1), (1, 2), (0, 2)])?;
/// let options = SessionOptions::new().hide_sources(true).security(Security::Active);
/// let mut session = options.shortest(map, WeightFormat::up_to(60), [10, 15, 40].map(Weight::Open))?;
/// assert_eq!(session.distance(0, 2)?, Answer::Finite(25));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SessionOptions {
    plan: PlanOptions,
    security: Security,
    hides: [bool; 2],
}

impl SessionOptions {
    /// Passive security, public ends, and a link without limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// An order, a limit or a link of your own. The link is emulated. The session plans for many
    /// questions and for its own [`security`](Self::security), whatever these name.
    pub fn plan(self, plan: PlanOptions) -> Self {
        SessionOptions { plan, ..self }
    }

    /// Which protocol the parties run, and the session plans for.
    pub fn security(self, security: Security) -> Self {
        SessionOptions { security, ..self }
    }

    /// Whether the parties learn only how many sources a question has.
    pub fn hide_sources(mut self, hidden: bool) -> Self {
        self.hides[0] = hidden;
        self
    }

    /// Whether the parties learn only how many targets a question lists.
    pub fn hide_targets(mut self, hidden: bool) -> Self {
        self.hides[1] = hidden;
        self
    }

    /// The extent to make the semiring for. Hidden ends need a larger one than the map's.
    pub fn extent(&self, map: &Topology) -> Extent {
        let extent = if self.plan.capped { map.extent().capped() } else { map.extent() };
        if self.hides.contains(&true) { extent.with_hidden_ends() } else { extent }
    }

    /// Plans the map, shares the weight of each arc, and factorises.
    ///
    /// # Errors
    /// If the semiring was made for less than the [`extent`](Self::extent), the weights do not fit
    /// it or are not one for each arc, the map cannot be [planned](PlanOptions::plan), or the
    /// protocol fails.
    pub fn start<const N: usize, S: Semiring<N> + 'static>(
        self,
        map: Topology,
        semiring: S,
        weights: impl IntoIterator<Item = S::Weight>,
    ) -> Result<Session<S, N>, Error> {
        // Checked here, so that no later question can find the ring too narrow.
        semiring.extent().check_covers(self.extent(&map))?;
        let words = encode_all(&semiring, weights)?;
        abb::Error::check_length(map.arc_count() * N, words.len())?;
        let SessionOptions { plan, security, hides } = self;
        let local = Local::new(semiring.bits()).network(plan.network).security(security);
        let engine = Engine::new(map, plan.security(security))?;
        let threads = Threads::start(local, &engine, &semiring, words)?;
        let prepared = Needs::FACTOR;
        Ok(Session { engine, semiring, threads, security, hides, prepared, within: None })
    }

    /// A session for shortest distances and routes, with weights of this format.
    ///
    /// # Errors
    /// If sums of such weights may not fit 64 bits, and as for [`start`](Self::start).
    pub fn shortest(
        self,
        map: Topology,
        format: WeightFormat,
        weights: impl IntoIterator<Item = Weight>,
    ) -> Result<Session, Error> {
        let semiring = MinPlus::shortest(format, self.extent(&map))?;
        self.start(map, semiring, weights)
    }
}
