//! Carrying an owner's shares from one plan over to the next.
//!
//! Which arcs are the same is public, and moving or scaling a share is linear. So each holder
//! works on its own shares alone, sends nothing, and learns nothing.

mod arcs;
mod rules;

use self::arcs::Correspondence;
pub(super) use self::rules::check_rules;
use crate::coverage::Coverage;
use crate::envelope::{Hash, hash};
use crate::manifest::{Carried, Entry, Source};
use crate::parcels::Custody;
use crate::pooling::UNSEEN;
use crate::wire::{Id, Offer};
use crate::{Error, Plan};

/// How many of an owner's lost arcs the log names.
const MOST_NAMED: usize = 20;

/// The way from one plan to another.
pub(super) struct Passage<'a> {
    old: &'a Plan,
    new: &'a Plan,
    arcs: Correspondence,
    /// How many units of the new plan make one of the old.
    scale: u64,
    /// Of all of the above.
    hash: Hash,
}

impl<'a> Passage<'a> {
    pub(super) fn new(old: &'a Plan, new: &'a Plan) -> Result<Self, Error> {
        let scale = check_rules(old, new)?;
        let arcs = Correspondence::new(old, new);
        let hash = hash(&(old.hash(), new.hash(), &arcs.sources));
        Ok(Passage { old, new, arcs, scale, hash })
    }

    pub(super) fn previous_fingerprint(&self) -> String {
        self.old.fingerprint()
    }

    /// One holder's shares under the new plan, or `None` if they do not fit the old one.
    pub(super) fn offer(&self, old: &Offer, custody: Custody) -> Option<Offer> {
        let sent = old.coverage.len();
        let parcel = (&old.shares[..], sent * self.old.rules().words_per_arc());
        let mut places = vec![None; self.old.arc_count()];
        for (place, arc) in old.coverage.arcs().enumerate() {
            *places.get_mut(arc)? = Some(place);
        }

        let coverage = self.coverage(&old.coverage);
        // A logarithm is the same at any number of decimals.
        let columns = [(0, self.scale), (sent, 1)];
        let mut picks = Vec::new();
        for &(start, factor) in &columns[..self.new.rules().words_per_arc()] {
            let pick = |arc: usize| Some((start + places[self.arcs.sources[arc]?]?, factor));
            picks.extend(coverage.arcs().map(pick));
        }
        // That nobody has seen a new arc is no secret.
        let shares = custody.rearrange(parcel, &picks, UNSEEN)?.into();
        Some(Offer { id: self.seal(old.id), coverage, shares })
    }

    /// The entry that goes with [`offer`](Self::offer). `inherited` has its number and its dates.
    pub(super) fn entry(&self, old: &Entry, inherited: &Entry) -> Entry {
        let earlier = old.carried();
        let rules = self.old.rules();
        let mark = old.foreign_mark().unwrap_or(rules.closed_mark()).saturating_mul(self.scale);
        let is_foreign =
            rules.owner_format().allows_closed_arcs() && mark != self.new.rules().closed_mark();
        let carried = Carried {
            seal: self.seal(old.seal()),
            closed_mark: is_foreign.then_some(mark),
            lost_arcs: earlier.map_or(0, |carried| carried.lost_arcs) + self.lost(old).len(),
        };
        Entry {
            coverage: self.coverage(&old.coverage),
            admitted: self.arcs.follow(&old.admitted),
            source: Source::Carried(carried),
            ..inherited.clone()
        }
    }

    /// Logs what became of an owner's arcs.
    pub(super) fn report(&self, owner: &str, old: &Entry) {
        let lost = self.lost(old);
        let kept = old.admitted.count_outside(&lost);
        tracing::info!("carried the shares of owner '{owner}' over, on {kept} arc(s)");
        if lost.len() == 0 {
            return;
        }
        let name = |arc: usize| {
            let (tail, head) = self.old.arcs()[arc];
            let [from, to] = [tail, head].map(|vertex| self.old.ids().id(vertex).to_string());
            format!("{from:?} to {to:?}")
        };
        let mut names: Vec<_> = lost.arcs().take(MOST_NAMED).map(name).collect();
        if lost.len() > MOST_NAMED {
            names.push("others".to_owned());
        }
        let (count, names) = (lost.len(), names.join(", "));
        tracing::warn!("{count} arc(s) of owner '{owner}' are not in the new plan: {names}");
    }

    fn lost(&self, old: &Entry) -> Coverage {
        old.admitted.within(&self.arcs.gone)
    }

    fn coverage(&self, old: &Coverage) -> Coverage {
        match self.new.rules().pooling.secret_coverage {
            true => Coverage::all(self.new.arc_count()),
            false => self.arcs.follow(old),
        }
    }

    fn seal(&self, old: Id) -> Id {
        let hash = hash(&(old, self.hash));
        std::array::from_fn(|place| hash[place])
    }
}
