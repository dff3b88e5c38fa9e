//! The public part of a solve: which vertices it starts from, and which it is read at.

mod solver;

use std::fmt;

use hushpath_semiring::Extent;
use hushpath_sparse::Topology;

pub(crate) use solver::Solver;

use crate::plan::Front;
use crate::program::{Program, Slot};
use crate::{Error, Plan};

/// A query's memory starts with two constants, and then any start values that it is given.
pub(crate) const ONE: Slot = 0;
pub(crate) const ZERO: Slot = 1;
pub(crate) const FIRST_START: Slot = 2;

/// The vertices whose values are wanted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Targets<'a> {
    /// Every vertex, in order.
    All,
    /// These vertices, in this order.
    Only(&'a [u32]),
}

/// Whether values spread from a source along the arcs, or from a target against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// The public part of a solve, for any number of sources at once. It can be run many times.
/// Results come source by source, each with all targets; for a backward query, target by target.
pub struct Query {
    pub(crate) plan_id: u64,
    pub(crate) direction: Direction,
    pub(crate) program: Program,
    /// Where each answer ends up.
    pub(crate) results: Vec<Slot>,
    pub(crate) hidden_starts: usize,
    /// How many passes up and down the tree it has.
    pub(crate) solves: usize,
    extent: Extent,
}

impl Direction {
    pub(crate) const BOTH: [Direction; 2] = [Direction::Forward, Direction::Backward];

    /// The node that values spread from, when they start at `vertex`.
    pub(crate) fn start_node(self, map: &Topology, vertex: u32) -> u32 {
        match self {
            Direction::Forward => vertex,
            Direction::Backward => map.arrival(vertex),
        }
    }

    pub(crate) fn opposite(self) -> Direction {
        match self {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        }
    }

    /// The factor's entry that takes a value from one row of a front to another.
    #[inline]
    pub(crate) fn entry(self, front: &Front, from: usize, to: usize) -> Slot {
        match self {
            Direction::Forward => front.slot(from, to),
            Direction::Backward => front.slot(to, from),
        }
    }
}

impl Query {
    /// The tightest extent that covers the factorisation and this query.
    pub fn extent(&self) -> Extent {
        self.extent
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Query");
        fields.field("solves", &self.solves).field("extent", &self.extent).finish_non_exhaustive()
    }
}

impl Plan {
    /// A solve from public sources. For very many, a [`table`](Self::table) bounds the memory.
    pub fn query(&self, sources: &[u32], targets: Targets) -> Result<Query, Error> {
        self.query_within(Direction::Forward, sources, targets, usize::MAX)
    }

    /// A solve from `sources` vertices that the parties do not learn. It sweeps the whole map, so
    /// for a few targets an [`Oracle`](crate::Oracle) is far cheaper.
    pub fn hidden_query(&self, sources: usize, targets: Targets) -> Result<Query, Error> {
        self.hidden_query_in(Direction::Forward, sources, targets)
    }

    /// A solve back from each of `targets`, which gives the values of the paths from `sources` to
    /// it. Its cost follows the number of targets, as a [`query`](Self::query)'s does the sources.
    pub fn backward_query(&self, targets: &[u32], sources: Targets) -> Result<Query, Error> {
        self.query_within(Direction::Backward, targets, sources, usize::MAX)
    }

    /// The same, back from `targets` vertices that the parties do not learn.
    pub fn hidden_backward_query(&self, targets: usize, sources: Targets) -> Result<Query, Error> {
        self.hidden_query_in(Direction::Backward, targets, sources)
    }

    /// A solve from the first of `starts`, up to the one that takes it past `budget` terms.
    pub(crate) fn query_within(
        &self,
        direction: Direction,
        starts: &[u32],
        wanted: Targets,
        budget: usize,
    ) -> Result<Query, Error> {
        self.map.check_vertices(starts)?;
        let mut solver = Solver::new(self, direction, starts.len());
        solver.want(wanted)?;
        for &vertex in starts {
            solver.solve_from(vertex);
            if solver.size() >= budget {
                break;
            }
        }
        solver.finish()
    }

    fn hidden_query_in(
        &self,
        direction: Direction,
        count: usize,
        wanted: Targets,
    ) -> Result<Query, Error> {
        let mut solver = Solver::new(self, direction, count);
        solver.want(wanted)?;
        let vertices: Vec<_> = (0..self.map.vertex_count() as u32).collect();
        let first_start = solver.reserve_starts(count.saturating_mul(vertices.len()))?;
        for nth in 0..count {
            solver.solve_from_all(&vertices, first_start + (nth * vertices.len()) as Slot, 0);
        }
        let query = solver.finish()?;
        Ok(Query { hidden_starts: count, extent: query.extent.with_hidden_starts(), ..query })
    }
}
