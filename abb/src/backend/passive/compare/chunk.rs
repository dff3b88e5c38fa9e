//! What a holder computes for one chunk of comparisons, between its messages.

use super::batch::{Batch, Method, Product};
use super::circuit::Planes;
use super::keys::Trees;
use super::shape::Shape;
use super::terms;
use crate::Share;
use crate::backend::workers::Buffers;
use crate::link::Role;
use crate::primitives::keystream::Stream;
use crate::primitives::lanes::{Lane, lend, pack, take, transpose, unpack, update2};

pub(super) struct Operands<'a> {
    /// Becomes the result: the left operands of a minimum, the signs, or the payload.
    pub(super) results: &'a mut [Share],
    /// The right operands of a minimum, or else the tests.
    pub(super) others: &'a [Share],
    /// Zeros that become XOR shares of the signs. Empty if those are not wanted.
    pub(super) signs: &'a mut [u64],
}

/// A chunk's place in the session.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub(super) number: usize,
    /// Whether this holder is sent its dealt shares. If not, it draws them.
    pub(super) corrected: bool,
}

/// What a holder keeps of one chunk from round to round.
pub(super) struct HeldChunk<'a, L> {
    operands: Operands<'a>,
    planes: Planes,
    /// Whether this holder's share of a public number is that number, rather than zero.
    leads: bool,
    turn: usize,
    /// This holder's shares of the masked words, and then the masked words themselves.
    opened: &'a mut [L],
    /// The plane of `top(c)`.
    top: &'a mut [L],
    /// This holder's XOR shares of each digit's "greater" and "equal".
    wires: &'a mut [L],
    /// This holder's shares of the masks in its last message.
    masks: &'a mut [L],
    randomness: Randomness<'a, L>,
}

/// Where this holder's randomness for a chunk comes from.
struct Randomness<'a, L> {
    stream: Stream,
    /// What is left of the dealer's message, if this is the corrected holder.
    corrections: Option<&'a mut [L]>,
}

/// The planes that last through the rounds: the opened words, `top(c)`, the wires, their masks,
/// and the corrections.
fn state_planes<L: Lane>(batch: &Batch, corrected: bool) -> [usize; 5] {
    [
        (1 + batch.payload_words()) * L::BITS,
        1,
        batch.shape().map_or(0, |shape| 2 * shape.digits.len()),
        (1..batch.rounds()).map(|round| batch.sent_planes(round)).max().unwrap_or(0),
        if corrected { batch.dealt_planes() } else { 0 },
    ]
}

impl<'a, L: Lane> HeldChunk<'a, L> {
    pub(super) fn state_len(batch: &Batch, len: usize, corrected: bool) -> usize {
        state_planes::<L>(batch, corrected).iter().sum::<usize>() * len.div_ceil(L::BITS)
    }

    pub(super) fn new(
        batch: &Batch,
        operands: Operands<'a>,
        role: Role,
        Turn { number: turn, corrected }: Turn,
        stream: Stream,
        mut state: &'a mut [L],
    ) -> Self {
        let columns = operands.others.len().div_ceil(L::BITS);
        let [opened, top, wires, masks, corrections] =
            state_planes::<L>(batch, corrected).map(|planes| take(&mut state, planes * columns));
        HeldChunk {
            operands,
            planes: Planes { columns },
            leads: role == Role::FirstHolder,
            turn,
            opened,
            top,
            wires,
            masks,
            randomness: Randomness { stream, corrections: corrected.then_some(corrections) },
        }
    }

