//! From a graph file that was read to what the path algorithms take.

use std::fmt;

use hushpath_formats::Graph;
use hushpath_semiring::{Weight, WeightFormat};

use crate::{Topology, TopologyError};

/// A graph file, taken apart into what is public and what is secret. It needs the feature
/// `formats`.
///
/// Vertices and arcs keep their numbers, so [`Graph::ids`] still names them.
#[derive(Clone)]
#[non_exhaustive]
pub struct WeightedMap {
    /// The public map, with its zones.
    pub topology: Topology,
    /// What is public about the weights.
    pub format: WeightFormat,
    /// The secret weight of each arc.
    pub weights: Vec<Weight>,
}

impl WeightedMap {
    /// The map, the number format and the weights of `graph`.
    ///
    /// The format is the tightest for this file, and so tells its greatest weight, its decimals,
    /// and whether a road is closed. To keep those secret, declare the first two in the
    /// [`ReadOptions`](hushpath_formats::ReadOptions), and allow
    /// [closed arcs](WeightFormat::with_closed_arcs) whether or not there are any.
    ///
    /// # Errors
    /// If the graph has more vertices or arcs than a [`Topology`] can number.
    pub fn from_graph(graph: &Graph) -> Result<Self, TopologyError> {
        let format = WeightFormat::up_to(graph.max_weight())
            .with_decimals(graph.decimals())
            .with_closed_arcs(graph.has_closed_arcs());
        let weights = (0..graph.arcs().len()).map(|arc| graph.open_weight(arc).into()).collect();
        Ok(WeightedMap { topology: graph.try_into()?, format, weights })
    }
}

/// The map alone, with its zones.
impl TryFrom<&Graph> for Topology {
    type Error = TopologyError;

    fn try_from(graph: &Graph) -> Result<Self, TopologyError> {
        let arcs = graph.arcs().iter().copied();
        Topology::new(graph.vertex_count(), arcs, graph.is_undirected())?.with_zones(graph.zones())
    }
}

/// Leaves out the weights, which are secret.
impl fmt::Debug for WeightedMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeightedMap")
            .field("topology", &self.topology)
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use hushpath_formats::ReadOptions;

    use super::*;

    #[test]
    fn decimals_closed_roads_and_directions_carry_over() {
        let text = "from,to,minutes\na,b,1.25\nb,c,inf\nc,a,3\n";
        let graph = ReadOptions::new().undirected(true).read("times.csv", text.as_bytes()).unwrap();
        let map = WeightedMap::from_graph(&graph).unwrap();
        assert_eq!(map.format, WeightFormat::up_to(300).with_decimals(2).with_closed_arcs(true));
        assert_eq!(map.weights, [Weight::Open(125), Weight::Closed, Weight::Open(300)]);
        let ends = map.topology.links().iter().map(|link| (link.tail, link.head));
        assert!(map.topology.is_undirected() && ends.eq([(0, 1), (1, 2), (2, 0)]));
        assert!(!format!("{map:?}").contains("125"));
    }

    #[test]
    fn zones_carry_over() {
        let text = "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n\
            <NUMBER OF LINKS> 2\n<END OF METADATA>\n\
            ~ init_node term_node capacity length free_flow_time ;\n\
            2 1 100 1 4 ;\n1 3 100 1 5 ;\n";
        let graph = ReadOptions::new().read("town.tntp", text.as_bytes()).unwrap();
        let map = WeightedMap::from_graph(&graph).unwrap();
        assert_eq!([0, 1, 2].map(|vertex| map.topology.arrival(vertex)), [3, 1, 2]);
        assert!(!map.format.allows_closed_arcs());
    }
}
