//! `hushpath speeds`: from an owner's GPS traces to the file that it submits.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::Args;
use hushpath_formats::{Encoding, ReadOptions, Timestamp};
use hushpath_roads::{FixCounts, MeasuredSpeed, Survey, SurveyOptions};
use hushpath_service::Plan;

use super::seconds;
use crate::advice::in_flags;
use crate::failure::Failure;
use crate::flags::with;
use crate::output::{claim, write_secret_to};
use crate::progress::{self, note, spin, warning};
use crate::{input, memory};

/// The least speed that two decimals can show. A row of 0 would close its road.
const LEAST_KILOMETRES_PER_HOUR: f64 = 0.01;

#[derive(Args)]
pub struct MakeSpeeds {
    /// Files of GPS fixes, as tables or GPX, or - for standard input
    #[arg(value_name = "TRACES", required = true)]
    paths: Vec<PathBuf>,
    /// The plan file, whose roads the traces are matched to
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,
    /// Write to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    omissions: Omissions,
    #[command(flatten)]
    columns: FixColumns,
}

#[derive(Args)]
#[command(next_help_heading = "What is left out")]
struct Omissions {
    /// Fixes before this time, such as 2026-03-02T07:00:00+01:00. Without a zone, a time is UTC
    #[arg(long, value_name = "TIME")]
    since: Option<Timestamp>,
    /// Fixes from this time on
    #[arg(long, value_name = "TIME")]
    until: Option<Timestamp>,
    /// This much of both ends of each drive, which show where somebody lives or was served [default: 20]
    #[arg(long, value_name = "METRES")]
    trim: Option<u32>,
    /// A vehicle that stands for longer is parked, and not in a jam [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse)]
    parked: Option<Duration>,
    /// No road is inferred across a longer time without a fix [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse)]
    max_gap: Option<Duration>,
    /// Roads that were driven fewer times than this
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_passes: u64,
}

#[derive(Args)]
#[command(next_help_heading = "Reading a table")]
struct FixColumns {
    /// The column that tells the vehicles apart, by name or position from 1
    #[arg(long, value_name = "COLUMN")]
    vehicle_column: Option<String>,
    /// The column of the times, in ISO 8601 or counted from 1970
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The column of the longitudes
    #[arg(long, value_name = "COLUMN")]
    longitude_column: Option<String>,
    /// The column of the latitudes
    #[arg(long, value_name = "COLUMN")]
    latitude_column: Option<String>,
    /// The encoding of a file without a byte-order mark, such as windows-1251
    #[arg(long)]
    encoding: Option<Encoding>,
    /// Refuse a file that needs more memory, such as 8GB [default: the machine's]
    #[arg(long, value_name = "SIZE", value_parser = memory::parse_size)]
    max_memory: Option<u64>,
}

impl MakeSpeeds {
    pub fn run(&self) -> Result<(), Failure> {
        let options = self.omissions.options()?;
        if let Some(output) = &self.output {
            let inputs = self.paths.iter().chain([&self.plan]);
            claim("--output", output, &mut inputs.flat_map(|path| path.canonicalize()).collect())?;
        }
        let plan = Plan::read(&self.plan)?;
        let roads = plan.roads().filter(|roads| roads.weighs_seconds());
        let roads =
            roads.ok_or_else(|| Failure::NoRoads { plan: self.plan.display().to_string() })?;

        let mut survey = spin("indexing", || Survey::new(roads, options));
        let mut traces = 0;
        for path in &self.paths {
            traces += self.add(path, &mut survey)?;
        }
        let mut speeds = survey.speeds();
        let driven = speeds.len();
        speeds.retain(|speed| speed.passes >= self.omissions.min_passes);
        report(survey.counts(), traces);
        if let rare @ 1.. = driven - speeds.len() {
            note!("left out {rare} segment(s) with fewer passes than --min-passes");
        }
        // Under secret coverage a quiet hour is submitted like any other.
        let is_quiet = driven > 0 || survey.counts().off_road + survey.counts().jumps == 0;
        if speeds.is_empty() && !(is_quiet && plan.summary().secret_coverage) {
            return Err(Failure::NoDriving);
        }
        write_secret_to(self.output.as_deref(), |out| write(out, &speeds))?;
        note!("{} segment(s) have a speed; hushpath submit takes them with --speeds", speeds.len());
        Ok(())
    }

