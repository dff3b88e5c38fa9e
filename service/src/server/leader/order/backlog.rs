//! How many queries may wait.

use std::collections::HashMap;

/// The queries that were admitted and have not started, by client.
pub(crate) struct QueryBacklog {
    places: usize,
    waiting: HashMap<String, usize>,
}

impl QueryBacklog {
    pub(crate) fn new(places: usize) -> Self {
        QueryBacklog { places, waiting: HashMap::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.waiting.values().sum()
    }

    /// Whether there was a place. One client gets half of them, so that it cannot shut others out.
    pub(crate) fn admit(&mut self, client: &str) -> bool {
        let own = self.waiting.get(client).copied().unwrap_or(0);
        let has_place = self.len() < self.places && own < self.places.div_ceil(2);
        if has_place {
            self.waiting.insert(client.to_owned(), own + 1);
        }
        has_place
    }

    pub(crate) fn leave(&mut self, client: &str) {
        if let Some(own) = self.waiting.get_mut(client) {
            *own = own.saturating_sub(1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_places_are_bounded_and_one_client_gets_half() {
        let mut backlog = QueryBacklog::new(4);
        let admitted = ["a", "a", "a", "b", "c", "d"].map(|client| backlog.admit(client));
        assert_eq!(admitted, [true, true, false, true, true, false]);
        backlog.leave("b");
        assert_eq!((backlog.admit("a"), backlog.admit("d"), backlog.len()), (false, true, 4));
    }
}
