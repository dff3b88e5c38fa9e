//! Each mask is as wide as what it hides, and reaches to the end of its batch.
//!
//! All secrets are zero, so a message shows its mask. Over many turns, each of its numbers must
//! vary in every direction: no bit may be fixed, or follow from the others.

use std::collections::HashSet;

use super::field::{PRIME, challenge, divide, minus, weight};
use super::{
    SET_UP_MESSAGES, WIDTHS, insecure_blank_keys_of, number, session, session_in, unaltered,
};
use crate::backend::active::OWN;
use crate::backend::active::ands::ProofSizes;
use crate::backend::active::committee::DIGEST_BYTES;
use crate::backend::active::gates::{BitWord, Gates};
use crate::backend::active::neighbours::Neighbour::{Left, Right};
use crate::backend::active::products::wide_bytes;
use crate::backend::metered_link::CHUNK;
use crate::backend::testing::{Damage, InsecureFault};
use crate::link::Role;
use crate::primitives::keystream::KEY_BYTES;
use crate::{ActiveBlackBox, BlackBox, Error, ReplicatedShare};

/// Uniform numbers fail to span their bits once in 2^45 with this many samples more than bits.
const SPARE_SAMPLES: usize = 46;
const FIELD_BITS: usize = 61;

/// Whether the differences of the samples span all `bits`, as vectors over the field of two.
fn span(samples: impl IntoIterator<Item = u128>, bits: usize) -> bool {
    let mut samples = samples.into_iter();
    let first = samples.next().unwrap();
    let mut basis = [0; 128];
    for sample in samples {
        let mut rest = sample ^ first;
        while rest != 0 {
            let pivot = &mut basis[rest.ilog2() as usize];
            if *pivot == 0 {
                *pivot = rest;
            }
            rest ^= *pivot;
        }
    }
    basis[..bits].iter().all(|&vector| vector != 0)
}

/// Whether the numbers of `size` bytes span their `bits`, at each of some places of a message.
fn places_span(turns: &[impl AsRef<[u8]>], size: usize, bits: usize) -> bool {
    let count = turns[0].as_ref().len() / size;
    let mut places = (0..count).rev().step_by(count.div_ceil(128)).chain([0]);
    places
        .all(|at| span(turns.iter().map(|turn| number(&turn.as_ref()[at * size..][..size])), bits))
}

/// Whether the `count` messages that the `observer` hears of a `gate`, in numbers of `size` bytes,
/// are masked.
fn is_masked(
    observer: Role,
    bits: u32,
    [size, count]: [usize; 2],
    fault: Option<InsecureFault>,
    gate: impl Fn(&mut ActiveBlackBox) -> Result<(), Error> + Sync,
) -> bool {
    let turns = 8 * size + SPARE_SAMPLES;
    let ends = session_in(bits, &[], None, unaltered, |role, party, parcel| {
        party.input(&parcel)?;
        insecure_blank_keys_of(observer, role, party, fault.clone());
        (0..turns).try_for_each(|_| gate(&mut party.abb))
    });
    ends.assert_passed();
    let mut masked = Vec::new();
    for from in [Left, Right].map(|neighbour| neighbour.of(observer)) {
        let sent = ends.transcript.0.iter().filter(|message| message.0 == from);
        let heard = sent.skip(SET_UP_MESSAGES).filter(|message| message.1 == observer);
        let is_gate = |bytes: &&Vec<u8>| ![1, KEY_BYTES, DIGEST_BYTES].contains(&bytes.len());
        let numbers: Vec<_> = heard.map(|message| &message.2).filter(is_gate).collect();
        let in_a_turn = numbers.len() / turns;
        for nth in 0..in_a_turn {
            let same: Vec<_> = numbers.iter().skip(nth).step_by(in_a_turn).collect();
            masked.push(places_span(&same, size, 8 * size));
        }
    }
    assert_eq!(masked.len(), count);
    masked.into_iter().all(|spans| spans)
}

fn product_is_masked(observer: Role, bits: u32, len: usize, fault: Option<InsecureFault>) -> bool {
    let zeros = vec![ReplicatedShare::default(); len];
    // The product, the sacrifice and the opening of each chunk.
    is_masked(observer, bits, [wide_bytes(bits), 3 * len.div_ceil(CHUNK)], fault, |abb| {
        abb.multiply(&mut zeros.clone(), &zeros)?;
        abb.check_all()
    })
}

#[test]
fn a_product_its_sacrifice_and_its_opening_are_masked_in_their_whole_width() {
    for (bits, observer) in WIDTHS.into_iter().zip(Role::ALL.repeat(3)) {
        for len in [1, 601] {
            assert!(product_is_masked(observer, bits, len, None), "{len} words of {bits} bits");
        }
    }
    assert!(product_is_masked(Role::Dealer, 32, CHUNK + 1, None));
}

