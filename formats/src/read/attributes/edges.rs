//! Edges with attributes. The first are held back until they have shown what the attributes mean.

use foldhash::HashMap;

use super::place_of;
use crate::collect::{Collector, Way};
use crate::error::{AtLine, Fault};
use crate::ids::OrderedSet;
use crate::read::columns::{Columns, sounds_like_weight};
use crate::read::record::Meaning;
use crate::read::syntax::malformed;
use crate::{Cause, Format, limits};

pub(super) const SAMPLE_EDGES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 20;
const SAMPLE_CELLS: usize = 1 << 16;
/// The start of a value is enough to tell what kind it is.
const SAMPLE_CHARACTERS: usize = 40;

pub(super) struct Edge {
    line: u64,
    pub ends: (String, String),
    pub way: Way,
    /// Each value with the place of its attribute.
    values: Vec<(usize, String)>,
    bytes: usize,
}

impl Edge {
    pub fn new(line: u64, ends: (String, String), way: Way) -> Self {
        Self { line, ends, way, values: Vec::new(), bytes: 0 }
    }

    pub fn set(&mut self, place: usize, value: String) -> Result<(), Fault> {
        self.bytes += size_of::<(usize, String)>() + value.len();
        limits::EDGE.check(self.bytes as u64).at(self.line)?;
        self.values.push((place, value));
        Ok(())
    }
}

pub(super) struct Edges {
    format: Format,
    pub names: OrderedSet<String>,
    pub defaults: HashMap<usize, String>,
    pub declared_text: Vec<usize>,
    sample_edges: usize,
    held: Vec<Edge>,
    held_bytes: usize,
    /// With how many attributes were known by then.
    meaning: Option<(Meaning, usize)>,
}

impl Edges {
    pub fn new(format: Format, sample_edges: usize) -> Self {
        Self {
            format,
            names: OrderedSet::default(),
            defaults: HashMap::default(),
            declared_text: Vec::new(),
            sample_edges,
            held: Vec::new(),
            held_bytes: 0,
            meaning: None,
        }
    }

    pub fn place_of(&mut self, name: &str) -> Result<usize, Cause> {
        place_of(&mut self.names, name)
    }

    pub fn add(&mut self, edge: Edge, collector: &mut Collector) -> Result<(), Fault> {
        if let Some((meaning, known)) = &self.meaning {
            return self.connect(&edge, meaning, *known, collector);
        }
        self.held_bytes += edge.ends.0.len() + edge.ends.1.len() + edge.bytes;
        self.held.push(edge);
        if self.held.len() >= self.sample_edges || self.held_bytes >= SAMPLE_BYTES {
            self.release(collector)?;
        }
        Ok(())
    }

    /// Adds the edges that are held back, and tells whether the file has weights that are read.
    pub fn release(&mut self, collector: &mut Collector) -> Result<bool, Fault> {
        if let Some((meaning, _)) = &self.meaning {
            return Ok(meaning.weight.is_some());
        }
        let held = std::mem::take(&mut self.held);
        let known = self.names.len();
        let start = |edge, place| self.value(edge, place).chars().take(SAMPLE_CHARACTERS).collect();
        let sampled = held.iter().take(SAMPLE_CELLS / known.max(1));
        let sample = sampled.map(|edge| (0..known).map(|place| start(edge, place)).collect());
        let mut columns = Columns::new(&self.names).with_sample(sample.collect());
        columns.declared_text.clone_from(&self.declared_text);
        let meaning = Meaning::of_attributes(&columns, collector)?;
        for edge in &held {
            self.connect(edge, &meaning, known, collector)?;
        }
        let has_weights = meaning.weight.is_some();
        self.meaning = Some((meaning, known));
        Ok(has_weights)
    }

    fn value<'a>(&'a self, edge: &'a Edge, place: usize) -> &'a str {
        let own = edge.values.iter().find(|(at, _)| *at == place).map(|(_, value)| value);
        own.or_else(|| self.defaults.get(&place)).map_or("", String::as_str)
    }

    fn connect(
        &self,
        edge: &Edge,
        meaning: &Meaning,
        known: usize,
        collector: &mut Collector,
    ) -> Result<(), Fault> {
        let expected =
            |what, place: usize| malformed(self.format, what, (edge.line, &self.names[place]));
        let mut places = edge.values.iter().map(|&(place, _)| place);
        if let Some(weight) = meaning.weight {
            if places.filter(|&place| place == weight).count() > 1 {
                return Err(expected("one weight for each edge", weight));
            }
        } else if collector.options.reads_weights()
            // An attribute that the first edges lack must not be dropped in silence.
            && let Some(late) = places.find(|&place| place >= known && sounds_like_weight(&self.names[place]))
        {
            return Err(expected("a weight on every edge or on none", late));
        }
        let ends = (edge.ends.0.as_str(), edge.ends.1.as_str());
        meaning.add(edge.line, ends, edge.way, |place| self.value(edge, place), collector)
    }
}
