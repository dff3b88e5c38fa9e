//! The memory of checked products, which serves the next ones.
//!
//! The allocator would hand a whole backlog back to the system after each check, and fetching it
//! again takes longer than the products themselves.

use std::collections::BTreeMap;

use super::wide::WideVec;
use crate::ReplicatedShare;
use crate::backend::metered_link::CHUNK;

/// Only a permutation or a selection has longer operands, and those are not kept.
const MOST_BYTES: usize = CHUNK * size_of::<ReplicatedShare>();

#[derive(Default)]
pub(crate) struct Spares {
    bytes: Shelves<u8>,
    words: Shelves<ReplicatedShare>,
}

/// Buffers by their capacity.
#[derive(Default)]
struct Shelves<T>(BTreeMap<usize, Vec<Vec<T>>>);

impl Spares {
    pub(crate) fn copy_of(&mut self, words: &[ReplicatedShare]) -> Vec<ReplicatedShare> {
        let mut copy = self.words.take(words.len());
        copy.clear();
        copy.extend_from_slice(words);
        copy
    }

    /// Room for `len` numbers of `size` bytes. It holds stale data.
    pub(super) fn numbers(&mut self, size: usize, len: usize) -> WideVec {
        let mut bytes = self.bytes.take(size * len);
        bytes.resize(size * len, 0);
        WideVec(bytes)
    }

    pub(super) fn keep_words(&mut self, words: Vec<ReplicatedShare>) {
        self.words.keep(words);
    }

    pub(super) fn keep_numbers(&mut self, numbers: WideVec) {
        self.bytes.keep(numbers.0);
    }
}

impl<T> Shelves<T> {
    fn take(&mut self, len: usize) -> Vec<T> {
        // Few capacities, so that a batch of about the same length finds its buffers.
        let capacity = len.next_multiple_of(len.next_power_of_two().div_ceil(16));
        let spare = self.0.get_mut(&capacity).and_then(Vec::pop);
        spare.unwrap_or_else(|| Vec::with_capacity(capacity))
    }

    fn keep(&mut self, buffer: Vec<T>) {
        if buffer.capacity() * size_of::<T>() <= MOST_BYTES {
            self.0.entry(buffer.capacity()).or_default().push(buffer);
        }
    }
}
