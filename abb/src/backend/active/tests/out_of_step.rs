//! Honest parties that differ must stop before they use a share, and those that do not must not.

use std::time::Duration;

use super::{BITS, SET_UP_MESSAGES, session, unaltered};
use crate::link::{MemoryLink, Role};
use crate::party::Party;
use crate::{
    Abort, ActiveParty, BlackBox, Error, Job, Network, Outbox, ReplicatedParcel, ReplicatedShare,
    Settings,
};

/// Starts three honest parties on their own terms, and has each do `work`.
fn start<T: Send>(
    terms: [(Settings, Vec<u8>); 3],
    work: impl Fn(usize, ActiveParty) -> Result<T, Error> + Sync,
) -> [Result<T, Error>; 3] {
    let mut parts = MemoryLink::triple(Network::default()).into_iter().zip(terms);
    std::thread::scope(|scope| {
        let threads = Role::ALL.map(|role| {
            let (link, (settings, purpose)) = parts.next().unwrap();
            let work = &work;
            scope.spawn(move || {
                work(role.index(), ActiveParty::new(role, link, settings, &purpose)?)
            })
        });
        threads.map(|thread| thread.join().unwrap())
    })
}

fn for_purposes(purposes: [u128; 3]) -> [(Settings, Vec<u8>); 3] {
    purposes.map(|purpose| (Settings::new(BITS), purpose.to_le_bytes().to_vec()))
}

#[track_caller]
fn assert_disagree<T>(results: &[Result<T, Error>; 3]) {
    let differs = |result| matches!(result, &Err(Error::Aborted { cause: Abort::Purpose }));
    assert!(results.iter().all(Result::is_err) && results.iter().any(differs));
}

#[test]
fn parties_with_another_ring_network_or_purpose_stop() {
    for odd in 0..3 {
        let networks = [Network::HBLL, Network::new(Duration::from_millis(1), 0)];
        let others = networks.map(|network| Settings::new(BITS).network(network));
        for settings in others.into_iter().chain([Settings::new(BITS - 1)]) {
            let mut terms = for_purposes([0; 3]);
            terms[odd].0 = settings;
            assert_disagree(&start(terms, |_, _| Ok(())));
        }
        let differ = |party| u8::from(party == odd);
        assert_disagree(&start(for_purposes([0; 3]), |nth, mut party| {
            party.agree_on(&[differ(nth)])
        }));
        assert_disagree(&start(for_purposes([0; 3]), |nth, mut party| {
            party.agree_on(&[vec![7; 200_000], vec![differ(nth)]].concat())
        }));
        assert_disagree(&start(for_purposes([0; 3]), |nth, mut party| {
            party.set_bits(20 + u32::from(differ(nth)))
        }));
    }
}

#[test]
fn kept_words_serve_a_later_session_that_names_their_checkpoint() {
    // Each party keeps a square, and then the square of that.
    let square_twice = || {
        let parcels = ReplicatedParcel::split(&[3]).unwrap();
        let kept = start(for_purposes([0; 3]), |nth, mut party| {
            let mut words = party.input(&parcels[nth])?;
            let mut square = || {
                let same = words.clone();
                party.compute(|abb| abb.multiply(&mut words, &same))?;
                Ok::<_, Error>((party.checkpoint(), words.clone()))
            };
            Ok([square()?, square()?])
        });
        kept.map(Result::unwrap)
    };
    let resume = |kept: [&(u128, Vec<ReplicatedShare>); 3]| {
        start(for_purposes(kept.map(|(id, _)| *id)), |nth, mut party| {
            // A wider ring spoils their value, and must not be taken for cheating.
            party.set_bits(64)?;
            let mut words = kept[nth].1.clone();
            party.compute(|abb| abb.multiply(&mut words, &kept[nth].1))?;
            party.set_bits(BITS)?;
            party.open(&words)
        })
    };
    let [[_, first], [_, second], [earlier, third]] = square_twice();
    let parcels = resume([&first, &second, &third]).map(Result::unwrap);
    assert_eq!(ReplicatedParcel::join(&parcels).unwrap(), [81 * 81]);
    assert_disagree(&resume([&first, &second, &earlier]));
    assert_disagree(&resume([&first, &second, &square_twice()[2][1]]));
}

/// Takes no notice of a failed delivery, and fails if it has any inputs.
struct Careless;

impl Job for Careless {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let _ = outbox.deliver(abb, inputs);
        abb.min(&mut [], inputs)
    }
}

#[test]
fn any_error_of_one_party_ends_its_session_and_tells_the_others() {
    type Mishap = fn(&mut ActiveParty) -> Result<(), Error>;
    let mishaps: [Mishap; 7] = [
        |party| party.run(&Careless, &[], |_| Err(Error::Abandoned)),
        |party| party.run(&Careless, &[ReplicatedShare::default()], |_| Ok(())),
        |party| party.compute(|_| Err(Error::Abandoned)),
        |party| party.input(&ReplicatedParcel::split(&[1])?[0]).map(drop),
        |party| Party::input_bytes(party, b"damaged", 1).map(drop),
        |party| Party::input_all(party, &[(b"damaged", 1)]).map(drop),
        |party| party.set_bits(65),
    ];
    for mishap in mishaps {
        let ends = session(&[4], None, unaltered, |role, party, parcel| {
            let words = party.input(&parcel)?;
            if role == Role::SecondHolder {
                assert!(mishap(party).is_err());
                assert!(matches!(party.open(&words), Err(Error::Ended)));
                assert!(matches!(
                    party.compute(|_| Err(Error::Abandoned)),
                    Err::<(), _>(Error::Ended)
                ));
            }
            party.agree_on(&[])
        });
        assert!(ends.results.iter().all(Result::is_err));
        assert_eq!(ends.transcript.sent_by(Role::SecondHolder)[SET_UP_MESSAGES..], [[]; 2]);
    }
}

#[test]
fn a_party_that_has_ended_but_is_kept_holds_up_no_long_round() {
    let all_have_returned = std::sync::Barrier::new(3);
    let results = start(for_purposes([0; 3]), |nth, mut party| {
        let mut words = vec![ReplicatedShare::default(); 200_000];
        let zeros = words.clone();
        party.set_bits(64)?;
        let outcome = party.compute(|abb| {
            if nth == 1 { Err(Error::Abandoned) } else { abb.multiply(&mut words, &zeros) }
        });
        all_have_returned.wait();
        outcome
    });
    assert!(results.iter().all(Result::is_err));
}
