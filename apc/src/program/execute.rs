//! Running a program on one party's words.

use hushpath_abb::{BlackBox, Error, Word};
use hushpath_semiring::Semiring;

use super::{Layer, Program, Run, Slot};

impl Program {
    /// The right operands of products come from `factor`, or from `memory` if there is none.
    pub(crate) fn execute<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        memory: &mut [[B::Word; N]],
        factor: Option<&[[B::Word; N]]>,
    ) -> Result<(), Error> {
        let widest = |count: fn(&Layer) -> usize| self.layers.iter().map(count).max().unwrap_or(0);
        let nothing = [B::Word::default(); N];
        let local = semiring.multiply_locally(nothing, nothing).is_some();
        let sums = widest(|layer| layer.update_count + layer.merge_count);
        let products =
            if local { 0 } else { widest(|layer| layer.update_count + layer.product_count) };
        let mut batches = [(); 2].map(|()| vec![nothing; sums.max(products)]);
        let mut machine = Machine { memory, factor };
        // Blank words have nothing to move, so the dealer and the counter skip the instructions.
        let idle = Layer::default();

        for layer in &self.layers {
            let moves = if size_of::<B::Word>() == 0 { &idle } else { layer };
            let [terms, sums] = &mut batches;
            machine.copy(moves);
            if local {
                machine.multiply_locally(semiring, moves, terms);
            } else {
                let count = layer.update_count + layer.product_count;
                machine.gather_factors(moves, terms, sums);
                if count > 0 {
                    semiring.multiply(abb, &mut terms[..count], &sums[..count])?;
                }
                machine.scatter(targets(&moves.products), &terms[layer.update_count..]);
            }

            let count = layer.update_count + layer.merge_count;
            let merged = moves.merges.iter().map(|merge| (merge.to, merge.len));
            let summed = targets(&moves.updates).chain(merged);
            let merging = moves.merges.iter().map(|merge| (merge.from, merge.len));
            machine.gather(merging, &mut terms[layer.update_count..]);
            machine.gather(summed.clone(), sums);
            if !layer.groups.is_empty() {
                machine.add_wide(abb, semiring, layer, &mut sums[..count], terms)?;
            } else if count > 0 {
                semiring.add(abb, &mut sums[..count], &terms[..count])?;
            }
            machine.scatter(summed, sums);
        }
        Ok(())
    }
}

fn targets(runs: &[Run]) -> impl Iterator<Item = (Slot, u32)> + Clone {
    runs.iter().map(|run| (run.to, run.len))
}

fn span(start: Slot, len: u32) -> std::ops::Range<usize> {
    start as usize..start as usize + len as usize
}

/// Most runs of a road network are a few values long, and a call to `memcpy` costs more.
#[inline(always)]
fn copy_run<T: Copy>(to: &mut [T], from: &[T]) {
    match (to, from) {
        ([to], [from]) => *to = *from,
        ([a, b], [c, d]) => (*a, *b) = (*c, *d),
        (to, from) => to.copy_from_slice(from),
    }
}

struct Machine<'a, W, const N: usize> {
    memory: &'a mut [[W; N]],
    factor: Option<&'a [[W; N]]>,
}

impl<W: Word, const N: usize> Machine<'_, W, N> {
    fn copy(&mut self, layer: &Layer) {
        for copy in &layer.copies {
            for (to, from) in span(copy.to, copy.len).zip(span(copy.from, copy.len)) {
                self.memory[to] = self.memory[from];
            }
        }
    }

    fn right(&self, run: &Run) -> &[[W; N]] {
        &self.factor.unwrap_or(self.memory)[span(run.right, run.len)]
    }

    /// Stores the first candidates, and leaves the other products at the start of `terms`.
    fn multiply_locally(
        &mut self,
        semiring: &impl Semiring<N>,
        layer: &Layer,
        terms: &mut [[W; N]],
    ) {
        let multiply = |left, right| semiring.multiply_locally(left, right).unwrap_or(left);
        for run in &layer.products {
            let left = self.memory[run.left as usize];
            for (offset, to) in span(run.to, run.len).enumerate() {
                self.memory[to] = multiply(left, self.right(run)[offset]);
            }
        }
        let mut next = 0;
        for run in &layer.updates {
            let (left, right) = (self.memory[run.left as usize], self.right(run));
            for (term, &right) in terms[next..next + right.len()].iter_mut().zip(right) {
                *term = multiply(left, right);
            }
            next += right.len();
        }
    }

    fn gather_factors(&self, layer: &Layer, lefts: &mut [[W; N]], rights: &mut [[W; N]]) {
        let mut next = 0;
        for run in layer.updates.iter().chain(&layer.products) {
            let place = next..next + run.len as usize;
            next = place.end;
            lefts[place.clone()].fill(self.memory[run.left as usize]);
            copy_run(&mut rights[place], self.right(run));
        }
    }

    fn gather(&self, runs: impl Iterator<Item = (Slot, u32)>, batch: &mut [[W; N]]) {
        runs.fold(0, |next, (start, len)| {
            copy_run(&mut batch[next..next + len as usize], &self.memory[span(start, len)]);
            next + len as usize
        });
    }

    fn scatter(&mut self, runs: impl Iterator<Item = (Slot, u32)>, batch: &[[W; N]]) {
        runs.fold(0, |next, (start, len)| {
            copy_run(&mut self.memory[span(start, len)], &batch[next..next + len as usize]);
            next + len as usize
        });
    }

    /// Takes the layer's pairs along with its groups, so that they share their rounds.
    fn add_wide<B: BlackBox<Word = W>>(
        &mut self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        layer: &Layer,
        sums: &mut [[W; N]],
        terms: &[[W; N]],
    ) -> Result<(), Error> {
        let pairs = sums.iter().zip(terms).flat_map(|(&sum, &term)| [sum, term]);
        let members = layer.members.iter().map(|&slot| self.memory[slot as usize]);
        let values: Vec<_> = pairs.chain(members).collect();
        let lengths = [&vec![2; sums.len()], &layer.groups[..]].concat();
        let totals = semiring.add_wide(abb, &values, &lengths)?;
        Error::check_length(lengths.len(), totals.len())?;
        let (of_pairs, of_groups) = totals.split_at(sums.len());
        sums.copy_from_slice(of_pairs);
        let mut first = 0;
        for (&total, &len) in of_groups.iter().zip(&layer.groups) {
            self.memory[layer.members[first] as usize] = total;
            first += len;
        }
        Ok(())
    }
}