    /// Room in `buffer` for either holder's message of a round.
    #[inline(always)]
    pub(super) fn message<'b>(
        &self,
        batch: &Batch,
        round: usize,
        buffer: &'b mut Vec<u64>,
    ) -> &'b mut [L] {
        lend(buffer, batch.sent_planes(round) * self.planes.columns)
    }

    /// Where the dealer's message goes, if this holder gets one. Keys are used up in the step
    /// that they arrive for, so `buffer` will do for them.
    pub(super) fn room_for_dealt<'b>(
        &'b mut self,
        batch: &Batch,
        buffer: &'b mut Vec<u64>,
    ) -> Option<&'b mut [L]> {
        match batch.method {
            Method::Keys => Some(self.keys(batch, buffer)),
            _ => self.randomness.corrections.as_deref_mut(),
        }
    }

    /// Takes in the peer's last message and writes this holder's next.
    #[inline(always)]
    pub(super) fn advance(&mut self, batch: &Batch, step: usize, buffers: &mut Buffers) {
        // Step 0 has heard nothing yet: it masks the words, to open `c = d + r`.
        let Some(heard) = step.checked_sub(1) else {
            let outbox = self.message(batch, 0, &mut buffers.outbox);
            return self.mask_words(batch, outbox);
        };
        let inbox = self.message(batch, heard, &mut buffers.inbox);
        let circuit_planes = batch
            .shape()
            .map_or(0, |shape| shape.thresholds() + shape.gate_products() + shape.table_planes());
        let scratch_planes = (1 + batch.dealt_words()) * L::BITS + 2 + circuit_planes;
        let mut scratch = lend::<L>(&mut buffers.scratch, scratch_planes * self.planes.columns);
        let shares_len = batch.dealt_words() * self.rows();

        // With keys, `c` alone gives the shares of `p`.
        let Some(shape) = batch.shape() else {
            self.open_words(batch, inbox, &mut scratch[..self.rows()]);
            let shares = take(&mut scratch, shares_len);
            let keys = self.keys(batch, &mut buffers.dealt);
            let trees = Trees::new(batch, self.operands.others.len(), self.turn);
            let corrected = self.randomness.corrections.is_some();
            trees.evaluate(&mut self.randomness.stream, corrected, self.opened, keys, shares);
            return self.multiply(batch, shares);
        };
        // The last wires are open, which settles `f` and the shares of `p`.
        if step == batch.rounds() {
            self.open_wires(&shape.last_opened, inbox);
            let shares = take(&mut scratch, shares_len);
            self.take_shares(batch, shape, inbox, shares, scratch);
            return self.multiply(batch, shares);
        }
        // In between, the circuit goes one level on, and its next wires leave under fresh masks.
        match heard.checked_sub(1) {
            None => self.look_up_digits(batch, shape, inbox, scratch),
            Some(level) => self.run_gates(shape, level, inbox, scratch),
        }
        let outbox = self.message(batch, step, &mut buffers.outbox);
        self.mask_wires(shape.opened_at(heard), outbox);
    }

    #[inline(always)]
    fn rows(&self) -> usize {
        L::BITS * self.planes.columns
    }

    #[inline(always)]
    fn keys<'b>(&self, batch: &Batch, buffer: &'b mut Vec<u64>) -> &'b mut [L] {
        lend(buffer, batch.dealt_bytes(self.operands.others.len()) / size_of::<L>())
    }

    /// Every word gets a mask of its own, and so does the padding.
    #[inline(always)]
    fn mask_words(&mut self, batch: &Batch, mut outbox: &mut [L]) {
        let columns = self.planes.columns;
        let Operands { results, others, .. } = &self.operands;
        let words = self.opened.chunks_exact_mut(L::BITS * columns);
        for (index, (masked, bits)) in words.zip(batch.opened_widths()).enumerate() {
            self.randomness.stream.fill(masked);
            let add = |mask: &mut L, share: Share| *mask = mask.wrapping_add(&L::narrow(share.0));
            if batch.product == Product::Difference {
                for ((mask, &left), &right) in masked.iter_mut().zip(&**results).zip(*others) {
                    add(mask, left - right);
                }
            } else if index == 0 {
                for (mask, &test) in masked.iter_mut().zip(*others) {
                    add(mask, test);
                }
            } else {
                let payload = results[index - 1..].iter().step_by(batch.payload_words());
                for (mask, &word) in masked.iter_mut().zip(payload) {
                    add(mask, word);
                }
            }
            pack(masked, bits, take(&mut outbox, bits * columns));
        }
    }

    /// Adds the peer's first message to this holder's, and leaves the planes of `c` in `bits`.
    #[inline(always)]
    fn open_words(&mut self, batch: &Batch, mut inbox: &mut [L], bits: &mut [L]) {
        let columns = self.planes.columns;
        let rows = self.rows();
        for (masked, width) in self.opened.chunks_exact_mut(rows).zip(batch.opened_widths()) {
            unpack(take(&mut inbox, width * columns), width, masked, |a, b| a.wrapping_add(&b));
        }
        bits.copy_from_slice(&self.opened[..rows]);
        transpose(bits);
        self.top.copy_from_slice(self.planes.get(bits, batch.test_bits - 1));
    }

    #[inline(always)]
    fn look_up_digits(
        &mut self,
        batch: &Batch,
        shape: &Shape,
        inbox: &mut [L],
        mut scratch: &mut [L],
    ) {
        let columns = self.planes.columns;
        let bits = take(&mut scratch, self.rows());
        self.open_words(batch, inbox, bits);
        let ones = self.ones(&mut scratch);
        let zeros = take(&mut scratch, columns);
        zeros.fill(L::zero());
        let thresholds = self.randomness.planes(take(&mut scratch, shape.thresholds() * columns));
        self.planes.look_up_digits(shape, bits, thresholds, [ones, zeros], self.wires, scratch);
    }

    #[inline(always)]
    fn run_gates(&mut self, shape: &Shape, level: usize, inbox: &mut [L], mut scratch: &mut [L]) {
        let level = &shape.levels[level];
        self.open_wires(&level.opened, inbox);
        let ones = self.ones(&mut scratch);
        let dealt = self.randomness.planes(take(&mut scratch, level.dealt * self.planes.columns));
        self.planes.run_gates(level, [inbox, self.masks, dealt, ones], self.wires, scratch);
    }

    /// Gets the shares of `p` and its products once the last wires are open, and makes `top`
    /// the plane of `f`.
    #[inline(always)]
    fn take_shares(
        &mut self,
        batch: &Batch,
        shape: &Shape,
        wires: &[L],
        shares: &mut [L],
        mut scratch: &mut [L],
    ) {
        let columns = self.planes.columns;
        let rows = self.rows();
        if let Method::Gates(_) = batch.method {
            // The result wire was opened under a mask that is part of `p`, so `f` is public.
            for (top, &borrow) in self.top.iter_mut().zip(wires) {
                *top = *top ^ borrow;
            }
            for shares in shares.chunks_exact_mut(rows) {
                self.randomness.words(batch.ring_bits, shares);
            }
            return;
        }
        let dealt = take(&mut scratch, rows);
        let picked = take(&mut scratch, columns);
        shares.fill(L::zero());
        // All entries are drawn, picked or not, which keeps the stream in step with the dealer.
        for entry in terms::entries(shape) {
            entry.mark_picked(self.planes, wires, picked);
            for shares in shares.chunks_exact_mut(rows) {
                self.randomness.words(batch.ring_bits, dealt);
                for (row, shares) in shares.chunks_exact_mut(columns).enumerate() {
                    update2(shares, self.planes.get(dealt, row), picked, |sum, dealt, picked| {
                        sum.wrapping_add(&(dealt & picked.spread(row)))
                    });
                }
            }
        }
    }

    /// With `f` known and `sign = f ^ p`, `sign * x` is `p * x` where `f` is 0, else `x - p * x`.
    #[inline(always)]
    fn multiply(&mut self, batch: &Batch, shares: &mut [L]) {
        let columns = self.planes.columns;
        let rows = self.rows();
        let (flips, of_masks) = shares.split_at_mut(rows);
        self.note_signs(flips);
        let flags = &*self.top;
        let Operands { results, others, .. } = &mut self.operands;
        // The sign itself is `p` where `f` is 0, and else `1 - p`.
        if batch.product == Product::One {
            let one = L::narrow(self.leads.into());
            let rows = results.chunks_mut(columns).zip(flips.chunks(columns));
            for (row, (signs, flips)) in rows.enumerate() {
                for ((sign, &flip), flag) in signs.iter_mut().zip(flips).zip(flags) {
                    sign.0 = flag.spread(row).select(one.wrapping_sub(&flip), flip).widen();
                }
            }
        }
        for (word, products) in batch.multiplied().zip(of_masks.chunks_exact_mut(rows)) {
            // `p * x = p * (x + r) - p * r`, and `x + r` is open.
            update2(products, flips, &self.opened[word * rows..], |of_mask, flip, masked| {
                flip.wrapping_mul(&masked).wrapping_sub(&of_mask)
            });
            let rows = products.chunks(columns).enumerate();
            if batch.product == Product::Difference {
                // `min = right + sign * (left - right)`. Both cases are computed, so it vectorises.
                let operands = results.chunks_mut(columns).zip(others.chunks(columns));
                for ((row, products), (lefts, rights)) in rows.zip(operands) {
                    let pairs = lefts.iter_mut().zip(rights);
                    for ((left, right), (product, flag)) in pairs.zip(products.iter().zip(flags)) {
                        let if_set = L::narrow(left.0).wrapping_sub(product);
                        let if_clear = L::narrow(right.0).wrapping_add(product);
                        left.0 = flag.spread(row).select(if_set, if_clear).widen();
                    }
                }
            } else {
                // A payload word becomes `sign * word`.
                let width = batch.payload_words();
                for ((row, products), payload) in rows.zip(results.chunks_mut(columns * width)) {
                    let payload = payload[word - 1..].iter_mut().step_by(width);
                    for (word, (&product, flag)) in payload.zip(products.iter().zip(flags)) {
                        let if_set = L::narrow(word.0).wrapping_sub(&product);
                        word.0 = flag.spread(row).select(if_set, product).widen();
                    }
                }
            }
        }
    }

    /// The lowest bits of additive shares of `p` are XOR shares of it.
    #[inline(always)]
    fn note_signs(&mut self, flips: &[L]) {
        let wanted = self.operands.others.len().min(64 * self.operands.signs.len());
        let leads = L::narrow(self.leads.into());
        for (row, flips) in flips[..wanted].chunks(self.planes.columns).enumerate() {
            let places = row * self.planes.columns..;
            for ((&flip, &flag), place) in flips.iter().zip(&*self.top).zip(places) {
                let sign = (flip ^ (flag >> row & leads)).widen() & 1;
                self.operands.signs[place / 64] |= sign << (place % 64);
            }
        }
    }

    #[inline(always)]
    fn mask_wires(&mut self, wires: &[usize], outbox: &mut [L]) {
        let masks = &mut self.masks[..outbox.len()];
        self.randomness.stream.fill(masks);
        for (index, &wire) in wires.iter().enumerate() {
            let wire = self.planes.get(self.wires, wire);
            let mask = self.planes.get(masks, index);
            update2(self.planes.get_mut(outbox, index), wire, mask, |_, wire, mask| wire ^ mask);
        }
    }

    /// Adds this holder's own last message to the peer's.
    #[inline(always)]
    fn open_wires(&self, wires: &[usize], inbox: &mut [L]) {
        for (index, &wire) in wires.iter().enumerate() {
            let wire = self.planes.get(self.wires, wire);
            let mask = self.planes.get(self.masks, index);
            update2(self.planes.get_mut(inbox, index), wire, mask, |peer, wire, mask| {
                peer ^ wire ^ mask
            });
        }
    }

    /// This holder's share of a plane of ones.
    #[inline(always)]
    fn ones<'s>(&self, scratch: &mut &'s mut [L]) -> &'s [L] {
        let ones = take(scratch, self.planes.columns);
        ones.fill(if self.leads { L::max_value() } else { L::zero() });
        ones
    }
}

impl<L: Lane> Randomness<'_, L> {
    /// XOR shares of the next dealt planes, as many as `drawn` has room for.
    #[inline(always)]
    fn planes<'s>(&'s mut self, drawn: &'s mut [L]) -> &'s [L] {
        match &mut self.corrections {
            Some(corrections) => take(corrections, drawn.len()),
            None => {
                self.stream.fill(drawn);
                drawn
            }
        }
    }

    /// Additive shares of the next dealt words.
    #[inline(always)]
    fn words(&mut self, bits: usize, out: &mut [L]) {
        match &mut self.corrections {
            Some(corrections) => {
                unpack(take(corrections, out.len() / L::BITS * bits), bits, out, |_, word| word);
            }
            None => self.stream.fill(out),
        }
    }
}
