//! An owner's weights, laid out by the arcs of a plan.

use std::fmt;
use std::time::Duration;

use hushpath_formats::{Graph, RoadMap, Speeds, TravelTimes};
use hushpath_semiring::{Unfit, Weight};
use zeroize::Zeroizing;

use crate::coverage::Coverage;
use crate::envelope::Hash;
use crate::matching::weighed_arcs;
use crate::plan::Encoder;
use crate::pooling::{KEPT, UNSEEN};
use crate::wire::OfferTerms;
use crate::{Error, ListedArc, Plan, UnknownArcs, WeightsFault};

/// What an owner hands in with [`Client::hand_in`](crate::Client::hand_in).
#[must_use]
pub struct Submission {
    pub(crate) plan: Hash,
    pub(crate) terms: OfferTerms,
    /// A word for each arc of the plan, and for `reliable` a second column of them.
    columns: Vec<Zeroizing<Vec<u64>>>,
}

/// What became of the rows of a traffic file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SpeedReport {
    /// The lines whose nodes no one street joins in that direction.
    pub unmatched_lines: Vec<u64>,
    /// The lines that made an arc slower than the plan's maximum, which it was given instead.
    pub capped_lines: Vec<u64>,
}

impl Submission {
    /// The weights of `graph`, which is read with [`Plan::read_options`]. They replace all that the
    /// owner has submitted before, and never expire.
    ///
    /// # Errors
    /// [`Error::Weights`] if an arc is not the plan's, or a weight does not fit it.
    pub fn new(plan: &Plan, graph: &Graph) -> Result<Submission, Error> {
        Submission::of_graph(plan, graph, UnknownArcs::require_none).map(|(all, _)| all)
    }

    /// The same, but arcs that the plan lacks are left out and returned.
    ///
    /// # Errors
    /// As for [`new`](Self::new), where the plan lacks every arc, or several and half of them.
    pub fn of_known_arcs(plan: &Plan, graph: &Graph) -> Result<(Submission, UnknownArcs), Error> {
        Submission::of_graph(plan, graph, UnknownArcs::require_few)
    }

    fn of_graph(
        plan: &Plan,
        graph: &Graph,
        check: fn(&UnknownArcs) -> Result<(), Error>,
    ) -> Result<(Submission, UnknownArcs), Error> {
        let is_one_way = plan.is_undirected() && !graph.is_undirected();
        if is_one_way || graph.decimals() != plan.rules().owner_format().decimals() {
            return Err(Error::Weights { arc: None, cause: WeightsFault::Format });
        }
        let encoder = plan.encoder()?;
        let mut submission = Submission::empty(plan);
        let (arcs, unknown) = weighed_arcs(plan, graph)?;
        check(&unknown)?;
        for (arc, record) in arcs {
            let weight = (!graph.is_unseen(record)).then(|| graph.open_weight(record).into());
            submission
                .set(&encoder, arc, weight)
                .map_err(|cause| Error::unfit_weight(graph, record, cause))?;
        }
        Ok((submission, unknown))
    }

    /// The times that `speeds` gives the roads of the plan. An arc is covered if any of its segments
    /// has a speed. Where the plan combines owners, its other segments take the pace that was seen,
    /// so that no guess dilutes another owner's jam. Otherwise they keep the car profile's time.
    ///
    /// # Errors
    /// [`Error::Weights`] if the plan has no roads whose weights are seconds, or if a time does not
    /// fit it, as when a speed of 0 closes a road and the plan has no closed roads.
    pub fn from_speeds(plan: &Plan, speeds: &Speeds) -> Result<(Submission, SpeedReport), Error> {
        match plan.rules().combine.most_owners() {
            1 => Submission::from_lone_speeds(plan, speeds),
            _ => Submission::timed(plan, |roads| roads.travel_times_at_seen_pace(speeds)),
        }
    }

    /// The same for an owner who knows that it is the only one. Under any plan, the segments without
    /// a speed keep the car profile's time, as in OSRM.
    ///
    /// # Errors
    /// As for [`from_speeds`](Self::from_speeds).
    pub fn from_lone_speeds(
        plan: &Plan,
        speeds: &Speeds,
    ) -> Result<(Submission, SpeedReport), Error> {
        Submission::timed(plan, |roads| roads.travel_times(speeds))
    }

