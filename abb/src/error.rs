//! What can go wrong in the black box. No variant carries a secret, and only
//! [`Error::NotAPermutation`] depends on one.

use crate::link::{Fault, LinkError, Role};

/// A failure of the black box.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A peer could not be reached or broke the protocol. The session is over.
    #[error(transparent)]
    Link(#[from] LinkError),
    /// A ring or a comparison was asked for at an impossible width.
    #[error("a width of {bits} bits is outside 2 to {most}; choose one inside")]
    #[non_exhaustive]
    Width {
        /// The width asked for.
        bits: u32,
        /// The widest possible here.
        most: u32,
    },
    /// Two batches do not match.
    #[error("a batch has {found} words where {expected} are needed")]
    #[non_exhaustive]
    Length {
        /// The length that the other operands call for.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A segment has no members, so it has no minimum or sum.
    #[error("a segment is empty; leave it out")]
    EmptySegment,
    /// The ring cannot hold every position of a vector.
    #[error("a ring of {bits} bits cannot index {len} positions; widen it")]
    #[non_exhaustive]
    Index {
        /// The ring's width.
        bits: u32,
        /// The vector's length.
        len: usize,
    },
    /// The destinations given for a permutation repeat or skip a position.
    #[error("the destinations are not a permutation; give each position exactly once")]
    NotAPermutation,
    /// A parcel is damaged, of an unknown version, or meant for another party.
    #[error("the shares are damaged, of a newer version, or meant for another party")]
    Parcel,
    /// The ring was to be widened beyond a parcel that is in use.
    #[error(
        "an input was shared in {bits} bits, and would be wrong in a ring of {ring}; share it in \
         the wider ring, or open its results first and use its words no more"
    )]
    #[non_exhaustive]
    NarrowInput {
        /// The parcel's width.
        bits: u32,
        /// The width asked for.
        ring: u32,
    },
    /// What was masked once is used by a dealer that did not take part in masking it, or in a
    /// wider ring than it was masked in.
    #[error("the parties did not mask this table together, or not in this ring; prepare it again")]
    OtherMask,
    /// The operating system refused a resource.
    #[error("the operating system gave no {resource}: {cause}")]
    #[non_exhaustive]
    System {
        /// What was asked for.
        resource: &'static str,
        /// The system's answer.
        #[source]
        cause: std::io::Error,
    },
    /// The receiver of the results went away.
    #[error("the receiver of the results stopped listening")]
    Abandoned,
    /// A check of the active protocol failed. The session is over.
    #[error(
        "the run was aborted, because {cause}. A party has cheated or failed, or the three were \
         not given the same job and matching shares; find out which before you run again"
    )]
    #[non_exhaustive]
    Aborted {
        /// What was noticed.
        cause: Abort,
    },
    /// An active party was used again after an error.
    #[error("this session ended with an earlier error; start a new one")]
    Ended,
}

/// Why the active protocol stopped. It shows that something is wrong, and not who is to blame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Abort {
    /// Two parties differ in their purpose, their settings, or their version of the protocol.
    #[error("two parties differ in their purpose, ring, network or version")]
    Purpose,
    /// Two parties were not given the same component of the inputs.
    #[error("two parties have different copies of the inputs")]
    Inputs,
    /// The two parties that know a component sent different values for it.
    #[error("two parties disagree on a value that was opened for a check or a permutation")]
    Opening,
    /// A party could not prove its steps of the comparisons.
    #[error("a proof of the AND gates failed")]
    Ands,
    /// A product, a selection or a permutation came out wrong.
    #[error("the check of the products failed")]
    Products,
    /// The receiver was not sent the same component by both parties that know it.
    #[error("two parties sent different copies of a result")]
    Results,
    /// Another party says that it has failed.
    #[error("party {} gave notice that it has stopped", from.index())]
    #[non_exhaustive]
    Notice {
        /// The party that says so, which may only be passing it on.
        from: Role,
    },
}

impl From<Abort> for Error {
    fn from(cause: Abort) -> Self {
        Error::Aborted { cause }
    }
}

impl Error {
    /// Checks that a batch has the length that its fellow operands call for.
    ///
    /// # Errors
    /// [`Error::Length`] if the two differ.
    pub fn check_length(expected: usize, found: usize) -> Result<(), Error> {
        if expected == found { Ok(()) } else { Err(Error::Length { expected, found }) }
    }

    /// Whether this is only an *echo*: it says that someone else has stopped, and not why.
    pub(crate) fn is_echo(&self) -> bool {
        matches!(
            self,
            Error::Abandoned
                | Error::Aborted { cause: Abort::Notice { .. } }
                | Error::Link(LinkError { fault: Fault::Closed, .. })
        )
    }

    pub(crate) fn check_width(bits: u32, most: u32) -> Result<(), Error> {
        if (2..=most).contains(&bits) { Ok(()) } else { Err(Error::Width { bits, most }) }
    }

    /// The bits that address `len` positions, if a ring of `bits` has that many.
    pub(crate) fn check_index(bits: u32, len: usize) -> Result<u32, Error> {
        let needed = len.max(2).next_power_of_two().ilog2();
        if needed <= bits.min(32) { Ok(needed) } else { Err(Error::Index { bits, len }) }
    }
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;
    use std::io;

    use super::*;

    #[test]
    fn the_sources_lead_to_the_operating_systems_error() {
        let cause = || io::Error::from(io::ErrorKind::HostUnreachable);
        let lost = Error::from(LinkError::new(Role::Dealer, Fault::Io(cause())));
        for error in [lost, Error::System { resource: "threads", cause: cause() }] {
            let root = std::iter::successors(error.source(), |&cause| cause.source()).last();
            let root = root.and_then(|root| root.downcast_ref::<io::Error>());
            assert_eq!(root.map(io::Error::kind), Some(io::ErrorKind::HostUnreachable));
        }
    }
}
