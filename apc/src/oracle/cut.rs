//! Choosing where to cut the tree, by weighing the building of the rows against the lookups.
//!
//! A *rung* is a size and a bound on the boundary, and its cells are the largest subtrees within
//! both. A tier is what lies between two rungs. Its cost depends on those two alone, so the best
//! cut is a shortest path along a *ladder* of rungs.

use rayon::prelude::*;

use super::shelf::block_slots;
use super::tiers::{Tiers, Width};
use crate::plan::{Layout, PlanOptions, Prices};

/// For each ladder, the part of the map whose subtrees keep within a rung's boundary. The others
/// are cut further, since every hidden end pays for the widest boundary.
const FITTING_PARTS: [f64; 3] = [0.5, 0.75, 0.92];
const SMALLEST_CELL: usize = 4;
/// A tier has at most this many rungs, unless it is the highest. Taller ones never pay.
const TALLEST_TIER: usize = 7;

/// Beyond this many entries of a tier for each vertex, memory counts too. On a slow link, a few
/// rounds would else buy gigabytes.
const ROOMY_ENTRIES: usize = 32;
const CROWDING_COST: f64 = 0.05;

/// The cut that makes the expected hidden pairs and one building of the rows quickest.
pub(super) fn choose(layout: &Layout, options: &PlanOptions) -> Tiers {
    let prices = options.prices().of_lookups();
    let questions = options.queries.max(1) as f64;
    let best_of = |&part: &f64| {
        let ladder = Ladder::new(layout, part);
        (ladder.cheapest_cut(&prices, questions), ladder)
    };
    let candidates: Vec<_> = FITTING_PARTS.par_iter().map(best_of).collect();
    let best = candidates.into_iter().min_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let ((_, tops), ladder) = best.expect("there are ladders");
    Tiers::new(layout, |front| tops.partition_point(|&top| top < ladder.rung(front)) as u32)
}

struct Ladder<'a> {
    layout: &'a Layout,
    /// The bound on the boundary at each rung. The last has the whole tree, and no boundary.
    boundaries: Vec<usize>,
    /// For each front, the lowest rung at which it lies in a cell.
    rungs: Vec<u8>,
    /// The fronts of each rung, from the top down.
    fronts: Vec<Vec<u32>>,
    /// For each front, the pivots above it in the whole tree.
    depths: Vec<u32>,
    /// Each front that is on a lower rung than its parent, and that parent.
    seams: Vec<(u32, u32)>,
}

/// What one tier takes, in one direction.
#[derive(Default)]
struct Size {
    width: Width,
    building: f64,
    items: usize,
    entries: usize,
}

impl<'a> Ladder<'a> {
    fn new(layout: &'a Layout, fitting_part: f64) -> Self {
        let count = layout.fronts.len();
        let sizes = std::iter::successors(Some(SMALLEST_CELL), |size| Some(2 * size));
        let sizes: Vec<_> = sizes.take_while(|&size| size < layout.order().len()).collect();
        let mut boundaries = typical_boundaries(layout, &sizes, fitting_part);
        boundaries.push(0);
        let fronts = vec![Vec::new(); boundaries.len()];
        let (rungs, depths, seams) = (vec![0; count], vec![0; count], Vec::new());
        let mut ladder = Ladder { layout, boundaries, rungs, fronts, depths, seams };
        for front in (0..count as u32).rev() {
            let boundary = layout.front(front).boundary.len();
            let by_size = sizes.partition_point(|&size| size < layout.subtree(front));
            let bounds = &ladder.boundaries[..sizes.len()];
            let mut rung = by_size.max(bounds.partition_point(|&most| most < boundary));
            if let Some(parent) = layout.parent(front) {
                rung = rung.min(ladder.rung(parent));
                ladder.depths[front as usize] = ladder.bottom(parent) as u32;
                ladder.seams.extend((rung < ladder.rung(parent)).then_some((front, parent)));
            }
            ladder.rungs[front as usize] = rung as u8;
            ladder.fronts[rung].push(front);
        }
        ladder
    }

    fn rung(&self, front: u32) -> usize {
        self.rungs[front as usize].into()
    }

    /// The pivots from the root down to the last of this front.
    fn bottom(&self, front: u32) -> usize {
        self.depths[front as usize] as usize + self.layout.front(front).pivots
    }

    /// Its cost for each question, and the highest rung of each tier.
    fn cheapest_cut(&self, prices: &Prices, questions: f64) -> (f64, Vec<usize>) {
        let Some(last) = self.fronts.iter().rposition(|fronts| !fronts.is_empty()) else {
            return (0.0, Vec::new());
        };
        let mut cells = vec![0; self.rungs.len()];
        // For each number of rungs, the best cut of those.
        let mut best = vec![(0.0, Vec::new())];
        for top in 0..=last {
            let lowest = if top == last { 0 } else { (top + 1).saturating_sub(TALLEST_TIER) };
            let mut cheapest = (f64::INFINITY, Vec::new());
            for bottom in (lowest..=top).rev() {
                self.find_cells(bottom, top, &mut cells);
                if self.fronts[bottom..=top].iter().all(Vec::is_empty) {
                    continue;
                }
                let own = self.cost(bottom, top, &cells, prices, questions);
                if best[bottom].0 + own < cheapest.0 {
                    cheapest = (best[bottom].0 + own, [&best[bottom].1[..], &[top]].concat());
                }
            }
            best.push(cheapest);
        }
        best.pop().unwrap_or_default()
    }

