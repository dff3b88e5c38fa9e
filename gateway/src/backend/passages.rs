//! Choosing the way in which a route passes each of its stops.
//!
//! A stop has several *passages*, such as the two directions of its road. The best for all stops
//! together follow from the time between each passage of a stop and each of the next.

/// Two stops on two-way roads need this many pairs.
const USUAL_PAIRS: usize = 4;
/// Junctions with turn restrictions need more. A route gets this many more for each leg, up to the
/// second figure in all.
const SPARE_PAIRS: usize = 8;
const MOST_SPARE_PAIRS: usize = 128;

/// For each stop, at least one.
pub struct Passages<P>(Vec<Vec<P>>);

impl<P: Copy> Passages<P> {
    /// If there are too many, the stops that have the most lose some, and the flag tells so.
    pub fn new(stops: Vec<Vec<P>>) -> (Self, bool) {
        let mut passages = Passages(stops);
        let mut has_left_out = false;
        while passages.needed_pairs().count() > passages.pair_count() {
            passages.0.iter_mut().max_by_key(|stop| stop.len()).and_then(Vec::pop);
            has_left_out = true;
        }
        (passages, has_left_out)
    }

    /// The pairs to ask for. Some are repeated, so that their number tells only that of the stops.
    pub fn pairs(&self) -> Vec<[P; 2]> {
        self.needed_pairs().cycle().take(self.pair_count()).collect()
    }

    /// The passage of each stop on the quickest route, given the time of each of the
    /// [pairs](Self::pairs) that has one. If there is no route, any will do.
    pub fn best(&self, times: &[Option<u64>]) -> Vec<P> {
        let mut times = times.iter();
        // For each passage of each stop, the least time to it, and the passage before it then.
        let mut reached = vec![vec![(0, 0); self.0[0].len()]];
        for stop in &self.0[1..] {
            let mut best = vec![(u64::MAX, 0); stop.len()];
            for (before, &(so_far, _)) in reached[reached.len() - 1].iter().enumerate() {
                for (best, time) in best.iter_mut().zip(times.by_ref()) {
                    *best = (*best).min((time.unwrap_or(u64::MAX).saturating_add(so_far), before));
                }
            }
            reached.push(best);
        }

        let last = &reached[reached.len() - 1];
        let mut passage = (0..last.len()).min_by_key(|&passage| last[passage]).unwrap_or(0);
        let mut chosen = Vec::new();
        for (stop, reached) in self.0.iter().zip(&reached).rev() {
            chosen.push(stop[passage]);
            passage = reached[passage].1;
        }
        chosen.reverse();
        chosen
    }

    fn pair_count(&self) -> usize {
        let legs = self.0.len() - 1;
        USUAL_PAIRS * legs + MOST_SPARE_PAIRS.min(SPARE_PAIRS * legs)
    }

    fn needed_pairs(&self) -> impl Iterator<Item = [P; 2]> + Clone {
        self.0.windows(2).flat_map(|leg| {
            leg[0].iter().flat_map(|&from| leg[1].iter().map(move |&to| [from, to]))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A stop, and one of its passages.
    type Passage = [usize; 2];

    fn stops(widths: impl Iterator<Item = usize>) -> Vec<Vec<Passage>> {
        let stop = |(stop, width)| (0..width).map(|passage| [stop, passage]).collect();
        widths.enumerate().map(stop).collect()
    }

    fn time(seed: u64, pair: [Passage; 2]) -> Option<u64> {
        let mut random = fastrand::Rng::with_seed(
            pair.concat().iter().fold(seed, |sum, &part| sum * 8 + part as u64),
        );
        (random.u8(..4) > 0).then(|| random.u64(..50))
    }

    #[test]
    fn the_choice_is_as_quick_as_the_best_of_all_routes() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let stops = stops((0..2 + seed % 5).map(|_| random.usize(1..=3)));
            let total = |route: &[Passage]| -> Option<u64> {
                route.windows(2).map(|leg| time(seed, [leg[0], leg[1]])).sum()
            };
            let routes = stops.iter().fold(vec![Vec::new()], |routes, stop| {
                let extended =
                    |&next| routes.iter().map(move |route| [route, &[next][..]].concat());
                stop.iter().flat_map(extended).collect()
            });
            let (passages, _) = Passages::new(stops);
            let times: Vec<_> = passages.pairs().into_iter().map(|pair| time(seed, pair)).collect();
            let least = routes.iter().filter_map(|route| total(route)).min();
            assert_eq!(total(&passages.best(&times)), least, "{seed}");
        }
    }

    #[test]
    fn the_number_of_pairs_tells_only_that_of_the_stops() {
        for (count, pairs) in [(3, 24), (100, 524)] {
            for width in 1..=6 {
                let (passages, has_left_out) = Passages::new(stops((0..count).map(|_| width)));
                assert_eq!(passages.pairs().len(), pairs);
                assert_eq!(has_left_out, (count - 1) * width * width > pairs);
            }
        }
    }
}
