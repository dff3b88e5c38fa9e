//! What matters to a car among the elements of an extract, in whichever form they were stored.

use indexmap::IndexSet;

use super::{ExtractError, Limits, Measure, Network, network};
use crate::Point;
use crate::map::{Node, OsmWay};
use crate::profile::{self, Obstacle, Tags, TurnRule, WayProfile};

/// What a node takes here, and what a way's mention of one takes up to the finished graph.
const NODE_BYTES: usize = 32;
const MENTION_BYTES: usize = 120;

/// Takes the elements of a map in any order, each with its tags as pairs of a key and a value.
#[derive(Default)]
pub struct Extract {
    /// All nodes, since ways come later and a stream cannot be read twice.
    pub(super) nodes: Vec<Node>,
    obstacles: Vec<(i64, Obstacle)>,
    pub(super) ways: Vec<ExtractWay>,
    pub(super) restrictions: Vec<Restriction>,
    pub(super) texts: IndexSet<String, foldhash::fast::RandomState>,
    /// The way before, and whether cars can use it.
    last_way: Option<(i64, bool)>,
    mentions: usize,
    pub(super) limits: Limits,
}

pub(super) struct ExtractWay {
    pub way: OsmWay,
    pub nodes: Vec<i64>,
    pub profile: WayProfile,
}

/// A turn restriction. It has a node or some ways between the ways that it leads from and to.
#[derive(Default)]
pub(super) struct Restriction {
    pub rule: TurnRule,
    pub from: Vec<i64>,
    pub via_nodes: Vec<i64>,
    pub via_ways: Vec<i64>,
    pub to: Vec<i64>,
}

impl Restriction {
    /// What a malformed one was meant to say cannot be known, and a guess might close a junction.
    fn is_well_formed(&self) -> bool {
        let Restriction { rule, from, via_nodes, via_ways, to } = self;
        let has_its_ways = |(ways, takes_several): (&Vec<i64>, bool)| {
            takes_several || ways.iter().all(|way| *way == ways[0])
        };
        let has_one_via = via_nodes.len() + usize::from(!via_ways.is_empty()) == 1;
        // The ways do not say how a car would leave by the one that it came on, but by turning round.
        let forces_u_turn = rule.is_mandatory && from == to && via_ways.is_empty();
        [from, to].into_iter().zip(rule.takes_several).all(has_its_ways)
            && has_one_via
            && (rule.is_u_turn || !forces_u_turn)
    }
}

/// What a relation names.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Member {
    /// The node with this id.
    Node(i64),
    /// The way with this id.
    Way(i64),
    /// Anything else.
    Other,
}

impl Extract {
    /// No elements yet, and room for two thousand million vertices and arcs.
    pub fn new() -> Extract {
        Extract::default()
    }

    /// Refuses a network with more vertices or arcs, or that takes more than about so many bytes.
    pub fn with_limits(self, vertices: u32, arcs: u32, bytes: u64) -> Extract {
        Extract { limits: Limits { vertices, arcs, bytes }, ..self }
    }

    /// Adds a node at these degrees.
    ///
    /// # Errors
    /// If there is no such place, or the limit on memory is passed.
    pub fn add_node(
        &mut self,
        id: i64,
        [longitude, latitude]: [f64; 2],
        tags: &[(&str, &str)],
    ) -> Result<(), ExtractError> {
        let point = Point::new(longitude, latitude).map_err(|_| ExtractError::NodeOffEarth(id))?;
        if self.nodes.len() == self.nodes.capacity() {
            self.check_memory()?;
        }
        self.nodes.push(Node { id, point });
        self.obstacles.extend(profile::obstacle(Tags(tags)).map(|obstacle| (id, obstacle)));
        Ok(())
    }