    fn timed(
        plan: &Plan,
        times: impl FnOnce(&RoadMap) -> TravelTimes,
    ) -> Result<(Submission, SpeedReport), Error> {
        let refuse = |cause| Error::Weights { arc: None, cause };
        let roads = plan.roads().filter(|roads| roads.weighs_seconds());
        let travel = times(roads.ok_or(refuse(WeightsFault::NoRoads))?);
        let format = plan.rules().owner_format();
        let encoder = plan.encoder()?;
        let mut submission = Submission::empty(plan);
        let mut capped_lines = Vec::new();
        for time in travel.times {
            let units = time.units(format.decimals());
            let weight = units.map(|units| units.min(format.maximum()));
            if weight < units {
                capped_lines.push(time.line);
            }
            submission
                .set(&encoder, time.arc, Some(weight.into()))
                .map_err(|cause| refuse(WeightsFault::Speed { line: time.line, cause }))?;
        }
        capped_lines.sort_unstable();
        capped_lines.dedup();
        Ok((submission, SpeedReport { unmatched_lines: travel.unmatched_lines, capped_lines }))
    }

    /// A submission without any weight. It withdraws the owner's earlier ones, unless it is an
    /// [update](Self::update).
    pub fn empty(plan: &Plan) -> Submission {
        let column = Zeroizing::new(vec![KEPT; plan.arc_count()]);
        let columns = vec![column; plan.rules().words_per_arc()];
        Submission { plan: plan.hash(), terms: OfferTerms::default(), columns }
    }

    /// Whether the arcs that this leaves out keep the weights that the owner gave them before.
    pub fn update(mut self, update: bool) -> Self {
        self.terms.is_update = update;
        self
    }

    /// After this long, none of the owner's weights counts any more, those that an update keeps
    /// included. An update without it keeps the earlier submission's expiry.
    pub fn expires_after(mut self, lifetime: Duration) -> Self {
        self.terms.lifetime = Some(lifetime);
        self
    }

    /// How many of the plan's arcs it says nothing about, not even that they were not seen.
    pub fn omitted_arcs(&self) -> usize {
        self.columns[0].iter().filter(|&&word| word == KEPT).count()
    }

    /// The arcs that it says something about, with the weights that the servers would get. It is
    /// empty unless `plan` is the one that the submission was made for.
    pub fn list_arcs(&self, plan: &Plan) -> Vec<ListedArc> {
        let words = self.columns[0].iter().enumerate().filter(|_| self.plan == plan.hash());
        plan.list(words.filter(|&(_, &word)| word != KEPT).map(|(arc, &word)| match word {
            UNSEEN => (arc, None),
            _ if word == plan.rules().closed_mark() => (arc, Some(Weight::Closed)),
            units => (arc, Some(Weight::Open(units))),
        }))
    }

    /// Takes out the weights of the arcs that `scope` lacks, and counts those.
    pub(crate) fn confine(&mut self, scope: &Coverage) -> usize {
        let given = self.given_arcs();
        for arc in given.arcs().filter(|&arc| !scope.has(arc)) {
            self.columns.iter_mut().for_each(|column| column[arc] = KEPT);
        }
        given.count_outside(scope)
    }

    /// `None` says that the arc was not seen.
    fn set(&mut self, encoder: &Encoder, arc: usize, weight: Option<Weight>) -> Result<(), Unfit> {
        let words = match weight {
            Some(weight) => [encoder.word(weight)?, encoder.logarithm(weight)?],
            None => [UNSEEN; 2],
        };
        for (column, word) in self.columns.iter_mut().zip(words) {
            column[arc] = word;
        }
        Ok(())
    }

    /// The arcs that have a weight or are closed.
    pub(crate) fn given_arcs(&self) -> Coverage {
        let weights = &self.columns[0];
        let is_given = |&arc: &usize| ![KEPT, UNSEEN].contains(&weights[arc]);
        Coverage::new(weights.len(), (0..weights.len()).filter(is_given))
    }

    /// The words to share for these arcs.
    pub(crate) fn words(&self, coverage: &Coverage) -> Zeroizing<Vec<u64>> {
        let mut words = Zeroizing::new(Vec::with_capacity(self.columns.len() * coverage.len()));
        for column in &self.columns {
            words.extend(coverage.arcs().map(|arc| column[arc]));
        }
        words
    }
}

/// Leaves out the weights and which arcs have them.
impl fmt::Debug for Submission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Submission").field("terms", &self.terms).finish_non_exhaustive()
    }
}
