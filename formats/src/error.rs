//! Why an input is refused.

use std::fmt;

use crate::Cause;
use crate::message::{Explain, Message, message};

/// A refused input. It displays the file, the line, the cause and the way out.
#[derive(Debug)]
pub struct ReadError {
    /// `None` for arcs that came from memory, which are counted in place of lines.
    file: Option<String>,
    fault: Fault,
}

impl ReadError {
    pub(crate) fn new(file: Option<&str>, fault: Fault) -> Self {
        Self { file: file.map(str::to_owned), fault }
    }

    /// The line at fault, from 1; for arcs from an iterator, the position of the arc.
    pub fn line(&self) -> Option<u64> {
        self.fault.0.line
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.fault.0.cause
    }
}

impl Explain for ReadError {
    fn message(&self) -> Message {
        let place = match (&self.file, self.line()) {
            (Some(file), Some(line)) => message!("{file}, line {line}: "),
            (Some(file), None) => message!("{file}: "),
            (None, Some(position)) => message!("arc {position}: "),
            (None, None) => message!(),
        };
        place.then(self.cause().message())
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for ReadError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause().source()
    }
}

/// A cause with its line, boxed to keep the readers' results small.
#[derive(Debug)]
pub(crate) struct Fault(Box<Located>);

#[derive(Debug)]
struct Located {
    line: Option<u64>,
    cause: Cause,
}

impl Cause {
    #[cold]
    pub(crate) fn at(self, line: u64) -> Fault {
        Fault(Box::new(Located { line: Some(line), cause: self }))
    }
}

impl From<Cause> for Fault {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(Box::new(Located { line: None, cause }))
    }
}

/// Blames a line for a result's error.
pub(crate) trait AtLine<T> {
    fn at(self, line: u64) -> Result<T, Fault>;
}

impl<T, E: Into<Cause>> AtLine<T> for Result<T, E> {
    #[inline]
    fn at(self, line: u64) -> Result<T, Fault> {
        self.map_err(|error| error.into().at(line))
    }
}
