//! A holder's side of a comparison.
//!
//! A round is sent for every chunk before the next begins for any, so a batch of any size pays
//! the link's delay once a round.

use super::circuit::Planes;
use super::{Batch, Product};
use crate::keystream::{Key, Stream};
use crate::lanes::{Lane, lend, pack, take, transpose, unpack, update2, vectorised};
use crate::link::Role;
use crate::party::{CHUNK, Desk, Party, chunk_lengths};
use crate::{Error, Share};

/// What a holder brings to every comparison.
pub(crate) struct Seat<'a> {
    pub(crate) party: &'a mut Party,
    pub(crate) role: Role,
    pub(crate) peer: Role,
    pub(crate) key: &'a mut Key,
    /// Memory for the state of all chunks, kept from batch to batch.
    pub(crate) state: &'a mut Vec<u64>,
}

struct Chunk<'a, L> {
    /// Becomes the result: the left operands of a minimum, the signs, or the payload.
    results: &'a mut [Share],
    /// The right operands of a minimum, or else the tests.
    operands: &'a [Share],
    planes: Planes,
    /// Whether this holder's share of a public number is that number, rather than zero.
    leads: bool,
    /// This holder's shares of the masked words, and then the masked words themselves.
    opened: &'a mut [L],
    wires: &'a mut [L],
    /// This holder's shares of the masks in its last message.
    masks: &'a mut [L],
    supply: Supply<'a, L>,
}

/// Where this holder's randomness for a chunk comes from.
struct Supply<'a, L> {
    stream: Stream,
    /// What is left of the dealer's message, if this is the corrected holder.
    corrections: Option<&'a mut [L]>,
}

pub(crate) fn run(
    seat: Seat,
    batch: &Batch,
    results: &mut [Share],
    operands: &[Share],
) -> Result<(), Error> {
    match batch.count {
        0 => Ok(()),
        _ if batch.is_narrow() => run_in::<u32>(seat, batch, results, operands),
        _ => run_in::<u64>(seat, batch, results, operands),
    }
}

fn run_in<L: Lane>(
    Seat { party, role, peer, key, state }: Seat,
    batch: &Batch,
    results: &mut [Share],
    operands: &[Share],
) -> Result<(), Error> {
    let opened = (1 + batch.payload_words()) * L::BITS;
    let wires = 2 * batch.shape.digits.len();
    let masks = (1..batch.rounds()).map(|round| batch.sent_planes(round)).max().unwrap_or(0);
    let dealt = batch.dealt_planes();
    let turns: Vec<_> = chunk_lengths(batch.count)
        .map(|len| (len.div_ceil(L::BITS), party.next_corrected() == role))
        .collect();
    let size = |&(columns, corrected): &(usize, bool)| {
        columns * (opened + wires + masks + usize::from(corrected) * dealt)
    };
    let mut state = lend::<L>(state, turns.iter().map(size).sum());
    let slices =
        results.chunks_mut(CHUNK * batch.payload_words().max(1)).zip(operands.chunks(CHUNK));
    let mut chunks: Vec<_> = slices
        .zip(turns)
        .map(|((results, operands), (columns, corrected))| Chunk {
            results,
            operands,
            planes: Planes { columns },
            leads: role == Role::FirstHolder,
            opened: take(&mut state, opened * columns),
            wires: take(&mut state, wires * columns),
            masks: take(&mut state, masks * columns),
            supply: Supply {
                stream: key.stream(),
                corrections: corrected.then(|| take(&mut state, dealt * columns)),
            },
        })
        .collect();

    for step in 0..=batch.rounds() {
        let heard = step.checked_sub(1).map(|round| batch.sent_planes(round));
        let said = (step < batch.rounds()).then(|| batch.sent_planes(step));
        for group in chunks.chunks_mut(party.workers.desks.len()) {
            for (chunk, desk) in group.iter_mut().zip(&mut party.workers.desks) {
                if let (1, Some(corrections)) = (step, &mut chunk.supply.corrections) {
                    party.wire.receive(Role::Dealer, corrections)?;
                }
                if let Some(heard) = heard {
                    party
                        .wire
                        .receive(peer, lend::<L>(&mut desk.inbox, heard * chunk.planes.columns))?;
                }
            }
            party.workers.run(group, |chunk, desk| {
                vectorised(
                    #[inline(always)]
                    || {
                        chunk.advance(
                            batch,
                            step,
                            [heard, said].map(Option::unwrap_or_default),
                            desk,
                        )
                    },
                );
            });
            for (chunk, desk) in group.iter().zip(&mut party.workers.desks) {
                if let Some(said) = said {
                    party
                        .wire
                        .send(peer, lend::<L>(&mut desk.outbox, said * chunk.planes.columns))?;
                }
            }
        }
    }
    party.wire.flush()
}

