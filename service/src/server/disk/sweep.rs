//! Removing the share files that are of no more use, in the folders of all plans.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::folder::remove_where;
use super::promise::PROMISE;
use super::share_file::{self, Listed, file_name, other_plans};
use super::store::{LOSSES, MANIFEST};
use crate::envelope::{Stored, UNFINISHED, sync_folder};
use crate::manifest::{Entry, Manifest};
use crate::moment::Moment;

/// The files of the calls under way, each with whether a manifest may yet come to name it.
pub(super) type StagedFiles = HashMap<PathBuf, bool>;

pub(super) struct Sweep<'a> {
    pub(super) manifest: &'a Manifest,
    pub(super) staged: &'a StagedFiles,
    /// Whether no other holder can have decided on a submission that the manifest lacks.
    pub(super) is_settled: bool,
    /// Whether a file of this date has had its time of grace, if no entry has surely replaced it.
    /// All holders' manifests may have been lost, and may yet be restored.
    pub(super) is_stale: &'a dyn Fn(Moment) -> bool,
}

impl Sweep<'_> {
    /// Returns the first failure to remove a file, once it has tried them all.
    pub(super) fn run(&self, own: &Path) -> std::io::Result<()> {
        let mut swept = self.clear(own).map(drop);
        for folder in other_plans(own) {
            // A crash under that plan may have left part of a share file.
            remove_where(&folder, |name| name.starts_with(UNFINISHED));
            let left = self.clear(&folder);
            if self.is_settled && matches!(left, Ok(0)) {
                // The present manifest has all that is still true of this one.
                remove_where(&folder, |name| [MANIFEST, LOSSES, PROMISE, "lock"].contains(&name));
                fs::remove_dir(&folder).ok();
            }
            swept = swept.and(left.map(drop));
        }
        swept
    }

    /// Returns how many files are left.
    fn clear(&self, folder: &Path) -> std::io::Result<usize> {
        let (unwanted, kept): (Vec<_>, Vec<_>) =
            share_file::list(folder).into_iter().partition(|file| self.is_unwanted(folder, file));
        let mut cleared = Ok(());
        for file in &unwanted {
            cleared = cleared.and(fs::remove_file(&file.path));
        }
        if !unwanted.is_empty() {
            cleared = cleared.and(sync_folder(folder));
        }
        cleared.map(|()| kept.len())
    }

    fn is_unwanted(&self, folder: &Path, file: &Listed) -> bool {
        match self.manifest.0.get(&file.owner) {
            Some(entry) if file_name(&file.owner, &entry.id) == file.name => entry.erased.is_some(),
            _ if !self.is_settled || self.staged.get(&file.path) == Some(&true) => false,
            Some(entry) if !may_be_later(folder, file, entry) => true,
            _ => {
                let written = file.path.metadata().and_then(|file| file.modified());
                written.is_ok_and(|written| (self.is_stale)(written.into()))
            }
        }
    }
}

/// Whether the file's own folder has it for a submission that may be later than `entry`. The state
/// of an earlier release does not tell which plan ran last, so the present one may be a mistake.
fn may_be_later(folder: &Path, file: &Listed, entry: &Entry) -> bool {
    let Ok(manifest) = Manifest::read(&folder.join(MANIFEST)) else { return false };
    let theirs = manifest.0.get(&file.owner);
    theirs.is_some_and(|theirs| {
        file_name(&file.owner, &theirs.id) == file.name && theirs.may_outdate(entry)
    })
}
