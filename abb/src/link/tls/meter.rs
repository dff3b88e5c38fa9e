//! Counting what a connection sends.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Running counts of the bytes sent, which can be read while another thread owns the connection.
#[derive(Clone, Debug, Default)]
pub struct Meter(Arc<Counts>);

#[derive(Debug, Default)]
struct Counts {
    plaintext: AtomicU64,
    socket: AtomicU64,
}

impl Meter {
    /// Bytes given to TLS.
    pub fn plaintext_bytes(&self) -> u64 {
        self.0.plaintext.load(Relaxed)
    }

    /// Bytes that the sockets took: the plaintext, and 22 for each record of up to 16 KB.
    /// A stream's count includes its handshake; a link's does not.
    pub fn socket_bytes(&self) -> u64 {
        self.0.socket.load(Relaxed)
    }

    pub(super) fn count_plaintext(&self, bytes: usize) {
        self.0.plaintext.fetch_add(bytes as u64, Relaxed);
    }

    pub(super) fn count_socket(&self, bytes: usize) {
        self.0.socket.fetch_add(bytes as u64, Relaxed);
    }
}
