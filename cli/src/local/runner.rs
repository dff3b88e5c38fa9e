//! Running a job as three threads, or only counting it.

use std::time::Instant;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hushpath_abb::{Job, Local, Network, Security, Stats};
use hushpath_apc::engine::{Engine, Needs, Question, Schedule};
use hushpath_apc::{Error, PlanOptions, recursive};
use hushpath_semiring::{MinPlus, encode_all};

use super::footprint::{Footprint, Work};
use super::trips::Trips;
use crate::failure::Failure;
use crate::flags::with;
use crate::input::Input;
use crate::output::Statistics;
use crate::progress::{self, say};

#[derive(Args)]
#[command(next_help_heading = "The protocol")]
pub struct Protocol {
    /// passive trusts each party to follow the protocol; active aborts if one cheats, and is slower
    #[arg(long, value_name = "LEVEL", default_value = "passive", value_parser = security_parser())]
    pub security: Security,
    /// The link to plan for and to emulate: hbll, hbhl, lbhl, or a one-way delay and a rate, as
    /// in 25ms,200mbit
    #[arg(long, value_name = "LINK", default_value_t)]
    pub network: Network,
    /// Threads for each party [default: a third of the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// Refuse a graph that takes more secure comparisons than this, such as 1e12
    #[arg(long, value_name = "N", default_value_t = PlanOptions::DEFAULT_MAX_COMPARISONS, value_parser = large_count)]
    pub max_comparisons: u64,
}

/// Made when planning starts.
pub struct Runner<'a> {
    pub protocol: &'a Protocol,
    pub input: &'a Input,
    footprint: Footprint,
    only_counts: bool,
    start: Instant,
}

pub fn security_parser() -> impl TypedValueParser<Value = Security> {
    let level = |name| if name == "active" { Security::Active } else { Security::Passive };
    PossibleValuesParser::new(["passive", "active"]).map(level)
}

pub fn large_count(text: &str) -> Result<u64, &'static str> {
    let count = text.parse::<f64>().ok().filter(|count| *count >= 0.0);
    count.map(|count| count as u64).ok_or("give a number, such as 500000 or 1e12")
}

impl<'a> Runner<'a> {
    /// Refuses work that would not fit in memory.
    pub fn new(protocol: &'a Protocol, input: &'a Input, work: Work) -> Result<Self, Failure> {
        let footprint = Footprint::of(input, work, protocol)?;
        let only_counts = matches!(work, Work::Count { .. });
        Ok(Runner { protocol, input, footprint, only_counts, start: Instant::now() })
    }

    /// The limit on an elimination: the user's, or what memory allows.
    fn max_comparisons(&self) -> u64 {
        self.protocol.max_comparisons.min(self.footprint.most_comparisons())
    }

    pub fn plan_options(&self) -> PlanOptions {
        let Protocol { security, network, .. } = *self.protocol;
        PlanOptions::new()
            .security(security)
            .network(network)
            .max_comparisons(self.max_comparisons())
    }

    pub fn schedule(&self, trips: &Trips, question: Question) -> Result<Schedule, Failure> {
        let plan = || Engine::schedule_one(trips.topology()?, self.plan_options(), question);
        progress::spin("planning", plan).map_err(|error| self.explain(error))
    }

    /// For routes between places. Every road weighs at least a unit, so they need not count hops.
    pub fn schedule_drives(&self, trips: &Trips) -> Result<Schedule, Failure> {
        let options = self.plan_options().queries(trips.sources.vertices.len() as u64);
        let plan = || {
            let engine = Engine::new(trips.topology()?, options)?.with_positive_weights();
            engine.schedule(trips.question(), Needs::default())
        };
        progress::spin("planning", plan).map_err(|error| self.explain(error))
    }

    pub fn recursive_plan(&self) -> Result<recursive::Plan, Failure> {
        let limit = self.max_comparisons();
        let plan = || recursive::Plan::new(self.input.topology()?)?.max_comparisons(limit);
        progress::spin("planning", plan).map_err(|error| self.explain(error))
    }

    /// Answers a question about shortest paths, and passes on each delivery.
    pub fn answer_shortest(
        &self,
        schedule: &Schedule,
        trips: &Trips,
        shared_words: impl IntoIterator<Item = u64>,
        mut receive: impl FnMut(&MinPlus, Vec<u64>) -> Result<(), Failure>,
    ) -> Result<Statistics, Failure> {
        let ready = || {
            let shortest = MinPlus::shortest(self.input.format, trips.widen(schedule.extent()))?;
            Ok((schedule.bits(&shortest)?, encode_all(&shortest, self.input.weights())?, shortest))
        };
        let (bits, mut inputs, shortest) =
            progress::spin("planning", ready).map_err(|error| self.explain(error))?;
        inputs.extend(shared_words);
        self.stream(bits, &schedule.job(&shortest), None, &inputs, |words| {
            receive(&shortest, words)
        })
    }

    /// Restates a refusal to plan, telling the two limits apart.
    pub fn explain(&self, error: Error) -> Failure {
        let limit = self.protocol.max_comparisons;
        match error {
            Error::TooCostly { comparisons, .. } if comparisons > limit => {
                Failure::no_separators(self.input.name.clone(), comparisons, limit)
            }
            Error::TooCostly { comparisons, .. } => self.footprint.refusal(self.input, comparisons),
            other => self.input.explain(other),
        }
    }

    /// Runs a job and passes on each delivery. It may be known what the passive protocol would send.
    pub fn stream<J: Job>(
        &self,
        bits: u32,
        job: &J,
        passive_count: Option<Stats>,
        inputs: &[u64],
        receive: impl FnMut(Vec<u64>) -> Result<(), Failure>,
    ) -> Result<Statistics, Failure>
    where
        Failure: From<J::Error>,
    {
        let plan_seconds = self.start.elapsed().as_secs_f64();
        let statistics = |stats| Statistics {
            ring_bits: Some(bits),
            ..Statistics::measured(stats, plan_seconds)
        };
        let Protocol { security, network, threads, .. } = *self.protocol;
        let parties = Local::new(bits).network(network).security(security);
        let parties = with(parties, threads.map(usize::from), Local::threads);
        let count = || parties.count(job, inputs.len());
        if self.only_counts {
            let known = passive_count.filter(|_| security == Security::Passive);
            let stats = progress::spin("counting", || known.map_or_else(count, Ok))?;
            return Ok(Statistics {
                secure_seconds: None,
                estimated_seconds: Some(stats.seconds),
                ..statistics(stats)
            });
        }
        say("note", "all three parties run here, which gives no privacy from this machine");
        // A passive count will do, since both protocols make the same comparisons.
        let passive = || parties.clone().security(Security::Passive).count(job, inputs.len());
        let total = || passive_count.map_or_else(passive, Ok).map_or(0, |stats| stats.comparisons);
        progress::compare(total, |done| parties.clone().progress(done).stream(job, inputs, receive))
            .map(statistics)
    }
}
