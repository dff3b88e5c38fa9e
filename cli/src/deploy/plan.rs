//! `hushpath plan`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, value_parser};
use hushpath_abb::{Network, Security};
use hushpath_apc::{self as apc, PlanOptions};
use hushpath_formats::Decimal;
use hushpath_semiring::{Problem, WeightFormat};
use hushpath_service::{Combine, Error, FileFault, Plan, Rules};

use super::forecast;
use crate::failure::Failure;
use crate::input::{self, Layout};
use crate::local::{large_count, problem_parser, security_parser};
use crate::progress::{note, spin, warning};

#[derive(Args)]
pub struct MakePlan {
    /// The map's file, or - for standard input. Its weights are read only with --defaults
    #[arg(value_name = "GRAPH")]
    path: PathBuf,
    /// The plan file to write
    #[arg(long, value_name = "FILE")]
    output: PathBuf,
    /// A semiring to serve; repeat for several
    #[arg(long, default_value = "shortest", value_parser = problem_parser())]
    semiring: Vec<Problem>,
    /// Serve shortest routes too
    #[arg(long)]
    routes: bool,
    /// Count a weight of 0 as one unit, as on a road map. Routes then share the work and the memory
    /// of the distances
    #[arg(long, requires = "routes")]
    positive_weights: bool,
    /// How the weights of several owners of one arc combine [default: each arc has one owner]
    #[arg(long, value_name = "RULE")]
    combine: Option<Rule>,
    /// The most owners of one arc, for a sum or a mean
    #[arg(long, value_name = "N")]
    owners: Option<u32>,
    /// Round each arc's mean to --decimals, half up, in secret. It narrows the sums
    #[arg(long)]
    round_means: bool,
    /// The map's own weights are public, and stand wherever owners give too few
    #[arg(long)]
    defaults: bool,
    /// An arc takes the owners' weight, or their closure, only when this many give it [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    quorum: Option<u32>,
    /// The servers do not learn for which arcs an owner has a value
    #[arg(long, requires = "defaults")]
    secret_coverage: bool,
    /// All that is further than this is unreachable, in every answer. It narrows the sums on any map
    #[arg(long, value_name = "W")]
    horizon: Option<Decimal>,
    /// About how many questions one set of weights will serve. With more, a refresh takes longer
    /// and each question costs less [default: 100]
    #[arg(long, value_name = "N", value_parser = large_count)]
    queries: Option<u64>,
    /// passive trusts each server to follow the protocol; active catches one that cheats, is
    /// slower, and needs three holders
    #[arg(long, value_name = "LEVEL", default_value = "passive", value_parser = security_parser())]
    security: Security,
    /// The link between the servers: hbll, hbhl, lbhl, or a one-way delay and a rate, as in
    /// 25ms,200mbit
    #[arg(long, value_name = "LINK", default_value_t)]
    network: Network,
    /// Refuse a map that takes more secure comparisons than this to factorise, such as 1e12
    #[arg(long, value_name = "N", default_value_t = PlanOptions::DEFAULT_MAX_COMPARISONS, value_parser = large_count)]
    max_comparisons: u64,
    /// The decimals that weights keep
    #[arg(long, value_name = "N", help_heading = "Public number format")]
    decimals: u32,
    /// The bound on every weight of one owner
    #[arg(long, value_name = "W", help_heading = "Public number format")]
    max_weight: Decimal,
    /// Allow weights of inf
    #[arg(long, help_heading = "Public number format")]
    closed_roads: bool,
    #[command(flatten)]
    layout: Layout,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rule {
    Sum,
    Mean,
    Min,
}

/// A plan may take the place of a plan, and of no other file.
pub fn check_replaceable(output: &Path) -> Result<(), Failure> {
    let is_other_file = |error| matches!(error, Error::File { cause: FileFault::Kind(_), .. });
    if output.metadata().is_ok_and(|file| file.len() > 0)
        && Plan::read(output).is_err_and(is_other_file)
    {
        return Err(Failure::NotAPlan { file: output.display().to_string() });
    }
    Ok(())
}

impl MakePlan {
    pub fn run(&self) -> Result<(), Failure> {
        let rules = self.rules()?;
        check_replaceable(&self.output)?;
        let options = match self.defaults {
            true => self.layout.options().decimals(self.decimals).max_weight(self.max_weight),
            false => self.layout.options().topology_only(true),
        };
        let graph = input::read(&self.path, &options)?;
        let plan = spin("planning", || Plan::new(&graph, rules)).map_err(|error| match error {
            Error::Solver(apc::Error::TooCostly { comparisons, limit, .. }) => {
                Failure::no_separators(input::name(&self.path), comparisons, limit)
            }
            Error::Weights { arc, cause, .. } => {
                let line = arc.and_then(|arc| graph.line_of(arc));
                let place = input::place(&input::name(&self.path), line);
                Failure::DefaultWeight { place, cause }
            }
            other => other.into(),
        })?;
        plan.write(&self.output)?;
        if self.combine.is_some() && self.owners != Some(1) && self.quorum.is_none() {
            warning!(
                "without a quorum, an arc that one owner covers shows that owner's weight in the \
                 answers; give --quorum 2 or more, or --quorum 1 to confirm it"
            );
        }
        let vertices = graph.vertex_count();
        let arcs = graph.arcs().len();
        note!(
            "planned {vertices} vertices and {arcs} arcs; the plan's fingerprint is {}",
            plan.fingerprint()
        );
        forecast::print(&plan);
        Ok(())
    }

