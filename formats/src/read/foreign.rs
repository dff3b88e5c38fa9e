//! Graph formats that are not read, each with a way to convert it.

use foldhash::HashSet;

use super::syntax::words;
use crate::Cause;
use crate::collect::is_number;
use crate::input::{Text, trim};
use crate::whole::whole_number;

struct Foreign {
    what: &'static str,
    way_out: &'static str,
}

const PAJEK: Foreign = Foreign {
    what: "a Pajek file",
    way_out: "in Python, run `networkx.write_gml(networkx.read_pajek(FILE), 'map.gml')`, and read \
              that with ReadOptions::vertex_names(\"label\")",
};
const GEXF: Foreign = Foreign {
    what: "a GEXF file",
    way_out: "in Python, run `networkx.write_gml(networkx.read_gexf(FILE), 'map.gml')`, and read \
              that with ReadOptions::vertex_names(\"label\")",
};
const LGL: Foreign = Foreign {
    what: "an LGL file",
    way_out: "in Python, run `igraph.Graph.Read_Lgl(FILE, directed=False).write_graphml(\
              'map.graphml')`, and read that with ReadOptions::vertex_names(\"name\")",
};
const SNDLIB: Foreign = Foreign {
    what: "an SNDlib file",
    way_out: "list its links with `awk '/^[)]/ {on = 0} on && /[(]/ {print $3, $4} /^LINKS/ {on = \
              1}' FILE`, and read that with ReadOptions::undirected",
};
const SNDLIB_XML: Foreign = Foreign {
    what: "an SNDlib file",
    way_out: "in Python, run `pandas.read_xml(FILE, xpath='.//{*}link', parser='etree')[['source', \
              'target']].to_csv('map.csv')`, and read that with ReadOptions::undirected",
};
const MATSIM: Foreign = Foreign {
    what: "a MATSim network",
    way_out: "in Python, run `pandas.read_xml(FILE, xpath='.//link', parser='etree', \
              dtype=str).to_csv('map.csv')`, and read that with ReadOptions::directed and \
              ReadOptions::weight(\"length\")",
};
const SUMO: Foreign = Foreign {
    what: "a SUMO network",
    way_out: "in Python, run `pandas.DataFrame({'from': e.getFromNode().getID(), 'to': \
              e.getToNode().getID(), 'length': e.getLength()} for e in sumolib.net.readNet(FILE)\
              .getEdges()).to_csv('map.csv')`, and read that",
};
const MULTILINE_LIST: Foreign = Foreign {
    what: "NetworkX's multiline adjacency list",
    way_out: "save the graph with `networkx.write_edgelist`",
};

impl From<Foreign> for Cause {
    fn from(Foreign { what, way_out }: Foreign) -> Self {
        Self::Unsupported { what, way_out }
    }
}

/// By the root element of XML, in lower case.
pub(super) fn by_root(name: &str, namespace: &str) -> Option<Cause> {
    let foreign = match name {
        "gexf" => GEXF,
        "network" if namespace.to_ascii_lowercase().contains("sndlib") => SNDLIB_XML,
        "network" => MATSIM,
        "net" => SUMO,
        _ => return None,
    };
    Some(foreign.into())
}

pub(super) fn by_lines(text: &Text, extension: &str) -> Option<Cause> {
    let lines = || text.preview().map(|(_, line)| trim(line)).filter(|line| !line.is_empty());
    let first = lines().find(|line| !line.starts_with(['%', '#']))?.to_ascii_lowercase();
    let foreign = match words(&first) {
        ["*vertices" | "*network", _] => PAJEK,
        ["?sndlib", _] | ["nodes" | "meta", "("] => SNDLIB,
        _ if is_lgl(lines().take(1000), extension) => LGL,
        [_, degree] if is_number(degree) && is_multiline_list(lines().take(1000)) => MULTILINE_LIST,
        _ => return None,
    };
    Some(foreign.into())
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
