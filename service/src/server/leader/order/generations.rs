//! Which generations are alive. The other two servers keep exactly these.

use std::sync::Arc;

use super::revisions::Serial;
use crate::moment::Moment;
use crate::server::basis::Basis;
use crate::server::peers::{GenerationId, Retention, Stamp};
use crate::wire::Id;

/// How many older generations unfinished tables may keep alive. Beyond that, the tables that have
/// been silent longest lose theirs.
const MOST_RETIRED: usize = 2;

/// The factors that one state of the weights gave.
pub(crate) struct Generation<F> {
    pub(crate) id: GenerationId,
    pub(crate) serial: Serial,
    pub(crate) stamp: Stamp,
    pub(in crate::server) basis: Arc<Basis>,
    pub(crate) built: Moment,
    pub(crate) factors: F,
}

/// A table's claim on the generation of its first slice.
pub(crate) struct Pin {
    id: GenerationId,
    _claim: Arc<()>,
}

pub(crate) struct Generations<F> {
    current: Option<Retained<F>>,
    /// The one used longest ago comes first.
    retired: Vec<Retained<F>>,
    next: GenerationId,
}

struct Retained<F> {
    /// A running job holds a copy of this.
    generation: Arc<Generation<F>>,
    /// A table holds a copy of this between its slices, which does not keep the memory.
    claims: Arc<()>,
}

impl<F> Generations<F> {
    pub(crate) fn new(run: Id) -> Self {
        Generations { current: None, retired: Vec::new(), next: GenerationId { run, number: 0 } }
    }

    pub(crate) fn current(&self) -> Option<&Generation<F>> {
        self.current.as_ref().map(|entry| &*entry.generation)
    }

    pub(crate) fn serial(&self) -> Option<Serial> {
        self.current().map(|generation| generation.serial)
    }

    /// The name for the next attempt to factorise.
    pub(crate) fn next_id(&self) -> GenerationId {
        self.next
    }

    /// Ends that attempt. Its name is used up either way, since a peer may have got further.
    pub(crate) fn end_attempt(&mut self, built: Option<Generation<F>>) {
        self.next.number += 1;
        if let Some(generation) = built {
            let entry = Retained { generation: Arc::new(generation), claims: Arc::default() };
            self.retired.extend(self.current.replace(entry));
        }
    }

    /// The generation for a slice: the pinned one if it is still alive, or else the current one
    /// for a query that has none yet, which pins it.
    pub(crate) fn lend(&mut self, pin: &mut Option<Pin>) -> Option<Arc<Generation<F>>> {
        let id = pin.as_ref().map(|pin| pin.id).or(self.current().map(|current| current.id))?;
        let entry = match self.retired.iter().position(|entry| entry.generation.id == id) {
            Some(place) => {
                self.retired[place..].rotate_left(1);
                self.retired.last()?
            }
            None => self.current.as_ref().filter(|entry| entry.generation.id == id)?,
        };
        *pin = Some(Pin { id, _claim: Arc::clone(&entry.claims) });
        Some(Arc::clone(&entry.generation))
    }

    /// Gives up a generation of which another server has lost its part.
    pub(crate) fn lose(&mut self, id: GenerationId) {
        self.current.take_if(|entry| entry.generation.id == id);
        self.retired.retain(|entry| entry.generation.id != id);
    }

    /// Begins no more queries on a generation. Those that have begun may still finish.
    pub(crate) fn retire(&mut self, id: GenerationId) {
        self.retired.extend(self.current.take_if(|entry| entry.generation.id == id));
    }

    /// Takes out what is no longer kept, for the caller to free. A running job's never is.
    pub(crate) fn sweep(&mut self) -> Vec<Arc<Generation<F>>> {
        let is_running = |entry: &Retained<F>| Arc::strong_count(&entry.generation) > 1;
        let is_unused =
            |entry: &mut Retained<F>| !is_running(entry) && Arc::strong_count(&entry.claims) == 1;
        let mut swept: Vec<_> = self.retired.extract_if(.., is_unused).collect();
        let excess = self.retired.len().saturating_sub(MOST_RETIRED);
        swept.extend(self.retired.extract_if(..excess, |entry| !is_running(entry)));
        swept.into_iter().map(|entry| entry.generation).collect()
    }

    pub(crate) fn retention(&self) -> Retention {
        let alive = self.current.iter().chain(&self.retired);
        let mut complete: Vec<_> = alive.map(|entry| entry.generation.id).collect();
        // So that mere use does not look like a change, which the others would be told of.
        complete.sort_by_key(|id| id.number);
        Retention { complete, first_to_come: self.next }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn build(generations: &mut Generations<u32>, factors: u32) -> GenerationId {
        let id = generations.next_id();
        let (serial, stamp, basis, built) = Default::default();
        generations.end_attempt(Some(Generation { id, serial, stamp, basis, built, factors }));
        generations.sweep();
        id
    }

    fn lend(generations: &mut Generations<u32>, pin: &mut Option<Pin>) -> Option<u32> {
        generations.lend(pin).map(|generation| generation.factors)
    }

    #[test]
    fn a_table_keeps_its_generation_and_lets_go_of_it() {
        let mut generations = Generations::new([1; 16]);
        let mut table = None;
        assert_eq!(lend(&mut generations, &mut table), None);
        let first = build(&mut generations, 1);
        assert_eq!(lend(&mut generations, &mut table), Some(1));
        build(&mut generations, 2);
        let third = build(&mut generations, 3);
        assert_eq!(lend(&mut generations, &mut table), Some(1));
        assert_eq!(lend(&mut generations, &mut None), Some(3));
        assert_eq!(generations.retention().complete, [first, third]);
        drop(table);
        assert_eq!(generations.sweep().len(), 1);
        assert_eq!(generations.retention().complete, [third]);
    }

    #[test]
    fn the_table_that_was_silent_longest_loses_its_generation_but_never_while_it_runs() {
        let mut generations = Generations::new([1; 16]);
        let mut tables = [None, None, None];
        let mut running = Vec::new();
        for (factors, table) in (1..).zip(&mut tables) {
            build(&mut generations, factors);
            running.extend(generations.lend(table));
        }
        lend(&mut generations, &mut tables[0]);
        build(&mut generations, 4);
        assert_eq!(generations.retention().complete.len(), 4);
        drop(running);
        generations.sweep();
        let found = tables.each_mut().map(|table| lend(&mut generations, table));
        assert_eq!(found, [Some(1), None, Some(3)]);
    }

    #[test]
    fn a_lost_generation_is_never_replaced_in_the_middle_of_a_table() {
        let mut generations = Generations::new([1; 16]);
        let lost = build(&mut generations, 1);
        let mut table = None;
        lend(&mut generations, &mut table);
        generations.lose(lost);
        assert!(generations.current().is_none());
        assert_ne!(build(&mut generations, 2), lost);
        assert_eq!(lend(&mut generations, &mut table), None);
    }

    #[test]
    fn peers_keep_what_is_being_built_and_drop_failed_attempts_and_earlier_runs() {
        let mut generations = Generations::new([1; 16]);
        let failed = generations.next_id();
        generations.end_attempt(None);
        let slow_heartbeat = generations.retention();
        let built = build(&mut generations, 1);
        assert!(slow_heartbeat.keeps(built) && !slow_heartbeat.keeps(failed));
        assert!(!Generations::<u32>::new([2; 16]).retention().keeps(built));
    }
}
