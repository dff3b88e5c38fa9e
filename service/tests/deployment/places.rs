//! Trips between places on three servers, against a clear search on the split streets.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use hushpath_formats::ReadOptions;
use hushpath_roads::{Place, PlaceRequest, Point};
use hushpath_semiring::{Answer, Problem, WeightFormat};
use hushpath_service::{Combine, Plan, Question, Rules};

use crate::harness::{Deployment, HIDINGS, LONG, hiding, table, without_last_words};

const STEP_DEGREES: f64 = 0.0005;
/// A step at the equator, to the east and to the north.
const STEP_DECIMETRES: [f64; 2] = [557.0, 553.0];

/// From one junction to its neighbour. A junction's id is ten times its row, plus its column.
type Street = [u32; 2];

/// A grid of streets, whose weights are tenths of a metre and may be jammed.
struct Town {
    /// `None` is closed.
    weights: HashMap<Street, Option<u64>>,
    forbidden: Vec<[u32; 3]>,
}

/// So far along a street, from 0 to 1.
#[derive(Clone, Copy, Debug)]
struct Address(Street, f64);

fn length([from, to]: Street) -> f64 {
    STEP_DECIMETRES[usize::from(from / 10 != to / 10)]
}

fn degrees(junction: u32) -> [f64; 2] {
    [junction % 10, junction / 10].map(|steps| f64::from(steps) * STEP_DEGREES)
}

impl Town {
    /// With restrictions all streets are two-way, and so near that none allows a U-turn.
    fn new(side: u32, restrictions: usize, rng: &mut fastrand::Rng) -> Town {
        let mut town = Town { weights: HashMap::new(), forbidden: Vec::new() };
        let rows =
            (0..side).flat_map(|row| (1..side).map(move |at| [10 * row + at - 1, 10 * row + at]));
        let transposed = |street: Street| street.map(|id| id % 10 * 10 + id / 10);
        for [from, to] in rows.clone().chain(rows.map(transposed)) {
            let ways = if restrictions > 0 { 3 } else { [1, 2, 3, 3][rng.usize(..4)] };
            for (bit, street) in [(1, [from, to]), (2, [to, from])] {
                let weight = (rng.u8(..12) > 0).then(|| rng.u64(600..3000));
                town.weights.extend((ways & bit > 0).then_some((street, weight)));
            }
        }
        while town.forbidden.len() < restrictions {
            let [[from, via], [other, to]] = [(); 2].map(|()| town.any_address(rng).0);
            // At a corner that would leave no way on.
            if via == other && from != to && (via % 10 == 1 || via / 10 == 1) {
                town.forbidden.push([from, via, to]);
            }
        }
        town
    }

    fn streets(&self) -> Vec<Street> {
        let mut streets: Vec<_> = self.weights.keys().copied().collect();
        streets.sort_unstable();
        streets
    }

    fn any_address(&self, rng: &mut fastrand::Rng) -> Address {
        Address(rng.choice(self.streets()).unwrap(), f64::from(rng.u8(1..10)) / 10.0)
    }

    fn plan(&self, rules: Rules) -> Plan {
        let way = |a: u32, b: u32| 100 * a.min(b) + a.max(b);
        let mut text = "<osm>".to_owned();
        for id in 0..100 {
            let [lon, lat] = degrees(id);
            text += &format!("<node id='{id}' lon='{lon}' lat='{lat}'/>");
        }
        for [from, to] in self.streets() {
            let is_one_way = !self.weights.contains_key(&[to, from]);
            if is_one_way || from < to {
                text += &format!("<way id='{}'><nd ref='{from}'/><nd ref='{to}'/>", way(from, to));
                text += &format!(
                    "<tag k='highway' v='service'/><tag k='oneway' v='{is_one_way}'/></way>"
                );
            }
        }
        for &[from, via, to] in &self.forbidden {
            text += &format!(
                "<relation id='1'><member role='from' type='way' ref='{}'/><member role='via' type='node' ref='{via}'/>\
                 <member role='to' type='way' ref='{}'/><tag k='restriction' v='no_left_turn'/></relation>",
                way(from, via),
                way(via, to)
            );
        }
        let options = ReadOptions::new().weight("length");
        Plan::new(&options.read("town.osm", (text + "</osm>").as_bytes()).unwrap(), rules).unwrap()
    }

    fn serve(&self, rules: Rules) -> Deployment {
        let servers = Deployment::new(self.plan(rules), LONG);
        servers.start_all();
        let row = |street @ [from, to]: Street| match self.weights[&street] {
            Some(tenths) => format!("{from},{to},{}.{}\n", tenths / 10, tenths % 10),
            None => format!("{from},{to},inf\n"),
        };
        let rows: String = self.streets().into_iter().map(row).collect();
        servers.put_in_effect("north", &format!("from,to,weight\n{rows}"));
        servers
    }

