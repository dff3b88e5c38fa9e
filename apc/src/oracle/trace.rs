//! Following the answers of hidden pairs backwards: through the lookup, the table and its rows.

use hushpath_abb::{Bits, BlackBox};

use super::lookup::FIRST_SELECTED;
use super::rows::Piece;
use super::{Answered, Oracle};
use crate::Error;
use crate::direction::Direction;
use crate::program::Rewinder;

impl Oracle {
    /// For each pair, marks on the entries of the table that its value is made of, if it is
    /// `wanted`. All ends must be hidden, and `lookup` must have the lookup's tape.
    pub(crate) fn trace_lookup<B: BlackBox>(
        &self,
        lookup: &mut Rewinder<B>,
        answered: &Answered<B::Word, 1>,
        wanted: &Bits<B::Word>,
    ) -> Result<Vec<Bits<B::Word>>, Error> {
        let catalogue = &self.catalogue;
        let pairs = wanted.len();
        // No two pairs share a slot, so one row of marks serves all.
        let mut marks = [Bits::zeros(answered.lookup.program.slots)];
        for (pair, &slot) in answered.lookup.results.iter().enumerate() {
            marks[0].add_run(slot as usize, wanted, pair, 1);
        }
        lookup.run(&answered.lookup.program, &mut marks, &mut [])?;

        // An entry is marked if its flag selected it and its output is marked.
        let mut flags = Bits::zeros(pairs * catalogue.len());
        let mut of_outputs = flags.clone();
        let mut first_output = FIRST_SELECTED as usize;
        for (direction, ends) in Direction::BOTH.into_iter().zip(answered.located.chunks(pairs)) {
            for (pair, end) in ends.iter().enumerate() {
                let selecting = Bits::from_flags(&end.selecting);
                for (flag, entries, output) in catalogue.selections[direction as usize].runs() {
                    let first = pair * catalogue.len() + entries.start;
                    flags.add_to_each(first, &selecting, flag, entries.len());
                    of_outputs.add_run(first, &marks[0], first_output + output, entries.len());
                }
                first_output += catalogue.output_len(direction);
            }
        }
        let flags = lookup.abb.mask_bits(vec![flags])?;
        lookup.abb.and(std::slice::from_mut(&mut of_outputs), &flags[0])?;

        let of_pair = |pair: usize| {
            let mut entries = Bits::zeros(catalogue.len());
            entries.add_run(0, &of_outputs, pair * catalogue.len(), catalogue.len());
            entries
        };
        Ok((0..pairs).map(of_pair).collect())
    }

    /// From marks on the table to marks that start with those of the factor. `preparation` must
    /// have the tape of [`prepare_on`](Self::prepare_on).
    pub(crate) fn trace_rows<B: BlackBox>(
        &self,
        preparation: &mut Rewinder<B>,
        entries: Vec<Bits<B::Word>>,
    ) -> Result<Vec<Bits<B::Word>>, Error> {
        let program = &self.catalogue.rows.program;
        let mut rows = vec![Bits::zeros(program.slots); entries.len()];
        // Blank marks have nothing to move.
        if size_of::<B::Word>() > 0 {
            self.catalogue.for_each_piece(&self.plan, |piece| {
                let Piece::Built { entry, step, slots } = piece else { return };
                for (marks, entries) in rows.iter_mut().zip(&entries) {
                    marks.add_spaced(slots.start as usize, entries, entry, step, slots.len());
                }
            });
        }
        drop(entries);
        preparation.run(program, &mut rows, &mut [])?;
        Ok(rows)
    }
}
