//! Making a folder, and having it to oneself.

use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::envelope::{UNFINISHED, folder_of, sync_folder};
use crate::{Error, FileFault};

/// Makes a private folder, clears away files that a crash left unfinished, and returns a lock.
pub(crate) fn claim(folder: &Path) -> Result<File, Error> {
    let claim = || -> Result<File, FileFault> {
        create_durably(folder, sync_folder)?;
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

pub(super) fn remove_where(folder: &Path, unwanted: impl Fn(&str) -> bool) {
    for file in fs::read_dir(folder).into_iter().flatten().flatten() {
        if file.file_name().to_str().is_some_and(&unwanted) {
            fs::remove_file(file.path()).ok();
        }
    }
}

/// A folder outlasts a power cut only once its parent has been synced, and so on upwards.
fn create_durably(folder: &Path, mut sync: impl FnMut(&Path) -> io::Result<()>) -> io::Result<()> {
    let path = std::path::absolute(folder)?;
    let new_folders = path.ancestors().take_while(|folder| !folder.exists()).count();
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(&path)?;

    // The older ones too, since an earlier start may have ended between making and syncing.
    for (depth, folder) in path.ancestors().filter(|folder| folder.parent().is_some()).enumerate() {
        match sync(folder_of(folder)) {
            // A parent that can be written but not read cannot be synced by anyone in this account.
            Err(error) if depth < new_folders && error.kind() != ErrorKind::PermissionDenied => {
                return Err(error);
            }
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_new_folder_is_synced_into_its_parent() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("lib/hushpath/plan");
        let mut synced = Vec::new();
        let record = |parent: &Path| {
            assert!(folder.is_dir());
            synced.push(parent.to_owned());
            Ok(())
        };
        create_durably(&folder, record).unwrap();
        assert_eq!(synced[..3], ["lib/hushpath", "lib", ""].map(|name| root.path().join(name)));
    }

    #[test]
    fn a_new_folder_that_cannot_be_synced_is_an_error() {
        let root = tempfile::tempdir().unwrap();
        let broken = |_: &Path| Err(io::Error::other("the disk is failing"));
        assert!(create_durably(root.path(), broken).is_ok());
        assert!(create_durably(&root.path().join("state"), broken).is_err());
    }
}
