//! One authenticated connection, on a socket that never blocks.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustls::ServerConfig;

use super::records::Records;
use super::refusal::explain;
use super::unbuffered::Connection;
use super::{Certificate, Identity, Meter, pinning};

/// Reads start small, so that an idle connection costs little, and grow while they come back full.
const FIRST_READ_BYTES: usize = 8 << 10;
const LARGEST_READ_BYTES: usize = 256 << 10;
const WRITE_BYTES: usize = 256 << 10;
/// A stream is often dropped because its peer has stalled, and must not hold up its thread then.
const LONGEST_DROP: Duration = Duration::from_secs(1);

/// A mutually authenticated TLS 1.3 connection.
///
/// Reading and writing fail with [`ErrorKind::TimedOut`] once the peer has done nothing for the
/// time-out, and an unlisted certificate with [`ErrorKind::PermissionDenied`]. A server's refusal
/// reaches the client at its first read. The end of the stream is not authenticated, so messages
/// must carry their lengths.
///
/// Writes are buffered. A stream that is dropped sends what is left, and waits for the peer to take
/// it for at most a second, or the time-out if that is less. It cannot report a failure then, so
/// call [`flush`](Write::flush) where the bytes matter.
pub struct TlsStream {
    socket: Arc<TcpStream>,
    pub(super) records: Records,
    pub(super) timeout: Duration,
    pub(super) meter: Meter,
    read_size: usize,
    /// The socket has nothing more to give, for this reason.
    ended: Option<ErrorKind>,
}

/// Shakes hands with those who connect, if their certificate is listed.
#[derive(Clone, Debug)]
pub struct Acceptor(Arc<ServerConfig>);

/// Ends a connection that another thread owns. It does not keep the connection open.
#[derive(Clone, Debug)]
pub struct Closer(Weak<TcpStream>);

impl Acceptor {
    /// Presents `identity`, and admits the holders of the `trusted` certificates.
    ///
    /// # Errors
    /// If rustls refuses the configuration.
    pub fn new(
        identity: &Identity,
        trusted: impl IntoIterator<Item = Certificate>,
    ) -> io::Result<Self> {
        let config = pinning::server(identity, trusted.into_iter().collect()).map_err(explain)?;
        Ok(Acceptor(Arc::new(config)))
    }

    /// Completes the handshake within `timeout`, which becomes the stream's time-out.
    ///
    /// # Errors
    /// If the caller's certificate is not listed, the time runs out, or the connection fails.
    pub fn accept(&self, socket: TcpStream, timeout: Duration) -> io::Result<TlsStream> {
        TlsStream::start(socket, Connection::server(Arc::clone(&self.0))?, timeout)
    }
}

impl TlsStream {
    /// Connects as `identity` to a server that must present exactly the certificate `server`.
    /// Reaching it and the handshake may each take `timeout`, which becomes the stream's time-out.
    ///
    /// # Errors
    /// If the server cannot be reached, presents another certificate, or takes too long.
    pub fn connect(
        address: impl ToSocketAddrs,
        identity: &Identity,
        server: &Certificate,
        timeout: Duration,
    ) -> io::Result<Self> {
        TlsStream::connect_to_any(address, identity, [server.clone()], timeout)
    }

    /// As [`connect`](Self::connect), for a server that may present any of these certificates.
    ///
    /// # Errors
    /// As for `connect`.
    pub fn connect_to_any(
        address: impl ToSocketAddrs,
        identity: &Identity,
        trusted: impl IntoIterator<Item = Certificate>,
        timeout: Duration,
    ) -> io::Result<Self> {
        let mut socket = Err(ErrorKind::AddrNotAvailable.into());
        for address in address.to_socket_addrs()? {
            socket = socket.or_else(|_| TcpStream::connect_timeout(&address, timeout));
        }
        let socket = socket?;
        let trusted = trusted.into_iter().collect();
        let config = Arc::new(pinning::client(identity, trusted).map_err(explain)?);
        let connection = Connection::client(config, socket.peer_addr()?.ip())?;
        TlsStream::start(socket, connection, timeout)
    }

    /// Whether the peer proved that it has the key of `certificate`.
    pub fn peer_is(&self, certificate: &Certificate) -> bool {
        self.records.state().peer_certificates().and_then(<[_]>::first) == Some(&certificate.0)
    }

