//! The rules of time, as plain arithmetic. Party 0 proposes each moment, so that all holders reach
//! the same result from it, and each holds that moment against its own clock and configuration.

use std::time::Duration;

use crate::Refusal;
use crate::envelope::Hash;
use crate::moment::Moment;

/// How far the holders' clocks may differ, the way of a message included.
pub(super) const TOLERANCE: Duration = Duration::from_secs(5);

/// What one holder remembers of the factorisations that it has agreed to.
#[derive(Default)]
pub(super) struct Refreshes {
    /// The last one's period, by its start, and its basis.
    last_granted: Option<(Moment, Hash)>,
    running: usize,
    last_ended: Moment,
}

pub(super) fn check_clock(proposed: Moment, now: Moment) -> Result<(), Refusal> {
    match proposed.until(now).max(now.until(proposed)) {
        apart if apart <= TOLERANCE => Ok(()),
        apart => Err(Refusal::Clocks { seconds: apart.as_secs() }),
    }
}

/// Whether the period of the last change is over, and with it that of every change.
pub(super) fn is_ripe(last_change: Moment, period: Option<Duration>, moment: Moment) -> bool {
    period.is_none_or(|period| last_change.next_tick(period) <= moment)
}

/// When the next factorisation should begin, for a factor that was `built`, and is out of date
/// `since` some change.
pub(super) fn due_date([built, since]: [Moment; 2], period: Option<Duration>) -> Moment {
    let since = since.max(built);
    period.map_or(since, |period| since.next_tick(period))
}

impl Refreshes {
    /// Whether `basis` may be factorised at `moment`. A period has one basis, so that no date
    /// within the tolerance can buy a second.
    pub(super) fn grant(
        &mut self,
        basis: Hash,
        last_change: Moment,
        period: Option<Duration>,
        moment: Moment,
    ) -> bool {
        let Some(length) = period else { return true };
        let start = moment.last_tick(length);
        let is_taken = self.last_granted.is_some_and(|(granted, other)| {
            // A clock that was far ahead must not stop all refreshes until it is caught up with.
            let is_current = (start..=moment.after(2 * TOLERANCE)).contains(&granted);
            is_current && other != basis
        });
        let is_granted = !is_taken && is_ripe(last_change, period, moment);
        if is_granted {
            self.last_granted = Some((start, basis));
        }
        is_granted
    }

    pub(super) fn begin(&mut self) {
        self.running += 1;
    }

    pub(super) fn end(&mut self, now: Moment) {
        self.running -= 1;
        self.last_ended = now;
    }

    /// Whether a factor that was `built` from weights that ended at `end` must answer no more. It
    /// lasts to the end of that period, and then for as long as the next one is being made.
    pub(super) fn is_outlived(
        &self,
        [built, end]: [Moment; 2],
        period: Option<Duration>,
        now: Moment,
    ) -> bool {
        let due = due_date([built, end], period);
        self.running == 0 && due.max(self.last_ended).after(TOLERANCE) < now
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINUTE: Option<Duration> = Some(Duration::from_secs(60));

    fn at(seconds: u64) -> Moment {
        Moment(1000 * seconds)
    }

    #[test]
    fn a_moment_is_taken_only_if_it_is_near_on_either_side() {
        let checked = [94, 95, 105, 106].map(|seconds| check_clock(at(seconds), at(100)));
        let refused = Err(Refusal::Clocks { seconds: 6 });
        assert_eq!(checked, [refused.clone(), Ok(()), Ok(()), refused]);
    }

    #[test]
    fn a_change_waits_for_the_end_of_its_period_and_a_backdated_one_gains_nothing() {
        let mut refreshes = Refreshes::default();
        let mut grant =
            |basis, changed, now| refreshes.grant([basis; 32], at(changed), MINUTE, at(now));
        assert!(!grant(1, 61, 119));
        assert!(grant(1, 61, 120));
        assert!(grant(1, 61, 150), "as after a restart of another server");
        assert!(!grant(2, 119, 121));
        assert!(grant(2, 119, 180));
        assert!(!grant(3, 110, 178), "nor does going back to the period before");
        assert!(Refreshes::default().grant([4; 32], at(61), None, at(61)));
    }

    #[test]
    fn ended_weights_answer_until_their_period_is_over_and_while_the_next_factor_is_made() {
        let mut refreshes = Refreshes::default();
        let dates = [at(10), at(70)];
        assert!(!refreshes.is_outlived(dates, None, at(75)));
        assert!(refreshes.is_outlived(dates, None, at(76)));
        assert!(!refreshes.is_outlived(dates, MINUTE, at(125)));
        assert!(refreshes.is_outlived(dates, MINUTE, at(126)));
        refreshes.begin();
        assert!(!refreshes.is_outlived(dates, MINUTE, at(200)));
        refreshes.end(at(200));
        assert!(!refreshes.is_outlived(dates, MINUTE, at(205)));
        assert!(refreshes.is_outlived(dates, MINUTE, at(206)));
    }
}
