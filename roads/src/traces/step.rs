//! From the places of the last samples to those of the next. Since the cost of a way adds up along
//! it, one search from all of the former finds the best way to each of the latter.

use std::ops::Range;

use super::model::Model;
use super::search::{Label, Search};
use super::streets::{Foot, Streets, distance};
use super::trips::Sample;
use crate::map::Leg;

/// This is 200 km/h.
const MOST_METRES_PER_SECOND: f64 = 55.0;

/// The best explanation of the samples so far that ends at one place.
#[derive(Clone)]
pub(super) struct State {
    pub leg: Leg,
    /// From the start of the leg.
    pub metres: f64,
    pub cost: f64,
    pub column: usize,
    pub previous: Option<usize>,
    /// The legs since the previous state, the last first.
    pub entered: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub metres: f64,
    pub cost: f64,
    pub previous: Option<usize>,
    /// The label of the leg before, unless the vehicle has stayed on its leg.
    pub label: Option<usize>,
}

/// The work on one sample.
pub(super) struct Step<'a> {
    pub streets: &'a Streets,
    pub model: Model,
    pub feet: &'a [Foot],
    pub arrivals: &'a mut [[Option<Arrival>; 2]],
    pub best: f64,
}

impl Step<'_> {
    pub fn start_anywhere(&mut self) {
        for leg in self.feet.iter().flat_map(|foot| Leg::both(foot.piece)) {
            if self.streets.lane(leg).is_drivable {
                let start = Arrival { metres: 0.0, cost: 0.0, previous: None, label: None };
                self.arrive(leg, start, f64::INFINITY);
            }
        }
    }

    /// Finds the ways to the last of `samples` from the states from `oldest` on.
    pub fn follow(
        &mut self,
        states: &[State],
        oldest: usize,
        samples: &[Sample],
        search: &mut Search,
    ) {
        let (streets, model) = (self.streets, self.model);
        let column = samples.len() - 1;
        let sample = samples[column];
        let drive_to_end = |mut label: Label, from_metres: f64, search: &mut Search| {
            let lane = streets.lane(label.leg);
            label.cost += (lane.metres - from_metres) * lane.price * model.per_metre;
            label.spare_metres -= lane.metres - from_metres;
            let ahead = distance(lane.end, sample.position);
            if ahead <= label.spare_metres + model.radius {
                search.offer(label, label.cost + ahead * model.per_metre);
            }
        };

        search.restart();
        for (origin, state) in states.iter().enumerate().skip(oldest) {
            let before = samples[state.column];
            let cost = state.cost + (column - state.column - 1) as f64 * Model::SKIP;
            let possible = MOST_METRES_PER_SECOND * (sample.seconds - before.last_seconds);
            // Without this bound, a fix that no road leads to would have the whole town searched.
            let plausible = 3.0 * distance(before.position, sample.position) + 500.0;
            let spare_metres = possible.min(plausible) + model.radius;
            let staying =
                Arrival { metres: state.metres, cost, previous: Some(origin), label: None };
            self.arrive(state.leg, staying, spare_metres);
            let label = Label { leg: state.leg, cost, spare_metres, origin, parent: None };
            drive_to_end(label, state.metres, search);
        }
        while let Some((number, label)) = search.settle(self.best + Model::BEAM) {
            for &leg in streets.after(label.leg) {
                let cost =
                    label.cost + if leg == label.leg.reversed() { Model::U_TURN } else { 0.0 };
                let entering = Arrival {
                    metres: 0.0,
                    cost,
                    previous: Some(label.origin),
                    label: Some(number),
                };
                self.arrive(leg, entering, label.spare_metres);
                drive_to_end(Label { leg, cost, parent: Some(number), ..label }, 0.0, search);
            }
        }
    }

    /// Goes on from a place on `leg` to the sample's foot there, if it has one.
    fn arrive(&mut self, leg: Leg, from: Arrival, spare_metres: f64) {
        let Ok(place) = self.feet.binary_search_by_key(&leg.piece, |foot| foot.piece) else {
            return;
        };
        let (foot, lane) = (self.feet[place], self.streets.lane(leg));
        let foot_metres = if leg.is_reversed { lane.metres - foot.metres } else { foot.metres };
        // No vehicle backs up: a fix that lies behind it is that much further off.
        let metres = foot_metres.clamp(0.0, lane.metres).max(from.metres);
        let squared_miss = foot.squared_distance + (metres - foot_metres).powi(2);
        let driven = if from.previous.is_some() { metres - from.metres } else { 0.0 };
        let cost = from.cost
            + driven * lane.price * self.model.per_metre
            + squared_miss * self.model.per_square_metre;
        let is_possible = driven <= spare_metres && squared_miss <= self.model.radius.powi(2);
        let known = &mut self.arrivals[place][usize::from(leg.is_reversed)];
        if is_possible && known.is_none_or(|known| cost < known.cost) {
            *known = Some(Arrival { metres, cost, ..from });
            self.best = self.best.min(cost);
        }
    }
}
