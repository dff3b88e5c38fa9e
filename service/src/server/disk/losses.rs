//! Submissions that a holder lacks because its folder is older than the other holders'.
//!
//! Once the holders have merged their manifests, nothing else shows that this was the cause. So
//! it is written down, until the owners have submitted again.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::envelope::Stored;
use crate::manifest::{Entry, Manifest};

/// By owner.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Losses(BTreeMap<String, Loss>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Loss {
    /// The revision of the submission that is missing.
    missing: u64,
    /// The revision that this holder came back with.
    restored: u64,
}

impl Stored for Losses {
    const KIND: &'static str = "losses";
    const VERSION: u32 = 1;
}

impl Losses {
    /// The file only improves a message, so one that is absent or bad holds nothing.
    pub(super) fn open(path: &Path) -> Losses {
        Losses::read(path).unwrap_or_default()
    }

    pub(super) fn save(&self, path: &Path) -> Result<(), Error> {
        if self.0.is_empty() {
            std::fs::remove_file(path).ok();
            return Ok(());
        }
        self.write(path)
    }

    /// The losses once a holder has gone from the manifest `own` to `merged`.
    ///
    /// Shares are on all disks before any manifest names them. So a holder that merely crashed
    /// has the shares of all that is news to it, and one that lacks them has gone back in time.
    pub(super) fn after(
        &self,
        own: &Manifest,
        merged: &Manifest,
        has_shares: impl Fn(&str, &Entry) -> bool,
    ) -> Losses {
        let mut losses = BTreeMap::new();
        for (owner, entry) in &merged.0 {
            let is_news = own.0.get(owner).is_none_or(|known| known.revision < entry.revision);
            let restored = self.restored_at(owner, entry).or(is_news.then(|| own.revision()));
            if let Some(restored) = restored.filter(|_| !has_shares(owner, entry)) {
                losses.insert(owner.clone(), Loss { missing: entry.revision, restored });
            }
        }
        Losses(losses)
    }

    /// The revision that the holder came back with, if that is why it lacks this submission.
    pub(super) fn restored_at(&self, owner: &str, entry: &Entry) -> Option<u64> {
        self.0.get(owner).filter(|loss| loss.missing == entry.revision).map(|loss| loss.restored)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_opens() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.losses");
        let expected = [("north".to_owned(), Loss { missing: 7, restored: 4 })];
        assert_eq!(Losses::read(path.as_ref()).unwrap(), Losses(expected.into()));
    }
}
