//! The connections that each member has open.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::config::Member;
use crate::server::watch::lock;
use crate::{Config, Refusal};

const MOST_CONNECTIONS_OF_A_MEMBER: usize = 32;

#[derive(Default)]
pub(crate) struct CallSlots(Mutex<Occupancy>);

#[derive(Default)]
struct Occupancy {
    /// Oldest first.
    open: BTreeMap<u64, Occupant>,
    admitted: u64,
}

struct Occupant {
    member: Arc<Member>,
    close: Box<dyn Fn() + Send>,
    is_idle: bool,
}

/// One connection's place. It is freed when dropped, so also by a panic.
pub(super) struct CallSlot<'a> {
    slots: &'a CallSlots,
    number: u64,
}

impl CallSlots {
    /// If the member has no place left, one of its connections that is between queries makes way.
    pub(super) fn admit(
        &self,
        member: &Arc<Member>,
        close: impl Fn() + Send + 'static,
    ) -> Result<CallSlot<'_>, Refusal> {
        let mut occupancy = lock(&self.0);
        let own = || occupancy.open.iter().filter(|(_, c)| c.member.name == member.name);
        if own().count() >= MOST_CONNECTIONS_OF_A_MEMBER {
            let idle = own().find(|(_, connection)| connection.is_idle).map(|(&number, _)| number);
            match idle.and_then(|number| occupancy.open.remove(&number)) {
                Some(connection) => (connection.close)(),
                None => return Err(Refusal::Crowded { connections: MOST_CONNECTIONS_OF_A_MEMBER }),
            }
        }
        occupancy.admitted += 1;
        let number = occupancy.admitted;
        let member = Arc::clone(member);
        occupancy.open.insert(number, Occupant { member, close: Box::new(close), is_idle: false });
        Ok(CallSlot { slots: self, number })
    }

    /// Closes the connections of those whom `config` does not list as they were listed.
    pub(crate) fn close_unlisted(&self, config: &Config) {
        for connection in lock(&self.0).open.values() {
            if config.current(&connection.member).is_none() {
                (connection.close)();
            }
        }
    }
}

impl CallSlot<'_> {
    pub(super) fn set_idle(&self, is_idle: bool) {
        if let Some(connection) = lock(&self.slots.0).open.get_mut(&self.number) {
            connection.is_idle = is_idle;
        }
    }
}

impl Drop for CallSlot<'_> {
    fn drop(&mut self) {
        lock(&self.slots.0).open.remove(&self.number);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;
    use crate::Identity;
    use crate::config::Standing;

    fn member(name: &str) -> Arc<Member> {
        let certificate = Identity::generate().unwrap().certificate().clone();
        Arc::new(Member {
            name: name.to_owned(),
            next_certificate: None,
            certificate,
            standing: Standing::Owner(Default::default()),
        })
    }

    #[test]
    fn a_panic_frees_its_slot() {
        let slots = CallSlots::default();
        let member = member("north");
        let _others: Vec<_> = (1..32).map(|_| slots.admit(&member, || ()).unwrap()).collect();
        let faulty = || {
            let _last = slots.admit(&member, || ()).unwrap();
            assert!(slots.admit(&member, || ()).is_err());
            std::panic::panic_any(7);
        };
        let panic = std::thread::scope(|scope| scope.spawn(faulty).join().unwrap_err());
        assert_eq!(panic.downcast_ref(), Some(&7));
        assert!(slots.admit(&member, || ()).is_ok());
    }

    #[test]
    fn only_the_same_members_idle_connection_makes_way() {
        let slots = CallSlots::default();
        let [crowded, other] = ["north", "south"].map(member);
        let (closed, closings) = channel();
        let admit = |member, name: usize| {
            let closed = closed.clone();
            slots.admit(member, move || closed.send(name).unwrap())
        };
        let stranger = admit(&other, 99).unwrap();
        stranger.set_idle(true);
        let own: Vec<_> = (0..32).map(|name| admit(&crowded, name).unwrap()).collect();
        assert!(matches!(admit(&crowded, 32), Err(Refusal::Crowded { connections: 32 })));

        own[5].set_idle(true);
        let _newcomer = admit(&crowded, 33).unwrap();
        assert_eq!(closings.try_iter().collect::<Vec<_>>(), [5]);
        assert!(admit(&crowded, 34).is_err());
    }
}
