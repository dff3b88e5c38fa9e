//! A deployment that changes its plan.

use std::fs;

use hushpath_formats::ReadOptions;
use hushpath_semiring::{Problem, WeightFormat};
use hushpath_service::{
    Client, Combine, Error, OwnerState, Plan, Rules, Server, ServerOptions, Submission,
};

use crate::harness::{
    Deployment, HOLDERS, LONG, OUTSIDE, assert_refused, between, closable_rules, from, plan_of,
    table,
};

const OLD: &str = "from,to,minutes\nA,B,100\nB,C,200\nC,D,300\nD,E,400\n";
/// It has lost the last arc, has another first, and numbers all vertices anew.
const NEW: &str = "from,to,minutes\nZ,A,5\nC,D,300\nB,C,200\nA,B,100\n";
const NORTH: &str = "from,to,minutes\nA,B,10\nB,C,inf\nD,E,40\n";
const CLOSED: f64 = f64::INFINITY;

fn rules() -> Rules {
    closable_rules().defaults(true)
}

fn with_format(maximum: u64, decimals: u32) -> Rules {
    let format = WeightFormat::up_to(maximum).with_decimals(decimals).with_closed_arcs(true);
    Rules::new(format).defaults(true)
}

fn plan_with(csv: &str, decimals: u32, rules: Rules) -> Plan {
    let graph = ReadOptions::new().decimals(decimals).read("map.csv", csv.as_bytes()).unwrap();
    Plan::new(&graph, rules).unwrap()
}

fn with_north(rules: Rules) -> Deployment {
    let servers = Deployment::running(OLD, rules);
    servers.submit("north", NORTH).unwrap();
    servers
}

fn weights(servers: &Deployment) -> [f64; 3] {
    [("A", "B"), ("B", "C"), ("C", "D")].map(|(from, to)| servers.distance(from, to))
}

fn warnings(servers: &Deployment, member: &str) -> String {
    servers.client(member).status().unwrap().warnings.concat()
}

#[test]
fn weights_and_closures_are_carried_over_exactly_under_any_rules_that_allow_it() {
    let secret = || rules().secret_coverage(true);
    let mean = || secret().combine(Combine::Mean(16));
    for (before, decimals, after) in [
        (rules(), 0, rules()),
        (secret(), 0, secret()),
        (rules(), 0, secret()),
        // The old mark for a closure is a weight here, and past the ring in the last.
        (rules(), 0, with_format(1 << 30, 0)),
        (secret(), 2, with_format(100_000, 2).secret_coverage(true)),
        (mean(), 0, mean().round_means(true).horizon(1000)),
    ] {
        let mut servers = with_north(before);
        servers.change_plan(plan_with(NEW, decimals, after), true);
        assert_eq!(weights(&servers), [10.0, CLOSED, 300.0]);
        assert_eq!(servers.distance("Z", "A"), 5.0);
        assert!(warnings(&servers, "north").contains("1 arc(s) of owner 'north' have changed"));
        servers.await_log(1, "are not in the new plan: \"D\" to \"E\"");

        servers.update("north", "from,to,minutes\nC,D,30\n").unwrap();
        servers.restart(0, || ());
        assert_eq!(weights(&servers), [10.0, CLOSED, 30.0]);
        assert_eq!(servers.shares_of("north"), [1; HOLDERS]);
    }
}

#[test]
fn a_closure_outlasts_a_chain_of_plans_that_each_mark_it_differently() {
    let mut servers = with_north(rules());
    for (maximum, decimals) in [(2000, 0), (20_000, 1), (1 << 40, 1)] {
        servers.change_plan(plan_with(NEW, decimals, with_format(maximum, decimals)), true);
        assert_eq!(weights(&servers), [10.0, CLOSED, 300.0]);
    }
    assert_eq!(servers.shares_of("north"), [4; HOLDERS]);
    servers.client("north").withdraw().unwrap();
    assert_eq!(servers.shares_of("north"), [0; HOLDERS]);
}

#[test]
fn logarithms_are_carried_beside_the_weights_and_edges_become_arcs() {
    let reliable = |decimals| {
        let format = WeightFormat::up_to(10u64.pow(decimals)).with_decimals(decimals);
        Rules::new(format).semirings([Problem::Shortest, Problem::Reliable])
    };
    let edges = "from,to,p\nA,B,0.5\nB,C,0.2\n";
    let graph = ReadOptions::new().undirected(true).read("map.csv", edges.as_bytes()).unwrap();
    let mut servers = Deployment::new(Plan::new(&graph, reliable(1)).unwrap(), LONG);
    servers.start_all();
    servers.submit("north", edges).unwrap();
    let chance = |servers: &Deployment| {
        let [from, to] = ["C", "A"].map(|id| servers.plan.ids().index_of(id).unwrap());
        table(&servers.client("analyst"), Problem::Reliable, &between(from, to)).unwrap().0
    };
    let before = chance(&servers);
    servers.change_plan(plan_with("from,to,p\nC,B,1\nB,A,1\nA,B,1\n", 2, reliable(2)), true);
    assert_eq!((chance(&servers), servers.distance("C", "A")), (before, 0.7));
}

