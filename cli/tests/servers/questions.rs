//! Pairs, nearest sources, several routes, and everyone to one place.

use hushpath_service::Question;

use crate::deployment::{Deployment, FORMAT, LONG, assert_refused};
use crate::map::Map;

const HIDINGS: [&str; 4] = ["", "--hide-source", "--hide-target", "--hide-source --hide-target"];

/// A map with more vertices than one lookup takes targets, and its servers.
fn town(flags: &str) -> (Map, Deployment) {
    let map = Map::grid(12, 14, 9);
    let servers = Deployment::running(&map.csv(), &format!("{FORMAT} {flags}"), LONG);
    servers.submit("north", &map.csv(), "").unwrap();
    (map, servers)
}

fn table(map: &Map, pairs: impl IntoIterator<Item = (usize, usize)>) -> String {
    let row = |(from, to): (usize, usize)| format!("{from},{to},{}\n", map.distances(from)[to - 1]);
    "source,target,distance\n".to_owned() + &pairs.into_iter().map(row).collect::<String>()
}

fn flags(flag: &str, vertices: impl IntoIterator<Item = usize>) -> String {
    vertices.into_iter().map(|vertex| format!("--{flag} {vertex} ")).collect()
}

#[test]
fn listed_pairs_and_their_routes_come_in_order_over_several_slices() {
    let (map, servers) = town("--routes");
    let pairs: Vec<_> = (0..40).map(|nth| (1 + nth * 37 % 168, 1 + nth * nth % 168)).collect();
    let rows: String = pairs.iter().map(|(from, to)| format!("{from},{to}\n")).collect();
    servers.write("pairs.csv", &format!("source,target\n{rows}"));
    for hiding in HIDINGS {
        let answer = servers.query(&format!("--pairs pairs.csv {hiding}")).unwrap();
        assert_eq!(answer, table(&map, pairs.iter().copied()), "{hiding}");
    }

    let ends: Vec<_> =
        pairs[..11].iter().map(|&(from, to)| [from as u32 - 1, to as u32 - 1]).collect();
    let question = Question::new().pairs(ends.iter().copied()).hide_sources(true);
    let (routes, _) = servers.client("analyst").routes(&question).unwrap();
    assert_eq!(routes.len(), ends.len());
    for (route, [from, to]) in routes.into_iter().map(Option::unwrap).zip(ends) {
        let walked: u64 = route.arcs.iter().map(|&arc| map.0[arc as usize].2).sum();
        assert_eq!([walked, route.length], [map.distances(from as usize + 1)[to as usize]; 2]);
        assert_eq!((route.vertices[0], route.vertices[route.arcs.len()]), (from, to));
    }
    servers.write("one.csv", "source,target\n5,5\n");
    for flag in ["--output", "--outcome"] {
        assert_refused(
            servers.query(&format!("--pairs one.csv {flag} one.csv")),
            "would overwrite",
        );
    }
    let printed = servers.query("--pairs one.csv --route --hide-target").unwrap();
    assert_eq!(printed, "source,target,vertex,route_length\n5,5,5,0\n");

    let uneven = Question::new().sources([1, 2]).targets([3]);
    let refusal = servers.client("analyst").routes(&uneven).unwrap_err();
    assert!(refusal.to_string().contains("one for each source"), "{refusal}");
}

#[test]
fn the_nearest_source_is_found_for_few_targets_and_for_all() {
    let (map, servers) = town("");
    let sources = [160, 3, 77, 3, 20];
    let nearest = |to: usize| {
        (sources.into_iter().min_by_key(|&from| map.distances(from)[to - 1]).unwrap(), to)
    };
    let from = flags("source", sources);
    for hiding in HIDINGS {
        let answer =
            servers.query(&format!("--nearest {from}{}{hiding}", flags("target", [9, 150, 77])));
        assert_eq!(answer.unwrap(), table(&map, [9, 150, 77].map(nearest)), "{hiding}");
    }
    for hiding in &HIDINGS[..2] {
        let answer = servers.query(&format!("--nearest {from}{hiding}")).unwrap();
        assert_eq!(answer, table(&map, (1..=168).map(nearest)), "{hiding}");
    }
    assert_refused(servers.query(&format!("--nearest {}", flags("source", 1..=129))), "1 to 128");
}

#[test]
fn everyone_to_a_few_places_and_hidden_tables_are_right() {
    let (map, servers) = town("");
    let all_to = |targets: &'static [usize]| {
        (1..=168).flat_map(move |from| targets.iter().map(move |&to| (from, to)))
    };
    let answer = servers.query("--matrix --target 100 --target 2").unwrap();
    assert_eq!(answer, table(&map, all_to(&[100, 2])));
    let answer = servers.query("--matrix --target 100 --hide-target").unwrap();
    assert_eq!(answer, table(&map, all_to(&[100])));

    let ends = format!("{}{}", flags("source", 1..=70), flags("target", [168, 30]));
    let answer = servers.query(&format!("{ends}--hide-source --hide-target")).unwrap();
    assert_eq!(answer, table(&map, all_to(&[168, 30]).take(140)));
}
