//! The commands of a deployment on three servers.

mod arcs;
mod check;
mod demo;
mod follow;
mod forecast;
mod gateway;
mod init;
mod member;
mod metrics;
mod monitor;
mod outcome;
mod plan;
mod pull;
mod query;
mod seconds;
mod serve;
#[cfg(unix)]
mod signals;
mod speeds;
mod stop;
mod submit;
mod traces;
mod withdraw;

use std::path::{Path, PathBuf};

use clap::Subcommand;
use hushpath_service::{KeyFiles, Plan, generate_key};

use crate::failure::Failure;
use crate::output::print_json;
use crate::progress::note;

#[derive(Subcommand)]
pub enum DeployCommand {
    /// Write a first configuration, and the keys that its members lack
    Init(init::Init),
    /// Make a private key and its certificate, for a server, an owner or a client
    Keygen {
        /// The files are NAME.key and NAME.crt
        name: PathBuf,
    },
    /// Make the plan file of a deployment from the public map
    Plan(plan::MakePlan),
    /// Run one of the three servers
    Serve(serve::Serve),
    /// Match an owner's GPS traces to the plan's roads, and write their speeds
    Speeds(traces::MakeSpeeds),
    /// Split an owner's weights, and send each holder its shares
    Submit(submit::Submit),
    /// Take back all of an owner's weights, and have the holders erase their shares
    Withdraw(withdraw::Withdraw),
    /// Fetch the plan that the servers run, if all holders have the same
    Pull(pull::Pull),
    /// Ask the three servers for distances or a route
    Query(query::Query),
    /// Serve OSRM's HTTP API and a map on this machine, and ask the servers with the ends hidden
    Gateway(gateway::RunGateway),
    /// Try it out: three servers and a gateway in one process, and a page with a map
    Demo(demo::Demo),
    /// Ask the servers how they are doing, and print it as JSON
    Status(member::Member),
    /// Check a configuration without starting anything, and list its members as JSON
    Check(check::Check),
    /// List a plan's arcs, as CSV
    Arcs(arcs::ListArcs),
    /// Print what a plan file declares, as JSON
    Describe {
        /// The plan file
        plan: PathBuf,
    },
}

impl DeployCommand {
    pub fn run(&self) -> Result<(), Failure> {
        match self {
            DeployCommand::Keygen { name } => keygen(name),
            DeployCommand::Init(init) => init.run(),
            DeployCommand::Speeds(speeds) => speeds.run(),
            DeployCommand::Arcs(arcs) => arcs.run(),
            DeployCommand::Plan(plan) => plan.run(),
            DeployCommand::Serve(serve) => serve.run(),
            DeployCommand::Submit(submit) => submit.run(),
            DeployCommand::Withdraw(withdraw) => withdraw.run(),
            DeployCommand::Pull(pull) => pull.run(),
            DeployCommand::Query(query) => query.run(),
            DeployCommand::Gateway(gateway) => gateway.run(),
            DeployCommand::Demo(demo) => demo.run(),
            DeployCommand::Status(member) => print_json(&member.client()?.status()?),
            DeployCommand::Check(check) => check.run(),
            DeployCommand::Describe { plan } => print_json(&Plan::read(plan)?.summary()),
        }
    }
}

fn keygen(name: &Path) -> Result<(), Failure> {
    let KeyFiles { key, certificate, fingerprint, .. } = generate_key(name)?;
    let [key, certificate] = [key.display(), certificate.display()];
    note!("keep {key} here; send out {certificate}, whose fingerprint is {fingerprint}");
    Ok(())
}
