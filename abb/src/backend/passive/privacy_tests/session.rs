//! The three parties, with every message recorded.

use std::sync::{Arc, Mutex};

use super::fault::InsecureFault;
use crate::link::{Link, LinkError, MemoryLink, Role};
use crate::primitives::keystream::KEY_BYTES;
use crate::{Dealer, Holder, Network, Settings};

/// Every message of a run: sender, receiver and bytes.
#[derive(Default)]
pub(super) struct Transcript(pub(super) Vec<(Role, Role, Vec<u8>)>);

struct Tapped(Role, MemoryLink, Arc<Mutex<Transcript>>);

impl Link for Tapped {
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError> {
        self.2.lock().unwrap().0.push((self.0, to, message.to_vec()));
        self.1.send(to, round, message)
    }

    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError> {
        assert_ne!(self.0, Role::Dealer, "the dealer asked for a message");
        self.1.receive(from, message)
    }
}

impl Transcript {
    /// The messages on one link, without the keys and the public tags of tables.
    pub(super) fn between(&self, from: Role, to: Role) -> Vec<Vec<u8>> {
        let on_link = self.0.iter().filter(|message| (message.0, message.1) == (from, to));
        on_link.map(|message| message.2.clone()).filter(|bytes| bytes.len() > KEY_BYTES).collect()
    }

    /// The sizes of the messages, link by link.
    pub(super) fn sizes(&self) -> Vec<(Role, Role, usize)> {
        let mut sizes: Vec<_> =
            self.0.iter().map(|(from, to, bytes)| (*from, *to, bytes.len())).collect();
        sizes.sort_by_key(|&(from, to, _)| (from, to));
        sizes
    }
}

/// Runs both holders and the dealer, with a fault on each holder's key if one is given.
pub(super) fn session<T: Send>(
    settings: &Settings,
    faults: [Option<InsecureFault>; 2],
    hold: impl Fn(usize, &mut Holder) -> T + Sync,
    deal: impl FnOnce(&mut Dealer),
) -> ([T; 2], Transcript) {
    let transcript = Arc::new(Mutex::new(Transcript::default()));
    let mut roles = Role::ALL.into_iter();
    let [first, second, third] = MemoryLink::triple(Network::default())
        .map(|link| Tapped(roles.next().unwrap(), link, transcript.clone()));
    let results = std::thread::scope(|scope| {
        let (hold, faults) = (&hold, &faults);
        let holders = [(0, first), (1, second)].map(|(index, link)| {
            scope.spawn(move || {
                let mut holder =
                    [Holder::first, Holder::second][index](link, settings.clone()).unwrap();
                holder.dealer_key.fault = faults[index].clone();
                hold(index, &mut holder)
            })
        });
        let mut dealer = Dealer::new(third, settings.clone()).unwrap();
        dealer.keys.iter_mut().zip(faults).for_each(|(key, fault)| key.fault = fault.clone());
        deal(&mut dealer);
        holders.map(|holder| holder.join().unwrap())
    });
    (results, std::mem::take(&mut transcript.lock().unwrap()))
}
