//! Orders for any graph, through the ordering libraries.

use crate::library::Library;
use crate::lower::lower;
use crate::{Adjacency, Error, Order, peel};

/// A *hub* has more neighbours than this many times the square root of the vertices.
const HUB_DEGREE: usize = 4;
const LEAST_HUB_DEGREE: usize = 256;

impl Order {
    /// Approximate minimum degree: quick to find, and few triangles on road networks.
    ///
    /// # Errors
    /// [`Error::Ordering`] if the ordering library fails or panics.
    pub fn try_minimum_degree(graph: &Adjacency) -> Result<Self, Error> {
        peel::order(graph, |core| Ok(lower(core, Library::MINIMUM_DEGREE.order(core)?)))
    }

    /// The same without the pass that lowers the tree. It is quicker to find and has about as
    /// many triangles, so it suits a link whose rounds cost next to nothing.
    ///
    /// # Errors
    /// [`Error::Ordering`] if the ordering library fails or panics.
    pub fn try_rough_minimum_degree(graph: &Adjacency) -> Result<Self, Error> {
        peel::order(graph, |core| Library::MINIMUM_DEGREE.order(core))
    }

    /// Nested dissection of any graph: slower to find, but a lower tree and so fewer rounds.
    /// The same graph always gives the same order.
    ///
    /// # Errors
    /// [`Error::Ordering`] if the ordering library fails or panics.
    pub fn try_dissection(graph: &Adjacency) -> Result<Self, Error> {
        hubs_last(graph, |rest| {
            peel::order(rest, |core| Ok(lower(core, Library::DISSECTION.order(core)?)))
        })
    }

    /// [`try_minimum_degree`](Self::try_minimum_degree), for callers that cannot use an error.
    ///
    /// # Panics
    /// If the ordering library fails.
    pub fn minimum_degree(graph: &Adjacency) -> Self {
        Self::try_minimum_degree(graph).unwrap_or_else(|error| panic!("{error}"))
    }

    /// [`try_dissection`](Self::try_dissection), for callers that cannot use an error.
    ///
    /// # Panics
    /// If the ordering library fails.
    pub fn dissection(graph: &Adjacency) -> Self {
        Self::try_dissection(graph).unwrap_or_else(|error| panic!("{error}"))
    }
}

/// A hub is in every good separator, and the partitioner takes quadratic time to find that out.
fn hubs_last(
    graph: &Adjacency,
    order_rest: impl FnOnce(&Adjacency) -> Result<Order, Error>,
) -> Result<Order, Error> {
    let most = LEAST_HUB_DEGREE.max(HUB_DEGREE * graph.vertex_count().isqrt());
    let (hubs, rest): (Vec<_>, Vec<_>) =
        (0..graph.vertex_count() as u32).partition(|&vertex| graph.neighbours(vertex).len() > most);
    if hubs.is_empty() {
        return order_rest(graph);
    }
    let order = order_rest(&graph.induced(&rest))?;
    let others = order.vertices().iter().map(|&vertex| rest[vertex as usize]);
    Ok(Order::computed(others.chain(hubs).collect()))
}
