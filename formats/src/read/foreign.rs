//! Graph formats that are not read, each with a way to convert it.

use foldhash::HashSet;

use super::syntax::words;
use crate::Argument::Name;
use crate::Cause;
use crate::ReadOption::{Directed, Undirected, VertexNames, Weight};
use crate::collect::is_number;
use crate::input::Text;
use crate::message::{Message, message};
use crate::whole::whole_number;

const PAJEK: &str = "in Python, run `networkx.write_gml(networkx.read_pajek(FILE), 'map.gml')`";
const GEXF: &str = "in Python, run `networkx.write_gml(networkx.read_gexf(FILE), 'map.gml')`";
const LGL: &str =
    "in Python, run `igraph.Graph.Read_Lgl(FILE, directed=False).write_graphml('map.graphml')`";
const SNDLIB: &str =
    "list its links with `awk '/^[)]/ {on = 0} on && /[(]/ {print $3, $4} /^LINKS/ {on = 1}' FILE`";
const SNDLIB_XML: &str = "in Python, run `pandas.read_xml(FILE, xpath='.//{*}link', \
    parser='etree')[['source', 'target']].to_csv('map.csv')`";
const MATSIM: &str = "in Python, run `pandas.read_xml(FILE, xpath='.//link', parser='etree', \
    dtype=str).to_csv('map.csv')`";
const SUMO: &str = "in Python, run `pandas.DataFrame({'from': e.getFromNode().getID(), 'to': \
    e.getToNode().getID(), 'length': e.getLength()} for e in sumolib.net.readNet(FILE)\
    .getEdges()).to_csv('map.csv')`, and read that";

/// `way_out` converts the file, and `options` read the result.
fn convert(what: &'static str, way_out: &'static str, options: Message) -> Cause {
    Cause::Unsupported { what, way_out, sequel: message!(", and read that with ").then(options) }
}

fn named_by(attribute: &'static str) -> Message {
    message!((VertexNames.to(Name(attribute))))
}

/// By the root element of XML, in lower case.
pub(super) fn by_root(name: &str, namespace: &str) -> Option<Cause> {
    Some(match name {
        "gexf" => convert("a GEXF file", GEXF, named_by("label")),
        "network" if namespace.to_ascii_lowercase().contains("sndlib") => {
            convert("an SNDlib file", SNDLIB_XML, message!(Undirected))
        }
        "network" => convert(
            "a MATSim network",
            MATSIM,
            message!(Directed " and " (Weight.to(Name("length")))),
        ),
        "net" => Cause::unsupported("a SUMO network", SUMO),
        _ => return None,
    })
}

pub(super) fn by_lines(text: &Text, extension: &str) -> Option<Cause> {
    let first =
        text.filled_lines().find(|line| !line.starts_with(['%', '#']))?.to_ascii_lowercase();
    Some(match words(&first) {
        ["*vertices" | "*network", _] => convert("a Pajek file", PAJEK, named_by("label")),
        ["?sndlib", _] | ["nodes" | "meta", "("] => {
            convert("an SNDlib file", SNDLIB, message!(Undirected))
        }
        _ if is_lgl(text.filled_lines().take(1000), extension) => {
            convert("an LGL file", LGL, named_by("name"))
        }
        [_, degree] if is_number(degree) && is_multiline_list(text.filled_lines().take(1000)) => {
            let way_out = "save the graph with `networkx.write_edgelist`";
            Cause::unsupported("NetworkX's multiline adjacency list", way_out)
        }
        _ => return None,
    })
}

/// LGL has `# vertex`, and then a line for each neighbour with an optional weight. An edge list
/// with comments looks much the same, so this takes one more sign.
fn is_lgl<'a>(lines: impl Iterator<Item = &'a str>, extension: &str) -> bool {
    let mut vertices = HashSet::default();
    let mut neighbours = HashSet::default();
    let mut vertex = None;
    let mut is_no_edge_list = extension == "lgl";
    for line in lines {
        match (line.strip_prefix("# ").map(words), words(line)) {
            (Some([name, ""]), _) => {
                vertex = Some(name);
                vertices.insert(name);
            }
            (None, [neighbour, weight, ""])
                if vertex.is_some_and(|vertex| vertex != neighbour || extension == "lgl")
                    && !line.contains([',', ';', '|'])
                    && (weight.is_empty() || is_number(weight)) =>
            {
                is_no_edge_list |=
                    whole_number(weight).is_none() && !weight.starts_with(['-', '0']);
                neighbours.insert(neighbour);
            }
            _ => return false,
        }
    }
    is_no_edge_list || !vertices.is_disjoint(&neighbours)
}

/// After a line with a vertex and its degree come lines such as `7 {'weight': 2}`.
fn is_multiline_list<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    lines.map(words).any(|[_, data]| data == "{}" || data.starts_with("{'"))
}
