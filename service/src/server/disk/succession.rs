//! From the plan that ran last to the one that starts.
//!
//! The new plan's manifest first takes over every entry of the last one, without its shares. So
//! revisions count on, an owner that has withdrawn stays out, and no plan that is gone back to
//! answers from weights that were replaced meanwhile. Shares are then carried over where they can be.
//!
//! Each step only adds to the new folder, and can be repeated: the share files come first, then the
//! manifest, and last the roster, which says that the new plan has run.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::promise::PROMISE;
use super::share_file::{self, Listed, ShareFile, file_name, other_plans};
use super::state::StateFolder;
use super::store::{MANIFEST, ShareStore, read_manifest, unless_damaged};
use crate::envelope::Stored;
use crate::manifest::{Entry, Manifest, Source};
use crate::parcels::Custody;
use crate::server::carry::Passage;
use crate::{Error, FileFault};

pub(crate) fn succeed(
    state: &StateFolder,
    store: &ShareStore,
    passage: Option<&Passage>,
) -> Result<(), Error> {
    let own = store.manifest();
    let mut manifest = Manifest::clone(&own);
    let mut promise = store.recorded_promise();
    let previous = passage.map(|passage| state.of_plan(&passage.previous_fingerprint()));
    let last = state.of_last_plan().or_else(|| guess_last(store.folder(), previous.as_deref()));
    if let Some(last) = last.filter(|last| last != store.folder()) {
        manifest = inherit(manifest, read_manifest(&last.join(MANIFEST))?);
        // What was promised when this plan last ran may have been stored under another since.
        manifest = promise.clone().named_by(&manifest).merge(manifest);
        let mut later = read_manifest(&last.join(PROMISE))?;
        later.0.values_mut().for_each(|entry| *entry = entry.clone().left_behind());
        promise = promise.named_by(&later).merge(later);
    }
    if let Some((passage, previous)) = passage.zip(previous) {
        carry(passage, &previous, store, &mut manifest)?;
        carry_promise(passage, &previous, &mut promise)?;
    }
    if manifest != *own {
        store.replace(manifest)?;
    }
    store.replace_promise(promise)
}

/// For a folder without a roster, as those of earlier releases are.
fn guess_last(own: &Path, previous: Option<&Path>) -> Option<PathBuf> {
    let written = |folder: &Path| folder.join(MANIFEST).metadata().ok()?.modified().ok();
    if written(own).is_none() {
        return other_plans(own).into_iter().max_by_key(|folder| written(folder));
    }
    previous.filter(|&previous| written(previous) > written(own)).map(Path::to_owned)
}

fn inherit(own: Manifest, last: Manifest) -> Manifest {
    for owner in own.0.keys().filter(|&owner| !last.0.contains_key(owner)) {
        tracing::warn!("owner '{owner}' is back to what it submitted when this plan last ran");
    }
    let mut inherited = Manifest::default();
    for (owner, entry) in last.0 {
        let mut entry = entry.left_behind();
        // Earlier releases numbered each plan's revisions from 1.
        if let Some(ours) = own.0.get(&owner).filter(|ours| !ours.is_same_as(&entry)) {
            // The plan that ran last may be an old one that was started by mistake.
            if ours.may_outdate(&entry) {
                continue;
            }
            entry.revision = entry.revision.max(ours.revision.saturating_add(1));
        }
        inherited.0.insert(owner, entry);
    }
    own.merge(inherited)
}

/// Files that the old manifest does not name are carried too. A submission may have been decided
/// just before the stop, with only party 0 knowing of it.
fn carry(
    passage: &Passage,
    previous: &Path,
    store: &ShareStore,
    manifest: &mut Manifest,
) -> Result<(), Error> {
    let kept = read_manifest(&previous.join(PROMISE))?.named_by(manifest);
    let old = read_manifest(&previous.join(MANIFEST))?.merge(kept);
    for file in share_file::list(previous) {
        let is_of = |entry: &Entry| file_name(&file.owner, &entry.id) == file.name;
        let entry = manifest.0.get_mut(&file.owner).filter(|entry| is_of(entry));
        let is_awaited = entry.as_ref().is_some_and(|entry| entry.source == Source::OtherPlan);
        let has_ended = entry.as_ref().is_some_and(|entry| entry.erased.is_some());
        let target = store.folder().join(&file.name);
        let is_there = target.try_exists().map_err(Error::at(&target))?;
        let seal = entry.as_ref().and_then(|entry| entry.carried()).map(|carried| carried.seal);
        if has_ended || is_there && !is_awaited && seal.is_none() {
            continue;
        }
        let Some(carried) = carry_file(passage, &file, store.custody())? else { continue };
        let id_there = || {
            let there = unless_damaged(ShareFile::read(&target))?;
            Ok::<_, Error>(there.map(|there| there.offer.id))
        };
        // The holders may once have carried from different plans, and agreed on the other's way.
        if !is_there || seal == Some(carried.offer.id) && id_there()? != seal {
            carried.write(&target)?;
            keep_date(&file.path, &target);
        }
        // What is there may be this plan's own file, of a submission that another holder names.
        let is_carried = id_there()? == Some(carried.offer.id);
        if let Some(entry) = entry.filter(|_| is_awaited && is_carried)
            && let Some(before) = old.0.get(&file.owner)
            && before.is_same_as(entry)
            && before.may_count()
        {
            *entry = passage.entry(before, entry);
            passage.report(&file.owner, before);
        }
    }
    Ok(())
}

