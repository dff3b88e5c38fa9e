//! Routes as tables or as lines.

use hushpath_apc::Route;
use hushpath_formats::{Cell, Fixed, Graph};
use hushpath_roads::Drive;

use super::{Output, geojson};
use crate::ends::Ends;
use crate::failure::Failure;
use crate::places::Places;
use crate::progress::warning;

/// The best way of one pair.
pub enum Way<'a> {
    Route(Route),
    /// On a road map, with its sum of weights.
    Drive(u64, Drive<'a>),
}

impl Output {
    /// Writes each way's vertices, each with the whole way's length. With a graph to ask, a row also
    /// has the id of the arc that leaves its vertex.
    ///
    /// In a list, every row has its pair's ends, and a pair without a way has one row with no vertex.
    /// A lone pair without one has no rows.
    pub fn routes(
        &self,
        places: Places,
        [sources, targets]: [&Ends; 2],
        ways: Vec<Option<Way>>,
        is_list: bool,
        decimals: u32,
        graph: Option<&Graph>,
    ) -> Result<(), Failure> {
        if !is_list && ways.iter().any(Option::is_none) {
            warning!("no route leads from the source to the target");
        }
        let pairs = sources.vertices.iter().zip(&targets.vertices).map(|(&from, &to)| [from, to]);
        let ways = pairs.zip(ways).filter(|(_, way)| is_list || way.is_some());
        if let Some(roads) = self.drawn_on(places) {
            return self.draw(ways.map(|(ends, way)| match way {
                Some(Way::Drive(weight, drive)) => {
                    geojson::route(roads, ends, weight, &drive, decimals)
                }
                _ => geojson::no_route(roads, ends),
            }));
        }
        let columns = if is_list { 0 } else { 2 }..4 + usize::from(graph.is_some());
        let header = ["source", "target", "vertex", "route_length", "arc"];
        self.table(&header[columns.clone()], |rows| {
            for (ends, way) in ways {
                let [source, target] = ends.map(|end| places.cell(end));
                let mut row = |vertex: Cell, length: Cell, arc: Cell| {
                    rows.row(&[source, target, vertex, length, arc][columns.clone()])
                };
                let length = |units| Cell::Number(Fixed::new(units, decimals));
                match way {
                    None => row(Cell::Empty, Cell::Infinity, Cell::Empty)?,
                    Some(Way::Route(route)) => {
                        for (step, &vertex) in route.vertices.iter().enumerate() {
                            let arc = graph.zip(route.arcs.get(step));
                            let arc = arc.map_or(Cell::Empty, |(graph, &arc)| arc_cell(graph, arc));
                            row(places.cell(vertex), length(route.length), arc)?;
                        }
                    }
                    Some(Way::Drive(weight, drive)) => {
                        for (junction, way_id) in junctions(places, ends[0], &drive) {
                            let way_id = way_id.map(|id| id.to_string());
                            let arc = way_id.as_deref().map_or(Cell::Empty, Cell::Word);
                            row(places.cell(junction), length(weight), arc)?;
                        }
                    }
                }
            }
            Ok(())
        })
    }
}

/// The junctions of all roads that are driven wholly or in part, each with the way that leaves it.
/// Where none is a node of the map, `source` stands in.
fn junctions(places: Places, source: u32, drive: &Drive) -> Vec<(u32, Option<i64>)> {
    let roads = drive.portions().iter().map(|portion| portion.road());
    let last = roads.clone().next_back().map(|road| (road.ends()[1], None));
    let all = roads.map(|road| (road.ends()[0], Some(road.way_id()))).chain(last);
    let listed: Vec<_> = all.filter(|&(junction, _)| places.is_listed(junction)).collect();
    if listed.is_empty() { vec![(source, None)] } else { listed }
}

/// The file's own id for an arc.
pub fn arc_cell(graph: &Graph, arc: u32) -> Cell<'_> {
    graph.arc_id(arc as usize).filter(|id| !id.is_empty()).map_or(Cell::Empty, Cell::Word)
}
