//! How to read a graph.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Cause, Decimal, DecimalMark, Encoding, Format, Graph, ReadError, limits, read};

/// Reads graphs. With no option set, it takes everything from the file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(crate) format: Option<Format>,
    pub(crate) undirected: bool,
    pub(crate) weight: Option<String>,
    pub(crate) from_column: Option<String>,
    pub(crate) to_column: Option<String>,
    pub(crate) header: Option<bool>,
    pub(crate) decimals: Option<u32>,
    pub(crate) max_weight: Option<Decimal>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) skip_negative: bool,
    pub(crate) topology_only: bool,
}

impl ReadOptions {
    /// No option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides the format that content and name suggest (`--format`).
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Makes each record an edge both ways (`--undirected`). Otherwise the format decides.
    pub fn undirected(self, undirected: bool) -> Self {
        Self { undirected, ..self }
    }

    /// The column or attribute with the weights, by name or position from 1 (`--weight`).
    pub fn weight(self, column: &str) -> Self {
        Self { weight: Some(column.to_owned()), ..self }
    }

    /// The column where arcs start, by name or position from 1 (`--from-column`).
    pub fn from_column(self, column: &str) -> Self {
        Self { from_column: Some(column.to_owned()), ..self }
    }

    /// The column where arcs end, by name or position from 1 (`--to-column`).
    pub fn to_column(self, column: &str) -> Self {
        Self { to_column: Some(column.to_owned()), ..self }
    }

    /// Whether a table has a row of column names (`--header yes`, `--header no`).
    pub fn header(self, present: bool) -> Self {
        Self { header: Some(present), ..self }
    }

    /// How many decimals weights keep (`--decimals`). By default as many as the file needs, up to
    /// 6, or up to what leaves the median positive weight four digits if that is more.
    pub fn decimals(self, decimals: u32) -> Self {
        Self { decimals: Some(decimals), ..self }
    }

    /// The bound that no weight may pass once both are rounded (`--max-weight`).
    pub fn max_weight(self, bound: Decimal) -> Self {
        Self { max_weight: Some(bound), ..self }
    }

    /// Settles what `1,234` and `1.234` mean (`--decimal-mark`).
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// The encoding of a file that has no byte-order mark (`--encoding`).
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// Reads a negative weight as no arc, where it would be refused (`--skip-negative`).
    pub fn skip_negative(self, skip_negative: bool) -> Self {
        Self { skip_negative, ..self }
    }

    /// Reads the same vertices and arcs but no weights. Every arc, even a closed one, then weighs
    /// 1 with no decimals, whatever [`decimals`](Self::decimals) and
    /// [`max_weight`](Self::max_weight) say.
    pub fn topology_only(self, topology_only: bool) -> Self {
        Self { topology_only, ..self }
    }

    /// Reads a file.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or ambiguous, or is over a [limit](crate::limits).
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Graph, ReadError> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let file = open(path).map_err(|cause| ReadError::new(Some(&name), cause.into()))?;
        self.read(&name, file)
    }

    /// Reads a stream. `name` appears in errors, and its extension hints at the format.
    ///
    /// # Errors
    /// As for [`read_path`](Self::read_path).
    pub fn read(&self, name: &str, input: impl Read) -> Result<Graph, ReadError> {
        read::graph(self, name, Box::new(input)).map_err(|fault| ReadError::new(Some(name), fault))
    }
}

fn open(path: &Path) -> Result<File, Cause> {
    let file = File::open(path).map_err(Cause::Io)?;
    limits::UNPACKED.check(file.metadata().map_err(Cause::Io)?.len())?;
    Ok(file)
}
