//! The options that a message advises, as data.

use std::fmt;

use crate::{DecimalMark, Format};

/// An option that a [`Message`](crate::Message) names. It displays as a call of its method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// The option.
    pub option: ReadOption,
    /// What to set it to, if the message says so.
    pub argument: Option<Argument>,
}

/// One of the methods of [`ReadOptions`](crate::ReadOptions).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is named after its method")]
pub enum ReadOption {
    ArcIds,
    DecimalMark,
    Decimals,
    Directed,
    DirectionColumn,
    Encoding,
    Format,
    FromColumn,
    Header,
    MaxMemory,
    MaxWeight,
    SkipNegative,
    ToColumn,
    TwoWayColumn,
    Undirected,
    Unweighted,
    VertexNames,
    Weight,
    LatitudeColumn,
    LongitudeColumn,
    TimeColumn,
    VehicleColumn,
}

/// A value for a [`ReadOption`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument {
    /// On or off.
    Switch(bool),
    /// The name or the position of a column or an attribute.
    Name(&'static str),
    /// A format.
    FileFormat(Format),
    /// A decimal mark.
    Mark(DecimalMark),
}

impl ReadOption {
    /// The option as the `hushpath` command spells it.
    pub fn flag(self) -> &'static str {
        match self {
            Self::ArcIds => "--arc-ids",
            Self::DecimalMark => "--decimal-mark",
            Self::Decimals => "--decimals",
            Self::Directed => "--directed",
            Self::DirectionColumn => "--direction-column",
            Self::Encoding => "--encoding",
            Self::Format => "--format",
            Self::FromColumn => "--from-column",
            Self::Header => "--header",
            Self::MaxMemory => "--max-memory",
            Self::MaxWeight => "--max-weight",
            Self::SkipNegative => "--skip-negative",
            Self::ToColumn => "--to-column",
            Self::TwoWayColumn => "--two-way-column",
            Self::Undirected => "--undirected",
            Self::Unweighted => "--unweighted",
            Self::VertexNames => "--vertex-names",
            Self::Weight => "--weight",
            Self::LatitudeColumn => "--latitude-column",
            Self::LongitudeColumn => "--longitude-column",
            Self::TimeColumn => "--time-column",
            Self::VehicleColumn => "--vehicle-column",
        }
    }

    pub(crate) fn to(self, argument: Argument) -> Advice {
        Advice { option: self, argument: Some(argument) }
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ReadOptions::{}", self.option.flag()[2..].replace('-', "_"))?;
        match self.argument {
            Some(Argument::Switch(is_on)) => write!(f, "({is_on})"),
            Some(Argument::Name(name)) => write!(f, "({name:?})"),
            Some(Argument::FileFormat(format)) => write!(f, "({format:?})"),
            Some(Argument::Mark(mark)) => write!(f, "({mark:?})"),
            None => Ok(()),
        }
    }
}
