//! AND gates for one bit from each party, and the proof that they were right.
//!
//! This follows draft-savage-ppm-3phm-mpc, which specifies the protocol of Li et al. (USENIX
//! Security 2023) on the distributed proofs of Boneh et al. (Crypto 2019). The letters in the
//! comments are the draft's. A *majority* is the same gate, with terms left out that are always zero.

mod field;
mod polynomial;
mod proof;
mod signed_sums;
mod tiles;
mod vectors;

use bytemuck::{cast_slice, cast_slice_mut};

pub(super) use proof::ProofSizes;
use tiles::{GateLog, Logs, TILE_WORDS};
use vectors::Vectors;

use super::committee::Committee;
use super::gates::BitWord;
use super::{NEXT, OWN};
use crate::primitives::lanes::{update, update2};
use crate::{Error, ReplicatedShare};

/// About what one gate and its part of a proof take. This steers the choice of a circuit.
pub(super) const AND_SECONDS: f64 = 6e-9;
pub(super) const MAJORITY_SECONDS: f64 = 0.6 * AND_SECONDS;

/// The gates that are not proved yet.
#[derive(Default)]
pub(super) struct Ands {
    pub(super) logs: Logs,
    /// The memory of the last proof, which costs less to keep than to fetch again.
    vectors: [Vectors; 2],
}

impl Ands {
    pub(super) fn words(&self) -> usize {
        self.logs.words()
    }

    /// Replaces each of `left` with its product with its partner, in one round.
    pub(super) fn multiply(
        &mut self,
        committee: &mut Committee,
        left: &mut [BitWord<ReplicatedShare>],
        right: &[BitWord<ReplicatedShare>],
    ) -> Result<(), Error> {
        let logs = &mut self.logs.ands;
        let first = logs[OWN].words();
        for (nth, GateLog { factors: [x, y], rest, .. }) in logs.iter_mut().enumerate() {
            x.extend(left.iter().map(|word| word.0.0[nth]));
            y.extend(right.iter().map(|word| word.0.0[nth]));
            // Both parties that have this component know one of the nine terms.
            rest.extend(x[first..].iter().zip(&y[first..]).map(|(x, y)| x & y));
        }
        let own_terms = |(x, y): (&BitWord<ReplicatedShare>, &BitWord<ReplicatedShare>)| {
            let [x, y] = [x.0.0, y.0.0];
            x[OWN] & y[OWN] ^ x[OWN] & y[NEXT] ^ x[NEXT] & y[OWN]
        };
        let terms = left.iter().zip(right).map(own_terms).collect();
        share_sum(committee, logs, terms, left)
    }

    /// Replaces each of `bits` with the majority of its components, in one round.
    pub(super) fn majorities(
        &mut self,
        committee: &mut Committee,
        bits: &mut [BitWord<ReplicatedShare>],
    ) -> Result<(), Error> {
        let logs = &mut self.logs.majorities;
        for (nth, GateLog { factors: [x], rest, .. }) in logs.iter_mut().enumerate() {
            x.extend(bits.iter().map(|word| word.0.0[nth]));
            rest.resize(x.len(), 0);
        }
        let terms = bits.iter().map(|word| word.0.0[OWN] & word.0.0[NEXT]).collect();
        share_sum(committee, logs, terms, bits)
    }

    pub(super) fn check(&mut self, committee: &mut Committee) -> Result<(), Error> {
        // A gate of zeros is a right one.
        self.logs.resize(|words| words.next_multiple_of(TILE_WORDS));
        proof::prove_and_verify(committee, &self.logs, &mut self.vectors)?;
        self.logs.resize(|_| 0);
        Ok(())
    }
}

/// Makes `sums` a sharing of the sum of all parties' `own` terms, and completes their `logs`.
fn share_sum<const FACTORS: usize>(
    committee: &mut Committee,
    logs: &mut [GateLog<FACTORS>; 2],
    mut own: Vec<u64>,
    sums: &mut [BitWord<ReplicatedShare>],
) -> Result<(), Error> {
    let first = logs[OWN].pad.len();
    // The pads cancel among the parties, and the left neighbour does not know the second.
    for (log, mut stream) in logs.iter_mut().zip(committee.streams()) {
        log.pad.resize(first + own.len(), 0);
        stream.fill(&mut log.pad[first..]);
        update(&mut own, &log.pad[first..], |term, pad| term ^ pad);
    }
    let mut next = vec![0; own.len()];
    committee.neighbours.pass_left(cast_slice(&own), cast_slice_mut(&mut next))?;
    for (log, component) in logs.iter_mut().zip([&own, &next]) {
        update2(&mut log.rest[first..], component, &log.pad[first..], |known, sum, pad| {
            known ^ sum ^ pad
        });
    }
    for ((word, own), next) in sums.iter_mut().zip(own).zip(next) {
        *word = BitWord(ReplicatedShare([own, next]));
    }
    Ok(())
}
