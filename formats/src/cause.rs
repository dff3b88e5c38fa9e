//! What can be wrong with an input, and the way out of each.

use std::io;

use crate::advice::Argument::{FileFormat, Mark};
use crate::advice::ReadOption::{self, *};
use crate::limits::MAX_DECIMALS;
use crate::message::{Explain, Message, message};
use crate::{Decimal, DecimalMark, Format};

/// What is wrong with an input. Its [message](Explain) names the options that help.
///
/// A field called `option` has the option at fault, and `flag` its [flag](ReadOption::flag).
#[derive(Debug, thiserror::Error)]
#[error("{}", self.message())]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Cause {
    Io(#[source] io::Error),
    #[non_exhaustive]
    Damaged {
        packing: &'static str,
        #[source]
        error: io::Error,
    },
    Empty,
    #[non_exhaustive]
    Unsupported {
        what: &'static str,
        way_out: &'static str,
        sequel: Message,
    },
    #[non_exhaustive]
    WrongEncoding {
        encoding: &'static str,
    },
    #[non_exhaustive]
    OverLimit {
        what: &'static str,
        limit: u64,
    },
    #[non_exhaustive]
    Malformed {
        format: Format,
        expected: &'static str,
        found: String,
    },
    #[non_exhaustive]
    BrokenXml {
        detail: String,
    },
    #[non_exhaustive]
    WrongCount {
        what: &'static str,
        declared: u64,
        found: u64,
    },
    #[non_exhaustive]
    VertexOutOfRange {
        id: String,
        count: u32,
    },
    #[non_exhaustive]
    UndeclaredVertex {
        id: String,
    },
    #[non_exhaustive]
    DuplicateVertex {
        id: String,
    },
    EmptyId,
    #[non_exhaustive]
    MissingId {
        id: String,
    },
    TotalRow,
    UnclosedQuote,
    #[non_exhaustive]
    WrongWidth {
        expected: usize,
        found: usize,
    },
    #[non_exhaustive]
    UnknownEnds {
        columns: Vec<String>,
    },
    #[non_exhaustive]
    UnknownColumn {
        flag: &'static str,
        option: ReadOption,
        name: String,
        columns: Vec<String>,
    },
    #[non_exhaustive]
    DuplicateColumn {
        flag: &'static str,
        option: ReadOption,
        name: String,
    },
    #[non_exhaustive]
    ColumnReused {
        name: String,
    },
    #[non_exhaustive]
    AmbiguousWeight {
        columns: Vec<String>,
        others: Vec<String>,
    },
    #[non_exhaustive]
    NoColumns {
        name: String,
    },
    #[non_exhaustive]
    UnknownDirection {
        value: String,
    },
    #[non_exhaustive]
    UnknownCost {
        value: String,
    },
    EmptyWeight,
    #[non_exhaustive]
    NotANumber {
        value: String,
    },
    #[non_exhaustive]
    NegativeWeight {
        value: String,
    },
    #[non_exhaustive]
    AmbiguousMark {
        value: String,
    },
    #[non_exhaustive]
    MixedMarks {
        value: String,
        mark: DecimalMark,
    },
    #[non_exhaustive]
    WeightOverBound {
        weight: Decimal,
        bound: Decimal,
    },
    #[non_exhaustive]
    WeightTooLarge {
        weight: Decimal,
        decimals: u32,
    },
    #[non_exhaustive]
    BoundTooLarge {
        bound: Decimal,
        decimals: u32,
    },
    #[non_exhaustive]
    TooManyDecimals {
        decimals: u32,
    },
    #[non_exhaustive]
    NotACost {
        column: String,
        what: &'static str,
    },
    #[non_exhaustive]
    NothingToName {
        flag: &'static str,
        option: ReadOption,
        name: String,
        what: &'static str,
    },
    MaybeMatrix,
    #[non_exhaustive]
    MaybeAdjacencyList {
        expected: usize,
        found: usize,
    },
    #[non_exhaustive]
    NotSquare {
        rows: usize,
        columns: usize,
    },
    #[non_exhaustive]
    UnmatchedLabel {
        id: String,
    },
    #[non_exhaustive]
    OutOfMemory {
        needed: u64,
        allowed: u64,
    },
    #[non_exhaustive]
    DamagedBlock {
        offset: u64,
        source: io::Error,
    },
    NoRoads,
    #[non_exhaustive]
    NodeOffEarth {
        id: i64,
    },
    #[non_exhaustive]
    SeveralVersions {
        id: i64,
    },
    #[non_exhaustive]
    BadSpeedRow {
        expected: &'static str,
        found: String,
    },
    #[non_exhaustive]
    BadValue {
        expected: &'static str,
        found: String,
        way_out: &'static str,
    },
    #[non_exhaustive]
    NoRows {
        what: &'static str,
    },
    #[non_exhaustive]
    UnknownRole {
        what: &'static str,
        option: ReadOption,
        columns: Vec<String>,
    },
    #[non_exhaustive]
    UnknownPlaces {
        columns: Vec<String>,
    },
}

