//! Taking each end's values through one tier after another, until it has them for all ancestors.

use hushpath_abb::{BlackBox, MaskedTable};
use hushpath_semiring::{Semiring, constant};

use super::fetch::Matrix;
use super::locate::Flags;
use super::names::{above_roots, steps};
use super::stacks::{self, Contest, Shape, Stack};
use super::tiers::Width;
use super::{End, Oracle};
use crate::Error;
use crate::direction::Direction;
use crate::program::Machine;

/// An end that is about to climb.
pub(super) struct Climber<W> {
    pub(super) direction: Direction,
    pub(super) end: End<W>,
    /// For each tier, how many of its labels any partner shares. Only a public end saves the rest.
    pub(super) wanted: Vec<usize>,
}

/// What an end knows of its ancestors. Labels that it has none for, or that nobody wants, are zero.
pub(super) struct Labels<W, const N: usize> {
    pub(super) values: Vec<[W; N]>,
    pub(super) names: Vec<W>,
}

/// What the way back needs to know of a climb.
pub(super) struct Trail<W> {
    /// For each hidden end, its flags on each shelf.
    pub(super) flags: Vec<Vec<Flags<W>>>,
    /// For each tier, each end's rows and columns.
    pub(super) shapes: Vec<Vec<(usize, Width)>>,
    /// For each tier but the lowest.
    pub(super) contests: Vec<Contest>,
}

impl Oracle {
    /// The forward ends must come first. All share their rounds.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub(super) fn climb<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        tables: &[MaskedTable<B::Word>],
        ends: &[Climber<B::Word>],
    ) -> Result<(Vec<Labels<B::Word, N>>, Trail<B::Word>), Error> {
        let catalogue = &self.catalogue;
        let abb = &mut *machine.abb;
        let hidden: Vec<_> =
            ends.iter().filter_map(|end| Some((end.direction, end.end.hidden()?))).collect();
        let mut trail = Trail { flags: Vec::new(), shapes: Vec::new(), contests: Vec::new() };
        let mut fetched = Vec::new();
        if !hidden.is_empty() {
            trail.flags = self.directory.locate(abb, &catalogue.shelves, &hidden)?;
            let forward = hidden.partition_point(|&(direction, _)| direction == Direction::Forward);
            fetched = catalogue.fetch_hidden(abb, tables, &trail.flags, forward)?;
        }

        let zero = constant(abb, machine.semiring.zero());
        let mut fetched = fetched.into_iter();
        let mut labels = Vec::with_capacity(ends.len());
        let mut matrices = Vec::with_capacity(ends.len());
        for Climber { direction, end, wanted } in ends {
            let (own, steps) = match self.position(*direction, *end) {
                Some(position) => {
                    let steps =
                        self.steps(position).into_iter().map(|step| abb.constant(step.into()));
                    (catalogue.fetch_public(tables, *direction, position, wanted), steps.collect())
                }
                None => fetched.next().map(|end| (end.matrices, end.steps)).unwrap_or_default(),
            };
            let mut name = abb.constant(above_roots(&self.plan.layout).into());
            let step_down = |step| {
                name -= step;
                name
            };
            let names = steps.into_iter().map(step_down).collect();
            labels.push(Labels { values: vec![zero; catalogue.label_count()], names });
            matrices.push(own.into_iter());
        }

        let mut arriving = vec![Vec::new(); ends.len()];
        for tier in 0..catalogue.shelves.len() {
            let matrices: Vec<_> = matrices.iter_mut().filter_map(Iterator::next).collect();
            let shapes: Vec<_> =
                matrices.iter().map(|matrix| (matrix.rows, matrix.width)).collect();
            let mut stacks: Vec<_> =
                matrices.into_iter().map(|matrix| restored(matrix, zero)).collect();
            if tier > 0 {
                extend_paths(machine, &mut stacks, &arriving)?;
                // With the zero among its terms no sum is worse than that, so zeros never pile up.
                for Stack { shape, terms } in &mut stacks {
                    shape.rows += 1;
                    terms.resize(shape.rows * shape.columns, zero);
                }
                trail.contests.push(stacks::sum(machine, &mut stacks, self.round_price)?);
            }
            for (end, (stack, (_, width))) in stacks.into_iter().zip(&shapes).enumerate() {
                let (exits, pivots) = stack.terms.split_at(width.boundary);
                labels[end].values[catalogue.labels(tier)][..pivots.len()].copy_from_slice(pivots);
                arriving[end] = exits.to_vec();
            }
            trail.shapes.push(shapes);
        }
        Ok((labels, trail))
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
