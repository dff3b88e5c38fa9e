//! Shortest paths with a second word that rides along: the place of a source in its list.

use hushpath_abb::{BlackBox, Error, Word};
use hushpath_semiring::{Answer, Extent, MinPlus, Semiring, Unfit, Weight, constant, cut_off};

/// A value is a distance and a tag. Of two that are as short, the sum keeps the lower tag.
#[derive(Clone)]
pub(super) struct Tagged {
    shortest: MinPlus,
    /// The width that compares two tags.
    tag_bits: u32,
}

/// The width that compares the places of this many sources.
pub(super) fn place_bits(sources: usize) -> u32 {
    sources.max(2).next_power_of_two().ilog2() + 1
}

impl Tagged {
    pub(super) fn with_places(shortest: &MinPlus, sources: usize) -> Self {
        Tagged { shortest: shortest.clone(), tag_bits: place_bits(sources) }
    }

    /// Where one solve from all sources starts: a value for each public source, or for each of the
    /// `vertices` if the sources are `hidden`.
    pub(super) fn starts<B: BlackBox>(
        &self,
        abb: &mut B,
        sources: usize,
        hidden: &[B::Word],
        vertices: usize,
    ) -> Result<Vec<[B::Word; 2]>, Error> {
        if hidden.is_empty() {
            return Ok((0..sources as u64).map(|place| constant(abb, [0, place])).collect());
        }
        // A vertex starts from the earliest source that stands on it, and else from the zero.
        let mut is_free = vec![abb.constant(1); vertices];
        let mut starts = vec![constant(abb, self.zero()); vertices];
        for (place, &source) in (0..).zip(hidden) {
            let mut is_taken = abb.unit_vectors(&[source], vertices)?;
            abb.multiply(&mut is_taken, &is_free)?;
            for ((start, is_free), is_taken) in starts.iter_mut().zip(&mut is_free).zip(is_taken) {
                *start = [start[0] - is_taken * self.zero()[0], start[1] + is_taken * place];
                *is_free -= is_taken;
            }
        }
        Ok(starts)
    }

    /// The same for listed places: a value for each of their vertices.
    pub(super) fn starts_of_places<B: BlackBox>(
        abb: &B,
        offsets: &[[[B::Word; 1]; 2]],
    ) -> Vec<[B::Word; 2]> {
        let tagged = |(tag, offsets): (u64, &[[B::Word; 1]; 2])| {
            offsets.map(|[weight]| [weight, abb.constant(tag)])
        };
        (0..).zip(offsets).flat_map(tagged).collect()
    }

    /// The sum of each column of a table of distances, each tagged with the number of its row.
    pub(super) fn sum_columns<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        table: &[[B::Word; N]],
        columns: usize,
    ) -> Result<Vec<[B::Word; 2]>, Error> {
        let rows = table.len().checked_div(columns).unwrap_or(0);
        if rows == 0 {
            return Ok(vec![constant(abb, self.zero()); columns]);
        }
        let tag = |at: usize| {
            [table[at % rows * columns + at / rows][0], abb.constant((at % rows) as u64)]
        };
        let terms: Vec<_> = (0..table.len()).map(tag).collect();
        self.add_wide(abb, &terms, &vec![rows; columns])
    }
}

impl Semiring<2> for Tagged {
    type Weight = Weight;
    type Answer = Answer;

    fn extent(&self) -> Extent {
        self.shortest.extent()
    }

    fn bits(&self) -> u32 {
        self.shortest.bits().max(self.tag_bits)
    }

    fn zero(&self) -> [u64; 2] {
        [self.shortest.zero()[0], 0]
    }

    fn one(&self) -> [u64; 2] {
        [0, 0]
    }

    fn encode(&self, weight: Weight) -> Result<[u64; 2], Unfit> {
        Ok([self.shortest.encode(weight)?[0], 0])
    }

    fn decode(&self, [distance, _]: [u64; 2]) -> Answer {
        self.shortest.decode([distance])
    }

    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; 2]],
        terms: &[[B::Word; 2]],
    ) -> Result<(), Error> {
        Error::check_length(sums.len(), terms.len())?;
        let gain =
            |(sum, term): (&[B::Word; 2], &[B::Word; 2])| [term[0] - sum[0], term[1] - sum[1]];
        let mut gains: Vec<_> = sums.iter().zip(terms).map(gain).collect();
        // A lower tag is worth less than one unit, so it only turns a tie.
        let tag_gaps: Vec<_> = gains.iter().map(|gain| gain[1]).collect();
        let is_earlier = abb.is_negative(&tag_gaps, self.tag_bits)?;
        let gaps: Vec<_> =
            gains.iter().zip(is_earlier).map(|(gain, bonus)| gain[0] - bonus).collect();
        abb.keep_if_negative(&gaps, self.shortest.bits(), gains.as_flattened_mut())?;
        abb.add(sums.as_flattened_mut(), gains.as_flattened())
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 2]],
        steps: &[[B::Word; 2]],
    ) -> Result<(), Error> {
        abb.add(paths.as_flattened_mut(), steps.as_flattened())
    }

    #[inline]
    fn multiply_locally<W: Word>(&self, path: [W; 2], step: [W; 2]) -> Option<[W; 2]> {
        Some([path[0] + step[0], path[1] + step[1]])
    }

    fn as_shortest(&self) -> Option<&MinPlus> {
        Some(&self.shortest)
    }

    /// The tag of no path would be that of the way with the fewest closed roads.
    fn finish<B: BlackBox>(&self, abb: &mut B, values: &mut [[B::Word; 2]]) -> Result<(), Error> {
        cut_off(abb, values, self.shortest.reach(), self.zero())
    }
}
