//! What all parties know, and the iteration that the three versions share.

use hushpath_abb::BlackBox;
use hushpath_semiring::{Extent, Semiring, Unfit, as_values, constant};
use hushpath_sparse::{Topology, TopologyError};

use crate::iteration::Iteration;
use crate::public_edges::PublicEdges;
use crate::secret_edges::SecretEdges;
use crate::{Error, Scan};

/// The public side of a run. With secret edges it holds no arc of the map.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The vertices and zones, without any arc.
    pub(crate) vertices: Topology,
    edges: Edges,
    extent: Extent,
    pub(crate) iterations: u64,
}

#[derive(Clone, Debug)]
enum Edges {
    Public(PublicEdges),
    Secret(SecretEdges),
}

impl Plan {
    /// Version 3, the paper's Algorithm 5. The inputs are the arcs' values, in order.
    ///
    /// # Errors
    /// If the map is too large to number.
    pub fn public_edges(topology: &Topology) -> Result<Self, Error> {
        Plan::for_map(topology, Edges::Public(PublicEdges::new(topology)))
    }

    /// Versions 1 and 2, for any directed graph of this size. The inputs are each arc's tail,
    /// head and value, with the arcs in any order.
    ///
    /// No party can check a secret end. One that is no vertex spoils the answers and leaks nothing.
    ///
    /// # Errors
    /// If there are more vertices or arcs than can be numbered.
    pub fn secret_edges(vertex_count: usize, arc_count: usize, scan: Scan) -> Result<Self, Error> {
        let vertices = Topology::directed(vertex_count, [])?;
        if arc_count > SecretEdges::MOST_ARCS {
            return Err(TopologyError::TooLarge.into());
        }
        let edges = SecretEdges { nodes: vertex_count, arcs: arc_count, scan };
        Ok(Plan::new(vertices, Edges::Secret(edges), Extent::new(vertex_count)))
    }

    /// [`secret_edges`](Self::secret_edges) for the size of `topology`, in which an undirected
    /// edge is two arcs. The plan also keeps which vertices are zones and whether there is a cycle.
    ///
    /// # Errors
    /// If the map is too large to number.
    pub fn secret_edges_like(topology: &Topology, scan: Scan) -> Result<Self, Error> {
        Plan::for_map(topology, Edges::Secret(SecretEdges::like(topology, scan)))
    }

    /// Looks only at paths of at most `hops` arcs, which takes that many iterations.
    #[must_use]
    pub fn with_max_hops(self, hops: u64) -> Self {
        Plan { iterations: hops.min(longest_path(&self.vertices)), ..self }
    }

    /// One less than the number of vertices, or the bound on hops if that is lower.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// What to make the semiring for. Each vertex but the source starts at a secret zero, and an
    /// iteration makes a walk one arc longer.
    pub fn extent(&self) -> Extent {
        self.extent.with_hops(self.iterations).with_hidden_starts()
    }

    /// The ring's width: the semiring's, or more if secret ends need it.
    pub fn bits<const N: usize>(&self, semiring: &impl Semiring<N>) -> u32 {
        match &self.edges {
            Edges::Public(_) => semiring.bits(),
            Edges::Secret(edges) => semiring.bits().max(edges.bits()),
        }
    }

    /// The words that the owner shares, given its map and the arcs' values from
    /// [`encode_all`](hushpath_semiring::encode_all).
    ///
    /// # Errors
    /// If the values are not one for each arc, or the map is not of the plan's kind.
    pub fn inputs<const N: usize>(
        &self,
        topology: &Topology,
        semiring: &impl Semiring<N>,
        weights: &[u64],
    ) -> Result<Vec<u64>, Error> {
        let values = as_values(weights, topology.arc_count())?;
        let inputs = match &self.edges {
            Edges::Public(_) => weights.to_vec(),
            Edges::Secret(_) => SecretEdges::encode(topology, semiring, values),
        };
        let fits = inputs.len() == self.input_len(N)
            && topology.vertex_count() == self.vertices.vertex_count()
            && zones(topology) == zones(&self.vertices)
            && self.extent.check_covers(topology.extent()).is_ok();
        if fits { Ok(inputs) } else { Err(Error::OtherMap) }
    }

