//! The rows of the paper's tables, with the figures that it reports (arXiv 2207.07964).

use hushpath_abb::Network;
use hushpath_bench::Algorithm;

use crate::graph::Graph;

pub const UNLIMITED: Network = Network::new(std::time::Duration::ZERO, 0);
pub const LINKS: [Network; 3] = [Network::HBLL, Network::HBHL, Network::LBHL];

pub struct Table {
    pub number: u32,
    pub title: &'static str,
    /// The first is HBLL, which the traffic is given for.
    pub networks: Vec<Network>,
    /// The algorithm that the paper states the others' times as multiples of.
    pub reference: Option<Algorithm>,
    pub lines: Vec<Line>,
}

/// One algorithm on one graph, and what the paper has for it.
#[derive(Clone)]
pub struct Line {
    pub graph: Graph,
    pub algorithm: Algorithm,
    pub levels: Option<usize>,
    pub megabytes: Option<f64>,
    /// For the first of the table's networks, as far as the paper goes.
    pub seconds: Vec<f64>,
}

/// Grid side, recursive cycles, megabytes and seconds.
const TABLE_1: [(u32, usize, [f64; 2]); 13] = [
    (5, 4, [0.16, 0.1]),
    (9, 6, [0.30, 0.3]),
    (17, 8, [2.31, 1.2]),
    (33, 10, [27.3, 8.2]),
    (50, 12, [90.3, 30.1]),
    (65, 12, [366., 66.4]),
    (100, 14, [874., 244.]),
    (129, 14, [1972., 522.]),
    (150, 16, [3136., 838.]),
    (200, 16, [7792., 2029.]),
    (257, 16, [16.4e3, 4280.]),
    (513, 18, [138.3e3, 35341.]),
    (600, 20, [224.6e3, 58082.]),
];

/// Vertices, edges, megabytes and seconds. The dense graphs are complete.
const TABLE_2: [(u32, usize, [f64; 2]); 16] = [
    (10, 25, [0.3, 0.04]),
    (20, 100, [0.5, 0.11]),
    (50, 400, [1.6, 0.55]),
    (100, 400, [2.9, 1.14]),
    (200, 900, [11.0, 3.31]),
    (500, 5000, [140., 24.4]),
    (1000, 10_000, [538., 74.2]),
    (2000, 50_000, [5.44e3, 688.]),
    (10, 45, [0.2, 0.04]),
    (25, 300, [1.0, 0.23]),
    (50, 1225, [4.6, 1.07]),
    (100, 4950, [32.4, 4.55]),
    (200, 19_900, [237., 27.1]),
    (500, 124_750, [3.4e3, 434.]),
    (1000, 499_500, [28.4e3, 3368.]),
    (2000, 1_999_000, [232e3, 26325.]),
];

/// Vertices, edges, and the megabytes and seconds of Versions 1, 2 and 3.
const TABLE_3: [(u32, usize, [[f64; 2]; 3]); 10] = [
    (20, 80, [[0.85, 0.66], [0.98, 0.47], [0.38, 0.15]]),
    (50, 200, [[3.1, 1.97], [4.41, 1.50], [0.88, 0.41]]),
    (100, 400, [[8.1, 4.72], [17.3, 5.12], [3.12, 1.25]]),
    (500, 2000, [[177., 67.2], [502., 101.], [56.1, 13.2]]),
    (1000, 4000, [[449., 250.], [2.1e3, 351.], [216., 38.6]]),
    (20, 190, [[1.37, 0.76], [2.1, 0.59], [0.7, 0.17]]),
    (50, 1225, [[9.58, 3.88], [26.3, 5.57], [4.7, 1.20]]),
    (100, 4950, [[53.9, 15.9], [224., 30.9], [32., 4.38]]),
    (500, 124_750, [[4.96e3, 1391.], [33.1e3, 3895.], [3.3e3, 435.]]),
    (1000, 499_500, [[239e3, 9237.], [456e3, 28618.], [26e3, 3004.]]),
];

