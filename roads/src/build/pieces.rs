//! Cutting ways into pieces between junctions.

use std::ops::Range;

use super::extract::Extract;
use super::interpolate::Interpolator;
use super::{ExtractError, Measure, check_limit};
use crate::map::{Leg, Parts, Piece};
use crate::profile::{Obstacle, WayProfile};

/// The part of a piece at either end of a trip knows nothing of traffic, so pieces are kept short.
pub(super) const LONGEST_PIECE_METRES: f64 = 100.0;
const NO_JUNCTION: u32 = u32::MAX;

/// A road map before it has arcs.
pub(super) struct Pieces {
    pub parts: Parts,
    /// For each junction.
    pub obstacles: Vec<Option<Obstacle>>,
    /// For each way.
    pub profiles: Vec<WayProfile>,
    /// For each of the last junctions, the two nodes that it lies between.
    pub interpolated: Vec<[i64; 2]>,
    /// Every leg that can be driven, with the junction that it starts from, in their order.
    departures: Vec<(u32, Leg)>,
}

impl Pieces {
    pub fn is_barrier(&self, junction: u32) -> bool {
        matches!(self.obstacles[junction as usize], Some(Obstacle::Barrier))
    }

    pub fn is_private(&self, leg: Leg) -> bool {
        let way = self.parts.pieces[leg.piece as usize].way;
        let beyond = self.obstacles[self.parts.ends(leg)[0] as usize];
        self.profiles[way as usize].is_private[usize::from(leg.is_reversed)]
            || matches!(beyond, Some(Obstacle::PrivateGate))
    }

    pub fn legs_from(&self, junction: u32) -> impl Iterator<Item = Leg> {
        let first = self.departures.partition_point(|&(from, _)| from < junction);
        let onward = self.departures[first..].iter();
        onward.take_while(move |&&(from, _)| from == junction).map(|&(_, leg)| leg)
    }
}

/// The consecutive nodes of one way that the extract has. A border can cut a way into several.
struct Run {
    way: u32,
    /// Among the steps.
    steps: Range<usize>,
}

/// A node of a run, as its place in the extract, and the metres from the node before.
#[derive(Clone, Copy)]
struct Step {
    node: usize,
    metres: f64,
}

/// The extract must be sorted. Pieces come in the order of the ways, and along each.
pub(super) fn cut(extract: &mut Extract, measure: Measure) -> Result<Pieces, ExtractError> {
    let mapped = extract.nodes.len();
    let mut interpolator = Interpolator::new(mapped, measure);
    let (runs, steps) = find_runs(extract, &mut interpolator)?;
    if runs.is_empty() {
        return Err(ExtractError::NoRoads);
    }
    check_limit(steps.len(), extract.limits.arcs, "arcs")?;
    let mut is_junction = choose_junctions(extract, measure, &runs, &steps);
    is_junction[mapped..].fill(true);

    let mut parts = Parts::default();
    let mut junctions = vec![NO_JUNCTION; extract.nodes.len()];
    for node in (0..extract.nodes.len()).filter(|&node| is_junction[node]) {
        junctions[node] = parts.nodes.len() as u32;
        parts.nodes.push(extract.nodes[node]);
    }
    let obstacles: Vec<_> = parts.nodes.iter().map(|node| extract.obstacle(node)).collect();
    parts.is_well_connected = vec![true; obstacles.len()];
    parts.texts = [String::new()].into_iter().chain(extract.texts.iter().cloned()).collect();
    parts.ways = extract.ways.iter().map(|way| way.way).collect();

    for run in &runs {
        let steps = &steps[run.steps.clone()];
        add_pieces(&mut parts, extract, &junctions, run.way, steps);
        // A crossing's time tells its speed only if the extract has all of it.
        let way = &extract.ways[run.way as usize];
        let mapped_steps = || steps.iter().filter(|step| step.node < mapped).count();
        if let Some(seconds) = way.profile.seconds.filter(|_| mapped_steps() == way.nodes.len()) {
            let metres: f64 = steps.iter().map(|step| step.metres).sum();
            let speeds = parts.ways[run.way as usize].metres_per_hour.iter_mut();
            for speed in speeds.filter(|speed| **speed > 0) {
                *speed = ((metres / seconds * 3600.0).round() as u32).max(1);
            }
        }
    }
    Ok(Pieces {
        departures: departures(&parts),
        parts,
        obstacles,
        profiles: extract.ways.iter().map(|way| way.profile).collect(),
        interpolated: interpolator.into_gaps(),
    })
}

