//! The protocol of two holders and a dealer, which is secure against one curious party.
//!
//! ```text
//! black_box                            the traits' operations, each in terms of a protocol below
//! compare, marks, masked, product,     the protocols, each with a holder's side and the dealer's
//! shuffle
//! holder, dealer, equipment            what a party keeps through a session, and how it starts one
//! counter                              the same messages, only counted
//! ```
//!
//! The two sides of a protocol never tell each other where they are in a keystream. They stay in
//! step because both take the same streams, and draw the same lengths, in the same order.

mod black_box;
mod blank;
mod compare;
mod counter;
mod dealer;
mod equipment;
mod holder;
mod marks;
mod masked;

#[cfg(test)]
mod privacy_tests;
mod product;
mod shuffle;

pub use counter::Counter;
pub use dealer::Dealer;
pub use holder::Holder;

/// Changes whenever a message of the passive protocol or its use of a keystream does.
/// All parties must have the same.
pub const PROTOCOL_VERSION: u32 = 3;
