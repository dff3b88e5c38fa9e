//! Following the answers of a lookup backwards, to the row and the column that won in each tier.

use hushpath_abb::{Bits, BlackBox, Word};

use super::Oracle;
use super::catalogue::Catalogue;
use super::climb::{Passage, Trail};
use super::locate::Flags;
use super::lookup::Traceable;
use super::shelf::Shelf;
use crate::Error;
use crate::program::Rewinder;
use crate::unpack::Leg;

/// How a hidden end enters a tier: the shelf, the end's flags on it, and the marks on its rows.
type Entry<'a, W> = (&'a Shelf, &'a Flags<W>, Bits<W>);

impl Oracle {
    /// Both legs of each pair that is `wanted`. The others get no mark. `rewinder` must have the
    /// lookup's tape.
    pub(crate) fn legs<B: BlackBox>(
        &self,
        rewinder: &mut Rewinder<B>,
        lookup: &Traceable<B::Word>,
        wanted: &Bits<B::Word>,
    ) -> Result<Vec<[Leg<B::Word>; 2]>, Error> {
        let catalogue = &self.catalogue;
        let Traceable { positions, meetings, contest, trail, .. } = lookup;
        let of_sums: Vec<_> = (0..meetings.len()).map(|pair| part(wanted, pair, 1)).collect();
        let mut labels = Vec::with_capacity(meetings.len());
        for (meeting, terms) in meetings.iter().zip(contest.rewind(rewinder, &of_sums)?) {
            let mut marks = Bits::zeros(catalogue.label_count());
            let mut next = 0;
            for run in meeting.runs(catalogue.label_count()) {
                marks.add_run(run.start, &terms, next, run.len());
                next += run.len();
            }
            labels.push(marks);
        }

        let column_count = catalogue.tiers.widths.iter().map(|width| width.total()).sum();
        let leg = |&public_end| Leg {
            starts: Bits::zeros(self.plan.map.node_count()),
            columns: Bits::zeros(column_count),
            public_end,
        };
        let mut legs: Vec<_> = positions.iter().map(leg).collect();
        let rows = self.rewind_tiers(rewinder, trail, &labels, &mut legs)?;
        self.mark_public_starts(lookup, &rows, &mut legs);
        self.mark_hidden_starts(rewinder.abb, trail, &rows, &mut legs)?;
        let backward = legs.split_off(meetings.len());
        Ok(legs.into_iter().zip(backward).map(<[_; 2]>::from).collect())
    }

    /// Marks the legs' columns, from the top down. Returns for each tier the marks on each end's rows.
    fn rewind_tiers<B: BlackBox>(
        &self,
        rewinder: &mut Rewinder<B>,
        trail: &Trail<B::Word>,
        labels: &[Bits<B::Word>],
        legs: &mut [Leg<B::Word>],
    ) -> Result<Vec<Vec<Bits<B::Word>>>, Error> {
        let widths = &self.catalogue.tiers.widths;
        let mut rows: Vec<Vec<Bits<_>>> = vec![Vec::new(); widths.len()];
        for (tier, passages) in trail.passages.iter().enumerate().rev() {
            let first_column: usize = widths[..tier].iter().map(|width| width.total()).sum();
            let mut columns = Vec::with_capacity(legs.len());
            for (end, (leg, Passage { width, .. })) in legs.iter_mut().zip(passages).enumerate() {
                let mut marks = Bits::zeros(width.total());
                if let Some(above) = rows.get(tier + 1) {
                    marks.add_run(0, &above[end], 0, width.boundary);
                }
                let first_label = self.catalogue.labels(tier).start;
                marks.add_run(
                    width.boundary,
                    &labels[end % labels.len()],
                    first_label,
                    width.pivots,
                );
                let padding = widths[tier].boundary - width.boundary;
                leg.columns.add_run(first_column + padding, &marks, 0, width.total());
                columns.push(marks);
            }
            // Without a contest there is one row, so its columns are its terms.
            let terms = match &trail.contests[tier] {
                Some(contest) => contest.rewind(rewinder, &columns)?,
                None => columns,
            };
            for (terms, passage @ Passage { width, .. }) in terms.iter().zip(passages) {
                let count = passage.rows + usize::from(passage.has_partner);
                let mut marks = Bits::zeros(count);
                for row in 0..count {
                    marks.add_sum(row, terms, row * width.total(), width.total());
                }
                rows[tier].push(marks);
            }
        }
        Ok(rows)
    }