    /// The finished value of each target, source by source. The sources share their rounds.
    ///
    /// # Errors
    /// If an end is no vertex, the semiring or the ring is too small, the inputs are not as many as
    /// the plan takes, or the protocol fails.
    pub fn solve<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        inputs: &[B::Word],
        sources: &[u32],
        targets: &[u32],
    ) -> Result<Vec<[B::Word; N]>, Error> {
        self.solve_in(self.iterations, abb, semiring, inputs, sources, targets)
    }

    pub(crate) fn solve_in<const N: usize, B: BlackBox>(
        &self,
        iterations: u64,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        inputs: &[B::Word],
        sources: &[u32],
        targets: &[u32],
    ) -> Result<Vec<[B::Word; N]>, Error> {
        self.check(semiring, sources, targets)?;
        Unfit::check_ring(self.bits(semiring), abb.bits())?;
        hushpath_abb::Error::check_length(self.input_len(N), inputs.len())?;
        if sources.is_empty() {
            return Ok(Vec::new());
        }
        let relax: &mut dyn Iteration<B, N> = match &self.edges {
            Edges::Public(edges) => &mut edges.prepare(semiring, inputs, sources.len()),
            Edges::Secret(edges) => &mut edges.prepare(abb, semiring, inputs, sources.len())?,
        };

        // D in the paper: a row for each node, and in it a value for each source.
        let cell = |node: u32, column: usize| node as usize * sources.len() + column;
        let mut distances =
            vec![constant(abb, semiring.zero()); self.vertices.node_count() * sources.len()];
        let one = constant(abb, semiring.one());
        let stay_put = |distances: &mut [_]| {
            for (column, &source) in sources.iter().enumerate() {
                distances[cell(source, column)] = one;
                distances[cell(self.vertices.arrival(source), column)] = one;
            }
        };
        stay_put(&mut distances);
        // An iteration replaces D and never adds to it, or a path would be counted again.
        for _ in 0..iterations {
            relax(abb, &mut distances)?;
            stay_put(&mut distances);
        }

        let cells = (0..sources.len()).flat_map(|column| {
            targets.iter().map(move |&target| cell(self.vertices.arrival(target), column))
        });
        let mut results: Vec<_> = cells.map(|cell| distances[cell]).collect();
        semiring.finish(abb, &mut results)?;
        Ok(results)
    }

    pub(crate) fn has_secret_edges(&self) -> bool {
        matches!(self.edges, Edges::Secret(_))
    }

    pub(crate) fn input_len(&self, value_words: usize) -> usize {
        match &self.edges {
            Edges::Public(edges) => edges.arcs * value_words,
            Edges::Secret(edges) => edges.arcs * (2 + value_words),
        }
    }

    fn for_map(topology: &Topology, edges: Edges) -> Result<Self, Error> {
        let vertices = Topology::directed(topology.vertex_count(), [])?;
        Ok(Plan::new(vertices.with_zones(&zones(topology))?, edges, topology.extent()))
    }

    fn new(vertices: Topology, edges: Edges, extent: Extent) -> Self {
        Plan { iterations: longest_path(&vertices), vertices, edges, extent }
    }

    pub(crate) fn check<const N: usize>(
        &self,
        semiring: &impl Semiring<N>,
        sources: &[u32],
        targets: &[u32],
    ) -> Result<(), Error> {
        semiring.extent().check_covers(self.extent())?;
        self.vertices.check_vertices(sources)?;
        Ok(self.vertices.check_vertices(targets)?)
    }
}

fn longest_path(topology: &Topology) -> u64 {
    topology.vertex_count().saturating_sub(1) as u64
}

fn zones(topology: &Topology) -> Vec<u32> {
    let arrivals = topology.vertex_count()..topology.node_count();
    arrivals.map(|node| topology.vertex(node as u32)).collect()
}
