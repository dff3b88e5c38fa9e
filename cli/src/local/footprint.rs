//! The memory that a run will take, estimated from public sizes before any is allocated.
//!
//! The prices were fitted to the peak memory of `solve` on road maps, grids, paths and cliques.

use hushpath_abb::Security;

use super::runner::Protocol;
use crate::failure::Failure;
use crate::input::Input;
use crate::memory::describe;

const VERTEX_BYTES: f64 = 100.0;
const ARC_BYTES: f64 = 200.0;
const TARGET_BYTES: f64 = 70.0;
/// For each source and vertex of a batch, up to what the solver lets a batch take.
const BATCH_ENTRY_BYTES: f64 = 24.0;
const MOST_BATCH_BYTES: f64 = 300e6;
/// A separator of s vertices takes about s^3 comparisons and s^2 words, so this is the price of
/// the comparisons to the power 2/3.
const FILL_BYTES: f64 = 1100.0;
/// For each pair of vertices, which bounds the fill of a dense graph.
const PAIR_BYTES: f64 = 60.0;
/// Active security over passive. Shares take three times the memory, and the plan no more.
const ACTIVE_SCALE: f64 = 1.6;
/// What active parties keep for their checks. They keep more on a link with a delay, to save rounds.
const CHECK_BYTES: f64 = 300e6;
const DELAYED_CHECK_BYTES: f64 = 1e9;

/// What a command does, as far as memory goes.
#[derive(Clone, Copy)]
pub enum Work {
    /// `scale` is the method's memory over that of the default one.
    Table {
        sources: usize,
        targets: usize,
        scale: f64,
    },
    Count {
        targets: usize,
        scale: f64,
    },
    Route,
    /// From the rows of an oracle.
    ManyRoutes,
    Forest,
}

pub struct Footprint {
    allowed: f64,
    /// What is needed whatever the separators.
    fixed: f64,
    /// This work's memory over that of a solve.
    scale: f64,
    vertices: f64,
}

impl Footprint {
    /// Refuses work that does not fit even without fill.
    pub fn of(input: &Input, work: Work, protocol: &Protocol) -> Result<Self, Failure> {
        let vertex_count = input.graph.vertex_count();
        let (scale, sources, targets) = match work {
            Work::Table { sources, targets, scale } => (scale, sources, targets),
            Work::Count { targets, scale } => (scale / 2.0, 1, targets),
            Work::Route => (1.75, 1, vertex_count),
            Work::ManyRoutes => (6.0, 1, vertex_count),
            Work::Forest => (1.5, 1, 0),
        };
        let vertices = vertex_count as f64;
        let arcs = input.graph.arcs().len() as f64;
        let is_active =
            protocol.security == Security::Active && !matches!(work, Work::Count { .. });
        let shares = if is_active { ACTIVE_SCALE } else { 1.0 };
        let kept = if protocol.network.is_far() { DELAYED_CHECK_BYTES } else { CHECK_BYTES };
        let checks = if is_active { kept } else { 0.0 };
        let scale = shares * scale;
        let graph = VERTEX_BYTES * vertices + ARC_BYTES * arcs;
        let batch = BATCH_ENTRY_BYTES * vertices * sources.saturating_sub(1) as f64;
        let batch = shares * batch.min(MOST_BATCH_BYTES);
        let fixed = scale * (graph + TARGET_BYTES * targets as f64) + batch + checks;
        let footprint = Self { allowed: input.max_memory as f64, fixed, scale, vertices };
        if fixed > footprint.allowed {
            return Err(footprint.refusal(input, 0));
        }
        Ok(footprint)
    }

    /// The most comparisons of an elimination that fits. Planning stops there, before the fill
    /// is allocated.
    pub fn most_comparisons(&self) -> u64 {
        let room = (self.allowed - self.fixed) / self.scale;
        if room >= self.dense_fill() { u64::MAX } else { (room / FILL_BYTES).powf(1.5) as u64 }
    }

    pub fn refusal(&self, input: &Input, comparisons: u64) -> Failure {
        let fill = (FILL_BYTES * (comparisons as f64).powf(2.0 / 3.0)).min(self.dense_fill());
        Failure::OutOfMemory {
            file: input.name.clone(),
            needed: describe(self.fixed + self.scale * fill),
            allowed: describe(self.allowed),
        }
    }

    fn dense_fill(&self) -> f64 {
        PAIR_BYTES * self.vertices * self.vertices
    }
}
