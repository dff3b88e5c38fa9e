//! The attributes that a GraphML file declares.

use foldhash::HashMap;

use crate::collect::Collector;
use crate::error::{AtLine, Fault};
use crate::limits;
use crate::read::attributes::edges::Edges;
use crate::read::attributes::nodes::Nodes;
use crate::read::columns::fold;
use crate::read::xml::{Tag, Xml};

#[derive(Clone, Copy, Default)]
pub(super) struct Key {
    /// Its place among the edges' attributes. NetworkX gives one name two keys, for two types.
    pub edge_place: Option<usize>,
    pub holds_names: bool,
    /// yEd keeps the label that it shows inside its description of the drawing.
    pub is_drawing: bool,
}

#[derive(Default)]
pub(super) struct Keys {
    pub by_id: HashMap<String, Key>,
    edge_drawing: Option<String>,
}

impl Keys {
    pub fn declare(
        &mut self,
        tag: &Tag,
        xml: &mut Xml,
        nodes: &mut Nodes,
        edges: &mut Edges,
        collector: &Collector,
    ) -> Result<(), Fault> {
        limits::COLUMNS.check(self.by_id.len() as u64 + 1).at(tag.line)?;
        let id = tag.required("id")?;
        let domain = tag.attribute("for")?.map_or("all".to_owned(), |domain| fold(&domain));
        let name = tag.attribute("attr.name")?.unwrap_or(id.clone());
        let mut key = self.by_id.get(&id).copied().unwrap_or_default();
        match tag.attribute("yfiles.type")?.map(|kind| fold(&kind)).as_deref() {
            Some("nodegraphics") => {
                key.holds_names = nodes.holds_names("label", collector).at(tag.line)?;
                key.is_drawing = true;
            }
            Some("edgegraphics") => self.edge_drawing = Some(id.clone()),
            Some(_) => {}
            None => {
                if domain == "node" || domain == "all" {
                    key.holds_names = nodes.holds_names(&name, collector).at(tag.line)?;
                }
                if domain == "edge" || domain == "all" {
                    key.edge_place = Some(declare_for_edges(tag, &name, edges)?);
                }
            }
        }
        while let Some(child) = xml.child()? {
            let text = xml.text()?;
            if let Some(place) = key.edge_place.filter(|_| child.name() == "default") {
                edges.defaults.insert(place, text);
            }
        }
        self.by_id.insert(id, key);
        Ok(())
    }

    /// Lets the labels that yEd draws on edges be asked for as `label`.
    pub fn offer_drawn_labels(
        &mut self,
        edges: &mut Edges,
        collector: &Collector,
    ) -> Result<(), Fault> {
        let asked = [&collector.options.weight, &collector.options.arc_ids];
        let is_asked = asked.into_iter().flatten().any(|name| fold(name) == "label");
        let is_declared = edges.names.iter().any(|name| fold(name) == "label");
        if let Some(id) = self.edge_drawing.take().filter(|_| is_asked && !is_declared) {
            let edge_place = Some(edges.place_of("label")?);
            self.by_id.insert(id, Key { edge_place, holds_names: false, is_drawing: true });
        }
        Ok(())
    }
}

fn declare_for_edges(tag: &Tag, name: &str, edges: &mut Edges) -> Result<usize, Fault> {
    let is_new = !edges.names.contains(name);
    let place = edges.place_of(name).at(tag.line)?;
    let kind = tag.attribute("attr.type")?.map(|kind| fold(&kind));
    if !matches!(kind.as_deref(), Some("string" | "boolean")) {
        edges.declared_text.retain(|&text| text != place);
    } else if is_new {
        edges.declared_text.push(place);
    }
    Ok(place)
}
