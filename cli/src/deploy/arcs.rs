//! `hushpath arcs`, and the table of arcs that a dry run prints too.

use std::path::{Path, PathBuf};

use clap::Args;
use hushpath_formats::{Cell, Fixed, TableFormat, TableWriter};
use hushpath_semiring::Weight;
use hushpath_service::{ListedArc, Plan};

use crate::failure::Failure;
use crate::input;
use crate::output::{claim, write_to};

#[derive(Args)]
pub struct ListArcs {
    /// The plan file
    plan: PathBuf,
    /// Only those that this file allows as an owner's `arcs`: a list, an area, an extract or speeds
    #[arg(long, value_name = "FILE")]
    only: Option<PathBuf>,
    /// Write to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl ListArcs {
    pub fn run(&self) -> Result<(), Failure> {
        if let Some(output) = &self.output {
            let inputs = self.only.iter().chain([&self.plan]);
            claim("--output", output, &mut inputs.flat_map(|path| path.canonicalize()).collect())?;
        }
        let plan = Plan::read(&self.plan)?;
        let arcs = match &self.only {
            None => plan.list_arcs(),
            Some(list) => {
                let (arcs, unknown) = plan.list_arcs_in(list)?;
                if !unknown.is_empty() {
                    input::warn(list, unknown);
                }
                arcs
            }
        };
        print(&plan, &arcs, plan.summary().defaults, self.output.as_deref())
    }
}

pub fn print(
    plan: &Plan,
    arcs: &[ListedArc],
    has_weights: bool,
    output: Option<&Path>,
) -> Result<(), Failure> {
    let decimals = plan.summary().decimals;
    let mut header = vec!["from", "to"];
    header.extend(has_weights.then_some("weight"));
    header.extend(plan.roads().iter().flat_map(|_| ["way_id", "name"]));
    write_to(output, |out, _| {
        let mut table = TableWriter::new(out, TableFormat::Csv, &header)?;
        for listed in arcs {
            let road = plan.roads().map(|roads| roads.road(listed.arc));
            let way = road.map(|road| road.way_id().to_string()).unwrap_or_default();
            let mut cells = listed.ends.map(|end| Cell::Id(plan.ids().id(end))).to_vec();
            cells.extend(has_weights.then_some(match listed.weight {
                Some(Weight::Open(units)) => Cell::Number(Fixed::new(units, decimals)),
                Some(Weight::Closed) => Cell::Infinity,
                None => Cell::Empty,
            }));
            if let Some(name) = road.map(|road| road.name()) {
                cells.push(Cell::Word(&way));
                cells.push(if name.is_empty() { Cell::Empty } else { Cell::Word(name) });
            }
            table.row(&cells)?;
        }
        table.finish().map(drop)
    })
}
