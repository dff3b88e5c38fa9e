//! The public map, in the form that the path algorithms take.

use std::sync::Arc;

use hushpath_semiring::abb::{self, BlackBox};
use hushpath_semiring::{Extent, Semiring, constant};

const MOST_VERTICES: usize = 1 << 27;
const MOST_ARCS: usize = 1 << 28;

/// Which vertices are joined. Vertices and arcs are numbered from 0; weights come in arc order.
///
/// Algorithms see *nodes* and [`Link`]s. Those are the vertices and arcs, except that loops are
/// gone and that each zone has a second node, where paths arrive and cannot leave.
#[derive(Clone, Debug)]
pub struct Topology {
    vertex_count: usize,
    arc_count: usize,
    links: Vec<Link>,
    undirected: bool,
    symmetric: bool,
    acyclic: bool,
    /// Ascending. The arrival node of the i-th is `vertex_count + i`.
    zones: Vec<u32>,
    stretches: Arc<[Stretch]>,
}

/// A stretch of road on which a path may start or end: the two vertices that it leads to as a
/// source, and then the two that lead to it as a target.
pub type Stretch = [[u32; 2]; 2];

/// A step from one node to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The node that it leaves.
    pub tail: u32,
    /// The node that it enters.
    pub head: u32,
    /// The arc whose weight it has, or `None` for the free step from a zone to its arrival node.
    pub arc: Option<u32>,
}

/// A map that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TopologyError {
    /// An arc, a zone, a source or a target names no vertex.
    #[error("there is no vertex {vertex}; the {count} vertices are numbered from 0")]
    #[non_exhaustive]
    UnknownVertex {
        /// The number given.
        vertex: u32,
        /// How many vertices there are.
        count: usize,
    },
    /// The map is too large to number.
    #[error(
        "the map is over the limit of {MOST_VERTICES} vertices and {MOST_ARCS} arcs; cut out a region"
    )]
    TooLarge,
}

