//! Writing instructions into layers, in any order of time.

use super::instruction::{Layer, Move, Program, Run, Slot, Time};
use crate::Error;

#[derive(Default)]
pub(crate) struct Recorder {
    layers: Vec<Layer>,
    slots: usize,
    /// The greatest hop bound of any value so far.
    pub(crate) hops: u32,
}

impl Recorder {
    /// Fresh slots. Their numbers are good only if [`finish`](Self::finish) succeeds.
    pub(crate) fn allocate(&mut self, len: usize) -> Slot {
        self.slots += len;
        (self.slots - len) as Slot
    }

    pub(crate) fn check_size(&self) -> Result<usize, Error> {
        if self.slots < Slot::MAX as usize { Ok(self.slots) } else { Err(Error::TooLarge) }
    }

    pub(crate) fn finish(mut self) -> Result<Program, Error> {
        // A server keeps its programs for good.
        for layer in &mut self.layers {
            layer.copies.shrink_to_fit();
            layer.products.shrink_to_fit();
            layer.updates.shrink_to_fit();
        }
        Ok(Program { slots: self.check_size()?, layers: self.layers, hops: self.hops })
    }

    /// Adds the instructions of `other`, layer by layer, with each slot renumbered.
    pub(super) fn join(&mut self, other: Recorder, renumber: impl Fn(Slot) -> Slot) {
        let moved = |Move { to, from, len }| Move { to: renumber(to), from: renumber(from), len };
        let run = |Run { to, left, right, len }| Run {
            to: renumber(to),
            left: renumber(left),
            right: renumber(right),
            len,
        };
        self.hops = self.hops.max(other.hops);
        for (time, theirs) in (0..).zip(other.layers) {
            let layer = self.layer(time);
            layer.copies.extend(theirs.copies.into_iter().map(moved));
            layer.resets.extend(theirs.resets.into_iter().map(|(to, len)| (renumber(to), len)));
            layer.products.extend(theirs.products.into_iter().map(run));
            layer.updates.extend(theirs.updates.into_iter().map(run));
            layer.merges.extend(theirs.merges.into_iter().map(moved));
            layer.groups.extend(theirs.groups);
            layer.members.extend(theirs.members.into_iter().map(&renumber));
            layer.product_count += theirs.product_count;
            layer.update_count += theirs.update_count;
            layer.merge_count += theirs.merge_count;
        }
    }

    #[inline]
    pub(crate) fn copy(&mut self, time: Time, to: Slot, from: Slot) {
        push_move(&mut self.layer(time).copies, to, from);
    }

    #[inline]
    pub(super) fn merge(&mut self, time: Time, to: Slot, from: Slot) {
        let layer = self.layer(time);
        layer.merge_count += 1;
        push_move(&mut layer.merges, to, from);
    }

    #[inline]
    pub(super) fn reset(&mut self, time: Time, to: Slot, len: u32) {
        self.layer(time).resets.push((to, len));
    }

    #[inline]
    pub(super) fn product(&mut self, time: Time, run: Run) {
        let layer = self.layer(time);
        layer.product_count += run.len as usize;
        layer.products.push(run);
    }

    #[inline]
    pub(super) fn update(&mut self, time: Time, run: Run) {
        let layer = self.layer(time);
        layer.update_count += run.len as usize;
        layer.updates.push(run);
    }

    pub(super) fn group(&mut self, time: Time, members: &[Slot]) {
        let layer = self.layer(time);
        layer.groups.push(members.len());
        layer.members.extend(members);
    }

    #[inline]
    fn layer(&mut self, time: Time) -> &mut Layer {
        if self.layers.len() <= time as usize {
            self.layers.resize_with(time as usize + 1, Layer::default);
        }
        &mut self.layers[time as usize]
    }
}

/// Lengthens the last run where the move continues it.
#[inline]
fn push_move(moves: &mut Vec<Move>, to: Slot, from: Slot) {
    match moves.last_mut() {
        Some(last)
            if (last.to.wrapping_add(last.len), last.from.wrapping_add(last.len)) == (to, from) =>
        {
            last.len += 1
        }
        _ => moves.push(Move { to, from, len: 1 }),
    }
}
