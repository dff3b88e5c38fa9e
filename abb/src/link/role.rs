//! The three parties, as the ends of links.

use std::fmt;

/// One of the three parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// Party 0, which holds shares.
    FirstHolder,
    /// Party 1, which holds the other shares.
    SecondHolder,
    /// Party 2, which deals randomness.
    Dealer,
}

impl Role {
    /// The parties in the order of their numbers.
    pub const ALL: [Role; 3] = [Role::FirstHolder, Role::SecondHolder, Role::Dealer];

    /// The party's number: 0, 1 or 2.
    pub fn index(self) -> usize {
        self as usize
    }

    /// The other two parties, in the order of their numbers.
    pub fn others(self) -> [Role; 2] {
        match self {
            Role::FirstHolder => [Role::SecondHolder, Role::Dealer],
            Role::SecondHolder => [Role::FirstHolder, Role::Dealer],
            Role::Dealer => [Role::FirstHolder, Role::SecondHolder],
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let job = if *self == Role::Dealer { "the dealer" } else { "a holder" };
        write!(f, "party {} ({job})", self.index())
    }
}
