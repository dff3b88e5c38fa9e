//! What pooling could give away about an owner. Where a setting stops a leak, the same steps
//! without it show the leak.

use std::fs;

use fastrand::Rng;
use hushpath_formats::ReadOptions;
use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Combine, Plan, Question, Rules, Submission};

use crate::harness::first_edition::{STORED, offer};
use crate::harness::{
    Deployment, HOLDERS, LONG, assert_refused, between, closable_rules, from, rules, share_files,
    table,
};

const LINE: &str = "from,to,minutes\nA,B,100\nB,C,200\n";
pub const OWNERS: [&str; 3] = ["north", "south", "stranger"];

pub fn rows(rows: &str) -> String {
    format!("from,to,minutes\n{}\n", rows.replace(' ', "\n"))
}

pub fn with_three_owners(map: &str, rules: Rules) -> Deployment {
    let servers = Deployment::prepare(map, rules, LONG);
    let third = "[[owner]]\nname = 'stranger'\ncertificate = 'stranger.crt'\n[dealer]";
    servers.configure("[dealer]", third);
    servers.start_all();
    servers
}

#[test]
fn under_a_quorum_no_answer_is_one_owners_weight() {
    let answers = |rules| {
        let servers = with_three_owners(&rows("A,B,50"), rules);
        [(0, 417), (1, 120), (2, 9)].map(|(owner, weight)| {
            servers.submit(OWNERS[owner], &rows(&format!("A,B,{weight}"))).unwrap();
            servers.distance("A", "B")
        })
    };
    let mean = || rules().combine(Combine::Mean(3));
    assert_eq!(answers(mean()), [417.0, 268.5, 182.0]);
    for is_secret in [false, true] {
        let rules = mean().quorum(3).defaults(true).secret_coverage(is_secret);
        assert_eq!(answers(rules), [50.0, 50.0, 182.0]);
    }
}

#[test]
fn defaults_answer_at_once_and_a_closure_needs_a_quorum() {
    let rules = closable_rules().combine(Combine::Mean(3)).quorum(2).routes(true);
    let servers = with_three_owners(LINE, rules.defaults(true).secret_coverage(true));
    assert_eq!(servers.distance("A", "C"), 300.0);
    let steps =
        [("A,B,inf B,C,10", 300.0), ("A,B,7 B,C,21", 115.5), ("A,B,inf B,C,", f64::INFINITY)];
    for (owner, (weights, distance)) in OWNERS.into_iter().zip(steps) {
        servers.submit(owner, &rows(weights)).unwrap();
        assert_eq!(servers.distance("A", "C"), distance);
    }
    let route = servers.client("analyst").route(&between(1, 2)).unwrap().0.unwrap();
    assert_eq!((route.vertices, servers.weight(route.length)), (vec![1, 2], 15.5));
}

#[test]
fn without_defaults_the_servers_wait_for_a_quorum() {
    let servers = with_three_owners(LINE, rules().combine(Combine::Sum(3)).quorum(2));
    servers.submit("north", LINE).unwrap();
    assert_refused(servers.ask(from(0).fresh(true)), "2 arc(s) have no weight yet");
    servers.submit("south", LINE).unwrap();
    assert_eq!(servers.distance("A", "C"), 600.0);
}

#[test]
fn rules_that_cannot_hold_make_no_plan() {
    let graph = ReadOptions::new().read("map.csv", LINE.as_bytes()).unwrap();
    for (rules, words) in [
        (rules().quorum(2), "the quorum is not from 1 to the most owners"),
        (rules().combine(Combine::Sum(2)).quorum(3), "the quorum is not from 1 to the most owners"),
        (closable_rules().combine(Combine::Min).quorum(2), "closures can leave an arc short"),
        (rules().secret_coverage(true), "plan with defaults"),
    ] {
        assert_refused(Plan::new(&graph, rules), words);
    }
}

#[test]
fn a_word_near_the_closed_mark_tells_nothing_of_anothers_weight() {
    let rules = closable_rules().combine(Combine::Sum(2)).semirings([Problem::Reachable]);
    let servers = with_three_owners(&rows("A,B,1"), rules);
    // Added as it is, this word would reach the mark of 2001 if the other weight is 500 or more.
    assert_eq!(offer(&servers, "south", 1, &[2001 - 500])[0], STORED);
    let answers = [100, 900].map(|weight| {
        servers.submit("north", &rows(&format!("A,B,{weight}"))).unwrap();
        table(&servers.client("analyst"), Problem::Reachable, &between(0, 1).fresh(true)).unwrap().0
    });
    assert_eq!(answers[0], answers[1]);
}

