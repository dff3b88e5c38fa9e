//! The ends of one lookup, and which of them are paired.

use hushpath_abb::{BlackBox, Word};
use rustc_hash::FxHashMap;

/// A source or a target.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum End<W> {
    /// This vertex.
    Public(u32),
    /// This party's word of the vertex's number. A number that is no vertex stands for one vertex.
    Hidden(W),
}

/// A point between the two vertices of a stretch.
#[derive(Clone, Copy)]
pub(crate) struct Place<W> {
    /// The stretch's number, in place of a vertex's.
    pub(crate) stretch: End<W>,
    /// For each of the two, as the asker shared them: a weight, and the second word of a value.
    pub(crate) offsets: [[W; 2]; 2],
}

/// Where a path starts or ends.
#[derive(Clone, Copy)]
pub(crate) enum Terminal<W> {
    Vertex(End<W>),
    Place(Place<W>),
}

/// The sources and the targets of any number of questions, and the pairs as indices among them.
#[derive(Default)]
pub(crate) struct Pairing<W> {
    pub(super) sides: [Vec<Terminal<W>>; 2],
    pub(super) pairs: Vec<[usize; 2]>,
    /// A public vertex climbs once for each side, however often it is listed.
    known: [FxHashMap<u32, usize>; 2],
}

impl<W> End<W> {
    pub(crate) fn public(self) -> Option<u32> {
        if let End::Public(vertex) = self { Some(vertex) } else { None }
    }

    pub(crate) fn hidden(self) -> Option<W> {
        if let End::Hidden(word) = self { Some(word) } else { None }
    }

    /// This party's word of the vertex's number.
    pub(crate) fn word<B: BlackBox<Word = W>>(self, abb: &B) -> W {
        match self {
            End::Public(vertex) => abb.constant(vertex.into()),
            End::Hidden(word) => word,
        }
    }
}

impl<W> Terminal<W> {
    pub(crate) fn vertex(self) -> Option<End<W>> {
        if let Terminal::Vertex(end) = self { Some(end) } else { None }
    }

    pub(crate) fn place(self) -> Option<Place<W>> {
        if let Terminal::Place(place) = self { Some(place) } else { None }
    }
}

impl<W: Word> Pairing<W> {
    /// Pairs that share no end, even where they have the same vertex.
    pub(super) fn separate(pairs: &[[Terminal<W>; 2]]) -> Self {
        Pairing {
            sides: [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect()),
            pairs: (0..pairs.len()).map(|nth| [nth; 2]).collect(),
            known: Default::default(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Adds each source with each target.
    pub(crate) fn add_table(&mut self, sources: &[Terminal<W>], targets: &[Terminal<W>]) {
        let targets: Vec<_> = targets.iter().map(|&target| self.index(1, target)).collect();
        for &source in sources {
            let source = self.index(0, source);
            self.pairs.extend(targets.iter().map(|&target| [source, target]));
        }
    }

    pub(crate) fn add_pair(&mut self, source: Terminal<W>, target: Terminal<W>) {
        self.add_table(&[source], &[target]);
    }

    fn index(&mut self, side: usize, end: Terminal<W>) -> usize {
        let next = self.sides[side].len();
        // Nobody may know whether two hidden ends are the same.
        let vertex = end.vertex().and_then(End::public);
        let index = vertex.map_or(next, |vertex| *self.known[side].entry(vertex).or_insert(next));
        if index == next {
            self.sides[side].push(end);
        }
        index
    }
}
