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
        let (mut largest, mut largest_at) = (0, (Decimal::default(), 0));
        let (mut count, mut to_zero, mut worst_error, mut line) = (0, 0, Decimal::default(), 0);
        for (slot, detail) in self.digits.iter_mut().zip(&self.details) {
            let weight = detail.with(*slot);
            let (units, error) = (weight.round(decimals).filter(|&(units, _)| units != CLOSED))
                .ok_or_else(|| Cause::WeightTooLarge { weight, decimals }.at(detail.line.into()))?;
            if units > largest {
                (largest, largest_at) = (units, (weight, detail.line.into()));
            }
            if error.digits != 0 {
                count += 1;
                to_zero += u64::from(units == 0);
                if error > worst_error {
                    (worst_error, line) = (error, detail.line.into());
                }
            }
            *slot = if matches!(detail.kind, Kind::Closed | Kind::Unseen) { CLOSED } else { units };
        }
        if count > 0 {
            let worst_error = two_digits_above(worst_error);
            warnings.push(Warning::Rounded { count, to_zero, decimals, worst_error, line });
        }
        let Some(bound) = options.max_weight else { return Ok((self.digits, decimals, largest)) };
        match bound.to_units(decimals) {
            None | Some(CLOSED) => Err(Cause::BoundTooLarge { bound, decimals }.into()),
            Some(units) if largest <= units => Ok((self.digits, decimals, units)),
            Some(_) => Err(Cause::WeightOverBound { weight: largest_at.0, bound }.at(largest_at.1)),
        }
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
                Some(false) => {
                    _ = warning.get_or_insert_with(|| Warning::Thousands { value: value(), line })
                }
                None => return Err(Cause::AmbiguousMark { value: value() }.at(line)),
            }
        }
        Ok(warning)
    }

    fn numbers(&self) -> impl Iterator<Item = Decimal> {
        self.digits.iter().zip(&self.details).map(|(&digits, detail)| detail.with(digits))
    }

    fn default_decimals(&self) -> u32 {
        let needed = self.numbers().fold(0, |needed, number| {
            let could_raise = i64::from(number.exponent) < -i64::from(needed);
            if could_raise { number.decimals().max(needed) } else { needed }
        });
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
