//! The crate through its public interface.

mod advice;
mod attributes;
mod directions;
mod exports;
#[cfg(feature = "osm")]
mod fleet;
mod formats;
mod matrices;
mod numbers;
#[cfg(feature = "osm")]
mod osm;
mod properties;
#[cfg(feature = "osm")]
mod released;
mod resaving;
mod saving;
mod sizes;
mod tables;
mod weights;
#[cfg(not(feature = "osm"))]
mod without_osm;
mod writing;

use hushpath_formats::{CLOSED, Fixed, Graph, ReadOptions};

fn options() -> ReadOptions {
    ReadOptions::new()
}

#[track_caller]
fn read(options: ReadOptions, file: impl AsRef<[u8]>) -> Graph {
    options.read("file", file.as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

/// The arcs as `A>B=1.5 B>C=2`, with `-` for `>` if the graph is undirected.
fn describe(graph: &Graph) -> String {
    let link = if graph.is_undirected() { '-' } else { '>' };
    let arcs = graph.arcs().iter().zip(graph.weights()).map(|(&(tail, head), &units)| {
        let weight = if units == CLOSED {
            "inf".into()
        } else {
            Fixed::new(units, graph.decimals()).to_string()
        };
        format!("{}{link}{}={weight}", graph.ids().id(tail), graph.ids().id(head))
    });
    arcs.collect::<Vec<_>>().join(" ")
}

fn ids(graph: &Graph) -> Vec<String> {
    graph.ids().iter().map(|id| id.to_string()).collect()
}

#[track_caller]
fn reads(options: ReadOptions, file: impl AsRef<[u8]>, arcs: &str) -> Graph {
    let graph = read(options, &file);
    assert_eq!(describe(&graph), arcs, "in {:?}", String::from_utf8_lossy(file.as_ref()));
    graph
}

/// Reads with no warning.
#[track_caller]
fn quietly(options: ReadOptions, file: impl AsRef<[u8]>, arcs: &str) -> Graph {
    let graph = reads(options, file, arcs);
    assert_eq!(graph.warnings(), []);
    graph
}

#[track_caller]
fn warns(options: ReadOptions, file: impl AsRef<[u8]>, arcs: &str, words: &str) {
    let warnings: Vec<_> =
        reads(options, file, arcs).warnings().iter().map(ToString::to_string).collect();
    assert!(matches!(&warnings[..], [only] if only.contains(words)), "{warnings:?}");
}

#[track_caller]
fn refuses(options: ReadOptions, file: impl AsRef<[u8]>, words: &[&str]) {
    let message = match options.read("file", file.as_ref()) {
        Ok(graph) => panic!("read as {}", describe(&graph)),
        Err(error) => error.to_string(),
    };
    assert!(!message.contains(" --"), "a library names no flag: {message}");
    assert!(
        message.starts_with("file") && words.iter().all(|word| message.contains(word)),
        "{message}"
    );
}
