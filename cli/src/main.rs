//! The `hushpath` command: shortest paths on a public map whose weights are secret.
//!
//! ```sh
//! hushpath solve cli/examples/harbour.csv --source Depot
//! ```

mod advice;
mod allocator;
mod deploy;
mod ends;
mod failure;
mod flags;
mod input;
mod local;
mod memory;
mod output;
mod pairs;
mod places;
mod progress;
mod speeds;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use failure::Failure;

/// Shortest paths on a public map whose weights are secret-shared among three parties.
#[derive(Parser)]
#[command(version, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Distances from one source, with all three parties on this machine
    Solve(local::Solve),
    /// What a solve would cost, as JSON, without running the protocol
    Cost(local::Solve),
    /// Shortest routes and their lengths, with all three parties on this machine
    Route(local::Route),
    /// Distances from many sources to many targets, with all three parties on this machine
    Matrix(local::Matrix),
    /// A minimum spanning forest, with all three parties on this machine
    Forest(local::Forest),
    #[command(flatten)]
    Deploy(deploy::DeployCommand),
    /// Print a script that completes this command's flags in a shell
    Completions {
        /// The shell
        shell: Shell,
    },
}

fn main() -> ExitCode {
    allocator::limit_arenas();
    let outcome = match Arguments::parse().command {
        Command::Solve(solve) => solve.run(),
        Command::Cost(solve) => solve.cost(),
        Command::Route(route) => route.run(),
        Command::Matrix(matrix) => matrix.run(),
        Command::Forest(forest) => forest.run(),
        Command::Deploy(command) => command.run(),
        Command::Completions { shell } => completions(shell),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics if it cannot write, as when a reader has had enough.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "hushpath", &mut script);
    output::write_to(None, |out, _| out.write_all(&script))
}
