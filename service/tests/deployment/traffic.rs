//! What an observer of the sockets and the logs sees.

use hushpath_semiring::Problem;
use hushpath_service::{Error, Question};

use crate::harness::{Deployment, LONG, Map, from, rules, without_last_words};

#[test]
fn traffic_and_logs_are_the_same_for_every_hidden_source() {
    let map = Map::grid(4, 5, 0);
    let servers = Deployment::running(&map.csv(), rules().routes(true));
    servers.put_in_effect("north", &map.csv());
    let client = servers.client("analyst");
    // Each is asked twice, as the holders take turns at being sent the dealer's corrections.
    let observe = |source: u32| {
        let question = from(source).hide_sources(true);
        let mut seen = Vec::new();
        let bytes = servers.relays.count(|| {
            for _ in 0..2 {
                let table =
                    client.table(Problem::Shortest, &question, |_| Ok::<_, Error>(())).unwrap();
                seen.push((table.stats.rounds, table.stats.messages_sent));
            }
            for _ in 0..2 {
                let route = client
                    .route(&question.clone().targets([source * 7 % 20]).hide_targets(true))
                    .unwrap()
                    .1;
                seen.push((route.stats.rounds, route.stats.messages_sent));
            }
        });
        (without_last_words(bytes), seen)
    };
    observe(0);
    let first = observe(0);
    (1..20).for_each(|source| assert_eq!(observe(source), first, "source {source}"));

    let log = servers.log(1);
    let asked = log.lines().filter_map(|line| line.split_once("asks for").map(|(_, rest)| rest));
    assert_eq!(asked.collect::<std::collections::BTreeSet<_>>().len(), 2, "{log}");
}

#[test]
fn the_statistics_agree_with_the_sockets() {
    let servers = Deployment::serving(&Map::grid(30, 30, 0), LONG);
    let (client, mut report) = (servers.client("analyst"), None);
    let bytes = servers.relays.count(|| {
        let question = Question::new().sources(0..8).hide_sources(true);
        report = client.table(Problem::Shortest, &question, |_| Ok::<_, Error>(())).ok();
    });
    let stats = report.unwrap().stats;
    for (party, sent) in bytes[..3].iter().enumerate() {
        let (counted, carried) = (stats.bytes_sent[party], sent[..3].iter().sum::<u64>());
        // TLS adds 22 bytes to each record. A message is one record, or from 4 KB on a header and
        // records of up to 16 KB. The orders for the job are short.
        let overhead = 22 * (stats.messages_sent[party] + counted / 4096) + 200;
        assert!(
            counted > 10 * overhead && (counted..=counted + overhead).contains(&carried),
            "{counted} {carried}"
        );
    }
}
