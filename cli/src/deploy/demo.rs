//! `hushpath demo`: a whole deployment in one process, with keys that last for one run.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use hushpath_formats::{Graph, ReadOptions};
use hushpath_gateway::GatewayOptions;
use hushpath_semiring::{Problem, WeightFormat};
use hushpath_service::{
    Client, Combine, Config, Error, Identity, OwnerTerms, Permissions, Plan, Rules, Security,
    Server, ServerOptions, Submission,
};

use super::gateway::WebFlags;
use super::init::configure_servers;
use super::speeds;
use crate::failure::Failure;
use crate::local::security_parser;
use crate::progress::{note, spin};
use crate::{input, memory};

const TOWN: &[u8] = include_bytes!("../../examples/town.osm");
const TOWN_SPEEDS: &[u8] = include_bytes!("../../examples/town-speeds.csv");
const TOWN_CREDIT: &str = "A made-up town";
/// In tenths of a second. It lets an arc of 100 m crawl at under 1 km/h.
const LEAST_MAX_WEIGHT: u64 = 6000;
/// Twelve hours, in tenths of a second. A map with a longer ferry gets more.
const LEAST_HORIZON: u64 = 12 * 36_000;
/// The plan is one that this many could pool their speeds in, though only one does here.
const MOST_FLEETS: u32 = 16;
/// More would make each question cheaper still, but a city would be slow to start.
const QUERIES: u64 = 5000;
const ANY_PORT: &str = "127.0.0.1:0";

#[derive(Args)]
pub struct Demo {
    /// An OpenStreetMap extract [default: a made-up town with a jam on its bridge]
    extract: Option<PathBuf>,
    /// Submit these secret speeds, as OSRM's from_node,to_node,km/h
    #[arg(long, value_name = "FILE")]
    speeds: Option<PathBuf>,
    /// passive trusts each server to follow the protocol; active catches one that cheats, and is slower
    #[arg(long, value_name = "LEVEL", default_value = "passive", value_parser = security_parser())]
    security: Security,
    #[command(flatten)]
    web: WebFlags,
}

/// Everyone's key.
struct Members {
    servers: [Identity; 3],
    fleet: Identity,
    asker: Identity,
}

impl Demo {
    pub fn run(&self) -> Result<(), Failure> {
        crate::allocator::tune_for_serving();
        let options = ReadOptions::new().decimals(1).max_memory(memory::of_machine());
        let (graph, gateway) = match &self.extract {
            Some(path) => (input::read(path, &options)?, GatewayOptions::new()),
            None => (options.read("town.osm", TOWN)?, GatewayOptions::new().credit(TOWN_CREDIT)),
        };
        if graph.roads().is_none() {
            return Err(Failure::Usage("the demo needs an OpenStreetMap extract, as PBF or XML"));
        }
        let has_speeds = self.speeds.is_some() || self.extract.is_none();
        let plan = spin("planning", || plan(&graph, has_speeds, self.security))?;
        let submission = match (&self.speeds, &self.extract) {
            (Some(path), _) => speeds::read(path, &options, &plan)?,
            (None, Some(_)) => Submission::new(&plan, &graph)?,
            (None, None) => {
                let name = "town-speeds.csv";
                speeds::submission(name, &options.read_speeds(name, TOWN_SPEEDS)?, &plan)?
            }
        };

        let members = Members::new()?;
        let state = tempfile::tempdir().map_err(Failure::Scratch)?;
        let config = spin("starting", || members.start_servers(&plan, state.path()))?;
        let fleet = Client::new(config.clone(), plan.clone(), members.fleet);
        spin("factorising", || fleet.hand_in(&submission)?.wait())?;

        self.web.serve(
            Client::new(config, plan, members.asker),
            "the plan",
            gateway,
            false,
            |page| {
                note!("all three servers run here, which gives no privacy from this machine");
                note!("open this page and click two places; Ctrl-C stops it");
                writeln!(std::io::stdout(), "{page}").ok();
            },
        )
    }
}

/// Speeds cover only some roads, and the others need defaults. Without speeds the fleet gives every
/// weight, and defaults would only have the servers factorise twice.
fn plan(graph: &Graph, has_speeds: bool, security: Security) -> Result<Plan, Error> {
    let format = WeightFormat::up_to(graph.max_weight().max(LEAST_MAX_WEIGHT)).with_decimals(1);
    let rules = Rules::new(format.with_closed_arcs(true))
        .routes(true)
        .defaults(has_speeds)
        .secret_coverage(has_speeds)
        .combine(Combine::Mean(MOST_FLEETS))
        .round_means(true)
        .horizon(LEAST_HORIZON.max(graph.max_weight().saturating_mul(2)))
        .queries(QUERIES)
        .security(security);
    Plan::new(graph, rules)
}

impl Members {
    fn new() -> Result<Members, Error> {
        let key = Identity::generate;
        Ok(Members { servers: [key()?, key()?, key()?], fleet: key()?, asker: key()? })
    }

    /// Each server needs only the addresses of those before it, so each can take any free port.
    fn start_servers(&self, plan: &Plan, state: &Path) -> Result<Config, Error> {
        let mut addresses = [ANY_PORT; 3].map(String::from);
        for (party, key) in self.servers.iter().enumerate() {
            let options = ServerOptions::new().state(state.join(party.to_string()));
            let config = self.config(&addresses, plan.security())?;
            let server = Server::new(config, plan.clone(), key.clone(), options)?;
            if let Some(bound) = server.address() {
                addresses[party] = bound.to_string();
            }
            std::thread::Builder::new().spawn(|| server.run()).map_err(Error::Thread)?;
        }
        self.config(&addresses, plan.security())
    }

    fn config(&self, addresses: &[String; 3], security: Security) -> Result<Config, Error> {
        let may = Permissions::new(u64::MAX, Duration::from_secs(60))
            .semirings([Problem::Shortest])
            .routes(true)
            .hidden(true);
        let addresses = addresses.each_ref().map(String::as_str);
        configure_servers(security, addresses, &self.servers)?
            .with_owner("fleet", self.fleet.certificate(), OwnerTerms::new())?
            .with_client("gateway", self.asker.certificate(), may)
    }
}
