//! The ends of one lookup, and which of them are paired.

use std::collections::HashMap;

use hushpath_abb::{BlackBox, Word};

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
pub(crate) struct Pairing<W> {
    pub(super) ends: Vec<(Direction, End<W>)>,
    pub(super) pairs: Vec<[usize; 2]>,
}

impl<W> End<W> {
    pub(super) fn public(self) -> Option<u32> {
        if let End::Public(vertex) = self { Some(vertex) } else { None }
    }

    /// This party's word of the vertex's number.
    pub(crate) fn word<B: BlackBox<Word = W>>(self, abb: &B) -> W {
        match self {
            End::Public(vertex) => abb.constant(vertex.into()),
            End::Hidden(word) => word,
        }
    }
}

impl<W: Word> Pairing<W> {
    /// `pairs` are places among the sources and among the targets. A public vertex climbs once
    /// for each side, however often it is listed.
    fn new(sides: [&[End<W>]; 2], pairs: impl Iterator<Item = [usize; 2]>) -> Self {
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
        Pairing { pairs: pairs.collect(), ends }
    }

    /// Each source with each target.
    pub(crate) fn of_table(sides @ [sources, targets]: [&[End<W>]; 2]) -> Self {
        let row = |source| (0..targets.len()).map(move |target| [source, target]);
        Pairing::new(sides, (0..sources.len()).flat_map(row))
    }

    /// Each source with the target at the same place.
    pub(crate) fn of_pairs(sides: [&[End<W>]; 2]) -> Self {
        Pairing::new(sides, (0..sides[0].len()).map(|nth| [nth; 2]))
    }

    pub(crate) fn of_list(pairs: &[[End<W>; 2]]) -> Self {
        let side = |end: usize| pairs.iter().map(|pair| pair[end]).collect::<Vec<_>>();
        Pairing::of_pairs([&side(0), &side(1)])
    }

    pub(super) fn hidden(&self) -> Vec<(Direction, W)> {
        let word = |&(direction, end): &(Direction, End<W>)| match end {
            End::Hidden(word) => Some((direction, word)),
            End::Public(_) => None,
        };
        self.ends.iter().filter_map(word).collect()
    }
}
