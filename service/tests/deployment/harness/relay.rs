//! Relays on loopback between the processes. They count bytes, and can hold a connection at a
//! chosen moment, so that no test has to guess when that moment comes.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex};
use std::thread::spawn;

use super::{OUTSIDE, PATIENCE};

/// A count without party 0's last word of each job to the dealer. Nobody waits for that, so it may
/// fall into the next count. It is an empty message in a record of its own.
pub fn without_last_words(mut bytes: [[u64; 4]; 4]) -> [[u64; 4]; 4] {
    bytes[0][2] %= 4 + 22;
    bytes
}

#[derive(Default)]
pub struct Relays {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// Where each party listens, if it does.
    listeners: [Option<SocketAddr>; 3],
    /// How many connections owners and clients have made.
    outside_calls: u64,
    /// By sender and receiver.
    bytes: [[u64; 4]; 4],
    /// Given what a connection between servers has carried one way since the trap was set.
    trap: Option<Box<dyn Fn(u64) -> bool + Send>>,
    traps_set: u64,
    held: bool,
    releases: u64,
    cutting: bool,
}

impl Relays {
    /// An address at which `caller` reaches `holder`, wherever that listens at the time.
    pub fn open(self: &Arc<Self>, caller: usize, holder: usize) -> SocketAddr {
        let (listener, relays) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::clone(self));
        let address = listener.local_addr().unwrap();
        spawn(move || {
            for near in listener.incoming().flatten() {
                let mut state = relays.state.lock().unwrap();
                state.outside_calls += u64::from(caller == OUTSIDE);
                let target = state.listeners[holder];
                drop(state);
                let Some(far) = target.and_then(|target| TcpStream::connect(target).ok()) else {
                    continue;
                };
                let back = (far.try_clone().unwrap(), near.try_clone().unwrap(), holder, caller);
                for (from, to, sender, receiver) in [(near, far, caller, holder), back] {
                    let relays = Arc::clone(&relays);
                    spawn(move || relays.carry(from, to, sender, receiver));
                }
            }
        });
        address
    }

    pub fn holder(&self, holder: usize) -> SocketAddr {
        self.state.lock().unwrap().listeners[holder].unwrap()
    }

    pub fn point(&self, party: usize, address: Option<SocketAddr>) {
        self.state.lock().unwrap().listeners[party] = address;
    }

    /// The bytes carried during `action`, by sender and receiver.
    pub fn count(&self, action: impl FnOnce()) -> [[u64; 4]; 4] {
        self.state.lock().unwrap().bytes = Default::default();
        action();
        self.state.lock().unwrap().bytes
    }

    pub fn outside_calls(&self) -> u64 {
        self.state.lock().unwrap().outside_calls
    }

    /// Runs `job` on another thread, holds it in the middle of its secret work while `meanwhile`
    /// runs, and returns what it gives after that.
    pub fn interrupt<T: Send>(
        &self,
        job: impl FnOnce() -> T + Send,
        meanwhile: impl FnOnce(),
    ) -> T {
        self.hold_when(|bytes| bytes > 10_000);
        std::thread::scope(|scope| {
            let job = scope.spawn(job);
            self.await_hold();
            let outcome = catch_unwind(AssertUnwindSafe(meanwhile));
            self.release(outcome.is_err());
            outcome.unwrap_or_else(|panic| resume_unwind(panic));
            job.join().unwrap()
        })
    }

    pub fn hold_when(&self, trap: impl Fn(u64) -> bool + Send + 'static) {
        let mut state = self.state.lock().unwrap();
        state.trap = Some(Box::new(trap));
        state.traps_set += 1;
    }

    /// Waits until a connection is held. No others are held after that.
    pub fn await_hold(&self) {
        let waited =
            self.changed.wait_timeout_while(self.state.lock().unwrap(), PATIENCE, |s| !s.held);
        let (mut state, time) = waited.unwrap();
        assert!(!time.timed_out(), "the moment never came");
        state.trap = None;
    }

    /// Lets the held connections go on, or cuts them and loses what they held.
    pub fn release(&self, cutting: bool) {
        let mut state = self.state.lock().unwrap();
        (state.held, state.cutting, state.releases) = (false, cutting, state.releases + 1);
        self.changed.notify_all();
    }

    fn carry(&self, mut from: TcpStream, mut to: TcpStream, sender: usize, receiver: usize) {
        to.set_nodelay(true).ok();
        let (mut block, mut carried, mut trap_seen) = (vec![0; 1 << 16], 0, 0);
        while let Ok(count @ 1..) = from.read(&mut block) {
            let mut state = self.state.lock().unwrap();
            state.bytes[sender][receiver] += count as u64;
            carried = count as u64 + if trap_seen == state.traps_set { carried } else { 0 };
            trap_seen = state.traps_set;
            if sender.max(receiver) != OUTSIDE
                && state.trap.as_ref().is_some_and(|trap| trap(carried))
            {
                let releases = state.releases;
                state.held = true;
                self.changed.notify_all();
                state = self.changed.wait_while(state, |state| state.releases == releases).unwrap();
                if state.cutting {
                    break;
                }
            }
            drop(state);
            if to.write_all(&block[..count]).is_err() {
                break;
            }
        }
        to.shutdown(Shutdown::Both).ok();
    }
}
