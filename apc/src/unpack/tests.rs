//! Legs on random maps and random tiers: the marked links must be the path of the row's entry.

use std::time::Duration;

use hushpath_abb::{
    Bits, BlackBox, Clear, Counter, Job, Local, Network, Outbox, Security, Settings, Word,
};
use hushpath_semiring::{Extent, MinPlus, Semiring, Unfit, Weight, WeightFormat, constant};
use hushpath_separator::Order;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::{Cells, Leg, Unpacker};
use crate::direction::Direction;
use crate::oracle::{Rows, Seat, Tiers};
use crate::program::{Inputs, Machine};
use crate::{Error, Plan, PlanOptions, Topology};

const BITS: u32 = 24;
const HEAVIEST: u64 = 3;
/// Bytes cost so much on it that no pair of pivots pays.
const THIN_LINK: Network = Network::new(Duration::ZERO, 1000);

/// A weight, and a number that rides along with it.
#[derive(Clone)]
struct Tagged(MinPlus);

impl Semiring<2> for Tagged {
    type Weight = ();
    type Answer = ();

    fn extent(&self) -> Extent {
        self.0.extent()
    }

    fn bits(&self) -> u32 {
        BITS
    }

    fn zero(&self) -> [u64; 2] {
        [self.0.zero()[0], 0]
    }

    fn one(&self) -> [u64; 2] {
        [0, 0]
    }

    fn encode(&self, (): ()) -> Result<[u64; 2], Unfit> {
        Ok(self.one())
    }

    fn decode(&self, _: [u64; 2]) {}

    fn add<B: BlackBox>(
        &self,
        _: &mut B,
        _: &mut [[B::Word; 2]],
        _: &[[B::Word; 2]],
    ) -> Result<(), hushpath_abb::Error> {
        unreachable!("a taping machine takes the sums itself")
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 2]],
        steps: &[[B::Word; 2]],
    ) -> Result<(), hushpath_abb::Error> {
        abb.add(paths.as_flattened_mut(), steps.as_flattened())
    }

    fn as_shortest(&self) -> Option<&MinPlus> {
        Some(&self.0)
    }
}

/// One start and one column of its row.
#[derive(Clone, Copy)]
struct Step {
    direction: Direction,
    start: u32,
    /// The position that it leads to, or `None` if the tier's columns are all clear.
    end: Option<u32>,
}

/// Steps of different tiers or directions, and for each direction the end if it is public.
struct Trip {
    steps: Vec<Step>,
    public_ends: [Option<u32>; 2],
}

/// Takes the weights. Delivers for each trip the marks on the links, and then its steps' entries.
struct Unpack<'a, S, const N: usize> {
    plan: &'a Plan,
    tiers: &'a Tiers,
    semiring: &'a S,
    trips: &'a [Trip],
}

impl<S: Semiring<N>, const N: usize> Job for Unpack<'_, S, N> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let Unpack { plan, tiers, semiring, trips } = *self;
        let rows = Rows::record(plan, tiers)?;
        let unpacker = Unpacker::new(plan, tiers, &rows)?;
        let mut memory = vec![constant(abb, semiring.zero()); rows.program.slots];
        let mut machine = Machine::taping(abb, semiring);
        let factor = plan.factor_on(&mut machine, inputs.as_chunks().0)?;
        memory[..factor.entries.len()].copy_from_slice(&factor.entries);
        machine.run(&rows.program, &mut memory, Inputs::default())?;
        let tape = machine.tape.unwrap_or_default();
        let winners = unpacker.winners(abb, plan, tiers, &rows, tape)?;

        let one = abb.constant(1);
        let legs = |trip| Direction::BOTH.map(|direction| self.leg(one, trip, direction));
        let routes: Vec<_> = trips.iter().map(legs).collect();
        let marks = unpacker.unpack(abb, plan, tiers, &rows, &winners, &routes)?;
        for (trip, marks) in trips.iter().zip(marks) {
            let mut words = abb.to_flags(&marks)?;
            for step in &trip.steps {
                let row = rows.slots(plan, tiers, step.direction, step.start);
                let slot = step.end.filter(|&end| end != step.start).and_then(|end| {
                    row.boundary.chain(row.pivots).nth(self.column(step.start, end))
                });
                words.extend(slot.map_or(constant(abb, semiring.one()), |at| memory[at as usize]));
            }
            outbox.deliver(abb, &words)?;
        }
        Ok(())
    }
}

