//! Reductions over runs of public lengths.

use crate::{BlackBox, Error};

/// Reduces each run of `values` to one value by a balanced tree, all runs in step.
///
/// `combine` folds a batch of right operands into their left ones, and is called once a level.
pub fn reduce_segments<T: Copy>(
    values: &[T],
    lengths: &[usize],
    mut combine: impl FnMut(&mut [T], &[T]) -> Result<(), Error>,
) -> Result<Vec<T>, Error> {
    check_segments(values.len(), lengths)?;
    let mut values = values.to_vec();
    let mut open: Vec<_> = segments(lengths).filter(|&(_, len)| len > 1).collect();
    let mut left = Vec::new();
    let mut right = Vec::new();
    while !open.is_empty() {
        left.clear();
        right.clear();
        for &(start, len) in &open {
            left.extend_from_slice(&values[start..start + len / 2]);
            right.extend_from_slice(&values[start + len - len / 2..start + len]);
        }
        combine(&mut left, &right)?;
        let mut taken = 0;
        open.retain_mut(|(start, len)| {
            let pairs = *len / 2;
            values[*start..*start + pairs].copy_from_slice(&left[taken..taken + pairs]);
            taken += pairs;
            *len -= pairs;
            *len > 1
        });
    }
    Ok(segments(lengths).map(|(start, _)| values[start]).collect())
}

pub(crate) fn wide_min<B: BlackBox + ?Sized>(
    abb: &mut B,
    values: &[B::Word],
    lengths: &[usize],
) -> Result<Vec<B::Word>, Error> {
    if lengths.iter().all(|&len| len <= 2) || loss_bits(lengths) > abb.bits() {
        return abb.segment_min(values, lengths);
    }
    all_pairs_min(abb, values, lengths, B::keep_if_negative).map(|(least, ())| least)
}

/// The width that can compare one member's count of lost pairings.
fn loss_bits(lengths: &[usize]) -> u32 {
    let longest = lengths.iter().copied().max().unwrap_or(0);
    longest.clamp(2, usize::MAX / 2).next_power_of_two().ilog2() + 1
}

/// A member wins its run when it loses no pairing; a tie goes to the earlier member. `keep` is a
/// form of [`BlackBox::keep_if_negative`], and is given a test for each member but the first.
pub(crate) fn all_pairs_min<B: BlackBox + ?Sized, T>(
    abb: &mut B,
    values: &[B::Word],
    lengths: &[usize],
    keep: impl FnOnce(&mut B, &[B::Word], u32, &mut [B::Word]) -> Result<T, Error>,
) -> Result<(Vec<B::Word>, T), Error> {
    check_segments(values.len(), lengths)?;
    let followers = || segments(lengths).flat_map(|(s, len)| (s + 1..s + len).map(move |i| (s, i)));
    let pairings = || followers().flat_map(|(first, late)| (first..late).map(move |i| (i, late)));

    let gaps: Vec<_> = pairings().map(|(early, late)| values[late] - values[early]).collect();
    let late_wins = abb.is_negative(&gaps, abb.bits())?;
    let one = abb.constant(1);
    let mut losses = vec![B::Word::default(); values.len()];
    for ((early, late), late_won) in pairings().zip(late_wins) {
        losses[early] += late_won;
        losses[late] += one - late_won;
    }

    let (unbeaten, mut gains): (Vec<_>, Vec<_>) =
        followers().map(|(first, i)| (losses[i] - one, values[i] - values[first])).unzip();
    let kept = keep(abb, &unbeaten, loss_bits(lengths), &mut gains)?;
    let mut gains = gains.into_iter();
    let least = |(start, len): (usize, usize)| {
        gains.by_ref().take(len - 1).fold(values[start], |least, gain| least + gain)
    };
    Ok((segments(lengths).map(least).collect(), kept))
}

/// The start and length of each run.
fn segments(lengths: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    lengths.iter().scan(0, |next, &len| Some((std::mem::replace(next, *next + len), len)))
}

fn check_segments(total: usize, lengths: &[usize]) -> Result<(), Error> {
    if lengths.contains(&0) {
        return Err(Error::EmptySegment);
    }
    Error::check_length(lengths.iter().fold(0, |sum, &len| len.saturating_add(sum)), total)
}
