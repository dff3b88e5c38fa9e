//! Tables of results, as CSV or JSON.

use std::fmt::{self, Write as _};
use std::io::{self, Write};
use std::str::FromStr;

use crate::ids::Spelling;
use crate::{Decimal, Fixed, UnknownName, VertexId};

const FLUSH_BYTES: usize = 64 << 10;

/// How a table is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// A header and a line for each row.
    #[default]
    Csv,
    /// An array with an object for each row.
    Json,
}

/// One value in a table. In JSON, all values but the finite numbers are strings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// A vertex. In CSV, an id that a spreadsheet would run gets an apostrophe in front.
    Id(VertexId<'a>),
    /// An exact number.
    Number(Fixed),
    /// A rounded number, such as a probability. A very small one gets an exponent.
    Float(f64),
    /// `inf`
    Infinity,
    /// `-inf`
    NegativeInfinity,
    /// Any other text, such as `overflow`. It is guarded like an id.
    Word(&'a str),
    /// No value: nothing in CSV, and `null` in JSON.
    Empty,
}

/// Writes a table row by row, through a buffer of its own. End with [`finish`](Self::finish).
#[must_use]
pub struct TableWriter<W: Write> {
    output: W,
    format: TableFormat,
    /// What goes before each cell: a comma in CSV, the key too in JSON.
    prefixes: Vec<String>,
    buffer: String,
    has_rows: bool,
}

impl<W: Write> TableWriter<W> {
    /// Starts a table with these columns.
    ///
    /// # Errors
    /// If there are no columns.
    pub fn new(output: W, format: TableFormat, header: &[&str]) -> io::Result<Self> {
        if header.is_empty() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "a table needs a column"));
        }
        let mut buffer = String::new();
        let mut prefixes = Vec::new();
        for (column, name) in header.iter().enumerate() {
            let mut prefix = String::from(if column == 0 { "" } else { "," });
            if format == TableFormat::Json {
                push_json_text(&mut prefix, name);
                prefix.push(':');
            } else {
                buffer.push_str(&prefix);
                push_csv_text(&mut buffer, name);
            }
            prefixes.push(prefix);
        }
        buffer.push(if format == TableFormat::Json { '[' } else { '\n' });
        Ok(Self { output, format, prefixes, buffer, has_rows: false })
    }

    /// Adds a row.
    ///
    /// # Errors
    /// If writing fails, or there is not one cell for each column.
    pub fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        if cells.len() != self.prefixes.len() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a row needs one cell for each column",
            ));
        }
        let buffer = &mut self.buffer;
        let json = self.format == TableFormat::Json;
        if json {
            buffer.push_str(if self.has_rows { ",\n{" } else { "\n{" });
        }
        let mut digits = itoa::Buffer::new();
        for (prefix, cell) in self.prefixes.iter().zip(cells) {
            buffer.push_str(prefix);
            let (text, is_users) = match *cell {
                Cell::Number(number) => {
                    number.write_to(buffer).map_err(io::Error::other)?;
                    continue;
                }
                Cell::Float(number) if number.is_finite() => {
                    let tiny = number != 0.0 && number.abs() < 1e-6;
                    buffer.push_str(&if tiny { format!("{number:e}") } else { number.to_string() });
                    continue;
                }
                Cell::Empty => {
                    buffer.push_str(if json { "null" } else { "" });
                    continue;
                }
                Cell::Infinity | Cell::Float(f64::INFINITY) => ("inf", false),
                Cell::NegativeInfinity | Cell::Float(f64::NEG_INFINITY) => ("-inf", false),
                Cell::Float(_) => ("nan", false),
                Cell::Id(VertexId(Spelling::Number(number))) => (digits.format(number), false),
                Cell::Id(VertexId(Spelling::Text(text))) | Cell::Word(text) => (text, true),
            };
            match (json, is_users) {
                (true, true) => push_json_text(buffer, text),
                (true, false) => buffer.extend(["\"", text, "\""]),
                (false, true) => push_csv_text(buffer, text),
                (false, false) => buffer.push_str(text),
            }
        }
        buffer.push(if json { '}' } else { '\n' });
        self.has_rows = true;
        if buffer.len() >= FLUSH_BYTES {
            self.output.write_all(buffer.as_bytes())?;
            buffer.clear();
        }
        Ok(())
    }

    /// Ends the table, flushes it and hands back the output.
    ///
    /// # Errors
    /// If writing fails.
    pub fn finish(mut self) -> io::Result<W> {
        if self.format == TableFormat::Json {
            self.buffer.push_str("\n]\n");
        }
        self.output.write_all(self.buffer.as_bytes())?;
        self.output.flush()?;
        Ok(self.output)
    }
}

fn push_csv_text(buffer: &mut String, text: &str) {
    // Spreadsheets in many countries split at semicolons, and the graph reader skips comments.
    let quoted =
        text.is_empty() || text.contains([',', '"', '\n', '\r', ';', '\t', '|', '#', '%', '/']);
    let quote = if quoted { "\"" } else { "" };
    buffer.extend([quote, if is_formula(text) { "'" } else { "" }]);
    for piece in text.split_inclusive('"') {
        buffer.extend([piece, if piece.ends_with('"') { "\"" } else { "" }]);
    }
    buffer.push_str(quote);
}

fn is_formula(text: &str) -> bool {
    let is_negative_number = || {
        let size =
            text.strip_prefix('-').filter(|size| size.starts_with(|c: char| c.is_ascii_digit()));
        size.is_some_and(|size| Decimal::parse(size, b'.').is_ok())
    };
    text.starts_with(['\t', '\r', '\n'])
        || (text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
            && !is_negative_number())
}

fn push_json_text(buffer: &mut String, text: &str) {
    buffer.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => buffer.extend(['\\', character]),
            '\0'..' ' => _ = write!(buffer, "\\u{:04x}", u32::from(character)),
            _ => buffer.push(character),
        }
    }
    buffer.push('"');
}

impl FromStr for TableFormat {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        match name.to_ascii_lowercase().as_str() {
            "csv" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            _ => Err(UnknownName { choices: "csv or json" }),
        }
    }
}

impl fmt::Display for TableFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Csv { "csv" } else { "json" })
    }
}
