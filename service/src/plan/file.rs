//! A plan as it is stored.
//!
//! Version 1 is an [`Outline`], and version 2 has [`Additions`] after it. A plan without any is
//! written as version 1, so that it keeps its fingerprint and older owners and clients can read it.

use hushpath_formats::{RoadMap, VertexIds};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::envelope::{Hash, Stored, decode, hash};
use crate::rules::{Pooling, StoredRules};
use crate::{FileFault, Rules};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct PlanFile {
    pub(super) outline: Outline,
    pub(super) additions: Additions,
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

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Ids {
    OneTo(u32),
    Listed(Vec<String>),
}

impl Stored for Outline {
    const KIND: &'static str = "plan";
    const VERSION: u32 = 1;
}

impl Stored for PlanFile {
    const KIND: &'static str = "plan";
    const VERSION: u32 = 2;

    fn migrate(version: u32, content: &[u8]) -> Result<Self, FileFault> {
        if version != Outline::VERSION {
            return Err(FileFault::Version(version));
        }
        let outline = decode(content).ok_or(FileFault::Damaged)?;
        Ok(PlanFile { outline, additions: Additions::default() })
    }
}

impl PlanFile {
    /// The file's bytes, in the earliest version that can hold them.
    pub(super) fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        if self.fits_version_1() { self.outline.seal() } else { self.seal() }
    }

    pub(super) fn hash(&self) -> Hash {
        if self.fits_version_1() { hash(&self.outline) } else { hash(self) }
    }

    fn fits_version_1(&self) -> bool {
        self.additions == Additions::default()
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
