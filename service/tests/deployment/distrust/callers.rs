//! A server that lies to a caller or about it, and a caller that sends unequal copies.

use hushpath_semiring::Problem;
use hushpath_service::{Client, Error};

use super::{
    BRIEFLY, DEFAULTS, NORTH, a_to_c, active, all_but, assert_no_alarm, await_honest_log, distance,
    line, line_behind, put_off_changes, with_each_cheater,
};
use crate::harness::cheater::{Channel, Fate, GoBetween, Message};
use crate::harness::first_edition::{PARKED, SLICE, STORED};
use crate::harness::{OUTSIDE, SHORT, assert_refused, between, eventually, plan_of, table};

const IN_EFFECT: &[u8] = &[4];
const PLAN: u8 = 12;
/// Where a replicated parcel's first word is, and the first of its next component if each has two.
const FIRST_WORDS: [usize; 2] = [13, 39];

/// Where the parcel starts, in a message that has one after its id.
fn parcel_in(message: &Message) -> Option<usize> {
    let after_id = message.bytes.get(17..).filter(|_| message.channel == Channel::Call)?;
    Some(17 + after_id.windows(2).position(|start| start == b"R\x01")?)
}

fn request_in(message: &Message) -> Option<usize> {
    parcel_in(message).filter(|_| !message.is_from_cheater)
}

fn is_slice(message: &Message) -> bool {
    parcel_in(message).is_some() && message.is_from_cheater && message.bytes[0] == SLICE
}

/// It is all one to the others whether a caller sends such copies, or a server claims to have them.
#[test]
fn another_question_or_other_shares_at_one_server_refuse_that_call_alone() {
    with_each_cheater(|cheater| {
        let (servers, go_between) = line_behind(cheater, &[OUTSIDE]);
        let unmatched = "did not get the same request";
        for word in FIRST_WORDS {
            go_between.alter(move |message| {
                if let Some(parcel) = request_in(message) {
                    message.bytes[parcel + word] ^= 1;
                }
            });
            assert_refused(distance(&servers, a_to_c()), unmatched);
            assert_refused(servers.submit("south", NORTH), unmatched);
            assert_refused(servers.update("north", DEFAULTS), unmatched);
        }
        // The target is the last of the request but its cut-off, and `fresh` and two lengths follow.
        go_between.alter(|message| {
            if let Some(parcel) = request_in(message) {
                assert_eq!(std::mem::replace(&mut message.bytes[parcel - 5], 1), 2);
            }
        });
        assert_refused(distance(&servers, between(0, 2)), unmatched);

        go_between.behave();
        assert_eq!(distance(&servers, a_to_c().fresh(true)).unwrap(), 30);
        eventually(|| (servers.shares_of("south") == [0; 3]).then_some(()));
        assert_no_alarm(&servers);
        assert_eq!(servers.status_of(0).totals.disconnections, 0);
        servers.put_in_effect("south", NORTH);
        assert_eq!(distance(&servers, a_to_c()).unwrap(), 60);
    });
}

#[test]
fn a_false_share_or_revision_is_refused_and_reported_to_the_other_operators() {
    with_each_cheater(|cheater| {
        let (servers, go_between) = line_behind(cheater, &[OUTSIDE]);
        go_between.alter(|message| {
            if let Some(parcel) = parcel_in(message).filter(|_| is_slice(message)) {
                message.bytes[parcel + FIRST_WORDS[0]] ^= 1;
            }
        });
        assert_refused(distance(&servers, a_to_c()), "disagree on the shares of the answer");
        for party in all_but(cheater) {
            servers.await_log(party, "DISPUTE: client 'analyst'");
            let status =
                eventually(|| Some(servers.status_of(party)).filter(|s| s.alarms.disputes > 0));
            assert!(status.warnings[0].contains("1 dispute(s)") && !status.alarms.halted);
        }

        // A slice ends with its revision, and the newest.
        let raise = |from_end: usize| {
            go_between.alter(move |message| {
                if is_slice(message) {
                    let place = message.bytes.len() - from_end;
                    message.bytes[place] += 1;
                }
            });
        };
        raise(2);
        assert_refused(distance(&servers, a_to_c()), "disagree on what the answer was made from");
        raise(1);
        let (_, report) = table(&servers.client("analyst"), Problem::Shortest, &a_to_c()).unwrap();
        assert_eq!([report.revision, report.newest_revision], [1, 1]);
    });
}

