//! Running a taped program backwards on secret marks, to find what a value was made of.
//!
//! A slot's mark says that the value in it is part of the answer. A sum hands its mark to the term
//! that won, and a product hands it to both factors. Marks meet by XOR, which is exact as long as
//! nothing is part of the answer twice. Each *row* of marks follows one answer, and all rows share
//! their rounds.

use hushpath_abb::{Bits, BlackBox, Error, MaskedBits, Word};

use super::instruction::{Layer, Program, Run};

/// Undoes the programs of one tape, the last one first.
pub(crate) struct Rewinder<'a, B: BlackBox> {
    pub(crate) abb: &'a mut B,
    /// What is not rewound yet.
    pub(crate) tape: &'a [MaskedBits<B::Word>],
}

/// Who is handed the marks of products.
pub(crate) trait Heir<W> {
    /// Whether the mark of a copy goes back to its original, or stays where it is.
    const UNDOES_COPIES: bool = true;

    /// The marks of the products of `run` are those of `won` from `first` on.
    fn inherit(&mut self, slots: &mut Bits<W>, run: &Run, won: &Bits<W>, first: usize);
}

/// Both factors. It has the marks of the right ones, if those are not in the memory.
struct Factors<'a, W>(Option<&'a mut Bits<W>>);

/// One row of marks.
struct Row<'a, W, H> {
    slots: &'a mut Bits<W>,
    heir: &'a mut H,
}

impl<B: BlackBox> Rewinder<'_, B> {
    /// Turns marks on the memory after `program` into marks on the memory before it. `factor` has
    /// a row for each of `rows`, or none if the program ran without a factor.
    pub(crate) fn run(
        &mut self,
        program: &Program,
        rows: &mut [Bits<B::Word>],
        factor: &mut [Bits<B::Word>],
    ) -> Result<(), Error> {
        let mut factor = factor.iter_mut();
        let mut heirs: Vec<_> = rows.iter().map(|_| Factors(factor.next())).collect();
        let rows = rows.iter_mut().zip(&mut heirs).map(|(slots, heir)| Row { slots, heir });
        self.rewind(program, rows.collect())
    }

    /// The same for one row, whose products hand their marks to `heir` and not to their factors.
    pub(crate) fn run_for(
        &mut self,
        program: &Program,
        slots: &mut Bits<B::Word>,
        heir: &mut impl Heir<B::Word>,
    ) -> Result<(), Error> {
        self.rewind(program, vec![Row { slots, heir }])
    }

    fn rewind(
        &mut self,
        program: &Program,
        mut rows: Vec<Row<B::Word, impl Heir<B::Word>>>,
    ) -> Result<(), Error> {
        let idle = Layer::default();
        for layer in program.layers.iter().rev() {
            // Blank marks have nothing to move, but the batches keep their lengths.
            let moves = if size_of::<B::Word>() == 0 { &idle } else { layer };
            if layer.sums() > 0 {
                let mut won: Vec<_> =
                    rows.iter().map(|marks| marks.of_sums(layer, moves)).collect();
                self.keep_where_taped(&mut won)?;
                for (marks, won) in rows.iter_mut().zip(&won) {
                    marks.hand_to_terms(moves, won);
                }
            }
            for marks in &mut rows {
                marks.undo_products_and_copies(moves);
            }
        }
        Ok(())
    }

    /// Multiplies `rows` by the last bits of the tape, and moves on to those before.
    pub(crate) fn keep_where_taped(&mut self, rows: &mut [Bits<B::Word>]) -> Result<(), Error> {
        let taped = self.tape.split_off_last().expect("a tape is rewound by what recorded it");
        self.abb.and(rows, taped)
    }
}

impl<W: Word> Heir<W> for Factors<'_, W> {
    #[inline]
    fn inherit(&mut self, slots: &mut Bits<W>, run: &Run, won: &Bits<W>, first: usize) {
        slots.add_sum(run.left as usize, won, first, run.len as usize);
        let rights = self.0.as_deref_mut().unwrap_or(slots);
        rights.add_run(run.right as usize, won, first, run.len as usize);
    }
}

impl<W: Word, H: Heir<W>> Row<'_, W, H> {
    /// The mark of each sum, once for each term that could have won it from the first.
    fn of_sums(&self, layer: &Layer, moves: &Layer) -> Bits<W> {
        let mut batch = Bits::zeros(layer.sums());
        let mut next = 0;
        moves.summed().for_each(|(start, len)| {
            batch.add_run(next, self.slots, start as usize, len as usize);
            next += len as usize;
        });
        for members in moves.member_groups() {
            batch.add_to_each(next, self.slots, members[0] as usize, members.len() - 1);
            next += members.len() - 1;
        }
        batch
    }

    /// Takes the marks in `won` from the sums, whose slots held the first terms.
    fn hand_to_terms(&mut self, layer: &Layer, won: &Bits<W>) {
        let mut next = 0;
        for run in &layer.updates {
            self.slots.add_run(run.to as usize, won, next, run.len as usize);
            self.heir.inherit(self.slots, run, won, next);
            next += run.len as usize;
        }
        for merge in &layer.merges {
            self.slots.add_run(merge.to as usize, won, next, merge.len as usize);
            self.slots.add_run(merge.from as usize, won, next, merge.len as usize);
            next += merge.len as usize;
        }
        for members in layer.member_groups() {
            for &follower in &members[1..] {
                self.slots.add_run(members[0] as usize, won, next, 1);
                self.slots.add_run(follower as usize, won, next, 1);
                next += 1;
            }
        }
    }

    /// These overwrite their slots, so whatever those held before has no mark.
    fn undo_products_and_copies(&mut self, layer: &Layer) {
        let mut batch = Bits::zeros(layer.product_count);
        let mut next = 0;
        for run in &layer.products {
            batch.add_run(next, self.slots, run.to as usize, run.len as usize);
            self.slots.clear_run(run.to as usize, run.len as usize);
            self.heir.inherit(self.slots, run, &batch, next);
            next += run.len as usize;
        }
        for &(to, len) in &layer.resets {
            self.slots.clear_run(to as usize, len as usize);
        }
        for copy in layer.copies.iter().rev().filter(|_| H::UNDOES_COPIES) {
            self.slots.move_run(copy.from as usize, copy.to as usize, copy.len as usize);
        }
    }
}
