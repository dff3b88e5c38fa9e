//! Links between machines: TCP with mutual TLS 1.3 and pinned certificates.
//!
//! ```
//! use std::net::TcpListener;
//! use std::time::Duration;
//!
//! use hushpath_abb::link::tls::{Identity, TlsLink};
//! use hushpath_abb::link::{Link, Role};
//!
//! let identities = [Identity::generate()?, Identity::generate()?, Identity::generate()?];
//! let listeners = Role::ALL.map(|_| TcpListener::bind("127.0.0.1:0").unwrap());
//! let parties = [0, 1, 2].map(|party| {
//!     (listeners[party].local_addr().unwrap(), identities[party].certificate().clone())
//! });
//! let join = |role: Role| {
//!     let (identity, listener) = (&identities[role.index()], &listeners[role.index()]);
//!     TlsLink::establish(role, identity, listener, &parties, Duration::from_secs(30))
//! };
//!
//! let [first, second, _dealer] = std::thread::scope(|scope| {
//!     Role::ALL.map(|role| scope.spawn(move || join(role))).map(|party| party.join().unwrap())
//! });
//! let (mut first, mut second, mut word) = (first?, second?, [0; 5]);
//! first.send(Role::SecondHolder, 1, b"hello")?;
//! first.flush()?;
//! second.receive(Role::FirstHolder, &mut word)?;
//! assert_eq!(&word, b"hello");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod buffer;
mod identity;
mod link;
mod meter;
mod pinning;
mod provider;
mod records;
mod refusal;
mod stream;
#[cfg(test)]
mod tests;
mod unbuffered;

pub use identity::{Certificate, Identity, IdentityError};
pub use link::TlsLink;
pub use meter::Meter;
pub use stream::{Acceptor, Closer, TlsStream};
