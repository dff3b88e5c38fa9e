//! Exact decimal numbers, and their fixed-point form.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// A non-negative decimal number, parsed without floating point.
///
/// It keeps 19 significant digits, and remembers whether more followed.
///
/// ```
/// let length: hushpath_formats::Decimal = "1.2545e+01".parse()?;
/// assert_eq!(length.decimals(), 3);
/// assert_eq!(length.to_units(2), Some(1255));
/// # Ok::<(), hushpath_formats::DecimalError>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Decimal {
    pub(crate) digits: u64,
    pub(crate) exponent: i16,
    /// Whether a digit other than 0 followed those kept.
    pub(crate) cut: bool,
}

/// Why a text is no [`Decimal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimalError {
    /// It is a number below zero.
    #[error("it is negative; give zero or more")]
    Negative,
    /// It is no number.
    #[error("expected a number such as 12, 0.5 or 1e6")]
    Malformed,
}

/// A count of units of 10^-decimals. It displays exactly, without trailing zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixed {
    units: u64,
    decimals: u32,
}

/// Far beyond any float, and far enough inside `i16` to shift by a few places.
const EXPONENT_BOUND: i64 = 30_000;

impl Decimal {
    /// The fewest decimals that hold the digits kept.
    pub fn decimals(self) -> u32 {
        let mut digits = self.digits;
        let mut exponent = self.exponent;
        while exponent < 0 && digits.is_multiple_of(10) && !self.cut {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        exponent.min(0).unsigned_abs().into()
    }

    /// The nearest count of units of 10^-`decimals`, halves rounded up, or `None` if it is too
    /// large for a `u64`.
    #[inline]
    pub fn to_units(self, decimals: u32) -> Option<u64> {
        self.round(decimals).map(|(units, _)| units)
    }

    /// The most units of 10^-`decimals` that do not exceed this number, and that fit 64 bits.
    pub fn units_within(self, decimals: u32) -> u64 {
        let Some(digits) = self.to_units(decimals) else { return u64::MAX };
        let rounded = Decimal { digits, exponent: -(decimals as i16), cut: false };
        digits - u64::from(rounded > self)
    }

    /// The nearest count of units, and how far from it the number lies.
    #[inline]
    pub(crate) fn round(self, decimals: u32) -> Option<(u64, Self)> {
        let shift = i64::from(self.exponent) + i64::from(decimals);
        let unit = POWERS.get(shift.unsigned_abs().min(99) as usize).copied();
        if self.digits == 0 {
            return Some((0, Self::default()));
        }
        if shift >= 0 {
            let units = self.digits.checked_mul(unit?).filter(|_| !self.cut)?;
            return Some((units, Self::default()));
        }
        let Some(unit) = unit else { return Some((0, self)) };
        let units = self.digits / unit;
        let rest = self.digits % unit;
        let error = rest.min(unit - rest).max(self.cut.into());
        Some((units + u64::from(rest >= unit / 2), Self { digits: error, cut: false, ..self }))
    }

    /// The power of ten of the leading digit; `None` for zero.
    #[inline]
    pub(crate) fn magnitude(self) -> Option<i32> {
        Some(self.digits.checked_ilog10()? as i32 + i32::from(self.exponent))
    }

    /// Parses a number whose fraction follows `mark`.
    #[inline]
    pub(crate) fn parse(text: &str, mark: u8) -> Result<Self, DecimalError> {
        Self::parse_short(text.as_bytes(), mark).map_or_else(|| Self::parse_any(text, mark), Ok)
    }

    /// The fast path, for a few digits round a mark.
    #[inline]
    fn parse_short(text: &[u8], mark: u8) -> Option<Self> {
        if !(2..=SAFE_DIGITS).contains(&text.len()) {
            return None;
        }
        let mut digits = 0;
        let mut marked_at = None;
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
                _ if byte == mark && marked_at.is_none() => marked_at = Some(at),
                _ => return None,
            }
        }
        let exponent = marked_at? as i16 + 1 - text.len() as i16;
        (digits != 0).then_some(Self { digits, exponent, cut: false })
    }

    fn parse_any(text: &str, mark: u8) -> Result<Self, DecimalError> {
        let (negative, text) = split_sign(text);
        let mut digits = 0u64;
        let mut exponent = 0i64;
        let mut cut = false;
        let mut in_fraction = false;
        let mut any_digit = false;
        let mut full = false;
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => {
                    any_digit = true;
                    let digit = u64::from(byte - b'0');
                    match digits.checked_mul(10).and_then(|tens| tens.checked_add(digit)) {
                        Some(longer) if !full => digits = longer,
                        _ => {
                            // No more digits fit, so the rest only scale those that did.
                            full = true;
                            cut |= digit != 0;
                            exponent += 1;
                        }
                    }
                    exponent -= i64::from(in_fraction);
                }
                _ if byte == mark && !in_fraction => in_fraction = true,
                // Fortran, which wrote many matrices, marks a double's exponent with D.
                b'e' | b'E' | b'D' => {
                    exponent += parse_exponent(&text[at + 1..])?;
                    break;
                }
                _ => return Err(DecimalError::Malformed),
            }
        }
        match (any_digit, digits) {
            (false, _) => Err(DecimalError::Malformed),
            (_, 0) => Ok(Self::default()),
            _ if negative => Err(DecimalError::Negative),
            _ => {
                let exponent = exponent.clamp(-EXPONENT_BOUND, EXPONENT_BOUND) as i16;
                Ok(Self { digits, exponent, cut })
            }
        }
    }
}

