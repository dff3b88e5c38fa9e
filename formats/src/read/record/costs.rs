//! Tables whose costs say which arcs exist: pgRouting's, and those with a cost for each side.

use crate::collect::{Collector, Way, is_infinite, is_negative, is_number, magnitude};
use crate::error::Fault;
use crate::read::columns::{Columns, Pair, is_absent};
use crate::{Cause, Warning};

/// Some importers mark a one-way street by a reverse cost of 10^6, or the cost times that. A cost
/// counts as such a mark from this power of ten, if it is three powers above its opposite too.
const PROHIBITIVE_POWER: i32 = 4;
const PROHIBITIVE_LEAD: i32 = 3;

/// What the costs leave of one direction, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Passage {
    Open,
    Closed,
    Absent,
}

impl Passage {
    #[inline]
    pub fn add(
        self,
        line: u64,
        ends: (&str, &str),
        weight: Option<&str>,
        way: Way,
        collector: &mut Collector,
    ) -> Result<(), Fault> {
        match self {
            Self::Open => collector.add(line, ends, weight, way),
            Self::Closed => collector.add_closed(line, ends, way),
            Self::Absent => Ok(()),
        }
    }
}

/// A forward and a backward column, of which a table may have just one.
#[derive(Clone, Copy)]
struct Signs {
    columns: [Option<usize>; 2],
    /// Whether an empty cell beside a full one means no arc.
    may_be_empty: bool,
    /// Whether these are the weights, which are then checked as such.
    are_weights: bool,
    /// Whether nothing else tells which arcs exist, so that each cell must be a number.
    is_strict: bool,
}

#[derive(Default)]
pub(super) struct Costs {
    signs: Vec<Signs>,
    /// Whether a record stands for both directions, each as an arc of its own.
    pub are_two_sided: bool,
    /// The weights from head to tail, if they have a column of their own.
    pub backward_weight: Option<usize>,
    pub is_pgrouting: bool,
}

impl Costs {
    /// `has_marker` is whether a column that is read says which way each record runs.
    pub fn find(
        columns: &Columns,
        pairs: &[Pair],
        weight: Option<usize>,
        has_marker: bool,
    ) -> Self {
        let own = pairs.iter().find(|pair| Some(pair.forward) == weight);
        let has_values = |pair: &&Pair| {
            columns.values(pair.forward).chain(columns.values(pair.backward)).any(is_number)
        };
        let costs = || pairs.iter().filter(|pair| pair.is_cost);
        let plain = costs().find(|pair| pair.is_pgrouting && pair.stem == "cost");
        let other = match own {
            Some(own) => plain.filter(|plain| plain.forward != own.forward),
            None => plain
                .or_else(|| costs().find(|pair| pair.is_pgrouting))
                .or_else(|| costs().find(has_values).filter(|_| !has_marker)),
        };
        let signs_of = |pair: &Pair| Signs {
            columns: [Some(pair.forward), Some(pair.backward)],
            may_be_empty: !pair.is_pgrouting && !has_marker,
            are_weights: Some(pair.forward) == weight,
            is_strict: own.is_none(),
        };
        let mut found = Self {
            signs: own.into_iter().chain(other).map(signs_of).collect(),
            // Whichever column is the weight, a plan and an owner's file must have the same arcs.
            are_two_sided: own.or(other).is_some() || (has_marker && costs().next().is_some()),
            backward_weight: own.map(|pair| pair.backward),
            is_pgrouting: own.into_iter().chain(other).any(|pair| pair.is_pgrouting),
        };
        if let Some(lone) = columns.position("reversecost").filter(|_| found.signs.is_empty()) {
            found.add_single([None, Some(lone)], weight);
            found.are_two_sided = true;
            found.is_pgrouting = true;
        }
        found
    }

    /// pgRouting's table of directed arcs has an id, a source, a target and a cost.
    pub fn add_pgrouting_cost(&mut self, columns: &Columns, weight: Option<usize>) {
        let has = |name| columns.position(name).is_some();
        let Some(cost) = columns.position("cost").filter(|_| self.signs.is_empty()) else { return };
        // Gephi's tables have the same names and a `Type`, and no such rule.
        let is_gephi = has("type") && !columns.values(cost).any(is_negative);
        if has("source") && has("target") && (has("id") || has("gid")) && !is_gephi {
            self.add_single([Some(cost), None], weight);
        }
    }

    fn add_single(&mut self, columns: [Option<usize>; 2], weight: Option<usize>) {
        let are_weights = weight.is_some() && columns.contains(&weight);
        self.signs.push(Signs { columns, may_be_empty: false, are_weights, is_strict: true });
    }

    pub fn is_empty(&self) -> bool {
        self.signs.is_empty() && !self.are_two_sided
    }

    /// Forwards and backwards.
    #[inline]
    pub fn passages<'a>(
        &self,
        line: u64,
        cell: &impl Fn(usize) -> &'a str,
        collector: &mut Collector,
    ) -> Result<[Passage; 2], Fault> {
        let mut passages = [Passage::Open; 2];
        for signs in &self.signs {
            let values = signs.columns.map(|column| column.map(cell));
            for side in 0..2 {
                if let Some(value) = values[side] {
                    let passage = signs.read(line, value, values[1 - side], collector)?;
                    passages[side] = passages[side].max(passage);
                }
            }
        }
        Ok(passages)
    }
}

impl Signs {
    fn read(
        self,
        line: u64,
        value: &str,
        opposite: Option<&str>,
        collector: &mut Collector,
    ) -> Result<Passage, Fault> {
        if is_negative(value) {
            if self.columns[1].is_none() && !collector.options.skip_negative {
                collector.warn(Warning::NegativeCost { line });
            }
            return Ok(Passage::Absent);
        }
        if self.may_be_empty && is_absent(value) && opposite.is_some_and(is_number) {
            return Ok(Passage::Absent);
        }
        // Past this point the arc exists, so that which arcs exist never follows a cost's size.
        if collector.options.topology_only
            || (self.are_weights && collector.options.reads_weights())
        {
            return Ok(Passage::Open);
        }
        if self.is_strict && !is_number(value) {
            return Err(Cause::UnknownCost { value: value.to_owned() }.at(line));
        }
        if is_infinite(value) {
            return Ok(Passage::Closed);
        }
        let power = magnitude(value).filter(|&power| power >= PROHIBITIVE_POWER);
        let lead = power.and_then(|power| Some(power - magnitude(opposite?)?));
        if lead.is_some_and(|lead| lead >= PROHIBITIVE_LEAD) {
            collector.warn(Warning::ProhibitiveCost { line });
            return Ok(Passage::Closed);
        }
        Ok(Passage::Open)
    }
}
