//! The semirings that a plan's weights are computed in, and the proof that their rings are safe.

use hushpath_apc::Router;
use hushpath_semiring::{
    Answer, MinPlus, Problem, Semiring, Unfit, Weight, WeightFormat, WithSemiring,
};

use super::Plan;
use super::encoder::{Encoder, TakeFirstWord};
use crate::Error;
use crate::lengths::WithLength;

/// Making a semiring proves its ring.
struct Prove;

impl WithSemiring for Prove {
    type Output = ();

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(self, _: S) {}
}

impl Plan {
    /// Makes a semiring whose ring is safe for combined weights in any query.
    pub(crate) fn with_semiring<W: WithSemiring>(
        &self,
        problem: Problem,
        code: W,
    ) -> Result<W::Output, Error> {
        if problem == Problem::Shortest {
            return Ok(code.call(self.shortest()?));
        }
        let extent = self.topology.extent().with_hidden_ends();
        Ok(problem.with_semiring(self.rules().combined_format(), extent, code)?)
    }

    /// Whether a table can tell how long each best route is.
    pub(crate) fn serves_lengths(&self) -> bool {
        self.roads().is_some() && self.rules().routes && self.rules().serves(Problem::Shortest)
    }

    /// The semiring of such tables. Its first word is that of `shortest`, so it serves for both.
    pub(crate) fn lengths(&self) -> Result<Option<WithLength>, Error> {
        let Some(roads) = self.roads().filter(|_| self.serves_lengths()) else { return Ok(None) };
        let all_arcs = (0..self.arc_count()).map(|arc| u64::from(roads.road(arc).decimetres()));
        Ok(Some(WithLength::new(self.shortest()?, all_arcs.sum())?))
    }

    /// Whether routes have a factor of their own, in which hops settle ties. Only such a plan can
    /// deliver them in the words that released clients read.
    pub(crate) fn counts_hops(&self) -> bool {
        !self.file.tuning.has_positive_weights
    }

    /// Counting paths needs positive weights. So do lengths, and routes that count no hops, or a
    /// best walk could take in a loop.
    pub(crate) fn least_weight(&self) -> u64 {
        let needs_positive =
            self.rules().serves(Problem::Count) || self.serves_lengths() || !self.counts_hops();
        u64::from(needs_positive).min(self.rules().owner_format().maximum())
    }

    pub(crate) fn encoder(&self) -> Result<Encoder, Error> {
        let rules = self.rules();
        let semiring = |problem| Ok((problem, self.with_semiring(problem, TakeFirstWord)?));
        Ok(Encoder {
            format: rules.owner_format(),
            least: self.least_weight(),
            closed_mark: rules.closed_mark(),
            semirings: rules.problems().map(semiring).collect::<Result<_, Error>>()?,
        })
    }

    /// Whether the plan has routes, and weights that can be positive.
    pub(super) fn may_skip_hops(&self) -> bool {
        self.rules().routes && self.rules().owner_format().maximum() > 0
    }

    /// Shows that the rules hold together, and that each semiring fits 64 bits on this map.
    pub(super) fn prove_rules(&self) -> Result<(), Error> {
        self.rules().check(self.ids.len())?;
        let of_routes = (!self.counts_hops()).then_some(Problem::Shortest);
        let mut problems = self.rules().problems().chain(of_routes);
        problems.try_for_each(|problem| self.with_semiring(problem, Prove))
    }

    /// Shows the same for routes that count hops. The order must have been chosen.
    pub(super) fn prove_routes(&self) -> Result<(), Error> {
        let in_any_order = self.prove_routes_in_any_order();
        if in_any_order.is_ok() || self.rules().computed_horizon().is_some() {
            return Ok(in_any_order?);
        }
        // The walks of this order may be short enough, and only its program can tell.
        Router::new(
            self.topology.clone(),
            self.rules().combined_format(),
            self.ordered_options()?,
        )?;
        Ok(())
    }

    /// Whether routes are sure to come from lookups. Otherwise they may take sweeps, which start
    /// only from vertices.
    pub(crate) fn looks_up_routes(&self) -> bool {
        !self.counts_hops() || self.prove_routes_in_any_order().is_ok()
    }

    fn prove_routes_in_any_order(&self) -> Result<(), Unfit> {
        let format = self.rules().combined_format();
        // Below each unit there is room for as many hops as the map has nodes.
        let nodes = self.topology.node_count() as u64;
        let widen = |units: u64| units.saturating_add(1).saturating_mul(nodes);
        let widened = WeightFormat::up_to(widen(format.maximum()))
            .with_closed_arcs(format.allows_closed_arcs());
        let horizon = self.rules().computed_horizon().map(|units| widen(units) - 1);
        self.shortest_for(widened, horizon).map(drop)
    }

    fn shortest(&self) -> Result<MinPlus, Unfit> {
        self.shortest_for(self.rules().combined_format(), self.rules().computed_horizon())
    }

    fn shortest_for(&self, format: WeightFormat, horizon: Option<u64>) -> Result<MinPlus, Unfit> {
        // Released clients know what stands for no path, so their plans must keep it.
        let extent = match self.roads() {
            Some(roads) if !roads.is_first_edition() => self.topology.extent().with_offsets(),
            _ => self.topology.extent().with_hidden_ends(),
        };
        match horizon {
            Some(horizon) => MinPlus::shortest_to_horizon(format, extent, horizon),
            None => MinPlus::shortest(format, extent),
        }
    }
}
