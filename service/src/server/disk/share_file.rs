//! The files of shares, and where they lie: `STATE/PLAN/OWNER.ID.shares`.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::envelope::{Stored, short_hex};
use crate::wire::{Id, Offer};

#[derive(Serialize, Deserialize)]
pub(crate) struct ShareFile {
    pub(super) party: u8,
    pub(super) owner: String,
    pub(super) offer: Offer,
}

/// A share file as its folder lists it.
pub(super) struct Listed {
    pub(super) path: PathBuf,
    pub(super) name: String,
    pub(super) owner: String,
}

impl Stored for ShareFile {
    const KIND: &'static str = "shares";
    const VERSION: u32 = 1;
}

pub(super) fn file_name(owner: &str, id: &Id) -> String {
    format!("{owner}.{}.shares", short_hex(id))
}

pub(super) fn list(folder: &Path) -> Vec<Listed> {
    let describe = |file: fs::DirEntry| {
        let name = file.file_name().into_string().ok()?;
        let (owner, id) = name.strip_suffix(".shares")?.split_once('.')?;
        let owner = is_short_hex(id).then(|| owner.to_owned())?;
        Some(Listed { path: file.path(), name, owner })
    };
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(describe).collect()
}

/// The folders of the other plans that lie beside this one's.
pub(super) fn other_plans(folder: &Path) -> Vec<PathBuf> {
    let siblings = folder.parent().and_then(|state| fs::read_dir(state).ok());
    let plans = siblings.into_iter().flatten().flatten().filter(|sibling| {
        sibling.file_name().to_str().is_some_and(is_short_hex)
            && sibling.file_type().is_ok_and(|kind| kind.is_dir())
    });
    plans.map(|plan| plan.path()).filter(|other| other != folder).collect()
}

fn is_short_hex(text: &str) -> bool {
    text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
