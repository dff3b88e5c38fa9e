//! One side of a request, as far as the servers may know it.

use std::collections::HashSet;
use std::ops::Range;

use hushpath_apc::engine;
use serde::{Deserialize, Serialize};

use crate::{Plan, Refusal};

/// It travels, so new variants go last.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Ends {
    All,
    Listed(Vec<u32>),
    /// This many, as shares of their numbers.
    Hidden(u32),
    /// From the third edition on: a place on each of these stretches, with shares of its offsets.
    ListedPlaces(Vec<u32>),
    /// Likewise this many places, with shares of their stretches too.
    HiddenPlaces(u32),
}

impl Ends {
    pub(crate) fn len(&self, plan: &Plan) -> usize {
        self.listed_len().unwrap_or(plan.ids().len())
    }

    pub(crate) fn hidden(&self) -> usize {
        match self {
            Ends::Hidden(count) | Ends::HiddenPlaces(count) => *count as usize,
            Ends::All | Ends::Listed(_) | Ends::ListedPlaces(_) => 0,
        }
    }

    pub(super) fn are_places(&self) -> bool {
        matches!(self, Ends::ListedPlaces(_) | Ends::HiddenPlaces(_))
    }

    pub(super) fn vertices_per_end(&self) -> usize {
        if self.are_places() { 2 } else { 1 }
    }

    pub(super) fn secret_words(&self) -> usize {
        self.words_at(&(0..self.listed_len().unwrap_or(0))).end
    }

    /// Where the words of the ends at these positions lie among the side's secret words.
    pub(super) fn words_at(&self, positions: &Range<usize>) -> Range<usize> {
        let each = self.part(0..0).words_per_end();
        positions.start * each..positions.end * each
    }

    /// Those at these positions, as the engine takes them.
    pub(super) fn part(&self, positions: Range<usize>) -> engine::Ends {
        match self {
            Ends::All => engine::Ends::Listed(positions.map(|vertex| vertex as u32).collect()),
            Ends::Listed(vertices) => engine::Ends::Listed(vertices[positions].to_vec()),
            Ends::Hidden(_) => engine::Ends::Hidden(positions.len()),
            Ends::ListedPlaces(list) => engine::Ends::ListedPlaces(list[positions].to_vec()),
            Ends::HiddenPlaces(_) => engine::Ends::HiddenPlaces(positions.len()),
        }
    }

    pub(super) fn check(&self, plan: &Plan, longest: usize, side: &str) -> Result<(), Refusal> {
        let are_below = |list: &[u32], count| list.iter().all(|&number| (number as usize) < count);
        let are_known = match self {
            Ends::Listed(vertices) => are_below(vertices, plan.ids().len()),
            Ends::ListedPlaces(stretches) => are_below(stretches, plan.topology().stretch_count()),
            Ends::All | Ends::Hidden(_) | Ends::HiddenPlaces(_) => true,
        };
        let fits = are_known && (1..=longest).contains(&self.len(plan));
        fits.then_some(()).ok_or_else(|| Refusal::Ends { most: longest, side: side.to_owned() })
    }

    /// Whether a permission's list of ids has every vertex whose value the answer may show. `side`
    /// is 0 for sources and 1 for targets.
    pub(super) fn is_within(&self, plan: &Plan, side: usize, list: Option<&[String]>) -> bool {
        let Some(list) = list else { return true };
        let allowed: HashSet<_> = list.iter().filter_map(|id| plan.ids().index_of(id)).collect();
        let is_allowed = |vertex: u32| allowed.contains(&vertex);
        match self {
            Ends::All => (0..plan.ids().len() as u32).all(is_allowed),
            Ends::Listed(vertices) => vertices.iter().copied().all(is_allowed),
            Ends::ListedPlaces(stretches) => stretches.iter().all(|&number| {
                let stretch = plan.topology().stretch(number);
                stretch.is_some_and(|stretch| stretch[side].into_iter().all(is_allowed))
            }),
            Ends::Hidden(_) | Ends::HiddenPlaces(_) => false,
        }
    }

    fn listed_len(&self) -> Option<usize> {
        match self {
            Ends::All => None,
            Ends::Listed(list) | Ends::ListedPlaces(list) => Some(list.len()),
            Ends::Hidden(count) | Ends::HiddenPlaces(count) => Some(*count as usize),
        }
    }
}
