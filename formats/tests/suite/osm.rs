//! OpenStreetMap extracts and traffic files. All maps here are made up.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use hushpath_formats::{Graph, Point, Snap};
use proptest::prelude::*;

use crate::{options, read, refuses};

const XML: &str = include_str!("../fixtures/village.osm");
const PBF: &[u8] = include_bytes!("../fixtures/village.osm.pbf");

/// Node `10 * row + column` lies on a grid of 0.0005 degrees at the equator, about 55 m.
fn extract(elements: &str) -> String {
    let node = |id: u32| {
        let [lon, lat] = [id % 10, id / 10].map(|steps| f64::from(steps) * 0.0005);
        format!("<node id='{id}' lon='{lon}' lat='{lat}'/>\n")
    };
    // Of two nodes with one id, the first counts.
    format!("<osm>\n{elements}{}</osm>", (0..100).map(node).collect::<String>())
}

/// `tags` is written as `key=value key=value`.
fn tagged(tags: &str) -> String {
    let pairs = tags.split_whitespace().map(|tag| tag.split_once('=').unwrap());
    pairs.map(|(key, value)| format!("<tag k='{key}' v='{value}'/>")).collect()
}

fn way(id: u32, nodes: &[u32], tags: &str) -> String {
    let nodes: String = nodes.iter().map(|node| format!("<nd ref='{node}'/>")).collect();
    format!("<way id='{id}'>{nodes}{}</way>\n", tagged(tags))
}

fn restriction(from: u32, via: (&str, u32), to: u32, tags: &str) -> String {
    let member = |role, (kind, id)| format!("<member role='{role}' type='{kind}' ref='{id}'/>");
    let members = [member("from", ("way", from)), member("via", via), member("to", ("way", to))];
    format!("<relation id='1'>{}{}</relation>\n", members.concat(), tagged(tags))
}

/// Dijkstra's algorithm, which passes through no zone.
fn distance(graph: &Graph, from: u32, to: u32) -> Option<u64> {
    let [from, to] = [from, to].map(|node| graph.ids().index_of(&node.to_string()));
    let mut queue = BinaryHeap::from([Reverse((0, from?))]);
    let mut seen = HashSet::new();
    while let Some(Reverse((distance, vertex))) = queue.pop() {
        if Some(vertex) == to {
            return Some(distance);
        }
        if seen.insert(vertex) && (Some(vertex) == from || !graph.zones().contains(&vertex)) {
            let arcs = graph.arcs().iter().zip(graph.weights()).filter(|(arc, _)| arc.0 == vertex);
            queue.extend(arcs.map(|(arc, weight)| Reverse((distance + weight, arc.1))));
        }
    }
    None
}

#[test]
fn tags_decide_where_a_car_drives_and_how_fast() {
    // The way is 55.7 m long, so 25 km/h take 8.0 s.
    for (tags, tenths) in [
        ("highway=residential", [Some(80), Some(80)]),
        ("highway=residential oneway=yes", [Some(80), None]),
        ("highway=residential oneway=-1", [None, Some(80)]),
        ("highway=residential oneway=yes oneway:motorcar=no", [Some(80), Some(80)]),
        ("highway=residential junction=roundabout", [Some(80), None]),
        ("highway=motorway", [Some(22), None]),
        ("highway=primary maxspeed=50 maxspeed:backward=25", [Some(50), Some(100)]),
        ("highway=primary surface=sand", [Some(100), Some(100)]),
        ("highway=residential access=private", [Some(80), Some(80)]),
        ("highway=primary tracktype=grade5", [Some(100), Some(100)]),
        ("highway=primary maxspeed=RU:urban", [Some(42), Some(42)]),
        ("highway=primary bridge=movable", [Some(401), Some(401)]),
        ("highway=primary bridge=movable duration=1", [Some(600), Some(600)]),
        ("highway=residential access=no", [None, None]),
        ("highway=residential access=no motorcar=yes", [Some(80), Some(80)]),
        ("highway=residential motor_vehicle:backward=no", [Some(80), None]),
        ("highway=residential maxheight=1.8", [None, None]),
        ("highway=footway", [None, None]),
        ("highway=footway access=designated", [None, None]),
        ("highway=track motorcar=yes", [Some(201), Some(201)]),
        ("route=ferry duration=00:01", [Some(600), Some(600)]),
        ("route=ferry motorcar=no", [None, None]),
        ("building=yes access=yes", [None, None]),
    ] {
        let ways = way(1, &[0, 1], tags) + &way(2, &[8, 9], "highway=service");
        let graph = read(options(), extract(&ways));
        assert_eq!([distance(&graph, 0, 1), distance(&graph, 1, 0)], tenths, "{tags}");
    }
}

