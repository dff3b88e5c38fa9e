//! The tables as CSV, for programs, and as Markdown, for readers.

use hushpath_abb::Network;
use hushpath_separator::{Grid, SeparatorTree};

use crate::graph::Graph;
use crate::measure::{Measured, Results};
use crate::plot::Figure;
use crate::published::{Line, Table};

const CSV_HEADER: &str = "graph,vertices,edges,algorithm,network,levels,paper_levels,comparisons,\
    rounds,megabytes_a_party,paper_megabytes,seconds,estimated,paper_seconds\n";

const HOW_TO_READ: &str = "\
Each cell has our figure, and then in brackets that of Anagreh and Laud (arXiv 2207.07964).

- **The paper's times come from other hardware** and another protocol: Sharemind on three 3 GHz
  servers, with one thread each. Here all three parties share one machine, over emulated links.
- `~` marks an **estimate**: the row was too long to run, and its time is computed from exact counts
  of rounds and bytes. The paper estimated its larger Bellman-Ford rows too.
- Every other time is a run whose distances were checked against Dijkstra's, or the median of five
  such runs if the first took under 0.1 s.
- A dash is a figure that one side lacks. Even counting the recursive form goes through all its
  terms, so some of its largest cells are left out.
- Times go from shared weights to shared results, with dealing and without public planning.
  Runs on links with a delay mostly wait, and were made side by side.
- MB is what one party sends on average, on `hbll`. It is exact, also where the time is estimated.
- `hbll` is 1 Gbit/s, `hbhl` adds 40 ms one way, and `lbhl` is 100 Mbit/s with 40 ms.
- Graphs are undirected, so each of the m edges is two arcs. Weights are random, from 1 to 1000.
- `apc-recursive` is the paper's Algorithm 4, `apc` the frontal form, and `bellman-ford` Version 3.
";

