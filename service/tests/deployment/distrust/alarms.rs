//! Cheating in the secret work itself, and how its tries come to an end.

use std::sync::{Arc, Mutex};

use super::{
    NORTH, a_to_c, all_but, await_honest_log, clear_alarms, distance, line, line_behind,
    with_each_cheater,
};
use crate::harness::cheater::{Channel, Fate, GoBetween, Message, forge};
use crate::harness::{assert_refused, eventually, share_files};

/// Longer than any order in a session, and than any message of its start.
const GATE_BYTES: usize = 100;

fn has_gates(message: &Message) -> bool {
    message.channel == Channel::Session
        && message.is_from_cheater
        && message.bytes.len() > GATE_BYTES
}

/// The party that a cheater sends its part of each gate to.
fn left_of(cheater: usize) -> usize {
    (cheater + 2) % 3
}

#[test]
fn wrong_steps_give_no_wrong_answer_and_halt_a_server_until_its_operator_acts() {
    with_each_cheater(|cheater| {
        let (servers, between) = line_behind(cheater, &[left_of(cheater)]);
        let has_halted = |&party: &usize| servers.status_of(party).alarms.raised[party] >= 3;
        let mut tries = 0..;
        let halted = eventually(|| {
            let mut until_flip = tries.next().unwrap() % 4;
            between.alter(move |message| {
                if has_gates(message) {
                    let middle = message.bytes.len() / 2;
                    message.bytes[middle] ^= u8::from(until_flip == 0);
                    until_flip -= 1;
                }
            });
            assert!(distance(&servers, a_to_c()).ok().is_none_or(|answer| answer == 30));
            clear_alarms(&servers, cheater);
            all_but(cheater).into_iter().find(has_halted)
        });
        between.behave();
        assert!(servers.log(halted).contains("ALARM: a check failed"));

        servers.restart(halted, || ());
        let error = assert_refused(distance(&servers, a_to_c()), "has stopped computing");
        assert_eq!(error.retry_after(), None);
        let status = servers.client("analyst").status().unwrap();
        assert!(status.alarms.halted && !status.ready);
        assert!(status.warnings.iter().any(|warning| warning.contains("may be cheating")));
        // Each operator sees it on its own server too.
        (0..3).for_each(|party| {
            eventually(|| {
                servers.client("analyst").status().unwrap();
                servers.status_of(party).alarms.halted.then_some(())
            });
        });

        (0..3).for_each(|party| clear_alarms(&servers, party));
        assert_eq!(eventually(|| distance(&servers, a_to_c()).ok()), 30);
    });
}

#[test]
fn a_cheater_that_hangs_up_before_each_check_is_an_alarm_too() {
    with_each_cheater(|cheater| {
        let (servers, between) = line_behind(cheater, &[left_of(cheater)]);
        between.play(|message| if has_gates(message) { Fate::HangUp } else { Fate::Pass });
        let witness = left_of(cheater);
        let alarms = eventually(|| {
            distance(&servers, a_to_c()).unwrap_err();
            Some(servers.status_of(witness).alarms).filter(|alarms| alarms.raised[witness] > 0)
        });
        assert_eq!(alarms.interruptions, 20);
        servers.await_log(witness, "ALARM: secret work was broken off 20 times");
    });
}

#[test]
fn altered_shares_on_disk_are_an_alarm_and_the_owner_can_mend_it() {
    with_each_cheater(|cheater| {
        let (servers, _) = line_behind(cheater, &[]);
        // The last word of the cheater's own component. The file ends with the next component.
        let add_one = |content: &mut Vec<u8>| {
            let lowest = content.len() - (10 + 2 * 8) - 8;
            content[lowest] = content[lowest].wrapping_add(1);
        };
        servers.restart(cheater, || forge(&share_files(&servers.store(cheater))[0], add_one));
        distance(&servers, a_to_c()).unwrap_err();
        eventually(|| servers.client("south").status().ok().filter(|status| status.alarms.halted));
        servers.await_log(left_of(cheater), "different copies of the inputs");

        servers.submit("north", NORTH).unwrap();
        clear_alarms(&servers, left_of(cheater));
        assert_eq!(eventually(|| distance(&servers, a_to_c()).ok()), 30);
    });
}

#[test]
fn party_0_cannot_have_the_others_factorise_different_weights() {
    let servers = line();
    let between = GoBetween::install(&servers, 0, &[2]);
    let hold_north_to = |party, arc: &str| {
        servers.write(&format!("{party}.arcs"), &format!("from,to\n{arc}\n"));
        servers.edit(party, "north.crt\"\n", &format!("north.crt\"\narcs = '{party}.arcs'\n"));
    };
    // An order to factorise: its length, its kind, and then the hash of the weights.
    let order = |message: &Message| {
        let bytes = &message.bytes;
        message.channel == Channel::Session && bytes.len() == 60 && bytes[..5] == [56, 0, 0, 0, 1]
    };
    let recorded = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&recorded);
    between.alter(move |message| {
        if order(message) {
            *record.lock().unwrap() = message.bytes[5..37].to_vec();
        }
    });
    servers.start_all();
    servers.put_in_effect("north", NORTH);

    // Party 2 still counts north on both arcs, and is told that the others do too.
    between.alter(move |message| {
        if order(message) {
            message.bytes[5..37].copy_from_slice(&recorded.lock().unwrap());
        }
    });
    for party in [1, 0] {
        hold_north_to(party, "A,B");
        servers.reload(party).unwrap();
    }
    await_honest_log(&servers, 0, "ALARM: a check failed, as two parties differ in their purpose");
}
