//! Viterbi's algorithm over places on the roads.

use std::ops::Range;

use super::FixCounts;
use super::model::Model;
use super::search::Search;
use super::step::{Arrival, State, Step};
use super::streets::{Foot, Streets};
use super::timing::{Drive, Mark};
use super::trips::{Accuracy, Sample};
use crate::map::Leg;

/// So many fixes in a row may be passed over. After more, the drive ends and another starts.
const MOST_SKIPPED: usize = 2;

pub(super) struct Matcher {
    search: Search,
    /// Those of all samples of the drive so far.
    states: Vec<State>,
    /// For each sample since the drive began, its states.
    columns: Vec<Range<usize>>,
    /// The legs that the states have entered.
    entered: Vec<Leg>,
    feet: Vec<Foot>,
    /// The best so far for each foot, along its piece and against it.
    arrivals: Vec<[Option<Arrival>; 2]>,
}

impl Matcher {
    pub fn new(streets: &Streets) -> Matcher {
        let (states, columns, entered, feet, arrivals) = Default::default();
        Matcher { search: Search::new(streets), states, columns, entered, feet, arrivals }
    }

    /// The drives that explain a trip. It counts the fixes that are part of none.
    pub fn drives(
        &mut self,
        streets: &Streets,
        trip: &[Sample],
        accuracy: Accuracy,
        counts: &mut FixCounts,
    ) -> Vec<Drive> {
        let model = Model::new(trip, accuracy);
        let mut drives = Vec::new();
        let mut rest = trip;
        while !rest.is_empty() {
            let chain = self.best_chain(streets, rest, model);
            let done = chain.last().map_or(1, |last| last.column + 1);
            let mut used = chain.iter().map(|state| state.column).peekable();
            for column in (0..done).filter(|column| used.next_if_eq(column).is_none()) {
                streets.find_feet(rest[column].position, model.radius, &mut self.feet);
                let count =
                    if self.feet.is_empty() { &mut counts.off_road } else { &mut counts.jumps };
                *count += rest[column].fixes;
            }
            match &chain[..] {
                [] => {}
                [_] if trip.len() > 1 => counts.jumps += rest[0].fixes,
                _ => drives.push(self.drive_along(streets, &chain, rest)),
            }
            rest = &rest[done..];
        }
        drives
    }

    /// The states of the best drive from the first sample on, for as long as one can be found.
    fn best_chain(&mut self, streets: &Streets, samples: &[Sample], model: Model) -> Vec<State> {
        self.states.clear();
        self.columns.clear();
        self.entered.clear();
        let mut last_filled = 0..0;
        while self.columns.len() < samples.len() {
            let column = self.add_column(streets, samples, model);
            last_filled = if column.is_empty() { last_filled } else { column };
            if self.origins().is_empty() {
                break;
            }
        }
        let best = self.states[last_filled].iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        let backwards = std::iter::successors(best, |state| self.states.get(state.previous?));
        let mut chain: Vec<_> = backwards.cloned().collect();
        chain.reverse();
        chain
    }

    /// The states that the next sample's can follow.
    fn origins(&self) -> Range<usize> {
        let oldest = self.columns.get(self.columns.len().saturating_sub(MOST_SKIPPED + 1));
        oldest.map_or(0, |column| column.start)..self.states.len()
    }

    fn add_column(&mut self, streets: &Streets, samples: &[Sample], model: Model) -> Range<usize> {
        let column = self.columns.len();
        streets.find_feet(samples[column].position, model.radius, &mut self.feet);
        self.arrivals.clear();
        self.arrivals.resize(self.feet.len(), [None; 2]);
        let oldest = self.origins().start;
        let mut step = Step {
            streets,
            model,
            feet: &self.feet,
            arrivals: &mut self.arrivals,
            best: f64::INFINITY,
        };
        if column == 0 {
            step.start_anywhere();
        } else if !step.feet.is_empty() {
            step.follow(&self.states, oldest, &samples[..=column], &mut self.search);
        }

        let most = step.best + Model::BEAM;
        let first = self.states.len();
        let legs = self.feet.iter().flat_map(|foot| Leg::both(foot.piece));
        for (leg, arrival) in legs.zip(self.arrivals.as_flattened()) {
            let Some(arrival) = arrival.filter(|arrival| arrival.cost <= most) else { continue };
            let Arrival { metres, cost, previous, label } = arrival;
            let first_entered = self.entered.len();
            if let Some(label) = label {
                self.entered.push(leg);
                self.entered.extend(self.search.legs_back_from(label));
            }
            let entered = first_entered..self.entered.len();
            self.states.push(State { leg, metres, cost, column, previous, entered });
        }
        self.columns.push(first..self.states.len());
        first..self.states.len()
    }

    fn drive_along(&self, streets: &Streets, chain: &[State], samples: &[Sample]) -> Drive {
        let mut legs = vec![chain[0].leg];
        let mut marks = Vec::with_capacity(chain.len());
        let mut metres_before_leg = 0.0;
        for state in chain {
            for &leg in self.entered[state.entered.clone()].iter().rev() {
                metres_before_leg += streets.lane(legs[legs.len() - 1]).metres;
                legs.push(leg);
            }
            marks.push(Mark {
                metres: metres_before_leg + state.metres,
                sample: samples[state.column],
            });
        }
        Drive { legs, marks }
    }
}
