//! TLS records in and out of buffers, with no socket in sight.

use std::io;

use rustls::CommonState;

use super::buffer::Buffer;
use super::unbuffered::{Connection, Output, Progress};

pub(super) struct Records {
    connection: Connection,
    /// Ciphertext from the peer.
    pub(super) incoming: Buffer,
    /// The start of `incoming` that rustls has looked at, and must be shown again.
    seen: usize,
    pub(super) output: Output,
}

impl Records {
    pub(super) fn new(connection: Connection) -> Self {
        Records { connection, incoming: Buffer::default(), seen: 0, output: Output::default() }
    }

    pub(super) fn state(&self) -> &CommonState {
        self.connection.state()
    }

    /// Decrypts what has arrived into `into`, as far as it fits, and returns how much that was.
    pub(super) fn open(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut done = self.output.surplus.pop(into);
        while done < into.len() {
            match self.step(self.incoming.len(), &mut into[done..], &[])? {
                Progress::Opened(count) => done += count,
                Progress::Busy => {}
                Progress::Idle => break,
            }
        }
        Ok(done)
    }

    /// Encrypts `plaintext` onto the outgoing queue. What was read ahead stays as it is.
    pub(super) fn seal(&mut self, plaintext: &[u8]) -> io::Result<()> {
        while !matches!(self.step(self.seen, &mut [], plaintext)?, Progress::Idle) {}
        Ok(())
    }

    /// Works through all that has arrived: the handshake, and then records, which are kept.
    pub(super) fn shake(&mut self) -> io::Result<()> {
        while !matches!(self.step(self.incoming.len(), &mut [], &[])?, Progress::Idle) {}
        Ok(())
    }

    /// Queues the alert that tells the peer why the handshake failed.
    pub(super) fn queue_alert(&mut self) {
        while self.state().wants_write() && self.step(self.incoming.len(), &mut [], &[]).is_ok() {}
    }

    fn step(&mut self, shown: usize, into: &mut [u8], plaintext: &[u8]) -> io::Result<Progress> {
        let ciphertext = &mut self.incoming.filled()[..shown];
        let (discard, step) = self.connection.step(ciphertext, into, plaintext, &mut self.output);
        self.incoming.consume(discard);
        self.seen = if matches!(step, Ok(Progress::Opened(_))) { 0 } else { shown - discard };
        step
    }
}
