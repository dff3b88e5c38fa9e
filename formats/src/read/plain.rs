//! The fast path for the lines that large files are made of: two integer ids and a weight.
//!
//! It takes a line in one pass, and leaves any other line to the format's own reader.

use crate::collect::{Collector, Way};
use crate::error::{AtLine, Fault};
use crate::input::Text;

/// Adds arcs for as long as lines are `prefix`, tail, head and weight, and counts them.
#[inline]
pub(super) fn read(
    text: &mut Text,
    prefix: &str,
    separator: u8,
    collector: &mut Collector,
) -> Result<u64, Fault> {
    text.take_lines(|line, unread| {
        let Some((tail, head, weight, after)) = split(unread, prefix, separator) else {
            return Ok(None);
        };
        let mut vertex = |id| collector.vertices.add_integer(id).at(line);
        let ends = (vertex(tail)?, vertex(head)?);
        collector.connect(line, ends, Some(weight), Way::One)?;
        Ok(Some(unread.len() - after.len()))
    })
}

/// The first line's tail, head and weight, and the text after that line.
#[inline]
fn split<'a>(text: &'a str, prefix: &str, separator: u8) -> Option<(u64, u64, &'a str, &'a str)> {
    let (tail, rest) = id(text.strip_prefix(prefix)?.as_bytes(), separator)?;
    let (head, rest) = id(rest, separator)?;
    let length = rest.iter().take(64).position(|byte| !matches!(byte, b'0'..=b'9' | b'.'))?;
    let (weight, rest) = text[text.len() - rest.len()..].split_at(length);
    let after = rest.strip_prefix('\n').or_else(|| rest.strip_prefix("\r\n"))?;
    (length > 0).then_some((tail, head, weight, after))
}

/// An integer of up to 18 digits with no leading zero, and what follows its separator.
#[inline]
fn id(bytes: &[u8], separator: u8) -> Option<(u64, &[u8])> {
    if let Some(block) = bytes.first_chunk().filter(|block| block[0] != b'0')
        && let Some((number, length)) = short_number(*block)
    {
        return (bytes[length] == separator).then(|| (number, &bytes[length + 1..]));
    }
    let mut number = 0;
    for (at, &byte) in bytes.iter().take(19).enumerate() {
        if !byte.is_ascii_digit() {
            let is_plain = byte == separator && (at == 1 || (at > 1 && bytes[0] != b'0'));
            return is_plain.then(|| (number, &bytes[at + 1..]));
        }
        number = number * 10 + u64::from(byte - b'0');
    }
    None
}

/// The one to seven digits that start a block, and their count, with no loop over them.
#[inline]
fn short_number(block: [u8; 8]) -> Option<(u64, usize)> {
    let each = |byte| u64::from_le_bytes([byte; 8]);
    let values = u64::from_le_bytes(block) ^ each(b'0');
    // Adding 0x76 sets the top bit of a byte over 9. A carry spoils only the bytes after it.
    let others = (values.wrapping_add(each(0x76)) | values) & each(0x80);
    let length = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&length) {
        return None;
    }
    // With zeros in front, neighbours are joined into twos, fours and then the whole.
    let digits = values << (8 * (8 - length));
    let twos = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff, length))
}
