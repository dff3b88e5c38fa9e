//! The commands that run all three parties on this machine.

mod footprint;
mod matrix;
mod method;
mod route;
mod runner;
mod trips;

use std::path::Path;

use clap::Args;
use hushpath_apc as apc;
use hushpath_apc::engine::Goal;
use hushpath_formats::{ReadOptions, RoadMap};

use crate::ends::{Ends, Shape};
use crate::failure::Failure;
use crate::flags::with;
use crate::input::{GraphFile, Input};
use crate::output::{Output, arc_cell};
use crate::progress::spin;
use footprint::Work;
pub use matrix::Matrix;
use method::Method;
pub use method::problem_parser;
pub use route::Route;
use runner::{Protocol, Runner};
pub use runner::{large_count, security_parser};
use trips::Trips;

/// The flags that all of these commands have.
#[derive(Args)]
struct Common {
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    protocol: Protocol,
    #[command(flatten)]
    output: Output,
}

#[derive(Args)]
pub struct Solve {
    /// The vertex to start from
    #[arg(long, value_name = "ID|LON,LAT", allow_hyphen_values = true)]
    source: String,
    /// A vertex to report; repeat for several [default: all]
    #[arg(long, value_name = "ID|LON,LAT", allow_hyphen_values = true)]
    target: Vec<String>,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
pub struct Forest {
    #[command(flatten)]
    arc_ids: ArcIds,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
struct ArcIds {
    /// Print each arc's value in this column or attribute, such as its id; `line` is its line
    #[arg(long, value_name = "COLUMN")]
    arc_ids: Option<String>,
}

impl Common {
    fn read(&self, adjust: impl FnOnce(ReadOptions) -> ReadOptions) -> Result<Input, Failure> {
        for file in self.graph.speeds.iter().chain([&self.graph.path]) {
            self.output.check(file)?;
        }
        self.graph.read(adjust)
    }

    fn read_for(&self, method: &Method) -> Result<Input, Failure> {
        method.check()?;
        self.read(|options| options.allow_speeds(method.allows_speeds()))
    }

    fn read_pairs(&self, input: &Input, file: &Path) -> Result<[Ends; 2], Failure> {
        self.output.check(file)?;
        crate::pairs::read(file, input.places(), Shape::Pairs)
    }

    fn read_with(&self, ids: &ArcIds) -> Result<Input, Failure> {
        self.read(|options| with(options, ids.arc_ids.as_deref(), ReadOptions::arc_ids))
    }
}

impl Solve {
    pub fn run(&self) -> Result<(), Failure> {
        let input = self.common.read_for(&self.method)?;
        let output = &self.common.output;
        output.check_form(input.places(), self.method.is_shortest())?;
        let work = Work::Table {
            sources: 1,
            targets: input.count(&self.target),
            scale: self.method.memory_scale(),
        };
        let runner = Runner::new(&self.common.protocol, &input, work)?;
        let trips = self.trips(&input)?;
        let mut answers = Vec::new();
        let statistics = self.method.answer(&runner, &trips, &mut |batch| {
            answers.extend(batch);
            Ok(())
        })?;
        let targets = (!self.target.is_empty()).then_some(&trips.targets);
        output.reach(input.places(), targets, &answers, input.format.decimals())?;
        output.statistics(&statistics)
    }

    pub fn cost(&self) -> Result<(), Failure> {
        self.common.output.check_json()?;
        let input = self.common.read_for(&self.method)?;
        let work =
            Work::Count { targets: input.count(&self.target), scale: self.method.memory_scale() };
        let runner = Runner::new(&self.common.protocol, &input, work)?;
        let trips = self.trips(&input)?;
        let statistics = self.method.answer(&runner, &trips, &mut |_| Ok(()))?;
        self.common.output.statistics_as_result(&statistics)
    }

    fn trips<'a>(&self, input: &'a Input) -> Result<Trips<'a>, Failure> {
        // An area is drawn through the interpolated junctions too.
        let all = input.graph.roads().map_or(input.graph.vertex_count(), RoadMap::junction_count);
        let flags = [std::slice::from_ref(&self.source), &self.target];
        let trips = Trips::of_flags(input, Goal::Table, flags, all)?;
        Ok(self.method.suit(trips, input.format.decimals()))
    }
}

impl Forest {
    pub fn run(&self) -> Result<(), Failure> {
        let input = self.common.read_with(&self.arc_ids)?;
        let output = &self.common.output;
        output.check_form(input.places(), false)?;
        let runner = Runner::new(&self.common.protocol, &input, Work::Forest)?;
        let forest = spin("planning", || {
            apc::Forest::new(input.topology_without_zones()?, input.format, runner.plan_options())
        });
        let forest = forest.map_err(|error| runner.explain(error))?;
        let inputs = forest.encode(input.weights()).map_err(|error| input.explain(error))?;

        let mut edges = Vec::new();
        let statistics = runner.stream(forest.bits(), &forest.job(), None, &inputs, |words| {
            edges = forest.decode(&words)?;
            Ok(())
        })?;
        let width = 2 + usize::from(self.arc_ids.arc_ids.is_some());
        output.table(&["source", "target", "arc"][..width], |rows| {
            let id = |vertex| input.places().cell(vertex);
            for edge in edges {
                let (tail, head) = input.graph.arcs()[edge as usize];
                rows.row(&[id(tail), id(head), arc_cell(&input.graph, edge)][..width])?;
            }
            Ok(())
        })?;
        output.statistics(&statistics)
    }
}
