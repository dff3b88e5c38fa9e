//! `hushpath query`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, Args};
use hushpath_formats::Decimal;
use hushpath_semiring::Problem;
use hushpath_service::{Client, Journey, Question, Report};
use serde::Serialize;

use super::member::Member;
use super::outcome::{OutcomeFile, Revisions};
use super::seconds;
use crate::ends::{Ends, Shape};
use crate::failure::Failure;
use crate::local::problem_parser;
use crate::output::{Output, Statistics, Way, announce_table};
use crate::places::Places;
use crate::progress::{spin, warning};

#[derive(Args)]
#[command(group = ArgGroup::new("sources").args(["source", "pairs"]))]
#[command(group = ArgGroup::new("targets").args(["target", "pairs"]))]
pub struct Query {
    /// A vertex to start from; repeat for several
    #[arg(
        long,
        value_name = "ID|LON,LAT",
        allow_hyphen_values = true,
        required_unless_present_any = ["matrix", "pairs"]
    )]
    source: Vec<String>,
    /// A vertex to report; repeat for several [default: all]
    #[arg(long, value_name = "ID|LON,LAT", allow_hyphen_values = true)]
    target: Vec<String>,
    /// Only the pairs in this file, which has a source and a target in each row
    #[arg(long, value_name = "FILE")]
    pairs: Option<PathBuf>,
    /// Only the nearest of the sources for each target
    #[arg(long, requires = "source", conflicts_with_all = ["route", "semiring", "pairs"])]
    nearest: bool,
    /// The servers learn only how many sources there are
    #[arg(long, requires = "sources")]
    hide_source: bool,
    /// The servers learn only how many targets there are
    #[arg(long, requires = "targets")]
    hide_target: bool,
    /// What a vertex's value is
    #[arg(long, default_value_t, value_parser = problem_parser())]
    semiring: Problem,
    /// Name the source in each row, and start from all vertices unless some are given
    #[arg(long)]
    matrix: bool,
    /// Ask for one shortest route from one source to one target, or for each pair
    #[arg(long, requires = "targets", conflicts_with_all = ["matrix", "semiring"])]
    route: bool,
    /// Have the servers answer inf, or no route, for all that is further than this
    #[arg(long, value_name = "W", conflicts_with = "semiring")]
    within: Option<Decimal>,
    /// First wait until every acknowledged submission is in effect
    #[arg(long)]
    fresh: bool,
    /// Give up, and have the servers drop the work, if the answer takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse)]
    deadline: Option<Duration>,
    #[command(flatten)]
    member: Member,
    #[command(flatten)]
    outcome: OutcomeFile,
    #[command(flatten)]
    output: Output,
}

#[derive(Serialize)]
struct QueryStatistics {
    #[serde(flatten)]
    computation: Statistics,
    revision: u64,
    newest_revision: u64,
    batched: bool,
}

impl Query {
    pub fn run(&self) -> Result<(), Failure> {
        if let Some(file) = &self.outcome.outcome
            && let Err(overwrite @ Failure::Overwrite { .. }) = self.output.check(file)
        {
            return Err(overwrite);
        }
        self.outcome.record(self.inputs(), |revisions| self.ask(revisions))
    }

