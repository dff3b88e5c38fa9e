//! From GPS traces to the speeds of the roads that were driven.
//!
//! A vehicle's fixes are cut into *trips* at gaps and where it was parked. A hidden Markov model,
//! after Newson and Krumm (2009), finds the *drives* along the roads that explain a trip best. The
//! times along a drive then give each pair of neighbouring nodes its seconds.

mod matcher;
mod model;
mod options;
mod search;
mod step;
mod streets;
mod timing;
mod trips;

use std::fmt;

use foldhash::HashMap;

use self::matcher::Matcher;
pub use self::options::SurveyOptions;
use self::streets::Streets;
use self::timing::{Drive, Mark};
use self::trips::{Accuracy, Sample};
use crate::{Point, RoadMap};

/// Where a vehicle was at one moment.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Fix {
    /// Since any moment that is the same for all fixes, such as the start of 1970.
    pub seconds: f64,
    /// What the receiver reported.
    pub point: Point,
}

/// The speeds on a map's roads, as far as the traces that were added show them.
///
/// ```
/// use hushpath_roads::{Extract, Fix, Measure, Point, Survey, SurveyOptions};
///
/// let mut extract = Extract::new();
/// for node in 0..=10 {
///     extract.add_node(node, [node as f64 * 0.0008, 0.0], &[])?;
/// }
/// extract.add_way(1, 0..=10, &[("highway", "residential")])?;
/// let map = extract.into_network(Measure::Seconds)?.roads;
///
/// // A hundredth of a degree is 1,113 m, and the van takes 100 s for it.
/// let fix = |nth| Point::new(nth as f64 * 0.0005, 0.0).map(|at| Fix::new(nth as f64 * 5.0, at));
/// let mut survey = Survey::new(&map, SurveyOptions::new());
/// survey.add((0..=16).map(fix).collect::<Result<_, _>>()?, |_| ());
/// let first = survey.speeds()[0];
/// assert_eq!((first.nodes, first.kilometres_per_hour.round()), ([1, 2], 40.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Survey<'a> {
    map: &'a RoadMap,
    options: SurveyOptions,
    streets: Streets,
    matcher: Matcher,
    passes: HashMap<[i64; 2], Passes>,
    counts: FixCounts,
}

/// The speed from one node of OpenStreetMap to its neighbour.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct MeasuredSpeed {
    /// Their ids, in the order of travel.
    pub nodes: [i64; 2],
    /// The length over the mean time of all passes.
    pub kilometres_per_hour: f64,
    /// How often a vehicle went from the one to the other.
    pub passes: u64,
}

/// What became of the fixes. Each is counted once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FixCounts {
    /// On a road, and used.
    pub matched: u64,
    /// Before or after the window of time.
    pub outside_window: u64,
    /// At the same moment as another fix of that vehicle.
    pub repeated: u64,
    /// With a gap before it and after it.
    pub isolated: u64,
    /// Of a vehicle that was parked.
    pub parked: u64,
    /// Far from every road.
    pub off_road: u64,
    /// Near a road, but not one that the vehicle can have been on.
    pub jumps: u64,
    /// Too near to where a drive starts or ends.
    pub at_ends: u64,
}

#[derive(Default)]
struct Passes {
    count: u64,
    metres: f64,
    seconds: f64,
}

impl Fix {
    /// The fix at this time and place.
    pub fn new(seconds: f64, point: Point) -> Fix {
        Fix { seconds, point }
    }
}

impl<'a> Survey<'a> {
    /// Indexes the map, for any number of traces.
    pub fn new(map: &'a RoadMap, options: SurveyOptions) -> Survey<'a> {
        let streets = Streets::new(map);
        let matcher = Matcher::new(&streets);
        let (passes, counts) = Default::default();
        Survey { map, options, streets, matcher, passes, counts }
    }

    /// Adds the fixes of one vehicle, in any order. From time to time it tells `advance` how many
    /// more of them are done.
    pub fn add(&mut self, mut fixes: Vec<Fix>, mut advance: impl FnMut(usize)) {
        let given = fixes.len();
        fixes.retain(|fix| self.options.window.contains(&fix.seconds));
        let timely = fixes.len();
        fixes.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        fixes.dedup_by_key(|fix| fix.seconds);
        self.counts.outside_window += (given - timely) as u64;
        self.counts.repeated += (timely - fixes.len()) as u64;
        advance(given - fixes.len());

        let longest_gap = self.options.longest_gap_seconds;
        for unbroken in fixes.chunk_by(|a, b| b.seconds - a.seconds <= longest_gap) {
            match unbroken {
                [_] => self.counts.isolated += 1,
                _ => self.add_unbroken(unbroken),
            }
            advance(unbroken.len());
        }
    }

    /// What became of the fixes so far.
    pub fn counts(&self) -> FixCounts {
        self.counts
    }

    /// A speed for each two neighbouring nodes that a vehicle went between, in the order of their ids.
    pub fn speeds(&self) -> Vec<MeasuredSpeed> {
        let speed = |(&nodes, all): (&[i64; 2], &Passes)| {
            let kilometres_per_hour = 3.6 * all.metres / all.seconds;
            MeasuredSpeed { nodes, kilometres_per_hour, passes: all.count }
        };
        let mut speeds: Vec<_> = self.passes.iter().map(speed).collect();
        speeds.sort_unstable_by_key(|speed| speed.nodes);
        speeds
    }

    fn add_unbroken(&mut self, fixes: &[Fix]) {
        let samples: Vec<_> = fixes.iter().map(Sample::new).collect();
        let accuracy = Accuracy::estimate(&samples, &self.streets);
        let trips = trips::between_stays(&samples, accuracy, self.options.parked_seconds);
        let moving: usize = trips.iter().map(|trip| trip.len()).sum();
        self.counts.parked += (samples.len() - moving) as u64;
        for trip in trips {
            let trip = trips::thinned(trip, accuracy);
            for drive in self.matcher.drives(&self.streets, &trip, accuracy, &mut self.counts) {
                self.add_drive(&drive, accuracy);
            }
        }
    }

    fn add_drive(&mut self, drive: &Drive, accuracy: Accuracy) {
        let fixes_of = |mark: &Mark| mark.sample.fixes;
        let trim = self.options.trim_metres;
        let spans = drive.spans(self.map);
        let mut parked: u64 = drive.marks.iter().map(fixes_of).sum();
        for run in drive.between_stays(accuracy, self.options.parked_seconds) {
            let kept = run.without_ends(trim);
            let moving: u64 = run.0.iter().map(fixes_of).sum();
            let matched: u64 =
                run.0.iter().filter(|mark| kept.contains(&mark.metres)).map(fixes_of).sum();
            parked -= moving;
            self.counts.matched += matched;
            self.counts.at_ends += moving - matched;
            for pass in run.passes(&spans, trim, accuracy) {
                let all = self.passes.entry(pass.nodes).or_default();
                all.count += 1;
                all.metres += pass.metres;
                all.seconds += pass.seconds;
            }
        }
        self.counts.parked += parked;
    }
}

/// Leaves out what was driven, which is secret.
impl fmt::Debug for Survey<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Survey").field("options", &self.options).finish_non_exhaustive()
    }
}
