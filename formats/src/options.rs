//! How to read a graph.

use crate::limits::Allowance;
use crate::{Decimal, DecimalMark, Encoding, Format, ReadOption};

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
    pub(crate) ends_only: bool,
    pub(crate) directed: bool,
    pub(crate) direction_column: Option<DirectionColumn>,
    pub(crate) unweighted: bool,
    pub(crate) allow_speeds: bool,
    pub(crate) allow_unseen: bool,
    pub(crate) vertex_names: Option<String>,
    pub(crate) arc_ids: Option<String>,
    pub(crate) memory: Allowance,
    #[cfg(feature = "osm")]
    pub(crate) vehicle_column: Option<String>,
    #[cfg(feature = "osm")]
    pub(crate) time_column: Option<String>,
    #[cfg(feature = "osm")]
    pub(crate) longitude_column: Option<String>,
    #[cfg(feature = "osm")]
    pub(crate) latitude_column: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum DirectionColumn {
    /// Its name tells what true means.
    ByName(String),
    TrueIsTwoWay(String),
}

impl DirectionColumn {
    pub fn name(&self) -> &str {
        let (Self::ByName(name) | Self::TrueIsTwoWay(name)) = self;
        name
    }

    pub fn option(&self) -> ReadOption {
        match self {
            Self::ByName(_) => ReadOption::DirectionColumn,
            Self::TrueIsTwoWay(_) => ReadOption::TwoWayColumn,
        }
    }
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

    /// Makes each record one arc, whatever a direction column or the format says (`--directed`).
    /// pgRouting's reverse costs still add arcs, and [`undirected`](Self::undirected) wins.
    pub fn directed(self, directed: bool) -> Self {
        Self { directed, ..self }
    }

    /// The column or attribute that says which way a record runs (`--direction-column`): true or
    /// 1 one way, false or 0 both ways, -1 backwards. A name such as `two_way` turns true round.
    pub fn direction_column(self, column: &str) -> Self {
        Self { direction_column: Some(DirectionColumn::ByName(column.to_owned())), ..self }
    }

    /// The column or attribute that is true where a record runs both ways (`--two-way-column`).
    /// It replaces a [`direction_column`](Self::direction_column).
    pub fn two_way_column(self, column: &str) -> Self {
        Self { direction_column: Some(DirectionColumn::TrueIsTwoWay(column.to_owned())), ..self }
    }

    /// Gives every arc the weight 1 (`--unweighted`). Unlike
    /// [`topology_only`](Self::topology_only), this keeps to the decimals and the bound.
    pub fn unweighted(self, unweighted: bool) -> Self {
        Self { unweighted, ..self }
    }

    /// Lets a speed be the weight where a table has no other column, as suits widest paths.
    pub fn allow_speeds(self, allow_speeds: bool) -> Self {
        Self { allow_speeds, ..self }
    }

    /// Reads a weight that is empty, or a word for a missing value such as `NA`, as an arc that was
    /// [not seen](crate::Graph::is_unseen). Otherwise such a weight is refused.
    pub fn allow_unseen(self, allow_unseen: bool) -> Self {
        Self { allow_unseen, ..self }
    }

    /// The attribute of GraphML or GML nodes that replaces their ids (`--vertex-names`).
    pub fn vertex_names(self, attribute: &str) -> Self {
        Self { vertex_names: Some(attribute.to_owned()), ..self }
    }

    /// The column or attribute for [`Graph::arc_id`](crate::Graph::arc_id) (`--arc-ids`). Unless a
    /// column is called so, `line` stands for the record's line.
    pub fn arc_ids(self, column: &str) -> Self {
        Self { arc_ids: Some(column.to_owned()), ..self }
    }

    /// Refuses a graph before it takes more than about this many bytes (`--max-memory`). A vertex
    /// that a header only declares counts too, since any use of the graph pays for it.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { memory: Allowance(Some(bytes)), ..self }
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

    /// Makes each row of a table one arc between its two ends, whatever its other columns say.
    /// This suits a list of pairs. It sets [`topology_only`](Self::topology_only) and
    /// [`directed`](Self::directed) as well.
    pub fn ends_only(self, ends_only: bool) -> Self {
        Self { ends_only, topology_only: ends_only, directed: ends_only, ..self }
    }

    pub(crate) fn reads_weights(&self) -> bool {
        !self.topology_only && !self.unweighted
    }

    /// Whether every record runs as an option says, so that the file need not be asked.
    pub(crate) fn fixes_direction(&self) -> bool {
        self.directed || self.undirected
    }

    pub(crate) fn names_an_end(&self) -> bool {
        self.from_column.is_some() || self.to_column.is_some()
    }
}

/// The columns of a table of traces, each by name or position from 1.
#[cfg(feature = "osm")]
impl ReadOptions {
    /// The column that tells the vehicles apart (`--vehicle-column`).
    pub fn vehicle_column(self, column: &str) -> Self {
        Self { vehicle_column: Some(column.to_owned()), ..self }
    }

    /// The column of the times (`--time-column`).
    pub fn time_column(self, column: &str) -> Self {
        Self { time_column: Some(column.to_owned()), ..self }
    }

    /// The column of the longitudes (`--longitude-column`).
    pub fn longitude_column(self, column: &str) -> Self {
        Self { longitude_column: Some(column.to_owned()), ..self }
    }

    /// The column of the latitudes (`--latitude-column`).
    pub fn latitude_column(self, column: &str) -> Self {
        Self { latitude_column: Some(column.to_owned()), ..self }
    }
}
