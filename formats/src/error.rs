//! Why an input is refused.

use std::fmt::{self, Write};
use std::io;

use crate::{Decimal, Format};

/// A refused input. It displays the file, the line, the cause and the way out.
#[derive(Debug)]
pub struct ReadError {
    /// `None` for arcs that came from memory, which are counted in place of lines.
    file: Option<String>,
    fault: Fault,
}

/// What is wrong with an input. Its messages name the [`ReadOptions`](crate::ReadOptions) that help.
/// A field called `flag` has the option at fault as the `hushpath` command spells it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Cause {
    #[error("cannot read it: {0}")]
    Io(#[source] io::Error),
    #[error("its {packing} data is damaged or cut short ({error}); copy or download it again")]
    #[non_exhaustive]
    Damaged {
        packing: &'static str,
        #[source]
        error: io::Error,
    },
    #[error("it is empty: it has no arcs; check the path, or export it again")]
    Empty,
    #[error("{what} cannot be read; {way_out}")]
    #[non_exhaustive]
    Unsupported { what: &'static str, way_out: &'static str },
    #[error(
        "the text is not valid {encoding}; save it again as UTF-8, or name its \
         ReadOptions::encoding"
    )]
    #[non_exhaustive]
    WrongEncoding { encoding: &'static str },
    #[error("it is over the limit of {limit} {what}; check the file, or cut out the region needed")]
    #[non_exhaustive]
    OverLimit { what: &'static str, limit: u64 },
    #[error(
        "expected {expected}, found {}; mend the line, or use ReadOptions::format if the file is \
         not {format}",
        Quoted(.found)
    )]
    #[non_exhaustive]
    Malformed { format: Format, expected: &'static str, found: String },
    #[error("the XML is broken: {}; export the file again", Quoted(.detail))]
    #[non_exhaustive]
    BrokenXml { detail: String },
    #[error(
        "the {} declares {declared} {what} but the file has {found}; {}",
        if *what == "rows" { "footer" } else { "header" },
        if found < declared { "it may be cut short: copy it again, or correct the count" }
        else { "correct the count" }
    )]
    #[non_exhaustive]
    WrongCount { what: &'static str, declared: u64, found: u64 },
    #[error(
        "vertex {} is not among the 1 to {count} that the header declares; correct the id or the \
         header",
        Quoted(.id)
    )]
    #[non_exhaustive]
    VertexOutOfRange { id: String, count: u32 },
    #[error("vertex {} is not declared as a node; add one, or correct the id", Quoted(.id))]
    #[non_exhaustive]
    UndeclaredVertex { id: String },
    #[error("vertex {} is listed twice; give each vertex its own id", Quoted(.id))]
    #[non_exhaustive]
    DuplicateVertex { id: String },
    #[error("a vertex id is empty; fill it in, or remove the row")]
    EmptyId,
    #[error(
        "{} stands for a missing value, not a vertex; fill in the id, or remove the row",
        Quoted(.id)
    )]
    #[non_exhaustive]
    MissingId { id: String },
    #[error("this row looks like a sum of the others, not an arc; remove it")]
    TotalRow,
    #[error(
        "a quote opens here and is not closed at the end of a cell; close it, and write a quote \
         inside as \"\""
    )]
    UnclosedQuote,
    #[error(
        "the row has {found} columns where the table has {expected}; mend the row, and put quotes \
         round a value that holds the separator"
    )]
    #[non_exhaustive]
    WrongWidth { expected: usize, found: usize },
    #[error(
        "cannot tell which columns hold the ends of an arc, among {}; name them with \
         ReadOptions::from_column and ReadOptions::to_column",
        List(.columns)
    )]
    #[non_exhaustive]
    UnknownEnds { columns: Vec<String> },
    #[error("{} {} matches no column; choose from {}", method(.flag), Quoted(.name), List(.columns))]
    #[non_exhaustive]
    UnknownColumn { flag: &'static str, name: String, columns: Vec<String> },
    #[error(
        "several columns are called {}; give the position of one to {}",
        Quoted(.name), method(.flag)
    )]
    #[non_exhaustive]
    DuplicateColumn { flag: &'static str, name: String },
    #[error(
        "column {} is chosen twice; check ReadOptions::from_column, ReadOptions::to_column and \
         ReadOptions::weight",
        Quoted(.name)
    )]
    #[non_exhaustive]
    ColumnReused { name: String },
    #[error(
        "cannot tell which column is the weight, among {}{}{}; choose with ReadOptions::weight, \
         or use ReadOptions::unweighted",
        List(.columns),
        if others.is_empty() { "" } else { " or, less likely, " },
        List(.others)
    )]
    #[non_exhaustive]
    AmbiguousWeight { columns: Vec<String>, others: Vec<String> },
    #[error(
        "ReadOptions::weight {} matches nothing: the file has no named columns; leave it out",
        Quoted(.name)
    )]
    #[non_exhaustive]
    NoColumns { name: String },
    #[error(
        "{} does not say whether the arc is directed; write true or false, or use \
         ReadOptions::directed or ReadOptions::undirected to leave it unread",
        Quoted(.value)
    )]
    #[non_exhaustive]
    UnknownDirection { value: String },
    #[error(
        "the cost {} does not say whether the arc exists; write a number, negative for no arc",
        Quoted(.value)
    )]
    #[non_exhaustive]
    UnknownCost { value: String },
    #[error(
        "the weight is empty; fill it in, write inf for a closed road, choose another column \
         with ReadOptions::weight, or use ReadOptions::unweighted"
    )]
    EmptyWeight,
    #[error(
        "the weight {} is not a number; write a plain number, or inf for a closed road, choose \
         another column with ReadOptions::weight, or use ReadOptions::unweighted",
        Quoted(.value)
    )]
    #[non_exhaustive]
    NotANumber { value: String },
    #[error(
        "the weight {} is negative; correct it, or use ReadOptions::skip_negative if it means \
         that there is no such arc",
        Quoted(.value)
    )]
    #[non_exhaustive]
    NegativeWeight { value: String },
    #[error(
        "the mark in {} could be decimal or group thousands; use ReadOptions::decimal_mark(Point) \
         or ReadOptions::decimal_mark(Comma)",
        Quoted(.value)
    )]
    #[non_exhaustive]
    AmbiguousMark { value: String },
    #[error(
        "the weight {} does not fit a decimal {mark}, which earlier weights or \
         ReadOptions::decimal_mark set; use one mark throughout",
        Quoted(.value)
    )]
    #[non_exhaustive]
    MixedMarks { value: String, mark: crate::DecimalMark },
    #[error(
        "the largest weight, {weight}, is over the bound {bound}; raise ReadOptions::max_weight, \
         or correct the weight"
    )]
    #[non_exhaustive]
    WeightOverBound { weight: Decimal, bound: Decimal },
    #[error(
        "the weight {weight} does not fit in 64 bits at {decimals} decimals; lower \
         ReadOptions::decimals, use a larger unit, or write inf for a closed road"
    )]
    #[non_exhaustive]
    WeightTooLarge { weight: Decimal, decimals: u32 },
    #[error(
        "the bound {bound} does not fit in 64 bits at {decimals} decimals; lower \
         ReadOptions::max_weight or ReadOptions::decimals"
    )]
    #[non_exhaustive]
    BoundTooLarge { bound: Decimal, decimals: u32 },
    #[error(
        "{decimals} decimals are over the limit of {}; lower ReadOptions::decimals",
        crate::limits::MAX_DECIMALS
    )]
    #[non_exhaustive]
    TooManyDecimals { decimals: u32 },
    #[error(
        "{} is {what}, not a cost; give a column of times or lengths, take this one all the same \
         with ReadOptions::weight, or use ReadOptions::unweighted",
        Quoted(.column)
    )]
    #[non_exhaustive]
    NotACost { column: String, what: &'static str },
    #[error(
        "{} {} matches nothing: the file has no {what}; leave it out",
        method(.flag),
        Quoted(.name)
    )]
    #[non_exhaustive]
    NothingToName { flag: &'static str, name: String, what: &'static str },
    #[error(
        "the table is square, and may be an adjacency matrix; use ReadOptions::format(Matrix) if \
         it is, or ReadOptions::from_column and ReadOptions::to_column if each row is an arc"
    )]
    MaybeMatrix,
    #[error(
        "the row has {found} columns where the first has {expected}; mend the row, or use \
         ReadOptions::format(AdjacencyList) if this is an adjacency list, with a vertex and its \
         neighbours in each row"
    )]
    #[non_exhaustive]
    MaybeAdjacencyList { expected: usize, found: usize },
    #[error(
        "the matrix has {rows} rows and {columns} columns; give a row and a column for each \
         vertex, and say with ReadOptions::header whether the first row has their labels"
    )]
    #[non_exhaustive]
    NotSquare { rows: usize, columns: usize },
    #[error("the matrix has no column for the row {}; label rows and columns alike", Quoted(.id))]
    #[non_exhaustive]
    UnmatchedLabel { id: String },
    #[error(
        "the graph needs about {} MB of memory, and {} MB are allowed; check the file, cut out \
         the region needed, or raise ReadOptions::max_memory",
        .needed.div_ceil(1_000_000),
        .allowed / 1_000_000
    )]
    #[non_exhaustive]
    OutOfMemory { needed: u64, allowed: u64 },
    #[error(
        "the extract is damaged or cut short in the block at byte {offset} ({}); copy or download \
         it again",
        Quoted(&.source.to_string())
    )]
    #[non_exhaustive]
    DamagedBlock { offset: u64, source: io::Error },
    #[error(
        "the extract has no road for cars whose nodes it has too; it may be cut short, or filtered \
         too far: copy or export it again"
    )]
    NoRoads,
    #[error(
        "node {id} has a longitude or a latitude that is out of range; export the extract again"
    )]
    #[non_exhaustive]
    NodeOffEarth { id: i64 },
    #[error(
        "way {id} is there in several versions; keep the newest, as with `osmium time-filter IN -o \
         OUT`"
    )]
    #[non_exhaustive]
    SeveralVersions { id: i64 },
    #[error(
        "expected {expected}, found {}; write each row as from_node,to_node,km/h",
        Quoted(.found)
    )]
    #[non_exhaustive]
    BadSpeedRow { expected: &'static str, found: String },
}