    /// Adds a way through the nodes with these ids, and returns whether cars can use it.
    ///
    /// # Errors
    /// If it is another version of the way before, or the limit on memory is passed.
    pub fn add_way(
        &mut self,
        id: i64,
        nodes: impl IntoIterator<Item = i64>,
        tags: &[(&str, &str)],
    ) -> Result<bool, ExtractError> {
        let tags = Tags(tags);
        let profile = profile::of_way(tags);
        // A way's versions are neighbours, and one that cars cannot use leaves no other trace.
        if self.last_way.replace((id, profile.is_some())) == Some((id, profile.is_none())) {
            return Err(ExtractError::SeveralVersions(id));
        }
        let Some(profile) = profile else { return Ok(false) };
        let WayProfile { class, is_roundabout, kilometres_per_hour, .. } = profile;
        let mut nodes: Vec<_> = nodes.into_iter().collect();
        nodes.dedup();
        self.mentions += nodes.len();
        let way = OsmWay {
            id,
            name: self.intern(tags.get("name")),
            number: self.intern(tags.get("ref")),
            class,
            is_roundabout,
            metres_per_hour: kilometres_per_hour.map(|speed| (speed * 1000.0).ceil() as u32),
        };
        self.ways.push(ExtractWay { way, nodes, profile });
        self.check_memory().map(|()| true)
    }

    /// Adds a relation, given the role of each member. Only turn restrictions count.
    pub fn add_relation<'a>(
        &mut self,
        members: impl IntoIterator<Item = (&'a str, Member)>,
        tags: &[(&str, &str)],
    ) {
        let Some(rule) = profile::turn_rule(Tags(tags)) else { return };
        let mut restriction = Restriction { rule, ..Restriction::default() };
        for member in members {
            match member {
                ("from", Member::Way(id)) => restriction.from.push(id),
                ("via", Member::Node(id)) => restriction.via_nodes.push(id),
                ("via", Member::Way(id)) => restriction.via_ways.push(id),
                ("to", Member::Way(id)) => restriction.to.push(id),
                _ => {}
            }
        }
        if restriction.is_well_formed() {
            self.restrictions.push(restriction);
        }
    }

    /// Makes the graph, for weights of this kind.
    ///
    /// # Errors
    /// If there is no road, a way has several versions, or the graph is over a limit.
    pub fn into_network(mut self, measure: Measure) -> Result<Network, ExtractError> {
        self.sort()?;
        network::connect(self, measure)
    }

    /// The extract must be sorted.
    pub(super) fn obstacle(&self, node: &Node) -> Option<Obstacle> {
        let found = self.obstacles.binary_search_by_key(&node.id, |&(id, _)| id);
        found.ok().map(|place| self.obstacles[place].1)
    }

    /// Orders everything by id. Extracts that were joined have their common elements twice.
    fn sort(&mut self) -> Result<(), ExtractError> {
        self.nodes.sort_by_key(|node| node.id);
        self.nodes.dedup_by_key(|node| node.id);
        self.ways.sort_by_key(|way| way.way.id);
        for pair in self.ways.windows(2) {
            if pair[0].way.id == pair[1].way.id && pair[0].way != pair[1].way {
                return Err(ExtractError::SeveralVersions(pair[0].way.id));
            }
        }
        self.ways.dedup_by_key(|way| way.way.id);
        self.obstacles.sort_by_key(|&(id, _)| id);
        Ok(())
    }

    /// The place of a text in the map, where the empty one comes first.
    fn intern(&mut self, text: Option<&str>) -> u32 {
        let Some(text) = text else { return 0 };
        let known = self.texts.get_index_of(text);
        1 + known.unwrap_or_else(|| self.texts.insert_full(text.to_owned()).0) as u32
    }

    /// Adds a node of the graph's own, after the extract is sorted.
    pub(super) fn add_interpolated(&mut self, node: Node) -> Result<(), ExtractError> {
        self.nodes.push(node);
        self.mentions += 1;
        self.check_memory()
    }

    fn check_memory(&self) -> Result<(), ExtractError> {
        let needed = (self.nodes.len() * NODE_BYTES + self.mentions * MENTION_BYTES) as u64;
        let allowed = self.limits.bytes;
        if needed > allowed { Err(ExtractError::OutOfMemory { needed, allowed }) } else { Ok(()) }
    }
}
