//! One party's work on a batch of questions, from what it has prepared.

use std::collections::BTreeMap;

use hushpath_abb::{self as abb, BlackBox, MaskedTable, Word};
use hushpath_semiring::{MinPlus, Semiring, cut_off};

use super::offset_solves::{Joiner, Offsets, join_runs};
use super::prepared::{Parts, shortest_of};
use super::schedule::Way;
use super::solves::Batches;
use super::tagged::Tagged;
use super::{Engine, Goal, Question, Schedule};
use crate::oracle::{Pairing, Terminal};
use crate::program::Machine;
use crate::route::{ROUTES_AT_ONCE, Wanted};
use crate::{Error, Factor};

/// Takes each part of the answer to the question at this place of the batch.
type Deliver<'a, B> =
    dyn FnMut(&mut B, usize, &[<B as BlackBox>::Word]) -> Result<(), abb::Error> + 'a;

/// One question of a batch.
#[derive(Clone, Copy)]
struct Asked<'a, W> {
    place: usize,
    schedule: &'a Schedule,
    hidden: &'a [W],
}

impl<const N: usize, S: Semiring<N>, W: Word> Parts<S, W, N> {
    pub(super) fn answer<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &S,
        batch: &[(&Schedule, &[W])],
        deliver: &mut Deliver<B>,
    ) -> Result<(), Error> {
        let mut of_values = Vec::new();
        let mut of_distances = Vec::new();
        let mut of_routes = Vec::new();
        for (place, &(schedule, hidden)) in batch.iter().enumerate() {
            let question = &schedule.question;
            abb::Error::check_length(question.shared_words(), hidden.len())?;
            let asked = Asked { place, schedule, hidden };
            match &schedule.way {
                Way::Solves(batches) => self.solve(abb, semiring, batches, asked, deliver)?,
                Way::Lookup if question.is_for_distances => of_distances.push(asked),
                Way::Lookup => of_values.push(asked),
                Way::Routes if question.goal == Goal::Routes => of_routes.push(asked),
                Way::Routes => self.routes_in_words(abb, shortest_of(semiring)?, asked, deliver)?,
            }
        }
        if !of_values.is_empty() {
            look_up(abb, semiring, self.rows_for(abb, &of_values)?, &of_values, deliver)?;
        }
        if !of_distances.is_empty() {
            let rows = self.rows_for(abb, &of_distances)?;
            look_up(abb, shortest_of(semiring)?, rows, &of_distances, deliver)?;
        }
        if !of_routes.is_empty() {
            self.routes(abb, shortest_of(semiring)?, &of_routes, deliver)?;
        }
        Ok(())
    }

    /// The rows, once it is certain that they serve all these questions.
    fn rows_for(
        &self,
        abb: &impl BlackBox,
        batch: &[Asked<W>],
    ) -> Result<&[MaskedTable<W>], Error> {
        let (factor, rows) =
            self.factor.as_ref().zip(self.rows.as_ref()).ok_or(Error::NotPrepared)?;
        for asked in batch {
            factor.check_origin(asked.engine().plan.id, abb.bits())?;
        }
        Ok(rows)
    }

    fn solve<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &S,
        batches: &Batches,
        asked: Asked<W>,
        deliver: &mut Deliver<B>,
    ) -> Result<(), Error> {
        let factor = self.factor.as_ref().ok_or(Error::NotPrepared)?;
        if !asked.question().is_for_distances {
            return solve(abb, factor, batches, asked, deliver);
        }
        let shortest = shortest_of(semiring)?;
        if asked.question().goal != Goal::Nearest {
            return solve::<1, _, _>(
                abb,
                &factor.recast(shortest.clone()),
                batches,
                asked,
                deliver,
            );
        }
        let sources = asked.schedule.sources();
        let tagged = Tagged::with_places(shortest, sources);
        let vertices = asked.engine().topology().vertex_count();
        let offsets = Offsets::new(abb, asked.engine(), shortest, asked.question(), asked.hidden)?;
        let starts = match &offsets.sides[0] {
            Some(offsets) => Tagged::starts_of_places(abb, offsets),
            None => tagged.starts(abb, sources, &offsets.hidden, vertices)?,
        };
        let mut machine = Machine::new(abb, &tagged);
        let mut nearest =
            factor.recast(tagged.clone()).sweep(&mut machine, &batches.first, starts)?;
        if let Some(offsets) = &offsets.sides[1] {
            let untagged = |target: usize| offsets[target].map(|[weight]| [weight, W::default()]);
            nearest = join_runs(abb, &tagged, nearest, 1, untagged)?;
        }
        finish(abb, &tagged, &mut nearest, asked.question().within)?;
        Ok(deliver(abb, asked.place, nearest.as_flattened())?)
    }

    fn routes<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        shortest: &MinPlus,
        batch: &[Asked<W>],
        deliver: &mut Deliver<B>,
    ) -> Result<(), Error> {
        let engine = batch[0].engine();
        let of_question = |asked: &Asked<W>| {
            let place = asked.place;
            asked.routes(shortest).into_iter().map(move |route| (place, route))
        };
        let (places, wanted): (Vec<_>, Vec<_>) = batch.iter().flat_map(of_question).unzip();
        for (places, wanted) in places.chunks(ROUTES_AT_ONCE).zip(wanted.chunks(ROUTES_AT_ONCE)) {
            let routes = match (&self.winners, &self.routes) {
                (Some(winners), _) => {
                    let rows = self.rows_for(abb, batch)?;
                    let traced = engine.tracer()?.trace(abb, shortest, rows, winners, wanted)?;
                    traced.in_halves(abb, 1)?
                }
                (_, Some(prepared)) => {
                    engine.router(shortest)?.routes_in_halves(abb, prepared, wanted)?
                }
                _ => return Err(Error::NotPrepared),
            };
            for (&place, words) in places.iter().zip(routes) {
                deliver(abb, place, &words)?;
            }
        }
        Ok(())
    }

    /// For the goals whose marks travel in whole words.
    fn routes_in_words<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        shortest: &MinPlus,
        asked: Asked<W>,
        deliver: &mut Deliver<B>,
    ) -> Result<(), Error> {
        let prepared = self.routes.as_ref().ok_or(Error::NotPrepared)?;
        let router = asked.engine().router(shortest)?;
        for wanted in asked.routes(shortest).chunks(ROUTES_AT_ONCE) {
            let words = match asked.question().goal {
                Goal::Route => router.route_by_way(abb, prepared, wanted[0])?,
                _ => router.packed_routes(abb, prepared, wanted)?,
            };
            deliver(abb, asked.place, &words)?;
        }
        Ok(())
    }
}