#[test]
fn a_barrier_can_be_reached_but_not_passed() {
    for (tags, is_passed) in [
        ("barrier=bollard", false),
        ("barrier=bollard motorcar=yes", true),
        ("barrier=gate", true),
        ("barrier=gate access=no", false),
        ("barrier=toll_booth", true),
    ] {
        let node = format!("<node id='1' lon='0.0005' lat='0'>{}</node>", tagged(tags));
        let graph = read(options(), extract(&(node + &way(1, &[0, 1, 2], "highway=service"))));
        assert_eq!(distance(&graph, 0, 2).is_some(), is_passed, "{tags}");
        assert!(distance(&graph, 0, 1).is_some() && distance(&graph, 1, 2).is_some());
    }
}

/// The streets of a 3 x 3 grid. Each is a way of its own, numbered by its place here.
fn streets() -> Vec<[u32; 2]> {
    let nodes = [0, 1, 2, 10, 11, 12, 20, 21, 22];
    let pairs = nodes.into_iter().flat_map(|node| [[node, node + 1], [node, node + 10]]);
    pairs.filter(|[_, other]| nodes.contains(other)).collect()
}

/// The fewest streets of any walk that breaks no rule, by trying all walks.
fn fewest_streets(rules: &[(Vec<u32>, bool)], from: u32, to: u32) -> Option<u64> {
    let mut walks = vec![vec![from]];
    for length in 0..30 {
        if walks.iter().any(|walk| walk.last() == Some(&to)) {
            return Some(length);
        }
        let mut longer = HashSet::new();
        for walk in &walks {
            let applying =
                |(nodes, _): &&(Vec<u32>, bool)| walk.ends_with(&nodes[..nodes.len() - 1]);
            for [a, b] in streets().into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
                let allows = |(nodes, only): &(Vec<u32>, bool)| (nodes.last() == Some(&b)) == *only;
                // Every junction of this grid is near every restriction, so none allows a U-turn.
                let turns_back = walk.len() > 1 && walk[walk.len() - 2] == b;
                if walk.last() == Some(&a)
                    && !turns_back
                    && rules.iter().filter(applying).all(allows)
                {
                    longer.insert([&walk[walk.len().saturating_sub(2)..], &[b]].concat());
                }
            }
        }
        walks = longer.into_iter().collect();
    }
    None
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn restrictions_by_nodes_and_by_ways_allow_exactly_the_lawful_walks(
        drawn in prop::collection::vec((prop::collection::vec(0..12usize, 3..=4), any::<bool>()), 1..12),
    ) {
        let streets = streets();
        let number = |a: u32, b: u32| streets.iter().position(|ends| *ends == [a.min(b), a.max(b)]);
        let mut elements: String =
            (0..).zip(&streets).map(|(id, ends)| way(id, ends, "highway=service")).collect();
        let mut rules: Vec<(Vec<u32>, bool)> = Vec::new();
        for (choices, is_mandatory) in drawn {
            let mut nodes = vec![streets[choices[0]][choices[1] % 2]];
            for choice in &choices[1..] {
                // A U-turn would leave it open which way the restriction is meant.
                let is_onward = |&next: &u32| number(nodes[nodes.len() - 1], next).is_some() && !nodes.contains(&next);
                let onward: Vec<_> = (0..23).filter(is_onward).collect();
                nodes.push(onward[choice % onward.len()]);
            }
            if rules.iter().any(|(other, _)| other[..other.len() - 1] == nodes[..nodes.len() - 1]) {
                continue;
            }
            let ways: Vec<_> = nodes.windows(2).map(|ends| number(ends[0], ends[1]).unwrap() as u32).collect();
            let via = if ways.len() == 2 { ("node", nodes[1]) } else { ("way", ways[1]) };
            let tags = if is_mandatory { "restriction=only_left_turn" } else { "restriction=no_left_turn" };
            elements += &restriction(ways[0], via, ways[ways.len() - 1], tags);
            rules.push((nodes, is_mandatory));
        }
        let graph = read(options().unweighted(true), extract(&elements));
        for from in [0, 1, 2, 10, 11, 12, 20, 21, 22] {
            for to in [0, 1, 11, 12, 22] {
                prop_assert_eq!(distance(&graph, from, to), fewest_streets(&rules, from, to));
            }
        }
    }
}

