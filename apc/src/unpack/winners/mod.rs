//! Turning the outcomes of comparisons into flags that say which term won each sum.
//!
//! A value is the least of a chain of terms. Rewinding the chain from a mark of 1 leaves that mark
//! on the term that won, so the programs are rewound once with such a mark on every value, and with
//! products that hand nothing on to their factors.

mod fronts;
mod rows;

use hushpath_abb::{Bits, BlackBox, MaskedBits, Word};

use super::cells::Cells;
use crate::oracle::{Rows, Tiers};
use crate::program::Rewinder;
use crate::{Error, Plan};

/// One party's part of what the way back needs of one set of weights. [`Cells`] lays it out.
pub(crate) struct Winners<W> {
    /// For each direction.
    pub(super) rows: [MaskedBits<W>; 2],
    pub(super) fronts: MaskedBits<W>,
    pub(super) links: MaskedBits<W>,
}

impl<W: Word> Winners<W> {
    pub(super) fn find<B: BlackBox<Word = W>>(
        abb: &mut B,
        plan: &Plan,
        tiers: &Tiers,
        rows: &Rows,
        cells: &Cells,
        tape: Vec<Bits<W>>,
    ) -> Result<Self, Error> {
        let one = Bits::from_flags(&[abb.constant(1)]);
        let tape = abb.mask_bits(tape)?;
        let mut rewinder = Rewinder { abb, tape: &tape };
        let [forward, backward] = rows::find(&mut rewinder, plan, tiers, rows, cells, &one)?;
        let [fronts, links] = fronts::find(&mut rewinder, plan, cells, &one)?;
        drop(tape);
        let masked = abb.mask_bits(vec![forward, backward, fronts, links])?;
        let [forward, backward, fronts, links] =
            masked.try_into().expect("masking keeps the number of rows");
        Ok(Winners { rows: [forward, backward], fronts, links })
    }
}
