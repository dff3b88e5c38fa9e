//! The distributed proof that an inner product has a public value.
//!
//! Each party proves its own gates, and verifies those of both neighbours. A step cuts the vectors
//! `u` and `v` into polynomials `p` and `q`. The prover shares `G`, the sum of all `p q`, between
//! its verifiers. Its first values must add up to the claim, and its value at a random point is the
//! claim for the next step, whose vectors are all `p` and `q` at that point.

use std::ops::Range;

use super::field::{Element, PRIME};
use super::polynomial::{evaluate, sum_of_products, weights};
use super::signed_sums::Weights;
use super::tiles::{GATE_VALUE, Logs, ROWS, folded_len};
use super::vectors::{self, RUN, Vectors};
use crate::backend::active::committee::Committee;
use crate::backend::active::neighbours::Neighbour::{Left, Right};
use crate::backend::active::{NEXT, OWN};
use crate::{Abort, Error};

const ELEMENT_BYTES: usize = size_of::<u64>();

/// The public sizes of a proof.
pub(crate) struct ProofSizes {
    /// The prover's message in each step.
    pub(crate) steps: Vec<usize>,
    /// What each verifier sends the other at the end.
    pub(crate) summary: usize,
}

/// One verifier's shares of what it must check.
struct Verifier {
    /// `t`, the value that the inner product should have.
    claim: Element,
    /// `b` for each step so far, which should be zero.
    shortfalls: Vec<Element>,
}

/// The left verifier of the right neighbour's proof, and the right verifier of the left one's.
struct Verifiers {
    of_right: Verifier,
    of_left: Verifier,
}

impl ProofSizes {
    pub(crate) fn of(and_words: usize, majority_words: usize) -> Self {
        let message = |count: usize| (2 * count - 1) * ELEMENT_BYTES;
        let mut steps = vec![message(ROWS)];
        let mut len = folded_len(and_words, majority_words);
        while len >= RUN {
            steps.push(message(RUN));
            len = len.div_ceil(RUN);
        }
        steps.push(message(RUN));
        ProofSizes { summary: (steps.len() + 2) * ELEMENT_BYTES, steps }
    }
}

/// Takes three rounds for each step, and two more. The gates must fill whole tiles.
/// The vectors of the second step are written to `longest`.
pub(super) fn prove_and_verify(
    committee: &mut Committee,
    gates: &Logs,
    longest: &mut [Vectors; 2],
) -> Result<(), Error> {
    let claim = Element::new(GATE_VALUE * 64 * gates.words() as u64);
    let mut verifiers = Verifiers {
        of_right: Verifier { claim, shortfalls: Vec::new() },
        of_left: Verifier { claim: Element::default(), shortfalls: Vec::new() },
    };
    let crossed = gates.crossed(&committee.workers);
    let weights = Weights::new(&verifiers.step(committee, &crossed, 0..ROWS)?);
    gates.fold(&weights, &committee.workers, longest);
    let mut vectors = verifiers.compress(committee, longest, 0..RUN)?;
    while vectors[OWN].u.len() >= RUN {
        vectors = verifiers.compress(committee, &mut vectors, 0..RUN)?;
    }
    for (vectors, mut stream) in vectors.iter_mut().zip(committee.streams()) {
        vectors.mask(&mut stream);
    }
    // The masks' product is no part of the claim.
    let [own, next] = verifiers.compress(committee, &mut vectors, 1..RUN)?;
    let of_right = verifiers.of_right.summary(next.u[0]);
    let of_left = verifiers.of_left.summary(own.v[0]);
    compare_summaries(committee, &of_right, &of_left)?;
    committee.exchange_verdicts()
}

impl Verifiers {
    fn compress(
        &mut self,
        committee: &mut Committee,
        vectors: &mut [Vectors; 2],
        claimed: Range<usize>,
    ) -> Result<[Vectors; 2], Error> {
        vectors.iter_mut().for_each(Vectors::fill_last_run);
        let crossed = vectors::crossed(&vectors[OWN].u, &vectors[NEXT].v, &committee.workers);
        let weights = self.step(committee, &crossed, claimed)?;
        Ok(vectors.each_ref().map(|vectors| vectors.fold(&weights, &committee.workers)))
    }

    /// Shares `G`, whose `claimed` values should add up to the claim. Returns the weights of the
    /// values of a `p` or a `q` at the challenge.
    fn step(
        &mut self,
        committee: &mut Committee,
        crossed: &[Element],
        claimed: Range<usize>,
    ) -> Result<Vec<Element>, Error> {
        let count = claimed.end;
        let values = sum_of_products(crossed, count);
        // A right verifier draws its share, and the left one is sent the rest.
        let [of_left, for_right] =
            committee.streams().map(|mut stream| vectors::draw(&mut stream, values.len()));
        let for_left = values.iter().zip(for_right).map(|(&value, drawn)| value - drawn);
        let mut of_right = vec![0; values.len() * ELEMENT_BYTES];
        committee.neighbours.pass_left(&encode(for_left), &mut of_right)?;

        // At one of the given values' own points, the last step would show that value unmasked.
        let coin = u128::from_le_bytes(*committee.toss()?);
        let challenge =
            Element::new((coin % u128::from(PRIME - count as u64)) as u64 + count as u64);
        self.of_right.take(&decode(&of_right), claimed.clone(), challenge);
        self.of_left.take(&of_left, claimed, challenge);
        Ok(weights(count, challenge))
    }
}

impl Verifier {
    fn take(&mut self, shares: &[Element], claimed: Range<usize>, challenge: Element) {
        self.shortfalls.push(self.claim - shares[claimed].iter().copied().sum());
        self.claim = evaluate(shares, challenge);
    }

    /// The last `p` or `q` at the challenge, the share of `G` there, and the shortfalls.
    fn summary(self, factor: Element) -> Vec<Element> {
        [vec![factor, self.claim], self.shortfalls].concat()
    }
}

/// The other verifier of one neighbour's proof is the other neighbour.
fn compare_summaries(
    committee: &mut Committee,
    of_right: &[Element],
    of_left: &[Element],
) -> Result<(), Error> {
    let [to_left, to_right] = [of_right, of_left].map(|summary| encode(summary.iter().copied()));
    let mut from_left = vec![0; to_left.len()];
    let mut from_right = vec![0; to_right.len()];
    committee.neighbours.round(
        &[(Left, &to_left), (Right, &to_right)],
        &mut [(Left, &mut from_left), (Right, &mut from_right)],
    )?;
    for (ours, theirs) in [(of_right, decode(&from_left)), (of_left, decode(&from_right))] {
        let joint = |at: usize| ours[at] + theirs[at];
        let adds_up = (2..ours.len()).all(|at| joint(at) == Element::default());
        committee.neighbours.require(adds_up, Abort::Ands)?;
        committee.neighbours.require(ours[0] * theirs[0] == joint(1), Abort::Ands)?;
    }
    Ok(())
}

fn encode(elements: impl Iterator<Item = Element>) -> Vec<u8> {
    elements.flat_map(|element| element.value().to_le_bytes()).collect()
}

/// Any eight bytes stand for some element.
fn decode(bytes: &[u8]) -> Vec<Element> {
    bytes.as_chunks().0.iter().map(|&bytes| Element::new(u64::from_le_bytes(bytes))).collect()
}
