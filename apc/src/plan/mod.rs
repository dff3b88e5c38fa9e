//! The public step: from a map to a program that factorises it.

mod agenda;
mod elimination;
mod layout;
mod links;
mod options;
mod ordering;
mod parts;
mod prices;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use hushpath_semiring::Extent;
use hushpath_separator::{Fronts, Order};
use hushpath_sparse::Topology;

pub(crate) use layout::{Front, Layout};
pub use options::PlanOptions;
pub(crate) use ordering::adjacency;
pub(crate) use prices::Prices;

use crate::Error;
use crate::program::{Program, Slot};

/// Everything public about factorising one map. It reads no weights, and serves any semiring.
///
/// Planning is deterministic: the same map and options give every party the same plan.
pub struct Plan {
    pub(crate) id: u64,
    pub(crate) map: Topology,
    pub(crate) options: PlanOptions,
    pub(crate) layout: Layout,
    /// Starts with the factor's slots and then the links' values.
    pub(crate) program: Program,
    /// The hop bound of each of the factor's slots, or 0 where the structure leaves it empty.
    pub(crate) entry_hops: Vec<u32>,
}

impl Plan {
    /// Plans with the default [`PlanOptions`].
    ///
    /// # Errors
    /// As for [`PlanOptions::plan`].
    pub fn new(map: Topology) -> Result<Plan, Error> {
        PlanOptions::new().plan(map)
    }

    /// The map that was planned.
    pub fn topology(&self) -> &Topology {
        &self.map
    }

    /// The elimination order of the map's nodes. With the options, it is all that needs storing.
    pub fn order(&self) -> &Order {
        self.layout.order()
    }

    /// An extent that covers every query, hidden ends included. A query's own is tighter.
    pub fn extent(&self) -> Extent {
        self.map_extent().with_hidden_ends()
    }

    fn build(map: Topology, mut options: PlanOptions) -> Result<Plan, Error> {
        static PLANS: AtomicU64 = AtomicU64::new(0);
        let graph = ordering::adjacency(&map)?;
        let fronts = Fronts::of(ordering::choose(&map, &graph, &mut options)?.tree);
        drop(graph);
        let layout = Layout::new(fronts, map.is_symmetric(), &options)?;
        let (program, entry_hops) = parts::record(&map, &layout, options.capped)?;
        Ok(Plan {
            id: PLANS.fetch_add(1, Ordering::Relaxed),
            map,
            options,
            layout,
            program,
            entry_hops,
        })
    }

    /// The extent of the factorisation and of a later program whose bound is `hops`.
    pub(crate) fn extent_with(&self, hops: u32) -> Extent {
        self.map_extent().with_hops(self.program.hops.max(hops).into())
    }

    /// An extent that covers every query from public sources.
    pub(crate) fn map_extent(&self) -> Extent {
        let extent = self.map.extent();
        if self.options.capped { extent.capped() } else { extent }
    }

    /// Whether every front keeps its closure, which rows are built from.
    pub(crate) fn serves_many(&self) -> bool {
        self.options.usage == options::Usage::ManyQueries
    }

    pub(crate) fn factor_slots(&self) -> usize {
        self.entry_hops.len()
    }

    #[inline]
    pub(crate) fn hops(&self, entry: Slot) -> Option<u32> {
        Some(self.entry_hops[entry as usize]).filter(|&hops| hops > 0)
    }
}

impl PlanOptions {
    /// Makes the plan.
    ///
    /// # Errors
    /// As for [`choose_order`](Self::choose_order), and if the program needs over 2^32 values.
    pub fn plan(self, map: Topology) -> Result<Plan, Error> {
        Plan::build(map, self)
    }

    /// Only chooses the order, and checks it against the limit.
    ///
    /// # Errors
    /// [`Error::TooCostly`] if the best order is over the limit. Also if the given order or vertex
    /// does not fit the map, or an ordering library fails.
    pub fn choose_order(mut self, map: &Topology) -> Result<Order, Error> {
        Ok(ordering::choose(map, &ordering::adjacency(map)?, &mut self)?.order)
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("vertices", &self.map.vertex_count())
            .field("fronts", &self.layout.fronts.len())
            .field("factor_slots", &self.entry_hops.len())
            .field("slots", &self.program.slots)
            .field("hops", &self.program.hops)
            .finish_non_exhaustive()
    }
}
