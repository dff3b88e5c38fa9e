//! Owners and clients. Each call here is a new caller, with connections of its own.

use hushpath_formats::ReadOptions;
use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Client, Error, Question, Receipt, Report, Submission};

use super::{Deployment, OUTSIDE};

/// Whether the sources are hidden, and whether the targets are.
pub const HIDINGS: [[bool; 2]; 4] = [[false, false], [true, false], [false, true], [true, true]];

/// From one vertex to all.
pub fn from(source: u32) -> Question {
    Question::new().sources([source])
}

pub fn between(source: u32, target: u32) -> Question {
    from(source).targets([target])
}

pub fn hiding([sources, targets]: [bool; 2], question: &Question) -> Question {
    question.clone().hide_sources(sources).hide_targets(targets)
}

/// A whole table, row after row.
pub fn table(
    client: &Client,
    problem: Problem,
    question: &Question,
) -> Result<(Vec<Answer>, Report), Error> {
    let mut answers = Vec::new();
    let report = client.table(problem, question, |row| {
        answers.extend(row.answers);
        Ok::<_, Error>(())
    })?;
    Ok((answers, report))
}

impl Deployment {
    pub fn client(&self, member: &str) -> Client {
        Client::new(self.config(OUTSIDE).unwrap(), self.plan.clone(), self.key(member))
    }

    pub fn submission(&self, csv: &str) -> Result<Submission, Error> {
        let options = self.plan.read_options(ReadOptions::new());
        Submission::new(&self.plan, &options.read("weights.csv", csv.as_bytes()).unwrap())
    }

    pub fn submit(&self, owner: &str, csv: &str) -> Result<Receipt, Error> {
        self.client(owner).hand_in(&self.submission(csv)?)
    }

    pub fn update(&self, owner: &str, csv: &str) -> Result<Receipt, Error> {
        self.client(owner).hand_in(&self.submission(csv)?.update(true))
    }

    /// Submits, and waits until answers include it.
    #[track_caller]
    pub fn put_in_effect(&self, owner: &str, csv: &str) {
        self.submit(owner, csv).unwrap().wait().unwrap();
    }

    /// Shortest distances, for the client that may ask anything.
    pub fn ask(&self, question: Question) -> Result<Vec<Answer>, Error> {
        self.ask_as("analyst", question)
    }

    pub fn ask_as(&self, member: &str, question: Question) -> Result<Vec<Answer>, Error> {
        Ok(table(&self.client(member), Problem::Shortest, &question)?.0)
    }

    /// What comes with the answer to some small question.
    pub fn report(&self) -> Report {
        table(&self.client("analyst"), Problem::Shortest, &between(0, 1)).unwrap().1
    }

    /// The distance between two ids, from every submission so far.
    #[track_caller]
    pub fn distance(&self, source: &str, target: &str) -> f64 {
        let [source, target] = [source, target].map(|id| self.plan.ids().index_of(id).unwrap());
        match self.ask(between(source, target).fresh(true)).unwrap()[..] {
            [Answer::Finite(units)] => self.weight(units),
            [Answer::Infinity] => f64::INFINITY,
            ref other => panic!("{other:?} is no distance"),
        }
    }

    /// What the units of an answer stand for.
    pub fn weight(&self, units: u64) -> f64 {
        units as f64 / 10u64.pow(self.plan.answer_decimals()) as f64
    }
}
