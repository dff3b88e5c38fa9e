//! Connections that have not proved who they are. When there are too many, whoever has the most
//! gives way, so that a stranger crowds out only itself.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::net::{IpAddr, Ipv6Addr};

/// An address from which a member has called counts this many connections fewer, so that strangers
/// with one connection from each of many addresses give way first.
const MEMBERS_CREDIT: isize = 8;

/// Whom a connection is counted to: an IPv4 address, or the /64 that one IPv6 subscriber has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Origin(IpAddr);

pub(super) struct Lobby<T> {
    places: usize,
    /// Oldest first.
    waiting: BTreeMap<u64, (Origin, T)>,
    arrivals: u64,
}

impl From<IpAddr> for Origin {
    fn from(address: IpAddr) -> Self {
        match address.to_canonical() {
            IpAddr::V6(address) => {
                Origin(Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into())
            }
            address => Origin(address),
        }
    }
}

impl Origin {
    /// The /48 of an IPv6 origin, all of which one site may have.
    fn site(self) -> IpAddr {
        match self.0 {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 80 << 80).into(),
            address => address,
        }
    }
}

impl<T> Lobby<T> {
    pub(super) fn new(places: usize) -> Self {
        Lobby { places, waiting: BTreeMap::new(), arrivals: 0 }
    }

    /// Returns the newcomer's number, and the connection that has made way for it, if any.
    pub(super) fn enter(
        &mut self,
        origin: Origin,
        connection: T,
        is_members: impl Fn(Origin) -> bool,
    ) -> (u64, Option<T>) {
        self.arrivals += 1;
        self.waiting.insert(self.arrivals, (origin, connection));
        let is_full = self.waiting.len() > self.places;
        let ousted = is_full.then(|| self.oldest_of_the_most(is_members)).flatten();
        (self.arrivals, ousted.and_then(|number| self.leave(number)))
    }

    pub(super) fn leave(&mut self, number: u64) -> Option<T> {
        self.waiting.remove(&number).map(|(_, connection)| connection)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, &T)> {
        self.waiting.iter().map(|(&number, (_, connection))| (number, connection))
    }

    fn oldest_of_the_most(&self, is_members: impl Fn(Origin) -> bool) -> Option<u64> {
        let mut by_origin = HashMap::new();
        for (&number, &(origin, _)) in &self.waiting {
            let credit = || if is_members(origin) { MEMBERS_CREDIT } else { 0 };
            by_origin.entry(origin).or_insert_with(|| (-credit(), Reverse(number))).0 += 1;
        }
        let mut by_site: HashMap<_, (isize, _)> = HashMap::new();
        for (origin, own @ (count, _)) in by_origin {
            let site = by_site.entry(origin.site()).or_insert((0, own));
            *site = (site.0 + count, site.1.max(own));
        }
        by_site.into_values().max().map(|(_, (_, Reverse(oldest)))| oldest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn origin(address: &str) -> Origin {
        address.parse::<IpAddr>().unwrap().into()
    }

    /// Whether a member's connection outlasts 5,000 that come from these addresses.
    fn outlasts(is_known: bool, stranger: impl Fn(u32) -> String) -> bool {
        let member = origin("192.0.2.1");
        let is_members = |origin| is_known && origin == member;
        let mut lobby = Lobby::new(128);
        let (number, _) = lobby.enter(member, (), is_members);
        for nth in 0..5000 {
            lobby.enter(origin(&stranger(nth)), (), is_members);
        }
        assert_eq!(lobby.iter().count(), 128);
        lobby.leave(number).is_some()
    }

    #[test]
    fn a_stranger_crowds_out_only_itself() {
        assert!(outlasts(false, |_| "198.51.100.7".to_owned()));
        assert!(outlasts(false, |nth| format!("198.51.100.{}", nth % 50)));
        assert!(outlasts(false, |nth| format!("2001:db8::{nth:x}")));
        assert!(outlasts(false, |nth| format!("2001:db8:0:{nth:x}::1")));
        assert_eq!(origin("::ffff:192.0.2.1"), origin("192.0.2.1"));
    }

    #[test]
    fn against_countless_addresses_only_one_that_a_member_has_used_keeps_its_place() {
        let countless = |nth| format!("2001:db8:{nth:x}::1");
        assert!(outlasts(true, countless));
        assert!(!outlasts(false, countless));
    }
}
