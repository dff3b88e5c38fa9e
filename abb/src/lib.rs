//! A three-party arithmetic black box over batches of secret-shared words.
//!
//! Two *holders* keep additive shares modulo 2^l. A *dealer* sends them correlated randomness
//! and receives nothing. Write an algorithm once against [`BlackBox`], and run it under the real
//! protocol ([`Holder`], [`Dealer`]), in the clear ([`Clear`]), or only to count ([`Counter`]).
//!
//! ```
//! use hushpath_abb::{BlackBox, Error, Job, Local, Outbox};
//!
//! struct Least;
//!
//! impl Job for Least {
//!     type Error = Error;
//!
//!     fn run<B: BlackBox>(&self, abb: &mut B, inputs: &[B::Word], outbox: &mut Outbox<B>) -> Result<(), Error> {
//!         let least = abb.segment_min(inputs, &[inputs.len()])?;
//!         outbox.deliver(abb, &least)
//!     }
//! }
//!
//! let (opened, stats) = Local::new(16).run(&Least, &[700, 12, 345])?;
//! assert_eq!(opened, [12]);
//! assert_eq!(stats.comparisons, 2);
//! # Ok::<(), Error>(())
//! ```

#[cfg(target_endian = "big")]
compile_error!("messages are the little-endian bytes of their words");

mod bits;
mod black_box;
mod clear;
mod compare;
mod counter;
mod dealer;
mod error;
mod groups;
mod holder;
mod job;
mod keystream;
mod lanes;
pub mod link;
mod local;
mod masked;
mod network;
mod parcel;
mod party;
mod permutation;
#[cfg(test)]
mod privacy_tests;
mod stats;
mod word;

pub use bits::Bits;
pub use black_box::{BlackBox, Gateway};
pub use clear::Clear;
pub use counter::Counter;
pub use dealer::Dealer;
pub use error::Error;
pub use groups::reduce_segments;
pub use holder::Holder;
pub use job::{Job, Outbox};
pub use local::Local;
pub use masked::{MaskedBits, MaskedTable, Selection};
pub use network::{Network, ParseNetworkError};
pub use parcel::Parcel;
pub use party::{PROTOCOL_VERSION, Settings};
pub use permutation::Permutation;
pub use stats::{Stats, Traffic};
pub use word::{Blank, Plain, Share, Word, add_multiples};

mod sealed {
    pub trait Sealed {}

    /// No other crate can make one, and so none can call the methods that take one.
    pub struct Inside(());

    pub(crate) const INSIDE: Inside = Inside(());

    /// The machine word behind a [`Word`](crate::Word).
    pub trait Raw {
        fn from_raw(raw: u64, inside: Inside) -> Self;
        fn raw(self, inside: Inside) -> u64;
    }
}
