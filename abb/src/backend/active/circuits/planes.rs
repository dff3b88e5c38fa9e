//! From words to planes and back, component by component.
//!
//! A *plane* is one bit of each word of a slice. Word `64 j + r` has its bit at place `r` of the
//! plane's *column* `j`.

use crate::Word;
use crate::backend::active::gates::BitWord;
use crate::interface::sealed::INSIDE;
use crate::primitives::lanes::{transpose, vectorised};

/// The columns that are transposed at a time, within the first cache.
const BLOCK_COLUMNS: usize = 16;

/// The lowest `count` planes.
pub(super) fn planes<W: Word>(words: &[W], count: usize) -> Vec<BitWord<W>> {
    let columns = words.len().div_ceil(64);
    let mut planes = vec![BitWord::default(); count * columns];
    if W::PARTS == 0 {
        return planes;
    }
    let mut rows = Vec::new();
    for (block, words) in words.chunks(64 * BLOCK_COLUMNS).enumerate() {
        let width = words.len().div_ceil(64) * W::PARTS;
        rows.clear();
        rows.resize(64 * width, 0);
        for (column, words) in words.chunks(64).enumerate() {
            for (row, word) in rows.chunks_exact_mut(width).zip(words) {
                for (part, lane) in row[column * W::PARTS..][..W::PARTS].iter_mut().enumerate() {
                    *lane = word.part(part, INSIDE);
                }
            }
        }
        transpose_block(&mut rows);
        for (plane, row) in planes.chunks_exact_mut(columns).zip(rows.chunks_exact(width)) {
            let packed = plane[block * BLOCK_COLUMNS..].iter_mut();
            for (word, parts) in packed.zip(row.chunks_exact(W::PARTS)) {
                *word = BitWord(W::from_parts(|part| parts[part], INSIDE));
            }
        }
    }
    planes
}

/// The `len` words whose lowest bits these `planes` are. Each component passes through `rule`.
pub(super) fn words<W: Word>(
    planes: &[BitWord<W>],
    len: usize,
    rule: impl Fn(u64) -> u64,
) -> Vec<W> {
    if W::PARTS == 0 {
        return vec![W::default(); len];
    }
    let columns = len.div_ceil(64);
    let mut words = Vec::with_capacity(64 * columns);
    let mut rows = Vec::new();
    for first in (0..columns).step_by(BLOCK_COLUMNS) {
        let width = BLOCK_COLUMNS.min(columns - first) * W::PARTS;
        rows.clear();
        rows.resize(64 * width, 0);
        for (plane, row) in planes.chunks_exact(columns).zip(rows.chunks_exact_mut(width)) {
            for (packed, lanes) in plane[first..].iter().zip(row.chunks_exact_mut(W::PARTS)) {
                for (part, lane) in lanes.iter_mut().enumerate() {
                    *lane = packed.0.part(part, INSIDE);
                }
            }
        }
        transpose_block(&mut rows);
        for start in (0..width).step_by(W::PARTS) {
            words.extend(rows.chunks_exact(width).map(|row| {
                let lanes = &row[start..][..W::PARTS];
                W::from_parts(|part| rule(lanes[part]), INSIDE)
            }));
        }
    }
    words.truncate(len);
    words
}

fn transpose_block(rows: &mut [u64]) {
    vectorised(
        #[inline(always)]
        || transpose(rows),
    );
}
