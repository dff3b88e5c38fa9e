//! One slice of a query: by a lookup where the ends are few, and else by a sweep.

use std::ops::Range;
use std::time::{Duration, Instant};

use hushpath_abb::{Gateway, Parcel};
use hushpath_apc::End;

use super::nearest::nearest;
use super::table::AnyTable;
use super::{Engine, Factors, Sweep};
use crate::request::{Ends, MOST_LOOKUP_TARGETS, Request, Subject};
use crate::{Error, Refusal};

/// One party's work on one slice.
struct Answering<'a, B: Gateway> {
    engine: &'a Engine,
    abb: &'a mut B,
    factors: &'a Factors<B>,
    request: &'a Request,
    sources: SharedEnds<'a, B::Word>,
    targets: SharedEnds<'a, B::Word>,
    /// The time that went on recording sweeps.
    planning: Duration,
}

/// The sources or the targets, with this party's words of them if they are hidden.
#[derive(Clone, Copy)]
struct SharedEnds<'a, W> {
    ends: &'a Ends,
    hidden: &'a [W],
    len: usize,
}

impl Engine {
    /// This party's parcel of one slice of a checked request, and the time that went on planning.
    pub(crate) fn answer<B: Gateway>(
        &self,
        abb: &mut B,
        factors: &Factors<B>,
        request: &Request,
        slice: usize,
        secrets: &Parcel,
    ) -> Result<(Parcel, Duration), Error> {
        let secrets = abb.input(secrets)?;
        let (sources, targets) = secrets.split_at(request.sources.hidden());
        let side = |ends, hidden| SharedEnds { ends, hidden, len: Ends::len(ends, &self.plan) };
        let mut answering = Answering {
            engine: self,
            abb,
            factors,
            request,
            sources: side(&request.sources, sources),
            targets: side(&request.targets, targets),
            planning: Duration::ZERO,
        };
        let words = answering.words(request.slice(&self.plan, slice))?;
        let planning = answering.planning;
        Ok((abb.open(&words), planning))
    }
}

impl<'a, B: Gateway> Answering<'a, B> {
    fn words(&mut self, positions: Range<usize>) -> Result<Vec<B::Word>, Error> {
        let mut words = match self.request.subject {
            Subject::Route | Subject::Routes => return self.routes(positions),
            Subject::Nearest => return self.nearest(),
            Subject::Table(_) | Subject::Lookup(_) | Subject::Lengths => self.rows(positions)?,
            Subject::Backward(_) => self.sweep(true, positions)?,
            Subject::Pairs(_) => {
                self.enter()?.pairs(self.abb, &self.engine.oracle, &self.pairs(positions))?
            }
        };
        self.cut_off(&mut words)?;
        Ok(words)
    }

    /// Makes the values beyond the request's cut-off, if it has one, the same as no path.
    fn cut_off(&mut self, words: &mut [B::Word]) -> Result<(), Error> {
        let Some(limit) = self.limit() else { return Ok(()) };
        Ok(self.enter()?.cut_off(self.abb, words, limit)?)
    }

    fn limit(&self) -> Option<u64> {
        self.request.within.map(|units| self.engine.plan.rules().computed_within(units))
    }

    /// The values from some of the sources to all targets.
    fn rows(&mut self, positions: Range<usize>) -> Result<Vec<B::Word>, Error> {
        if self.targets.len > MOST_LOOKUP_TARGETS {
            return self.sweep(false, positions);
        }
        let table = self.enter()?;
        let targets = self.targets.ends_at(0..self.targets.len);
        let mut words = Vec::new();
        // The slices of `Subject::Table` are sized for sweeps, and may be too large for a lookup.
        for sources in self
            .sources
            .ends_at(positions)
            .chunks(self.request.sources_per_lookup(&self.engine.plan))
        {
            words.extend(table.table(self.abb, &self.engine.oracle, [sources, &targets])?);
        }
        Ok(words)
    }

