//! The engine's nearest sources, as a plan for that one question.

use std::fmt;

use hushpath_abb::{self as abb, Job};
use hushpath_semiring::{Answer, MinPlus, Semiring, Unfit, Weight, WeightFormat, encode_all};
use hushpath_sparse::Topology;

use crate::engine::{Ends, Engine, Goal, Question, Schedule};
use crate::{Error, PlanOptions, Targets};

/// The public plan for finding the nearest of some public sources to each target. Of sources
/// that are as near, the earliest in the list is named. The receiver learns nothing of the others.
pub struct Nearest {
    schedule: Schedule,
    sources: Vec<u32>,
    targets: usize,
    semiring: MinPlus,
    bits: u32,
}

/// The source from which the way to a target is shortest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NearestSource {
    /// The vertex.
    pub source: u32,
    /// The sum of the weights from there.
    pub distance: u64,
}

impl NearestSource {
    /// This source, at this distance.
    pub fn new(source: u32, distance: u64) -> Self {
        NearestSource { source, distance }
    }

    /// Reads what [`Goal::Nearest`] delivers for these sources: for each target, its nearest source,
    /// if any reaches it.
    pub fn decode_all(shortest: &MinPlus, sources: &[u32], words: &[u64]) -> Vec<Option<Self>> {
        let nearest = |&[distance, place]: &[u64; 2]| {
            let Answer::Finite(distance) = shortest.decode([distance]) else { return None };
            Some(NearestSource { source: *sources.get(usize::try_from(place).ok()?)?, distance })
        };
        words.as_chunks().0.iter().map(nearest).collect()
    }
}

impl Nearest {
    /// Plans for these sources and targets, and for weights of this format.
    ///
    /// # Errors
    /// If a source or a target is no vertex, the distances may not fit 64 bits, or the map
    /// cannot be [planned](PlanOptions::plan).
    pub fn new(
        map: Topology,
        sources: &[u32],
        targets: Targets,
        format: WeightFormat,
        options: PlanOptions,
    ) -> Result<Nearest, Error> {
        let count = if let Targets::Only(list) = targets { list.len() } else { map.vertex_count() };
        let question = Question::new(Goal::Nearest, Ends::Listed(sources.to_vec()), targets.into());
        let schedule = Engine::schedule_one(map, options, question)?;
        let semiring = MinPlus::shortest(format, schedule.extent())?;
        let bits = schedule.bits(&semiring)?;
        Ok(Nearest { schedule, sources: sources.to_vec(), targets: count, semiring, bits })
    }

    /// The ring width that it needs.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The words that an owner shares for the weights of all arcs, in order.
    ///
    /// # Errors
    /// If a weight does not fit the format.
    pub fn encode(&self, weights: impl IntoIterator<Item = Weight>) -> Result<Vec<u64>, Unfit> {
        encode_all(&self.semiring, weights)
    }

    /// The parties' work, on the encoded weights.
    pub fn job(&self) -> impl Job<Error = Error> {
        self.schedule.job(&self.semiring)
    }

    /// For each target, from what the job delivered: its nearest source, if any reaches it.
    ///
    /// # Errors
    /// If the words are not as many as the job delivers.
    pub fn decode(&self, words: &[u64]) -> Result<Vec<Option<NearestSource>>, Error> {
        abb::Error::check_length(2 * self.targets, words.len())?;
        Ok(NearestSource::decode_all(&self.semiring, &self.sources, words))
    }
}

impl fmt::Debug for Nearest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Nearest").field("engine", self.schedule.engine()).finish_non_exhaustive()
    }
}
