//! The graph file: its flags, and what the algorithms need of it.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::BoolishValueParser;
use hushpath_apc::{Error, Topology};
use hushpath_formats::{Decimal, DecimalMark, Encoding, Format, Graph, ReadError, ReadOptions};
use hushpath_roads::Locator;
use hushpath_semiring::{Unfit, Weight, WeightFormat};

use crate::advice::in_flags;
use crate::failure::Failure;
use crate::flags::with;
use crate::memory;
use crate::places::Places;
use crate::progress::{say, spin};

/// How a graph file is laid out.
#[derive(Args)]
#[command(next_help_heading = "Reading the graph")]
pub struct Layout {
    /// Each record is an edge both ways
    #[arg(long)]
    pub undirected: bool,
    /// Each record is one arc, whatever the file says
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// The column that says which way a record runs: true or 1 one way, false or 0 both ways, -1
    /// backwards
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["directed", "undirected"])]
    direction_column: Option<String>,
    /// The column that is true where a record runs both ways
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["directed", "undirected", "direction_column"])]
    two_way_column: Option<String>,
    /// Every arc weighs 1
    #[arg(long, conflicts_with = "weight")]
    unweighted: bool,
    /// The column or attribute with the weights, by name or position from 1; for OpenStreetMap, duration or length
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// dimacs, pace, tntp, mtx, graphml, gml, csv, tsv, edges, matrix, adjlist or osm [default: by content and name]
    #[arg(long)]
    format: Option<Format>,
    /// The column where arcs start
    #[arg(long, value_name = "COLUMN")]
    from_column: Option<String>,
    /// The column where arcs end
    #[arg(long, value_name = "COLUMN")]
    to_column: Option<String>,
    /// Whether a table has a row of column names
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,
    /// Settles what 1,234 means
    #[arg(long, value_name = "point|comma")]
    decimal_mark: Option<DecimalMark>,
    /// The encoding of a file without a byte-order mark, such as windows-1251
    #[arg(long)]
    encoding: Option<Encoding>,
    /// A negative weight means that there is no such arc
    #[arg(long)]
    skip_negative: bool,
    /// Ask for and print vertices by this attribute of GraphML or GML nodes
    #[arg(long, value_name = "ATTRIBUTE")]
    vertex_names: Option<String>,
    /// Refuse work that is estimated to need more memory, such as 8GB [default: the machine's]
    #[arg(long, value_name = "SIZE", value_parser = memory::parse_size)]
    max_memory: Option<u64>,
}

/// A graph file with weights, and their public format.
#[derive(Args)]
pub struct GraphFile {
    /// The graph's file, or - for standard input
    #[arg(value_name = "GRAPH", help_heading = None)]
    pub path: PathBuf,
    /// Give an extract's roads the speeds in this file. The flags for reading then describe this file
    #[arg(long, value_name = "FILE", help_heading = None, conflicts_with_all = ["undirected", "unweighted"])]
    pub speeds: Option<PathBuf>,
    #[command(flatten)]
    layout: Layout,
    /// The decimals that weights keep [default: what the file needs]
    #[arg(long, value_name = "N", help_heading = "Public number format")]
    decimals: Option<u32>,
    /// The bound on every weight [default: the file's greatest]
    #[arg(long, value_name = "W", help_heading = "Public number format")]
    max_weight: Option<Decimal>,
    /// Allow weights of inf [default: only if the file has one]
    #[arg(long, help_heading = "Public number format")]
    closed_roads: bool,
}

/// A graph that has been read.
pub struct Input {
    pub name: String,
    pub graph: Graph,
    pub format: WeightFormat,
    pub max_memory: u64,
    locator: Option<Locator>,
    may_have_names: bool,
}

impl Layout {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new()
            .undirected(self.undirected)
            .directed(self.directed)
            .unweighted(self.unweighted)
            .skip_negative(self.skip_negative)
            .max_memory(self.max_memory());
        options = with(options, self.direction_column.as_deref(), ReadOptions::direction_column);
        options = with(options, self.two_way_column.as_deref(), ReadOptions::two_way_column);
        options = with(options, self.vertex_names.as_deref(), ReadOptions::vertex_names);
        options = with(options, self.weight.as_deref(), ReadOptions::weight);
        options = with(options, self.format, ReadOptions::format);
        options = with(options, self.from_column.as_deref(), ReadOptions::from_column);
        options = with(options, self.to_column.as_deref(), ReadOptions::to_column);
        options = with(options, self.header, ReadOptions::header);
        options = with(options, self.decimal_mark, ReadOptions::decimal_mark);
        with(options, self.encoding, ReadOptions::encoding)
    }

    fn max_memory(&self) -> u64 {
        self.max_memory.unwrap_or_else(memory::of_machine)
    }
}

