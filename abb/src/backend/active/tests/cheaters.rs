//! Cheaters that stay consistent with themselves, so that one check alone can catch each.

use super::{SET_UP_MESSAGES, WIDTHS, flip, session, session_in, unaltered};
use crate::backend::active::gates::Gates;
use crate::backend::active::{NEXT, OWN};
use crate::backend::testing::{Damage, InsecureFault};
use crate::link::Role;
use crate::{
    Abort, ActiveBlackBox, ActiveParty, Bits, BlackBox, Error, Job, Outbox, ReplicatedShare,
    Selection,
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
    for (cheater, bits) in Role::ALL.into_iter().flat_map(|role| WIDTHS.map(|bits| (role, bits))) {
        let top = bits as usize - 1;
        let alter = flip(SET_UP_MESSAGES, top);
        let ends = session_in(bits, &SECRETS, Some(cheater), alter, |role, party, parcel| {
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
