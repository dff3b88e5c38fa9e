//! `hushpath submit`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use hushpath_formats::{Cause, Graph, ReadError, RoadMap, Warning};
use hushpath_semiring::Unfit;
use hushpath_service::{Client, Error, Plan, Receipt, Submission, WeightsFault};
use serde::Serialize;

use super::member::Member;
use super::outcome::{OutcomeFile, Revisions};
use super::{arcs, seconds, speeds};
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
    /// The file has speeds between nodes, such as OSRM's from_node,to_node,km/h, where 0 closes the road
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
    /// Print each arc with the weight that it would get, and each row that matches no road. Send nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    member: Member,
    #[command(flatten)]
    outcome: OutcomeFile,
    #[command(flatten)]
    layout: Layout,
}

/// What `--outcome` tells of the file.
#[derive(Default, Serialize)]
struct LeftOut {
    /// The rows that name no road or no arc of the plan.
    unmatched_rows: Option<usize>,
}

impl Submit {
    pub fn run(&self) -> Result<(), Failure> {
        let inputs = self.member.files().into_iter().chain([&*self.path]);
        self.outcome.record_details(inputs, |revisions, left_out| self.submit(revisions, left_out))
    }

    fn submit(&self, revisions: &mut Revisions, left_out: &mut LeftOut) -> Result<(), Failure> {
        let client = self.member.client()?;
        if self.layout.undirected && !client.plan().is_undirected() {
            return Err(Failure::Usage("the plan is directed; leave out --undirected"));
        }
        let mut submission = match self.speeds {
            true => self.read_speeds(client.plan(), left_out)?,
            false => self.read_weights(client.plan(), left_out)?,
        };
        if self.speeds || self.dry_run {
            self.keep_own_arcs(&client, &mut submission)?;
        }
        if self.dry_run {
            arcs::print(client.plan(), &submission.list_arcs(client.plan()), true, None)?;
            note!("this was a dry run, and nothing was sent");
            return Ok(());
        }
        let submission =
            with(submission.update(self.update), self.expires, Submission::expires_after);
        let receipt = spin("submitting", || client.hand_in(&submission))?;
        let revision = receipt.revision();
        *revisions = Revisions { revision: Some(revision), newest_revision: Some(revision) };
        note!("the holders have stored the weights, as revision {revision}");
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

    /// Vehicles stray from an owner's district, so speeds outside it are only left out.
    fn keep_own_arcs(&self, client: &Client, submission: &mut Submission) -> Result<(), Failure> {
        let arcs = client.keep_own_arcs(submission)?;
        let summary = client.plan().summary();
        let is_emptied = submission.omitted_arcs() == summary.arcs && !summary.secret_coverage;
        match arcs {
            0 => {}
            _ if self.speeds && !is_emptied => input::warn(
                &self.path,
                format_args!(
                    "{arcs} arc(s) are not among those that you may cover, and are left out"
                ),
            ),
            _ => return Err(Failure::OutsideOwnArcs { file: input::name(&self.path), arcs }),
        }
        Ok(())
    }

    fn read_speeds(&self, plan: &Plan, left_out: &mut LeftOut) -> Result<Submission, Failure> {
        let file = input::name(&self.path);
        let rows = crate::speeds::read(&self.path, &self.layout.options())?;
        let made = Submission::from_speeds(plan, &rows);
        let (submission, found) = made.map_err(|error| speeds::explain(&file, error))?;
        left_out.unmatched_rows = Some(found.unmatched_lines.len());
        if self.dry_run {
            speeds::list_unmatched(&file, &rows, &found);
        }
        speeds::report(&file, &rows, &found, plan)?;
        Ok(submission)
    }

    fn read_graph(&self, plan: &Plan) -> Result<Result<Graph, ReadError>, Failure> {
        let options = plan.read_options(self.layout.options());
        if !plan.roads().is_some_and(RoadMap::weighs_seconds) {
            return Ok(input::read_quietly(&self.path, &options));
        }
        let bytes = input::bytes(&self.path)?;
        if options.may_hold_speeds(&bytes[..]) {
            input::warn(
                &self.path,
                "it looks like a file of speeds, and is read as seconds; pass --speeds if it is \
                 one, or else name the column of seconds with --weight",
            );
        }
        Ok(spin("reading", || options.read(&input::name(&self.path), &bytes[..])))
    }

    fn read_weights(&self, plan: &Plan, left_out: &mut LeftOut) -> Result<Submission, Failure> {
        let graph = match self.read_graph(plan)? {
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
        let made = Submission::of_known_arcs(plan, &graph);
        let (submission, unknown) = made.map_err(|error| self.explain_unfit(error, &graph))?;
        left_out.unmatched_rows = Some(unknown.len());
        if !unknown.is_empty() {
            input::warn(&self.path, &unknown);
        }
        Ok(submission)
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
