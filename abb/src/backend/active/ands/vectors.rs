//! The later steps of the proof, each of which shortens vectors of field elements.

use super::field::{Element, MOST_TERMS};
use crate::backend::workers::Workers;
use crate::primitives::keystream::Stream;
use crate::primitives::lanes::{prefetch, vectorised};

/// `L` in these steps: each run of this many elements is the values of one polynomial.
pub(super) const RUN: usize = 8;
const TASK_ELEMENTS: usize = 1 << 15;
/// In bytes. A fold does so little for each that it would wait for memory.
const FETCHED_AHEAD: usize = 2048;
/// This many sums of products fit the registers, and do not wait for each other.
const SUMS_AT_ONCE: usize = 4;

/// What the two parties that share one component know. Each is a prover, with the other as a
/// verifier.
#[derive(Default)]
pub(super) struct Vectors {
    /// For the proof of the party whose own component this is.
    pub(super) u: Vec<Element>,
    /// For the proof of the party whose next component this is.
    pub(super) v: Vec<Element>,
}

impl Vectors {
    /// Evaluates each polynomial, given the `weights` of its values at the challenge.
    pub(super) fn fold(&self, weights: &[Element], workers: &Workers) -> Vectors {
        let fold = |values: &[Element]| {
            let mut folded = vec![Element::default(); values.len() / RUN];
            let tasks = folded.chunks_mut(TASK_ELEMENTS / RUN).zip(values.chunks(TASK_ELEMENTS));
            workers.map(tasks, |(folded, values)| {
                vectorised(
                    #[inline(always)]
                    || fold_runs(values, weights, folded),
                );
            });
            folded
        };
        Vectors { u: fold(&self.u), v: fold(&self.v) }
    }

    pub(super) fn resize(&mut self, len: usize) {
        for vector in [&mut self.u, &mut self.v] {
            vector.resize(len, Element::default());
        }
    }

    pub(super) fn fill_last_run(&mut self) {
        self.resize(self.u.len().next_multiple_of(RUN));
    }

    /// Puts a random value first in each of the last polynomials, so that their values at the
    /// challenge say nothing of the others.
    pub(super) fn mask(&mut self, stream: &mut Stream) {
        for vector in [&mut self.u, &mut self.v] {
            vector.insert(0, draw(stream, 1)[0]);
        }
    }
}

pub(super) fn draw(stream: &mut Stream, count: usize) -> Vec<Element> {
    let mut numbers = vec![0; count];
    stream.fill(&mut numbers);
    numbers.into_iter().map(Element::from_wide).collect()
}

/// For each two places in a run, the sum of the products of `u` at the one and `v` at the other.
pub(super) fn crossed(u: &[Element], v: &[Element], workers: &Workers) -> Vec<Element> {
    let sums = workers.map(u.chunks(TASK_ELEMENTS).zip(v.chunks(TASK_ELEMENTS)), |(u, v)| {
        let mut sums = [Element::default(); RUN * RUN];
        let [u, v] = [u, v].map(|vector| vector.as_chunks::<RUN>().0.chunks(MOST_TERMS));
        for (u, v) in u.zip(v) {
            add_crossed(u, v, &mut sums);
        }
        sums
    });
    (0..RUN * RUN).map(|at| sums.iter().map(|sums| sums[at]).sum()).collect()
}

#[inline(always)]
fn fold_runs(values: &[Element], weights: &[Element], folded: &mut [Element]) {
    let weights = &weights[..RUN];
    for (folded, run) in folded.iter_mut().zip(values.as_chunks::<RUN>().0) {
        prefetch(run, FETCHED_AHEAD);
        *folded = Element::dot(run, weights);
    }
}

fn add_crossed(u: &[[Element; RUN]], v: &[[Element; RUN]], sums: &mut [Element; RUN * RUN]) {
    for (nth, sums) in sums.as_chunks_mut::<SUMS_AT_ONCE>().0.iter_mut().enumerate() {
        for (sum, products) in sums.iter_mut().zip(sums_of_products(u, v, nth * SUMS_AT_ONCE)) {
            *sum = *sum + Element::from_wide(products);
        }
    }
}

/// The crossed sums from the `first` on. Inlined, they would be spilled from their registers.
#[inline(never)]
fn sums_of_products(
    u: &[[Element; RUN]],
    v: &[[Element; RUN]],
    first: usize,
) -> [u128; SUMS_AT_ONCE] {
    let i = first / RUN % RUN;
    let j = first % RUN / SUMS_AT_ONCE * SUMS_AT_ONCE;
    let mut sums = [0; SUMS_AT_ONCE];
    for (u, v) in u.iter().zip(v) {
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum += u[i].wide_mul(v[j + k]);
        }
    }
    sums
}
