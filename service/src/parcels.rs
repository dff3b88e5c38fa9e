//! Shares on their way from a caller to the holders, on their disks, and back, under either protocol.
//!
//! Under active security two holders have each component, and a caller could give them different
//! copies. So each holder works out a *commitment* to each of its two, and is told the third. The
//! holders compare the three with all else that is public in a call, before they use any share.

use hushpath_abb::link::Role;
use hushpath_abb::{Parcel, ReplicatedParcel};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use zeroize::Zeroizing;

use crate::envelope::{Hash, decode, encode_onto};
use crate::protocol::{LEADER, Protocol};
use crate::wire::{Id, fresh_id};
use crate::{Error, Refusal};

/// One party's parcel, in its stored form.
#[derive(Clone)]
pub(crate) struct StoredParcel {
    pub(crate) bytes: Zeroizing<Vec<u8>>,
    pub(crate) words: usize,
}

/// Which holder has some shares, and under which protocol.
#[derive(Clone, Copy)]
pub(crate) struct Custody {
    pub(crate) protocol: Protocol,
    pub(crate) party: Role,
}

/// One for each component, or none under passive security.
pub(crate) type Commitments = Option<[Hash; 3]>;

/// What a caller sends an active holder for its shares.
#[derive(Serialize, Deserialize)]
struct Consignment {
    parcel: ByteBuf,
    /// Those of its two components. Without a salt, a holder could try guesses at the secret
    /// against the commitment to the component that it lacks.
    salts: [Id; 2],
    third: Hash,
}

/// What each holder is sent for these secrets, in the order of their numbers.
pub(crate) fn split(protocol: Protocol, secrets: &[u64]) -> Result<Vec<ByteBuf>, Error> {
    if !protocol.is_active() {
        let [first, second, _] = Parcel::split(secrets)?;
        return Ok(vec![first.to_bytes().into(), second.to_bytes().into()]);
    }
    let parcels = ReplicatedParcel::split(secrets)?;
    let salts = [fresh_id()?, fresh_id()?, fresh_id()?];
    let consign = |party: usize| {
        let [own, next, third] = in_turn_from(party);
        let consignment = Consignment {
            parcel: parcels[own].to_bytes().into(),
            salts: [salts[own], salts[next]],
            third: commit(&salts[third], &parcels[third].components()[0]),
        };
        encode_onto(Vec::new(), &consignment).into()
    };
    Ok((0..3).map(consign).collect())
}

/// The words that the holders' parcels of a result stand for.
pub(crate) fn join(protocol: Protocol, parcels: &[&[u8]], words: usize) -> Result<Vec<u64>, Error> {
    if !protocol.is_active() {
        let parcel = |holder: usize| Parcel::from_bytes(parcels[holder], words);
        return Ok(Parcel::join(&parcel(0)?, &parcel(1)?)?);
    }
    let parcel = |holder: usize| ReplicatedParcel::from_bytes(parcels[holder], words);
    let join = || ReplicatedParcel::join(&[parcel(0)?, parcel(1)?, parcel(2)?]);
    join().map_err(|_| Error::Disagreement("the shares of the answer"))
}

impl StoredParcel {
    pub(crate) fn new(bytes: Vec<u8>, words: usize) -> Self {
        StoredParcel { bytes: Zeroizing::new(bytes), words }
    }

    /// What a dealer or a counter has of this many words.
    pub(crate) fn blank(words: usize) -> Self {
        StoredParcel::new(Parcel::blank(words).to_bytes(), words)
    }
}

impl Custody {
    /// Takes in what [`split`] has made for this holder.
    pub(crate) fn receive(
        self,
        sent: &[u8],
        words: usize,
    ) -> Result<(StoredParcel, Commitments), Refusal> {
        if !self.protocol.is_active() {
            return Ok((self.check(sent, words).ok_or(Refusal::Malformed)?, None));
        }
        let Consignment { parcel, salts, third } = decode(sent).ok_or(Refusal::Malformed)?;
        let stored = StoredParcel::new(parcel.into_vec(), words);
        let parcel = self.replicated(&stored.bytes, words).ok_or(Refusal::Malformed)?;
        let mut commitments = [third; 3];
        let own = salts.iter().zip(parcel.components());
        for (place, (salt, component)) in in_turn_from(self.party.index()).into_iter().zip(own) {
            commitments[place] = commit(salt, component);
        }
        Ok((stored, Some(commitments)))
    }

