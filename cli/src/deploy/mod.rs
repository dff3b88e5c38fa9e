//! The commands of a deployment on three servers.

mod demo;
mod failure;
mod gateway;
mod http;
mod inspect;
mod member;
mod metrics;
mod monitor;
mod outcome;
mod plan;
mod query;
mod seconds;
mod serve;
#[cfg(unix)]
mod signals;
mod speeds;
mod stop;
mod submit;

use std::path::{Path, PathBuf};

use clap::{CommandFactory, Subcommand};
use clap_complete::Shell;
use hushpath_service::generate_key;

pub use self::failure::DeployFailure;
use crate::failure::Failure;
use crate::progress::say;

#[derive(Subcommand)]
pub enum DeployCommand {
    /// Make a private key and its certificate, for a server, an owner or a client
    Keygen {
        /// The files are NAME.key and NAME.crt
        name: PathBuf,
    },
    /// Make the plan file of a deployment from the public map
    Plan(plan::MakePlan),
    /// Run one of the three servers
    Serve(serve::Serve),
    /// Split an owner's weights, and send each holder its shares
    Submit(submit::Submit),
    /// Ask the three servers for distances or a route
    Query(query::Query),
    /// Serve OSRM's HTTP API and a map on this machine, and ask the servers with the ends hidden
    Gateway(gateway::Gateway),
    /// Try it out: three servers and a gateway in one process, and a page with a map
    Demo(demo::Demo),
    /// Ask the servers how they are doing, and print it as JSON
    Status(member::Member),
    /// Check a configuration without starting anything, and list its members as JSON
    Check(inspect::Check),
    /// Print what a plan file declares, as JSON
    Describe {
        /// The plan file
        plan: PathBuf,
    },
    /// Print a script that completes this command's flags in a shell
    Completions {
        /// The shell
        shell: Shell,
    },
}

impl DeployCommand {
    pub fn run(&self) -> Result<(), Failure> {
        match self {
            DeployCommand::Keygen { name } => keygen(name),
            DeployCommand::Plan(plan) => plan.run(),
            DeployCommand::Serve(serve) => serve.run(),
            DeployCommand::Submit(submit) => submit.run(),
            DeployCommand::Query(query) => query.run(),
            DeployCommand::Gateway(gateway) => gateway.run(),
            DeployCommand::Demo(demo) => demo.run(),
            DeployCommand::Status(member) => inspect::status(member),
            DeployCommand::Check(check) => check.run(),
            DeployCommand::Describe { plan } => inspect::describe(plan),
            DeployCommand::Completions { shell } => {
                inspect::completions(*shell, crate::Arguments::command())
            }
        }
    }
}

fn keygen(name: &Path) -> Result<(), Failure> {
    let files = generate_key(name)?;
    let key = files.key.display();
    let certificate = files.certificate.display();
    let fingerprint = files.fingerprint;
    say(
        "note",
        format_args!("keep {key} here; send out {certificate}, whose fingerprint is {fingerprint}"),
    );
    Ok(())
}
