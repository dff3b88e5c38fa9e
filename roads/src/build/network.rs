//! The finished graph, with all that its map must know.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::pieces::{self, Pieces};
use super::turns::Turns;
use super::{Extract, ExtractError, delays, graph};
use crate::map::{Details, Edition, Road, RoadMap};
use crate::search::Neighbours;

/// A part of the map is a scrap if it has fewer vertices than this, and than this share of the largest.
const SMALLEST_ISLAND: usize = 1000;
const SCRAP_RATIO: usize = 4;
/// Where even the largest has fewer vertices, nothing is.
const SMALLEST_NETWORK: usize = 40;

/// The graph that a car can drive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Network {
    /// Where its vertices and arcs lie.
    pub roads: RoadMap,
    /// Each arc's tail and head.
    pub arcs: Vec<(u32, u32)>,
    /// The vertices where a path may start or end, but which it must not pass through, ascending.
    pub zones: Vec<u32>,
}

/// What the weights of a network's arcs stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Measure {
    /// Travel times.
    Seconds,
    /// Lengths.
    Metres,
    /// Each arc counts as one.
    One,
}

impl Measure {
    /// The weight of a road when nothing is known of traffic.
    pub fn of(self, road: Road) -> f64 {
        match self {
            Measure::Seconds => road.usual_seconds(),
            Measure::Metres => f64::from(road.decimetres()) / 10.0,
            Measure::One => 1.0,
        }
    }
}

/// The extract must be sorted.
pub(super) fn connect(mut extract: Extract, measure: Measure) -> Result<Network, ExtractError> {
    let pieces = pieces::cut(&mut extract, measure)?;
    let weighs_seconds = measure == Measure::Seconds;
    let turns = Turns::new(&pieces, &extract.restrictions, weighs_seconds);
    let limits = extract.limits;
    drop(extract);
    let graph = graph::build(&pieces, &turns, measure, limits)?;
    let delays = if weighs_seconds { delays::of_pieces(&pieces) } else { Vec::new() };

    let Pieces { mut parts, profiles, interpolated, .. } = pieces;
    let driveways = (0..).zip(profiles).filter(|(_, profile)| profile.is_driveway);
    let driveways = driveways.map(|(way, _)| way).collect();
    let anchors = graph.anchors;
    parts.edition = Edition::Second(Details { measure, delays, interpolated, anchors, driveways });
    parts.arcs = graph.arcs.iter().map(|arc| (arc.tail, arc.leg)).collect();
    parts.copies = graph.copies;

    let arcs: Vec<_> = graph.arcs.iter().map(|arc| (arc.tail, arc.head)).collect();
    let junctions = parts.junction_count();
    let is_zone = |vertex: u32| graph.is_zone.get(vertex as usize) == Some(&true);
    parts.is_well_connected = well_connected(junctions + parts.copies.len(), &arcs, is_zone);
    parts.is_well_connected.truncate(junctions);
    let zones = (0..junctions as u32).filter(|&vertex| is_zone(vertex)).collect();
    Ok(Network { roads: RoadMap::new(parts), arcs, zones })
}

/// For each vertex, whether it has a way to and from a large strongly connected part of the map.
fn well_connected(
    vertices: usize,
    arcs: &[(u32, u32)],
    is_zone: impl Fn(u32) -> bool,
) -> Vec<bool> {
    let through = arcs.iter().filter(|&&(tail, head)| !is_zone(tail) && !is_zone(head));
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(through));
    let largest = components.iter().map(Vec::len).max().unwrap_or(0);
    if largest < SMALLEST_NETWORK {
        return vec![true; vertices];
    }
    let least = SMALLEST_ISLAND.min(largest / SCRAP_RATIO);
    let large = components.iter().filter(|part| part.len() >= least);
    let roots: Vec<_> = large.map(|part| part[0].index() as u32).collect();
    let [is_reached, is_left] = [Neighbours::ahead, Neighbours::behind]
        .map(|new| new(vertices, arcs).spread(roots.iter().copied(), |vertex| !is_zone(vertex)));
    is_reached.into_iter().zip(is_left).map(|(is_reached, is_left)| is_reached && is_left).collect()
}
