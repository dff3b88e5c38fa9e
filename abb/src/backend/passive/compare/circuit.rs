//! The bit-sliced circuit on XOR shares: what the dealer prepares, and how a holder uses it.
//!
//! A product of masked wires expands into products of their masks, one for each subset of the
//! wires. Tables of those are indexed by subset.

use super::shape::{Level, Shape, equal_wire, greater_wire};
use crate::primitives::lanes::{Lane, take, update, update2};

/// The geometry of a chunk's planes.
#[derive(Clone, Copy)]
pub(super) struct Planes {
    pub(super) columns: usize,
}

impl Planes {
    #[inline(always)]
    pub(super) fn get<L>(self, planes: &[L], index: usize) -> &[L] {
        &planes[index * self.columns..][..self.columns]
    }

    #[inline(always)]
    pub(super) fn get_mut<L>(self, planes: &mut [L], index: usize) -> &mut [L] {
        &mut planes[index * self.columns..][..self.columns]
    }

    /// Adds to `pads` the thresholds `[digit > t]` of each digit of the mask.
    #[inline(always)]
    pub(super) fn deal_thresholds<L: Lane>(
        self,
        shape: &Shape,
        mask: &[L],
        mut pads: &mut [L],
        table: &mut [L],
    ) {
        for digit in &shape.digits {
            // Nothing exceeds the last threshold, so that plane is zero and is not dealt.
            self.get_mut(table, 0).fill(L::zero());
            for bit in 0..digit.width {
                let top = self.get(mask, digit.low + bit);
                let (lower, upper) = table.split_at_mut(self.columns << bit);
                let pairs =
                    lower.chunks_exact_mut(self.columns).zip(upper.chunks_mut(self.columns));
                for (lower, upper) in pairs {
                    update2(upper, lower, top, |_, rest, top| top & rest);
                    update(lower, top, |rest, top| top | rest);
                }
            }
            update(take(&mut pads, digit.thresholds() * self.columns), table, |pad, bit| pad ^ bit);
        }
    }

    /// Sets each digit's wires by picking among its thresholds with the opened word's bits.
    /// `constants` holds this holder's shares of a plane of ones and of a plane of zeros.
    #[inline(always)]
    pub(super) fn look_up_digits<L: Lane>(
        self,
        shape: &Shape,
        opened: &[L],
        mut thresholds: &[L],
        constants: [&[L]; 2],
        wires: &mut [L],
        table: &mut [L],
    ) {
        for (index, digit) in shape.digits.iter().enumerate() {
            let at_least = |value: usize| match value {
                0 => constants[0],
                _ if value > digit.thresholds() => constants[1],
                _ => self.get(thresholds, value - 1),
            };
            // The lowest digit is never asked whether it is equal.
            for excess in [1, 0].into_iter().take(if index == 0 { 1 } else { 2 }) {
                let half = 1 << (digit.width - 1);
                let top = self.get(opened, digit.low + digit.width - 1);
                for value in 0..half {
                    let clear = at_least(value + excess);
                    let set = at_least(value + half + excess);
                    let picks = self.get_mut(table, value).iter_mut().zip(top);
                    for ((pick, top), (&set, &clear)) in picks.zip(set.iter().zip(clear)) {
                        *pick = top.select(set, clear);
                    }
                }
                for bit in (0..digit.width - 1).rev() {
                    let by = self.get(opened, digit.low + bit);
                    self.fold(table, bit, by, |clear, set, by| by.select(set, clear));
                }
                let (greater, equal) =
                    wires[greater_wire(index) * self.columns..].split_at_mut(self.columns);
                debug_assert_eq!(equal_wire(index), greater_wire(index) + 1);
                if excess == 1 {
                    greater.copy_from_slice(self.get(table, 0));
                } else {
                    update2(equal, greater, table, |_, greater, at_least| greater ^ at_least);
                }
            }
            thresholds = &thresholds[digit.thresholds() * self.columns..];
        }
    }

    /// Adds to `pads` the products of the level's masks.
    #[inline(always)]
    pub(super) fn deal_gates<L: Lane>(
        self,
        level: &Level,
        masks: &[L],
        mut pads: &mut [L],
        table: &mut [L],
    ) {
        let mut next = 0;
        for gate in &level.gates {
            self.get_mut(table, 0).fill(L::max_value());
            for subset in 1..1usize << gate.equals {
                let factor = subset.ilog2() as usize;
                let (known, new) = table.split_at_mut(subset * self.columns);
                let rest = self.get(known, subset - (1 << factor));
                let mask = self.get(masks, next + factor);
                update2(new, rest, mask, |_, rest, mask| rest & mask);
                if !subset.is_power_of_two() {
                    update(take(&mut pads, self.columns), new, |pad, product| pad ^ product);
                }
            }
            next += gate.equals;
            for carrier in &gate.carriers {
                for subset in 1..1 << carrier.factors {
                    let equals = self.get(table, subset);
                    let mask = self.get(masks, next);
                    update2(take(&mut pads, self.columns), equals, mask, |pad, a, b| pad ^ (a & b));
                }
                next += 1;
            }
        }
    }

    /// Evaluates a level, given its opened wires and this holder's shares of their masks, of the
    /// dealt products, and of a plane of ones.
    #[inline(always)]
    pub(super) fn run_gates<L: Lane>(
        self,
        level: &Level,
        [opened, masks, dealt, ones]: [&[L]; 4],
        wires: &mut [L],
        table: &mut [L],
    ) {
        let mut next = 0;
        let mut next_dealt = 0;
        for gate in &level.gates {
            let first = next;
            let first_dealt = next_dealt;
            let equal_masks = |subset: usize| match subset {
                0 => ones,
                _ if subset.is_power_of_two() => self.get(masks, first + subset.ilog2() as usize),
                // The empty subset and the single masks below this one were not dealt.
                _ => self.get(dealt, first_dealt + subset - subset.ilog2() as usize - 2),
            };
            next += gate.equals;
            next_dealt += (1 << gate.equals) - gate.equals - 1;
            for carrier in &gate.carriers {
                let carried = self.get(opened, next);
                for subset in 0..1 << carrier.factors {
                    let with_mask = match subset {
                        0 => self.get(masks, next),
                        _ => self.get(dealt, next_dealt + subset - 1),
                    };
                    let terms = self.get_mut(table, subset).iter_mut().zip(with_mask);
                    for ((term, &with_mask), (&a, &b)) in
                        terms.zip(carried.iter().zip(equal_masks(subset)))
                    {
                        *term = with_mask ^ (a & b);
                    }
                }
                for factor in (0..carrier.factors).rev() {
                    let by = self.get(opened, first + factor);
                    self.fold(table, factor, by, |without, with, by| with ^ (by & without));
                }
                let kept = if carrier.replaces { L::zero() } else { L::max_value() };
                update(self.get_mut(wires, carrier.output), table, |old, new| (old & kept) ^ new);
                next += 1;
                next_dealt += (1 << carrier.factors) - 1;
            }
        }
    }

    /// Halves a table by merging the planes whose indices differ in their top bit, `bit`.
    #[inline(always)]
    fn fold<L: Lane>(self, table: &mut [L], bit: usize, by: &[L], merge: impl Fn(L, L, L) -> L) {
        let (lower, upper) = table.split_at_mut(self.columns << bit);
        for (lower, upper) in lower.chunks_exact_mut(self.columns).zip(upper.chunks(self.columns)) {
            update2(lower, upper, by, &merge);
        }
    }
}
