//! Files that are either complete or untouched.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::draft::Draft;

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// Has `write` fill a temporary file, which replaces `path` only if everything succeeds.
///
/// The temporary file has no name while it is filled, so a process that is interrupted leaves
/// nothing behind.
///
/// A file that exists keeps its permissions, and a symbolic link its place. A device, a pipe or an
/// open descriptor such as `/dev/stdout` is written directly.
///
/// # Errors
/// Those of `write` and of the file system.
pub fn write_atomically<T>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> io::Result<T> {
    replace(path.as_ref(), None, write)
}

/// As [`write_atomically`], but on Unix a new file has mode 0600.
///
/// # Errors
/// The same.
pub fn write_privately<T>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> io::Result<T> {
    #[cfg(unix)]
    let private = Some(std::os::unix::fs::PermissionsExt::from_mode(0o600));
    #[cfg(not(unix))]
    let private = None;
    replace(path.as_ref(), private, write)
}

fn replace<T>(
    path: &Path,
    permissions_if_new: Option<Permissions>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> io::Result<T> {
    let Some(target) = replaceable(path)? else {
        return fill(&OpenOptions::new().append(true).open(path)?, write);
    };
    let folder = target.parent().unwrap_or(Path::new("."));
    let permissions = fs::metadata(&target).ok().map(|old| old.permissions());
    if permissions.as_ref().is_some_and(Permissions::readonly) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let draft = Draft::new(folder, permissions.or(permissions_if_new))?;
    let value = fill(draft.file(), write)?;
    draft.publish(&target)?;
    Ok(value)
}

fn fill<T>(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
    let mut buffered = BufWriter::new(file);
    let value = write(&mut buffered)?;
    buffered.flush()?;
    Ok(value)
}

/// The ordinary file, existing or not, that `path` leads to; `None` for anything else.
fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let folder = path.parent().unwrap_or(&path).canonicalize()?;
        // A descriptor may lead to an ordinary file, which its owner still has open.
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::symlink_metadata(&path) {
            Ok(entry) if entry.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(entry) => return Ok(entry.is_file().then_some(path)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some(path)),
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}
