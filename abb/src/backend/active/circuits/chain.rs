//! Bits as flags, by a chain of majorities in place of two products.
//!
//! A bit is the sum of its components, less twice their majority. That majority is a secret bit
//! again, and so on, until its power of two leaves the ring. So the components of the chain's bits
//! are the digits of the flag's components, in base -2.

use super::carry::layer_seconds;
use super::majorities;
use super::planes::words;
use crate::backend::active::ands::MAJORITY_SECONDS;
use crate::backend::active::gates::{BitWord, Gates};
use crate::backend::active::products::product_seconds;
use crate::{Error, Settings};

const EVEN_PLACES: u64 = 0x5555_5555_5555_5555;

/// Whether `len` bits pay for a round for each place of the ring. Only public figures decide.
pub(super) fn is_quicker(&Settings { bits, network, .. }: &Settings, len: usize) -> bool {
    let round_of = |seconds: f64| layer_seconds(network) + len as f64 * seconds;
    let chain =
        f64::from(bits - 1) * round_of(MAJORITY_SECONDS + network.sending_seconds(1.0 / 8.0));
    chain < 2.0 * round_of(product_seconds(bits, network))
}

/// The first `len` bits as flags of 0 or 1.
pub(super) fn lift<G: Gates>(
    gates: &mut G,
    bits: &[BitWord<G::Word>],
    len: usize,
) -> Result<Vec<G::Word>, Error> {
    let places = gates.settings().bits as usize;
    let mut digits = Vec::with_capacity(places * bits.len());
    digits.extend_from_slice(bits);
    for place in 1..places {
        digits.extend_from_within((place - 1) * bits.len()..);
        majorities(gates, &mut digits[place * bits.len()..])?;
    }
    Ok(words(&digits, len, |digits| (digits & EVEN_PLACES).wrapping_sub(digits & !EVEN_PLACES)))
}
