//! A holder's shares on disk.
//!
//! A submission is first staged as a file of its own. It takes effect when party 0 writes a
//! manifest that names it, which it does only once the followers have promised to keep their
//! files. The holders merge their manifests whenever they connect, so after any crash all use the
//! new submission or all use the old one.

use std::collections::HashMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::losses::Losses;
use super::promise::{self, PROMISE};
use super::share_file::{ShareFile, file_name, other_plans};
use super::sweep::{StagedFiles, Sweep};
use crate::computation::Shares;
use crate::coverage::Coverage;
use crate::envelope::{Hash, Stored};
use crate::manifest::{Entry, Manifest, Source};
use crate::moment::Moment;
use crate::parcels::Custody;
use crate::server::watch::lock;
use crate::wire::{Id, Offer};
use crate::{Error, FileFault, Refusal};

pub(super) const MANIFEST: &str = "manifest";
pub(super) const LOSSES: &str = "losses";

pub(crate) struct ShareStore {
    folder: PathBuf,
    custody: Custody,
    contents: Mutex<Contents>,
    staged: Arc<Mutex<StagedFiles>>,
    /// Why the last file of shares could not be written, and why some could not be removed.
    failures: Mutex<[Option<String>; 2]>,
}

struct Contents {
    manifest: Arc<Manifest>,
    hash: Hash,
    /// Whether the holders have compared their manifests since the start, and since the last promise.
    is_settled: bool,
    /// Each owner's last one since the start. A factor in memory may be older, whatever followed.
    withdrawals: HashMap<String, (u64, Moment)>,
    losses: Losses,
    /// Empty unless this is an active follower, and a submission is being decided.
    promise: Manifest,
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
    staged: Arc<Mutex<StagedFiles>>,
}

