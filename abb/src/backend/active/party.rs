//! One of the three parties, and the only way in and out of its black box.

use std::fmt;

use bytemuck::cast_slice;

use super::black_box::ActiveBlackBox;
use super::committee::Committee;
use super::gates::Gates;
use super::neighbours::Neighbours;
use super::{NEXT, OWN, VERSION, components_of};
use crate::backend::ring_limit::RingLimit;
use crate::link::{Link, Role};
use crate::primitives::keystream::Key;
use crate::{
    Abort, Error, Job, Outbox, Parcel, ReplicatedParcel, ReplicatedShare, Settings, Traffic,
};

/// A party of the protocol that aborts if one of the three cheats.
///
/// All three hold shares and do the same work, so a [`Role`] is only a number here. **The honest
/// ones must make the same calls on matching shares**, or the cheater may learn how their shares
/// differ. So they [agree on](Self::agree_on) a purpose, which must name whatever could differ.
///
/// Any error of these methods ends the session and closes the link, and every later call
/// fails with [`Error::Ended`].
///
/// ```
/// use hushpath_abb::link::{MemoryLink, Role};
/// use hushpath_abb::{ActiveParty, BlackBox, Error, Network, ReplicatedParcel, Settings};
///
/// let play = |role, link, parcel: ReplicatedParcel| {
///     let mut party = ActiveParty::new(role, link, Settings::new(16), b"the least of three")?;
///     let inputs = party.input(&parcel)?;
///     let least = party.compute(|abb| abb.segment_min(&inputs, &[3]))?;
///     party.open(&least)
/// };
/// let [first, second, third] = MemoryLink::triple(Network::default());
/// let [for_first, for_second, for_third] = ReplicatedParcel::split(&[700, 12, 345])?;
/// let [a, b, c] = [
///     std::thread::spawn(move || play(Role::ALL[0], first, for_first)),
///     std::thread::spawn(move || play(Role::ALL[1], second, for_second)),
///     std::thread::spawn(move || play(Role::ALL[2], third, for_third)),
/// ]
/// .map(|thread| thread.join().unwrap());
/// assert_eq!(ReplicatedParcel::join(&[a?, b?, c?])?, [12]);
/// # Ok::<(), Error>(())
/// ```
pub struct ActiveParty {
    pub(super) abb: ActiveBlackBox,
    /// Known to all three parties, and to no receiver.
    pub(super) results_key: Key,
    /// Starts at random, and counts the calls.
    checkpoint: u128,
}

impl ActiveParty {
    /// Starts a session with fresh keys, once the parties [agree on](Self::agree_on) the `purpose`.
    /// This takes five rounds.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64, the system refuses threads or randomness, the
    /// parties do not agree, or a link fails.
    pub fn new(
        role: Role,
        link: impl Link + 'static,
        settings: Settings,
        purpose: &[u8],
    ) -> Result<Self, Error> {
        ActiveParty::start(Neighbours::new(role, Box::new(link)), settings, purpose)
    }

    /// Aborts unless the parties have the same `purpose`, ring, network and version of the
    /// protocol. This takes two rounds.
    ///
    /// A purpose is public. It should tell apart all that the parties might be asked to do next,
    /// and name whatever they have kept from an earlier session by its
    /// [`checkpoint`](Self::checkpoint).
    ///
    /// # Errors
    /// If the parties do not agree, or a link fails.
    pub fn agree_on(&mut self, purpose: &[u8]) -> Result<(), Error> {
        self.attempt(|party| agree_on(&mut party.abb, purpose))
    }

    /// A public name for what the latest call returned. It is the same for all three parties, and
    /// differs from call to call and from session to session.
    pub fn checkpoint(&self) -> u128 {
        self.checkpoint
    }

