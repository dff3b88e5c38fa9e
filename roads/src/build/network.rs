//! From pieces of road and turn restrictions to vertices and arcs.
//!
//! A junction at which something must be remembered is *split*: cars pass through one of its copies,
//! which has only the arcs that their approach allows. The junction itself becomes a zone, where trips
//! start and end. So does a barrier, which has no copies. Every arc thus drives a real piece of road.

use foldhash::HashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::pieces::{self, Pieces};
use super::turns::Turns;
use super::{Extract, ExtractError, check_limit};
use crate::map::{Leg, Road, RoadMap};

/// A part of the map is a scrap if it is this many times smaller than the largest.
const SCRAP_RATIO: usize = 20;
/// Where even the largest has fewer vertices, nothing is.
const SMALLEST_NETWORK: usize = 2 * SCRAP_RATIO;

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

/// A junction, and the legs by which a car has come there, as far as they matter.
type Arrival<'a> = (u32, &'a [Leg]);

/// The extract must be sorted.
pub(super) fn connect(extract: Extract, measure: Measure) -> Result<Network, ExtractError> {
    let pieces = pieces::cut(&extract)?;
    let turns = Turns::new(&pieces, &extract.restrictions);
    let limits = extract.limits;
    drop(extract);

    let Pieces { parts, is_barrier, .. } = &pieces;
    let junctions = parts.junction_count() as u32;
    let mut is_split = vec![false; is_barrier.len()];
    for leg in turns.remembered_legs() {
        let junction = parts.ends(leg)[1] as usize;
        is_split[junction] = !is_barrier[junction];
    }

    // Copies are numbered as they are first reached, so the list grows while it is worked through.
    let mut vertices: Vec<Arrival> = (0..junctions).map(|junction| (junction, &[][..])).collect();
    let mut copies: HashMap<Arrival, u32> = HashMap::default();
    let mut arcs = Vec::new();
    let mut driven = Vec::new();
    let mut tail = 0;
    while let Some(&(junction, recent)) = vertices.get(tail as usize) {
        for leg in pieces.legs_from(junction) {
            let Some(recent) = turns.after(recent, leg) else { continue };
            let head = parts.ends(leg)[1];
            let copy = is_split[head as usize].then(|| {
                *copies.entry((head, recent)).or_insert_with(|| {
                    vertices.push((head, recent));
                    vertices.len() as u32 - 1
                })
            });
            for head in [head].into_iter().chain(copy) {
                arcs.push((tail, head));
                driven.push((tail, leg));
            }
        }
        check_limit(vertices.len(), limits.vertices, "vertices")?;
        check_limit(arcs.len(), limits.arcs, "arcs")?;
        tail += 1;
    }

    let Pieces { mut parts, is_barrier, .. } = pieces;
    parts.arcs = driven;
    parts.weighs_seconds = measure == Measure::Seconds;
    parts.copies = vertices[junctions as usize..].iter().map(|&(junction, _)| junction).collect();
    let is_zone = |vertex: u32| {
        vertex < junctions && (is_split[vertex as usize] || is_barrier[vertex as usize])
    };
    parts.is_well_connected = well_connected(vertices.len(), &arcs, is_zone);
    parts.is_well_connected.truncate(junctions as usize);
    let zones = (0..junctions).filter(|&vertex| is_zone(vertex)).collect();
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
    let mut is_within = vec![false; vertices];
    for component in components.iter().filter(|part| part.len() * SCRAP_RATIO >= largest) {
        for vertex in component {
            is_within[vertex.index()] = true;
        }
    }
    // A zone is in no component, and is judged by its neighbours.
    let mut is_reached = vec![false; vertices];
    let mut is_left = vec![false; vertices];
    for &(tail, head) in arcs {
        is_reached[head as usize] |= is_within[tail as usize];
        is_left[tail as usize] |= is_within[head as usize];
    }
    is_reached.into_iter().zip(is_left).map(|(is_reached, is_left)| is_reached && is_left).collect()
}
