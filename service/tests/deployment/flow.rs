//! Weights in, answers out.

use hushpath_apc::{Session, Targets, Topology};
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WeightFormat, WithSemiring};
use hushpath_service::{Combine, Error, Question, Rules};

use crate::harness::{
    Deployment, HIDINGS, LONG, Map, assert_refused, between, closable_rules, from, hiding, rules,
    share_files, table,
};

/// The answers from every vertex to every vertex, with no server.
struct LocalMatrix<'a>(&'a Topology, &'a [Weight]);

impl WithSemiring for LocalMatrix<'_> {
    type Output = Vec<Answer>;

    fn call<const N: usize, S>(self, semiring: S) -> Vec<Answer>
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static,
    {
        let all: Vec<_> = (0..self.0.vertex_count() as u32).collect();
        let mut session = Session::new(self.0.clone(), semiring, self.1.to_vec()).unwrap();
        session.table(&all, Targets::All).unwrap()
    }
}

#[test]
fn two_owners_cover_the_map_and_each_can_replace_its_part() {
    let (old, new) = (Map::grid(6, 7, 1), Map::grid(6, 7, 2));
    let part = |map: &Map, parity| map.csv_of(|arc| arc % 2 == parity);
    let servers = Deployment::running(&old.csv(), rules());
    assert_refused(servers.ask(from(0)), "142 arc(s) have no weight yet");
    assert_eq!(servers.submit("north", &part(&old, 0)).unwrap().uncovered_arcs(), 71);
    assert_refused(servers.ask(from(0)), "71 arc(s) have no weight yet");
    assert_refused(servers.submit("south", &old.csv()), "71 of these arcs would have more owners");
    servers.submit("south", &part(&old, 1)).unwrap();
    assert_eq!(servers.ask(from(8)).unwrap(), old.row(8));

    servers.submit("south", &part(&new, 1)).unwrap();
    let mixed = old.interleaved(&new);
    assert_eq!(servers.ask(from(8).hide_sources(true).fresh(true)).unwrap(), mixed.row(8));
    for hidden in HIDINGS {
        let answers = servers.ask(hiding(hidden, &from(8).targets([39, 1]))).unwrap();
        assert_eq!(answers, mixed.table([8], &[39, 1]));
    }
    assert_eq!([0, 1].map(|holder| share_files(&servers.store(holder)).len()), [2, 2]);
}

#[test]
fn an_owner_of_two_way_streets_alone_fits_a_directed_plan() {
    let header = "from,to,weight,oneway\n";
    let (streets, ramp) = ("a,b,5,no\nb,c,7,no\n", "c,d,1,yes\n");
    let servers = Deployment::running(&format!("{header}{streets}{ramp}"), rules());
    servers.submit("north", &format!("{header}{streets}")).unwrap();
    servers.put_in_effect("south", &format!("{header}{ramp}"));
    assert_eq!(servers.ask(from(2)).unwrap(), [12, 7, 0, 1].map(Answer::Finite));
    let both_ways = servers.submit("south", &format!("{header}c,d,1,no\n"));
    assert_refused(both_ways, "no arc from 'd' to 'c'");
}

#[test]
fn shared_arcs_combine_as_the_plan_says() {
    let north = Map::grid(4, 5, 3).reweighed(|arc, weight| weight.filter(|_| arc % 7 != 3));
    let south = Map::grid(4, 5, 4);
    let is_shared = |arc: usize| !arc.is_multiple_of(3);
    for rule in [Combine::Sum(2), Combine::Mean(3), Combine::Min] {
        let servers = Deployment::running(&north.csv(), closable_rules().combine(rule));
        servers.submit("north", &north.csv()).unwrap();
        servers.put_in_effect("south", &south.csv_of(is_shared));
        let units = 10u64.pow(servers.plan.answer_decimals());
        let combined = north.reweighed(|arc, first| {
            let first = first.map(|weight| weight * units);
            let second = south.arcs[arc].2.unwrap() * units;
            match rule {
                _ if !is_shared(arc) => first,
                Combine::Sum(_) => Some(first? + second),
                Combine::Mean(_) => Some((first? + second) / 2),
                _ => Some(first.map_or(second, |first| first.min(second))),
            }
        });
        assert_eq!(servers.ask(Question::new()).unwrap(), combined.matrix(), "{rule:?}");
    }
}

