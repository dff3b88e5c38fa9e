//! A straight-line program over a semiring, cut into layers that each take one batch.
//!
//! All public work is done once, in recording a program. An instruction covers a run of
//! consecutive slots, so a program grows with the factor's entries and not with its triangles.

mod buckets;
mod execute;
mod recorder;
mod rewind;
mod sum;
mod workspace;

pub(crate) use buckets::Buckets;
pub(crate) use execute::{Inputs, Machine};
pub(crate) use recorder::Recorder;
pub(crate) use rewind::Rewinder;
pub(crate) use sum::{Source, Term, Total, cheapest_width};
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

impl Program {
    /// How many terms it adds to sums, each of which takes at least a comparison.
    pub(crate) fn sums(&self) -> usize {
        self.layers.iter().map(Layer::sums).sum()
    }
}

/// All gates come first, then the copies in order, then all products at once, then all sums at once.
#[derive(Default)]
struct Layer {
    gates: Vec<Gate>,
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

impl Layer {
    /// How many terms it adds to sums: all but the first of each.
    fn sums(&self) -> usize {
        self.update_count + self.merge_count + self.members.len() - self.groups.len()
    }

    /// The runs of slots that are added to in pairs: those of `updates`, then those of `merges`.
    fn summed(&self) -> impl Iterator<Item = (Slot, u32)> + Clone {
        let updated = self.updates.iter().map(|run| (run.to, run.len));
        updated.chain(self.merges.iter().map(|merge| (merge.to, merge.len)))
    }

    /// The members of each wide sum.
    fn member_groups(&self) -> impl Iterator<Item = &[Slot]> {
        let mut rest = &self.members[..];
        self.groups.iter().filter_map(move |&len| rest.split_off(..len))
    }
}

/// `to = from` if a secret flag is 1. `to` starts as zero, and at most one of its gates is open.
#[derive(Clone, Copy)]
pub(crate) struct Gate {
    pub(crate) to: Slot,
    pub(crate) from: Slot,
    pub(crate) flag: u32,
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