/// Grid side, then for Version 3 and for APC the megabytes and the seconds on each of [`LINKS`].
const TABLE_4: [(u32, [f64; 4], &[f64]); 9] = [
    (5, [0.4, 0.33, 33.3, 33.3], &[0.09, 0.1, 18.2, 18.2]),
    (9, [2.64, 2.74, 108., 108.], &[0.28, 0.3, 38.0, 38.0]),
    (17, [22.3, 18.4, 388., 399.], &[2.33, 1.2, 69.4, 71.4]),
    (33, [324., 214., 1509., 1684.], &[24.1, 8.2, 146., 165.]),
    (65, [4.4e3, 819., 6542., 9205.], &[273., 66.4, 522., 670.]),
    (129, [173e3, 13395., 36835., 81346.], &[2005., 522., 1355., 2669.]),
    (257, [2.86e6, 203_428., 521_491., 1_154_261.], &[17.2e3, 4280., 9182., 20276.]),
    (513, [37.3e6, 3_092_314., 7_147_049., 17_883_699.], &[144e3, 35341., 73215., 166_643.]),
    (1025, [349e6, 46_914_854., 116_623_074., 273_458_923.], &[]),
];

const FORMS: [Algorithm; 2] = [Algorithm::Recursive, Algorithm::Frontal];
pub const VERSIONS: [Algorithm; 3] =
    [Algorithm::BellmanFordV1, Algorithm::BellmanFordV2, Algorithm::BellmanFord];

impl Line {
    fn new(graph: Graph, algorithm: Algorithm, figures: &[f64]) -> Self {
        let megabytes = figures.first().copied();
        let seconds = figures.iter().skip(1).copied();
        Line { graph, algorithm, levels: None, megabytes, seconds: seconds.collect() }
    }
}

/// Both of our forms stand beside the paper's one APC.
pub fn tables() -> [Table; 4] {
    let first = TABLE_1.iter().flat_map(|&(side, levels, figures)| {
        FORMS.map(|form| Line {
            levels: (form == Algorithm::Recursive).then_some(levels),
            ..Line::new(Graph::Grid(side), form, &figures)
        })
    });
    let first = first.chain([Line::new(Graph::Grid(1025), Algorithm::Frontal, &[])]);
    let second = TABLE_2.iter().map(|&(vertices, edges, figures)| {
        Line::new(Graph::Random { vertices, edges }, Algorithm::BellmanFord, &figures)
    });
    let third = TABLE_3.iter().flat_map(|&(vertices, edges, figures)| {
        [0, 1, 2].map(|v| Line::new(Graph::Random { vertices, edges }, VERSIONS[v], &figures[v]))
    });
    let fourth = TABLE_4.iter().flat_map(|&(side, baseline, apc)| {
        let forms = FORMS.into_iter().filter(|&form| form == Algorithm::Frontal || !apc.is_empty());
        let forms = forms.map(move |form| Line::new(Graph::Grid(side), form, apc));
        [Line::new(Graph::Grid(side), Algorithm::BellmanFord, &baseline)].into_iter().chain(forms)
    });
    [
        Table {
            number: 1,
            title: "Algebraic path computation on grids",
            networks: vec![Network::HBLL, UNLIMITED],
            reference: None,
            lines: first.collect(),
        },
        Table {
            number: 2,
            title: "Bellman-Ford with public edges",
            networks: vec![Network::HBLL],
            reference: None,
            lines: second.collect(),
        },
        Table {
            number: 3,
            title: "The three versions of Bellman-Ford",
            networks: vec![Network::HBLL],
            reference: Some(Algorithm::BellmanFord),
            lines: third.collect(),
        },
        Table {
            number: 4,
            title: "Bellman-Ford against algebraic path computation on three links",
            networks: LINKS.to_vec(),
            reference: Some(Algorithm::Frontal),
            lines: fourth.collect(),
        },
    ]
}
