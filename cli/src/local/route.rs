//! `hushpath route`: one route, or one for each pair of a list.

use std::path::PathBuf;

use clap::Args;
use hushpath_apc as apc;
use hushpath_apc::engine::{Ends, Goal, Question};

use super::footprint::Work;
use super::runner::Runner;
use super::{ArcIds, Common};
use crate::failure::Failure;
use crate::input::Input;

#[derive(Args)]
pub struct Route {
    /// The vertex to start from
    #[arg(
        long,
        value_name = "ID|LON,LAT",
        allow_hyphen_values = true,
        required_unless_present = "pairs"
    )]
    source: Option<String>,
    /// The vertex to reach
    #[arg(
        long,
        value_name = "ID|LON,LAT",
        allow_hyphen_values = true,
        required_unless_present = "pairs"
    )]
    target: Option<String>,
    /// A route for each pair in this file, which has a source and a target in each row
    #[arg(long, value_name = "FILE", conflicts_with_all = ["source", "target"])]
    pairs: Option<PathBuf>,
    #[command(flatten)]
    arc_ids: ArcIds,
    #[command(flatten)]
    common: Common,
}

impl Route {
    pub fn run(&self) -> Result<(), Failure> {
        let input = self.common.read_with(&self.arc_ids)?;
        let output = &self.common.output;
        let places = input.places();
        output.check_form(places, true)?;
        let pairs = self.pairs(&input)?;
        let count = Ends::Hidden(pairs.len());
        let question = Question::new(Goal::Routes, count.clone(), count);
        let work =
            if question.builds_rows(places.count()) { Work::ManyRoutes } else { Work::Route };
        let runner = Runner::new(&self.common.protocol, &input, work)?;
        let schedule = runner.schedule(question)?;
        let ends = [0, 1].into_iter().flat_map(|side| pairs.iter().map(move |pair| pair[side]));

        // A route's words follow the whole map, so each route is read as it comes.
        let map = schedule.engine().topology();
        let mut routes = Vec::new();
        let statistics = runner.answer_shortest(&schedule, ends, |_, words| {
            routes.extend(apc::Route::decode_halves(map, &[pairs[routes.len()]], &words)?);
            Ok(())
        })?;
        let decimals = input.format.decimals();
        let identified = self.arc_ids.arc_ids.is_some().then_some(&input.graph);
        match self.pairs {
            Some(_) => {
                output.routes(places, pairs.into_iter().zip(routes), decimals, identified)?
            }
            None => output.route(places, routes[0].as_ref(), decimals, identified)?,
        }
        output.statistics(&statistics)
    }

    fn pairs(&self, input: &Input) -> Result<Vec<[u32; 2]>, Failure> {
        match (&self.pairs, &self.source, &self.target) {
            (Some(file), ..) => self.common.read_pairs(input, file),
            (None, Some(source), Some(target)) => {
                let places = input.places();
                Ok(vec![[places.of_flag("--source", source)?, places.of_flag("--target", target)?]])
            }
            _ => Err(Failure::Usage("give --source and --target, or --pairs")),
        }
    }
}
