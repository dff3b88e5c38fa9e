//! OSRM's traffic file: two node ids and a speed in km/h, and then anything.

use std::io::Read;
use std::path::Path;

use hushpath_roads::{SpeedRow, Speeds};

use super::row::{Row, Separator};
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::read::columns::fold;
use crate::read::open;
use crate::read::syntax::is_remark;
use crate::{Cause, ReadError, ReadOptions, limits};

impl ReadOptions {
    /// Reads OSRM's traffic file, whose rows are the ids of two neighbouring nodes and the speed in
    /// km/h from the first to the second. Further columns are ignored. `name` appears in errors.
    ///
    /// # Errors
    /// If the stream cannot be read, or a row is malformed.
    pub fn read_speeds(&self, name: &str, input: impl Read) -> Result<Speeds, ReadError> {
        read(Box::new(input), self).map_err(|fault| ReadError::new(Some(name), fault))
    }

    /// The same from a file.
    ///
    /// # Errors
    /// As for [`read_speeds`](Self::read_speeds).
    pub fn read_speeds_path(&self, path: impl AsRef<Path>) -> Result<Speeds, ReadError> {
        let (name, file) = open(path.as_ref())?;
        self.read_speeds(&name, file)
    }
}

fn read(input: Box<dyn Read + '_>, options: &ReadOptions) -> Result<Speeds, Fault> {
    let mut text = Text::open(input, options.encoding)?;
    let mut speeds = Vec::new();
    let mut row = Row::default();
    let mut separator = None;
    let mut may_be_header = true;
    while let Some((line, content)) = text.next_line()? {
        let bare = trim(content).trim_matches([',', ';']);
        if bare.is_empty() || is_remark(bare) || bare.starts_with("sep=") {
            continue;
        }
        let separator = *separator.get_or_insert_with(|| separator_in(content));
        row.feed(content, separator).at(line)?;
        if row.is_open() {
            return Err(Cause::UnclosedQuote.at(line));
        }
        let is_header =
            may_be_header && row.cells().take(2).all(|cell| cell.starts_with(char::is_alphabetic));
        may_be_header = false;
        if is_header {
            check_header(&row).at(line)?;
        } else {
            speeds.extend(parse(&row, line).at(line)?);
        }
        limits::ARCS.check(speeds.len() as u64)?;
        options.memory.check((speeds.capacity() * size_of::<SpeedRow>()) as u64)?;
    }
    Ok(Speeds::new(speeds))
}

/// Columns go by their position, so a header that says otherwise must not pass.
fn check_header(row: &Row) -> Result<(), Cause> {
    let names: Vec<_> = row.cells().map(fold).collect();
    let has = |column: usize, words: &[&str]| {
        names.get(column).is_some_and(|name| words.iter().any(|word| name.contains(word)))
    };
    let is_speed = |column| has(column, &["speed", "kmh", "kph"]);
    let first = names.first().map_or("", String::as_str);
    let is_head = ["to", "target", "dest", "end"].iter().any(|word| first.starts_with(word));
    let is_other_unit =
        has(2, &["mph", "mps", "knot"]) || names.get(2).is_some_and(|name| name.ends_with("ms"));
    let is_other_measure =
        has(2, &["length", "dist", "time", "duration"]) || (3..names.len()).any(is_speed);
    let (expected, column) = if is_head {
        ("the node where travel starts in the first column", 0)
    } else if is_other_unit || (is_other_measure && !is_speed(2)) {
        ("km/h in the third column", 2)
    } else {
        return Ok(());
    };
    Err(Cause::BadSpeedRow { expected, found: row.cell(column).to_owned() })
}

/// The first mark that follows a cell. Later ones may be decimal commas, or part of a comment.
fn separator_in(line: &str) -> Separator {
    let mark = line.bytes().find(|byte| b",;\t|".contains(byte));
    let is_spaced = |mark| {
        line.split(char::from(mark)).next().is_some_and(|cell| {
            cell.split_whitespace().filter(|word| word.parse::<i64>().is_ok()).count() > 1
        })
    };
    mark.filter(|&mark| !is_spaced(mark)).map_or(Separator::Blanks, Separator::Byte)
}

/// `None` for a row whose speed is empty.
fn parse(row: &Row, line: u64) -> Result<Option<SpeedRow>, Cause> {
    let wrong = |expected, found: &str| Cause::BadSpeedRow { expected, found: found.to_owned() };
    if row.len() < 3 {
        return Err(wrong("three columns", &row.cells().collect::<Vec<_>>().join(" ")));
    }
    // A spreadsheet's `2.5E+09` has lost digits, and would name another node.
    let node = |cell: &str| {
        let digits = cell.strip_suffix(".0").unwrap_or(cell);
        digits.parse().map_err(|_| wrong("a node id, with all its digits", cell))
    };
    let nodes = (node(row.cell(0))?, node(row.cell(1))?);
    let speed = row.cell(2);
    if speed.is_empty() {
        return Ok(None);
    }
    let row =
        speed.replacen(',', ".", 1).parse().ok().and_then(|kmh| SpeedRow::new(line, nodes, kmh));
    row.map(Some).ok_or_else(|| wrong("a speed from 0 to 500 km/h", speed))
}
