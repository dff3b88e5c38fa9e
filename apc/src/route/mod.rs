//! Shortest routes, and nothing else.
//!
//! Paths are compared by distance and then by hops, so every arc makes a path strictly worse, and
//! the best one is simple even across zero weights. The parties keep the outcome of every
//! comparison that led to a distance. Following those backwards, from a mark on that distance, then
//! marks exactly the arcs that it is the sum of.

mod cut_off;
mod decode;
mod jobs;
mod lookup;
mod sweep;
mod words;

use std::fmt;
use std::sync::Arc;

use hushpath_abb::{Bits, BlackBox, Word};
use hushpath_semiring::{Extent, MinPlus, Semiring, Unfit, Weight, WeightFormat, encode_all};
use hushpath_sparse::Topology;

pub use self::decode::Route;
pub(crate) use self::jobs::ROUTES_AT_ONCE;
pub(crate) use self::lookup::Tracer;
use self::sweep::Sweeper;
use self::words::{MARKS_PER_WORD, Traced};
use crate::oracle::Terminal;
use crate::program::Machine;
use crate::tie_break::TieBreak;
use crate::unpack::Winners;
use crate::{End, Error, Factor, Oracle, Plan, PlanOptions, PreparedOracle, Query, Targets};

/// The public plan for routes on one map. Both ends of a route are hidden from the parties.
pub struct Router {
    finder: Finder,
    semiring: MinPlus,
    hops: TieBreak,
    bits: u32,
}

/// How the distance between two ends is found.
enum Finder {
    Sweep(Sweeper),
    /// On a symmetric map a sweep is there too, to tell which way a route goes.
    Lookup(Arc<Tracer>, Option<Query>),
}

/// One party's shares of what a [`Router`] needs of one set of weights.
pub struct PreparedRouter<W>(Preparation<W>);

enum Preparation<W> {
    /// With the outcomes of the factorisation.
    Sweep(Factor<MinPlus, W>, Vec<Bits<W>>),
    Lookup(PreparedOracle<MinPlus, W>, Box<Winners<W>>),
}

/// A route that is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<W> {
    pub(crate) ends: [Terminal<W>; 2],
    /// A route that costs more is delivered as one that does not exist.
    pub(crate) limit: u64,
}

/// What is public about the weights of routes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) format: WeightFormat,
    pub(crate) horizon: Option<u64>,
}

impl Router {
    /// Plans for a route or a few, with weights of this format. Each sweeps the map once.
    ///
    /// # Errors
    /// If the map cannot be [planned](PlanOptions::plan), or distances and hops together may not
    /// fit 64 bits.
    pub fn new(map: Topology, format: WeightFormat, options: PlanOptions) -> Result<Router, Error> {
        Router::by_sweeps(Arc::new(options.plan(map)?), Bounds { format, horizon: None })
    }

    /// Plans for many routes, with weights of this format. Preparing takes longer, and a route then
    /// costs a lookup and a few bits for each entry of the factor.
    ///
    /// # Errors
    /// If distances and hops together may not fit 64 bits, or a sweep needs over 2^32 values.
    pub fn with_oracle(oracle: Arc<Oracle>, format: WeightFormat) -> Result<Router, Error> {
        Router::by_lookups(Arc::new(Tracer::new(oracle)?), Bounds { format, horizon: None })
    }

    pub(crate) fn by_sweeps(plan: Arc<Plan>, bounds: Bounds) -> Result<Router, Error> {
        let sweep = plan.hidden_query(1, Targets::All)?;
        Router::with_finder(sweep.extent(), Finder::Sweep(Sweeper { plan, sweep }), bounds)
    }

    pub(crate) fn by_lookups(tracer: Arc<Tracer>, bounds: Bounds) -> Result<Router, Error> {
        let plan = tracer.oracle.plan();
        let sweep =
            plan.map.is_symmetric().then(|| plan.hidden_query(1, Targets::All)).transpose()?;
        let sweep_hops = sweep.as_ref().map_or(0, |sweep| sweep.extent().hops());
        let extent = tracer.oracle.extent();
        let extent = extent.with_hops(extent.hops().max(sweep_hops));
        Router::with_finder(extent, Finder::Lookup(tracer, sweep), bounds)
    }

