//! What the tests of both protocols share: a tap on the links, spoilt keys, and statistics.

mod fault;
mod marks;
mod tap;
mod uniformity;

pub(crate) use fault::{Damage, InsecureFault};
pub(crate) use marks::products_of_marks;
pub(crate) use tap::{Tap, Transcript};
pub(crate) use uniformity::{ROW_BYTES, look_independent, looks_uniform, xor};
