//! The dealer's side of a comparison.

use super::batch::{Batch, Method, PerChunk};
use super::circuit::Planes;
use super::keys::Trees;
use super::shape::Shape;
use super::terms;
use crate::Error;
use crate::backend::metered_link::{CHUNK, chunk_lengths};
use crate::backend::passive::dealer::Dealer;
use crate::backend::workers::Buffers;
use crate::link::Role;
use crate::primitives::keystream::Stream;
use crate::primitives::lanes::{Lane, lend, pack, take, transpose, update, update2, vectorised};

/// One chunk's keystreams. The message is each dealt value less the seeded holder's share of it.
struct DealtChunk {
    len: usize,
    turn: usize,
    receiver: Role,
    seeded: Stream,
    corrected: Stream,
}

/// A chunk's masks, while its shares of `p` are dealt.
struct Masks<'a, L> {
    planes: Planes,
    /// Of the opened words, each in rows.
    words: &'a [L],
    top: &'a [L],
    /// Of the wires that are opened last.
    wires: &'a [L],
}

impl Dealer {
    pub(crate) fn compare(&mut self, batch: &Batch) -> Result<(), Error> {
        if batch.is_narrow() {
            self.compare_in::<u32>(batch)?;
        } else {
            self.compare_in::<u64>(batch)?;
        }
        self.equipment.link.traffic.comparisons += batch.count as u64;
        Ok(())
    }

    fn compare_in<L: Lane>(&mut self, batch: &Batch) -> Result<(), Error> {
        let Dealer { equipment, keys } = self;
        // The holders take their turns and their streams in just this order.
        let mut chunks = PerChunk::with_capacity(batch.count.div_ceil(CHUNK));
        for len in chunk_lengths(batch.count) {
            let receiver = equipment.next_corrected();
            let corrected = keys[receiver.index()].stream();
            let seeded = keys[1 - receiver.index()].stream();
            chunks.push(DealtChunk { len, turn: equipment.turns, receiver, seeded, corrected });
        }
        // Nothing dealt depends on a message, so all rounds of a chunk are dealt in one go.
        for group in chunks.chunks_mut(equipment.workers.buffers.len()) {
            equipment.workers.run(group, |chunk, buffers| {
                vectorised(
                    #[inline(always)]
                    || chunk.deal::<L>(batch, buffers),
                );
            });
            for (chunk, buffers) in group.iter().zip(&mut equipment.workers.buffers) {
                let message = chunk.message::<L>(batch, &mut buffers.outbox);
                equipment.link.send(chunk.receiver, message)?;
                if batch.is_dealt_to_both() {
                    equipment.link.send(Role::ALL[1 - chunk.receiver.index()], message)?;
                }
            }
        }
        equipment.link.flush()
    }
}

