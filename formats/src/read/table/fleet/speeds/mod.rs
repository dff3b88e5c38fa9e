//! Tables of speeds between nodes. One without a header is OSRM's traffic file.

mod cells;
mod columns;
mod kinds;
mod layout;
mod repeats;
mod units;

use std::io::Read;
use std::path::Path;

use hushpath_roads::Speeds;

use self::cells::{bad_row, bad_value, node, value};
use self::columns::SpeedColumns;
use self::layout::{find_sheet, first_row, is_traffic_row};
use self::repeats::{Repeats, Value};
use crate::collect::is_negative;
use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::read::columns::{is_absent, mentions_speed};
use crate::read::open;
use crate::warning::Occurrences;
use crate::{ReadError, ReadOptions, Reading, Warning, limits};

impl ReadOptions {
    /// Reads a table of speeds or travel times from one node to another, by the names and the units
    /// of its columns. Without a header it is OSRM's traffic file: two ids, km/h, and then anything.
    /// [`weight`](Self::weight) chooses the column, and `name` appears in errors.
    ///
    /// # Errors
    /// If the stream cannot be read, a column cannot be told, or a row is malformed.
    pub fn read_speed_table(
        &self,
        name: &str,
        input: impl Read,
    ) -> Result<Reading<Speeds>, ReadError> {
        read(Box::new(input), self).map_err(|fault| ReadError::new(Some(name), fault))
    }

    /// As [`read_speed_table`](Self::read_speed_table), without the warnings.
    ///
    /// # Errors
    /// The same.
    pub fn read_speeds(&self, name: &str, input: impl Read) -> Result<Speeds, ReadError> {
        self.read_speed_table(name, input).map(|reading| reading.content)
    }

    /// The same from a file.
    ///
    /// # Errors
    /// As for [`read_speeds`](Self::read_speeds).
    pub fn read_speeds_path(&self, path: impl AsRef<Path>) -> Result<Speeds, ReadError> {
        let (name, file) = open(path.as_ref())?;
        self.read_speeds(&name, file)
    }

    /// Whether a file that was given as weights may well hold speeds: it has a column of speeds and
    /// none of times, or it has the form of OSRM's traffic file.
    pub fn may_hold_speeds(&self, input: impl Read) -> bool {
        let holds_speeds = || {
            let text = Text::open(Box::new(input), self.encoding).ok()?;
            let sheet = find_sheet(&text, self).ok()??;
            let chosen = SpeedColumns::choose(&sheet, "", self, &mut Vec::new()).ok()?;
            let name = sheet.columns.names.get(chosen.value)?;
            let is_named = mentions_speed(name) && !chosen.has_times;
            Some(if sheet.has_header() { is_named } else { is_traffic_row(first_row(&text)?.1) })
        };
        self.weight.is_none() && self.reads_weights() && holds_speeds() == Some(true)
    }
}

fn read(input: Box<dyn Read + '_>, options: &ReadOptions) -> Result<Reading<Speeds>, Fault> {
    let mut text = Text::open(input, options.encoding)?;
    let mut warnings = Vec::new();
    let Some(sheet) = find_sheet(&text, options)? else {
        return Ok(Reading { content: Speeds::new(Vec::new()), warnings });
    };
    let above = text.preview().take_while(|&(line, _)| line < sheet.line && sheet.has_header());
    let title: String = above.flat_map(|(_, content)| [content, " "]).collect();
    let chosen = SpeedColumns::choose(&sheet, &title, options, &mut warnings).at(sheet.line)?;
    let needed = [chosen.from, chosen.to, chosen.value];
    let last_needed = chosen.from.max(chosen.to).max(chosen.value);

    let mut as_written = Vec::new();
    let mut repeats = Repeats::default();
    let (mut missing, mut long) = <(Occurrences, Occurrences)>::default();
    sheet.read(&mut text, !needed.contains(&0), |line, row| {
        if !sheet.has_header() && row.len() <= last_needed {
            return Err(bad_row("three columns", &row.cells().collect::<Vec<_>>().join(" ")));
        } else if sheet.has_header() && needed == [0, 1, 2] && row.width() > sheet.width() {
            // OSRM's rows may go on with a rate and a comment.
            long.add(line);
        } else if sheet.has_header() {
            sheet.check_width(row, last_needed)?;
        }
        let nodes = (node(row.cell(chosen.from))?, node(row.cell(chosen.to))?);
        let cell = row.cell(chosen.value);
        if is_absent(cell) || (options.skip_negative && is_negative(cell)) {
            missing.add(line);
            return Ok(());
        }
        let value = value(row, &chosen, options.decimal_mark)?;
        // No road takes no time: this is how an export says that it saw nothing.
        if matches!(value, Value::Seconds(0.0)) {
            missing.add(line);
            return Ok(());
        }
        let speed_row = value.row(line, nodes).ok_or_else(|| bad_value(chosen.unit, cell))?;
        as_written.extend(Some(speed_row).filter(|_| !sheet.has_header()));
        repeats.add(line, nodes, value);
        limits::ARCS.check(line)?;
        options.memory.check(as_written.len().max(repeats.len()) as u64 * Repeats::BYTES_A_ROAD)
    })?;

    warnings.extend(long.warning(|_, line| Warning::LongRow { line }));
    warnings.extend(missing.warning(|count, line| Warning::MissingSpeeds { count, line }));
    let rows = if sheet.has_header() {
        repeats.averages(chosen.has_readings, &mut warnings)
    } else {
        warnings.extend(repeats.warning(false));
        as_written
    };
    Ok(Reading { content: Speeds::new(rows), warnings })
}
