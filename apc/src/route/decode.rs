//! What the receiver makes of the marks of a route.

use std::collections::HashMap;

use hushpath_abb::Error as BlackBoxError;
use hushpath_sparse::{Link, Topology};

use super::words::MARKS_PER_WORD;
use crate::Error;

/// A simple shortest route. Of several, it is one with the fewest arcs, unless the weights were
/// declared [positive](crate::engine::Engine::with_positive_weights).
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
        let length = words[words.len() - 1] / map.node_count().max(1) as u64;
        Ok(Route::follow(map, ends, marked.map(|(link, _)| link), length))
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
            let length = words[each - 1] / map.node_count().max(1) as u64;
            Route::of_marks(map, ends, words[..each - 1].iter().copied(), MARKS_PER_WORD, length)
        };
        Ok(pairs.iter().zip(words.chunks(each)).map(decode).collect())
    }

    /// Reads the answer to [`Goal::Routes`](crate::engine::Goal::Routes) for these pairs.
    ///
    /// # Errors
    /// If the words are not those of as many routes on this map.
    pub fn decode_halves(
        map: &Topology,
        pairs: &[[u32; 2]],
        words: &[u64],
    ) -> Result<Vec<Option<Route>>, Error> {
        let marks_per_word = words.first().map_or(1, |&marks| marks.clamp(1, 64) as usize);
        let each = 3 + 2 * map.links().len().div_ceil(marks_per_word);
        BlackBoxError::check_length(pairs.len() * each, words.len())?;
        let decode = |(&ends, words): (&[u32; 2], &[u64])| {
            let [_, unit, cost, ref halves @ ..] = *words else { return None };
            let marks = halves.as_chunks().0.iter().map(|[first, second]| first ^ second);
            Route::of_marks(map, ends, marks, marks_per_word, cost / unit.max(1))
        };
        Ok(pairs.iter().zip(words.chunks(each)).map(decode).collect())
    }

    /// The route of words that have a mark for each link.
    fn of_marks(
        map: &Topology,
        ends: [u32; 2],
        words: impl Iterator<Item = u64>,
        marks_per_word: usize,
        length: u64,
    ) -> Option<Route> {
        let mut ways = Vec::new();
        for (links, word) in map.links().chunks(marks_per_word).zip(words) {
            let marked = (0..).zip(links).take_while(|&(nth, _)| word >> nth != 0);
            for (_, &link) in marked.filter(|&(nth, _)| word >> nth & 1 == 1) {
                let mut back = link;
                (back.tail, back.head) = (link.head, link.tail);
                ways.push(link);
                ways.extend(map.is_symmetric().then_some(back));
            }
        }
        Route::follow(map, ends, ways.into_iter(), length)
    }

    /// Walks from the source along the `marked` links, and never straight back along the last.
    fn follow(
        map: &Topology,
        [source, target]: [u32; 2],
        marked: impl Iterator<Item = Link>,
        length: u64,
    ) -> Option<Route> {
        let mut leaving: HashMap<u32, Vec<(u32, u32)>> = HashMap::new();
        for link in marked {
            if let Some(arc) = link.arc {
                leaving.entry(link.tail).or_default().push((map.vertex(link.head), arc));
            }
        }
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
