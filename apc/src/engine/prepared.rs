//! What one party keeps of one set of weights.

use std::fmt;
use std::ops::BitOr;

use hushpath_abb::party::{Kept, Party, WordOf};
use hushpath_abb::{BlackBox, MaskedTable, Word};
use hushpath_semiring::{MinPlus, Semiring, ring_bits};

use super::{Engine, Schedule};
use crate::program::Machine;
use crate::unpack::Winners;
use crate::{Error, Factor, PreparedRouter};

/// A ring for shortest paths is at least this wide, so that it can tell 128 sources apart.
const NARROWEST_RING: u32 = 8;

/// A set of the things that can be prepared from one set of weights. The default is the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub(super) factor: bool,
    pub(super) rows: bool,
    pub(super) routes: bool,
}

impl Needs {
    /// The factor, for solves.
    pub const FACTOR: Needs = Needs { factor: true, rows: false, routes: false };
    /// The factor and the masked table of rows, for lookups.
    pub const ROWS: Needs = Needs { rows: true, ..Needs::FACTOR };
    /// The outcomes of comparisons, for routes.
    pub const ROUTES: Needs = Needs { factor: false, rows: false, routes: true };
}

impl BitOr for Needs {
    type Output = Needs;

    fn bitor(self, other: Needs) -> Needs {
        Needs {
            factor: self.factor || other.factor,
            rows: self.rows || other.rows,
            routes: self.routes || other.routes,
        }
    }
}

/// One party's part of what is prepared in one semiring. It answers any number of questions, also
/// in later sessions of the same three parties, and it names its own checkpoint each time.
pub struct Prepared<S, W, const N: usize = 1> {
    engine: Engine,
    semiring: S,
    has: Needs,
    parts: Kept<Parts<S, W, N>>,
}

pub(super) struct Parts<S, W, const N: usize> {
    pub(super) factor: Option<Factor<S, W, N>>,
    /// A table for each word of a value.
    pub(super) rows: Option<Vec<MaskedTable<W>>>,
    /// For routes on positive weights: which terms made the factor and the rows.
    pub(super) winners: Option<Winners<W>>,
    /// For other routes.
    pub(super) routes: Option<PreparedRouter<W>>,
}

impl Engine {
    /// The width of the ring in which the weights must be good to prepare `needs`.
    ///
    /// # Errors
    /// If routes are needed of another semiring than the shortest paths, the values may not fit 64
    /// bits, or the rows are over 2^32.
    pub fn bits<const N: usize>(
        &self,
        semiring: &impl Semiring<N>,
        needs: Needs,
    ) -> Result<u32, Error> {
        let needs = self.implied(needs);
        let mut bits = semiring.bits();
        if semiring.as_shortest().is_some() {
            bits = bits.max(NARROWEST_RING);
        }
        let map = self.topology();
        if map.stretch_count() > map.vertex_count() {
            bits = bits.max(ring_bits(map.stretch_count() as u128 / 2)?);
        }
        if needs.rows {
            bits = bits.max(self.oracle()?.bits(semiring));
        }
        if needs.routes {
            let shortest = semiring.as_shortest().ok_or(Error::NoRoutes)?;
            if !self.has_positive_weights {
                bits = bits.max(self.router(shortest)?.bits());
            }
        }
        Ok(bits)
    }

    /// `needs`, with all that they are made from.
    pub(super) fn implied(&self, needs: Needs) -> Needs {
        if needs.routes && self.has_positive_weights { needs | Needs::ROWS } else { needs }
    }
}

impl<const N: usize, S: Semiring<N>, W: Word> Prepared<S, W, N> {
    /// Nothing yet, for the questions of `engine` in `semiring`.
    pub fn new(engine: &Engine, semiring: S) -> Self {
        Prepared { engine: engine.clone(), semiring, has: Needs::default(), parts: Kept::default() }
    }

    /// What it has.
    pub fn has(&self) -> Needs {
        self.has
    }

