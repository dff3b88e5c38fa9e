//! TLS records in and out of buffers, with no socket in sight.
//!
//! rustls' unbuffered interface decrypts in place in a block of any size, where its usual one
//! reads 4 KB at a time.

use std::io::{self, ErrorKind};

use rustls::client::UnbufferedClientConnection;
use rustls::server::UnbufferedServerConnection;
use rustls::unbuffered::{ConnectionState, EncodeError, EncryptError, UnbufferedStatus};
use rustls::{AlertDescription, CertificateError, CommonState, Error};

use super::buffer::Buffer;

pub(super) enum Side {
    Client(UnbufferedClientConnection),
    Server(UnbufferedServerConnection),
}

pub(super) struct Records {
    side: Side,
    /// Ciphertext from the peer.
    pub(super) incoming: Buffer,
    /// The start of `incoming` that rustls has looked at, and must be shown again.
    seen: usize,
    pub(super) output: Output,
}

#[derive(Default)]
pub(super) struct Output {
    /// Ciphertext for the peer.
    pub(super) outgoing: Buffer,
    /// What a record held beyond what was asked for.
    pub(super) surplus: Buffer,
    pub(super) peer_closed: bool,
}

enum Step {
    /// A record was opened, and this many of its bytes were wanted.
    Opened(usize),
    Busy,
    Idle,
}

impl Records {
    pub(super) fn new(side: Side) -> Self {
        Records { side, incoming: Buffer::default(), seen: 0, output: Output::default() }
    }

    pub(super) fn state(&self) -> &CommonState {
        match &self.side {
            Side::Client(connection) => connection,
            Side::Server(connection) => connection,
        }
    }

    /// Decrypts what has arrived into `into`, as far as it fits, and returns how much that was.
    pub(super) fn open(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut done = self.output.surplus.pop(into);
        while done < into.len() {
            match self.step(self.incoming.len(), &mut into[done..], &[])? {
                Step::Opened(count) => done += count,
                Step::Busy => {}
                Step::Idle => break,
            }
        }
        Ok(done)
    }

    /// Encrypts `plaintext` onto the outgoing queue. What was read ahead stays as it is.
    pub(super) fn seal(&mut self, plaintext: &[u8]) -> io::Result<()> {
        while !matches!(self.step(self.seen, &mut [], plaintext)?, Step::Idle) {}
        Ok(())
    }

    /// Works through all that has arrived: the handshake, and then records, which are kept.
    pub(super) fn shake(&mut self) -> io::Result<()> {
        while !matches!(self.step(self.incoming.len(), &mut [], &[])?, Step::Idle) {}
        Ok(())
    }

    /// Queues the alert that tells the peer why the handshake failed.
    pub(super) fn queue_alert(&mut self) {
        while self.state().wants_write() && self.step(self.incoming.len(), &mut [], &[]).is_ok() {}
    }

    fn step(&mut self, shown: usize, into: &mut [u8], plaintext: &[u8]) -> io::Result<Step> {
        let records = &mut self.incoming.filled()[..shown];
        let output = &mut self.output;
        let (discard, step) = match &mut self.side {
            Side::Client(tls) => output.act(tls.process_tls_records(records), into, plaintext),
            Side::Server(tls) => output.act(tls.process_tls_records(records), into, plaintext),
        };
        self.incoming.consume(discard);
        self.seen = if matches!(step, Ok(Step::Opened(_))) { 0 } else { shown - discard };
        step
    }
}

impl Output {
    fn act<Data>(
        &mut self,
        status: UnbufferedStatus<'_, '_, Data>,
        into: &mut [u8],
        plaintext: &[u8],
    ) -> (usize, io::Result<Step>) {
        let mut discard = status.discard;
        let step = status.state.map_err(explain).and_then(|state| match state {
            ConnectionState::ReadTraffic(mut traffic) => {
                let mut done = 0;
                while let Some(record) = traffic.next_record() {
                    let record = record.map_err(explain)?;
                    let count = record.payload.len().min(into.len() - done);
                    into[done..done + count].copy_from_slice(&record.payload[..count]);
                    self.surplus.push(&record.payload[count..]);
                    (done, discard) = (done + count, discard + record.discard);
                }
                Ok(Step::Opened(done))
            }
            ConnectionState::EncodeTlsData(mut data) => {
                let count = match data.encode(&mut []) {
                    Err(EncodeError::InsufficientSize(short)) => {
                        data.encode(self.outgoing.room(short.required_size))
                    }
                    other => other,
                };
                self.outgoing.advance(count.map_err(io::Error::other)?);
                Ok(Step::Busy)
            }
            ConnectionState::TransmitTlsData(data) => {
                data.done();
                Ok(Step::Busy)
            }
            ConnectionState::WriteTraffic(mut traffic) if !plaintext.is_empty() => {
                let guess = plaintext.len() + plaintext.len() / 512 + 64;
                let count = match traffic.encrypt(plaintext, self.outgoing.room(guess)) {
                    Err(EncryptError::InsufficientSize(short)) => {
                        traffic.encrypt(plaintext, self.outgoing.room(short.required_size))
                    }
                    other => other,
                };
                self.outgoing.advance(count.map_err(io::Error::other)?);
                Ok(Step::Idle)
            }
            ConnectionState::PeerClosed => {
                self.peer_closed = true;
                Ok(Step::Busy)
            }
            ConnectionState::WriteTraffic(_) | ConnectionState::BlockedHandshake
                if plaintext.is_empty() =>
            {
                Ok(Step::Idle)
            }
            _ => Err(ErrorKind::BrokenPipe.into()),
        });
        (discard, step)
    }
}

pub(super) fn explain(error: Error) -> io::Error {
    let denied = |why| io::Error::new(ErrorKind::PermissionDenied, why);
    match error {
        Error::InvalidCertificate(CertificateError::ApplicationVerificationFailure) => {
            denied("its certificate is not one that is listed here")
        }
        Error::AlertReceived(AlertDescription::AccessDenied) => {
            denied("it does not list the certificate that was shown to it")
        }
        other => io::Error::new(ErrorKind::InvalidData, other),
    }
}