impl DealtChunk {
    #[inline(always)]
    fn message<'a, L: Lane>(&self, batch: &Batch, outbox: &'a mut Vec<u64>) -> &'a mut [L] {
        lend(outbox, batch.dealt_bytes(self.len) / size_of::<L>())
    }

    #[inline(always)]
    fn deal<L: Lane>(&mut self, batch: &Batch, buffers: &mut Buffers) {
        let columns = self.len.div_ceil(L::BITS);
        let rows = L::BITS * columns;
        let masks_len = (1 + batch.payload_words()) * rows;
        let circuit_planes = batch.shape().map_or(0, circuit_planes::<L>);
        let mut scratch =
            lend::<L>(&mut buffers.scratch, masks_len + rows + circuit_planes * columns);
        let message = self.message::<L>(batch, &mut buffers.outbox);

        // `r`, and the payload's masks: the sums of what the two holders draw.
        let masks = take(&mut scratch, masks_len);
        for mask in masks.chunks_exact_mut(rows) {
            self.draw_both(mask, scratch, |a, b| a.wrapping_add(&b));
        }
        match batch.shape() {
            Some(shape) => self.deal_circuit(batch, shape, masks, message, scratch),
            None => {
                let streams = [&mut self.seeded, &mut self.corrected];
                Trees::new(batch, self.len, self.turn).deal(streams, masks, message);
            }
        }
    }

    #[inline(always)]
    fn deal_circuit<L: Lane>(
        &mut self,
        batch: &Batch,
        shape: &Shape,
        masks: &[L],
        mut message: &mut [L],
        mut scratch: &mut [L],
    ) {
        let columns = self.len.div_ceil(L::BITS);
        let planes = Planes { columns };
        let rows = L::BITS * columns;
        let spare = take(&mut scratch, L::BITS.max(most_wires(shape)) * columns);
        let wire_masks = take(&mut scratch, most_wires(shape) * columns);
        let table = take(&mut scratch, shape.table_planes() * columns);
        let top = take(&mut scratch, columns);

        // The thresholds of each digit of `r`, under the seeded holder's shares as pads.
        let mask_planes = &mut spare[..rows];
        mask_planes.copy_from_slice(&masks[..rows]);
        transpose(mask_planes);
        top.copy_from_slice(planes.get(mask_planes, batch.test_bits - 1));
        let pads = take(&mut message, shape.thresholds() * columns);
        self.seeded.fill(pads);
        planes.deal_thresholds(shape, mask_planes, pads, table);

        // For each level of gates, the products of the masks that its wires are opened under.
        for level in &shape.levels {
            let gate_masks = &mut wire_masks[..level.opened.len() * columns];
            self.draw_both(gate_masks, spare, |a, b| a ^ b);
            let pads = take(&mut message, level.dealt * columns);
            self.seeded.fill(pads);
            planes.deal_gates(level, gate_masks, pads, table);
        }

        // The masks of the last wires decide `p`.
        let last_masks = &mut wire_masks[..shape.last_opened.len() * columns];
        self.draw_both(last_masks, spare, |a, b| a ^ b);
        let masks = Masks { planes, words: masks, top, wires: last_masks };
        let (marks, no_signs) = table[..2 * columns].split_at_mut(columns);
        no_signs.fill(L::zero());
        let pads = &mut spare[..rows];
        if let Method::Gates(_) = batch.method {
            // The holders leave top(r) out of the sign, so it becomes part of p.
            update2(marks, masks.wires, masks.top, |_, mask, top| mask ^ top);
            return self.deal_words(batch, &masks, [marks, no_signs], pads, &mut message);
        }
        // `p = top(r) ^ borrow`, so a borrow adds 1 where top(r) is clear and -1 where it is set.
        for entry in terms::entries(shape) {
            entry.mark_holding(planes, masks.wires, marks);
            let signs = if entry.carries_top() {
                update(marks, masks.top, |holds, top| holds ^ top);
                &*no_signs
            } else {
                masks.top
            };
            self.deal_words(batch, &masks, [marks, signs], pads, &mut message);
        }
    }

    /// Shares a number for each comparison, and its products with the masks of the multiplied
    /// words. The number is 0 where `marks` is clear, and else 1, or -1 where `signs` is set.
    #[inline(always)]
    fn deal_words<L: Lane>(
        &mut self,
        batch: &Batch,
        masks: &Masks<L>,
        [marks, signs]: [&[L]; 2],
        pads: &mut [L],
        message: &mut &mut [L],
    ) {
        let columns = masks.planes.columns;
        let times = |factor: L, mark: L, sign: L, row: usize| {
            (factor ^ sign.spread(row)).wrapping_sub(&sign.spread(row)) & mark.spread(row)
        };
        self.seeded.fill(pads);
        for (row, pads) in pads.chunks_exact_mut(columns).enumerate() {
            update2(pads, marks, signs, |pad, mark, sign| {
                times(L::one(), mark, sign, row).wrapping_sub(&pad)
            });
        }
        pack(pads, batch.ring_bits, take(message, batch.ring_bits * columns));

        for word in batch.multiplied() {
            self.seeded.fill(pads);
            let factors = masks.words[word * pads.len()..].chunks(columns);
            for (row, (pads, factors)) in pads.chunks_exact_mut(columns).zip(factors).enumerate() {
                let numbers = marks.iter().zip(signs);
                for ((pad, &factor), (&mark, &sign)) in pads.iter_mut().zip(factors).zip(numbers) {
                    *pad = times(factor, mark, sign, row).wrapping_sub(pad);
                }
            }
            pack(pads, batch.ring_bits, take(message, batch.ring_bits * columns));
        }
    }

    /// A mask that each holder draws its own share of.
    #[inline(always)]
    fn draw_both<L: Lane>(&mut self, mask: &mut [L], spare: &mut [L], join: impl Fn(L, L) -> L) {
        let other = &mut spare[..mask.len()];
        self.seeded.fill(mask);
        self.corrected.fill(other);
        update(mask, other, join);
    }
}

/// No round opens more wires than this.
fn most_wires(shape: &Shape) -> usize {
    3 * shape.digits.len()
}

/// The scratch planes that [`DealtChunk::deal_circuit`] takes.
fn circuit_planes<L: Lane>(shape: &Shape) -> usize {
    L::BITS + 2 * most_wires(shape) + shape.table_planes() + 1
}
