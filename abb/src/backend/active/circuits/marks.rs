//! The products of marks, each as an AND gate for every lane in use.

use super::and;
use crate::backend::active::gates::{BitWord, Gates};
use crate::interface::marks::cells::{self, Cell};
use crate::interface::sealed::{INSIDE, Raw};
use crate::{Cross, Error, Marks, MaskedBits, Spread};

pub(crate) fn spread<G: Gates>(
    gates: &mut G,
    marks: &mut Marks<G::Word>,
    flags: &MaskedBits<G::Word>,
    runs: &[Spread],
) -> Result<(), Error> {
    let count = marks.check_spreads(flags, runs)?;
    let operands = |part: usize| {
        let flag = |at: usize| flags.own.words()[at / 64 * G::Word::PARTS + part] >> (at % 64) & 1;
        let mut cells = Vec::with_capacity(count);
        let mut in_all_lanes = Vec::with_capacity(count);
        for run in runs {
            let len = run.len as usize;
            cells.extend_from_slice(&marks.settled[part][run.from as usize..][..len]);
            in_all_lanes
                .extend((run.flag..run.flag + len).map(|at| flag(at).wrapping_neg() as Cell));
        }
        [cells, in_all_lanes]
    };
    let products = multiply_cells(gates, marks, count, operands)?;
    for (gathered, products) in marks.gathered.iter_mut().zip(products) {
        let mut products = products.into_iter();
        for run in runs {
            for (nth, product) in products.by_ref().take(run.len as usize).enumerate() {
                if let Some(each) = run.each {
                    gathered[each as usize + nth] ^= product;
                }
                if let Some(sum) = run.sum {
                    gathered[sum as usize] ^= product;
                }
            }
        }
    }
    Ok(())
}

pub(crate) fn cross<G: Gates>(
    gates: &mut G,
    marks: &mut Marks<G::Word>,
    crosses: &[Cross],
) -> Result<(), Error> {
    marks.check_crosses(crosses)?;
    let operands = |part: usize| {
        let settled = &marks.settled[part];
        [0, 1]
            .map(|side| crosses.iter().map(|cross| settled[cross.factors[side] as usize]).collect())
    };
    let products = multiply_cells(gates, marks, crosses.len(), operands)?;
    for (gathered, products) in marks.gathered.iter_mut().zip(products) {
        for (cross, product) in crosses.iter().zip(products) {
            cross.hand_on(gathered, product);
        }
    }
    Ok(())
}

/// For each part, the products of the two rows of `count` cells that `operands` gives for it.
fn multiply_cells<G: Gates>(
    gates: &mut G,
    marks: &Marks<G::Word>,
    count: usize,
    operands: impl Fn(usize) -> [Vec<Cell>; 2],
) -> Result<Vec<Vec<Cell>>, Error> {
    let parts = 0..G::Word::PARTS;
    let pack = |part| operands(part).map(|row| cells::pack(row, marks.lanes));
    let packed: Vec<_> = parts.clone().map(pack).collect();
    let [mut left, right] = [0, 1].map(|side| -> Vec<_> {
        let word = |at| BitWord(G::Word::from_parts(|part| packed[part][side][at], INSIDE));
        (0..marks.packed_words(count)).map(word).collect()
    });
    drop(packed);
    and(gates, &mut left, &right)?;
    let unpack = |part| {
        let words: Vec<_> = left.iter().map(|word| word.0.part(part, INSIDE)).collect();
        cells::unpack(&words, marks.lanes)
    };
    Ok(parts.map(unpack).collect())
}
