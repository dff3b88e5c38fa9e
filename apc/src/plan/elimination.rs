//! Recording the multifrontal elimination. Each front starts as soon as its children allow.

use std::collections::VecDeque;
use std::ops::Range;

use hushpath_sparse::{Link, Topology};

use super::{Front, Layout};
use crate::Error;
use crate::program::{Block, Buckets, Run, Slot, Source, Term, Time, Workspace};

/// The `Z` of an eliminated front.
#[derive(Clone, Copy)]
pub(super) struct Update {
    pub(super) front: u32,
    pub(super) block: Block,
    pub(super) ready: Time,
}

/// A link, by the positions of its ends.
#[derive(Clone, Copy, Default)]
struct Entry {
    row: u32,
    column: u32,
    link: u32,
}

/// The links that each front takes in, front by front.
pub(super) struct Links {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

pub(super) struct Elimination<'a> {
    layout: &'a Layout,
    links: &'a Links,
    /// The slot of the first link's value.
    first_link: Slot,
    space: &'a mut Workspace,
    /// The candidates for each entry of the front in hand.
    candidates: Buckets<Term>,
    terms: Vec<Term>,
    children: Vec<Update>,
    indices: Vec<usize>,
}

/// Work for each time, in the order in which it was added. Time never goes back.
#[derive(Default)]
struct Agenda {
    by_time: Vec<VecDeque<u32>>,
    now: usize,
}

impl Agenda {
    fn add(&mut self, time: Time, work: usize) {
        if self.by_time.len() <= time as usize {
            self.by_time.resize_with(time as usize + 1, VecDeque::new);
        }
        self.by_time[time as usize].push_back(work as u32);
    }

    fn take(&mut self) -> Option<(Time, usize)> {
        loop {
            match self.by_time.get_mut(self.now)?.pop_front() {
                Some(work) => return Some((self.now as Time, work as usize)),
                None => self.now += 1,
            }
        }
    }
}

impl Links {
    pub(super) fn new(map: &Topology, layout: &Layout) -> Links {
        let ends = |link: &Link| [link.tail, link.head].map(|node| layout.position(node));
        let owner = |[row, column]: [u32; 2]| layout.front_of(row.min(column)) as usize;
        let mut starts = vec![0; layout.fronts.len() + 1];
        for link in map.links() {
            starts[owner(ends(link))] += 1;
        }
        for front in 1..starts.len() {
            starts[front] += starts[front - 1];
        }
        // Filling each list from its end leaves its start behind.
        let mut entries = vec![Entry::default(); map.links().len()];
        for (link, ends @ [row, column]) in (0..).zip(map.links().iter().map(ends)) {
            let start = &mut starts[owner(ends)];
            *start -= 1;
            entries[*start as usize] = Entry { row, column, link };
        }
        Links { starts, entries }
    }

    fn of(&self, front: u32) -> &[Entry] {
        &self.entries
            [self.starts[front as usize] as usize..self.starts[front as usize + 1] as usize]
    }
}

/// The parent, if this front has anything to pass on to it.
fn feeds(layout: &Layout, front: u32) -> Option<u32> {
    layout.parent(front).filter(|_| layout.front(front).update_len() > 0)
}

impl<'a> Elimination<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        links: &'a Links,
        first_link: Slot,
        space: &'a mut Workspace,
    ) -> Self {
        Elimination {
            layout,
            links,
            first_link,
            space,
            candidates: Buckets::new(0),
            terms: Vec::new(),
            children: Vec::new(),
            indices: Vec::new(),
        }
    }

    /// Records `fronts`, which ascend. `given` has the updates of their other children, and
    /// `place` finds a front among them. Returns the updates for fronts that are not.
    pub(super) fn record(
        mut self,
        fronts: &[u32],
        place: impl Fn(u32) -> Option<usize>,
        given: Vec<Update>,
    ) -> Result<Vec<Update>, Error> {
        let layout = self.layout;
        let parent_place = |front: u32| feeds(layout, front).map(&place);
        let parents: Vec<_> = fronts.iter().map(|&front| parent_place(front)).collect();
        let mut waiting = vec![0u32; fronts.len()];
        for &parent in parents.iter().flatten().flatten() {
            waiting[parent] += 1;
        }
        let mut updates = Buckets::new(fronts.len());
        let mut earliest = vec![0; fronts.len()];
        for update in given {
            if let Some(parent) = parent_place(update.front).flatten() {
                updates.push(parent, update);
                earliest[parent] = update.ready.max(earliest[parent]);
            }
        }

        // The fronts that can start at each time. Taking them in that order lets slots be used again.
        let mut agenda = Agenda::default();
        for nth in (0..fronts.len()).filter(|&nth| waiting[nth] == 0) {
            agenda.add(earliest[nth], nth);
        }
        let mut leaving = Vec::new();
        while let Some((time, nth)) = agenda.take() {
            updates.drain_into(nth, &mut self.children);
            let update = self.front(fronts[nth], time)?;
            match parents[nth] {
                None => {}
                Some(None) => leaving.push(update),
                Some(Some(parent)) => {
                    updates.push(parent, update);
                    earliest[parent] = update.ready.max(earliest[parent]);
                    waiting[parent] -= 1;
                    if waiting[parent] == 0 {
                        agenda.add(earliest[parent], parent);
                    }
                }
            }
        }
        Ok(leaving)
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
        let factor_len = front.factor_len();
        let len = front.factor_len() + front.update_len();
        let keys = Front { factor_start: 0, update_start: factor_len as Slot, ..*front };
        self.candidates.restart(len);
        for &Entry { row, column, link } in self.links.of(index) {
            let value = self.first_link + link;
            let key = keys.slot(front.index(row), front.index(column));
            self.candidates
                .push(key as usize, Term { ready: 0, hops: 1, source: Source::Spare(value) });
        }
        for update in &self.children {
            let boundary = self.layout.front(update.front).boundary;
            let mut slot = update.block.start;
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
        for update in self.children.drain(..) {
            self.space.release(done, update.block);
        }
        done
    }

    /// Lets paths pass through `pivot`: between later rows, or between all rows of a closed front.
    fn eliminate_directed(&mut self, front: &Front, pivot: usize, time: Time) -> bool {
        let first = if front.closed { 0 } else { pivot + 1 };
        let size = front.size();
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
        let size = front.size();
        let mut worked = false;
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
        columns: Range<usize>,
        right: Slot,
        time: Time,
    ) -> bool {
        let to = front.slot(row, columns.start);
        let left = front.slot(row, pivot);
        self.space.update(time, Run { to, left, right, len: columns.len() as u32 })
    }
}
