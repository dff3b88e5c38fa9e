//! A three-party arithmetic black box over batches of secret-shared words.
//!
//! Two *holders* keep additive shares modulo 2^l. A *dealer* sends them correlated randomness
//! and receives nothing. Write an algorithm once against [`BlackBox`], and run it under the real
//! protocol ([`Holder`], [`Dealer`]), in the clear ([`Clear`]), or only to count ([`Counter`]).
//! That protocol trusts each party to follow it. Three [`ActiveParty`]s run the same algorithms
//! more slowly, and abort if one of them cheats; [`Local::security`] chooses between the two, and
//! code that is written against [`party::Party`] runs under either.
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

#![warn(clippy::missing_errors_doc)]

#[cfg(target_endian = "big")]
compile_error!("messages are the little-endian bytes of their words");

mod backend;
mod cost;
mod error;
mod interface;
pub mod link;
pub mod party;
mod primitives;

pub use backend::active::{ActiveBlackBox, ActiveCounter, ActiveParty, ReplicatedParcel};
pub use backend::clear::Clear;
pub use backend::local::{Local, Security};
pub use backend::passive::{Counter, Dealer, Holder, PROTOCOL_VERSION};
pub use backend::settings::Settings;
pub use cost::network::{Network, ParseNetworkError};
pub use cost::stats::{Stats, Traffic};
pub use error::{Abort, Error};
pub use interface::bits::Bits;
pub use interface::black_box::{BlackBox, Gateway};
pub use interface::job::{Job, Outbox};
pub use interface::marks::{Cross, Marks, Spread};
pub use interface::masked_bits::MaskedBits;
pub use interface::masked_table::MaskedTable;
pub use interface::parcel::Parcel;
pub use interface::permutation::Permutation;
pub use interface::segments::reduce_segments;
pub use interface::selection::Selection;
pub use interface::word::{Blank, Plain, ReplicatedShare, Share, Word, add_multiples};