    /// The files that no result may overwrite.
    fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.member.files().into_iter().chain(self.pairs.as_deref())
    }

    fn ask(&self, revisions: &mut Revisions) -> Result<(), Failure> {
        if self.route && self.pairs.is_none() && (self.source.len(), self.target.len()) != (1, 1) {
            return Err(Failure::Usage("a route has one --source and one --target"));
        }
        for file in self.inputs() {
            self.output.check(file)?;
        }
        let client = self.member.client()?;
        let file = self.member.plan.display().to_string();
        let places = Places::of_plan(client.plan(), &file);
        let is_from_one = self.source.len() == 1 && !self.matrix && !self.nearest;
        let is_reach = is_from_one && self.semiring == Problem::Shortest;
        self.output.check_form(places, self.route || is_reach)?;

        let decimals = client.plan().answer_decimals();
        let sides = self.ends(places)?;
        let question = self.question(&sides, decimals);
        let [sources, targets] = &sides;
        let or_all =
            |ends: &Option<Ends>| ends.clone().unwrap_or_else(|| Ends::first(places.count()));
        let report = if self.route {
            let (ways, report) = spin("asking", || ways(&client, &question))?;
            let sides = [&or_all(sources), &or_all(targets)];
            self.output.routes(places, sides, ways, self.pairs.is_some(), decimals, None)?;
            report
        } else if self.pairs.is_some() {
            let (answers, report) = spin("asking", || client.pairs(self.semiring, &question))?;
            self.output.pairs(places, &sides.each_ref().map(or_all), answers, decimals)?;
            report
        } else if self.nearest {
            let (found, report) = spin("asking", || client.nearest_positions(&question))?;
            self.output.nearest(places, [&or_all(sources), &or_all(targets)], found, decimals)?;
            report
        } else if is_from_one {
            client.table(self.semiring, &question, |row| {
                self.output.reach(places, targets.as_ref(), row.answers, decimals)
            })?
        } else {
            let count =
                |given: &[String]| if given.is_empty() { places.count() } else { given.len() };
            announce_table(count(&self.source), count(&self.target));
            self.table(&client, places, &question, &sides)?
        };
        if report.used_junctions {
            warning!(
                "the servers do not take these places partway along roads, so the nearer junction \
                 stands in for each"
            );
        }
        let Report { revision, newest_revision, batched, .. } = report;
        *revisions = Revisions { revision: Some(revision), newest_revision: Some(newest_revision) };
        if let Some(staleness) = staleness(&report) {
            warning!("this is from revision {revision} of the weights{staleness}");
        }
        let computation = Statistics::measured(report.stats, report.plan_seconds);
        self.output.statistics(&QueryStatistics { computation, revision, newest_revision, batched })
    }

    /// `None` stands for all vertices.
    fn ends(&self, places: Places) -> Result<[Option<Ends>; 2], Failure> {
        let shape = |joint| if self.hide_source == self.hide_target { joint } else { Shape::Apart };
        let mut sides = match &self.pairs {
            Some(list) => crate::pairs::read(list, places, shape(Shape::Pairs))?.map(Some),
            None => {
                let sources = places.all_of("--source", &self.source)?;
                let targets = places.all_of("--target", &self.target)?;
                Ends::locate(places, [sources, targets], shape(Shape::Table))?
            }
        };
        for (ends, is_hidden) in sides.iter_mut().zip([self.hide_source, self.hide_target]) {
            match ends {
                Some(ends) if self.semiring != Problem::Shortest => {
                    ends.keep_to_junctions("this semiring")
                }
                Some(ends) if !is_hidden => ends.simplify(),
                // The servers see whether places are sent, so that must not follow from which id it is.
                Some(ends) if !ends.has_coordinates => ends.keep_to_junctions("a hidden id"),
                _ => {}
            }
        }
        Ok(sides)
    }

    fn question(&self, [sources, targets]: &[Option<Ends>; 2], decimals: u32) -> Question {
        let mut question = Question::new()
            .hide_sources(self.hide_source)
            .hide_targets(self.hide_target)
            .fresh(self.fresh);
        question = match sources.clone() {
            Some(Ends { places: Some(places), .. }) => question.source_places(places),
            Some(Ends { vertices, .. }) => question.sources(vertices),
            None => question,
        };
        question = match targets.clone() {
            Some(Ends { places: Some(places), .. }) => question.target_places(places),
            Some(Ends { vertices, .. }) => question.targets(vertices),
            None => question,
        };
        if let Some(limit) = self.within {
            question = question.within(limit.units_within(decimals));
        }
        if let Some(time) = self.deadline {
            question = question.deadline(time);
        }
        question
    }

    fn table(
        &self,
        client: &Client,
        places: Places,
        question: &Question,
        [sources, targets]: &[Option<Ends>; 2],
    ) -> Result<Report, Failure> {
        let decimals = client.plan().answer_decimals();
        let vertex = |ends: &Option<Ends>, position: usize| {
            ends.as_ref().map_or(position as u32, |ends| ends.vertices[position])
        };
        self.output.table(&["source", "target", "distance"], |rows| {
            client.table(self.semiring, question, |row| {
                let source = vertex(sources, row.position);
                for (position, &answer) in row.answers.iter().enumerate() {
                    let target = vertex(targets, position);
                    if places.is_listed(source) && places.is_listed(target) {
                        let value = rows.cell(answer, decimals);
                        rows.row(&[places.cell(source), places.cell(target), value])?;
                    }
                }
                Ok(())
            })
        })
    }
}

fn ways<'a>(
    client: &'a Client,
    question: &Question,
) -> Result<(Vec<Option<Way<'a>>>, Report), Failure> {
    if client.plan().roads().is_none() {
        let (routes, report) = client.routes(question)?;
        return Ok((routes.into_iter().map(|route| route.map(Way::Route)).collect(), report));
    }
    let (journeys, report) = client.drives(question)?;
    let way = |journey: Journey<'a>| Way::Drive(journey.weight, journey.drive);
    Ok((journeys.into_iter().map(|journey| journey.map(way)).collect(), report))
}

/// Why an answer is not from the newest weights, and what helps.
fn staleness(report: &Report) -> Option<String> {
    let newest = report.newest_revision;
    if let arcs @ 1.. = report.uncovered_arcs {
        Some(format!(
            "; newer ones cannot take effect while {arcs} arc(s) have no owner, so --fresh is \
             refused until their owners submit"
        ))
    } else if report.blocked {
        Some("; newer ones cannot take effect, and hushpath status says why".to_owned())
    } else if report.revision < newest {
        Some(format!(", as {newest} is not in effect yet; --fresh waits for it"))
    } else {
        None
    }
}
