//! A plan as it is stored.
//!
//! Version 1 is an [`Outline`], version 2 has [`Additions`] after it, and version 3 has a [`Tuning`]
//! after those, and a later edition of roads. A plan is written in the earliest version that can
//! hold it, so that it keeps its fingerprint and older owners and clients can read it.

use hushpath_formats::{RoadMap, VertexIds};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::envelope::{Hash, decode, hash, seal, unseal};
use crate::protocol::Protocol;
use crate::rules::{Pooling, Scale, StoredRules};
use crate::{FileFault, Rules};

const KIND: &str = "plan";

#[derive(Clone)]
pub(super) struct PlanFile {
    pub(super) outline: Outline,
    pub(super) additions: Additions,
    pub(super) tuning: Tuning,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Outline {
    #[serde(with = "StoredRules")]
    pub(super) rules: Rules,
    pub(super) ids: Ids,
    pub(super) arcs: Vec<(u32, u32)>,
    pub(super) undirected: bool,
    pub(super) zones: Vec<u32>,
    pub(super) order: Vec<u32>,
    /// The edges of the filled graph, from which a client knows how tables are sliced.
    pub(super) fill: u64,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Additions {
    pub(super) pooling: Pooling,
    /// If the plan has defaults, one for each arc. `None` is a closed road.
    pub(super) defaults: Vec<Option<u64>>,
    pub(super) roads: Option<RoadMap>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Tuning {
    pub(super) scale: Scale,
    /// Whether routes rely on every open arc weighing a unit or more, and so count no hops.
    pub(super) has_positive_weights: bool,
    pub(super) protocol: Protocol,
}

/// What a file holds in the version that it is written in.
#[derive(Serialize)]
#[serde(untagged)]
enum Content<'a> {
    First(&'a Outline),
    Second(&'a Outline, &'a Additions),
    Third(&'a Outline, &'a Additions, &'a Tuning),
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Ids {
    OneTo(u32),
    Listed(Vec<String>),
}

impl PlanFile {
    /// Also gives its [hash](Self::hash), which costs far less from the bytes than from the parts.
    pub(super) fn from_bytes(bytes: &[u8]) -> Result<(PlanFile, Hash), FileFault> {
        let (version, content) = unseal(KIND, bytes)?;
        let parts = match version {
            1 => decode(content).map(|outline| (outline, Additions::default(), Tuning::default())),
            2 => {
                decode(content).map(|(outline, additions)| (outline, additions, Tuning::default()))
            }
            3 => decode(content),
            _ => return Err(FileFault::Version(version)),
        };
        let (outline, additions, tuning) = parts.ok_or(FileFault::Damaged)?;
        Ok((PlanFile { outline, additions, tuning }, blake3::hash(content).into()))
    }

    pub(super) fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let (version, content) = self.in_earliest_version();
        seal(KIND, version, &content)
    }

    pub(super) fn hash(&self) -> Hash {
        hash(&self.in_earliest_version().1)
    }

    fn in_earliest_version(&self) -> (u32, Content<'_>) {
        let has_new_roads =
            self.additions.roads.as_ref().is_some_and(|map| !map.is_first_edition());
        if self.tuning != Tuning::default() || has_new_roads {
            (3, Content::Third(&self.outline, &self.additions, &self.tuning))
        } else if self.additions != Additions::default() {
            (2, Content::Second(&self.outline, &self.additions))
        } else {
            (1, Content::First(&self.outline))
        }
    }
}

impl Ids {
    pub(super) fn new(ids: &VertexIds) -> Ids {
        let names: Vec<_> = ids.iter().map(|id| id.to_string()).collect();
        let is_counted = (1u32..).zip(&names).all(|(number, name)| *name == number.to_string());
        if is_counted { Ids::OneTo(names.len() as u32) } else { Ids::Listed(names) }
    }

    /// `None` if an id is there twice.
    pub(super) fn to_vertex_ids(&self) -> Option<VertexIds> {
        match self {
            Ids::OneTo(count) => Some(VertexIds::one_to(*count)),
            Ids::Listed(names) => VertexIds::new(names).ok(),
        }
    }
}
