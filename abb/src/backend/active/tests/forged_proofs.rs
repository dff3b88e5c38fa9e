//! Provers that lie about their AND gates. Each lie is made for one equation or one challenge.

use std::ops::Range;

use super::field::{PRIME, challenge, divide, minus};
use super::{Ends, SET_UP_MESSAGES, add, insecure_rig, session};
use crate::backend::active::OWN;
use crate::backend::active::ands::ProofSizes;
use crate::backend::active::gates::{BitWord, Gates};
use crate::link::Role;
use crate::{Abort, Error};

/// Words of gates: one, more than a tile, and more than one task of a worker in the first two steps.
const SIZES: [usize; 3] = [1, 1100, 8800];
/// What a wrong gate takes off the first sum.
const WRONG_GATE: u128 = 8;
/// A step's polynomial, and the four messages of its toss.
const STEP_MESSAGES: usize = 5;

/// The same gates are computed and proved twice, and the lie is told in one `turn`.
#[derive(Clone)]
struct Forgery {
    cheater: Role,
    words: usize,
    turn: usize,
    is_rigged: bool,
    wrong_gate: Option<usize>,
    /// Whether the prover's polynomials are those of the wrong gate, or of the right one.
    owns_up: bool,
    /// The height and the slope of a line to add to the polynomial of each of the first steps.
    lines: Vec<[u128; 2]>,
    /// An element of what the cheater says as a verifier, and an error for it.
    slander: Option<(usize, u128)>,
}

impl Forgery {
    fn none(words: usize, variant: usize) -> Self {
        Forgery {
            cheater: Role::ALL[variant % 3],
            words,
            turn: variant % 2,
            is_rigged: false,
            wrong_gate: None,
            owns_up: true,
            lines: Vec::new(),
            slander: None,
        }
    }

    fn steps(&self) -> usize {
        ProofSizes::of(self.words).steps.len()
    }

    /// The values of a step's polynomial that must add up to its claim.
    fn claimed(&self, step: usize) -> Range<u128> {
        match step {
            0 => 0..64,
            _ if step + 1 < self.steps() => 0..8,
            _ => 1..8,
        }
    }

    /// Makes the last gate wrong, and raises the first `steps` polynomials so that they meet their
    /// sums. Returns by how much the next claim is then too high.
    fn put_off(&mut self, steps: usize) -> u128 {
        self.wrong_gate = Some(64 * self.words - 1);
        (0..steps).fold(WRONG_GATE, |excess, step| {
            let height = divide(excess, self.claimed(step).count() as u128);
            self.lines.push([height, 0]);
            height
        })
    }

    /// Gets rid of the excess in `step`, by a line that is zero at the challenge of `coin`.
    fn bet_on(mut self, step: usize, coin: u128) -> Self {
        let excess = self.put_off(step);
        let root = challenge(coin, self.claimed(step).end);
        let slope = divide(excess, self.claimed(step).map(|at| minus(at, root)).sum());
        self.lines.push([minus(0, slope * root), slope]);
        self
    }

    fn alter(&self, nth: usize, bytes: &mut [u8]) {
        let summary = 1 + STEP_MESSAGES * self.steps();
        // Two summaries and two verdicts end a turn.
        let Some(nth) = nth.checked_sub(SET_UP_MESSAGES + self.turn * (summary + 4)) else {
            return;
        };
        if let (0, Some(gate)) = (nth, self.wrong_gate) {
            bytes[gate / 8] ^= 1 << (gate % 8);
        }
        if let (1, Some([height, slope])) =
            (nth % STEP_MESSAGES, self.lines.get(nth / STEP_MESSAGES))
        {
            for (at, value) in (0..).zip(bytes.chunks_mut(8)) {
                add(value, (height + slope * at) % PRIME);
            }
        }
        if let Some((element, error)) = self.slander
            && nth == summary + element % 2
        {
            add(&mut bytes[element / 2 * 8..][..8], error);
        }
    }

    fn run(&self) -> Ends<()> {
        let forgery = self.clone();
        let alter = move |nth, bytes: &mut Vec<u8>| forgery.alter(nth, bytes);
        // Any components are a sharing of some bits, so these gates are random.
        session(&vec![0; 2 * self.words], Some(self.cheater), alter, |role, party, parcel| {
            let bits: Vec<_> = party.input(&parcel)?.into_iter().map(BitWord).collect();
            let (left, right) = bits.split_at(self.words);
            if self.is_rigged {
                insecure_rig(role, party);
            }
            (0..2).try_for_each(|turn| {
                party.compute(|abb| {
                    abb.and_words(&mut left.to_vec(), right)?;
                    let is_lying = role == self.cheater && turn == self.turn;
                    if let Some(gate) = self.wrong_gate.filter(|_| is_lying && self.owns_up) {
                        abb.ands.logs[OWN].rest[gate / 64] ^= 1 << (gate % 64);
                    }
                    Ok::<_, Error>(())
                })
            })
        })
    }
}

#[test]
fn a_wrong_gate_anywhere_fails_its_proof_whether_the_prover_owns_up_or_not() {
    for words in SIZES {
        let gates = 64 * words;
        let places = [0, 31, 32, 511, 32_767, 32_768, gates / 2 + 45, gates - 1];
        for (variant, gate) in places.into_iter().filter(|&gate| gate < gates).enumerate() {
            for owns_up in [false, true] {
                let honest = Forgery::none(words, variant);
                let forgery = Forgery { wrong_gate: Some(gate), owns_up, ..honest };
                forgery.run().assert_stopped_by(Abort::Ands);
            }
        }
    }
}

#[test]
fn a_lie_that_is_put_off_to_any_step_or_past_the_last_is_caught_there() {
    for words in SIZES {
        for steps in 0..=Forgery::none(words, 0).steps() {
            let mut forgery = Forgery::none(words, steps);
            forgery.put_off(steps);
            forgery.run().assert_stopped_by(Abort::Ands);
        }
    }
}

#[test]
fn the_shortfalls_of_several_steps_do_not_make_up_for_each_other() {
    // The first three sums miss their claims by 64, -73 and 9.
    let lines = vec![[1, 0], [minus(0, 9), 0]];
    Forgery { lines, ..Forgery::none(1, 0) }.run().assert_stopped_by(Abort::Ands);
}

#[test]
fn the_verifiers_compare_every_element_in_its_whole_width() {
    let honest = Forgery::none(1, 0);
    for element in 0..2 * (honest.steps() + 2) {
        for error in [1, 1 << 60] {
            let forgery = Forgery { slander: Some((element, error)), ..Forgery::none(1, element) };
            forgery.run().assert_stopped_by(Abort::Ands);
        }
    }
}

#[test]
fn a_forged_step_passes_only_under_the_very_coin_that_it_bet_on() {
    for (size, words) in SIZES.into_iter().enumerate() {
        let rigged = |variant| Forgery { is_rigged: true, ..Forgery::none(words, variant) };
        let steps = rigged(0).steps();
        let coins = rigged(0).run().coins();
        assert_eq!(coins.len(), 2 * steps);
        for step in 0..steps {
            let rigged = rigged(size + step);
            let coin = coins[rigged.turn * steps + step];
            rigged.clone().bet_on(step, coin).run().assert_passed();
            if size == 0 {
                for bit in [0, 16, 40, 63, 64, 127] {
                    let near_miss = rigged.clone().bet_on(step, coin ^ 1 << bit);
                    near_miss.run().assert_stopped_by(Abort::Ands);
                }
                let fair = Forgery { is_rigged: false, ..rigged };
                fair.bet_on(step, coin).run().assert_stopped_by(Abort::Ands);
            }
        }
    }
}
