//! From pieces of road and turn restrictions to vertices and arcs.
//!
//! A junction at which something must be remembered is *split*: cars pass through one of its copies,
//! which has only the arcs that their approach allows. The junction itself becomes a zone, where trips
//! start and end. So does a barrier, which has no copies. Every arc thus drives a real piece of road.

use foldhash::HashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::pieces::Pieces;
use super::turns::Turns;
use crate::roads::{Leg, Parts};
use crate::{Cause, limits};

/// A part of the map is a scrap if it is this many times smaller than the largest.
const SCRAP_RATIO: usize = 20;
/// Where even the largest has fewer vertices, nothing is.
const SMALLEST_NETWORK: usize = 2 * SCRAP_RATIO;

pub(super) struct Network {
    pub parts: Parts,
    pub arcs: Vec<(u32, u32)>,
    pub zones: Vec<u32>,
}

/// A junction, and the legs by which a car has come there, as far as they matter.
type Arrival<'a> = (u32, &'a [Leg]);

pub(super) fn connect(pieces: Pieces, turns: &Turns) -> Result<Network, Cause> {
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
        limits::VERTICES.check(vertices.len() as u64)?;
        limits::ARCS.check(arcs.len() as u64)?;
        tail += 1;
    }

    let Pieces { mut parts, is_barrier, .. } = pieces;
    parts.arcs = driven;
    parts.copies = vertices[junctions as usize..].iter().map(|&(junction, _)| junction).collect();
    let is_zone = |vertex: u32| {
        vertex < junctions && (is_split[vertex as usize] || is_barrier[vertex as usize])
    };
    parts.is_well_connected = well_connected(vertices.len(), &arcs, is_zone);
    parts.is_well_connected.truncate(junctions as usize);
    Ok(Network { parts, arcs, zones: (0..junctions).filter(|&vertex| is_zone(vertex)).collect() })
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
