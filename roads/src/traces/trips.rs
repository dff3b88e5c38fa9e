//! What is settled before matching: how noisy the fixes are, and where the vehicle stood.

use super::Fix;
use super::streets::{Position, Streets, distance};

/// The noise is judged on about this many fixes.
const JUDGED_FIXES: usize = 40;
/// A fix that is further from every road is off the map, and says nothing of the noise.
const MOST_JUDGED_METRES: f64 = 80.0;
/// Even an exact fix is a lane or so from the line that the map has.
const LEAST_NOISE_METRES: f64 = 5.0;
const MOST_NOISE_METRES: f64 = 30.0;
/// So many fixes in a row may stray from a parked vehicle, and more if they last no longer than this.
const MOST_STRAYS: usize = 2;
const MOST_STRAY_SECONDS: f64 = 30.0;

/// A fix, together with those after it that hardly left its place.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub position: Position,
    pub seconds: f64,
    pub last_seconds: f64,
    pub fixes: u64,
}

/// How far the fixes of a vehicle can be trusted.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    /// The standard deviation of a fix, on each axis.
    pub noise_metres: f64,
}

impl Sample {
    pub fn new(fix: &Fix) -> Sample {
        let Fix { seconds, point } = *fix;
        Sample { position: point.in_space(), seconds, last_seconds: seconds, fixes: 1 }
    }
}

impl Accuracy {
    pub fn estimate(samples: &[Sample], streets: &Streets) -> Accuracy {
        // A night in a yard must not outvote the driving.
        let apart = thinned(samples, Accuracy { noise_metres: MOST_NOISE_METRES });
        let judged = apart.iter().step_by(apart.len().div_ceil(JUDGED_FIXES).max(1));
        let misses = judged.filter_map(|sample| streets.metres_to_nearest(sample.position));
        let miss = median(misses.filter(|&metres| metres < MOST_JUDGED_METRES).collect());
        // On a lone road the deviation is 1.48 medians. In a town the nearest road is often another.
        Accuracy { noise_metres: (1.9 * miss).clamp(LEAST_NOISE_METRES, MOST_NOISE_METRES) }
    }

    /// How far from its spot the fixes of a standing vehicle lie.
    pub fn stay_radius(self) -> f64 {
        10.0 + 2.5 * self.noise_metres
    }
}

/// It is 0 if there are no values.
pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The runs of samples in which the vehicle never stood for more than `parked_seconds`.
pub(super) fn between_stays(
    samples: &[Sample],
    accuracy: Accuracy,
    parked_seconds: f64,
) -> Vec<&[Sample]> {
    let stray_seconds = MOST_STRAY_SECONDS.min(parked_seconds);
    let mut trips = Vec::new();
    let mut trip_start = 0;
    let mut first = 0;
    while first < samples.len() {
        let last = first + last_of_stay(&samples[first..], accuracy.stay_radius(), stray_seconds);
        if samples[last].seconds - samples[first].seconds > parked_seconds {
            trips.push(&samples[trip_start..first]);
            trip_start = last + 1;
            first = last + 1;
        } else {
            // Strides that grow with the stay keep the work linear at any rate of fixes.
            first += 1 + (last - first) / 8;
        }
    }
    trips.push(&samples[trip_start..]);
    trips
}

/// The place of the last sample before the vehicle leaves the spot of the first.
fn last_of_stay(samples: &[Sample], radius: f64, stray_seconds: f64) -> usize {
    let mut centre = samples[0].position;
    let mut count = 1.0;
    let mut last = 0;
    for (place, sample) in samples.iter().enumerate().skip(1) {
        if distance(centre, sample.position) <= radius {
            count += 1.0;
            centre =
                [0, 1, 2].map(|axis| centre[axis] + (sample.position[axis] - centre[axis]) / count);
            last = place;
        } else if place - last > MOST_STRAYS
            && sample.seconds - samples[last + 1].seconds > stray_seconds
        {
            break;
        }
    }
    last
}

/// Joins each sample to the one before if noise alone could part them. Otherwise a vehicle that
/// waits would seem to drive to and fro.
pub(super) fn thinned(samples: &[Sample], accuracy: Accuracy) -> Vec<Sample> {
    let mut thinned = samples.to_vec();
    thinned.dedup_by(|next, kept| {
        let is_near = distance(kept.position, next.position) < 1.5 * accuracy.noise_metres;
        if is_near {
            kept.last_seconds = next.last_seconds;
            kept.fixes += next.fixes;
        }
        is_near
    });
    thinned
}
