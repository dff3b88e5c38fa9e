//! Decoded text, line by line.

use std::io::Read;

use super::decode::Decoder;
use super::unpack::Unpacked;
use crate::error::{AtLine, Fault};
use crate::message::message;
use crate::{Cause, Encoding, ReadOption, limits};

/// A window on the input that holds little more than the current line.
pub(crate) struct Text<'a> {
    source: Unpacked<'a>,
    decoder: Decoder,
    undecoded: Vec<u8>,
    window: String,
    /// Where the unread part of `window` begins.
    position: usize,
    ended: bool,
    lines_read: u64,
    /// Whether the last byte consumed was a CR, which may be half of a CRLF.
    is_after_return: bool,
}

impl<'a> Text<'a> {
    pub fn open(source: Box<dyn Read + 'a>, encoding: Option<Encoding>) -> Result<Self, Fault> {
        let mut source = Unpacked::new(source, limits::UNPACKED)?;
        let mut undecoded = Vec::new();
        let ended = source.append_to(&mut undecoded)?;
        let decoder = Decoder::new(&undecoded, encoding.map(|encoding| encoding.0));
        let window = String::new();
        let mut text = Self {
            source,
            decoder,
            undecoded,
            window,
            position: 0,
            ended,
            lines_read: 0,
            is_after_return: false,
        };
        text.decode()?;
        // Room for several rows, even with long geometries, to tell the format from.
        while !text.ended && text.window.len() < 1 << 20 {
            text.extend()?;
        }
        if text.window.contains('\0') {
            let way_out = "give a text file, unpacked from any archive";
            let sequel = message! { ", or name its " (ReadOption::Encoding) };
            return Err(Cause::Unsupported { what: "binary data", way_out, sequel }.into());
        }
        Ok(text)
    }

    /// The first lines, unread, with their numbers.
    pub fn preview(&self) -> impl Iterator<Item = (u64, &str)> {
        let mut rest = &self.window[self.position..];
        let first = rest.len();
        let lines = std::iter::from_fn(move || {
            let (line, after) = match find_break(rest.as_bytes()) {
                Some((end, next)) => (&rest[..end], &rest[next..]),
                None if !rest.is_empty() && (self.ended || rest.len() == first) => (rest, ""),
                None => return None,
            };
            rest = after;
            Some(clean(line))
        });
        (self.lines_read + 1..).zip(lines)
    }

    /// The lines of the preview that are not blank, without their padding.
    pub fn filled_lines(&self) -> impl Iterator<Item = &str> {
        self.preview().map(|(_, content)| trim(content)).filter(|content| !content.is_empty())
    }

    /// Whether the preview reaches the end of the input.
    pub fn is_all_previewed(&self) -> bool {
        self.ended
    }

    /// The next line and its number. A line ends with LF, CRLF or CR.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>, Fault> {
        let mut searched = 0;
        let (end, next) = loop {
            let rest = &self.window.as_bytes()[self.position..];
            match find_break(&rest[searched..]) {
                // A break at the very end may be the first half of a CRLF.
                Some((end, next)) if searched + next < rest.len() || self.ended => {
                    break (searched + end, searched + next);
                }
                None if self.ended && rest.is_empty() => return Ok(None),
                None if self.ended => break (rest.len(), rest.len()),
                _ => searched = rest.len().saturating_sub(2),
            }
            limits::LINE.check(searched as u64).at(self.lines_read + 1)?;
            self.extend()?;
        };
        self.lines_read += 1;
        limits::LINE.check(end as u64).at(self.lines_read)?;
        let line = &self.window[self.position..self.position + end];
        self.position += next;
        Ok(Some((self.lines_read, clean(line))))
    }

    /// Offers `take` each line's number and the text from its start, for as long as `take` gives back
    /// the length of that line with its end. Counts the lines taken.
    #[inline]
    pub fn take_lines(
        &mut self,
        mut take: impl FnMut(u64, &str) -> Result<Option<usize>, Fault>,
    ) -> Result<u64, Fault> {
        let first = self.lines_read;
        while let Some(length) = take(self.lines_read + 1, &self.window[self.position..])? {
            self.position += length;
            self.lines_read += 1;
        }
        Ok(self.lines_read - first)
    }

    /// Some unread bytes, for a parser that has no use for lines. Empty at the end.
    pub fn unread(&mut self) -> Result<&[u8], Fault> {
        while self.position == self.window.len() && !self.ended {
            self.extend()?;
        }
        Ok(&self.window.as_bytes()[self.position..])
    }

    /// Passes over bytes from [`unread`](Self::unread), and gives the number of the line reached.
    pub fn consume(&mut self, count: usize) -> u64 {
        let passed = &self.window.as_bytes()[self.position..self.position + count];
        for &byte in passed {
            self.lines_read += u64::from(byte == b'\r' || (byte == b'\n' && !self.is_after_return));
            self.is_after_return = byte == b'\r';
        }
        self.position += count;
        self.lines_read + 1
    }

    /// Whether some bytes were not UTF-8 and were taken for Windows-1252.
    pub fn guessed_encoding(&self) -> bool {
        matches!(self.decoder, Decoder::Unmarked { guessed: true })
    }

    fn extend(&mut self) -> Result<(), Fault> {
        self.window.drain(..std::mem::take(&mut self.position));
        self.ended = self.source.append_to(&mut self.undecoded)?;
        self.decode()
    }

    fn decode(&mut self) -> Result<(), Fault> {
        let decoded = self.decoder.decode(&mut self.undecoded, self.ended, &mut self.window);
        decoded.map_err(|cause| {
            cause.at(self.lines_read + 1 + self.window.matches('\n').count() as u64)
        })
    }
}

/// Where the first line ends, and where the next begins.
#[inline]
fn find_break(bytes: &[u8]) -> Option<(usize, usize)> {
    let end = memchr::memchr2(b'\n', b'\r', bytes)?;
    Some((end, end + 1 + usize::from(bytes[end..].starts_with(b"\r\n"))))
}

/// Joined files have byte-order marks inside, and DOS ends a file with Ctrl-Z.
#[inline]
fn clean(line: &str) -> &str {
    match line.as_bytes().first() {
        Some(0xef | 0x1a) => line.trim_start_matches(['\u{feff}', '\x1a']),
        _ => line,
    }
}

/// Without the spaces at either end, visible or not.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')),
    }
}
