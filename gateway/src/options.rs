//! The settings that are one gateway's own.

use hushpath_formats::Decimal;

use crate::guard::{Guard, Origin};

/// Whom a gateway answers, and how.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GatewayOptions {
    pub(crate) guard: Guard,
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
