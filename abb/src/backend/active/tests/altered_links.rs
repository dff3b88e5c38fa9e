//! A cheater that alters one message, for every message of every operation.

use super::{BITS, Ends, SET_UP_MESSAGES, flip, session, session_in, unaltered};
use crate::backend::active::products::wide_bytes;
use crate::backend::testing::Tap;
use crate::link::Role;
use crate::{
    Abort, ActiveParty, BlackBox, Error, Job, Local, Outbox, ReplicatedParcel, Security, Selection,
};

const SECRETS: [u64; 6] = [700, 12, 345, 9, 1, 0];
/// With these, an error that is multiplied by a secret would vanish.
const ZEROS: [u64; 6] = [0, 0, 0, 0, 0, 1];

/// Sends every kind of message, and opens one word.
fn everything(
    _: Role,
    party: &mut ActiveParty,
    parcel: ReplicatedParcel,
) -> Result<ReplicatedParcel, Error> {
    let mut words = party.input(&parcel)?;
    let selected = party.compute(|abb| {
        let (least, rest) = words.split_at_mut(2);
        abb.min(least, &rest[..2])?;
        let order = abb.prepare_permutation(&rest[2..])?;
        abb.permute(&order, least)?;
        let table = abb.mask_table(least, 1)?;
        let mut first_entry = Selection::new(1, 1);
        first_entry.add_run(0, 0..1, 0)?;
        abb.select(&table, &[(&first_entry, &rest[2..3])])
    })?;
    party.open(&selected)
}

fn multiply(_: Role, party: &mut ActiveParty, parcel: ReplicatedParcel) -> Result<(), Error> {
    let mut words = party.input(&parcel)?;
    let right = words.split_off(3);
    party.compute(|abb| abb.multiply(&mut words, &right))
}

fn message_count() -> usize {
    let Ends { results, transcript, .. } = session(&SECRETS, None, unaltered, everything);
    assert_eq!(ReplicatedParcel::join(&results.map(Result::unwrap)).unwrap(), [9]);
    transcript.sent_by(Role::FirstHolder).len()
}

/// For each message, the check that its alteration fails first, if any does.
fn sweep(secrets: &[u64], cheater: Role) -> Vec<Option<Abort>> {
    let count = message_count();
    let alter = |nth| {
        let ends = session(secrets, Some(cheater), flip(nth, 0), everything);
        // The last two are verdicts on a run that was right. Without all parcels there is no
        // answer.
        let most_parcels = usize::from(nth >= count - 2);
        let parcels = ends.honest().filter(|(_, result)| result.is_ok()).count();
        assert!(parcels <= most_parcels, "message {nth} of {cheater}");
        let aborts =
            |(_, result): (Role, &Result<_, _>)| matches!(result, Err(Error::Aborted { .. }));
        assert!(ends.honest().any(aborts), "message {nth} of {cheater}");
        ends.failed_checks().first().copied()
    };
    (0..count).map(alter).collect()
}

#[test]
fn any_altered_message_of_any_party_aborts_the_run_whatever_the_secrets() {
    let failed = sweep(&SECRETS, Role::FirstHolder);
    for check in [Abort::Purpose, Abort::Inputs, Abort::Opening, Abort::Ands, Abort::Products] {
        assert!(failed.contains(&Some(check)), "{check:?}");
    }
    assert_eq!(sweep(&ZEROS, Role::FirstHolder), failed);
    assert_eq!(sweep(&SECRETS, Role::SecondHolder), failed);
    assert_eq!(sweep(&SECRETS, Role::Dealer), failed);
}

#[test]
fn the_last_bit_of_each_message_counts_too_in_a_wide_ring() {
    let bits = 62;
    let right = session_in(bits, &SECRETS, None, unaltered, everything);
    let sent = right.transcript.sent_by(Role::FirstHolder);
    // The top of a wide number lies above the ring, so a product may be wrong there.
    let is_wide = |len: usize| len.is_multiple_of(wide_bytes(bits));
    for (nth, message) in sent.iter().enumerate().filter(|(_, sent)| !is_wide(sent.len())) {
        let alter = flip(nth, 8 * message.len() - 1);
        let ends = session_in(bits, &SECRETS, Some(Role::ALL[nth % 3]), alter, everything);
        assert!(ends.honest().any(|(_, result)| result.is_err()), "message {nth}");
    }
}

#[test]
fn a_message_of_another_size_ends_the_run() {
    for nth in 0..message_count() - 2 {
        let resize = move |sent, bytes: &mut Vec<u8>| {
            if sent == nth {
                bytes.resize([0, bytes.len() - 1, bytes.len() + 1][nth / 3 % 3], 0);
            }
        };
        let ends = session(&SECRETS, Some(Role::ALL[nth % 3]), resize, everything);
        assert!(ends.honest().all(|(_, result)| result.is_err()), "message {nth}");
    }
}

#[test]
fn no_part_of_a_challenge_leaves_before_the_cheaters_products_have_arrived() {
    for cheater in Role::ALL {
        let hold_back = |nth, bytes: &mut Vec<u8>| {
            if nth == SET_UP_MESSAGES + 1 {
                bytes.truncate(1);
            }
        };
        let ends = session(&SECRETS, Some(cheater), hold_back, multiply);
        for (role, _) in ends.honest() {
            let after_products = &ends.transcript.sent_by(role)[SET_UP_MESSAGES + 2..];
            assert!(after_products.iter().all(|message| message.len() <= 1), "{role}");
        }
    }
}

#[test]
fn a_party_that_is_sent_a_wrong_opening_sends_nothing_that_follows_from_it() {
    // The products, two verdicts, a coin with its digest, and then the digest of the opening.
    let opening = SET_UP_MESSAGES + 7;
    for (cheater, victim) in [(0, 1), (1, 2), (2, 0)] {
        let ends = session(&SECRETS, Some(Role::ALL[cheater]), flip(opening, 0), multiply);
        ends.assert_stopped_by(Abort::Opening);
        let sent = ends.transcript.sent_by(Role::ALL[victim]);
        assert_eq!(sent[opening].len(), 3 * wide_bytes(BITS));
        assert!(sent[opening + 1..].iter().all(|message| message.is_empty()));
    }
}

struct Least;

impl Job for Least {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let least = abb.segment_min(inputs, &[inputs.len()])?;
        outbox.deliver(abb, &least)
    }
}

#[test]
fn a_local_run_reports_the_check_that_failed_and_passes_on_no_answer() {
    for cheater in Role::ALL.repeat(10) {
        let mut links = Tap::default().links();
        links[cheater.index()].alter = Some(Box::new(flip(SET_UP_MESSAGES, 0)));
        let parties = Local::new(BITS).security(Security::Active);
        let outcome = parties.stream_over(links, &Least, &SECRETS, |_| Err(Error::Abandoned));
        assert!(matches!(outcome, Err(Error::Aborted { cause: Abort::Ands })), "{outcome:?}");
    }
}
