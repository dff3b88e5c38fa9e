//! How a file writes its numbers: the decimal mark, groups of thousands and infinity.

use crate::decimal::{parse_count, split_sign};
use crate::{Cause, Decimal, DecimalError, DecimalMark};

#[derive(Clone, Copy)]
pub(crate) enum Weight {
    Exact(Decimal),
    /// Like `1,234`: the digits, and the mark whose meaning the whole file decides.
    Doubtful(u64, DecimalMark),
    Closed,
    Unseen,
}

pub(crate) struct Notation {
    /// As declared, or as proved by a weight such as `1,5`.
    mark: Option<DecimalMark>,
    declared: bool,
    /// Whether `1.234` needs proof, as it does in a file from a country of decimal commas.
    pub distrust_point: bool,
}

impl Notation {
    pub(super) fn new(mark: Option<DecimalMark>) -> Self {
        Self { mark, declared: mark.is_some(), distrust_point: false }
    }

    #[inline]
    pub(super) fn read(&mut self, text: &str) -> Result<Weight, Cause> {
        match parse_count(text) {
            Some(whole) if whole < u64::MAX => Ok(Weight::Exact(whole.into())),
            _ => self.read_marked(text),
        }
    }

    fn read_marked(&mut self, text: &str) -> Result<Weight, Cause> {
        if let Some(weight) = doubtful(text).filter(|_| !self.declared) {
            return Ok(weight);
        }
        if let Some(Ok(number)) = self.mark.map(|mark| parse(text, mark)) {
            return Ok(Weight::Exact(number));
        }
        let value = || text.to_owned();
        let (number, mark) =
            match (parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma)) {
                (Ok(number), Ok(same)) if number == same => return Ok(Weight::Exact(number)),
                (Ok(_), Ok(_)) => return Err(Cause::AmbiguousMark { value: value() }),
                (Ok(number), _) => (number, DecimalMark::Point),
                (_, Ok(number)) => (number, DecimalMark::Comma),
                _ if text.is_empty() => return Err(Cause::EmptyWeight),
                _ if is_negative(text) => return Err(Cause::NegativeWeight { value: value() }),
                _ if is_infinite(text) => return Ok(Weight::Closed),
                _ => return Err(Cause::NotANumber { value: value() }),
            };
        match self.mark.replace(mark) {
            Some(mark) => Err(Cause::MixedMarks { value: value(), mark }),
            None => Ok(Weight::Exact(number)),
        }
    }

    /// Whether `mark` is the decimal one, once every weight has been read.
    pub(super) fn is_decimal(&self, mark: DecimalMark) -> Option<bool> {
        let usual = mark == DecimalMark::Point && !self.distrust_point;
        self.mark.map(|proved| proved == mark).or(usual.then_some(true))
    }
}

/// Whether a cell could be a weight, in any notation.
pub(crate) fn is_number(text: &str) -> bool {
    let marks = [DecimalMark::Point, DecimalMark::Comma];
    is_infinite(text) || marks.iter().any(|&mark| parse(text, mark) != Err(DecimalError::Malformed))
}

#[inline]
pub(crate) fn is_negative(text: &str) -> bool {
    let (minus, size) = split_sign(text);
    minus
        && is_number(text)
        && (is_infinite(text) || parse(&size.replace(',', "."), DecimalMark::Point) != Ok(0.into()))
}

/// Whether a cell is empty, or has what a common tool writes for no value.
pub(super) fn is_missing(text: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "None", "null", "missing", "\\N"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word))
}

pub(crate) fn is_infinite(text: &str) -> bool {
    let (_, size) = split_sign(text);
    ["inf", "infinity", "∞"].iter().any(|word| size.eq_ignore_ascii_case(word))
}

/// A number's rough size, whichever its decimal mark.
pub(crate) fn magnitude(text: &str) -> Option<i32> {
    parse(text, DecimalMark::Point).or_else(|_| parse(text, DecimalMark::Comma)).ok()?.magnitude()
}

pub(crate) fn is_zero(text: &str) -> bool {
    let marks = [DecimalMark::Point, DecimalMark::Comma];
    text == "0" || marks.iter().any(|&mark| parse(text, mark) == Ok(0.into()))
}

fn doubtful(text: &str) -> Option<Weight> {
    let text = text.strip_prefix('+').unwrap_or(text);
    let at =
        text.len().checked_sub(4).filter(|at| (1..=3).contains(at) && !text.starts_with('0'))?;
    let mark = match text.as_bytes()[at] {
        b'.' => DecimalMark::Point,
        b',' => DecimalMark::Comma,
        _ => return None,
    };
    Some(Weight::Doubtful(parse_count(&text[..at])? * 1000 + parse_count(&text[at + 1..])?, mark))
}

#[inline]
fn parse(text: &str, mark: DecimalMark) -> Result<Decimal, DecimalError> {
    let (mark, other) = if mark == DecimalMark::Point { (b'.', ',') } else { (b',', '.') };
    match Decimal::parse(text, mark) {
        Err(DecimalError::Malformed) => parse_grouped(text, mark, other),
        plain => plain,
    }
}

/// Parses `1,234.5`, `1 234,5` or `1'234.5`.
#[cold]
fn parse_grouped(text: &str, mark: u8, other: char) -> Result<Decimal, DecimalError> {
    let separators = [other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
    let (whole, fraction) = text.split_at(text.find(char::from(mark)).unwrap_or(text.len()));
    let mut groups = split_sign(whole).1.split(separators);
    let leads =
        |group: &str| group.len() <= 3 && !group.starts_with('0') && parse_count(group).is_some();
    if groups.next().is_some_and(leads)
        && groups.all(|group| group.len() == 3 && parse_count(group).is_some())
    {
        return Decimal::parse(&(whole.replace(separators, "") + fraction), mark);
    }
    Err(DecimalError::Malformed)
}
