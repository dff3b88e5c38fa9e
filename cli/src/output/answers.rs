//! The tables of routes, pairs and nearest sources, which local and deployed commands share.

use hushpath_apc::{NearestSource, Route};
use hushpath_formats::{Cell, Fixed, Graph};
use hushpath_semiring::Answer;

use super::{Output, geojson};
use crate::failure::Failure;
use crate::places::Places;
use crate::progress::warning;

impl Output {
    /// Writes a route's vertices, each with the whole route's length. No route is no rows.
    /// With a graph to ask, a row also has the id of the arc that leaves its vertex.
    pub fn route(
        &self,
        places: Places,
        route: Option<&Route>,
        decimals: u32,
        graph: Option<&Graph>,
    ) -> Result<(), Failure> {
        if route.is_none() {
            warning!("no route leads from the source to the target");
        }
        if let Some(roads) = self.drawn_on(places) {
            return self.draw(route.map(|route| geojson::route(roads, route, decimals)));
        }
        let width = 2 + usize::from(graph.is_some());
        self.table(&["vertex", "route_length", "arc"][..width], |rows| {
            let Some(route) = route else { return Ok(()) };
            for step in steps(places, route, decimals, graph) {
                rows.row(&step[..width])?;
            }
            Ok(())
        })
    }

    /// Writes each pair's route in turn, with the pair's ends in every row. A pair without a route
    /// has one row, with no vertex.
    pub fn routes(
        &self,
        places: Places,
        routes: impl IntoIterator<Item = ([u32; 2], Option<Route>)>,
        decimals: u32,
        graph: Option<&Graph>,
    ) -> Result<(), Failure> {
        if let Some(roads) = self.drawn_on(places) {
            return self.draw(routes.into_iter().map(|(ends, route)| match route {
                Some(route) => geojson::route(roads, &route, decimals),
                None => geojson::no_route(roads, ends),
            }));
        }
        let width = 4 + usize::from(graph.is_some());
        self.table(&["source", "target", "vertex", "route_length", "arc"][..width], |rows| {
            for (ends, route) in routes {
                let [source, target] = ends.map(|end| places.cell(end));
                let no_route =
                    route.is_none().then_some([Cell::Empty, Cell::Infinity, Cell::Empty]);
                let steps = route.iter().flat_map(|route| steps(places, route, decimals, graph));
                for [vertex, length, arc] in steps.chain(no_route) {
                    rows.row(&[source, target, vertex, length, arc][..width])?;
                }
            }
            Ok(())
        })
    }

    /// Writes the value of each of the `targets` from one source, or else of every vertex.
    pub fn reach(
        &self,
        places: Places,
        targets: Option<&[u32]>,
        answers: &[Answer],
        decimals: u32,
    ) -> Result<(), Failure> {
        let vertex = |position| targets.map_or(position as u32, |targets| targets[position]);
        let values =
            answers.iter().enumerate().map(|(position, &answer)| (vertex(position), answer));
        let values = values.filter(|&(vertex, _)| places.is_listed(vertex));
        match (self.drawn_on(places), targets) {
            (Some(roads), None) => self.draw(geojson::area(roads, answers, decimals)),
            (Some(roads), Some(_)) => self.draw(
                values.map(|(vertex, answer)| geojson::place(roads, vertex, answer, decimals)),
            ),
            (None, _) => self.table(&["vertex", "distance"], |rows| {
                for (vertex, answer) in values {
                    let value = rows.cell(answer, decimals);
                    rows.row(&[places.cell(vertex), value])?;
                }
                Ok(())
            }),
        }
    }

    /// Writes the value of each pair.
    pub fn pairs(
        &self,
        places: Places,
        answers: impl IntoIterator<Item = ([u32; 2], Answer)>,
        decimals: u32,
    ) -> Result<(), Failure> {
        self.table(&["source", "target", "distance"], |rows| {
            for (ends, answer) in answers {
                let [source, target] = ends.map(|end| places.cell(end));
                let value = rows.cell(answer, decimals);
                rows.row(&[source, target, value])?;
            }
            Ok(())
        })
    }

    /// Writes each target with its nearest source. One that no source reaches has none.
    pub fn nearest(
        &self,
        places: Places,
        found: impl IntoIterator<Item = (u32, Option<NearestSource>)>,
        decimals: u32,
    ) -> Result<(), Failure> {
        self.table(&["source", "target", "distance"], |rows| {
            for (target, nearest) in found {
                let [source, distance] = nearest.map_or([Cell::Empty, Cell::Infinity], |nearest| {
                    [
                        places.cell(nearest.source),
                        Cell::Number(Fixed::new(nearest.distance, decimals)),
                    ]
                });
                rows.row(&[source, places.cell(target), distance])?;
            }
            Ok(())
        })
    }
}

/// For each vertex of a route: its id, the whole route's length, and the arc that leaves it.
fn steps<'a>(
    places: Places<'a>,
    route: &'a Route,
    decimals: u32,
    graph: Option<&'a Graph>,
) -> impl Iterator<Item = [Cell<'a>; 3]> {
    let length = Cell::Number(Fixed::new(route.length, decimals));
    route.vertices.iter().enumerate().map(move |(step, &vertex)| {
        let arc = graph.zip(route.arcs.get(step));
        let arc = arc.map_or(Cell::Empty, |(graph, &arc)| arc_cell(graph, arc));
        [places.cell(vertex), length, arc]
    })
}

/// The file's own id for an arc.
pub fn arc_cell(graph: &Graph, arc: u32) -> Cell<'_> {
    graph.arc_id(arc as usize).filter(|id| !id.is_empty()).map_or(Cell::Empty, Cell::Word)
}
