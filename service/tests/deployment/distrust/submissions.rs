//! A server that would choose which submissions count, or when.

use std::collections::BTreeMap;
use std::sync::mpsc::channel;
use std::thread::sleep;

use hushpath_service::OwnerState;
use serde::{Deserialize, Serialize};

use super::{
    BRIEFLY, DEFAULTS, NORTH, a_to_c, active, all_but, assert_no_alarm, await_honest_log,
    clear_alarms, distance, line, line_behind, pooled, put_off_changes, with_each_cheater,
};
use crate::harness::cheater::{Channel, Fate, GoBetween, forge};
use crate::harness::{Deployment, LONG, Map, SHORT, assert_refused, between, eventually, plan_of};

const SUBMISSION: u8 = 2;
const WITHDRAWAL: u8 = 3;

/// An entry of a manifest, as its file has it.
#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    revision: u64,
    id: [u8; 16],
    arcs: [Vec<u8>; 2],
    stored: u64,
    promised_ends: [Option<u64>; 2],
    cut_short: Option<u64>,
    erased: Option<u64>,
    source: u8,
}

fn restart_with_entry(servers: &Deployment, party: usize, edit: impl FnOnce(Entry) -> Entry) {
    let edit = |content: &mut Vec<u8>| {
        let mut entries: BTreeMap<String, Entry> = postcard::from_bytes(content).unwrap();
        assert_eq!(entries["north"].source, SUBMISSION);
        entries.insert("north".to_owned(), edit(entries["north"].clone()));
        *content = postcard::to_stdvec(&entries).unwrap();
    };
    servers.restart(party, || forge(&servers.store(party).join("manifest"), edit));
}

#[track_caller]
fn assert_north_counts(servers: &Deployment, cheater: usize) {
    for party in all_but(cheater) {
        let north = &servers.status_of(party).owners[0];
        assert_eq!((north.state, north.revision), (OwnerState::Counting, 1));
        assert_eq!(servers.shares_of("north")[party], 1);
    }
}

#[test]
fn an_invented_withdrawal_is_an_alarm_and_the_owner_can_bring_the_holders_together_again() {
    with_each_cheater(|cheater| {
        let (servers, _) = line_behind(cheater, &[]);
        restart_with_entry(&servers, cheater, |last| Entry {
            revision: 9,
            id: [9; 16],
            arcs: Default::default(),
            erased: Some(last.stored),
            source: WITHDRAWAL,
            ..last
        });
        let alone = format!("party {cheater} alone names a later submission of owner 'north'");
        assert_refused(distance(&servers, a_to_c()), &alone);
        await_honest_log(&servers, cheater, &format!("ALARM: {alone}"));
        assert_north_counts(&servers, cheater);

        assert_eq!(servers.submit("north", NORTH).unwrap().revision(), 10);
        assert_eq!(distance(&servers, a_to_c().fresh(true)).unwrap(), 30);
        all_but(cheater).into_iter().for_each(|party| clear_alarms(&servers, party));
    });
}

#[test]
fn no_server_ends_a_submission_alone() {
    let ends: [fn(Entry) -> Entry; 2] = [
        |last| Entry { cut_short: Some(last.stored), ..last },
        |last| Entry { erased: Some(last.stored), arcs: Default::default(), ..last },
    ];
    with_each_cheater(|cheater| {
        let (servers, _) = line_behind(cheater, &[]);
        let honest = servers.back_up(cheater);
        for end in ends {
            restart_with_entry(&servers, cheater, end);
            distance(&servers, a_to_c()).unwrap_err();
            assert_north_counts(&servers, cheater);
            servers.restart(cheater, || honest.restore());
        }
        assert_eq!(distance(&servers, a_to_c()).unwrap(), 30);

        servers.restart(cheater, || servers.edit(cheater, "\"north\"", "\"nobody\""));
        assert_refused(distance(&servers, a_to_c()), "list different owners");
        assert_north_counts(&servers, cheater);
    });
}

#[test]
fn a_server_that_goes_back_to_its_old_state_takes_nobody_with_it() {
    with_each_cheater(|cheater| {
        let (servers, _) = line_behind(cheater, &[]);
        let old = servers.back_up(cheater);
        servers.put_in_effect("north", &NORTH.replace("10", "15"));
        servers.restart(cheater, || old.restore());
        assert_refused(distance(&servers, a_to_c()), &format!("party {cheater} was restored"));
    });
}

#[test]
fn no_server_takes_a_submission_up_before_its_period_is_over() {
    with_each_cheater(|cheater| {
        let servers = line();
        put_off_changes(&servers, &all_but(cheater));
        servers.start_all();
        assert_eq!(distance(&servers, a_to_c()).unwrap(), 300);
        servers.submit("north", NORTH).unwrap();
        sleep(BRIEFLY);
        let answer = distance(&servers, a_to_c().deadline(BRIEFLY));
        assert!(answer.ok().is_none_or(|answer| answer == 300));
        for party in all_but(cheater) {
            assert_eq!(servers.status_of(party).totals.factorisations, 1);
        }
    });
}

