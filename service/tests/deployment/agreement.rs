//! A session and three servers are asked the same seeded questions about seeded maps. They must
//! give the same answers, and those must be Dijkstra's.

use fastrand::Rng;
use hushpath_apc::{Session, SessionOptions, Targets, Topology};
use hushpath_semiring::{Answer, Problem, Weight, WeightFormat};
use hushpath_service::{Client, NearestSource, Question, Route, Rules};

use crate::harness::{Deployment, HIDINGS, Map, hiding, table};

/// More targets than this take a sweep and not a lookup, and cannot be hidden.
const MOST_LOOKUP_TARGETS: u32 = 128;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Table,
    Nearest,
    Pairs,
    Routes,
}

/// One question, in the terms of neither API.
#[derive(Debug)]
struct Case {
    kind: Kind,
    sources: Vec<u32>,
    /// None means all.
    targets: Option<Vec<u32>>,
    within: Option<u64>,
}

#[derive(Debug, PartialEq)]
enum Found {
    Values(Vec<Answer>),
    Nearest(Vec<Option<NearestSource>>),
    Routes(Vec<Option<Route>>),
}

impl Case {
    /// Each kind with few ends, and the shapes of table that are answered in other ways.
    fn draw(rng: &mut Rng, map: &Map, [_, hides_targets]: [bool; 2]) -> Vec<Case> {
        let pairs = rng.u32(1..=10);
        let mut shapes = vec![
            (Kind::Table, rng.u32(1..=4), Some(rng.u32(1..=6))),
            (Kind::Table, MOST_LOOKUP_TARGETS + 2, Some(1)),
            (Kind::Nearest, rng.u32(1..=6), Some(rng.u32(1..=6))),
            (Kind::Pairs, pairs, Some(pairs)),
            (Kind::Routes, pairs, Some(pairs)),
        ];
        if !hides_targets {
            shapes.extend([(Kind::Table, 2, None), (Kind::Nearest, rng.u32(1..=6), None)]);
        }
        let mut cases = Vec::new();
        for (kind, sources, targets) in shapes {
            for has_cut_off in [false, true] {
                let mut ends = |count| (0..count).map(|_| rng.u32(..map.vertices)).collect();
                let (sources, targets) = (ends(sources), targets.map(ends));
                let mut case = Case { kind, sources, targets, within: None };
                case.within = has_cut_off.then(|| case.telling_cut_off(rng, map));
                cases.push(case);
            }
        }
        cases
    }

    /// A distance that the question is about, or one unit less.
    fn telling_cut_off(&self, rng: &mut Rng, map: &Map) -> u64 {
        let pairs = self.sources.iter().zip(self.listed_targets(map));
        let distances: Vec<_> = pairs.filter_map(|(&from, to)| map.distance(from, to)).collect();
        rng.choice(distances).unwrap_or(1).saturating_sub(rng.u64(..2))
    }

    fn listed_targets(&self, map: &Map) -> Vec<u32> {
        self.targets.clone().unwrap_or_else(|| (0..map.vertices).collect())
    }

    fn pairs(&self) -> Vec<[u32; 2]> {
        let pairs = self.sources.iter().zip(self.targets.iter().flatten());
        pairs.map(|(&source, &target)| [source, target]).collect()
    }

    fn ask_session(&self, session: &mut Session) -> Found {
        session.set_cut_off(self.within);
        let targets = self.targets.as_deref().map_or(Targets::All, Targets::Only);
        match self.kind {
            Kind::Table => Found::Values(session.table(&self.sources, targets).unwrap()),
            Kind::Nearest => Found::Nearest(session.nearest(&self.sources, targets).unwrap()),
            Kind::Pairs => Found::Values(session.pairs(&self.pairs()).unwrap()),
            Kind::Routes => Found::Routes(session.routes(&self.pairs()).unwrap()),
        }
    }

    fn ask_servers(&self, client: &Client, hidden: [bool; 2]) -> Found {
        let mut question = hiding(hidden, &Question::new().sources(self.sources.clone()));
        if let Some(targets) = &self.targets {
            question = question.targets(targets.clone());
        }
        if let Some(limit) = self.within {
            question = question.within(limit);
        }
        match self.kind {
            Kind::Table => Found::Values(table(client, Problem::Shortest, &question).unwrap().0),
            Kind::Nearest => Found::Nearest(client.nearest(&question).unwrap().0),
            Kind::Pairs => Found::Values(client.pairs(Problem::Shortest, &question).unwrap().0),
            Kind::Routes => Found::Routes(client.routes(&question).unwrap().0),
        }
    }

