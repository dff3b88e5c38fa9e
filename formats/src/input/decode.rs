//! Finds an input's encoding and turns it into UTF-8.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Cause;

pub(super) enum Decoder {
    /// Marked or declared, so a stray byte is an error.
    Known(encoding_rs::Decoder),
    /// UTF-8, with Windows-1252 for the bytes that cannot be UTF-8.
    Unmarked { guessed: bool },
}

impl Decoder {
    pub fn new(start: &[u8], asked: Option<&'static Encoding>) -> Self {
        Encoding::for_bom(start)
            .map(|(marked, _)| marked)
            .or(asked)
            .or_else(|| bare_utf16(start))
            .or_else(|| declared_in_xml(start))
            .map_or(Self::Unmarked { guessed: false }, |known| Self::Known(known.new_decoder()))
    }

    /// Moves `bytes` to `text`, apart from a character that is not yet complete.
    pub fn decode(
        &mut self,
        bytes: &mut Vec<u8>,
        last: bool,
        text: &mut String,
    ) -> Result<(), Cause> {
        match self {
            Self::Known(decoder) => {
                // No encoding takes more than three bytes of UTF-8 for one of its own.
                text.reserve(3 * bytes.len() + 16);
                let (result, _) = decoder.decode_to_string_without_replacement(bytes, text, last);
                bytes.clear();
                if result != DecoderResult::InputEmpty {
                    return Err(Cause::WrongEncoding { encoding: decoder.encoding().name() });
                }
            }
            Self::Unmarked { guessed } => {
                let mut rest = &bytes[..];
                if let Ok(valid) = str::from_utf8(rest) {
                    text.push_str(valid);
                    rest = &[];
                }
                for chunk in rest.utf8_chunks() {
                    text.push_str(chunk.valid());
                    rest = &rest[chunk.valid().len()..];
                    if rest.len() > chunk.invalid().len() || (last && !rest.is_empty()) {
                        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                        rest = &rest[chunk.invalid().len()..];
                        *guessed = true;
                    }
                }
                bytes.drain(..bytes.len() - rest.len());
            }
        }
        Ok(())
    }
}

/// Digits and separators in UTF-16 put zeros in every other byte.
fn bare_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let start = &start[..start.len().min(1024)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |many: usize, few: usize| many > start.len() / 8 && few < many.div_ceil(8);
    let even = zeros(0);
    let odd = zeros(1);
    dominates(odd, even).then_some(UTF_16LE).or(dominates(even, odd).then_some(UTF_16BE))
}

fn declared_in_xml(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&start[..start.len().min(200)]);
    let (declaration, _) = start.strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // Editors change a file's encoding and leave its declaration, which was legible as ASCII.
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|&declared| declared != UTF_8 && declared.is_ascii_compatible())
}
