//! Three parties on tapped links, of which one may cheat.

mod altered_links;
mod cheaters;
mod digests;
mod field;
mod forged_products;
mod forged_proofs;
mod masks;
mod out_of_step;
mod privacy;

use super::components_of;
use super::neighbours::Neighbours;
use crate::backend::metered_link::CHUNK;
use crate::backend::testing::{Damage, InsecureFault, Tap, Transcript};
use crate::link::Role;
use crate::primitives::keystream::{KEY_BYTES, Key};
use crate::{Abort, ActiveParty, Error, ReplicatedParcel, Settings};

const BITS: u32 = 16;
/// Their wide numbers take each size from 8 to 13 bytes, with and without bits to spare.
const WIDTHS: [u32; 9] = [8, 16, 24, 32, 33, 48, 56, 62, 64];
/// One word, more than 4 KiB of words, and several chunks with a rest.
const LENGTHS: [usize; 3] = [1, 601, 2 * CHUNK + 5];
/// What each party sends to start a session and compare its inputs.
const SET_UP_MESSAGES: usize = 11;

/// How each party ended, and all that was sent.
struct Ends<T> {
    results: [Result<T, Error>; 3],
    cheater: Option<Role>,
    transcript: Transcript,
}

/// [`session_in`] a ring of [`BITS`].
fn session<T: Send>(
    secrets: &[u64],
    cheater: Option<Role>,
    alter: impl Fn(usize, &mut Vec<u8>) + Send + 'static,
    play: impl Fn(Role, &mut ActiveParty, ReplicatedParcel) -> Result<T, Error> + Sync,
) -> Ends<T> {
    session_in(BITS, secrets, cheater, alter, play)
}

/// Runs `play` as each party, on shares of `secrets`. The `cheater` heeds none of its own checks,
/// so only the other two can stop it. `alter` is shown its messages, each after its number.
fn session_in<T: Send>(
    bits: u32,
    secrets: &[u64],
    cheater: Option<Role>,
    alter: impl Fn(usize, &mut Vec<u8>) + Send + 'static,
    play: impl Fn(Role, &mut ActiveParty, ReplicatedParcel) -> Result<T, Error> + Sync,
) -> Ends<T> {
    let tap = Tap::default();
    let mut links = tap.links();
    if let Some(cheater) = cheater {
        links[cheater.index()].alter = Some(Box::new(alter));
    }
    let mut parts = links.into_iter().zip(ReplicatedParcel::split(secrets).unwrap());
    let results = std::thread::scope(|scope| {
        let threads = Role::ALL.map(|role| {
            let (link, parcel) = parts.next().unwrap();
            let mut neighbours = Neighbours::new(role, Box::new(link));
            neighbours.insecure_trusts_all = Some(role) == cheater;
            let play = &play;
            scope.spawn(move || {
                play(role, &mut ActiveParty::start(neighbours, Settings::new(bits), &[])?, parcel)
            })
        });
        threads.map(|thread| thread.join().unwrap())
    });
    Ends { results, cheater, transcript: tap.transcript() }
}

fn unaltered(_: usize, _: &mut Vec<u8>) {}

/// Flips one bit of one message.
fn flip(message: usize, bit: usize) -> impl Fn(usize, &mut Vec<u8>) + Send + 'static {
    move |nth, bytes| {
        if nth == message {
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

/// Gives every session the same keys from here on, so that one run foretells the coins of the next.
fn insecure_rig(role: Role, party: &mut ActiveParty) {
    let key = |component: usize| Key::new(&[component as u8; KEY_BYTES].into());
    party.abb.committee.keys = components_of(role).map(key);
}

/// Zeroes the two keys that the `observer` knows, and gives the third this `fault`. Returns which
/// of this party's components the observer lacks.
fn insecure_blank_keys_of(
    observer: Role,
    role: Role,
    party: &mut ActiveParty,
    fault: Option<InsecureFault>,
) -> [bool; 2] {
    let is_hidden = components_of(role).map(|held| !components_of(observer).contains(&held));
    for (key, is_hidden) in party.abb.committee.keys.iter_mut().zip(is_hidden) {
        let zero = Some(InsecureFault::every_draw(Damage::Zero));
        key.fault = if is_hidden { fault.clone() } else { zero };
    }
    is_hidden
}

/// The number that up to 16 bytes stand for.
fn number(bytes: &[u8]) -> u128 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u128::from(byte))
}

/// Adds to such a number, and drops what does not fit.
fn add(bytes: &mut [u8], error: u128) {
    let sum = number(bytes).wrapping_add(error);
    bytes.copy_from_slice(&sum.to_le_bytes()[..bytes.len()]);
}

impl<T> Ends<T> {
    /// The coins that were tossed after the set-up. No other message may be of their size.
    fn coins(&self) -> Vec<u128> {
        let [first, second, third] = Role::ALL.map(|role| {
            let sent = self.transcript.sent_by(role).into_iter().skip(SET_UP_MESSAGES);
            sent.filter(|message| message.len() == KEY_BYTES).map(number)
        });
        first.zip(second).zip(third).map(|((a, b), c)| a ^ b ^ c).collect()
    }

    #[track_caller]
    fn assert_passed(&self) {
        assert!(self.honest().all(|(_, result)| result.is_ok()), "{:?}", self.failed_checks());
    }

    fn honest(&self) -> impl Iterator<Item = (Role, &Result<T, Error>)> {
        Role::ALL.into_iter().zip(&self.results).filter(|(role, _)| Some(*role) != self.cheater)
    }

    /// The checks that failed at the honest parties themselves.
    fn failed_checks(&self) -> Vec<Abort> {
        let failed_check = |(_, result): (Role, &Result<T, Error>)| match result {
            Err(Error::Aborted { cause: Abort::Notice { .. } }) => None,
            Err(Error::Aborted { cause }) => Some(*cause),
            _ => None,
        };
        self.honest().filter_map(failed_check).collect()
    }

    #[track_caller]
    fn assert_stopped_by(&self, check: Abort) {
        assert!(self.honest().all(|(_, result)| result.is_err()), "an honest party went on");
        let failed = self.failed_checks();
        assert!(!failed.is_empty() && failed.iter().all(|&cause| cause == check), "{failed:?}");
    }
}
