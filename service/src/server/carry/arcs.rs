//! Which arcs of two plans are the same.

use std::collections::HashMap;

use hushpath_formats::RoadMap;

use crate::Plan;
use crate::coverage::Coverage;

/// A road is still the same if its length has changed by at most this part, or this much.
const LENGTH_PARTS: u32 = 20;
const LENGTH_DECIMETRES: u32 = 20;

pub(super) struct Correspondence {
    /// For each new arc, the old one whose weight it takes.
    pub(super) sources: Vec<Option<usize>>,
    /// The old arcs that the new plan lacks.
    pub(super) gone: Coverage,
}

impl Correspondence {
    pub(super) fn new(old: &Plan, new: &Plan) -> Self {
        let mut sources = vec![None; new.arc_count()];
        let mut stays = vec![false; old.arc_count()];
        let mut pair = |old_arc: usize, new_arc: usize| {
            sources[new_arc].get_or_insert(old_arc);
            stays[old_arc] = true;
        };
        match old.roads().zip(new.roads()) {
            Some((before, after)) => {
                by_roads((before, old.arc_count()), (after, new.arc_count()), &mut pair);
            }
            None => by_ends(old, new, &mut pair),
        }
        let gone = Coverage::new(stays.len(), (0..stays.len()).filter(|&arc| !stays[arc]));
        Correspondence { sources, gone }
    }

    /// The new arcs that take the weights of these old ones.
    pub(super) fn follow(&self, old: &Coverage) -> Coverage {
        let follows = |&arc: &usize| self.sources[arc].is_some_and(|source| old.has(source));
        Coverage::new(self.sources.len(), (0..self.sources.len()).filter(follows))
    }
}

/// The copies of a junction are numbered anew in each plan, so only the nodes along a road count.
fn by_roads(
    (old, old_arcs): (&RoadMap, usize),
    (new, new_arcs): (&RoadMap, usize),
    pair: &mut impl FnMut(usize, usize),
) {
    let nodes = |map: &RoadMap, arc| map.road(arc).nodes().map(|node| node.id).collect::<Vec<_>>();
    let mut by_nodes: HashMap<_, Vec<_>> = HashMap::new();
    for arc in 0..old_arcs {
        by_nodes.entry(nodes(old, arc)).or_default().push(arc);
    }
    for new_arc in 0..new_arcs {
        let road = new.road(new_arc);
        let Some(alike) = by_nodes.get(&nodes(new, new_arc)) else { continue };
        // Two ways may run through the same nodes, and each then keeps its own weight.
        let is_same_way = |&arc: &usize| old.road(arc).way_id() == road.way_id();
        let has_same_way = alike.iter().any(is_same_way);
        for &old_arc in alike.iter().filter(|arc| !has_same_way || is_same_way(arc)) {
            let length = old.road(old_arc).decimetres();
            if length.abs_diff(road.decimetres()) <= LENGTH_DECIMETRES.max(length / LENGTH_PARTS) {
                pair(old_arc, new_arc);
            }
        }
    }
}

/// Parallel arcs are paired in order, and only if there are as many as before.
fn by_ends(old: &Plan, new: &Plan, pair: &mut impl FnMut(usize, usize)) {
    let group = |arcs: &mut dyn Iterator<Item = (usize, (u32, u32))>, is_undirected: bool| {
        let mut by_ends: HashMap<_, Vec<_>> = HashMap::new();
        for (arc, (tail, head)) in arcs {
            let ends = if is_undirected && head < tail { (head, tail) } else { (tail, head) };
            by_ends.entry(ends).or_default().push(arc);
        }
        by_ends
    };
    let renumbered: Vec<_> =
        old.ids().iter().map(|id| new.ids().index_of(&id.to_string())).collect();
    let in_new_numbers = |(arc, &(tail, head)): (usize, &(u32, u32))| {
        Some((arc, (renumbered[tail as usize]?, renumbered[head as usize]?)))
    };
    let mut old_arcs = old.arcs().iter().enumerate().filter_map(in_new_numbers);
    let before = group(&mut old_arcs, old.is_undirected());
    let after = group(&mut new.arcs().iter().copied().enumerate(), new.is_undirected());
    for ((tail, head), new_arcs) in after {
        let ends = if old.is_undirected() && head < tail { (head, tail) } else { (tail, head) };
        let Some(old_arcs) = before.get(&ends) else { continue };
        if old_arcs.len() == new_arcs.len() {
            for (&old_arc, new_arc) in old_arcs.iter().zip(new_arcs) {
                pair(old_arc, new_arc);
            }
        }
    }
}
