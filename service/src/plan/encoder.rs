//! From a weight to the words that an owner shares for it.

use hushpath_semiring::{Answer, Problem, Semiring, Unfit, Weight, WeightFormat, WithSemiring};

type FirstWord = Box<dyn Fn(Weight) -> Result<u64, Unfit>>;

/// Checks weights against a plan's format and each of its semirings.
pub(crate) struct Encoder {
    pub(super) format: WeightFormat,
    pub(super) least: u64,
    pub(super) closed_mark: u64,
    pub(super) semirings: Vec<(Problem, FirstWord)>,
}

/// Makes a semiring's encoding into a closure.
pub(super) struct TakeFirstWord;

impl Encoder {
    /// The word of a weight. The servers would bend one that breaks a rule, so it is refused here.
    pub(crate) fn word(&self, weight: Weight) -> Result<u64, Unfit> {
        let units = self.format.check(weight)?;
        for (_, encode) in &self.semirings {
            encode(weight)?;
        }
        Ok(units.map_or(self.closed_mark, |units| units.max(self.least)))
    }

    /// The second word of a weight, or 0 if the plan does not serve `reliable`.
    pub(crate) fn logarithm(&self, weight: Weight) -> Result<u64, Unfit> {
        let reliable = self.semirings.iter().find(|(problem, _)| *problem == Problem::Reliable);
        reliable.map_or(Ok(0), |(_, encode)| encode(weight))
    }
}

impl WithSemiring for TakeFirstWord {
    type Output = FirstWord;

    fn call<const N: usize, S>(self, semiring: S) -> FirstWord
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static,
    {
        Box::new(move |weight| Ok(semiring.encode(weight)?[0]))
    }
}
