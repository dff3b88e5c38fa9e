//! From marks on the entries of the factor to marks on the links, by undoing the elimination.
//!
//! Pivot `p` gave each entry `(i, j)` of its front the term `(i, p) (p, j)`, and has a flag there
//! that says whether it won. Undoing the pivot hands the marks that it won to its row and column.
//! A part of a best path is a best path, and a tie keeps the earlier term, so those entries were
//! themselves won before `p`. Pivots are therefore undone from the last to the first.
//!
//! Two pivots share a round if there are flags for what the earlier wins of the later's factors.

use hushpath_abb::{Bits, BlackBox, Error, MaskedBits, Spread};

use super::cells::{Cells, LOOKAHEAD};
use super::marker::Marker;
use crate::plan::{Front, Layout};

/// Boundary vertices of a front that are consecutive rows of its parent too.
struct Stretch {
    own: usize,
    in_parent: usize,
    len: usize,
}

/// Starts from the gathered marks of the entries. Leaves those settled, with all that they lead to.
pub(super) fn mark_entries<'a, B: BlackBox>(
    marker: &mut Marker<'a, B>,
    layout: &Layout,
    cells: &Cells,
    flags: &'a MaskedBits<B::Word>,
) -> Result<(), Error> {
    marker.use_flags(flags)?;
    marker.marks.clear(0..cells.entries);
    for index in 0..layout.fronts.len() as u32 {
        let front = cells.front(layout, index);
        // A lone pivot wins nothing in its own row and column, so those can wait for its round.
        if front.pivots > 1 {
            marker.make_due(front.factor_start, front.factor_len());
        }
    }
    marker.settle()?;

    for round in &cells.rounds {
        for positions in round.chunks(LOOKAHEAD) {
            undo_pivots(marker, layout, cells, positions)?;
        }
        marker.settle()?;
    }
    Ok(())
}

/// For each lane, the marks of the entries that each link won.
pub(super) fn mark_links<'a, B: BlackBox>(
    mut marker: Marker<'a, B>,
    cells: &Cells,
    flags: &'a MaskedBits<B::Word>,
) -> Result<Vec<Bits<B::Word>>, Error> {
    let links = cells.links.clone();
    for entries in cells.link_entries.chunks(links.len().max(1)) {
        // This also takes the products of the way before, whose factors are overwritten next.
        marker.use_flags(flags)?;
        for (link, &entry) in links.clone().zip(entries) {
            marker.marks.pass(link as usize, entry as usize, 1);
        }
        marker.spread(Spread::new(links.start, 0, links.len() as u32, Some(links.start), None))?;
    }
    marker.collect(links)
}

/// Undoes the pivots at `positions`, and the partners of those that have one.
fn undo_pivots<B: BlackBox>(
    marker: &mut Marker<B>,
    layout: &Layout,
    cells: &Cells,
    positions: &[u32],
) -> Result<(), Error> {
    let look_up = |&position: &u32| {
        let index = layout.front_of(position);
        let front = cells.front(layout, index);
        (index, front, (position - front.first_pivot) as usize, layout.parent(index))
    };
    let mut stretches = Vec::new();
    for (index, front, pivot, parent) in positions.iter().map(look_up).collect::<Vec<_>>() {
        if pivot + 1 == front.pivots
            && front.contribution_len() > 0
            && let Some(parent) = parent
        {
            undo_assembly(marker, &front, &cells.front(layout, parent), &mut stretches);
        }
        let flag = |pivot| cells.first_flag(index, front.size(), pivot);
        undo_pivot(marker, &front, pivot, flag(pivot))?;
        if let Some(of_pair) = cells.first_pair_flag(index, &front, pivot) {
            undo_pivot(marker, &front, pivot - 1, flag(pivot - 1))?;
            undo_pair(marker, &front, pivot, cells.pivot_flags + of_pair)?;
        }
    }
    Ok(())
}

/// An entry of a contribution is a part of one of the parent's, and so has the same mark.
fn undo_assembly<B: BlackBox>(
    marker: &mut Marker<B>,
    front: &Front,
    parent: &Front,
    stretches: &mut Vec<Stretch>,
) {
    stretches.clear();
    for (own, &position) in (front.pivots..).zip(front.boundary) {
        let in_parent = parent.index(position);
        match stretches.last_mut() {
            // The cells of a row break where the parent's boundary begins.
            Some(last) if last.in_parent + last.len == in_parent && in_parent != parent.pivots => {
                last.len += 1
            }
            _ => stretches.push(Stretch { own, in_parent, len: 1 }),
        }
    }
    for rows in stretches.iter() {
        for nth in 0..rows.len {
            for columns in stretches.iter() {
                // A parent with a single boundary vertex has no cell for that one's diagonal.
                if columns.len > 1 || columns.own != rows.own + nth {
                    let to = front.slot(rows.own + nth, columns.own);
                    let from = parent.slot(rows.in_parent + nth, columns.in_parent);
                    marker.marks.pass(to as usize, from as usize, columns.len);
                }
            }
        }
    }
}

/// Hands the marks that a pivot won to its row and its column, and makes those due.
fn undo_pivot<B: BlackBox>(
    marker: &mut Marker<B>,
    front: &Front,
    pivot: usize,
    first_flag: usize,
) -> Result<(), Error> {
    let size = front.size();
    spread_entries(marker, front, pivot, first_flag, |row, column| {
        [Some(front.slot(pivot, column)), Some(front.slot(row, pivot))]
    })?;
    let own_row = front.slot(pivot, 0);
    marker.make_due(own_row, pivot);
    marker.make_due(own_row + pivot as u32 + 1, size - pivot - 1);
    for row in (0..size).filter(|&row| row != pivot) {
        marker.make_due(front.slot(row, pivot), 1);
    }
    Ok(())
}

/// Hands on the marks that `late` gives to its factors, where the pivot before it won those.
fn undo_pair<B: BlackBox>(
    marker: &mut Marker<B>,
    front: &Front,
    late: usize,
    of_lefts: usize,
) -> Result<(), Error> {
    let early = late - 1;
    spread_entries(marker, front, late, of_lefts, |row, _| [None, Some(front.slot(row, early))])?;
    spread_entries(marker, front, late, of_lefts, |_, _| [None, Some(front.slot(early, late))])?;
    let of_rights = of_lefts + front.size() * front.size();
    spread_entries(marker, front, late, of_rights, |_, column| {
        [Some(front.slot(early, column)), Some(front.slot(late, early))]
    })
}

/// Multiplies all entries that `pivot` can win by a matrix of flags. For the run of cells from a
/// row and a column on, `targets` gives where each product goes, and where their sum does.
///
/// No flag on the diagonal is ever set, so whatever its cells hold does no harm.
#[inline]
fn spread_entries<B: BlackBox>(
    marker: &mut Marker<B>,
    front: &Front,
    pivot: usize,
    first_flag: usize,
    targets: impl Fn(usize, usize) -> [Option<u32>; 2],
) -> Result<(), Error> {
    let size = front.size();
    for row in (0..size).filter(|&row| row != pivot) {
        let mut spread = |column: usize, len: usize| {
            let flag = first_flag + row * size + column;
            let [each, sum] = targets(row, column);
            marker.spread(Spread::new(front.slot(row, column), flag, len as u32, each, sum))
        };
        if row < front.pivots {
            spread(0, size)?;
            continue;
        }
        if front.pivots > 1 {
            spread(0, front.pivots)?;
        }
        if front.contribution_len() > 0 {
            spread(front.pivots, front.boundary.len())?;
        }
    }
    Ok(())
}
