//! A holder's alarms on disk, so that no restart clears them. An operator does, by removing the file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::envelope::Stored;

/// Far more than halt a holder.
const MOST_KEPT: usize = 100;

pub(crate) struct AlarmFile {
    path: PathBuf,
    causes: Causes,
    is_saved: bool,
}

/// Oldest first.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Causes(Vec<String>);

impl Stored for Causes {
    const KIND: &'static str = "alarms";
    const VERSION: u32 = 1;
}

impl AlarmFile {
    pub(crate) fn open(state: &Path) -> Result<AlarmFile, Error> {
        let path = state.join("alarms");
        let exists = path.try_exists().map_err(Error::at(&path))?;
        let causes = if exists { Causes::read(&path)? } else { Causes::default() };
        Ok(AlarmFile { path, causes, is_saved: true })
    }

    pub(crate) fn causes(&self) -> &[String] {
        &self.causes.0
    }

    pub(crate) fn way_out(&self) -> String {
        let path = self.path.display();
        format!("find the cause with the other operators, and then remove {path}")
    }

    /// It counts at once, and reaches the disk with the next [`synchronise`](Self::synchronise).
    pub(crate) fn add(&mut self, cause: String) {
        if self.causes.0.len() < MOST_KEPT {
            self.causes.0.push(cause);
            self.is_saved = false;
        }
    }

    /// Writes what is new, or else follows the removal of the file. Returns whether it was removed.
    pub(crate) fn synchronise(&mut self) -> bool {
        if !self.is_saved {
            self.is_saved = self.causes.write(&self.path).is_ok();
            return false;
        }
        let is_cleared = !self.causes.0.is_empty() && matches!(self.path.try_exists(), Ok(false));
        if is_cleared {
            self.causes.0.clear();
        }
        is_cleared
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_opens() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.alarms");
        assert_eq!(Causes::read(path.as_ref()).unwrap().0, ["a check failed"]);
    }

    #[test]
    fn an_alarm_that_cannot_be_written_is_not_taken_for_cleared() {
        let folder = tempfile::tempdir().unwrap();
        let state = folder.path().join("state");
        let mut file = AlarmFile::open(&state).unwrap();
        file.add("a check failed".to_owned());
        assert!(!file.synchronise() && !file.synchronise());
        std::fs::create_dir(&state).unwrap();
        file.synchronise();
        assert_eq!(AlarmFile::open(&state).unwrap().causes(), ["a check failed"]);
    }
}
