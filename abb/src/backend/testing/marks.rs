//! Marks that have been through every kind of product.

use crate::{Bits, BlackBox, Cross, Error, Marks, MaskedBits, Spread};

/// Settles the lowest bit of each secret in every lane, and gathers in its cell its products with
/// its flag and with the next cell.
pub(crate) fn products_of_marks<B: BlackBox>(
    abb: &mut B,
    secrets: &[B::Word],
    flags: &MaskedBits<B::Word>,
    lanes: usize,
) -> Result<Marks<B::Word>, Error> {
    let len = secrets.len() as u32;
    let mut marks = abb.marks(secrets.len(), lanes)?;
    for lane in 0..lanes {
        marks.add_bits(lane, 0, &Bits::from_flags(secrets), 0, secrets.len());
    }
    abb.settle(&mut marks, std::slice::from_ref(&(0..len)))?;
    abb.spread(&mut marks, flags, &[Spread::new(0, 0, len, Some(0), None)])?;
    let with_next = |cell| Cross::new([cell, (cell + 1) % len], cell, None);
    abb.cross(&mut marks, &(0..len).map(with_next).collect::<Vec<_>>())?;
    Ok(marks)
}
