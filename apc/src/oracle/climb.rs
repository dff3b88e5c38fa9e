//! Taking each end's values through one tier after another, until it has them for all ancestors.

use hushpath_abb::{BlackBox, MaskedTable};
use hushpath_semiring::{Semiring, constant};

use super::fetch::{Fetched, Located, Matrix};
use super::locate::locate;
use super::names::{above_roots, steps};
use super::places::Company;
use super::stacks::{self, Contest, Shape, Stack};
use super::tiers::Width;
use super::{End, Oracle};
use crate::Error;
use crate::direction::Direction;
use crate::program::Machine;

/// An end that is about to climb.
pub(super) struct Climber<W, const N: usize> {
    pub(super) direction: Direction,
    pub(super) end: End<W>,
    /// If it climbs for a place.
    pub(super) company: Option<Company<W, N>>,
    /// For each tier, how many of its labels any other end shares. Only a public end saves the rest.
    pub(super) wanted: Vec<usize>,
}

/// What an end knows of its ancestors. Labels that it has none for, or that nobody wants, are zero.
pub(super) struct Labels<W, const N: usize> {
    pub(super) values: Vec<[W; N]>,
    pub(super) names: Vec<W>,
}

/// What the way back needs to know of a climb.
pub(super) struct Trail<W> {
    /// Each hidden vertex, and the number of the end that it is, or is the partner of.
    pub(super) located: Vec<Located<W>>,
    pub(super) owners: Vec<usize>,
    /// For each tier, how each end came through.
    pub(super) passages: Vec<Vec<Passage>>,
    /// For each tier. The lowest has none unless there are places.
    pub(super) contests: Vec<Option<Contest>>,
}

#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub(super) rows: usize,
    pub(super) width: Width,
    /// Whether a partner's row follows those.
    pub(super) has_partner: bool,
}

/// One end's matrix of each tier that is still ahead of it, and its partner's.
struct Ahead<W, const N: usize> {
    own: std::vec::IntoIter<Matrix<W, N>>,
    of_partner: std::vec::IntoIter<Matrix<W, N>>,
}

