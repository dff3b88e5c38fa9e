//! The public part of a solve: which vertices it starts from, and which it is read at.

mod recorded;
mod solver;
mod targets;

pub use recorded::Query;
pub(crate) use recorded::{FIRST_START, ONE};
pub(crate) use solver::Solver;
pub use targets::Targets;

use crate::direction::Direction;
use crate::program::Slot;
use crate::{Error, Plan};

impl Plan {
    /// A solve from public sources. For very many, a [`table`](Self::table) bounds the memory.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or the solve needs over 2^32 values.
    pub fn query(&self, sources: &[u32], targets: Targets) -> Result<Query, Error> {
        self.query_within(Direction::Forward, sources, targets, usize::MAX)
    }

    /// A solve from `sources` vertices that the parties do not learn. It sweeps the whole map, so
    /// for a few targets an [`Oracle`](crate::Oracle) is far cheaper.
    ///
    /// # Errors
    /// If a listed end is no vertex, or the solve needs over 2^32 values.
    pub fn hidden_query(&self, sources: usize, targets: Targets) -> Result<Query, Error> {
        self.hidden_query_in(Direction::Forward, sources, targets)
    }

    /// A solve back from each of `targets`, which gives the values of the paths from `sources` to
    /// it. Its cost follows the number of targets, as a [`query`](Self::query)'s does the sources.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or the solve needs over 2^32 values.
    pub fn backward_query(&self, targets: &[u32], sources: Targets) -> Result<Query, Error> {
        self.query_within(Direction::Backward, targets, sources, usize::MAX)
    }

    /// The same, back from `targets` vertices that the parties do not learn.
    ///
    /// # Errors
    /// If a listed end is no vertex, or the solve needs over 2^32 values.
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
            // Checked after the solve, so that every batch has at least one.
            if solver.size() >= budget {
                break;
            }
        }
        solver.finish()
    }

    pub(crate) fn hidden_query_in(
        &self,
        direction: Direction,
        count: usize,
        wanted: Targets,
    ) -> Result<Query, Error> {
        let mut solver = Solver::new(self, direction, count);
        solver.want(wanted)?;
        // A hidden solve starts from every vertex. Secret flags put the semiring's one at the true
        // start and its zero elsewhere, so the program is the same whichever that is.
        let vertices: Vec<_> = (0..self.map.vertex_count() as u32).collect();
        let first_start = solver.reserve_starts(count.saturating_mul(vertices.len()))?;
        for nth in 0..count {
            solver.solve_from_all(&vertices, first_start + (nth * vertices.len()) as Slot, 0);
        }
        let query = solver.finish()?;
        Ok(Query { hidden_starts: count, extent: query.extent.with_hidden_starts(), ..query })
    }
}
