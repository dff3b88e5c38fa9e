//! What keeps a gateway from starting. A request that fails gets a response instead.

/// Why a gateway cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The plan is not from OpenStreetMap, or its weights are not times.
    #[error("the plan has no roads with seconds as their weights; make it from OpenStreetMap")]
    NoRoads,
    /// The servers would answer nothing with this key and this plan.
    #[error("the gateway could answer nothing: {0}")]
    Refused(#[source] hushpath_service::Error),
    /// The servers' plan cannot be fetched.
    #[error(transparent)]
    Pull(hushpath_service::Error),
    /// A text is no [`Origin`](crate::Origin).
    #[error("write one site as https://HOST or http://HOST:PORT, without a path or a *")]
    NotAnOrigin,
    /// The address cannot be bound.
    #[error("cannot listen on {address}: {cause}; free the port, or choose another address")]
    #[non_exhaustive]
    Listen {
        /// The address, as it was given.
        address: String,
        /// The system's answer.
        #[source]
        cause: std::io::Error,
    },
}