/// Its shares have been carried like any others that no manifest names.
fn carry_promise(passage: &Passage, previous: &Path, promise: &mut Manifest) -> Result<(), Error> {
    for (owner, before) in read_manifest(&previous.join(PROMISE))?.named_by(promise).0 {
        let awaited = promise.0.get_mut(&owner).filter(|entry| entry.source == Source::OtherPlan);
        if let Some(entry) = awaited.filter(|_| before.may_count()) {
            *entry = passage.entry(&before, entry);
        }
    }
    Ok(())
}

/// A file that no manifest names is erased by its age, which a copy must not renew.
fn keep_date(original: &Path, copy: &Path) {
    let date = original.metadata().and_then(|file| file.modified());
    date.and_then(|date| File::options().write(true).open(copy)?.set_modified(date)).ok();
}

fn carry_file(
    passage: &Passage,
    file: &Listed,
    custody: Custody,
) -> Result<Option<ShareFile>, Error> {
    let carried = ShareFile::read(&file.path).and_then(|old| {
        let is_ours = usize::from(old.party) == custody.party.index() && old.owner == file.owner;
        let offer = passage.offer(&old.offer, custody).filter(|_| is_ours);
        let offer = offer.ok_or_else(|| Error::at(&file.path)(FileFault::Damaged))?;
        Ok(ShareFile { offer, ..old })
    });
    unless_damaged(carried)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coverage::Coverage;
    use crate::moment::Moment;

    fn entry(revision: u64, id: u8, stored: u64) -> Entry {
        Entry { stored: Moment(stored), ..Entry::undated(revision, [id; 16], Coverage::all(3)) }
    }

    #[test]
    fn a_later_submission_prevails_whatever_its_number_and_the_same_one_stays_whole() {
        let own =
            Manifest::of("north", entry(50, 1, 10)).merge(Manifest::of("south", entry(2, 2, 5)));
        let last =
            Manifest::of("north", entry(3, 3, 20)).merge(Manifest::of("south", entry(2, 2, 5)));
        let inherited = inherit(own, last.clone());
        assert_eq!(inherited.0["north"], entry(51, 3, 20).left_behind());
        assert_eq!(inherited.0["south"], entry(2, 2, 5));
        assert_eq!(inherit(inherited.clone(), last), inherited);
    }

    #[test]
    fn an_earlier_submission_or_one_of_unknown_age_replaces_nothing() {
        for [ours, theirs] in [[20, 10], [20, 0], [0, 0]] {
            let own = Manifest::of("north", entry(1, 1, ours));
            assert_eq!(inherit(own.clone(), Manifest::of("north", entry(9, 2, theirs))), own);
        }
    }

    #[test]
    fn without_a_roster_a_new_plan_follows_the_newest_whichever_is_named() {
        let state = tempfile::tempdir().unwrap();
        let [old, current, new] = ["a", "b", "c"].map(|name| state.path().join(name.repeat(32)));
        for (folder, seconds) in [(&old, 100), (&current, 200)] {
            std::fs::create_dir(folder).unwrap();
            let date = std::time::UNIX_EPOCH + std::time::Duration::from_secs(seconds);
            File::create(folder.join(MANIFEST)).unwrap().set_modified(date).unwrap();
        }
        assert_eq!(guess_last(&new, Some(&old)), Some(current.clone()));
        assert_eq!(guess_last(&old, Some(&current)), Some(current.clone()));
        assert_eq!([guess_last(&old, None), guess_last(&current, Some(&old))], [None, None]);
    }
}