fn solve<const N: usize, S: Semiring<N>, B: BlackBox>(
    abb: &mut B,
    factor: &Factor<S, B::Word, N>,
    batches: &Batches,
    asked: Asked<B::Word>,
    deliver: &mut Deliver<B>,
) -> Result<(), Error> {
    let engine = asked.engine();
    let offsets = Offsets::new(abb, engine, &factor.semiring, asked.question(), asked.hidden)?;
    let mut joiner = Joiner::new(&offsets, asked.question(), engine.topology().vertex_count());
    batches.solve(abb, &engine.plan, factor, &offsets.hidden, |abb, values| {
        let mut values = joiner.join(abb, &factor.semiring, values)?;
        finish(abb, &factor.semiring, &mut values, asked.question().within)?;
        Ok(deliver(abb, asked.place, values.as_flattened())?)
    })
}

/// One lookup for all questions, of which there is at least one.
fn look_up<const N: usize, B: BlackBox>(
    abb: &mut B,
    semiring: &impl Semiring<N>,
    rows: &[MaskedTable<B::Word>],
    batch: &[Asked<B::Word>],
    deliver: &mut Deliver<B>,
) -> Result<(), Error> {
    let mut pairing = Pairing::default();
    let mut spans = Vec::with_capacity(batch.len());
    for asked in batch {
        let first = pairing.len();
        let [sources, targets] = asked.ends();
        if asked.question().goal == Goal::Pairs {
            for (&source, &target) in sources.iter().zip(&targets) {
                pairing.add_pair(source, target);
            }
        } else {
            pairing.add_table(&sources, &targets);
        }
        spans.push((first..pairing.len(), targets.len()));
    }
    let values = batch[0].engine().oracle()?.look_up(abb, semiring, rows, &pairing)?;

    // Questions with the same cut-off share its rounds.
    let mut by_limit: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (asked, (span, targets)) in batch.iter().zip(spans) {
        let Question { goal, within, .. } = *asked.question();
        if goal != Goal::Nearest {
            by_limit.entry(within).or_default().push((asked.place, &values[span]));
            continue;
        }
        let tagged = Tagged::with_places(shortest_of(semiring)?, asked.schedule.sources());
        let mut nearest = tagged.sum_columns(abb, &values[span], targets)?;
        finish(abb, &tagged, &mut nearest, within)?;
        deliver(abb, asked.place, nearest.as_flattened())?;
    }
    for (within, answers) in by_limit {
        let mut values: Vec<_> = answers.iter().flat_map(|(_, values)| *values).copied().collect();
        finish(abb, semiring, &mut values, within)?;
        let mut rest = &values[..];
        for (place, unfinished) in answers {
            let (own, later) = rest.split_at(unfinished.len());
            deliver(abb, place, own.as_flattened())?;
            rest = later;
        }
    }
    Ok(())
}

impl<'a, W: Copy> Asked<'a, W> {
    fn engine(&self) -> &'a Engine {
        &self.schedule.engine
    }

    fn question(&self) -> &'a Question {
        &self.schedule.question
    }

    /// The sources and the targets.
    fn ends(&self) -> [Vec<Terminal<W>>; 2] {
        let vertices = self.engine().topology().vertex_count();
        let Question { sources, targets, .. } = self.question();
        let (of_sources, of_targets) = self.hidden.split_at(sources.shared_words());
        [sources.terminals(vertices, of_sources), targets.terminals(vertices, of_targets)]
    }

    fn routes(&self, shortest: &MinPlus) -> Vec<Wanted<W>> {
        let [sources, targets] = self.ends();
        let limit = self.question().within.unwrap_or(u64::MAX).min(shortest.reach());
        sources.into_iter().zip(targets).map(|ends| Wanted { ends: ends.into(), limit }).collect()
    }
}

/// Readies values for the receiver. A cut-off finishes them too.
fn finish<const N: usize, B: BlackBox>(
    abb: &mut B,
    semiring: &impl Semiring<N>,
    values: &mut [[B::Word; N]],
    within: Option<u64>,
) -> Result<(), Error> {
    Ok(match within {
        Some(limit) => {
            cut_off(abb, values, limit.min(shortest_of(semiring)?.reach()), semiring.zero())
        }
        None => semiring.finish(abb, values),
    }?)
}
