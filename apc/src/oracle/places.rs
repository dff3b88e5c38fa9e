//! From places on stretches to the vertices that climb for them.
//!
//! The two vertices of a stretch are neighbours, so the upper one is an ancestor of the lower. Only
//! the lower climbs, and the upper one, its *partner*, joins in with one more row in its own tier.
//! A client shares only the stretch's number, and so cannot join two vertices of its own choice.

use hushpath_abb::{BlackBox, Word};
use hushpath_semiring::{Semiring, constant};

use super::directory::Directory;
use super::tiers::Tiers;
use super::{End, Oracle, Place};
use crate::direction::Direction;
use crate::offsets::force;
use crate::{Error, Plan};

/// The lower vertex, the upper one, the tier of that, and 1 if the stretch lists it first.
const COLUMNS: usize = 4;

/// What the lower vertex of a place takes along on its climb.
pub(super) struct Company<W, const N: usize> {
    /// The value of the way between the place and the lower vertex.
    pub(super) offset: [W; N],
    pub(super) partner: End<W>,
    /// For each tier, the partner's offset if it may lie there. Where it does not, that is the zero.
    pub(super) partner_offsets: Vec<Option<[W; N]>>,
}

fn directory(plan: &Plan, tiers: &Tiers) -> Result<Directory, Error> {
    let values = |direction, stretch| describe(plan, tiers, direction, stretch);
    Ok(Directory::new(plan.map.stretch_count(), COLUMNS, values)?)
}

/// The columns of a stretch.
fn describe(plan: &Plan, tiers: &Tiers, direction: Direction, stretch: u32) -> [u32; COLUMNS] {
    let [first, second] = plan.map.stretch(stretch).unwrap_or_default()[direction as usize];
    let position = |vertex| plan.layout.position(direction.start_node(&plan.map, vertex));
    let is_swapped = position(first) > position(second);
    let [lower, upper] = if is_swapped { [second, first] } else { [first, second] };
    [lower, upper, tiers.tier_of(&plan.layout, position(upper)) as u32, is_swapped.into()]
}

impl Oracle {
    /// For each place, the vertex that climbs and its company. The forward ones must come first.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub(super) fn resolve<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        places: &[(Direction, Place<B::Word>)],
    ) -> Result<Vec<(End<B::Word>, Company<B::Word, N>)>, Error> {
        if places.is_empty() {
            return Ok(Vec::new());
        }
        let tiers = self.catalogue.shelves.len();
        let offsets = force(abb, semiring, places.iter().map(|(_, place)| place))?;
        let with_offsets = places.iter().zip(&offsets);
        let hidden = with_offsets.filter_map(|(&(direction, place), &offsets)| {
            Some(((direction, place.stretch.hidden()?), offsets))
        });
        let (stretches, hidden_offsets): (Vec<_>, Vec<_>) = hidden.unzip();
        let zero = constant(abb, semiring.zero());
        let mut hidden = self.resolve_hidden(abb, &stretches, &hidden_offsets, zero)?.into_iter();

        let mut resolved = Vec::with_capacity(places.len());
        for (&(direction, place), offsets) in places.iter().zip(offsets) {
            let Some(stretch) = place.stretch.public() else {
                resolved.extend(hidden.next());
                continue;
            };
            let [lower, upper, own_tier, is_swapped] =
                describe(&self.plan, &self.catalogue.tiers, direction, stretch);
            let of_upper = offsets[1 - is_swapped as usize];
            let company = Company {
                offset: offsets[is_swapped as usize],
                partner: End::Public(upper),
                partner_offsets: (0..tiers as u32)
                    .map(|tier| (tier == own_tier).then_some(of_upper))
                    .collect(),
            };
            resolved.push((End::Public(lower), company));
        }
        Ok(resolved)
    }

    /// The columns of each hidden stretch, and its offsets with that of the lower vertex first.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub(crate) fn vertices_of<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        stretches: &[(Direction, B::Word)],
        offsets: &[[[B::Word; N]; 2]],
    ) -> Result<(Vec<[B::Word; COLUMNS]>, Vec<[[B::Word; N]; 2]>), Error> {
        let columns = self.stretches()?.look_up(abb, stretches)?.as_chunks::<COLUMNS>().0.to_vec();
        let gap = |[first, second]: &[[B::Word; N]; 2]| difference(*second, *first);
        let mut shifts: Vec<_> = offsets.iter().map(gap).collect();
        // A column is good only to 32 bits, and a flag must be so in the whole ring.
        let swaps: Vec<_> = columns.iter().map(|&[_, _, _, is_swapped]| is_swapped).collect();
        let flags = abb.unit_vectors(&swaps, 2)?;
        let flags: Vec<_> = flags.chunks(2).map(|flags| [flags[1]; N]).collect();
        abb.multiply(shifts.as_flattened_mut(), flags.as_flattened())?;
        let swap = |(&[first, second], shift): (&[[B::Word; N]; 2], _)| {
            [sum(first, shift), difference(second, shift)]
        };
        Ok((columns, offsets.iter().zip(shifts).map(swap).collect()))
    }

    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    fn resolve_hidden<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        stretches: &[(Direction, B::Word)],
        offsets: &[[[B::Word; N]; 2]],
        zero: [B::Word; N],
    ) -> Result<Vec<(End<B::Word>, Company<B::Word, N>)>, Error> {
        if stretches.is_empty() {
            return Ok(Vec::new());
        }
        let tiers = self.catalogue.shelves.len();
        let (columns, offsets) = self.vertices_of(abb, stretches, offsets)?;
        let own_tiers: Vec<_> = columns.iter().map(|&[_, _, tier, _]| tier).collect();
        let flags = abb.unit_vectors(&own_tiers, tiers)?;
        let flags: Vec<_> = flags.into_iter().map(|flag| [flag; N]).collect();
        let in_each_tier =
            |&[_, upper]: &[_; 2]| std::iter::repeat_n(difference(upper, zero), tiers);
        let mut kept: Vec<_> = offsets.iter().flat_map(in_each_tier).collect();
        abb.multiply(kept.as_flattened_mut(), flags.as_flattened())?;

        let mut resolved = Vec::with_capacity(columns.len());
        for (at, [lower, upper, ..]) in columns.into_iter().enumerate() {
            let own = &kept[at * tiers..][..tiers];
            let company = Company {
                offset: offsets[at][0],
                partner: End::Hidden(upper),
                partner_offsets: own.iter().map(|&kept| Some(sum(kept, zero))).collect(),
            };
            resolved.push((End::Hidden(lower), company));
        }
        Ok(resolved)
    }

    /// Many oracles are never asked about a hidden place, so it is made when it is first needed.
    fn stretches(&self) -> Result<&Directory, Error> {
        if let Some(made) = self.stretches.get() {
            return Ok(made);
        }
        let made = directory(&self.plan, &self.catalogue.tiers)?;
        Ok(self.stretches.get_or_init(|| made))
    }
}

fn sum<W: Word, const N: usize>(left: [W; N], right: [W; N]) -> [W; N] {
    std::array::from_fn(|word| left[word] + right[word])
}

fn difference<W: Word, const N: usize>(left: [W; N], right: [W; N]) -> [W; N] {
    std::array::from_fn(|word| left[word] - right[word])
}
