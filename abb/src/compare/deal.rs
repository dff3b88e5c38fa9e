//! The dealer's side of a comparison.

use super::Batch;
use super::circuit::Planes;
use crate::Error;
use crate::keystream::{Key, Stream};
use crate::lanes::{Lane, lend, pack, take, transpose, update, vectorised};
use crate::link::Role;
use crate::party::{Desk, Party, chunk_lengths};

/// One chunk's keystreams. The message is each dealt value less the seeded holder's share of it.
struct Chunk {
    columns: usize,
    receiver: Role,
    seeded: Stream,
    corrected: Stream,
}

pub(crate) fn run(party: &mut Party, keys: &mut [Key; 2], batch: &Batch) -> Result<(), Error> {
    if batch.is_narrow() {
        run_in::<u32>(party, keys, batch)
    } else {
        run_in::<u64>(party, keys, batch)
    }
}

fn run_in<L: Lane>(party: &mut Party, keys: &mut [Key; 2], batch: &Batch) -> Result<(), Error> {
    let new_chunk = |len: usize| {
        let receiver = party.next_corrected();
        let [corrected, seeded] =
            [receiver.index(), 1 - receiver.index()].map(|i| keys[i].stream());
        Chunk { columns: len.div_ceil(L::BITS), receiver, seeded, corrected }
    };
    let mut chunks: Vec<_> = chunk_lengths(batch.count).map(new_chunk).collect();
    for group in chunks.chunks_mut(party.workers.desks.len()) {
        party.workers.run(group, |chunk, desk| {
            vectorised(
                #[inline(always)]
                || chunk.deal::<L>(batch, desk),
            );
        });
        for (chunk, desk) in group.iter().zip(&mut party.workers.desks) {
            let message = lend::<L>(&mut desk.outbox, batch.dealt_planes() * chunk.columns);
            party.wire.send(chunk.receiver, message)?;
        }
    }
    party.wire.flush()
}

impl Chunk {
    #[inline(always)]
    fn deal<L: Lane>(&mut self, batch: &Batch, desk: &mut Desk) {
        let (columns, shape) = (self.columns, batch.shape);
        let (planes, rows) = (Planes { columns }, L::BITS * columns);
        let (masked, table_len) = (1 + batch.payload_words(), shape.table_planes() * columns);
        let gate_masks_len = 3 * shape.digits.len() * columns;
        let spare_len = rows.max(gate_masks_len);
        let mut scratch = lend::<L>(
            &mut desk.scratch,
            masked * rows + spare_len + gate_masks_len + table_len + columns,
        );
        let masks = take(&mut scratch, masked * rows);
        let spare = take(&mut scratch, spare_len);
        let gate_masks = take(&mut scratch, gate_masks_len);
        let table = take(&mut scratch, table_len);
        let flip = take(&mut scratch, columns);
        let mut message = lend::<L>(&mut desk.outbox, batch.dealt_planes() * columns);

        for mask in masks.chunks_exact_mut(rows) {
            self.draw_both(mask, spare, |a, b| a.wrapping_add(&b));
        }
        let mask_planes = &mut spare[..rows];
        mask_planes.copy_from_slice(&masks[..rows]);
        transpose(mask_planes);
        flip.copy_from_slice(planes.get(mask_planes, batch.test_bits - 1));
        let pads = take(&mut message, shape.thresholds() * columns);
        self.seeded.fill(pads);
        planes.deal_thresholds(shape, mask_planes, pads, table);

        for level in &shape.levels {
            let gate_masks = &mut gate_masks[..level.opened.len() * columns];
            self.draw_both(gate_masks, spare, |a, b| a ^ b);
            let pads = take(&mut message, level.dealt * columns);
            self.seeded.fill(pads);
            planes.deal_gates(level, gate_masks, pads, table);
        }

        // The holders leave top(r) out of the sign, so it becomes part of p.
        let sign_mask = &mut gate_masks[..columns];
        self.draw_both(sign_mask, spare, |a, b| a ^ b);
        update(flip, sign_mask, |top, mask| top ^ mask);

        let pads = &mut spare[..rows];
        self.seeded.fill(pads);
        for (row, pads) in pads.chunks_exact_mut(columns).enumerate() {
            update(pads, flip, |pad, flip| ((flip >> row) & L::one()).wrapping_sub(&pad));
        }
        pack(pads, batch.ring_bits, take(&mut message, batch.ring_bits * columns));
        for word in batch.multiplied() {
            self.seeded.fill(pads);
            let masks = masks[word * rows..].chunks(columns);
            for (row, (pads, masks)) in pads.chunks_exact_mut(columns).zip(masks).enumerate() {
                for ((pad, &mask), flip) in pads.iter_mut().zip(masks).zip(&*flip) {
                    *pad = (mask & flip.spread(row)).wrapping_sub(pad);
                }
            }
            pack(pads, batch.ring_bits, take(&mut message, batch.ring_bits * columns));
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
