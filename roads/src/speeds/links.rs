//! The map as rows of speeds see it: which node of OpenStreetMap leads to which.

use crate::{RoadClass, RoadMap};

/// A way has at most this many nodes, and a street between two crossings far fewer.
const LONGEST_STRETCH: usize = 2000;

/// From a node to its neighbour on a way.
pub(super) struct Link {
    pub nodes: [i64; 2],
    pub metres: f64,
    way: i64,
    is_service: bool,
}

/// In the order of their nodes.
pub(super) struct Links(Vec<Link>);

impl Link {
    pub fn total_metres(stretch: &[&Link]) -> f64 {
        stretch.iter().map(|link| link.metres).sum()
    }
}

impl Links {
    pub fn new(map: &RoadMap) -> Links {
        let mut links = Vec::new();
        for road in map.parts.legs().map(|leg| map.road_of(leg)) {
            let (way, is_service) = (road.way_id(), road.class() == RoadClass::Service);
            let segments = road.segments();
            links.extend(segments.map(|part| Link {
                nodes: part.nodes,
                metres: part.metres,
                way,
                is_service,
            }));
        }
        links.sort_unstable_by_key(|link| (link.nodes, link.way));
        // Interpolated junctions cut a long link into several segments.
        links.dedup_by(|part, whole| {
            let is_same = (part.nodes, part.way) == (whole.nodes, whole.way);
            whole.metres += if is_same { part.metres } else { 0.0 };
            is_same
        });
        Links(links)
    }

    pub fn find(&self, [from, to]: [i64; 2]) -> Option<&Link> {
        self.leaving(from).find(|link| link.nodes[1] == to)
    }

    /// The links of the shortest street that leads from one node to the other without a choice.
    pub fn stretch(&self, [from, to]: [i64; 2]) -> Option<Vec<&Link>> {
        // A row against a one-way street does not mean the way round the block.
        if from == to || self.find([to, from]).is_some() {
            return None;
        }
        let stretches = self.leaving(from).filter_map(|first| {
            let onward = std::iter::successors(Some(first), |link| self.after(link));
            let mut stretch = Vec::new();
            for link in onward.take(LONGEST_STRETCH).take_while(|link| link.nodes[1] != from) {
                stretch.push(link);
                if link.nodes[1] == to {
                    return Some(stretch);
                }
            }
            None
        });
        stretches.min_by(|a, b| Link::total_metres(a).total_cmp(&Link::total_metres(b)))
    }

    fn leaving(&self, node: i64) -> impl Iterator<Item = &Link> {
        let first = self.0.partition_point(|link| link.nodes[0] < node);
        self.0[first..].iter().take_while(move |link| link.nodes[0] == node)
    }

    /// A street goes on along its way, or else along the only road there is. Graphs of streets
    /// leave out service roads, so one of those makes no crossing.
    fn after(&self, link: &Link) -> Option<&Link> {
        let [from, to] = link.nodes;
        let only = |fits: &dyn Fn(&Link) -> bool| {
            let mut onward = self.leaving(to).filter(|next| next.nodes[1] != from && fits(next));
            onward.next().filter(|_| onward.next().is_none())
        };
        only(&|next| next.way == link.way)
            .or_else(|| only(&|next| link.is_service || !next.is_service))
    }
}
