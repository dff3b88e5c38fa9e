//! The account of one request's queries, which also keeps them to one revision.

use hushpath_service::{Error, Refusal, Report};
use serde::Serialize;

/// How often the queries of one answer are begun, if new weights keep arriving between them.
const MOST_ATTEMPTS: usize = 3;

/// All that the servers were told for one request, and what they did for it.
#[derive(Default, Serialize)]
pub struct Disclosure {
    question: &'static str,
    hidden_sources: usize,
    hidden_targets: usize,
    /// Those whose times choose the directions at a route's via points.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) hidden_pairs: Option<usize>,
    cut_off: Option<f64>,
    queries: usize,
    rounds: u64,
    bytes: u64,
    /// Whether a query ran in a batch with others, whose rounds and bytes are not told.
    batched: bool,
    /// That of the last query, and so of the answer.
    pub(super) revision: Option<u64>,
    #[serde(skip)]
    used_junctions: bool,
}

impl Disclosure {
    pub(super) fn new(
        question: &'static str,
        [hidden_sources, hidden_targets]: [usize; 2],
        cut_off: Option<f64>,
    ) -> Self {
        Disclosure { question, hidden_sources, hidden_targets, cut_off, ..Disclosure::default() }
    }

    pub fn warning(&self) -> Option<String> {
        let text = "the servers' release knows no places between junctions, so the nearer junction \
                    of each road stands in; upgrade them";
        self.used_junctions.then(|| text.to_owned())
    }

    /// The answer to each part, by a query of its own. All are from one revision.
    pub(super) fn ask_each<P, T>(
        &mut self,
        parts: &[P],
        ask: impl Fn(&P) -> Result<(T, Report), Error>,
    ) -> Result<Vec<T>, Error> {
        'attempt: for _ in 0..MOST_ATTEMPTS {
            let mut answers = Vec::new();
            for part in parts {
                let (answer, report) = ask(part)?;
                let earlier = self.revision;
                self.add(&report);
                if !answers.is_empty() && earlier != self.revision {
                    continue 'attempt;
                }
                answers.push(answer);
            }
            return Ok(answers);
        }
        Err(Refusal::Superseded.into())
    }

    fn add(&mut self, report: &Report) {
        self.queries += 1;
        self.used_junctions |= report.used_junctions;
        self.batched |= report.batched;
        self.rounds += report.stats.rounds;
        self.bytes += report.stats.bytes_sent.iter().sum::<u64>();
        self.revision = Some(report.revision);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    /// Three parts, each answered with its query's revision.
    fn ask_through(revisions: impl Iterator<Item = u64>) -> (Option<Vec<u64>>, usize) {
        let revisions = RefCell::new(revisions);
        let mut disclosure = Disclosure::default();
        let answers = disclosure.ask_each(&[(); 3], |()| {
            let mut report = Report::default();
            report.revision = revisions.borrow_mut().next().unwrap();
            Ok((report.revision, report))
        });
        (answers.ok(), disclosure.queries)
    }

    #[test]
    fn parts_are_asked_again_until_all_are_of_one_revision() {
        assert_eq!(ask_through([4, 4, 4].into_iter()), (Some(vec![4; 3]), 3));
        assert_eq!(ask_through([4, 4, 5, 6, 6, 6].into_iter()), (Some(vec![6; 3]), 6));
        assert_eq!(ask_through(1..), (None, 2 * MOST_ATTEMPTS));
    }
}
