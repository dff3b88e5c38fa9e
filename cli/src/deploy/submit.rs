//! `hushpath submit`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use hushpath_formats::{Cause, Graph, ReadError, Warning};
use hushpath_semiring::Unfit;
use hushpath_service::{Error, Plan, Receipt, Submission, WeightsFault};

use super::member::Member;
use super::outcome::{OutcomeFile, Revisions};
use super::{seconds, speeds};
use crate::advice::in_flags;
use crate::failure::Failure;
use crate::flags::with;
use crate::input::{self, Layout};
use crate::progress::{note, spin};

#[derive(Args)]
pub struct Submit {
    /// The file with your weights, for any of the plan's arcs, or - for standard input
    #[arg(value_name = "GRAPH")]
    path: PathBuf,
    /// The file is OSRM's from_node,to_node,km/h, where 0 closes the road
    #[arg(long)]
    speeds: bool,
    /// Change the file's arcs, and keep your earlier weights on all others
    #[arg(long)]
    update: bool,
    /// Let all your weights stop counting after this long [default: never, or for an update, when you asked before]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse)]
    expires: Option<Duration>,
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
        let submission = self.read(client.plan())?.update(self.update);
        let submission = with(submission, self.expires, Submission::expires_after);
        let receipt = spin("submitting", || client.hand_in(&submission))?;
        let revision = receipt.revision();
        *revisions = Revisions { revision: Some(revision), newest_revision: Some(revision) };
        note!("both holders have stored the weights, as revision {revision}");
        self.report_effects(client.plan(), &submission, &receipt);
        if self.wait {
            spin("factorising", || receipt.wait())?;
        } else if let uncovered @ 1.. = receipt.uncovered_arcs() {
            note!("they take effect once other owners cover the remaining {uncovered} arc(s)");
        }
        Ok(())
    }

    fn report_effects(&self, plan: &Plan, submission: &Submission, receipt: &Receipt) {
        if let Some(lifetime) = receipt.lifetime() {
            note!("they expire in {:.0} s", lifetime.as_secs_f64());
        }
        if self.update && !receipt.has_replaced() {
            let lasting = if receipt.lifetime().is_none() { ", and they never expire" } else { "" };
            input::warn(
                &self.path,
                format_args!(
                    "no earlier weights of yours count, so you now have only this file's{lasting}; if \
                     the others have expired, submit them again"
                ),
            );
        }
        // Under secret coverage nobody knows which arcs the earlier submission had.
        let may_drop = plan.summary().secret_coverage && receipt.has_replaced() && !self.update;
        let loss = match (receipt.dropped_arcs(), submission.omitted_arcs()) {
            (dropped @ 1.., _) => format!("your earlier weights on {dropped} other arc(s) are"),
            (_, omitted @ 1..) if may_drop => {
                format!(
                    "any earlier weights of yours on the {omitted} arc(s) that it leaves out are"
                )
            }
            _ => return,
        };
        input::warn(&self.path, format_args!("{loss} dropped; --update would have kept them"));
    }

    fn read(&self, plan: &Plan) -> Result<Submission, Failure> {
        if self.speeds {
            return speeds::read(&self.path, &self.layout.options(), plan);
        }
        let graph = match input::read_quietly(&self.path, &plan.read_options(self.layout.options()))
        {
            // To stay silent would show that the owner has seen nothing.
            Err(error)
                if matches!(error.cause(), Cause::Empty) && plan.summary().secret_coverage =>
            {
                input::warn(&self.path, "it has no arcs, so it gives no weight");
                return Ok(Submission::empty(plan));
            }
            read => read.map_err(|error| self.explain_unread(error, plan))?,
        };
        for warning in graph.warnings() {
            match warning {
                // The reader's advice on the number format names flags that only `plan` has.
                Warning::Rounded { count, to_zero, decimals, worst_error, line, .. } => {
                    input::warn(
                        &self.path,
                        format_args!(
                            "{count} weight(s) were rounded to the plan's {decimals} decimals, \
                         {to_zero} of them to zero; the worst error is {worst_error}, on line {line}"
                        ),
                    )
                }
                other => input::warn(&self.path, in_flags(other)),
            }
        }
        Submission::new(plan, &graph).map_err(|error| self.explain_unfit(error, &graph))
    }

    fn explain_unread(&self, error: ReadError, plan: &Plan) -> Failure {
        match error.cause() {
            Cause::WeightOverBound { weight, .. } | Cause::WeightTooLarge { weight, .. } => {
                let place = self.place(error.line());
                let bound = plan.summary().max_weight;
                Failure::OverBound { place, weight: weight.to_string(), bound }
            }
            _ => error.into(),
        }
    }

    fn explain_unfit(&self, error: Error, graph: &Graph) -> Failure {
        let Error::Weights { arc, cause, .. } = error else { return error.into() };
        let place = self.place(arc.and_then(|arc| graph.line_of(arc)));
        match cause {
            WeightsFault::Weight { from, to, cause: Unfit::Closed, .. } => {
                Failure::ClosedRoad { place, from, to }
            }
            cause => Failure::Submission { place, cause },
        }
    }

    fn place(&self, line: Option<u64>) -> String {
        input::place(&input::name(&self.path), line)
    }
}
