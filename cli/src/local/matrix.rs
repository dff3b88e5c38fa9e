//! `hushpath matrix`: every source to every target, listed pairs, or the nearest source.

use std::path::{Path, PathBuf};

use clap::Args;
use hushpath_apc::NearestSource;
use hushpath_apc::engine::Goal;
use hushpath_semiring::Answer;

use super::Common;
use super::footprint::Work;
use super::method::Method;
use super::runner::Runner;
use super::trips::Trips;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::{Statistics, announce_table};

#[derive(Args)]
pub struct Matrix {
    /// A vertex to start from; repeat for several [default: all]
    #[arg(long, value_name = "ID|LON,LAT", allow_hyphen_values = true)]
    source: Vec<String>,
    /// A vertex to report; repeat for several [default: all]
    #[arg(long, value_name = "ID|LON,LAT", allow_hyphen_values = true)]
    target: Vec<String>,
    /// Only the pairs in this file, which has a source and a target in each row
    #[arg(long, value_name = "FILE", conflicts_with_all = ["source", "target", "algorithm"])]
    pairs: Option<PathBuf>,
    /// Only the nearest of the sources for each target
    #[arg(long, requires = "source", conflicts_with_all = ["pairs", "semiring", "algorithm", "within"])]
    nearest: bool,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    common: Common,
}

impl Matrix {
    pub fn run(&self) -> Result<(), Failure> {
        let input = self.common.read_for(&self.method)?;
        self.common.output.check_form(input.places(), false)?;
        let statistics = match &self.pairs {
            Some(file) => self.listed_pairs(&input, file)?,
            None if self.nearest => self.nearest_sources(&input)?,
            None => self.all_pairs(&input)?,
        };
        self.common.output.statistics(&statistics)
    }

    fn runner<'a>(
        &'a self,
        input: &'a Input,
        sources: usize,
        targets: usize,
    ) -> Result<Runner<'a>, Failure> {
        let work = Work::Table { sources, targets, scale: self.method.memory_scale() };
        Runner::new(&self.common.protocol, input, work)
    }

    fn trips<'a>(&self, input: &'a Input, goal: Goal) -> Result<Trips<'a>, Failure> {
        Trips::of_flags(input, goal, [&self.source, &self.target], input.places().count())
    }

    fn all_pairs(&self, input: &Input) -> Result<Statistics, Failure> {
        let runner = self.runner(input, input.count(&self.source), input.count(&self.target))?;
        let trips = &self.method.suit(self.trips(input, Goal::Table)?, input.format.decimals());
        let [sources, targets] = [&trips.sources.vertices, &trips.targets.vertices];
        announce_table(sources.len(), targets.len());
        let id = |&vertex: &u32| input.places().cell(vertex);
        let mut pairs =
            sources.iter().flat_map(|source| targets.iter().map(move |target| (source, target)));
        self.common.output.table(&["source", "target", "distance"], |rows| {
            self.method.answer(&runner, trips, &mut |batch| {
                for (answer, (source, target)) in batch.into_iter().zip(&mut pairs) {
                    let value = rows.cell(answer, input.format.decimals());
                    rows.row(&[id(source), id(target), value])?;
                }
                Ok(())
            })
        })
    }

    fn listed_pairs(&self, input: &Input, file: &Path) -> Result<Statistics, Failure> {
        let sides = self.common.read_pairs(input, file)?;
        let sources = &sides[0].vertices;
        let runner = self.runner(input, sources.len(), sources.len())?;
        // Pairs with one source share a solve when they are neighbours.
        let mut rows: Vec<_> = (0..sources.len()).collect();
        rows.sort_by_key(|&row| sources[row]);
        let trips = Trips::new(input, Goal::Pairs, sides.each_ref().map(|ends| ends.at(&rows)));
        let trips = self.method.suit(trips, input.format.decimals());
        let mut answers = vec![Answer::Infinity; rows.len()];
        let mut rows = rows.into_iter();
        let statistics = self.method.answer(&runner, &trips, &mut |batch| {
            for (answer, row) in batch.into_iter().zip(&mut rows) {
                answers[row] = answer;
            }
            Ok(())
        })?;
        self.common.output.pairs(input.places(), &sides, answers, input.format.decimals())?;
        Ok(statistics)
    }

    fn nearest_sources(&self, input: &Input) -> Result<Statistics, Failure> {
        let runner = self.runner(input, 1, input.count(&self.target))?;
        let trips = self.trips(input, Goal::Nearest)?;
        let schedule = runner.schedule(&trips, trips.question())?;
        let positions: Vec<_> = (0..trips.sources.vertices.len() as u32).collect();
        let mut found = Vec::new();
        let statistics = runner.answer_shortest(
            &schedule,
            &trips,
            trips.shared_words(),
            |shortest, words| {
                let nearest = NearestSource::decode_all(shortest, &positions, &words).into_iter();
                found.extend(nearest.map(|nearest| {
                    nearest.map(|nearest| (nearest.source as usize, nearest.distance))
                }));
                Ok(())
            },
        )?;
        if let Some((reckoner, locator)) =
            trips.reckoner().zip(input.places().locator).filter(|_| trips.has_places())
        {
            let sources: Vec<_> =
                (0..positions.len()).map(|at| trips.sources.place(locator, at)).collect();
            for (at, found) in found.iter_mut().enumerate() {
                *found = reckoner.nearest(&sources, trips.targets.place(locator, at), *found);
            }
        }
        let sides = [&trips.sources, &trips.targets];
        self.common.output.nearest(input.places(), sides, found, input.format.decimals())?;
        Ok(statistics)
    }
}
