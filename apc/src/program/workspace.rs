//! Recording dense updates, while running them in the clear with every weight at one.
//!
//! That run tells which entries are zero by structure, and so never stored or compared, and bounds
//! every other entry by a number of hops, which proves the ring's width.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Recorder, Run, Slot, Time};
use crate::Error;

/// The hop bound of an entry that has no candidate.
const ABSENT: u32 = 0;
/// From this length on, it pays to look for a row without gaps.
const LONG_RUN: usize = 12;

#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) recorder: Recorder,
    /// The hop bound of each slot from `first` on.
    hops: Vec<u32>,
    first: usize,
    /// For each size class, the loans given back and when they are free.
    released: Vec<VecDeque<(Time, Slot)>>,
    /// Whether an entry starts as the zero, so that its first candidate is compared too.
    capped: bool,
}

/// Slots that are lent for a while.
#[derive(Clone, Copy, Default)]
pub(crate) struct Loan {
    pub(crate) start: Slot,
    class: u32,
}

impl Loan {
    pub(crate) fn moved(self, by: Slot) -> Loan {
        Loan { start: self.start.wrapping_add(by), ..self }
    }
}

impl Workspace {
    /// Starts with these slots, which are empty. Those before them may be read by the
    /// instructions, but not looked at here.
    pub(crate) fn with_empty(slots: Range<usize>, capped: bool) -> Result<Workspace, Error> {
        let mut recorder = Recorder::default();
        recorder.allocate(slots.end);
        recorder.check_size()?;
        Ok(Workspace {
            recorder,
            first: slots.start,
            hops: vec![ABSENT; slots.len()],
            released: Vec::new(),
            capped,
        })
    }

    /// Takes in all that `part` has recorded. It began with `shared` slots that are here too. Its
    /// later ones get new numbers, which are greater by what is returned, wrapping; `outside` gives
    /// the numbers of all those after its last.
    pub(crate) fn join(
        &mut self,
        part: Workspace,
        shared: usize,
        outside: impl Fn(Slot) -> Slot,
    ) -> Result<Slot, Error> {
        let (of_shared, of_own) = part.hops.split_at(shared);
        self.hops[part.first - self.first..][..shared].copy_from_slice(of_shared);
        let own = (part.first + shared) as Slot..(part.first + part.hops.len()) as Slot;
        let by = self.reserve(of_own.iter().copied())?.wrapping_sub(own.start);
        self.recorder.join(part.recorder, |slot| match slot {
            _ if slot < own.start => slot,
            _ if slot < own.end => slot.wrapping_add(by),
            _ => outside(slot),
        });
        Ok(by)
    }

    /// Slots that are never given back, with the hop bound of each.
    pub(crate) fn reserve(
        &mut self,
        hops: impl ExactSizeIterator<Item = u32>,
    ) -> Result<Slot, Error> {
        let start = self.recorder.allocate(hops.len());
        self.recorder.check_size()?;
        self.hops.extend(hops);
        Ok(start)
    }

    pub(crate) fn reserve_empty(&mut self, len: usize) -> Result<Slot, Error> {
        self.reserve(std::iter::repeat_n(ABSENT, len))
    }

    /// Empty slots from layer `time` on. Callers must come in the order of their times.
    pub(crate) fn borrow(&mut self, time: Time, len: usize) -> Result<Loan, Error> {
        // Four sizes to each doubling.
        let shift = len.max(4).ilog2() - 2;
        let steps = len.div_ceil(1 << shift);
        let class = 4 * shift + steps as u32;
        let free = self.released.get_mut(class as usize);
        if let Some(free) = free.filter(|free| free.front().is_some_and(|loan| loan.0 <= time))
            && let Some((_, start)) = free.pop_front()
        {
            self.hops[start as usize - self.first..][..len].fill(ABSENT);
            return Ok(Loan { start, class });
        }
        Ok(Loan { start: self.reserve_empty(steps << shift)?, class })
    }

    /// Gives back a loan that is last used in layer `time`.
    pub(crate) fn release(&mut self, time: Time, loan: Loan) {
        if self.released.len() <= loan.class as usize {
            self.released.resize_with(loan.class as usize + 1, VecDeque::new);
        }
        if loan.class > 0 {
            self.released[loan.class as usize].push_back((time + 1, loan.start));
        }
    }

    #[inline]
    pub(crate) fn hops(&self, slot: Slot) -> Option<u32> {
        Some(self.hops[slot as usize - self.first]).filter(|&hops| hops != ABSENT)
    }

    /// The hop bounds of the first `len` slots, with 0 for those that are absent.
    pub(crate) fn finish(mut self, len: usize) -> Result<(super::Program, Vec<u32>), Error> {
        self.hops.truncate(len);
        self.hops.shrink_to_fit();
        Ok((self.recorder.finish()?, self.hops))
    }

    #[inline]
    pub(crate) fn store(&mut self, time: Time, to: Slot, from: Slot, hops: u32) {
        self.hops[to as usize - self.first] = hops;
        self.recorder.copy(time, to, from);
    }

    #[inline]
    pub(crate) fn copy(&mut self, time: Time, to: Slot, from: Slot) {
        self.store(time, to, from, self.hops[from as usize - self.first]);
    }

    /// `to += left * right` where both are present. Returns whether any were.
    #[inline]
    pub(crate) fn update(&mut self, time: Time, run: Run) -> bool {
        let [to, right] = [run.to, run.right].map(|slot| slot as usize - self.first);
        let len = run.len as usize;
        let Some(left) = self.hops(run.left) else { return false };
        let Ok([sums, steps]) = self.hops.get_disjoint_mut([to..to + len, right..right + len])
        else {
            unreachable!("a row is never updated from itself");
        };
        let recorder = &mut self.recorder;
        // A fold has no early exit, so it vectorises.
        let whole = |row: &[u32]| row.iter().fold(true, |whole, &hops| whole & (hops != ABSENT));
        if len >= LONG_RUN && whole(sums) && whole(steps) {
            for (sum, step) in sums.iter_mut().zip(&*steps) {
                *sum = (*sum).min(left + step);
            }
            recorder.hops =
                recorder.hops.max(left + steps.iter().fold(0, |most, &step| most.max(step)));
            recorder.update(time, run);
            return true;
        }

        // Otherwise the row is cut into pieces of first candidates, which are only stored, and of
        // later ones, which are compared. A step that is absent ends a piece and is skipped.
        let mut next = 0;
        let mut any = false;
        while next < len {
            let start = next;
            let first = sums[next] == ABSENT;
            while next < len && steps[next] != ABSENT && (sums[next] == ABSENT) == first {
                let hops = left + steps[next];
                recorder.hops = recorder.hops.max(hops);
                sums[next] = if first { hops } else { hops.min(sums[next]) };
                next += 1;
            }
            let offset = start as u32;
            let len = (next - start) as u32;
            let piece = Run { to: run.to + offset, right: run.right + offset, len, ..run };
            match (len, first) {
                (0, _) => next += 1,
                (_, true) if self.capped => {
                    recorder.reset(time, piece.to, len);
                    recorder.update(time, piece);
                }
                (_, true) => recorder.product(time, piece),
                (_, false) => recorder.update(time, piece),
            }
            any |= len > 0;
        }
        any
    }
}
