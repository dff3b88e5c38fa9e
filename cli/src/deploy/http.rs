//! Accepting HTTP connections, for the monitor and for the gateway.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Binds `address`, and has `converse` serve up to `most_connections` at a time, on a thread of its
/// own until the process ends. Nobody is authenticated here, so nobody may take all open files.
pub fn start<F: Future<Output = ()> + Send + 'static>(
    address: &str,
    most_connections: usize,
    converse: impl Fn(TcpStream) -> F + Send + 'static,
) -> io::Result<SocketAddr> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let socket = std::net::TcpListener::bind(address)?;
    socket.set_nonblocking(true)?;
    let bound = socket.local_addr()?;
    let listener = runtime.block_on(async { TcpListener::from_std(socket) })?;
    let accept = async move {
        let places = Arc::new(Semaphore::new(most_connections));
        while let Ok(place) = Arc::clone(&places).acquire_owned().await {
            let Ok((socket, _)) = listener.accept().await else {
                tokio::time::sleep(ACCEPT_PAUSE).await;
                continue;
            };
            let conversation = converse(socket);
            tokio::spawn(async move {
                conversation.await;
                drop(place);
            });
        }
    };
    std::thread::Builder::new().name("http".to_owned()).spawn(move || runtime.block_on(accept))?;
    Ok(bound)
}
