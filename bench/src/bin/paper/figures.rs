//! Which lines of the tables each figure shows.

use hushpath_abb::Network;
use hushpath_bench::Algorithm::{self, BellmanFord, Frontal, Recursive};
use plotters::style::RGBColor;

use crate::graph::Graph;
use crate::measure::Results;
use crate::plot::{BLUE, Figure, GREEN, GREY, Point, RED, Series};
use crate::published::{LINKS, Line, Table, UNLIMITED, VERSIONS};

const SIDE: &str = "grid side";
const OTHER_HARDWARE: &str =
    "The paper's times are as published, from other hardware. Ours are from one machine.";
const COLOURS: [RGBColor; 3] = [RED, GREEN, BLUE];

/// The lines of one algorithm in one table.
struct Curve<'a> {
    table: &'a Table,
    lines: Vec<&'a Line>,
    results: &'a Results,
}

pub fn all([first, _, third, fourth]: &[Table; 4], results: &Results) -> Vec<Figure> {
    let curve = |table, algorithm| Curve::new(table, algorithm, results);
    let frontal = curve(first, Frontal);
    let recursive = curve(first, Recursive);
    let on_links = |algorithm| {
        let curve = curve(fourth, algorithm);
        let each = LINKS.into_iter().zip(COLOURS);
        each.flat_map(|(link, colour)| curve.both(link, &link.to_string(), colour)).collect()
    };
    let versions = |dense| {
        let each = VERSIONS.into_iter().zip(COLOURS).zip(1..);
        let pairs = each.flat_map(|((version, colour), number)| {
            let mut curve = curve(third, version);
            curve.lines.retain(|line| line.graph.is_complete() == dense);
            curve.both(Network::HBLL, &format!("Version {number}"), colour)
        });
        pairs.collect()
    };
    let rivals = LINKS.into_iter().zip(COLOURS).flat_map(|(link, colour)| {
        let baseline =
            curve(fourth, BellmanFord).ours(link, &format!("Bellman-Ford, {link}"), colour);
        [baseline.dashed(), curve(fourth, Frontal).ours(link, &format!("frontal, {link}"), colour)]
    });
    let seconds = |file, title, across, series| Figure {
        file,
        title,
        across,
        up: "seconds",
        series,
        caveat: None,
    };

    vec![
        Figure {
            caveat: Some(OTHER_HARDWARE),
            ..seconds(
                "headline.svg",
                "Shortest distances on a grid with secret weights",
                SIDE,
                vec![
                    frontal.papers(Network::HBLL, "the paper, 1 Gbit/s (other hardware)", GREY),
                    frontal.ours(Network::HBLL, "Hushpath, 1 Gbit/s", BLUE),
                    frontal.ours(UNLIMITED, "Hushpath, no limit on the link", GREEN),
                ],
            )
        },
        seconds(
            "apc-time.svg",
            "Algebraic path computation at 1 Gbit/s",
            SIDE,
            vec![
                frontal.papers(Network::HBLL, "the paper (other hardware)", GREY),
                recursive.ours(Network::HBLL, "recursive form", RED),
                frontal.ours(Network::HBLL, "frontal form", BLUE),
            ],
        ),
        Figure {
            file: "apc-traffic.svg",
            title: "Traffic of algebraic path computation",
            across: SIDE,
            up: "megabytes a party",
            caveat: None,
            series: vec![
                frontal.series("the paper", GREY, |line| Some((line.megabytes?, false))).dashed(),
                recursive.megabytes("recursive form", RED),
                frontal.megabytes("frontal form", BLUE),
            ],
        },
        seconds("apc-links.svg", "The frontal form on three links", SIDE, on_links(Frontal)),
        seconds(
            "bellman-ford-links.svg",
            "Bellman-Ford on three links",
            SIDE,
            on_links(BellmanFord),
        ),
        seconds(
            "versions-sparse.svg",
            "Bellman-Ford on sparse graphs",
            "vertices",
            versions(false),
        ),
        seconds(
            "versions-dense.svg",
            "Bellman-Ford on complete graphs",
            "vertices",
            versions(true),
        ),
        seconds(
            "apc-against-bellman-ford.svg",
            "Our Bellman-Ford against our frontal form",
            SIDE,
            rivals.collect(),
        ),
    ]
}

impl<'a> Curve<'a> {
    fn new(table: &'a Table, algorithm: Algorithm, results: &'a Results) -> Self {
        let lines = table.lines.iter().filter(|line| line.algorithm == algorithm).collect();
        Curve { table, lines, results }
    }

    fn both(&self, network: Network, name: &str, colour: RGBColor) -> [Series; 2] {
        [
            self.papers(network, &format!("{name}, the paper (other hardware)"), colour),
            self.ours(network, &format!("{name}, ours"), colour),
        ]
    }

    fn ours(&self, network: Network, name: &str, colour: RGBColor) -> Series {
        self.series(name, colour, |line| {
            self.results.get(line, network).map(|ours| (ours.stats.seconds, ours.estimated))
        })
    }

    fn papers(&self, network: Network, name: &str, colour: RGBColor) -> Series {
        let index = self.table.networks.iter().position(|&other| other == network);
        self.series(name, colour, |line| Some((*line.seconds.get(index?)?, false))).dashed()
    }

    fn megabytes(&self, name: &str, colour: RGBColor) -> Series {
        let sent = |line: &Line| Some((self.results.get(line, Network::HBLL)?.megabytes(), false));
        self.series(name, colour, sent)
    }

    /// `value` gives a line's figure and whether that is estimated.
    fn series(
        &self,
        name: &str,
        colour: RGBColor,
        value: impl Fn(&Line) -> Option<(f64, bool)>,
    ) -> Series {
        let points = self.lines.iter().filter_map(|line| {
            let (Graph::Grid(size) | Graph::Random { vertices: size, .. }) = line.graph;
            value(line).map(|(value, estimated)| Point { at: (size.into(), value), estimated })
        });
        Series { name: name.to_owned(), colour, dashed: false, points: points.collect() }
    }
}