    fn may_turn(&self, [from, via]: Street, [start, to]: Street) -> bool {
        let is_u_turn = from == to && !self.forbidden.is_empty();
        via == start && !is_u_turn && !self.forbidden.contains(&[from, via, to])
    }

    fn directions(&self, Address([from, to], share): Address) -> Vec<Address> {
        let both = [Address([from, to], share), Address([to, from], 1.0 - share)];
        both.into_iter().filter(|address| self.weights.contains_key(&address.0)).collect()
    }

    /// Dijkstra's algorithm over the streets just driven. A part of a street weighs its length.
    fn trip(&self, source: Address, target: Address) -> Option<f64> {
        let mut ends = Vec::new();
        let mut queue = BinaryHeap::new();
        for Address(street, from) in self.directions(source) {
            queue.push(Reverse((((1.0 - from) * length(street)).round() as u64, street)));
            let ahead = self
                .directions(target)
                .into_iter()
                .filter(|to| to.0 == street && to.1 > from - 1e-9);
            ends.extend(ahead.map(|to| (to.1 - from) * length(street)));
        }
        let mut seen = HashSet::new();
        while let Some(Reverse((cost, driven))) = queue.pop() {
            if !seen.insert(driven) {
                continue;
            }
            let onto = self.directions(target).into_iter().filter(|to| self.may_turn(driven, to.0));
            ends.extend(onto.map(|Address(street, share)| cost as f64 + share * length(street)));
            for (&next, weight) in
                self.weights.iter().filter(|(next, _)| self.may_turn(driven, **next))
            {
                queue.extend(weight.map(|weight| Reverse((cost + weight, next))));
            }
        }
        ends.into_iter().reduce(f64::min)
    }
}

fn place(plan: &Plan, Address(street, share): Address) -> Place {
    let [from, to] = street.map(degrees);
    let [lon, lat] = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
    let request = PlaceRequest::at(Point::new(lon, lat).unwrap()).any_road(true);
    plan.locator().unwrap().find_all(&[request], []).unwrap()[0]
}

fn rules() -> Rules {
    Rules::new(WeightFormat::up_to(3000).with_decimals(1).with_closed_arcs(true)).routes(true)
}

fn finite(answer: Answer) -> Option<u64> {
    if let Answer::Finite(units) = answer { Some(units) } else { None }
}

#[test]
fn every_question_about_places_agrees_with_a_search_on_the_split_streets() {
    let mut rng = fastrand::Rng::with_seed(23);
    let narrow = rules().horizon(7000);
    let wide = rules().combine(Combine::Mean(16));
    for (side, restrictions, rules, horizon) in [
        (6, 0, rules(), f64::MAX),
        (3, 6, wide, f64::MAX),
        (3, 2, narrow.clone(), 7000.0),
        (5, 0, narrow, 7000.0),
    ] {
        let town = Town::new(side, restrictions, &mut rng);
        let servers = town.serve(rules);
        let (plan, client) = (&servers.plan, servers.client("analyst"));
        let per_tenth = 10u64.pow(plan.answer_decimals() - 1);
        for hides in HIDINGS {
            let sources: Vec<_> = (0..8).map(|_| town.any_address(&mut rng)).collect();
            let mut targets: Vec<_> = (0..8).map(|_| town.any_address(&mut rng)).collect();
            targets[0].0 = sources[0].0;
            targets[1].0 = sources[1].0;
            let cut_off = if hides[0] == hides[1] { 1_000_000 } else { 4000 };
            let limit = horizon.min(cut_off as f64);
            let agrees = |found: Option<u64>, right: Option<f64>| {
                let found = found.map(|units| (units / per_tenth) as f64);
                // Each end's part is rounded, so a trip just at the limit may fall on either side.
                match (found, right) {
                    (Some(found), Some(right)) => (found - right).abs() <= 2.0 && found <= limit,
                    (found, right) => {
                        found.is_none() && right.is_none_or(|right| right > limit - 2.0)
                    }
                }
            };
            let places =
                |addresses: &[Address]| Vec::from_iter(addresses.iter().map(|&at| place(plan, at)));
            let question =
                Question::new().source_places(places(&sources)).target_places(places(&targets));
            let question = hiding(hides, &question.within(cut_off * per_tenth));

            let (cells, report) = table(&client, Problem::Shortest, &question).unwrap();
            assert!(!report.used_junctions);
            let (trips, _) = client.trips(&question).unwrap();
            for (at, (&cell, trip)) in cells.iter().zip(&trips).enumerate() {
                let [source, target] = [sources[at / 8], targets[at % 8]];
                assert!(
                    agrees(finite(cell), town.trip(source, target)),
                    "{source:?} {target:?} {cell:?}"
                );
                assert_eq!(trip.map(|trip| trip.weight), finite(cell));
            }
            let diagonal: Vec<_> = cells.iter().copied().step_by(9).collect();
            assert_eq!(client.pairs(Problem::Shortest, &question).unwrap().0, diagonal);
            for (target, found) in
                client.nearest_positions(&question).unwrap().0.into_iter().enumerate()
            {
                let of_source = |source: usize| Some((finite(cells[8 * source + target])?, source));
                let right = (0..8).filter_map(of_source).min();
                assert_eq!(found, right.map(|(weight, source)| (source, weight)));
            }
            for (nth, journey) in client.drives(&question).unwrap().0.into_iter().enumerate() {
                assert_eq!(journey.as_ref().map(|journey| journey.weight), finite(diagonal[nth]));
                let Some(journey) = journey else { continue };
                let ends = [sources[nth], targets[nth]].map(|address| place(plan, address).point());
                let points = journey.drive.points();
                assert!(points[0] == ends[0] && points[points.len() - 1].metres_to(ends[1]) < 0.1);
                let metres = trips[9 * nth].unwrap().decimetres as f64 / 10.0;
                assert!((journey.drive.metres() - metres).abs() < 0.15);
                let street =
                    |ends: [u32; 2]| ends.map(|end| plan.roads().unwrap().node(end).id as u32);
                let driven: Vec<_> = journey
                    .drive
                    .portions()
                    .iter()
                    .map(|part| street(part.road().ends()))
                    .collect();
                assert!(
                    driven.windows(2).all(|turn| town.may_turn(turn[0], turn[1])),
                    "{driven:?}"
                );
            }
        }
    }
}

