//! Recording the multifrontal elimination. Each front starts as soon as its children allow.

use hushpath_sparse::Topology;

use super::{Front, Layout};
use crate::Error;
use crate::program::{Block, Buckets, Program, Run, Slot, Source, Term, Time, Workspace};

/// The program, and the hop bound of each slot of the factor.
pub(super) fn record(map: &Topology, layout: &Layout) -> Result<(Program, Vec<u32>), Error> {
    let mut elimination = Elimination::new(map, layout)?;
    let fronts = 0..layout.fronts.len() as u32;
    let mut waiting = vec![0u32; fronts.len()];
    fronts
        .clone()
        .filter_map(|front| feeds(layout, front))
        .for_each(|parent| waiting[parent as usize] += 1);

    // The fronts that can start at each time. Taking them in that order lets slots be used again.
    let mut agenda: Vec<Vec<u32>> =
        vec![fronts.filter(|&front| waiting[front as usize] == 0).collect()];
    let mut earliest = vec![0; waiting.len()];
    let (mut time, mut next) = (0, 0);
    while time < agenda.len() {
        let Some(&front) = agenda[time].get(next) else {
            agenda[time] = Vec::new();
            (time, next) = (time + 1, 0);
            continue;
        };
        next += 1;
        let update = elimination.front(front, time as Time)?;
        if let Some(parent) = feeds(layout, front).map(|parent| parent as usize) {
            elimination.updates.push(parent, update);
            earliest[parent] = update.ready.max(earliest[parent]);
            waiting[parent] -= 1;
            if waiting[parent] == 0 {
                let start = earliest[parent] as usize;
                agenda.resize_with(agenda.len().max(start + 1), Vec::new);
                agenda[start].push(parent as u32);
            }
        }
    }
    elimination.space.finish(layout.factor_slots)
}

/// The parent, if this front has anything to pass on to it.
fn feeds(layout: &Layout, front: u32) -> Option<u32> {
    layout.parent(front).filter(|_| layout.front(front).update_len() > 0)
}

/// The `Z` of an eliminated front.
#[derive(Clone, Copy)]
struct Update {
    front: u32,
    block: Block,
    ready: Time,
}

/// A link, by the positions of its ends.
#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    column: u32,
    value: Slot,
}

struct Elimination<'a> {
    layout: &'a Layout,
    space: Workspace,
    /// What each front has still to take in.
    links: Buckets<Entry>,
    updates: Buckets<Update>,
    /// The candidates for each entry of the front in hand.
    candidates: Buckets<Term>,
    terms: Vec<Term>,
    children: Vec<Update>,
    indices: Vec<usize>,
}

impl<'a> Elimination<'a> {
    fn new(map: &Topology, layout: &'a Layout) -> Result<Self, Error> {
        let mut space = Workspace::default();
        space.reserve_empty(layout.factor_slots)?;
        let first_link = space.reserve_empty(map.links().len())?;
        let mut links = Buckets::new(layout.fronts.len());
        for (link, value) in map.links().iter().zip(first_link..) {
            let (row, column) = (layout.position(link.tail), layout.position(link.head));
            links.push(layout.front_of(row.min(column)) as usize, Entry { row, column, value });
        }
        Ok(Elimination {
            layout,
            space,
            links,
            updates: Buckets::new(layout.fronts.len()),
            candidates: Buckets::new(0),
            terms: Vec::new(),
            children: Vec::new(),
            indices: Vec::new(),
        })
    }

    fn front(&mut self, index: u32, earliest: Time) -> Result<Update, Error> {
        let front = self.layout.front(index);
        let block = self.space.borrow(earliest, front.update_len())?;
        let front = Front { update_start: block.start, ..front };
        let mut time = self.assemble(index, &front, earliest);

        let needs_column = front.symmetric && front.closed && front.pivots > 2;
        let column = self.space.borrow(earliest, if needs_column { front.pivots } else { 0 })?;
        for pivot in 0..front.pivots {
            let worked = match front.symmetric {
                true => self.eliminate_symmetric(&front, pivot, column.start, time),
                false => self.eliminate_directed(&front, pivot, time),
            };
            time += Time::from(worked);
        }
        self.space.release(time, column);
        Ok(Update { front: index, block, ready: time })
    }

