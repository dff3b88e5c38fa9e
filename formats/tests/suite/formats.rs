//! DIMACS, TNTP, Matrix Market, GraphML and iterators.

use hushpath_formats::{Format, VertexIds};

use crate::{describe, ids, options, read, reads, refuses, warns};

#[test]
fn dimacs_keeps_loops_parallel_arcs_and_lone_vertices() {
    let file = "c roads\np sp 4 4\na 2 1 0\nc between\n\na 2 1 7\na 3 3 1\na 1 3 inf";
    let graph = reads(options(), file, "2>1=0 2>1=7 3>3=1 1>3=inf");
    assert_eq!((graph.vertex_count(), graph.arcs()[0], graph.max_weight()), (4, (1, 0), 7));
    assert!(graph.has_closed_arcs());
    assert_eq!(ids(&read(options(), "p sp 1 0\n")), ["1"]);
}

#[test]
fn dimacs_dialects() {
    assert_eq!(ids(&reads(options(), "a 7 0 2\na 0 3 1\n", "7>0=2 0>3=1")), ["0", "3", "7"]);
    reads(options(), "p tw 3 2\n1 2\nc x\n2 3\n", "1-2=1 2-3=1");
    reads(options(), "p edge 3 2\ne 1 2 4\ne 2 3 5\n", "1-2=4 2-3=5");
    reads(options().undirected(true), "p sp 2 1\na 1 2 4\n", "1-2=4");
}

#[test]
fn dimacs_refusals() {
    refuses(options(), "p sp 3 3\na 1 2 1\na 2 3 1\n", &["declares 3", "has 2", "cut short"]);
    refuses(options(), "p sp 3 1\na 1 2 1\na 2 3 1\n", &["declares 1", "has 2"]);
    refuses(options(), "p sp 2 1\na 1 2 -3\n", &["line 2", "negative"]);
    refuses(options(), "p sp 2 1\na 0 2 3\n", &["line 2", "`0`", "1 to 2"]);
    refuses(options(), "p sp 2 1\na 1 2\n", &["line 2", "empty"]);
    refuses(options(), "p sp 2 1\na 1 2 3 4\n", &["line 2", "ReadOptions::format"]);
    refuses(options(), "p edge 3 2\ne 1 2 4\ne 2 3\n", &["line 3", "empty"]);
    refuses(options(), "p sp 2 1\na 1 2 3\np sp 2 1\n", &["line 3", "only one"]);
    refuses(options(), "p sp 900000000000 1\na 1 2 1\n", &["line 1", "limit", "vertices"]);
    refuses(options(), "p sp 2 99999999999999999999999\n", &["line 1", "limit", "arcs"]);
    refuses(
        options().weight("time"),
        "p sp 2 1\na 1 2 3\n",
        &["ReadOptions::weight", "no named columns"],
    );
}

#[test]
fn the_format_comes_from_the_flag_then_the_content_then_the_name() {
    let named =
        |name, file: &str| options().read(name, file.as_bytes()).map(|graph| describe(&graph));
    assert_eq!(named("roads.csv", "p sp 2 1\na 1 2 3\n").unwrap(), "1>2=3");
    assert!(named("roads.GR.gz", "1 2 3\n").unwrap_err().to_string().contains("not dimacs"));
    assert_eq!(named("roads.txt", "a b 1\nc a 2\n").unwrap(), "a>b=1 c>a=2");
    reads(options().format(Format::Edges), "1,5 2,5 3\n", "1,5>2,5=3");
}

fn tntp(nodes: u32, links: &str) -> String {
    format!(
        "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> {nodes}\t\t\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 2\n\
         <END OF METADATA>\n\n~ \tInit node \tTerm node \tCapacity \tLength (ft)\tFree Flow Time (min)\tB\t;\n{links}"
    )
}

#[test]
fn tntp_links_and_zones() {
    for links in [
        "\t1\t3\t900\t50\t1.5\t0.15\t;\n\t3\t4\t900\t60\tinf\t0.15\t;\n",
        "1 3 900 50 1.5 0.15;\n~ closed\n3 4 900 60 inf 0.15\n",
        " \t1   \t3\t\t900\t50\t1.5\t0.15\n\t3\t4\t\t60\tinf\t\t;\n",
    ] {
        let graph = reads(options(), tntp(5, links), "1>3=1.5 3>4=inf");
        assert_eq!((graph.vertex_count(), graph.zones()), (5, &[0, 1][..]));
        reads(options().weight("length ft"), tntp(5, links), "1>3=50 3>4=60");
    }
    let sparse = read(options(), tntp(3, "2146237932 2 9 5 1 0\n2 700 9 5 1 0\n"));
    assert_eq!(ids(&sparse), ["2", "700", "2146237932"]);
    assert_eq!(sparse.zones(), [0]);
}

#[test]
fn tntp_refusals() {
    let first = "\t1\t3\t900\t50\t1.5\t0.15\t;\n";
    refuses(
        options(),
        tntp(4, &format!("{first}\t3\t4\t900\t60\t\t0.15\t;\n")),
        &["line 9", "empty"],
    );
    refuses(options(), tntp(4, &format!("{first}3 4 900 60 0.15 ;\n")), &["line 9", "5 columns"]);
    refuses(options(), tntp(4, first), &["declares 2 links", "has 1"]);
    refuses(options(), tntp(2, &format!("{first}3 4 9 6 1 0\n")), &["declares 2 nodes", "has 3"]);
    refuses(options().weight("tol"), tntp(4, first), &["`tol`", "`Capacity`"]);
    refuses(
        options(),
        "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 9\nOrigin 1\n",
        &["trips", "_net.tntp"],
    );
}

