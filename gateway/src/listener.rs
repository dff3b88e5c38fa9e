//! Accepting HTTP connections. Nobody is authenticated here, so nobody may take all open files.

use std::convert::Infallible;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use http::{Method, Request, Response};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, oneshot};

use crate::Error;

const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct Limits {
    pub connections: usize,
    pub head_bytes: usize,
    /// How long a connection may lie idle, or take over a request's head.
    pub patience: Duration,
    pub keep_alive: bool,
}

/// An address that a thread of its own serves, until this is stopped or dropped.
#[derive(Debug)]
#[must_use = "dropping it closes the address"]
pub struct Listening {
    address: SocketAddr,
    /// Nothing is sent. The thread ends when the sender is dropped.
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

/// Serves a program's health checks or metrics, from a request's method and path. All of them
/// share one thread, so `answer` must not wait. Each connection gets one answer.
///
/// # Errors
/// [`Error::Listen`] if the address cannot be bound.
pub fn serve_probes(
    address: &str,
    answer: impl Fn(&Method, &str) -> Response<String> + Clone + Send + Sync + 'static,
) -> Result<Listening, Error> {
    let patience = Duration::from_secs(5);
    let limits = Limits { connections: 32, head_bytes: 16 << 10, patience, keep_alive: false };
    Listening::start(address, limits, move |request, _| {
        std::future::ready(answer(request.method(), request.uri().path()))
    })
}

impl Listening {
    /// The address that was bound, which tells the port if 0 was asked for.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Closes the address and all its connections. Requests that are under way get no response.
    pub fn stop(self) {}

    /// `respond` is also told the address that a request came to.
    pub(crate) fn start<F: Future<Output = Response<String>> + Send + 'static>(
        address: &str,
        limits: Limits,
        respond: impl Fn(Request<Incoming>, IpAddr) -> F + Clone + Send + Sync + 'static,
    ) -> Result<Listening, Error> {
        let start = || -> io::Result<Listening> {
            let socket = std::net::TcpListener::bind(address)?;
            socket.set_nonblocking(true)?;
            let address = socket.local_addr()?;
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            let _context = runtime.enter();
            runtime.spawn(accept(TcpListener::from_std(socket)?, limits, respond));
            let (sender, stopped) = oneshot::channel();
            let thread = thread::Builder::new().name("http".to_owned()).spawn(move || {
                runtime.block_on(stopped).ok();
                // A query may be waiting for a silent server, and a stop must not wait with it.
                runtime.shutdown_background();
            })?;
            Ok(Listening { address, running: Some((sender, thread)) })
        };
        start().map_err(|cause| Error::Listen { address: address.to_owned(), cause })
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.running.take() {
            drop(sender);
            thread.join().ok();
        }
    }
}

async fn accept<F: Future<Output = Response<String>> + Send + 'static>(
    listener: TcpListener,
    limits: Limits,
    respond: impl Fn(Request<Incoming>, IpAddr) -> F + Clone + Send + Sync + 'static,
) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(limits.patience);
    http.max_buf_size(limits.head_bytes).keep_alive(limits.keep_alive);
    let places = Arc::new(Semaphore::new(limits.connections));
    while let Ok(place) = Arc::clone(&places).acquire_owned().await {
        let Ok((socket, _)) = listener.accept().await else {
            tokio::time::sleep(ACCEPT_PAUSE).await;
            continue;
        };
        let Ok(own) = socket.local_addr() else { continue };
        socket.set_nodelay(true).ok();
        let respond = respond.clone();
        let service = service_fn(move |request| {
            let response = respond(request, own.ip());
            async { Ok::<_, Infallible>(response.await) }
        });
        let conversation = http.serve_connection(TokioIo::new(socket), service);
        tokio::spawn(async move {
            // A malformed request has had its answer from the library.
            conversation.await.ok();
            drop(place);
        });
    }
}
