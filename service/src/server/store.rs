//! A holder's shares on disk.
//!
//! A submission is first staged as a file of its own. It takes effect when the first holder
//! writes a manifest that names it, which it does only once the second holder has promised to
//! keep its file. The holders merge their manifests whenever they connect, so after any crash
//! both use the new submission or both use the old one.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, DirBuilder, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use hushpath_abb::Parcel;
use hushpath_abb::link::Role;
use serde::{Deserialize, Serialize};

use super::watch::lock;
use crate::coverage::Coverage;
use crate::envelope::{Stored, UNFINISHED, short_hex};
use crate::wire::{Id, Offer};
use crate::{Error, FileFault, Refusal};

/// Each owner's last submission. It is public, and the same on both holders.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Manifest(pub(super) BTreeMap<String, Entry>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) revision: u64,
    pub(super) id: Id,
    pub(super) coverage: Coverage,
}

#[derive(Serialize, Deserialize)]
struct ShareFile {
    party: u8,
    owner: String,
    offer: Offer,
}

pub(super) struct Store {
    folder: PathBuf,
    party: Role,
    manifest: Mutex<Manifest>,
    /// The last write failed, perhaps after it had replaced the file.
    dirty: AtomicBool,
    /// Files that a manifest may yet come to name.
    staged: Arc<Mutex<HashSet<PathBuf>>>,
}

/// A submission on disk that is not in effect. It is removed when dropped, unless it is kept.
pub(super) struct Staged {
    pub(super) owner: String,
    pub(super) id: Id,
    pub(super) coverage: Coverage,
    path: PathBuf,
    kept: AtomicBool,
    staged: Arc<Mutex<HashSet<PathBuf>>>,
}

impl Stored for Manifest {
    const KIND: &'static str = "manifest";
    const VERSION: u32 = 1;
}

impl Stored for ShareFile {
    const KIND: &'static str = "shares";
    const VERSION: u32 = 1;
}

impl Manifest {
    /// The number of submissions that ever took effect.
    pub(super) fn revision(&self) -> u64 {
        self.0.values().map(|entry| entry.revision).max().unwrap_or(0)
    }

    /// Takes from `other` whatever is newer.
    pub(super) fn merge(mut self, other: Manifest) -> Manifest {
        for (owner, entry) in other.0 {
            if self.0.get(&owner).is_none_or(|ours| ours.revision < entry.revision) {
                self.0.insert(owner, entry);
            }
        }
        self
    }
}

/// Makes a private folder, clears away files that a crash left unfinished, and returns a lock.
pub(super) fn claim(folder: &Path) -> Result<File, Error> {
    let claim = || -> Result<File, FileFault> {
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(folder)?;
        let guard = File::create(folder.join("lock"))?;
        guard.try_lock().map_err(|error| match error {
            fs::TryLockError::WouldBlock => FileFault::Locked,
            fs::TryLockError::Error(error) => error.into(),
        })?;
        remove_where(folder, |name| name.starts_with(UNFINISHED));
        Ok(guard)
    };
    claim().map_err(Error::at(folder))
}

fn remove_where(folder: &Path, unwanted: impl Fn(&str) -> bool) {
    for file in fs::read_dir(folder).into_iter().flatten().flatten() {
        if file.file_name().to_str().is_some_and(&unwanted) {
            fs::remove_file(file.path()).ok();
        }
    }
}

impl Store {
    pub(super) fn open(folder: &Path, role: Role) -> Result<Store, Error> {
        let path = folder.join("manifest");
        let manifest = match path
            .try_exists()
            .map_err(Error::at(&path))?
            .then(|| Manifest::read(&path))
            .transpose()
        {
            Err(error @ Error::File { cause: FileFault::Damaged | FileFault::Kind(_), .. }) => {
                tracing::error!("{error}; taking the other holder's");
                None
            }
            other => other?,
        };
        let manifest = Mutex::new(manifest.unwrap_or_default());
        Ok(Store {
            folder: folder.to_owned(),
            party: role,
            manifest,
            dirty: AtomicBool::new(false),
            staged: Arc::default(),
        })
    }

    pub(super) fn manifest(&self) -> Manifest {
        lock(&self.manifest).clone()
    }

    pub(super) fn revision(&self) -> u64 {
        lock(&self.manifest).revision()
    }

