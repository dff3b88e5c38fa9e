//! Solves for places. Each place is solved for as its two vertices, and their values are then joined.

use std::borrow::Cow;

use hushpath_abb::{BlackBox, Word};
use hushpath_semiring::{Semiring, cut_off};
use hushpath_sparse::Topology;

use super::prepared::shortest_of;
use super::{Ends, Engine, Goal, Question};
use crate::Error;
use crate::direction::Direction;
use crate::offsets::force;
use crate::oracle::Terminal;

/// What a party knows of the ends of one question, once its places are vertices.
pub(super) struct Offsets<W, const N: usize> {
    /// For each side, the two offsets of each place. A side of vertices has none.
    pub(super) sides: [Option<Vec<[[W; N]; 2]>>; 2],
    /// This party's words of the hidden vertices.
    pub(super) hidden: Vec<W>,
}

/// Takes the values of vertices as solves give them, and gives those of places.
pub(super) struct Joiner<'a, W, const N: usize> {
    offsets: &'a Offsets<W, N>,
    /// How many targets each source has, and whether each source has others.
    row_len: usize,
    is_of_pairs: bool,
    done: usize,
    pending: Vec<[W; N]>,
}

impl Question {
    /// The question with two vertices for each place. A pair becomes all pairs of its vertices.
    pub(super) fn between_vertices(&self, map: &Topology) -> Cow<'_, Question> {
        if !self.has_places() {
            return Cow::Borrowed(self);
        }
        let [sources, targets] = [(0, &self.sources), (1, &self.targets)].map(|(side, ends)| {
            let of_stretch = |&stretch: &u32| map.stretch(stretch).unwrap_or_default()[side];
            match ends {
                Ends::ListedPlaces(list) => {
                    Ends::Listed(list.iter().flat_map(of_stretch).collect())
                }
                Ends::HiddenPlaces(count) => Ends::Hidden(2 * count),
                vertices => vertices.clone(),
            }
        });
        if self.goal != Goal::Pairs {
            return Cow::Owned(Question { sources, targets, ..self.clone() });
        }
        // Only public pairs are solved.
        let listed = |ends: Ends| ends.public(0..ends.len(map.vertex_count())).unwrap_or_default();
        let [per_source, per_target] = [&self.sources, &self.targets].map(vertices_per_end);
        let targets = listed(targets);
        let targets = targets.chunks(per_target).flat_map(|own| own.repeat(per_source));
        let sources = listed(sources).into_iter().flat_map(|source| vec![source; per_target]);
        let [sources, targets] = [sources.collect(), targets.collect()].map(Ends::Listed);
        Cow::Owned(Question { sources, targets, ..self.clone() })
    }
}

impl<W: Word, const N: usize> Offsets<W, N> {
    /// From this party's words of all that the asker shared.
    pub(super) fn new<B: BlackBox<Word = W>>(
        abb: &mut B,
        engine: &Engine,
        semiring: &impl Semiring<N>,
        question: &Question,
        shared: &[W],
    ) -> Result<Self, Error> {
        let mut offsets = Offsets { sides: [None, None], hidden: Vec::new() };
        let words = <[_; 2]>::from(shared.split_at(question.sources.shared_words()));
        let sides = [&question.sources, &question.targets].into_iter().zip(words);
        for (direction, (ends, words)) in Direction::BOTH.into_iter().zip(sides) {
            if !ends.are_places() {
                offsets.hidden.extend(words);
                continue;
            }
            let places: Vec<_> =
                ends.terminals(0, words).into_iter().filter_map(Terminal::place).collect();
            let mut forced = force(abb, semiring, places.iter())?;
            if ends.hidden() > 0 {
                let stretches = places.iter().filter_map(|place| place.stretch.hidden());
                let stretches: Vec<_> = stretches.map(|stretch| (direction, stretch)).collect();
                let (columns, ordered) = engine.oracle()?.vertices_of(abb, &stretches, &forced)?;
                offsets
                    .hidden
                    .extend(columns.iter().flat_map(|&[lower, upper, ..]| [lower, upper]));
                forced = ordered;
            }
            offsets.sides[direction as usize] = Some(forced);
        }
        Ok(offsets)
    }
}

impl<'a, W: Word, const N: usize> Joiner<'a, W, N> {
    pub(super) fn new(offsets: &'a Offsets<W, N>, question: &Question, vertices: usize) -> Self {
        let is_of_pairs = question.goal == Goal::Pairs;
        let row_len = if is_of_pairs { 1 } else { question.targets.len(vertices) };
        Joiner { offsets, row_len, is_of_pairs, done: 0, pending: Vec::new() }
    }

    /// The unfinished values of all sources that are whole with these.
    pub(super) fn join<B: BlackBox<Word = W>>(
        &mut self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        values: Vec<[W; N]>,
    ) -> Result<Vec<[W; N]>, Error> {
        let [of_sources, of_targets] = &self.offsets.sides;
        if of_sources.is_none() && of_targets.is_none() || self.row_len == 0 {
            return Ok(values);
        }
        let Joiner { row_len, is_of_pairs, done, .. } = *self;
        let per_source = if of_sources.is_some() { 2 } else { 1 };
        let per_target = if of_targets.is_some() { 2 } else { 1 };
        self.pending.extend(values);
        let sources = self.pending.len() / (per_source * per_target * row_len);
        let mut values: Vec<_> =
            self.pending.drain(..sources * per_source * per_target * row_len).collect();
        self.done += sources;

        if let Some(offsets) = of_targets {
            let target =
                |at: usize| if is_of_pairs { done + at / per_source } else { at % row_len };
            values = join_runs(abb, semiring, values, 1, |at| offsets[target(at)])?;
        }
        if let Some(offsets) = of_sources {
            values = join_runs(abb, semiring, values, row_len, |at| offsets[done + at])?;
        }
        Ok(values)
    }
}

/// Joins each two runs of `len` values into one. `offsets` has those of the n-th two.
pub(super) fn join_runs<const N: usize, B: BlackBox>(
    abb: &mut B,
    semiring: &impl Semiring<N>,
    mut values: Vec<[B::Word; N]>,
    len: usize,
    offsets: impl Fn(usize) -> [[B::Word; N]; 2],
) -> Result<Vec<[B::Word; N]>, Error> {
    // The ring has room for the sum of two zeros, but not for an offset on top of any value.
    cut_off(abb, &mut values, shortest_of(semiring)?.reach(), semiring.zero())?;
    let steps = (0..values.len()).map(|at| offsets(at / (2 * len))[at / len % 2]);
    let steps: Vec<_> = steps.collect();
    semiring.multiply(abb, &mut values, &steps)?;
    let [mut sums, terms] = [0, 1]
        .map(|half| Vec::from_iter(values.chunks(len).skip(half).step_by(2).flatten().copied()));
    semiring.add(abb, &mut sums, &terms)?;
    Ok(sums)
}

fn vertices_per_end(ends: &Ends) -> usize {
    if ends.are_places() { 2 } else { 1 }
}
