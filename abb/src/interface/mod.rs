//! What algorithms are written against: the traits, and the values that their operations take.
//!
//! Nothing here sends a message or names a back end.

pub(crate) mod bits;
pub(crate) mod black_box;
pub(crate) mod job;
pub(crate) mod marks;
pub(crate) mod masked_bits;
pub(crate) mod masked_table;
pub(crate) mod parcel;
pub(crate) mod permutation;
mod scan;
pub(crate) mod sealed;
pub(crate) mod segments;
pub(crate) mod selection;
pub(crate) mod table_words;
mod tournament;
pub(crate) mod word;