#[test]
fn every_semiring_agrees_with_a_session() {
    let mut map = Map::grid(4, 4, 5);
    map.arcs.retain(|(tail, head, _)| tail < head);
    let map = map.reweighed(|arc, weight| (arc % 9 != 4).then_some(1 + weight? % 3));
    let topology = Topology::directed(16, map.arcs.iter().map(|arc| (arc.0, arc.1))).unwrap();
    let weights: Vec<_> = map.arcs.iter().map(|arc| Weight::from(arc.2)).collect();
    let format = WeightFormat::up_to(10).with_decimals(1).with_closed_arcs(true);
    // The map's weights count tenths.
    let csv =
        (1..=3).fold(map.csv(), |csv, n| csv.replace(&format!(",{n}\n"), &format!(",0.{n}\n")));

    let rules = Rules::new(format).routes(true).semirings(Problem::ALL.iter().copied());
    let servers = Deployment::running(&csv, rules);
    assert_refused(servers.submit("north", &csv.replace("0.1", "0")), "needs positive weights");
    servers.submit("north", &csv).unwrap();
    let client = servers.client("analyst");
    for &problem in Problem::ALL {
        let local = LocalMatrix(&topology, &weights);
        let right = problem.with_semiring(format, topology.extent(), local).unwrap();
        let ask = |question| table(&client, problem, &question).unwrap().0;
        for is_hidden in [false, true] {
            assert_eq!(ask(from(1).hide_sources(is_hidden)), right[16..32], "{problem}");
        }
        let ends = hiding([true; 2], &Question::new().sources([0, 5]).targets([15, 1]));
        let cells = [[0, 15], [0, 1], [5, 15], [5, 1]].map(|[from, to]| right[16 * from + to]);
        assert_eq!(ask(ends), cells, "{problem}");
    }
}

#[test]
fn routes_follow_arcs_and_are_shortest() {
    let map = Map::grid(5, 6, 6);
    let servers = Deployment::running(&map.csv(), rules().routes(true));
    servers.submit("north", &map.csv()).unwrap();
    let client = servers.client("analyst");
    for (source, target, hidden) in [(0, 29, 0), (17, 4, 1), (25, 5, 2), (29, 0, 3), (8, 8, 3)] {
        let (route, _) = client.route(&hiding(HIDINGS[hidden], &between(source, target))).unwrap();
        map.assert_shortest(&route.unwrap(), [source, target]);
    }
}

#[test]
fn the_old_factor_answers_until_the_new_one_is_complete() {
    let (old, new) = (Map::grid(20, 20, 7), Map::grid(20, 20, 8));
    let servers = Deployment::serving(&old, LONG);
    servers.relays.hold_when(|bytes| bytes > 50_000);
    servers.submit("north", &new.csv()).unwrap();
    servers.relays.await_hold();
    assert_eq!(servers.ask(from(4)).unwrap(), old.row(4));
    servers.relays.release(false);
    assert_eq!(servers.ask(from(4).fresh(true)).unwrap(), new.row(4));
}

#[test]
fn a_stale_answer_says_whether_a_fresh_one_would_come() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving(&map, LONG);
    let staleness = || {
        let report = servers.report();
        (report.revision, report.newest_revision, report.blocked, report.uncovered_arcs)
    };
    // The submission itself is far too small to be held between the servers.
    servers.relays.interrupt(
        || servers.put_in_effect("north", &map.csv()),
        || assert_eq!(staleness(), (1, 2, false, 0)),
    );
    servers.submit("north", &map.csv_of(|arc| arc > 2)).unwrap();
    assert_eq!(staleness(), (2, 3, true, 3));
    assert_refused(servers.ask(from(0).fresh(true)), "3 arc(s) have no weight yet");
}

#[test]
fn a_slow_reader_of_a_large_table_blocks_nobody_and_keeps_its_weights() {
    let (old, new) = (Map::grid(1, 50_000, 9), Map::grid(1, 50_000, 10));
    let servers = Deployment::serving(&old, LONG);
    let start = Map { vertices: 201, arcs: old.arcs[..400].to_vec(), ..old };
    // So many targets take sweeps, and so many sweeps take several slices.
    let (question, mut rows) = (Question::new().sources(0..200).targets(0..201), 0);
    let report = servers.client("analyst").table(Problem::Shortest, &question, |row| {
        if rows == 0 {
            servers.put_in_effect("north", &new.csv());
            assert_eq!(servers.ask(from(0)).unwrap(), new.row(0));
        }
        assert_eq!((row.source, row.answers), (rows, &start.row(rows)[..]));
        rows += 1;
        Ok::<_, Error>(())
    });
    let report = report.unwrap();
    assert_eq!((rows, report.revision, report.newest_revision), (200, 1, 2));
}

#[test]
fn paths_start_and_end_at_zones_but_never_pass_through() {
    let links = [(0, 2, 1), (2, 1, 1), (1, 3, 1), (2, 3, 7), (3, 0, 2)];
    let arcs = links.map(|(tail, head, weight)| (tail, head, Some(weight))).to_vec();
    let map = Map { vertices: 4, arcs, undirected: false, zones: 2 };
    let servers = Deployment::serving_under(&map, rules().routes(true));
    let (client, finite) = (servers.client("analyst"), Answer::Finite);
    for hidden in HIDINGS {
        let ask = |source| servers.ask(hiding(hidden, &from(source).targets(0..4))).unwrap();
        assert_eq!(ask(0), [0, 2, 1, 8].map(finite));
        assert_eq!(ask(1), [finite(3), finite(0), Answer::Infinity, finite(1)]);
        let route = client.route(&hiding(hidden, &between(2, 0))).unwrap().0.unwrap();
        assert_eq!((route.vertices, route.length), (vec![2, 3, 0], 9));
    }
}