    /// The parcel, if it is one that this holder can compute with. Narrower shares would fail in
    /// the middle of a job, and take the session with them.
    pub(crate) fn check(self, bytes: &[u8], words: usize) -> Option<StoredParcel> {
        let fits = match self.protocol {
            Protocol::Passive => plain(bytes, words).is_some(),
            Protocol::Active => self.replicated(bytes, words).is_some(),
        };
        fits.then(|| StoredParcel::new(bytes.to_vec(), words))
    }

    /// This holder's shares of other words, each of which is one of these times a public factor,
    /// or else the public `filler`.
    pub(crate) fn rearrange(
        self,
        (bytes, words): (&[u8], usize),
        picks: &[Option<(usize, u64)>],
        filler: u64,
    ) -> Option<Vec<u8>> {
        if self.protocol.is_active() {
            return Some(self.replicated(bytes, words)?.rearranged(picks, filler).ok()?.to_bytes());
        }
        let share = if self.party == LEADER { filler } else { 0 };
        Some(plain(bytes, words)?.rearranged(picks, share).ok()?.to_bytes())
    }

    fn replicated(self, bytes: &[u8], words: usize) -> Option<ReplicatedParcel> {
        let parcel = ReplicatedParcel::from_bytes(bytes, words).ok()?;
        (parcel.role() == self.party && parcel.components()[0].bits() == 64).then_some(parcel)
    }
}

fn plain(bytes: &[u8], words: usize) -> Option<Parcel> {
    Parcel::from_bytes(bytes, words).ok().filter(|parcel| parcel.bits() == 64)
}

/// The numbers of a party's own component, of its next, and of the one that it lacks.
fn in_turn_from(party: usize) -> [usize; 3] {
    [0, 1, 2].map(|step| (party + step) % 3)
}

fn commit(salt: &Id, component: &Parcel) -> Hash {
    let bytes = Zeroizing::new(component.to_bytes());
    blake3::Hasher::new().update(salt).update(&bytes).finalize().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn active(party: usize) -> Custody {
        Custody { protocol: Protocol::Active, party: Role::ALL[party] }
    }

    #[test]
    fn the_holders_commit_alike_unless_any_byte_to_any_of_them_differs() {
        let secrets = [7, u64::MAX];
        let sent = split(Protocol::Active, &secrets).unwrap();
        let received = [0, 1, 2].map(|party| active(party).receive(&sent[party], 2).unwrap());
        let parcels = received.each_ref().map(|(parcel, _)| &parcel.bytes[..]);
        assert_eq!(join(Protocol::Active, &parcels, 2).unwrap(), secrets);

        let agreed = received[0].1;
        for (party, sent) in sent.iter().enumerate() {
            assert_eq!(received[party].1, agreed);
            assert!(active((party + 1) % 3).receive(sent, 2).is_err());
            for place in 0..sent.len() {
                let mut altered = sent.to_vec();
                altered[place] ^= 1;
                let committed = active(party).receive(&altered, 2).map(|(_, all)| all);
                assert_ne!(committed, Ok(agreed), "byte {place} to party {party}");
            }
        }
    }

    #[test]
    fn a_holder_cannot_try_a_right_guess_against_the_third_commitment() {
        let sent = split(Protocol::Active, &[7]).unwrap();
        let [first, third] = [0, 2].map(|party| decode::<Consignment>(&sent[party]).unwrap());
        let lacking = active(2).replicated(&third.parcel, 1).unwrap();
        let commit_with = |salt| commit(&salt, &lacking.components()[0]);
        assert_eq!(commit_with(third.salts[0]), first.third);
        assert!(first.salts.map(commit_with).iter().all(|guess| *guess != first.third));
    }
}
