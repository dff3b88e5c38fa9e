//! The last gate as a sum over the integers, which saves the round that opens its result.
//!
//! `low(r) > low(c)` exactly when some digit is greater and all higher digits are equal. That is
//! one *term* for each digit, and at most one term holds, so their sum is already a bit. The
//! holders open each term's wires under masks. For every way that those may open, the dealer has
//! shared an *entry*: what the term then adds to `p` and to its products.

use super::circuit::Planes;
use super::shape::Shape;
use crate::primitives::lanes::{Lane, update};

/// One way that the wires of one term may open.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// From the highest digit down.
    term: usize,
    /// A bit for each of the term's wires.
    opened: usize,
}

pub(super) fn entry_count(shape: &Shape) -> usize {
    (2 << shape.digits.len()) - 2
}

/// All entries, in the order in which they are dealt.
pub(super) fn entries(shape: &Shape) -> impl Iterator<Item = Entry> {
    let of_term = |term: usize| (0..2 << term).map(move |opened| Entry { term, opened });
    (0..shape.digits.len()).flat_map(of_term)
}

impl Entry {
    /// Exactly one of the first term's entries is picked, so those also carry `top(r)`.
    pub(super) fn carries_top(self) -> bool {
        self.term == 0
    }

    /// For a holder: where the wires did open this way.
    #[inline(always)]
    pub(super) fn mark_picked<L: Lane>(self, planes: Planes, opened: &[L], marks: &mut [L]) {
        self.mark_equal(planes, opened, self.opened, marks);
    }

    /// For the dealer: where opening this way would mean that all of the term's wires are set.
    #[inline(always)]
    pub(super) fn mark_holding<L: Lane>(self, planes: Planes, masks: &[L], marks: &mut [L]) {
        self.mark_equal(planes, masks, !self.opened, marks);
    }

    #[inline(always)]
    fn mark_equal<L: Lane>(self, planes: Planes, wires: &[L], pattern: usize, marks: &mut [L]) {
        let higher_equals = (0..self.term).map(|higher| 2 * higher + 1);
        let own_greater = 2 * self.term;
        marks.fill(L::max_value());
        for (bit, wire) in higher_equals.chain([own_greater]).enumerate() {
            let unwanted = !L::narrow(pattern as u64).spread(bit);
            update(marks, planes.get(wires, wire), |mark, wire| mark & (wire ^ unwanted));
        }
    }
}
