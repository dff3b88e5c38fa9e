//! Turn restrictions, as rules on which leg may follow the last few.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};

use super::extract::Restriction;
use super::pieces::Pieces;
use crate::map::{Leg, Parts};

/// Each leg within a restriction costs a copy of a junction, and real ones have a handful.
const LONGEST_APPROACH: usize = 64;
/// U-turns are ruled out up to this far beyond a restriction. Ruling them out everywhere would split
/// every junction, and further on a lawful way round is nearly always the shorter.
const U_TURN_FREE_DECIMETRES: u32 = 4000;

/// An *approach* is the legs of a restriction up to its turn, and has the legs that may not follow it.
/// Every start of an approach is kept too, since a car that has driven one must be told from others.
#[derive(Default)]
pub(super) struct Turns(HashMap<Vec<Leg>, Vec<Leg>>);

impl Turns {
    /// Leaves out what does not join up, as when a border cuts through a restriction.
    pub fn new(pieces: &Pieces, restrictions: &[Restriction]) -> Turns {
        let parts = &pieces.parts;
        let mut turns = Turns::default();
        for restriction in restrictions {
            let last_legs = restriction.from.iter().flat_map(|&way| drives(parts, way));
            for from in last_legs.filter_map(|legs| legs.last().copied()) {
                if let Some(approach) = approach(parts, restriction, from) {
                    turns.add(pieces, restriction, &approach);
                }
            }
        }
        for leg in turns.legs_of_evasion(pieces) {
            turns.0.entry(vec![leg]).or_default().push(leg.reversed());
        }
        turns
    }

    /// The last leg of everything that must be remembered.
    pub fn remembered_legs(&self) -> impl Iterator<Item = Leg> {
        self.0.keys().filter_map(|legs| legs.last().copied())
    }

    /// What must be remembered after `leg` follows `recent`, or `None` if it may not follow.
    pub fn after(&self, recent: &[Leg], leg: Leg) -> Option<&[Leg]> {
        let mut rules = (0..recent.len()).filter_map(|start| self.0.get(&recent[start..]));
        if rules.any(|forbidden| forbidden.contains(&leg)) {
            return None;
        }
        let driven = [recent, &[leg]].concat();
        let mut known =
            (0..driven.len()).filter_map(|start| self.0.get_key_value(&driven[start..]));
        Some(known.next().map_or(&[], |(longest, _)| longest))
    }

    fn add(&mut self, pieces: &Pieces, restriction: &Restriction, approach: &[Leg]) {
        let parts = &pieces.parts;
        let Some(&last) = approach.last() else { return };
        let junction = parts.ends(last)[1];
        let first_legs = restriction.to.iter().flat_map(|&way| drives(parts, way));
        let named: Vec<_> = first_legs.filter_map(|legs| legs.first().copied()).collect();
        if !pieces.legs_from(junction).any(|exit| named.contains(&exit)) {
            return;
        }
        self.0.entry(approach[..1].to_vec()).or_default();
        // Turning round twice on a way between would make the car look as if it came from elsewhere.
        for length in 2..=approach.len() {
            let back = approach[length - 1].reversed();
            let forbidden = self.0.entry(approach[..length].to_vec()).or_default();
            if !named.contains(&back) {
                forbidden.push(back);
            }
        }
        let is_forbidden = |exit: &Leg| named.contains(exit) != restriction.is_mandatory;
        self.0
            .entry(approach.to_vec())
            .or_default()
            .extend(pieces.legs_from(junction).filter(is_forbidden));
    }

    /// The legs after which a car might turn round in the road, and come back to a junction from a
    /// side that is not restricted. Nowhere else can a U-turn shorten a route.
    fn legs_of_evasion(&self, pieces: &Pieces) -> HashSet<Leg> {
        let parts = &pieces.parts;
        let is_two_way = |leg: &Leg| parts.metres_per_hour(leg.reversed()) > 0;
        let mut ahead = BinaryHeap::new();
        for (approach, forbidden) in &self.0 {
            let last = approach[approach.len() - 1];
            let exits = pieces.legs_from(parts.ends(last)[1]).filter(is_two_way);
            let is_open = |exit: &Leg| !forbidden.contains(exit) && *exit != last.reversed();
            ahead.extend(exits.filter(is_open).map(|exit| (Reverse(0u32), exit)));
        }

        let mut legs = HashSet::default();
        while let Some((Reverse(before), leg)) = ahead.pop() {
            let decimetres = before.saturating_add(parts.pieces[leg.piece as usize].decimetres);
            let exits = pieces.legs_from(parts.ends(leg)[1]).filter(is_two_way);
            let onward: Vec<_> = exits.filter(|&exit| exit != leg.reversed()).collect();
            // Where two-way traffic ends, turning round is lawful.
            if decimetres <= U_TURN_FREE_DECIMETRES && !onward.is_empty() && legs.insert(leg) {
                ahead.extend(onward.into_iter().map(|exit| (Reverse(decimetres), exit)));
            }
        }
        legs
    }
}

/// The legs from `from` up to the turn, if `from` leads into the restriction at all.
fn approach(parts: &Parts, restriction: &Restriction, from: Leg) -> Option<Vec<Leg>> {
    let mut legs = vec![from];
    let mut junction = parts.ends(from)[1];
    if let Some(via) = restriction.via_node {
        return (parts.nodes[junction as usize].id == via).then_some(legs);
    }
    // Mappers list the ways between in any order.
    let mut ahead = restriction.via_ways.clone();
    while !ahead.is_empty() && legs.len() <= LONGEST_APPROACH {
        let (place, drive) = ahead.iter().enumerate().find_map(|(place, &way)| {
            let onward = drives(parts, way).find(|drive| parts.ends(drive[0])[0] == junction)?;
            Some((place, onward))
        })?;
        ahead.swap_remove(place);
        junction = parts.ends(drive[drive.len() - 1])[1];
        legs.extend(drive);
    }
    (2..=LONGEST_APPROACH).contains(&legs.len()).then_some(legs)
}

/// The legs of a way from end to end, for each direction in which it can be driven.
fn drives(parts: &Parts, id: i64) -> impl Iterator<Item = Vec<Leg>> {
    let way = parts.ways.binary_search_by_key(&id, |way| way.id).map_or(u32::MAX, |way| way as u32);
    let first = parts.pieces.partition_point(|piece| piece.way < way) as u32;
    let end = parts.pieces.partition_point(|piece| piece.way <= way) as u32;
    let along = (first..end).map(|piece| Leg { piece, is_reversed: false });
    let against = (first..end).rev().map(|piece| Leg { piece, is_reversed: true });
    let both: [Vec<_>; 2] = [along.collect(), against.collect()];
    both.into_iter().filter(|legs| legs.first().is_some_and(|&leg| parts.metres_per_hour(leg) > 0))
}