#[test]
fn whatever_words_an_owner_shares_the_answers_are_those_of_some_weights_within_the_format() {
    let road: Vec<_> = (0..8).map(|arc| format!("{arc},{},1000", arc + 1)).collect();
    let road = rows(&road.join(" "));
    let servers = with_three_owners(&road, closable_rules().combine(Combine::Sum(2)));
    servers.submit("north", &road).unwrap();
    let mut rng = Rng::with_seed(1);
    for id in 0..12 {
        let word = |_| match rng.u8(..3) {
            0 => rng.u64(..=1000),
            1 => rng.u64(..3000).wrapping_neg(),
            _ => rng.u64(..) >> rng.u32(..64),
        };
        let words: Vec<_> = (0..8).map(word).collect();
        assert_eq!(offer(&servers, "south", id, &words)[0], STORED);

        let number = |answer| match answer {
            Answer::Finite(units) => units as f64,
            Answer::Infinity => f64::INFINITY,
            other => panic!("{other:?} is no distance"),
        };
        let matrix = servers.ask(Question::new().fresh(true)).unwrap();
        let cells: Vec<_> = matrix.into_iter().map(number).collect();
        // On one road, the distance between neighbours is their arc's weight.
        let weights: Vec<_> = (0..8).map(|arc| cells[9 * arc + arc + 1]).collect();
        for (&weight, &word) in weights.iter().zip(&words) {
            assert!(weight.is_infinite() || (1000.0..=2000.0).contains(&weight), "{weight}");
            assert!(word > 1000 || weight == (1000 + word) as f64);
        }
        for (cell, &distance) in cells.iter().enumerate() {
            let way = weights.get(cell / 9..cell % 9);
            assert_eq!(distance, way.map_or(f64::INFINITY, |arcs| arcs.iter().sum()));
        }
    }
}

#[test]
fn an_owner_that_is_held_to_its_arcs_cannot_zero_the_others() {
    // The asker may know the way from A to C, and wants the weight from B to C alone.
    let attack = |rules: Rules, is_held: bool| {
        let servers = Deployment::prepare(LINE, rules.combine(Combine::Min), LONG);
        servers.write("south.arcs", "from,to\nB,C\n");
        // Each holder enforces it alone, and the owner's own copy has no say.
        for holder in (0..HOLDERS).filter(|_| is_held) {
            servers.edit(holder, "name = \"south\"", "name = \"south\"\narcs = 'south.arcs'");
        }
        servers.start_all();
        servers.submit("north", &rows("A,B,30 B,C,12")).unwrap();
        let outcome = servers.submit("south", &rows("A,B,0")).map(drop);
        (servers.distance("A", "C"), outcome)
    };
    assert_eq!(attack(rules(), false).0, 12.0);
    let (distance, outcome) = attack(rules(), true);
    assert_eq!(distance, 42.0);
    assert_refused(outcome, "1 of these arcs are not among those");
    assert_eq!(attack(rules().defaults(true).secret_coverage(true), true).0, 42.0);
}

#[test]
fn under_secret_coverage_nothing_that_a_holder_stores_shows_where_an_owner_drives() {
    let stored = |is_secret: bool, weights: Option<&str>, update: &str| {
        let servers = with_three_owners(LINE, rules().defaults(true).secret_coverage(is_secret));
        let first = match weights {
            Some(weights) => servers.submission(&rows(weights)).unwrap(),
            None => Submission::empty(&servers.plan),
        };
        servers.client("north").hand_in(&first).unwrap();
        servers.update("north", &rows(update)).unwrap();
        let size = fs::metadata(&share_files(&servers.store(0))[0]).unwrap().len();
        let manifest = fs::read(servers.store(0).join("manifest")).unwrap();
        // The owner's name is followed by the revision, the submission's id, and its coverage.
        let name = manifest.windows(5).position(|bytes| bytes == b"north").unwrap();
        (size, manifest[name + 5 + 1 + 16..][..2].to_vec())
    };
    let both = Some("A,B,1 B,C,2");
    assert_ne!(stored(false, Some("A,B,1"), "A,B,2"), stored(false, both, "B,C,3"));
    assert_eq!(stored(true, None, "A,B,2"), stored(true, both, "B,C,3"));
}

#[test]
fn under_secret_coverage_the_servers_take_no_offer_for_fewer_arcs() {
    let servers = with_three_owners(LINE, rules().defaults(true).secret_coverage(true));
    assert_ne!(offer(&servers, "north", 1, &[5])[0], STORED);
    assert_eq!(offer(&servers, "north", 2, &[5, u64::MAX])[0], STORED);
    assert_eq!(servers.distance("A", "C"), 205.0);
}
