//! Splits GML into words, strings and brackets.

use quick_xml::escape::unescape;

use crate::error::Fault;
use crate::input::{Text, trim};
use crate::read::syntax::malformed;
use crate::{Format, limits};

pub(super) enum Token {
    /// A key or a number.
    Word(String),
    Quoted(String),
    Open,
    Close,
}

pub(super) struct Tokens<'t, 'a> {
    text: &'t mut Text<'a>,
    current: String,
    /// Where the unread part of `current` begins.
    position: usize,
    pub line: u64,
}

impl<'t, 'a> Tokens<'t, 'a> {
    pub fn new(text: &'t mut Text<'a>) -> Self {
        Self { text, current: String::new(), position: 0, line: 0 }
    }

    pub fn next(&mut self) -> Result<Option<Token>, Fault> {
        loop {
            let rest = self.current[self.position..].trim_start();
            self.position = self.current.len() - rest.len();
            let (token, length) = match rest.chars().next() {
                None | Some('#') => {
                    if self.next_line()? {
                        continue;
                    }
                    return Ok(None);
                }
                Some('"') => return self.quoted().map(Some),
                Some('[') => (Token::Open, 1),
                Some(']') => (Token::Close, 1),
                Some(_) => {
                    let ends_word = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
                    let length = rest.find(ends_word).unwrap_or(rest.len());
                    (Token::Word(rest[..length].to_owned()), length)
                }
            };
            self.position += length;
            return Ok(Some(token));
        }
    }

    /// The fault of finding something other than what was `expected` on the current line.
    pub fn unexpected(&self, expected: &'static str) -> Fault {
        malformed(Format::Gml, expected, (self.line, &self.current))
    }

    fn next_line(&mut self) -> Result<bool, Fault> {
        let Some((line, content)) = self.text.next_line()? else { return Ok(false) };
        self.current.clear();
        self.current.push_str(content);
        self.position = 0;
        self.line = line;
        Ok(true)
    }

    /// A string may span lines, and has no way to hold a quote but as an entity.
    fn quoted(&mut self) -> Result<Token, Fault> {
        let first_line = self.line;
        let mut value = String::new();
        self.position += 1;
        loop {
            let rest = &self.current[self.position..];
            if let Some((inside, _)) = rest.split_once('"') {
                value.push_str(inside);
                self.position += inside.len() + 1;
                return Ok(Token::Quoted(resolve_entities(trim(&value))));
            }
            value.push_str(rest);
            value.push('\n');
            if limits::LINE.check(value.len() as u64).is_err() || !self.next_line()? {
                return Err(malformed(Format::Gml, "a closing quote", (first_line, &value)));
            }
        }
    }
}

/// Leaves a bare `&` as it is, since many writers do not escape it.
fn resolve_entities(text: &str) -> String {
    let mut resolved = String::with_capacity(text.len());
    let mut pieces = text.split('&');
    resolved.extend(pieces.next());
    for piece in pieces {
        let entity = piece.split_once(';').and_then(|(name, after)| {
            Some(unescape(&format!("&{name};")).ok()?.into_owned() + after)
        });
        resolved.push_str(&entity.unwrap_or_else(|| format!("&{piece}")));
    }
    resolved
}
