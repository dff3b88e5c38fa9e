//! Summing the rows of many matrices at once, and finding afterwards which terms won.

use hushpath_abb::{Bits, BlackBox, Error};
use hushpath_semiring::Semiring;

use crate::program::{Machine, Rewinder, SumPrices};

/// Terms, row by row. Each column is one sum, and has at least one term.
pub(super) struct Stack<T> {
    pub(super) shape: Shape,
    pub(super) terms: Vec<T>,
}

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) rows: usize,
    pub(super) columns: usize,
}

/// The public record of how some stacks were summed.
pub(super) struct Contest {
    /// The shapes before each level. In all levels but perhaps the last, half the rows meet the rest.
    levels: Vec<Vec<Shape>>,
    /// Whether the last takes all that is left of each column at once.
    ends_wide: bool,
    shapes: Vec<Shape>,
}

impl Shape {
    /// The terms that are added to in a level of pairs, and where their partners start.
    fn halves(self) -> (usize, usize) {
        (self.rows / 2 * self.columns, self.rows.div_ceil(2) * self.columns)
    }
}

/// Leaves each stack with one row: its sums.
pub(super) fn sum<const N: usize, S: Semiring<N>, B: BlackBox>(
    machine: &mut Machine<B, S>,
    stacks: &mut [Stack<[B::Word; N]>],
    prices: SumPrices,
) -> Result<Contest, Error> {
    let shapes = |stacks: &[Stack<_>]| stacks.iter().map(|stack| stack.shape).collect::<Vec<_>>();
    let mut contest = Contest { levels: Vec::new(), ends_wide: false, shapes: shapes(stacks) };
    let columns = stacks.iter().map(|stack| stack.shape.columns).sum::<usize>().max(1);
    let mut sums = Vec::new();
    let mut terms = Vec::new();
    while let Some(tallest @ 2..) = stacks.iter().map(|stack| stack.shape.rows).max() {
        contest.levels.push(shapes(stacks));
        if prices.shared_by(columns as f64).cheapest_width(tallest).1 > 2 {
            contest.ends_wide = true;
            sum_at_once(machine, stacks)?;
            break;
        }
        sums.clear();
        terms.clear();
        for stack in stacks.iter() {
            let (len, partners) = stack.shape.halves();
            sums.extend_from_slice(&stack.terms[..len]);
            terms.extend_from_slice(&stack.terms[partners..]);
        }
        machine.add_pairs(&mut sums, &mut terms)?;
        let mut next = 0;
        for stack in stacks.iter_mut() {
            let (len, partners) = stack.shape.halves();
            stack.terms[..len].copy_from_slice(&sums[next..next + len]);
            stack.terms.truncate(partners);
            stack.shape.rows = stack.shape.rows.div_ceil(2);
            next += len;
        }
    }
    Ok(contest)
}

fn sum_at_once<const N: usize, S: Semiring<N>, B: BlackBox>(
    machine: &mut Machine<B, S>,
    stacks: &mut [Stack<[B::Word; N]>],
) -> Result<(), Error> {
    let mut members = Vec::new();
    let mut lengths = Vec::new();
    for Stack { shape, terms } in stacks.iter() {
        for column in 0..shape.columns {
            members.extend(terms[column..].iter().step_by(shape.columns));
            lengths.push(shape.rows);
        }
    }
    let mut totals = machine.add_groups(&members, &lengths)?.into_iter();
    for stack in stacks {
        stack.terms = totals.by_ref().take(stack.shape.columns).collect();
        stack.shape.rows = 1;
    }
    Ok(())
}

impl Contest {
    /// Hands each stack's marks on its sums to the terms that won them.
    pub(super) fn rewind<B: BlackBox>(
        &self,
        rewinder: &mut Rewinder<B>,
        of_sums: &[Bits<B::Word>],
    ) -> Result<Vec<Bits<B::Word>>, Error> {
        let on_first_row = |(shape, sums): (&Shape, &Bits<B::Word>)| {
            let mut marks = Bits::zeros(shape.rows * shape.columns);
            marks.add_run(0, sums, 0, shape.columns);
            marks
        };
        let mut marks: Vec<_> = self.shapes.iter().zip(of_sums).map(on_first_row).collect();
        for (nth, shapes) in self.levels.iter().rev().enumerate() {
            // Each stack's duels: a run of sums, and the terms that may have won them.
            let duels = |shape: Shape| -> Vec<(usize, usize, usize)> {
                if nth > 0 || !self.ends_wide {
                    let (len, partners) = shape.halves();
                    return vec![(0, partners, len)];
                }
                let of_column =
                    |at| (1..shape.rows).map(move |row| (at, row * shape.columns + at, 1));
                (0..shape.columns).flat_map(of_column).collect()
            };
            let of_stack =
                |(stack, &shape)| duels(shape).into_iter().map(move |duel| (stack, duel));
            let duels: Vec<(usize, _)> = shapes.iter().enumerate().flat_map(of_stack).collect();

            let mut won = [Bits::zeros(duels.iter().map(|(_, (.., len))| len).sum())];
            let mut next = 0;
            for &(stack, (sums, _, len)) in &duels {
                won[0].add_run(next, &marks[stack], sums, len);
                next += len;
            }
            rewinder.keep_where_taped(&mut won)?;
            let mut next = 0;
            for (stack, (sums, terms, len)) in duels {
                marks[stack].add_run(sums, &won[0], next, len);
                marks[stack].add_run(terms, &won[0], next, len);
                next += len;
            }
        }
        Ok(marks)
    }
}

/// Multiplies all terms of all stacks by their partners in `steps`, in the rounds of one product.
pub(super) fn multiply<const N: usize, S: Semiring<N>, B: BlackBox>(
    machine: &mut Machine<B, S>,
    stacks: &mut [Stack<[B::Word; N]>],
    steps: &[[B::Word; N]],
) -> Result<(), crate::Error> {
    let mut paths = Vec::with_capacity(steps.len());
    for stack in stacks.iter() {
        paths.extend_from_slice(&stack.terms);
    }
    machine.semiring.multiply(machine.abb, &mut paths, steps)?;
    let mut rest = &paths[..];
    for stack in stacks {
        let (own, later) = rest.split_at(stack.terms.len());
        stack.terms.copy_from_slice(own);
        rest = later;
    }
    Ok(())
}
