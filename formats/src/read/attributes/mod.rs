//! The formats whose nodes and edges carry named attributes.

mod edges;
pub(super) mod gml;
pub(super) mod graphml;
pub(super) mod networkx;
mod nodes;

use crate::error::Fault;
use crate::ids::OrderedSet;
use crate::{Cause, limits};

/// The place of a name among those of the attributes, to which it is added if it is new.
fn place_of(names: &mut OrderedSet<String>, name: &str) -> Result<usize, Cause> {
    if let Some(place) = names.get_index_of(name) {
        return Ok(place);
    }
    limits::COLUMNS.check(names.len() as u64 + 1)?;
    Ok(names.insert_full(name.to_owned()).0)
}

fn several_graphs(line: u64) -> Fault {
    let way_out = "save each graph in a file of its own";
    Cause::unsupported("a file with several graphs", way_out).at(line)
}
