//! From pieces of road, turn restrictions and private roads to vertices and arcs.
//!
//! A junction at which something must be remembered is *split*: cars pass through one of its copies,
//! which has only the arcs that their past allows. The junction itself becomes a zone, where trips
//! start and end. So does a barrier, which has no copies. Every arc thus drives a real piece of road.

use foldhash::HashMap;

use super::pieces::Pieces;
use super::private::{Phase, PrivateRoads};
use super::turns::Turns;
use super::{ExtractError, Limits, Measure, check_limit};
use crate::map::{Leg, LegAnchors};

pub(super) struct Graph {
    /// For each vertex after the junctions, the junction that it is a copy of.
    pub copies: Vec<u32>,
    /// In the order of their tails, and then of their legs.
    pub arcs: Vec<Arc>,
    /// For each junction.
    pub is_zone: Vec<bool>,
    /// Those that are not simply the leg's junctions, in the order of the legs.
    pub anchors: Vec<(Leg, LegAnchors)>,
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub tail: u32,
    pub head: u32,
    pub leg: Leg,
}

/// A junction, and as much of a car's past as matters there. Without a phase, it has no way on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State<'a> {
    junction: u32,
    recent: &'a [Leg],
    phase: Option<Phase>,
}

struct Builder<'a> {
    pieces: &'a Pieces,
    turns: &'a Turns,
    private: PrivateRoads,
    is_split: Vec<bool>,
    vertices: Vec<State<'a>>,
    copies: HashMap<State<'a>, u32>,
    arcs: Vec<Arc>,
}

pub(super) fn build(
    pieces: &Pieces,
    turns: &Turns,
    measure: Measure,
    limits: Limits,
) -> Result<Graph, ExtractError> {
    let parts = &pieces.parts;
    let mut builder = Builder::new(pieces, turns, measure);
    // Copies are numbered as they are first met, so the list grows while it is worked through.
    let after_legs: Vec<_> = parts.legs().map(|leg| builder.start_after(leg)).collect();
    let mut tail = 0;
    while tail < builder.vertices.len() {
        builder.add_arcs_from(tail as u32);
        builder.check(limits)?;
        tail += 1;
    }

    let mut anchors = Vec::new();
    // A count of arcs has no parts, so its trips end at junctions.
    if measure != Measure::One {
        let before_legs = builder.add_approaches();
        builder.check(limits)?;
        for (leg, after) in parts.legs().zip(after_legs) {
            let [start, end] = parts.ends(leg);
            let before = before_legs.get(&leg).copied().unwrap_or(Some(start));
            let before = before.filter(|_| !pieces.is_barrier(start));
            if [before, after] != [Some(start), Some(end)] {
                anchors.push((leg, LegAnchors { before, after }));
            }
        }
    }

    let Builder { is_split, vertices, mut arcs, .. } = builder;
    arcs.sort_by_key(|arc| (arc.tail, arc.leg));
    let is_zone = |(is_split, junction)| is_split || pieces.is_barrier(junction);
    Ok(Graph {
        copies: vertices[is_split.len()..].iter().map(|state| state.junction).collect(),
        arcs,
        is_zone: is_split.into_iter().zip(0..).map(is_zone).collect(),
        anchors,
    })
}

impl<'a> Builder<'a> {
    fn new(pieces: &'a Pieces, turns: &'a Turns, measure: Measure) -> Self {
        let junctions = 0..pieces.parts.junction_count() as u32;
        let mut is_split = vec![false; junctions.len()];
        for leg in turns.remembered_legs() {
            is_split[pieces.parts.ends(leg)[1] as usize] = true;
        }
        let private = match measure {
            Measure::Seconds => PrivateRoads::new(pieces, turns, &is_split),
            Measure::Metres | Measure::One => PrivateRoads::default(),
        };
        for (is_split, junction) in is_split.iter_mut().zip(0..) {
            *is_split = (*is_split || private.splits(junction)) && !pieces.is_barrier(junction);
        }
        let start = |junction| State {
            junction,
            recent: &[],
            phase: Some(private.at_start(pieces, junction)),
        };
        let vertices = junctions.map(start).collect();
        let (copies, arcs) = Default::default();
        Builder { pieces, turns, private, is_split, vertices, copies, arcs }
    }

