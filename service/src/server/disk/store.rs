//! A holder's shares on disk.
//!
//! A submission is first staged as a file of its own. It takes effect when the first holder
//! writes a manifest that names it, which it does only once the second holder has promised to
//! keep its file. The holders merge their manifests whenever they connect, so after any crash
//! both use the new submission or both use the old one.

use std::collections::HashSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use hushpath_abb::Parcel;
use hushpath_abb::link::Role;
use serde::{Deserialize, Serialize};

use super::folder::remove_where;
use super::losses::Losses;
use crate::coverage::Coverage;
use crate::envelope::{Stored, short_hex};
use crate::manifest::{Entry, Manifest};
use crate::server::watch::lock;
use crate::wire::{Id, Offer};
use crate::{Error, FileFault, Refusal};

const MANIFEST: &str = "manifest";
const LOSSES: &str = "losses";

#[derive(Serialize, Deserialize)]
struct ShareFile {
    party: u8,
    owner: String,
    offer: Offer,
}

pub(crate) struct ShareStore {
    folder: PathBuf,
    party: Role,
    contents: Mutex<Contents>,
    /// Files that a manifest may yet come to name.
    staged: Arc<Mutex<HashSet<PathBuf>>>,
}

struct Contents {
    manifest: Manifest,
    losses: Losses,
    file: ManifestFile,
}

/// How the manifest on disk stands to the one in memory.
#[derive(PartialEq)]
enum ManifestFile {
    Same,
    /// It could not be read, so an empty one stands in, and says nothing of the folder's age.
    Damaged,
    /// The last write failed, perhaps after it had replaced the file.
    Unknown,
}

/// A submission on disk that is not in effect. It is removed when dropped, unless it is kept.
pub(crate) struct Staged {
    pub(crate) coverage: Coverage,
    path: PathBuf,
    kept: AtomicBool,
    staged: Arc<Mutex<HashSet<PathBuf>>>,
}

impl Stored for ShareFile {
    const KIND: &'static str = "shares";
    const VERSION: u32 = 1;
}

impl ShareStore {
    pub(crate) fn open(folder: &Path, party: Role) -> Result<ShareStore, Error> {
        let path = folder.join(MANIFEST);
        let exists = path.try_exists().map_err(Error::at(&path))?;
        let read = if exists { Manifest::read(&path) } else { Ok(Manifest::default()) };
        let (manifest, file) = match read {
            Err(error @ Error::File { cause: FileFault::Damaged | FileFault::Kind(_), .. }) => {
                tracing::error!("{error}; taking the other holder's");
                (Manifest::default(), ManifestFile::Damaged)
            }
            read => (read?, ManifestFile::Same),
        };
        let losses = Losses::open(&folder.join(LOSSES));
        let contents = Mutex::new(Contents { manifest, losses, file });
        Ok(ShareStore { folder: folder.to_owned(), party, contents, staged: Arc::default() })
    }

    pub(crate) fn manifest(&self) -> Manifest {
        lock(&self.contents).manifest.clone()
    }

    pub(crate) fn revision(&self) -> u64 {
        lock(&self.contents).manifest.revision()
    }

    /// When a submission was written here.
    pub(crate) fn stored_at(&self, owner: &str, entry: &Entry) -> Option<SystemTime> {
        self.path(owner, &entry.id).metadata().and_then(|file| file.modified()).ok()
    }

    pub(crate) fn stage(&self, owner: &str, offer: Offer) -> Result<Staged, Refusal> {
        let path = self.path(owner, &offer.id);
        // An id used twice would replace one holder's half of a submission.
        if path.exists() || !lock(&self.staged).insert(path.clone()) {
            return Err(Refusal::Malformed);
        }
        let staged = Staged {
            coverage: offer.coverage.clone(),
            path,
            kept: AtomicBool::new(false),
            staged: Arc::clone(&self.staged),
        };
        let file = ShareFile { party: self.party.index() as u8, owner: owner.to_owned(), offer };
        file.write(&staged.path).map_err(|error| {
            tracing::error!("{error}");
            Refusal::Storage { party: self.party }
        })?;
        Ok(staged)
    }

