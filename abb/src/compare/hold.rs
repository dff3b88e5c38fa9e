//! A holder's side of a comparison: the rounds, and what travels in each.
//!
//! A round is sent for every chunk before the next begins for any, so a batch of any size pays
//! the link's delay once a round.

use super::Batch;
use super::chunk::{Chunk, Operands};
use crate::keystream::Key;
use crate::lanes::{Lane, lend, take, vectorised};
use crate::link::Role;
use crate::party::{CHUNK, Party, chunk_lengths};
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

/// `results` starts as the left operands of minima, or as the payload. `others` has the right
/// operands of minima, or else the tests. `signs` gets XOR shares of the signs, unless it is empty.
pub(crate) fn run(
    seat: Seat,
    batch: &Batch,
    results: &mut [Share],
    others: &[Share],
    signs: &mut [u64],
) -> Result<(), Error> {
    let mut signs = signs.chunks_mut(CHUNK / 64);
    let results = results.chunks_mut(CHUNK * batch.payload_words().max(1));
    let operands = results.zip(others.chunks(CHUNK)).map(|(results, others)| Operands {
        results,
        others,
        signs: signs.next().unwrap_or_default(),
    });
    match batch.count {
        0 => Ok(()),
        _ if batch.is_narrow() => run_in::<u32>(seat, batch, operands),
        _ => run_in::<u64>(seat, batch, operands),
    }
}

fn run_in<'a, L: Lane>(
    Seat { party, role, peer, key, state }: Seat,
    batch: &Batch,
    operands: impl Iterator<Item = Operands<'a>>,
) -> Result<(), Error> {
    let mut turns = Vec::new();
    for len in chunk_lengths(batch.count) {
        let corrected = party.next_corrected() == role;
        turns.push((party.turns, corrected, Chunk::<L>::state_len(batch, len, corrected)));
    }
    let mut state = lend::<L>(state, turns.iter().map(|&(.., state_len)| state_len).sum());
    let mut chunks = Vec::with_capacity(turns.len());
    for (operands, (turn, corrected, state_len)) in operands.zip(turns) {
        let state = take(&mut state, state_len);
        chunks.push(Chunk::new(batch, operands, role, turn, corrected, key.stream(), state));
    }

    // Step `s` takes in round `s - 1` and sends round `s`. The dealer's message comes with step 1.
    for step in 0..=batch.rounds() {
        for group in chunks.chunks_mut(party.workers.desks.len()) {
            for (chunk, desk) in group.iter_mut().zip(&mut party.workers.desks) {
                if step == 1
                    && let Some(dealt) = chunk.room_for_dealt(batch, &mut desk.dealt)
                {
                    party.wire.receive(Role::Dealer, dealt)?;
                }
                if let Some(round) = step.checked_sub(1) {
                    party.wire.receive(peer, chunk.message(batch, round, &mut desk.inbox))?;
                }
            }
            party.workers.run(group, |chunk, desk| {
                vectorised(
                    #[inline(always)]
                    || chunk.advance(batch, step, desk),
                );
            });
            if step < batch.rounds() {
                for (chunk, desk) in group.iter().zip(&mut party.workers.desks) {
                    party.wire.send(peer, chunk.message(batch, step, &mut desk.outbox))?;
                }
            }
        }
    }
    party.wire.flush()
}