    /// From the sources at `positions` to all targets, or back from such targets to all sources.
    fn sweep(&mut self, backward: bool, positions: Range<usize>) -> Result<Vec<B::Word>, Error> {
        let (from, to) =
            if backward { (self.targets, self.sources) } else { (self.sources, self.targets) };
        let (starts, hidden) = match from.ends.public(positions.clone()) {
            Some(vertices) => (Ends::Listed(vertices), &[][..]),
            None => (Ends::Hidden(positions.len() as u32), &from.hidden[positions]),
        };
        let start = Instant::now();
        let query = self.engine.query(Sweep { backward, starts, wanted: to.ends.clone() })?;
        self.planning += start.elapsed();
        Ok(self.enter()?.sweep(self.abb, &query, hidden)?)
    }

    /// For each target, the least distance and the place of the source that it is from.
    fn nearest(&mut self) -> Result<Vec<B::Word>, Error> {
        let at_once = self.request.sources_at_once(&self.engine.plan);
        let mut best = None;
        for first in (0..self.sources.len).step_by(at_once) {
            let mut distances = self.rows(first..self.sources.len.min(first + at_once))?;
            // Before the choice, or its outcome would tell which of the far sources is nearest.
            self.cut_off(&mut distances)?;
            let candidates = |(row, place): (&[B::Word], usize)| {
                row.iter().map(|&distance| [distance, self.abb.constant(place as u64)]).collect()
            };
            let rows = distances.chunks(self.targets.len).zip(first..).map(candidates);
            let rows = best.into_iter().chain(rows).collect();
            best = Some(nearest(self.abb, rows)?);
        }
        Ok(best.unwrap_or_default().into_flattened())
    }

    fn routes(&mut self, positions: Range<usize>) -> Result<Vec<B::Word>, Error> {
        let served = self.engine.router.as_ref().zip(self.factors.routes.as_ref());
        let (router, prepared) = served.ok_or_else(|| self.not_served())?;
        self.abb.set_bits(router.bits())?;
        let [sources, targets] = [self.sources, self.targets].map(|side| {
            let public = side.ends.public(positions.clone());
            let word = |vertex: u32| self.abb.constant(vertex.into());
            public.map_or_else(
                || side.hidden[positions.clone()].to_vec(),
                |all| all.into_iter().map(word).collect(),
            )
        });
        let pairs: Vec<_> = sources.into_iter().zip(targets).map(<[_; 2]>::from).collect();
        let mut words = match self.request.subject {
            Subject::Route => return Ok(router.route(self.abb, prepared, pairs[0])?),
            _ => router.routes(self.abb, prepared, &pairs)?,
        };
        if let Some(limit) = self.limit() {
            router.cut_off(self.abb, &mut words, limit)?;
        }
        Ok(words)
    }

    fn pairs(&self, positions: Range<usize>) -> Vec<[End<B::Word>; 2]> {
        let sources = self.sources.ends_at(positions.clone()).into_iter();
        sources.zip(self.targets.ends_at(positions)).map(<[_; 2]>::from).collect()
    }

    /// The table that the request is about, with the black box put in its ring.
    fn enter(&mut self) -> Result<&'a dyn AnyTable<B>, Error> {
        let table = match self.request.subject {
            Subject::Lengths => self.factors.lengths.as_ref(),
            subject => subject.problem().and_then(|problem| self.factors.tables.get(&problem)),
        };
        let table = table.ok_or_else(|| self.not_served())?;
        self.abb.set_bits(table.bits())?;
        Ok(&**table)
    }

    fn not_served(&self) -> Refusal {
        Refusal::NotServed { subject: self.request.subject.name() }
    }
}

impl<W: Copy> SharedEnds<'_, W> {
    fn ends_at(&self, positions: Range<usize>) -> Vec<End<W>> {
        match self.ends.public(positions.clone()) {
            Some(vertices) => vertices.into_iter().map(End::Public).collect(),
            None => self.hidden[positions].iter().copied().map(End::Hidden).collect(),
        }
    }
}
