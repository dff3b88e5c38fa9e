//! What a user should know about an input that was read.

use std::fmt;

use crate::advice::Argument::{FileFormat, Name, Switch};
use crate::advice::ReadOption::*;
use crate::message::{Explain, Message, message};
use crate::{Decimal, Format};

/// Something that a reader changed or assumed. A graph has at most one warning of each kind.
///
/// Warnings may quote weights: show them only to the file's owner.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum Warning {
    /// `count` weights were rounded, `to_zero` of them to zero; the worst error is on `line`.
    #[non_exhaustive]
    Rounded { count: u64, to_zero: u64, decimals: u32, worst_error: Decimal, line: u64 },
    /// The mark in `value` was taken to group thousands, because of the other weights.
    #[non_exhaustive]
    Thousands { value: String, line: u64 },
    /// The text is not UTF-8, and ids such as `id` were read as Windows-1252.
    #[non_exhaustive]
    GuessedEncoding { id: String },
    /// The weights come from `column`, which was not asked for by name.
    #[non_exhaustive]
    GuessedWeight { column: String },
    /// The table or GraphML file has no weights, so each is 1.
    Unweighted,
    /// `line` could be a header, and was read as an arc.
    #[non_exhaustive]
    GuessedNoHeader { line: u64 },
    /// `line` could be an arc, and was skipped as a comment.
    #[non_exhaustive]
    CommentLikeRow { line: u64 },
    /// `line` lacks columns at its end, none of which is needed.
    #[non_exhaustive]
    ShortRow { line: u64 },
    /// `column` is empty on `line`, which was read as one-way.
    #[non_exhaustive]
    EmptyDirection { line: u64, column: String },
    /// The negative cost on `line` was read as pgRouting does, as no arc.
    #[non_exhaustive]
    NegativeCost { line: u64 },
    /// `column` may say which way arcs run, and is not read.
    #[non_exhaustive]
    IgnoredDirection { column: String },
    /// Ids such as `id` were read without their `.0`, because the file has both spellings.
    #[non_exhaustive]
    MergedIds { id: String },
    /// `id` is the only one that is not a plain integer.
    #[non_exhaustive]
    StrayId { id: String },
    /// Two ids differ only in how a number is written or in letter case.
    #[non_exhaustive]
    SimilarIds { first: String, second: String },
    /// `id` looks like a long number that a spreadsheet or a float has rounded.
    #[non_exhaustive]
    RoundedId { id: String },
    /// `column` is `what` and not a cost, so each weight is 1.
    #[non_exhaustive]
    NotACost { column: String, what: &'static str },
    /// The rows that `column` calls two-way were read so, though it was not asked for by name.
    #[non_exhaustive]
    GuessedDirection { column: String },
    /// Most two-way rows by `column` have an opposite row, so each is one arc, but some lack it.
    #[non_exhaustive]
    UnpairedRows { column: String },
    /// `dir_flag` is -1 on `line`, which GMNS says of the shape alone.
    #[non_exhaustive]
    ReversedShape { line: u64 },
    /// The cost on `line` is so high that it was taken to close one direction.
    #[non_exhaustive]
    ProhibitiveCost { line: u64 },
    /// The GraphML graph on `line` has no `edgedefault`, and was read as directed.
    #[non_exhaustive]
    NoEdgeDefault { line: u64 },
    /// `line` could be the counts of vertices and arcs, and was read so if `is_skipped`.
    #[non_exhaustive]
    MaybeCounts { line: u64, is_skipped: bool },
    /// The first column could number the rows, and was read so if `is_skipped`.
    #[non_exhaustive]
    MaybeRowNumbers { is_skipped: bool },
    /// The table was read as arcs, and could be in this other `format`.
    #[non_exhaustive]
    OtherShape { format: Format },
    /// The zero on `line` was read as no arc, though the matrix has another mark for that.
    #[non_exhaustive]
    ZeroEntry { line: u64 },
    /// One triangle of a matrix is empty, so its arcs run one way.
    TriangularMatrix,
    /// The Matrix Market entry on `line` repeats an earlier one, and is a parallel arc.
    #[non_exhaustive]
    RepeatedEntry { line: u64 },
    /// `id` could stand for a missing value, and was read as a vertex.
    #[non_exhaustive]
    MaybeMissingId { id: String, line: u64 },
    /// The node `id` has another number as its `label`.
    #[non_exhaustive]
    NumberedLabel { id: String, label: String },
    /// Some vertex has no name of its own, and is called `name`.
    #[non_exhaustive]
    UnnamedVertex { name: String },
    /// The speeds come from `column` in this `unit`, and its name left one of the two open.
    #[non_exhaustive]
    GuessedSpeeds { column: String, unit: String },
    /// `column` may say which way a speed holds, and is not read.
    #[non_exhaustive]
    UnreadDirection { column: String },
    /// `line` has more columns than the header.
    #[non_exhaustive]
    LongRow { line: u64 },
    /// `count` rows have no speed, the first on `line`.
    #[non_exhaustive]
    MissingSpeeds { count: u64, line: u64 },
    /// `count` rows repeat two nodes, the first on `line`. Unless they `are_averaged`, the last counts.
    #[non_exhaustive]
    RepeatedSpeeds { count: u64, line: u64, are_averaged: bool },
    /// `count` roads have only readings of 0, the first on `line`, and were left out.
    #[non_exhaustive]
    Standstills { count: u64, line: u64 },
    /// `count` roads were closed by a speed of 0 under a header, the first on `line`.
    #[non_exhaustive]
    ClosedByZero { count: u64, line: u64 },
    /// The times of fixes come from `column`, though `other` has times too.
    #[non_exhaustive]
    GuessedTime { column: String, other: String },
    /// The place with the longitude in `column` was taken for the source.
    #[non_exhaustive]
    GuessedSource { column: String },
    /// No column tells vehicles apart.
    OneVehicle,
    /// The time on `line` is too small for a date, and was read as seconds.
    #[non_exhaustive]
    GuessedSeconds { line: u64 },
    /// `count` fixes lack a place or a time, the first on `line`.
    #[non_exhaustive]
    EmptyFixes { count: u64, line: u64 },
}

