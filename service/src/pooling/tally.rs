//! Adding up what the owners of each arc gave.

use hushpath_abb::{BlackBox, Word};

use super::divide::rounded_means;
use super::force::Forced;
use crate::{Combine, Error, Plan};

/// One entry for each arc.
pub(super) struct Tally<W> {
    /// How many owners cover it. This is public.
    pub(super) owners: Vec<u32>,
    /// How many of them gave a weight, and how many closed it. The rest have not seen it.
    pub(super) weighers: Vec<W>,
    pub(super) closers: Vec<W>,
    /// The sum of those weights, or else the least of them or their rounded mean, as the rules say.
    /// Without any weights, the latter two mean nothing.
    pub(super) totals: Vec<W>,
}

impl<W: Word> Tally<W> {
    /// `arcs` has the arc of each forced word.
    pub(super) fn new<B: BlackBox<Word = W>>(
        abb: &mut B,
        plan: &Plan,
        arcs: &[u32],
        forced: Forced<W>,
    ) -> Result<Self, Error> {
        let zeros = vec![W::default(); plan.arc_count()];
        let mut tally = Tally {
            owners: vec![0; plan.arc_count()],
            weighers: zeros.clone(),
            closers: zeros.clone(),
            totals: zeros,
        };
        for (place, &arc) in arcs.iter().enumerate() {
            let arc = arc as usize;
            let is_closed = forced.is_closed(place);
            tally.owners[arc] += 1;
            tally.weighers[arc] += abb.constant(1) - is_closed - forced.is_unseen(place);
            tally.closers[arc] += is_closed;
            tally.totals[arc] += forced.values[place];
        }
        let rules = plan.rules();
        let maximum = rules.owner_format().maximum();
        if rules.combine == Combine::Min {
            tally.take_least(abb, arcs, &forced, maximum)?;
        } else if rules.scale.round_means {
            tally.take_means(abb, rules.pooling.quorum, maximum)?;
        }
        Ok(tally)
    }

    /// The most owners that any arc has.
    pub(super) fn most_owners(&self) -> u32 {
        self.owners.iter().copied().max().unwrap_or(0)
    }

    /// Replaces the sum by the rounded mean wherever an arc has several owners, and may have a quorum.
    fn take_means<B: BlackBox<Word = W>>(
        &mut self,
        abb: &mut B,
        quorum: u32,
        maximum: u64,
    ) -> Result<(), Error> {
        let is_shared = |&arc: &usize| self.owners[arc] >= quorum.max(2);
        let shared: Vec<_> = (0..self.owners.len()).filter(is_shared).collect();
        let of_shared = |words: &[W]| shared.iter().map(|&arc| words[arc]).collect::<Vec<_>>();
        let totals = of_shared(&self.totals);
        let counts = of_shared(&self.weighers);
        let means = rounded_means(abb, &totals, &counts, self.most_owners(), maximum)?;
        for (arc, mean) in shared.into_iter().zip(means) {
            self.totals[arc] = mean;
        }
        Ok(())
    }

    /// Replaces the sum by the least weight wherever an arc has several owners.
    fn take_least<B: BlackBox<Word = W>>(
        &mut self,
        abb: &mut B,
        arcs: &[u32],
        forced: &Forced<W>,
        maximum: u64,
    ) -> Result<(), Error> {
        let is_contested = |arc: u32| self.owners[arc as usize] > 1;
        let mut places: Vec<_> = (0..arcs.len()).filter(|&at| is_contested(arcs[at])).collect();
        places.sort_by_key(|&place| arcs[place]);
        // A mark takes part as the maximum, which beats no weight.
        let rival = |&place: &usize| {
            forced.values[place] + (forced.is_closed(place) + forced.is_unseen(place)) * maximum
        };
        let rivals: Vec<_> = places.iter().map(rival).collect();

        let contested: Vec<_> =
            (0..self.owners.len()).filter(|&arc| self.owners[arc] > 1).collect();
        let lengths: Vec<_> = contested.iter().map(|&arc| self.owners[arc] as usize).collect();
        for (arc, least) in contested.into_iter().zip(abb.segment_min(&rivals, &lengths)?) {
            self.totals[arc] = least;
        }
        Ok(())
    }
}
