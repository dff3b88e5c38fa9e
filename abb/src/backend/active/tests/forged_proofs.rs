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
const SIZES: [(Kind, usize); 5] =
    [ONE_WORD, (Kind::Majority, 1), (Kind::And, 1100), (Kind::And, 8800), (Kind::Majority, 8800)];
const ONE_WORD: (Kind, usize) = (Kind::And, 1);
/// What a wrong gate takes off the first sum.
const WRONG_GATE: u128 = 8;
const GATE_MESSAGES: usize = 2;
/// A step's polynomial, and the four messages of its toss.
const STEP_MESSAGES: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    And,
    Majority,
}

/// The same gates are computed and proved twice, and the lie is told in one `turn`. A word of the
/// other `kind` of gate shares their proof.
#[derive(Clone)]
struct Forgery {
    cheater: Role,
    kind: Kind,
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
    fn none((kind, words): (Kind, usize), variant: usize) -> Self {
        Forgery {
            cheater: Role::ALL[variant % 3],
            kind,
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
        let [ands, majorities] =
            [Kind::And, Kind::Majority].map(|kind| if kind == self.kind { self.words } else { 1 });
        ProofSizes::of(ands, majorities).steps.len()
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
        let summary = GATE_MESSAGES + STEP_MESSAGES * self.steps();
        // Two summaries and two verdicts end a turn.
        let Some(nth) = nth.checked_sub(SET_UP_MESSAGES + self.turn * (summary + 4)) else {
            return;
        };
        if let (0, Some(gate)) = (nth, self.wrong_gate) {
            bytes[gate / 8] ^= 1 << (gate % 8);
        }
        let line = self.lines.get(nth / STEP_MESSAGES);
        if let (GATE_MESSAGES, Some([height, slope])) = (nth % STEP_MESSAGES, line) {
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
                    let rest = if self.kind == Kind::And {
                        abb.and_words(&mut left.to_vec(), right)?;
                        abb.majority_words(&mut [left[0]])?;
                        &mut abb.ands.logs.ands[OWN].rest
                    } else {
                        abb.majority_words(&mut left.to_vec())?;
                        abb.and_words(&mut [left[0]], &right[..1])?;
                        &mut abb.ands.logs.majorities[OWN].rest
                    };
                    let is_lying = role == self.cheater && turn == self.turn;
                    if let Some(gate) = self.wrong_gate.filter(|_| is_lying && self.owns_up) {
                        rest[gate / 64] ^= 1 << (gate % 64);
                    }
                    Ok::<_, Error>(())
                })
            })
        })
    }
}

#[test]
fn a_wrong_gate_anywhere_fails_its_proof_whether_the_prover_owns_up_or_not() {
    for size in SIZES {
        let gates = 64 * size.1;
        let places = [0, 31, 32, 511, 32_767, 32_768, gates / 2 + 45, gates - 1];
        for (variant, gate) in places.into_iter().filter(|&gate| gate < gates).enumerate() {
            for owns_up in [false, true] {
                let honest = Forgery::none(size, variant);
                let forgery = Forgery { wrong_gate: Some(gate), owns_up, ..honest };
                forgery.run().assert_stopped_by(Abort::Ands);
            }
        }
    }
}

#[test]
fn a_lie_that_is_put_off_to_any_step_or_past_the_last_is_caught_there() {
    for size in SIZES {
        for steps in 0..=Forgery::none(size, 0).steps() {
            let mut forgery = Forgery::none(size, steps);
            forgery.put_off(steps);
            forgery.run().assert_stopped_by(Abort::Ands);
        }
    }
}

#[test]
fn the_shortfalls_of_several_steps_do_not_make_up_for_each_other() {
    // The first three sums miss their claims by 64, -73 and 9.
    let lines = vec![[1, 0], [minus(0, 9), 0]];
    Forgery { lines, ..Forgery::none(ONE_WORD, 0) }.run().assert_stopped_by(Abort::Ands);
}

#[test]
fn the_verifiers_compare_every_element_in_its_whole_width() {
    let honest = Forgery::none(ONE_WORD, 0);
    for element in 0..2 * (honest.steps() + 2) {
        for error in [1, 1 << 60] {
            let forgery =
                Forgery { slander: Some((element, error)), ..Forgery::none(ONE_WORD, element) };
            forgery.run().assert_stopped_by(Abort::Ands);
        }
    }
}

#[test]
fn a_forged_step_passes_only_under_the_very_coin_that_it_bet_on() {
    for (nth, size) in SIZES.into_iter().enumerate() {
        let rigged = |variant| Forgery { is_rigged: true, ..Forgery::none(size, variant) };
        let steps = rigged(0).steps();
        let coins = rigged(0).run().coins();
        assert_eq!(coins.len(), 2 * steps);
        for step in 0..steps {
            let rigged = rigged(nth + step);
            let coin = coins[rigged.turn * steps + step];
            rigged.clone().bet_on(step, coin).run().assert_passed();
            if size == ONE_WORD {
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