    fn with_finder(extent: Extent, finder: Finder, bounds: Bounds) -> Result<Router, Error> {
        let hops = TieBreak::new(bounds.format, finder.plan().map.node_count())?;
        let semiring = match bounds.horizon.map(|horizon| hops.widen_limit(horizon)) {
            Some(horizon) => MinPlus::shortest_to_horizon(hops.format(), extent, horizon)?,
            None => MinPlus::shortest(hops.format(), extent)?,
        };
        let bits = match &finder {
            Finder::Sweep(_) => semiring.bits(),
            Finder::Lookup(tracer, _) => tracer.oracle.bits(&semiring),
        };
        Ok(Router { finder, semiring, hops, bits: bits.max(MARKS_PER_WORD as u32) })
    }

    /// The plan of the distances.
    pub fn plan(&self) -> &Plan {
        self.finder.plan()
    }

    /// The ring width that routes need.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Whether it finds routes by lookups.
    pub(crate) fn looks_up(&self) -> bool {
        matches!(self.finder, Finder::Lookup(..))
    }

    /// The words that an owner shares for these weights, one each.
    ///
    /// # Errors
    /// If a weight does not fit the format.
    pub fn encode(&self, weights: impl IntoIterator<Item = Weight>) -> Result<Vec<u64>, Unfit> {
        encode_all(&self.semiring, weights.into_iter().map(|weight| self.hops.apply(weight, 1)))
    }

    /// The words of [`encode`](Self::encode), worked out in secret from weights that were shared
    /// for `shortest`. The ring must be wide enough for both.
    pub(crate) fn encode_shared<B: BlackBox>(
        &self,
        abb: &mut B,
        shortest: &MinPlus,
        weights: impl Iterator<Item = B::Word> + Clone,
    ) -> Result<Vec<B::Word>, Error> {
        // For an open arc the encoding is linear, and so local.
        let one_hop = abb.constant(1);
        let mut costs: Vec<_> =
            weights.clone().map(|weight| self.hops.apply_shared(weight, one_hop)).collect();
        if shortest.format().allows_closed_arcs() {
            // A closed arc has the zero of `shortest`, and must get the router's instead.
            let their_zero = abb.constant(shortest.zero()[0]);
            let our_zero = abb.constant(self.semiring.zero()[0]);
            let is_open: Vec<_> = weights.map(|weight| weight - their_zero).collect();
            for cost in &mut costs {
                *cost -= our_zero;
            }
            abb.keep_if_negative(&is_open, shortest.bits(), &mut costs)?;
            for cost in &mut costs {
                *cost += our_zero;
            }
        }
        Ok(costs)
    }

    /// Factorises the map, given this party's words of the encoded weights.
    ///
    /// # Errors
    /// If the ring is narrower than [`bits`](Self::bits), the weights are not one for each arc, or
    /// the protocol fails.
    pub fn prepare<B: BlackBox>(
        &self,
        abb: &mut B,
        weights: &[B::Word],
    ) -> Result<PreparedRouter<B::Word>, Error> {
        Unfit::check_ring(self.bits, abb.bits())?;
        let weights = weights.as_chunks().0;
        Ok(PreparedRouter(match &self.finder {
            Finder::Sweep(sweeper) => {
                let mut machine = Machine::taping(abb, &self.semiring);
                let factor = sweeper.plan.factor_on(&mut machine, weights)?;
                Preparation::Sweep(factor, machine.tape.unwrap_or_default())
            }
            Finder::Lookup(tracer, _) => {
                let (prepared, winners) = tracer.prepare(abb, &self.semiring, weights)?;
                Preparation::Lookup(prepared, Box::new(winners))
            }
        }))
    }

