//! AND gates for one bit from each party, and the proof that they were right.
//!
//! This follows draft-savage-ppm-3phm-mpc, which specifies the protocol of Li et al. (USENIX
//! Security 2023) on the distributed proofs of Boneh et al. (Crypto 2019). The letters in the
//! comments are the draft's.

mod field;
mod polynomial;
mod proof;
mod signed_sums;
mod tiles;
mod vectors;

use bytemuck::{cast_slice, cast_slice_mut};

pub(super) use proof::ProofSizes;
use tiles::{GateLog, TILE_WORDS};
use vectors::Vectors;

use super::committee::Committee;
use super::gates::BitWord;
use super::{NEXT, OWN};
use crate::{Error, ReplicatedShare};

/// About what one gate and its part of a proof take. This steers the choice of a circuit.
pub(super) const AND_SECONDS: f64 = 6e-9;

/// The gates that are not proved yet.
#[derive(Default)]
pub(super) struct Ands {
    /// For this party's own component, and for the next.
    pub(super) logs: [GateLog; 2],
    /// The memory of the last proof, which costs less to keep than to fetch again.
    vectors: [Vectors; 2],
}

impl Ands {
    pub(super) fn words(&self) -> usize {
        self.logs[OWN].x.len()
    }

    /// Replaces each of `left` with its product with its partner, in one round.
    pub(super) fn multiply(
        &mut self,
        committee: &mut Committee,
        left: &mut [BitWord<ReplicatedShare>],
        right: &[BitWord<ReplicatedShare>],
    ) -> Result<(), Error> {
        let first = self.words();
        for (nth, (log, mut stream)) in self.logs.iter_mut().zip(committee.streams()).enumerate() {
            log.x.extend(left.iter().map(|word| word.0.0[nth]));
            log.y.extend(right.iter().map(|word| word.0.0[nth]));
            log.pad.resize(log.x.len(), 0);
            log.rest.resize(log.x.len(), 0);
            stream.fill(&mut log.pad[first..]);
        }
        // Each component of the products lies where its `rest` will be.
        let [(own_pads, own), (next_pads, next)] =
            self.logs.each_mut().map(|log| (&log.pad[first..], &mut log.rest[first..]));
        let pads = own_pads.iter().zip(next_pads);
        for ((product, (x, y)), pads) in own.iter_mut().zip(left.iter().zip(right)).zip(pads) {
            let [x, y] = [x.0.0, y.0.0];
            // The pads cancel among the parties, and the left neighbour does not know the second.
            *product = x[OWN] & y[OWN] ^ x[OWN] & y[NEXT] ^ x[NEXT] & y[OWN] ^ pads.0 ^ pads.1;
        }
        committee.neighbours.pass_left(cast_slice(own), cast_slice_mut(next))?;
        for ((word, &own), &next) in left.iter_mut().zip(&*own).zip(&*next) {
            *word = BitWord(ReplicatedShare([own, next]));
        }
        for log in &mut self.logs {
            let known = log.x[first..].iter().zip(&log.y[first..]).zip(&log.pad[first..]);
            for (rest, ((x, y), pad)) in log.rest[first..].iter_mut().zip(known) {
                *rest ^= x & y ^ pad;
            }
        }
        Ok(())
    }

    pub(super) fn check(&mut self, committee: &mut Committee) -> Result<(), Error> {
        // A gate of zeros is a right one.
        self.resize(self.words().next_multiple_of(TILE_WORDS));
        proof::prove_and_verify(committee, &self.logs, &mut self.vectors)?;
        self.resize(0);
        Ok(())
    }

    fn resize(&mut self, words: usize) {
        for column in self.logs.iter_mut().flat_map(GateLog::columns_mut) {
            column.resize(words, 0);
        }
    }
}
