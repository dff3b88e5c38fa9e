//! What the receiver makes of the marks of a route.

use std::collections::HashMap;

use hushpath_abb::Error as BlackBoxError;
use hushpath_sparse::{Link, Topology};

use super::words::MARKS_PER_WORD;
use crate::Error;
use crate::engine::StretchPoint;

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
            let ways = marked_ways(map, words[..each - 1].iter().copied(), MARKS_PER_WORD);
            Route::follow(map, ends, ways.into_iter(), length)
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
        let routes = pairs.iter().zip(read_halves(map, pairs.len(), words)?);
        let follow = |(&ends, (ways, length)): (&[u32; 2], (Vec<Link>, u64))| {
            Route::follow(map, ends, ways.into_iter(), length)
        };
        Ok(routes.map(follow).collect())
    }

    /// The same for pairs of places. A route runs between one vertex of each stretch, and comes with
    /// which those are, 0 or 1. Its length has both offsets in it.
    ///
    /// # Errors
    /// As for [`decode_halves`](Self::decode_halves).
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub fn decode_between(
        map: &Topology,
        pairs: &[[StretchPoint; 2]],
        words: &[u64],
    ) -> Result<Vec<Option<(Route, [usize; 2])>>, Error> {
        let decode =
            |(&[source, target], (ways, length)): (&[StretchPoint; 2], (Vec<Link>, u64))| {
                let marked = ways.iter().filter(|link| link.arc.is_some()).count();
                let marked = if map.is_symmetric() { marked / 2 } else { marked };
                let between = |sides @ [from, to]: [usize; 2]| {
                    let offsets = source.offsets[from]?[0].checked_add(target.offsets[to]?[0])?;
                    let ends = [
                        map.stretch(source.stretch)?[0][from],
                        map.stretch(target.stretch)?[1][to],
                    ];
                    let route = Route::follow(map, ends, ways.iter().copied(), length)?;
                    // No marks may also mean no route, and then the length is not that of the offsets.
                    let fits = route.arcs.len() == marked && (marked > 0 || offsets == length);
                    fits.then_some((offsets, (route, sides)))
                };
                let fitting = [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().filter_map(between);
                fitting.min_by_key(|(offsets, _)| *offsets).map(|(_, found)| found)
            };
        Ok(pairs.iter().zip(read_halves(map, pairs.len(), words)?).map(decode).collect())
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

/// The marked ways and the length of each of this many routes.
fn read_halves(
    map: &Topology,
    count: usize,
    words: &[u64],
) -> Result<impl Iterator<Item = (Vec<Link>, u64)>, Error> {
    let marks_per_word = words.first().map_or(1, |&marks| marks.clamp(1, 64) as usize);
    let each = 3 + 2 * map.links().len().div_ceil(marks_per_word);
    BlackBoxError::check_length(count * each, words.len())?;
    Ok(words.chunks(each).map(move |words| {
        let (unit, cost, halves) = (words[1], words[2], &words[3..]);
        let marks = halves.as_chunks().0.iter().map(|[first, second]| first ^ second);
        (marked_ways(map, marks, marks_per_word), cost / unit.max(1))
    }))
}

/// From words that have a mark for each link. A marked edge gives both its ways.
fn marked_ways(
    map: &Topology,
    words: impl Iterator<Item = u64>,
    marks_per_word: usize,
) -> Vec<Link> {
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
    ways
}