#[test]
fn traffic_and_logs_tell_neither_a_junction_nor_two_places_on_one_road() {
    let town = Town::new(3, 2, &mut fastrand::Rng::with_seed(5));
    let servers = town.serve(rules());
    let client = servers.client("analyst");
    let observe = |ends: [Address; 2]| {
        let [source, target] = ends.map(|address| [place(&servers.plan, address)]);
        let question =
            hiding([true; 2], &Question::new().source_places(source).target_places(target));
        // Each is asked twice, as the holders take turns at being sent the dealer's corrections.
        without_last_words(servers.relays.count(|| {
            (0..2).for_each(|_| drop(client.trips(&question).unwrap()));
            (0..2).for_each(|_| drop(client.drives(&question).unwrap()));
        }))
    };
    let apart = [Address([0, 1], 0.3), Address([21, 22], 0.6)];
    observe(apart);
    let first = observe(apart);
    for ends in [[0.2, 0.7], [0.7, 0.2], [0.5, 0.5], [0.0, 1.0], [0.0, 0.0]] {
        assert_eq!(observe(ends.map(|share| Address([10, 11], share))), first, "{ends:?}");
    }
    let log = servers.log(1);
    let asked = log.lines().filter_map(|line| line.split_once("asks for").map(|(_, rest)| rest));
    assert_eq!(asked.collect::<HashSet<_>>().len(), 2, "{log}");
}

#[test]
fn a_client_with_a_list_of_sources_gets_a_place_only_between_two_of_them() {
    let town = Town::new(3, 0, &mut fastrand::Rng::with_seed(1));
    let servers = town.serve(rules());
    let from = |address| {
        let question = Question::new().source_places([place(&servers.plan, address)]).targets([0]);
        table(&servers.client("van"), Problem::Shortest, &question)
            .map(|(_, report)| report.used_junctions)
    };
    // Its list has the junctions 1 and 2.
    assert!(!from(Address([1, 2], 0.4)).unwrap());
    let outward =
        [[1, 0], [1, 11], [2, 12]].into_iter().find(|street| town.weights.contains_key(street));
    assert!(from(Address(outward.unwrap(), 0.2)).unwrap());
    assert!(from(Address([21, 22], 0.5)).is_err());
}

#[test]
fn a_released_plan_keeps_its_weights_and_serves_places() {
    // A one-way street leads east to a junction, where the left turn is forbidden. The street goes on
    // for three steps to a dead end. Each step takes 8 s.
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-2-roads.plan");
    let servers = Deployment::new(Plan::read(path).unwrap(), LONG);
    servers.start_all();
    let (plan, client) = (&servers.plan, servers.client("analyst"));
    assert!(plan.roads().unwrap().is_first_edition());
    assert_eq!(servers.distance("2", "6"), 24.0);
    let side_street = plan.ids().index_of("4").unwrap();
    let question =
        Question::new().source_places([place(plan, Address([0, 1], 0.5))]).targets([side_street]);
    let question = hiding([true; 2], &question);
    assert_eq!(table(&client, Problem::Shortest, &question).unwrap().0, [Answer::Finite(600)]);
    let journey = client.drives(&question).unwrap().0.remove(0).unwrap();
    assert_eq!((journey.weight, journey.drive.portions().len()), (600, 8));
}
