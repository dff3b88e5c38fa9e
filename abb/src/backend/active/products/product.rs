//! One party's local steps for one product and its sacrifice.

use super::matrix::Matrix;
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
    /// `c`.
    pub(crate) sacrifice: [WideVec; 2],
}

impl<'a> Product<'a> {
    /// Works out this party's components of `z` and of `c`. The next ones are still to be received.
    pub(super) fn start(
        bits: u32,
        matrix: Matrix<'a>,
        vector: Vec<ReplicatedShare>,
        mut streams: [Stream; 2],
    ) -> Self {
        let size = wide_bytes(bits);
        let mut draw = |len| streams.each_mut().map(|stream| WideVec::draw(size, len, stream));
        let mask = draw(vector.len());
        let mut result = draw(matrix.outputs());
        let mut sacrifice = draw(matrix.outputs());
        let x = &vector[..];
        with_wide_bytes!(bits, N => {
            let [a_own, a_next] = mask.each_ref().map(WideVec::numbers::<N>);
            add_own_terms::<N>(&mut result, &matrix, move |at| x[at].0.map(widen));
            let a = move |at: usize| [read(&a_own[at]), read(&a_next[at])];
            add_own_terms::<N>(&mut sacrifice, &matrix, a);
        });
        Product { bits, matrix, vector, result, mask, sacrifice }
    }

    pub(crate) fn vector_len(&self) -> usize {
        self.vector.len()
    }

    /// The check does not vouch for the bits above the ring, so they are dropped.
    pub(crate) fn results(&self) -> impl Iterator<Item = ReplicatedShare> {
        let mask = low_mask(self.bits);
        let word = move |number: &[u8]| {
            number.first_chunk().map_or(0, |&low| u64::from_le_bytes(low) & mask)
        };
        let size = wide_bytes(self.bits);
        let [own, next] = self.result.each_ref().map(|numbers| numbers.bytes().chunks_exact(size));
        own.zip(next).map(move |(own, next)| ReplicatedShare([word(own), word(next)]))
    }

    /// Makes this party's components of `e`, and returns room for the third.
    pub(super) fn add_vector_to_mask(&mut self, challenge: u64) -> WideVec {
        let x = &self.vector[..];
        for (component, mask) in self.mask.iter_mut().enumerate() {
            let masked = move |at: usize, a| widen(challenge) * widen(x[at].0[component]) + a;
            with_wide_bytes!(self.bits, N => mask.update::<N>(masked));
        }
        WideVec::zeros(wide_bytes(self.bits), x.len())
    }

    /// Given the `missing` component of `e`, the digests of two components of `t`: what the one
    /// that this party lacks must be if `t` is zero, and its own, which its right neighbour lacks.
    pub(super) fn digests_of_error(self, challenge: u64, missing: WideVec) -> [blake3::Hash; 2] {
        let components = with_wide_bytes!(self.bits, N => self.error::<N>(challenge, missing));
        components.map(|error| blake3::hash(error.bytes()))
    }

    fn error<const N: usize>(self, r: u64, mut opened: WideVec) -> [WideVec; 2] {
        let [e_own, e_next] = self.mask.each_ref().map(WideVec::numbers::<N>);
        opened.update::<N>(move |at, e_missing| read(&e_own[at]) + read(&e_next[at]) + e_missing);
        let e = opened.numbers::<N>();
        let [z_own, z_next] = self.result.each_ref().map(WideVec::numbers::<N>);
        let [mut own, mut lacking] = self.sacrifice;
        self.matrix.multiply_component_into::<N>(
            OWN,
            &mut own,
            move |at| -read(&e[at]),
            move |at, c_own| widen(r) * read(&z_own[at]) + c_own,
        );
        let t_own = own.numbers::<N>();
        self.matrix.multiply_component_into::<N>(
            NEXT,
            &mut lacking,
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
