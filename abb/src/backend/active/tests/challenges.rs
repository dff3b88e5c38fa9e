//! Forgeries that pass under one challenge. They show that the challenges are the tossed coins.

use super::{BITS, Ends, SET_UP_MESSAGES, session, unaltered};
use crate::backend::active::OWN;
use crate::backend::active::products::wide_bytes;
use crate::backend::testing::{Damage, InsecureFault};
use crate::link::Role;
use crate::{Abort, ActiveParty, Bits, BlackBox};

const PRIME: u128 = (1 << 61) - 1;
const CHEATER: Role = Role::SecondHolder;

#[derive(Clone, Copy, PartialEq)]
enum Coins {
    Fair,
    /// Every toss of every session gives the same.
    Rigged,
}

fn rig(party: &mut ActiveParty, coins: Coins) {
    for key in &mut party.abb.committee.keys {
        key.fault = (coins == Coins::Rigged).then(|| InsecureFault::every_draw(Damage::Reuse));
    }
}

fn rigged_coin() -> u128 {
    let ends = session(&[], None, unaltered, |_, party, _| {
        rig(party, Coins::Rigged);
        party.abb.committee.toss()
    });
    let [coin, ..] = ends.results;
    u128::from_le_bytes(*coin.unwrap())
}

fn add(bytes: &mut [u8], error: u128) {
    let mut number = [0; 16];
    number[..bytes.len()].copy_from_slice(bytes);
    let sum = u128::from_le_bytes(number).wrapping_add(error);
    bytes.copy_from_slice(&sum.to_le_bytes()[..bytes.len()]);
}

/// Flips a product's top bit, and makes up for that in the sacrifice if the challenge is `guess`.
fn forge_product(coins: Coins, guess: u128) -> Ends<()> {
    let errors = [1 << (BITS - 1), (guess << (BITS - 1)).wrapping_neg()];
    let alter = move |nth: usize, bytes: &mut Vec<u8>| {
        if let Some(&error) = errors.get(nth.wrapping_sub(SET_UP_MESSAGES)) {
            assert_eq!(bytes.len(), wide_bytes(BITS));
            add(bytes, error);
        }
    };
    session(&[7], Some(CHEATER), alter, |role, party, parcel| {
        let words = party.input(&parcel)?;
        rig(party, coins);
        party.compute(|abb| {
            abb.multiply(&mut words.clone(), &words)?;
            if role == CHEATER {
                add(abb.unchecked.products[0].result[OWN].bytes_mut(), errors[0]);
                add(abb.unchecked.products[0].sacrifice[OWN].bytes_mut(), errors[1]);
            }
            Ok(())
        })
    })
}

/// Flips an AND, and adds to the first polynomial a line that restores its sum and is zero at the
/// challenge that follows from the coin `guess`.
fn forge_proof(coins: Coins, guess: u128) -> Ends<()> {
    let minus_challenge = PRIME - (64 + guess % (PRIME - 64));
    let sum = (0..64).map(|at| at + minus_challenge).sum::<u128>() % PRIME;
    // A wrong gate takes 8 off the sum.
    let slope = 8 * inverse(sum) % PRIME;
    let alter = move |nth: usize, bytes: &mut Vec<u8>| match nth.wrapping_sub(SET_UP_MESSAGES) {
        0 => bytes[0] ^= 1,
        1 => {
            for (at, value) in (0..).zip(bytes.chunks_mut(8)) {
                add(value, slope * (at + minus_challenge) % PRIME);
            }
        }
        _ => {}
    };
    session(&[1], Some(CHEATER), alter, |role, party, parcel| {
        let bit = Bits::from_flags(&party.input(&parcel)?);
        rig(party, coins);
        party.compute(|abb| {
            let by = abb.mask_bits(vec![bit.clone()])?;
            abb.and(&mut [bit], &by[0])?;
            abb.ands.logs[OWN].rest[0] ^= u64::from(role == CHEATER);
            Ok(())
        })
    })
}

fn inverse(number: u128) -> u128 {
    let step = |power: u128, bit: u32| {
        power * power % PRIME * number.pow(((PRIME - 2) >> bit & 1) as u32) % PRIME
    };
    (0..61).rev().fold(1, step)
}

#[test]
fn a_forgery_passes_only_under_the_very_challenge_that_it_guessed() {
    type Forge = fn(Coins, u128) -> Ends<()>;
    let coin = rigged_coin();
    let forgeries: [(Forge, u32, Abort); 2] =
        [(forge_product, 41, Abort::Products), (forge_proof, 128, Abort::Ands)];
    for (forge, bits, check) in forgeries {
        assert!(forge(Coins::Rigged, coin).honest().all(|(_, result)| result.is_ok()), "{check:?}");
        for bit in (0..bits).rev().step_by(5) {
            forge(Coins::Rigged, coin ^ 1 << bit).assert_stopped_by(check);
        }
        for guess in [0, 1, coin] {
            forge(Coins::Fair, guess).assert_stopped_by(check);
        }
    }
}
