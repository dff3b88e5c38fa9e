//! A graph as read.

use crate::{VertexIds, Warning};

/// The weight of a closed road, written `inf` in a file.
pub const CLOSED: u64 = u64::MAX;

/// Vertices, arcs and fixed-point weights, as made by [`ReadOptions`](crate::ReadOptions).
#[derive(Clone, PartialEq, Eq)]
pub struct Graph {
    pub(crate) ids: VertexIds,
    pub(crate) arcs: Vec<(u32, u32)>,
    pub(crate) weights: Vec<u64>,
    pub(crate) decimals: u32,
    pub(crate) max_weight: u64,
    pub(crate) undirected: bool,
    pub(crate) zones: Vec<u32>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) lines: Lines,
    /// Empty unless they were asked for.
    pub(crate) arc_ids: Vec<Box<str>>,
    /// Empty if every arc was seen.
    pub(crate) unseen: Vec<bool>,
    #[cfg(feature = "osm")]
    pub(crate) roads: Option<crate::RoadMap>,
}

/// The line of each arc, or 0. Where an arc was written is no part of a graph's equality.
#[derive(Clone)]
pub(crate) struct Lines(pub(crate) Vec<u32>);

impl PartialEq for Lines {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Lines {}

impl Graph {
    /// How many vertices there are: at least one.
    pub fn vertex_count(&self) -> usize {
        self.ids.len()
    }

    /// The ids that the file gives the vertices.
    pub fn ids(&self) -> &VertexIds {
        &self.ids
    }

    /// Each arc's tail and head, counted from 0, in file order, with loops and parallel arcs.
    pub fn arcs(&self) -> &[(u32, u32)] {
        &self.arcs
    }

    /// Each arc's weight in units of 10^-[`decimals`](Self::decimals), or [`CLOSED`].
    pub fn weights(&self) -> &[u64] {
        &self.weights
    }

    /// The weight of one arc, or `None` if it is closed.
    ///
    /// # Panics
    /// If `arc` is not a position in [`arcs`](Self::arcs).
    pub fn open_weight(&self, arc: usize) -> Option<u64> {
        Some(self.weights[arc]).filter(|&units| units != CLOSED)
    }

    /// Whether the file gives an arc no value, which only
    /// [`ReadOptions::allow_unseen`](crate::ReadOptions::allow_unseen) permits. Its weight is then
    /// [`CLOSED`].
    pub fn is_unseen(&self, arc: usize) -> bool {
        self.unseen.get(arc) == Some(&true)
    }

    /// How many decimals the weights have.
    pub fn decimals(&self) -> u32 {
        self.decimals
    }

    /// The declared bound in units, or else the largest weight that is not [`CLOSED`].
    pub fn max_weight(&self) -> u64 {
        self.max_weight
    }

    /// Whether any weight is [`CLOSED`].
    pub fn has_closed_arcs(&self) -> bool {
        self.weights.contains(&CLOSED)
    }

    /// Whether every arc is declared to run both ways. Each is then stored once.
    pub fn is_undirected(&self) -> bool {
        self.undirected
    }

    /// The vertices that may start or end a path but are never passed through, ascending.
    pub fn zones(&self) -> &[u32] {
        &self.zones
    }

    /// The line of the file that an arc came from, for messages about it.
    pub fn line_of(&self, arc: usize) -> Option<u64> {
        self.lines.0.get(arc).filter(|&&line| line > 0).map(|&line| line.into())
    }

    /// The file's own id for the record that an arc came from, if
    /// [`ReadOptions::arc_ids`](crate::ReadOptions::arc_ids) asked for it.
    pub fn arc_id(&self, arc: usize) -> Option<&str> {
        self.arc_ids.get(arc).map(|id| &**id)
    }

    /// Where the vertices and arcs lie, if the graph was read from OpenStreetMap.
    #[cfg(feature = "osm")]
    pub fn roads(&self) -> Option<&crate::RoadMap> {
        self.roads.as_ref()
    }

    /// Gives some arcs these times as their weights. The bound on the weights grows to hold them.
    ///
    /// # Panics
    /// If a time is for an arc that the graph does not have.
    #[cfg(feature = "osm")]
    pub fn set_travel_times(&mut self, times: &[crate::TravelTime]) {
        for time in times {
            let units = time.units(self.decimals).map(|units| units.min(CLOSED - 1));
            self.weights[time.arc] = units.unwrap_or(CLOSED);
            self.max_weight = self.max_weight.max(units.unwrap_or(0));
        }
    }

    /// What was rounded or assumed in reading.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Leaves out the weights, which are secret.
impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Graph")
            .field("vertices", &self.vertex_count())
            .field("arcs", &self.arcs.len())
            .field("undirected", &self.undirected)
            .finish_non_exhaustive()
    }
}
