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
pub(super) struct Turns {
    forbidden: HashMap<Vec<Leg>, Vec<Leg>>,
    /// The legs after which no law forbids turning round, but the graph leaves it out.
    without_u_turn: HashSet<Leg>,
}

impl Turns {
    /// Leaves out what does not join up, as when a border cuts through a restriction.
    pub fn new(pieces: &Pieces, restrictions: &[Restriction], guards_private: bool) -> Turns {
        let parts = &pieces.parts;
        let mut turns = Turns::default();
        let mut mandatory: HashMap<Vec<Leg>, Vec<Leg>> = HashMap::default();
        for restriction in restrictions {
            let last_legs = restriction.from.iter().flat_map(|&way| drives(parts, way));
            for from in last_legs.filter_map(|legs| legs.last().copied()) {
                let Some(approach) = approach(parts, restriction, from) else { continue };
                let named = named_exits(pieces, restriction, &approach);
                if named.is_empty() {
                    continue;
                }
                turns.remember(&approach, &named);
                let is_mandatory = restriction.rule.is_mandatory;
                let rules = if is_mandatory { &mut mandatory } else { &mut turns.forbidden };
                rules.entry(approach).or_default().extend(named);
            }
        }
        // Rules that contradict each other would leave no way on. So several only turns are all
        // allowed, and one that is also forbidden says nothing.
        for (approach, allowed) in mandatory {
            let exits = pieces.legs_from(parts.ends(approach[approach.len() - 1])[1]);
            let forbidden = turns.forbidden.entry(approach).or_default();
            if allowed.iter().any(|exit| !forbidden.contains(exit)) {
                forbidden.extend(exits.filter(|exit| !allowed.contains(exit)));
            }
        }
        turns.without_u_turn = turns.legs_of_evasion(pieces, guards_private);
        for &leg in &turns.without_u_turn {
            turns.forbidden.entry(vec![leg]).or_default();
        }
        turns
    }

    /// The last leg of everything that must be remembered.
    pub fn remembered_legs(&self) -> impl Iterator<Item = Leg> {
        self.forbidden.keys().filter_map(|legs| legs.last().copied())
    }

    /// Whether no restriction forbids `leg` after `recent`.
    pub fn allows_in_law(&self, recent: &[Leg], leg: Leg) -> bool {
        let mut rules = (0..recent.len()).filter_map(|start| self.forbidden.get(&recent[start..]));
        !rules.any(|forbidden| forbidden.contains(&leg))
    }

    /// What must be remembered after `leg` follows `recent`, or `None` if it may not follow.
    pub fn after(&self, recent: &[Leg], leg: Leg) -> Option<&[Leg]> {
        let back = leg.reversed();
        let evades = recent.last() == Some(&back) && self.without_u_turn.contains(&back);
        if evades || !self.allows_in_law(recent, leg) {
            return None;
        }
        let driven = [recent, &[leg]].concat();
        let mut known =
            (0..driven.len()).filter_map(|start| self.forbidden.get_key_value(&driven[start..]));
        Some(known.next().map_or(&[], |(longest, _)| longest))
    }

    fn remember(&mut self, approach: &[Leg], named: &[Leg]) {
        self.forbidden.entry(approach[..1].to_vec()).or_default();
        // Turning round twice on a way between would make the car look as if it came from elsewhere.
        for length in 2..=approach.len() {
            let back = approach[length - 1].reversed();
            let forbidden = self.forbidden.entry(approach[..length].to_vec()).or_default();
            if !named.contains(&back) {
                forbidden.push(back);
            }
        }
    }

    /// The legs after which a car might turn round in the road, and come back to a junction from a
    /// side that is not restricted. Nowhere else can a U-turn shorten a route.
    fn legs_of_evasion(&self, pieces: &Pieces, guards_private: bool) -> HashSet<Leg> {
        let parts = &pieces.parts;
        // A car that goes into a guarded road does not come back.
        let has_way_back = |&leg: &Leg| {
            parts.is_drivable(leg.reversed()) && !(guards_private && pieces.is_private(leg))
        };
        let mut ahead = BinaryHeap::new();
        for (approach, forbidden) in &self.forbidden {
            let last = approach[approach.len() - 1];
            let exits = pieces.legs_from(parts.ends(last)[1]).filter(has_way_back);
            let is_open = |exit: &Leg| !forbidden.contains(exit) && *exit != last.reversed();
            ahead.extend(exits.filter(is_open).map(|exit| (Reverse(0u32), exit)));
        }

        let mut legs = HashSet::default();
        while let Some((Reverse(before), leg)) = ahead.pop() {
            let decimetres = before.saturating_add(parts.pieces[leg.piece as usize].decimetres);
            let exits = pieces.legs_from(parts.ends(leg)[1]).filter(has_way_back);
            let onward: Vec<_> = exits.filter(|&exit| exit != leg.reversed()).collect();
            // Where two-way traffic ends, turning round is lawful.
            if decimetres <= U_TURN_FREE_DECIMETRES && !onward.is_empty() && legs.insert(leg) {
                ahead.extend(onward.into_iter().map(|exit| (Reverse(decimetres), exit)));
            }
        }
        legs
    }
}

/// The legs at the end of an approach that the restriction leads to.
fn named_exits(pieces: &Pieces, restriction: &Restriction, approach: &[Leg]) -> Vec<Leg> {
    let parts = &pieces.parts;
    let junction = parts.ends(approach[approach.len() - 1])[1];
    let drives = restriction.to.iter().flat_map(|&way| drives(parts, way));
    drives.map(|legs| legs[0]).filter(|&leg| parts.ends(leg)[0] == junction).collect()
}

/// The legs from `from` up to the turn, if `from` leads into the restriction at all.
fn approach(parts: &Parts, restriction: &Restriction, from: Leg) -> Option<Vec<Leg>> {
    let mut legs = vec![from];
    let mut junction = parts.ends(from)[1];
    if let [via] = restriction.via_nodes[..] {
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
    both.into_iter().filter(|legs| legs.first().is_some_and(|&leg| parts.is_drivable(leg)))
}