impl<L: Lane> Chunk<'_, L> {
    /// Takes in the peer's last message and writes this holder's next.
    #[inline(always)]
    fn advance(&mut self, batch: &Batch, step: usize, [heard, said]: [usize; 2], desk: &mut Desk) {
        let columns = self.planes.columns;
        let inbox = lend::<L>(&mut desk.inbox, heard * columns);
        let outbox = lend::<L>(&mut desk.outbox, said * columns);
        let scratch_planes = 2 * L::BITS + 2 + batch.dealt_planes() + batch.shape.table_planes();
        let scratch = lend::<L>(&mut desk.scratch, scratch_planes * columns);
        match step {
            0 => return self.mask_words(batch, outbox),
            1 => self.look_up_digits(batch, inbox, scratch),
            _ if step < batch.rounds() => self.run_gates(batch, step - 2, inbox, scratch),
            _ => return self.multiply(batch, inbox, scratch),
        }
        let masks = &mut self.masks[..outbox.len()];
        self.supply.stream.fill(masks);
        let result = [batch.shape.result_wire()];
        let wires = batch.shape.levels.get(step - 1).map_or(&result[..], |level| &level.opened);
        for (index, &wire) in wires.iter().enumerate() {
            let (wire, mask) = (self.planes.get(self.wires, wire), self.planes.get(masks, index));
            update2(self.planes.get_mut(outbox, index), wire, mask, |_, wire, mask| wire ^ mask);
        }
    }

    #[inline(always)]
    fn mask_words(&mut self, batch: &Batch, mut outbox: &mut [L]) {
        let columns = self.planes.columns;
        let words = self.opened.chunks_exact_mut(L::BITS * columns);
        for (index, (masked, bits)) in words.zip(batch.opened_widths()).enumerate() {
            self.supply.stream.fill(masked);
            let add = |mask: &mut L, share: Share| *mask = mask.wrapping_add(&L::narrow(share.0));
            if batch.product == Product::Difference {
                for ((mask, &left), &right) in
                    masked.iter_mut().zip(&*self.results).zip(self.operands)
                {
                    add(mask, left - right);
                }
            } else if index == 0 {
                masked.iter_mut().zip(self.operands).for_each(|(mask, &test)| add(mask, test));
            } else {
                let payload = self.results[index - 1..].iter().step_by(batch.payload_words());
                masked.iter_mut().zip(payload).for_each(|(mask, &word)| add(mask, word));
            }
            pack(masked, bits, take(&mut outbox, bits * columns));
        }
    }

    #[inline(always)]
    fn look_up_digits(&mut self, batch: &Batch, mut inbox: &mut [L], mut scratch: &mut [L]) {
        let (planes, shape) = (self.planes, batch.shape);
        let (columns, rows) = (planes.columns, L::BITS * planes.columns);
        for (masked, bits) in self.opened.chunks_exact_mut(rows).zip(batch.opened_widths()) {
            unpack(take(&mut inbox, bits * columns), bits, masked, |a, b| a.wrapping_add(&b));
        }
        let bits = take(&mut scratch, rows);
        bits.copy_from_slice(&self.opened[..rows]);
        transpose(bits);

        let (ones, zeros) = (self.ones(&mut scratch), take(&mut scratch, columns));
        zeros.fill(L::zero());
        let thresholds = self.supply.planes(take(&mut scratch, shape.thresholds() * columns));
        planes.look_up_digits(shape, bits, thresholds, [ones, zeros], self.wires, scratch);
        // The gates only ever add to the result's wire, so top(c) can go in first.
        let top = planes.get(bits, batch.test_bits - 1);
        let result = planes.get_mut(self.wires, shape.result_wire());
        update2(result, top, ones, |result, top, ones| result ^ (top & ones));
    }

    #[inline(always)]
    fn run_gates(&mut self, batch: &Batch, level: usize, inbox: &mut [L], mut scratch: &mut [L]) {
        let (planes, level) = (self.planes, &batch.shape.levels[level]);
        self.open_wires(&level.opened, inbox);
        let ones = self.ones(&mut scratch);
        let dealt = self.supply.planes(take(&mut scratch, level.dealt * planes.columns));
        planes.run_gates(level, [inbox, self.masks, dealt, ones], self.wires, scratch);
    }

    /// With `f` open and `sign = f ^ p`, `sign * x` is `p * x` where `f` is 0, else `x - p * x`.
    #[inline(always)]
    fn multiply(&mut self, batch: &Batch, inbox: &mut [L], mut scratch: &mut [L]) {
        let (columns, rows) = (self.planes.columns, L::BITS * self.planes.columns);
        self.open_wires(&[batch.shape.result_wire()], inbox);
        let (flags, flips, products) =
            (&*inbox, take(&mut scratch, rows), take(&mut scratch, rows));
        self.supply.words(batch.ring_bits, flips);
        if batch.product == Product::One {
            let one = L::narrow(self.leads.into());
            let rows = self.results.chunks_mut(columns).zip(flips.chunks(columns));
            for (row, (signs, flips)) in rows.enumerate() {
                for ((sign, &flip), flag) in signs.iter_mut().zip(flips).zip(flags) {
                    sign.0 = flag.spread(row).select(one.wrapping_sub(&flip), flip).widen();
                }
            }
        }
        for word in batch.multiplied() {
            self.supply.words(batch.ring_bits, products);
            update2(products, flips, &self.opened[word * rows..], |of_mask, flip, masked| {
                flip.wrapping_mul(&masked).wrapping_sub(&of_mask)
            });
            let rows = products.chunks(columns).enumerate();
            if batch.product == Product::Difference {
                let operands = self.results.chunks_mut(columns).zip(self.operands.chunks(columns));
                for ((row, products), (lefts, rights)) in rows.zip(operands) {
                    let pairs = lefts.iter_mut().zip(rights);
                    for ((left, right), (product, flag)) in pairs.zip(products.iter().zip(flags)) {
                        let if_set = L::narrow(left.0).wrapping_sub(product);
                        let if_clear = L::narrow(right.0).wrapping_add(product);
                        left.0 = flag.spread(row).select(if_set, if_clear).widen();
                    }
                }
            } else {
                let width = batch.payload_words();
                for ((row, products), payload) in rows.zip(self.results.chunks_mut(columns * width))
                {
                    let payload = payload[word - 1..].iter_mut().step_by(width);
                    for (word, (&product, flag)) in payload.zip(products.iter().zip(flags)) {
                        let if_set = L::narrow(word.0).wrapping_sub(&product);
                        word.0 = flag.spread(row).select(if_set, product).widen();
                    }
                }
            }
        }
    }

    /// Adds this holder's own last message to the peer's.
    #[inline(always)]
    fn open_wires(&self, wires: &[usize], inbox: &mut [L]) {
        for (index, &wire) in wires.iter().enumerate() {
            let (wire, mask) =
                (self.planes.get(self.wires, wire), self.planes.get(self.masks, index));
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

impl<L: Lane> Supply<'_, L> {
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
