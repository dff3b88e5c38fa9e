//! Keeping through traffic off private roads, whatever their times are.
//!
//! A trip has up to three *phases*. It may use any road until it can go on in public, then it keeps
//! to public roads, and once it has left those it never comes back to them. "In public" is measured
//! against the *core* of each part of the map: the most junctions that public roads join both ways.

use foldhash::HashSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;

use super::pieces::Pieces;
use super::turns::Turns;
use crate::map::Leg;
use crate::search::Neighbours;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    Leaving,
    Through,
    Entering,
}

#[derive(Default)]
pub(super) struct PrivateRoads {
    /// How each junction stands to the public roads. It is empty if nothing needs guarding.
    standings: Vec<Standing>,
    /// The legs after which a turn restriction leaves only private ways on.
    traps: HashSet<Leg>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Standing {
    is_reached_in_public: bool,
    is_left_in_public: bool,
    /// Whether it lies in a private area with only one gateway, which no trip could pass through.
    is_in_dead_end: bool,
}

const PUBLIC: Standing =
    Standing { is_reached_in_public: true, is_left_in_public: true, is_in_dead_end: false };

impl PrivateRoads {
    /// `has_turn_rules` tells the junctions at which a car might gain by turning round in a dead end.
    pub fn new(pieces: &Pieces, turns: &Turns, has_turn_rules: &[bool]) -> PrivateRoads {
        let parts = &pieces.parts;
        if !parts.legs().any(|leg| pieces.is_private(leg)) {
            return PrivateRoads::default();
        }
        // No car passes a barrier, so a leg that touches one joins nothing.
        let joins = |&leg: &Leg| !parts.ends(leg).into_iter().any(|end| pieces.is_barrier(end));
        let ends = |leg| <(u32, u32)>::from(parts.ends(leg));
        let all: Vec<_> = parts.legs().filter(joins).map(ends).collect();
        let public = parts.legs().filter(joins).filter(|&leg| !pieces.is_private(leg));
        let is_trap = |&leg: &Leg| {
            let exits = pieces.legs_from(parts.ends(leg)[1]);
            let mut lawful = exits.filter(|&exit| turns.after(&[leg], exit).is_some());
            lawful.all(|exit| pieces.is_private(exit))
        };
        let traps: HashSet<_> = turns.remembered_legs().filter(is_trap).collect();
        let onward: Vec<_> = public.clone().filter(|leg| !traps.contains(leg)).map(ends).collect();
        let public: Vec<_> = public.map(ends).collect();

        let count = parts.junction_count();
        let cores = cores(count, &all, &onward);
        let spread = |neighbours: Neighbours| neighbours.spread(cores.iter().copied(), |_| true);
        let [is_reached, is_reached_in_public] =
            [&all, &public].map(|arcs| spread(Neighbours::ahead(count, arcs)));
        let [is_left, is_left_in_public] =
            [&all, &onward].map(|arcs| spread(Neighbours::behind(count, arcs)));
        // A public road that only leads in from the border, or out to it, is as public as it can be.
        let standing = |at: usize| Standing {
            is_reached_in_public: is_reached_in_public[at]
                || is_left_in_public[at] && !is_reached[at],
            is_left_in_public: is_left_in_public[at] || is_reached_in_public[at] && !is_left[at],
            is_in_dead_end: false,
        };
        let mut roads = PrivateRoads { standings: (0..count).map(standing).collect(), traps };
        roads.find_dead_ends(&all, has_turn_rules);
        roads
    }

    /// Whether a car can be at this junction in several phases.
    pub fn splits(&self, junction: u32) -> bool {
        let standing = self.standing(junction);
        standing != PUBLIC && !standing.is_in_dead_end
    }

    /// The phase of a trip that starts at this junction.
    pub fn at_start(&self, pieces: &Pieces, junction: u32) -> Phase {
        let standing = self.standing(junction);
        let may_go_on = standing.is_left_in_public || standing.is_in_dead_end;
        if may_go_on && !pieces.is_barrier(junction) { Phase::Through } else { Phase::Leaving }
    }

    /// The phase at the end of `leg`, or `None` if a trip that drives it must end on it.
    pub fn after(&self, pieces: &Pieces, phase: Phase, leg: Leg) -> Option<Phase> {
        let [tail, head] = pieces.parts.ends(leg);
        let is_in_dead_end = [tail, head].iter().any(|&end| self.standing(end).is_in_dead_end);
        let is_guarded = !self.standings.is_empty() && pieces.is_private(leg) && !is_in_dead_end;
        match phase {
            Phase::Leaving if self.traps.contains(&leg) => Some(Phase::Leaving),
            Phase::Leaving => Some(self.at_start(pieces, head)),
            Phase::Through if !is_guarded => Some(Phase::Through),
            _ if pieces.is_barrier(head) => Some(Phase::Entering),
            _ => (!self.standing(head).is_reached_in_public).then_some(Phase::Entering),
        }
    }

    fn standing(&self, junction: u32) -> Standing {
        self.standings.get(junction as usize).copied().unwrap_or(PUBLIC)
    }

    /// Most private roads are such dead ends, and need no copies.
    fn find_dead_ends(&mut self, arcs: &[(u32, u32)], has_turn_rules: &[bool]) {
        let is_inner = |junction: u32| self.standing(junction) != PUBLIC;
        let mut areas = UnionFind::new(self.standings.len());
        for &(tail, head) in arcs.iter().filter(|&&(tail, head)| is_inner(tail) && is_inner(head)) {
            areas.union(tail, head);
        }
        let areas = areas.into_labeling();
        let mut gateways = vec![None; areas.len()];
        let mut is_passable = vec![false; areas.len()];
        for (inner, other) in arcs.iter().flat_map(|&(tail, head)| [(tail, head), (head, tail)]) {
            if !is_inner(inner) {
                continue;
            }
            let area = areas[inner as usize] as usize;
            let Standing { is_reached_in_public, is_left_in_public, .. } = self.standing(inner);
            is_passable[area] |= is_reached_in_public || is_left_in_public;
            if !is_inner(other) {
                let is_another = *gateways[area].get_or_insert(other) != other;
                is_passable[area] |= is_another || has_turn_rules[other as usize];
            }
        }
        for (standing, area) in self.standings.iter_mut().zip(areas) {
            standing.is_in_dead_end = *standing != PUBLIC && !is_passable[area as usize];
        }
    }
}

/// One junction of the core of each part of the map.
fn cores(junctions: usize, all: &[(u32, u32)], public: &[(u32, u32)]) -> Vec<u32> {
    let mut map_parts = UnionFind::new(junctions);
    for &(tail, head) in all {
        map_parts.union(tail, head);
    }
    let mut graph = DiGraph::<(), ()>::from_edges(public);
    while graph.node_count() < junctions {
        graph.add_node(());
    }
    let mut largest: Vec<Option<(usize, u32)>> = vec![None; junctions];
    for component in kosaraju_scc(&graph) {
        let junction = component[0].index() as u32;
        let best = &mut largest[map_parts.find_mut(junction) as usize];
        *best = (*best).max(Some((component.len(), junction)));
    }
    largest.into_iter().flatten().map(|(_, junction)| junction).collect()
}
