//! The trait that the path algorithms are written against.

use hushpath_abb::{BlackBox, Error, Word, reduce_segments};

use crate::{Extent, MinPlus, Unfit};

/// A path algebra whose values are `N` secret words.
///
/// Beside the usual laws, a cycle must add nothing to staying put (`one + cycle = one`), and on
/// an undirected graph or in an oracle the product must commute. The sum need not be idempotent.
/// Laws need to hold only after [`finish`](Self::finish), so many words may stand for zero along
/// the way.
///
/// An instance is made for an [`Extent`], from which it proves its ring's width.
pub trait Semiring<const N: usize = 1>: Clone + Send + Sync {
    /// What an owner knows about an arc.
    type Weight;
    /// What the receiver learns about a vertex.
    type Answer;

    /// The computations that this instance was made for.
    fn extent(&self) -> Extent;

    /// A ring width in which nothing overflows within that extent.
    fn bits(&self) -> u32;

    /// The value of having no path.
    fn zero(&self) -> [u64; N];

    /// The value of the empty path.
    fn one(&self) -> [u64; N];

    /// An arc's value. Its owner calls this in the clear, before sharing.
    ///
    /// # Errors
    /// If the weight is outside what the instance was made for.
    fn encode(&self, weight: Self::Weight) -> Result<[u64; N], Unfit>;

    /// The meaning of a finished value. The receiver calls this in the clear.
    fn decode(&self, value: [u64; N]) -> Self::Answer;

    /// Replaces each of `sums` with its sum with its partner in `terms`.
    ///
    /// # Errors
    /// Those of the black box. None may depend on a value.
    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; N]],
        terms: &[[B::Word; N]],
    ) -> Result<(), Error>;

    /// Extends each of `paths` by its partner in `steps`.
    ///
    /// # Errors
    /// Those of the black box. None may depend on a value.
    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; N]],
        steps: &[[B::Word; N]],
    ) -> Result<(), Error>;

    /// The product of one pair, if the product needs no messages. This only saves copying.
    /// It must be `Some` for all pairs or for none.
    #[inline]
    fn multiply_locally<W: Word>(&self, _path: [W; N], _step: [W; N]) -> Option<[W; N]> {
        None
    }

    /// The sum of each run of `terms`, given the runs' lengths. Planners call this where rounds
    /// cost more than work, so it is worth overriding with something shallower than a tree.
    ///
    /// # Errors
    /// If a run is empty or the lengths do not add up to the terms, and those of the black box.
    fn add_wide<B: BlackBox>(
        &self,
        abb: &mut B,
        terms: &[[B::Word; N]],
        lengths: &[usize],
    ) -> Result<Vec<[B::Word; N]>, Error> {
        reduce_segments(terms, lengths, |sums, terms| self.add(abb, sums, terms))
    }

    /// The shortest-path semiring of the first word, if a sum keeps the term whose first word is
    /// least and a product adds word by word. Cut-offs, nearest sources and routes need this.
    fn as_shortest(&self) -> Option<&MinPlus> {
        None
    }

    /// Readies results for delivery, so that the words tell no more than the answer does.
    /// Above all, every value that stands for zero must become the same words.
    ///
    /// # Errors
    /// Those of the black box. None may depend on a value.
    fn finish<B: BlackBox>(&self, _abb: &mut B, _values: &mut [[B::Word; N]]) -> Result<(), Error> {
        Ok(())
    }
}

/// A public value, such as [`Semiring::one`], as this party's words.
pub fn constant<B: BlackBox, const N: usize>(abb: &B, value: [u64; N]) -> [B::Word; N] {
    value.map(|word| abb.constant(word))
}

/// Views a batch of words as exactly `count` values.
///
/// # Errors
/// If there are more words or fewer.
pub fn as_values<W, const N: usize>(words: &[W], count: usize) -> Result<&[[W; N]], Error> {
    Error::check_length(count * N, words.len())?;
    Ok(words.as_chunks().0)
}

/// The words that an owner shares for these weights.
///
/// # Errors
/// [`Unfit::Arc`], with the index of the first weight that the semiring refuses.
pub fn encode_all<const N: usize, S: Semiring<N>>(
    semiring: &S,
    weights: impl IntoIterator<Item = S::Weight>,
) -> Result<Vec<u64>, Unfit> {
    let mut words = Vec::new();
    for (index, weight) in weights.into_iter().enumerate() {
        let at_arc = |cause| Unfit::Arc { index, cause: Box::new(cause) };
        words.extend(semiring.encode(weight).map_err(at_arc)?);
    }
    Ok(words)
}

/// The answers in a delivered batch of words.
///
/// # Errors
/// If the last value is cut short.
pub fn decode_all<const N: usize, S: Semiring<N>>(
    semiring: &S,
    words: &[u64],
) -> Result<Vec<S::Answer>, Error> {
    let values = as_values(words, words.len().div_ceil(N))?;
    Ok(values.iter().map(|&value| semiring.decode(value)).collect())
}
