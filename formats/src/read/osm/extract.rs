//! What matters to a car among the elements of an extract, in whichever form they were stored.

use super::profile::{self, WayProfile};
use super::tags::Tags;
use crate::ids::OrderedSet;
use crate::limits::Allowance;
use crate::roads::{Node, OsmWay};
use crate::{Cause, Point};

/// What a node takes here, and what a way's mention of one takes up to the finished graph.
const NODE_BYTES: usize = 32;
const MENTION_BYTES: usize = 120;

pub(super) struct Extract {
    /// All nodes, since ways come later and a stream cannot be read twice.
    pub nodes: Vec<Node>,
    pub barriers: Vec<i64>,
    pub ways: Vec<ExtractWay>,
    pub restrictions: Vec<Restriction>,
    pub texts: OrderedSet<String>,
    /// The way before, and whether cars can use it.
    last_way: Option<(i64, bool)>,
    mentions: usize,
    memory: Allowance,
}

pub(super) struct ExtractWay {
    pub way: OsmWay,
    pub nodes: Vec<i64>,
    /// The time of the whole crossing, for a ferry that states one.
    pub seconds: Option<f64>,
}

/// A turn restriction. It has a node or some ways between the ways that it leads from and to.
#[derive(Default)]
pub(super) struct Restriction {
    /// Whether it names the only turn allowed, and not one that is forbidden.
    pub is_mandatory: bool,
    pub from: Vec<i64>,
    pub via_node: Option<i64>,
    pub via_ways: Vec<i64>,
    pub to: Vec<i64>,
}

#[derive(Clone, Copy)]
pub(super) enum Member {
    Node(i64),
    Way(i64),
    Other,
}

impl Extract {
    pub fn new(memory: Allowance) -> Extract {
        Extract {
            nodes: Vec::new(),
            barriers: Vec::new(),
            ways: Vec::new(),
            restrictions: Vec::new(),
            texts: OrderedSet::from_iter([String::new()]),
            last_way: None,
            mentions: 0,
            memory,
        }
    }

    pub fn add_node(
        &mut self,
        id: i64,
        [longitude, latitude]: [f64; 2],
        tags: Tags,
    ) -> Result<(), Cause> {
        let point = Point::new(longitude, latitude).map_err(|_| Cause::NodeOffEarth { id })?;
        if self.nodes.len() == self.nodes.capacity() {
            self.check_memory()?;
        }
        self.nodes.push(Node { id, point });
        if profile::is_barrier(tags) {
            self.barriers.push(id);
        }
        Ok(())
    }

    /// Returns whether cars can use the way.
    pub fn add_way(
        &mut self,
        id: i64,
        nodes: impl Iterator<Item = i64>,
        tags: Tags,
    ) -> Result<bool, Cause> {
        let profile = profile::of_way(tags);
        // A way's versions are neighbours, and one that cars cannot use leaves no other trace.
        if self.last_way.replace((id, profile.is_some())) == Some((id, profile.is_none())) {
            return Err(Cause::SeveralVersions { id });
        }
        let Some(profile) = profile else { return Ok(false) };
        let WayProfile { class, is_roundabout, kilometres_per_hour, seconds } = profile;
        let mut nodes: Vec<_> = nodes.collect();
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
        self.ways.push(ExtractWay { way, nodes, seconds });
        self.check_memory().map(|()| true)
    }

    pub fn add_relation<'a>(
        &mut self,
        members: impl Iterator<Item = (&'a str, Member)>,
        tags: Tags,
    ) {
        let Some(is_mandatory) = profile::restriction_is_mandatory(tags) else { return };
        let mut restriction = Restriction { is_mandatory, ..Restriction::default() };
        for member in members {
            match member {
                ("from", Member::Way(id)) => restriction.from.push(id),
                ("via", Member::Node(id)) => restriction.via_node = Some(id),
                ("via", Member::Way(id)) => restriction.via_ways.push(id),
                ("to", Member::Way(id)) => restriction.to.push(id),
                _ => {}
            }
        }
        self.restrictions.push(restriction);
    }

    /// Orders everything by id. Extracts that were joined have their common elements twice.
    pub fn sort(&mut self) -> Result<(), Cause> {
        self.nodes.sort_by_key(|node| node.id);
        self.nodes.dedup_by_key(|node| node.id);
        self.ways.sort_by_key(|way| way.way.id);
        for pair in self.ways.windows(2) {
            if pair[0].way.id == pair[1].way.id && pair[0].way != pair[1].way {
                return Err(Cause::SeveralVersions { id: pair[0].way.id });
            }
        }
        self.ways.dedup_by_key(|way| way.way.id);
        self.barriers.sort_unstable();
        Ok(())
    }

    fn intern(&mut self, text: Option<&str>) -> u32 {
        let text = text.unwrap_or_default();
        let known = self.texts.get_index_of(text);
        known.unwrap_or_else(|| self.texts.insert_full(text.to_owned()).0) as u32
    }

    fn check_memory(&self) -> Result<(), Cause> {
        self.memory.check((self.nodes.len() * NODE_BYTES + self.mentions * MENTION_BYTES) as u64)
    }
}
