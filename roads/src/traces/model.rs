//! What makes one explanation of a trip likelier than another.
//!
//! Costs are negative logarithms of likelihoods. A place costs the square of its distance from its
//! fix, and the way from one place to the next costs its length.

use super::trips::{Accuracy, Sample, median};

/// What things cost on one trip.
#[derive(Clone, Copy)]
pub(super) struct Model {
    /// No road that is further from a fix is tried.
    pub radius: f64,
    pub per_square_metre: f64,
    pub per_metre: f64,
}

impl Model {
    pub const U_TURN: f64 = 5.0;
    /// Passing over a fix costs as much as missing it by four and a half deviations.
    pub const SKIP: f64 = 10.0;
    /// A state that costs this much more than the best is given up.
    pub const BEAM: f64 = 14.0;

    pub fn new(trip: &[Sample], accuracy: Accuracy) -> Model {
        let noise = accuracy.noise_metres;
        let intervals = trip.windows(2).map(|pair| pair[1].seconds - pair[0].last_seconds);
        // The longer a vehicle is unseen, the less a detour surprises: a metre more for each second.
        let usual_detour = 8.0 + median(intervals.collect()) + noise / 2.0;
        Model {
            radius: 15.0 + 3.5 * noise,
            per_square_metre: 0.5 / (noise * noise),
            per_metre: 1.0 / usual_detour,
        }
    }
}
