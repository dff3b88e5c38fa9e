//! What every check is built from: shared keys, compared openings, coins and verdicts.

use super::neighbours::Neighbour::{Left, Right};
use super::neighbours::Neighbours;
use super::{NEXT, OWN};
use crate::backend::workers::Workers;
use crate::primitives::keystream::{Key, KeyBytes, Stream, fresh_key_bytes};
use crate::{Abort, Error};

pub(super) const DIGEST_BYTES: usize = blake3::OUT_LEN;
pub(super) const ALL_IS_WELL: [u8; 1] = [1];

pub(super) struct Committee {
    pub(super) neighbours: Neighbours,
    /// The key of each component, which the two parties that know it draw from in step.
    pub(super) keys: [Key; 2],
    pub(super) workers: Workers,
}

impl Committee {
    /// Takes one round. A cheater chooses only a key that it is to know anyway.
    pub(super) fn start(mut neighbours: Neighbours, threads: usize) -> Result<Self, Error> {
        let workers = Workers::new(threads)?;
        let own = fresh_key_bytes()?;
        let mut next = KeyBytes::default();
        neighbours.pass_left(&*own, &mut *next)?;
        Ok(Committee { neighbours, keys: [Key::new(&own), Key::new(&next)], workers })
    }

    /// The next stream of each key. What is drawn from both is a sharing of a random secret.
    pub(super) fn streams(&mut self) -> [Stream; 2] {
        self.keys.each_mut().map(Key::stream)
    }

    /// Waits until both others have come as far as this party, with none of their checks failed.
    pub(super) fn exchange_verdicts(&mut self) -> Result<(), Error> {
        let mut verdicts = [[0]; 2];
        let [left, right] = &mut verdicts;
        self.neighbours.round(
            &[(Left, &ALL_IS_WELL), (Right, &ALL_IS_WELL)],
            &mut [(Left, left), (Right, right)],
        )?;
        for (neighbour, verdict) in [Left, Right].into_iter().zip(verdicts) {
            let notice = Abort::Notice { from: neighbour.of(self.neighbours.role) };
            self.neighbours.require(verdict == ALL_IS_WELL, notice)?;
        }
        Ok(())
    }

    /// Fills in the `missing` component of each of the `shared` secrets, in one round. One party
    /// that knows it sends it, and the other a digest, so that no single party can alter it.
    ///
    /// The two are compared at once. Whatever went on from an altered value could show a secret.
    pub(super) fn reveal(
        &mut self,
        shared: &[[&[u8]; 2]],
        missing: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        let digest = self.digest(shared.iter().map(|secret| secret[NEXT]));
        let mut sent = vec![(Left, &digest[..])];
        sent.extend(shared.iter().map(|secret| (Right, secret[OWN])));
        let mut vouched = [0; DIGEST_BYTES];
        let mut received = vec![(Right, &mut vouched[..])];
        received.extend(missing.iter_mut().map(|bytes| (Left, &mut **bytes)));
        self.neighbours.round(&sent, &mut received)?;
        let digest = self.digest(missing.iter().map(|bytes| &**bytes));
        self.neighbours.require(digest == vouched, Abort::Opening)
    }

    /// Random bytes that nobody knew while any earlier message could still change. Two rounds.
    pub(super) fn toss(&mut self) -> Result<KeyBytes, Error> {
        // A party cannot see when the cheater's message has reached the third, so it must ask.
        self.exchange_verdicts()?;
        let [own, next] = self.streams().map(|mut stream| {
            let mut component = KeyBytes::default();
            stream.fill(&mut *component);
            component
        });
        let mut coin = KeyBytes::default();
        self.reveal(&[[&*own, &*next]], &mut [&mut *coin])?;
        for ((byte, own), next) in coin.iter_mut().zip(*own).zip(*next) {
            *byte ^= own ^ next;
        }
        Ok(coin)
    }

    /// Aborts unless the digest that each party `shows` to its left neighbour is what that one
    /// `expects`. Only one honest party can tell, so the other waits for its verdict. Two rounds.
    pub(super) fn confirm(
        &mut self,
        shows: [u8; DIGEST_BYTES],
        expects: [u8; DIGEST_BYTES],
        cause: Abort,
    ) -> Result<(), Error> {
        let mut shown = [0; DIGEST_BYTES];
        self.neighbours.pass_left(&shows, &mut shown)?;
        self.neighbours.require(shown == expects, cause)?;
        self.exchange_verdicts()
    }

    pub(super) fn digest<'a>(
        &self,
        pieces: impl IntoIterator<Item = &'a [u8]>,
    ) -> [u8; DIGEST_BYTES] {
        joint_digest(self.workers.map(pieces, blake3::hash))
    }
}

/// Pieces are hashed apart, so that threads can share them, and their bounds count too.
pub(super) fn joint_digest(digests: impl IntoIterator<Item = blake3::Hash>) -> [u8; DIGEST_BYTES] {
    let mut hasher = blake3::Hasher::new();
    for digest in digests {
        hasher.update(digest.as_bytes());
    }
    hasher.finalize().into()
}
