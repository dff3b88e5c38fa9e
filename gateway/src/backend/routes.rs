//! Asking for the legs of a route.

use hushpath_service::{Error, Route};

use super::{Backend, Disclosure, MOST_ENDS};

impl Backend {
    /// A route from each of the vertices to the next.
    pub fn routes(&self, stops: &[u32]) -> Result<(Vec<Option<Route>>, Disclosure), Error> {
        let pairs: Vec<_> = stops.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let mut disclosure = self.disclosure("route", [pairs.len(); 2]);
        let parts: Vec<_> = pairs.chunks(MOST_ENDS).collect();
        let routes = disclosure.ask_each(&parts, |pairs| {
            self.client.routes(&self.question().pairs(pairs.iter().copied()))
        })?;
        Ok((routes.concat(), disclosure))
    }
}
