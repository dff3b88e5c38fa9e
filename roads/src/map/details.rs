//! What a road map knows beyond its geometry: delays, and where trips join the graph.

use super::parts::Leg;
use crate::Measure;

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Details {
    pub measure: Measure,
    /// For each piece, along it and against it. It is empty unless the map weighs seconds.
    pub delays: Vec<[Delays; 2]>,
    /// The last junctions are no nodes of OpenStreetMap. Each lies between these two, which are in
    /// the order of their way.
    pub interpolated: Vec<[i64; 2]>,
    /// Ascending. A leg that is not here has its two junctions.
    pub anchors: Vec<(Leg, LegAnchors)>,
    /// The places of the ways where a stranger does not stop, ascending.
    pub driveways: Vec<u32>,
}

/// Tenths of a second that a car loses where it comes onto a leg, and where it leaves it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Delays {
    pub start: u16,
    pub end: u16,
}

/// The vertices through which a trip reaches a place on a leg, and leaves it. There is none at a
/// barrier, nor where every turn onto the leg is forbidden.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct LegAnchors {
    /// It is reached by exactly the paths that may go on along the leg.
    pub before: Option<u32>,
    /// It has exactly the arcs that may follow the leg.
    pub after: Option<u32>,
}

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Details, LegAnchors};
    use crate::map::parts::{Edition, Parts};

    /// In a binary format, its first two variants are the bytes of `false` and `true`.
    #[derive(Serialize, Deserialize)]
    enum Binary<D> {
        Other,
        Seconds,
        Detailed(D),
    }

    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Readable<D> {
        Flag(bool),
        Detailed(D),
    }

    impl Serialize for Edition {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            match self {
                Edition::First { weighs_seconds } => weighs_seconds.serialize(serializer),
                Edition::Second(details) if serializer.is_human_readable() => {
                    details.serialize(serializer)
                }
                Edition::Second(details) => Binary::Detailed(details).serialize(serializer),
            }
        }
    }

    impl<'de> Deserialize<'de> for Edition {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Edition, D::Error> {
            if deserializer.is_human_readable() {
                return Ok(match Readable::deserialize(deserializer)? {
                    Readable::Flag(weighs_seconds) => Edition::First { weighs_seconds },
                    Readable::Detailed(details) => Edition::Second(details),
                });
            }
            Ok(match Binary::deserialize(deserializer)? {
                Binary::Other => Edition::First { weighs_seconds: false },
                Binary::Seconds => Edition::First { weighs_seconds: true },
                Binary::Detailed(details) => Edition::Second(details),
            })
        }
    }

    impl Details {
        /// Whether every place that they name in the parts is there.
        pub(crate) fn fit(&self, parts: &Parts) -> bool {
            let vertices = parts.junction_count() + parts.copies.len();
            let are_vertices = |&(_, LegAnchors { before, after }): &(_, LegAnchors)| {
                before.into_iter().chain(after).all(|vertex| (vertex as usize) < vertices)
            };
            [0, parts.pieces.len()].contains(&self.delays.len())
                && self.interpolated.len() < parts.junction_count()
                && self.anchors.iter().all(are_vertices)
        }
    }
}
