//! Shortest routes, and nothing else.
//!
//! Paths are compared by distance and then by hops, so every arc makes a path strictly worse, and
//! the best one is simple even across zero weights. The parties keep the outcome of every
//! comparison that led to a distance. Running the same programs backwards, from a mark on that
//! distance, then marks exactly the arcs that it is the sum of.

mod cut_off;
mod decode;
mod jobs;

use std::fmt;
use std::sync::Arc;

use hushpath_abb::{Bits, BlackBox, MaskedBits, Word};
use hushpath_semiring::{Extent, MinPlus, Semiring, Unfit, Weight, WeightFormat, encode_all};
use hushpath_sparse::Topology;

use self::decode::MARKS_PER_WORD;
pub use self::decode::Route;

pub(crate) use self::jobs::ROUTES_AT_ONCE;
use crate::program::{Machine, Rewinder};
use crate::tie_break::TieBreak;
use crate::{End, Error, Factor, Oracle, Plan, PlanOptions, PreparedOracle, Query, Targets};

/// The public plan for routes on one map. Both ends of a route are hidden from the parties.
pub struct Router {
    finder: Finder,
    semiring: MinPlus,
    hops: TieBreak,
    bits: u32,
}

/// How the distance between two hidden ends is found.
enum Finder {
    /// By a query from one hidden source to all vertices.
    Sweep(Arc<Plan>, Query),
    /// By a lookup. On a symmetric map that query is there too, to tell which way a route goes.
    Lookup(Arc<Oracle>, Option<Query>),
}

/// One party's shares of what a [`Router`] needs of one set of weights.
pub struct PreparedRouter<W>(Prepared<W>);

/// Each has the outcomes of its preparation. Masking them once saves two bits in five of every
/// route, but makes the dealer keep the mask.
enum Prepared<W> {
    Sweep(Factor<MinPlus, W>, Vec<Bits<W>>),
    Lookup(PreparedOracle<MinPlus, W>, Vec<MaskedBits<W>>),
}

/// Routes, before they are made ready for delivery.
struct Traced<W> {
    /// For each route, a mark for each of the map's links.
    marks: Vec<Bits<W>>,
    /// The finished distance and hops of each.
    costs: Vec<W>,
    /// From the last route's source to every vertex, if a sweep found that.
    distances: Option<Vec<W>>,
}

impl Router {
    /// Plans for a route or a few, with weights of this format. Each sweeps the map once.
    ///
    /// # Errors
    /// If the map cannot be [planned](PlanOptions::plan), or distances and hops together may not
    /// fit 64 bits.
    pub fn new(map: Topology, format: WeightFormat, options: PlanOptions) -> Result<Router, Error> {
        Router::of_plan(Arc::new(options.plan(map)?), format)
    }

    pub(crate) fn of_plan(plan: Arc<Plan>, format: WeightFormat) -> Result<Router, Error> {
        let sweep = plan.hidden_query(1, Targets::All)?;
        Router::with_finder(sweep.extent(), Finder::Sweep(plan, sweep), format)
    }

    /// Plans for many routes, with weights of this format. Preparing takes about twice as long,
    /// and a route then costs a lookup and three bits for each comparison of the preparation.
    ///
    /// # Errors
    /// If distances and hops together may not fit 64 bits, or a sweep needs over 2^32 values.
    pub fn with_oracle(oracle: Arc<Oracle>, format: WeightFormat) -> Result<Router, Error> {
        let plan = oracle.plan();
        let sweep =
            plan.map.is_symmetric().then(|| plan.hidden_query(1, Targets::All)).transpose()?;
        let sweep_hops = sweep.as_ref().map_or(0, |sweep| sweep.extent().hops());
        let extent = oracle.extent().with_hops(oracle.extent().hops().max(sweep_hops));
        Router::with_finder(extent, Finder::Lookup(oracle, sweep), format)
    }