#[test]
fn a_u_turn_gets_round_a_restriction_only_where_the_road_ends() {
    // From 10 the left turn to 21 is forbidden, and the road runs straight on to 12, 13 and 14.
    let junction = way(1, &[10, 11], "highway=service") + &way(2, &[11, 21], "highway=service");
    let onward = way(3, &[11, 12], "highway=service") + &way(4, &[12, 13, 14], "highway=service");
    let rule = restriction(1, ("node", 11), 2, "restriction=no_left_turn");
    let graph = read(options().unweighted(true), extract(&(junction + &onward + &rule)));
    assert_eq!(distance(&graph, 10, 21), Some(8));
}

/// Two carriageways, 11 m apart, with a crossing near one end.
fn dual_road() -> String {
    let one_way = "highway=service oneway=yes";
    let far_side = (10..20)
        .map(|id| format!("<node id='{id}' lon='{}' lat='0.0001'/>", f64::from(id - 10) * 0.0005));
    far_side.collect::<String>()
        + &way(1, &[0, 1], one_way)
        + &way(2, &[1, 9], one_way)
        + &way(3, &[9, 19, 15, 11], one_way)
        + &way(4, &[11, 10], one_way)
        + &way(5, &[1, 11], "highway=service")
}

#[test]
fn turning_round_twice_on_a_crossing_does_not_get_round_its_restriction() {
    let rule = restriction(1, ("way", 5), 4, "restriction=no_u_turn");
    let graph = read(options().weight("length"), extract(&(dual_road() + &rule)));
    assert!(distance(&graph, 0, 10).unwrap() > 10_000);
}

#[test]
fn a_place_on_a_road_snaps_to_that_road_though_a_junction_of_another_is_nearer() {
    let graph = read(options().weight("length"), extract(&dual_road()));
    let roads = graph.roads().unwrap();
    let place = Point::new(0.0026, 0.0).unwrap();
    let id = |snap: Snap| roads.node(snap.vertex).id;
    assert_eq!([id(roads.nearest(place).next().unwrap()), id(roads.snap(place))], [15, 9]);
}

#[test]
fn an_extract_with_two_versions_of_a_road_is_refused_and_one_with_two_copies_is_not() {
    let old = way(7, &[0, 1], "highway=service");
    let deleted = "<way id='7' visible='false'/>".to_owned();
    for new in
        [way(7, &[0, 1], "highway=service oneway=yes"), way(7, &[0, 1], "highway=path"), deleted]
    {
        refuses(options(), extract(&(old.clone() + &new)), &["way 7", "time-filter"]);
    }
    assert_eq!(read(options(), extract(&old.repeat(2))).arcs().len(), 2);
}

#[test]
fn only_a_restriction_that_binds_cars_splits_its_junction() {
    let ways = way(1, &[0, 1], "highway=service") + &way(2, &[1, 2], "highway=service");
    for (tags, binds) in [
        ("restriction=no_straight_on", true),
        ("restriction:motorcar=no_straight_on", true),
        ("restriction=no_straight_on except=bicycle;motorcar", false),
        ("type=restriction:hgv restriction=no_straight_on", false),
        ("restriction:hgv=no_straight_on", false),
        ("restriction:conditional=no_straight_on@(Mo)", false),
    ] {
        let graph =
            read(options(), extract(&(ways.clone() + &restriction(1, ("node", 1), 2, tags))));
        assert_eq!(distance(&graph, 0, 2).is_none(), binds, "{tags}");
        assert_eq!(graph.vertex_count() > 3, binds);
    }
}

#[test]
fn what_a_border_cuts_off_is_left_out_without_a_word() {
    let ways =
        way(1, &[0, 1, 500, 3, 4], "highway=service") + &way(2, &[4, 501], "highway=service");
    let cut = ways + &restriction(1, ("node", 4), 2, "restriction=only_left_turn");
    let graph = read(options().weight("length"), extract(&cut));
    assert_eq!(
        [(0, 1), (1, 3), (3, 4)].map(|(a, b)| distance(&graph, a, b)),
        [Some(557), None, Some(557)]
    );
    assert_eq!(graph.warnings(), []);
}

#[test]
fn both_forms_of_an_extract_give_the_same_graph() {
    let graph = read(options(), XML);
    assert!(graph == read(options(), PBF) && !graph.zones().is_empty());
    let roads = graph.roads().unwrap();
    assert!(roads.roads().any(|road| road.name() == "Mühle & <Quay>"));
    for (arc, &(tail, head)) in graph.arcs().iter().enumerate() {
        assert_eq!(roads.road(arc).ends(), [tail, head].map(|end| roads.junction(end)));
    }
}

