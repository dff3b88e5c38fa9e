//! Places on stretches against Dijkstra, by every method, and with any words from the asker.

use hushpath_apc::abb::Security;
use hushpath_apc::engine::{Ends, Engine, Goal, Needs, Question, StretchPoint};
use hushpath_apc::semiring::{MinPlus, Semiring, encode_all};
use hushpath_apc::sparse::Stretch;
use hushpath_apc::{Route, Topology};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::common::{Case, cases_and_towns, check_walk, plannings, seeded, towns};
use crate::{Batch, Service, answer, distance};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Vertices,
    HiddenVertices,
    Places,
    HiddenPlaces,
}

/// Which stretch, and the share of the greatest weight that each offset is, if it has one.
type Drawn = (Index, [Option<u8>; 2]);

#[derive(Clone, Debug)]
struct Asking {
    goal: Goal,
    kinds: [Kind; 2],
    pairs: Vec<[Drawn; 2]>,
    /// Without the rows, public ends are solved for.
    counts_on_rows: bool,
    /// A cut-off of this much less than the first pair's value.
    short_by: Option<u64>,
}

#[derive(Clone, Copy)]
struct Point {
    stretch: u32,
    offsets: [Option<u64>; 2],
}

fn askings() -> impl Strategy<Value = Asking> {
    let goals = select(vec![Goal::Table, Goal::Pairs, Goal::Nearest, Goal::Routes]);
    let kind = || {
        use Kind::{HiddenPlaces, HiddenVertices, Places, Vertices};
        select(vec![Vertices, HiddenVertices, Places, Places, HiddenPlaces, HiddenPlaces])
    };
    let offset = || prop::option::weighted(0.85, 0..=4u8);
    let drawn = || (any::<Index>(), [offset(), offset()]);
    let pairs = vec([drawn(), drawn()], 1..5);
    (goals, [kind(), kind()], pairs, any::<bool>(), prop::option::of(0..2u64)).prop_map(
        |(goal, kinds, pairs, counts_on_rows, short_by)| Asking {
            goal,
            kinds,
            pairs,
            counts_on_rows,
            short_by,
        },
    )
}

fn services() -> impl Strategy<Value = Service> {
    let security = prop_oneof![7 => Just(Security::Passive), 1 => Just(Security::Active)];
    (plannings(), any::<bool>(), prop::option::of(0..40u64), security).prop_map(
        |(planning, has_positive_weights, short_by, security)| Service {
            planning,
            has_positive_weights,
            short_by,
            security,
        },
    )
}

/// A stretch for each arc, and some that join vertices far apart.
fn with_stretches(case: &Case, others: &[[Index; 4]]) -> Topology {
    let of_arc = |&(tail, head): &(u32, u32)| [[head, tail], [tail, head]];
    let other = |ends: &[Index; 4]| -> Stretch {
        let [a, b, c, d] = ends.map(|end| case.vertex(&end));
        [[a, b], [c, d]]
    };
    let stretches = case.arcs.iter().map(of_arc).chain(others.iter().map(other));
    case.map().with_stretches(stretches.collect()).unwrap()
}

fn engine(service: &Service, case: &Case, map: Topology) -> (Engine, MinPlus) {
    let options = service.planning.options(&map);
    let extent = map.extent().with_offsets();
    let (options, shortest) = match service.short_by {
        Some(horizon) => {
            (options.capped(), MinPlus::shortest_to_horizon(case.format, extent, horizon))
        }
        None => (options, MinPlus::shortest(case.format, extent)),
    };
    let engine = Engine::new(map, options).unwrap();
    let engine = if service.has_positive_weights { engine.with_positive_weights() } else { engine };
    (engine, shortest.unwrap())
}

impl Point {
    fn shared(self) -> StretchPoint {
        StretchPoint::new(self.stretch, self.offsets.map(|offset| Some([offset?, 0])))
    }
}