impl<S, const N: usize> Unpack<'_, S, N> {
    fn place(&self, position: u32) -> Seat {
        self.tiers.seats[self.plan.layout.front_of(position) as usize]
    }

    fn column(&self, start: u32, end: u32) -> usize {
        self.tiers.column(&self.plan.layout, self.place(start).cell, end)
    }

    fn leg<W: Word>(&self, one: W, trip: &Trip, direction: Direction) -> Leg<W> {
        let widths = &self.tiers.widths;
        let before = |tier: usize| widths[..tier].iter().map(|width| width.total()).sum::<usize>();
        let mut starts = vec![W::default(); self.plan.map.node_count()];
        let mut columns = vec![W::default(); before(widths.len())];
        for step in trip.steps.iter().filter(|step| step.direction == direction) {
            starts[step.start as usize] = one;
            let Seat { tier, cell, .. } = self.place(step.start);
            let padding =
                widths[tier as usize].boundary - self.plan.layout.front(cell).boundary.len();
            if let Some(end) = step.end {
                columns[before(tier as usize) + padding + self.column(step.start, end)] = one;
            }
        }
        Leg {
            starts: Bits::from_flags(&starts),
            columns: Bits::from_flags(&columns),
            public_end: trip.public_ends[direction as usize],
        }
    }
}

/// Tiers by the number of vertices in a front's subtree.
fn tiers_of(plan: &Plan, cuts: &[u32]) -> Tiers {
    let layout = &plan.layout;
    let tier = |front| cuts.iter().filter(|&&cut| (cut as usize) < layout.subtree(front)).count();
    Tiers::new(layout, |front| tier(front) as u32)
}

/// The positions that the row of `start` leads to, and `start` itself.
fn ends_of((plan, tiers): (&Plan, &Tiers), direction: Direction, start: u32) -> Vec<u32> {
    let layout = &plan.layout;
    let own = layout.front_of(start);
    let cell = tiers.seats[own as usize].cell;
    let above = std::iter::successors(Some(own), |&front| layout.parent(front));
    let inner = above.take_while(|&front| front <= cell);
    let mut ends = layout.front(cell).boundary.to_vec();
    for index in inner.filter(|&front| front > own || direction == Direction::Forward) {
        let front = layout.front(index);
        ends.extend((0..front.pivots).map(|pivot| front.position(pivot)));
    }
    ends.push(start);
    ends
}

/// A step in each tier above `end`, with starts and columns picked by `picks`.
fn steps_above(
    (plan, tiers): (&Plan, &Tiers),
    direction: Direction,
    end: u32,
    picks: &[[Index; 2]],
) -> Vec<Step> {
    let layout = &plan.layout;
    let above = |front| std::iter::successors(Some(front), |&front| layout.parent(front));
    let pivots = |index| {
        let front = layout.front(index);
        (0..front.pivots).map(move |pivot| front.position(pivot))
    };
    let cell_of = |front: u32| tiers.seats[front as usize].cell;
    let path: Vec<_> = above(layout.front_of(end)).collect();
    let step = |(fronts, [start, column]): (&[u32], &[Index; 2])| {
        // The lowest front has the longest ways, so it is picked as often as all others together.
        let starts: Vec<_> = fronts.iter().flat_map(|&front| pivots(front)).collect();
        let start = *starts.get(start.index(2 * starts.len())).unwrap_or(&starts[0]);
        let ends = ends_of((plan, tiers), direction, start);
        Step { direction, start, end: ends.get(column.index(ends.len() + 1)).copied() }
    };
    path.chunk_by(|&a, &b| cell_of(a) == cell_of(b)).zip(picks).map(step).collect()
}

/// Walks the marked links from one position to the other. Returns the sum of their values.
fn walk<const N: usize>(
    plan: &Plan,
    values: &[[u64; N]],
    marks: &[u64],
    ends: [u32; 2],
) -> [u64; N] {
    let [mut at, target] = ends.map(|position| plan.order().vertices()[position as usize]);
    let mut unused = marks.to_vec();
    let mut sum = [0; N];
    while at != target {
        let mut ways = plan.map.one_way_links().zip((0..marks.len()).cycle());
        let (link, nth) =
            ways.find(|(link, nth)| link.tail == at && unused[*nth] == 1).expect("the path breaks");
        unused[nth] = 0;
        at = link.head;
        let value = link.arc.map_or([0; N], |arc| values[arc as usize]);
        sum = std::array::from_fn(|word| sum[word] + value[word]);
    }
    assert!(!unused.contains(&1), "a link beside the path is marked");
    sum
}