/// What a file holds, and what was assumed or left out in reading it.
#[non_exhaustive]
pub struct Reading<T> {
    /// What it holds.
    pub content: T,
    /// What its owner should know.
    pub warnings: Vec<Warning>,
}

/// How often something was found, and the first line of it.
#[cfg(feature = "osm")]
#[derive(Default)]
pub(crate) struct Occurrences(Option<(u64, u64)>);

#[cfg(feature = "osm")]
impl Occurrences {
    pub fn add(&mut self, line: u64) {
        self.0.get_or_insert((0, line)).0 += 1;
    }

    /// `warn` is given the count and the line, if there was any.
    pub fn warning(&self, warn: impl FnOnce(u64, u64) -> Warning) -> Option<Warning> {
        self.0.map(|(count, line)| warn(count, line))
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl Explain for Warning {
    fn message(&self) -> Message {
        match self {
            Self::Rounded { count, to_zero, decimals, worst_error, line } => {
                let weights = if *count == 1 { "weight was" } else { "weights were" };
                let zeros = (*to_zero > 0).then(|| format!(", {to_zero} to zero (still arcs)"));
                let zeros = zeros.unwrap_or_default();
                message! {
                    "{count} {weights} rounded to {decimals} decimals{zeros}";
                    "the worst error is {worst_error}, on line {line}";
                    Decimals " sets how many are kept"
                }
            }
            Self::Thousands { value, line } => message! {
                "line {line}: the mark in " value " is read as grouping thousands, as other "
                "weights suggest"; DecimalMark " settles it"
            },
            Self::GuessedEncoding { id } => message! {
                "the text is not UTF-8 and is read as Windows-1252"; "if the id " id
                " looks wrong, use " Encoding
            },
            Self::GuessedWeight { column } => message! {
                "the weights are taken from " column; Weight " chooses the column"
            },
            Self::Unweighted => message! {
                "the file has no weights, so each arc weighs 1"; Unweighted " confirms it"
            },
            Self::GuessedNoHeader { line } => message! {
                "line {line} is read as an arc"; "use " (Header.to(Switch(true))) " if it names "
                "the columns, or " (Header.to(Switch(false))) " if not"
            },
            Self::CommentLikeRow { line } => message! {
                "line {line} is skipped as a comment"; "if it is an arc, put quotes round its "
                "first cell"
            },
            Self::ShortRow { line } => message! {
                "line {line} has fewer columns than the header"; "the last ones are taken to be "
                "empty"
            },
            Self::EmptyDirection { line, column } => message! {
                "line {line}: " column " is empty, and such rows are read as one-way"; Undirected
                " makes every row two-way"
            },
            Self::NegativeCost { line } => message! {
                "line {line}: a negative cost is read as no arc, as in pgRouting"; SkipNegative
                " confirms it"
            },
            Self::IgnoredDirection { column } => message! {
                column " may say which way arcs run, and is not read"; "use " DirectionColumn
                " to read it, or " Directed " or " Undirected " to say that all run alike"
            },
            Self::MergedIds { id } => message! {
                "ids such as " id " are read without their `.0`, as other rows spell them"
            },
            Self::StrayId { id } => message! {
                id " is read as a vertex, though every other id is an integer"; "check it"
            },
            Self::SimilarIds { first, second } => message! {
                first " and " second " are read as two vertices"; "if they are one, spell them "
                "alike"
            },
            Self::RoundedId { id } => message! {
                "the id " id " looks rounded by a spreadsheet or a float, which can merge vertices";
                "export the ids as text"
            },
            Self::NotACost { column, what } => message! {
                column " is {what}, not a cost, so each arc weighs 1"; Unweighted
                " confirms it, and " Weight " takes any column"
            },
            Self::GuessedDirection { column } => message! {
                "each row that " column " calls two-way is read as both directions"; DirectionColumn
                " confirms it, and " Directed " reads every row as one arc"
            },
            Self::UnpairedRows { column } => message! {
                "most rows that " column " calls two-way have an opposite row, so each row is one "
                "arc, but some have none"; DirectionColumn " makes them all two-way, and " Directed
                " none"
            },
            Self::ReversedShape { line } => message! {
                "line {line}: a `dir_flag` of -1 reverses only the shape, as in GMNS";
                "if travel is reversed too, use " (DirectionColumn.to(Name("dir_flag")))
            },
            Self::ProhibitiveCost { line } => message! {
                "line {line}: a cost that dwarfs its opposite is read as a one-way street, closed "
                "that way"; "write -1 to leave the arc out"
            },
            Self::NoEdgeDefault { line } => message! {
                "line {line}: the graph has no `edgedefault`, and is read as directed"; "use "
                Directed " or " Undirected " to settle it"
            },
            Self::MaybeCounts { line, is_skipped: true } => message! {
                "line {line} is read as the counts of vertices and arcs"; "if it is an arc, use "
                (Header.to(Switch(false)))
            },
            Self::MaybeCounts { line, is_skipped: false } => message! {
                "line {line} is read as an arc"; "use " (Header.to(Switch(true))) " if it has the "
                "counts of vertices and arcs, or " (Header.to(Switch(false))) " if not"
            },
            Self::MaybeRowNumbers { is_skipped: true } => message! {
                "the header is one name short, so the first column is read as row numbers";
                "if it is not, add the missing name"
            },
            Self::MaybeRowNumbers { is_skipped: false } => message! {
                "the first column is read as where arcs start, but looks like row numbers"; "use "
                (FromColumn.to(Name("2"))) " and " (ToColumn.to(Name("3"))) " if it is, or "
                (FromColumn.to(Name("1"))) " if not"
            },
            Self::OtherShape { format } => {
                let shape = if *format == Format::Matrix { "matrix" } else { "list" };
                message! {
                    "each row is read as an arc, but this may be an adjacency {shape}"; "use "
                    (Format.to(FileFormat(*format))) " if it is, or " FromColumn " and " ToColumn
                    " if not"
                }
            }
            Self::ZeroEntry { line } => message! {
                "line {line}: a zero in a matrix is read as no arc, like its empty and infinite "
                "entries"; "give a list of arcs if some weigh nothing"
            },
            Self::TriangularMatrix => message! {
                "one triangle of the matrix has no arcs, so each runs one way"; "use " Directed
                " or " Undirected " to settle it"
            },
            Self::RepeatedEntry { line } => message! {
                "line {line} repeats an entry, and is read as a parallel arc"; "SciPy would add "
                "them up, so call sum_duplicates() before saving if that is meant"
            },
            Self::MaybeMissingId { id, line } => message! {
                "line {line}: " id " is read as a vertex"; "if it is a missing value, remove such "
                "rows"
            },
            Self::NumberedLabel { id, label } => message! {
                "vertices go by their ids, and the one labelled " label " is " id; "use "
                (VertexNames.to(Name("label"))) " or " (VertexNames.to(Name("id"))) " to settle it"
            },
            Self::UnnamedVertex { name } => message! {
                "a vertex with no name keeps its id, and one with a shared name gets its id added, "
                "as in " name
            },
            Self::GuessedSpeeds { column, unit } => message! {
                "the values are taken from " column ", as {unit}"; "a name such as speed_mph or "
                "seconds gives the unit"; Weight " chooses the column"
            },
            Self::UnreadDirection { column } => message! {
                column " is not read"; "give each row's nodes in the direction of travel"
            },
            Self::LongRow { line } => message! {
                "line {line} has more columns than the header, and the rest is not read"; "if a "
                "decimal comma split its speed, put quotes round that"
            },
            Self::MissingSpeeds { count, line } => message! {
                "{count} row(s) have no speed and are left out, the first on line {line}"
            },
            Self::RepeatedSpeeds { count, line, are_averaged } => {
                let effect = match are_averaged {
                    true => "their travel times are averaged",
                    false => "the last counts, as in OSRM, but under a header they are averaged",
                };
                message! {
                    "{count} row(s) repeat an earlier row's nodes, the first on line {line}";
                    "{effect}"
                }
            }
            Self::Standstills { count, line } => message! {
                "{count} road(s) have only readings of 0 and are left out, the first on line "
                "{line}"; "to close a road, write `closed` as its speed"
            },
            Self::ClosedByZero { count, line } => message! {
                "{count} road(s) are closed by a speed of 0, the first on line {line}"; "write "
                "`closed` if that is meant, or leave the cell empty if a vehicle only stood there"
            },
            Self::GuessedTime { column, other } => message! {
                "the times are taken from " column ", and not from " other; TimeColumn
                " chooses the column"
            },
            Self::GuessedSource { column } => message! {
                "the place with " column " is taken for the source"; "the names from_lon, "
                "from_lat, to_lon and to_lat settle it"
            },
            Self::OneVehicle => message! {
                "all rows are taken to be of one vehicle"; "if they are of several, name their "
                "column with " VehicleColumn
            },
            Self::GuessedSeconds { line } => message! {
                "line {line}: the time is too small for a date, and is read as seconds"; "if it "
                "counts days or milliseconds, or is a time of day, write it as in 2026-03-02T08:00:00Z"
            },
            Self::EmptyFixes { count, line } => message! {
                "{count} fix(es) lack a place or a time and are left out, the first on line {line}"
            },
        }
    }
}