#[test]
fn parallel_arcs_are_carried_in_order_and_only_if_they_are_as_many() {
    let map = |first: usize| format!("from,to,w\n{}B,C,500\nB,C,500\n", "A,B,500\n".repeat(first));
    let mut servers = Deployment::running(&map(2), rules());
    servers.submit("north", "from,to,w\nA,B,1\nA,B,2\nB,C,inf\nB,C,4\n").unwrap();
    servers.change_plan(plan_of(&map(3), rules()), true);
    assert_eq!(servers.distance("A", "C"), 504.0);
}

/// Roads from node 1 to 5 and on to 6, and a side road whose turn may be forbidden.
fn town(is_restricted: bool, end: f64, bend: i64) -> Plan {
    let nodes = [(1, 0.0, 0.0), (2, 0.001, 0.0), (bend, 0.0015, 0.0), (5, 0.002, 0.0)];
    let nodes = nodes.into_iter().chain([(6, end, 0.0), (7, 0.001, 0.001), (8, 0.002, 0.001)]);
    let mut xml = "<osm>".to_owned();
    for (id, lon, lat) in nodes {
        // Small enough that no road is cut into several arcs.
        let [lon, lat] = [lon / 4.0, lat / 4.0];
        xml += &format!("<node id='{id}' lon='{lon}' lat='{lat}'/>");
    }
    for (id, way) in (1..).zip([&[1, 2][..], &[2, bend, 5], &[5, 6], &[2, 7], &[5, 8]]) {
        let nodes: String = way.iter().map(|node| format!("<nd ref='{node}'/>")).collect();
        xml += &format!("<way id='{id}'>{nodes}<tag k='highway' v='residential'/></way>");
    }
    if is_restricted {
        xml += "<relation id='1'><member type='way' ref='4' role='from'/>\
            <member type='node' ref='2' role='via'/><member type='way' ref='2' role='to'/>\
            <tag k='type' v='restriction'/><tag k='restriction' v='no_left_turn'/></relation>";
    }
    let graph = ReadOptions::new().decimals(0).read("town.osm", (xml + "</osm>").as_bytes());
    Plan::new(&graph.unwrap(), rules()).unwrap()
}

#[test]
fn on_a_road_map_the_same_road_keeps_its_weight_through_any_copies_and_a_changed_one_does_not() {
    let mut servers = Deployment::new(town(false, 0.003, 3), LONG);
    servers.start_all();
    servers.submit("north", "from,to,seconds\n1,2,500\n2,7,600\n2,5,700\n5,6,800\n").unwrap();
    let vertices = servers.plan.roads().unwrap().vertex_count();
    servers.change_plan(town(true, 0.003_005, 3), true);
    assert!(servers.plan.roads().unwrap().vertex_count() > vertices, "a junction has copies now");
    assert_eq!([servers.distance("1", "7"), servers.distance("1", "6")], [1100.0, 2000.0]);

    // One road is a third longer, and one runs through another node.
    servers.change_plan(town(false, 0.0033, 4), true);
    assert_eq!(servers.distance("1", "7"), 1100.0);
    assert!(servers.distance("2", "6") < 100.0);
}

#[test]
fn rules_under_which_weights_would_change_or_show_more_are_refused_before_anything_is_touched() {
    let secret = || rules().secret_coverage(true);
    let mean = |quorum| rules().combine(Combine::Mean(3)).quorum(quorum);
    let open = Rules::new(WeightFormat::up_to(1000));
    let servers = Deployment::prepare(OLD, rules(), LONG);
    for (decimals, before, after, words) in [
        (1, with_format(10_000, 1), rules(), "fewer decimals"),
        (0, rules(), with_format(999, 0), "a lower maximum"),
        (0, rules(), open, "no closed roads"),
        (0, secret(), rules(), "which arcs an owner has seen"),
        (0, secret(), secret().routes(true).positive_weights(true), "a weight of 0"),
        (0, mean(2), mean(1), "a lower quorum"),
        (0, mean(1), rules().combine(Combine::Min), "single owners' weights"),
    ] {
        for party in [0, 2] {
            let previous = plan_with(OLD, decimals, before.clone());
            let options = ServerOptions::new().state(servers.path("state")).previous_plan(previous);
            let (config, key) =
                (servers.config(party).unwrap(), servers.key(&format!("party{party}")));
            let started = Server::new(config, plan_of(NEW, after.clone()), key, options);
            let error = assert_refused(started.map(drop), words);
            assert!(error.to_string().ends_with("have the owners submit again"), "{error}");
        }
    }
    assert!(!servers.path("state").exists());
}

