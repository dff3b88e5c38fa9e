//! Ids that are whole numbers, in any spelling.

use crate::Decimal;
use crate::decimal::parse_count;

/// Spreadsheets turn to an exponent at twelve digits, and drop the rest of them.
const FIRST_ROUNDED_POWER: u64 = 11;
/// Above this, a float cannot tell neighbouring integers apart.
const LAST_EXACT_FLOAT: u64 = 1 << 53;

/// A whole number as C prints a float: R's `1e+05`, or NumPy's `1.000000000000000000e+00`.
pub(crate) struct Scientific {
    pub number: u64,
    /// Whether digits may have been lost in writing it.
    pub may_be_rounded: bool,
}

impl Scientific {
    /// Takes only the signed exponent of two digits, since `1e5` and `12e3` are often codes.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, power) = text.split_at_checked(text.len().checked_sub(4)?)?;
        let is_capital = power.starts_with("E+");
        let power = parse_count(power.strip_prefix("e+").or(power.strip_prefix("E+"))?)?;
        let (lead, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
        if !matches!(lead.as_bytes(), [b'0'..=b'9']) {
            return None;
        }
        let mark = if mantissa.contains(',') { b',' } else { b'.' };
        let value = Decimal::parse(text, mark).ok().filter(|value| value.decimals() == 0)?;
        let number = value.to_units(0).filter(|&number| number < u64::MAX)?;

        let omits_digits = (fraction.len() as u64) < power;
        let is_cut_short = omits_digits && power >= FIRST_ROUNDED_POWER;
        if is_cut_short && is_capital {
            return None;
        }
        // R takes an exponent only where that is shorter, and then it loses nothing.
        let is_shorter = (text.len() as u64) <= power;
        let may_be_rounded =
            is_cut_short || (omits_digits && !is_shorter) || number > LAST_EXACT_FLOAT;
        Some(Self { number, may_be_rounded })
    }
}

/// The number that prints as exactly this text.
#[inline]
pub(crate) fn plain_integer(text: &str) -> Option<u64> {
    parse_count(text)
        .filter(|&number| number < u64::MAX && (text.len() == 1 || !text.starts_with('0')))
}

/// The number that `7`, `7.0`, `7.000` or `7e+00` spells.
pub(crate) fn whole_number(text: &str) -> Option<u64> {
    match text.split_once('.') {
        Some((whole, zeros)) if parse_count(zeros) == Some(0) => plain_integer(whole),
        _ => plain_integer(text).or_else(|| Some(Scientific::parse(text)?.number)),
    }
}