impl Cause {
    pub(crate) fn unsupported(what: &'static str, way_out: &'static str) -> Cause {
        Cause::Unsupported { what, way_out, sequel: message!() }
    }

    #[cfg(feature = "osm")]
    pub(crate) fn bad_value(expected: &'static str, found: &str, way_out: &'static str) -> Cause {
        Cause::BadValue { expected, found: found.to_owned(), way_out }
    }

    pub(crate) fn unknown_column(option: ReadOption, name: &str, columns: Vec<String>) -> Cause {
        Cause::UnknownColumn { flag: option.flag(), option, name: name.to_owned(), columns }
    }

    pub(crate) fn nothing_to_name(option: ReadOption, name: &str, what: &'static str) -> Cause {
        Cause::NothingToName { flag: option.flag(), option, name: name.to_owned(), what }
    }
}

impl Explain for Cause {
    fn message(&self) -> Message {
        match self {
            Self::Io(error) => message!("cannot read it: {error}"),
            Self::Damaged { packing, error } => message! {
                "its {packing} data is damaged or cut short ({error})"; "copy or download it again"
            },
            Self::Empty => message! {
                "it is empty: it has no arcs"; "check the path, or export it again"
            },
            Self::Unsupported { what, way_out, sequel } => {
                message!("{what} cannot be read"; "{way_out}").then(sequel.clone())
            }
            Self::WrongEncoding { encoding } => message! {
                "the text is not valid {encoding}"; "save it again as UTF-8, or name its " Encoding
            },
            Self::OverLimit { what, limit } => message! {
                "it is over the limit of {limit} {what}"; "check the file, or cut out the region "
                "needed"
            },
            Self::Malformed { format, expected, found } => message! {
                "expected {expected}, found " found; "mend the line, or use " Format " if the file "
                "is not {format}"
            },
            Self::BrokenXml { detail } => message! {
                "the XML is broken: " detail; "export the file again"
            },
            Self::WrongCount { what, declared, found } => {
                let place = if *what == "rows" { "footer" } else { "header" };
                let hint =
                    if found < declared { "it may be cut short: copy it again, or " } else { "" };
                message! {
                    "the {place} declares {declared} {what} but the file has {found}";
                    "{hint}correct the count"
                }
            }
            Self::VertexOutOfRange { id, count } => message! {
                "vertex " id " is not among the 1 to {count} that the header declares";
                "correct the id or the header"
            },
            Self::UndeclaredVertex { id } => message! {
                "vertex " id " is not declared as a node"; "add one, or correct the id"
            },
            Self::DuplicateVertex { id } => message! {
                "vertex " id " is listed twice"; "give each vertex its own id"
            },
            Self::EmptyId => message!("a vertex id is empty"; "fill it in, or remove the row"),
            Self::MissingId { id } => message! {
                id " stands for a missing value, not a vertex"; "fill in the id, or remove the row"
            },
            Self::TotalRow => message! {
                "this row looks like a sum of the others, not an arc"; "remove it"
            },
            Self::UnclosedQuote => message! {
                "a quote opens here and is not closed at the end of a cell"; "close it, and write "
                "a quote inside as \"\""
            },
            Self::WrongWidth { expected, found } => message! {
                "the row has {found} columns where the table has {expected}"; "mend the row, and "
                "put quotes round a value that holds the separator"
            },
            Self::UnknownEnds { columns } => message! {
                "cannot tell which columns hold the ends of an arc, among " columns;
                "name them with " FromColumn " and " ToColumn
            },
            Self::UnknownColumn { option, name, columns, .. } => message! {
                (*option) " " name " matches no column"; "choose from " columns
            },
            Self::DuplicateColumn { option, name, .. } => message! {
                "several columns are called " name; "give the position of one to " (*option)
            },
            Self::ColumnReused { name } => message! {
                "column " name " is chosen twice"; "check " FromColumn ", " ToColumn " and " Weight
            },
            Self::AmbiguousWeight { columns, others } => {
                let or = if others.is_empty() { "" } else { " or, less likely, " };
                message! {
                    "cannot tell which column is the weight, among " columns "{or}" others;
                    "choose with " Weight ", or use " Unweighted
                }
            }
            Self::NoColumns { name } => message! {
                Weight " " name " matches nothing: the file has no named columns"; "leave it out"
            },
            Self::UnknownDirection { value } => message! {
                value " does not say whether the arc is directed"; "write true or false, or use "
                Directed " or " Undirected " to leave it unread"
            },
            Self::UnknownCost { value } => message! {
                "the cost " value " does not say whether the arc exists"; "write a number, "
                "negative for no arc"
            },
            Self::EmptyWeight => message! {
                "the weight is empty"; "fill it in, write inf for a closed road, choose another "
                "column with " Weight ", or use " Unweighted
            },
            Self::NotANumber { value } => message! {
                "the weight " value " is not a number"; "write a plain number, or inf for a closed "
                "road, choose another column with " Weight ", or use " Unweighted
            },
            Self::NegativeWeight { value } => message! {
                "the weight " value " is negative"; "correct it, or use " SkipNegative
                " if it means that there is no such arc"
            },
            Self::AmbiguousMark { value } => message! {
                "the mark in " value " could be decimal or group thousands"; "use "
                (DecimalMark.to(Mark(DecimalMark::Point))) " or "
                (DecimalMark.to(Mark(DecimalMark::Comma)))
            },
            Self::MixedMarks { value, mark } => message! {
                "the weight " value " does not fit a decimal {mark}, which earlier weights or "
                DecimalMark " set"; "use one mark throughout"
            },
            Self::WeightOverBound { weight, bound } => message! {
                "the largest weight, {weight}, is over the bound {bound}"; "raise " MaxWeight
                ", or correct the weight"
            },
            Self::WeightTooLarge { weight, decimals } => message! {
                "the weight {weight} does not fit in 64 bits at {decimals} decimals"; "lower "
                Decimals ", use a larger unit, or write inf for a closed road"
            },
            Self::BoundTooLarge { bound, decimals } => message! {
                "the bound {bound} does not fit in 64 bits at {decimals} decimals"; "lower "
                MaxWeight " or " Decimals
            },
            Self::TooManyDecimals { decimals } => message! {
                "{decimals} decimals are over the limit of {MAX_DECIMALS}"; "lower " Decimals
            },
            Self::NotACost { column, what } => message! {
                column " is {what}, not a cost"; "give a column of times or lengths, take this one "
                "all the same with " Weight ", or use " Unweighted
            },
            Self::NothingToName { option, name, what, .. } => message! {
                (*option) " " name " matches nothing: the file has no {what}"; "leave it out"
            },
            Self::MaybeMatrix => message! {
                "the table is square, and may be an adjacency matrix"; "use "
                (Format.to(FileFormat(Format::Matrix))) " if it is, or " FromColumn " and " ToColumn
                " if each row is an arc"
            },
            Self::MaybeAdjacencyList { expected, found } => message! {
                "the row has {found} columns where the first has {expected}";
                "mend the row, or use " (Format.to(FileFormat(Format::AdjacencyList)))
                " if this is an adjacency list, with a vertex and its neighbours in each row"
            },
            Self::NotSquare { rows, columns } => message! {
                "the matrix has {rows} rows and {columns} columns"; "give a row and a column for "
                "each vertex, and say with " Header " whether the first row has their labels"
            },
            Self::UnmatchedLabel { id } => message! {
                "the matrix has no column for the row " id; "label rows and columns alike"
            },
            Self::OutOfMemory { needed, allowed } => {
                let (needed, allowed) = (needed.div_ceil(1_000_000), allowed / 1_000_000);
                message! {
                    "the graph needs about {needed} MB of memory, and {allowed} MB are allowed";
                    "check the file, cut out the region needed, or raise " MaxMemory
                }
            }
            Self::DamagedBlock { offset, source } => message! {
                "the extract is damaged or cut short in the block at byte {offset} ("
                (&source.to_string()) ")"; "copy or download it again"
            },
            Self::NoRoads => message! {
                "the extract has no road for cars whose nodes it has too"; "it may be cut short, "
                "or filtered too far: copy or export it again"
            },
            Self::NodeOffEarth { id } => message! {
                "node {id} has a longitude or a latitude that is out of range";
                "export the extract again"
            },
            Self::SeveralVersions { id } => message! {
                "way {id} is there in several versions"; "keep the newest, as with `osmium "
                "time-filter IN -o OUT`"
            },
            Self::BadSpeedRow { expected, found } => message! {
                "expected {expected}, found " found; "write each row as from_node,to_node,km/h"
            },
            Self::BadValue { expected, found, way_out } => message! {
                "expected {expected}, found " found; "{way_out}"
            },
            Self::NoRows { what } => message! {
                "it has no {what}"; "check the path, or export it again"
            },
            Self::UnknownRole { what, option, columns } => message! {
                "cannot tell which column has the {what}, among " columns;
                "keep one such column, and call it `{what}`"; "or choose it with " (*option)
            },
            Self::UnknownPlaces { columns } => message! {
                "cannot tell the source and the target, among " columns;
                "call their columns from_lon, from_lat, to_lon and to_lat"
            },
        }
    }
}
