//! The protocol of three equal parties, which aborts if one of them cheats.
//!
//! ```text
//! party, parcel         the way in and out, which lets nothing through before its checks
//! counter               the same way, only counted
//! operations, circuits  each operation, made of AND gates and products
//! gates                 what those are asked of, and when the checks fall due
//! black_box, tally      the gates for real, and only counted
//! ands, products        each kind of gate, with its check
//! committee, neighbours keys, coins, openings and verdicts, on top of rounds of messages
//! ```
//!
//! A secret is the sum of three components. Party `i` has components `i` and `i + 1`, so an honest
//! party knows each. Whatever comes in such a pair is an array of the party's *own*
//! and the *next* one. It shares its own with its *left* neighbour, and the next with its *right*.
//!
//! A cheater can add an error to a gate's result, and learns nothing by that while nothing is
//! opened. So gates run at once, and are checked later in batches.

mod ands;
mod black_box;
mod circuits;
mod committee;
mod counter;
mod gates;
mod neighbours;
mod operations;
mod parcel;
mod party;
mod products;
mod tally;
#[cfg(test)]
mod tests;

pub use black_box::ActiveBlackBox;
pub use counter::ActiveCounter;
pub use parcel::ReplicatedParcel;
pub use party::ActiveParty;

use crate::link::Role;

/// Changes whenever a message or the use of a keystream does. That includes the choice of a circuit
/// and the pace, and so the estimates of time behind them.
const VERSION: u64 = 6;

const OWN: usize = 0;
const NEXT: usize = 1;

/// The numbers of the components that a party has.
fn components_of(role: Role) -> [usize; 2] {
    [role.index(), (role.index() + 1) % 3]
}
