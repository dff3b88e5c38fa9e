//! Why a problem cannot be run. All of it is known before anything is shared.

/// A weight, a bound or a graph that does not fit a semiring.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unfit {
    /// The proven bound on the values does not fit a machine word.
    #[error(
        "sums of these weights may need {bits} bits, and the limit is 64; lower the maximum \
         weight or keep fewer decimals"
    )]
    #[non_exhaustive]
    TooWide {
        /// The width that would be needed.
        bits: u32,
    },
    /// The problem is defined only on acyclic graphs.
    #[error(
        "the graph has a cycle, and longest paths need an acyclic one; a loop or an undirected \
         edge is a cycle too"
    )]
    Cycle,
    /// A weight exceeds the public bound.
    #[error("the weight is over the declared maximum; raise the maximum")]
    OverMaximum,
    /// An arc is closed, and closures were not declared.
    #[error("the arc is closed, and closed arcs were not declared; declare them")]
    Closed,
    /// A weight breaks a rule of the semiring, which is stated with the way out.
    #[error("{0}")]
    Rule(&'static str),
    /// One arc's weight is unfit.
    #[error("arc {index}: {cause}")]
    #[non_exhaustive]
    Arc {
        /// The arc's position, from 0.
        index: usize,
        /// What is wrong with it.
        #[source]
        cause: Box<Unfit>,
    },
    /// The semiring was made for a smaller computation.
    #[error("the semiring was made for a smaller computation; make it from this one's extent")]
    Extent,
    /// The black box has another width than the semiring needs.
    #[error("the ring has {found} bits where {needed} are needed; use the semiring's width")]
    #[non_exhaustive]
    Ring {
        /// The semiring's width.
        needed: u32,
        /// The black box's width.
        found: u32,
    },
}

impl Unfit {
    /// Checks that a ring of `found` bits is at least `needed` wide.
    ///
    /// # Errors
    /// [`Unfit::Ring`] if it is not.
    pub fn check_ring(needed: u32, found: u32) -> Result<(), Unfit> {
        if found >= needed { Ok(()) } else { Err(Unfit::Ring { needed, found }) }
    }
}

/// The width of a ring that can compare values which differ by at most `spread`.
///
/// # Errors
/// [`Unfit::TooWide`] if that is over 64 bits.
pub fn ring_bits(spread: u128) -> Result<u32, Unfit> {
    match spread.max(1).ilog2() + 2 {
        bits @ ..=64 => Ok(bits),
        bits => Err(Unfit::TooWide { bits }),
    }
}
