//! Summing, for each pair, the products of its two ends' values at the ancestors that they share.

use std::ops::Range;

use hushpath_abb::BlackBox;
use hushpath_semiring::{Semiring, constant};
use rustc_hash::FxHashMap;

use super::Oracle;
use super::climb::Labels;
use super::shared::shared_labels;
use super::stacks::{self, Contest, Shape, Stack};
use crate::Error;
use crate::program::Machine;

/// Two ends that have climbed.
pub(super) struct Meeting {
    pub(super) ends: [usize; 2],
    /// If both are public, the labels that they share in each tier.
    pub(super) shared: Option<Vec<Range<usize>>>,
}

impl Meeting {
    /// The runs of labels that are its terms, of this many in all.
    pub(super) fn runs(&self, labels: usize) -> impl Iterator<Item = Range<usize>> {
        let all = self.shared.is_none().then_some(0..labels);
        self.shared.iter().flatten().cloned().chain(all)
    }
}

impl Oracle {
    /// The labels of each tier that two positions share.
    pub(super) fn shared_in_clear(&self, positions: [u32; 2]) -> Vec<Range<usize>> {
        let layout = &self.plan.layout;
        let tiers = &self.catalogue.tiers;
        let mut shared: Vec<_> =
            (0..tiers.widths.len()).map(|tier| self.catalogue.labels(tier)).collect();
        for labels in &mut shared {
            labels.end = labels.start;
        }
        // In postorder, an ancestor of the earlier end lies above the later one if it is no earlier.
        let [first, second] = positions.map(|position| layout.front_of(position));
        let mut above = Some(first.min(second));
        while let Some(front) = above {
            let place = tiers.seats[front as usize];
            if front < first.max(second) {
                above = layout.parent(front);
                continue;
            }
            shared[place.tier as usize].end += tiers.row_width(layout, front).pivots;
            above = layout.parent(place.cell);
        }
        shared
    }

    /// The unfinished value of each meeting. All share their rounds.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub(super) fn meet<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        labels: &[Labels<B::Word, N>],
        meetings: &[Meeting],
    ) -> Result<(Vec<[B::Word; N]>, Contest), Error> {
        let label_count = self.catalogue.label_count();
        let mut stacks = Vec::with_capacity(meetings.len());
        let mut downward = Vec::new();
        for meeting @ Meeting { ends: [source, target], .. } in meetings {
            let mut terms = Vec::new();
            for run in meeting.runs(label_count) {
                terms.extend_from_slice(&labels[*source].values[run.clone()]);
                downward.extend_from_slice(&labels[*target].values[run]);
            }
            stacks.push(Stack { shape: Shape { rows: terms.len(), columns: 1 }, terms });
        }
        stacks::multiply(machine, &mut stacks, &downward)?;
        drop(downward);

        let is_secret = |meeting: &Meeting| meeting.shared.is_none();
        let flags =
            self.shared_in_secret(machine.abb, labels, meetings.iter().filter(|m| is_secret(m)))?;
        let secret = stacks.iter_mut().zip(meetings).filter(|(_, meeting)| is_secret(meeting));
        discard_unshared(machine, secret.flat_map(|(stack, _)| &mut stack.terms), &flags)?;

        // Ends in separate parts of the map have no term.
        for stack in stacks.iter_mut().filter(|stack| stack.terms.is_empty()) {
            stack.terms.push(constant(machine.abb, machine.semiring.zero()));
            stack.shape.rows = 1;
        }
        let contest = stacks::sum(machine, &mut stacks, self.prices.of_sums())?;
        Ok((stacks.into_iter().map(|stack| stack.terms[0]).collect(), contest))
    }

    fn shared_in_secret<'a, const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        labels: &[Labels<B::Word, N>],
        meetings: impl Iterator<Item = &'a Meeting>,
    ) -> Result<Vec<B::Word>, Error> {
        let mut names = Vec::new();
        let mut places = FxHashMap::default();
        let mut place = |end: usize| {
            *places.entry(end).or_insert_with(|| {
                names.push(&labels[end].names[..]);
                names.len() - 1
            })
        };
        let pairs: Vec<_> = meetings.map(|meeting| meeting.ends.map(&mut place)).collect();
        Ok(shared_labels(abb, &names, &pairs, self.name_bits, &self.prices)?)
    }
}

/// Makes each term whose flag is 0 stand for no path.
fn discard_unshared<'a, const N: usize, S: Semiring<N>, B: BlackBox>(
    machine: &mut Machine<B, S>,
    terms: impl Iterator<Item = &'a mut [B::Word; N]>,
    is_shared: &[B::Word],
) -> Result<(), Error> {
    let abb = &mut *machine.abb;
    let zero = machine.semiring.zero();
    // Where the ring has room for it, adding the zero to a distance does that without a product.
    let shortest = machine.semiring.as_shortest();
    if shortest.is_some_and(|shortest| 3 * u128::from(zero[0]) < 1 << (shortest.bits() - 1)) {
        let one = abb.constant(1);
        for (term, &is_shared) in terms.zip(is_shared) {
            term[0] += (one - is_shared) * zero[0];
        }
        return Ok(());
    }
    let zero = constant(abb, zero);
    let terms: Vec<_> = terms.collect();
    let from_zero =
        |term: &&mut [B::Word; N]| std::array::from_fn::<_, N, _>(|word| term[word] - zero[word]);
    let mut kept: Vec<_> = terms.iter().flat_map(from_zero).collect();
    abb.multiply(&mut kept, &is_shared.iter().flat_map(|&flag| [flag; N]).collect::<Vec<_>>())?;
    for (term, kept) in terms.into_iter().zip(kept.chunks(N)) {
        *term = std::array::from_fn(|word| kept[word] + zero[word]);
    }
    Ok(())
}
