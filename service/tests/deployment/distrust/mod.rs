//! Active servers, with each of the three in turn as the cheater.

mod alarms;
mod callers;
mod honest;
mod submissions;

use std::time::{Duration, UNIX_EPOCH};
use std::{fs, thread};

use hushpath_semiring::Answer;
use hushpath_service::{Combine, Error, Question, Rules, Security};

use crate::harness::cheater::GoBetween;
use crate::harness::{Deployment, LONG, between, eventually, hiding, rules};

/// From A to C is 300 by the defaults, and 30 by north's weights.
const DEFAULTS: &str = "from,to,minutes\nA,B,100\nB,C,200\n";
const NORTH: &str = "from,to,minutes\nA,B,10\nB,C,20\n";
/// How long a test waits for an answer that must not come.
const BRIEFLY: Duration = Duration::from_secs(2);

fn active() -> Rules {
    rules().security(Security::Active)
}

fn pooled() -> Rules {
    active().defaults(true).combine(Combine::Sum(2))
}

/// No server runs yet.
fn line() -> Deployment {
    Deployment::prepare(DEFAULTS, pooled(), LONG)
}

/// Running with north's weights in effect, and a go-between from the cheater to the `others`.
fn line_behind(cheater: usize, others: &[usize]) -> (Deployment, GoBetween) {
    let servers = line();
    let between = GoBetween::install(&servers, cheater, others);
    servers.start_all();
    servers.put_in_effect("north", NORTH);
    (servers, between)
}

/// The three run side by side, since they mostly wait.
fn with_each_cheater(test: impl Fn(usize) + Sync) {
    thread::scope(|scope| {
        for cheater in 0..3 {
            let named = thread::Builder::new().name(format!("party {cheater} cheats"));
            let test = &test;
            named.spawn_scoped(scope, move || test(cheater)).unwrap();
        }
    });
}

fn all_but(cheater: usize) -> [usize; 2] {
    [(cheater + 1) % 3, (cheater + 2) % 3]
}

fn a_to_c() -> Question {
    hiding([true; 2], &between(0, 2))
}

fn distance(servers: &Deployment, question: Question) -> Result<u64, Error> {
    match servers.ask(question)?[..] {
        [Answer::Finite(units)] => Ok(units),
        ref other => panic!("{other:?} is no distance"),
    }
}

/// Has these parties take changes up only at the end of a period that outlasts the test.
fn put_off_changes(servers: &Deployment, parties: &[usize]) {
    let now = UNIX_EPOCH.elapsed().unwrap().as_secs();
    let period = (43_200..=86_400).rev().find(|period| now % period < period / 2).unwrap();
    for &party in parties {
        servers.edit(party, "version = 1\n", &format!("version = 1\nrefresh_seconds = {period}\n"));
    }
}

/// What its operator does, or a cheater that minds no alarm of its own.
fn clear_alarms(servers: &Deployment, party: usize) {
    eventually(|| {
        fs::remove_file(servers.path(&format!("state{party}/alarms"))).ok();
        (servers.status_of(party).alarms.raised[party] == 0).then_some(())
    });
}

fn await_honest_log(servers: &Deployment, cheater: usize, words: &str) {
    eventually(|| all_but(cheater).into_iter().find(|&party| servers.log(party).contains(words)));
}

#[track_caller]
fn assert_no_alarm(servers: &Deployment) {
    for party in 0..3 {
        assert_eq!(servers.status_of(party).alarms, Default::default(), "party {party}");
    }
}
