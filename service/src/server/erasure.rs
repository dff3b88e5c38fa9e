//! The end of an owner's shares. Each holder erases its own by its own clock, also while the other
//! servers are away.

use std::time::Duration;

use super::basis::end_of;
use super::disk::Roster;
use super::holding::Holding;
use super::timing::check_clock;
use crate::manifest::{Entry, Manifest, earliest};
use crate::moment::Moment;
use crate::wire::Id;

/// A factorisation that began just before an expiry may still be reading the shares.
const READING_TIME: Duration = Duration::from_secs(1);
const ROUND: Duration = Duration::from_millis(500);

impl Holding {
    /// Runs until the server closes, and does a `chore` of the party's own in each round.
    pub(super) fn keep_house(&self, mut chore: impl FnMut()) {
        while !self.node.lifecycle.is_closed() {
            chore();
            self.alarms.refresh();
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
    /// operator's slip can be mended, and no later limit revives what two have ended.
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
