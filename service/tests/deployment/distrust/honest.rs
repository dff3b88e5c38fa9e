//! What active servers offer while nobody cheats, and the way to them from passive ones.

use std::path::Path;
use std::{fs, thread};

use fastrand::Rng;
use hushpath_semiring::{Problem, WeightFormat};
use hushpath_service::{
    Client, OwnerState, Plan, Question, Rules, Security, Server, ServerOptions,
};

use super::{DEFAULTS, NORTH, a_to_c, active, assert_no_alarm, distance, line, pooled};
use crate::harness::{
    Capacity, Deployment, HIDINGS, LONG, Map, OUTSIDE, assert_refused, between, eventually, from,
    hiding, plan_of, table,
};

#[test]
fn every_kind_of_question_is_answered_in_narrow_and_wide_rings() {
    for (vertices, maximum) in [(7, 3), (24, 1 << 40)] {
        let format = WeightFormat::up_to(maximum).with_closed_arcs(true);
        let map = Map::random(&mut Rng::with_seed(maximum), vertices, format);
        let rules = Rules::new(format).routes(true).security(Security::Active);
        let servers = Deployment::serving_under(&map, rules);
        let client = servers.client("analyst");
        assert_eq!(servers.ask(Question::new()).unwrap(), map.matrix());

        let pairs = [[0, vertices - 1], [5, 2], [3, 3]];
        for hidden in HIDINGS {
            let question = hiding(hidden, &Question::new().pairs(pairs));
            assert_eq!(client.pairs(Problem::Shortest, &question).unwrap().0, map.pairs(&pairs));
            let nearest = pairs.map(|[_, target]| map.nearest(&[0, 5, 3], target));
            assert_eq!(client.nearest(&question).unwrap().0, nearest);
            for (route, ends) in client.routes(&question).unwrap().0.into_iter().zip(pairs) {
                match route {
                    Some(route) => map.assert_shortest(&route, ends),
                    None => assert_eq!(map.distance(ends[0], ends[1]), None),
                }
            }
        }
        assert_no_alarm(&servers);
    }
}

#[test]
fn the_forecast_is_exact_and_the_traffic_does_not_follow_the_hidden_ends() {
    let map = Map::grid(5, 5, 2);
    let servers = Deployment::serving_under(&map, active());
    let forecast = servers.plan.forecast().unwrap().pair.unwrap();
    for [source, target] in [[0, 24], [7, 8]] {
        let question = hiding([true; 2], &between(source, target));
        let (_, report) = table(&servers.client("analyst"), Problem::Shortest, &question).unwrap();
        let stats = report.stats;
        assert_eq!((stats.rounds, stats.bytes_sent), (forecast.rounds, forecast.bytes_sent));
    }
}

#[test]
fn queries_share_a_batch_and_one_that_is_given_up_breaks_nothing_off() {
    let map = Map::grid(6, 6, 3);
    let capacity = Capacity { sessions: Some(1), ..Capacity::default() };
    let servers = Deployment::serving_under_with(&map, active(), capacity);
    let ask = |source| {
        let question = hiding([true; 2], &between(source, 35));
        let (answers, report) =
            table(&servers.client("analyst"), Problem::Shortest, &question).unwrap();
        assert_eq!(answers, map.table([source], &[35]));
        report.batched
    };
    thread::scope(|scope| {
        let hasty = hiding([true; 2], &between(0, 9)).deadline(super::BRIEFLY);
        let mut waiting = Vec::new();
        let given_up = servers.relays.interrupt(
            || servers.ask(hasty),
            || {
                waiting.extend((1..4).map(|source| scope.spawn(move || ask(source))));
                let has_gone = |status: &hushpath_service::Status| status.totals.dropped == 1;
                servers.await_status(|status| has_gone(status) && status.waiting_queries == 3);
            },
        );
        assert_refused(given_up, "the deadline passed");
        assert!(waiting.into_iter().all(|query| query.join().unwrap()));
    });
    assert_no_alarm(&servers);
}

#[test]
fn each_of_the_three_enforces_a_permission_and_a_withdrawal_is_confirmed_by_all() {
    let servers = line();
    servers.start_all();
    servers.put_in_effect("north", NORTH);
    for strict in 0..3 {
        servers.edit(strict, "may.hidden = true", "may.hidden = false");
        servers.reload(strict).unwrap();
        let refusal = format!("party {strict} (a holder) refused: this client may not");
        assert_refused(distance(&servers, a_to_c()), &refusal);
        servers.edit(strict, "may.hidden = false", "may.hidden = true");
        servers.reload(strict).unwrap();
    }
    let forbidden = servers.ask_as("van", from(2)).unwrap_err();
    assert!(matches!(forbidden, hushpath_service::Error::Refused { .. }), "all three forbid it");

    servers.client("north").withdraw().unwrap().wait().unwrap();
    assert_eq!(servers.shares_of("north"), [0; 3]);
    assert_eq!(distance(&servers, a_to_c()).unwrap(), 300);
    assert_no_alarm(&servers);
}

#[test]
fn a_deployment_moves_to_active_security_and_back_by_the_owners_submitting_again() {
    let [passive, active] =
        [Security::Passive, Security::Active].map(|to| plan_of(DEFAULTS, pooled().security(to)));
    let mut servers = Deployment::new(passive.clone(), LONG);
    servers.start_all();
    servers.put_in_effect("north", NORTH);

    for (revision, next, way_out) in [(2, active, "third [[holder]]"), (3, passive, "[dealer]")] {
        let start = |servers: &Deployment, options: ServerOptions| {
            let config = servers.config(0).unwrap();
            Server::new(config, next.clone(), servers.key("party0"), options).map(drop)
        };
        assert_refused(start(&servers, ServerOptions::new()), way_out);
        let carrying = ServerOptions::new().previous_plan(servers.plan.clone());
        assert_refused(start(&servers, carrying), "share weights in different ways");
        let client =
            Client::new(servers.config(OUTSIDE).unwrap(), next.clone(), servers.key("analyst"));
        assert_refused(table(&client, Problem::Shortest, &a_to_c()), way_out);

        servers.plan = next.clone();
        servers.write_configurations(LONG);
        servers.change_plan(next, false);
        assert_eq!(distance(&servers, a_to_c()).unwrap(), 300);
        for holder in 0..servers.holders() {
            assert_eq!(servers.status_of(holder).owners[0].state, OwnerState::LeftBehind);
        }
        assert_eq!(servers.submit("north", NORTH).unwrap().revision(), revision);
        assert_eq!(distance(&servers, a_to_c().fresh(true)).unwrap(), 30);
        eventually(|| servers.shares_of("north").iter().all(|&files| files == 1).then_some(()));
        assert_no_alarm(&servers);
    }
}

#[test]
fn a_stored_plan_and_the_three_holders_shares_open() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/active-state");
    let plan = Plan::read(stored.join("plan")).unwrap();
    assert_eq!(plan.fingerprint(), "b7341e64778db12a029166c092407c72");
    let servers = Deployment::new(plan, LONG);
    for party in 0..3 {
        fs::create_dir_all(servers.store(party)).unwrap();
        for file in stored.join(party.to_string()).read_dir().unwrap().map(Result::unwrap) {
            fs::copy(file.path(), servers.store(party).join(file.file_name())).unwrap();
        }
    }
    servers.start_all();
    assert_eq!(distance(&servers, a_to_c()).unwrap(), 30);
}
