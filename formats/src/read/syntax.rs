//! What the syntaxes of several formats have in common.

use crate::collect::MISSING;
use crate::error::Fault;
use crate::{Cause, Format};

pub(super) fn malformed(
    format: Format,
    expected: &'static str,
    (line, found): (u64, &str),
) -> Fault {
    Cause::Malformed { format, expected, found: found.trim().to_owned() }.at(line)
}

/// Compares what a header on `line` declares with what the file held.
pub(super) fn check_count(
    what: &'static str,
    (line, declared): (u64, u64),
    found: u64,
) -> Result<(), Fault> {
    if declared != found {
        return Err(Cause::WrongCount { what, declared, found }.at(line));
    }
    Ok(())
}

/// Whether a line, without its leading spaces, is a comment in any of the usual styles.
#[inline]
pub(super) fn is_comment(line: &str) -> bool {
    matches!(line.as_bytes(), [b'#' | b'%', ..] | [b'/', b'/', ..])
}

/// The first words of a line, up to a comment; the rest of the array is empty.
#[inline]
pub(super) fn words<const N: usize>(line: &str) -> [&str; N] {
    fn gather<'a, const N: usize>(words: impl Iterator<Item = &'a str>) -> [&'a str; N] {
        let mut found = [""; N];
        for (slot, word) in found.iter_mut().zip(words.take_while(|word| !is_comment(word))) {
            *slot = word;
        }
        found
    }
    if line.is_ascii() {
        gather(line.split_ascii_whitespace())
    } else {
        gather(line.split_whitespace())
    }
}

/// The value of a `directed` column or attribute.
pub(super) fn truth(value: &str) -> Result<bool, Cause> {
    const TRUE: [&str; 7] = ["1", "true", "t", "yes", "y", "1.0", "directed"];
    const FALSE: [&str; 7] = ["0", "false", "f", "no", "n", "0.0", "undirected"];
    let is_among = |words: [&str; 7]| words.iter().any(|word| value.eq_ignore_ascii_case(word));
    if is_among(TRUE) {
        Ok(true)
    } else if is_among(FALSE) {
        Ok(false)
    } else {
        Err(Cause::UnknownDirection { value: value.to_owned() })
    }
}

/// Whether a line is a comment in a table, and not a row that starts with an error such as `#N/A`.
#[inline]
pub(super) fn is_remark(line: &str) -> bool {
    is_comment(line) && !MISSING.iter().any(|error| line.starts_with(error))
}