const POWERS: [u64; 20] = {
    let mut powers = [1; 20];
    let mut at = 1;
    while at < 20 {
        powers[at] = powers[at - 1] * 10;
        at += 1;
    }
    powers
};

/// Whether there is a minus sign, and the text after any sign.
#[inline]
pub(crate) fn split_sign(text: &str) -> (bool, &str) {
    match text.as_bytes().first() {
        Some(b'-') => (true, &text[1..]),
        Some(b'+') => (false, &text[1..]),
        Some(0x80..) => text.strip_prefix('\u{2212}').map_or((false, text), |rest| (true, rest)),
        _ => (false, text),
    }
}

/// A run of digits as a number, which saturates.
#[inline]
pub(crate) fn parse_count(text: &str) -> Option<u64> {
    match text.len() {
        0 => None,
        1..=SAFE_DIGITS => text.bytes().try_fold(0, |number, byte| {
            let digit = byte.wrapping_sub(b'0');
            (digit < 10).then(|| number * 10 + u64::from(digit))
        }),
        _ => {
            text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().unwrap_or(u64::MAX))
        }
    }
}

/// This many digits always fit in a `u64`.
const SAFE_DIGITS: usize = 19;

fn parse_exponent(text: &str) -> Result<i64, DecimalError> {
    let (negative, text) = split_sign(text);
    let size = parse_count(text).ok_or(DecimalError::Malformed)?.min(1 << 40) as i64;
    Ok(if negative { -size } else { size })
}

impl FromStr for Decimal {
    type Err = DecimalError;

    fn from_str(text: &str) -> Result<Self, DecimalError> {
        Self::parse(text.trim(), b'.')
    }
}

impl From<u64> for Decimal {
    fn from(digits: u64) -> Self {
        Self { digits, exponent: 0, cut: false }
    }
}

impl Ord for Decimal {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.exponent == other.exponent {
            return (self.digits, self.cut).cmp(&(other.digits, other.cut));
        }
        let aligned = |number: &Self| {
            let padding = 19 - number.digits.checked_ilog10().unwrap_or(0);
            (u128::from(number.digits) * u128::from(POWERS[padding as usize]), number.cut)
        };
        self.magnitude().cmp(&other.magnitude()).then_with(|| aligned(self).cmp(&aligned(other)))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = usize::from(self.exponent.unsigned_abs());
        match self.magnitude() {
            None => f.write_str("0"),
            Some(-9..=20) if self.exponent < 0 => Fixed::new(self.digits, places as u32).fmt(f),
            Some(-9..=20) => write!(f, "{}{:0<places$}", self.digits, ""),
            Some(power) => write!(f, "{}e{power}", Fixed::new(self.digits, self.digits.ilog10())),
        }
    }
}

impl Fixed {
    /// The number `units` x 10^-`decimals`.
    pub fn new(units: u64, decimals: u32) -> Self {
        Self { units, decimals }
    }

    /// As a float, for formats such as GeoJSON that have no exact numbers.
    pub fn to_f64(self) -> f64 {
        self.units as f64 / 10f64.powi(self.decimals as i32)
    }

    pub(crate) fn write_to(self, out: &mut impl fmt::Write) -> fmt::Result {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.units);
        let decimals = self.decimals as usize;
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
        out.write_str(if whole.is_empty() { "0" } else { whole })?;
        let significant = fraction.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(());
        }
        out.write_char('.')?;
        for _ in fraction.len()..decimals {
            out.write_char('0')?;
        }
        out.write_str(significant)
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_to(f)
    }
}
