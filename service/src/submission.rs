//! An owner's weights, laid out by the arcs of a plan.

use std::fmt;
use std::time::Duration;

use hushpath_formats::{Graph, Speeds};
use hushpath_semiring::{Unfit, Weight};
use zeroize::Zeroizing;

use crate::coverage::Coverage;
use crate::envelope::Hash;
use crate::matching::weighed_arcs;
use crate::plan::Encoder;
use crate::pooling::{KEPT, UNSEEN};
use crate::wire::OfferTerms;
use crate::{Error, Plan, WeightsFault};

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
    /// The lines whose nodes are not neighbours on a road that runs that way.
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
        let is_one_way = plan.is_undirected() && !graph.is_undirected();
        if is_one_way || graph.decimals() != plan.rules().owner_format().decimals() {
            return Err(Error::Weights { arc: None, cause: WeightsFault::Format });
        }
        let encoder = plan.encoder()?;
        let mut submission = Submission::empty(plan);
        for (arc, record) in weighed_arcs(plan, graph)? {
            let weight = (!graph.is_unseen(record)).then(|| graph.open_weight(record).into());
            submission
                .set(&encoder, arc, weight)
                .map_err(|cause| Error::unfit_weight(graph, record, cause))?;
        }
        Ok(submission)
    }

    /// The times that `speeds` gives the roads of the plan. An arc is covered if any of its segments
    /// has a speed, and its other segments keep that of the car profile.
    ///
    /// # Errors
    /// [`Error::Weights`] if the plan has no roads whose weights are seconds, or if a time does not
    /// fit it, as when a speed of 0 closes a road and the plan has no closed roads.
    pub fn from_speeds(plan: &Plan, speeds: &Speeds) -> Result<(Submission, SpeedReport), Error> {
        let refuse = |cause| Error::Weights { arc: None, cause };
        let roads = plan.roads().filter(|roads| roads.weighs_seconds());
        let travel = roads.ok_or(refuse(WeightsFault::NoRoads))?.travel_times(speeds);
        let format = plan.rules().owner_format();
        let units_in_a_second = 10f64.powi(format.decimals() as i32);
        let encoder = plan.encoder()?;
        let mut submission = Submission::empty(plan);
        let mut capped_lines = Vec::new();
        for time in travel.times {
            let units = ((time.seconds * units_in_a_second).round() as u64).max(1);
            let weight = time.seconds.is_finite().then_some(units.min(format.maximum()));
            if weight.is_some_and(|weight| weight < units) {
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