impl Oracle {
    /// The forward ends must come first. All share their rounds.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub(super) fn climb<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        tables: &[MaskedTable<B::Word>],
        ends: &[Climber<B::Word, N>],
    ) -> Result<(Vec<Labels<B::Word, N>>, Trail<B::Word>), Error> {
        let catalogue = &self.catalogue;
        let abb = &mut *machine.abb;
        let [zero, one] =
            [machine.semiring.zero(), machine.semiring.one()].map(|value| constant(abb, value));
        let mut trail = self.locate_hidden(abb, ends)?;
        let mut labels = Vec::with_capacity(ends.len());
        let mut ahead = Vec::with_capacity(ends.len());
        for [own, of_partner] in self.fetch(abb, tables, ends, &trail)? {
            let mut name = abb.constant(above_roots(&self.plan.layout).into());
            let step_down = |step| {
                name -= step;
                name
            };
            let names = own.steps.into_iter().map(step_down).collect();
            labels.push(Labels { values: vec![zero; catalogue.label_count()], names });
            let [own, of_partner] = [own.matrices, of_partner.matrices].map(Vec::into_iter);
            ahead.push(Ahead { own, of_partner });
        }

        let start = |end: &Climber<_, N>| end.company.as_ref().map_or(one, |with| with.offset);
        let mut arriving: Vec<_> = ends.iter().map(|end| vec![start(end)]).collect();
        for tier in 0..catalogue.shelves.len() {
            let mut stacks = Vec::with_capacity(ends.len());
            let mut passages = Vec::with_capacity(ends.len());
            for ((end, ahead), arriving) in ends.iter().zip(&mut ahead).zip(&mut arriving) {
                let Some(mut matrix) = ahead.own.next() else { continue };
                let offset = end.company.as_ref().and_then(|with| with.partner_offsets[tier]);
                let partner = ahead.of_partner.next().zip(offset);
                let Matrix { rows, width, .. } = matrix;
                passages.push(Passage { rows, width, has_partner: partner.is_some() });
                if let Some((row, offset)) = partner {
                    // Both lie in one cell, so the row has the first of the matrix's columns.
                    matrix.rows += 1;
                    matrix.entries.extend(row.entries);
                    matrix.entries.resize(matrix.rows * width.total(), [B::Word::default(); N]);
                    arriving.push(offset);
                }
                stacks.push(restored(matrix, zero));
            }

            // A vertex's lowest matrix is its row as it stands.
            let is_summed = |end: &Climber<_, N>| tier > 0 || end.company.is_some();
            let mut contest = None;
            if ends.iter().any(is_summed) {
                extend_paths(machine, &mut stacks, &arriving)?;
                // With the zero among its terms no sum is worse than that, so zeros never pile up.
                for (stack, _) in stacks.iter_mut().zip(ends).filter(|(_, end)| is_summed(end)) {
                    stack.shape.rows += 1;
                    stack.terms.resize(stack.shape.rows * stack.shape.columns, zero);
                }
                contest = Some(stacks::sum(machine, &mut stacks, self.prices.of_sums())?);
            }
            for (end, (stack, passage)) in stacks.into_iter().zip(&passages).enumerate() {
                let (exits, pivots) = stack.terms.split_at(passage.width.boundary);
                labels[end].values[catalogue.labels(tier)][..pivots.len()].copy_from_slice(pivots);
                arriving[end] = exits.to_vec();
            }
            trail.passages.push(passages);
            trail.contests.push(contest);
        }
        Ok((labels, trail))
    }

    /// A trail that has only the flags so far.
    fn locate_hidden<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        ends: &[Climber<B::Word, N>],
    ) -> Result<Trail<B::Word>, Error> {
        let mut hidden = Vec::new();
        for (owner, Climber { direction, end, company, .. }) in ends.iter().enumerate() {
            let partner = company.as_ref().and_then(|with| with.partner.hidden());
            hidden.extend(end.hidden().map(|number| (*direction, false, owner, number)));
            hidden.extend(partner.map(|number| (*direction, true, owner, number)));
        }
        hidden.sort_by_key(|&(direction, is_partner, ..)| (direction as u8, is_partner));
        let numbers: Vec<_> =
            hidden.iter().map(|&(direction, .., number)| (direction, number)).collect();
        let flags = match numbers.is_empty() {
            true => Vec::new(),
            false => locate(abb, &self.directory, &self.catalogue.shelves, &numbers, &self.prices)?,
        };
        let located = hidden.iter().zip(flags);
        let located = located.map(|(&(direction, is_partner, ..), flags)| Located {
            direction,
            is_partner,
            flags,
        });
        Ok(Trail {
            located: located.collect(),
            owners: hidden.iter().map(|&(_, _, owner, _)| owner).collect(),
            passages: Vec::new(),
            contests: Vec::new(),
        })
    }

    /// What the table has for each end, and for its partner.
    fn fetch<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        tables: &[MaskedTable<B::Word>],
        ends: &[Climber<B::Word, N>],
        trail: &Trail<B::Word>,
    ) -> Result<Vec<[Fetched<B::Word, N>; 2]>, Error> {
        let catalogue = &self.catalogue;
        let mut fetched = Vec::with_capacity(ends.len());
        for Climber { direction, end, company, wanted } in ends {
            let in_clear = |end: Option<End<_>>| {
                let Some(position) = end.and_then(|end| self.position(*direction, end)) else {
                    return Fetched { matrices: Vec::new(), steps: Vec::new() };
                };
                let steps = self.steps(position).into_iter().map(|step| abb.constant(step.into()));
                let matrices = catalogue.fetch_public(tables, *direction, position, wanted);
                Fetched { matrices, steps: steps.collect() }
            };
            fetched.push([Some(*end), company.as_ref().map(|with| with.partner)].map(in_clear));
        }
        if !trail.located.is_empty() {
            let hidden = catalogue.fetch_hidden(abb, tables, &trail.located)?;
            for ((own, vertex), &owner) in hidden.into_iter().zip(&trail.located).zip(&trail.owners)
            {
                fetched[owner][usize::from(vertex.is_partner)] = own;
            }
        }
        Ok(fetched)
    }

    /// The position that a public end starts from.
    pub(super) fn position<W>(&self, direction: Direction, end: End<W>) -> Option<u32> {
        Some(self.plan.layout.position(direction.start_node(&self.plan.map, end.public()?)))
    }

    /// The step of the name of each label of a position.
    pub(super) fn steps(&self, position: u32) -> Vec<u32> {
        let catalogue = &self.catalogue;
        let layout = &self.plan.layout;
        let mut all = vec![0; catalogue.label_count()];
        for (tier, shelf) in catalogue.shelves.iter().enumerate() {
            let lowest = shelf.lowest_front(layout, shelf.item_of[position as usize] as usize);
            let first = catalogue.labels(tier).start;
            for (column, step) in steps(layout, &catalogue.tiers, lowest) {
                all[first + column] = step;
            }
        }
        all
    }
}

/// The matrix with the zero added back to its entries.
fn restored<W: hushpath_abb::Word, const N: usize>(
    matrix: Matrix<W, N>,
    zero: [W; N],
) -> Stack<[W; N]> {
    let mut terms = matrix.entries;
    for term in &mut terms {
        *term = std::array::from_fn(|word| term[word] + zero[word]);
    }
    Stack { shape: Shape { rows: matrix.rows, columns: matrix.width.total() }, terms }
}

/// Multiplies each row of each stack by the value that arrives at it.
fn extend_paths<const N: usize, S: Semiring<N>, B: BlackBox>(
    machine: &mut Machine<B, S>,
    stacks: &mut [Stack<[B::Word; N]>],
    arriving: &[Vec<[B::Word; N]>],
) -> Result<(), Error> {
    let mut steps = Vec::new();
    for (stack, values) in stacks.iter().zip(arriving) {
        for &value in values {
            steps.extend(std::iter::repeat_n(value, stack.shape.columns));
        }
    }
    stacks::multiply(machine, stacks, &steps)
}