    /// Adds what it lacks of `needs`, given this party's words of the same encoded weights each time.
    ///
    /// # Errors
    /// As for [`Engine::bits`], if the weights are not one for each arc, or if the protocol fails.
    pub fn prepare<P>(self, party: &mut P, weights: &[[W; N]], needs: Needs) -> Result<Self, Error>
    where
        P: Party<BlackBox: BlackBox<Word = W>>,
    {
        let Prepared { engine, semiring, mut has, mut parts } = self;
        // Routes that count hops need a wider ring, which the distances should not pay for.
        let steps = match engine.has_positive_weights {
            true => [engine.implied(needs), Needs::default()],
            false => [
                Needs { routes: false, ..needs },
                Needs { routes: needs.routes, ..Needs::default() },
            ],
        };
        for step in steps {
            if has | step != has {
                party.set_bits(engine.bits(&semiring, step)?)?;
                let purpose = [step.factor, step.rows, step.routes].map(u8::from);
                parts = parts.revise(party, &purpose, |abb, parts| {
                    parts.prepare(abb, &engine, &semiring, weights, step)
                })?;
                has = has | step;
            }
        }
        Ok(Prepared { engine, semiring, has, parts })
    }

    /// This party's words of the answer, ready to open, given its words of the hidden ends.
    ///
    /// # Errors
    /// As for [`Schedule::bits`], if the schedule is of another engine or needs more than is
    /// prepared, if the hidden ends are not as many as it has, or if the protocol fails.
    pub fn answer<P>(
        &self,
        party: &mut P,
        schedule: &Schedule,
        hidden: &[W],
    ) -> Result<Vec<WordOf<P>>, Error>
    where
        P: Party<BlackBox: BlackBox<Word = W>>,
    {
        Ok(self.answer_all(party, &[(schedule, hidden)])?.pop().unwrap_or_default())
    }

    /// The same for a batch of questions. Its lookups share their rounds and one pass over the
    /// table, and so do its routes. No question's words have any bearing on another's answer.
    ///
    /// All run in the widest of their rings, so ask for routes that count hops in a batch of their
    /// own.
    ///
    /// # Errors
    /// As for [`answer`](Self::answer), for any of the questions.
    pub fn answer_all<P>(
        &self,
        party: &mut P,
        batch: &[(&Schedule, &[W])],
    ) -> Result<Vec<Vec<WordOf<P>>>, Error>
    where
        P: Party<BlackBox: BlackBox<Word = W>>,
    {
        let mut bits = 2;
        let mut purpose = Vec::new();
        for (schedule, _) in batch {
            bits = schedule.bits(&self.semiring)?.max(bits);
            purpose.extend(schedule.question.purpose());
        }
        party.set_bits(bits)?;
        self.parts.consult(party, &purpose, |abb, parts| {
            let mut answers = vec![Vec::new(); batch.len()];
            parts.answer(abb, &self.semiring, batch, &mut |_, question, words| {
                answers[question].extend_from_slice(words);
                Ok(())
            })?;
            Ok(answers)
        })
    }
}

impl<const N: usize, S: Semiring<N>, W: Word> Parts<S, W, N> {
    pub(super) fn prepare<B: BlackBox<Word = W>>(
        &mut self,
        abb: &mut B,
        engine: &Engine,
        semiring: &S,
        weights: &[[W; N]],
        needs: Needs,
    ) -> Result<(), Error> {
        if needs.routes && engine.has_positive_weights {
            let (prepared, winners) = engine.tracer()?.prepare(abb, semiring, weights)?;
            self.factor = Some(prepared.factor);
            self.rows = Some(prepared.tables);
            self.winners = Some(winners);
            return Ok(());
        }
        // Rows may need a wider ring than an earlier factor was made in.
        if needs.factor && self.factor.as_ref().is_none_or(|factor| factor.bits < abb.bits()) {
            self.factor = Some(engine.plan.factor(abb, semiring, weights)?);
        }
        if let Some(factor) = self.factor.as_ref().filter(|_| needs.rows) {
            self.rows = Some(engine.oracle()?.rows_on(&mut Machine::new(abb, semiring), factor)?);
        }
        if needs.routes {
            let shortest = semiring.as_shortest().ok_or(Error::NoRoutes)?;
            let router = engine.router(shortest)?;
            let costs =
                router.encode_shared(abb, shortest, weights.iter().map(|value| value[0]))?;
            self.routes = Some(router.prepare(abb, &costs)?);
        }
        Ok(())
    }
}

pub(super) fn shortest_of<const N: usize>(semiring: &impl Semiring<N>) -> Result<&MinPlus, Error> {
    semiring.as_shortest().ok_or(Error::NotShortest)
}

impl<S, W, const N: usize> Default for Parts<S, W, N> {
    fn default() -> Self {
        Parts { factor: None, rows: None, winners: None, routes: None }
    }
}

impl<S, W, const N: usize> fmt::Debug for Prepared<S, W, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared").field("has", &self.has).finish_non_exhaustive()
    }
}