    fn with_finder(extent: Extent, finder: Finder, format: WeightFormat) -> Result<Router, Error> {
        let hops = TieBreak::new(format, finder.plan().map.node_count())?;
        let semiring = MinPlus::shortest(hops.format(), extent)?;
        let bits = match &finder {
            Finder::Sweep(..) => semiring.bits(),
            Finder::Lookup(oracle, _) => oracle.bits(&semiring),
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

    pub(crate) fn format(&self) -> WeightFormat {
        self.hops.original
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
        let mut machine = Machine::taping(abb, &self.semiring);
        Ok(PreparedRouter(match &self.finder {
            Finder::Sweep(plan, _) => {
                let factor = plan.factor_on(&mut machine, weights)?;
                Prepared::Sweep(factor, machine.tape.unwrap_or_default())
            }
            Finder::Lookup(oracle, _) => {
                let prepared = oracle.prepare_on(&mut machine, weights)?;
                Prepared::Lookup(prepared, machine.masked_tape()?)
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
        let pairs: Vec<_> = pairs.iter().map(|ends| ends.map(End::Hidden)).collect();
        self.routes_within(abb, prepared, &pairs, None)
    }

    /// A route whose weights add up to more than `limit` is delivered as one that does not exist.
    pub(crate) fn routes_within<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        pairs: &[[End<B::Word>; 2]],
        limit: Option<u64>,
    ) -> Result<Vec<B::Word>, Error> {
        if pairs.is_empty() {
            return Ok(Vec::new());
        }
        let Traced { marks, costs, .. } = self.trace(abb, prepared, pairs, limit)?;
        let links = self.plan().map.links().len();
        let mut all_marks = Bits::zeros(pairs.len() * links);
        for (route, marks) in marks.iter().enumerate() {
            all_marks.add_run(route * links, marks, 0, links);
        }
        let flags = abb.to_flags(&all_marks)?;
        let pack = |flags: &[B::Word]| {
            flags.iter().rfold(B::Word::default(), |word, &flag| word * 2 + flag)
        };
        let mut words = Vec::new();
        for (route, cost) in costs.into_iter().enumerate() {
            words.extend(flags[route * links..][..links].chunks(MARKS_PER_WORD).map(pack));
            words.push(cost);
        }
        Ok(words)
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
        self.route_within(abb, prepared, ends.map(End::Hidden), None)
    }

    pub(crate) fn route_within<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        ends: [End<B::Word>; 2],
        limit: Option<u64>,
    ) -> Result<Vec<B::Word>, Error> {
        let map = &self.plan().map;
        let Traced { marks, costs, mut distances } = self.trace(abb, prepared, &[ends], limit)?;
        let mut words = abb.to_flags(&marks[0])?;
        if let (Finder::Lookup(_, Some(sweep)), Prepared::Lookup(prepared, _)) =
            (&self.finder, &prepared.0)
        {
            let source = [ends[0].word(abb)];
            distances = Some(prepared.factor.solve_hidden(abb, sweep, &source)?.into_flattened());
        }
        if let Some(distances) = distances.filter(|_| map.is_symmetric()) {
            // A route only ever leads away from its source.
            let rise = |link: &hushpath_sparse::Link| {
                distances[link.tail as usize] - distances[link.head as usize]
            };
            let rises: Vec<_> = map.links().iter().map(rise).collect();
            let mut along = words.clone();
            abb.keep_if_negative(&rises, abb.bits(), &mut along)?;
            let against = words.iter().zip(&along).map(|(&taken, &along)| taken - along);
            words = along.iter().copied().chain(against).collect();
        }
        words.extend(costs);
        Ok(words)
    }

    fn trace<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        pairs: &[[End<B::Word>; 2]],
        limit: Option<u64>,
    ) -> Result<Traced<B::Word>, Error> {
        Unfit::check_ring(self.bits, abb.bits())?;
        let pairs: Vec<_> = pairs.iter().map(|ends| ends.map(|end| end.word(abb))).collect();
        let limit = limit.map_or(u64::MAX, |limit| self.hops.widen_limit(limit));
        match (&self.finder, &prepared.0) {
            (Finder::Sweep(_, sweep), Prepared::Sweep(factor, outcomes)) => {
                let mut traced = Traced { marks: Vec::new(), costs: Vec::new(), distances: None };
                for ends in pairs {
                    self.trace_sweep(abb, sweep, factor, ends, limit, &mut traced)?;
                }
                let tape = &abb.mask_bits(outcomes.clone())?;
                let marks = self.trace_factor(&mut Rewinder { abb, tape }, traced.marks)?;
                Ok(Traced { marks, ..traced })
            }
            (Finder::Lookup(oracle, _), Prepared::Lookup(prepared, outcomes)) => {
                let pairs: Vec<_> = pairs.iter().map(|ends| ends.map(End::Hidden)).collect();
                let mut machine = Machine::taping(abb, &self.semiring);
                let answered = oracle.pairs_on(&mut machine, prepared, &pairs)?;
                let tape = &machine.masked_tape()?;
                let mut costs = answered.values.clone().into_flattened();
                let reached = self.finish(abb, &mut costs, limit)?;
                let entries =
                    oracle.trace_lookup(&mut Rewinder { abb, tape }, &answered, &reached)?;
                let mut preparation = Rewinder { abb, tape: outcomes };
                let marks = oracle.trace_rows(&mut preparation, entries)?;
                Ok(Traced {
                    marks: self.trace_factor(&mut preparation, marks)?,
                    costs,
                    distances: None,
                })
            }
            _ => Err(Error::OtherPlan),
        }
    }

    /// Adds one route to `traced`, with its marks still on the factor.
    fn trace_sweep<B: BlackBox>(
        &self,
        abb: &mut B,
        sweep: &Query,
        factor: &Factor<MinPlus, B::Word>,
        ends: [B::Word; 2],
        limit: u64,
        traced: &mut Traced<B::Word>,
    ) -> Result<(), Error> {
        let vertices = self.plan().map.vertex_count();
        let mut is_source = abb.unit_vectors(&ends, vertices)?;
        let is_target = is_source.split_off(vertices);
        let starts = factor.flagged_starts(abb, is_source);
        let mut machine = Machine::taping(abb, &self.semiring);
        let distances = factor.sweep(&mut machine, sweep, starts)?.into_flattened();
        machine.tape.get_or_insert_default().push(Bits::from_flags(&is_target));
        let tape = &machine.masked_tape()?;

        // A number that is no vertex picks nothing, and so is out of reach.
        let infinity = abb.constant(self.semiring.zero()[0]);
        let mut picked: Vec<_> = distances.iter().map(|&distance| distance - infinity).collect();
        abb.multiply(&mut picked, &is_target)?;
        let mut cost = [picked.into_iter().fold(infinity, |sum, word| sum + word)];
        let reached = self.finish(abb, &mut cost, limit)?;

        let mut rewinder = Rewinder { abb, tape };
        let mut at_target = [Bits::zeros(vertices)];
        at_target[0].add_to_each(0, &reached, 0, vertices);
        rewinder.keep_where_taped(&mut at_target)?;
        let mut marks = [Bits::zeros(sweep.program.slots)];
        for (vertex, &slot) in sweep.results.iter().enumerate() {
            marks[0].add_run(slot as usize, &at_target[0], vertex, 1);
        }
        let mut on_factor = [Bits::zeros(self.plan().factor_slots())];
        rewinder.run(&sweep.program, &mut marks, &mut on_factor)?;
        traced.marks.extend(on_factor);
        traced.costs.extend(cost);
        traced.distances = Some(distances);
        Ok(())
    }

    /// Cuts off the costs over `limit`, and tells which are of a route. The others get no mark,
    /// since theirs would show the way with the fewest closed roads.
    fn finish<B: BlackBox>(
        &self,
        abb: &mut B,
        costs: &mut [B::Word],
        limit: u64,
    ) -> Result<Bits<B::Word>, Error> {
        let flags = self.keep_costs_within(abb, costs, limit)?;
        Ok(Bits::from_flags(&flags))
    }

    /// From marks that start with those of the factor, to marks on the links.
    fn trace_factor<B: BlackBox>(
        &self,
        preparation: &mut Rewinder<B>,
        marks: Vec<Bits<B::Word>>,
    ) -> Result<Vec<Bits<B::Word>>, Error> {
        let plan = self.plan();
        let factor_slots = plan.factor_slots();
        let links = plan.map.links().len();
        let piece = |marks: Bits<B::Word>, from, len, total| {
            let mut piece = Bits::zeros(total);
            piece.add_run(0, &marks, from, len);
            piece
        };
        let widen = |marks| piece(marks, 0, factor_slots, plan.program.slots);
        let mut rows: Vec<_> = marks.into_iter().map(widen).collect();
        preparation.run(&plan.program, &mut rows, &mut [])?;
        Ok(rows.into_iter().map(|marks| piece(marks, factor_slots, links, links)).collect())
    }
}

impl Finder {
    fn plan(&self) -> &Plan {
        match self {
            Finder::Sweep(plan, _) => plan,
            Finder::Lookup(oracle, _) => oracle.plan(),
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
