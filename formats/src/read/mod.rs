//! From a file or a stream to the reader of its format.

mod adjacency;
#[cfg(feature = "osm")]
mod area;
mod attributes;
mod columns;
mod detect;
mod dimacs;
mod foreign;
#[cfg(feature = "osm")]
mod gpx;
mod matrix_market;
mod memory;
#[cfg(feature = "osm")]
mod osm;
mod plain;
mod record;
mod syntax;
mod table;
mod tntp;
#[cfg(feature = "osm")]
mod traces;
mod xml;

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use crate::collect::Collector;
use crate::error::Fault;
use crate::input::Text;
use crate::{Cause, Format, Graph, ReadError, ReadOptions, limits};
use attributes::{gml, graphml, networkx};

impl ReadOptions {
    /// Reads a file.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or ambiguous, or is over a [limit](crate::limits).
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Graph, ReadError> {
        let (name, file) = open(path.as_ref())?;
        self.read(&name, file)
    }

    /// Reads a stream. `name` appears in errors, and its extension hints at the format.
    ///
    /// # Errors
    /// As for [`read_path`](Self::read_path).
    pub fn read(&self, name: &str, input: impl Read) -> Result<Graph, ReadError> {
        graph(self, name, Box::new(input)).map_err(|fault| ReadError::new(Some(name), fault))
    }
}

/// A file, and its name for messages.
fn open(path: &Path) -> Result<(String, File), ReadError> {
    let name = path.display().to_string();
    let open = || -> Result<File, Cause> {
        let file = File::open(path).map_err(Cause::Io)?;
        limits::UNPACKED.check(file.metadata().map_err(Cause::Io)?.len())?;
        Ok(file)
    };
    let file = open().map_err(|cause| ReadError::new(Some(&name), cause.into()))?;
    Ok((name, file))
}

fn graph(options: &ReadOptions, name: &str, mut input: Box<dyn Read + '_>) -> Result<Graph, Fault> {
    let mut collector = Collector::new(options)?;
    let mut start = Vec::new();
    input.by_ref().take(32).read_to_end(&mut start).map_err(Cause::Io)?;
    let is_pbf = detect::is_pbf(name, &start, options.format);
    let input = Box::new(Cursor::new(start).chain(input));
    if is_pbf {
        #[cfg(feature = "osm")]
        return osm::read_pbf(input, options);
        #[cfg(not(feature = "osm"))]
        return Err(built_without_osm());
    }

    let mut text = Text::open(input, options.encoding)?;
    let format = match options.format {
        Some(asked) => Some(asked),
        None => detect::format(name, &text)?,
    };
    match format {
        #[cfg(feature = "osm")]
        Some(Format::Osm) => return osm::read_xml(&mut text, options),
        #[cfg(not(feature = "osm"))]
        Some(Format::Osm) => return Err(built_without_osm()),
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

#[cfg(not(feature = "osm"))]
fn built_without_osm() -> Fault {
    let way_out =
        "turn on the feature `osm` of hushpath-formats, which this program was built without";
    Cause::unsupported("an OpenStreetMap extract", way_out).into()
}
