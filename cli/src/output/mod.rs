//! Where tables and statistics go.

mod answers;
mod geojson;
mod routes;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use hushpath_abb::Stats;
use hushpath_formats::{
    Cell, Fixed, RoadMap, TableFormat, TableWriter, write_atomically, write_privately,
};
use hushpath_semiring::{Answer, Count};
use serde::Serialize;

pub use self::routes::{Way, arc_cell};
use crate::failure::Failure;
use crate::memory::describe;
use crate::places::Places;
use crate::progress::warning;

/// A table of more rows than this is announced before any work on it.
const HUGE_TABLE_ROWS: u128 = 10_000_000;
/// A short row of CSV, with two ids and a distance.
const ROW_BYTES: f64 = 16.0;

#[derive(Args)]
#[command(next_help_heading = "Results")]
pub struct Output {
    /// Write to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// csv, json, or on a road map geojson [default: by the file's ending, else csv]
    #[arg(long, value_name = "FORMAT", value_parser = Form::parse)]
    output_format: Option<Form>,
    /// Write the statistics to this file, as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Table(TableFormat),
    GeoJson,
}

impl Form {
    fn parse(name: &str) -> Result<Form, &'static str> {
        match name.eq_ignore_ascii_case("geojson") {
            true => Ok(Form::GeoJson),
            false => name.parse().map(Form::Table).or(Err("expected csv, json or geojson")),
        }
    }
}

/// The statistics of a run or of a count.
#[derive(Default, Serialize)]
pub struct Statistics {
    pub comparisons: u64,
    pub rounds: u64,
    pub bytes_sent: [u64; 3],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ring_bits: Option<u32>,
    pub plan_seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secure_seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimated_seconds: Option<f64>,
}

/// A table being written.
pub struct Rows<'a> {
    writer: TableWriter<&'a mut dyn Write>,
    target: &'a str,
    overflowed: bool,
}

impl Statistics {
    pub fn measured(stats: Stats, plan_seconds: f64) -> Self {
        let Stats { comparisons, rounds, bytes_sent, seconds, .. } = stats;
        let counted = Statistics { comparisons, rounds, bytes_sent, ..Statistics::default() };
        Statistics { plan_seconds, secure_seconds: Some(seconds), ..counted }
    }
}

pub fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Indents it, for a person to read.
pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    write_to(None, |out, _| writeln!(out, "{}", serde_json::to_string_pretty(value)?))
}

impl Output {
    /// Finds before any long work what would go wrong after it.
    pub fn check(&self, input: &Path) -> Result<(), Failure> {
        let mut used = vec![resolve(input).unwrap_or_default()];
        for (flag, path) in [("--output", &self.output), ("--stats", &self.stats)] {
            if let Some(path) = path {
                claim(flag, path, &mut used)?;
            }
        }
        Ok(())
    }

    /// For a command whose result is its statistics.
    pub fn check_json(&self) -> Result<(), Failure> {
        match self.output_format {
            None | Some(Form::Table(TableFormat::Json)) => Ok(()),
            _ => Err(Failure::Usage("cost prints JSON only; leave out --output-format")),
        }
    }

    /// Refuses GeoJSON before any long work, unless there are roads and the result can be drawn.
    pub fn check_form(&self, places: Places, can_be_drawn: bool) -> Result<(), Failure> {
        match (self.output_format, places.roads) {
            (Some(Form::GeoJson), None) => {
                Err(Failure::Usage("GeoJSON needs a map from OpenStreetMap; choose csv or json"))
            }
            _ if self.drawn_on(places).is_some() && !can_be_drawn => Err(Failure::Usage(
                "GeoJSON shows routes, or the reach from one source; choose csv or json for this",
            )),
            _ => Ok(()),
        }
    }

