//! `hushpath query`.

use clap::Args;
use hushpath_formats::Cell;
use hushpath_semiring::Problem;
use hushpath_service::{Client, Question, Report};

use super::Member;
use crate::failure::Failure;
use crate::input::vertex;
use crate::local::problem_parser;
use crate::output::{Output, Statistics};
use crate::progress::{say, spin};

#[derive(Args)]
pub struct Query {
    /// A vertex to start from; repeat for several
    #[arg(
        long,
        value_name = "ID",
        allow_negative_numbers = true,
        required_unless_present = "matrix"
    )]
    source: Vec<String>,
    /// A vertex to report; repeat for several [default: all]
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    target: Vec<String>,
    /// The servers learn only how many sources there are
    #[arg(long, requires = "source")]
    hide_source: bool,
    /// The servers learn only how many targets there are
    #[arg(long, requires = "target")]
    hide_target: bool,
    /// What a vertex's value is
    #[arg(long, default_value_t, value_parser = problem_parser())]
    semiring: Problem,
    /// Name the source in each row, and start from all vertices unless some are given
    #[arg(long)]
    matrix: bool,
    /// Ask for one shortest route from one source to one target
    #[arg(long, requires = "target", conflicts_with_all = ["matrix", "semiring"])]
    route: bool,
    /// First wait until every acknowledged submission is in effect
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    member: Member,
    #[command(flatten)]
    output: Output,
}

impl Query {
    pub fn run(&self) -> Result<(), Failure> {
        if self.route && (self.source.len(), self.target.len()) != (1, 1) {
            return Err(Failure::Usage("a route has one --source and one --target"));
        }
        let Member { config, plan, key } = &self.member;
        [config, plan, key].into_iter().try_for_each(|file| self.output.check(file))?;
        let client = self.member.client()?;
        let (ids, file) = (client.plan().ids(), plan.display().to_string());
        let find = |flag, given: &[String]| -> Result<Option<Vec<u32>>, Failure> {
            let vertices = given.iter().map(|id| vertex(ids, &file, flag, id));
            (!given.is_empty()).then(|| vertices.collect()).transpose()
        };
        let targets = find("--target", &self.target)?;
        let question =
            Question::new().hide_sources(self.hide_source).hide_targets(self.hide_target);
        let question =
            find("--source", &self.source)?.into_iter().fold(question, Question::sources);
        let question = targets.iter().cloned().fold(question, Question::targets).fresh(self.fresh);

        let report = if self.route {
            let (route, report) = spin("asking", || client.route(&question))?;
            self.output.route(ids, route.as_ref(), client.plan().answer_decimals())?;
            report
        } else {
            self.table(&client, &question, targets.as_deref())?
        };
        if report.revision < report.newest_revision {
            let (used, newest) = (report.revision, report.newest_revision);
            say(
                "warning",
                format_args!(
                    "this is from revision {used} of the weights, as {newest} is not in effect yet; --fresh waits for it"
                ),
            );
        }
        self.output.statistics(&Statistics::measured(report.stats, report.plan_seconds))
    }

    fn table(
        &self,
        client: &Client,
        question: &Question,
        targets: Option<&[u32]>,
    ) -> Result<Report, Failure> {
        let (ids, decimals) = (client.plan().ids(), client.plan().answer_decimals());
        let names_sources = self.matrix || self.source.len() > 1;
        let header = if names_sources {
            &["source", "target", "distance"][..]
        } else {
            &["vertex", "distance"]
        };
        self.output.table(header, |rows| {
            client.table(self.semiring, question, |row| {
                row.answers.iter().enumerate().try_for_each(|(position, &answer)| {
                    let target = targets.map_or(position as u32, |targets| targets[position]);
                    let cells = [
                        Cell::Id(ids.id(row.source)),
                        Cell::Id(ids.id(target)),
                        rows.cell(answer, decimals),
                    ];
                    rows.row(&cells[cells.len() - header.len()..])
                })
            })
        })
    }
}
