//! Pairs, nearest sources, several routes, and everyone to one place.

use hushpath_semiring::Problem;
use hushpath_service::Question;

use crate::harness::{Deployment, HIDINGS, Map, assert_refused, hiding, rules};

/// A map with more vertices than one lookup takes targets, and its servers.
fn town(has_routes: bool) -> (Map, Deployment) {
    let map = Map::grid(12, 14, 9);
    let servers = Deployment::running(&map.csv(), rules().routes(has_routes));
    servers.submit("north", &map.csv()).unwrap();
    (map, servers)
}

#[test]
fn listed_pairs_and_their_routes_come_in_order_over_several_slices() {
    let (map, servers) = town(true);
    let client = servers.client("analyst");
    let pairs: Vec<_> = (0..40).map(|nth| [nth * 37 % 168, nth * nth % 168]).collect();
    for hidden in HIDINGS {
        let question = hiding(hidden, &Question::new().pairs(pairs.clone()));
        let (answers, _) = client.pairs(Problem::Shortest, &question).unwrap();
        assert_eq!(answers, map.pairs(&pairs), "{hidden:?}");
    }

    let question = Question::new().pairs(pairs[..19].to_vec()).hide_sources(true);
    let (routes, _) = client.routes(&question).unwrap();
    assert_eq!(routes.len(), 19);
    for (route, ends) in routes.into_iter().zip(pairs) {
        map.assert_shortest(&route.unwrap(), ends);
    }
    let uneven = Question::new().sources([1, 2]).targets([3]);
    assert_refused(client.routes(&uneven), "one for each source");
}

#[test]
fn the_nearest_source_is_found_for_few_targets_and_for_all() {
    let (map, servers) = town(false);
    let client = servers.client("analyst");
    let (sources, few) = ([159, 2, 76, 2, 19], [8, 149, 76]);
    let nearest = |target| map.nearest(&sources, target);
    let to_all = Question::new().sources(sources);
    for hidden in HIDINGS {
        let (found, _) = client.nearest(&hiding(hidden, &to_all).targets(few)).unwrap();
        assert_eq!(found, few.map(nearest), "{hidden:?}");
    }
    for is_hidden in [false, true] {
        let (found, _) = client.nearest(&to_all.clone().hide_sources(is_hidden)).unwrap();
        assert_eq!(found, (0..168).map(nearest).collect::<Vec<_>>(), "{is_hidden}");
    }
    assert_refused(client.nearest(&Question::new().sources(0..129)), "1 to 128");
}

#[test]
fn everyone_to_a_few_places_and_hidden_tables_are_right() {
    let (map, servers) = town(false);
    let answers = servers.ask(Question::new().targets([99, 1])).unwrap();
    assert_eq!(answers, map.table(0..168, &[99, 1]));
    let answers = servers.ask(Question::new().targets([99]).hide_targets(true)).unwrap();
    assert_eq!(answers, map.table(0..168, &[99]));

    let ends = hiding([true; 2], &Question::new().sources(0..70).targets([167, 29]));
    assert_eq!(servers.ask(ends).unwrap(), map.table(0..70, &[167, 29]));
}

#[test]
fn a_wide_table_hides_more_than_128_targets_and_comes_in_order_over_several_slices() {
    let (map, servers) = town(false);
    let targets: Vec<_> = (0..1024).map(|nth| nth * 5 % 168).collect();
    let wide = Question::new().sources(0..66).targets(targets.clone());
    assert_eq!(servers.ask(hiding([true; 2], &wide)).unwrap(), map.table(0..66, &targets));
}
