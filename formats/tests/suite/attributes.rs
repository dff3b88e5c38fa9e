//! GraphML and GML as other tools write them, and the formats that are only named.

use crate::{ids, options, quietly, read, reads, refuses, warns};

/// Two nodes with a `name`, and an edge with attributes given as name, type and value.
fn graphml(graph: &str, attributes: &[[&str; 3]]) -> String {
    let key = |[name, kind, _]: &[&str; 3]| {
        format!(r#"<key id="{name}" for="edge" attr.name="{name}" attr.type="{kind}"/>"#)
    };
    let data = |[name, _, value]: &[&str; 3]| format!(r#"<data key="{name}">{value}</data>"#);
    format!(
        r#"<graphml><key id="v" for="node" attr.name="name"/>{}
<graph {graph}><node id="n0"><data key="v">Mill</data></node><node id="n1"><data key="v">Quay</data></node>
<edge id="e7" source="n0" target="n1">{}</edge></graph></graphml>"#,
        attributes.iter().map(key).collect::<String>(),
        attributes.iter().map(data).collect::<String>()
    )
}

const UNDIRECTED: &str = r#"edgedefault="undirected""#;

#[test]
fn graphml_without_a_default_direction_is_reported() {
    let file = graphml("", &[["weight", "int", "3"]]);
    warns(options(), &file, "n0>n1=3", "`edgedefault`");
    quietly(options().directed(true), &file, "n0>n1=3");
    quietly(options().undirected(true), &file, "n0-n1=3");
    quietly(options(), file.replace("<edge ", r#"<edge directed="false" "#), "n0-n1=3");
}

#[test]
fn text_attributes_are_no_weights() {
    let file = |attributes: &[[&str; 3]]| graphml(UNDIRECTED, attributes);
    let label = ["LinkLabel", "string", "10 Gbps"];
    warns(options(), file(&[label, ["medium", "string", "copper"]]), "n0-n1=1", "no weights");
    warns(options(), file(&[label, ["LinkSpeedRaw", "double", "1e10"]]), "n0-n1=1", "not a cost");
    warns(options(), file(&[["description", "string", "12"]]), "n0-n1=1", "no weights");
    refuses(
        options(),
        file(&[["road", "string", "66"]]),
        &["`road`", "text", "ReadOptions::weight"],
    );
    quietly(options(), file(&[["length", "string", "66"]]), "n0-n1=66");
}

#[test]
fn a_direction_attribute_is_read_only_if_asked_for() {
    let street = [["oneway", "string", "True"], ["from", "string", "n1"], ["to", "string", "n0"]];
    let file = graphml(UNDIRECTED, &street);
    warns(options().unweighted(true), &file, "n0-n1=1", "`oneway`");
    quietly(options().unweighted(true).direction_column("oneway"), &file, "n1>n0=1");
}

#[test]
fn vertices_go_by_name_and_arcs_by_id() {
    let file = graphml(UNDIRECTED, &[["weight", "int", "3"]]);
    let named = || options().vertex_names("Name");
    assert_eq!(quietly(named().arc_ids("id"), &file, "Mill-Quay=3").arc_id(0), Some("e7"));
    warns(named(), file.replace("Quay", "Mill"), "Mill (n0)-Mill (n1)=3", "`Mill (n0)`");
    warns(named(), file.replace("Quay", ""), "Mill-n1=3", "`n1`");
    refuses(named(), file.replace("Quay", "").replace("Mill", "n1"), &["`n1`", "twice"]);
    refuses(options().vertex_names("title"), &file, &["ReadOptions::vertex_names", "`name`"]);
    refuses(named(), "1 2 3\n", &["ReadOptions::vertex_names", "GraphML"]);
}

#[test]
fn the_labels_of_a_yed_drawing_can_be_asked_for() {
    let file = r#"<graphml xmlns:y="y"><key for="node" id="d6" yfiles.type="nodegraphics"/>
<key attr.name="url" attr.type="string" for="edge" id="d8"/>
<key attr.name="description" attr.type="string" for="edge" id="d9"/>
<key for="edge" id="d10" yfiles.type="edgegraphics"/><graph edgedefault="directed">
<node id="n0"><data key="d6">
  <y:ShapeNode><y:Fill/><y:NodeLabel>Mill<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
<edge source="n0" target="n0"><data key="d9"/><data key="d10"><y:EdgeLabel>4</y:EdgeLabel></data></edge>
</graph></graphml>"#;
    warns(options(), file, "n0>n0=1", "no weights");
    quietly(options().vertex_names("label").weight("label"), file, "Mill>Mill=4");
}

const GML: &str = r#"# by hand
Creator "a [tool]"
graph
[
  node [ id 4 label "K&#246;ln &amp; R&D" graphics [ x 1.0 line [ point [ y 2 ] ] ] ]
  edge [ id "e1" source 4 target 2 label "two
lines # ]" weight 1.5 ]
  node[id 2 label"Quay"]node [ id 9 label "Lone" ]
  edge [ source 2 target 2 weight +INF ]
]"#;

#[test]
fn gml_is_undirected_unless_it_says_otherwise() {
    assert_eq!(ids(&quietly(options(), GML, "4-2=1.5 2-2=inf")), ["2", "4", "9"]);
    quietly(options(), GML.replacen("\n[", "[ directed 1", 1), "4>2=1.5 2>2=inf");
    quietly(options(), GML.replace("]\n]", "] directed 1 ]"), "4>2=1.5 2>2=inf");
    assert_eq!(ids(&read(options().vertex_names("label"), GML)), ["Quay", "Köln & R&D", "Lone"]);
    warns(
        options(),
        GML.replace("Quay", "3"),
        "4-2=1.5 2-2=inf",
        "ReadOptions::vertex_names(\"label\")",
    );
    reads(options().vertex_names("id"), GML, "4-2=1.5 2-2=inf");
}

#[test]
fn gml_refusals() {
    refuses(options(), GML.trim_end_matches(']'), &["cut short"]);
    refuses(options(), GML.replace("id 2", "id 3"), &["line 6", "`2`", "not declared"]);
    refuses(options(), GML.replace("id 9", "id 4"), &["line 8", "twice"]);
    refuses(options(), GML.replace("target 2 w", "w"), &["line 9", "`target`"]);
    refuses(options(), GML.replace("weight +INF", ""), &["line 9", "empty"]);
    refuses(options(), GML.replace("+INF", "1 weight 2"), &["line 9", "one weight"]);
    refuses(options(), GML.replace("\"Lone\"", "\"Lone"), &["line 8", "closing quote"]);
    refuses(options(), format!("{GML} graph [ ]"), &["several graphs"]);
    let bare = "edge [ source 1 target 1 ]\n".repeat(1500);
    let late = format!("graph [ node [ id 1 ]\n{bare}edge [ source 1 target 1 weight 2 ] ]");
    refuses(options(), late, &["line 1502", "every edge"]);
}

#[test]
fn formats_that_are_not_read_are_named() {
    for (file, name, way_out) in [
        ("% towns\n*Vertices 2\n1 \"a\"\n2 \"b\"\n*Arcs\n1 2 3\n", "Pajek", "read_pajek"),
        ("<?xml version='1.0'?><gexf><graph/></gexf>", "GEXF", "read_gexf"),
        ("# 1\n2 5\n3 4\n# 2\n3 6\n", "LGL", "Read_Lgl"),
        ("# a\nb\nc\n", "LGL", "Read_Lgl"),
        ("?SNDlib native format; type: network\nNODES (\n)\n", "SNDlib", "awk"),
        ("<network xmlns='http://sndlib.zib.de/network'/>", "SNDlib", "read_xml"),
        (
            "<!DOCTYPE network SYSTEM 'network_v2.dtd'><network><nodes/></network>",
            "MATSim",
            "read_xml",
        ),
        ("<net version='1.16'><location/></net>", "SUMO", "sumolib"),
        ("1 1\n2 {'weight': 3}\n2 0\n", "multiline", "write_edgelist"),
    ] {
        refuses(options(), file, &[name, way_out]);
    }
    for commented in ["# edges\n1 2\n1 3\n", "# 1\n1 2\n1 3\n# 2\n"] {
        reads(options(), commented, "1>2=1 1>3=1");
    }
}
