//! Where servers that have called wait for a session to start.

use std::time::Duration;

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::TlsStream;

use super::watch::Watch;
use crate::Refusal;
use crate::wire::{Id, Lane};

#[derive(Default)]
pub(super) struct Lobby(Watch<Seats>);

/// A connection, and the session that it is for if the caller knows.
type Guest = (Option<Id>, TlsStream);

#[derive(Default)]
struct Seats {
    /// By lane and party. A new call replaces an old one, whose caller has given up.
    waiting: [[Option<Guest>; 3]; 2],
    turned_away: [Option<Refusal>; 3],
}

impl Lobby {
    pub(super) fn enter(&self, lane: Lane, role: Role, session: Option<Id>, stream: TlsStream) {
        self.0.update(|seats| {
            seats.waiting[lane as usize][role.index()] = Some((session, stream));
            seats.turned_away[role.index()] = None;
        });
    }

    pub(super) fn turn_away(&self, role: Role, refusal: &Refusal) {
        self.0.lock().turned_away[role.index()] = Some(refusal.clone());
    }

    /// For the first holder: the other two, once both are here.
    pub(super) fn take_both(&self, lane: Lane, time: Duration) -> Option<[TlsStream; 2]> {
        self.0.wait(time, |seats| {
            let ready = seats.absent(lane).is_empty();
            let [_, second, dealer] = &mut seats.waiting[lane as usize];
            Some([second.take_if(|_| ready)?.1, dealer.take()?.1])
        })
    }

    /// For the second holder: the dealer, once it calls for this session.
    pub(super) fn take_dealer(&self, lane: Lane, session: Id, time: Duration) -> Option<TlsStream> {
        self.0.wait(time, |seats| {
            let seat = &mut seats.waiting[lane as usize][Role::Dealer.index()];
            seat.take_if(|(named, _)| *named == Some(session)).map(|(_, stream)| stream)
        })
    }

    /// For the first holder: a sentence on each party that keeps a session from starting.
    pub(super) fn absentees(&self, lane: Lane) -> Vec<String> {
        let mut seats = self.0.lock();
        let absent = seats.absent(lane);
        let describe = |role: Role| match &seats.turned_away[role.index()] {
            Some(refusal) => format!("{role} was turned away, as {refusal}"),
            None => format!("{role} is down, stalled or unreachable"),
        };
        absent.into_iter().map(describe).collect()
    }
}

impl Seats {
    /// A waiting server says nothing, so a readable stream is one that has ended.
    fn absent(&mut self, lane: Lane) -> Vec<Role> {
        let mut others = Role::FirstHolder.others().to_vec();
        others.retain(|role| {
            let seat = &mut self.waiting[lane as usize][role.index()];
            seat.take_if(|(_, stream)| stream.is_readable());
            seat.is_none()
        });
        others
    }
}
