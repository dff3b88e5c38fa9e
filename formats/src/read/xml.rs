//! XML as a stream of tags and text, with line numbers and a bound on memory.

use std::io::{self, BufRead, Read};

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::{Cause, limits};

const DEPTH: limits::Limit = limits::Limit { what: "levels of XML", most: 256 };

pub(super) struct Xml<'t, 'a> {
    reader: Reader<ParserFeed<'t, 'a>>,
    buffer: Vec<u8>,
    depth: u64,
}

/// An opening tag.
pub(super) struct Tag {
    start: BytesStart<'static>,
    /// Only where the file's own has capitals.
    lowercase_name: Option<String>,
    pub line: u64,
}

impl<'t, 'a> Xml<'t, 'a> {
    pub fn new(text: &'t mut Text<'a>) -> Self {
        let mut reader =
            Reader::from_reader(ParserFeed { text, line: 1, event_bytes: 0, fault: None });
        reader.config_mut().expand_empty_elements = true;
        Self { reader, buffer: Vec::new(), depth: 0 }
    }

    /// The next child of the current element, which becomes current; `None` once that has ended.
    pub fn child(&mut self) -> Result<Option<Tag>, Fault> {
        self.advance(None)
    }

    /// Reads to the end of the current element, and gives its text.
    pub fn text(&mut self) -> Result<String, Fault> {
        let mut text = String::new();
        let depth = self.depth;
        while self.depth >= depth {
            self.advance(Some(&mut text))?;
        }
        Ok(trim(&text).to_owned())
    }

    /// Reads to the end of the current element.
    pub fn skip(&mut self) -> Result<(), Fault> {
        while self.child()?.is_some() {
            self.skip()?;
        }
        Ok(())
    }

    fn advance(&mut self, mut text: Option<&mut String>) -> Result<Option<Tag>, Fault> {
        loop {
            self.buffer.clear();
            self.reader.get_mut().event_bytes = 0;
            let line = self.reader.get_ref().line;
            let event = self.reader.read_event_into(&mut self.buffer);
            let event = event.map_err(|error| {
                self.reader.get_mut().fault.take().unwrap_or_else(|| broken(error, line))
            })?;
            match (event, text.as_deref_mut()) {
                (Event::Start(start), _) => {
                    self.depth += 1;
                    DEPTH.check(self.depth).at(line)?;
                    return Ok(Some(Tag::new(start.into_owned(), line)));
                }
                (Event::Eof, _) if self.depth > 0 => {
                    return Err(broken("it is cut short inside an element", line));
                }
                (Event::End(_) | Event::Eof, _) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(None);
                }
                (Event::Text(piece), Some(text)) => text.push_str(&piece),
                (Event::CData(piece), Some(text)) => text.push_str(&piece),
                (Event::GeneralRef(name), Some(text)) => match name.resolve_char_ref() {
                    Ok(Some(character)) => text.push(character),
                    _ => text.push_str(
                        resolve_xml_entity(&name)
                            .ok_or_else(|| broken("an entity is unknown", line))?,
                    ),
                },
                _ => {}
            }
            limits::LINE.check(text.as_ref().map_or(0, |text| text.len() as u64)).at(line)?;
        }
    }
}

impl Tag {
    fn new(start: BytesStart<'static>, line: u64) -> Self {
        let name = start.local_name().into_inner();
        let has_capitals = name.bytes().any(|byte| byte.is_ascii_uppercase());
        let lowercase_name = has_capitals.then(|| name.to_ascii_lowercase());
        Self { start, lowercase_name, line }
    }

    /// The name in lower case, without its namespace.
    pub fn name(&self) -> &str {
        self.lowercase_name.as_deref().unwrap_or(self.start.local_name().into_inner())
    }

    /// The attribute of this name, or else the first that has it in another letter case.
    pub fn attribute(&self, name: &str) -> Result<Option<String>, Fault> {
        let exact = self.start.try_get_attribute(name).map_err(|error| broken(error, self.line))?;
        let found = exact.or_else(|| {
            let mut attributes = self.start.attributes();
            let mut valid = attributes.with_checks(false).map_while(Result::ok);
            valid.find(|other| other.key.into_inner().eq_ignore_ascii_case(name))
        });
        let value = found.map(|found| found.normalized_value(XmlVersion::Implicit1_0)).transpose();
        Ok(value.map_err(|error| broken(error, self.line))?.map(|value| trim(&value).to_owned()))
    }

    pub fn required(&self, name: &str) -> Result<String, Fault> {
        self.attribute(name)?
            .ok_or_else(|| broken(format_args!("<{}> has no {name}", self.name()), self.line))
    }
}

fn broken(detail: impl ToString, line: u64) -> Fault {
    Cause::BrokenXml { detail: detail.to_string() }.at(line)
}

/// Feeds the parser, which would buffer an event of any size.
struct ParserFeed<'t, 'a> {
    text: &'t mut Text<'a>,
    line: u64,
    event_bytes: u64,
    /// Kept here because the parser only passes on an `io::Error`.
    fault: Option<Fault>,
}

impl BufRead for ParserFeed<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let within_limit = limits::LINE.check(self.event_bytes).at(self.line);
        within_limit.and_then(|()| self.text.unread()).map_err(|fault| {
            self.fault = Some(fault);
            io::ErrorKind::InvalidData.into()
        })
    }

    fn consume(&mut self, count: usize) {
        self.line = self.text.consume(count);
        self.event_bytes += count as u64;
    }
}

impl Read for ParserFeed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