impl ShareStore {
    pub(crate) fn open(folder: &Path, custody: Custody) -> Result<ShareStore, Error> {
        let path = folder.join(MANIFEST);
        let exists = path.try_exists().map_err(Error::at(&path))?;
        let read = if exists { Manifest::read(&path) } else { Ok(Manifest::default()) };
        let (manifest, file) = match read {
            Err(error @ Error::File { cause: FileFault::Damaged | FileFault::Kind(_), .. }) => {
                tracing::error!("{error}; taking the other holders'");
                (Manifest::default(), ManifestFile::Damaged)
            }
            read => (read?, ManifestFile::Same),
        };
        let losses = Losses::open(&folder.join(LOSSES));
        let contents = Contents {
            hash: manifest.summary(),
            manifest: Arc::new(manifest),
            is_settled: false,
            withdrawals: HashMap::new(),
            losses,
            promise: read_manifest(&folder.join(PROMISE))?,
            file,
        };
        Ok(ShareStore {
            folder: folder.to_owned(),
            custody,
            contents: Mutex::new(contents),
            staged: Arc::default(),
            failures: Mutex::default(),
        })
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(super) fn custody(&self) -> Custody {
        self.custody
    }

    pub(crate) fn manifest(&self) -> Arc<Manifest> {
        Arc::clone(&lock(&self.contents).manifest)
    }

    pub(crate) fn manifest_hash(&self) -> Hash {
        lock(&self.contents).hash
    }

    /// What the disk has lately refused to do with shares.
    pub(crate) fn failure(&self) -> Option<String> {
        lock(&self.failures).iter().flatten().next().cloned()
    }

    /// When a submission that a factor was made from ends for good. Being replaced is no end.
    pub(crate) fn end_of(&self, owner: &str, entry: &Entry) -> Option<Moment> {
        let contents = lock(&self.contents);
        match contents.manifest.0.get(owner).filter(|last| last.is_same_as(entry)) {
            Some(last) => last.fixed_end(),
            None => {
                let &(revision, moment) = contents.withdrawals.get(owner)?;
                (revision > entry.revision).then_some(moment)
            }
        }
    }

    pub(crate) fn revision(&self) -> u64 {
        lock(&self.contents).manifest.revision()
    }

    /// When a submission was written here.
    pub(crate) fn stored_at(&self, owner: &str, entry: &Entry) -> Option<SystemTime> {
        if entry.carried().is_some() && entry.stored != Moment::default() {
            return UNIX_EPOCH.checked_add(Duration::from_millis(entry.stored.0));
        }
        self.path(owner, &entry.id).metadata().and_then(|file| file.modified()).ok()
    }

    pub(crate) fn stage(&self, owner: &str, offer: Offer) -> Result<Staged, Refusal> {
        let path = self.path(owner, &offer.id);
        // An id used twice would replace one holder's half of a submission.
        let is_taken = self.manifest().0.get(owner).is_some_and(|entry| entry.id == offer.id);
        let mut files = lock(&self.staged);
        if is_taken || path.exists() || files.contains_key(&path) {
            return Err(Refusal::Malformed);
        }
        files.insert(path.clone(), true);
        drop(files);
        let staged = Staged {
            coverage: offer.coverage.clone(),
            path,
            kept: AtomicBool::new(false),
            staged: Arc::clone(&self.staged),
        };
        let party = self.custody.party.index() as u8;
        let file = ShareFile { party, owner: owner.to_owned(), offer };
        let written = file.write(&staged.path);
        lock(&self.failures)[0] = written.as_ref().err().map(cause_of);
        written.map_err(|error| self.blame_disk(&error))?;
        Ok(staged)
    }

    /// Has a staged file stay until a manifest settles the matter.
    pub(crate) fn promise(&self, staged: &Staged) {
        lock(&self.contents).is_settled = false;
        staged.kept.store(true, Ordering::SeqCst);
    }

    /// Writes down the entry that was promised, in place of any earlier promise.
    pub(crate) fn record_promise(&self, entry: Manifest) -> Result<(), Refusal> {
        self.replace_promise(entry).map_err(|error| self.blame_disk(&error))
    }

    pub(crate) fn recorded_promise(&self) -> Manifest {
        lock(&self.contents).promise.clone()
    }

    pub(super) fn replace_promise(&self, next: Manifest) -> Result<(), Error> {
        let Contents { promise, manifest, .. } = &mut *lock(&self.contents);
        promise::replace(&self.folder, promise, next, manifest)
    }

    /// Merges in what the holders have agreed on, which settles any promise, and removes the shares
    /// that it replaces. If it cannot be written, nothing has changed.
    pub(crate) fn adopt(&self, news: Manifest) -> Result<(), Refusal> {
        let mut contents = lock(&self.contents);
        let merged = Manifest::clone(&contents.manifest).merge(news);
        let mut adopt = |merged: Manifest| {
            if contents.file != ManifestFile::Damaged {
                self.note_losses(&mut contents, &merged)?;
            }
            if *contents.manifest != merged || contents.file != ManifestFile::Same {
                self.write(&mut contents, merged)?;
            }
            Ok(())
        };
        adopt(merged).map_err(|error| self.blame_disk(&error))?;
        contents.is_settled = true;
        let Contents { promise, manifest, .. } = &mut *contents;
        promise::replace(&self.folder, promise, Manifest::default(), manifest).ok();
        for (owner, entry) in &contents.manifest.0 {
            if let Some(is_undecided) = lock(&self.staged).get_mut(&self.path(owner, &entry.id)) {
                *is_undecided = false;
            }
        }
        self.sweep(&contents, &|_| false);
        Ok(())
    }

    /// Merges in an end of this holder's own finding. It holds at once, so that a full disk keeps
    /// no shares from being erased, and [`tidy`](Self::tidy) writes it if this cannot.
    pub(crate) fn amend(&self, news: Manifest) {
        let mut contents = lock(&self.contents);
        let merged = Manifest::clone(&contents.manifest).merge(news);
        if let Err(error) = self.write(&mut contents, merged.clone()) {
            tracing::error!("{error}");
            contents.set(merged);
        }
    }

    /// For the start, when nothing else uses the store.
    pub(super) fn replace(&self, manifest: Manifest) -> Result<(), Error> {
        self.write(&mut lock(&self.contents), manifest)
    }

    /// Removes all shares that are of no more use. `is_stale` is as for a [`Sweep`].
    pub(crate) fn tidy(&self, is_stale: impl Fn(Moment) -> bool) {
        let mut contents = lock(&self.contents);
        self.sweep(&contents, &is_stale);
        if contents.file == ManifestFile::Unknown {
            let manifest = Manifest::clone(&contents.manifest);
            self.write(&mut contents, manifest).ok();
        }
    }

    fn sweep(&self, contents: &Contents, is_stale: &dyn Fn(Moment) -> bool) {
        let Contents { manifest, is_settled, file, .. } = contents;
        // The manifest on disk may name a file that the one in memory does not.
        let is_settled = *is_settled && *file == ManifestFile::Same;
        let staged = &lock(&self.staged);
        let swept = Sweep { manifest, staged, is_settled, is_stale }.run(&self.folder);
        lock(&self.failures)[1] =
            swept.err().map(|error| format!("erasing shares: {}", error.kind()));
    }

    fn write(&self, contents: &mut Contents, manifest: Manifest) -> Result<(), Error> {
        contents.file = ManifestFile::Unknown;
        manifest.write(&self.folder.join(MANIFEST))?;
        contents.file = ManifestFile::Same;
        contents.set(manifest);
        Ok(())
    }

    /// Callers hear the refusal, and the paths of files are the operator's business.
    fn blame_disk(&self, error: &Error) -> Refusal {
        tracing::error!("{error}");
        Refusal::Storage { party: self.custody.party }
    }

    fn note_losses(&self, contents: &mut Contents, merged: &Manifest) -> Result<(), Error> {
        let has_shares = |owner: &str, entry: &Entry| {
            !entry.may_count() || !matches!(self.path(owner, &entry.id).try_exists(), Ok(false))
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
        Some(Refusal::Restored { party: self.custody.party, revision, owner: owner.to_owned() })
    }

    pub(crate) fn load(
        &self,
        owner: &str,
        entry: &Entry,
        words_per_arc: usize,
    ) -> Result<Shares, Refusal> {
        let party = self.custody.party;
        let path = self.path(owner, &entry.id);
        let parcel = ShareFile::read(&path).and_then(|file| {
            let Offer { id, coverage, shares } = &file.offer;
            let ours = (file.party, &*file.owner, id, coverage)
                == (party.index() as u8, owner, &entry.seal(), &entry.coverage);
            let parcel = self.custody.check(shares, coverage.len() * words_per_arc);
            parcel.filter(|_| ours).ok_or_else(|| Error::at(&path)(FileFault::Damaged))
        });
        let coverage = entry.coverage.clone();
        let shares =
            parcel.map(|parcel| Shares { coverage, parcel, foreign_mark: entry.foreign_mark() });
        shares.map_err(|error| {
            tracing::error!("{error}");
            match error {
                Error::File { cause: FileFault::Io(cause), .. }
                    if cause.kind() != ErrorKind::NotFound =>
                {
                    Refusal::Storage { party }
                }
                _ if entry.carried().is_some() && !path.exists() && self.has_elsewhere(&path) => {
                    Refusal::NotCarried { party }
                }
                _ => self
                    .blame_backup(&lock(&self.contents).losses, owner, entry)
                    .unwrap_or(Refusal::Damaged { party, owner: owner.to_owned() }),
            }
        })
    }

    fn has_elsewhere(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default();
        other_plans(&self.folder).iter().any(|folder| folder.join(name).exists())
    }

    fn path(&self, owner: &str, id: &Id) -> PathBuf {
        self.folder.join(file_name(owner, id))
    }
}

impl Contents {
    fn set(&mut self, manifest: Manifest) {
        for (owner, entry) in &manifest.0 {
            if entry.source == Source::Withdrawal {
                self.withdrawals.insert(owner.clone(), (entry.revision, entry.stored));
            }
        }
        self.hash = manifest.summary();
        self.manifest = Arc::new(manifest);
    }
}

/// One that is damaged or missing is as good as empty, since the other holders' make up for it.
pub(super) fn read_manifest(path: &Path) -> Result<Manifest, Error> {
    if !path.try_exists().map_err(Error::at(path))? {
        return Ok(Manifest::default());
    }
    Ok(unless_damaged(Manifest::read(path))?.unwrap_or_default())
}

pub(super) fn unless_damaged<T>(read: Result<T, Error>) -> Result<Option<T>, Error> {
    match read {
        Err(error @ Error::File { cause: FileFault::Damaged | FileFault::Kind(_), .. }) => {
            tracing::error!("{error}");
            Ok(None)
        }
        read => read.map(Some),
    }
}

fn cause_of(error: &Error) -> String {
    match error {
        Error::File { cause: FileFault::Io(cause), .. } => {
            format!("storing shares: {}", cause.kind())
        }
        _ => "storing shares".to_owned(),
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
mod tests;
