//! Messages that keep their advice apart from their text.

use std::fmt;

use crate::{Advice, ReadOption};

/// An error or a warning, which can tell a caller what it advises.
///
/// ```
/// use hushpath_formats::{Explain, ReadOption, ReadOptions};
///
/// let error = ReadOptions::new().read("a.csv", &b"from,to,km\n1,2,-5\n"[..]).unwrap_err();
/// assert!(error.message().advice().any(|advice| advice.option == ReadOption::SkipNegative));
/// let on_a_form = error.message().spelled(|advice| format!("the box {:?}", advice.option));
/// assert!(on_a_form.contains("or use the box SkipNegative if"));
/// ```
pub trait Explain {
    /// What it displays as.
    fn message(&self) -> Message;
}

/// Text that may name options. It displays them as methods of [`ReadOptions`](crate::ReadOptions).
#[derive(Clone, Debug)]
pub struct Message(pub(crate) Vec<Part>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Part {
    Text(String),
    Advice(Advice),
    Semicolon,
}

/// Joins format strings, options, semicolons, and a file's texts, which it puts in quotes.
macro_rules! message {
    (@part ;) => { $crate::message::Part::Semicolon };
    (@part $text:literal) => { $crate::message::Part::Text(format!($text)) };
    (@part $other:expr) => { $crate::message::Part::from($other) };
    ($($part:tt)*) => { $crate::Message(vec![$(message!(@part $part)),*]) };
}
pub(crate) use message;

impl Message {
    /// The options that it names, in their order.
    pub fn advice(&self) -> impl Iterator<Item = Advice> {
        self.0.iter().filter_map(Part::advice)
    }

    /// The text, with each option in the caller's own terms.
    pub fn spelled(&self, mut spell: impl FnMut(Advice) -> String) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Advice(advice) => spell(*advice),
            Part::Semicolon => "; ".to_owned(),
        };
        self.0.iter().map(text).collect()
    }

    /// The first clause and the later ones that name no option, for a user who can set none.
    pub fn without_advice(&self) -> Message {
        let mut clauses = self.0.chunk_by(|_, next| *next != Part::Semicolon);
        let first = clauses.next();
        let others = clauses.filter(|clause| clause.iter().all(|part| part.advice().is_none()));
        Message(first.into_iter().chain(others).flatten().cloned().collect())
    }

    pub(crate) fn then(self, sequel: Message) -> Message {
        Message([self.0, sequel.0].concat())
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(|advice| advice.to_string()))
    }
}

impl Part {
    fn advice(&self) -> Option<Advice> {
        if let Part::Advice(advice) = self { Some(*advice) } else { None }
    }
}

impl From<Advice> for Part {
    fn from(advice: Advice) -> Part {
        Part::Advice(advice)
    }
}

impl From<ReadOption> for Part {
    fn from(option: ReadOption) -> Part {
        Part::Advice(Advice { option, argument: None })
    }
}

impl From<&String> for Part {
    fn from(text: &String) -> Part {
        Part::Text(quoted(text))
    }
}

impl From<&Vec<String>> for Part {
    fn from(texts: &Vec<String>) -> Part {
        Part::Text(texts.iter().map(|text| quoted(text)).collect::<Vec<_>>().join(", "))
    }
}

/// A file's text in a message: short, and without the characters that steer a terminal.
fn quoted(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown = String::from('`');
    for character in characters.by_ref().take(100) {
        match character {
            '\t' => shown.push(' '),
            _ if character.is_control() => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown + if characters.next().is_some() { "...`" } else { "`" }
}
