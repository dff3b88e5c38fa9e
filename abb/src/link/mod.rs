//! How messages travel between the parties.

mod error;
mod memory;
mod role;
#[cfg(feature = "tls")]
pub mod tls;
mod transport;

pub use error::{Fault, LinkError};
pub use memory::MemoryLink;
pub use role::Role;
pub use transport::{HEADER_BYTES, Link};
