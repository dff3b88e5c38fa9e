//! One party's work on one question, from what it has prepared.

use hushpath_abb::{self as abb, BlackBox, Word};
use hushpath_semiring::{Semiring, cut_off};

use super::prepared::{Parts, shortest_of};
use super::schedule::Way;
use super::tagged::Tagged;
use super::{Ends, Goal, Schedule};
use crate::oracle::Pairing;
use crate::program::Machine;
use crate::route::ROUTES_AT_ONCE;
use crate::{End, Error};

/// Takes each batch of the answer.
type Deliver<'a, B> = dyn FnMut(&mut B, &[<B as BlackBox>::Word]) -> Result<(), abb::Error> + 'a;

impl<const N: usize, S: Semiring<N>, W: Word> Parts<S, W, N> {
    pub(super) fn answer<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &S,
        schedule: &Schedule,
        hidden: &[W],
        deliver: &mut Deliver<B>,
    ) -> Result<(), Error> {
        let Schedule { engine, question, way, .. } = schedule;
        abb::Error::check_length(question.hidden_ends(), hidden.len())?;
        let within = question.within;
        let factor = || self.factor.as_ref().ok_or(Error::NotPrepared);
        match way {
            Way::Routes => self.routes(abb, semiring, schedule, hidden, deliver),
            Way::Solves(batches) if question.goal == Goal::Nearest => {
                let tagged = Tagged::with_places(shortest_of(semiring)?, schedule.sources());
                let vertices = engine.topology().vertex_count();
                let starts = tagged.starts(abb, schedule.sources(), hidden, vertices)?;
                let factor = factor()?.recast(tagged.clone());
                let mut machine = Machine::new(abb, &tagged);
                let nearest = factor.sweep(&mut machine, &batches.first, starts)?;
                finish(abb, &tagged, nearest, within, deliver)
            }
            Way::Solves(batches) => {
                batches.solve(abb, &engine.plan, factor()?, hidden, |abb, values| {
                    finish(abb, semiring, values, within, deliver)
                })
            }
            Way::Lookup => {
                let [sources, targets] = schedule.ends(hidden);
                let pairing = match question.goal {
                    Goal::Pairs => Pairing::of_pairs([&sources, &targets]),
                    _ => Pairing::of_table([&sources, &targets]),
                };
                let rows = self.rows.as_ref().ok_or(Error::NotPrepared)?;
                let mut machine = Machine::new(abb, semiring);
                let values =
                    engine.oracle()?.look_up(&mut machine, factor()?, rows, &pairing)?.values;
                if question.goal != Goal::Nearest {
                    return finish(abb, semiring, values, within, deliver);
                }
                let tagged = Tagged::with_places(shortest_of(semiring)?, sources.len());
                let nearest = tagged.sum_columns(abb, &values, targets.len())?;
                finish(abb, &tagged, nearest, within, deliver)
            }
        }
    }

    fn routes<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &S,
        schedule: &Schedule,
        hidden: &[W],
        deliver: &mut Deliver<B>,
    ) -> Result<(), Error> {
        let shortest = shortest_of(semiring)?;
        let router = schedule.engine.router(shortest)?;
        let prepared = self.routes.as_ref().ok_or(Error::NotPrepared)?;
        let [sources, targets] = schedule.ends(hidden);
        let pairs: Vec<_> = sources.into_iter().zip(targets).map(<[_; 2]>::from).collect();
        let within = schedule.question.within;
        for pairs in pairs.chunks(ROUTES_AT_ONCE) {
            let words = match schedule.question.goal {
                Goal::Route => router.route_within(abb, prepared, pairs[0], within)?,
                _ => router.routes_within(abb, prepared, pairs, within)?,
            };
            deliver(abb, &words)?;
        }
        Ok(())
    }
}

impl Schedule {
    /// The sources and the targets, given this party's words of the hidden ones.
    fn ends<W: Copy>(&self, hidden: &[W]) -> [Vec<End<W>>; 2] {
        let vertices = self.engine.topology().vertex_count();
        let side = |ends: &Ends, hidden: &[W]| match ends.public(0..ends.len(vertices)) {
            Some(vertices) => vertices.into_iter().map(End::Public).collect(),
            None => hidden.iter().copied().map(End::Hidden).collect(),
        };
        let (sources, targets) = hidden.split_at(self.question.sources.hidden());
        [side(&self.question.sources, sources), side(&self.question.targets, targets)]
    }
}

/// Readies values for the receiver, and delivers them. A cut-off finishes them too.
fn finish<const N: usize, B: BlackBox>(
    abb: &mut B,
    semiring: &impl Semiring<N>,
    mut values: Vec<[B::Word; N]>,
    within: Option<u64>,
    deliver: &mut Deliver<B>,
) -> Result<(), Error> {
    match within {
        Some(limit) => {
            cut_off(abb, &mut values, limit.min(shortest_of(semiring)?.reach()), semiring.zero())?
        }
        None => semiring.finish(abb, &mut values)?,
    }
    Ok(deliver(abb, values.as_flattened())?)
}
