//! Keeps weights exact until all are known, then puts them on one fixed-point scale.

use super::notation::{Notation, Weight};
use crate::error::Fault;
use crate::limits::MAX_DECIMALS;
use crate::{CLOSED, Cause, Decimal, DecimalMark, ReadOptions, Warning};

/// The default keeps this many decimals at most, unless the weights are tiny.
const USUAL_DECIMALS: u32 = 6;
/// The significant digits that the default leaves the median positive weight.
const MEDIAN_DIGITS: i32 = 4;

/// The digits are kept apart from the rest so that they can become the units in place.
#[derive(Default)]
pub(super) struct Weights {
    digits: Vec<u64>,
    details: Vec<Detail>,
}

#[derive(Clone, Copy)]
struct Detail {
    line: u32,
    exponent: i16,
    cut: bool,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Exact,
    Doubtful(DecimalMark),
    Closed,
    Unseen,
}

impl Detail {
    fn with(self, digits: u64) -> Decimal {
        Decimal { digits, exponent: self.exponent, cut: self.cut }
    }
}

impl Weights {
    #[inline]
    pub fn push(&mut self, weight: Weight, line: u64) {
        let (Decimal { digits, exponent, cut }, kind) = match weight {
            Weight::Exact(number) => (number, Kind::Exact),
            Weight::Doubtful(digits, mark) => (digits.into(), Kind::Doubtful(mark)),
            Weight::Closed => (0.into(), Kind::Closed),
            Weight::Unseen => (0.into(), Kind::Unseen),
        };
        self.digits.push(digits);
        self.details.push(Detail {
            line: line.try_into().unwrap_or(u32::MAX),
            exponent,
            cut,
            kind,
        });
    }

    pub fn move_last_to_front(&mut self) {
        if !self.digits.is_empty() {
            self.digits.rotate_right(1);
            self.details.rotate_right(1);
        }
    }

    /// For each weight whether it was not seen, or nothing if all were.
    pub fn unseen(&self) -> Vec<bool> {
        let flags = || self.details.iter().map(|detail| detail.kind == Kind::Unseen);
        if flags().any(|is_unseen| is_unseen) { flags().collect() } else { Vec::new() }
    }

    /// The weights in units, their decimals, and their bound in units.
    pub fn into_units(
        mut self,
        options: &ReadOptions,
        notation: &Notation,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Vec<u64>, u32, u64), Fault> {
        warnings.extend(self.settle_marks(notation)?);
        let decimals = options.decimals.unwrap_or_else(|| self.default_decimals());
        let mut largest = Largest::default();
        let mut rounding = Rounding::default();
        for (slot, detail) in self.digits.iter_mut().zip(&self.details) {
            let weight = detail.with(*slot);
            let line = detail.line.into();
            let Some((units, error)) = weight.round(decimals).filter(|&(units, _)| units != CLOSED)
            else {
                return Err(Cause::WeightTooLarge { weight, decimals }.at(line));
            };
            if units > largest.units {
                largest = Largest { units, weight, line };
            }
            if error.digits != 0 {
                rounding.note(units, error, line);
            }
            *slot = if matches!(detail.kind, Kind::Closed | Kind::Unseen) { CLOSED } else { units };
        }
        warnings.extend(rounding.warning(decimals));
        let bound = options.bound_in_units(largest.units, decimals, |bound| {
            Cause::WeightOverBound { weight: largest.weight, bound }.at(largest.line)
        })?;
        Ok((self.digits, decimals, bound))
    }

    fn settle_marks(&mut self, notation: &Notation) -> Result<Option<Warning>, Fault> {
        let mut warning = None;
        for (digits, detail) in self.digits.iter().zip(&mut self.details) {
            let Kind::Doubtful(mark) = detail.kind else { continue };
            let symbol = if mark == DecimalMark::Point { '.' } else { ',' };
            let value = || format!("{}{symbol}{:03}", digits / 1000, digits % 1000);
            let line = detail.line.into();
            match notation.is_decimal(mark) {
                Some(true) => detail.exponent = -3,
                Some(false) if warning.is_some() => {}
                Some(false) => warning = Some(Warning::Thousands { value: value(), line }),
                None => return Err(Cause::AmbiguousMark { value: value() }.at(line)),
            }
        }
        Ok(warning)
    }

    fn numbers(&self) -> impl Iterator<Item = Decimal> {
        self.digits.iter().zip(&self.details).map(|(&digits, detail)| detail.with(digits))
    }

    fn default_decimals(&self) -> u32 {
        let mut needed = 0;
        for number in self.numbers() {
            // Counting decimals takes divisions, and the exponent bounds the count.
            if i64::from(number.exponent) < -i64::from(needed) {
                needed = number.decimals().max(needed);
            }
        }
        if needed <= USUAL_DECIMALS {
            return needed;
        }
        let for_digits = |magnitude: i32| (MEDIAN_DIGITS - 1 - magnitude).max(0) as u32;
        let mut caps: Vec<u8> = (self.numbers().filter_map(Decimal::magnitude))
            .map(|magnitude| for_digits(magnitude).clamp(USUAL_DECIMALS, MAX_DECIMALS) as u8)
            .collect();
        let middle = caps.len().saturating_sub(1) / 2;
        let cap = u32::from(*caps.select_nth_unstable(middle).1);
        // Float noise rounds to trailing zeros, and keeping those would only widen the ring.
        let after_rounding = |number: Decimal| match number.to_units(cap) {
            Some(digits) => Decimal { digits, exponent: -(cap as i16), cut: false }.decimals(),
            None => number.decimals().min(cap),
        };
        self.numbers().map(after_rounding).max().unwrap_or(0)
    }
}

/// Short enough to read, and still a bound.
fn two_digits_above(error: Decimal) -> Decimal {
    let extra = error.digits.ilog10().saturating_sub(1);
    let digits = error.digits.div_ceil(10u64.pow(extra));
    Decimal { digits, exponent: error.exponent + extra as i16, cut: false }
}

#[derive(Default)]
struct Largest {
    units: u64,
    weight: Decimal,
    line: u64,
}

/// What rounding has cost so far.
#[derive(Default)]
struct Rounding {
    count: u64,
    to_zero: u64,
    worst_error: Decimal,
    line: u64,
}

impl Rounding {
    fn note(&mut self, units: u64, error: Decimal, line: u64) {
        self.count += 1;
        self.to_zero += u64::from(units == 0);
        if error > self.worst_error {
            self.worst_error = error;
            self.line = line;
        }
    }

    fn warning(self, decimals: u32) -> Option<Warning> {
        let Rounding { count, to_zero, worst_error, line } = self;
        (count > 0).then(|| {
            let worst_error = two_digits_above(worst_error);
            Warning::Rounded { count, to_zero, decimals, worst_error, line }
        })
    }
}

impl ReadOptions {
    /// The bound that was asked for, or else `largest`. `exceeded` makes the error if that is over it.
    pub(crate) fn bound_in_units<E: From<Cause>>(
        &self,
        largest: u64,
        decimals: u32,
        exceeded: impl FnOnce(Decimal) -> E,
    ) -> Result<u64, E> {
        let Some(bound) = self.max_weight else { return Ok(largest) };
        match bound.to_units(decimals) {
            None | Some(CLOSED) => Err(Cause::BoundTooLarge { bound, decimals }.into()),
            Some(units) if largest <= units => Ok(units),
            Some(_) => Err(exceeded(bound)),
        }
    }
}
