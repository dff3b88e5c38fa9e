//! The top bit of a sum of three components.
//!
//! One layer of full adders turns the planes of the three components into those of two numbers,
//! and a [`Carry`] circuit finishes their sum.

use super::carry::{Carry, Sum};
use super::planes::planes;
use super::{and, majorities};
use crate::backend::active::gates::{BitWord, Gates};
use crate::{Error, Word};

/// The plane of the top bits of `bits`-bit numbers. There must be some tests.
pub(super) fn signs<G: Gates>(
    gates: &mut G,
    tests: &[G::Word],
    bits: u32,
) -> Result<Vec<BitWord<G::Word>>, Error> {
    let columns = tests.len().div_ceil(64);
    let top = bits as usize - 1;
    // Read as XOR, a word's components are the bits of their sum without its carries.
    let sums = planes(tests, top + 1);
    let mut carries = sums[..top * columns].to_vec();
    majorities(gates, &mut carries)?;

    // Each carry belongs one place up, so place 0 has none and passes none on.
    let (below, top_sums) = sums[columns..].split_at((top - 1) * columns);
    let (carries, top_carries) = carries.split_at((top - 1) * columns);
    let circuit = Carry::quickest(top - 1, tests.len(), gates.settings().network);
    let carry = evaluate(gates, circuit, [below, carries], columns)?;
    Ok((0..columns).map(|at| top_sums[at] ^ top_carries[at] ^ carry[at]).collect())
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
