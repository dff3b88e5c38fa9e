//! Recording a solve: up the elimination tree from the sources, then down to the targets.

use std::fmt;

use hushpath_semiring::Extent;

use crate::program::{Buckets, Program, Recorder, Slot, Source, Term, Total};
use crate::{Error, Plan};

/// A query's memory starts with these two constants, and then each hidden source's start values.
pub(crate) const ONE: Slot = 0;
pub(crate) const ZERO: Slot = 1;

/// The vertices whose values are wanted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Targets<'a> {
    /// Every vertex, in order.
    All,
    /// These vertices, in this order.
    Only(&'a [u32]),
}

/// The public part of a solve, for any number of sources at once. It can be run many times.
/// Results come source by source, each with all targets.
pub struct Query {
    pub(crate) plan_id: u64,
    pub(crate) program: Program,
    /// Where each answer ends up, source by source.
    pub(crate) results: Vec<Slot>,
    pub(crate) hidden_sources: usize,
    sources: usize,
    extent: Extent,
}

impl Query {
    /// The tightest extent that covers the factorisation and this query.
    pub fn extent(&self) -> Extent {
        self.extent
    }

    /// The number of sources.
    pub(crate) fn source_count(&self) -> usize {
        self.sources
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Query");
        fields.field("sources", &self.sources).field("extent", &self.extent).finish_non_exhaustive()
    }
}

impl Plan {
    /// A solve from public sources. For very many, a [`table`](Self::table) bounds the memory.
    pub fn query(&self, sources: &[u32], targets: Targets) -> Result<Query, Error> {
        self.query_within(sources, targets, usize::MAX)
    }

    /// A solve from `sources` vertices that the parties do not learn.
    pub fn hidden_query(&self, sources: usize, targets: Targets) -> Result<Query, Error> {
        let mut solver = Solver::new(self, targets, sources)?;
        let vertices = self.map.vertex_count();
        let len = sources.checked_mul(vertices).filter(|&len| len < Slot::MAX as usize);
        let mut slots = solver.recorder.allocate(len.ok_or(Error::TooLarge)?)..;
        let all_fronts: Vec<_> = (0..self.layout.fronts.len() as u32).collect();
        for _ in 0..sources {
            (0..vertices as u32)
                .zip(&mut slots)
                .for_each(|(vertex, slot)| solver.start(vertex, Source::Spare(slot)));
            solver.solve(&all_fronts);
        }
        let query = solver.finish(sources)?;
        Ok(Query { hidden_sources: sources, extent: query.extent.with_hidden_starts(), ..query })
    }

    /// A solve from the first of `sources`, up to the one that takes it past `budget` terms.
    pub(crate) fn query_within(
        &self,
        sources: &[u32],
        targets: Targets,
        budget: usize,
    ) -> Result<Query, Error> {
        self.map.check_vertices(sources)?;
        let (mut solver, mut taken) = (Solver::new(self, targets, sources.len())?, 0);
        while taken < sources.len() && solver.terms_used + solver.results.len() < budget {
            solver.start(sources[taken], Source::Kept(ONE));
            solver.solve(&self.ancestors(sources[taken]).collect::<Vec<_>>());
            taken += 1;
        }
        solver.finish(taken)
    }

    /// The front that eliminates `node`, and those above it.
    fn ancestors(&self, node: u32) -> impl Iterator<Item = u32> {
        let own = self.layout.front_of(self.layout.position(node));
        std::iter::successors(Some(own), |&front| self.layout.parent(front))
    }
}

struct Solver<'a> {
    plan: &'a Plan,
    recorder: Recorder,
    /// The positions of the targets, and the fronts that they depend on, from the top down.
    targets: Vec<u32>,
    needed: Vec<u32>,
    /// How many comparisons of one source cost as much as a round.
    round_price: f64,
    /// By position: the terms of the way up, their sums, and the final values.
    arriving: Buckets<Term>,
    upward: Vec<Option<Total>>,
    settled: Vec<Option<Total>>,
    terms: Vec<Term>,
    terms_used: usize,
    results: Vec<Slot>,
}

