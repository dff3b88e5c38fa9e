//! Junctions of our own, where two neighbouring nodes are far apart.

use std::ops::Range;

use foldhash::HashSet;

use super::extract::Extract;
use super::pieces::LONGEST_PIECE_METRES;
use super::{ExtractError, Measure};
use crate::Node;

/// A shorter gap is left whole, since it would add many vertices for little gain.
const SHORTEST_GAP_METRES: f64 = 1.5 * LONGEST_PIECE_METRES;
/// This bounds what one misplaced node can cost.
const MOST_PARTS: usize = 256;
/// Ids lie between the negatives of this and of its double: far from those of any editor, and still
/// exact in a floating-point number.
const ID_RANGE: i64 = 1 << 52;

pub(super) struct Interpolator {
    /// How many nodes the extract has of its own.
    mapped: usize,
    is_wanted: bool,
    gaps: Vec<[i64; 2]>,
    taken: HashSet<i64>,
}

impl Interpolator {
    /// Part of a road's length is exact however long the road is, so only times need this.
    pub fn new(mapped: usize, measure: Measure) -> Interpolator {
        let is_wanted = measure == Measure::Seconds;
        Interpolator { mapped, is_wanted, gaps: Vec::new(), taken: HashSet::default() }
    }

    /// Adds to the extract the nodes that two of its own need between them, and gives their places.
    pub fn between(
        &mut self,
        extract: &mut Extract,
        ends: [usize; 2],
    ) -> Result<Range<usize>, ExtractError> {
        let first = extract.nodes.len();
        let [from, to] = ends.map(|end| extract.nodes[end]);
        let metres = if self.is_wanted { from.point.metres_to(to.point) } else { 0.0 };
        if metres > SHORTEST_GAP_METRES {
            let parts = ((metres / LONGEST_PIECE_METRES).ceil() as usize).min(MOST_PARTS);
            for nth in 1..parts {
                let id = self.new_id(&extract.nodes[..self.mapped], [from.id, to.id], nth);
                let point = from.point.towards(to.point, nth as f64 / parts as f64);
                extract.add_interpolated(Node { id, point })?;
                self.gaps.push([from.id, to.id]);
            }
        }
        Ok(first..extract.nodes.len())
    }

    /// For each node that was added, the two that it lies between.
    pub fn into_gaps(self) -> Vec<[i64; 2]> {
        self.gaps
    }

    /// The id follows from the gap alone, so that a later extract gives the node the same one.
    fn new_id(&mut self, mapped: &[Node], [from, to]: [i64; 2], nth: usize) -> i64 {
        let of_gap = from.wrapping_mul(1_000_003).wrapping_add(to);
        let mut number = of_gap.wrapping_mul(MOST_PARTS as i64).wrapping_add(nth as i64);
        loop {
            let id = -ID_RANGE - number.rem_euclid(ID_RANGE);
            let is_mapped = mapped.binary_search_by_key(&id, |node| node.id).is_ok();
            if !is_mapped && self.taken.insert(id) {
                return id;
            }
            // Ways that overlap have the same gap.
            number = number.wrapping_add(self.gaps.len() as i64 + 1);
        }
    }
}
