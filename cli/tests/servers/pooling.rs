//! What pooling could give away about an owner. Where a setting stops a leak, the same steps
//! without it show the leak.

use std::fs;

use fastrand::Rng;

use crate::deployment::{Deployment, FORMAT, LONG, assert_refused, share_files};
use crate::wire::{self, STORED};

const LINE: &str = "from,to,minutes\nA,B,100\nB,C,200\n";
const OWNERS: [&str; 3] = ["north", "south", "stranger"];

fn rows(rows: &str) -> String {
    format!("from,to,minutes\n{}\n", rows.replace(' ', "\n"))
}

fn with_three_owners(map: &str, flags: &str) -> Deployment {
    let servers = Deployment::prepare(map, &format!("{FORMAT} {flags}"), LONG);
    let third = "[[owner]]\nname = 'stranger'\ncertificate = 'stranger.crt'\n[dealer]";
    servers.configure("[dealer]", third);
    servers.start_all();
    servers
}

#[test]
fn under_a_quorum_no_answer_is_one_owners_weight() {
    let answers = |flags: &str| {
        let servers = with_three_owners("from,to,minutes\nA,B,50\n", flags);
        [(0, 417), (1, 120), (2, 9)].map(|(owner, weight)| {
            servers.submit(OWNERS[owner], &rows(&format!("A,B,{weight}")), "").unwrap();
            servers.distance("A", "B")
        })
    };
    let mean = "--combine mean --owners 3";
    assert_eq!(answers(mean), ["417", "268.5", "182"]);
    for secret in ["", "--secret-coverage"] {
        let flags = format!("{mean} --quorum 3 --defaults {secret}");
        assert_eq!(answers(&flags), ["50", "50", "182"]);
    }
}

#[test]
fn defaults_answer_at_once_and_a_closure_needs_a_quorum() {
    let flags = "--combine mean --owners 3 --quorum 2 --defaults --closed-roads --routes";
    let servers = with_three_owners(LINE, &format!("{flags} --secret-coverage"));
    assert_eq!(servers.distance("A", "C"), "300");
    let steps = [("A,B,inf B,C,10", "300"), ("A,B,7 B,C,21", "115.5"), ("A,B,inf B,C,", "inf")];
    for (owner, (weights, distance)) in OWNERS.into_iter().zip(steps) {
        servers.submit(owner, &rows(weights), "").unwrap();
        assert_eq!(servers.distance("A", "C"), distance);
    }
    let route = servers.query("--route --source B --target C").unwrap();
    assert_eq!(route, "vertex,route_length\nB,15.5\nC,15.5\n");
}

#[test]
fn without_defaults_the_servers_wait_for_a_quorum() {
    let servers = with_three_owners(LINE, "--combine sum --owners 3 --quorum 2");
    servers.submit("north", LINE, "").unwrap();
    assert_refused(servers.query("--fresh --source A"), "2 arc(s) have no weight yet");
    servers.submit("south", LINE, "").unwrap();
    assert_eq!(servers.distance("A", "C"), "600");
}

#[test]
fn plan_warns_of_pooling_without_a_quorum_and_refuses_rules_that_cannot_hold() {
    let servers = Deployment::prepare(LINE, FORMAT, LONG);
    let plan = |flags: &str| format!("plan map.csv --output other.plan {FORMAT} {flags}");
    assert!(servers.remarks_of(&plan("--combine min")).contains("warning: without a quorum"));
    assert!(!servers.remarks_of(&plan("--combine min --quorum 2")).contains("warning"));
    for (flags, words) in [
        ("--quorum 2", "no arc could reach"),
        ("--combine sum --owners 2 --quorum 3", "no arc could reach"),
        ("--combine min --quorum 2 --closed-roads", "give --defaults too"),
        ("--secret-coverage", "--defaults"),
    ] {
        assert_refused(servers.run(&plan(flags)), words);
    }
    servers.write("map.csv", &rows("A,B,inf"));
    assert_refused(servers.run(&plan("--defaults")), "map.csv, line 2");
}

