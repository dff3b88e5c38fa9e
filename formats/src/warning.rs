//! What a user should know about an input that was read.

use std::fmt;

use crate::Decimal;
use crate::error::Quoted;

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
    /// `directed` is empty on `line`, and was read as true.
    #[non_exhaustive]
    EmptyDirection { line: u64 },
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
    /// `id` looks like a long number that a spreadsheet has rounded.
    #[non_exhaustive]
    RoundedId { id: String },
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
                    "; the worst error is {worst_error}, on line {line}; --decimals sets how many are kept"
                )
            }
            Self::Thousands { value, line } => write!(
                f,
                "line {line}: the mark in {} is read as grouping thousands, as other weights \
                 suggest; --decimal-mark settles it",
                Quoted(value)
            ),
            Self::GuessedEncoding { id } => write!(
                f,
                "the text is not UTF-8 and is read as Windows-1252; if the id {} looks wrong, pass --encoding",
                Quoted(id)
            ),
            Self::GuessedWeight { column } => {
                write!(
                    f,
                    "the weights are taken from {}; --weight chooses the column",
                    Quoted(column)
                )
            }
            Self::Unweighted => f.write_str("the file has no weights, so each arc weighs 1"),
            Self::GuessedNoHeader { line } => {
                write!(
                    f,
                    "line {line} is read as an arc; if it names the columns, pass --header yes"
                )
            }
            Self::CommentLikeRow { line } => write!(
                f,
                "line {line} is skipped as a comment; if it is an arc, put quotes round its first cell"
            ),
            Self::ShortRow { line } => write!(
                f,
                "line {line} has fewer columns than the header; the last ones are taken to be empty"
            ),
            Self::EmptyDirection { line } => write!(
                f,
                "line {line}: `directed` is empty, and such rows are read as one-way; --undirected \
                 makes every row two-way"
            ),
            Self::NegativeCost { line } => write!(
                f,
                "line {line}: a negative cost is read as no arc, as in pgRouting; --skip-negative confirms it"
            ),
            Self::IgnoredDirection { column } => write!(
                f,
                "{} is not read, and each row is one arc; for two-way rows add a column `directed` \
                 that is false, or pass --undirected",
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
                "the id {} looks rounded by a spreadsheet, which can merge vertices; export the ids as text",
                Quoted(id)
            ),
        }
    }
}
