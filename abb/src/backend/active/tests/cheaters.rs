//! Cheaters that stay consistent with themselves, so that one check alone can catch each.

use super::{BITS, SET_UP_MESSAGES, flip, session, unaltered};
use crate::backend::active::gates::Gates;
use crate::backend::active::{NEXT, OWN};
use crate::backend::testing::{Damage, InsecureFault};
use crate::link::Role;
use crate::{
    Abort, ActiveBlackBox, ActiveParty, Bits, BlackBox, Error, Job, Outbox, Parcel,
    ReplicatedParcel, ReplicatedShare, Selection,
};

const SECRETS: [u64; 5] = [3, 0, 4, 1, 2];

/// From now on, all products of this party are wrong in its own shares and in its messages alike.
fn start_miscomputing(party: &mut ActiveParty) {
    let result_pads = 1;
    party.abb.committee.keys[NEXT].fault = Some(InsecureFault::one_draw(Damage::Zero, result_pads));
}

/// Runs `play` with each party in turn miscomputing its products.
fn with_wrong_products<T: Send>(
    play: impl Fn(&mut ActiveParty, Vec<ReplicatedShare>) -> Result<T, Error> + Sync,
) -> [super::Ends<T>; 3] {
    Role::ALL.map(|cheater| {
        session(&SECRETS, Some(cheater), unaltered, |role, party, parcel| {
            let words = party.input(&parcel)?;
            if role == cheater {
                start_miscomputing(party);
            }
            play(party, words)
        })
    })
}

fn square(
    abb: &mut ActiveBlackBox,
    words: &[ReplicatedShare],
) -> Result<Vec<ReplicatedShare>, Error> {
    let mut squares = words.to_vec();
    abb.multiply(&mut squares, words)?;
    Ok(squares)
}

#[test]
fn a_wrong_and_fails_its_proof_whether_the_prover_owns_up_or_not() {
    // More than two tiles, so that there is padding too.
    let gates = 70_000;
    let secrets: Vec<_> = (0..2 * gates as u64).map(|nth| nth * nth / 7 % 2).collect();
    for (nth, wrong) in [0, 63, 511, 32_768, 50_001, gates - 1].into_iter().enumerate() {
        for owns_up in [false, true] {
            let cheater = Role::ALL[nth % 3];
            let alter = flip(SET_UP_MESSAGES, wrong);
            let ends = session(&secrets, Some(cheater), alter, |role, party, parcel| {
                let words = party.input(&parcel)?;
                party.compute(|abb| {
                    let mut rows = [Bits::from_flags(&words[..gates])];
                    let by = abb.mask_bits(vec![Bits::from_flags(&words[gates..])])?;
                    abb.and(&mut rows, &by[0])?;
                    // A true polynomial misses the sum, and one that meets the sum is not true.
                    if role == cheater && owns_up {
                        abb.ands.logs[OWN].rest[wrong / 64] ^= 1 << (wrong % 64);
                    }
                    Ok(())
                })
            });
            ends.assert_stopped_by(Abort::Ands);
        }
    }
}

#[test]
fn a_wrong_product_permutation_or_selection_is_never_returned() {
    type Work = fn(&mut ActiveBlackBox, &mut [ReplicatedShare]) -> Result<(), Error>;
    let works: [Work; 4] = [
        |abb, words| square(abb, words).map(drop),
        |abb, words| abb.to_flags(&Bits::from_flags(words)).map(drop),
        |abb, words| {
            let order = abb.random_permutation(words.len())?;
            abb.unpermute(&order, words)
        },
        |abb, words| {
            let table = abb.mask_table(words, 1)?;
            let mut selection = Selection::new(1, 2);
            selection.add_run(0, 1..3, 0)?;
            abb.select(&table, &[(&selection, words)]).map(drop)
        },
    ];
    for work in works {
        for ends in
            with_wrong_products(|party, mut words| party.compute(|abb| work(abb, &mut words)))
        {
            ends.assert_stopped_by(Abort::Products);
        }
    }
}

#[test]
fn an_error_in_a_products_top_bit_does_not_pass_under_every_other_challenge() {
    let top = BITS as usize - 1;
    for cheater in Role::ALL.repeat(10) {
        let alter = flip(SET_UP_MESSAGES, top);
        let ends = session(&SECRETS, Some(cheater), alter, |role, party, parcel| {
            let words = party.input(&parcel)?;
            party.compute(|abb| {
                square(abb, &words)?;
                if role == cheater {
                    abb.unchecked.products[0].result[OWN].bytes_mut()[top / 8] ^= 1 << (top % 8);
                }
                Ok(())
            })
        });
        ends.assert_stopped_by(Abort::Products);
    }
}

