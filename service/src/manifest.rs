//! Which submissions are stored. This is public, and the holders keep it alike.
//!
//! A manifest only moves forwards: to a later submission of an owner, or to an earlier end of one.
//! So any number of holders can merge theirs in any order, and come to the same. Under active
//! security a holder merges in only what both others have in common, or what it has promised.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::FileFault;
use crate::coverage::Coverage;
use crate::envelope::{Hash, Stored, decode, hash};
use crate::moment::Moment;
use crate::wire::Id;

/// Each owner's last submission.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest(pub(crate) BTreeMap<String, Entry>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) revision: u64,
    pub(crate) id: Id,
    /// The arcs that its shares have words for.
    pub(crate) coverage: Coverage,
    /// Those that the owner might cover at the time. A wider list later adds none.
    pub(crate) admitted: Coverage,
    /// By party 0's clock.
    pub(crate) stored: Moment,
    /// As its owner asked.
    pub(crate) expires: Option<Moment>,
    /// By the configuration of the time, so that a laxer one later revives nothing.
    pub(crate) limit: Option<Moment>,
    /// When the holders found it expired under a stricter configuration, for the same reason.
    pub(crate) cut_short: Option<Moment>,
    /// When a holder erased its shares.
    pub(crate) erased: Option<Moment>,
    pub(crate) source: Source,
}

/// How an entry came to be. Of two views of one submission, the later variant stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Source {
    /// It was submitted under another plan, and its shares are only in that plan's folder.
    OtherPlan,
    Carried(Carried),
    Submission,
    Withdrawal,
}

/// What became of a submission on its way from another plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Carried {
    /// Stands in its share files for the id. Halves that came different ways would not add up.
    pub(crate) seal: Id,
    /// Its word for a closed road, if that is not this plan's.
    pub(crate) closed_mark: Option<u64>,
    /// How many of its arcs found no place.
    pub(crate) lost_arcs: usize,
}

impl Stored for Manifest {
    const KIND: &'static str = "manifest";
    const VERSION: u32 = 3;

    fn migrate(version: u32, content: &[u8]) -> Result<Self, FileFault> {
        type First = (u64, Id, Coverage);
        type Second = (First, Moment, Option<Moment>, Option<Moment>);
        let undated = |(revision, id, coverage): First| Entry::undated(revision, id, coverage);
        let dated = |(first, stored, expires, limit): Second| Entry {
            stored,
            expires,
            limit,
            ..undated(first)
        };
        match version {
            1 => Manifest::from_earlier(content, undated),
            2 => Manifest::from_earlier(content, dated),
            _ => Err(FileFault::Version(version)),
        }
    }
}

impl Manifest {
    pub(crate) fn of(owner: &str, entry: Entry) -> Manifest {
        Manifest([(owner.to_owned(), entry)].into())
    }

    /// The number of submissions that were ever stored.
    pub(crate) fn revision(&self) -> u64 {
        self.0.values().map(|entry| entry.revision).max().unwrap_or(0)
    }

    /// Takes from `other` whatever is newer.
    pub(crate) fn merge(mut self, other: Manifest) -> Manifest {
        for (owner, theirs) in other.0 {
            let merged = match self.0.remove(&owner) {
                Some(ours) => ours.merge(theirs),
                None => theirs,
            };
            self.0.insert(owner, merged);
        }
        self
    }

    /// A hash by which the holders see whether they should compare theirs. It leaves out the dates
    /// of ends, which each takes from its own clock.
    pub(crate) fn summary(&self) -> Hash {
        let undated = |end: Option<Moment>| end.map(|_| Moment::default());
        let mut manifest = self.clone();
        for entry in manifest.0.values_mut() {
            entry.cut_short = undated(entry.cut_short);
            entry.erased = undated(entry.erased);
        }
        hash(&manifest)
    }

    /// What both say. It is true if either can be trusted.
    pub(crate) fn common(self, other: Manifest) -> Manifest {
        let common = self.0.into_iter().filter_map(|(owner, ours)| {
            let entry = ours.common(other.0.get(&owner)?.clone())?;
            Some((owner, entry))
        });
        Manifest(common.collect())
    }

