//! A request's parameters. Each is taken by the code that honours it, and any left over is refused.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::fault::{Code, Fault};

#[derive(Default)]
pub(super) struct Parameters(BTreeMap<String, String>);

impl Parameters {
    pub fn from_query(query: &str) -> Result<Parameters, Fault> {
        let mut parameters = Parameters::default();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) =
                pair.split_once('=').ok_or_else(|| malformed(pair, "NAME=VALUE"))?;
            parameters.set(name, value)?;
        }
        Ok(parameters)
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Fault> {
        match self.0.insert(name.to_owned(), value.to_owned()) {
            Some(earlier) if earlier != value => Err(malformed(name, "one value")),
            _ => Ok(()),
        }
    }

    /// An empty value is as good as none, since clients send it for a list of defaults.
    pub fn take(&mut self, name: &str) -> Option<String> {
        self.0.remove(name).filter(|value| !value.is_empty())
    }

    /// As [`take`](Self::take), but it stays for the code that honours it.
    pub fn peek(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// One of `choices`, of which the first is the default.
    pub fn choice(&mut self, name: &str, choices: &[&'static str]) -> Result<&'static str, Fault> {
        let Some(value) = self.take(name) else { return Ok(choices[0]) };
        let chosen = choices.iter().find(|choice| choice.eq_ignore_ascii_case(&value));
        chosen.copied().ok_or_else(|| malformed(name, &choices.join(" or ")))
    }

    pub fn is_on(&mut self, name: &str) -> Result<bool, Fault> {
        Ok(self.choice(name, &["false", "true"])? == "true")
    }

    pub fn number<T: FromStr>(&mut self, name: &str) -> Result<Option<T>, Fault> {
        self.take(name)
            .map(|value| value.parse().map_err(|_| malformed(name, "a number")))
            .transpose()
    }

    pub fn positive(&mut self, name: &str) -> Result<Option<f64>, Fault> {
        match self.number::<f64>(name)? {
            Some(number) if !(number > 0.0 && number.is_finite()) => {
                Err(Code::InvalidOptions.because(format!("{name} must be above 0")))
            }
            number => Ok(number),
        }
    }

    /// Those of `choices` that a list with commas names. `true` is `when_on`, and `false` is none.
    pub fn set_of(
        &mut self,
        name: &str,
        choices: &[&'static str],
        when_on: &[&'static str],
    ) -> Result<Vec<&'static str>, Fault> {
        let find = |item: &str| {
            let found = choices.iter().find(|&&choice| choice == item);
            found
                .copied()
                .ok_or_else(|| malformed(name, &format!("some of {}", choices.join(", "))))
        };
        match self.take(name).as_deref() {
            None | Some("false") => Ok(Vec::new()),
            Some("true") => Ok(when_on.to_vec()),
            Some(list) => list.split(',').map(find).collect(),
        }
    }

    /// One element for each of `count` coordinates. An empty one means the default.
    pub fn for_each_coordinate(&mut self, name: &str, count: usize) -> Result<Vec<String>, Fault> {
        let Some(list) = self.take(name) else { return Ok(vec![String::new(); count]) };
        let elements: Vec<_> = list.split(';').map(str::to_owned).collect();
        if elements.len() != count {
            let found = elements.len();
            return Err(Code::InvalidOptions
                .because(format!("{name} has {found} elements for {count} coordinates")));
        }
        Ok(elements)
    }

    /// Positions among `count` coordinates, all of them by default.
    pub fn positions(&mut self, name: &str, count: usize) -> Result<Vec<usize>, Fault> {
        let Some(list) = self.take(name).filter(|list| list != "all") else {
            return Ok((0..count).collect());
        };
        let position = |item: &str| match item.parse() {
            Ok(position) if position < count => Ok(position),
            Ok(position) => Err(Code::InvalidOptions.because(format!(
                "{name} has index {position}, and there are {count} coordinates"
            ))),
            Err(_) => Err(malformed(name, "indices with semicolons between them")),
        };
        list.split(';').map(position).collect()
    }

    /// How many [`positions`](Self::positions) there will be.
    pub fn count_positions(&self, name: &str, count: usize) -> usize {
        self.peek(name).filter(|&list| list != "all").map_or(count, |list| list.split(';').count())
    }

    pub fn finish(self) -> Result<(), Fault> {
        match self.0.into_keys().next() {
            Some(name) => {
                Err(Code::InvalidQuery.because(format!("this service has no option {name}")))
            }
            None => Ok(()),
        }
    }
}

pub(super) fn malformed(name: &str, expected: &str) -> Fault {
    Code::InvalidQuery.because(format!("{name} is malformed; give {expected}"))
}

/// For an option of OSRM's that would be answered wrongly if it were ignored.
pub(super) fn unsupported(option: &str) -> Fault {
    Code::InvalidOptions.because(format!("{option} is not supported; leave it out"))
}
