//! What the receiver makes of the marks of a route.

use std::collections::HashMap;

use hushpath_abb::Error as BlackBoxError;
use hushpath_sparse::{Link, Topology};

use crate::Error;

/// [`Router::routes`](crate::Router::routes) delivers this many marks in each word.
pub(super) const MARKS_PER_WORD: usize = 16;

/// A simple shortest route. Of several, it is one with the fewest arcs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// From the source to the target.
    pub vertices: Vec<u32>,
    /// The arc between each vertex and the next.
    pub arcs: Vec<u32>,
    /// The sum of the weights.
    pub length: u64,
}

impl Route {
    /// Reads what [`Router::route`](crate::Router::route) delivered. `None` means that no route
    /// exists.
    ///
    /// # Errors
    /// If the words are not as many as were delivered for this map.
    pub fn decode(map: &Topology, ends: [u32; 2], words: &[u64]) -> Result<Option<Route>, Error> {
        BlackBoxError::check_length(map.one_way_links().count() + 1, words.len())?;
        let marked = map.one_way_links().zip(words).filter(|&(_, &mark)| mark == 1);
        Ok(Route::follow(map, ends, marked.map(|(link, _)| link), words[words.len() - 1]))
    }

    /// How many words [`Router::routes`](crate::Router::routes) delivers for each pair.
    pub fn word_count(map: &Topology) -> usize {
        map.links().len().div_ceil(MARKS_PER_WORD) + 1
    }

    /// Reads what [`Router::routes`](crate::Router::routes) delivered for these pairs.
    ///
    /// # Errors
    /// If the words are not as many as were delivered for this map.
    pub fn decode_all(
        map: &Topology,
        pairs: &[[u32; 2]],
        words: &[u64],
    ) -> Result<Vec<Option<Route>>, Error> {
        let each = Route::word_count(map);
        BlackBoxError::check_length(pairs.len() * each, words.len())?;
        let decode = |(&ends, words): (&[u32; 2], &[u64])| {
            let is_marked =
                |link: usize| words[link / MARKS_PER_WORD] >> (link % MARKS_PER_WORD) & 1 == 1;
            let marked = map.links().iter().enumerate().filter(|&(nth, _)| is_marked(nth));
            let ways = marked.flat_map(|(_, &link)| {
                let mut back = link;
                (back.tail, back.head) = (link.head, link.tail);
                [Some(link), map.is_symmetric().then_some(back)]
            });
            Route::follow(map, ends, ways.flatten(), words[each - 1])
        };
        Ok(pairs.iter().zip(words.chunks(each)).map(decode).collect())
    }

    /// Walks from the source along the `marked` links, and never straight back along the last.
    fn follow(
        map: &Topology,
        [source, target]: [u32; 2],
        marked: impl Iterator<Item = Link>,
        cost: u64,
    ) -> Option<Route> {
        let mut leaving: HashMap<u32, Vec<(u32, u32)>> = HashMap::new();
        for link in marked {
            if let Some(arc) = link.arc {
                leaving.entry(link.tail).or_default().push((map.vertex(link.head), arc));
            }
        }
        let length = cost / map.node_count().max(1) as u64;
        let mut route = Route { vertices: vec![source], arcs: Vec::new(), length };
        let mut at = source;
        while at != target {
            let mut ways = leaving.remove(&at)?.into_iter();
            let (head, arc) = ways.find(|(_, arc)| route.arcs.last() != Some(arc))?;
            route.vertices.push(head);
            route.arcs.push(arc);
            at = head;
        }
        Some(route)
    }
}
