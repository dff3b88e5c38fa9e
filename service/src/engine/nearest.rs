//! Choosing the nearest source for each target, in secret.

use hushpath_abb::{BlackBox, Error};

/// For each target, a distance and the place of its source in the list.
pub(super) type Candidates<W> = Vec<[W; 2]>;

/// The nearest of all candidates for each target. Of equals, that of the earlier row wins, since
/// only neighbours are compared. Rows that are all unreachable therefore tell nothing.
pub(super) fn nearest<B: BlackBox>(
    abb: &mut B,
    mut rows: Vec<Candidates<B::Word>>,
) -> Result<Candidates<B::Word>, Error> {
    while rows.len() > 1 {
        let rivals = rows.as_chunks().0.iter().flat_map(|[early, late]| early.iter().zip(late));
        let mut gains: Vec<_> =
            rivals.map(|(early, late)| [late[0] - early[0], late[1] - early[1]]).collect();
        let gaps: Vec<_> = gains.iter().map(|&[gap, _]| gap).collect();
        abb.keep_if_negative(&gaps, abb.bits(), gains.as_flattened_mut())?;
        rows = rows.into_iter().step_by(2).collect();
        for (best, gain) in rows.iter_mut().flatten().zip(gains) {
            *best = [best[0] + gain[0], best[1] + gain[1]];
        }
    }
    Ok(rows.pop().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use hushpath_abb::{Clear, Settings};

    use super::*;

    #[test]
    fn the_first_of_the_nearest_sources_wins() {
        // Each target has one pattern of near and far sources.
        for sources in 1..8 {
            let mut abb = Clear::new(Settings::new(8)).unwrap();
            let row = |source: u64| {
                let candidate = |target: u64| [5 + (target >> source & 1), source];
                (0..1 << sources)
                    .map(|target| candidate(target).map(|word| abb.constant(word)))
                    .collect()
            };
            let rows = (0..sources).map(row).collect();
            for (target, found) in (0u64..).zip(nearest(&mut abb, rows).unwrap()) {
                let first_near = u64::from(target.trailing_ones());
                let right = if first_near < sources { [5, first_near] } else { [6, 0] };
                assert_eq!(found.map(|word| abb.read(word)), right);
            }
        }
    }
}
