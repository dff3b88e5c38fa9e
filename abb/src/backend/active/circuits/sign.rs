//! The top bit of a sum of three components.
//!
//! A *plane* is one bit of each test of a slice. One layer of full adders turns the planes of the
//! three components into those of two numbers, and a [`Carry`] circuit finishes their sum.

use super::carry::{Carry, Sum};
use super::{and, component, lift};
use crate::backend::active::gates::{BitWord, Gates};
use crate::interface::sealed::INSIDE;
use crate::primitives::lanes::{transpose, vectorised};
use crate::{Error, Word};

/// The words of each plane that are transposed at a time, within the first cache.
const BLOCK_COLUMNS: usize = 16;

/// 1 for each test that is negative as a `bits`-bit number, else 0. There must be some tests.
pub(super) fn negative_flags<G: Gates>(
    gates: &mut G,
    tests: &[G::Word],
    bits: u32,
) -> Result<Vec<G::Word>, Error> {
    let signs = signs(gates, tests, bits)?;
    lift(gates, &signs, tests.len())
}

/// The plane of the top bits.
fn signs<G: Gates>(
    gates: &mut G,
    tests: &[G::Word],
    bits: u32,
) -> Result<Vec<BitWord<G::Word>>, Error> {
    let columns = tests.len().div_ceil(64);
    let top = bits as usize - 1;
    // Read as XOR, a word's components are the bits of their sum without its carries.
    let sums = planes(tests, columns, top + 1);
    let carries = majorities(gates, &sums[..top * columns])?;

    // Each carry belongs one place up, so place 0 has none and passes none on.
    let (below, top_sums) = sums[columns..].split_at((top - 1) * columns);
    let (carries, top_carries) = carries.split_at((top - 1) * columns);
    let circuit = Carry::quickest(top - 1, tests.len(), gates.settings().network);
    let carry = evaluate(gates, circuit, [below, carries], columns)?;
    Ok((0..columns).map(|at| top_sums[at] ^ top_carries[at] ^ carry[at]).collect())
}

/// The lowest `count` planes. Test `64 j + r` is at bit `r` of a plane's word `j`.
fn planes<W: Word>(tests: &[W], columns: usize, count: usize) -> Vec<BitWord<W>> {
    let mut planes = vec![BitWord::default(); count * columns];
    if W::PARTS == 0 {
        return planes;
    }
    let mut rows = Vec::new();
    for (block, tests) in tests.chunks(64 * BLOCK_COLUMNS).enumerate() {
        let width = tests.len().div_ceil(64) * W::PARTS;
        rows.clear();
        rows.resize(64 * width, 0);
        for (column, tests) in tests.chunks(64).enumerate() {
            for (row, test) in rows.chunks_exact_mut(width).zip(tests) {
                for (part, word) in row[column * W::PARTS..][..W::PARTS].iter_mut().enumerate() {
                    *word = test.part(part, INSIDE);
                }
            }
        }
        vectorised(
            #[inline(always)]
            || transpose(&mut rows),
        );
        for (plane, row) in planes.chunks_exact_mut(columns).zip(rows.chunks_exact(width)) {
            let words = plane[block * BLOCK_COLUMNS..].iter_mut();
            for (word, parts) in words.zip(row.chunks_exact(W::PARTS)) {
                *word = BitWord(W::from_parts(|part| parts[part], INSIDE));
            }
        }
    }
    planes
}

/// Whether at least two of a bit's components a, b and c are set: (a + c)(b + c) + c.
fn majorities<G: Gates>(
    gates: &mut G,
    bits: &[BitWord<G::Word>],
) -> Result<Vec<BitWord<G::Word>>, Error> {
    let role = gates.role();
    let only = |word: BitWord<G::Word>, nth| BitWord(component(role, word.0, nth));
    let mut left: Vec<_> = bits.iter().map(|&word| only(word, 0) ^ only(word, 2)).collect();
    let right: Vec<_> = bits.iter().map(|&word| only(word, 1) ^ only(word, 2)).collect();
    and(gates, &mut left, &right)?;
    for (product, &word) in left.iter_mut().zip(bits) {
        *product = *product ^ only(word, 2);
    }
    Ok(left)
}

/// The plane of the circuit's output, given the planes of the two numbers.
fn evaluate<G: Gates>(
    gates: &mut G,
    circuit: &Carry,
    [first, second]: [&[BitWord<G::Word>]; 2],
    columns: usize,
) -> Result<Vec<BitWord<G::Word>>, Error> {
    let mut wires = Vec::with_capacity(circuit.wires * columns);
    wires.resize(columns, BitWord::default());
    wires.extend_from_slice(first);
    wires.extend_from_slice(second);
    wires.resize(circuit.wires * columns, BitWord::default());
    let mut left = Vec::new();
    let mut right = Vec::new();
    for layer in &circuit.layers {
        left.clear();
        right.clear();
        for gate in layer {
            left.extend(plane_of(gate.left, &wires, columns));
            right.extend(plane_of(gate.right, &wires, columns));
        }
        and(gates, &mut left, &right)?;
        for (gate, products) in layer.iter().zip(left.chunks(columns)) {
            for (at, &product) in products.iter().enumerate() {
                wires[gate.output * columns + at] = product ^ wires[gate.plus * columns + at];
            }
        }
    }
    Ok(wires[circuit.output * columns..][..columns].to_vec())
}

fn plane_of<W: Word>(
    sum: Sum,
    wires: &[BitWord<W>],
    columns: usize,
) -> impl Iterator<Item = BitWord<W>> {
    let [a, b] = sum.map(|wire| &wires[wire * columns..][..columns]);
    a.iter().zip(b).map(|(&a, &b)| a ^ b)
}
