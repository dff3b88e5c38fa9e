//! Cutting the elimination tree into tiers and cells.
//!
//! A front's *height* is the most pivots on a path down from it, its own included. A *tier* is a
//! band of heights, and a *cell* is a connected piece of the tree within one tier, so a path to
//! the root meets at most one cell of each tier. A vertex's *row* has a column for each vertex on
//! its cell's boundary, and then one for each pivot from the top of the cell down to its own front.

use crate::Plan;
use crate::plan::Layout;
use crate::program::cheapest_width;

/// Tier 0 ends at the first height that leaves above it one front for this many vertices. Each
/// front above it costs a flag in every lookup, and each height within it a column in every row.
const VERTICES_PER_UPPER_FRONT: usize = 12;
const TALLEST_LOWEST_TIER: u32 = 24;
const MOST_TIERS: u32 = 16;
/// Building the rows is weighed against about this many lookups from them.
const LOOKUPS_PER_FACTOR: f64 = 100.0;
/// What the three parties together take to scan one entry of the table.
const SCAN_SECONDS: f64 = 1.5e-9;
/// Where a round costs more comparisons than this, the rows may cost three factorisations, not one.
const SLOW_ROUND_PRICE: f64 = 20_000.0;

const BUILDING_ROUNDS_PER_PIVOT: f64 = 3.0;
/// Lookups are for servers, and between those even a link without delay takes about this long.
const SHORTEST_ROUND_SECONDS: f64 = 50e-6;

/// How many comparisons cost as much as a round of a lookup.
pub(super) fn lookup_round_price(plan: &Plan) -> f64 {
    let network = plan.options.network;
    network.round_seconds().max(SHORTEST_ROUND_SECONDS) / network.comparison_seconds()
}

/// Where each front lies.
pub(crate) struct Tiers {
    pub(crate) places: Vec<Place>,
    /// The most boundary columns and the most pivot columns of any cell, for each tier.
    pub(crate) widths: Vec<Width>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub(crate) tier: u32,
    /// The top front of its cell.
    pub(crate) cell: u32,
    /// The pivots above it in its cell.
    pub(crate) depth: u32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Width {
    pub(crate) boundary: usize,
    pub(crate) pivots: usize,
}

impl Width {
    pub(crate) fn total(self) -> usize {
        self.boundary + self.pivots
    }

    pub(crate) fn widen(&mut self, other: Width) {
        self.boundary = self.boundary.max(other.boundary);
        self.pivots = self.pivots.max(other.pivots);
    }
}

impl Tiers {
    /// Takes the cut that makes lookups quickest on the plan's link, within a budget for building.
    pub(crate) fn choose(plan: &Plan) -> Tiers {
        let layout = &plan.layout;
        let heights = heights(layout);
        let lowest = lowest_cut(&heights, plan.map.node_count());
        let tallest = heights.iter().copied().max().unwrap_or(0).max(lowest);
        let (lower, upper): (Vec<_>, Vec<_>) =
            (0..heights.len() as u32).rev().partition(|&front| heights[front as usize] <= lowest);

        let mut tiers = Tiers { places: vec![Place::default(); heights.len()], widths: Vec::new() };
        tiers.cut(layout, &heights, &[lowest], &upper);
        tiers.cut(layout, &heights, &[lowest], &lower);
        let lower_cost = tiers.cost(layout, &lower);
        let factorisations = if plan.options.round_price() > SLOW_ROUND_PRICE { 3.0 } else { 1.0 };
        let budget = factorisations * plan.program.sums() as f64 - lower_cost.building;

        let mut best = ((true, f64::INFINITY), Vec::new());
        for cuts in candidate_cuts(lowest, tallest) {
            tiers.cut(layout, &heights, &cuts, &upper);
            let cost = tiers.cost(layout, &upper);
            let rank = (cost.building > budget, tiers.seconds(plan, cost));
            if rank < best.0 {
                best = (rank, cuts);
            }
        }
        tiers.cut(layout, &heights, &best.1, &upper);
        tiers.cut(layout, &heights, &best.1, &lower);
        tiers
    }

    /// The columns of the rows of a front.
    pub(crate) fn row_width(&self, layout: &Layout, front: u32) -> Width {
        let place = self.places[front as usize];
        Width {
            boundary: layout.front(place.cell).boundary.len(),
            pivots: place.depth as usize + layout.front(front).pivots,
        }
    }

    /// The column of `position` in the rows of a cell. It must be in the cell or on its boundary.
    #[inline]
    pub(crate) fn column(&self, layout: &Layout, cell: u32, position: u32) -> usize {
        let boundary = layout.front(cell).boundary;
        let front = layout.front_of(position);
        if front > cell {
            return boundary.partition_point(|&earlier| earlier < position);
        }
        let own = position - layout.front(front).first_pivot;
        boundary.len() + (self.places[front as usize].depth + own) as usize
    }

