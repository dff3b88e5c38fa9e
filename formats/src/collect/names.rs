//! Puts the names of vertices in place of their ids.

use foldhash::HashMap;

use crate::ids::OrderedSet;
use crate::{Cause, VertexIds, Warning};

/// `names` pairs a vertex with its name. Each vertex must stay distinct, so ids fill the gaps.
pub(super) fn rename(
    ids: &VertexIds,
    names: &[(u32, String)],
) -> Result<(VertexIds, Option<Warning>), Cause> {
    let mut name_of = vec![""; ids.len()];
    let mut bearers = HashMap::<&str, u32>::default();
    for (vertex, name) in names {
        name_of[*vertex as usize] = name;
        *bearers.entry(name).or_default() += 1;
    }
    let mut distinct = OrderedSet::default();
    let mut warning = None;
    for (id, own) in ids.iter().zip(name_of) {
        let name = match own {
            "" => id.to_string(),
            _ if bearers[own] > 1 => format!("{own} ({id})"),
            _ => own.to_owned(),
        };
        if name != own && warning.is_none() {
            warning = Some(Warning::UnnamedVertex { name: name.clone() });
        }
        if !distinct.insert(name.as_str().into()) {
            return Err(Cause::DuplicateVertex { id: name });
        }
    }
    Ok((VertexIds::numbers_then_texts(Vec::new(), distinct), warning))
}