/// Runs the job in the clear and under both protocols, which must agree with it and their counts.
fn run(job: &impl Job<Error = Error>, inputs: &[u64]) -> Vec<u64> {
    let (plain, plain_stats) = Clear::run(Settings::new(BITS), job, inputs).unwrap();
    let (passive, stats) = Local::new(BITS).run(job, inputs).unwrap();
    assert!(passive == plain && stats.same_traffic(&plain_stats));
    assert!(Counter::count(Settings::new(BITS), job, inputs.len()).unwrap().same_traffic(&stats));
    if inputs.len().is_multiple_of(3) {
        let active = Local::new(BITS).security(Security::Active);
        let (checked, stats) = active.run(job, inputs).unwrap();
        assert!(checked == plain && active.count(job, inputs.len()).unwrap().same_traffic(&stats));
    }
    plain
}

/// Checks the path of each trip that has one step. Returns the marks of all trips.
fn check<const N: usize>(job: &Unpack<impl Semiring<N>, N>, values: &[[u64; N]]) -> Vec<Vec<u64>> {
    let mut opened = run(job, values.as_flattened()).into_iter();
    let check_trip = |trip: &Trip| {
        let marks: Vec<_> = opened.by_ref().take(job.plan.map.links().len()).collect();
        let entries: Vec<_> = opened.by_ref().take(N * trip.steps.len()).collect();
        if let [Step { direction, start, end }] = trip.steps[..]
            && entries[0] < job.semiring.zero()[0]
        {
            let end = end.unwrap_or(start);
            let ends = if direction == Direction::Forward { [start, end] } else { [end, start] };
            assert_eq!(walk(job.plan, values, &marks, ends)[..], entries);
        }
        marks
    };
    job.trips.iter().map(check_trip).collect()
}

/// The same, with a number for each arc that rides along.
fn check_tagged(job: &Unpack<MinPlus, 1>, values: &[[u64; 1]]) -> Vec<Vec<u64>> {
    let Unpack { plan, tiers, semiring, trips } = *job;
    let tagged: Vec<_> =
        (1..).zip(values).map(|(arc, &[value])| [value, arc * arc % 1009]).collect();
    check(&Unpack { plan, tiers, semiring: &Tagged(semiring.clone()), trips }, &tagged)
}

/// A prepared plan, its semiring, and the values of `weights`.
fn plan_for(
    (map, weights): (Topology, Vec<Weight>),
    options: PlanOptions,
    horizon: Option<u64>,
) -> (Plan, MinPlus, Vec<[u64; 1]>) {
    let options = if horizon.is_some() { options.capped() } else { options };
    let plan = options.prepared().plan(map).unwrap();
    let format = WeightFormat::up_to(HEAVIEST).with_closed_arcs(true);
    let semiring = match horizon {
        Some(horizon) => MinPlus::shortest_to_horizon(format, plan.extent(), horizon),
        None => MinPlus::shortest(format, plan.extent()),
    };
    let semiring = semiring.unwrap();
    let values = weights.into_iter().map(|weight| semiring.encode(weight).unwrap()).collect();
    (plan, semiring, values)
}

fn options() -> impl Strategy<Value = PlanOptions> {
    let links = prop::sample::select(vec![THIN_LINK, Network::HBHL, Network::HBHL]);
    links.prop_map(|link| PlanOptions::new().network(link))
}

/// A chain of cliques, which makes fronts of many pivots. Most arcs are closed, so that the best
/// paths wind through those.
fn cliques() -> impl Strategy<Value = (Topology, Vec<Weight>)> {
    let kinds = vec(0..40u64, 16 * 16);
    (6..=16u32, 3..7u32, kinds, any::<bool>()).prop_map(|(count, block, kinds, undirected)| {
        let pairs = (0..count).flat_map(|u| (0..count).map(move |v| (u, v)));
        let near = pairs.filter(|&(u, v)| (u / block).abs_diff(v / block) < 2);
        let arcs: Vec<_> = near.filter(|&(u, v)| u < v || !undirected).collect();
        let weight = |&kind: &u64| Weight::from((kind < 12).then_some(1 + kind % HEAVIEST));
        let weights = kinds[..arcs.len()].iter().map(weight).collect();
        (Topology::new(count as usize, arcs, undirected).unwrap(), weights)
    })
}

