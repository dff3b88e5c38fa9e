//! What a user should know about an input that was read.

use std::fmt;

use crate::error::Quoted;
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
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rounded { count, to_zero, decimals, worst_error, line } => {
                let weights = if *count == 1 { "weight was" } else { "weights were" };
                write!(f, "{count} {weights} rounded to {decimals} decimals")?;
                if *to_zero > 0 {
                    write!(f, ", {to_zero} to zero (still arcs)")?;
                }
                write!(
                    f,
                    "; the worst error is {worst_error}, on line {line}; ReadOptions::decimals \
                     sets how many are kept"
                )
            }
            Self::Thousands { value, line } => write!(
                f,
                "line {line}: the mark in {} is read as grouping thousands, as other weights \
                 suggest; ReadOptions::decimal_mark settles it",
                Quoted(value)
            ),
            Self::GuessedEncoding { id } => write!(
                f,
                "the text is not UTF-8 and is read as Windows-1252; if the id {} looks wrong, use \
                 ReadOptions::encoding",
                Quoted(id)
            ),
            Self::GuessedWeight { column } => {
                write!(
                    f,
                    "the weights are taken from {}; ReadOptions::weight chooses the column",
                    Quoted(column)
                )
            }
            Self::Unweighted => f.write_str(
                "the file has no weights, so each arc weighs 1; ReadOptions::unweighted confirms it",
            ),
            Self::GuessedNoHeader { line } => {
                write!(
                    f,
                    "line {line} is read as an arc; use ReadOptions::header(true) if it names the \
                     columns, or ReadOptions::header(false) if not"
                )
            }
            Self::CommentLikeRow { line } => write!(
                f,
                "line {line} is skipped as a comment; if it is an arc, put quotes round its first \
                 cell"
            ),
            Self::ShortRow { line } => write!(
                f,
                "line {line} has fewer columns than the header; the last ones are taken to be empty"
            ),
            Self::EmptyDirection { line, column } => write!(
                f,
                "line {line}: {} is empty, and such rows are read as one-way; \
                 ReadOptions::undirected makes every row two-way",
                Quoted(column)
            ),
            Self::NegativeCost { line } => write!(
                f,
                "line {line}: a negative cost is read as no arc, as in pgRouting; \
                 ReadOptions::skip_negative confirms it"
            ),
            Self::IgnoredDirection { column } => write!(
                f,
                "{} may say which way arcs run, and is not read; use \
                 ReadOptions::direction_column to read it, or ReadOptions::directed or \
                 ReadOptions::undirected to say that all run alike",
                Quoted(column)
            ),
            Self::MergedIds { id } => write!(
                f,
                "ids such as {} are read without their `.0`, as other rows spell them",
                Quoted(id)
            ),
            Self::StrayId { id } => write!(
                f,
                "{} is read as a vertex, though every other id is an integer; check it",
                Quoted(id)
            ),
            Self::SimilarIds { first, second } => write!(
                f,
                "{} and {} are read as two vertices; if they are one, spell them alike",
                Quoted(first),
                Quoted(second)
            ),
            Self::RoundedId { id } => write!(
                f,
                "the id {} looks rounded by a spreadsheet or a float, which can merge vertices; \
                 export the ids as text",
                Quoted(id)
            ),
            Self::NotACost { column, what } => write!(
                f,
                "{} is {what}, not a cost, so each arc weighs 1; ReadOptions::unweighted confirms \
                 it, and ReadOptions::weight takes any column",
                Quoted(column)
            ),
            Self::GuessedDirection { column } => write!(
                f,
                "each row that {} calls two-way is read as both directions; \
                 ReadOptions::direction_column confirms it, and ReadOptions::directed reads every \
                 row as one arc",
                Quoted(column)
            ),
            Self::UnpairedRows { column } => write!(
                f,
                "most rows that {} calls two-way have an opposite row, so each row is one arc, \
                 but some have none; ReadOptions::direction_column makes them all two-way, and \
                 ReadOptions::directed none",
                Quoted(column)
            ),
            Self::ReversedShape { line } => write!(
                f,
                "line {line}: a `dir_flag` of -1 reverses only the shape, as in GMNS; if travel is \
                 reversed too, use ReadOptions::direction_column(\"dir_flag\")"
            ),
            Self::ProhibitiveCost { line } => write!(
                f,
                "line {line}: a cost that dwarfs its opposite is read as a one-way street, closed \
                 that way; write -1 to leave the arc out"
            ),
            Self::NoEdgeDefault { line } => write!(
                f,
                "line {line}: the graph has no `edgedefault`, and is read as directed; use \
                 ReadOptions::directed or ReadOptions::undirected to settle it"
            ),
            Self::MaybeCounts { line, is_skipped: true } => write!(
                f,
                "line {line} is read as the counts of vertices and arcs; if it is an arc, use \
                 ReadOptions::header(false)"
            ),
            Self::MaybeCounts { line, is_skipped: false } => write!(
                f,
                "line {line} is read as an arc; use ReadOptions::header(true) if it has the \
                 counts of vertices and arcs, or ReadOptions::header(false) if not"
            ),
            Self::MaybeRowNumbers { is_skipped: true } => f.write_str(
                "the header is one name short, so the first column is read as row numbers; if it \
                 is not, add the missing name",
            ),
            Self::MaybeRowNumbers { is_skipped: false } => f.write_str(
                "the first column is read as where arcs start, but looks like row numbers; use \
                 ReadOptions::from_column(\"2\") and ReadOptions::to_column(\"3\") if it is, or \
                 ReadOptions::from_column(\"1\") if not",
            ),
            Self::OtherShape { format } => write!(
                f,
                "each row is read as an arc, but this may be an adjacency {}; use \
                 ReadOptions::format({format:?}) if it is, or ReadOptions::from_column and \
                 ReadOptions::to_column if not",
                if *format == Format::Matrix { "matrix" } else { "list" }
            ),
            Self::ZeroEntry { line } => write!(
                f,
                "line {line}: a zero in a matrix is read as no arc, like its empty and infinite \
                 entries; give a list of arcs if some weigh nothing"
            ),
            Self::TriangularMatrix => f.write_str(
                "one triangle of the matrix has no arcs, so each runs one way; use \
                 ReadOptions::directed or ReadOptions::undirected to settle it",
            ),
            Self::RepeatedEntry { line } => write!(
                f,
                "line {line} repeats an entry, and is read as a parallel arc; SciPy would add them \
                 up, so call sum_duplicates() before saving if that is meant"
            ),
            Self::MaybeMissingId { id, line } => write!(
                f,
                "line {line}: {} is read as a vertex; if it is a missing value, remove such rows",
                Quoted(id)
            ),
            Self::NumberedLabel { id, label } => write!(
                f,
                "vertices go by their ids, and the one labelled {} is {}; use \
                 ReadOptions::vertex_names(\"label\") or ReadOptions::vertex_names(\"id\") to \
                 settle it",
                Quoted(label),
                Quoted(id)
            ),
            Self::UnnamedVertex { name } => write!(
                f,
                "a vertex with no name keeps its id, and one with a shared name gets its id added, \
                 as in {}",
                Quoted(name)
            ),
        }
    }
}
