//! The commands that run all three parties on this machine.

mod engine;
mod method;

use clap::Args;
use hushpath_apc::{self as apc, Router};
use hushpath_formats::Cell;

use crate::failure::Failure;
use crate::input::{GraphFile, Input};
use crate::output::Output;
use crate::progress::spin;
pub use engine::large_count;
use engine::{Engine, Protocol};
pub use method::problem_parser;
use method::{Method, Question};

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
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    source: String,
    /// A vertex to report; repeat for several [default: all]
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    target: Vec<String>,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
pub struct Matrix {
    /// A vertex to start from; repeat for several [default: all]
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    source: Vec<String>,
    /// A vertex to report; repeat for several [default: all]
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    target: Vec<String>,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
pub struct Route {
    /// The vertex to start from
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    source: String,
    /// The vertex to reach
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    target: String,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
pub struct Forest {
    #[command(flatten)]
    common: Common,
}

impl Common {
    fn read(&self) -> Result<Input, Failure> {
        self.output.check(&self.graph.path)?;
        self.graph.read()
    }
}

impl Solve {
    pub fn run(&self) -> Result<(), Failure> {
        let (input, question) = self.question()?;
        let (mut answers, output) = (Vec::new(), &self.common.output);
        let statistics = self.method.answer(
            &input,
            &question,
            &Engine::running(&self.common.protocol),
            &mut |batch| {
                answers.extend(batch);
                Ok(())
            },
        )?;
        output.table(&["vertex", "distance"], |rows| {
            question.targets.iter().zip(answers).try_for_each(|(&target, answer)| {
                let value = rows.cell(answer, input.format.decimals());
                rows.row(&[Cell::Id(input.graph.ids().id(target)), value])
            })
        })?;
        output.statistics(&statistics)
    }

    pub fn cost(&self) -> Result<(), Failure> {
        self.common.output.check_json()?;
        let (input, question) = self.question()?;
        let engine = Engine::counting(&self.common.protocol);
        self.common.output.statistics_as_result(&self.method.answer(
            &input,
            &question,
            &engine,
            &mut |_| Ok(()),
        )?)
    }

    fn question(&self) -> Result<(Input, Question), Failure> {
        self.method.check()?;
        let input = self.common.read()?;
        let question = Question::new(&input, std::slice::from_ref(&self.source), &self.target)?;
        Ok((input, question))
    }
}

impl Matrix {
    pub fn run(&self) -> Result<(), Failure> {
        self.method.check()?;
        let (input, output) = (self.common.read()?, &self.common.output);
        let question @ Question { sources, targets } =
            &Question::new(&input, &self.source, &self.target)?;
        let id = |&vertex: &u32| Cell::Id(input.graph.ids().id(vertex));
        let mut pairs =
            sources.iter().flat_map(|source| targets.iter().map(move |target| (source, target)));
        let statistics = output.table(&["source", "target", "distance"], |rows| {
            self.method.answer(
                &input,
                question,
                &Engine::running(&self.common.protocol),
                &mut |batch| {
                    batch.into_iter().zip(&mut pairs).try_for_each(|(answer, (source, target))| {
                        let value = rows.cell(answer, input.format.decimals());
                        rows.row(&[id(source), id(target), value])
                    })
                },
            )
        })?;
        output.statistics(&statistics)
    }
}

impl Route {
    pub fn run(&self) -> Result<(), Failure> {
        let (input, output) = (self.common.read()?, &self.common.output);
        let ends =
            [input.vertex("--source", &self.source)?, input.vertex("--target", &self.target)?];
        let engine = Engine::running(&self.common.protocol);
        let router = spin("planning", || {
            Router::new(input.topology()?, input.format, engine.plan_options())
        });
        let router = router.map_err(|error| input.explain(error))?;
        let mut inputs = router.encode(input.weights()).map_err(|error| input.explain(error))?;
        inputs.extend(ends.map(u64::from));

        let (words, statistics) = engine.collect(router.bits(), &router.job(), &inputs)?;
        let route = apc::Route::decode(router.plan().topology(), ends, &words)?;
        output.route(input.graph.ids(), route.as_ref(), input.format.decimals())?;
        output.statistics(&statistics)
    }
}

impl Forest {
    pub fn run(&self) -> Result<(), Failure> {
        let (input, output) = (self.common.read()?, &self.common.output);
        let engine = Engine::running(&self.common.protocol);
        let forest = spin("planning", || {
            apc::Forest::new(input.topology_without_zones()?, input.format, engine.plan_options())
        });
        let forest = forest.map_err(|error| input.explain(error))?;
        let inputs = forest.encode(input.weights()).map_err(|error| input.explain(error))?;

        let (words, statistics) = engine.collect(forest.bits(), &forest.job(), &inputs)?;
        output.table(&["source", "target"], |rows| {
            let edges =
                forest.decode(&words)?.into_iter().map(|edge| input.graph.arcs()[edge as usize]);
            edges
                .map(|(u, v)| [u, v].map(|end| Cell::Id(input.graph.ids().id(end))))
                .try_for_each(|ends| rows.row(&ends))
        })?;
        output.statistics(&statistics)
    }
}