#[test]
fn a_cut_or_damaged_extract_is_refused_and_never_read_as_another_map() {
    let whole = read(options(), PBF);
    let attempt = |bytes: &[u8]| options().read("village.osm.pbf", bytes);
    // The format has no end mark, so only a cut just before the block of restrictions can pass.
    assert_eq!((0..PBF.len()).filter(|&length| attempt(&PBF[..length]).is_ok()).count(), 1);
    for place in 0..PBF.len() {
        let mut flipped = PBF.to_vec();
        flipped[place] ^= 0x10;
        assert!(attempt(&flipped).ok().is_none_or(|graph| graph == whole), "at byte {place}");
    }
    refuses(options(), &PBF[..PBF.len() - 9], &["cut short in the block at byte", "download"]);
    refuses(options(), &XML[..XML.find("<relation").unwrap()], &["cut short"]);
    refuses(options(), extract(""), &["no road for cars"]);
    refuses(options(), extract("<node id='1' lon='7' lat='91'/>"), &["line 2", "node 1"]);
    refuses(options(), extract("<remark>runtime error: timed out</remark>"), &["Overpass"]);
    refuses(options().weight("toll"), XML, &["`toll`", "`length`"]);
    refuses(options().max_memory(1000), PBF, &["memory"]);
}

#[test]
fn a_place_snaps_to_the_nearest_junction_that_is_not_cut_off() {
    let rows = (0..7)
        .map(|row| way(row, &(10 * row..10 * row + 7).collect::<Vec<_>>(), "highway=service"));
    let columns = (0..7).map(|column| {
        way(10 + column, &(column..70).step_by(10).collect::<Vec<_>>(), "highway=service")
    });
    let island = way(99, &[88, 89], "highway=service");
    let graph = read(options(), extract(&(rows.chain(columns).collect::<String>() + &island)));
    let roads = graph.roads().unwrap();
    let snapped = |place: &str| roads.node(roads.snap(place.parse().unwrap()).vertex).id;
    assert_eq!(["0.0011,0.0004", "0.0039,0.004", "0.004,0.004"].map(snapped), [12, 66, 88]);

    let beside = Point::new(0.00025, -0.0001).unwrap();
    assert_eq!(
        [roads.snap(beside).metres_to_road, roads.snap(beside).metres].map(f64::round),
        [11.0, 30.0]
    );
    // A degree of the equator is 111,319 m, also across the date line.
    let [west, east] = [179.5, -179.5].map(|longitude| Point::new(longitude, 0.0).unwrap());
    assert!((west.metres_to(east) - 111_319.0).abs() < 2.0);
    assert!(
        ["7.4", "7,north", "200,0", "0,91", "nan,0"]
            .iter()
            .all(|text| text.parse::<Point>().is_err())
    );
}

#[test]
fn speeds_change_their_own_segments_and_other_rows_are_counted() {
    let near = "<node id='1' lon='0.0001' lat='0'/>".to_owned();
    let graph =
        read(options(), extract(&(near + &way(1, &[0, 1, 11], "highway=residential oneway=yes"))));
    let times = |file: &str| {
        let speeds =
            options().read_speeds("speeds", file.as_bytes()).map_err(|error| error.to_string())?;
        let times = graph.roads().unwrap().travel_times(&speeds);
        let seconds: Vec<_> = times.times.iter().map(|time| time.seconds.round()).collect();
        Ok::<_, String>((seconds, times.unmatched_lines))
    };
    // The first segment is 11.1 m, and the second keeps its 10.2 s.
    for file in [
        "0,1,2",
        "from;to;km/h\r\n0;1;2,0;;jam\r\n",
        "0 1 9\n0 1 2,0\n",
        "# note\n\"0\",1,2,7\n1,11,\n",
    ] {
        assert_eq!(times(file), Ok((vec![30.0], vec![])), "{file}");
    }
    assert_eq!(times("1,0,9\n1,11,0\n0,12,9\n"), Ok((vec![f64::INFINITY], vec![1, 3])));
    for (file, words) in [
        ("0,1,-3", "a speed"),
        ("0,1,fast", "a speed"),
        ("0,1", "three"),
        ("#N/A,1,3", "`#N/A`"),
        ("2.5E+09,1,3", "digits"),
        ("from,to,length", "`length`"),
    ] {
        assert!(times(file).is_err_and(|error| error.contains(words) && error.contains("line 1")));
    }
}
