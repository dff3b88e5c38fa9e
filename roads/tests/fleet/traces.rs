use std::collections::BTreeMap;

use fastrand::Rng;
use hushpath_roads::{Fix, FixCounts, Survey, SurveyOptions};

use super::{SIDE, metres_of, point, town};

type Found = BTreeMap<[i64; 2], f64>;

/// A fix every few seconds, of a van that goes from node to node.
struct Van {
    rng: Rng,
    noise: f64,
    interval: f64,
    clock: f64,
    at: i64,
    fixes: Vec<Fix>,
    driven: Vec<[i64; 2]>,
}

impl Van {
    fn new(at: i64, seed: u64, noise: f64, interval: f64) -> Van {
        Van {
            rng: Rng::with_seed(seed),
            noise,
            interval,
            clock: 0.0,
            at,
            fixes: Vec::new(),
            driven: Vec::new(),
        }
    }

    fn go(&mut self, to: i64, seconds: f64) {
        let [from, end] = [self.at, to].map(metres_of);
        loop {
            let next = self.fixes.len() as f64 * self.interval;
            let share = (next - self.clock) / seconds;
            if share >= 1.0 {
                break;
            }
            // The sum of twelve is close to normal.
            let mut miss = || self.noise * ((0..12).map(|_| self.rng.f64()).sum::<f64>() - 6.0);
            let at = [0, 1].map(|axis| from[axis] + share * (end[axis] - from[axis]) + miss());
            self.fixes.push(Fix::new(next, point(at)));
        }
        self.driven.push([self.at, to]);
        (self.at, self.clock) = (to, self.clock + seconds);
    }

    fn east(&mut self, blocks: usize, metres_per_second: f64) -> &mut Van {
        for step in [50, -49].repeat(blocks) {
            self.go(self.at + step, 40.0 / metres_per_second);
        }
        self
    }

    fn north(&mut self, metres_per_second: f64) {
        self.go(self.at + 100, 80.0 / metres_per_second);
    }

    fn stand(&mut self, seconds: f64) -> &mut Van {
        self.go(self.at, seconds);
        self
    }
}

fn survey(options: SurveyOptions, traces: &[&[Fix]]) -> (Found, FixCounts) {
    let map = town().roads;
    let mut survey = Survey::new(&map, options);
    let mut done = 0;
    for trace in traces {
        survey.add(trace.to_vec(), |fixes| done += fixes as u64);
    }
    let c = survey.counts();
    let counted = c.matched
        + c.outside_window
        + c.repeated
        + c.isolated
        + c.parked
        + c.off_road
        + c.jumps
        + c.at_ends;
    assert_eq!([done, counted], [traces.concat().len() as u64; 2]);
    (survey.speeds().iter().map(|speed| (speed.nodes, speed.kilometres_per_hour)).collect(), c)
}

fn usual(fixes: &[Fix]) -> (Found, FixCounts) {
    survey(SurveyOptions::new(), &[fixes])
}

fn all_near(found: &Found, speed: f64) -> bool {
    found.values().all(|found| (found / speed - 1.0).abs() < 0.1)
}

#[test]
fn noisy_shuffled_fixes_give_the_roads_that_were_driven_and_their_speed() {
    for (seed, noise, interval) in (0..8).flat_map(|seed| [(seed, 4.0, 5.0), (seed, 8.0, 2.0)]) {
        let mut van = Van::new(0, seed, noise, interval);
        while van.at % 100 < SIDE - 1 && van.at / 100 < SIDE - 1 {
            if van.rng.bool() { van.north(8.0) } else { _ = van.east(1, 8.0) }
        }
        van.rng.shuffle(&mut van.fixes);
        let (found, _) = usual(&van.fixes);
        assert!(found.keys().all(|nodes| van.driven.contains(nodes)), "{seed} {noise}");
        assert!(found.len() + 5 >= van.driven.len(), "{seed} {noise}");
        let mean = found.values().sum::<f64>() / found.len() as f64;
        assert!((mean / 28.8 - 1.0).abs() < 0.1, "{seed} {noise} {mean}");
    }
}

#[test]
fn the_ends_are_left_out_and_passes_are_averaged_by_time() {
    let [mut slow, mut quick] = [1, 2].map(|seed| Van::new(200, seed, 0.0, 1.0));
    slow.east(10, 2.5);
    quick.east(10, 10.0);
    for (trim, left_out) in [(0.0, 0), (5.0, 1), (50.0, 2), (170.0, 5)] {
        let (found, _) = survey(SurveyOptions::new().trim(trim), &[&slow.fixes, &quick.fixes]);
        let mut inner = slow.driven[left_out..20 - left_out].to_vec();
        inner.sort_unstable();
        assert_eq!(found.keys().copied().collect::<Vec<_>>(), inner);
        assert!(all_near(&found, 14.4));
    }
}

