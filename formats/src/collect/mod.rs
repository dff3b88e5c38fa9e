//! Gathers the records of any format into a graph.

mod finish;
mod names;
mod notation;
mod vertices;
mod ways;
mod weights;

pub(crate) use notation::{is_infinite, is_negative, is_number, is_zero, magnitude};
pub(crate) use vertices::{MISSING, Vertex};
pub(crate) use ways::{StreetColumn, Way};

use crate::error::{AtLine, Fault};
use crate::{Cause, ReadOptions, Warning, limits};
use notation::{Notation, Weight, is_missing};
use vertices::Vertices;
use weights::Weights;

/// What a record takes here: its ends, its way, its line, and its weight before rounding.
const RECORD_BYTES: u64 = 29;
/// What a name or an arc's id takes beside its text.
const TEXT_BYTES: u64 = 48;

pub(crate) struct Collector<'a> {
    pub options: &'a ReadOptions,
    pub vertices: Vertices,
    pub notation: Notation,
    /// Vertices with integer ids below this one are zones.
    pub first_thru_node: u64,
    pub street_column: Option<StreetColumn>,
    /// Whether each record is one arc, whichever way it was added.
    pub is_directed: bool,
    arcs: Vec<(u32, u32)>,
    ways: Vec<Way>,
    lines: Vec<u32>,
    weights: Weights,
    /// `None` unless the file has a column of them.
    arc_ids: Option<Vec<Box<str>>>,
    names: Vec<(u32, String)>,
    text_bytes: u64,
    warnings: Vec<Warning>,
}

impl<'a> Collector<'a> {
    pub fn new(options: &'a ReadOptions) -> Result<Self, Cause> {
        if let Some(decimals) = options.decimals.filter(|&asked| asked > limits::MAX_DECIMALS) {
            return Err(Cause::TooManyDecimals { decimals });
        }
        Ok(Self {
            options,
            vertices: Vertices::new(options.memory),
            notation: Notation::new(options.decimal_mark),
            first_thru_node: 0,
            street_column: None,
            is_directed: options.directed,
            arcs: Vec::new(),
            ways: Vec::new(),
            lines: Vec::new(),
            weights: Weights::default(),
            arc_ids: None,
            names: Vec::new(),
            text_bytes: 0,
            warnings: Vec::new(),
        })
    }

    /// Adds a record. In a file without weights, `weight` is `None` and counts as 1.
    #[inline]
    pub fn add(
        &mut self,
        line: u64,
        ends: (&str, &str),
        weight: Option<&str>,
        way: Way,
    ) -> Result<(), Fault> {
        let ends = self.add_ends(line, ends)?;
        self.connect(line, ends, weight, way)
    }

    /// Adds a record between vertices that were added before.
    #[inline]
    pub fn connect(
        &mut self,
        line: u64,
        ends: (Vertex, Vertex),
        weight: Option<&str>,
        way: Way,
    ) -> Result<(), Fault> {
        if self.options.skip_negative && weight.is_some_and(is_negative) {
            return Ok(());
        }
        let weight = match weight {
            Some(text) if self.options.reads_weights() => match self.notation.read(text) {
                Err(_) if self.options.allow_unseen && is_missing(text) => Weight::Unseen,
                read => read.at(line)?,
            },
            _ => Weight::Exact(1.into()),
        };
        self.push(line, ends, weight, way)
    }

    /// Adds a record that is closed whatever its weight.
    pub fn add_closed(&mut self, line: u64, ends: (&str, &str), way: Way) -> Result<(), Fault> {
        let ends = self.add_ends(line, ends)?;
        self.push(line, ends, Weight::Closed, way)
    }

    #[inline]
    fn add_ends(
        &mut self,
        line: u64,
        (tail, head): (&str, &str),
    ) -> Result<(Vertex, Vertex), Fault> {
        let mut add = |id| self.vertices.add(id).at(line);
        Ok((add(tail)?, add(head)?))
    }

    #[inline]
    fn push(
        &mut self,
        line: u64,
        (tail, head): (Vertex, Vertex),
        weight: Weight,
        way: Way,
    ) -> Result<(), Fault> {
        limits::ARCS.check(self.arcs.len() as u64 + 1).at(line)?;
        if self.arcs.len() == self.arcs.capacity() {
            // The lists are about to double.
            self.check_memory(2 * self.arcs.len()).at(line)?;
        }
        if !self.options.topology_only {
            self.weights.push(weight, line);
        }
        self.arcs.push((tail.0, head.0));
        self.ways.push(way);
        self.lines.push(u32::try_from(line).unwrap_or(0));
        Ok(())
    }

    #[cold]
    fn check_memory(&self, records: usize) -> Result<(), Cause> {
        let bytes = records as u64 * RECORD_BYTES + self.vertices.bytes() + self.text_bytes;
        self.options.memory.check(bytes)
    }

    /// Gives this id to the arcs that were added since the last call.
    pub fn identify_arcs(&mut self, id: &str) -> Result<(), Cause> {
        let ids = self.arc_ids.get_or_insert_default();
        self.text_bytes += (self.arcs.len() - ids.len()) as u64 * (TEXT_BYTES + id.len() as u64);
        ids.resize(self.arcs.len(), id.into());
        self.check_memory(self.arcs.capacity())
    }

    pub fn name_vertex(&mut self, vertex: Vertex, name: String) -> Result<(), Cause> {
        self.text_bytes += TEXT_BYTES + name.len() as u64;
        self.names.push((vertex.0, name));
        self.check_memory(self.arcs.capacity())
    }

    /// Has `add` add the file's first record, once all the others are there.
    pub fn prepend(
        &mut self,
        add: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let before = self.arcs.len();
        add(self)?;
        if self.arcs.len() > before {
            self.arcs.rotate_right(1);
            self.ways.rotate_right(1);
            self.lines.rotate_right(1);
            self.weights.move_last_to_front();
            if let Some(ids) = &mut self.arc_ids {
                ids.rotate_right(1);
            }
        }
        Ok(())
    }

    /// The line of the first record with the same ends as an earlier one.
    pub fn first_repeat(&self) -> Option<u64> {
        let ends = |record: u32| {
            let (tail, head) = self.arcs[record as usize];
            let is_turned = self.ways[record as usize] == Way::Both && tail < head;
            if is_turned { (head, tail) } else { (tail, head) }
        };
        let mut records: Vec<u32> = (0..self.arcs.len() as u32).collect();
        records.sort_unstable_by_key(|&record| (ends(record), record));
        let repeats = records.windows(2).filter(|pair| ends(pair[0]) == ends(pair[1]));
        repeats.map(|pair| self.lines[pair[1] as usize].into()).min()
    }

    /// Refuses the options that choose a column, where a format has none to choose from.
    pub fn forbid_columns(&self) -> Result<(), Cause> {
        if let Some(name) = self.options.weight.clone() {
            return Err(Cause::NoColumns { name });
        }
        self.forbid_direction_column()
    }

    pub fn forbid_direction_column(&self) -> Result<(), Cause> {
        let Some(column) = &self.options.direction_column else { return Ok(()) };
        Err(Cause::nothing_to_name(column.option(), column.name(), "column of directions"))
    }

    /// Keeps the first warning of each kind.
    pub fn warn(&mut self, warning: Warning) {
        let kind = std::mem::discriminant(&warning);
        if !self.warnings.iter().any(|earlier| std::mem::discriminant(earlier) == kind) {
            self.warnings.push(warning);
        }
    }
}
