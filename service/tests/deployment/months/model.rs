//! What the servers should answer from, worked out in the clear, with no code of the product.

use std::collections::{BTreeMap, BTreeSet};

pub const OWNERS: [&str; 3] = ["north", "south", "stranger"];

pub type Arc = (u32, u32);
/// `None` is a closed road.
pub type Weights = BTreeMap<Arc, Option<u64>>;

pub struct Model {
    pub is_secret: bool,
    /// The most owners of an arc, whose weights are summed.
    pub places: usize,
    /// Each plan so far.
    pub charts: Vec<Chart>,
    pub current: usize,
    pub owners: [Owner; 3],
    pub revision: u64,
}

pub struct Chart {
    pub defaults: Weights,
    pub maximum: u64,
}

#[derive(Clone, Default)]
pub struct Owner {
    pub is_unlisted: bool,
    /// It may cover the arcs whose tail leaves this remainder by two, or else all.
    pub parity: Option<u32>,
    pub revision: u64,
    /// Its last submission, under each plan that has it.
    pub copies: BTreeMap<usize, Copy>,
    /// Shares that a lower limit has ended, and that are kept for the time of grace.
    pub files_in_grace: usize,
}

#[derive(Clone, Default)]
pub struct Copy {
    weights: Weights,
    /// Where it asked for a place.
    claims: BTreeSet<Arc>,
}

impl Owner {
    fn may_cover(&self, arc: Arc) -> bool {
        self.parity.is_none_or(|parity| arc.0 % 2 == parity)
    }
}

impl Model {
    pub fn chart(&self) -> &Chart {
        &self.charts[self.current]
    }

    pub fn scope(&self, owner: usize) -> Vec<Arc> {
        let arcs = self.chart().defaults.keys().copied();
        arcs.filter(|&arc| self.owners[owner].may_cover(arc)).collect()
    }

    /// What a submission would be stored as, or `None` if it must be refused for lack of room.
    pub fn admit(&self, owner: usize, given: &Weights, is_update: bool) -> Option<Copy> {
        let earlier = self.owners[owner].copies.get(&self.current).filter(|_| is_update);
        let mut weights = earlier.map(|copy| copy.weights.clone()).unwrap_or_default();
        weights.extend(given);
        let is_claimed = |arc: &Arc| self.is_secret || weights.contains_key(arc);
        let claims: BTreeSet<_> = self.scope(owner).into_iter().filter(is_claimed).collect();
        let others = |arc| self.counted_on(arc).into_iter().filter(|&other| other != owner).count();
        claims.iter().all(|&arc| others(arc) < self.places).then_some(Copy { weights, claims })
    }

    /// Without a copy, it is a withdrawal, or has expired at once.
    pub fn store(&mut self, owner: usize, copy: Option<Copy>) {
        self.revision += 1;
        let owner = &mut self.owners[owner];
        owner.revision = self.revision;
        owner.copies = copy.map(|copy| (self.current, copy)).into_iter().collect();
        owner.files_in_grace = 0;
    }

    pub fn change_plan(&mut self, next: usize, is_carried: bool) {
        let stays = |arc: &Arc| self.charts[next].defaults.contains_key(arc);
        for owner in self.owners.iter_mut().filter(|_| is_carried) {
            if let Some(mut copy) = owner.copies.get(&self.current).cloned() {
                copy.weights.retain(|arc, _| stays(arc));
                copy.claims.retain(stays);
                owner.copies.entry(next).or_insert(copy);
            }
        }
        self.current = next;
    }

    pub fn weights(&self) -> Weights {
        let pooled = |(&arc, &default): (&Arc, &Option<u64>)| {
            let given = |owner: usize| self.owners[owner].copies[&self.current].weights.get(&arc);
            let given: Vec<_> = self.counted_on(arc).into_iter().filter_map(given).collect();
            (arc, if given.is_empty() { default } else { given.into_iter().copied().sum() })
        };
        self.chart().defaults.iter().map(pooled).collect()
    }

    /// The latest of those who claim it and may.
    fn counted_on(&self, arc: Arc) -> Vec<usize> {
        let claims = |&number: &usize| {
            let owner = &self.owners[number];
            let copy = owner.copies.get(&self.current).filter(|_| !owner.is_unlisted);
            owner.may_cover(arc) && copy.is_some_and(|copy| copy.claims.contains(&arc))
        };
        let mut claimants: Vec<_> = (0..OWNERS.len()).filter(claims).collect();
        claimants.sort_by_key(|&owner| std::cmp::Reverse(self.owners[owner].revision));
        claimants.truncate(self.places);
        claimants
    }
}
