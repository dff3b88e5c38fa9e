//! The choices that a user makes by name.

use std::fmt;
use std::str::FromStr;

/// A graph file format. Any of them may be packed with gzip or xz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// DIMACS or PACE `.gr`.
    Dimacs,
    /// A TNTP network file.
    Tntp,
    /// A Matrix Market coordinate matrix.
    MatrixMarket,
    /// GraphML.
    GraphMl,
    /// A table with commas, semicolons or bars between its columns.
    Csv,
    /// A table with one tab between its columns.
    Tsv,
    /// A table with any run of spaces and tabs between its columns.
    Edges,
    /// The Graph Modelling Language.
    Gml,
    /// A square table with a row and a column for each vertex, with or without labels.
    Matrix,
    /// A line for each vertex, with the vertices that its arcs lead to.
    AdjacencyList,
    /// An OpenStreetMap extract, as PBF or XML. Its graph is the roads that a car can drive.
    Osm,
}

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// A text encoding, parsed from a label such as `utf-8`, `windows-1251` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

/// A name that is none of the choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {choices}")]
pub struct UnknownName {
    pub(crate) choices: &'static str,
}

impl FromStr for Format {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "dimacs" | "pace" | "gr" => Self::Dimacs,
            "tntp" => Self::Tntp,
            "mtx" | "matrix-market" => Self::MatrixMarket,
            "graphml" => Self::GraphMl,
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            "edges" | "edgelist" => Self::Edges,
            "gml" => Self::Gml,
            "matrix" => Self::Matrix,
            "adjlist" => Self::AdjacencyList,
            "osm" | "pbf" => Self::Osm,
            _ => {
                let choices = "dimacs, pace, tntp, mtx, graphml, gml, csv, tsv, edges, matrix, adjlist or osm";
                return Err(UnknownName { choices });
            }
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dimacs => "dimacs",
            Self::Tntp => "tntp",
            Self::MatrixMarket => "mtx",
            Self::GraphMl => "graphml",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Edges => "edges",
            Self::Gml => "gml",
            Self::Matrix => "matrix",
            Self::AdjacencyList => "adjlist",
            Self::Osm => "osm",
        })
    }
}

impl FromStr for DecimalMark {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        match name.to_ascii_lowercase().as_str() {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(UnknownName { choices: "point or comma" }),
        }
    }
}

impl fmt::Display for DecimalMark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Point { "point" } else { "comma" })
    }
}

impl FromStr for Encoding {
    type Err = UnknownName;

    fn from_str(label: &str) -> Result<Self, UnknownName> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let choices = "an encoding such as utf-8, utf-16le, windows-1250 or shift_jis";
        find(label)
            .or_else(|| find(&label.replace('-', "")))
            .map(Self)
            .ok_or(UnknownName { choices })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name())
    }
}