    fn rules(&self) -> Result<Rules, Failure> {
        let combine = match (self.combine, self.owners) {
            (None, None) => Combine::Disjoint,
            (Some(Rule::Min), None) => Combine::Min,
            (Some(Rule::Sum), Some(owners)) => Combine::Sum(owners),
            (Some(Rule::Mean), Some(owners)) => Combine::Mean(owners),
            _ => {
                return Err(Failure::Usage(
                    "give --owners with --combine sum or mean, and only then",
                ));
            }
        };
        let quorum = self.quorum.unwrap_or(1);
        if quorum > 1 && (self.combine.is_none() || self.owners.is_some_and(|most| most < quorum)) {
            return Err(Failure::Usage(
                "no arc could reach this --quorum; give --combine, and at least as many --owners",
            ));
        }
        if quorum > 1 && self.closed_roads && !self.defaults {
            return Err(Failure::Usage(
                "closures can leave an arc short of its --quorum in secret; give --defaults too",
            ));
        }
        if self.round_means && !matches!(combine, Combine::Mean(_)) {
            return Err(Failure::Usage("give --round-means only with --combine mean"));
        }
        if self.horizon.is_some() && self.semiring.iter().any(|&kind| kind != Problem::Shortest) {
            return Err(Failure::Usage(
                "--horizon goes only with --semiring shortest; serve the others from a plan of their own",
            ));
        }
        let too_large =
            Failure::Usage("the weights do not fit 64 bits; lower --max-weight or --decimals");
        let format = WeightFormat::up_to(self.max_weight.to_units(self.decimals).ok_or(too_large)?);
        let rules =
            Rules::new(format.with_decimals(self.decimals).with_closed_arcs(self.closed_roads));
        let mut rules = rules
            .combine(combine)
            .round_means(self.round_means)
            .defaults(self.defaults)
            .quorum(quorum)
            .secret_coverage(self.secret_coverage)
            .semirings(self.semiring.iter().copied())
            .routes(self.routes)
            .positive_weights(self.positive_weights)
            .security(self.security)
            .network(self.network)
            .max_comparisons(self.max_comparisons);
        if let Some(horizon) = self.horizon {
            let units = horizon.units_within(rules.answer_decimals());
            rules = rules.horizon(units);
        }
        if let Some(queries) = self.queries {
            rules = rules.queries(queries);
        }
        Ok(rules)
    }
}
