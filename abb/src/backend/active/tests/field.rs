//! The proof's field in plain remainders, so that the tests share no arithmetic with the proof.

pub(super) const PRIME: u128 = (1 << 61) - 1;

pub(super) fn minus(a: u128, b: u128) -> u128 {
    (a + PRIME - b % PRIME) % PRIME
}

pub(super) fn divide(a: u128, by: u128) -> u128 {
    let step = |power: u128, bit: u32| {
        power * power % PRIME * (by % PRIME).pow(((PRIME - 2) >> bit & 1) as u32) % PRIME
    };
    (0..61).rev().fold(1, step) * a % PRIME
}

/// The challenge that a coin stands for, in a step whose polynomials have `count` values.
pub(super) fn challenge(coin: u128, count: u128) -> u128 {
    count + coin % (PRIME - count)
}

/// What the value at `node`, of `count` values, adds to a polynomial `at` a point.
pub(super) fn weight(node: u128, count: u128, at: u128) -> u128 {
    let others = (0..count).filter(|&other| other != node);
    others.fold(1, |weight, other| divide(weight * minus(at, other) % PRIME, minus(node, other)))
}
