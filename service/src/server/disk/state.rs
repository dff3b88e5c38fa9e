//! The state folder as a whole: its lock, its roster, and whether it can be written.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::folder::claim;
use super::roster::{ROSTER, Roster};
use crate::Error;
use crate::envelope::{Hash, Stored};
use crate::manifest::Manifest;
use crate::moment::Moment;
use crate::server::watch::lock;

/// Enough to need a block of its own on any file system.
const PROBE_BYTES: usize = 8192;

pub(crate) struct StateFolder {
    path: PathBuf,
    /// The fingerprint of the plan that runs.
    plan: String,
    /// With whether the file has it.
    roster: Mutex<(Arc<Roster>, bool)>,
    _locks: [File; 2],
}

impl StateFolder {
    pub(crate) fn open(path: &Path, plan: String) -> Result<StateFolder, Error> {
        let _locks = [claim(path)?, claim(&path.join(&plan))?];
        // Without it, times of grace begin anew, which destroys nothing.
        let roster = Roster::read(&path.join(ROSTER)).unwrap_or_default();
        let roster = Mutex::new((Arc::new(roster), true));
        Ok(StateFolder { path: path.to_owned(), plan, roster, _locks })
    }

    pub(crate) fn of_plan(&self, fingerprint: &str) -> PathBuf {
        self.path.join(fingerprint)
    }

    /// The folder of the plan that the roster names.
    pub(super) fn of_last_plan(&self) -> Option<PathBuf> {
        lock(&self.roster).0.plan().map(|plan| self.of_plan(plan))
    }

    /// The roster, brought up to date with the owners that are `listed` and those of `manifest`.
    pub(crate) fn roster(
        &self,
        listed: &BTreeMap<String, Hash>,
        manifest: &Manifest,
    ) -> Arc<Roster> {
        let (roster, is_saved) = &mut *lock(&self.roster);
        let updated = roster.updated(&self.plan, listed, manifest.0.keys(), Moment::now());
        if updated != **roster {
            *roster = Arc::new(updated);
            *is_saved = roster.write(&self.path.join(ROSTER)).is_ok();
        }
        Arc::clone(roster)
    }

    /// Writes the roster, if that has failed before.
    pub(crate) fn save_roster(&self) -> Result<(), Error> {
        let (roster, is_saved) = &mut *lock(&self.roster);
        if !*is_saved {
            roster.write(&self.path.join(ROSTER))?;
            *is_saved = true;
        }
        Ok(())
    }

    /// Tries a small write, to a file without a name.
    pub(crate) fn probe(&self) -> io::Result<()> {
        for folder in [&self.path, &self.of_plan(&self.plan)] {
            tempfile::tempfile_in(folder)?.write_all(&[1; PROBE_BYTES])?;
        }
        Ok(())
    }
}
