//! Text files as people's editors save them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::FileFault;

/// The text of a file in UTF-8 or UTF-16, with or without a byte-order mark.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, FileFault> {
    // These files start with an ASCII character, which is half zero in UTF-16.
    let unmarked = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked, 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if !malformed && !text.contains('\0') {
        return Ok(text.into_owned());
    }
    let offset = text.find([char::REPLACEMENT_CHARACTER, '\0']).unwrap_or(0);
    Err(FileFault::Setting {
        line: line_at(&text, offset).0,
        cause: format!("the text is not valid {}; save the file as UTF-8", encoding.name()),
    })
}

/// The number, from 1, and the content of the line that holds the byte at `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> (usize, &str) {
    let index = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    (index + 1, text.split('\n').nth(index).unwrap_or_default())
}

/// Names the first character of `line` that passes for a plain one, and says what to type.
pub(crate) fn lookalike(line: &str) -> Option<String> {
    line.trim_end_matches('\r').chars().zip(1..).find_map(|(character, column): (_, usize)| {
        let (name, way_out) = match character {
            '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "type a plain space"),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
                ("an invisible character", "delete it")
            }
            '\u{2018}'..='\u{201f}' => ("a curly quote", "type a straight one"),
            '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a long dash", "type a hyphen"),
            '\r' => ("a carriage return without a line feed", "save the file with LF or CRLF"),
            _ if character.is_whitespace() && !character.is_ascii() => {
                ("an unusual space", "type a plain space")
            }
            _ => return None,
        };
        Some(format!("column {column} holds {name} (U+{:04X}), so {way_out}", u32::from(character)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf_16_is_read_in_both_orders_with_or_without_a_mark() {
        let text = "version = 1\n# Zürich\n";
        for mark in ["", "\u{feff}"] {
            let marked = format!("{mark}{text}");
            assert_eq!(decode(marked.as_bytes()).unwrap(), text);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<_> = marked.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn another_encoding_is_named_with_its_line() {
        let fault = decode(b"version = 1\n# Z\xfcrich\n").unwrap_err();
        assert_eq!(
            fault.to_string(),
            "line 2: the text is not valid UTF-8; save the file as UTF-8"
        );
    }
}
