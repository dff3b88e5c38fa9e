//! Recording solves: up the elimination tree from the starts, then down to the wanted vertices.
//!
//! The best path from a start first climbs to the latest of its vertices in the order, and then
//! descends. The factor has every such step, so one pass each way is enough. Only the fronts above
//! the starts take part in the first pass, and only those above the wanted vertices in the second.

use super::recorded::{FIRST_START, ONE, Query, ZERO};
use super::targets::Targets;
use crate::direction::Direction;
use crate::program::{Buckets, Recorder, Slot, Source, SumPrices, Term, Total};
use crate::{Error, Plan};

pub(crate) struct Solver<'a> {
    plan: &'a Plan,
    direction: Direction,
    recorder: Recorder,
    /// The positions of the wanted vertices.
    wanted: Vec<u32>,
    /// The fronts that those depend on, from the top down.
    needed: Vec<u32>,
    /// For each front. All are clear between calls.
    visited: Vec<bool>,
    /// How many comparisons of one solve cost as much as a round.
    prices: SumPrices,
    /// For each position, the terms that have come up to it.
    arriving: Buckets<Term>,
    /// Their sums: the values of the paths that only climb.
    upward: Totals,
    /// The values of all paths.
    settled: Totals,
    /// Those of the sum in hand.
    terms: Vec<Term>,
    terms_used: usize,
    results: Vec<Slot>,
    solves: usize,
}

/// A sum or none for each position. None is all zeros, so what is never set takes no memory.
struct Totals(Vec<[u32; 3]>);

impl Totals {
    #[inline]
    fn get(&self, position: u32) -> Option<Total> {
        let [slot, ready, hops] = self.0[position as usize];
        Some(Total { slot: slot.checked_sub(1)?, ready, hops })
    }

    #[inline]
    fn set(&mut self, position: u32, total: Option<Total>) {
        let stored = |Total { slot, ready, hops }| [slot.wrapping_add(1), ready, hops];
        self.0[position as usize] = total.map_or([0; 3], stored);
    }
}

impl<'a> Solver<'a> {
    /// For about `solves` solves, which share their rounds.
    pub(crate) fn new(plan: &'a Plan, direction: Direction, solves: usize) -> Self {
        let nodes = plan.map.node_count();
        let mut recorder = Recorder::default();
        recorder.allocate(FIRST_START as usize);
        Solver {
            plan,
            direction,
            recorder,
            wanted: Vec::new(),
            needed: Vec::new(),
            visited: vec![false; plan.layout.fronts.len()],
            prices: plan.options.prices().of_sums().shared_by(solves.max(1) as f64),
            arriving: Buckets::new(nodes),
            upward: Totals(vec![[0; 3]; nodes]),
            settled: Totals(vec![[0; 3]; nodes]),
            terms: Vec::new(),
            terms_used: 0,
            results: Vec::new(),
            solves: 0,
        }
    }

    /// Slots for start values that the query will be given. They must come before any solve.
    pub(crate) fn reserve_starts(&mut self, len: usize) -> Result<Slot, Error> {
        if len >= Slot::MAX as usize {
            return Err(Error::TooLarge);
        }
        Ok(self.recorder.allocate(len))
    }

    /// Sets where the following solves are read.
    pub(crate) fn want(&mut self, vertices: Targets) -> Result<(), Error> {
        let map = &self.plan.map;
        // A zone is left from one node and reached at another, so each end takes its own side's.
        let side = self.direction.opposite();
        let wanted = match vertices {
            Targets::All => self.positions(side, 0..map.vertex_count() as u32),
            Targets::Only(vertices) => {
                map.check_vertices(vertices)?;
                self.positions(side, vertices.iter().copied())
            }
        };

        self.needed = self.fronts_above(&wanted);
        self.needed.reverse();
        self.wanted = wanted;
        Ok(())
    }

    /// Records a solve from one public vertex.
    pub(crate) fn solve_from(&mut self, vertex: u32) {
        self.solve(&[vertex], |_| Term { ready: 0, hops: 0, source: Source::Kept(ONE) });
    }

    /// Records one solve from all of `vertices` at once. Their start values are in the slots from
    /// `first` on, and are no worse than `hops` arcs.
    pub(crate) fn solve_from_all(&mut self, vertices: &[u32], first: Slot, hops: u32) {
        self.solve(vertices, |nth| Term { ready: 0, hops, source: Source::Spare(first + nth) });
    }

    /// The terms and results so far, which is what the query's memory follows.
    pub(crate) fn size(&self) -> usize {
        self.terms_used + self.results.len()
    }

    pub(crate) fn finish(self) -> Result<Query, Error> {
        let program = self.recorder.finish()?;
        Ok(Query {
            plan_id: self.plan.id,
            direction: self.direction,
            extent: self.plan.extent_with(program.hops),
            program,
            results: self.results,
            hidden_starts: 0,
            solves: self.solves,
        })
    }

    fn positions(&self, side: Direction, vertices: impl Iterator<Item = u32>) -> Vec<u32> {
        let Plan { map, layout, .. } = self.plan;
        vertices.map(|vertex| layout.position(side.start_node(map, vertex))).collect()
    }