#[test]
fn one_byte_that_any_mask_of_a_product_lacks_is_noticed() {
    for (draw, observer) in Role::ALL.into_iter().enumerate() {
        let fault = InsecureFault::one_draw(Damage::ZeroLastByte, draw);
        assert!(!product_is_masked(observer, 62, 601, Some(fault)), "draw {draw}");
    }
}

#[test]
fn every_and_gate_is_masked() {
    for (observer, words) in Role::ALL.into_iter().zip([1, 601, CHUNK + 1]) {
        let zeros = vec![BitWord::default(); words];
        let and = |abb: &mut ActiveBlackBox| abb.and_words(&mut zeros.clone(), &zeros);
        assert!(is_masked(observer, 32, [8, 1], None, and), "{words} words");
        let majority = |abb: &mut ActiveBlackBox| abb.majority_words(&mut zeros.clone());
        assert!(is_masked(observer, 32, [8, 1], None, majority), "{words} words");
        let fault = Some(InsecureFault::every_draw(Damage::ZeroLastByte));
        assert!(!is_masked(observer, 32, [8, 1], fault, and), "{words} words");
    }
}

#[test]
fn every_share_of_a_result_is_masked_in_its_whole_width() {
    for (bits, len) in WIDTHS.into_iter().zip([1, 601, CHUNK + 1].repeat(3)) {
        let zeros = vec![ReplicatedShare::default(); len];
        let ends = session_in(bits, &[], None, unaltered, |_, party, _| {
            let mut turns = Vec::new();
            for _ in 0..bits as usize + SPARE_SAMPLES {
                let parcel = party.open(&zeros)?;
                turns.push(bytemuck::cast_slice(parcel.components[OWN].words()).to_vec());
            }
            Ok(places_span(&turns, 8, bits as usize))
        });
        assert!(ends.results.into_iter().all(Result::unwrap), "{len} words of {bits} bits");
    }
}

/// All three prove the same gates of zeros many times. Returns whether the polynomials of all steps
/// are masked, and whether the last `p` and `q` are.
fn masks_of_a_proof(fault: Option<InsecureFault>) -> [bool; 2] {
    let turns = (FIELD_BITS + SPARE_SAMPLES).div_ceil(3);
    let ends = session(&[], None, unaltered, |_, party, parcel| {
        party.input(&parcel)?;
        for key in &mut party.abb.committee.keys {
            key.fault = fault.clone();
        }
        (0..turns).try_for_each(|_| {
            for column in party.abb.ands.logs.ands.iter_mut().flat_map(|known| known.columns_mut())
            {
                column.push(0);
            }
            party.abb.check_all()
        })
    });
    ends.assert_passed();
    let steps = ProofSizes::of(1, 0).steps.len();
    let coins = ends.coins();
    let mut polynomials = vec![Vec::new(); steps];
    let mut last_masks = [Vec::new(), Vec::new()];
    for role in Role::ALL {
        let sent = ends.transcript.sent_by(role);
        // Each step's shares are followed by the four messages of a toss.
        for (proof, coins) in sent[SET_UP_MESSAGES..].chunks(5 * steps + 4).zip(coins.chunks(steps))
        {
            let [shares @ .., p, q, _, _] = proof else { panic!("no proof") };
            for (seen, &shares) in polynomials.iter_mut().zip(shares.iter().step_by(5)) {
                seen.push(shares);
            }
            // After its mask, the last `p` of these gates has a 1 and the last `q` a 4, and then zeros.
            let weights = [0, 1].map(|node| weight(node, 8, challenge(coins[steps - 1], 8)));
            for (masks, (summary, value)) in last_masks.iter_mut().zip([(p, 1), (q, 4)]) {
                let masked = minus(number(&summary[..8]), value * weights[1] % PRIME);
                masks.push(divide(masked, weights[0]));
            }
        }
    }
    let shares = polynomials.iter().flatten().flat_map(|shares| shares.chunks(8)).map(number);
    [
        polynomials.iter().all(|turns| places_span(turns, 8, FIELD_BITS)) && all_differ(shares),
        all_differ(last_masks.concat())
            && last_masks.into_iter().all(|masks| span(masks, FIELD_BITS)),
    ]
}

fn all_differ(numbers: impl IntoIterator<Item = u128>) -> bool {
    let mut seen = HashSet::new();
    numbers.into_iter().all(|number| seen.insert(number))
}

#[test]
fn every_step_of_a_proof_is_masked_and_so_are_its_last_values() {
    assert_eq!(masks_of_a_proof(None), [true, true]);
    for draw in 0..2 {
        let fault = InsecureFault::one_draw(Damage::Zero, draw);
        assert_eq!(masks_of_a_proof(Some(fault)), [draw == 1, false], "draw {draw}");
    }
}
