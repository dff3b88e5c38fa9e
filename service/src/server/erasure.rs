//! The end of an owner's shares. Each holder erases its own by its own clock, also while the other
//! servers are away.

use std::time::Duration;

use hushpath_abb::link::Role;

use super::basis::{Basis, end_of};
use super::disk::Roster;
use super::holding::Holding;
use super::timing::{TOLERANCE, check_clock};
use super::watch::lock;
use crate::Refusal;
use crate::manifest::{Entry, Manifest, earliest};
use crate::moment::Moment;
use crate::wire::Id;

/// A factorisation that began just before an expiry may still be reading the shares.
const READING_TIME: Duration = Duration::from_secs(1);
const ROUND: Duration = Duration::from_millis(500);

impl Holding {
    /// Runs until the server closes, and calls `review` when other submissions have become overdue.
    pub(super) fn keep_house(&self, review: impl Fn()) {
        let mut known = Vec::new();
        while !self.node.lifecycle.is_closed() {
            // One that was left behind with another plan ends no factor, so nothing else notices.
            let overdue = self.overdue(Moment::now());
            if overdue.iter().any(|submission| !known.contains(submission)) {
                review();
            }
            known = overdue;
            self.erase_what_is_due();
            self.check_disk();
            self.node.lifecycle.pause(ROUND);
        }
    }

    /// When an entry's shares are to go. What only a change of the configuration has ended may be
    /// a slip, and is kept for a time of grace.
    pub(super) fn erasure_date(
        &self,
        roster: &Roster,
        owner: &str,
        entry: &Entry,
    ) -> Option<Moment> {
        let grace = self.node.config().grace;
        let struck_off = earliest([entry.cut_short, roster.unlisted_since(owner)]);
        earliest([
            entry.promised_end().map(|end| end.after(READING_TIME)),
            struck_off.map(|since| since.after(grace)),
        ])
    }

    /// The submissions that have expired by this holder's configuration, though nothing in the
    /// manifest says so yet.
    pub(super) fn overdue(&self, moment: Moment) -> Vec<(String, Id)> {
        let config = self.node.config();
        let has_passed = |end: Option<Moment>| end.is_some_and(|end| end <= moment);
        let manifest = self.store.manifest();
        let overdue = manifest.0.iter().filter(|(owner, entry)| {
            let end = config.owner_terms(owner).and_then(|terms| end_of(entry, terms));
            has_passed(end) && !has_passed(entry.fixed_end())
        });
        overdue.map(|(owner, entry)| (owner.clone(), entry.id)).collect()
    }

    /// Makes an expiry final where another holder's configuration calls for it too. So one
    /// operator's slip can be mended, and no later limit revives what both have ended.
    pub(super) fn cut_short(&self, theirs: &[(String, Id)], moment: Moment) {
        if theirs.is_empty() || check_clock(moment, Moment::now()).is_err() {
            return;
        }
        let manifest = self.store.manifest();
        for (owner, id) in self.overdue(moment).into_iter().filter(|ours| theirs.contains(ours)) {
            let Some(entry) = manifest.0.get(&owner).filter(|entry| entry.id == id) else {
                continue;
            };
            tracing::warn!("the weights of owner '{owner}' have expired under a lower limit");
            let ended = Entry { cut_short: Some(moment), ..entry.clone() };
            self.store.amend(Manifest::of(&owner, ended));
        }
    }

    /// Merges in another holder's manifest, but no erasure of what counts here. One operator could
    /// otherwise take an owner out of the pool alone, and a client would see the difference.
    pub(super) fn take_over(&self, peer: Role, mut theirs: Manifest) -> Result<(), Refusal> {
        let mut disputed = Vec::new();
        for (owner, counted) in self.node.basis(&self.store.manifest(), Moment::now()).0 {
            let is_disputed = |entry: &Entry| {
                entry.is_same_as(&counted.entry)
                    && entry.erased.is_some()
                    && entry.cut_short.is_none()
            };
            if theirs.0.get(&owner).is_some_and(is_disputed) {
                theirs.0.remove(&owner);
                disputed.push((owner, counted.entry.id));
            }
        }
        lock(&self.erased_by_peers)[peer.index()] = disputed;
        self.store.adopt(theirs)
    }

    /// Checks that no other holder is known to have erased its half of any of these submissions.
    pub(super) fn check_halves(&self, basis: &Basis) -> Result<(), Refusal> {
        // What is about to expire was only erased by a clock that is a little ahead.
        let soon = Moment::now().after(TOLERANCE);
        for (party, erased) in Role::ALL.into_iter().zip(&*lock(&self.erased_by_peers)) {
            for (owner, id) in erased {
                let counted = basis.0.get(owner).filter(|counted| counted.entry.id == *id);
                if counted.is_some_and(|counted| counted.until.is_none_or(|until| soon < until)) {
                    return Err(Refusal::Damaged { party, owner: owner.clone() });
                }
            }
        }
        Ok(())
    }

    fn erase_what_is_due(&self) {
        let now = Moment::now();
        let roster = self.roster();
        for (owner, entry) in &self.store.manifest().0 {
            let is_due =
                || self.erasure_date(&roster, owner, entry).is_some_and(|date| date <= now);
            if entry.erased.is_none() && is_due() {
                let mut erased = entry.clone();
                erased.erase(now);
                self.store.amend(Manifest::of(owner, erased));
                tracing::info!("erasing the shares of owner '{owner}'");
            }
        }
        let grace = self.node.config().grace;
        self.store.tidy(|written| written.max(roster.since()).after(grace) <= now);
    }
}