    /// Notes the cell of each front of one rung, given those of the rungs above it up to `top`.
    fn find_cells(&self, rung: usize, top: usize, cells: &mut [u32]) {
        for &front in &self.fronts[rung] {
            let parent = self.layout.parent(front).filter(|&parent| self.rung(parent) <= top);
            cells[front as usize] = parent.map_or(front, |parent| cells[parent as usize]);
        }
    }

    /// In comparisons: what a hidden pair takes in one tier, with its part of the tier's building.
    fn cost(
        &self,
        bottom: usize,
        top: usize,
        cells: &[u32],
        prices: &Prices,
        questions: f64,
    ) -> f64 {
        let Size { width, building, items, entries } = self.size(bottom, top, cells);
        let rows = bottom.checked_sub(1).map_or(1, |below| self.boundaries[below].max(1));
        let columns = 2.0 * width.total() as f64;
        let slots = block_slots(items, rows * width.total());
        let picks = if slots > 1 { 3 * slots } else { 1 };
        let words = 2 * (3 * items / slots + picks * rows * width.total());
        let climbing = match bottom {
            0 => 0.0,
            _ => columns * prices.of_sums().shared_by(columns).cheapest_width(rows + 1).0,
        };
        let locating = prices.index_rounds * prices.round();
        let lookup = climbing + locating + width.pivots as f64 + words as f64 * prices.sent_word;
        let rounds = width.pivots as f64 * prices.layer_rounds * prices.round();
        let building = 2.0 * (building + entries as f64 * prices.masked_entry) + rounds;
        let crowding = entries.saturating_sub(ROOMY_ENTRIES * self.layout.order().len());
        let table = 2.0 * (entries as f64 * prices.scanned_entry + crowding as f64 * CROWDING_COST);
        lookup + table + building / questions
    }

    fn size(&self, bottom: usize, top: usize, cells: &[u32]) -> Size {
        let layout = self.layout;
        let row = |front: u32| {
            let cell = cells[front as usize];
            let pivots = self.bottom(front) - self.depths[cell as usize] as usize;
            Width { boundary: layout.front(cell).boundary.len(), pivots }
        };
        // The rows of the vertices on a front's boundary, as far as those lie in the tier.
        let rows_above = |front: u32| {
            let above = layout.front(front).boundary.iter().map(|&at| layout.front_of(at));
            above.take_while(|&above| self.rung(above) <= top).map(|above| row(above).total())
        };
        let mut size = Size::default();
        for &front in self.fronts[bottom..=top].iter().flatten() {
            let pivots = layout.front(front).pivots;
            let width = row(front);
            size.width.widen(width);
            // An entry's first term is only stored.
            let terms = rows_above(front).sum::<usize>() + layout.front(front).size();
            size.building += (pivots * terms.saturating_sub(width.total())) as f64;
            size.items += pivots;
            size.entries += pivots * width.total();
        }
        for &(cell, parent) in &self.seams {
            let entrances = layout.front(cell).boundary.len();
            // A single entrance has the matrix of that vertex.
            if entrances > 1
                && self.rung(cell) < bottom
                && (bottom..=top).contains(&self.rung(parent))
            {
                let outside = entrances - rows_above(cell).count();
                size.items += 1;
                size.entries += rows_above(cell).sum::<usize>() + outside * row(parent).boundary;
            }
        }
        size
    }
}

/// For each size, a boundary that the largest subtrees of that size keep within for this part of
/// their vertices. They never shrink.
fn typical_boundaries(layout: &Layout, sizes: &[usize], part: f64) -> Vec<usize> {
    let mut vertices_by_boundary = vec![Vec::new(); sizes.len()];
    let first_holding = |front| sizes.partition_point(|&size| size < layout.subtree(front));
    for front in 0..layout.fronts.len() as u32 {
        let boundary = layout.front(front).boundary.len();
        let outgrown = layout.parent(front).map_or(sizes.len(), first_holding);
        for counts in &mut vertices_by_boundary[first_holding(front)..outgrown] {
            counts.resize(counts.len().max(boundary + 1), 0);
            counts[boundary] += layout.subtree(front);
        }
    }
    let mut boundary = 1;
    let typical = |counts: &Vec<usize>| {
        let mut left = part * counts.iter().sum::<usize>() as f64;
        let is_enough = |&count: &usize| {
            left -= count as f64;
            left <= 0.0
        };
        boundary = boundary.max(counts.iter().position(is_enough).unwrap_or(0));
        boundary
    };
    vertices_by_boundary.iter().map(typical).collect()
}