    /// Sums the links and the children's updates into the front, and returns when that is done.
    fn assemble(&mut self, index: u32, front: &Front, earliest: Time) -> Time {
        let (factor_len, len) = (front.factor_len(), front.factor_len() + front.update_len());
        let keys = Front { factor_start: 0, update_start: factor_len as Slot, ..*front };
        self.candidates.restart(len);
        while let Some(Entry { row, column, value }) = self.links.pop(index as usize) {
            let key = keys.slot(front.index(row), front.index(column));
            self.candidates
                .push(key as usize, Term { ready: 0, hops: 1, source: Source::Spare(value) });
        }
        self.updates.drain_into(index as usize, &mut self.children);
        for update in &self.children {
            let (boundary, mut slot) =
                (self.layout.front(update.front).boundary, update.block.start);
            self.indices.clear();
            self.indices.extend(boundary.iter().map(|&position| front.index(position)));
            for (nth, &row) in self.indices.iter().enumerate() {
                for &column in &self.indices[if front.symmetric { nth + 1 } else { 0 }..] {
                    if let Some(hops) = self.space.hops(slot) {
                        let term = Term { ready: update.ready, hops, source: Source::Spare(slot) };
                        self.candidates.push(keys.slot(row, column) as usize, term);
                    }
                    slot += 1;
                }
            }
        }

        let mut done = earliest;
        let slots = (front.factor_start..).take(factor_len).chain(front.update_start..);
        for (key, slot) in (0..len).zip(slots) {
            self.candidates.drain_into(key, &mut self.terms);
            if let Some(total) = self.space.recorder.sum(&mut self.terms, 0.0) {
                self.space.store(total.ready.max(earliest), slot, total.slot, total.hops);
                done = done.max(total.ready);
            }
        }
        self.children.drain(..).for_each(|update| self.space.release(done, update.block));
        done
    }

    /// Lets paths pass through `pivot`: between later rows, or between all rows of a closed front.
    fn eliminate_directed(&mut self, front: &Front, pivot: usize, time: Time) -> bool {
        let (first, size) = (if front.closed { 0 } else { pivot + 1 }, front.size());
        let mut worked = false;
        for row in (first..size).filter(|&row| row != pivot) {
            let seam = if row < front.pivots { row } else { front.pivots };
            for columns in [first..seam, seam.max(first)..row, row + 1..size] {
                if !columns.is_empty() {
                    let right = front.slot(pivot, columns.start);
                    worked |= self.update_row(front, pivot, row, columns, right, time);
                }
            }
        }
        worked
    }

    /// The same above the diagonal. The pivot's entries with earlier pivots lie down a column, so
    /// they are first copied to the row `column`.
    fn eliminate_symmetric(
        &mut self,
        front: &Front,
        pivot: usize,
        column: Slot,
        time: Time,
    ) -> bool {
        let (size, mut worked) = (front.size(), false);
        let earlier = if front.closed { 0..pivot } else { 0..0 };
        for row in earlier.clone().skip(1) {
            self.space.copy(time, column + row as Slot, front.slot(row, pivot));
        }
        for row in earlier.chain(pivot + 1..size) {
            if row + 1 < pivot {
                worked |= self.update_row(
                    front,
                    pivot,
                    row,
                    row + 1..pivot,
                    column + row as Slot + 1,
                    time,
                );
            }
            let start = row.max(pivot) + 1;
            if start < size {
                worked |=
                    self.update_row(front, pivot, row, start..size, front.slot(pivot, start), time);
            }
        }
        worked
    }

    #[inline]
    fn update_row(
        &mut self,
        front: &Front,
        pivot: usize,
        row: usize,
        columns: std::ops::Range<usize>,
        right: Slot,
        time: Time,
    ) -> bool {
        let (to, left) = (front.slot(row, columns.start), front.slot(row, pivot));
        self.space.update(time, Run { to, left, right, len: columns.len() as u32 })
    }
}
