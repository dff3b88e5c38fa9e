//! Recording the multifrontal elimination. Each front starts as soon as its children allow.
//!
//! A front is recorded in two steps. *Assembly* sums its links and its children's contributions
//! into one dense matrix. *Elimination* then takes one layer for each pivot `p`, in which every
//! entry gets `a[i][j] += a[i][p] * a[p][j]`. What is left on the boundary goes to the parent.
//!
//! Nothing here sees a weight: slots and layers follow from the map alone.

use std::ops::Range;

use super::agenda::Agenda;
use super::layout::{Front, Layout};
use super::links::{LinksByFront, PlacedLink};
use crate::Error;
use crate::program::{Buckets, Loan, Run, Slot, Source, SumPrices, Term, Time, Workspace};

/// The `Z` of an eliminated front: the values between its boundary vertices, through its subtree.
#[derive(Clone, Copy)]
pub(super) struct Contribution {
    pub(super) front: u32,
    pub(super) loan: Loan,
    /// The first layer that can use it.
    pub(super) ready: Time,
}

pub(super) struct Elimination<'a> {
    layout: &'a Layout,
    links: &'a LinksByFront,
    /// The slot of the first link's value.
    first_link: Slot,
    space: &'a mut Workspace,
    /// The candidates for each entry of the front in hand.
    candidates: Buckets<Term>,
    /// Those of the entry in hand. This and the next two are kept only for their memory.
    terms: Vec<Term>,
    /// The contributions to the front in hand.
    children: Vec<Contribution>,
    /// The rows of the front in hand that one child's boundary falls on.
    indices: Vec<usize>,
}

/// Who takes in a front's contribution.
#[derive(Clone, Copy)]
enum Recipient {
    /// It has no parent, or no two boundary vertices to join.
    Nobody,
    /// The front at this place among those being recorded.
    Here(usize),
    Elsewhere,
}

impl Recipient {
    fn of(layout: &Layout, front: u32, place: impl Fn(u32) -> Option<usize>) -> Recipient {
        match layout.parent(front) {
            Some(parent) if layout.front(front).contribution_len() > 0 => {
                place(parent).map_or(Recipient::Elsewhere, Recipient::Here)
            }
            _ => Recipient::Nobody,
        }
    }
}

