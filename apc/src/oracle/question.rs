//! The ends of one lookup, and which of them are paired.

use std::collections::HashMap;

use hushpath_abb::Word;

use crate::direction::Direction;

/// A source or a target.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum End<W> {
    /// This vertex.
    Public(u32),
    /// This party's word of the vertex's number. A number that is no vertex stands for one vertex.
    Hidden(W),
}

/// The ends of one lookup, sources first, and the pairs as places among them.
pub(super) struct Question<W> {
    pub(super) ends: Vec<(Direction, End<W>)>,
    pub(super) pairs: Vec<[usize; 2]>,
}

impl<W> End<W> {
    pub(super) fn public(self) -> Option<u32> {
        if let End::Public(vertex) = self { Some(vertex) } else { None }
    }
}

impl<W: Word> Question<W> {
    /// `pairs` are places among the sources and among the targets. A public vertex climbs once
    /// for each side, however often it is listed.
    pub(super) fn new(sides: [&[End<W>]; 2], pairs: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut ends = Vec::new();
        let mut places = [Vec::new(), Vec::new()];
        for direction in Direction::BOTH {
            let mut known = HashMap::new();
            for &end in sides[direction as usize] {
                let place = match end.public() {
                    Some(vertex) => *known.entry(vertex).or_insert(ends.len()),
                    // Nobody may know whether two hidden ends are the same.
                    None => ends.len(),
                };
                if place == ends.len() {
                    ends.push((direction, end));
                }
                places[direction as usize].push(place);
            }
        }
        let pairs = pairs.map(|[source, target]| [places[0][source], places[1][target]]);
        Question { pairs: pairs.collect(), ends }
    }

    pub(super) fn of_pairs(pairs: &[[End<W>; 2]]) -> Self {
        let [sources, targets] =
            [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect::<Vec<_>>());
        Question::new([&sources, &targets], (0..pairs.len()).map(|nth| [nth; 2]))
    }

    pub(super) fn hidden(&self) -> Vec<(Direction, W)> {
        let word = |&(direction, end): &(Direction, End<W>)| match end {
            End::Hidden(word) => Some((direction, word)),
            End::Public(_) => None,
        };
        self.ends.iter().filter_map(word).collect()
    }
}