    /// The words to deliver for [`Route::decode_all`], given this party's words of each pair's
    /// ends. The routes share the rounds of their way back through the preparation.
    ///
    /// # Errors
    /// If `prepared` is of another router or another ring, or the protocol fails.
    pub fn routes<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        pairs: &[[B::Word; 2]],
    ) -> Result<Vec<B::Word>, Error> {
        let wanted: Vec<_> = pairs.iter().copied().map(Wanted::hidden).collect();
        self.packed_routes(abb, prepared, &wanted)
    }

    /// The words to deliver for [`Route::decode`], given this party's words of the two ends.
    ///
    /// They tell which way each edge is taken, which on an undirected map needs a sweep. So
    /// [`routes`](Self::routes) is cheaper there, and delivers fewer words everywhere.
    ///
    /// # Errors
    /// As for [`routes`](Self::routes).
    pub fn route<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        ends: [B::Word; 2],
    ) -> Result<Vec<B::Word>, Error> {
        self.route_by_way(abb, prepared, Wanted::hidden(ends))
    }

    /// The words of each route, for [`Route::decode_halves`].
    pub(crate) fn routes_in_halves<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        wanted: &[Wanted<B::Word>],
    ) -> Result<Vec<Vec<B::Word>>, Error> {
        let unit = self.plan().map.node_count() as u64;
        Ok(self.trace(abb, prepared, wanted)?.in_halves(abb, unit)?)
    }

    pub(crate) fn packed_routes<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        wanted: &[Wanted<B::Word>],
    ) -> Result<Vec<B::Word>, Error> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        Ok(self.trace(abb, prepared, wanted)?.packed(abb)?)
    }

    pub(crate) fn route_by_way<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        wanted: Wanted<B::Word>,
    ) -> Result<Vec<B::Word>, Error> {
        let mut traced = self.trace(abb, prepared, &[wanted])?;
        if let (Finder::Lookup(_, Some(sweep)), Preparation::Lookup(prepared, _)) =
            (&self.finder, &prepared.0)
        {
            let source = [wanted.words(abb)?[0]];
            let distances = prepared.factor.solve_hidden(abb, sweep, &source)?;
            traced.distances = Some(distances.into_flattened());
        }
        Ok(traced.by_way(abb, &self.plan().map)?)
    }

    /// The limits are on the weights alone.
    fn trace<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        wanted: &[Wanted<B::Word>],
    ) -> Result<Traced<B::Word>, Error> {
        Unfit::check_ring(self.bits, abb.bits())?;
        let widen = |mut end: Terminal<B::Word>| {
            if let Terminal::Place(place) = &mut end {
                for [weight, _] in &mut place.offsets {
                    *weight = self.hops.apply_shared(*weight, B::Word::default());
                }
            }
            end
        };
        let with_hops = |route: &Wanted<_>| Wanted {
            ends: route.ends.map(widen),
            limit: self.hops.widen_limit(route.limit),
        };
        let wanted: Vec<_> = wanted.iter().map(with_hops).collect();
        match (&self.finder, &prepared.0) {
            (Finder::Sweep(sweeper), Preparation::Sweep(factor, outcomes)) => {
                sweeper.trace(abb, factor, outcomes, &wanted)
            }
            (Finder::Lookup(tracer, _), Preparation::Lookup(prepared, winners)) => {
                prepared.factor.check_use(self.plan().id, tracer.oracle.extent(), abb.bits())?;
                tracer.trace(abb, &prepared.factor.semiring, &prepared.tables, winners, &wanted)
            }
            _ => Err(Error::OtherPlan),
        }
    }
}

impl<W: Word> Wanted<W> {
    fn hidden(ends: [W; 2]) -> Self {
        Wanted { ends: ends.map(|end| Terminal::Vertex(End::Hidden(end))), limit: u64::MAX }
    }

    /// This party's words of the numbers of both ends, for a sweep.
    fn words<B: BlackBox<Word = W>>(&self, abb: &B) -> Result<[W; 2], Error> {
        let [source, target] = self.ends.map(|end| end.vertex().ok_or(Error::NoPlaces));
        Ok([source?.word(abb), target?.word(abb)])
    }
}

impl Finder {
    fn plan(&self) -> &Plan {
        match self {
            Finder::Sweep(sweeper) => &sweeper.plan,
            Finder::Lookup(tracer, _) => tracer.oracle.plan(),
        }
    }
}

impl fmt::Debug for Router {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Router").field("plan", self.plan()).finish_non_exhaustive()
    }
}

impl<W: Word> fmt::Debug for PreparedRouter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedRouter").finish_non_exhaustive()
    }
}
