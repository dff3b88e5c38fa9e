//! Scheduling a sum whose terms become ready at different times.

use smallvec::SmallVec;

use super::sum_prices::{SumPrices, WIDEST};
use super::{Recorder, Run, Slot, Time};

#[derive(Clone, Copy)]
pub(crate) struct Term {
    /// The first layer that can use it.
    pub(crate) ready: Time,
    /// It is no worse than the product of this many arcs.
    pub(crate) hops: u32,
    pub(crate) source: Source,
}

#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// A slot that nothing else reads, so the sum may build in it.
    Spare(Slot),
    /// A slot that must be left as it is.
    Kept(Slot),
    Product(Slot, Slot),
}

/// A finished sum.
#[derive(Clone, Copy)]
pub(crate) struct Total {
    pub(crate) slot: Slot,
    pub(crate) ready: Time,
    pub(crate) hops: u32,
}

impl Recorder {
    /// Pairs off terms as soon as they are ready, and empties `terms`.
    ///
    /// Once the last has come, it may add many at a time, if the rounds that this saves are worth
    /// the comparisons.
    #[inline]
    pub(crate) fn sum(&mut self, terms: &mut Vec<Term>, prices: SumPrices) -> Option<Total> {
        // Most entries of a road network have one candidate, or none.
        match terms[..] {
            [] => None,
            [Term { ready, hops, source: Source::Spare(slot) | Source::Kept(slot) }] => {
                self.hops = self.hops.max(hops);
                terms.clear();
                Some(Total { slot, ready, hops })
            }
            _ => self.sum_of_several(terms, prices),
        }
    }

    fn sum_of_several(&mut self, terms: &mut Vec<Term>, prices: SumPrices) -> Option<Total> {
        // A sum is no worse than its best term, but the ring must hold its worst.
        let hops = terms.iter().map(|term| term.hops).min()?;
        self.hops = terms.iter().fold(self.hops, |most, term| most.max(term.hops));
        // Every server must pair equals alike, whichever compiler built it.
        terms.sort_by_key(|term| term.ready);
        // The first `pooled` terms are partial sums; those from `next` on are still to come.
        let mut pooled = 1;
        let mut next = 1;
        let mut time = terms[0].ready;
        while next < terms.len() || pooled > 1 {
            if pooled == 1 {
                time = time.max(terms[next].ready);
            }
            while next < terms.len() && terms[next].ready <= time {
                terms[pooled] = terms[next];
                pooled += 1;
                next += 1;
            }
            let width = if next < terms.len() { 2 } else { prices.best_width(pooled) };
            for (group, start) in (0..pooled).step_by(width).enumerate() {
                terms[group].source = self.add(time, &terms[start..pooled.min(start + width)]);
            }
            pooled = pooled.div_ceil(width);
            time += 1;
        }
        let (slot, ready) = match terms[0].source {
            Source::Spare(slot) | Source::Kept(slot) => (slot, time),
            product => (self.spare_slot(time, product), time + 1),
        };
        terms.clear();
        Some(Total { slot, ready, hops })
    }

    #[inline]
    fn add(&mut self, time: Time, terms: &[Term]) -> Source {
        let (sum, term) = match *terms {
            [alone] => return alone.source,
            // Building in a spare slot saves a copy.
            [first, second @ Term { source: Source::Spare(_), .. }]
                if !matches!(first.source, Source::Spare(_)) =>
            {
                (second, first)
            }
            [first, second] => (first, second),
            _ => {
                let mut members = SmallVec::<[Slot; WIDEST]>::new();
                for term in terms {
                    members.push(self.spare_slot(time, term.source));
                }
                self.group(time, &members);
                return Source::Spare(members[0]);
            }
        };
        let to = self.spare_slot(time, sum.source);
        match term.source {
            Source::Spare(from) | Source::Kept(from) => self.merge(time, to, from),
            Source::Product(left, right) => self.update(time, Run { to, left, right, len: 1 }),
        }
        Source::Spare(to)
    }

    /// A slot that has the term by the time of this layer's sums, and may be overwritten.
    #[inline]
    fn spare_slot(&mut self, time: Time, source: Source) -> Slot {
        let to = if let Source::Spare(slot) = source { slot } else { self.allocate(1) };
        match source {
            Source::Spare(_) => {}
            Source::Kept(from) => self.copy(time, to, from),
            Source::Product(left, right) => self.product(time, Run { to, left, right, len: 1 }),
        }
        to
    }
}