    /// Changes the ring's width, in two rounds. Words are good in the rings that
    /// [`Gateway::set_bits`](crate::Gateway::set_bits) names.
    ///
    /// # Errors
    /// If `bits` is outside 2 to 64 or too wide for a parcel in use, the parties do not agree on
    /// it, or a link fails.
    pub fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        self.attempt(|party| {
            party.abb.ring_limit.check(bits)?;
            party.abb.settings.bits = bits;
            agree_on(&mut party.abb, &[])
        })
    }

    /// Takes this party's parcel from [`ReplicatedParcel::split`], once the two parties that
    /// know each component have compared their copies. This takes two rounds.
    ///
    /// # Errors
    /// If the parcel is for another party or a narrower ring, the copies differ, or a link fails.
    pub fn input(&mut self, parcel: &ReplicatedParcel) -> Result<Vec<ReplicatedShare>, Error> {
        self.attempt(|party| {
            let [own, next] = parcel.components_for(party.abb.role(), party.abb.settings.bits)?;
            let width = parcel.components[OWN].bits();
            party.abb.ring_limit.take_parcel(width);
            let committee = &mut party.abb.committee;
            let digest = |words| committee.digest([&width.to_le_bytes(), cast_slice(words)]);
            let [shows, expects] = [own, next].map(digest);
            committee.confirm(shows, expects, Abort::Inputs)?;
            Ok(own.iter().zip(next).map(|(&own, &next)| ReplicatedShare([own, next])).collect())
        })
    }

    /// Lends the black box to `work`, and returns its result once every step is checked. Keep
    /// nothing that `work` has put anywhere else if this fails.
    ///
    /// Words that are returned, such as a factor's, also serve in later sessions of the same three
    /// parties. But a cheater can make this call fail for just one honest party, which is then left
    /// with an older factor. So store them with this call's [`checkpoint`](Self::checkpoint), and
    /// make that part of the later session's purpose.
    ///
    /// # Errors
    /// Those of `work`, and if a check or a link fails.
    pub fn compute<T, E: From<Error>>(
        &mut self,
        work: impl FnOnce(&mut ActiveBlackBox) -> Result<T, E>,
    ) -> Result<T, E> {
        self.attempt(|party| {
            let result = work(&mut party.abb)?;
            vouch(&mut party.abb)?;
            Ok(result)
        })
    }

    /// This party's parcel of a result, freshly randomised. Whoever is given all three parcels can
    /// [`ReplicatedParcel::join`] them, and learns the result and nothing else.
    ///
    /// # Errors
    /// If the session has ended.
    pub fn open(&mut self, words: &[ReplicatedShare]) -> Result<ReplicatedParcel, Error> {
        self.attempt(|party| open(&mut party.abb, &mut party.results_key, words))
    }

    /// Runs `job`, and hands `deliver` this party's parcel of each result, once it is checked.
    ///
    /// # Errors
    /// Those of the job and of `deliver`, and if a check or a link fails.
    pub fn run<J: Job>(
        &mut self,
        job: &J,
        inputs: &[ReplicatedShare],
        mut deliver: impl FnMut(ReplicatedParcel) -> Result<(), Error>,
    ) -> Result<(), J::Error> {
        self.attempt(|party| {
            let mut deliver = |abb: &mut ActiveBlackBox, words: &[ReplicatedShare]| {
                let parcel = open(abb, &mut party.results_key, words)?;
                // The job might drop this error, and so deliver less than it does elsewhere.
                deliver(parcel).map_err(|error| abb.committee.neighbours.end_with(error))
            };
            job.run(&mut party.abb, inputs, &mut Outbox::new(&mut deliver))?;
            Ok(vouch(&mut party.abb)?)
        })
    }

    /// What this party has done so far.
    pub fn traffic(&self) -> Traffic {
        Traffic { comparisons: self.abb.comparisons, ..self.abb.committee.neighbours.traffic() }
    }

    pub(crate) fn ended_by_echo(&self) -> bool {
        self.abb.committee.neighbours.ended_by_echo()
    }

    pub(super) fn start(
        neighbours: Neighbours,
        settings: Settings,
        purpose: &[u8],
    ) -> Result<Self, Error> {
        Error::check_width(settings.bits, 64)?;
        let committee = Committee::start(neighbours, settings.threads)?;
        let mut abb = ActiveBlackBox::new(settings, committee);
        agree_on(&mut abb, purpose)?;
        let mut results_key = Key::new(&abb.committee.toss()?);
        let mut checkpoint = [0];
        results_key.stream().fill(&mut checkpoint);
        Ok(ActiveParty { abb, results_key, checkpoint: checkpoint[0] })
    }

    /// A parcel that could not be read ends the session like any other error.
    pub(crate) fn input_if_read(
        &mut self,
        read: Result<ReplicatedParcel, Error>,
    ) -> Result<Vec<ReplicatedShare>, Error> {
        match read {
            Ok(parcel) => self.input(&parcel),
            Err(error) => self.attempt(|_| Err(error)),
        }
    }

    /// An error may be this party's alone. If it went on, it would be out of step with the others,
    /// and use for one thing the masks that they have used for another.
    fn attempt<T, E: From<Error>>(
        &mut self,
        call: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.abb.committee.neighbours.check_alive()?;
        self.checkpoint = self.checkpoint.wrapping_add(1);
        call(self).inspect_err(|_| self.abb.committee.neighbours.end())
    }
}

impl fmt::Debug for ActiveParty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ActiveParty").field("role", &self.abb.role()).finish_non_exhaustive()
    }
}

fn agree_on(abb: &mut ActiveBlackBox, purpose: &[u8]) -> Result<(), Error> {
    let Settings { bits, network, .. } = abb.settings;
    let rate = network.bits_per_second().unwrap_or(0);
    let terms = [VERSION, bits.into(), network.delay().as_nanos() as u64, rate];
    let digest = abb.committee.digest([cast_slice(&terms), purpose]);
    abb.committee.confirm(digest, digest, Abort::Purpose)
}

/// Succeeds only if all that was ever computed in this session is right.
fn vouch(abb: &mut ActiveBlackBox) -> Result<(), Error> {
    abb.committee.neighbours.check_alive()?;
    abb.check_all()
}

fn open(
    abb: &mut ActiveBlackBox,
    results_key: &mut Key,
    words: &[ReplicatedShare],
) -> Result<ReplicatedParcel, Error> {
    vouch(abb)?;
    abb.ring_limit = RingLimit::NONE;
    // Without a fresh sharing of zero, each component would tell the receiver how it was computed.
    let mut stream = results_key.stream();
    let first = stream.words(words.len());
    let second = stream.words(words.len());
    let third = first.iter().zip(&second).map(|(a, b)| a.wrapping_add(*b).wrapping_neg()).collect();
    let zero: [Vec<u64>; 3] = [first, second, third];

    let role = abb.role();
    let components = [OWN, NEXT].map(|nth| {
        let pairs = words.iter().zip(&zero[components_of(role)[nth]]);
        let fresh = pairs.map(|(word, zero)| word.0[nth].wrapping_add(*zero));
        Parcel::new(abb.settings.bits, fresh)
    });
    Ok(ReplicatedParcel::new(role, components))
}