    /// Puts `manifest` into force, and removes the shares that it replaces.
    pub(crate) fn adopt(&self, manifest: &Manifest) -> Result<(), Error> {
        let mut contents = lock(&self.contents);
        if contents.file != ManifestFile::Damaged {
            self.note_losses(&mut contents, manifest)?;
        }
        if contents.manifest != *manifest || contents.file != ManifestFile::Same {
            contents.file = ManifestFile::Unknown;
            manifest.write(&self.folder.join(MANIFEST))?;
            contents.file = ManifestFile::Same;
            contents.manifest = manifest.clone();
        }
        let staged = lock(&self.staged);
        remove_where(&self.folder, |name| {
            let owner = name.strip_suffix(".shares").and_then(|stem| stem.split('.').next());
            owner.and_then(|owner| manifest.0.get_key_value(owner)).is_some_and(|(owner, entry)| {
                let path = self.folder.join(name);
                path != self.path(owner, &entry.id) && !staged.contains(&path)
            })
        });
        Ok(())
    }

    fn note_losses(&self, contents: &mut Contents, merged: &Manifest) -> Result<(), Error> {
        let has_shares = |owner: &str, entry: &Entry| {
            !matches!(self.path(owner, &entry.id).try_exists(), Ok(false))
        };
        let losses = contents.losses.after(&contents.manifest, merged, has_shares);
        if losses == contents.losses {
            return Ok(());
        }
        losses.save(&self.folder.join(LOSSES))?;
        contents.losses = losses;
        for (owner, entry) in &merged.0 {
            if let Some(refusal) = self.blame_backup(&contents.losses, owner, entry) {
                tracing::error!("{refusal}");
            }
        }
        Ok(())
    }

    fn blame_backup(&self, losses: &Losses, owner: &str, entry: &Entry) -> Option<Refusal> {
        let revision = losses.restored_at(owner, entry)?;
        Some(Refusal::Restored { party: self.party, revision, owner: owner.to_owned() })
    }

    pub(crate) fn load(
        &self,
        owner: &str,
        entry: &Entry,
        words_per_arc: usize,
    ) -> Result<Parcel, Refusal> {
        let path = self.path(owner, &entry.id);
        let parcel = ShareFile::read(&path).and_then(|file| {
            let Offer { id, coverage, shares } = &file.offer;
            let ours = (file.party, &*file.owner, id, coverage)
                == (self.party.index() as u8, owner, &entry.id, &entry.coverage);
            let parcel = Parcel::from_bytes(shares, coverage.len() * words_per_arc).ok();
            parcel.filter(|_| ours).ok_or_else(|| Error::at(&path)(FileFault::Damaged))
        });
        parcel.map_err(|error| {
            tracing::error!("{error}");
            match error {
                Error::File { cause: FileFault::Io(cause), .. }
                    if cause.kind() != ErrorKind::NotFound =>
                {
                    Refusal::Storage { party: self.party }
                }
                _ => self
                    .blame_backup(&lock(&self.contents).losses, owner, entry)
                    .unwrap_or(Refusal::Damaged { party: self.party, owner: owner.to_owned() }),
            }
        })
    }

    fn path(&self, owner: &str, id: &Id) -> PathBuf {
        self.folder.join(format!("{owner}.{}.shares", short_hex(id)))
    }
}

