//! AND gates for one bit from each party, and the proof that they were right.
//!
//! This follows draft-savage-ppm-3phm-mpc, which specifies the protocol of Li et al. (USENIX
//! Security 2023) on the distributed proofs of Boneh et al. (Crypto 2019). The letters in the
//! comments are the draft's.

mod field;
mod polynomial;
mod proof;
mod tiles;
mod vectors;

use bytemuck::{cast_slice, cast_slice_mut};

pub(super) use proof::ProofSizes;
use tiles::{GateLog, TILE_WORDS};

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
        let len = left.len();
        let pads = committee.streams().map(|mut stream| stream.words(len));
        // The pads cancel among the parties, and the left neighbour does not know the second.
        let own_terms = |at: usize| {
            let [x, y] = [left[at], right[at]].map(|word| word.0.0);
            x[OWN] & y[OWN] ^ x[OWN] & y[NEXT] ^ x[NEXT] & y[OWN] ^ pads[OWN][at] ^ pads[NEXT][at]
        };
        let own: Vec<_> = (0..len).map(own_terms).collect();
        let mut next = vec![0; len];
        committee.neighbours.pass_left(cast_slice(&own), cast_slice_mut(&mut next))?;

        for (nth, (known, products)) in self.logs.iter_mut().zip([&own, &next]).enumerate() {
            let rest =
                |at: usize| products[at] ^ left[at].0.0[nth] & right[at].0.0[nth] ^ pads[nth][at];
            known.rest.extend((0..len).map(rest));
            known.x.extend(left.iter().map(|word| word.0.0[nth]));
            known.y.extend(right.iter().map(|word| word.0.0[nth]));
            known.pad.extend_from_slice(&pads[nth]);
        }
        for ((word, own), next) in left.iter_mut().zip(own).zip(next) {
            *word = BitWord(ReplicatedShare([own, next]));
        }
        Ok(())
    }

    pub(super) fn check(&mut self, committee: &mut Committee) -> Result<(), Error> {
        // A gate of zeros is a right one.
        self.resize(self.words().next_multiple_of(TILE_WORDS));
        proof::prove_and_verify(committee, &self.logs)?;
        self.resize(0);
        Ok(())
    }

    fn resize(&mut self, words: usize) {
        for column in self.logs.iter_mut().flat_map(GateLog::columns_mut) {
            column.resize(words, 0);
        }
    }
}
