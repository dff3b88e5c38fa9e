//! The words in which routes are delivered.

use hushpath_abb::{Bits, BlackBox, Error, Word};
use hushpath_sparse::{Link, Topology};

/// [`Router::routes`](crate::Router::routes) delivers this many marks in each word.
pub(super) const MARKS_PER_WORD: usize = 16;

/// Routes, before they are made ready for delivery.
pub(crate) struct Traced<W> {
    /// For each route, a mark for each of the map's links.
    pub(super) marks: Vec<Bits<W>>,
    /// The finished cost of each.
    pub(super) costs: Vec<W>,
    /// From the last route's source to every vertex, if a sweep found that.
    pub(super) distances: Option<Vec<W>>,
}

impl<W: Word> Traced<W> {
    /// For each route: how many marks two halves stand for, the cost of a unit of weight, the cost,
    /// and the halves.
    pub(crate) fn in_halves<B: BlackBox<Word = W>>(
        self,
        abb: &mut B,
        unit: u64,
    ) -> Result<Vec<Vec<W>>, Error> {
        let words = |(marks, cost)| {
            let mut words = vec![abb.constant(abb.bits().into()), abb.constant(unit), cost];
            words.extend(abb.to_halves(marks)?.into_flattened());
            Ok(words)
        };
        self.marks.iter().zip(self.costs).map(words).collect()
    }

    /// For each route: its marks in whole words, and its cost.
    pub(super) fn packed<B: BlackBox<Word = W>>(self, abb: &mut B) -> Result<Vec<W>, Error> {
        let links = self.marks.first().map_or(0, Bits::len);
        let mut all_marks = Bits::zeros(self.marks.len() * links);
        for (route, marks) in self.marks.iter().enumerate() {
            all_marks.add_run(route * links, marks, 0, links);
        }
        let flags = abb.to_flags(&all_marks)?;
        let pack = |flags: &[W]| flags.iter().rfold(W::default(), |word, &flag| word * 2 + flag);
        let mut words = Vec::new();
        for (route, cost) in self.costs.into_iter().enumerate() {
            words.extend(flags[route * links..][..links].chunks(MARKS_PER_WORD).map(pack));
            words.push(cost);
        }
        Ok(words)
    }

    /// For one route: a word for each way of each link, and its cost. On a symmetric map this needs
    /// the distances.
    pub(super) fn by_way<B: BlackBox<Word = W>>(
        self,
        abb: &mut B,
        map: &Topology,
    ) -> Result<Vec<W>, Error> {
        let mut words = abb.to_flags(&self.marks[0])?;
        if let Some(distances) = self.distances.filter(|_| map.is_symmetric()) {
            // A route only ever leads away from its source.
            let rise = |link: &Link| distances[link.tail as usize] - distances[link.head as usize];
            let rises: Vec<_> = map.links().iter().map(rise).collect();
            let mut along = words.clone();
            abb.keep_if_negative(&rises, abb.bits(), &mut along)?;
            let against = words.iter().zip(&along).map(|(&taken, &along)| taken - along);
            words = along.iter().copied().chain(against).collect();
        }
        words.extend(self.costs);
        Ok(words)
    }
}
