//! `hushpath matrix`: every source to every target, listed pairs, or the nearest source.

use std::path::{Path, PathBuf};

use clap::Args;
use hushpath_apc::NearestSource;
use hushpath_apc::engine::Goal;
use hushpath_semiring::Answer;

use super::Common;
use super::footprint::Work;
use super::method::{Ends, Method};
use super::runner::Runner;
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

    fn all_pairs(&self, input: &Input) -> Result<Statistics, Failure> {
        let runner = self.runner(input, input.count(&self.source), input.count(&self.target))?;
        let ends @ Ends { sources, targets, .. } = &Ends::new(input, &self.source, &self.target)?;
        announce_table(sources.len(), targets.len());
        let id = |&vertex: &u32| input.places().cell(vertex);
        let mut pairs =
            sources.iter().flat_map(|source| targets.iter().map(move |target| (source, target)));
        self.common.output.table(&["source", "target", "distance"], |rows| {
            self.method.answer(&runner, ends, &mut |batch| {
                for (answer, (source, target)) in batch.into_iter().zip(&mut pairs) {
                    let value = rows.cell(answer, input.format.decimals());
                    rows.row(&[id(source), id(target), value])?;
                }
                Ok(())
            })
        })
    }

    fn listed_pairs(&self, input: &Input, file: &Path) -> Result<Statistics, Failure> {
        let pairs = self.common.read_pairs(input, file)?;
        let runner = self.runner(input, pairs.len(), pairs.len())?;
        // Pairs with one source share a solve when they are neighbours.
        let mut rows: Vec<_> = (0..pairs.len()).collect();
        rows.sort_by_key(|&row| pairs[row][0]);
        let ends = Ends::of_pairs(rows.iter().map(|&row| pairs[row]));
        let mut answers = vec![Answer::Infinity; pairs.len()];
        let mut rows = rows.into_iter();
        let statistics = self.method.answer(&runner, &ends, &mut |batch| {
            for (answer, row) in batch.into_iter().zip(&mut rows) {
                answers[row] = answer;
            }
            Ok(())
        })?;
        let answers = pairs.into_iter().zip(answers);
        self.common.output.pairs(input.places(), answers, input.format.decimals())?;
        Ok(statistics)
    }

    fn nearest_sources(&self, input: &Input) -> Result<Statistics, Failure> {
        let runner = self.runner(input, 1, input.count(&self.target))?;
        let ends = Ends { goal: Goal::Nearest, ..Ends::new(input, &self.source, &self.target)? };
        let mut nearest = Vec::new();
        let schedule = runner.schedule(ends.question())?;
        let statistics = runner.answer_shortest(&schedule, [], |shortest, words| {
            nearest.extend(NearestSource::decode_all(shortest, &ends.sources, &words));
            Ok(())
        })?;
        let found = ends.targets.into_iter().zip(nearest);
        self.common.output.nearest(input.places(), found, input.format.decimals())?;
        Ok(statistics)
    }
}