#[test]
fn an_old_revision_does_not_pass_for_fresh_nor_a_submission_for_being_in_effect() {
    with_each_cheater(|cheater| {
        let servers = line();
        let go_between = GoBetween::install(&servers, cheater, &[OUTSIDE]);
        put_off_changes(&servers, &[0, 1, 2]);
        for party in all_but(cheater) {
            servers.edit(party, "timeout_seconds = 600", &format!("timeout_seconds = {SHORT}"));
        }
        servers.start_all();
        assert_eq!(distance(&servers, a_to_c()).unwrap(), 300);
        let receipt = servers.submit("north", NORTH).unwrap();

        go_between.play(|message| {
            if let Some(parcel) = request_in(message) {
                assert_eq!(std::mem::take(&mut message.bytes[parcel - 3]), 1, "it was fresh");
            }
            Fate::Pass
        });
        let fresh = distance(&servers, a_to_c().fresh(true).deadline(BRIEFLY));
        // Only party 0 could make use of that. Otherwise it waits for the period's end.
        let stale = "from weights that are not the newest";
        assert_refused(fresh, if cheater == 0 { stale } else { "the deadline passed" });
        if cheater == 0 {
            go_between.play(|_| Fate::Answer(vec![IN_EFFECT.to_vec()]));
            assert_refused(receipt.wait(), "disagree on whether the submission is in effect");
        }
    });
}

#[test]
fn a_submission_that_one_server_only_says_it_has_is_not_acknowledged() {
    with_each_cheater(|cheater| {
        let (servers, go_between) = line_behind(cheater, &[OUTSIDE]);
        let lie = if cheater == 0 { vec![STORED, 2, 0] } else { PARKED.to_vec() };
        go_between.play(move |message| match request_in(message) {
            Some(_) => Fate::Answer(vec![lie.clone()]),
            None => Fate::Pass,
        });
        let refusal =
            if cheater == 0 { "whether the submission is stored" } else { "same request" };
        assert_refused(servers.submit("south", NORTH), refusal);

        go_between.alter(|message| {
            if let ([STORED, revision, _], Channel::Call) =
                (&mut message.bytes[..], message.channel)
            {
                *revision -= 1;
            }
        });
        assert_refused(servers.submit("south", NORTH), "what the submission was stored as");
        await_honest_log(&servers, cheater, "DISPUTE: owner 'south' says");
    });
}

#[test]
fn no_server_alone_gets_a_client_to_ask_another_way() {
    with_each_cheater(|cheater| {
        let (servers, go_between) = line_behind(cheater, &[OUTSIDE]);
        go_between.play(|message| match request_in(message) {
            Some(_) => Fate::Answer(vec![b"\0\x07\x04this".to_vec()]),
            None => Fate::Pass,
        });
        let error = assert_refused(distance(&servers, a_to_c()), "may not ask for this");
        assert!(matches!(error, Error::LoneRefusal(_)));

        // It passes for a server of an earlier edition, which would take a later call as malformed.
        go_between.play(|message| match message.bytes[..] {
            [5, ..] if message.channel == Channel::Greeting => Fate::Answer(vec![vec![1, 3]]),
            _ => Fate::Pass,
        });
        assert_refused(distance(&servers, a_to_c()), "malformed");
    });
}

#[test]
fn party_0_cannot_keep_a_client_waiting_past_its_deadline() {
    let (servers, go_between) = line_behind(0, &[OUTSIDE]);
    servers.edit(OUTSIDE, "timeout_seconds = 600", &format!("timeout_seconds = {SHORT}"));
    servers.restart(0, || put_off_changes(&servers, &[0]));
    servers.submit("south", NORTH).unwrap();
    go_between.alter(|message| {
        if request_in(message).is_some() {
            // The deadline's seconds, which come before its nanoseconds and the last flag.
            let seconds = message.bytes.len() - 3;
            message.bytes[seconds] = 100;
        }
    });
    let error = distance(&servers, a_to_c().fresh(true).deadline(Default::default())).unwrap_err();
    assert!(matches!(error, Error::Request(hushpath_service::Refusal::Deadline)), "{error}");
}

#[test]
fn no_server_hands_out_another_plan() {
    with_each_cheater(|cheater| {
        let (servers, go_between) = line_behind(cheater, &[OUTSIDE]);
        let pull = || Client::pull(servers.config(OUTSIDE).unwrap(), servers.key("analyst"));
        assert_eq!(pull().unwrap().plan().fingerprint(), servers.plan.fingerprint());
        plan_of(DEFAULTS, active()).write(servers.path("other.plan")).unwrap();

        let other = std::fs::read(servers.path("other.plan")).unwrap();
        go_between.alter(move |message| {
            if message.channel == Channel::Call && message.bytes[0] == PLAN {
                message.bytes = postcard::to_stdvec(&(PLAN, &other)).unwrap();
            }
        });
        match pull() {
            Ok(client) => assert_eq!(client.plan().fingerprint(), servers.plan.fingerprint()),
            Err(error) => assert!(cheater == 0 && matches!(error, Error::OutOfStep(_))),
        }

        go_between.behave();
        servers.kill(cheater);
        servers.start_with(cheater, "other.plan");
        assert_refused(pull(), "the holders run different plans");
        assert_refused(distance(&servers, a_to_c()), "the plans differ");
    });
}
