//! Which of the two protocols a deployment runs, and who does what under it.

use hushpath_abb::Security;
use hushpath_abb::link::{LinkError, Role};
use serde::{Deserialize, Serialize};

/// The party that puts the work in order.
pub(crate) const LEADER: Role = Role::FirstHolder;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Protocol {
    /// Two holders and a dealer.
    #[default]
    Passive,
    /// Three holders, any one of which may cheat.
    Active,
}

impl Protocol {
    pub(crate) fn new(security: Security) -> Protocol {
        if security == Security::Passive { Protocol::Passive } else { Protocol::Active }
    }

    pub(crate) fn security(self) -> Security {
        if self.is_active() { Security::Active } else { Security::Passive }
    }

    pub(crate) fn is_active(self) -> bool {
        self == Protocol::Active
    }

    /// Those that keep shares and take calls, in the order of their numbers.
    pub(crate) fn holders(self) -> &'static [Role] {
        if self.is_active() { &Role::ALL } else { &[LEADER, Role::SecondHolder] }
    }

    /// The holders that take party 0's orders.
    pub(crate) fn followers(self) -> &'static [Role] {
        &self.holders()[1..]
    }

    pub(crate) fn dealer(self) -> Option<Role> {
        (!self.is_active()).then_some(Role::Dealer)
    }

    /// A party as messages name it. A role's own name takes party 2 for the dealer.
    pub(crate) fn name(self, role: Role) -> String {
        if self.is_active() { holder_name(role) } else { role.to_string() }
    }

    /// Likewise in the failure of a link.
    pub(crate) fn restate(self, error: LinkError) -> LinkError {
        if self.is_active() { error.among_equals() } else { error }
    }
}

pub(crate) fn holder_name(role: Role) -> String {
    format!("party {} (a holder)", role.index())
}
