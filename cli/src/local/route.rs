//! `hushpath route`: one route, or one for each pair of a list.

use std::path::PathBuf;

use clap::Args;
use hushpath_apc as apc;
use hushpath_apc::engine::{self, Goal, Question};
use hushpath_roads::Side;

use super::footprint::Work;
use super::runner::Runner;
use super::trips::Trips;
use super::{ArcIds, Common};
use crate::ends::{Ends, Shape};
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Way;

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
        let trips = Trips::new(&input, Goal::Routes, self.ends(&input)?);
        let count = engine::Ends::Hidden(trips.sources.vertices.len());
        let question = Question::new(Goal::Routes, count.clone(), count);
        let builds_rows = trips.has_places() || question.builds_rows(places.count());
        let work = if builds_rows { Work::ManyRoutes } else { Work::Route };
        let runner = Runner::new(&self.common.protocol, &input, work)?;
        let vertices = trips.sources.vertices.iter().chain(&trips.targets.vertices);
        let (schedule, shared): (_, Vec<_>) = match trips.has_places() {
            true => (runner.schedule_drives(&trips)?, trips.shared_words().collect()),
            false => {
                (runner.schedule(&trips, question)?, vertices.copied().map(u64::from).collect())
            }
        };

        // A route's words follow the whole map, so each route is read as it comes.
        let map = schedule.engine().topology();
        let mut ways = Vec::new();
        let statistics = runner.answer_shortest(&schedule, &trips, shared, |_, words| {
            let pair = Side::BOTH.map(|side| trips.point(side, ways.len()));
            let found = apc::Route::decode_between(map, &[pair], &words)?.pop().flatten();
            ways.push(way(&trips, ways.len(), found));
            Ok(())
        })?;
        let decimals = input.format.decimals();
        let names = self.arc_ids.arc_ids.is_some().then_some(&input.graph);
        let sides = [&trips.sources, &trips.targets];
        output.routes(places, sides, ways, self.pairs.is_some(), decimals, names)?;
        output.statistics(&statistics)
    }

    fn ends(&self, input: &Input) -> Result<[Ends; 2], Failure> {
        let places = input.places();
        match (&self.pairs, &self.source, &self.target) {
            (Some(file), ..) => self.common.read_pairs(input, file),
            (None, Some(_), Some(_)) => {
                let sources = places.all_of("--source", self.source.as_slice())?;
                let targets = places.all_of("--target", self.target.as_slice())?;
                let sides = Ends::locate(places, [sources, targets], Shape::Pairs)?;
                Ok(sides.map(Option::unwrap_or_default))
            }
            _ => Err(Failure::Usage("give --source and --target, or --pairs")),
        }
    }
}

/// The way of the pair at this position, given what the parties found.
fn way<'a>(
    trips: &Trips<'a>,
    position: usize,
    found: Option<(apc::Route, [usize; 2])>,
) -> Option<Way<'a>> {
    let Some((reckoner, ends)) = trips.reckoner().zip(trips.places([position; 2])) else {
        return found.map(|(route, _)| Way::Route(route));
    };
    let found = found.as_ref().map(|(route, choices)| (route.length, *choices, &route.arcs[..]));
    reckoner.drive(ends, found).map(|(weight, drive)| Way::Drive(weight, drive))
}
