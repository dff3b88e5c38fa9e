//! The commands of a deployment on three servers.

mod failure;
mod plan;
mod query;

use std::io;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use hushpath_service::{
    Client, Config, Error, Identity, Plan, Server, ServerOptions, generate_key, read_key,
};

pub use self::failure::DeployFailure;
use crate::failure::Failure;
use crate::input::{self, Layout};
use crate::progress::{say, spin};

#[derive(Subcommand)]
pub enum Command {
    /// Make a private key and its certificate, for a server, an owner or a client
    Keygen {
        /// The files are NAME.key and NAME.crt
        name: PathBuf,
    },
    /// Make the plan file of a deployment from the public map
    Plan(plan::MakePlan),
    /// Run one of the three servers
    Serve(Serve),
    /// Split an owner's weights, and send each holder its shares
    Submit(Submit),
    /// Ask the three servers for distances or a route
    Query(query::Query),
}

/// The files that every member of a deployment has.
#[derive(Args)]
#[command(next_help_heading = "Deployment")]
struct Member {
    /// The public list of addresses, certificates and roles
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// The plan file
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,
    /// Your private key
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
}

#[derive(Args)]
pub struct Serve {
    /// Where a holder keeps its shares; the dealer keeps nothing
    #[arg(long, value_name = "FOLDER")]
    state: Option<PathBuf>,
    /// Where a holder listens [default: its address in the configuration]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    /// Threads for a job's comparisons [default: the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    #[command(flatten)]
    member: Member,
}

#[derive(Args)]
pub struct Submit {
    /// The file with your weights, for any of the plan's arcs, or - for standard input
    #[arg(value_name = "GRAPH")]
    path: PathBuf,
    /// Return only once answers include these weights
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    member: Member,
    #[command(flatten)]
    layout: Layout,
}

impl Command {
    pub fn run(&self) -> Result<(), Failure> {
        match self {
            Command::Keygen { name } => {
                let files = generate_key(name)?;
                let (key, certificate) = (files.key.display(), files.certificate.display());
                say(
                    "note",
                    format_args!(
                        "keep {key} here; send out {certificate}, whose fingerprint is {}",
                        files.fingerprint
                    ),
                );
                Ok(())
            }
            Command::Plan(plan) => plan.run(),
            Command::Serve(serve) => serve.run(),
            Command::Submit(submit) => submit.run(),
            Command::Query(query) => query.run(),
        }
    }
}

impl Member {
    fn read(&self) -> Result<(Config, Plan, Identity), Error> {
        Ok((Config::read(&self.config)?, Plan::read(&self.plan)?, read_key(&self.key)?))
    }

    fn client(&self) -> Result<Client, Error> {
        self.read().map(|(config, plan, identity)| Client::new(config, plan, identity))
    }
}

impl Serve {
    fn run(&self) -> Result<(), Failure> {
        let log = tracing_subscriber::fmt().with_writer(io::stderr).with_target(false);
        log.log_internal_errors(false).init();
        let (config, plan, identity) = self.member.read()?;
        let options = self.state.iter().fold(ServerOptions::new(), ServerOptions::state);
        let options = self.listen.iter().fold(options, ServerOptions::listen);
        let options =
            self.threads.map(usize::from).into_iter().fold(options, ServerOptions::threads);
        match Server::new(config, plan, identity, options)?.run()? {}
    }
}

impl Submit {
    fn run(&self) -> Result<(), Failure> {
        let client = self.member.client()?;
        if self.layout.undirected && !client.plan().is_undirected() {
            return Err(Failure::Usage("the plan is directed; leave out --undirected"));
        }
        let graph = input::read(&self.path, &client.plan().read_options(self.layout.options()))?;
        let receipt =
            spin("submitting", || client.submit(&graph)).map_err(|error| match error {
                Error::Weights { arc, cause, .. } => {
                    let line = arc.and_then(|arc| graph.line_of(arc));
                    let line = line.map(|line| format!(", line {line}")).unwrap_or_default();
                    let place = input::name(&self.path) + &line;
                    Failure::from(DeployFailure::Submission { place, cause })
                }
                other => other.into(),
            })?;
        say(
            "note",
            format_args!(
                "both holders have stored the weights, as revision {}",
                receipt.revision()
            ),
        );
        if self.wait {
            spin("factorising", || receipt.wait())?;
        } else if let uncovered @ 1.. = receipt.uncovered_arcs() {
            say(
                "note",
                format_args!(
                    "they take effect once other owners cover the remaining {uncovered} arc(s)"
                ),
            );
        }
        Ok(())
    }
}