impl ReadError {
    pub(crate) fn new(file: Option<&str>, fault: Fault) -> Self {
        Self { file: file.map(str::to_owned), fault }
    }

    /// The line at fault, from 1; for arcs from an iterator, the position of the arc.
    pub fn line(&self) -> Option<u64> {
        self.fault.0.line
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.fault.0.cause
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line()) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(position)) => write!(f, "arc {position}: ")?,
            (None, None) => {}
        }
        self.cause().fmt(f)
    }
}

impl std::error::Error for ReadError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause().source()
    }
}

/// A cause with its line, boxed to keep the readers' results small.
#[derive(Debug)]
pub(crate) struct Fault(Box<Located>);

#[derive(Debug)]
struct Located {
    line: Option<u64>,
    cause: Cause,
}

impl Cause {
    #[cold]
    pub(crate) fn at(self, line: u64) -> Fault {
        Fault(Box::new(Located { line: Some(line), cause: self }))
    }
}

impl From<Cause> for Fault {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(Box::new(Located { line: None, cause }))
    }
}

/// The method that does what `flag` does.
fn method(flag: &str) -> String {
    format!("ReadOptions::{}", flag.trim_start_matches('-').replace('-', "_"))
}

/// A file's text in a message: short, and without the characters that steer a terminal.
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut characters = self.0.chars();
        f.write_char('`')?;
        for character in characters.by_ref().take(100) {
            match character {
                '\t' => f.write_char(' ')?,
                _ if character.is_control() => character.escape_default().fmt(f)?,
                _ => f.write_char(character)?,
            }
        }
        f.write_str(if characters.next().is_some() { "...`" } else { "`" })
    }
}

struct List<'a>(&'a [String]);

impl fmt::Display for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, name) in self.0.iter().enumerate() {
            write!(f, "{}{}", if at == 0 { "" } else { ", " }, Quoted(name))?;
        }
        Ok(())
    }
}
