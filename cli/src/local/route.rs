//! `hushpath route`: one route, or one for each pair of a list.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use hushpath_apc::{self as apc, Oracle, Router};

use super::engine::Engine;
use super::footprint::Work;
use super::{ArcIds, Common};
use crate::failure::Failure;
use crate::input::Input;
use crate::progress::spin;

/// Building the rows of an oracle costs about as much as this many sweeps.
const MOST_SWEEPS: usize = 4;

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
        let sweeps = pairs.len() <= MOST_SWEEPS;
        let work = if sweeps { Work::Route } else { Work::ManyRoutes };
        let engine = Engine::new(&self.common.protocol, &input, work)?;
        let router = spin("planning", || {
            let map = input.topology()?;
            let options = engine.plan_options();
            match sweeps {
                true => Router::new(map, input.format, options),
                false => Router::with_oracle(Arc::new(Oracle::new(map, options)?), input.format),
            }
        });
        let router = router.map_err(|error| engine.explain(error))?;
        let mut inputs = router.encode(input.weights()).map_err(|error| input.explain(error))?;
        inputs.extend(pairs.as_flattened().iter().map(|&end| u64::from(end)));

        // A route's words follow the whole map, so each batch is read as it comes.
        let map = router.plan().topology();
        let mut routes = Vec::new();
        let statistics = engine.stream(router.bits(), &router.routes_job(), &inputs, |words| {
            let batch = &pairs[routes.len()..][..words.len() / apc::Route::word_count(map)];
            routes.extend(apc::Route::decode_all(map, batch, &words)?);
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
