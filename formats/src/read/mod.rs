//! One reader for each format.

mod adjacency;
mod attributes;
mod columns;
mod detect;
mod dimacs;
mod foreign;
mod matrix_market;
mod memory;
mod osm;
mod plain;
mod record;
mod table;
mod tntp;
mod xml;

use std::io::{Cursor, Read};

use crate::collect::Collector;
use crate::error::Fault;
use crate::input::Text;
use crate::{Cause, Format, Graph, ReadOptions, Speeds};
use attributes::{gml, graphml, networkx};

pub(crate) fn graph(
    options: &ReadOptions,
    name: &str,
    mut input: Box<dyn Read + '_>,
) -> Result<Graph, Fault> {
    let mut collector = Collector::new(options)?;
    let mut start = Vec::new();
    input.by_ref().take(32).read_to_end(&mut start).map_err(Cause::Io)?;
    // By its name too, so that a damaged start is called that, and not binary data.
    let is_named_pbf = name.to_ascii_lowercase().ends_with(".pbf") && start.contains(&0);
    let is_pbf = is_named_pbf || osm::pbf::is_used_in(&start);
    let input = Box::new(Cursor::new(start).chain(input));
    if is_pbf {
        return osm::read_pbf(input, options);
    }

    let mut text = Text::open(input, options.encoding)?;
    let format =
        options.format.map_or_else(|| detect::format(name, &text), |asked| Ok(Some(asked)))?;
    match format {
        Some(Format::Osm) => return osm::read_xml(&mut text, options),
        Some(Format::Dimacs) => dimacs::read(&mut text, &mut collector)?,
        Some(Format::Tntp) => tntp::read(&mut text, &mut collector)?,
        Some(Format::MatrixMarket) => matrix_market::read(&mut text, &mut collector)?,
        Some(Format::GraphMl) => graphml::read(&mut text, &mut collector)?,
        Some(Format::Gml) => gml::read(&mut text, &mut collector)?,
        Some(Format::AdjacencyList) => adjacency::read(&mut text, &mut collector)?,
        None | Some(Format::Csv | Format::Tsv | Format::Edges) if networkx::is_used_in(&text) => {
            networkx::read(&mut text, &mut collector)?
        }
        None | Some(Format::Csv | Format::Tsv | Format::Edges | Format::Matrix) => {
            table::read(&mut text, &mut collector)?
        }
    }
    collector.finish(text.guessed_encoding())
}

pub(crate) fn speeds(options: &ReadOptions, input: Box<dyn Read + '_>) -> Result<Speeds, Fault> {
    table::speeds::read(&mut Text::open(input, options.encoding)?, options)
}

fn malformed(format: Format, expected: &'static str, (line, found): (u64, &str)) -> Fault {
    Cause::Malformed { format, expected, found: found.trim().to_owned() }.at(line)
}

/// Compares what a header on `line` declares with what the file held.
fn check_count(what: &'static str, (line, declared): (u64, u64), found: u64) -> Result<(), Fault> {
    if declared != found {
        return Err(Cause::WrongCount { what, declared, found }.at(line));
    }
    Ok(())
}

/// Whether a line, without its leading spaces, is a comment in any of the usual styles.
#[inline]
fn is_comment(line: &str) -> bool {
    matches!(line.as_bytes(), [b'#' | b'%', ..] | [b'/', b'/', ..])
}

/// The first words of a line, up to a comment; the rest of the array is empty.
#[inline]
fn words<const N: usize>(line: &str) -> [&str; N] {
    fn gather<'a, const N: usize>(words: impl Iterator<Item = &'a str>) -> [&'a str; N] {
        let mut found = [""; N];
        for (slot, word) in found.iter_mut().zip(words.take_while(|word| !is_comment(word))) {
            *slot = word;
        }
        found
    }
    if line.is_ascii() {
        gather(line.split_ascii_whitespace())
    } else {
        gather(line.split_whitespace())
    }
}

/// The value of a `directed` column or attribute.
fn truth(value: &str) -> Result<bool, Cause> {
    let is = |word: &str| value.eq_ignore_ascii_case(word);
    if is("1") || is("true") || is("t") || is("yes") || is("y") || is("1.0") || is("directed") {
        Ok(true)
    } else if is("0")
        || is("false")
        || is("f")
        || is("no")
        || is("n")
        || is("0.0")
        || is("undirected")
    {
        Ok(false)
    } else {
        Err(Cause::UnknownDirection { value: value.to_owned() })
    }
}