#[test]
fn a_wait_is_a_delay_and_a_parked_van_is_none() {
    let with_stop = |seconds| {
        let mut van = Van::new(300, 3, 3.0, 2.0);
        van.east(5, 10.0).stand(seconds).east(5, 10.0);
        usual(&van.fixes)
    };
    let (waited, counts) = with_stop(60.0);
    let seconds: f64 = waited.values().map(|speed| 40.0 * 3.6 / speed).sum();
    assert!((seconds - 60.0 - 4.0 * waited.len() as f64).abs() < 4.0 && counts.parked == 0);
    assert!(waited[&[354, 305]] < 6.0 && waited[&[351, 302]] > 30.0);

    let (parked, counts) = with_stop(900.0);
    assert!(all_near(&parked, 36.0) && parked.len() > 11 && counts.parked >= 450);
    assert!(!parked.contains_key(&[354, 305]) && !parked.contains_key(&[305, 355]));
}

#[test]
fn a_parked_van_is_no_jam_though_its_fixes_stray() {
    // Every 90 s, the fixes lie 25 m off, beside the road for a while.
    for (interval, stray_seconds) in [(1.0, 3.0), (5.0, 15.0), (5.0, 45.0)] {
        let mut van = Van::new(300, 6, 1.0, interval);
        van.east(5, 10.0).stand(1200.0).east(5, 10.0);
        let [east, north] = metres_of(305);
        for fix in van.fixes.iter_mut().filter(|fix| (60.0..1220.0).contains(&fix.seconds)) {
            if fix.seconds % 90.0 < stray_seconds {
                fix.point = point([east + 12.0, north + 22.0]);
            }
        }
        let (found, counts) = usual(&van.fixes);
        assert!(all_near(&found, 36.0) && found.len() > 7, "{stray_seconds} {found:?}");
        assert!(counts.parked > 100 && counts.matched as f64 * interval < 80.0, "{counts:?}");
    }
    for seed in 0..8 {
        let mut van = Van::new(300, seed, 0.0, 5.0);
        van.east(5, 10.0).noise = 15.0;
        van.stand(1200.0).noise = 0.0;
        van.east(5, 10.0);
        let (found, _) = usual(&van.fixes);
        assert!(found.keys().all(|nodes| van.driven.contains(nodes)), "{seed} {found:?}");
        assert!(found.values().all(|&speed| speed > 25.0) && found.len() > 7, "{seed} {found:?}");
    }
}

#[test]
fn jumps_repeats_gaps_and_fixes_outside_the_window_are_counted_and_leave_no_trace() {
    let mut van = Van::new(500, 4, 2.0, 3.0);
    let clean = van.east(11, 8.0).fixes.clone();
    let mut fixes = clean.clone();
    fixes[9].point = point([240.0, 720.0]);
    fixes[20].point = point([9000.0, 9000.0]);
    fixes.extend([clean[5], Fix::new(5000.0, clean[0].point), Fix::new(f64::NAN, clean[0].point)]);
    let (found, c) = usual(&fixes);
    assert!(found.keys().eq(usual(&clean).0.keys()) && all_near(&found, 28.8));
    assert_eq!([c.jumps, c.off_road, c.repeated, c.isolated, c.outside_window], [1; 5]);

    let holed = [&clean[..12], &clean[25..]].concat();
    assert!(usual(&holed).0.contains_key(&[505, 555]));
    let (cut, _) = survey(SurveyOptions::new().longest_gap(30.0), &[&holed]);
    assert!(!cut.contains_key(&[505, 555]) && !cut.is_empty());

    let (middle, counts) = survey(SurveyOptions::new().since(30.0).until(75.0), &[&clean]);
    assert_eq!(counts.outside_window as usize, clean.len() - 15);
    assert!(middle.contains_key(&[505, 555]) && !middle.contains_key(&[502, 552]));
}

#[test]
fn no_scatter_of_fixes_makes_the_matcher_panic_or_give_an_impossible_speed() {
    let mut rng = Rng::with_seed(5);
    let mut scatter = |nth: usize| -> Vec<Fix> {
        let (reach, pause) = ([5.0, 60.0, 2000.0][nth % 3], [0.01, 4.0, 200.0][nth / 3 % 3]);
        let mut fix =
            || Fix::new(rng.u32(..60) as f64 * pause, point([(); 2].map(|()| rng.f64() * reach)));
        (0..nth % 40).map(|_| fix()).collect()
    };
    let traces: Vec<_> = (0..360).map(&mut scatter).collect();
    let traces: Vec<_> = traces.iter().map(Vec::as_slice).collect();
    let (found, _) = survey(SurveyOptions::new().trim(0.0), &traces);
    assert!(!found.is_empty() && found.values().all(|&speed| speed > 0.0 && speed <= 260.0));
}