#[test]
fn matrix_market() {
    let file = |kind, body| format!("%%MatrixMarket matrix {kind}\n% note\n\n{body}");
    let general = file("coordinate real general", "3 3 2\n1 2 1.254000000000000e+01\n2 1 0\n");
    assert_eq!(reads(options(), general, "1>2=12.54 2>1=0").vertex_count(), 3);
    reads(options(), file("Coordinate Pattern Symmetric", "3 3 2\n2 1\n3 3\n"), "2-1=1 3-3=1");
    refuses(options(), file("coordinate integer skew-symmetric", "2 2 1\n2 1 4\n"), &["negative"]);
    refuses(options(), file("array real general", "1 1\n0\n"), &["coordinate"]);
    refuses(options(), file("coordinate complex general", "1 1 0\n"), &["complex"]);
    refuses(options(), file("coordinate real general", "2 3 0\n"), &["line 4", "square"]);
    refuses(options(), file("coordinate real general", "2 2 2\n1 2 1\n"), &["declares 2", "has 1"]);
    refuses(options(), file("coordinate real general", "2 2 1\n1 2\n"), &["line 5", "empty"]);
    refuses(
        options(),
        file("coordinate pattern general", "2 2 1\n1 2 5\n"),
        &["line 5", "pattern"],
    );
}

pub fn graphml(default: &str, edges: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="n" for="node" attr.name="length"/><key id="name" for="edge" attr.name="name"/>
<key id="d0" for="edge" attr.name="length" attr.type="double">{default}</key>
<key id="d1" for="edge" attr.name="length" attr.type="long"/>
<graph edgedefault="undirected"><node id="a"><data key="n">9</data></node>
{edges}
<node id="b &amp; c"/><node id="lone"/></graph></graphml>"#
    )
}

#[test]
fn graphml_finds_attributes_by_name() {
    let edges = r#"<edge source="a" target="b &amp; c"><data key="d0"> 1&#46;5 </data></edge>
        <!-- <edge source="a" target="a"/> -->
        <edge source="a" target="a"><data key="name"><edge/></data><data key="d1"><![CDATA[2]]></data></edge>"#;
    assert_eq!(
        ids(&reads(options(), graphml("", edges), "a-b & c=1.5 a-a=2")),
        ["a", "b & c", "lone"]
    );
    let nested = r#"<edge source="a" target="lone"/><node id="x"><graph edgedefault="directed">
        <node id="y"/><edge source="y" target="a"/></graph></node><edge source="x" target="y" directed="true"/>"#;
    reads(options(), graphml("<default>4</default>", nested), "a>lone=4 lone>a=4 y>a=4 x>y=4");
    let bare = r#"<graphml><graph edgedefault="directed"><node id="1"/><edge source="1" target="1"/></graph></graphml>"#;
    warns(options(), bare, "1>1=1", "no weights");
}

#[test]
fn graphml_refusals() {
    let whole = graphml("", r#"<edge source="a" target="a"/>"#);
    refuses(options(), &whole, &["line 7", "empty"]);
    refuses(options().weight("lenght"), &whole, &["`lenght`", "`length`"]);
    let shape = || options().topology_only(true);
    refuses(shape(), whole.trim_end_matches("</graph></graphml>"), &["line 8", "cut short"]);
    refuses(shape(), whole.replace("</graphml>", "<graph/></graphml>"), &["several graphs"]);
    refuses(shape(), graphml("", r#"<edge source="a" target="z"/>"#), &["line 7", "`z`"]);
    refuses(shape(), graphml("", r#"<edge source="a"/>"#), &["line 7", "no target"]);
    refuses(shape(), graphml("", r#"<node id="a"/>"#), &["line 7", "twice"]);
    refuses(shape(), graphml("", "<hyperedge/>"), &["hyperedge"]);
    refuses(shape(), graphml("", &"<desc>".repeat(1000)), &["limit"]);
}

#[test]
fn graphs_from_iterators() {
    let arcs = [(10, 2, 0.1 + 0.2), (2, 10, f64::INFINITY), (2, 2, 1.125)];
    let graph = options().read_vertices_and_arcs([5], arcs).unwrap();
    assert_eq!(describe(&graph), "10>2=0.3 2>10=inf 2>2=1.125");
    assert_eq!(ids(&graph), ["2", "5", "10"]);
    let error = options().read_arcs([(1, 2, 1.0), (2, 3, f64::NAN)]).unwrap_err();
    assert!(error.to_string().starts_with("arc 2: the weight `NaN`"), "{error}");
}

#[test]
fn ids_keep_their_order_and_spelling() {
    for names in [&["4", "5", "6"][..], &["4", "9", "4294967297"], &["9", "4", "04", "x"]] {
        let ids = VertexIds::new(names).unwrap();
        for (name, index) in names.iter().zip(0..) {
            assert_eq!((ids.index_of(name), &*ids.id(index).to_string()), (Some(index), *name));
        }
        assert_eq!([ids.index_of("3"), ids.index_of("7"), ids.index_of("004")], [None; 3]);
        assert_eq!(ids.index_of("4.0"), ids.index_of("4"));
    }
    assert_eq!(VertexIds::new(["1", "2"]).unwrap(), VertexIds::one_to(2));
    assert!(VertexIds::new(["1", "2", "1"]).is_err());
}