impl Topology {
    /// Each pair is an arc from its first vertex to its second.
    ///
    /// # Errors
    /// If an end is no vertex, or there are over 2^27 vertices or 2^28 arcs.
    pub fn directed(
        vertex_count: usize,
        arcs: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, TopologyError> {
        Topology::new(vertex_count, arcs, false)
    }

    /// Each pair is an edge with one weight for both ways, which halves the work.
    ///
    /// # Errors
    /// If an end is no vertex, or there are over 2^27 vertices or 2^28 arcs.
    pub fn undirected(
        vertex_count: usize,
        edges: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, TopologyError> {
        Topology::new(vertex_count, edges, true)
    }

    /// [`undirected`](Self::undirected) or [`directed`](Self::directed), as a flag says.
    ///
    /// # Errors
    /// If an end is no vertex, or there are over 2^27 vertices or 2^28 arcs.
    pub fn new(
        vertex_count: usize,
        arcs: impl IntoIterator<Item = (u32, u32)>,
        undirected: bool,
    ) -> Result<Self, TopologyError> {
        if vertex_count > MOST_VERTICES {
            return Err(TopologyError::TooLarge);
        }
        let mut map = Topology {
            vertex_count,
            arc_count: 0,
            links: Vec::new(),
            undirected,
            symmetric: undirected,
            acyclic: false,
            zones: Vec::new(),
            stretches: Arc::default(),
        };
        for (tail, head) in arcs {
            map.check_vertices(&[tail, head])?;
            if map.arc_count == MOST_ARCS {
                return Err(TopologyError::TooLarge);
            }
            if tail != head {
                map.links.push(Link { tail, head, arc: Some(map.arc_count as u32) });
            }
            map.arc_count += 1;
        }
        // A loop or an undirected edge is a cycle by itself.
        let may_be_acyclic = map.arc_count == if undirected { 0 } else { map.links.len() };
        map.acyclic = may_be_acyclic && map.peels_away();
        Ok(map)
    }

    /// Marks vertices that may start or end a path but are never passed through.
    ///
    /// # Errors
    /// If a zone is no vertex.
    pub fn with_zones(mut self, zones: &[u32]) -> Result<Self, TopologyError> {
        if zones.is_empty() {
            return Ok(self);
        }
        self.check_vertices(zones)?;
        // Arcs into a zone end at its arrival node, which no link leaves.
        let arcs = self.one_way_links().filter(|link| link.arc.is_some());
        let mut links: Vec<_> =
            arcs.map(|link| Link { head: self.vertex(link.head), ..link }).collect();
        self.zones.extend(zones);
        self.zones.sort_unstable();
        self.zones.dedup();
        for link in &mut links {
            link.head = self.arrival(link.head);
        }
        links.extend(self.zones.iter().map(|&zone| Link {
            tail: zone,
            head: self.arrival(zone),
            arc: None,
        }));
        Ok(Topology { links, symmetric: false, ..self })
    }

    /// Lists the stretches on which places may lie. They are numbered from the number of vertices
    /// on, and each lower number stands for that vertex twice. Elimination treats each two vertices
    /// as neighbours, which costs nothing where an arc joins them.
    ///
    /// # Errors
    /// If one of their vertices is none, or there are over 2^28.
    pub fn with_stretches(self, stretches: Vec<Stretch>) -> Result<Self, TopologyError> {
        if stretches.len() > MOST_ARCS {
            return Err(TopologyError::TooLarge);
        }
        self.check_vertices(stretches.as_flattened().as_flattened())?;
        Ok(Topology { stretches: stretches.into(), ..self })
    }

    /// How many numbers stand for a stretch.
    pub fn stretch_count(&self) -> usize {
        self.vertex_count + self.stretches.len()
    }

    /// The stretch with this number, if there is one.
    pub fn stretch(&self, number: u32) -> Option<Stretch> {
        match (number as usize).checked_sub(self.vertex_count) {
            Some(listed) => self.stretches.get(listed).copied(),
            None => Some([[number; 2]; 2]),
        }
    }

    /// The pairs of nodes that elimination must treat as neighbours. Some come more than once.
    pub fn neighbours(&self) -> impl Iterator<Item = (u32, u32)> {
        let of_stretch = |&[ahead, behind]: &Stretch| {
            [ahead.into(), behind.map(|vertex| self.arrival(vertex)).into()]
        };
        let of_links = self.links.iter().map(|link| (link.tail, link.head));
        of_links.chain(self.stretches.iter().flat_map(of_stretch))
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    /// The number of arcs as given, loops included, and so of weights.
    pub fn arc_count(&self) -> usize {
        self.arc_count
    }

    /// The number of nodes. Paths leave a vertex from the node of the same number.
    pub fn node_count(&self) -> usize {
        self.vertex_count + self.zones.len()
    }

    /// The links. If the map [is symmetric](Self::is_symmetric), each stands for both ways.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The links, and then, if the map is symmetric, their reverses in the same order.
    pub fn one_way_links(&self) -> impl Iterator<Item = Link> + Clone {
        let reverses = if self.symmetric { &self.links[..] } else { &[] };
        let reverse = |link: &Link| Link { tail: link.head, head: link.tail, arc: link.arc };
        self.links.iter().copied().chain(reverses.iter().map(reverse))
    }

    /// Whether each arc was given as an edge both ways. With zones, its two links differ.
    pub fn is_undirected(&self) -> bool {
        self.undirected
    }

    /// Whether every link goes both ways at one weight.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The node that holds the value of paths to `vertex`.
    pub fn arrival(&self, vertex: u32) -> u32 {
        self.zones.binary_search(&vertex).map_or(vertex, |zone| (self.vertex_count + zone) as u32)
    }

    /// The vertex that a node stands for.
    pub fn vertex(&self, node: u32) -> u32 {
        let zone = (node as usize).checked_sub(self.vertex_count);
        zone.and_then(|zone| self.zones.get(zone).copied()).unwrap_or(node)
    }

    /// An extent that is safe for elimination in any order on this map, from public sources.
    pub fn extent(&self) -> Extent {
        let extent = Extent::new(self.node_count());
        if self.acyclic { extent.without_cycles() } else { extent }
    }

    /// Checks that each number is a vertex.
    ///
    /// # Errors
    /// [`TopologyError::UnknownVertex`], with the first that is not.
    pub fn check_vertices(&self, vertices: &[u32]) -> Result<(), TopologyError> {
        let count = self.vertex_count;
        let unknown = vertices.iter().find(|&&vertex| vertex as usize >= count);
        unknown.map_or(Ok(()), |&vertex| Err(TopologyError::UnknownVertex { vertex, count }))
    }

    /// The value of each of [`links`](Self::links), given that of each arc.
    ///
    /// # Errors
    /// If the weights are not one for each arc.
    pub fn link_values<const N: usize, B: BlackBox>(
        &self,
        abb: &B,
        semiring: &impl Semiring<N>,
        weights: &[[B::Word; N]],
    ) -> Result<Vec<[B::Word; N]>, abb::Error> {
        abb::Error::check_length(self.arc_count, weights.len())?;
        let one = constant(abb, semiring.one());
        Ok(self
            .links
            .iter()
            .map(|link| link.arc.map_or(one, |arc| weights[arc as usize]))
            .collect())
    }

    /// Whether removing nodes that no link enters removes every link.
    fn peels_away(&self) -> bool {
        const END: u32 = u32::MAX;
        let mut entering = vec![0u32; self.vertex_count];
        let mut first = vec![END; self.vertex_count];
        let mut next = Vec::with_capacity(self.links.len());
        for (index, link) in self.links.iter().enumerate() {
            entering[link.head as usize] += 1;
            next.push(std::mem::replace(&mut first[link.tail as usize], index as u32));
        }
        let mut free: Vec<_> = (0..self.vertex_count).filter(|&node| entering[node] == 0).collect();
        while let Some(node) = free.pop() {
            let mut link = first[node];
            while link != END {
                let head = self.links[link as usize].head as usize;
                entering[head] -= 1;
                if entering[head] == 0 {
                    free.push(head);
                }
                link = next[link as usize];
            }
        }
        entering.iter().all(|&count| count == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_and_undirected_edges_are_cycles() {
        let acyclic = |arcs: &[(u32, u32)]| {
            Topology::directed(3, arcs.iter().copied()).unwrap().extent().is_acyclic()
        };
        assert!(acyclic(&[(2, 1), (1, 0), (2, 0), (2, 0)]));
        assert!(!acyclic(&[(0, 1), (1, 2), (2, 1)]));
        assert!(!acyclic(&[(0, 1), (2, 2)]));
        assert!(!Topology::undirected(2, [(0, 1)]).unwrap().extent().is_acyclic());
    }

    #[test]
    fn nothing_leaves_the_arrival_node_of_a_zone() {
        let map =
            Topology::undirected(3, [(0, 1), (1, 1), (1, 2)]).unwrap().with_zones(&[1]).unwrap();
        let links: Vec<_> =
            map.links().iter().map(|link| (link.tail, link.head, link.arc)).collect();
        assert_eq!(
            links,
            [(0, 3, Some(0)), (1, 2, Some(2)), (1, 0, Some(0)), (2, 3, Some(2)), (1, 3, None)]
        );
        assert_eq!((map.arrival(1), map.vertex(3), map.arrival(2)), (3, 1, 2));
    }

    #[test]
    fn an_unknown_vertex_is_refused() {
        let unknown = TopologyError::UnknownVertex { vertex: 2, count: 2 };
        assert_eq!(Topology::directed(2, [(0, 2)]).unwrap_err(), unknown);
    }
}
