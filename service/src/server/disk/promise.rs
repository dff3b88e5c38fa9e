//! The entry that an active follower has promised to store, if party 0 does.
//!
//! After a crash party 0 may be the only holder whose manifest names that submission, and its word
//! alone counts for nothing. The promise is the follower's own evidence. It is kept as a manifest.

use std::fs;
use std::path::Path;

use super::share_file::file_name;
use crate::Error;
use crate::envelope::Stored;
use crate::manifest::Manifest;

pub(super) const PROMISE: &str = "promise";

/// Puts `next` in place of the promise `last`, whose shares go unless either `next` or `stored`
/// names them.
pub(super) fn replace(
    folder: &Path,
    last: &mut Manifest,
    next: Manifest,
    stored: &Manifest,
) -> Result<(), Error> {
    if *last == next {
        return Ok(());
    }
    let path = folder.join(PROMISE);
    if next.0.is_empty() {
        fs::remove_file(path).ok();
    } else {
        next.write(&path)?;
    }
    for (owner, entry) in &last.0 {
        let has_file =
            |manifest: &Manifest| manifest.0.get(owner).is_some_and(|own| own.id == entry.id);
        if !has_file(stored) && !has_file(&next) {
            fs::remove_file(folder.join(file_name(owner, &entry.id))).ok();
        }
    }
    *last = next;
    Ok(())
}