/// A grid with missing, one-way and doubled streets and a few long ones. Weights tie everywhere.
fn maps() -> impl Strategy<Value = (Topology, Vec<Weight>)> {
    let streets = vec((0..12u8, any::<Index>(), [0..30u64, 0..30u64]), 2 * 11 * 11);
    (1..12u32, streets, any::<bool>(), 0..6u32).prop_map(|(side, streets, undirected, zones)| {
        let count = side * side;
        let weight = |kind: u64| Weight::from((kind > 0).then_some(1 + kind % HEAVIEST));
        let mut arcs = Vec::new();
        for (nth, (kind, far, weights)) in (0..2 * count).zip(streets) {
            let near = (nth / 2 + if nth % 2 == 0 { 1 } else { side }) % count;
            let [u, v] = [nth / 2, if kind == 0 { far.index(count as usize) as u32 } else { near }];
            arcs.extend((kind % 6 != 1).then_some(((u, v), weight(weights[0]))));
            arcs.extend(
                (kind > if undirected { 9 } else { 2 }).then_some(((v, u), weight(weights[1]))),
            );
        }
        let (arcs, weights): (Vec<_>, _) = arcs.into_iter().unzip();
        let zones: Vec<_> = (3..zones).map(|zone| zone * 7 % count).collect();
        let map = Topology::new(count as usize, arcs, undirected).unwrap();
        (map.with_zones(&zones).unwrap(), weights)
    })
}

#[test]
fn a_slow_link_undoes_two_pivots_in_a_round() {
    let rounds = |network| {
        let streets = (0..20).flat_map(|from| (0..from).map(move |to| (from, to)));
        let map = Topology::undirected(20, streets).unwrap();
        let plan = PlanOptions::new().network(network).prepared().plan(map).unwrap();
        Cells::new(&plan, &tiers_of(&plan, &[])).unwrap().rounds.len()
    };
    assert_eq!([THIN_LINK, Network::HBHL].map(rounds), [20, 10]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_entry_of_every_row_is_marked_as_its_path(
        map in cliques(),
        options in options(),
        horizon in prop::option::of(5..30u64),
        cuts in vec(1..12u32, 0..2),
    ) {
        let (plan, semiring, values) = &plan_for(map, options, horizon);
        let tiers = &tiers_of(plan, &cuts);
        let mut trips = Vec::new();
        for direction in Direction::BOTH {
            for start in 0..plan.map.node_count() as u32 {
                let trip = |end| Trip { steps: vec![Step { direction, start, end: Some(end) }], public_ends: [None; 2] };
                trips.extend(ends_of((plan, tiers), direction, start).into_iter().map(trip));
            }
        }
        check_tagged(&Unpack { plan, tiers, semiring, trips: &trips }, values);
    }

    #[test]
    fn a_route_marks_the_paths_of_all_its_steps(
        map in maps(),
        mut options in options(),
        order_keys in prop::option::weighted(0.3, vec(any::<u8>(), 60)),
        horizon in prop::option::of(2..30u64),
        cuts in vec(1..60u32, 0..4),
        ends in any::<[(Index, bool); 2]>(),
        picks in any::<[[[Index; 2]; 4]; 2]>(),
        is_tagged in any::<bool>(),
    ) {
        if let Some(keys) = order_keys.filter(|keys| map.0.node_count() <= keys.len()) {
            let mut nodes: Vec<_> = (0..map.0.node_count() as u32).collect();
            nodes.sort_by_key(|&node| keys[node as usize]);
            options = options.order(Order::new(nodes).unwrap());
        }
        let (plan, semiring, values) = &plan_for(map, options, horizon);
        let tiers = &tiers_of(plan, &cuts);
        let positions = ends.map(|(end, _)| end.index(plan.map.node_count()) as u32);
        let public_ends = [0, 1].map(|side| ends[side].1.then_some(positions[side]));
        let steps = [0, 1].map(|side| steps_above((plan, tiers), Direction::BOTH[side], positions[side], &picks[side]));
        let steps = steps.concat();
        let singles = steps.clone().into_iter().map(|step| vec![step]);
        let trips: Vec<_> = singles.chain([steps]).map(|steps| Trip { steps, public_ends }).collect();

        let job = &Unpack { plan, tiers, semiring, trips: &trips };
        let marks = if is_tagged { check_tagged(job, values) } else { check(job, values) };
        // The last trip has the steps of all the others, so its marks cancel theirs.
        for link in 0..plan.map.links().len() {
            prop_assert_eq!(marks.iter().fold(0, |sum, marks| sum ^ marks[link]), 0);
        }
    }
}
