//! Readers for graph files and writers for result tables.
//!
//! [`ReadOptions`] turns a file into a [`Graph`] with exact fixed-point weights. It refuses what it
//! would have to guess, and its errors name the line, the cause and the way out.
//!
//! ```
//! use hushpath_formats::{Cell, Fixed, ReadOptions, TableFormat, TableWriter};
//!
//! let sheet = "Morning times;;\nFrom;To;Minutes\nDepot;Mill;1,5\nMill;Quay;2,25\n";
//! let graph = ReadOptions::new().read("times.csv", sheet.as_bytes())?;
//! assert_eq!(graph.arcs(), [(0, 1), (1, 2)]);
//! assert_eq!((graph.weights(), graph.decimals()), (&[150, 225][..], 2));
//!
//! let mut table = TableWriter::new(Vec::new(), TableFormat::Csv, &["vertex", "distance"])?;
//! table.row(&[Cell::Id(graph.ids().id(2)), Cell::Number(Fixed::new(375, 2))])?;
//! assert_eq!(table.finish()?, b"vertex,distance\nQuay,3.75\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The default feature `osm` reads OpenStreetMap, speeds, traces and areas, and brings in `hushpath-roads`.

#![warn(clippy::missing_errors_doc)]

mod advice;
mod cause;
mod collect;
mod decimal;
mod error;
mod graph;
mod ids;
mod input;
pub mod limits;
mod message;
mod options;
mod read;
mod settings;
#[cfg(feature = "osm")]
mod timestamp;
mod warning;
mod whole;
mod write;

pub use advice::{Advice, Argument, ReadOption};
pub use cause::Cause;
pub use decimal::{Decimal, DecimalError, Fixed};
pub use error::ReadError;
pub use graph::{CLOSED, Graph};
#[cfg(feature = "osm")]
pub use hushpath_roads::{
    Area, Fix, Node, Point, PointError, Road, RoadClass, RoadMap, Snap, SpeedRow, Speeds,
    TravelTime, TravelTimes,
};
pub use ids::{VertexId, VertexIds};
pub use message::{Explain, Message};
pub use options::ReadOptions;
pub use settings::{DecimalMark, Encoding, Format, UnknownName};
#[cfg(feature = "osm")]
pub use timestamp::Timestamp;
pub use warning::{Reading, Warning};
pub use write::{Cell, TableFormat, TableWriter, write_atomically, write_privately};
