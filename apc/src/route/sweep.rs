//! Routes from a sweep of the whole map, whose programs are then run backwards.

use std::sync::Arc;

use hushpath_abb::{Bits, BlackBox};
use hushpath_semiring::{MinPlus, Semiring};

use super::cut_off::keep_costs_within;
use super::{Traced, Wanted};
use crate::program::{Machine, Rewinder};
use crate::{Error, Factor, Plan, Query};

/// A plan, and its query from one hidden source to all vertices.
pub(super) struct Sweeper {
    pub(super) plan: Arc<Plan>,
    pub(super) sweep: Query,
}

impl Sweeper {
    /// The routes share the rounds of their way back through the factorisation and its `outcomes`.
    pub(super) fn trace<B: BlackBox>(
        &self,
        abb: &mut B,
        factor: &Factor<MinPlus, B::Word>,
        outcomes: &[Bits<B::Word>],
        wanted: &[Wanted<B::Word>],
    ) -> Result<Traced<B::Word>, Error> {
        let mut traced = Traced { marks: Vec::new(), costs: Vec::new(), distances: None };
        for route in wanted {
            self.trace_sweep(abb, factor, route, &mut traced)?;
        }
        let tape = &abb.mask_bits(outcomes.to_vec())?;
        Rewinder { abb, tape }.run(&self.plan.program, &mut traced.marks, &mut [])?;
        let links = self.plan.map.links().len();
        for marks in &mut traced.marks {
            let mut on_links = Bits::zeros(links);
            on_links.add_run(0, marks, self.plan.factor_slots(), links);
            *marks = on_links;
        }
        Ok(traced)
    }

    /// Adds one route to `traced`, with its marks still on the memory of the factorisation.
    fn trace_sweep<B: BlackBox>(
        &self,
        abb: &mut B,
        factor: &Factor<MinPlus, B::Word>,
        route: &Wanted<B::Word>,
        traced: &mut Traced<B::Word>,
    ) -> Result<(), Error> {
        let Sweeper { plan, sweep } = self;
        let shortest = &factor.semiring;
        let vertices = plan.map.vertex_count();
        let mut is_source = abb.unit_vectors(&route.words(abb)?, vertices)?;
        let is_target = is_source.split_off(vertices);
        let starts = factor.flagged_starts(abb, is_source);
        let mut machine = Machine::taping(abb, shortest);
        let distances = factor.sweep(&mut machine, sweep, starts)?.into_flattened();
        machine.tape.get_or_insert_default().push(Bits::from_flags(&is_target));
        let tape = &machine.masked_tape()?;

        // A number that is no vertex picks nothing, and so is out of reach.
        let infinity = abb.constant(shortest.zero()[0]);
        let mut picked: Vec<_> = distances.iter().map(|&distance| distance - infinity).collect();
        abb.multiply(&mut picked, &is_target)?;
        let mut cost = [picked.into_iter().fold(infinity, |sum, word| sum + word)];
        let reached = keep_costs_within(abb, shortest, &mut cost, [route.limit])?;

        let mut rewinder = Rewinder { abb, tape };
        let mut at_target = [Bits::zeros(vertices)];
        at_target[0].add_to_each(0, &Bits::from_flags(&reached), 0, vertices);
        rewinder.keep_where_taped(&mut at_target)?;
        let mut marks = [Bits::zeros(sweep.program.slots)];
        for (vertex, &slot) in sweep.results.iter().enumerate() {
            marks[0].add_run(slot as usize, &at_target[0], vertex, 1);
        }
        // The factor lies at the start of that memory.
        let mut on_factor = [Bits::zeros(plan.program.slots)];
        rewinder.run(&sweep.program, &mut marks, &mut on_factor)?;
        traced.marks.extend(on_factor);
        traced.costs.extend(cost);
        traced.distances = Some(distances);
        Ok(())
    }
}