impl<'a> Elimination<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        links: &'a LinksByFront,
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

    /// Records `fronts`, which ascend. `given` has the contributions of their other children, and
    /// `place` finds a front among them. Returns the contributions for fronts that are not.
    pub(super) fn record(
        mut self,
        fronts: &[u32],
        place: impl Fn(u32) -> Option<usize>,
        given: Vec<Contribution>,
    ) -> Result<Vec<Contribution>, Error> {
        let recipient = |front: u32| Recipient::of(self.layout, front, &place);
        let recipients: Vec<_> = fronts.iter().map(|&front| recipient(front)).collect();
        // For each front: how many children it waits for, what they gave, and when it can start.
        let mut waiting = vec![0u32; fronts.len()];
        for recipient in &recipients {
            if let Recipient::Here(parent) = *recipient {
                waiting[parent] += 1;
            }
        }
        let mut contributions = Buckets::new(fronts.len());
        let mut earliest = vec![0; fronts.len()];
        for contribution in given {
            if let Recipient::Here(parent) = recipient(contribution.front) {
                contributions.push(parent, contribution);
                earliest[parent] = contribution.ready.max(earliest[parent]);
            }
        }

        // Taking fronts in the order of their start lets later ones use the slots of earlier ones.
        let mut agenda = Agenda::default();
        for nth in (0..fronts.len()).filter(|&nth| waiting[nth] == 0) {
            agenda.add(earliest[nth], nth);
        }
        let mut leaving = Vec::new();
        while let Some((time, nth)) = agenda.take() {
            contributions.drain_into(nth, &mut self.children);
            let contribution = self.record_front(fronts[nth], time)?;
            match recipients[nth] {
                Recipient::Nobody => {}
                Recipient::Elsewhere => leaving.push(contribution),
                Recipient::Here(parent) => {
                    contributions.push(parent, contribution);
                    earliest[parent] = contribution.ready.max(earliest[parent]);
                    waiting[parent] -= 1;
                    if waiting[parent] == 0 {
                        agenda.add(earliest[parent], parent);
                    }
                }
            }
        }
        Ok(leaving)
    }

    fn record_front(&mut self, index: u32, earliest: Time) -> Result<Contribution, Error> {
        let front = self.layout.front(index);
        let loan = self.space.borrow(earliest, front.contribution_len())?;
        let front = Front { contribution_start: loan.start, ..front };
        let mut time = self.assemble(index, &front, earliest);

        // Only a closed front goes back to earlier pivots, and a triangle has those in a column.
        let needs_column = front.symmetric && front.closed && front.pivots > 2;
        let column = self.space.borrow(earliest, if needs_column { front.pivots } else { 0 })?;
        for pivot in 0..front.pivots {
            let worked = match front.symmetric {
                true => self.eliminate_symmetric(&front, pivot, column.start, time),
                false => self.eliminate_directed(&front, pivot, time),
            };
            // The next pivot reads what this one wrote. One that joins nothing costs no layer.
            time += Time::from(worked);
        }
        self.space.release(time, column);
        Ok(Contribution { front: index, loan, ready: time })
    }

    /// Sums the links and the children's contributions into the front. Returns when it is done.
    fn assemble(&mut self, index: u32, front: &Front, earliest: Time) -> Time {
        let factor_len = front.factor_len();
        let len = front.factor_len() + front.contribution_len();
        // The same front, laid out from 0, numbers its entries without gaps.
        let keys = Front { factor_start: 0, contribution_start: factor_len as Slot, ..*front };
        self.candidates.restart(len);
        // Each link and each entry of a contribution is read once, so a sum may build in its slot.
        for &PlacedLink { row, column, link } in self.links.of(index) {
            let value = self.first_link + link;
            let key = keys.slot(front.index(row), front.index(column));
            self.candidates
                .push(key as usize, Term { ready: 0, hops: 1, source: Source::Spare(value) });
        }
        for contribution in &self.children {
            let boundary = self.layout.front(contribution.front).boundary;
            let mut slot = contribution.loan.start;
            self.indices.clear();
            self.indices.extend(boundary.iter().map(|&position| front.index(position)));
            for (nth, &row) in self.indices.iter().enumerate() {
                for &column in &self.indices[if front.symmetric { nth + 1 } else { 0 }..] {
                    // An entry without any path is known to be the zero, and is never compared.
                    if let Some(hops) = self.space.hops(slot) {
                        let term =
                            Term { ready: contribution.ready, hops, source: Source::Spare(slot) };
                        self.candidates.push(keys.slot(row, column) as usize, term);
                    }
                    slot += 1;
                }
            }
        }

        let mut done = earliest;
        let slots = (front.factor_start..).take(factor_len).chain(front.contribution_start..);
        for (key, slot) in (0..len).zip(slots) {
            self.candidates.drain_into(key, &mut self.terms);
            if let Some(total) = self.space.recorder.sum(&mut self.terms, SumPrices::IN_PAIRS) {
                self.space.store(total.ready.max(earliest), slot, total.slot, total.hops);
                done = done.max(total.ready);
            }
        }
        for contribution in self.children.drain(..) {
            self.space.release(done, contribution.loan);
        }
        done
    }

    /// Lets paths pass through `pivot`: between later rows, or between all rows of a closed front.
    fn eliminate_directed(&mut self, front: &Front, pivot: usize, time: Time) -> bool {
        let first = if front.closed { 0 } else { pivot + 1 };
        let size = front.size();
        let mut worked = false;
        for row in (first..size).filter(|&row| row != pivot) {
            // A run must be consecutive slots. Those break at the diagonal, and for a row of the
            // boundary also where the factor ends and the contribution begins.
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
            // The columns before the pivot, and then those after it.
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

    /// Adds the paths from `row` through `pivot` to `columns`, whose steps from the pivot start at
    /// `right`. Returns whether there were any.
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