    /// The vertex at which a trip that starts on `leg` goes on.
    fn start_after(&mut self, leg: Leg) -> Option<u32> {
        let junction = self.pieces.parts.ends(leg)[1];
        if !self.is_split[junction as usize] {
            return (!self.pieces.is_barrier(junction)).then_some(junction);
        }
        let recent = self.turns.after(&[], leg)?;
        let phase = self.private.after(self.pieces, Phase::Leaving, leg);
        Some(self.copy(State { junction, recent, phase }))
    }

    fn add_arcs_from(&mut self, tail: u32) {
        let State { junction, recent, phase: Some(phase) } = self.vertices[tail as usize] else {
            return;
        };
        let pieces = self.pieces;
        for leg in pieces.legs_from(junction) {
            let Some(recent) = self.turns.after(recent, leg) else { continue };
            let junction = pieces.parts.ends(leg)[1];
            let heads = match self.private.after(pieces, phase, leg) {
                // The arc leads nowhere, but tells that a trip may end on its road.
                None => [None, Some(self.copy(State { junction, recent: &[], phase: None }))],
                phase => {
                    let is_split = self.is_split[junction as usize];
                    [Some(junction), is_split.then(|| self.copy(State { junction, recent, phase }))]
                }
            };
            self.arcs.extend(heads.into_iter().flatten().map(|head| Arc { tail, head, leg }));
        }
    }

    /// For each leg from a split junction, the vertex that just the paths which may take it reach.
    /// Where no copy is that, one is added that gathers several, and that no arc leaves.
    fn add_approaches(&mut self) -> HashMap<Leg, Option<u32>> {
        let mut copies_at: Vec<Vec<u32>> = vec![Vec::new(); self.is_split.len()];
        for (state, copy) in self.vertices.iter().zip(0..).skip(self.is_split.len()) {
            if state.phase.is_some() {
                copies_at[state.junction as usize].push(copy);
            }
        }
        let mut approaches = HashMap::default();
        let mut gatherers_of: HashMap<u32, Vec<u32>> = HashMap::default();
        for (copies, junction) in copies_at.iter().zip(0..).filter(|(copies, _)| !copies.is_empty())
        {
            let mut gatherers: HashMap<Vec<u32>, u32> = HashMap::default();
            for leg in self.pieces.legs_from(junction) {
                let allows = |&copy: &u32| {
                    self.turns.allows_in_law(self.vertices[copy as usize].recent, leg)
                };
                let allowing: Vec<_> = copies.iter().copied().filter(allows).collect();
                let vertex = match allowing[..] {
                    _ if allowing.len() == copies.len() => Some(junction),
                    [] => None,
                    [only] => Some(only),
                    _ => Some(*gatherers.entry(allowing).or_insert_with_key(|allowing| {
                        let gatherer = self.vertices.len() as u32;
                        self.vertices.push(State { junction, recent: &[], phase: None });
                        for &copy in allowing {
                            gatherers_of.entry(copy).or_default().push(gatherer);
                        }
                        gatherer
                    })),
                };
                approaches.insert(leg, vertex);
            }
        }
        for at in 0..self.arcs.len() {
            let arc = self.arcs[at];
            let gatherers = gatherers_of.get(&arc.head).into_iter().flatten();
            self.arcs.extend(gatherers.map(|&head| Arc { head, ..arc }));
        }
        approaches
    }

    fn copy(&mut self, state: State<'a>) -> u32 {
        *self.copies.entry(state).or_insert_with(|| {
            self.vertices.push(state);
            self.vertices.len() as u32 - 1
        })
    }

    fn check(&self, limits: Limits) -> Result<(), ExtractError> {
        check_limit(self.vertices.len(), limits.vertices, "vertices")?;
        check_limit(self.arcs.len(), limits.arcs, "arcs")
    }
}
