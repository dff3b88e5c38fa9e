//! Party 0. It puts the work in order: callers' threads queue tasks, and two lanes do them.

mod callers;
mod lanes;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Sender;

pub(super) use callers::{ask, submit};

use super::holding::{Generation, Holding, Query, Submission};
use super::watch::Watch;
use crate::Refusal;
use crate::wire::Reply;

pub(super) struct Leader {
    holding: Arc<Holding>,
    board: Watch<Board>,
}

#[derive(Default)]
struct Board {
    lanes: [Health; 2],
    /// The newest revision that both holders are known to have. `None` until they have met.
    agreed: Option<u64>,
    current: Option<Arc<Generation>>,
    /// A revision that cannot be factorised, and why.
    blocked: Option<(u64, Refusal)>,
    /// Empty whenever the requests' lane is down.
    queue: VecDeque<(Task, Sender<Outcome>)>,
}

#[derive(Default)]
struct Health {
    up: bool,
    failures: u64,
    last_failure: Option<String>,
}

#[derive(Clone)]
enum Task {
    Commit(Arc<Submission>),
    /// A slice of a query, from the factor that its first slice had.
    Answer(Arc<Query>, usize, Option<Arc<Generation>>),
}

enum Outcome {
    Done(Reply, Option<Arc<Generation>>),
    Refused(Refusal),
    /// Nothing was done, so the task can be queued again.
    NotStarted,
    Interrupted,
}

impl Leader {
    pub(super) fn new(holding: Arc<Holding>) -> Self {
        Leader { holding, board: Watch::default() }
    }
}