fn find_runs(
    extract: &mut Extract,
    interpolator: &mut Interpolator,
) -> Result<(Vec<Run>, Vec<Step>), ExtractError> {
    let mapped = extract.nodes.len();
    let mut runs = Vec::new();
    let mut steps: Vec<Step> = Vec::new();
    for way in 0..extract.ways.len() {
        let find = |id: &i64| extract.nodes[..mapped].binary_search_by_key(id, |node| node.id).ok();
        let places: Vec<_> = extract.ways[way].nodes.iter().map(find).collect();
        for run in places.split(Option::is_none).filter(|run| run.len() > 1) {
            let start = steps.len();
            for &node in run.iter().flatten() {
                let Some(&Step { node: mut before, .. }) = steps[start..].last() else {
                    steps.push(Step { node, metres: 0.0 });
                    continue;
                };
                for next in interpolator.between(extract, [before, node])?.chain([node]) {
                    let metres = extract.nodes[next].point.metres_to(extract.nodes[before].point);
                    steps.push(Step { node: next, metres });
                    before = next;
                }
            }
            runs.push(Run { way: way as u32, steps: start..steps.len() });
        }
    }
    Ok((runs, steps))
}

/// For each node of the extract, whether it becomes a vertex.
fn choose_junctions(
    extract: &Extract,
    measure: Measure,
    runs: &[Run],
    steps: &[Step],
) -> Vec<bool> {
    let mut is_used = vec![false; extract.nodes.len()];
    let mut is_junction = is_used.clone();
    for &Step { node, .. } in steps {
        // A delay lies at the end of a piece, so that a place is clearly before it or after it.
        is_junction[node] |= match extract.obstacle(&extract.nodes[node]) {
            Some(Obstacle::Barrier) => true,
            Some(_) if measure == Measure::Seconds => true,
            _ => is_used[node],
        };
        is_used[node] = true;
    }
    for run in runs {
        let steps = &steps[run.steps.clone()];
        is_junction[steps[0].node] = true;
        is_junction[steps[steps.len() - 1].node] = true;
        let mut since_junction = 0.0;
        for pair in steps.windows(2) {
            let [here, next] = [pair[0], pair[1]];
            if is_junction[here.node] || since_junction + next.metres > LONGEST_PIECE_METRES {
                is_junction[here.node] = true;
                since_junction = 0.0;
            }
            since_junction += next.metres;
        }
    }
    is_junction
}

fn add_pieces(parts: &mut Parts, extract: &Extract, junctions: &[u32], way: u32, steps: &[Step]) {
    let mut start = junctions[steps[0].node];
    let mut first_inner = parts.nodes.len() as u32;
    let mut metres = 0.0;
    for step in &steps[1..] {
        metres += step.metres;
        let end = junctions[step.node];
        if end == NO_JUNCTION {
            parts.nodes.push(extract.nodes[step.node]);
            continue;
        }
        let inner_nodes = first_inner..parts.nodes.len() as u32;
        first_inner = inner_nodes.end;
        let decimetres = (metres * 10.0).round() as u32;
        parts.pieces.push(Piece { way, ends: [start, end], inner_nodes, decimetres });
        start = end;
        metres = 0.0;
    }
}

fn departures(parts: &Parts) -> Vec<(u32, Leg)> {
    let mut departures: Vec<_> = parts.legs().map(|leg| (parts.ends(leg)[0], leg)).collect();
    departures.sort_unstable();
    departures
}
