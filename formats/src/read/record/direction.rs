//! Finds the convention by which a table or a file of attributes gives directions.

use super::marker::{Dialect, Marker, Travel};
use crate::collect::{Collector, StreetColumn, Way, is_negative};
use crate::error::{AtLine, Fault};
use crate::read::columns::{Columns, Pair, sounds_like_direction};
use crate::whole::whole_number;
use crate::{Cause, Warning};

#[derive(Default)]
pub(super) struct Direction {
    marker: Option<Marker>,
    /// Whether the marker was found by its name alone, so a street may have a record each way.
    may_repeat_streets: bool,
    /// GMNS's `dir_flag`, for the rows in which `directed` is empty.
    shape: Option<Marker>,
    /// A marker that is not read, and is reported if it disagrees with the arcs.
    watched: Option<Marker>,
    /// OSMnx's `from`: the end at which travel starts, once it has made a graph undirected.
    origin: Option<usize>,
}

impl Direction {
    /// Takes the column that an option names, or else none: the format says which way edges run.
    pub fn of_attributes(columns: &Columns, collector: &mut Collector) -> Result<Self, Cause> {
        let Some(asked) = &collector.options.direction_column else { return Ok(Self::default()) };
        let marker = Some(Marker::asked(columns, asked)?);
        let origin = columns.position("to").and(columns.position("from"));
        Ok(Self { marker, origin, ..Self::default() })
    }

    pub fn of_table(
        columns: &Columns,
        ends: [usize; 2],
        pairs: &[Pair],
        collector: &mut Collector,
    ) -> Result<Self, Cause> {
        let options = collector.options;
        let origin = osmnx_origin(columns, ends);
        if let Some(asked) = &options.direction_column {
            return Ok(Self {
                marker: Some(Marker::asked(columns, asked)?),
                origin,
                ..Self::default()
            });
        }
        let has_reverse_costs = pairs.iter().any(|pair| pair.is_pgrouting && pair.is_cost);
        if options.fixes_direction() || has_reverse_costs {
            return Ok(Self::default());
        }
        let named = |name, dialect| Some(Marker::new(columns, columns.position(name)?, dialect));
        let understood = |name, dialect| named(name, dialect)?.if_mostly_understood(columns);
        let certain = |marker| Self { marker: Some(marker), ..Self::default() };
        let by_name = |marker| Self { may_repeat_streets: true, ..certain(marker) };

        let shape = understood("dirflag", Dialect::Shape);
        if let Some(directed) = named("directed", Dialect::Directed) {
            return Ok(Self { shape, ..certain(directed) });
        }
        // AequilibraE, and TransCAD before it. Elsewhere a `direction` of 0 is often "outbound".
        let is_planning_table = columns.folded(ends[0]) == "anode"
            || pairs
                .iter()
                .any(|pair| !pair.is_pgrouting && columns.folded(pair.forward).contains("ab"));
        let signed =
            understood("direction", Dialect::OneWay).or(understood("dir", Dialect::OneWay));
        if let Some(signed) = signed.filter(|_| is_planning_table) {
            return Ok(certain(signed));
        }
        let gephi = named("type", Dialect::Gephi);
        let is_gephi = gephi.as_ref().is_some_and(|gephi| {
            columns.values(gephi.column).any(|value| value.eq_ignore_ascii_case("undirected"))
        });
        let marker = Marker::self_explaining(columns).or(shape).filter(|_| !is_gephi);
        Ok(match marker {
            Some(marker) if origin.is_some() => Self { origin, ..certain(marker) },
            Some(marker) if !is_osmnx_by_direction(columns, ends, &marker) => by_name(marker),
            _ => Self { marker: gephi, ..Self::default() },
        })
    }

    /// Gephi's `Type` does not count, since most columns of that name hold a kind of road.
    pub fn has_marker(&self) -> bool {
        self.marker.as_ref().is_some_and(|marker| marker.dialect != Dialect::Gephi)
    }

    pub fn has_directed_column(&self) -> bool {
        self.marker.as_ref().is_some_and(|marker| marker.dialect == Dialect::Directed)
    }

    pub fn is_empty(&self) -> bool {
        self.marker.is_none() && self.watched.is_none()
    }

