//! From the chosen algorithm and semiring to answers.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use hushpath_apc::engine::Schedule;
use hushpath_apc::{Error, Topology, recursive};
use hushpath_bellman_ford::{self as bellman_ford, Scan};
use hushpath_formats::Decimal;
use hushpath_semiring::{
    Answer, MinPlus, Problem, Semiring, Weight, WithSemiring, decode_all, encode_all,
};

use super::runner::Runner;
use super::trips::Trips;
use crate::failure::Failure;
use crate::output::Statistics;

#[derive(Args)]
#[command(next_help_heading = "The problem")]
pub struct Method {
    /// What a vertex's value is
    #[arg(long, default_value_t, value_parser = problem_parser())]
    semiring: Problem,
    /// How it is computed
    #[arg(long, value_enum, default_value_t)]
    algorithm: Algorithm,
    /// For Bellman-Ford: look only at paths of at most this many arcs
    #[arg(long, value_name = "N")]
    max_hops: Option<u64>,
    /// Answer inf for all that is further than this; the cut is made before anything is opened
    #[arg(long, value_name = "W")]
    within: Option<Decimal>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Algorithm {
    #[default]
    Apc,
    ApcRecursive,
    BellmanFord,
    BellmanFordV1,
    BellmanFordV2,
}

/// Takes the answers, source by source, in batches.
type Receiver<'a> = dyn FnMut(Vec<Answer>) -> Result<(), Failure> + 'a;

enum Planned {
    Frontal(Schedule),
    Recursive(recursive::Plan),
    BellmanFord(bellman_ford::Plan, Topology),
}

pub fn problem_parser() -> impl TypedValueParser<Value = Problem> {
    PossibleValuesParser::new(Problem::ALL.iter().map(|problem| problem.name()))
        .try_map(|name| name.parse())
}

impl Method {
    pub fn check(&self) -> Result<(), Failure> {
        if self.max_hops.is_some()
            && matches!(self.algorithm, Algorithm::Apc | Algorithm::ApcRecursive)
        {
            return Err(Failure::Usage(
                "--max-hops needs --algorithm bellman-ford, or its v1 or v2",
            ));
        }
        if self.within.is_some() && !self.is_shortest() {
            return Err(Failure::Usage(
                "--within cuts off shortest paths only; leave out --semiring",
            ));
        }
        Ok(())
    }

    pub fn is_shortest(&self) -> bool {
        self.semiring == Problem::Shortest
    }

    /// A speed is a fair weight where weights are not added up.
    pub fn allows_speeds(&self) -> bool {
        matches!(
            self.semiring,
            Problem::Widest | Problem::Minimax | Problem::Hops | Problem::Reachable
        )
    }

    /// Roughly, the memory of this method over that of the default.
    pub fn memory_scale(&self) -> f64 {
        let is_lean = matches!(self.algorithm, Algorithm::Apc | Algorithm::BellmanFord);
        let words = if self.semiring == Problem::Count { 2.0 } else { 1.0 };
        if is_lean { words } else { 2.0 * words }
    }

    /// The trips as this method can take them.
    pub fn suit<'a>(&self, mut trips: Trips<'a>, decimals: u32) -> Trips<'a> {
        if !self.is_shortest() || self.algorithm != Algorithm::Apc {
            trips.sources.keep_to_junctions("this semiring or algorithm");
            trips.targets.keep_to_junctions("this semiring or algorithm");
        }
        trips.within(self.within.map(|limit| limit.units_within(decimals)))
    }

    /// The trips must [suit](Self::suit) it.
    pub fn answer(
        &self,
        runner: &Runner,
        trips: &Trips,
        receive: &mut Receiver,
    ) -> Result<Statistics, Failure> {
        let planned = self.plan(runner, trips).map_err(Failure::offering_algorithms)?;
        let extent = match &planned {
            Planned::Frontal(schedule) => trips.widen(schedule.extent()),
            Planned::Recursive(plan) => plan.extent(),
            Planned::BellmanFord(plan, _) => plan.extent(),
        };
        let run = Run { planned, trips, runner, receive };
        let format = runner.input.format;
        let outcome = match self.within.map(|limit| limit.units_within(format.decimals())) {
            Some(limit) => MinPlus::shortest_within(format, extent, limit).map(|cut| run.call(cut)),
            None => self.semiring.with_semiring(format, extent, run),
        };
        outcome.map_err(|unfit| runner.input.explain(unfit))?
    }

    fn plan(&self, runner: &Runner, trips: &Trips) -> Result<Planned, Failure> {
        let scan = match self.algorithm {
            Algorithm::Apc => {
                return runner.schedule(trips, trips.question()).map(Planned::Frontal);
            }
            Algorithm::ApcRecursive => return runner.recursive_plan().map(Planned::Recursive),
            Algorithm::BellmanFord => None,
            Algorithm::BellmanFordV1 => Some(Scan::LeastWork),
            Algorithm::BellmanFordV2 => Some(Scan::FewestRounds),
        };
        let map = runner.input.topology()?;
        let plan = match scan {
            Some(scan) => bellman_ford::Plan::secret_edges_like(&map, scan)?,
            None => bellman_ford::Plan::public_edges(&map)?,
        };
        Ok(Planned::BellmanFord(plan.with_max_hops(self.max_hops.unwrap_or(u64::MAX)), map))
    }
}

struct Run<'a, 'r> {
    planned: Planned,
    trips: &'a Trips<'a>,
    runner: &'a Runner<'a>,
    receive: &'a mut Receiver<'r>,
}

impl WithSemiring for Run<'_, '_> {
    type Output = Result<Statistics, Failure>;

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
        self,
        semiring: S,
    ) -> Self::Output {
        let Run { planned, trips, runner, receive } = self;
        let input = runner.input;
        let mut weights =
            encode_all(&semiring, input.weights()).map_err(|unfit| input.explain(unfit))?;
        let mut positions = 0..;
        let receive = |words: Vec<u64>| {
            let found = decode_all(&semiring, &words).map_err(Error::from)?.into_iter();
            receive(
                found.zip(&mut positions).map(|(found, nth)| trips.settle(nth, found)).collect(),
            )
        };
        let [sources, targets] = [&trips.sources.vertices, &trips.targets.vertices];
        match &planned {
            Planned::Frontal(schedule) => {
                let bits = schedule.bits(&semiring)?;
                weights.extend(trips.shared_words());
                runner.stream(bits, &schedule.job(&semiring), None, &weights, receive)
            }
            Planned::Recursive(plan) => {
                let job = plan.job(&semiring, sources, targets)?;
                runner.stream(semiring.bits(), &job, None, &weights, receive)
            }
            Planned::BellmanFord(plan, map) => {
                let job = plan.job(&semiring, sources, targets)?;
                let counted = job.count(runner.protocol.network)?;
                if counted.comparisons > runner.protocol.max_comparisons {
                    return Err(Failure::TooManyIterations {
                        file: input.name.clone(),
                        comparisons: counted.comparisons as f64,
                        limit: runner.protocol.max_comparisons as f64,
                    });
                }
                let inputs = plan.inputs(map, &semiring, &weights)?;
                runner.stream(job.bits(), &job, Some(counted), &inputs, receive)
            }
        }
    }
}
