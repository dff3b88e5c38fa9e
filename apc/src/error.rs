//! What can go wrong in planning and solving.

use hushpath_semiring::Unfit;
use hushpath_sparse::{MatrixError, TopologyError};

/// A failure to plan or to solve. None depends on a secret that has been shared.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Eliminating the graph would take more comparisons than the plan was allowed.
    #[error(
        "the graph has no small separators: eliminating it takes about {comparisons} secure \
         comparisons, and the limit is {limit}"
    )]
    #[non_exhaustive]
    TooCostly {
        /// The cost of the best order found.
        comparisons: u64,
        /// The limit in force.
        limit: u64,
    },
    /// The computation has more values than can be numbered.
    #[error("the computation needs over 2^32 values at once; cut out a region, or ask for less")]
    TooLarge,
    /// A query was given to the factor of another plan.
    #[error("the query and the factor come from different plans; make both from one")]
    OtherPlan,
    /// A factor was used in a wider ring than it was made in.
    #[error("the factor was made in a ring of {factor} bits, not {found}; solve in the same ring")]
    #[non_exhaustive]
    WiderRing {
        /// The factor's ring.
        factor: u32,
        /// The black box's ring.
        found: u32,
    },
    /// A spanning forest was asked of a directed graph.
    #[error("a spanning forest needs an undirected graph without zones")]
    Directed,
    /// The map, a source or a target is unusable.
    #[error(transparent)]
    Topology(#[from] TopologyError),
    /// The order or the tree given does not fit the map, or an ordering library failed.
    #[error(transparent)]
    Separator(#[from] hushpath_separator::Error),
    /// The weights or their bounds do not fit the semiring.
    #[error(transparent)]
    Unfit(#[from] Unfit),
    /// The black box failed.
    #[error(transparent)]
    BlackBox(#[from] hushpath_abb::Error),
    /// The matrices of the recursive form did not fit together.
    #[error(transparent)]
    Matrix(MatrixError),
    /// A route was asked of a session for another problem than the shortest paths.
    #[error("routes are found only for shortest paths; start the session with that semiring")]
    NoRoutes,
    /// A session was used after one of its parties had failed.
    #[error("the session ended with an earlier failure; start a new one")]
    SessionEnded,
    /// The operating system refused a thread for a party of a session.
    #[error("the operating system gave no thread for a party: {0}")]
    NoThread(#[source] std::io::Error),
    /// A cut-off, a place or a nearest source was asked of another problem than the shortest paths.
    #[error("cut-offs, places and nearest sources are only for shortest paths; use that semiring")]
    NotShortest,
    /// A question was put before what it needs was prepared.
    #[error("the question needs more than is prepared; prepare what its schedule needs")]
    NotPrepared,
    /// A place lies on a stretch that the map does not have.
    #[error("there is no stretch {0}; list it with the map's stretches")]
    UnknownStretch(u32),
    /// A route between places was asked of a method that only starts from vertices.
    #[error("routes between places need the rows; give vertices, or declare the weights positive")]
    NoPlaces,
}

/// A lost link is the same error in both forms.
impl From<MatrixError> for Error {
    fn from(error: MatrixError) -> Self {
        match error {
            MatrixError::BlackBox(error) => Error::BlackBox(error),
            other => Error::Matrix(other),
        }
    }
}
