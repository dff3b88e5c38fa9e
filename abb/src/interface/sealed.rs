//! What keeps other crates from adding a back end, or from reading a word.

pub trait Sealed {}

/// No other crate can make one, and so none can call the methods that take one.
pub struct Inside(());

pub(crate) const INSIDE: Inside = Inside(());

/// The machine word behind a [`Word`](crate::Word).
pub trait Raw {
    fn from_raw(raw: u64, inside: Inside) -> Self;
    fn raw(self, inside: Inside) -> u64;
}
