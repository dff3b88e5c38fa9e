//! Where the marks and the flags of each front lie, and in which round each pivot is undone.
//!
//! The way back treats every front as directed, so on a symmetric map an entry has a cell for each
//! way. The cells are the factor's entries, then those lent to contributions, and then the links,
//! the vertices and the columns.

use std::ops::Range;

use super::hops::Hops;
use crate::direction::Direction;
use crate::oracle::Tiers;
use crate::plan::{Front, Layout};
use crate::{Error, Plan};

/// The fronts of one round lie far apart. Looking up this many before any is worked on lets the
/// processor wait for their memory all at once.
pub(super) const LOOKAHEAD: usize = 64;

pub(super) struct Cells {
    fronts: Vec<FrontStarts>,
    pub(super) hops: Hops,
    /// The cells of the factor's entries come first.
    pub(super) entries: usize,
    /// For each round, the positions of the pivots that it undoes. The later stands for a pair.
    pub(super) rounds: Vec<Vec<u32>>,
    /// The entry that each link is a term of, and on a symmetric map then that of each reverse.
    pub(super) link_entries: Vec<u32>,
    pub(super) links: Range<u32>,
    /// For each direction, the cell of position 0.
    pub(super) first_vertex: [u32; 2],
    /// For each direction, the cell of the first column of tier 0.
    pub(super) first_column: [u32; 2],
    /// The columns before each tier, and then their number.
    pub(super) tier_columns: Vec<u32>,
    /// The flags of the pivots, and those of the pairs of pivots, which follow them.
    pub(super) pivot_flags: usize,
    pub(super) pair_flags: usize,
    /// For each direction.
    pub(super) row_flags: [usize; 2],
    len: u32,
}

/// The first cells and the first flags of one front.
#[derive(Clone, Copy, Default)]
struct FrontStarts {
    entries: u32,
    contribution: u32,
    /// For each pivot, it has a flag at every row and column.
    pivot_flags: u32,
    /// The same twice for each pair of pivots, if it undoes them two at a time.
    pair_flags: Option<u32>,
    /// For each direction: one for every column of every hop, for one pivot after another.
    row_flags: [u32; 2],
}

impl Cells {
    pub(super) fn new(plan: &Plan, tiers: &Tiers) -> Result<Cells, Error> {
        let layout = &plan.layout;
        let mut fronts = vec![FrontStarts::default(); layout.fronts.len()];
        let mut len = 0;
        let mut pivot_flags = 0;
        let mut pair_flags = 0;
        let mut row_flags = [0; 2];
        let hops = Hops::new(layout, tiers);
        let prices = plan.options.prices();
        for (index, starts) in (0..).zip(&mut fronts) {
            let front = directed(layout, index);
            starts.entries = claim(&mut len, front.factor_len())?;
            let matrix = front.size() * front.size();
            starts.pivot_flags = claim(&mut pivot_flags, front.pivots * matrix)?;
            // A pair saves this front's part of a round, and takes three more products an entry.
            let saved = prices.round() * layout.layer_fraction(index);
            if front.pivots > 1 && saved * prices.marks_per_comparison > 3.0 * matrix as f64 {
                starts.pair_flags = Some(claim(&mut pair_flags, front.pivots / 2 * 2 * matrix)?);
            }
            for direction in Direction::BOTH {
                let side = direction as usize;
                let of_pivot: usize =
                    hops.of(index, &front).of_pivot(direction, 0).map(|hop| hop.len as usize).sum();
                starts.row_flags[side] = claim(&mut row_flags[side], front.pivots * of_pivot)?;
            }
        }
        let entries = len as usize;
        let rounds = rounds(layout, &fronts);
        lend_contributions(layout, &rounds, &mut fronts, &mut len)?;

        let mut column_count = 0;
        let widths = tiers.widths.iter().map(|width| width.total()).chain([0]);
        let tier_columns = widths.map(|width| claim(&mut column_count, width));
        let tier_columns = tier_columns.collect::<Result<_, _>>()?;
        let links = claim(&mut len, plan.map.links().len())?..len;
        let mut claim_both =
            |count| Ok::<_, Error>([claim(&mut len, count)?, claim(&mut len, count)?]);
        let first_vertex = claim_both(plan.map.node_count())?;
        let first_column = claim_both(column_count as usize)?;
        let mut cells = Cells {
            fronts,
            hops,
            entries,
            rounds,
            link_entries: Vec::new(),
            links,
            first_vertex,
            first_column,
            tier_columns,
            pivot_flags: pivot_flags as usize,
            pair_flags: pair_flags as usize,
            row_flags: row_flags.map(|count| count as usize),
            len,
        };
        let entry = |link: hushpath_sparse::Link| {
            let [tail, head] = [link.tail, link.head].map(|node| layout.position(node));
            let front = cells.front(layout, layout.front_of(tail.min(head)));
            front.slot(front.index(tail), front.index(head))
        };
        cells.link_entries = plan.map.one_way_links().map(entry).collect();
        Ok(cells)
    }

