//! Which submissions are stored. This is public, and the same on both holders.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::FileFault;
use crate::coverage::Coverage;
use crate::envelope::{Stored, decode};
use crate::moment::Moment;
use crate::wire::Id;

/// Each owner's last submission.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest(pub(crate) BTreeMap<String, Entry>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) revision: u64,
    pub(crate) id: Id,
    pub(crate) coverage: Coverage,
    /// By party 0's clock.
    pub(crate) stored: Moment,
    /// As its owner asked.
    pub(crate) expires: Option<Moment>,
    /// By the configuration of the time, so that a laxer one later revives nothing.
    pub(crate) limit: Option<Moment>,
}

impl Stored for Manifest {
    const KIND: &'static str = "manifest";
    const VERSION: u32 = 2;

    fn migrate(version: u32, content: &[u8]) -> Result<Self, FileFault> {
        if version != 1 {
            return Err(FileFault::Version(version));
        }
        let entries: BTreeMap<String, (u64, Id, Coverage)> =
            decode(content).ok_or(FileFault::Damaged)?;
        let undated =
            |(owner, (revision, id, coverage))| (owner, Entry::undated(revision, id, coverage));
        Ok(Manifest(entries.into_iter().map(undated).collect()))
    }
}

impl Manifest {
    /// The number of submissions that were ever stored.
    pub(crate) fn revision(&self) -> u64 {
        self.0.values().map(|entry| entry.revision).max().unwrap_or(0)
    }

    /// Takes from `other` whatever is newer.
    pub(crate) fn merge(mut self, other: Manifest) -> Manifest {
        for (owner, entry) in other.0 {
            if self.0.get(&owner).is_none_or(|ours| ours.revision < entry.revision) {
                self.0.insert(owner, entry);
            }
        }
        self
    }
}

impl Entry {
    /// An entry whose age is unknown counts as very old. Both holders must date it alike.
    pub(crate) fn undated(revision: u64, id: Id, coverage: Coverage) -> Entry {
        Entry { revision, id, coverage, stored: Moment::default(), expires: None, limit: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_2_opens_and_is_written_unchanged() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-2.manifest");
        let undated = Entry::undated(7, [7; 16], Coverage::new(3, [0, 2]));
        let entry = Entry {
            stored: Moment(5000),
            expires: Some(Moment(65_000)),
            limit: Some(Moment(905_000)),
            ..undated
        };
        let manifest = Manifest([("north".to_owned(), entry)].into());
        assert_eq!(Manifest::read(path.as_ref()).unwrap(), manifest);
        assert_eq!(*manifest.seal(), std::fs::read(path).unwrap());
    }
}
