//! `hushpath submit`.

use std::path::{Path, PathBuf};

use clap::Args;
use hushpath_formats::{Cause, Graph, ReadError, Warning};
use hushpath_semiring::Unfit;
use hushpath_service::{Error, Plan, WeightsFault};

use super::failure::DeployFailure;
use super::member::Member;
use super::outcome::{OutcomeFile, Revisions};
use crate::failure::Failure;
use crate::input::{self, Layout};
use crate::progress::{say, spin};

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
    outcome: OutcomeFile,
    #[command(flatten)]
    layout: Layout,
}

impl Submit {
    pub fn run(&self) -> Result<(), Failure> {
        let inputs = self.member.files().into_iter().chain([&*self.path]);
        self.outcome.record(inputs, |revisions| self.submit(revisions))
    }

    fn submit(&self, revisions: &mut Revisions) -> Result<(), Failure> {
        let client = self.member.client()?;
        if self.layout.undirected && !client.plan().is_undirected() {
            return Err(Failure::Usage("the plan is directed; leave out --undirected"));
        }
        let graph = self.read(client.plan())?;
        let receipt = spin("submitting", || client.submit(&graph))
            .map_err(|error| self.explain_unfit(error, &graph))?;
        let revision = receipt.revision();
        *revisions = Revisions { revision: Some(revision), newest_revision: Some(revision) };
        say("note", format_args!("both holders have stored the weights, as revision {revision}"));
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

    /// The reader's advice on the number format names flags that only `plan` has.
    fn read(&self, plan: &Plan) -> Result<Graph, Failure> {
        let options = plan.read_options(self.layout.options());
        let name = input::name(&self.path);
        let read = || match self.path == Path::new("-") {
            true => options.read(&name, std::io::stdin().lock()),
            false => options.read_path(&self.path),
        };
        let graph = spin("reading", read).map_err(|error| self.explain_unread(error, plan))?;
        for warning in graph.warnings() {
            match warning {
                Warning::Rounded { count, to_zero, decimals, worst_error, line, .. } => say(
                    "warning",
                    format_args!(
                        "{name}: {count} weight(s) were rounded to the plan's {decimals} decimals, \
                         {to_zero} of them to zero; the worst error is {worst_error}, on line {line}"
                    ),
                ),
                other => say("warning", format_args!("{name}: {other}")),
            }
        }
        Ok(graph)
    }

    fn explain_unread(&self, error: ReadError, plan: &Plan) -> Failure {
        match error.cause() {
            Cause::WeightOverBound { weight, .. } | Cause::WeightTooLarge { weight, .. } => {
                let place = self.place(error.line());
                let bound = plan.summary().max_weight;
                DeployFailure::OverBound { place, weight: weight.to_string(), bound }.into()
            }
            _ => error.into(),
        }
    }

    fn explain_unfit(&self, error: Error, graph: &Graph) -> Failure {
        let Error::Weights { arc, cause, .. } = error else { return error.into() };
        let place = self.place(arc.and_then(|arc| graph.line_of(arc)));
        match cause {
            WeightsFault::Weight { from, to, cause: Unfit::Closed, .. } => {
                DeployFailure::ClosedRoad { place, from, to }.into()
            }
            cause => DeployFailure::Submission { place, cause }.into(),
        }
    }

    fn place(&self, line: Option<u64>) -> String {
        input::place(&input::name(&self.path), line)
    }
}
