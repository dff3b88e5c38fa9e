//! Minimum spanning forests.
//!
//! Once weights are made unique, an edge is in the forest exactly when its weight is the minimax
//! distance between its ends. A pass down the factor gives that distance for every entry of every
//! front: with `D` the distances on the boundary and `V = X* W`, the pivots have `V D` to the
//! boundary and `X* + V D V'` among themselves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;

use hushpath_abb::{BlackBox, Job, Outbox};
use hushpath_semiring::{Bottleneck, Semiring, Unfit, Weight, WeightFormat, as_values, encode_all};
use hushpath_sparse::Topology;

use crate::plan::Front;
use crate::program::{Buckets, Inputs, Loan, Machine, Program, Run, Slot, Time, Workspace};
use crate::tie_break::TieBreak;
use crate::{Error, Plan, PlanOptions};

/// The public plan for a minimum spanning forest. Of equal edges, the earlier is preferred, and
/// closed edges are never taken. The receiver learns the edges and not their weights.
pub struct Forest {
    plan: Plan,
    semiring: Bottleneck,
    ranks: TieBreak,
    /// Its memory starts with the factor, and then the minimax distance across each link.
    descent: Program,
}

impl Forest {
    /// Plans a forest of an undirected map, for weights of this format.
    ///
    /// # Errors
    /// If the map is directed or has zones, the ranked weights do not fit 64 bits, or the map
    /// cannot be [planned](PlanOptions::plan).
    pub fn new(map: Topology, format: WeightFormat, options: PlanOptions) -> Result<Forest, Error> {
        if !map.is_symmetric() {
            return Err(Error::Directed);
        }
        let ranks = TieBreak::new(format, map.arc_count())?;
        let semiring = Bottleneck::minimax(ranks.format(), map.extent())?;
        let plan = options.prepared().plan(map)?;
        Ok(Forest { descent: record_descent(&plan)?, plan, semiring, ranks })
    }

    /// The ring width that it needs.
    pub fn bits(&self) -> u32 {
        self.semiring.bits()
    }

    /// The words that an owner shares for the weights of all edges, in order.
    ///
    /// # Errors
    /// If a weight does not fit the format.
    pub fn encode(&self, weights: impl IntoIterator<Item = Weight>) -> Result<Vec<u64>, Unfit> {
        encode_all(
            &self.semiring,
            weights.into_iter().zip(0..).map(|(weight, rank)| self.ranks.apply(weight, rank)),
        )
    }

    /// The parties' work, on the encoded weights.
    pub fn job(&self) -> impl Job<Error = Error> {
        ForestJob(self)
    }

    /// The numbers of the forest's edges, ascending, from what the job delivered.
    ///
    /// # Errors
    /// If the words are not as many as the job delivers.
    pub fn decode(&self, words: &[u64]) -> Result<Vec<u32>, Error> {
        hushpath_abb::Error::check_length(self.plan.map.links().len(), words.len())?;
        let links = self.plan.map.links().iter().zip(words);
        Ok(links.filter(|&(_, &taken)| taken == 1).filter_map(|(link, _)| link.arc).collect())
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest").field("plan", &self.plan).finish_non_exhaustive()
    }
}

struct ForestJob<'a>(&'a Forest);

impl Job for ForestJob<'_> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let Forest { plan, semiring, ranks, descent } = self.0;
        let weights = as_values(inputs, plan.map.arc_count())?;
        let mut memory = plan.factor(abb, semiring, weights)?.entries;
        let first_distance = memory.len();
        memory.resize(descent.slots, [B::Word::default()]);
        Machine::new(abb, semiring).run(descent, &mut memory, Inputs::default())?;

        let weights = plan.map.link_values(abb, semiring, weights)?.into_flattened();
        let distances = memory[first_distance..][..weights.len()].as_flattened_mut();
        if ranks.format().allows_closed_arcs() {
            // Or a closed bridge would equal the distance across it.
            abb.min(distances, &vec![abb.constant(ranks.format().maximum()); weights.len()])?;
        }
        // A weight is never below the minimax distance across it, so this tests for equality.
        let one = abb.constant(1);
        let excess: Vec<_> =
            weights.iter().zip(&*distances).map(|(&weight, &least)| weight - least - one).collect();
        let taken = abb.is_negative(&excess, abb.bits())?;
        Ok(outbox.deliver(abb, &taken)?)
    }
}

