//! Seeded property tests.

use hushpath_formats::{Cell, Decimal, Fixed, Format, Graph, TableFormat};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{describe, options, read, writing};

const FORMATS: [Format; 10] = [
    Format::Dimacs,
    Format::Tntp,
    Format::MatrixMarket,
    Format::GraphMl,
    Format::Csv,
    Format::Tsv,
    Format::Edges,
    Format::Gml,
    Format::Matrix,
    Format::AdjacencyList,
];
pub const SPLINTERS: [&str; 33] = [
    "\n",
    "\r",
    "\t",
    " ",
    ",",
    ";",
    "\"",
    "'",
    "#",
    "~",
    "<",
    ">",
    "&",
    "{",
    "[",
    "]",
    ":",
    "|",
    "NA",
    "e+19",
    "(1 row)",
    "-",
    ".",
    "e",
    "0",
    "é",
    "\u{feff}",
    "\u{2212}",
    "inf",
    "1,234",
    "18446744073709551615",
    "1e-99999",
    "0.00000000123456789012345678901",
];

fn valid_files() -> Vec<String> {
    let edge = r#"<edge source="a" target="lone"><data key="d0">1.5</data></edge>"#;
    let mut files = vec![crate::formats::graphml("<default>1</default>", edge)];
    files.extend(
        [
            "c x\np sp 3 2\na 1 2 3\na 2 3 4.5\n",
            "<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n~\tinit\tterm\tfftt\t;\n\t1\t2\t3.5\t;\n",
            "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1e3\n",
            "Title\nid,source,target,cost,reverse_cost\n1,\"a\",b,1,-1\n2,b,4294967297,2.5,3\n",
            "from;to;directed;km\n1;2.0;0;1,5\n2;3;1;1.234\n",
            "1 2 3\n2 3 4 # x\n",
            "1 2\n",
            "1 2 {'weight': 3}\n",
        ]
        .map(String::from),
    );
    for (file, separators, _) in crate::resaving::FILES {
        files.push(file.replace('~', separators[2]));
    }
    files
}

/// Reads in every format. What is accepted must be a sound graph, whatever the weights.
fn survives(bytes: &[u8]) {
    for asking in [
        options().vertex_names("label"),
        options().arc_ids("id").unweighted(true),
        options().arc_ids("1").header(true),
        options().direction_column("3").skip_negative(true),
        options().format(Format::Matrix).header(true).undirected(true),
    ] {
        if let Ok(graph) = asking.read("file", bytes) {
            assert_eq!(graph.arcs().len(), graph.weights().len());
        }
    }
    for options in FORMATS.map(|format| options().format(format)).into_iter().chain([options()]) {
        let shape = options.clone().topology_only(true).read("file", bytes);
        match options.read("file", bytes) {
            Ok(graph) => {
                let shape = shape.unwrap();
                assert_eq!((shape.ids(), shape.arcs()), (graph.ids(), graph.arcs()));
                assert_eq!(graph.arcs().len(), graph.weights().len());
                assert!(
                    graph
                        .arcs()
                        .iter()
                        .all(|&(tail, head)| (tail.max(head) as usize) < graph.vertex_count())
                );
                assert!(
                    graph
                        .warnings()
                        .iter()
                        .all(|warning| !warning.to_string().contains(char::is_control))
                );
            }
            Err(error) => assert!(!error.to_string().contains(char::is_control)),
        }
    }
}

