//! What a program is made of: layers, and the instructions in them.

/// An index into the memory of a program, or into a factor.
pub(crate) type Slot = u32;
/// An index into the layers of a program.
pub(crate) type Time = u32;

#[derive(Hash)]
pub(crate) struct Program {
    pub(super) layers: Vec<Layer>,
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

    /// The most terms that one layer adds.
    pub(crate) fn widest_layer(&self) -> usize {
        self.layers.iter().map(Layer::sums).max().unwrap_or(0)
    }

    /// The memory of its instructions.
    pub(crate) fn bytes(&self) -> usize {
        let of_layer = |layer: &Layer| {
            let Layer { copies, resets, products, updates, merges, members, .. } = layer;
            let moves = size_of_val(&copies[..]) + size_of_val(&merges[..]);
            let runs = size_of_val(&products[..]) + size_of_val(&updates[..]);
            moves + runs + size_of_val(&resets[..]) + size_of_val(&members[..])
        };
        self.layers.iter().map(of_layer).sum()
    }
}

/// The copies come first, in order, then the resets, then all products at once, then all sums.
#[derive(Default, Hash)]
pub(super) struct Layer {
    /// `to = from`
    pub(super) copies: Vec<Move>,
    /// `to = zero`, for runs of slots: how the values of a capped program start.
    pub(super) resets: Vec<(Slot, u32)>,
    /// `to = left * right`: the first candidate for an entry, which needs no sum.
    pub(super) products: Vec<Run>,
    /// `to += left * right`
    pub(super) updates: Vec<Run>,
    /// `to += from`
    pub(super) merges: Vec<Move>,
    /// Wide sums: the lengths of runs of `members`. Each sum replaces its first member.
    pub(super) groups: Vec<usize>,
    pub(super) members: Vec<Slot>,
    /// The slots that `products`, `updates` and `merges` cover.
    pub(super) product_count: usize,
    pub(super) update_count: usize,
    pub(super) merge_count: usize,
}

impl Layer {
    /// How many terms it adds to sums: all but the first of each.
    pub(super) fn sums(&self) -> usize {
        self.update_count + self.merge_count + self.members.len() - self.groups.len()
    }

    /// The runs of slots that are added to in pairs: those of `updates`, then those of `merges`.
    pub(super) fn summed(&self) -> impl Iterator<Item = (Slot, u32)> + Clone {
        let updated = self.updates.iter().map(|run| (run.to, run.len));
        updated.chain(self.merges.iter().map(|merge| (merge.to, merge.len)))
    }

    /// The members of each wide sum.
    pub(super) fn member_groups(&self) -> impl Iterator<Item = &[Slot]> {
        let mut rest = &self.members[..];
        self.groups.iter().filter_map(move |&len| rest.split_off(..len))
    }
}

#[derive(Clone, Copy, Hash)]
pub(super) struct Move {
    pub(super) to: Slot,
    pub(super) from: Slot,
    pub(super) len: u32,
}

/// One value on the left, times a run of values on the right.
#[derive(Clone, Copy, Hash)]
pub(crate) struct Run {
    pub(crate) to: Slot,
    pub(crate) left: Slot,
    pub(crate) right: Slot,
    pub(crate) len: u32,
}
