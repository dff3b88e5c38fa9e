//! A traffic file, as a submission.

use std::path::Path;

use hushpath_formats::{ReadOptions, Speeds};
use hushpath_semiring::Unfit;
use hushpath_service::{Error, Plan, Submission, WeightsFault};

use crate::failure::Failure;
use crate::input;
use crate::progress::{note, warning};

pub fn read(path: &Path, options: &ReadOptions, plan: &Plan) -> Result<Submission, Failure> {
    let name = input::name(path);
    let speeds = match path == Path::new("-") {
        true => options.read_speeds(&name, std::io::stdin().lock()),
        false => options.read_speeds_path(path),
    };
    submission(&name, &speeds?, plan)
}

/// Reports the rows that do not count as they were written.
pub fn submission(file: &str, speeds: &Speeds, plan: &Plan) -> Result<Submission, Failure> {
    let (submission, report) =
        Submission::from_speeds(plan, speeds).map_err(|error| match error {
            Error::Weights {
                cause: WeightsFault::Speed { line, cause: Unfit::Closed, .. },
                ..
            } => Failure::ClosingSpeed { place: input::place(file, Some(line)) },
            Error::Weights { cause, .. } => Failure::Submission { place: file.to_owned(), cause },
            other => Failure::from(other),
        })?;
    let rows = speeds.len();
    match report.unmatched_lines[..] {
        // Submitting it would replace the owner's weights with nothing.
        [_, ..] if report.unmatched_lines.len() == rows => {
            return Err(Failure::NoSpeedMatches { file: file.to_owned(), rows });
        }
        [first, ..] => warning!(
            "{file}: {} of {rows} row(s) match no road and are left out, the first on line \
             {first}; a row names two neighbouring nodes, in the direction of travel",
            report.unmatched_lines.len()
        ),
        [] if rows == 0 && !plan.summary().secret_coverage => {
            return Err(Failure::NoSpeeds { file: file.to_owned() });
        }
        // To stay silent would show that the owner has seen nothing.
        [] if rows == 0 => {
            warning!("{file}: it has no speeds, so it gives no weight")
        }
        [] => note!("{file}: all {rows} row(s) match a road"),
    }
    if let [first, ..] = report.capped_lines[..] {
        let count = report.capped_lines.len();
        let most = plan.summary().max_weight;
        warning!(
            "{file}: {count} row(s), the first on line {first}, would make an arc take longer \
             than the plan's {most} s, and give it that time instead"
        );
    }
    Ok(submission)
}