    /// Whether it has this submission, in whatever state.
    pub(crate) fn names(&self, owner: &str, entry: &Entry) -> bool {
        self.0.get(owner).is_some_and(|own| own.is_same_as(entry))
    }

    /// Its entries of the submissions that `other` has too.
    pub(crate) fn named_by(mut self, other: &Manifest) -> Manifest {
        self.0.retain(|owner, entry| other.names(owner, entry));
        self
    }

    fn from_earlier<T: serde::de::DeserializeOwned>(
        content: &[u8],
        convert: impl Fn(T) -> Entry,
    ) -> Result<Manifest, FileFault> {
        let entries: BTreeMap<String, T> = decode(content).ok_or(FileFault::Damaged)?;
        Ok(Manifest(entries.into_iter().map(|(owner, entry)| (owner, convert(entry))).collect()))
    }
}

impl Entry {
    /// An entry whose age is unknown counts as very old. All holders must date it alike.
    pub(crate) fn undated(revision: u64, id: Id, coverage: Coverage) -> Entry {
        Entry {
            revision,
            id,
            admitted: coverage.clone(),
            coverage,
            stored: Moment::default(),
            expires: None,
            limit: None,
            cut_short: None,
            erased: None,
            source: Source::Submission,
        }
    }

    /// Whether both are of one submission, perhaps under different plans.
    pub(crate) fn is_same_as(&self, other: &Entry) -> bool {
        (self.id, self.stored) == (other.id, other.stored)
    }

    /// Whether it is another submission, and the later one.
    pub(crate) fn replaces(&self, other: &Entry) -> bool {
        // Revisions repeat only after a restore from backups.
        let order = |entry: &Entry| (entry.revision, entry.stored, entry.id);
        !self.is_same_as(other) && order(other) < order(self)
    }

    /// Whether it may be later than another submission. Those of the earliest release have no date.
    pub(crate) fn may_outdate(&self, other: &Entry) -> bool {
        self.stored > other.stored || other.stored == Moment::default()
    }

    /// The end that its owner was told of.
    pub(crate) fn promised_end(&self) -> Option<Moment> {
        earliest([self.expires, self.limit])
    }

    /// The end that no configuration can put off.
    pub(crate) fn fixed_end(&self) -> Option<Moment> {
        earliest([self.promised_end(), self.cut_short, self.erased])
    }

    /// Whether it may count, as far as that depends on no clock and no configuration.
    pub(crate) fn may_count(&self) -> bool {
        let has_shares = matches!(self.source, Source::Submission | Source::Carried(_));
        has_shares && self.cut_short.is_none() && self.erased.is_none()
    }

    pub(crate) fn carried(&self) -> Option<Carried> {
        if let Source::Carried(carried) = self.source { Some(carried) } else { None }
    }

    /// Its word for a closed road, if that is another plan's.
    pub(crate) fn foreign_mark(&self) -> Option<u64> {
        self.carried()?.closed_mark
    }

    /// The id that its share files must have inside.
    pub(crate) fn seal(&self) -> Id {
        self.carried().map_or(self.id, |carried| carried.seal)
    }

    /// Only the dates stay, so that no older copy of the submission can come back.
    pub(crate) fn erase(&mut self, now: Moment) {
        self.erased = earliest([self.erased, Some(now)]);
        self.forget_arcs();
    }

    /// The same submission, as a plan has it to which nothing was carried over.
    pub(crate) fn left_behind(mut self) -> Entry {
        if self.source != Source::Withdrawal {
            self.source = Source::OtherPlan;
        }
        self.forget_arcs();
        self
    }

    fn forget_arcs(&mut self) {
        self.coverage = Coverage::new(0, []);
        self.admitted = Coverage::new(0, []);
    }

    /// Each holder dates an end by its own clock, so the later date is the one that both vouch for.
    fn common(self, other: Entry) -> Option<Entry> {
        let later = |dates: [Option<Moment>; 2]| Some(dates[0]?.max(dates[1]?));
        let cut_short = later([self.cut_short, other.cut_short]);
        let erased = later([self.erased, other.erased]);
        let [ours, theirs] = [self, other].map(|entry| Entry { cut_short, erased, ..entry });
        (ours == theirs).then_some(ours)
    }