#[test]
fn a_word_near_the_closed_mark_tells_nothing_of_anothers_weight() {
    let flags = "--combine sum --owners 2 --closed-roads --semiring reachable";
    let servers = with_three_owners(&rows("A,B,1"), flags);
    // Added as it is, this word would reach the mark of 2001 if the other weight is 500 or more.
    assert_eq!(wire::offer(&servers, "south", 1, &[2001 - 500])[0], STORED);
    let answers = [100, 900].map(|weight| {
        servers.submit("north", &rows(&format!("A,B,{weight}")), "").unwrap();
        servers.query("--fresh --semiring reachable --source A --target B").unwrap()
    });
    assert_eq!(answers[0], answers[1]);
}

#[test]
fn whatever_words_an_owner_shares_the_answers_are_those_of_some_weights_within_the_format() {
    let road: Vec<_> = (0..8).map(|arc| format!("{arc},{},1000", arc + 1)).collect();
    let road = rows(&road.join(" "));
    let servers = with_three_owners(&road, "--combine sum --owners 2 --closed-roads");
    servers.submit("north", &road, "").unwrap();
    let mut rng = Rng::with_seed(1);
    for id in 0..12 {
        let word = |_| match rng.u8(..3) {
            0 => rng.u64(..=1000),
            1 => rng.u64(..3000).wrapping_neg(),
            _ => rng.u64(..) >> rng.u32(..64),
        };
        let words: Vec<_> = (0..8).map(word).collect();
        assert_eq!(wire::offer(&servers, "south", id, &words)[0], STORED);

        let table = servers.query("--fresh --matrix").unwrap();
        let cells = table.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse());
        let cells: Vec<f64> = cells.collect::<Result<_, _>>().unwrap();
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
    let attack = |flags: &str, is_held: bool| {
        let servers = Deployment::prepare(LINE, &format!("{FORMAT} --combine min {flags}"), LONG);
        servers.write("south.arcs", "from,to\nB,C\n");
        // Each holder enforces it alone, and the owner's own copy has no say.
        for holder in [0, 1].into_iter().filter(|_| is_held) {
            let held = "name = \"south\"\narcs = 'south.arcs'";
            servers.edit(&format!("{holder}.toml"), "name = \"south\"", held);
        }
        servers.start_all();
        servers.submit("north", &rows("A,B,30 B,C,12"), "").unwrap();
        let outcome = servers.submit("south", &rows("A,B,0"), "");
        (servers.distance("A", "C"), outcome)
    };
    assert_eq!(attack("", false).0, "12");
    let (distance, outcome) = attack("", true);
    assert_eq!(distance, "42");
    assert_refused(outcome, "1 of these arcs are not among those");
    assert_eq!(attack("--defaults --secret-coverage", true).0, "42");
}

#[test]
fn under_secret_coverage_nothing_that_a_holder_stores_shows_where_an_owner_drives() {
    let stored = |flags: &str, weights: &str, update: &str| {
        let servers = with_three_owners(LINE, &format!("--defaults {flags}"));
        servers.submit("north", &rows(weights), "").unwrap();
        servers.submit("north", &rows(update), "--update").unwrap();
        let size = fs::metadata(&share_files(&servers.store(0))[0]).unwrap().len();
        let manifest = fs::read(servers.store(0).join("manifest")).unwrap();
        // The owner's name is followed by the revision, the submission's id, and its coverage.
        let name = manifest.windows(5).position(|bytes| bytes == b"north").unwrap();
        (size, manifest[name + 5 + 1 + 16..][..2].to_vec())
    };
    assert_ne!(stored("", "A,B,1", "A,B,2"), stored("", "A,B,1 B,C,2", "B,C,3"));
    let secret = "--secret-coverage";
    assert_eq!(stored(secret, "", "A,B,2"), stored(secret, "A,B,1 B,C,2", "B,C,3"));
}

#[test]
fn under_secret_coverage_the_servers_take_no_offer_for_fewer_arcs() {
    let servers = with_three_owners(LINE, "--defaults --secret-coverage");
    assert_ne!(wire::offer(&servers, "north", 1, &[5])[0], STORED);
    assert_eq!(wire::offer(&servers, "north", 2, &[5, u64::MAX])[0], STORED);
    assert_eq!(servers.distance("A", "C"), "205");
}
