//! One party's local steps for one product and its sacrifice.

use super::matrix::Matrix;
use super::spares::Spares;
use super::wide::{Wide, WideVec, read, wide_bytes, widen, with_wide_bytes};
use crate::ReplicatedShare;
use crate::backend::active::{NEXT, OWN};
use crate::interface::word::low_mask;
use crate::primitives::keystream::Stream;

/// A product that is not checked yet.
pub(crate) struct Product<'a> {
    /// The black box's width when it was made.
    bits: u32,
    /// `Y`.
    matrix: Matrix<'a>,
    /// `x`.
    vector: Vec<ReplicatedShare>,
    /// `z`.
    pub(crate) result: [WideVec; 2],
    /// `a`, until the check makes `e` of it.
    pub(super) mask: [WideVec; 2],
    /// The third component of `e`, and then `e` itself.
    pub(super) opened: WideVec,
    /// `c`, until the check makes `t` of it.
    pub(crate) sacrifice: [WideVec; 2],
}

impl<'a> Product<'a> {
    /// Only room for the product, which is still to be [started](Self::start).
    pub(crate) fn new(
        bits: u32,
        matrix: Matrix<'a>,
        vector: Vec<ReplicatedShare>,
        spares: &mut Spares,
    ) -> Self {
        let size = wide_bytes(bits);
        let opened = spares.numbers(size, vector.len());
        let [mask, result, sacrifice] = [vector.len(), matrix.outputs(), matrix.outputs()]
            .map(|len| [spares.numbers(size, len), spares.numbers(size, len)]);
        Product { bits, matrix, vector, result, mask, opened, sacrifice }
    }

    /// Works out this party's components of `z` and of `c`. The next ones are still to be received.
    pub(super) fn start(&mut self, mut streams: [Stream; 2]) {
        for drawn in [&mut self.mask, &mut self.result, &mut self.sacrifice] {
            for (component, stream) in drawn.iter_mut().zip(&mut streams) {
                stream.fill(component.bytes_mut());
            }
        }
        let x = &self.vector[..];
        with_wide_bytes!(self.bits, N => {
            let [a_own, a_next] = self.mask.each_ref().map(WideVec::numbers::<N>);
            add_own_terms::<N>(&mut self.result, &self.matrix, move |at| x[at].0.map(widen));
            let a = move |at: usize| [read(&a_own[at]), read(&a_next[at])];
            add_own_terms::<N>(&mut self.sacrifice, &self.matrix, a);
        });
    }

    pub(crate) fn vector_len(&self) -> usize {
        self.vector.len()
    }

    /// Writes the results to the first of `places`, and returns the rest. The check does not vouch
    /// for the bits above the ring, so they are dropped.
    pub(super) fn write_results<'p>(
        &self,
        places: &'p mut [ReplicatedShare],
    ) -> &'p mut [ReplicatedShare] {
        let mask = low_mask(self.bits);
        let (places, rest) = places.split_at_mut(self.matrix.outputs());
        with_wide_bytes!(self.bits, N => {
            let [own, next] = self.result.each_ref().map(WideVec::numbers::<N>);
            for ((place, own), next) in places.iter_mut().zip(own).zip(next) {
                *place = ReplicatedShare([read(own).0 as u64 & mask, read(next).0 as u64 & mask]);
            }
        });
        rest
    }

    /// Makes this party's components of `e`.
    pub(super) fn add_vector_to_mask(&mut self, challenge: u64) {
        let x = &self.vector[..];
        for (component, mask) in self.mask.iter_mut().enumerate() {
            let masked = move |at: usize, a| widen(challenge) * widen(x[at].0[component]) + a;
            with_wide_bytes!(self.bits, N => mask.update::<N>(masked));
        }
    }

    /// Given all of `e`, the digests of two components of `t`: what the one that this party lacks
    /// must be if `t` is zero, and its own, which its right neighbour lacks.
    pub(super) fn digests_of_error(&mut self, challenge: u64) -> [blake3::Hash; 2] {
        let components = with_wide_bytes!(self.bits, N => self.error::<N>(challenge));
        components.map(|error| blake3::hash(error.bytes()))
    }

    pub(crate) fn retire(self, spares: &mut Spares) {
        spares.keep_words(self.vector);
        if let Matrix::Diagonal(partners) = self.matrix {
            spares.keep_words(partners);
        }
        spares.keep_numbers(self.opened);
        for numbers in [self.mask, self.result, self.sacrifice].into_iter().flatten() {
            spares.keep_numbers(numbers);
        }
    }

    fn error<const N: usize>(&mut self, r: u64) -> [&WideVec; 2] {
        let opened = &mut self.opened;
        let [e_own, e_next] = self.mask.each_ref().map(WideVec::numbers::<N>);
        opened.update::<N>(move |at, e_missing| read(&e_own[at]) + read(&e_next[at]) + e_missing);
        let e = opened.numbers::<N>();
        let [z_own, z_next] = self.result.each_ref().map(WideVec::numbers::<N>);
        let [own, lacking] = &mut self.sacrifice;
        self.matrix.multiply_component_into::<N>(
            OWN,
            own,
            move |at| -read(&e[at]),
            move |at, c_own| widen(r) * read(&z_own[at]) + c_own,
        );
        let t_own = own.numbers::<N>();
        self.matrix.multiply_component_into::<N>(
            NEXT,
            lacking,
            move |at| read(&e[at]),
            move |at, c_next| -(read(&t_own[at]) + widen(r) * read(&z_next[at]) + c_next),
        );
        [lacking, own]
    }
}

/// Makes this party's component of a product from its two pads, by adding its three of the nine
/// terms. The pads cancel among the parties, and the left neighbour does not know the second.
fn add_own_terms<const N: usize>(
    [own, next]: &mut [WideVec; 2],
    matrix: &Matrix,
    vector: impl Fn(usize) -> [Wide; 2],
) {
    let next_pad = next.numbers::<N>();
    let operands = move |at| {
        let x = vector(at);
        [x[OWN] + x[NEXT], x[OWN]]
    };
    matrix.multiply_into::<N>(own, operands, move |at, own_pad| own_pad - read(&next_pad[at]));
}