    /// Dijkstra's answers. Any shortest route is right, so those that were `found` are checked
    /// and then stand in.
    fn right(&self, map: &Map, found: &Found) -> Found {
        let is_near = |distance| self.within.is_none_or(|limit| distance <= limit);
        let cut = |answers: Vec<Answer>| {
            let cut = |answer| match answer {
                Answer::Finite(distance) if is_near(distance) => answer,
                _ => Answer::Infinity,
            };
            Found::Values(answers.into_iter().map(cut).collect())
        };
        let targets = self.listed_targets(map);
        match self.kind {
            Kind::Table => cut(map.table(self.sources.clone(), &targets)),
            Kind::Pairs => cut(map.pairs(&self.pairs())),
            Kind::Nearest => {
                let nearest = |to| map.nearest(&self.sources, to).filter(|n| is_near(n.distance));
                Found::Nearest(targets.into_iter().map(nearest).collect())
            }
            Kind::Routes => {
                let Found::Routes(routes) = found else { panic!("{found:?}") };
                let checked = |(nth, ends @ [source, target]): (usize, [u32; 2])| {
                    map.distance(source, target).filter(|&distance| is_near(distance))?;
                    let route = routes[nth].clone().expect("a route is missing");
                    map.assert_shortest(&route, ends);
                    Some(route)
                };
                Found::Routes(self.pairs().into_iter().enumerate().map(checked).collect())
            }
        }
    }
}

fn session(map: &Map, format: WeightFormat, [sources, targets]: [bool; 2]) -> Session {
    let ends = map.arcs.iter().map(|arc| (arc.0, arc.1));
    let topology = Topology::new(map.vertices as usize, ends, map.undirected).unwrap();
    let topology = topology.with_zones(&(0..map.zones).collect::<Vec<_>>()).unwrap();
    let options = SessionOptions::new().hide_sources(sources).hide_targets(targets);
    options.shortest(topology, format, map.arcs.iter().map(|arc| Weight::from(arc.2))).unwrap()
}

/// The four `maxima` give four widths of the ring. Among them the maps are directed and not, with
/// closed roads and without, and with zones and without.
fn assert_agreement(vertices: u32, maxima: [u64; 4]) {
    for (nth, maximum) in (0..).zip(maxima) {
        let seed = u64::from(4 * vertices + nth);
        let mut rng = Rng::with_seed(seed);
        let (undirected, is_closable) = (nth % 2 == 1, nth >= 2);
        let has_zones = (undirected == is_closable) == vertices.is_multiple_of(2);
        let format = WeightFormat::up_to(maximum).with_closed_arcs(is_closable);
        let zones = if has_zones { vertices.div_ceil(8) } else { 0 };
        let map = Map { undirected, zones, ..Map::random(&mut rng, vertices, format) };

        let servers = Deployment::serving_under(&map, Rules::new(format).routes(true));
        let client = servers.client("analyst");
        for hidden in HIDINGS {
            let mut session = session(&map, format, hidden);
            for case in Case::draw(&mut rng, &map, hidden) {
                let local = case.ask_session(&mut session);
                let served = case.ask_servers(&client, hidden);
                let place = format!("seed {seed}, hiding {hidden:?}, {case:?}");
                assert_eq!(local, case.right(&map, &local), "the session, at {place}");
                assert_eq!(served, case.right(&map, &served), "the servers, at {place}");
                assert_eq!(local, served, "{place}");
            }
        }
    }
}

#[test]
fn on_two_vertices() {
    assert_agreement(2, [1, 1 << 50, 9, 1000]);
}

#[test]
fn on_a_few_vertices() {
    assert_agreement(9, [1 << 48, 2, 1000, 1 << 20]);
}

#[test]
fn on_some_dozens_of_vertices() {
    assert_agreement(40, [1000, 1 << 20, 1 << 36, 3]);
}

#[test]
fn on_more_vertices_than_a_lookup_takes() {
    assert_agreement(MOST_LOOKUP_TARGETS + 13, [5, 1000, 1, 1 << 30]);
}
