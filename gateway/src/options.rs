//! The settings that are one gateway's own.

use std::num::NonZeroUsize;

use hushpath_formats::Decimal;

use crate::guard::{Guard, Origin};
use crate::osrm::Sizes;

/// Whom a gateway answers, and how.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GatewayOptions {
    pub(crate) guard: Guard,
    pub(crate) sizes: Sizes,
    pub(crate) within: Option<Decimal>,
    pub(crate) credit: Option<String>,
}

impl GatewayOptions {
    /// No cut-off, no host name but `localhost`, and no other site's pages.
    pub fn new() -> Self {
        Self::default()
    }

    /// Answers as if nothing further than this many seconds were in reach.
    pub fn within(self, seconds: Decimal) -> Self {
        GatewayOptions { within: Some(seconds), ..self }
    }

    /// The most rows of a table, and the most columns. It is 1,000 unless it is set.
    pub fn max_table_size(mut self, side: NonZeroUsize) -> Self {
        self.sizes.table_side = side.get();
        self
    }

    /// The most coordinates of a route. It is 500 unless it is set.
    pub fn max_route_size(mut self, coordinates: NonZeroUsize) -> Self {
        self.sizes.route_coordinates = coordinates.get();
        self
    }

    /// The most results of `/nearest`. It is 100 unless it is set.
    pub fn max_nearest_size(mut self, results: NonZeroUsize) -> Self {
        self.sizes.nearest_results = results.get();
        self
    }

    /// Answers to these names in a request's `Host` too, on any port.
    pub fn allow_hosts(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.guard.hosts.extend(names.into_iter().map(Into::into));
        self
    }

    /// Lets the pages of these sites ask.
    pub fn allow_origins(mut self, origins: impl IntoIterator<Item = Origin>) -> Self {
        self.guard.origins.extend(origins);
        self
    }

    /// Whose data the map is, if not OpenStreetMap's. The page and every answer show it.
    pub fn credit(self, text: impl Into<String>) -> Self {
        GatewayOptions { credit: Some(text.into()), ..self }
    }
}