    fn merge(self, other: Entry) -> Entry {
        if !self.is_same_as(&other) {
            return if other.replaces(&self) { other } else { self };
        }
        let revision = self.revision.max(other.revision);
        let cut_short = earliest([self.cut_short, other.cut_short]);
        let erased = earliest([self.erased, other.erased]);
        let fuller = if self.source < other.source { other } else { self };
        let mut merged = Entry { revision, cut_short, ..fuller };
        if let Some(erased) = erased {
            merged.erase(erased);
        }
        merged
    }
}

pub(crate) fn earliest(moments: impl IntoIterator<Item = Option<Moment>>) -> Option<Moment> {
    moments.into_iter().flatten().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fixture(name: &str) -> std::path::PathBuf {
        [env!("CARGO_MANIFEST_DIR"), "tests/fixtures", name].iter().collect()
    }

    fn dated() -> Entry {
        Entry {
            stored: Moment(5000),
            expires: Some(Moment(65_000)),
            limit: Some(Moment(905_000)),
            ..Entry::undated(7, [7; 16], Coverage::new(3, [0, 2]))
        }
    }

    #[test]
    fn version_2_opens() {
        let read = Manifest::read(&fixture("version-2.manifest")).unwrap();
        assert_eq!(read, Manifest::of("north", dated()));
    }

    #[test]
    fn version_3_opens_and_is_written_unchanged() {
        let carried = Carried { seal: [9; 16], closed_mark: Some(1001), lost_arcs: 4 };
        let entry = Entry {
            admitted: Coverage::new(3, [2]),
            cut_short: Some(Moment(6000)),
            source: Source::Carried(carried),
            ..dated()
        };
        let manifest = Manifest::of("north", entry);
        let path = fixture("version-3.manifest");
        assert_eq!(Manifest::read(&path).unwrap(), manifest);
        assert_eq!(*manifest.seal(), std::fs::read(path).unwrap());
    }

    #[test]
    fn what_a_forged_view_has_in_common_with_a_true_one_adds_nothing_to_that() {
        let truth = Entry { cut_short: Some(Moment(6000)), ..dated() };
        let mut erased = truth.clone();
        erased.erase(Moment(7000));
        let forgeries = [
            Entry { revision: 8, ..truth.clone() },
            Entry { id: [8; 16], ..truth.clone() },
            Entry { admitted: Coverage::new(3, [0]), ..truth.clone() },
            Entry { cut_short: Some(Moment(5001)), ..truth.clone() },
            Entry { erased: Some(Moment(7000)), ..truth.clone() },
            Entry { source: Source::Withdrawal, ..truth.clone() },
            erased,
        ];
        let truth = Manifest::of("north", truth);
        assert_eq!(truth.clone().common(truth.clone()), truth);
        for forged in forgeries.map(|entry| Manifest::of("north", entry)) {
            let forged = forged.merge(Manifest::of("south", dated()));
            for [first, second] in [[&forged, &truth], [&truth, &forged]] {
                assert_eq!(truth.clone().merge(first.clone().common(second.clone())), truth);
            }
        }
    }

    #[test]
    fn any_three_views_merge_to_the_same_in_any_order_and_nothing_that_has_ended_comes_back() {
        let mut erased = dated();
        erased.erase(Moment(8000));
        let views = [
            dated(),
            dated().left_behind(),
            Entry { cut_short: Some(Moment(6000)), ..dated() },
            erased,
            Entry { revision: 6, id: [6; 16], ..dated() },
            Entry { id: [5; 16], stored: Moment(4000), ..dated() },
        ];
        for a in &views {
            for b in &views {
                let both = a.clone().merge(b.clone());
                assert_eq!(both, b.clone().merge(a.clone()));
                assert!(!both.is_same_as(a) || both.fixed_end() <= a.fixed_end());
                for c in &views {
                    let rest = b.clone().merge(c.clone());
                    assert_eq!(both.clone().merge(c.clone()), a.clone().merge(rest));
                }
            }
        }
        assert_eq!(dated().left_behind().merge(dated()), dated());
    }
}
