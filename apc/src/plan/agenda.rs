//! Fronts that wait for their layer.

use std::collections::VecDeque;

use crate::program::Time;

/// Work for each time, in the order in which it was added. Time never goes back.
#[derive(Default)]
pub(super) struct Agenda {
    by_time: Vec<VecDeque<u32>>,
    now: usize,
}

impl Agenda {
    pub(super) fn add(&mut self, time: Time, work: usize) {
        if self.by_time.len() <= time as usize {
            self.by_time.resize_with(time as usize + 1, VecDeque::new);
        }
        self.by_time[time as usize].push_back(work as u32);
    }

    pub(super) fn take(&mut self) -> Option<(Time, usize)> {
        loop {
            match self.by_time.get_mut(self.now)?.pop_front() {
                Some(work) => return Some((self.now as Time, work as usize)),
                None => self.now += 1,
            }
        }
    }
}
