//! Counting shortest paths: two words a value, and a sum that is not idempotent.

use hushpath_abb::{BlackBox, Error};

use crate::min_plus::has_secret_zeros;
use crate::{Answer, Extent, MinPlus, Semiring, Unfit, Weight, WeightFormat};

/// The number of shortest paths, for positive weights. Parallel arcs make different paths.
///
/// A value is a distance and a count. Counts are exact below [`LIMIT`](Self::LIMIT) and stick
/// there, so they never wrap. The receiver learns the count alone.
#[derive(Clone, Debug)]
pub struct Count {
    distances: MinPlus,
    has_secret_zeros: bool,
}

impl Count {
    /// The least count that is reported as [`Answer::Overflow`]. Its square must fit the ring.
    pub const LIMIT: u64 = 1 << 31;

    /// Counts paths of the least sum of weights.
    ///
    /// # Errors
    /// If the distances may not fit 64 bits.
    pub fn new(format: WeightFormat, extent: Extent) -> Result<Self, Unfit> {
        let distances = MinPlus::shortest(format, extent)?;
        Ok(Count { distances, has_secret_zeros: has_secret_zeros(format, extent) })
    }

    fn set_counts<B: BlackBox>(
        abb: &mut B,
        values: &mut [[B::Word; 2]],
        mut counts: Vec<B::Word>,
    ) -> Result<(), Error> {
        abb.min(&mut counts, &vec![abb.constant(Self::LIMIT); values.len()])?;
        for (value, count) in values.iter_mut().zip(counts) {
            value[1] = count;
        }
        Ok(())
    }
}

fn counts<W: Copy>(values: &[[W; 2]]) -> Vec<W> {
    values.iter().map(|value| value[1]).collect()
}

impl Semiring<2> for Count {
    type Weight = Weight;
    type Answer = Answer;

    fn extent(&self) -> Extent {
        self.distances.extent()
    }

    fn bits(&self) -> u32 {
        64
    }

    fn zero(&self) -> [u64; 2] {
        [self.distances.zero()[0], 0]
    }

    fn one(&self) -> [u64; 2] {
        [0, 1]
    }

    fn encode(&self, weight: Weight) -> Result<[u64; 2], Unfit> {
        if weight == Weight::Open(0) {
            return Err(Unfit::Rule(
                "the weight is zero, and counting shortest paths needs positive weights; give it \
                 a positive one, or keep more decimals",
            ));
        }
        Ok([self.distances.encode(weight)?[0], 1])
    }

    fn decode(&self, [_, count]: [u64; 2]) -> Answer {
        if count < Self::LIMIT { Answer::Whole(count) } else { Answer::Overflow }
    }

    /// Adds the counts, and takes back that of whichever side is strictly longer.
    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; 2]],
        terms: &[[B::Word; 2]],
    ) -> Result<(), Error> {
        Error::check_length(sums.len(), terms.len())?;
        let pairs = || sums.iter().zip(terms);
        let gaps: Vec<_> = pairs().flat_map(|(a, b)| [a[0] - b[0], b[0] - a[0]]).collect();
        let mut kept: Vec<_> =
            pairs().map(|(a, b)| [a[0] - b[0], b[1], B::Word::default(), a[1]]).collect();
        abb.keep_if_negative(&gaps, self.distances.bits(), kept.as_flattened_mut())?;
        let mut counts = Vec::with_capacity(sums.len());
        for ((a, b), [saved, lost_b, _, lost_a]) in sums.iter_mut().zip(terms).zip(kept) {
            a[0] = b[0] + saved;
            counts.push(a[1] + b[1] - lost_a - lost_b);
        }
        Self::set_counts(abb, sums, counts)
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 2]],
        steps: &[[B::Word; 2]],
    ) -> Result<(), Error> {
        let mut products = counts(paths);
        abb.multiply(&mut products, &counts(steps))?;
        for (path, step) in paths.iter_mut().zip(steps) {
            path[0] += step[0];
        }
        Self::set_counts(abb, paths, products)
    }

    fn finish<B: BlackBox>(&self, abb: &mut B, values: &mut [[B::Word; 2]]) -> Result<(), Error> {
        let mut counts = counts(values);
        if self.has_secret_zeros {
            let infinity = abb.constant(self.zero()[0]);
            let reached: Vec<_> = values.iter().map(|value| value[0] - infinity).collect();
            abb.keep_if_negative(&reached, self.distances.bits(), &mut counts)?;
        }
        for (value, count) in values.iter_mut().zip(counts) {
            *value = [B::Word::default(), count];
        }
        Ok(())
    }
}
