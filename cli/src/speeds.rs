//! A file of speeds, for any command that takes one.

use std::path::Path;

use hushpath_formats::{Graph, ReadOptions, Speeds};

use crate::advice::in_flags;
use crate::failure::Failure;
use crate::input;
use crate::progress::{note, spin, warning};

/// Reads it and shows its warnings.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Speeds, Failure> {
    let file = input::open(path)?;
    let reading = spin("reading", || options.read_speed_table(&input::name(path), file))?;
    for warning in &reading.warnings {
        input::warn(path, in_flags(warning));
    }
    Ok(reading.content)
}

/// Gives a map the times that a lone owner would submit. `is_bounded` keeps them to its maximum.
pub fn apply(
    path: &Path,
    options: &ReadOptions,
    graph: &mut Graph,
    is_bounded: bool,
) -> Result<(), Failure> {
    let roads = graph.roads().ok_or(Failure::Usage("--speeds needs a map from OpenStreetMap"))?;
    let file = input::name(path);
    let speeds = read(path, options)?;
    if speeds.is_empty() {
        return Err(Failure::NoSpeeds { file });
    }
    let mut travel = roads.travel_times(&speeds);
    report_matches(&file, &speeds, &travel.unmatched_lines)?;
    report_too_fast(&file, &travel.too_fast_lines);
    let most_seconds = graph.max_weight() as f64 / 10f64.powi(graph.decimals() as i32);
    let mut capped_lines = Vec::new();
    for time in travel.times.iter_mut().filter(|time| is_bounded && time.seconds.is_finite()) {
        if time.seconds > most_seconds {
            time.seconds = most_seconds;
            capped_lines.push(time.line);
        }
    }
    capped_lines.sort_unstable();
    capped_lines.dedup();
    report_capped(&file, &capped_lines, &format!("the bound of {most_seconds} s"));
    graph.set_travel_times(&travel.times);
    Ok(())
}

/// Says how many rows match a road, and fails if there are some and none does.
pub fn report_matches(file: &str, speeds: &Speeds, unmatched_lines: &[u64]) -> Result<(), Failure> {
    let rows = speeds.len();
    match unmatched_lines {
        [] => note!("{file}: all {rows} row(s) match a road"),
        // Submitting it would replace the owner's weights with nothing.
        _ if unmatched_lines.len() == rows => {
            return Err(Failure::NoSpeedMatches { file: file.to_owned(), rows });
        }
        [first, ..] => warning!(
            "{file}: {} of {rows} row(s) match no road and are left out, the first on line \
             {first}; a row names two nodes of one street, in the direction of travel",
            unmatched_lines.len()
        ),
    }
    Ok(())
}

pub fn report_too_fast(file: &str, lines: &[u64]) {
    if let [first, ..] = lines {
        warning!(
            "{file}: {} row(s), the first on line {first}, have a travel time that means more \
             than 500 km/h; check the column and its unit",
            lines.len()
        );
    }
}

pub fn report_capped(file: &str, lines: &[u64], bound: &str) {
    if let [first, ..] = lines {
        warning!(
            "{file}: {} row(s), the first on line {first}, would make an arc take longer than \
             {bound}, and give it that time instead",
            lines.len()
        );
    }
}
