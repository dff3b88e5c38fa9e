//! `hushpath serve`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use hushpath_service::{Plan, Server, ServerOptions};

use super::member::Member;
use super::monitor;
use crate::failure::Failure;
use crate::flags::with;

#[derive(Args)]
pub struct Serve {
    /// Where a holder keeps its shares; a dealer keeps nothing
    #[arg(long, value_name = "FOLDER")]
    state: Option<PathBuf>,
    /// Carry the owners' weights over from this plan, on the arcs that are the same
    #[arg(long, value_name = "FILE")]
    previous_plan: Option<PathBuf>,
    /// Where a holder listens [default: its address in the configuration]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    /// Threads for a factorisation or a large query [default: the cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// For party 0: the sessions for small queries, each running one query or a batch
    /// [default: 16, or 128 if the plan's link has a delay]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    sessions: Option<u16>,
    /// For party 0: the queries that may wait before it says that it is busy [default: 256]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    queue: Option<u16>,
    /// Serve /metrics, /health and /ready here, over plain HTTP [default: nowhere]
    #[arg(long, value_name = "HOST:PORT")]
    metrics: Option<String>,
    /// The form of the log on standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,
    #[command(flatten)]
    member: Member,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

impl Serve {
    pub fn run(&self) -> Result<(), Failure> {
        let log = tracing_subscriber::fmt().with_writer(io::stderr).with_target(false);
        let log = log.log_internal_errors(false);
        match self.log_format {
            LogFormat::Text => log.init(),
            LogFormat::Json => log.json().flatten_event(true).init(),
        }
        crate::allocator::tune_for_serving();
        let served = self.serve();
        if let (Err(failure), LogFormat::Json) = (&served, self.log_format) {
            // Whatever collects the log expects nothing but JSON, to the last line.
            tracing::error!("{failure}");
            std::process::exit(1);
        }
        served
    }

    fn serve(&self) -> Result<(), Failure> {
        // Before the long start, during which a SIGHUP would otherwise end the process.
        #[cfg(unix)]
        let signals = super::signals::catch()?;
        let (config, plan, identity) = self.member.read()?;
        let previous = self.previous_plan.as_ref().map(Plan::read).transpose()?;
        let options = with(self.options(), previous, ServerOptions::previous_plan);
        let server = Server::new(config, plan, identity, options)?;
        let monitor = |address| monitor::start(address, server.handle());
        let _monitor = self.metrics.as_deref().map(monitor).transpose()?;
        #[cfg(unix)]
        super::signals::obey(signals, server.handle(), self.member.config.clone())?;
        Ok(server.run_until_stopped()?)
    }

    fn options(&self) -> ServerOptions {
        let mut options = ServerOptions::new();
        options = with(options, self.state.as_ref(), ServerOptions::state);
        options = with(options, self.listen.as_deref(), ServerOptions::listen);
        options = with(options, self.threads.map(usize::from), ServerOptions::threads);
        options = with(options, self.sessions.map(usize::from), ServerOptions::sessions);
        with(options, self.queue.map(usize::from), ServerOptions::queue)
    }
}