#[test]
fn a_new_plan_without_the_previous_says_so_and_the_weights_can_still_follow() {
    let mut servers = with_north(rules());
    let old = servers.plan.clone();
    servers.change_plan(plan_of(NEW, rules()), false);
    assert_eq!(weights(&servers), [100.0, 200.0, 300.0]);
    assert!(warnings(&servers, "north").contains("'north' are for another plan"));
    assert!(warnings(&servers, "van").contains("were not carried over"));
    assert!(!warnings(&servers, "van").contains("north"));
    assert_eq!(servers.submit("south", "from,to,minutes\nC,D,3\n").unwrap().revision(), 2);

    servers.set_previous_plan(Some(&old));
    servers.restart(1, || ());
    assert_refused(servers.ask(from(0)), "party 0 has not carried the weights over");
    (0..HOLDERS).for_each(|holder| servers.restart(holder, || ()));
    assert_eq!(weights(&servers), [10.0, CLOSED, 3.0]);
}

#[test]
fn holders_that_carried_from_different_plans_are_mended_by_naming_each_in_turn() {
    let mut servers = with_north(rules());
    let first = servers.plan.clone();
    servers.change_plan(plan_of(NEW, rules()), true);
    let second = servers.plan.clone();
    servers.change_plan(plan_of(NEW, with_format(2000, 0)), false);
    for holder in 0..HOLDERS {
        servers.kill(holder);
    }
    servers.rejoin(|| {
        for (holder, previous) in [&first, &second].into_iter().enumerate() {
            servers.set_previous_plan(Some(previous));
            servers.start(holder);
        }
    });
    assert!(servers.ask(from(0).fresh(true)).is_err());
    for previous in [&first, &second] {
        servers.set_previous_plan(Some(previous));
        (0..HOLDERS).for_each(|holder| servers.restart(holder, || ()));
    }
    assert_eq!(weights(&servers), [10.0, CLOSED, 300.0]);
}

#[test]
fn going_back_keeps_what_has_not_changed_and_revives_nothing_that_has() {
    for carries_back in [false, true] {
        let mut servers = with_north(rules());
        servers.submit("south", "from,to,minutes\nC,D,1\n").unwrap();
        let old = servers.plan.clone();
        servers.change_plan(plan_of(NEW, rules()), true);
        servers.submit("south", "from,to,minutes\nC,D,2\n").unwrap();
        servers.change_plan(old, carries_back);
        assert_eq!(weights(&servers), [10.0, CLOSED, if carries_back { 2.0 } else { 300.0 }]);
        assert_eq!(servers.distance("D", "E"), 40.0);
        let state = servers.client("south").status().unwrap().owners[0].state;
        assert_eq!(state == OwnerState::LeftBehind, !carries_back);
    }
}

#[test]
fn a_submission_that_only_the_first_holder_knew_to_be_decided_is_carried_too() {
    let mut servers = with_north(rules());
    let manifest = servers.store(0).join("manifest");
    let before = fs::read(&manifest).unwrap();
    servers.relays.hold_when(move |_| fs::read(&manifest).unwrap() != before);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            assert_refused(servers.submit("north", "from,to,minutes\nA,B,11\n"), "none does")
        });
        servers.relays.await_hold();
        servers.kill_all();
        servers.relays.release(true);
    });
    servers.change_plan(plan_of(NEW, rules()), true);
    assert_eq!(weights(&servers), [11.0, 200.0, 300.0]);
    assert_eq!(servers.shares_of("north"), [2; HOLDERS]);
}

#[test]
fn a_carry_that_was_cut_off_after_any_of_its_writes_is_finished_by_the_next_start() {
    let mut servers = with_north(rules());
    let roster = servers.path("state1/roster");
    let before = fs::read(&roster).unwrap();
    servers.change_plan(plan_of(NEW, rules()), true);
    let store = servers.store(1);
    let written = [store.join("manifest"), crate::harness::share_files(&store).remove(0)];
    for unwritten in 0..=written.len() {
        servers.restart(1, || {
            fs::write(&roster, &before).unwrap();
            written[..unwritten].iter().for_each(|file| fs::remove_file(file).unwrap());
        });
        assert_eq!(weights(&servers), [10.0, CLOSED, 300.0]);
    }
}

#[test]
fn any_member_pulls_the_plan_but_only_one_that_all_holders_run() {
    let mut servers = with_north(rules());
    let pull = |servers: &Deployment, member| {
        Client::pull(servers.config(OUTSIDE).unwrap(), servers.key(member))
    };
    let north = pull(&servers, "north").unwrap();
    assert!(north.follow().unwrap().is_none());
    assert_refused(pull(&servers, "stranger"), "does not list the certificate");

    let new = plan_of(NEW, rules());
    new.write(servers.path("new.plan")).unwrap();
    for holder in 0..HOLDERS {
        servers.kill(holder);
        servers.start_with(holder, "new.plan");
        let error = assert_refused(pull(&servers, "van"), "run different plans");
        assert!(matches!(error, Error::PlansDiffer(_)) && error.retry_after().is_some());
        servers.restart(holder, || ());
        assert_eq!(
            weights(&servers),
            [10.0, CLOSED, 300.0],
            "a start on the wrong plan is harmless"
        );
    }

    servers.change_plan(new, true);
    assert_refused(north.hand_in(&Submission::empty(north.plan())), "the plans differ");
    let followed = north.follow().unwrap().unwrap();
    assert_eq!(followed.plan().fingerprint(), servers.plan.fingerprint());
    followed.hand_in(&Submission::empty(followed.plan())).unwrap();
}