    /// Marks the vertex of each marked row of a public end.
    fn mark_public_starts<W: Word>(
        &self,
        lookup: &Traceable<W>,
        rows: &[Vec<Bits<W>>],
        legs: &mut [Leg<W>],
    ) {
        let Catalogue { shelves, tiers, .. } = &self.catalogue;
        for (end, leg) in legs.iter_mut().enumerate() {
            let Some(position) = leg.public_end else { continue };
            for (tier, shelf) in shelves.iter().enumerate() {
                let item = shelf.item_of[position as usize] as usize;
                let own = shelf.shape(item).0;
                let own = own.map(|row| shelf.vertex(&self.plan.layout, tiers, item, row));
                let has_partner = lookup.trail.passages[tier][end].has_partner;
                let partner = lookup.partner_positions[end].filter(|_| has_partner);
                for (nth, vertex) in own.chain([partner]).enumerate() {
                    if let Some(vertex) = vertex {
                        leg.starts.add_run(vertex as usize, &rows[tier][end], nth, 1);
                    }
                }
            }
        }
    }

    /// The same for the hidden ends, where the vertex of a row follows from the flags.
    fn mark_hidden_starts<B: BlackBox>(
        &self,
        abb: &mut B,
        trail: &Trail<B::Word>,
        rows: &[Vec<Bits<B::Word>>],
        legs: &mut [Leg<B::Word>],
    ) -> Result<(), Error> {
        if trail.located.is_empty() {
            return Ok(());
        }
        let shelves = &self.catalogue.shelves;
        let mut parts = Vec::new();
        for (vertex, &owner) in trail.located.iter().zip(&trail.owners) {
            for ((shelf, flags), rows) in shelves.iter().zip(&vertex.flags).zip(rows) {
                let mut marks = Bits::zeros(shelf.rows);
                match vertex.is_partner {
                    true => marks.add_run(shelf.rows - 1, &rows[owner], shelf.rows, 1),
                    false => marks.add_run(0, &rows[owner], 0, shelf.rows),
                }
                parts.push((shelf, flags, marks));
            }
        }
        let marks = outer_products(abb, &parts)?;
        let mut next = 0..;
        // Blank marks have nothing to move.
        for &owner in trail.owners.iter().filter(|_| size_of::<B::Word>() > 0) {
            for (start, mark) in shelves.iter().flat_map(|shelf| &shelf.starts).zip(&mut next) {
                if let Some(vertex) = *start {
                    legs[owner].starts.add_run(vertex as usize, &marks, mark, 1);
                }
            }
        }
        Ok(())
    }
}

/// For each slot of each strip of each part: whether its block, its slot and its row are all marked.
fn outer_products<B: BlackBox>(
    abb: &mut B,
    parts: &[Entry<B::Word>],
) -> Result<Bits<B::Word>, Error> {
    let small = parts.iter().map(|(shelf, ..)| shelf.rows * shelf.slots).sum();
    let large = parts.iter().map(|(shelf, ..)| shelf.starts.len()).sum();
    let [mut slots, mut in_block] = [(); 2].map(|()| Bits::zeros(small));
    let [mut blocks, mut marks] = [(); 2].map(|()| Bits::zeros(large));
    let (mut next_small, mut next_large) = (0, 0);
    for (shelf, flags, rows) in parts {
        let [of_slots, of_blocks] =
            [&flags.slots, &flags.blocks].map(|flags| Bits::from_flags(flags));
        for row in 0..shelf.rows {
            slots.add_run(next_small, &of_slots, 0, shelf.slots);
            in_block.add_to_each(next_small, rows, row, shelf.slots);
            next_small += shelf.slots;
        }
        for strip in shelf.strips() {
            blocks.add_to_each(next_large, &of_blocks, strip.block, shelf.slots);
            next_large += shelf.slots;
        }
    }
    let masked = abb.mask_bits(vec![slots, blocks])?;
    abb.and(std::slice::from_mut(&mut in_block), &masked[0])?;

    let (mut next_small, mut next_large) = (0, 0);
    for (shelf, ..) in parts {
        for strip in shelf.strips() {
            marks.add_run(next_large, &in_block, next_small + strip.row * shelf.slots, shelf.slots);
            next_large += shelf.slots;
        }
        next_small += shelf.rows * shelf.slots;
    }
    abb.and(std::slice::from_mut(&mut marks), &masked[1])?;
    Ok(marks)
}

fn part<W: Word>(bits: &Bits<W>, from: usize, len: usize) -> Bits<W> {
    let mut part = Bits::zeros(len);
    part.add_run(0, bits, from, len);
    part
}
