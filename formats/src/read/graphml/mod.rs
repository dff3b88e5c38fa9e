//! GraphML. Nested graphs are flattened, and ports are ignored.

mod xml;

use foldhash::{HashMap, HashSet};

use super::columns::Columns;
use super::{malformed, truth};
use crate::collect::{Collector, Vertex};
use crate::error::Fault;
use crate::ids::OrderedSet;
use crate::input::Text;
use crate::{Cause, Format, limits};
use xml::{Tag, Xml};

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<(), Fault> {
    let mut xml = Xml::new(text);
    let root = xml.child()?.ok_or(Cause::Empty)?;
    if root.name() != "graphml" {
        return Err(malformed(
            Format::GraphMl,
            "`graphml` as the root element",
            (root.line, root.name()),
        ));
    }
    let several = |line| {
        let way_out = "save each graph in a file of its own";
        Cause::Unsupported { what: "a file with several graphs", way_out }.at(line)
    };
    let (mut keys, mut has_graph) = (Keys::default(), false);
    while let Some(tag) = xml.child()? {
        match tag.name() {
            "key" => keys.declare(&tag, &mut xml)?,
            "graph" if has_graph => return Err(several(tag.line)),
            "graph" => {
                has_graph = true;
                let weight = Columns::new(keys.edge_names.iter().cloned()).weight(&[], graph)?;
                let (declared, awaited) = Default::default();
                let mut reader =
                    Reader { xml: &mut xml, graph, keys: &keys, weight, declared, awaited };
                reader.graph(&tag)?;
                reader.check_declared()?;
            }
            _ => xml.skip()?,
        }
    }
    xml.child()?.map_or(Ok(()), |second_root| Err(several(second_root.line)))
}

#[derive(Default)]
struct Keys {
    /// NetworkX declares one name twice if its values have two types.
    edge_names: OrderedSet<String>,
    /// For each key's id, its place in `edge_names` if it has one.
    columns: HashMap<String, Option<usize>>,
    defaults: HashMap<usize, String>,
}

impl Keys {
    fn declare(&mut self, tag: &Tag, xml: &mut Xml) -> Result<(), Fault> {
        limits::COLUMNS.check(self.columns.len() as u64).map_err(|cause| cause.at(tag.line))?;
        let id = tag.required("id")?;
        let for_edges = matches!(tag.attribute("for")?.as_deref(), None | Some("edge" | "all"));
        if !for_edges || tag.attribute("yfiles.type")?.is_some() {
            self.columns.entry(id).or_insert(None);
            return xml.skip();
        }
        let (column, _) =
            self.edge_names.insert_full(tag.attribute("attr.name")?.unwrap_or(id.clone()));
        self.columns.insert(id, Some(column));
        while let Some(child) = xml.child()? {
            let text = xml.text()?;
            if child.name() == "default" {
                self.defaults.insert(column, text);
            }
        }
        Ok(())
    }
}

struct Reader<'r, 't, 'a, 'o> {
    xml: &'r mut Xml<'t, 'a>,
    graph: &'r mut Collector<'o>,
    keys: &'r Keys,
    weight: Option<usize>,
    declared: HashSet<Vertex>,
    /// The ends of edges whose `<node>` is still to come, with the first line that has them.
    awaited: HashMap<Vertex, (u64, String)>,
}

impl Reader<'_, '_, '_, '_> {
    fn graph(&mut self, tag: &Tag) -> Result<(), Fault> {
        let directed = direction(tag, "edgedefault")?.unwrap_or(true);
        while let Some(child) = self.xml.child()? {
            let unsupported =
                |what, way_out| Err(Cause::Unsupported { what, way_out }.at(child.line));
            match child.name() {
                "node" => self.node(&child)?,
                "edge" => self.edge(&child, directed)?,
                "hyperedge" => return unsupported("a hyperedge", "replace it with edges"),
                "locator" => return unsupported("a graph kept in another file", "give that file"),
                _ => self.xml.skip()?,
            }
        }
        Ok(())
    }

    fn node(&mut self, tag: &Tag) -> Result<(), Fault> {
        let id = tag.required("id")?;
        let vertex = self.graph.vertices.add(&id).map_err(|cause| cause.at(tag.line))?;
        if !self.declared.insert(vertex) {
            return Err(Cause::DuplicateVertex { id }.at(tag.line));
        }
        self.awaited.remove(&vertex);
        while let Some(child) = self.xml.child()? {
            if child.name() == "graph" { self.graph(&child)? } else { self.xml.skip()? }
        }
        Ok(())
    }

    fn edge(&mut self, tag: &Tag, directed_by_default: bool) -> Result<(), Fault> {
        let ends = (self.end(tag, "source")?, self.end(tag, "target")?);
        let directed = direction(tag, "directed")?.unwrap_or(directed_by_default);
        let mut value = None;
        while let Some(child) = self.xml.child()? {
            match child.name() {
                "data" if self.holds_weight(&child)? => {
                    if value.replace(self.xml.text()?).is_some() {
                        return Err(malformed(
                            Format::GraphMl,
                            "one weight for each edge",
                            (child.line, "data"),
                        ));
                    }
                }
                "graph" => self.graph(&child)?,
                _ => self.xml.skip()?,
            }
        }
        let weight = self.weight.map(|column| {
            value.as_ref().or(self.keys.defaults.get(&column)).map_or("", String::as_str)
        });
        self.graph.connect(tag.line, ends, weight, !directed)
    }

    fn holds_weight(&self, data: &Tag) -> Result<bool, Fault> {
        let key = data.required("key")?;
        match self.keys.columns.get(&key) {
            Some(&column) => Ok(column.is_some() && column == self.weight),
            None if self.weight.is_some() || self.graph.options.topology_only => Ok(false),
            None => {
                Err(malformed(Format::GraphMl, "a key that a <key> declares", (data.line, &key)))
            }
        }
    }

    fn end(&mut self, edge: &Tag, attribute: &str) -> Result<Vertex, Fault> {
        let id = edge.required(attribute)?;
        let vertex = self.graph.vertices.add(&id).map_err(|cause| cause.at(edge.line))?;
        if !self.declared.contains(&vertex) {
            self.awaited.entry(vertex).or_insert((edge.line, id));
        }
        Ok(vertex)
    }

    fn check_declared(self) -> Result<(), Fault> {
        self.awaited
            .into_values()
            .min()
            .map_or(Ok(()), |(line, id)| Err(Cause::UndeclaredVertex { id }.at(line)))
    }
}

fn direction(tag: &Tag, attribute: &str) -> Result<Option<bool>, Fault> {
    tag.attribute(attribute)?
        .map(|value| truth(&value).map_err(|cause| cause.at(tag.line)))
        .transpose()
}