/// One row for each line and network. No text in it comes from a user.
pub fn csv(table: &Table, results: &Results) -> String {
    fn field(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let mut text = CSV_HEADER.to_owned();
    for line in &table.lines {
        let levels = levels(line);
        for (index, &network) in table.networks.iter().enumerate() {
            let ours = results.get(line, network);
            let fields = [
                line.graph.to_string(),
                line.graph.vertices().to_string(),
                line.graph.edges().to_string(),
                line.algorithm.to_string(),
                network.to_string(),
                field(levels),
                field(line.levels),
                field(ours.map(|ours| ours.stats.comparisons)),
                field(ours.map(|ours| ours.stats.rounds)),
                field(ours.map(|ours| format!("{:.6}", ours.megabytes()))),
                field(line.megabytes.filter(|_| index < line.seconds.len())),
                field(ours.map(|ours| format!("{:.6}", ours.stats.seconds))),
                field(ours.map(|ours| ours.estimated)),
                field(line.seconds.get(index)),
            ];
            text += &(fields.join(",") + "\n");
        }
    }
    text
}

pub fn markdown(tables: &[Table], figures: &[Figure], results: &Results, quick: bool) -> String {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let flag = if quick { "--quick " } else { "" };
    let processor = std::env::consts::ARCH;
    let mut text = format!(
        "# The paper's tables\n\nWritten on {cores} {processor} cores by\n\
         `cargo run --release -p hushpath-bench --bin paper -- {flag}--out DIR`.\n{HOW_TO_READ}"
    );
    let ratios = || results.overruns.iter().copied();
    if let Some((least, most)) = ratios().reduce(f64::min).zip(ratios().reduce(f64::max)) {
        text += &format!(
            "- To judge the estimates by: {} runs of a second or more were estimated beforehand,\n  \
             and took from {least:.1} to {most:.1} times as long as estimated.\n",
            ratios().len()
        );
    }
    for table in tables {
        let Table { number, title, .. } = table;
        text += &format!("\n## Table {number}: {title}\n\n");
        for (index, line) in table.lines.iter().enumerate() {
            let (headings, cells): (Vec<_>, Vec<_>) = row(table, line, results).into_iter().unzip();
            if index == 0 {
                let rule = "---|".repeat(cells.len());
                text += &format!("| {} |\n|{rule}\n", headings.join(" | "));
            }
            text += &format!("| {} |\n", cells.join(" | "));
        }
        text += &format!("\nRounds and comparisons are in [the CSV file](table-{number}.csv).\n");
    }
    text += "\n## Figures\n";
    for Figure { title, file, .. } in figures {
        text += &format!("\n![{title}]({file})\n");
    }
    text
}

/// Each cell of a line, with its heading.
fn row(table: &Table, line: &Line, results: &Results) -> Vec<(String, String)> {
    let mut row = vec![
        ("graph".into(), line.graph.to_string()),
        ("n".into(), line.graph.vertices().to_string()),
        ("m".into(), line.graph.edges().to_string()),
        ("algorithm".into(), format!("`{}`", line.algorithm)),
    ];
    if table.lines.iter().any(|line| line.levels.is_some()) {
        let both = levels(line).zip(line.levels).map(|(ours, paper)| format!("{ours} ({paper})"));
        row.push(("levels".into(), both.unwrap_or_default()));
    }
    let megabytes = results.get(line, Network::HBLL).map(|ours| (ours.megabytes(), false));
    row.push(("MB".into(), beside(megabytes, line.megabytes)));

    let networks = || table.networks.iter().enumerate();
    for (index, &network) in networks() {
        let ours = results.get(line, network).map(|ours| (ours.stats.seconds, ours.estimated));
        row.push((format!("seconds, {network}"), beside(ours, line.seconds.get(index).copied())));
    }
    let is_reference = |other: &&Line| Some(other.algorithm) == table.reference;
    if let Some(base) = table.lines.iter().filter(is_reference).find(|l| l.graph == line.graph) {
        for (index, &network) in networks() {
            let ratio = |(a, b): (Measured, Measured)| {
                (a.stats.seconds / b.stats.seconds, a.estimated || b.estimated)
            };
            let ours = results.get(line, network).zip(results.get(base, network)).map(ratio);
            let paper = line.seconds.get(index).zip(base.seconds.get(index)).map(|(a, b)| a / b);
            // Our two forms stand beside the same figure, which says nothing over itself.
            let paper = paper
                .filter(|_| line.seconds != base.seconds)
                .map(|ratio| (ratio * 10.0).round() / 10.0);
            let cell = if is_reference(&line) { String::new() } else { beside(ours, paper) };
            row.push((format!("time over `{}`, {network}", base.algorithm), cell));
        }
    }
    row
}

/// The levels of our tree, where the paper gives those of its own.
fn levels(line: &Line) -> Option<usize> {
    let (Graph::Grid(side), Some(_)) = (line.graph, line.levels) else { return None };
    Some(SeparatorTree::central(Grid::new(side, side).ok()?).level_count())
}

/// Our figure, with whether it is estimated, and the paper's.
fn beside(ours: Option<(f64, bool)>, paper: Option<f64>) -> String {
    let ours = ours.map_or("–".into(), |(value, estimated)| {
        let decimals = (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize;
        format!("{}{value:.decimals$}", if estimated { "\\~" } else { "" })
    });
    format!("{ours} ({})", paper.map_or("–".into(), |value| value.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::tests::smallest;

    #[test]
    fn figures_keep_three_digits_and_estimates_are_marked() {
        assert_eq!(beside(Some((0.012345, false)), Some(0.1)), "0.0123 (0.1)");
        assert_eq!(beside(Some((12345.6, true)), None), "\\~12346 (–)");
        assert_eq!(beside(None, Some(16.4e3)), "– (16400)");
    }

    #[test]
    fn each_field_stands_under_its_heading() {
        let (tables, results) = smallest();
        let text = csv(&tables[3], &results);
        let row = text.lines().find(|row| row.starts_with("grid 9,81,144,bellman-ford,hbhl,"));
        let fields: Vec<_> = CSV_HEADER.trim().split(',').zip(row.unwrap().split(',')).collect();
        // 80 iterations of 288 arcs into 81 vertices, and a clamp for each vertex.
        let comparisons = (80 * (288 - 81) + 81).to_string();
        for field in
            [("comparisons", &*comparisons), ("estimated", "true"), ("paper_seconds", "108")]
        {
            assert!(fields.contains(&field), "{field:?} is not in {fields:?}");
        }

        for table in &tables {
            let headings =
                |line| Vec::from_iter(super::row(table, line, &results).into_iter().map(|c| c.0));
            assert!(table.lines.iter().all(|line| headings(line) == headings(&table.lines[0])));
        }
    }
}
