//! Calls that wait at a follower for party 0 to name them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex};

use crate::Refusal;
use crate::envelope::Hash;
use crate::server::peers::GenerationId;
use crate::server::watch::lock;
use crate::wire::Slice;

pub(super) struct Parking<T>(Mutex<HashMap<Hash, Arc<T>>>);

/// A call that can be found until this is dropped.
pub(super) struct Parked<'a, T> {
    pub(super) content: Arc<T>,
    parking: &'a Parking<T>,
    call: Hash,
}

/// How far a query has come. Each slice runs once, in order, and all from one generation.
pub(super) struct SliceProgress {
    slices: usize,
    next_slice: usize,
    generation: Option<GenerationId>,
    stage: Stage,
}

enum Stage {
    Idle,
    Running,
    /// The next slice is refused until the client has fetched this one.
    Ready(Box<Slice>),
}

impl<T> Parking<T> {
    pub(super) fn park(&self, call: Hash, content: T) -> Result<Parked<'_, T>, Refusal> {
        match lock(&self.0).entry(call) {
            Entry::Occupied(_) => Err(Refusal::Unmatched),
            Entry::Vacant(place) => {
                let content = Arc::clone(place.insert(Arc::new(content)));
                Ok(Parked { content, parking: self, call })
            }
        }
    }

    pub(super) fn find(&self, call: &Hash) -> Result<Arc<T>, Refusal> {
        lock(&self.0).get(call).cloned().ok_or(Refusal::Unmatched)
    }
}

impl<T> Default for Parking<T> {
    fn default() -> Self {
        Parking(Mutex::default())
    }
}

impl<T> Drop for Parked<'_, T> {
    fn drop(&mut self) {
        lock(&self.parking.0).remove(&self.call);
    }
}

impl SliceProgress {
    pub(super) fn new(slices: usize) -> Self {
        SliceProgress { slices, next_slice: 0, generation: None, stage: Stage::Idle }
    }

    pub(super) fn check(&self, slice: usize, generation: GenerationId) -> Result<(), Refusal> {
        let is_due = slice == self.next_slice && slice < self.slices;
        let is_same_table = self.generation.is_none_or(|first| first == generation);
        let may_run = is_due && is_same_table && matches!(self.stage, Stage::Idle);
        may_run.then_some(()).ok_or(Refusal::Unmatched)
    }

    pub(super) fn begin(&mut self, generation: GenerationId) {
        self.next_slice += 1;
        self.generation = Some(generation);
        self.stage = Stage::Running;
    }

    /// Takes back a slice that has begun, before any work on it.
    pub(super) fn cancel(&mut self) {
        self.next_slice -= 1;
        self.generation = self.generation.filter(|_| self.next_slice > 0);
        self.stage = Stage::Idle;
    }

    pub(super) fn finish(&mut self, slice: Box<Slice>) {
        self.stage = Stage::Ready(slice);
    }

    pub(super) fn fetch(&mut self) -> Result<Box<Slice>, Refusal> {
        match std::mem::replace(&mut self.stage, Stage::Idle) {
            Stage::Ready(slice) => Ok(slice),
            other => {
                self.stage = other;
                Err(Refusal::Unmatched)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slice() -> Box<Slice> {
        Box::new(Slice {
            job: ([0; 16], 1),
            shares: Vec::new().into(),
            words: 0,
            costs: Default::default(),
            seconds: 0.0,
            plan_seconds: 0.0,
            revisions: [0; 2],
        })
    }

    #[test]
    fn each_slice_runs_once_in_order_and_from_one_generation() {
        let [first, later] = [1, 2].map(|number| GenerationId { run: [0; 16], number });
        let mut progress = SliceProgress::new(2);
        assert_eq!(progress.check(1, first), Err(Refusal::Unmatched));
        for number in 0..2 {
            assert_eq!(progress.check(number, first), Ok(()));
            progress.begin(first);
            assert!(progress.fetch().is_err() && progress.check(number + 1, first).is_err());
            progress.finish(slice());
            assert!(progress.check(number + 1, first).is_err());
            assert!(progress.fetch().is_ok() && progress.fetch().is_err());
            assert_eq!(progress.check(number, first), Err(Refusal::Unmatched));
            assert!(progress.check(number + 1, later).is_err());
        }
        assert_eq!(progress.check(2, first), Err(Refusal::Unmatched));
    }

    #[test]
    fn a_cancelled_slice_may_run_again_and_only_a_first_one_from_another_generation() {
        let [first, later] = [1, 2].map(|number| GenerationId { run: [0; 16], number });
        let mut progress = SliceProgress::new(2);
        for number in 0..2 {
            progress.begin(first);
            progress.cancel();
            assert_eq!(progress.check(number, later).is_ok(), number == 0);
            assert_eq!(progress.check(number, first), Ok(()));
            progress.begin(first);
            progress.finish(slice());
            progress.fetch().unwrap();
        }
    }

    #[test]
    fn a_call_is_parked_once_and_only_while_its_caller_stays() {
        let parking = Parking::default();
        let parked = parking.park([1; 32], "first").unwrap();
        assert!(parking.park([1; 32], "second").is_err());
        assert_eq!(*parking.find(&[1; 32]).unwrap(), "first");
        drop(parked);
        assert!(parking.find(&[1; 32]).is_err());
    }
}
