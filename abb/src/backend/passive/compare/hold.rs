//! A holder's side of a comparison: the rounds, and what travels in each.
//!
//! A round is sent for every chunk before the next begins for any, so a batch of any size pays
//! the link's delay once a round.

use super::batch::{Batch, PerChunk};
use super::chunk::{HeldChunk, Operands, Turn};
use crate::backend::metered_link::{CHUNK, chunk_lengths};
use crate::backend::passive::equipment::Equipment;
use crate::backend::passive::holder::Holder;
use crate::link::Role;
use crate::primitives::lanes::{Lane, lend, take, vectorised};
use crate::{Error, Share};

impl Holder {
    /// `results` starts as the left operands of minima, or as the payload. `others` has the right
    /// operands of minima, or else the tests. `signs` gets XOR shares of the signs, unless it is
    /// empty.
    pub(crate) fn compare(
        &mut self,
        batch: &Batch,
        results: &mut [Share],
        others: &[Share],
        signs: &mut [u64],
    ) -> Result<(), Error> {
        let operands = Operands { results, others, signs };
        match batch.count {
            0 => {}
            // Twice as many narrow lanes fit a vector register, and half the keystream is drawn.
            _ if batch.is_narrow() => self.compare_in::<u32>(batch, operands)?,
            _ => self.compare_in::<u64>(batch, operands)?,
        }
        self.equipment.count_comparisons(batch.count);
        Ok(())
    }

    fn compare_in<L: Lane>(&mut self, batch: &Batch, operands: Operands) -> Result<(), Error> {
        // The holders take turns at being sent corrections, which evens out their traffic.
        let mut turns = PerChunk::new();
        let mut state_len = 0;
        for len in chunk_lengths(batch.count) {
            let corrected = self.equipment.next_corrected() == self.role;
            turns.push(Turn { number: self.equipment.turns, corrected });
            state_len += HeldChunk::<L>::state_len(batch, len, corrected);
        }

        // All chunks are in flight at once, so each needs state of its own. It is cut from one
        // buffer that outlives the batch. Stale words in it do no harm: each is written first.
        let mut state = lend::<L>(&mut self.comparison_state, state_len);
        let mut chunks = PerChunk::with_capacity(turns.len());
        for (operands, turn) in in_chunks(batch, operands).zip(turns) {
            let len = HeldChunk::<L>::state_len(batch, operands.others.len(), turn.corrected);
            let own_state = take(&mut state, len);
            // With a stream for each chunk, no mask depends on which thread gets there first.
            let stream = self.dealer_key.stream();
            chunks.push(HeldChunk::new(batch, operands, self.role, turn, stream, own_state));
        }

        for step in 0..=batch.rounds() {
            for group in chunks.chunks_mut(self.equipment.workers.buffers.len()) {
                take_step(&mut self.equipment, self.peer, batch, step, group)?;
            }
        }
        self.equipment.link.flush()
    }
}

/// Cuts the operands of a batch into those of its chunks.
fn in_chunks<'a>(batch: &Batch, all: Operands<'a>) -> impl Iterator<Item = Operands<'a>> + use<'a> {
    let results = all.results.chunks_mut(CHUNK * batch.payload_words().max(1));
    let signs = all.signs.chunks_mut(CHUNK / 64).chain(std::iter::repeat_with(Default::default));
    let parts = results.zip(all.others.chunks(CHUNK)).zip(signs);
    parts.map(|((results, others), signs)| Operands { results, others, signs })
}

/// Step `s` takes in round `s - 1` and sends round `s`, for as many chunks as there are buffers.
/// Only this thread touches the link, so the messages keep the order of the chunks.
fn take_step<L: Lane>(
    equipment: &mut Equipment,
    peer: Role,
    batch: &Batch,
    step: usize,
    group: &mut [HeldChunk<L>],
) -> Result<(), Error> {
    for (chunk, buffers) in group.iter_mut().zip(&mut equipment.workers.buffers) {
        // Step 0 needs nothing dealt, so the dealer has the first round to catch up in.
        if step == 1
            && let Some(dealt) = chunk.room_for_dealt(batch, &mut buffers.dealt)
        {
            equipment.link.receive(Role::Dealer, dealt)?;
        }
        if let Some(round) = step.checked_sub(1) {
            equipment.link.receive(peer, chunk.message(batch, round, &mut buffers.inbox))?;
        }
    }
    equipment.workers.run(group, |chunk, buffers| {
        vectorised(
            #[inline(always)]
            || chunk.advance(batch, step, buffers),
        );
    });
    // The last step only multiplies by the sign, which is local.
    if step < batch.rounds() {
        for (chunk, buffers) in group.iter().zip(&mut equipment.workers.buffers) {
            equipment.link.send(peer, chunk.message(batch, step, &mut buffers.outbox))?;
        }
    }
    Ok(())
}