impl<'a> Solver<'a> {
    fn new(plan: &'a Plan, targets: Targets, sources: usize) -> Result<Self, Error> {
        let (map, layout) = (&plan.map, &plan.layout);
        let nodes: Vec<_> = match targets {
            Targets::All => {
                (0..map.vertex_count() as u32).map(|vertex| map.arrival(vertex)).collect()
            }
            Targets::Only(vertices) => {
                map.check_vertices(vertices)?;
                vertices.iter().map(|&vertex| map.arrival(vertex)).collect()
            }
        };
        let mut is_needed = vec![matches!(targets, Targets::All); layout.fronts.len()];
        if let Targets::Only(_) = targets {
            for &node in &nodes {
                plan.ancestors(node)
                    .find(|&front| std::mem::replace(&mut is_needed[front as usize], true));
            }
        }
        let mut recorder = Recorder::default();
        recorder.allocate([ONE, ZERO].len());
        Ok(Solver {
            plan,
            recorder,
            targets: nodes.iter().map(|&node| layout.position(node)).collect(),
            needed: (0..is_needed.len() as u32)
                .rev()
                .filter(|&front| is_needed[front as usize])
                .collect(),
            round_price: plan.options.round_price() / sources.max(1) as f64,
            arriving: Buckets::new(map.node_count()),
            upward: vec![None; map.node_count()],
            settled: vec![None; map.node_count()],
            terms: Vec::new(),
            terms_used: 0,
            results: Vec::new(),
        })
    }

    fn start(&mut self, node: u32, source: Source) {
        self.arriving
            .push(self.plan.layout.position(node) as usize, Term { ready: 0, hops: 0, source });
    }

    /// Records one source, whose start values reach only `fronts` on the way up.
    fn solve(&mut self, fronts: &[u32]) {
        fronts.iter().for_each(|&front| self.go_up(front));
        (0..self.needed.len()).for_each(|nth| self.go_down(self.needed[nth]));
        let value = |&target: &u32| self.settled[target as usize].map_or(ZERO, |total| total.slot);
        self.results.extend(self.targets.iter().map(value));
        for front in fronts.iter().map(|&front| self.plan.layout.front(front)) {
            self.upward[front.first_pivot as usize..][..front.pivots].fill(None);
        }
    }

    fn go_up(&mut self, index: u32) {
        let (front, price) = (self.plan.layout.front(index), self.price(index));
        for pivot in 0..front.pivots {
            let position = front.position(pivot) as usize;
            self.arriving.drain_into(position, &mut self.terms);
            self.upward[position] = self.sum(price);
            for later in if front.closed { front.pivots } else { pivot + 1 }..front.size() {
                if let Some(term) = self.step(self.upward[position], front.slot(pivot, later)) {
                    self.arriving.push(front.position(later) as usize, term);
                }
            }
        }
    }

    fn go_down(&mut self, index: u32) {
        let (front, price) = (self.plan.layout.front(index), self.price(index));
        for pivot in (0..front.pivots).rev() {
            let position = front.position(pivot) as usize;
            if let Some(Total { slot, ready, hops }) = self.upward[position] {
                self.terms.push(Term { ready, hops, source: Source::Kept(slot) });
            }
            let first = if front.closed { 0 } else { pivot + 1 };
            for other in (first..front.size()).rev().filter(|&other| other != pivot) {
                let values =
                    if front.closed && other < front.pivots { &self.upward } else { &self.settled };
                let term =
                    self.step(values[front.position(other) as usize], front.slot(other, pivot));
                self.terms.extend(term);
            }
            self.settled[position] = self.sum(price);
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

    fn sum(&mut self, round_price: f64) -> Option<Total> {
        self.terms_used += self.terms.len();
        self.recorder.sum(&mut self.terms, round_price)
    }

    /// What one of a front's sums may spend to save a round. Without a closure, its pivots wait
    /// for one another anyway.
    fn price(&self, index: u32) -> f64 {
        let (layout, front) = (&self.plan.layout, self.plan.layout.front(index));
        if front.closed {
            self.round_price * layout.share(index) / front.pivots as f64
        } else {
            0.0
        }
    }

    fn finish(self, sources: usize) -> Result<Query, Error> {
        let program = self.recorder.finish()?;
        let extent = self.plan.extent_with(program.hops);
        Ok(Query {
            plan_id: self.plan.id,
            program,
            results: self.results,
            hidden_sources: 0,
            sources,
            extent,
        })
    }
}
