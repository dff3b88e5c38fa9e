//! A straight-line program over a semiring, cut into layers that each take one batch.
//!
//! All public work is done once, in recording a program. An instruction covers a run of
//! consecutive slots, so a program grows with the factor's entries and not with its triangles.

mod buckets;
mod execute;
mod recorder;
mod sum;
mod workspace;

pub(crate) use buckets::Buckets;
pub(crate) use recorder::Recorder;
pub(crate) use sum::{Source, Term, Total};
pub(crate) use workspace::{Block, Workspace};

/// An index into the memory of a program, or into a factor.
pub(crate) type Slot = u32;
/// An index into the layers of a program.
pub(crate) type Time = u32;

pub(crate) struct Program {
    layers: Vec<Layer>,
    /// How much memory it needs.
    pub(crate) slots: usize,
    /// No value is worse than the product of this many arcs.
    pub(crate) hops: u32,
}

/// The copies come first and in order, then all products at once, then all sums at once.
#[derive(Default)]
struct Layer {
    /// `to = from`
    copies: Vec<Move>,
    /// `to = left * right`: the first candidate for an entry, which needs no sum.
    products: Vec<Run>,
    /// `to += left * right`
    updates: Vec<Run>,
    /// `to += from`
    merges: Vec<Move>,
    /// Wide sums: the lengths of runs of `members`. Each sum replaces its first member.
    groups: Vec<usize>,
    members: Vec<Slot>,
    /// The slots that `products`, `updates` and `merges` cover.
    product_count: usize,
    update_count: usize,
    merge_count: usize,
}

#[derive(Clone, Copy)]
struct Move {
    to: Slot,
    from: Slot,
    len: u32,
}

/// One value on the left, times a run of values on the right.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub(crate) to: Slot,
    pub(crate) left: Slot,
    pub(crate) right: Slot,
    pub(crate) len: u32,
}
