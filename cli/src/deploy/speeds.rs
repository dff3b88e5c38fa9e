//! A file of speeds, as a submission.

use std::path::Path;

use hushpath_formats::{ReadOptions, Speeds};
use hushpath_semiring::Unfit;
use hushpath_service::{Error, Plan, SpeedReport, Submission, WeightsFault};

use crate::advice::without_flags;
use crate::failure::Failure;
use crate::input;
use crate::progress::warning;
use crate::speeds::{report_capped, report_matches, report_too_fast};

/// For the one owner of a demo, who has no flags for reading.
pub fn read(path: &Path, options: &ReadOptions, plan: &Plan) -> Result<Submission, Failure> {
    let name = input::name(path);
    let reading = options.read_speed_table(&name, input::open(path)?);
    let reading = reading.map_err(|error| Failure::Unread(without_flags(&error)))?;
    for warning in &reading.warnings {
        input::warn(path, without_flags(warning));
    }
    submission(&name, &reading.content, plan)
}

/// For an owner whose weights are combined with nobody's, whatever the plan would allow.
pub fn submission(file: &str, speeds: &Speeds, plan: &Plan) -> Result<Submission, Failure> {
    let made = Submission::from_lone_speeds(plan, speeds);
    let (submission, found) = made.map_err(|error| explain(file, error))?;
    report(file, speeds, &found, plan)?;
    Ok(submission)
}

pub fn explain(file: &str, error: Error) -> Failure {
    match error {
        Error::Weights {
            cause: WeightsFault::Speed { line, cause: Unfit::Closed, .. }, ..
        } => Failure::ClosingSpeed { place: input::place(file, Some(line)) },
        Error::Weights { cause, .. } => Failure::Submission { place: file.to_owned(), cause },
        other => other.into(),
    }
}

/// Tells of the rows that do not count as they were written.
pub fn report(
    file: &str,
    speeds: &Speeds,
    found: &SpeedReport,
    plan: &Plan,
) -> Result<(), Failure> {
    let summary = plan.summary();
    match (speeds.is_empty(), summary.secret_coverage) {
        (false, _) => report_matches(file, speeds, &found.unmatched_lines)?,
        // To stay silent would show that the owner has seen nothing.
        (true, true) => warning!("{file}: it has no speeds, so it gives no weight"),
        (true, false) => return Err(Failure::NoSpeeds { file: file.to_owned() }),
    }
    if let Some(roads) = plan.roads() {
        report_too_fast(file, &roads.travel_times(speeds).too_fast_lines);
    }
    report_capped(file, &found.capped_lines, &format!("the plan's {} s", summary.max_weight));
    Ok(())
}

pub fn list_unmatched(file: &str, speeds: &Speeds, found: &SpeedReport) {
    let mut lines = found.unmatched_lines.iter().peekable();
    for row in speeds.rows().iter().filter(|row| lines.next_if_eq(&&row.line()).is_some()) {
        let [from, to] = row.nodes();
        warning!("{}: no road leads from {from} to {to}", input::place(file, Some(row.line())));
    }
}
