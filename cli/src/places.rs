//! From what a user calls a place to its vertex or its point, and back.

use hushpath_formats::{Cell, Graph, Point, PointError, RoadMap, VertexIds};
use hushpath_roads::Locator;
use hushpath_service::Plan;

use crate::failure::Failure;

/// An end as a user gave it.
pub enum Named {
    Vertex(u32),
    Point {
        point: Point,
        /// For messages: the flag, or the file and its line.
        origin: String,
        /// Whether it was given as the id of a node between junctions.
        is_node: bool,
    },
}

/// The vertices of a map file or of a plan.
#[derive(Clone, Copy)]
pub struct Places<'a> {
    pub roads: Option<&'a RoadMap>,
    pub locator: Option<&'a Locator>,
    ids: &'a VertexIds,
    /// For messages: the file, and another way to name its vertices.
    file: &'a str,
    other_way: &'static str,
}

impl<'a> Places<'a> {
    pub fn of_graph(
        graph: &'a Graph,
        locator: Option<&'a Locator>,
        file: &'a str,
        may_have_names: bool,
    ) -> Self {
        let other_way = if may_have_names { ", or ask by name with --vertex-names" } else { "" };
        Places { roads: graph.roads(), locator, ids: graph.ids(), file, other_way }
    }

    pub fn of_plan(plan: &'a Plan, file: &'a str) -> Self {
        Places {
            roads: plan.roads(),
            locator: plan.locator(),
            ids: plan.ids(),
            file,
            other_way: "",
        }
    }

    pub fn file(self) -> &'a str {
        self.file
    }

    /// How many vertices users know of. They come first, and the graph's own after them.
    pub fn count(self) -> usize {
        self.roads.map_or(self.ids.len(), RoadMap::mapped_junction_count)
    }

    pub fn is_listed(self, vertex: u32) -> bool {
        (vertex as usize) < self.count()
    }

    pub fn has_id(self, text: &str) -> bool {
        self.ids.index_of(text).is_some()
    }

    /// A vertex's id. A copy of a junction goes by that of the junction.
    pub fn cell(self, vertex: u32) -> Cell<'a> {
        Cell::Id(self.ids.id(self.listed(vertex)))
    }

    /// The ends that a repeatable flag names, or `None` if it was not given.
    pub fn all_of(
        self,
        flag: &'static str,
        texts: &[String],
    ) -> Result<Option<Vec<Named>>, Failure> {
        let ends = texts.iter().map(|text| self.of_flag(flag, text));
        (!texts.is_empty()).then(|| ends.collect()).transpose()
    }

    /// The vertex with this id, or on a road map a point, or that of any node of a road.
    pub fn find(self, text: &str, origin: impl FnOnce() -> String) -> Option<Named> {
        if let Some(vertex) = self.ids.index_of(text) {
            return Some(Named::Vertex(self.listed(vertex)));
        }
        let roads = self.roads?;
        let of_node = || Some(roads.find_node(text.parse().ok()?)?.point);
        let written = text.parse().ok();
        let point = written.or_else(of_node)?;
        Some(Named::Point { point, origin: origin(), is_node: written.is_none() })
    }

    fn of_flag(self, flag: &'static str, text: &str) -> Result<Named, Failure> {
        self.find(text, || flag.to_owned()).ok_or_else(|| {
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

    fn listed(self, vertex: u32) -> u32 {
        self.roads.map_or(vertex, |roads| roads.junction(vertex))
    }
}
