//! GraphML. Nested graphs are flattened, and ports are ignored.

mod keys;

use super::edges::{Edge, Edges, SAMPLE_EDGES};
use super::nodes::Nodes;
use super::several_graphs;
use crate::collect::{Collector, Way};
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::read::columns::fold;
use crate::read::foreign;
use crate::read::syntax::{malformed, truth};
use crate::read::xml::{Tag, Xml};
use crate::{Cause, Format, Warning};
use keys::{Key, Keys};

pub(crate) fn read(text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
    let mut xml = Xml::new(text);
    let root = xml.child()?.ok_or(Cause::Empty)?;
    if root.name() != "graphml" {
        let namespace = root.attribute("xmlns")?.unwrap_or_default();
        let foreign = foreign::by_root(root.name(), &namespace).map(Fault::from);
        let expected = "`graphml` as the root element";
        return Err(foreign.unwrap_or(malformed(
            Format::GraphMl,
            expected,
            (root.line, root.name()),
        )));
    }
    let reader = GraphMlReader {
        xml,
        collector,
        keys: Keys::default(),
        nodes: Nodes::default(),
        edges: Edges::new(Format::GraphMl, SAMPLE_EDGES),
        id_place: None,
        undeclared_key: None,
    };
    reader.read()
}

struct GraphMlReader<'r, 't, 'a, 'o> {
    xml: Xml<'t, 'a>,
    collector: &'r mut Collector<'o>,
    keys: Keys,
    nodes: Nodes,
    edges: Edges,
    /// The place of an edge's own `id` among the attributes, if that was asked for.
    id_place: Option<usize>,
    /// The first data of an edge that no key declares, with its line.
    undeclared_key: Option<(u64, String)>,
}

impl GraphMlReader<'_, '_, '_, '_> {
    fn read(mut self) -> Result<(), Fault> {
        let mut has_graph = false;
        while let Some(tag) = self.xml.child()? {
            match tag.name() {
                "key" if !has_graph => {
                    let Self { xml, keys, nodes, edges, collector, .. } = &mut self;
                    keys.declare(&tag, xml, nodes, edges, collector)?;
                }
                "graph" if has_graph => return Err(several_graphs(tag.line)),
                "graph" => {
                    has_graph = true;
                    self.offer_undeclared_attributes()?;
                    self.graph(&tag)?;
                }
                _ => self.xml.skip()?,
            }
        }
        if let Some(second_root) = self.xml.child()? {
            return Err(several_graphs(second_root.line));
        }
        self.nodes.finish(self.collector)?;
        let lacks_weights =
            !self.edges.release(self.collector)? && self.collector.options.reads_weights();
        match self.undeclared_key.filter(|_| lacks_weights) {
            Some((line, key)) => {
                Err(malformed(Format::GraphMl, "a key that a <key> declares", (line, &key)))
            }
            None => Ok(()),
        }
    }

    fn offer_undeclared_attributes(&mut self) -> Result<(), Fault> {
        self.keys.offer_drawn_labels(&mut self.edges, self.collector)?;
        let is_id = |name: &String| fold(name) == "id";
        if self.collector.options.arc_ids.iter().any(is_id) && !self.edges.names.iter().any(is_id) {
            self.id_place = Some(self.edges.place_of("id")?);
        }
        Ok(())
    }

    fn graph(&mut self, tag: &Tag) -> Result<(), Fault> {
        let default = way(tag, "edgedefault")?;
        while let Some(child) = self.xml.child()? {
            let unsupported = |what, way_out| Err(Cause::unsupported(what, way_out).at(child.line));
            match child.name() {
                "node" => self.node(&child)?,
                "edge" => {
                    let way = way(&child, "directed")?.or(default);
                    let options = self.collector.options;
                    if way.is_none()
                        && !options.fixes_direction()
                        && options.direction_column.is_none()
                    {
                        self.collector.warn(Warning::NoEdgeDefault { line: tag.line });
                    }
                    self.edge(&child, way.unwrap_or(Way::One))?;
                }
                "hyperedge" => return unsupported("a hyperedge", "replace it with edges"),
                "locator" => return unsupported("a graph kept in another file", "give that file"),
                _ => self.xml.skip()?,
            }
        }
        Ok(())
    }

    fn node(&mut self, tag: &Tag) -> Result<(), Fault> {
        let vertex = self.nodes.declare(tag.line, &tag.required("id")?, self.collector)?;
        let wants_name = self.collector.options.vertex_names.is_some();
        let mut name = String::new();
        while let Some(child) = self.xml.child()? {
            match child.name() {
                "graph" => self.graph(&child)?,
                "data" if wants_name && name.is_empty() => {
                    match self.keys.by_id.get(&child.required("key")?) {
                        Some(&key) if key.holds_names => name = self.value(key)?,
                        _ => self.xml.skip()?,
                    }
                }
                _ => self.xml.skip()?,
            }
        }
        if wants_name {
            self.collector.name_vertex(vertex, name).at(tag.line)?;
        }
        Ok(())
    }

    fn edge(&mut self, tag: &Tag, way: Way) -> Result<(), Fault> {
        let ends = (tag.required("source")?, tag.required("target")?);
        self.nodes.refer_to(tag.line, &ends.0, self.collector)?;
        self.nodes.refer_to(tag.line, &ends.1, self.collector)?;
        let mut edge = Edge::new(tag.line, ends, way);
        if let Some(place) = self.id_place {
            edge.set(place, tag.attribute("id")?.unwrap_or_default())?;
        }
        while let Some(child) = self.xml.child()? {
            match child.name() {
                "data" => self.edge_data(&child, &mut edge)?,
                "graph" => self.graph(&child)?,
                _ => self.xml.skip()?,
            }
        }
        self.edges.add(edge, self.collector)
    }

    fn edge_data(&mut self, data: &Tag, edge: &mut Edge) -> Result<(), Fault> {
        let id = data.required("key")?;
        match self.keys.by_id.get(&id) {
            Some(&key @ Key { edge_place: Some(place), .. }) => {
                return edge.set(place, self.value(key)?);
            }
            Some(_) => {}
            None => _ = self.undeclared_key.get_or_insert((data.line, id)),
        }
        self.xml.skip()
    }

    fn value(&mut self, key: Key) -> Result<String, Fault> {
        let text = self.xml.text()?;
        if !key.is_drawing {
            return Ok(text);
        }
        // A group is drawn twice, open and closed, and each drawing has a label.
        Ok(trim(text.split(['\r', '\n']).next().unwrap_or_default()).to_owned())
    }
}

fn way(tag: &Tag, attribute: &str) -> Result<Option<Way>, Fault> {
    let Some(value) = tag.attribute(attribute)? else { return Ok(None) };
    let is_directed = truth(&value).at(tag.line)?;
    Ok(Some(Way::both_if(!is_directed)))
}
