//! What can go wrong. No variant carries or depends on a secret.

use hushpath_semiring::Unfit;
use hushpath_sparse::TopologyError;

/// A failure to plan or to run Bellman-Ford.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The black box failed, or the inputs are not as many as the plan needs.
    #[error(transparent)]
    BlackBox(#[from] hushpath_abb::Error),
    /// The semiring or the ring is too small for the plan.
    #[error(transparent)]
    Unfit(#[from] Unfit),
    /// A source or a target is no vertex, or the map is too large.
    #[error(transparent)]
    Topology(#[from] TopologyError),
    /// The map to encode is not of the kind that the plan was made for.
    #[error("the map does not fit the plan in size, zones or cycles; make the plan from this map")]
    OtherMap,
    /// A plan with secret edges was run locally without them.
    #[error("the plan has secret edges, and none were given; pass the map to `with_secret_edges`")]
    NoEdges,
}
