//! From a record with named cells, a table's row or an edge's attributes, to its arcs.

mod costs;
mod direction;
mod marker;

use super::columns::{Columns, Pair};
use crate::Cause;
use crate::collect::{Collector, Way};
use crate::error::{AtLine, Fault};
use costs::{Costs, Passage};
use direction::Direction;
use marker::Travel;

/// What the cells of a record mean, apart from its ends.
pub(super) struct Meaning {
    pub weight: Option<usize>,
    arc_id: Option<usize>,
    direction: Direction,
    costs: Costs,
}

impl Meaning {
    /// `placed_weight` is the weight's column where its place alone tells it.
    pub fn of_table(
        columns: &Columns,
        ends: [usize; 2],
        placed_weight: Option<usize>,
        collector: &mut Collector,
    ) -> Result<Self, Cause> {
        if collector.options.ends_only {
            let (direction, costs) = Default::default();
            return Ok(Self { weight: None, arc_id: None, direction, costs });
        }
        let pairs: Vec<Pair> = columns.pairs(collector.options);
        let mut direction = Direction::of_table(columns, ends, &pairs, collector)?;
        let mut taken = ends.to_vec();
        taken.extend(asked_direction(columns, collector));
        let weight = match placed_weight.filter(|column| !taken.contains(column)) {
            Some(column) => Some(column),
            None => columns.weight(&taken, &pairs, collector)?,
        };
        // The weight's column can add arcs the other way, so it matters even where it is not read.
        let deciding = weight.or_else(|| columns.sole_candidate(&taken, &pairs));
        let mut costs = Costs::find(columns, &pairs, deciding, direction.has_marker());
        if !direction.has_directed_column() {
            costs.add_pgrouting_cost(columns, deciding);
        }
        if costs.is_pgrouting && collector.options.direction_column.is_none() {
            direction = Direction::default();
        }
        taken.extend(deciding.filter(|&column| columns.folded(column) == "cost"));
        taken.extend(weight);
        direction.watch_unread(columns, &taken, !costs.is_empty(), collector);
        Ok(Self { weight, arc_id: columns.arc_ids(collector.options)?, direction, costs })
    }

    pub fn of_attributes(columns: &Columns, collector: &mut Collector) -> Result<Self, Cause> {
        let mut direction = Direction::of_attributes(columns, collector)?;
        let mut taken = Vec::from_iter(asked_direction(columns, collector));
        let mut pairs = columns.pairs(collector.options);
        // Attributes add no arcs, so a pair only keeps its reverse from rivalling the weight.
        pairs.retain(|pair| pair.is_pgrouting && collector.options.weight.is_none());
        let weight = columns.weight(&taken, &pairs, collector)?;
        taken.extend(weight);
        direction.watch_unread(columns, &taken, true, collector);
        let arc_id = columns.arc_ids(collector.options)?;
        Ok(Self { weight, arc_id, direction, costs: Costs::default() })
    }

    /// Whether a record is one arc with its weight, and nothing else.
    pub fn is_plain(&self) -> bool {
        self.direction.is_empty() && self.costs.is_empty() && self.arc_id.is_none()
    }

    /// Adds a record's arcs. `declared` is how the format says that it runs.
    #[inline]
    pub fn add<'a>(
        &self,
        line: u64,
        (tail, head): (&str, &str),
        declared: Way,
        cell: impl Fn(usize) -> &'a str,
        collector: &mut Collector,
    ) -> Result<(), Fault> {
        let is_two_way = declared == Way::Both || self.costs.are_two_sided;
        let unmarked = if is_two_way { Travel::Both } else { Travel::Forward };
        let marked = self.direction.read(line, &cell, collector)?;
        let (travel, two_way) = marked.unwrap_or((unmarked, Way::Both));
        let is_turned = self.direction.is_turned((tail, head), &cell);
        let ends = if is_turned { (head, tail) } else { (tail, head) };
        if self.costs.are_two_sided {
            self.add_each_side(line, ends, travel, &cell, collector)?;
        } else {
            self.add_once(line, ends, (travel, two_way), &cell, collector)?;
        }
        match self.arc_id {
            Some(column) => collector.identify_arcs(cell(column)).at(line),
            None => Ok(()),
        }
    }

    /// For a record with one weight, which may run both ways.
    #[inline]
    fn add_once<'a>(
        &self,
        line: u64,
        (tail, head): (&str, &str),
        (travel, two_way): (Travel, Way),
        cell: &impl Fn(usize) -> &'a str,
        collector: &mut Collector,
    ) -> Result<(), Fault> {
        let (ends, way) = match travel {
            Travel::Neither => return Ok(()),
            Travel::Backward => ((head, tail), Way::One),
            Travel::Both => ((tail, head), two_way),
            Travel::Forward | Travel::Unsaid => ((tail, head), Way::One),
        };
        let way = if self.direction.watch(travel, cell, collector) { Way::Street } else { way };
        let [passage, _] = self.costs.passages(line, cell, collector)?;
        passage.add(line, ends, self.weight.map(cell), way, collector)
    }

    fn add_each_side<'a>(
        &self,
        line: u64,
        (tail, head): (&str, &str),
        travel: Travel,
        cell: &impl Fn(usize) -> &'a str,
        collector: &mut Collector,
    ) -> Result<(), Fault> {
        let [forward, backward] = self.costs.passages(line, cell, collector)?;
        if [forward, backward] == [Passage::Open; 2] {
            self.direction.watch(Travel::Both, cell, collector);
        }
        if matches!(travel, Travel::Forward | Travel::Both) {
            forward.add(line, (tail, head), self.weight.map(cell), Way::One, collector)?;
        }
        if matches!(travel, Travel::Backward | Travel::Both) {
            let weight = self.costs.backward_weight.or(self.weight).map(cell);
            backward.add(line, (head, tail), weight, Way::One, collector)?;
        }
        Ok(())
    }
}

fn asked_direction(columns: &Columns, collector: &Collector) -> Option<usize> {
    let asked = collector.options.direction_column.as_ref()?;
    columns.find(asked.option(), asked.name()).ok()
}
