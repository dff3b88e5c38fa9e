//! From what a user calls a place to its vertex, and back.

use hushpath_formats::{Cell, Graph, Point, PointError, RoadMap, Snap, VertexIds};
use hushpath_service::Plan;

use crate::failure::Failure;
use crate::progress::say;

/// For more places than this, it pays to index the map.
const FEW_PLACES: usize = 32;

/// One of a road map's ways to find the junction for a place.
type Snapper = fn(&RoadMap, Point) -> Snap;

/// The vertices of a map file or of a plan.
#[derive(Clone, Copy)]
pub struct Places<'a> {
    pub roads: Option<&'a RoadMap>,
    ids: &'a VertexIds,
    /// For messages: the file, and another way to name its vertices.
    file: &'a str,
    other_way: &'static str,
}

impl<'a> Places<'a> {
    pub fn of_graph(graph: &'a Graph, file: &'a str, may_have_names: bool) -> Self {
        let other_way = if may_have_names { ", or ask by name with --vertex-names" } else { "" };
        Places { roads: graph.roads(), ids: graph.ids(), file, other_way }
    }

    pub fn of_plan(plan: &'a Plan, file: &'a str) -> Self {
        Places { roads: plan.roads(), ids: plan.ids(), file, other_way: "" }
    }

    pub fn file(self) -> &'a str {
        self.file
    }

    /// How many vertices users know of. They come first, and the copies of junctions after them.
    pub fn count(self) -> usize {
        self.roads.map_or(self.ids.len(), RoadMap::mapped_junction_count)
    }

    pub fn is_listed(self, vertex: u32) -> bool {
        (vertex as usize) < self.count()
    }

    /// A vertex's id. A copy of a junction goes by that of the junction.
    pub fn cell(self, vertex: u32) -> Cell<'a> {
        Cell::Id(self.ids.id(self.listed(vertex)))
    }

    /// The vertices that a repeatable flag names, or `None` if it was not given.
    pub fn all_of(self, flag: &'static str, texts: &[String]) -> Result<Option<Vec<u32>>, Failure> {
        let snap = if texts.len() <= FEW_PLACES { RoadMap::snap_once } else { RoadMap::snap };
        let vertices = texts.iter().map(|text| self.require(flag, text, snap));
        (!texts.is_empty()).then(|| vertices.collect()).transpose()
    }

    pub fn of_flag(self, flag: &'static str, text: &str) -> Result<u32, Failure> {
        self.require(flag, text, RoadMap::snap_once)
    }

    /// The vertex for one of many texts in a file.
    pub fn find(self, text: &str) -> Option<u32> {
        self.find_with(text, RoadMap::snap)
    }

    fn require(self, flag: &'static str, text: &str, snap: Snapper) -> Result<u32, Failure> {
        self.find_with(text, snap).ok_or_else(|| {
            let other_way = match (self.roads, text.parse::<Point>()) {
                (Some(_), Err(PointError::OutOfRange)) => {
                    ", or LON,LAT with a longitude from -180 to 180 and a latitude from -90 to 90"
                }
                (Some(_), _) => ", or a place as LON,LAT",
                (None, Ok(_)) => "; LON,LAT needs a map from OpenStreetMap",
                (None, Err(_)) => self.other_way,
            };
            let example = self.ids.iter().next().map(|first| first.to_string()).unwrap_or_default();
            let file = self.file.to_owned();
            Failure::UnknownVertex { flag, id: text.to_owned(), file, example, other_way }
        })
    }

    /// The vertex with this id, or on a road map the one for a place or for any node of a road.
    fn find_with(self, text: &str, snap: Snapper) -> Option<u32> {
        if let Some(vertex) = self.ids.index_of(text) {
            return Some(self.listed(vertex));
        }
        let roads = self.roads?;
        if let Ok(point) = text.parse() {
            let snap = snap(roads, point);
            if let Some(warning) = snap.warning(point) {
                say("warning", warning);
            }
            return Some(snap.vertex);
        }
        let snap = snap(roads, roads.find_node(text.parse().ok()?)?.point);
        let stand_in = self.ids.id(snap.vertex);
        let metres = snap.metres;
        say(
            "warning",
            format_args!("node {text} is no junction, so {stand_in} stands in, {metres:.0} m away"),
        );
        Some(snap.vertex)
    }

    fn listed(self, vertex: u32) -> u32 {
        self.roads.map_or(vertex, |roads| roads.junction(vertex))
    }
}