    pub(super) fn len(&self) -> usize {
        self.len as usize
    }

    /// A front whose slots are cells.
    #[inline(always)]
    pub(super) fn front<'a>(&self, layout: &'a Layout, index: u32) -> Front<'a> {
        let starts = &self.fronts[index as usize];
        Front {
            factor_start: starts.entries,
            contribution_start: starts.contribution,
            ..directed(layout, index)
        }
    }

    /// The first flag of a pivot, which has `size` rows of `size`.
    #[inline]
    pub(super) fn first_flag(&self, index: u32, size: usize, pivot: usize) -> usize {
        self.fronts[index as usize].pivot_flags as usize + pivot * size * size
    }

    /// If a pivot is undone along with the one before it: the first of their two matrices of flags,
    /// counted from the first of all pairs. Pairs are taken from the last pivot down.
    #[inline]
    pub(super) fn first_pair_flag(&self, index: u32, front: &Front, pivot: usize) -> Option<usize> {
        let later = front.pivots - 1 - pivot;
        let first = self.fronts[index as usize].pair_flags? as usize;
        (pivot > 0 && later.is_multiple_of(2))
            .then_some(first + later * front.size() * front.size())
    }

    #[inline]
    pub(super) fn first_row_flag(&self, direction: Direction, index: u32) -> usize {
        self.fronts[index as usize].row_flags[direction as usize] as usize
    }
}

#[inline(always)]
fn directed(layout: &Layout, index: u32) -> Front<'_> {
    Front { symmetric: false, ..layout.front(index) }
}

/// Takes the next `len` numbers, and returns the first.
fn claim(next: &mut u32, len: usize) -> Result<u32, Error> {
    let end = u32::try_from(*next as usize + len).map_err(|_| Error::TooLarge)?;
    Ok(std::mem::replace(next, end))
}

impl FrontStarts {
    fn pivots_per_round(&self) -> usize {
        if self.pair_flags.is_some() { 2 } else { 1 }
    }
}

/// A front waits only for the first vertex of its boundary, since undoing an assembly takes no
/// product.
fn rounds(layout: &Layout, fronts: &[FrontStarts]) -> Vec<Vec<u32>> {
    let mut round_of = vec![0; layout.order().len()];
    let mut rounds = Vec::new();
    for (index, starts) in fronts.iter().enumerate().rev() {
        let front = layout.front(index as u32);
        let first = front.boundary.first().map_or(0, |&above| round_of[above as usize] + 1);
        for (later, pivot) in (0..front.pivots).rev().enumerate() {
            let round = first + later / starts.pivots_per_round();
            round_of[front.position(pivot) as usize] = round;
            rounds.resize_with(rounds.len().max(round + 1), Vec::new);
            if later.is_multiple_of(starts.pivots_per_round()) {
                rounds[round].push(front.position(pivot));
            }
        }
    }
    // Ascending positions have ascending cells, so neighbours are settled as one run.
    for positions in &mut rounds {
        positions.reverse();
    }
    rounds
}

/// A contribution needs cells from the round of its front's last pivot, until its last child has
/// read them in the round after that of the first pivot.
fn lend_contributions(
    layout: &Layout,
    rounds: &[Vec<u32>],
    fronts: &mut [FrontStarts],
    len: &mut u32,
) -> Result<(), Error> {
    // For each length of a boundary, the loans that are free; for each round, those that become so.
    let mut free = Vec::<Vec<u32>>::new();
    let mut returning = vec![Vec::<(usize, u32)>::new(); rounds.len() + 2];
    for (round, positions) in rounds.iter().enumerate() {
        for (side, start) in std::mem::take(&mut returning[round]) {
            free[side].push(start);
        }
        for &position in positions {
            let index = layout.front_of(position);
            let front = directed(layout, index);
            if position != front.position(front.pivots - 1) {
                continue;
            }
            let side = front.boundary.len();
            free.resize_with(free.len().max(side + 1), Vec::new);
            let start =
                free[side].pop().map_or_else(|| claim(len, front.contribution_len()), Ok)?;
            fronts[index as usize].contribution = start;
            let own_rounds = front.pivots.div_ceil(fronts[index as usize].pivots_per_round());
            returning[round + own_rounds + 1].push((side, start));
        }
    }
    Ok(())
}