/// The least of the four ways.
fn between(case: &Case, map: &Topology, [source, target]: [Point; 2]) -> Option<u64> {
    let way = |[from, to]: [usize; 2]| {
        let ends = [map.stretch(source.stretch)?[0][from], map.stretch(target.stretch)?[1][to]];
        Some(source.offsets[from]? + distance(case, ends)? + target.offsets[to]?)
    };
    [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().filter_map(way).min()
}

impl Asking {
    fn side(&self, case: &Case, map: &Topology, side: usize) -> Vec<Point> {
        let point = |pair: &[Drawn; 2]| {
            let (index, shares) = pair[side];
            if matches!(self.kinds[side], Kind::Vertices | Kind::HiddenVertices) {
                return Point { stretch: case.vertex(&index), offsets: [Some(0), None] };
            }
            let offsets = shares.map(|share| Some(case.format.maximum() * u64::from(share?) / 4));
            Point { stretch: index.index(map.stretch_count()) as u32, offsets }
        };
        self.pairs.iter().map(point).collect()
    }

    fn limit(&self, case: &Case, map: &Topology) -> Option<u64> {
        let first = [0, 1].map(|side| self.side(case, map, side)[0]);
        Some(between(case, map, first).unwrap_or(9).saturating_sub(self.short_by?))
    }

    /// With the asker's words.
    fn question(&self, case: &Case, map: &Topology) -> (Question, Vec<u64>) {
        let mut words = Vec::new();
        let [sources, targets] = [0, 1].map(|side| {
            let points = self.side(case, map, side);
            let numbers: Vec<_> = points.iter().map(|point| point.stretch).collect();
            let kind = self.kinds[side];
            if kind == Kind::HiddenVertices {
                words.extend(numbers.iter().copied().map(u64::from));
            } else if kind != Kind::Vertices {
                let is_hidden = kind == Kind::HiddenPlaces;
                words.extend(points.iter().flat_map(|point| point.shared().words(is_hidden)));
            }
            match kind {
                Kind::Vertices => Ends::Listed(numbers),
                Kind::HiddenVertices => Ends::Hidden(numbers.len()),
                Kind::Places => Ends::ListedPlaces(numbers),
                Kind::HiddenPlaces => Ends::HiddenPlaces(numbers.len()),
            }
        });
        (Question::new(self.goal, sources, targets).within(self.limit(case, map)), words)
    }

    fn check(&self, case: &Case, map: &Topology, shortest: &MinPlus, words: &[u64]) {
        let horizon = shortest.horizon().unwrap_or(u64::MAX);
        let limit = self.limit(case, map).unwrap_or(u64::MAX).min(horizon);
        let within = |pair| between(case, map, pair).filter(|&value| value <= limit);
        let word = |pair| within(pair).unwrap_or(shortest.zero()[0]);
        let [sources, targets] = [0, 1].map(|side| self.side(case, map, side));
        let pairs: Vec<_> = sources.iter().zip(&targets).map(|(&from, &to)| [from, to]).collect();
        match self.goal {
            Goal::Pairs => assert_eq!(words, Vec::from_iter(pairs.into_iter().map(word))),
            Goal::Table => {
                let row = |&source| targets.iter().map(move |&target| word([source, target]));
                assert_eq!(words, Vec::from_iter(sources.iter().flat_map(row)));
            }
            Goal::Nearest => {
                let nearest = |&target: &Point| {
                    let tagged = |(&source, tag)| Some([within([source, target])?, tag]);
                    sources
                        .iter()
                        .zip(0..)
                        .filter_map(tagged)
                        .min()
                        .unwrap_or([shortest.zero()[0], 0])
                };
                assert_eq!(words, Vec::from_iter(targets.iter().flat_map(nearest)));
            }
            _ => {
                let shared: Vec<_> = pairs.iter().map(|pair| pair.map(Point::shared)).collect();
                let routes = Route::decode_between(map, &shared, words).unwrap();
                for (pair @ [source, target], found) in pairs.into_iter().zip(routes) {
                    // Offsets that add up to just the zero look like a route of no arcs.
                    let found = found.filter(|(route, _)| route.length <= limit);
                    assert_eq!(found.as_ref().map(|(route, _)| route.length), within(pair));
                    let Some((mut route, [from, to])) = found else { continue };
                    route.length -= source.offsets[from].unwrap() + target.offsets[to].unwrap();
                    check_walk(case, map.stretch(source.stretch).unwrap()[0][from], &route);
                    assert_eq!(
                        route.vertices.last(),
                        Some(&map.stretch(target.stretch).unwrap()[1][to])
                    );
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_trip_between_places_is_the_least_of_its_four_ways(
        case in cases_and_towns(),
        others in vec(any::<[Index; 4]>(), 0..3),
        service in services(),
        asking in askings(),
    ) {
        let case = service.suited(case);
        let map = with_stretches(&case, &others);
        let (engine, shortest) = &engine(&service, &case, map.clone());
        let (question, secrets) = asking.question(&case, &map);
        let prepared = if asking.counts_on_rows { Needs::ROWS } else { Needs::FACTOR };
        let schedules = &[engine.schedule(question, prepared).unwrap()];
        let mut inputs = encode_all(shortest, case.weights.clone()).unwrap();
        inputs.extend(secrets);
        let (answers, _) = answer(&Batch { engine, shortest, schedules }, service.security, &inputs);
        asking.check(&case, &map, shortest, &answers[0]);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn any_words_stand_for_some_place_and_take_the_same_traffic(
        case in towns(),
        service in services(),
        (stretches, offsets) in (any::<[u64; 2]>(), [0..4u8, 0..4u8, 0..4u8, 0..4u8]),
        goal in select(vec![Goal::Pairs, Goal::Routes]),
    ) {
        let service = Service { has_positive_weights: true, ..service };
        let case = service.suited(case);
        let map = with_stretches(&case, &[]);
        let (engine, shortest) = &engine(&service, &case, map.clone());
        let question = Question::new(goal, Ends::HiddenPlaces(1), Ends::HiddenPlaces(1));
        let schedules = &[engine.schedule(question, Needs::ROWS).unwrap()];
        let script = Batch { engine, shortest, schedules };

        // Only the last of these is in range: the others are negative, the zero, and near a wrap.
        let half_ring = 1 << (schedules[0].bits(shortest).unwrap() - 1);
        let weights = offsets.map(|kind| [2u64.wrapping_neg(), shortest.zero()[0], half_ring, 0][usize::from(kind)]);
        let mut inputs = encode_all(shortest, case.weights.clone()).unwrap();
        let mut points = Vec::new();
        for (&number, weights) in stretches.iter().zip(weights.chunks(2)) {
            inputs.extend([number, weights[0], 0, weights[1], 0]);
            let number = number as usize % map.stretch_count().next_power_of_two();
            let stretch = if number < map.stretch_count() { number as u32 } else { 0 };
            points.push(Point { stretch, offsets: [0, 1].map(|nth| (weights[nth] == 0).then_some(0)) });
        }
        let (answers, stats) = answer(&script, service.security, &inputs);
        let right = between(&case, &map, [points[0], points[1]]).filter(|&value| value <= shortest.reach());
        let cost = answers[0][if goal == Goal::Routes { 2 } else { 0 }];
        prop_assert_eq!(cost, right.unwrap_or(shortest.zero()[0]));
        let (_, on_ones) = answer(&script, service.security, &vec![1; inputs.len()]);
        prop_assert!(stats.same_traffic(&on_ones));
    }
}

#[test]
fn many_ends_on_one_side_are_solved_for_with_hidden_places_on_the_other() {
    let case = Case::grid(12, |arc| 1 + arc * 7 % 9);
    let map = with_stretches(&case, &[]);
    let extent = map.extent().with_offsets();
    let shortest = &MinPlus::shortest(case.format, extent).unwrap();
    let engine = &Engine::new(map.clone(), Default::default()).unwrap();
    let place = Point { stretch: 144 + 77, offsets: [Some(3), Some(1)] };
    let vertices = (0..144).map(|stretch| Point { stretch, offsets: [Some(0), None] });
    for is_source in [true, false] {
        let mut sides = [Ends::HiddenPlaces(1), Ends::All];
        sides.rotate_left(usize::from(!is_source));
        let [sources, targets] = sides;
        let question = Question::new(Goal::Table, sources, targets);
        let schedules = &[engine.schedule(question, Needs::ROWS).unwrap()];
        assert_eq!(schedules[0].needs(), Needs::FACTOR);
        let mut inputs = encode_all(shortest, case.weights.clone()).unwrap();
        inputs.extend(place.shared().words(true));
        let (answers, _) =
            answer(&Batch { engine, shortest, schedules }, Security::Passive, &inputs);
        let pair = |vertex| if is_source { [place, vertex] } else { [vertex, place] };
        let right = vertices.clone().map(|vertex| between(&case, &map, pair(vertex)).unwrap());
        assert_eq!(answers[0], right.collect::<Vec<_>>());
    }
}