    /// The fronts that eliminate `positions`, and all those above them, from the bottom up.
    fn fronts_above(&mut self, positions: &[u32]) -> Vec<u32> {
        let layout = &self.plan.layout;
        // Walking up from most of the map would only find all of it, in an order to be sorted.
        if positions.len() >= self.plan.map.vertex_count() {
            return (0..layout.fronts.len() as u32).collect();
        }
        let mut fronts = Vec::new();
        for &position in positions {
            // Each walk stops where an earlier one has been, so no front is passed twice.
            let mut next = Some(layout.front_of(position));
            while let Some(front) = next.filter(|&front| !self.visited[front as usize]) {
                self.visited[front as usize] = true;
                fronts.push(front);
                next = layout.parent(front);
            }
        }
        for &front in &fronts {
            self.visited[front as usize] = false;
        }
        // Fronts are numbered in postorder, so this puts children before their parents.
        fronts.sort_unstable();
        fronts
    }

    fn solve(&mut self, vertices: &[u32], start: impl Fn(u32) -> Term) {
        let positions = self.positions(self.direction, vertices.iter().copied());
        for (nth, &position) in (0..).zip(&positions) {
            self.arriving.push(position as usize, start(nth));
        }
        let reached = self.fronts_above(&positions);
        for &front in &reached {
            self.go_up(front);
        }
        for nth in 0..self.needed.len() {
            self.go_down(self.needed[nth]);
        }
        // A vertex that no path of the map reaches is the public zero, and costs nothing.
        let value = |&at: &u32| self.settled.get(at).map_or(ZERO, |total| total.slot);
        self.results.extend(self.wanted.iter().map(value));
        // The next solve must not see this one's climb. It writes `settled` before it reads it.
        for front in reached.iter().map(|&front| self.plan.layout.front(front)) {
            for pivot in 0..front.pivots {
                self.upward.set(front.position(pivot), None);
            }
        }
        self.solves += 1;
    }

    /// Sums what has arrived at each pivot from below, and passes it on. A closed front passes it
    /// straight to its boundary, since its entries already go through all its pivots.
    fn go_up(&mut self, index: u32) {
        let front = self.plan.layout.front(index);
        let prices = self.prices_in(index);
        for pivot in 0..front.pivots {
            let position = front.position(pivot);
            self.arriving.drain_into(position as usize, &mut self.terms);
            let arrived = self.sum(prices);
            self.upward.set(position, arrived);
            let first_later = if front.closed { front.pivots } else { pivot + 1 };
            for later in first_later..front.size() {
                let entry = front.entry(self.direction, pivot, later);
                if let Some(term) = self.step(arrived, entry) {
                    self.arriving.push(front.position(later) as usize, term);
                }
            }
        }
    }

    /// Settles each pivot from what is above it. In a closed front the pivots take each other's
    /// upward values, so none waits for another.
    fn go_down(&mut self, index: u32) {
        let front = self.plan.layout.front(index);
        let prices = self.prices_in(index);
        for pivot in (0..front.pivots).rev() {
            let position = front.position(pivot);
            // Other sums read this slot too, so this one must not build in it.
            if let Some(Total { slot, ready, hops }) = self.upward.get(position) {
                self.terms.push(Term { ready, hops, source: Source::Kept(slot) });
            }
            let first = if front.closed { 0 } else { pivot + 1 };
            for other in (first..front.size()).rev().filter(|&other| other != pivot) {
                let values =
                    if front.closed && other < front.pivots { &self.upward } else { &self.settled };
                let entry = front.entry(self.direction, other, pivot);
                if let Some(term) = self.step(values.get(front.position(other)), entry) {
                    self.terms.push(term);
                }
            }
            let total = self.sum(prices);
            self.settled.set(position, total);
        }
    }

    /// A value times an entry of the factor, if both are there.
    #[inline]
    fn step(&self, from: Option<Total>, entry: Slot) -> Option<Term> {
        let Total { slot, ready, hops } = from?;
        Some(Term {
            ready,
            hops: hops + self.plan.hops(entry)?,
            source: Source::Product(slot, entry),
        })
    }

    fn sum(&mut self, prices: SumPrices) -> Option<Total> {
        let is_product = |term: &Term| matches!(term.source, Source::Product(..));
        // Any other term is a start or a sum, and so is capped already.
        if self.plan.options.capped
            && self.terms.iter().all(is_product)
            && let Some(&first) = self.terms.first()
        {
            self.terms.push(Term { ready: 0, source: Source::Kept(ZERO), ..first });
        }
        self.terms_used += self.terms.len();
        self.recorder.sum(&mut self.terms, prices)
    }

    /// What one of a front's sums may spend to save a round. Without a closure, its pivots wait
    /// for one another anyway.
    fn prices_in(&self, index: u32) -> SumPrices {
        let layout = &self.plan.layout;
        let front = self.plan.layout.front(index);
        if front.closed {
            let round = self.prices.round * layout.layer_fraction(index);
            SumPrices { round, ..self.prices }.shared_by(front.pivots as f64)
        } else {
            SumPrices::IN_PAIRS
        }
    }
}
