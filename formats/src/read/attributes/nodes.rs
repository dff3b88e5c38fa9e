//! The nodes that a file declares, and their names.

use foldhash::{HashMap, HashSet};

use super::place_of;
use crate::collect::{Collector, Vertex};
use crate::error::{AtLine, Fault};
use crate::ids::OrderedSet;
use crate::read::columns::{Columns, fold};
use crate::{Cause, ReadOption};

#[derive(Default)]
pub(super) struct Nodes {
    declared: HashSet<Vertex>,
    /// The ends of edges whose node is still to come, with the first line that has them.
    awaited: HashMap<Vertex, (u64, String)>,
    attributes: OrderedSet<String>,
}

impl Nodes {
    /// Notes that nodes have this attribute, and tells whether it was asked for as their names.
    pub fn holds_names(&mut self, attribute: &str, collector: &Collector) -> Result<bool, Cause> {
        let Some(asked) = &collector.options.vertex_names else { return Ok(false) };
        place_of(&mut self.attributes, attribute)?;
        Ok(fold(asked) == fold(attribute))
    }

    pub fn declare(
        &mut self,
        line: u64,
        id: &str,
        collector: &mut Collector,
    ) -> Result<Vertex, Fault> {
        let vertex = collector.vertices.add(id).at(line)?;
        if !self.declared.insert(vertex) {
            return Err(Cause::DuplicateVertex { id: id.to_owned() }.at(line));
        }
        self.awaited.remove(&vertex);
        Ok(vertex)
    }

    /// Notes the end of an edge, which must be declared before or after.
    pub fn refer_to(
        &mut self,
        line: u64,
        id: &str,
        collector: &mut Collector,
    ) -> Result<(), Fault> {
        let vertex = collector.vertices.add(id).at(line)?;
        if !self.declared.contains(&vertex) {
            self.awaited.entry(vertex).or_insert_with(|| (line, id.to_owned()));
        }
        Ok(())
    }

    pub fn finish(self, collector: &Collector) -> Result<(), Fault> {
        if let Some((line, id)) = self.awaited.into_values().min() {
            return Err(Cause::UndeclaredVertex { id }.at(line));
        }
        let Some(name) = &collector.options.vertex_names else { return Ok(()) };
        let option = ReadOption::VertexNames;
        let columns = Columns::new(self.attributes);
        match columns.position(&fold(name)) {
            Some(_) => Ok(()),
            None if columns.names.is_empty() => {
                Err(Cause::nothing_to_name(option, name, "attributes of nodes").into())
            }
            None => Err(Cause::unknown_column(option, name, columns.names).into()),
        }
    }
}
