//! The Graph Modelling Language: keys with values, in nested lists.

mod tokens;

use super::edges::{Edge, Edges, SAMPLE_EDGES};
use super::nodes::Nodes;
use super::several_graphs;
use crate::collect::{Collector, Way};
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::read::syntax::{malformed, truth};
use crate::whole::whole_number;
use crate::{Format, Warning};
use tokens::{Token, Tokens};

/// Whether `graph [` opens the file, after any keys such as `Creator`.
pub(crate) fn is_used_in(text: &Text) -> bool {
    let mut lines = text.filled_lines().filter(|line| !line.starts_with('#')).take(20);
    while let Some(line) = lines.next() {
        let key_length = line.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (key, rest) = line.split_at(key_length);
        if key.eq_ignore_ascii_case("graph") {
            let value = if rest.is_empty() { lines.next().unwrap_or_default() } else { rest };
            return trim(value).starts_with('[');
        }
        if key.is_empty() {
            break;
        }
    }
    false
}

pub(crate) fn read(text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
    let mut reader = GmlReader {
        tokens: Tokens::new(text),
        collector,
        nodes: Nodes::default(),
        edges: Edges::new(Format::Gml, SAMPLE_EDGES),
    };
    let mut has_graph = false;
    while let Some(token) = reader.tokens.next()? {
        match reader.entry_from(token)? {
            (key, Value::List) if key.eq_ignore_ascii_case("graph") => {
                if std::mem::replace(&mut has_graph, true) {
                    return Err(several_graphs(reader.tokens.line));
                }
                reader.graph()?;
            }
            (_, Value::List) => reader.skip_list()?,
            _ => {}
        }
    }
    reader.nodes.finish(reader.collector)?;
    reader.edges.release(reader.collector).map(drop)
}

enum Value {
    Number(String),
    Quoted(String),
    /// Its entries are still to be read.
    List,
}

struct GmlReader<'r, 't, 'a, 'o> {
    tokens: Tokens<'t, 'a>,
    collector: &'r mut Collector<'o>,
    nodes: Nodes,
    edges: Edges,
}

impl GmlReader<'_, '_, '_, '_> {
    fn token(&mut self) -> Result<Token, Fault> {
        let token = self.tokens.next()?;
        token.ok_or_else(|| {
            self.tokens.unexpected("more before the end, as if the file is cut short")
        })
    }

    /// The next key and value of the current list; `None` once that has ended.
    fn entry(&mut self) -> Result<Option<(String, Value)>, Fault> {
        match self.token()? {
            Token::Close => Ok(None),
            token => self.entry_from(token).map(Some),
        }
    }

    fn entry_from(&mut self, token: Token) -> Result<(String, Value), Fault> {
        let key = match token {
            Token::Word(key) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            _ => return Err(self.tokens.unexpected("a key")),
        };
        let value = match self.token()? {
            Token::Word(number) => Value::Number(number),
            Token::Quoted(text) => Value::Quoted(text),
            Token::Open => Value::List,
            Token::Close => return Err(self.tokens.unexpected("a value after each key")),
        };
        Ok((key, value))
    }

    fn skip_list(&mut self) -> Result<(), Fault> {
        let mut depth = 1u64;
        while depth > 0 {
            match self.token()? {
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }

    fn graph(&mut self) -> Result<(), Fault> {
        let mut way = Way::Both;
        let mut has_edges = false;
        while let Some((key, value)) = self.entry()? {
            match (key.to_ascii_lowercase().as_str(), value) {
                ("node", Value::List) => self.node()?,
                ("edge", Value::List) => {
                    has_edges = true;
                    self.edge(way)?;
                }
                ("directed", Value::Number(value) | Value::Quoted(value)) => {
                    let is_directed = truth(&value).at(self.tokens.line)?;
                    way = Way::both_if(!is_directed);
                    // Keys may come in any order, and the edges so far were taken to be two-way.
                    self.collector.is_directed |= is_directed && has_edges;
                }
                (_, Value::List) => self.skip_list()?,
                _ => {}
            }
        }
        Ok(())
    }

    fn node(&mut self) -> Result<(), Fault> {
        let line = self.tokens.line;
        let mut id = None;
        let mut label = None;
        let mut name = None;
        while let Some((key, value)) = self.entry()? {
            let (Value::Number(value) | Value::Quoted(value)) = value else {
                self.skip_list()?;
                continue;
            };
            if self.nodes.holds_names(&key, self.collector).at(line)? {
                name.get_or_insert_with(|| value.clone());
            }
            match key.to_ascii_lowercase().as_str() {
                "id" => id = id.or(Some(value)),
                "label" => label = Some(value),
                _ => {}
            }
        }
        let id =
            id.ok_or_else(|| malformed(Format::Gml, "an `id` in each node", (line, "node")))?;
        let vertex = self.nodes.declare(line, &id, self.collector)?;
        if self.collector.options.vertex_names.is_some() {
            let name = name.unwrap_or_default();
            return self.collector.name_vertex(vertex, name).at(line);
        }
        // NetworkX numbers the ids afresh, and keeps its own numbers as labels.
        if let Some(label) = label.filter(|label| *label != id && whole_number(label).is_some()) {
            self.collector.warn(Warning::NumberedLabel { id, label });
        }
        Ok(())
    }

    fn edge(&mut self, way: Way) -> Result<(), Fault> {
        let line = self.tokens.line;
        let mut edge = Edge::new(line, Default::default(), way);
        while let Some((key, value)) = self.entry()? {
            let is_quoted = matches!(value, Value::Quoted(_));
            let (Value::Number(value) | Value::Quoted(value)) = value else {
                self.skip_list()?;
                continue;
            };
            match key.to_ascii_lowercase().as_str() {
                "source" if edge.ends.0.is_empty() => edge.ends.0 = value,
                "target" if edge.ends.1.is_empty() => edge.ends.1 = value,
                // Gephi writes this on the edges of a mixed graph.
                "directed" => {
                    edge.way = Way::both_if(!truth(&value).at(line)?);
                }
                _ => {
                    let is_new = !self.edges.names.contains(&key);
                    let place = self.edges.place_of(&key).at(line)?;
                    if is_new && is_quoted {
                        self.edges.declared_text.push(place);
                    }
                    edge.set(place, value)?;
                }
            }
        }
        for end in [&edge.ends.0, &edge.ends.1] {
            if end.is_empty() {
                let expected = "a `source` and a `target` in each edge";
                return Err(malformed(Format::Gml, expected, (line, "edge")));
            }
            self.nodes.refer_to(line, end, self.collector)?;
        }
        self.edges.add(edge, self.collector)
    }
}
