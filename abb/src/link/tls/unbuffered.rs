//! The only file that names rustls' unbuffered interface, which rustls is retiring.
//!
//! That interface takes ciphertext in a block of any size and encrypts straight into our queue,
//! where the usual one reads 4 KB at a time. Its successor has only [`Connection`] to replace.

use std::io::{self, ErrorKind};
use std::net::IpAddr;
use std::sync::Arc;

use rustls::client::UnbufferedClientConnection;
use rustls::server::UnbufferedServerConnection;
use rustls::unbuffered::{ConnectionState, EncodeError, EncryptError, UnbufferedStatus};
use rustls::{ClientConfig, CommonState, ServerConfig};

use super::buffer::Buffer;
use super::refusal::explain;

pub(super) enum Connection {
    Client(UnbufferedClientConnection),
    Server(UnbufferedServerConnection),
}

/// What a connection leaves for its owner.
#[derive(Default)]
pub(super) struct Output {
    /// Ciphertext for the peer.
    pub(super) outgoing: Buffer,
    /// What a record held beyond what was asked for.
    pub(super) surplus: Buffer,
    pub(super) peer_closed: bool,
}

pub(super) enum Progress {
    /// A record was opened, and this many of its bytes were wanted.
    Opened(usize),
    /// Something else was done, and there may be more.
    Busy,
    /// The plaintext is encrypted, and nothing more can be done without new ciphertext.
    Idle,
}

impl Connection {
    pub(super) fn client(config: Arc<ClientConfig>, server: IpAddr) -> io::Result<Self> {
        UnbufferedClientConnection::new(config, server.into()).map(Self::Client).map_err(explain)
    }

    pub(super) fn server(config: Arc<ServerConfig>) -> io::Result<Self> {
        UnbufferedServerConnection::new(config).map(Self::Server).map_err(explain)
    }

    pub(super) fn state(&self) -> &CommonState {
        match self {
            Self::Client(tls) => tls,
            Self::Server(tls) => tls,
        }
    }

    /// Does the next thing that is due: decrypts `ciphertext` into `into`, goes on with the
    /// handshake, or encrypts `plaintext`. Also returns how much ciphertext was used up.
    pub(super) fn step(
        &mut self,
        ciphertext: &mut [u8],
        into: &mut [u8],
        plaintext: &[u8],
        output: &mut Output,
    ) -> (usize, io::Result<Progress>) {
        match self {
            Self::Client(tls) => output.act(tls.process_tls_records(ciphertext), into, plaintext),
            Self::Server(tls) => output.act(tls.process_tls_records(ciphertext), into, plaintext),
        }
    }
}

impl Output {
    fn act<Data>(
        &mut self,
        status: UnbufferedStatus<'_, '_, Data>,
        into: &mut [u8],
        plaintext: &[u8],
    ) -> (usize, io::Result<Progress>) {
        let mut discard = status.discard;
        let step = status.state.map_err(explain).and_then(|state| match state {
            ConnectionState::ReadTraffic(mut traffic) => {
                let mut done = 0;
                while let Some(record) = traffic.next_record() {
                    let record = record.map_err(explain)?;
                    let count = record.payload.len().min(into.len() - done);
                    into[done..done + count].copy_from_slice(&record.payload[..count]);
                    self.surplus.push(&record.payload[count..]);
                    done += count;
                    discard += record.discard;
                }
                Ok(Progress::Opened(done))
            }
            ConnectionState::EncodeTlsData(mut data) => {
                // Offered no room, rustls says how much it needs.
                let count = match data.encode(&mut []) {
                    Err(EncodeError::InsufficientSize(short)) => {
                        data.encode(self.outgoing.room(short.required_size))
                    }
                    other => other,
                };
                self.outgoing.advance(count.map_err(io::Error::other)?);
                Ok(Progress::Busy)
            }
            ConnectionState::TransmitTlsData(data) => {
                // It is in the queue, which the socket takes from in order.
                data.done();
                Ok(Progress::Busy)
            }
            ConnectionState::WriteTraffic(mut traffic) if !plaintext.is_empty() => {
                // Enough for the headers and tags, so that only a key update takes two tries.
                let guess = plaintext.len() + plaintext.len() / 512 + 64;
                let count = match traffic.encrypt(plaintext, self.outgoing.room(guess)) {
                    Err(EncryptError::InsufficientSize(short)) => {
                        traffic.encrypt(plaintext, self.outgoing.room(short.required_size))
                    }
                    other => other,
                };
                self.outgoing.advance(count.map_err(io::Error::other)?);
                Ok(Progress::Idle)
            }
            ConnectionState::PeerClosed => {
                self.peer_closed = true;
                Ok(Progress::Busy)
            }
            ConnectionState::WriteTraffic(_) | ConnectionState::BlockedHandshake
                if plaintext.is_empty() =>
            {
                Ok(Progress::Idle)
            }
            _ => Err(ErrorKind::BrokenPipe.into()),
        });
        (discard, step)
    }
}