    /// Matches the traces of one file, and counts them.
    fn add(&self, path: &Path, survey: &mut Survey) -> Result<usize, Failure> {
        let file = input::open(path)?;
        let options = self.columns.options();
        let reading = spin("reading", || options.read_traces(&input::name(path), file))?;
        for warning in &reading.warnings {
            input::warn(path, in_flags(warning));
        }
        let traces = reading.content;
        let count = traces.len();
        progress::match_fixes(traces.iter().map(|trace| trace.len() as u64).sum(), |done| {
            for trace in traces {
                survey.add(trace, |fixes| _ = done.fetch_add(fixes as u64, Ordering::Relaxed));
            }
        });
        Ok(count)
    }
}

impl Omissions {
    fn options(&self) -> Result<SurveyOptions, Failure> {
        if self.since.zip(self.until).is_some_and(|(since, until)| since >= until) {
            return Err(Failure::Usage("--since must be earlier than --until"));
        }
        let seconds = |time: Option<Duration>| time.map(|time| time.as_secs_f64());
        let mut options = with(SurveyOptions::new(), self.trim.map(f64::from), SurveyOptions::trim);
        options = with(options, self.since.map(Timestamp::seconds), SurveyOptions::since);
        options = with(options, self.until.map(Timestamp::seconds), SurveyOptions::until);
        options = with(options, seconds(self.parked), SurveyOptions::parked_after);
        Ok(with(options, seconds(self.max_gap), SurveyOptions::longest_gap))
    }
}

impl FixColumns {
    fn options(&self) -> ReadOptions {
        let mut options =
            ReadOptions::new().max_memory(self.max_memory.unwrap_or_else(memory::of_machine));
        options = with(options, self.vehicle_column.as_deref(), ReadOptions::vehicle_column);
        options = with(options, self.time_column.as_deref(), ReadOptions::time_column);
        options = with(options, self.longitude_column.as_deref(), ReadOptions::longitude_column);
        options = with(options, self.latitude_column.as_deref(), ReadOptions::latitude_column);
        with(options, self.encoding, ReadOptions::encoding)
    }
}

fn report(counts: FixCounts, traces: usize) {
    let FixCounts {
        matched,
        outside_window,
        repeated,
        isolated,
        parked,
        off_road,
        jumps,
        at_ends,
        ..
    } = counts;
    // Each reason, and what to check if it is the fate of many fixes.
    let reasons = [
        (outside_window, "outside --since and --until", None),
        (parked, "of parked vehicles", None),
        (at_ends, "at the ends of drives", None),
        (
            repeated,
            "at the same time as another",
            Some("the times have seconds, and the vehicles a column"),
        ),
        (
            isolated,
            "between two gaps",
            Some("the vehicles have the right column, or raise --max-gap"),
        ),
        (
            off_road,
            "far from every road",
            Some("the longitude and the latitude are not swapped, and that the map covers them"),
        ),
        (jumps, "that jump", Some("the times are right, and the vehicles have a column")),
    ];
    let all = matched + reasons.iter().map(|reason| reason.0).sum::<u64>();
    note!("matched {matched} of {all} fix(es), in {traces} trace(s)");
    for (count, reason, check) in reasons.into_iter().filter(|reason| reason.0 > 0) {
        match check.filter(|_| 5 * count > all - outside_window - parked) {
            Some(check) => warning!("left out {count} {reason}; check that {check}"),
            None => note!("left out {count} {reason}"),
        }
    }
}

fn write(out: &mut dyn std::io::Write, speeds: &[MeasuredSpeed]) -> std::io::Result<()> {
    let mut text = "from_node,to_node,km/h\n".to_owned();
    for speed in speeds {
        let [from, to] = speed.nodes;
        text += &format!(
            "{from},{to},{:.2}\n",
            speed.kilometres_per_hour.max(LEAST_KILOMETRES_PER_HOUR)
        );
    }
    out.write_all(text.as_bytes())
}
