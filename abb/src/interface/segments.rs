//! Reductions over runs of public lengths.

use crate::Error;

/// Reduces each run of `values` to one value by a balanced tree, all runs in step.
///
/// `combine` folds a batch of right operands into their left ones, and is called once a level.
///
/// # Errors
/// If a run is empty, the lengths do not add up to the values, or `combine` fails.
pub fn reduce_segments<T: Copy>(
    values: &[T],
    lengths: &[usize],
    mut combine: impl FnMut(&mut [T], &[T]) -> Result<(), Error>,
) -> Result<Vec<T>, Error> {
    check_segments(values.len(), lengths)?;
    let mut values = values.to_vec();
    let mut unfinished: Vec<_> = segments(lengths).filter(|&(_, len)| len > 1).collect();
    let mut left = Vec::new();
    let mut right = Vec::new();
    while !unfinished.is_empty() {
        left.clear();
        right.clear();
        for &(start, len) in &unfinished {
            // The first half meets the last, so the odd one out stays in the middle, next to them.
            left.extend_from_slice(&values[start..start + len / 2]);
            right.extend_from_slice(&values[start + len - len / 2..start + len]);
        }
        combine(&mut left, &right)?;
        let mut taken = 0;
        for (start, len) in &mut unfinished {
            let pairs = *len / 2;
            values[*start..*start + pairs].copy_from_slice(&left[taken..taken + pairs]);
            taken += pairs;
            *len -= pairs;
        }
        unfinished.retain(|&(_, len)| len > 1);
    }
    Ok(segments(lengths).map(|(start, _)| values[start]).collect())
}

/// The start and length of each run.
pub(super) fn segments(lengths: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    lengths.iter().scan(0, |next, &len| Some((std::mem::replace(next, *next + len), len)))
}

pub(super) fn check_segments(total: usize, lengths: &[usize]) -> Result<(), Error> {
    if lengths.contains(&0) {
        return Err(Error::EmptySegment);
    }
    Error::check_length(member_count(lengths), total)
}

pub(super) fn member_count(lengths: &[usize]) -> usize {
    lengths.iter().fold(0, |sum, &len| len.saturating_add(sum))
}

/// How many consecutive words make one of `rows` rows.
pub(crate) fn row_width(rows: usize, words: usize) -> Result<usize, Error> {
    let width = words.checked_div(rows).unwrap_or(0);
    Error::check_length(rows * width, words)?;
    Ok(width)
}

/// Checks that each test has a word of payload at least. One without any is never compared.
pub(crate) fn check_payload(tests: usize, words: usize) -> Result<(), Error> {
    Error::check_length(tests * row_width(tests, words)?.max(1), words)
}