    /// The roads to draw on, if GeoJSON is asked for.
    pub fn drawn_on<'a>(&self, places: Places<'a>) -> Option<&'a RoadMap> {
        let is_asked =
            self.output_format.map_or(self.has_ending("geojson"), |form| form == Form::GeoJson);
        places.roads.filter(|_| is_asked)
    }

    fn has_ending(&self, ending: &str) -> bool {
        let own = self.output.as_ref().and_then(|path| path.extension());
        own.is_some_and(|own| own.eq_ignore_ascii_case(ending))
    }

    /// Has `fill` write a table. A file is replaced only if all goes well.
    pub fn table<T>(
        &self,
        header: &[&str],
        fill: impl FnOnce(&mut Rows) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let format = match self.output_format {
            Some(Form::Table(format)) => format,
            _ if self.has_ending("json") => TableFormat::Json,
            _ => TableFormat::Csv,
        };
        write_to(self.output.as_deref(), |out, target| {
            let writer = TableWriter::new(out as &mut dyn Write, format, header)?;
            let mut rows = Rows { writer, target, overflowed: false };
            let filled = fill(&mut rows).map_err(io::Error::other)?;
            if rows.overflowed {
                warning!("counts of {} or more are shown as overflow", Count::LIMIT);
            }
            rows.writer.finish()?;
            Ok(filled)
        })
    }

    /// Writes the statistics where `--stats` says, if it does.
    pub fn statistics(&self, statistics: &impl Serialize) -> Result<(), Failure> {
        self.stats
            .as_deref()
            .map_or(Ok(()), |path| write_to(Some(path), |out, _| write_json(out, statistics)))
    }

    /// Writes the statistics in place of a table.
    pub fn statistics_as_result(&self, statistics: &Statistics) -> Result<(), Failure> {
        self.statistics(statistics)?;
        write_to(self.output.as_deref(), |out, _| write_json(out, statistics))
    }
}

/// Warns of a table so large that it was probably not meant.
pub fn announce_table(sources: usize, targets: usize) {
    let rows = sources as u128 * targets as u128;
    if rows > HUGE_TABLE_ROWS {
        let size = describe(rows as f64 * ROW_BYTES);
        warning!(
            "this is a huge table of {rows} rows, about {size}; --source and --target choose \
             fewer, and Ctrl-C stops it"
        );
    }
}

impl Rows<'_> {
    pub fn row(&mut self, cells: &[Cell]) -> Result<(), Failure> {
        self.writer.row(cells).map_err(|cause| unwritable(self.target, cause))
    }

    /// The cell for an answer, where weights have this many decimals.
    pub fn cell(&mut self, answer: Answer, decimals: u32) -> Cell<'static> {
        match answer {
            Answer::Finite(units) => Cell::Number(Fixed::new(units, decimals)),
            Answer::Whole(number) => Cell::Number(Fixed::new(number, 0)),
            Answer::Probability(probability) => Cell::Float(probability),
            Answer::Infinity => Cell::Infinity,
            Answer::NegativeInfinity => Cell::NegativeInfinity,
            _ => {
                self.overflowed = true;
                Cell::Word("overflow")
            }
        }
    }
}

/// Writes to a file, or else to standard output. A [`Failure`] may pass through as an I/O error.
pub fn write_to<T>(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write, &str) -> io::Result<T>,
) -> Result<T, Failure> {
    let path = path.filter(|&path| path != Path::new("-"));
    let target = path.map_or("standard output".to_owned(), |path| path.display().to_string());
    let written = match path {
        Some(path) => write_atomically(path, |out| write(out, &target)),
        None => write(&mut io::stdout().lock(), &target)
            .and_then(|value| io::stdout().flush().map(|()| value)),
    };
    written.map_err(|error| error.downcast().unwrap_or_else(|cause| unwritable(target, cause)))
}

/// As [`write_to`], but nobody else may read a new file.
pub fn write_secret_to(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    match path.filter(|&path| path != Path::new("-")) {
        Some(path) => {
            write_privately(path, write).map_err(|cause| unwritable(path.display(), cause))
        }
        None => write_to(None, |out, _| write(out)),
    }
}

/// Checks that a flag's file can be written and is none of those `used`, and adds it to them.
pub fn claim(flag: &'static str, path: &Path, used: &mut Vec<PathBuf>) -> Result<(), Failure> {
    let place = resolve(path).map_err(|cause| unwritable(path.display(), cause))?;
    if place.is_dir() {
        return Err(unwritable(path.display(), io::ErrorKind::IsADirectory.into()));
    }
    if used.contains(&place) && (place.is_file() || !place.exists()) {
        return Err(Failure::Overwrite { flag, file: path.display().to_string() });
    }
    used.push(place);
    Ok(())
}

pub fn unwritable(target: impl Display, cause: io::Error) -> Failure {
    Failure::Write { target: target.to_string(), cause }
}

/// The true place of a file, which need not exist if its folder does.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| {
        let path = std::path::absolute(path)?;
        Ok(path
            .parent()
            .unwrap_or(&path)
            .canonicalize()?
            .join(path.file_name().unwrap_or_default()))
    })
}
