//! Deciding which cells of the tables to run, and running or counting each once.

use std::collections::HashMap;

use hushpath_abb::{Network, Stats};
use hushpath_bench::{Algorithm, Error};

use crate::graph::Graph;
use crate::published::{Line, Table, UNLIMITED};

/// A shorter run is mostly noise, so the median of five stands for it.
const BRIEF_SECONDS: f64 = 0.1;
/// A run on a slow link may share the machine if it has at most this much to compute.
const LIGHT_COMPARISONS: u64 = 100_000_000;

/// What is worth waiting for.
#[derive(Clone, Copy)]
pub struct Budget {
    /// The longest estimate that is run with the machine to itself.
    alone_seconds: f64,
    /// The longest estimate that is run on a slow link, side by side with the others.
    together_seconds: f64,
    /// Up to this grid side the frontal form runs on a link without limits, whatever it takes.
    unlimited_side: u32,
    /// The same for HBLL, on which the recursive form is counted up to here too.
    hbll_side: u32,
    /// Counting the recursive form goes through all its terms, so on other links it stops here.
    recursive_side: u32,
}

#[derive(Clone, Copy)]
pub struct Measured {
    pub stats: Stats,
    /// Whether the time comes from the counts, and not from a run.
    pub estimated: bool,
}

#[derive(Default)]
pub struct Results {
    cells: HashMap<Cell, Measured>,
    /// Time over estimate, for the runs that were estimated first and took a second or more.
    pub overruns: Vec<f64>,
}

type Cell = (Graph, Algorithm, Network);

impl Budget {
    pub const QUICK: Budget = Budget {
        alone_seconds: 1.0,
        together_seconds: 20.0,
        unlimited_side: 257,
        hbll_side: 257,
        recursive_side: 150,
    };
    pub const FULL: Budget = Budget {
        alone_seconds: 12.0,
        together_seconds: 120.0,
        unlimited_side: 1025,
        hbll_side: 600,
        recursive_side: 257,
    };

    fn leaves_out(self, (graph, algorithm, network): Cell) -> bool {
        let side = if network == Network::HBLL { self.hbll_side } else { self.recursive_side };
        algorithm == Algorithm::Recursive && graph > Graph::Grid(side)
    }

    fn shares(self, network: Network, count: Stats) -> bool {
        let mostly_waits = !network.delay().is_zero() && count.comparisons <= LIGHT_COMPARISONS;
        mostly_waits && count.seconds <= self.together_seconds
    }

    fn insists_on(self, (graph, algorithm, network): Cell) -> bool {
        let sides = [(UNLIMITED, self.unlimited_side), (Network::HBLL, self.hbll_side)];
        let covers = |(link, side)| link == network && graph <= Graph::Grid(side);
        algorithm == Algorithm::Frontal && sides.into_iter().any(covers)
    }
}

impl Measured {
    /// What one party sends, on average.
    pub fn megabytes(self) -> f64 {
        self.stats.bytes_sent.iter().sum::<u64>() as f64 / 3e6
    }
}

impl Results {
    pub fn get(&self, line: &Line, network: Network) -> Option<Measured> {
        self.cells.get(&(line.graph, line.algorithm, network)).copied()
    }

    fn record_run(&mut self, cell: Cell, stats: Stats, estimate: Option<Stats>) {
        let estimate = estimate.filter(|_| stats.seconds >= 1.0);
        self.overruns.extend(estimate.map(|estimate| stats.seconds / estimate.seconds));
        self.record(cell, stats, false);
    }

    fn record(&mut self, cell: Cell, stats: Stats, estimated: bool) {
        let (graph, algorithm, network) = cell;
        let n = graph.vertices();
        let m = graph.edges();
        let seconds = stats.seconds;
        let how = if estimated { "estimated" } else { "run and checked" };
        eprintln!("{graph} (n {n}, m {m}), {algorithm}, {network}: {seconds:.3} s, {how}");
        self.cells.insert(cell, Measured { stats, estimated });
    }
}

pub fn all(tables: &[Table], budget: Budget) -> Result<Results, Error> {
    let mut cells = Vec::new();
    for table in tables {
        for line in &table.lines {
            for cell in table.networks.iter().map(|&link| (line.graph, line.algorithm, link)) {
                if !cells.contains(&cell) && !budget.leaves_out(cell) {
                    cells.push(cell);
                }
            }
        }
    }
    cells.sort_by_key(|cell| cell.0);

    let mut results = Results::default();
    let mut sleepers = Vec::new();
    for of_one_graph in cells.chunk_by(|a, b| a.0 == b.0) {
        let instance = of_one_graph[0].0.instance()?;
        for &cell @ (_, algorithm, network) in of_one_graph {
            let count = (!budget.insists_on(cell)).then(|| algorithm.count(&instance, network));
            match count.transpose()? {
                Some(count) if budget.shares(network, count) => sleepers.push((cell, count)),
                Some(count) if count.seconds > budget.alone_seconds => {
                    results.record(cell, count, true)
                }
                count => {
                    results.record_run(cell, steady(|| algorithm.run(&instance, network))?, count)
                }
            }
        }
    }

    eprintln!("running {} cells on slow links, side by side", sleepers.len());
    std::thread::scope(|scope| {
        let start = |(graph, algorithm, network): Cell| {
            scope.spawn(move || algorithm.run(&graph.instance()?, network))
        };
        let runs: Vec<_> = sleepers.iter().map(|&(cell, _)| start(cell)).collect();
        for ((cell, count), run) in sleepers.into_iter().zip(runs) {
            let stats = run.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            results.record_run(cell, stats, Some(count));
        }
        Ok(results)
    })
}

fn steady(run: impl Fn() -> Result<Stats, Error>) -> Result<Stats, Error> {
    let first = run()?;
    if first.seconds >= BRIEF_SECONDS {
        return Ok(first);
    }
    let mut five = [first, run()?, run()?, run()?, run()?];
    five.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(five[2])
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// The paper's tables cut down to their smallest graphs. Only fast links are run.
    pub fn smallest() -> ([Table; 4], Results) {
        let mut tables = crate::published::tables();
        for table in tables.iter_mut() {
            table.lines.retain(|line| line.graph.vertices() <= 81);
        }
        let budget = Budget {
            alone_seconds: 0.05,
            together_seconds: 0.0,
            unlimited_side: 9,
            hbll_side: 5,
            recursive_side: 5,
        };
        let results = all(&tables, budget).unwrap();
        (tables, results)
    }

    #[test]
    fn the_budget_decides_what_is_run_counted_or_left_out() {
        let (_, Results { cells, .. }) = smallest();
        let estimated = |side, algorithm, network| {
            cells.get(&(Graph::Grid(side), algorithm, network)).map(|cell| cell.estimated)
        };
        assert_eq!(estimated(9, Algorithm::Frontal, UNLIMITED), Some(false));
        assert_eq!(estimated(5, Algorithm::Recursive, Network::HBLL), Some(false));
        assert_eq!(estimated(5, Algorithm::BellmanFord, Network::LBHL), Some(true));
        assert_eq!(estimated(9, Algorithm::Recursive, Network::HBLL), None);
    }
}
