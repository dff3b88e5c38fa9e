//! Graphs that a program already holds.

use std::fmt::Display;

use crate::collect::{Collector, Way};
use crate::error::Fault;
use crate::{DecimalMark, Graph, ReadError, ReadOptions};

impl ReadOptions {
    /// Builds a graph from arcs given as tail, head and weight.
    ///
    /// Ids and weights are taken as they display, so `0.1_f64` is exactly one tenth and
    /// `f64::INFINITY` is a closed road.
    ///
    /// ```
    /// let arcs = [("Depot", "Mill", 0.1), ("Mill", "Quay", 2.25)];
    /// let graph = hushpath_formats::ReadOptions::new().read_arcs(arcs)?;
    /// assert_eq!(graph.weights(), [10, 225]);
    /// # Ok::<(), hushpath_formats::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// If there is no arc, an id is empty, or a weight is negative, not a number or too large.
    pub fn read_arcs<I: Display, W: Display>(
        &self,
        arcs: impl IntoIterator<Item = (I, I, W)>,
    ) -> Result<Graph, ReadError> {
        self.read_vertices_and_arcs([], arcs)
    }

    /// Like [`read_arcs`](Self::read_arcs), with vertices that may have no arc.
    ///
    /// # Errors
    /// As for [`read_arcs`](Self::read_arcs).
    pub fn read_vertices_and_arcs<I: Display, W: Display>(
        &self,
        vertices: impl IntoIterator<Item = I>,
        arcs: impl IntoIterator<Item = (I, I, W)>,
    ) -> Result<Graph, ReadError> {
        let collect = || -> Result<Graph, Fault> {
            let options =
                self.clone().decimal_mark(self.decimal_mark.unwrap_or(DecimalMark::Point));
            let mut collector = Collector::new(&options)?;
            collector.vertices.keeps_spelling = true;
            for id in vertices {
                collector.vertices.add(&id.to_string())?;
            }
            for ((tail, head, weight), position) in arcs.into_iter().zip(1..) {
                let ends = (&*tail.to_string(), &*head.to_string());
                collector.add(position, ends, Some(&weight.to_string()), Way::One)?;
            }
            collector.finish(false)
        };
        collect().map_err(|fault| ReadError::new(None, fault))
    }

    /// Builds a graph from any petgraph graph, directed or not. A vertex's id is its node index.
    ///
    /// The feature `petgraph` is for petgraph 0.8. A later petgraph gets a feature of its own.
    ///
    /// ```
    /// let roads = petgraph::graph::UnGraph::<(), f64>::from_edges([(0, 1, 1.5), (1, 2, 2.0)]);
    /// let graph = hushpath_formats::ReadOptions::new().read_petgraph(&roads, |road| *road.weight())?;
    /// assert!(graph.is_undirected());
    /// assert_eq!(graph.weights(), [15, 20]);
    /// # Ok::<(), hushpath_formats::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// As for [`read_arcs`](Self::read_arcs).
    #[cfg(feature = "petgraph")]
    pub fn read_petgraph<G, W: Display>(
        &self,
        graph: G,
        mut weight: impl FnMut(G::EdgeRef) -> W,
    ) -> Result<Graph, ReadError>
    where
        G: petgraph::visit::IntoEdgeReferences
            + petgraph::visit::IntoNodeIdentifiers
            + petgraph::visit::NodeIndexable
            + petgraph::visit::GraphProp,
    {
        use petgraph::visit::EdgeRef;

        let index = |node| graph.to_index(node);
        let arcs = graph
            .edge_references()
            .map(|arc| (index(arc.source()), index(arc.target()), weight(arc)));
        let options = self.clone().undirected(self.undirected || !graph.is_directed());
        options.read_vertices_and_arcs(graph.node_identifiers().map(index), arcs)
    }
}
