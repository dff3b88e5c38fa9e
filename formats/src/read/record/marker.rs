//! Columns that say which way a record runs.

use crate::Cause;
use crate::options::DirectionColumn;
use crate::read::columns::{Columns, fold, is_absent};
use crate::read::syntax::truth;

/// What one cell says.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Travel {
    Forward,
    Backward,
    Both,
    Neither,
    /// The cell is empty.
    Unsaid,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// GMNS's `directed`: only true and false.
    Directed,
    /// GMNS's `dir_flag`, where -1 turns the shape round and not the travel.
    Shape,
    /// Gephi's `Type`.
    Gephi,
    /// OpenStreetMap's `oneway`, which is left empty on two-way streets.
    OneWayTag,
    /// True or 1 forwards, false or 0 both ways, -1 backwards.
    OneWay,
    /// True is both ways.
    TwoWay,
    /// As in ArcGIS and road shapefiles, where `F` and `T` are ends and not truths.
    Letters,
}

#[derive(Clone)]
pub(super) struct Marker {
    pub column: usize,
    pub name: String,
    pub dialect: Dialect,
}

const FORWARD: [&str; 5] = ["forward", "forwards", "ft", "ab", "oneway"];
const BACKWARD: [&str; 6] = ["backward", "backwards", "reverse", "reversed", "tf", "ba"];
const BOTH: [&str; 8] =
    ["both", "b", "bothways", "twoway", "bidirectional", "bidir", "reversible", "alternating"];

impl Marker {
    pub fn new(columns: &Columns, column: usize, dialect: Dialect) -> Self {
        let is_letter = |value: &str| ["b", "ft", "tf"].contains(&&*value.to_ascii_lowercase());
        let may_be_letters = matches!(dialect, Dialect::OneWay | Dialect::OneWayTag);
        let has_letters = may_be_letters && columns.values(column).any(is_letter);
        let dialect = if has_letters { Dialect::Letters } else { dialect };
        Self { column, name: columns.names[column].clone(), dialect }
    }

    pub fn asked(columns: &Columns, asked: &DirectionColumn) -> Result<Self, Cause> {
        let column = columns.find(asked.option(), asked.name())?;
        let dialect = match asked {
            DirectionColumn::TrueIsTwoWay(_) => Dialect::TwoWay,
            DirectionColumn::ByName(_) => {
                dialect_of(columns.folded(column)).unwrap_or(Dialect::OneWay)
            }
        };
        Ok(Self::new(columns, column, dialect))
    }

    /// The first column whose name says what its values mean, and whose values agree.
    pub fn self_explaining(columns: &Columns) -> Option<Self> {
        (0..columns.names.len()).find_map(|column| {
            let name = columns.folded(column);
            let is_worded = || {
                let is_direction = ["direction", "dir", "traveldirection"].contains(&name);
                is_direction && columns.values(column).all(|value| word(value).is_some())
                    // Alone, `forward` may as well be the outward leg of a line.
                    && columns.values(column).any(|value| word(value) == Some(Travel::Both))
                    && !columns.values(column).any(|value| value.eq_ignore_ascii_case("b"))
            };
            let dialect = dialect_of(name).or_else(|| is_worded().then_some(Dialect::OneWay))?;
            Self::new(columns, column, dialect).if_understood(columns)
        })
    }

    /// A few odd values are then refused at their lines, and do not undo the rest.
    pub fn if_mostly_understood(self, columns: &Columns) -> Option<Self> {
        let (known, odd): (Vec<&str>, Vec<&str>) =
            columns.values(self.column).partition(|value| self.read(value).is_ok());
        (known.len() > odd.len()).then_some(self)
    }

    fn if_understood(self, columns: &Columns) -> Option<Self> {
        columns.values(self.column).all(|value| self.read(value).is_ok()).then_some(self)
    }

    #[inline]
    pub fn read(&self, value: &str) -> Result<Travel, Cause> {
        let one_way_if = |one_way| if one_way { Travel::Forward } else { Travel::Both };
        match self.dialect {
            Dialect::Gephi => Ok(one_way_if(!value.eq_ignore_ascii_case("undirected"))),
            Dialect::Directed if value.is_empty() => Ok(Travel::Unsaid),
            Dialect::Directed => truth(value).map(one_way_if),
            Dialect::Letters if value.eq_ignore_ascii_case("f") => Ok(Travel::Forward),
            Dialect::Letters if value.eq_ignore_ascii_case("t") => Ok(Travel::Backward),
            Dialect::Letters if value.eq_ignore_ascii_case("n") => Ok(Travel::Neither),
            Dialect::OneWayTag | Dialect::Letters if is_absent(value) => Ok(Travel::Both),
            _ if is_absent(value) => Ok(Travel::Unsaid),
            Dialect::TwoWay => match truth(value) {
                Ok(two_way) => Ok(one_way_if(!two_way)),
                Err(unknown) => word(value).ok_or(unknown),
            },
            _ => match value {
                "-1" | "-1.0" | "\u{2212}1" => Ok(Travel::Backward),
                // osm2pgrouting's number for a street that is known to be two-way.
                "2" | "2.0" => Ok(Travel::Both),
                // OSMnx has joined one-way and two-way pieces.
                "[False, True]" | "[True, False]" => Ok(Travel::Forward),
                _ => truth(value).map(one_way_if).or_else(|unknown| word(value).ok_or(unknown)),
            },
        }
    }
}

fn dialect_of(folded: &str) -> Option<Dialect> {
    let name = folded.strip_prefix("is").unwrap_or(folded);
    match name.strip_suffix("flag").unwrap_or(name) {
        "oneway" if folded == "oneway" => Some(Dialect::OneWayTag),
        "oneway" | "directed" | "unidirectional" => Some(Dialect::OneWay),
        "twoway" | "twoways" | "bothway" | "bothways" | "bothdirections" | "bidirectional"
        | "bidirected" | "bidir" | "undirected" => Some(Dialect::TwoWay),
        _ => None,
    }
}

fn word(value: &str) -> Option<Travel> {
    let folded = fold(value);
    let lists =
        [(&FORWARD[..], Travel::Forward), (&BACKWARD, Travel::Backward), (&BOTH, Travel::Both)];
    lists.into_iter().find(|(words, _)| words.contains(&&*folded)).map(|(_, travel)| travel)
}