fn graphs() -> impl Strategy<Value = Graph> {
    let id = prop_oneof!["[0-9]", "[1-9][0-9]{7,21}", "[a-cé#%/\",;|]([a-c ,;\"\n]{0,3}[a-cé\"])?"];
    let weight = prop_oneof![9 => "[0-9]{1,9}(\\.[0-9]{1,6})?", 1 => "inf"];
    (vec((id.clone(), id, weight), 1..12), any::<bool>())
        .prop_map(|(arcs, undirected)| options().undirected(undirected).read_arcs(arcs).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_bytes_make_a_reader_panic(
        start in select(vec![&b""[..], b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b\x08", b"\xfd7zXZ\0"]),
        rest in vec(any::<u8>(), 0..60),
    ) {
        survives(&[start, &rest].concat());
    }

    #[test]
    fn no_damage_makes_a_reader_panic(edits in vec((any::<Index>(), 0..4usize, select(&SPLINTERS[..])), 0..4)) {
        for file in valid_files() {
            let mut bytes = file.into_bytes();
            for (place, removed, splinter) in &edits {
                let start = place.index(bytes.len());
                bytes.splice(start..bytes.len().min(start + removed), splinter.bytes());
            }
            survives(&bytes);
        }
    }

    #[test]
    fn no_small_table_makes_a_reader_panic(
        rows in vec(vec(select(&["", "0", "1", "2", "3", "-1", "a", "b", "V1", "V2", "\"1\"", "inf"][..]), 0..5), 0..6),
        separator in select(&[",", " "][..]),
    ) {
        let lines: Vec<String> = rows.iter().map(|cells| cells.join(separator)).collect();
        survives(lines.join("\n").as_bytes());
    }

    #[test]
    fn writing_then_reading_gives_the_same_graph(graph in graphs()) {
        let (mut csv, mut dimacs) = (Vec::new(), Vec::new());
        graph.write_csv(&mut csv).unwrap();
        let again = read(options(), csv);
        prop_assert_eq!(describe(&again), describe(&graph));
        prop_assert_eq!(again, graph.clone());

        graph.write_dimacs(&mut dimacs).unwrap();
        let again = read(options(), dimacs);
        let numbered = |graph: &Graph| {
            (graph.vertex_count(), graph.arcs().to_vec(), graph.weights().to_vec(), graph.decimals(), graph.is_undirected())
        };
        prop_assert_eq!(numbered(&again), numbered(&graph));
    }

    #[test]
    fn a_trailing_space_changes_nothing(
        rows in vec(("0?[0-9]|[0-9]{2,9}[/:é]?|[0-9]{17,21}", "[0-9]", "[0-9]{1,3}(\\.[0-9]{0,3})?|[0-9.]{0,22}"), 2..5),
        end in select(&["\n", "\r\n", "\r"][..]),
    ) {
        // The space takes a line off the fast path.
        for (header, prefix, separator) in [("p sp 9 3", "a ", ' '), ("", "a ", ' '), ("u,v,w", "", ','), ("u v w", "", ' ')] {
            let [fast, slow] = ["", " "].map(|space| {
                let lines = rows.iter().map(|(tail, head, weight)| format!("{prefix}{tail}{separator}{head}{separator}{weight}{space}{end}"));
                let file = format!("{header}{end}{}", lines.collect::<String>());
                options().read("file", file.as_bytes()).map_err(|error| error.to_string())
            });
            prop_assert_eq!(fast, slow);
        }
    }

    #[test]
    fn rounding_agrees_with_wide_integers(digits in 0..10u128.pow(26), places in 10..30u32, decimals in 0..=2u32) {
        let unit = 10u128.pow(places - decimals);
        let number: Decimal = format!("{digits}e-{places}").parse().unwrap();
        prop_assert_eq!(number.to_units(decimals).map(u128::from), Some((digits + unit / 2) / unit));
    }

    #[test]
    fn fixed_numbers_print_and_order_exactly(units: [u32; 2], decimals in [0..15u32, 0..15u32]) {
        let number = |at: usize| Fixed::new(units[at].into(), decimals[at]).to_string().parse::<Decimal>().unwrap();
        let scaled = |at: usize| u128::from(units[at]) * 10u128.pow(15 - decimals[at]);
        prop_assert_eq!(number(0).to_units(decimals[0]), Some(units[0].into()));
        prop_assert_eq!(number(0).cmp(&number(1)), scaled(0).cmp(&scaled(1)));
    }

    #[test]
    fn other_parsers_get_each_id_back(id in "[-=+@a1é ,;\"\\\\\t\r\n\u{1}]{0,5}") {
        let rows = [[Cell::Id(id.as_str().into()), Cell::Infinity]];
        let json: serde_json::Value = serde_json::from_str(&writing::table(TableFormat::Json, &rows)).unwrap();
        prop_assert_eq!(json[0]["vertex"].as_str(), Some(&*id));

        let csv = writing::table(TableFormat::Csv, &rows);
        let record = csv::Reader::from_reader(csv.as_bytes()).records().next().unwrap().unwrap();
        prop_assert_eq!(record[0].trim_start_matches('\''), &id);
        prop_assert!(!record[0].trim_start().starts_with(['=', '+', '-', '@']) || id.parse::<i32>().is_ok_and(|n| n < 0));
    }
}