#[test]
fn old_weights_stop_answering_if_a_server_puts_the_refresh_off() {
    with_each_cheater(|cheater| {
        let servers = line();
        put_off_changes(&servers, &[cheater]);
        servers.start_all();
        assert_eq!(distance(&servers, a_to_c()).unwrap(), 300);
        servers.submit("north", NORTH).unwrap();
        await_no_answers(&servers);
    });
}

#[test]
fn old_weights_stop_answering_if_the_refresh_is_dragged_out() {
    let map = Map::grid(4, 4, 1);
    let servers = Deployment::prepare(&map.csv(), active(), LONG);
    // Party 0 sets the pace, and so has the others wait for it far longer than they would.
    for party in all_but(0) {
        servers.edit(party, "timeout_seconds = 600", &format!("timeout_seconds = {SHORT}"));
    }
    servers.start_all();
    servers.put_in_effect("north", &map.csv());
    let submit = || servers.submit("north", &map.csv()).map(drop);
    let meanwhile = || {
        await_no_answers(&servers);
        assert!(servers.status_of(1).factorising);
    };
    servers.relays.interrupt(submit, meanwhile).unwrap();
    assert_eq!(servers.ask(between(0, 15)).unwrap(), map.table([0], &[15]));
}

#[test]
fn party_0_cannot_stay_with_an_old_factor_once_the_next_is_made() {
    let (servers, go_between) = line_behind(0, &[1]);
    let (finished, has_finished) = channel();
    // It turns a deaf ear to the empty message with which party 1 ends the factorisation.
    go_between.alter(move |message| {
        // It comes alone, or behind the one byte of the last verdict.
        let is_last = message.bytes == [0; 4] || message.bytes.ends_with(&[0, 0, 1, 0, 0, 0, 0]);
        if message.channel == Channel::Session && !message.is_from_cheater && is_last {
            message.bytes.truncate(message.bytes.len() - 4);
            finished.send(()).unwrap();
        }
    });
    servers.submit("south", NORTH).unwrap();
    has_finished.recv().unwrap();
    go_between.behave();
    assert_refused(distance(&servers, a_to_c().deadline(BRIEFLY)), "the deadline passed");
}

#[test]
fn a_submission_that_only_party_0_has_stored_counts_by_the_others_promises() {
    for changes_plan in [false, true] {
        let mut servers = line();
        let go_between = GoBetween::install(&servers, 0, &all_but(0));
        servers.start_all();
        let (stored, has_stored) = channel();
        go_between.play(move |message| match message.bytes[..] {
            [5] if message.channel == Channel::Control && message.is_from_cheater => {
                stored.send(()).ok();
                Fate::Answer(Vec::new())
            }
            _ => Fate::Pass,
        });
        std::thread::scope(|scope| {
            let submitted = scope.spawn(|| servers.submit("north", NORTH));
            has_stored.recv().unwrap();
            servers.kill_all();
            assert_refused(submitted.join().unwrap(), "submit again");
        });
        go_between.behave();
        if changes_plan {
            let longer = format!("{}C,D,5\n", DEFAULTS);
            servers.change_plan(plan_of(&longer, pooled()), true);
        } else {
            servers.start_all();
        }
        assert_eq!(servers.distance("A", "C"), 30.0);
        assert_no_alarm(&servers);
    }
}

#[test]
fn a_follower_cannot_have_the_other_keep_its_promise_without_party_0() {
    let (servers, go_between) = line_behind(2, &[0]);
    let promise = |party| servers.store(party).join("promise");
    // Party 2 keeps its verdict back, and then says that it has stored the submission.
    go_between.play(|message| match message.bytes[..] {
        [0] if message.channel == Channel::Control => Fate::Answer(Vec::new()),
        _ => Fate::Pass,
    });
    std::thread::scope(|scope| {
        let submitted = scope.spawn(|| servers.submit("north", DEFAULTS));
        eventually(|| (promise(1).exists() && promise(2).exists()).then_some(()));
        servers.restart(2, || {
            go_between.behave();
            std::fs::rename(promise(2), servers.store(2).join("manifest")).unwrap();
        });
        submitted.join().unwrap().unwrap_err();
    });
    assert_north_counts(&servers, 2);
}

fn await_no_answers(servers: &Deployment) {
    let error = eventually(|| {
        sleep(BRIEFLY / 4);
        servers.ask(between(0, 2).deadline(BRIEFLY)).err()
    });
    assert!(error.to_string().contains("the deadline passed"), "{error}");
    assert!(!servers.status_of(0).ready, "party 0 has had to give the factor up");
}
