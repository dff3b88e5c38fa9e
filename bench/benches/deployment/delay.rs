//! A link with a delay, on loopback.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::channel;
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

/// An address that leads to `target`, and holds everything back for `delay` each way.
pub fn relay(target: String, delay: Duration) -> io::Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?.to_string();
    let join = move |near: TcpStream| -> io::Result<()> {
        let far = TcpStream::connect(&target)?;
        carry(far.try_clone()?, near.try_clone()?, delay)?;
        carry(near, far, delay)
    };
    spawn(move || {
        for near in listener.incoming().flatten() {
            join(near).ok();
        }
    });
    Ok(address)
}

fn carry(mut from: TcpStream, mut to: TcpStream, delay: Duration) -> io::Result<()> {
    to.set_nodelay(true)?;
    let (sender, in_flight) = channel();
    spawn(move || {
        let mut block = vec![0; 1 << 18];
        while let Ok(count @ 1..) = from.read(&mut block) {
            sender.send((Instant::now() + delay, block[..count].to_vec())).ok();
        }
    });
    spawn(move || {
        for (due, bytes) in in_flight {
            sleep(due.saturating_duration_since(Instant::now()));
            if to.write_all(&bytes).is_err() {
                break;
            }
        }
        to.shutdown(Shutdown::Both).ok();
    });
    Ok(())
}