/// Reads a graph and shows its warnings.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Graph, Failure> {
    let graph = read_quietly(path, options)?;
    for warning in graph.warnings() {
        warn(path, in_flags(warning));
    }
    Ok(graph)
}

pub fn read_quietly(path: &Path, options: &ReadOptions) -> Result<Graph, ReadError> {
    spin("reading", || match path == Path::new("-") {
        true => options.read(&name(path), std::io::stdin().lock()),
        false => options.read_path(path),
    })
}

/// A file, or standard input for `-`.
pub fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    if path == Path::new("-") {
        return Ok(Box::new(std::io::stdin().lock()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| Failure::Unopened { file: name(path), cause })?))
}

/// The same in memory, for a file that is read in more than one way.
pub fn bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    // A stream without end must not take all the memory.
    let most = memory::of_machine() / 2;
    let read = open(path)?.take(most).read_to_end(&mut bytes);
    let cause = match read {
        Ok(count) if (count as u64) < most => return Ok(bytes),
        Ok(_) => std::io::ErrorKind::OutOfMemory.into(),
        Err(cause) => cause,
    };
    Err(Failure::Unopened { file: name(path), cause })
}

pub fn warn(path: &Path, warning: impl Display) {
    say("warning", format_args!("{}: {warning}", name(path)));
}

pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

/// A file's name, and a line of it if that is known.
pub fn place(name: &str, line: Option<u64>) -> String {
    line.map_or_else(|| name.to_owned(), |line| format!("{name}, line {line}"))
}

impl GraphFile {
    /// `adjust` sets the options that only the command at hand has.
    pub fn read(&self, adjust: impl FnOnce(ReadOptions) -> ReadOptions) -> Result<Input, Failure> {
        let options = match self.speeds {
            Some(_) => ReadOptions::new().max_memory(self.layout.max_memory()),
            None => self.layout.options(),
        };
        let options = with(adjust(options), self.decimals, ReadOptions::decimals);
        let mut graph = read(&self.path, &with(options, self.max_weight, ReadOptions::max_weight))?;
        if let Some(path) = &self.speeds {
            let is_bounded = self.max_weight.is_some();
            crate::speeds::apply(path, &self.layout.options(), &mut graph, is_bounded)?;
        }
        let format = WeightFormat::up_to(graph.max_weight())
            .with_decimals(graph.decimals())
            .with_closed_arcs(self.closed_roads || graph.has_closed_arcs());
        let name = name(&self.path);
        let has_nodes = [".graphml", ".gml"].iter().any(|end| name.to_lowercase().contains(end));
        let may_have_names = has_nodes && self.layout.vertex_names.is_none();
        let locator =
            graph.roads().and_then(|roads| Locator::new(roads, graph.arcs(), graph.zones()));
        Ok(Input {
            name,
            graph,
            format,
            max_memory: self.layout.max_memory(),
            locator,
            may_have_names,
        })
    }
}

impl Input {
    pub fn places(&self) -> Places<'_> {
        Places::of_graph(&self.graph, self.locator.as_ref(), &self.name, self.may_have_names)
    }

    /// How many vertices a repeatable flag names.
    pub fn count(&self, ids: &[String]) -> usize {
        if ids.is_empty() { self.places().count() } else { ids.len() }
    }

    pub fn topology_without_zones(&self) -> Result<Topology, Error> {
        Ok(Topology::new(
            self.graph.vertex_count(),
            self.graph.arcs().iter().copied(),
            self.graph.is_undirected(),
        )?)
    }

    pub fn topology(&self) -> Result<Topology, Error> {
        Ok(Topology::try_from(&self.graph)?)
    }

    pub fn weights(&self) -> impl Iterator<Item = Weight> {
        (0..self.graph.arcs().len()).map(|arc| self.graph.open_weight(arc).into())
    }

    /// Restates a library's refusal with this file's name and lines, and the flags that help.
    pub fn explain(&self, error: impl Into<Error>) -> Failure {
        let file = self.name.clone();
        match error.into() {
            Error::Unfit(Unfit::TooWide { bits, .. }) => Failure::TooWide { file, bits },
            Error::Unfit(Unfit::Arc { index, cause, .. }) => {
                Failure::Unfit { place: place(&file, self.graph.line_of(index)), cause: *cause }
            }
            Error::Unfit(cause) => Failure::Unfit { place: file, cause },
            Error::Directed => Failure::Directed { file },
            other => other.into(),
        }
    }
}