    /// Reports a column that looks like a direction and is not read, or arranges to check it.
    pub fn watch_unread(
        &mut self,
        columns: &Columns,
        taken: &[usize],
        has_two_sides: bool,
        collector: &mut Collector,
    ) {
        if collector.options.fixes_direction() {
            return;
        }
        if let Some(marker) =
            self.shape.as_ref().or(self.marker.as_ref()).filter(|_| self.has_marker())
        {
            collector.street_column =
                Some(StreetColumn { name: marker.name.clone(), is_read: true });
            return;
        }
        self.watched = Marker::self_explaining(columns);
        if let Some(watched) = &self.watched {
            collector.street_column =
                Some(StreetColumn { name: watched.name.clone(), is_read: false });
            return;
        }
        let is_suspect = |&column: &usize| {
            let hides_closures = !has_two_sides
                && columns.folded(column) == "cost"
                && columns.values(column).any(is_negative);
            !taken.contains(&column)
                && (hides_closures || sounds_like_direction(&columns.names[column]))
        };
        if let Some(column) = (0..columns.names.len()).find(is_suspect) {
            collector.warn(Warning::IgnoredDirection { column: columns.names[column].clone() });
        }
    }

    /// Which way a record runs by its marker, and what to add it as if that is both ways.
    #[inline]
    pub fn read<'a>(
        &self,
        line: u64,
        cell: &impl Fn(usize) -> &'a str,
        collector: &mut Collector,
    ) -> Result<Option<(Travel, Way)>, Fault> {
        let Some(marker) = &self.marker else { return Ok(None) };
        let two_way = if self.may_repeat_streets { Way::Street } else { Way::Both };
        let read = |marker: &Marker| marker.read(cell(marker.column));
        let travel = match read(marker).at(line)? {
            Travel::Forward if marker.dialect == Dialect::Gephi => return Ok(None),
            Travel::Backward if marker.dialect == Dialect::Shape => {
                collector.warn(Warning::ReversedShape { line });
                Travel::Forward
            }
            Travel::Unsaid => {
                if self.shape.as_ref().is_some_and(|shape| matches!(read(shape), Ok(Travel::Both)))
                {
                    return Ok(Some((Travel::Both, Way::Street)));
                }
                collector.warn(Warning::EmptyDirection { line, column: marker.name.clone() });
                Travel::Forward
            }
            said => said,
        };
        Ok(Some((travel, two_way)))
    }

    /// Whether travel starts at the record's head.
    #[inline]
    pub fn is_turned<'a>(
        &self,
        (tail, head): (&str, &str),
        cell: &impl Fn(usize) -> &'a str,
    ) -> bool {
        self.origin
            .is_some_and(|origin| !same_id(cell(origin), tail) && same_id(cell(origin), head))
    }

    /// Compares the unread marker with how a record is read. Tells whether it says that a record
    /// which is read as one arc is a two-way street, whose opposite should turn up.
    #[inline]
    pub fn watch<'a>(
        &self,
        read_as: Travel,
        cell: &impl Fn(usize) -> &'a str,
        collector: &mut Collector,
    ) -> bool {
        let Some(watched) = &self.watched else { return false };
        let value = cell(watched.column);
        match (watched.read(value), read_as) {
            (Ok(Travel::Both), Travel::Forward) => return true,
            (Ok(Travel::Forward | Travel::Backward), Travel::Both) => {
                collector.warn(Warning::IgnoredDirection { column: watched.name.clone() });
            }
            _ => {}
        }
        false
    }
}

fn same_id(first: &str, second: &str) -> bool {
    first == second
        || whole_number(first).is_some_and(|number| whole_number(second) == Some(number))
}

/// The column `from`, if it and `to` hold the same vertices as `u` and `v`.
fn osmnx_origin(columns: &Columns, ends: [usize; 2]) -> Option<usize> {
    let find = |name| columns.position(name);
    let [u, v, from, to] = [find("u")?, find("v")?, find("from")?, find("to")?];
    let pairs = |first, second| columns.values(first).zip(columns.values(second));
    let agree = pairs(u, v).zip(pairs(from, to)).all(|((u, v), (from, to))| {
        (same_id(u, from) && same_id(v, to)) || (same_id(u, to) && same_id(v, from))
    });
    (agree && [[u, v], [from, to]].contains(&ends)).then_some(from)
}

/// A directed graph of OSMnx has a row for each direction, and still a column `oneway`.
fn is_osmnx_by_direction(columns: &Columns, ends: [usize; 2], marker: &Marker) -> bool {
    columns.folded(marker.column) == "oneway"
        && (columns.folded(ends[0]) == "u" || columns.position("reversed").is_some())
}
