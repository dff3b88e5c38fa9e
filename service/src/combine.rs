//! From the owners' shared weights to each semiring's values, on the servers.

use hushpath_abb::BlackBox;
use hushpath_semiring::{Unfit, Weight, constant};

use crate::coverage::Coverage;
use crate::{Combine, Error, Rules};

/// A semiring's encoding of a weight.
pub(crate) trait Encode<const N: usize>: Fn(Weight) -> Result<[u64; N], Unfit> {}

impl<const N: usize, F: Fn(Weight) -> Result<[u64; N], Unfit>> Encode<N> for F {}

/// One owner's words: a weight for each arc that it covers, then any logarithms in the same order.
pub(crate) struct Contribution<'a, W> {
    pub(crate) coverage: &'a Coverage,
    pub(crate) words: Vec<W>,
}

/// Each arc's combined weight, which is the closed mark or more if the arc is closed.
/// Every arc must have an owner.
pub(crate) fn weights<B: BlackBox>(
    abb: &mut B,
    rules: &Rules,
    arc_count: usize,
    contributions: &[Contribution<B::Word>],
) -> Result<Vec<B::Word>, Error> {
    let (mut combined, mut owners) = (vec![B::Word::default(); arc_count], vec![0u64; arc_count]);
    for Contribution { coverage, words } in contributions {
        let (mut contested, mut rivals) = (Vec::new(), Vec::new());
        for (arc, &word) in coverage.arcs().zip(words) {
            owners[arc] += 1;
            if rules.combine == Combine::Min && owners[arc] > 1 {
                contested.push(arc);
                rivals.push(word);
            } else {
                combined[arc] += word;
            }
        }
        abb.min(&mut rivals, &contested.iter().map(|&arc| combined[arc]).collect::<Vec<_>>())?;
        contested.into_iter().zip(rivals).for_each(|(arc, least)| combined[arc] = least);
    }
    if let parts @ 2.. = rules.combine.denominator() {
        combined
            .iter_mut()
            .zip(owners)
            .for_each(|(sum, owners)| *sum = *sum * (parts / owners.max(1)));
    }
    Ok(combined)
}

/// Each arc's logarithm, as its one owner encoded it, if owners share any.
pub(crate) fn logarithms<W: Copy + Default>(
    arc_count: usize,
    contributions: &[Contribution<W>],
) -> Vec<W> {
    let mut values = vec![W::default(); arc_count];
    for Contribution { coverage, words } in contributions {
        coverage.arcs().zip(&words[coverage.len()..]).for_each(|(arc, &word)| values[arc] = word);
    }
    values
}

/// What `encode` would make of each combined weight. It must be affine in an open weight, so that
/// two points give it.
pub(crate) fn encode<const N: usize, B: BlackBox>(
    abb: &mut B,
    rules: &Rules,
    encode: impl Encode<N>,
    weights: &[B::Word],
) -> Result<Vec<[B::Word; N]>, Error> {
    let format = rules.combined_format();
    let (top, at_top) = (format.maximum(), encode(format.maximum().into())?);
    // Where the weight below the top is not allowed, the top is the only one that is.
    let below = encode(top.saturating_sub(1).into()).unwrap_or(at_top);
    let slope: [u64; N] = std::array::from_fn(|i| at_top[i].wrapping_sub(below[i]));
    let (top, at_top) = (abb.constant(top), constant(abb, at_top));
    let open = |&weight: &B::Word| std::array::from_fn(|i| at_top[i] + (weight - top) * slope[i]);
    let mut values: Vec<[B::Word; N]> = weights.iter().map(open).collect();

    if format.allows_closed_arcs() {
        let (mark, closed) =
            (abb.constant(rules.closed_mark()), constant(abb, encode(Weight::Closed)?));
        let tests: Vec<_> = weights.iter().map(|&weight| weight - mark).collect();
        let words = values.as_flattened_mut();
        words.iter_mut().zip(closed.iter().cycle()).for_each(|(word, &closed)| *word -= closed);
        abb.keep_if_negative(&tests, rules.combining_bits()?, words)?;
        words.iter_mut().zip(closed.iter().cycle()).for_each(|(word, &closed)| *word += closed);
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use hushpath_abb::{Clear, Settings};
    use hushpath_semiring::{Answer, Extent, Problem, Semiring, WeightFormat, WithSemiring};

    use super::*;

    /// Tries every way for up to three owners to give one arc a weight, or none.
    struct EveryCase<'a>(&'a Rules);

    fn in_the_clear(rule: Combine, given: &[Weight]) -> Weight {
        let open = given
            .iter()
            .filter_map(|w| if let Weight::Open(units) = w { Some(*units) } else { None });
        match rule {
            Combine::Min => open.min().map_or(Weight::Closed, Weight::Open),
            _ if given.contains(&Weight::Closed) => Weight::Closed,
            Combine::Mean(_) => Weight::Open(open.sum::<u64>() * 6 / given.len() as u64),
            _ => Weight::Open(open.sum()),
        }
    }

    impl WithSemiring for EveryCase<'_> {
        type Output = ();

        fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
            self,
            semiring: S,
        ) {
            let (rules, most) = (self.0, self.0.owner_format().maximum());
            let allowed = (0..=most).map(Weight::Open).chain([Weight::Closed]);
            let choices: Vec<_> = [None]
                .into_iter()
                .chain(allowed.filter(|&w| semiring.encode(w).is_ok()).map(Some))
                .collect();
            let bits = semiring.bits().max(rules.combining_bits().unwrap());
            let (mut abb, coverage) =
                (Clear::new(Settings::new(bits)).unwrap(), Coverage::new(1, [0]));
            for case in 1..choices.len().pow(3) {
                let given: Vec<_> = (0..3)
                    .filter_map(|i| choices[case / choices.len().pow(i) % choices.len()])
                    .collect();
                if given.len() as u32 > rules.combine.most_owners() {
                    continue;
                }
                let share = |&weight| {
                    let units = rules.owner_format().check(weight).unwrap();
                    Contribution {
                        coverage: &coverage,
                        words: vec![abb.constant(units.unwrap_or(rules.closed_mark()))],
                    }
                };
                let contributions: Vec<_> = given.iter().map(share).collect();
                let combined = weights(&mut abb, rules, 1, &contributions).unwrap();
                let found = encode(&mut abb, rules, |weight| semiring.encode(weight), &combined)
                    .unwrap()[0];
                let expected =
                    constant(&abb, semiring.encode(in_the_clear(rules.combine, &given)).unwrap());
                assert_eq!(
                    found.map(|w| abb.read(w)),
                    expected.map(|w| abb.read(w)),
                    "{rules:?} {given:?}"
                );
            }
        }
    }

    #[test]
    fn the_servers_get_what_encoding_the_combined_weight_gives() {
        for rule in [Combine::Disjoint, Combine::Sum(3), Combine::Mean(3), Combine::Min] {
            for (most, closable) in [(1, true), (3, false), (5, true)] {
                let rules =
                    Rules::new(WeightFormat::up_to(most).with_closed_arcs(closable)).combine(rule);
                for problem in Problem::ALL.iter().filter(|&&problem| problem != Problem::Reliable)
                {
                    let extent = Extent::new(2).without_cycles();
                    problem
                        .with_semiring(rules.combined_format(), extent, EveryCase(&rules))
                        .unwrap();
                }
            }
        }
    }
}