/// All distances within one front, as a full square.
#[derive(Clone, Copy)]
struct Square<'a> {
    front: Front<'a>,
    loan: Loan,
}

impl Square<'_> {
    fn slot(&self, row: usize, column: usize) -> Slot {
        self.loan.start + (row * self.front.size() + column) as Slot
    }
}

fn record_descent(plan: &Plan) -> Result<Program, Error> {
    let layout = &plan.layout;
    let mut space = Workspace::default();
    space.reserve(plan.entry_hops.iter().copied())?;
    let mut links = Buckets::new(layout.fronts.len());
    for (link, slot) in plan.map.links().iter().zip(space.reserve_empty(plan.map.links().len())?..)
    {
        let ends = [link.tail, link.head].map(|node| layout.position(node));
        links.push(layout.front_of(ends[0].min(ends[1])) as usize, (ends, slot));
    }
    let mut children = Buckets::new(layout.fronts.len());
    let mut agenda = BinaryHeap::new();
    for front in 0..layout.fronts.len() as u32 {
        match layout.parent(front) {
            Some(parent) => children.push(parent as usize, front),
            None => agenda.push(Reverse((0, front))),
        }
    }

    // From the roots down, in the order of time, so that squares can use the same slots again.
    let mut loans = vec![Loan::default(); layout.fronts.len()];
    while let Some(Reverse((start, index))) = agenda.pop() {
        let front = layout.front(index);
        loans[index as usize] = space.borrow(start, front.size() * front.size())?;
        let square_of =
            |index: u32| Square { front: layout.front(index), loan: loans[index as usize] };
        let square = square_of(index);
        if let Some(parent) = layout.parent(index) {
            inherit(&mut space, start, square, square_of(parent));
        }
        let done = extend_to_pivots(&mut space, start, square);
        while let Some(([tail, head], slot)) = links.pop(index as usize) {
            space.copy(done, slot, square.slot(front.index(tail), front.index(head)));
        }
        while let Some(child) = children.pop(index as usize) {
            agenda.push(Reverse((done, child)));
        }
        space.release(done, square.loan);
    }
    Ok(space.finish(0)?.0)
}

/// Copies the distances on the boundary from the parent.
fn inherit(space: &mut Workspace, time: Time, square: Square, parent: Square) {
    let above: Vec<_> =
        square.front.boundary.iter().map(|&position| parent.front.index(position)).collect();
    for (row, &parent_row) in (square.front.pivots..).zip(&above) {
        for (column, &parent_column) in (square.front.pivots..).zip(&above) {
            space.copy(time, square.slot(row, column), parent.slot(parent_row, parent_column));
        }
    }
}

/// Fills in the pivots' rows and columns, and returns when they are done.
fn extend_to_pivots(space: &mut Workspace, mut time: Time, square: Square) -> Time {
    let front = square.front;
    let pivots = square.front.pivots;
    let size = square.front.size();
    for row in 0..pivots {
        for column in row + 1..size {
            space.copy(time, square.slot(row, column), front.slot(row, column));
        }
    }
    let to_boundary = |_| pivots..size;
    let among_pivots = |row| row + 1..pivots;
    for columns in [&to_boundary as &dyn Fn(usize) -> std::ops::Range<usize>, &among_pivots] {
        for via in pivots..size {
            let mut worked = false;
            for (row, columns) in (0..pivots)
                .map(|row| (row, columns(row)))
                .filter(|(_, columns)| !columns.is_empty())
            {
                let to = square.slot(row, columns.start);
                let right = square.slot(via, columns.start);
                worked |= space.update(
                    time,
                    Run { to, left: front.slot(row, via), right, len: columns.len() as u32 },
                );
            }
            time += Time::from(worked);
        }
        for row in 0..pivots {
            for column in columns(row) {
                space.copy(time, square.slot(column, row), square.slot(row, column))
            }
        }
    }
    time
}
