//! Queries that wait together. A relay holds the only session still while they gather.

use std::thread::scope;
use std::time::Duration;

use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Client, Error, Question, Report, Route};

use crate::harness::first_edition::{
    self, Ends, PARKED, ROUTES_IN_HALVES, SHORTEST, await_reply, send_ends,
};
use crate::harness::{
    Capacity, Deployment, Map, assert_refused, between, eventually, from, hiding, rules, table,
    without_last_words,
};

const HIDDEN: [bool; 2] = [true, true];

/// One caller's part in a test.
type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

fn town(seed: u64) -> Map {
    Map::grid(20, 20, seed)
}

fn one_session(map: &Map) -> Deployment {
    let capacity = Capacity { sessions: Some(1), queue: None };
    Deployment::serving_under_with(map, rules().routes(true), capacity)
}

fn await_waiting(servers: &Deployment, count: usize) {
    eventually(|| (servers.status_of(0).waiting_queries == count).then_some(()));
}

/// Has the jobs' queries join the queue in their order, while `blocker` has the session.
fn together(servers: &Deployment, blocker: &Client, jobs: Vec<Job>) {
    let sweep = from(6).hide_sources(true);
    scope(|scope| {
        let gather = || {
            for (earlier, job) in jobs.into_iter().enumerate() {
                scope.spawn(job);
                await_waiting(servers, earlier + 1);
            }
        };
        servers.relays.interrupt(|| table(blocker, Problem::Shortest, &sweep), gather).unwrap();
    });
}

#[track_caller]
fn assert_batched(report: Report) {
    assert!(report.batched, "it ran alone");
    let stats = report.stats;
    assert_eq!((stats.comparisons, stats.rounds, stats.bytes_sent), (0, 0, [0; 3]));
}

/// Asks for a table, and requires that it is `right` and comes from a batch.
fn lookup<'a>(client: &'a Client, question: Question, right: Vec<Answer>) -> Job<'a> {
    Box::new(move || {
        let (answers, report) = table(client, Problem::Shortest, &question).unwrap();
        assert_eq!(answers, right);
        assert_batched(report);
    })
}

fn pair<'a>(client: &'a Client, map: &Map, hidden: [bool; 2], ends: [u32; 2]) -> Job<'a> {
    lookup(client, hiding(hidden, &between(ends[0], ends[1])), map.pairs(&[ends]))
}

fn hidden_route<'a>(client: &'a Client, map: &'a Map, ends: [u32; 2]) -> Job<'a> {
    Box::new(move || {
        let (route, report) = client.route(&hiding(HIDDEN, &between(ends[0], ends[1]))).unwrap();
        map.assert_shortest(&route.unwrap(), ends);
        assert_batched(report);
    })
}

#[test]
fn queries_of_each_kind_run_as_a_batch_and_each_gets_its_own_answer() {
    let map = town(0);
    let servers = one_session(&map);
    let [analyst, van] = ["analyst", "van"].map(|name| servers.client(name));
    let listed = [[3, 390], [77, 77], [399, 0]];
    let near = map.distance(5, 47).unwrap();
    let jobs = vec![
        pair(&analyst, &map, HIDDEN, [399, 20]),
        hidden_route(&analyst, &map, [0, 399]),
        pair(&van, &map, [false; 2], [1, 250]),
        lookup(
            &analyst,
            Question::new().sources([9, 200]).targets([4, 9, 333]).hide_targets(true),
            map.table([9, 200], &[4, 9, 333]),
        ),
        pair(&analyst, &map, [false; 2], [17, 18]),
        Box::new(|| {
            let question = Question::new().pairs(listed).hide_sources(true);
            let (answers, report) = analyst.pairs(Problem::Shortest, &question).unwrap();
            assert_eq!(answers, map.pairs(&listed));
            assert_batched(report);
        }),
        Box::new(|| {
            let (routes, report) = analyst.routes(&Question::new().pairs(listed)).unwrap();
            assert_eq!(routes.len(), listed.len());
            for (route, ends) in routes.into_iter().zip(listed) {
                map.assert_shortest(&route.unwrap(), ends);
            }
            assert_batched(report);
        }),
        Box::new(|| {
            let (route, report) = analyst.route(&between(5, 47).within(near - 1)).unwrap();
            assert_eq!(route, None::<Route>);
            assert_batched(report);
        }),
        lookup(&analyst, between(5, 47).within(near), vec![Answer::Finite(near)]),
        lookup(&analyst, between(5, 399).within(near), vec![Answer::Infinity]),
    ];
    together(&servers, &analyst, jobs);
    assert_eq!([0, 1, 2].map(|party| servers.status_of(party).totals.queries), [11; 3]);

    let alone = table(&analyst, Problem::Shortest, &hiding(HIDDEN, &between(1, 2))).unwrap().1;
    assert!(!alone.batched && alone.stats.comparisons > 0);
}

