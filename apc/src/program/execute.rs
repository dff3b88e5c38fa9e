//! Running a program on one party's words.

use hushpath_abb::{Bits, BlackBox, Error, MaskedBits, Word};
use hushpath_semiring::{Semiring, constant};

use super::instruction::{Layer, Program, Run, Slot};

/// Runs programs in one black box and one semiring.
pub(crate) struct Machine<'a, B: BlackBox, S> {
    pub(crate) abb: &'a mut B,
    pub(crate) semiring: &'a S,
    /// For a [`Rewinder`](super::Rewinder): which terms won each layer's sums. Only a semiring
    /// with a [`Semiring::as_shortest`] can be taped.
    pub(crate) tape: Option<Vec<Bits<B::Word>>>,
}

/// What a program reads besides its memory.
#[derive(Default)]
pub(crate) struct Inputs<'a, W, const N: usize> {
    /// The right operands of products, if those are not in the memory.
    pub(crate) factor: Option<&'a [[W; N]]>,
    /// Whether each product takes its right operand first, as a walk back from its end does.
    pub(crate) reversed: bool,
}

/// One run of one program.
struct Memory<'a, W, const N: usize> {
    slots: &'a mut [[W; N]],
    inputs: Inputs<'a, W, N>,
}

impl<'a, B: BlackBox, S> Machine<'a, B, S> {
    pub(crate) fn new(abb: &'a mut B, semiring: &'a S) -> Self {
        Machine { abb, semiring, tape: None }
    }

    pub(crate) fn taping(abb: &'a mut B, semiring: &'a S) -> Self {
        Machine { abb, semiring, tape: Some(Vec::new()) }
    }

    /// The tape, ready to be rewound any number of times. This takes one round.
    pub(crate) fn masked_tape(self) -> Result<Vec<MaskedBits<B::Word>>, Error> {
        self.abb.mask_bits(self.tape.unwrap_or_default())
    }

    pub(crate) fn run<const N: usize>(
        &mut self,
        program: &Program,
        slots: &mut [[B::Word; N]],
        inputs: Inputs<B::Word, N>,
    ) -> Result<(), Error>
    where
        S: Semiring<N>,
    {
        let semiring = self.semiring;
        let nothing = [B::Word::default(); N];
        let zero = constant(self.abb, semiring.zero());
        let multiplies_locally = semiring.multiply_locally(nothing, nothing).is_some();
        let batch_len = |layer: &Layer| {
            layer.update_count
                + layer.merge_count.max(if multiplies_locally { 0 } else { layer.product_count })
        };
        let widest = program.layers.iter().map(batch_len).max().unwrap_or(0);
        let mut terms = vec![nothing; widest];
        let mut sums = vec![nothing; widest];
        let mut memory = Memory { slots, inputs };
        // Blank words have nothing to move, so the dealer and the counter skip the instructions.
        let idle = Layer::default();

        for layer in &program.layers {
            let moves = if size_of::<B::Word>() == 0 { &idle } else { layer };
            memory.copy(moves);
            for &(to, len) in &moves.resets {
                memory.slots[span(to, len)].fill(zero);
            }
            // The products. Those that are added to something stay at the start of `terms`.
            if multiplies_locally {
                memory.multiply_locally(semiring, moves, &mut terms);
            } else {
                let count = layer.update_count + layer.product_count;
                memory.gather_factors(moves, &mut terms, &mut sums);
                if count > 0 {
                    semiring.multiply(self.abb, &mut terms[..count], &sums[..count])?;
                }
                let products = moves.products.iter().map(|run| (run.to, run.len));
                memory.scatter(products, &terms[layer.update_count..]);
            }

            // The sums: all of the layer in one batch, and so in the rounds of one.
            let count = layer.update_count + layer.merge_count;
            let merging = moves.merges.iter().map(|merge| (merge.from, merge.len));
            memory.gather(merging, &mut terms[layer.update_count..]);
            memory.gather(moves.summed(), &mut sums);
            if !layer.groups.is_empty() {
                self.add_wide(layer, &mut memory, &mut sums[..count], &terms)?;
            } else if count > 0 {
                self.add_pairs(&mut sums[..count], &mut terms[..count])?;
            }
            memory.scatter(moves.summed(), &sums);
        }
        Ok(())
    }