    /// Changes how long the peer may do nothing.
    pub fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout;
    }

    /// Whether a read would return at once, with bytes or with the end of the stream.
    pub fn is_readable(&mut self) -> bool {
        self.pull();
        // A record need not hold any bytes: on a long connection some only update the keys.
        let broken = self.records.shake().is_err();
        broken || self.check_open().is_err() || !self.records.output.surplus.is_empty()
    }

    /// A way for another thread to end this connection.
    pub fn closer(&self) -> Closer {
        Closer(Arc::downgrade(&self.socket))
    }

    /// The counts of what this stream sends.
    pub fn meter(&self) -> Meter {
        self.meter.clone()
    }

    fn start(socket: TcpStream, connection: Connection, timeout: Duration) -> io::Result<Self> {
        socket.set_nodelay(true)?;
        socket.set_nonblocking(true)?;
        let mut stream = TlsStream {
            socket: Arc::new(socket),
            records: Records::new(connection),
            timeout,
            meter: Meter::default(),
            read_size: FIRST_READ_BYTES,
            ended: None,
        };
        let start = Instant::now();
        loop {
            if let Err(error) = stream.records.shake() {
                stream.records.queue_alert();
                stream.push().ok();
                return Err(error);
            }
            stream.flush()?;
            if !stream.records.state().is_handshaking() {
                return Ok(stream);
            }
            if start.elapsed() >= timeout {
                return Err(ErrorKind::TimedOut.into());
            }
            stream.check_open()?;
            if !stream.pull() {
                stream.wait(true, start)?;
            }
        }
    }

    pub(super) fn queued(&self) -> usize {
        self.records.output.outgoing.len()
    }

    pub(super) fn queue(&mut self, plaintext: &[u8]) -> io::Result<()> {
        self.meter.count_plaintext(plaintext.len());
        self.records.seal(plaintext)
    }

    /// Gives the socket as much of the queue as it takes. Returns whether it took any.
    pub(super) fn push(&mut self) -> io::Result<bool> {
        let outgoing = &mut self.records.output.outgoing;
        if outgoing.is_empty() {
            return Ok(false);
        }
        match (&*self.socket).write(outgoing.filled()) {
            Ok(count) => {
                outgoing.consume(count);
                self.meter.count_socket(count);
                Ok(count > 0)
            }
            Err(error) if is_transient(&error) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Reads one block from the socket. Returns whether there was news. A failure is kept until
    /// all that came before it has been used.
    pub(super) fn pull(&mut self) -> bool {
        if self.ended.is_some() {
            return false;
        }
        match (&*self.socket).read(self.records.incoming.room(self.read_size)) {
            Ok(0) => self.ended = Some(ErrorKind::UnexpectedEof),
            Ok(count) => {
                self.records.incoming.advance(count);
                self.read_size = (2 * count).clamp(self.read_size, LARGEST_READ_BYTES);
            }
            Err(error) if is_transient(&error) => return false,
            Err(error) => self.ended = Some(error.kind()),
        }
        true
    }

    pub(super) fn check_open(&self) -> io::Result<()> {
        let said_goodbye = self.records.output.peer_closed.then_some(ErrorKind::UnexpectedEof);
        self.ended.or(said_goodbye).map_or(Ok(()), |kind| Err(kind.into()))
    }

    /// What to wait for on this socket, if anything.
    pub(super) fn interest(&self, read: bool) -> Option<PollFd<'_>> {
        let mut flags = PollFlags::empty();
        flags.set(PollFlags::IN, read && self.ended.is_none());
        flags.set(PollFlags::OUT, self.queued() > 0);
        (!flags.is_empty()).then(|| PollFd::new(&*self.socket, flags))
    }

    fn wait(&self, read: bool, since: Instant) -> io::Result<()> {
        wait(self.interest(read).as_mut_slice(), since, self.timeout)
    }
}

/// Sleeps until a socket may be ready. Fails once `timeout` has passed `since`.
pub(super) fn wait(
    sockets: &mut [PollFd<'_>],
    since: Instant,
    timeout: Duration,
) -> io::Result<()> {
    let left = timeout.checked_sub(since.elapsed()).ok_or(ErrorKind::TimedOut)?;
    let left = Timespec::try_from(left.min(Duration::from_secs(3600))).map_err(io::Error::other)?;
    match poll(sockets, Some(&left)).map_err(io::Error::from) {
        Err(error) if !is_transient(&error) => Err(error),
        _ => Ok(()),
    }
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

impl Read for TlsStream {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let start = Instant::now();
        loop {
            let count = self.records.open(into)?;
            if count > 0 || into.is_empty() {
                return Ok(count);
            }
            match self.check_open() {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(0),
                open => open?,
            }
            if !self.pull() {
                self.push()?;
                self.wait(true, start)?;
            }
        }
    }
}

impl Write for TlsStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.queued() >= WRITE_BYTES {
            self.flush()?;
        }
        let count = bytes.len().min(WRITE_BYTES);
        self.queue(&bytes[..count])?;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut moved = Instant::now();
        while self.queued() > 0 {
            if self.push()? {
                moved = Instant::now();
            } else {
                self.wait(false, moved)?;
            }
        }
        Ok(())
    }
}

impl Drop for TlsStream {
    fn drop(&mut self) {
        // Unlike a flush, this does not start its clock again when the peer takes a little.
        let start = Instant::now();
        self.timeout = self.timeout.min(LONGEST_DROP);
        while self.push().is_ok() && self.queued() > 0 && self.wait(false, start).is_ok() {}
    }
}

impl Closer {
    /// Ends the connection both ways, which wakes whoever waits on it.
    pub fn close(&self) {
        if let Some(socket) = self.0.upgrade() {
            // It fails only if the connection has ended already.
            socket.shutdown(Shutdown::Both).ok();
        }
    }

    /// Whether the stream has been dropped.
    pub fn is_gone(&self) -> bool {
        self.0.strong_count() == 0
    }
}