    /// Places `fronts`, which come from the top down. Tier `t` has the heights up to `cuts[t]`.
    /// Placing the lowest tier leaves the widths of the others as they are, and the reverse.
    fn cut(&mut self, layout: &Layout, heights: &[u32], cuts: &[u32], fronts: &[u32]) {
        let tier_of = |front: u32| cuts.partition_point(|&cut| cut < heights[front as usize]);
        if fronts.first().is_some_and(|&front| tier_of(front) > 0) {
            self.widths.truncate(1);
        }
        self.widths.resize(self.widths.len().max(cuts.len() + 1), Width::default());
        for &front in fronts {
            let tier = tier_of(front) as u32;
            let parent = layout.parent(front).filter(|&parent| tier_of(parent) as u32 == tier);
            self.places[front as usize] = match parent {
                None => Place { tier, cell: front, depth: 0 },
                Some(parent) => {
                    let above = self.places[parent as usize];
                    Place { depth: above.depth + layout.front(parent).pivots as u32, ..above }
                }
            };
            let width = self.row_width(layout, front);
            self.widths[tier as usize].widen(width);
        }
    }

    fn cost(&self, layout: &Layout, fronts: &[u32]) -> RowCost {
        let mut cost = RowCost::default();
        for &index in fronts {
            let front = layout.front(index);
            let cell = self.places[index as usize].cell;
            let width = self.row_width(layout, index);
            let above = front.boundary.iter().map(|&position| layout.front_of(position));
            let rows = above.take_while(|&above| above <= cell);
            // The two directions of a symmetric map share their boundary columns.
            let boundaries = if layout.symmetric { 1 } else { 2 } * width.boundary;
            let terms = |above: u32| {
                let depth = self.places[above as usize].depth as usize;
                boundaries + 2 * depth + layout.front(above).pivots
            };
            // An entry's first term is only stored, and its term from the factor is one too.
            let entries = boundaries + 2 * (width.pivots - front.pivots);
            let direct = 2 * front.boundary.len();
            let sums = (rows.map(terms).sum::<usize>() + direct).saturating_sub(entries);
            cost.building += (front.pivots * sums) as f64;
            cost.entries += (front.pivots * width.total()) as f64;
        }
        cost
    }

    /// About what a hidden pair takes in the upper tiers, with its part of their building.
    fn seconds(&self, plan: &Plan, cost: RowCost) -> f64 {
        let network = plan.options.network;
        let round_price = lookup_round_price(plan);
        let tallest = self.widths.iter().map(|width| width.pivots).max().unwrap_or(0);
        let building = cost.building + tallest as f64 * BUILDING_ROUNDS_PER_PIVOT * round_price;
        let mut comparisons = building / LOOKUPS_PER_FACTOR;
        for width in self.widths[1..].iter().filter(|width| width.pivots > 0) {
            // The pivots' columns are half as long as the boundary's, and there are two ends.
            let sums = (2 * width.boundary + width.pivots) as f64;
            let (each, _) = cheapest_width(width.pivots + 1, round_price / sums);
            // A round of gates leads into the tier.
            comparisons += sums * each + round_price;
        }
        comparisons * network.comparison_seconds() + 2.0 * cost.entries * SCAN_SECONDS
    }
}

#[derive(Clone, Copy, Default)]
struct RowCost {
    /// Comparisons, for both directions.
    building: f64,
    /// In one direction.
    entries: f64,
}

fn heights(layout: &Layout) -> Vec<u32> {
    let mut heights = vec![0; layout.fronts.len()];
    for front in 0..heights.len() {
        heights[front] += layout.front(front as u32).pivots as u32;
        if let Some(parent) = layout.parent(front as u32) {
            heights[parent as usize] = heights[parent as usize].max(heights[front]);
        }
    }
    heights
}

fn lowest_cut(heights: &[u32], nodes: usize) -> u32 {
    let above = |cut: u32| heights.iter().filter(|&&height| height > cut).count();
    let fits = |&cut: &u32| above(cut) * VERTICES_PER_UPPER_FRONT <= nodes;
    (1..TALLEST_LOWEST_TIER).find(fits).unwrap_or(TALLEST_LOWEST_TIER)
}

/// For each number of upper tiers, cuts that are evenly spaced in the height, in its square root,
/// and in its eighth root. All parties must find the same, and only square roots are exact
/// everywhere.
fn candidate_cuts(lowest: u32, tallest: u32) -> impl Iterator<Item = Vec<u32>> {
    let spaced = move |tiers: u32, roots: u32| {
        let root = |height: u32| (0..roots).fold(f64::from(height), |value, _| value.sqrt());
        let step = (root(tallest) - root(lowest)) / f64::from(tiers);
        let cut = |tier: u32| {
            let rooted = root(lowest) + step * f64::from(tier);
            (0..roots).fold(rooted, |value, _| value * value).round() as u32
        };
        let mut cuts: Vec<_> = (0..tiers).map(cut).collect();
        cuts.dedup();
        cuts
    };
    (1..=MOST_TIERS).flat_map(move |tiers| [0, 1, 3].map(|roots| spaced(tiers, roots)))
}