impl Staged {
    /// Promises that the file stays until a manifest settles the matter.
    pub(crate) fn keep(&self) {
        self.kept.store(true, Ordering::SeqCst);
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !*self.kept.get_mut() {
            fs::remove_file(&self.path).ok();
        }
        lock(&self.staged).remove(&self.path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stage(store: &ShareStore, revision: u64) -> (Staged, Manifest) {
        let (id, coverage) = ([revision as u8; 16], Coverage::new(3, [0, 2]));
        let shares = Parcel::split(&[5, 6]).unwrap()[0].to_bytes().into();
        let entry = Entry::undated(revision, id, coverage.clone());
        let staged = store.stage("north", Offer { id, coverage, shares }).unwrap();
        (staged, Manifest([("north".to_owned(), entry)].into()))
    }

    fn has(store: &ShareStore, manifest: &Manifest) -> bool {
        store.load("north", &manifest.0["north"], 1).is_ok()
    }

    #[test]
    fn only_shares_that_are_in_effect_or_may_yet_be_stay() {
        let folder = tempfile::tempdir().unwrap();
        let store = ShareStore::open(folder.path(), Role::SecondHolder).unwrap();
        let [(first, one), (second, two), (third, three)] =
            [1, 2, 3].map(|revision| stage(&store, revision));
        first.keep();
        store.adopt(&one).unwrap();
        second.keep();
        assert!(has(&store, &three));
        drop((first, second, third));
        assert_eq!([&one, &two, &three].map(|manifest| has(&store, manifest)), [true, true, false]);

        let restarted = ShareStore::open(folder.path(), Role::SecondHolder).unwrap();
        restarted.adopt(&restarted.manifest().merge(two.clone()).merge(one.clone())).unwrap();
        assert_eq!([&one, &two].map(|manifest| has(&restarted, manifest)), [false, true]);
        assert!(!has(&ShareStore::open(folder.path(), Role::FirstHolder).unwrap(), &two));
    }

    #[test]
    fn a_folder_that_went_back_in_time_is_named_until_the_owner_submits_again() {
        let folder = tempfile::tempdir().unwrap();
        let open = || ShareStore::open(folder.path(), Role::SecondHolder).unwrap();
        let commit = |revision| {
            let (staged, manifest) = stage(&open(), revision);
            staged.keep();
            open().adopt(&manifest).unwrap();
        };
        commit(1);
        // The other holder knows of a submission whose shares are not here.
        let (_, later) = stage(&open(), 2);
        open().adopt(&later).unwrap();
        open().adopt(&later).unwrap();
        let refusal = open().load("north", &later.0["north"], 1).unwrap_err();
        assert!(matches!(
            refusal,
            Refusal::Restored { party: Role::SecondHolder, revision: 1, .. }
        ));

        commit(3);
        assert!(!folder.path().join(LOSSES).exists());
        let last = open().manifest().0["north"].clone();
        fs::remove_file(open().path("north", &last.id)).unwrap();
        open().adopt(&open().manifest()).unwrap();
        assert!(matches!(open().load("north", &last, 1), Err(Refusal::Damaged { .. })));
    }

    #[test]
    fn version_1_opens() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1");
        let store = ShareStore::open(folder.as_ref(), Role::FirstHolder).unwrap();
        let entry = &store.manifest().0["north"];
        assert_eq!((entry.revision, entry.coverage.arcs().collect()), (7, vec![0, 2]));
        assert_eq!(store.load("north", entry, 1).unwrap().len(), 2);
    }

    #[test]
    fn after_a_failed_write_the_manifest_is_written_again() {
        let folder = tempfile::tempdir().unwrap();
        let store = ShareStore::open(folder.path(), Role::FirstHolder).unwrap();
        let path = folder.path().join("manifest");
        let [(_first, one), (_second, two)] = [1, 2].map(|revision| stage(&store, revision));
        store.adopt(&one).unwrap();
        fs::remove_file(&path).and_then(|()| fs::create_dir(&path)).unwrap();
        assert!(store.adopt(&two).is_err());
        // As if the file had been replaced, and only the folder's sync had failed.
        fs::remove_dir(&path).unwrap();
        two.write(&path).unwrap();
        store.adopt(&one).unwrap();
        assert_eq!(Manifest::read(&path).unwrap(), one);
    }
}
