//! Which front takes in each link of the map.

use hushpath_sparse::{Link, Topology};

use super::layout::Layout;

/// A link, by the positions of its ends.
#[derive(Clone, Copy, Default)]
pub(super) struct PlacedLink {
    pub(super) row: u32,
    pub(super) column: u32,
    pub(super) link: u32,
}

/// The links that each front takes in, front by front.
pub(super) struct LinksByFront {
    starts: Vec<u32>,
    entries: Vec<PlacedLink>,
}

impl LinksByFront {
    pub(super) fn new(map: &Topology, layout: &Layout) -> LinksByFront {
        let ends = |link: &Link| [link.tail, link.head].map(|node| layout.position(node));
        // A link is needed as soon as either end is eliminated, so the earlier end owns it.
        let owner = |[row, column]: [u32; 2]| layout.front_of(row.min(column)) as usize;
        let mut starts = vec![0; layout.fronts.len() + 1];
        for link in map.links() {
            starts[owner(ends(link))] += 1;
        }
        for front in 1..starts.len() {
            starts[front] += starts[front - 1];
        }
        // Filling each list from its end leaves its start behind.
        let mut entries = vec![PlacedLink::default(); map.links().len()];
        for (link, ends @ [row, column]) in (0..).zip(map.links().iter().map(ends)) {
            let start = &mut starts[owner(ends)];
            *start -= 1;
            entries[*start as usize] = PlacedLink { row, column, link };
        }
        LinksByFront { starts, entries }
    }

    pub(super) fn of(&self, front: u32) -> &[PlacedLink] {
        &self.entries
            [self.starts[front as usize] as usize..self.starts[front as usize + 1] as usize]
    }
}