#[test]
fn the_traffic_of_batches_is_the_same_for_any_ends_and_weights() {
    let maps = [town(0), town(0).reweighed(|_, _| Some(1))];
    let servers = one_session(&maps[0]);
    let clients = [(); 5].map(|()| servers.client("analyst"));
    // Each is asked twice, as the holders take turns at being sent the dealer's corrections.
    let observe = |map: &Map, ends: [[u32; 2]; 2]| {
        without_last_words(servers.relays.count(|| {
            for _ in 0..2 {
                let jobs = vec![
                    pair(&clients[0], map, HIDDEN, ends[0]),
                    pair(&clients[1], map, HIDDEN, ends[1]),
                    hidden_route(&clients[2], map, ends[0]),
                    hidden_route(&clients[3], map, ends[1]),
                ];
                together(&servers, &clients[4], jobs);
            }
        }))
    };
    let mut seen = Vec::new();
    for map in &maps {
        servers.put_in_effect("north", &map.csv());
        // Opening connections and dropping the old factor take bytes of their own.
        eventually(|| (0..3).all(|party| servers.status_of(party).factors == 1).then_some(()));
        observe(map, [[1, 2], [3, 4]]);
        for ends in [[[0, 399], [380, 19]], [[7, 7], [7, 7]], [[210, 211], [0, 20]]] {
            seen.push(observe(map, ends));
        }
    }
    assert!(seen.iter().all(|bytes| *bytes == seen[0]), "{seen:?}");
}

#[test]
fn shares_of_no_vertex_change_nobody_elses_answer() {
    let map = town(1);
    let servers = one_session(&map);
    let client = servers.client("analyst");
    for round in 0..4 {
        let noise = |id: u8, subject: &'static [u8]| -> Job {
            let servers = &servers;
            let ends = [Ends::Noise(id.into()), Ends::Noise(!u64::from(id))];
            Box::new(move || drop(first_edition::answer(servers, id, subject, ends)))
        };
        let ends = [round * 97, 399 - round * 31];
        let id = 4 * round as u8;
        let jobs = vec![
            noise(id, SHORTEST),
            pair(&client, &map, HIDDEN, ends),
            noise(id + 1, SHORTEST),
            noise(id + 2, ROUTES_IN_HALVES),
            hidden_route(&client, &map, ends),
            noise(id + 3, ROUTES_IN_HALVES),
        ];
        together(&servers, &client, jobs);
    }
}

#[test]
fn a_query_that_either_holder_refuses_leaves_the_batch_alone() {
    let map = town(2);
    let servers = one_session(&map);
    let [analyst, van] = ["analyst", "van"].map(|name| servers.client(name));
    let unknown_to_party_1 = || {
        let ends = [Ends::Listed(&[0]), Ends::Listed(&[1])];
        let unmatched = [0, 9];
        assert_eq!(await_reply(send_ends(&servers, 0, 1, SHORTEST, ends)).1, unmatched);
    };
    let mut jobs: Vec<Job> = vec![Box::new(unknown_to_party_1)];
    // The van may ask three times in all.
    jobs.extend((0..3).map(|nth| pair(&van, &map, [false; 2], [1, 100 * nth])));
    jobs.push(Box::new(|| {
        assert_refused(table(&van, Problem::Shortest, &between(0, 5)), "used up its allowance");
    }));
    jobs.push(pair(&analyst, &map, [false; 2], [44, 301]));
    together(&servers, &analyst, jobs);
    assert_eq!(servers.status_of(0).totals.disconnections, 0);
}

#[test]
fn a_batch_goes_on_when_a_caller_hangs_up_or_its_deadline_passes() {
    let map = town(3);
    let servers = one_session(&map);
    let client = servers.client("analyst");
    let hold = || servers.relays.hold_when(|bytes| bytes > 10_000);
    let ends = [Ends::Hidden(&[3]), Ends::Hidden(&[99])];
    let (_parked, reply) = await_reply(send_ends(&servers, 1, 2, SHORTEST, ends));
    assert_eq!(reply, PARKED);

    hold();
    let sweep = [Ends::Hidden(&[6]), Ends::All];
    let _parked_sweep = await_reply(send_ends(&servers, 1, 1, SHORTEST, sweep));
    let blocker = send_ends(&servers, 0, 1, SHORTEST, sweep);
    servers.relays.await_hold();
    scope(|scope| {
        let leaving = send_ends(&servers, 0, 2, SHORTEST, ends);
        scope.spawn(pair(&client, &map, HIDDEN, [399, 21]));
        await_waiting(&servers, 2);
        let hasty = scope.spawn(|| -> Result<_, Error> {
            let question = hiding(HIDDEN, &between(8, 9)).deadline(Duration::from_secs(5));
            table(&client, Problem::Shortest, &question)
        });
        await_waiting(&servers, 3);

        // The blocker's session is broken off, and the batch is held in the next.
        hold();
        drop(blocker);
        eventually(|| (servers.status_of(0).running_queries == 3).then_some(()));
        drop(leaving);
        assert_refused(hasty.join().unwrap(), "the deadline passed");
        eventually(|| (servers.status_of(0).totals.dropped == 3).then_some(()));
        servers.relays.await_hold();
        servers.relays.release(false);
    });
    assert_eq!(servers.status_of(0).totals.disconnections, 0);
}