#[test]
fn different_inputs_for_the_two_other_parties_are_refused() {
    for cheater in Role::ALL {
        // The cheater is also the owner, and the component that it lacks is the one that differs.
        let ends = session(&SECRETS, Some(cheater), unaltered, |role, party, mut parcel| {
            if role.index() == (cheater.index() + 1) % 3 {
                let mut words = parcel.components[NEXT].words().to_vec();
                words[4] ^= 1 << 63;
                parcel.components[NEXT] = Parcel::new(64, words);
            }
            party.input(&parcel)
        });
        ends.assert_stopped_by(Abort::Inputs);
    }
}

#[test]
fn a_wrong_share_of_a_result_gives_the_receiver_no_answer() {
    for cheater in Role::ALL {
        for errors in [[1, 0], [0, 1], [1, u64::MAX]] {
            let ends = session(&SECRETS, Some(cheater), unaltered, |role, party, parcel| {
                let mut words = party.input(&parcel)?;
                if role == cheater {
                    words[2] += ReplicatedShare(errors);
                }
                party.open(&words)
            });
            let answer = ReplicatedParcel::join(&ends.results.map(Result::unwrap));
            assert!(matches!(answer, Err(Error::Aborted { cause: Abort::Results })));
        }
    }
}

/// Squares its inputs, and delivers them or not.
struct Square {
    delivers: bool,
}

impl Job for Square {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let mut squares = inputs.to_vec();
        abb.multiply(&mut squares, inputs)?;
        if self.delivers { outbox.deliver(abb, &squares) } else { Ok(()) }
    }
}

#[test]
fn a_job_neither_delivers_nor_succeeds_before_its_checks() {
    for delivers in [true, false] {
        let play = |party: &mut ActiveParty, words: Vec<_>| {
            let is_honest = !party.abb.committee.neighbours.insecure_trusts_all;
            party.run(&Square { delivers }, &words, |_| {
                assert!(!is_honest, "a parcel was delivered");
                Ok(())
            })
        };
        for ends in with_wrong_products(play) {
            ends.assert_stopped_by(Abort::Products);
        }
    }
}

#[test]
fn shuffled_destinations_are_not_opened_before_their_check() {
    let is_opening = |message: &[u8]| message.len() == SECRETS.len() * size_of::<u32>();
    let prepare = |party: &mut ActiveParty, words: Vec<_>| {
        party.compute(|abb| abb.prepare_permutation(&words))
    };
    let right = session(&SECRETS, None, unaltered, |_, party, parcel| {
        let words = party.input(&parcel)?;
        prepare(party, words)
    });
    assert!(right.transcript.sent_by(Role::Dealer).into_iter().any(is_opening));
    for ends in with_wrong_products(prepare) {
        ends.assert_stopped_by(Abort::Products);
        for (role, _) in ends.honest() {
            assert!(!ends.transcript.sent_by(role).into_iter().any(is_opening));
        }
    }
}

#[test]
fn work_that_drops_the_abort_can_neither_go_on_nor_return() {
    let play = |party: &mut ActiveParty, words: Vec<_>| {
        let mut later = None;
        let returned = party.compute(|abb| {
            square(abb, &words)?;
            let _ = abb.check_all();
            later = abb.committee.toss().err();
            Ok(())
        });
        Ok([later, returned.err()].map(|error| matches!(error, Some(Error::Ended))))
    };
    for ends in with_wrong_products(play) {
        assert!(ends.honest().all(|(_, refusals)| matches!(refusals, Ok([true, true]))));
    }
}

#[test]
fn a_long_computation_is_checked_as_it_goes() {
    let ends = session(&[], None, unaltered, |_, party, _| {
        let abb = &mut party.abb;
        let limit = abb.pace().backlog;
        square(abb, &vec![ReplicatedShare::default(); limit + 100])?;
        let by = abb.mask_bits(vec![Bits::zeros(64 * (limit + 100))])?;
        abb.and(&mut [Bits::zeros(64 * (limit + 100))], &by[0])?;
        let backlog = abb.backlog();
        Ok(backlog.products.max(backlog.and_words) < limit / 2)
    });
    assert!(ends.results.into_iter().all(Result::unwrap));
}