    pub(super) fn stage(&self, owner: &str, offer: Offer) -> Result<Staged, Refusal> {
        let (id, coverage, path) = (offer.id, offer.coverage.clone(), self.path(owner, &offer.id));
        // An id used twice would replace one holder's half of a submission.
        if path.exists() || !lock(&self.staged).insert(path.clone()) {
            return Err(Refusal::Malformed);
        }
        let (kept, staged) = (AtomicBool::new(false), Arc::clone(&self.staged));
        let staged = Staged { owner: owner.to_owned(), id, coverage, path, kept, staged };
        let file = ShareFile { party: self.party.index() as u8, owner: owner.to_owned(), offer };
        file.write(&staged.path).map_err(|error| {
            tracing::error!("{error}");
            Refusal::Storage { party: self.party }
        })?;
        Ok(staged)
    }

    /// Puts `manifest` into effect, and removes the shares that it replaces.
    pub(super) fn adopt(&self, manifest: Manifest) -> Result<(), Error> {
        let mut current = lock(&self.manifest);
        if *current != manifest || self.dirty.load(Ordering::SeqCst) {
            let written = manifest.write(&self.folder.join("manifest"));
            self.dirty.store(written.is_err(), Ordering::SeqCst);
            written?;
            *current = manifest;
        }
        let staged = lock(&self.staged);
        remove_where(&self.folder, |name| {
            let owner = name.strip_suffix(".shares").and_then(|stem| stem.split('.').next());
            owner.and_then(|owner| current.0.get_key_value(owner)).is_some_and(|(owner, entry)| {
                let path = self.folder.join(name);
                path != self.path(owner, &entry.id) && !staged.contains(&path)
            })
        });
        Ok(())
    }

    pub(super) fn load(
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
                _ => Refusal::Damaged { party: self.party, owner: owner.to_owned() },
            }
        })
    }

    fn path(&self, owner: &str, id: &Id) -> PathBuf {
        self.folder.join(format!("{owner}.{}.shares", short_hex(id)))
    }
}

impl Staged {
    /// Promises that the file stays until a manifest settles the matter.
    pub(super) fn keep(&self) {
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

    fn stage(store: &Store, revision: u64) -> (Staged, Manifest) {
        let (id, coverage) = ([revision as u8; 16], Coverage::new(3, [0, 2]));
        let shares = Parcel::split(&[5, 6]).unwrap()[0].to_bytes().into();
        let entry = Entry { revision, id, coverage: coverage.clone() };
        let staged = store.stage("north", Offer { id, coverage, shares }).unwrap();
        (staged, Manifest([("north".to_owned(), entry)].into()))
    }

    fn has(store: &Store, manifest: &Manifest) -> bool {
        store.load("north", &manifest.0["north"], 1).is_ok()
    }

    #[test]
    fn only_shares_that_are_in_effect_or_may_yet_be_stay() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path(), Role::SecondHolder).unwrap();
        let [(first, one), (second, two), (third, three)] =
            [1, 2, 3].map(|revision| stage(&store, revision));
        first.keep();
        store.adopt(one.clone()).unwrap();
        second.keep();
        assert!(has(&store, &three));
        drop((first, second, third));
        assert_eq!([&one, &two, &three].map(|manifest| has(&store, manifest)), [true, true, false]);

        let restarted = Store::open(folder.path(), Role::SecondHolder).unwrap();
        restarted.adopt(restarted.manifest().merge(two.clone()).merge(one.clone())).unwrap();
        assert_eq!([&one, &two].map(|manifest| has(&restarted, manifest)), [false, true]);
        assert!(!has(&Store::open(folder.path(), Role::FirstHolder).unwrap(), &two));
    }

    #[test]
    fn version_1_opens() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1");
        let store = Store::open(folder.as_ref(), Role::FirstHolder).unwrap();
        let entry = &store.manifest().0["north"];
        assert_eq!((entry.revision, entry.coverage.arcs().collect()), (7, vec![0, 2]));
        assert_eq!(store.load("north", entry, 1).unwrap().len(), 2);
    }

    #[test]
    fn after_a_failed_write_the_manifest_is_written_again() {
        let folder = tempfile::tempdir().unwrap();
        let (store, path) = (
            Store::open(folder.path(), Role::FirstHolder).unwrap(),
            folder.path().join("manifest"),
        );
        let [(_first, one), (_second, two)] = [1, 2].map(|revision| stage(&store, revision));
        store.adopt(one.clone()).unwrap();
        fs::remove_file(&path).and_then(|()| fs::create_dir(&path)).unwrap();
        assert!(store.adopt(two.clone()).is_err());
        // As if the file had been replaced, and only the folder's sync had failed.
        fs::remove_dir(&path).unwrap();
        two.write(&path).unwrap();
        store.adopt(one.clone()).unwrap();
        assert_eq!(Manifest::read(&path).unwrap(), one);
    }
}
