//! A file that gets a name only once it is complete.
//!
//! The system removes a nameless file however its process ends, so no signal needs handling.

use std::fs::{File, OpenOptions, Permissions};
use std::io::{self, Seek};
use std::path::Path;

use tempfile::{Builder, TempPath};

const PREFIX: &str = ".hushpath-";

pub(super) struct Draft<'a> {
    file: File,
    folder: &'a Path,
    /// Those that it will have, if not the usual ones.
    permissions: Option<Permissions>,
    is_linkable: bool,
}

impl<'a> Draft<'a> {
    pub fn new(folder: &'a Path, permissions: Option<Permissions>) -> io::Result<Self> {
        let (file, is_linkable) = match linkable::create(folder) {
            Ok(file) => (file, true),
            Err(_) => (tempfile::tempfile_in(folder)?, false),
        };
        Ok(Self { file, folder, permissions, is_linkable })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Replaces `target`. A link cannot replace a file, so a passing name is renamed over it.
    pub fn publish(self, target: &Path) -> io::Result<()> {
        let linked = if self.is_linkable { self.link().ok() } else { None };
        let named = match linked {
            Some(named) => named,
            None => self.copy()?,
        };
        Ok(named.persist(target)?)
    }

    fn link(&self) -> io::Result<TempPath> {
        self.restrict(&self.file)?;
        self.file.sync_all()?;
        let link = |path: &Path| linkable::link(&self.file, path);
        Ok(Builder::new().prefix(PREFIX).make_in(self.folder, link)?.into_temp_path())
    }

    fn copy(&self) -> io::Result<TempPath> {
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let mut copy = Builder::new().prefix(PREFIX).make_in(self.folder, create)?;
        self.restrict(copy.as_file())?;
        let mut original = &self.file;
        original.rewind()?;
        io::copy(&mut original, copy.as_file_mut())?;
        copy.as_file().sync_all()?;
        Ok(copy.into_temp_path())
    }

    fn restrict(&self, file: &File) -> io::Result<()> {
        self.permissions.clone().map_or(Ok(()), |permissions| file.set_permissions(permissions))
    }
}

#[cfg(target_os = "linux")]
mod linkable {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666))?.into())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod linkable {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    #[test]
    fn a_draft_has_no_name_until_it_is_linked_or_copied() {
        for may_link in [true, false] {
            let folder = tempfile::tempdir().unwrap();
            let names = || fs::read_dir(folder.path()).unwrap().count();
            let mut draft = Draft::new(folder.path(), None).unwrap();
            draft.is_linkable &= may_link;
            draft.file().write_all(b"whole").unwrap();
            assert_eq!(names(), 0);

            let target = folder.path().join("table");
            draft.publish(&target).unwrap();
            assert_eq!((names(), fs::read(target).unwrap()), (1, b"whole".to_vec()));
        }
    }
}