    /// Adds each of `terms` to its partner in `sums`, and spoils the terms.
    pub(crate) fn add_pairs<const N: usize>(
        &mut self,
        sums: &mut [[B::Word; N]],
        terms: &mut [[B::Word; N]],
    ) -> Result<(), Error>
    where
        S: Semiring<N>,
    {
        let bits = self.compared_bits();
        let Some(tape) = &mut self.tape else { return self.semiring.add(self.abb, sums, terms) };
        if N == 1 {
            tape.push(self.abb.min_with_outcomes(terms.as_flattened_mut(), sums.as_flattened())?);
            sums.copy_from_slice(terms);
            return Ok(());
        }
        for (gain, &sum) in terms.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *gain -= sum;
        }
        let gaps: Vec<_> = terms.iter().map(|gains| gains[0]).collect();
        tape.push(self.abb.keep_with_outcomes(&gaps, bits, terms.as_flattened_mut())?);
        self.abb.add(sums.as_flattened_mut(), terms.as_flattened())
    }

    /// The sum of each run of `values`, in the fewest rounds.
    pub(crate) fn add_groups<const N: usize>(
        &mut self,
        values: &[[B::Word; N]],
        lengths: &[usize],
    ) -> Result<Vec<[B::Word; N]>, Error>
    where
        S: Semiring<N>,
    {
        let bits = self.compared_bits();
        let totals = match &mut self.tape {
            None => self.semiring.add_wide(self.abb, values, lengths)?,
            Some(tape) => {
                let (least, outcomes) =
                    self.abb.wide_min_of_rows(values.as_flattened(), bits, lengths)?;
                tape.push(outcomes);
                least.as_chunks().0.to_vec()
            }
        };
        Error::check_length(lengths.len(), totals.len())?;
        Ok(totals)
    }

    /// The width at which a taped sum compares first words. The others may need a wider ring.
    fn compared_bits<const N: usize>(&self) -> u32
    where
        S: Semiring<N>,
    {
        self.semiring.as_shortest().map_or(self.abb.bits(), |shortest| shortest.bits())
    }

    /// Takes the layer's pairs along with its groups, so that they share their rounds.
    fn add_wide<const N: usize>(
        &mut self,
        layer: &Layer,
        memory: &mut Memory<B::Word, N>,
        sums: &mut [[B::Word; N]],
        terms: &[[B::Word; N]],
    ) -> Result<(), Error>
    where
        S: Semiring<N>,
    {
        let pairs = sums.iter().zip(terms).flat_map(|(&sum, &term)| [sum, term]);
        let members = layer.members.iter().map(|&slot| memory.slots[slot as usize]);
        let values: Vec<_> = pairs.chain(members).collect();
        let lengths = [&vec![2; sums.len()], &layer.groups[..]].concat();
        let totals = self.add_groups(&values, &lengths)?;
        let (of_pairs, of_groups) = totals.split_at(sums.len());
        sums.copy_from_slice(of_pairs);
        for (&total, members) in of_groups.iter().zip(layer.member_groups()) {
            memory.slots[members[0] as usize] = total;
        }
        Ok(())
    }
}

#[inline]
fn span(start: Slot, len: u32) -> std::ops::Range<usize> {
    start as usize..start as usize + len as usize
}

/// Most runs of a road network are a few values long, and a loop or a call to `memcpy` costs more.
#[inline(always)]
fn copy_run<T: Copy>(to: &mut [T], from: &[T]) {
    match (to, from) {
        ([to], [from]) => *to = *from,
        ([a, b], [c, d]) => (*a, *b) = (*c, *d),
        (to, from) => to.copy_from_slice(from),
    }
}

impl<W: Word, const N: usize> Memory<'_, W, N> {
    fn copy(&mut self, layer: &Layer) {
        for copy in &layer.copies {
            if copy.len == 1 {
                self.slots[copy.to as usize] = self.slots[copy.from as usize];
                continue;
            }
            for (to, from) in span(copy.to, copy.len).zip(span(copy.from, copy.len)) {
                self.slots[to] = self.slots[from];
            }
        }
    }

    fn right(&self, run: &Run) -> &[[W; N]] {
        &self.inputs.factor.unwrap_or(self.slots)[span(run.right, run.len)]
    }

    /// Stores the first candidates, and leaves the other products at the start of `terms`.
    fn multiply_locally(
        &mut self,
        semiring: &impl Semiring<N>,
        layer: &Layer,
        terms: &mut [[W; N]],
    ) {
        let reversed = self.inputs.reversed;
        let multiply = |left, right| {
            let (path, step) = if reversed { (right, left) } else { (left, right) };
            semiring.multiply_locally(path, step).unwrap_or(path)
        };
        for run in &layer.products {
            let left = self.slots[run.left as usize];
            if let [right] = *self.right(run) {
                self.slots[run.to as usize] = multiply(left, right);
                continue;
            }
            for (offset, to) in span(run.to, run.len).enumerate() {
                self.slots[to] = multiply(left, self.right(run)[offset]);
            }
        }
        let mut next = 0;
        for run in &layer.updates {
            let left = self.slots[run.left as usize];
            let right = self.right(run);
            match (&mut terms[next..next + right.len()], right) {
                ([term], &[right]) => *term = multiply(left, right),
                (terms, _) => {
                    for (term, &right) in terms.iter_mut().zip(right) {
                        *term = multiply(left, right);
                    }
                }
            }
            next += right.len();
        }
    }

    fn gather_factors(&self, layer: &Layer, paths: &mut [[W; N]], steps: &mut [[W; N]]) {
        let (lefts, rights) = if self.inputs.reversed { (steps, paths) } else { (paths, steps) };
        let mut next = 0;
        for run in layer.updates.iter().chain(&layer.products) {
            let place = next..next + run.len as usize;
            next = place.end;
            lefts[place.clone()].fill(self.slots[run.left as usize]);
            copy_run(&mut rights[place], self.right(run));
        }
    }

    /// `runs` is often a chain, which `for_each` walks as two plain loops and `for` does not.
    fn gather(&self, runs: impl Iterator<Item = (Slot, u32)>, batch: &mut [[W; N]]) {
        let mut next = 0;
        runs.for_each(|(start, len)| {
            copy_run(&mut batch[next..next + len as usize], &self.slots[span(start, len)]);
            next += len as usize;
        });
    }

    fn scatter(&mut self, runs: impl Iterator<Item = (Slot, u32)>, batch: &[[W; N]]) {
        let mut next = 0;
        runs.for_each(|(start, len)| {
            copy_run(&mut self.slots[span(start, len)], &batch[next..next + len as usize]);
            next += len as usize;
        });
    }
}
