//! The time that junctions take, as a public part of each leg.
//!
//! The exact time of each turn would need a vertex for each leg. Much of it can be told without:
//! a car that comes to the end of a side street must turn, and so must one that goes into it.

use super::pieces::Pieces;
use crate::map::{Delays, Leg, Road};
use crate::point::degrees_between;
use crate::profile::Obstacle;

/// A bend of fewer degrees costs nothing, and one of more costs no more.
const FREE_DEGREES: f64 = 50.0;
const SHARPEST_DEGREES: f64 = 125.0;
const SHARPEST_TURN_SECONDS: f64 = 8.0;
/// A road's direction at a junction is that of its first so many metres.
const SIGHT_METRES: f64 = 10.0;
/// For the turns that a car takes though it could go straight on: on each side of a crossing, where
/// a road is as important as any other there, and where it is not.
const CROSSING_SECONDS: [f64; 2] = [0.5, 1.5];

/// One road at a junction.
#[derive(Clone, Copy)]
struct Arm {
    /// The leg that leads away from the junction, whether or not it can be driven.
    outward: Leg,
    bearing: f64,
}

/// For each piece, along it and against it.
pub(super) fn of_pieces(pieces: &Pieces) -> Vec<[Delays; 2]> {
    let parts = &pieces.parts;
    let mut delays = vec![[Delays::default(); 2]; parts.pieces.len()];
    let all_legs = (0..parts.pieces.len() as u32).flat_map(Leg::both);
    let mut outward: Vec<_> = all_legs.map(|leg| (parts.ends(leg)[0], leg)).collect();
    outward.sort_unstable();
    for legs in outward.chunk_by(|a, b| a.0 == b.0) {
        let mut add = |leg: Leg, start: u16, end: u16| {
            let own = &mut delays[leg.piece as usize][usize::from(leg.is_reversed)];
            own.start += start;
            own.end += end;
        };
        if let Some(Obstacle::Delay(tenths)) = pieces.obstacles[legs[0].0 as usize] {
            for inward in legs.iter().map(|&(_, leg)| leg.reversed()) {
                add(inward, 0, tenths[usize::from(inward.is_reversed)]);
            }
        }
        if legs.len() > 2 {
            let arm = |&(_, leg): &(u32, Leg)| Arm {
                outward: leg,
                bearing: first_bearing(Road { parts, leg }),
            };
            let arms: Vec<_> = legs.iter().map(arm).collect();
            for (arm, seconds) in arms.iter().zip(turning_seconds(pieces, &arms)) {
                let [coming, going] = seconds.map(|seconds| (seconds * 10.0).round() as u16);
                add(arm.outward.reversed(), 0, coming);
                add(arm.outward, going, 0);
            }
        }
    }
    delays
}

/// For each arm, the time of coming from it and that of going into it. Those of a turn add up.
fn turning_seconds(pieces: &Pieces, arms: &[Arm]) -> Vec<[f64; 2]> {
    let parts = &pieces.parts;
    // Far more arms than any real junction has would only cost time.
    let all = 0..arms.len().min(16);
    let is_turn = |from: usize, to: usize| {
        from != to
            && parts.is_drivable(arms[from].outward.reversed())
            && parts.is_drivable(arms[to].outward)
    };
    let turn = |from: usize, to: usize| {
        let bend = 180.0 - degrees_between(arms[from].bearing, arms[to].bearing);
        let sharpness = (bend - FREE_DEGREES) / (SHARPEST_DEGREES - FREE_DEGREES);
        sharpness.clamp(0.0, 1.0) * SHARPEST_TURN_SECONDS
    };
    let coming = |from| least(all.clone().filter(|&to| is_turn(from, to)).map(|to| turn(from, to)));
    let coming: Vec<_> = all.clone().map(coming).collect();
    let going = |to| {
        let arrivals = all.clone().filter(|&from| is_turn(from, to));
        least(arrivals.map(|from| turn(from, to) - coming[from]))
    };

    let class = |arm: &Arm| parts.way(arm.outward).class;
    let highest = arms.iter().map(class).max();
    let at_crossing = |arm: usize| match arms.len() {
        ..=3 => 0.0,
        _ => CROSSING_SECONDS[usize::from(Some(class(&arms[arm])) < highest)],
    };
    let both = |arm: usize| [coming[arm], going(arm)].map(|least| least.max(at_crossing(arm)));
    all.clone().map(both).collect()
}

fn least(seconds: impl Iterator<Item = f64>) -> f64 {
    seconds.reduce(f64::min).unwrap_or(0.0)
}

fn first_bearing(road: Road) -> f64 {
    let mut points = road.nodes().map(|node| node.point);
    let Some(start) = points.next() else { return 0.0 };
    let mut sighted = start;
    for point in points {
        sighted = point;
        if start.metres_to(point) >= SIGHT_METRES {
            break;
        }
    }
    start.bearing_to(sighted)
}
