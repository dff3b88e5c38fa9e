//! The sources or the targets of a question, and the words that the asker shares for them.

use std::fmt;
use std::ops::Range;

use hushpath_sparse::Topology;

use crate::oracle::{Place, Terminal};
use crate::{End, Error, Targets};

/// A place has two offsets of two words.
const OFFSET_WORDS: usize = 4;

/// The sources or the targets of a question.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ends {
    /// Every vertex, in order.
    All,
    /// These vertices.
    Listed(Vec<u32>),
    /// This many vertices, whose numbers are shared.
    Hidden(usize),
    /// A place on each of these [stretches](Topology::with_stretches). Their
    /// [offsets](StretchPoint::words) are shared. Places serve only shortest paths, and the
    /// semiring should be made for an extent [with offsets](hushpath_semiring::Extent::with_offsets).
    ListedPlaces(Vec<u32>),
    /// This many places, whose stretches are shared too.
    HiddenPlaces(usize),
}

/// A place as its asker knows it. Its value to or from anything is the better of two: that of each
/// vertex of its stretch, with the vertex's offset added.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StretchPoint {
    pub(crate) stretch: u32,
    pub(crate) offsets: [Option<[u64; 2]>; 2],
}

impl StretchPoint {
    /// A vertex without an offset is not used. An offset is a weight, and what to add to the second
    /// word of a value, if there is one. That word must not decide any comparison.
    pub fn new(stretch: u32, offsets: [Option<[u64; 2]>; 2]) -> StretchPoint {
        StretchPoint { stretch, offsets }
    }

    /// The number of its stretch.
    pub fn stretch(self) -> u32 {
        self.stretch
    }

    /// The words to share for it, in a question whose places are hidden or listed.
    pub fn words(self, is_hidden: bool) -> impl Iterator<Item = u64> {
        // All ones is negative in any ring.
        let offsets = self.offsets.map(|offset| offset.unwrap_or([u64::MAX, 0]));
        is_hidden.then_some(self.stretch.into()).into_iter().chain(offsets.into_iter().flatten())
    }
}

impl Ends {
    /// How many words the asker shares for each end.
    pub fn words_per_end(&self) -> usize {
        usize::from(self.are_hidden()) + if self.are_places() { OFFSET_WORDS } else { 0 }
    }

    pub(super) fn len(&self, vertices: usize) -> usize {
        match self {
            Ends::All => vertices,
            Ends::Listed(list) | Ends::ListedPlaces(list) => list.len(),
            Ends::Hidden(count) | Ends::HiddenPlaces(count) => *count,
        }
    }

    /// How many are hidden.
    pub(super) fn hidden(&self) -> usize {
        if self.are_hidden() { self.len(0) } else { 0 }
    }

    pub(super) fn shared_words(&self) -> usize {
        self.len(0) * self.words_per_end()
    }

    pub(super) fn are_places(&self) -> bool {
        matches!(self, Ends::ListedPlaces(_) | Ends::HiddenPlaces(_))
    }

    /// The vertices at these positions, if they are public vertices.
    pub(super) fn public(&self, positions: Range<usize>) -> Option<Vec<u32>> {
        match self {
            Ends::All => Some(positions.map(|vertex| vertex as u32).collect()),
            Ends::Listed(list) => Some(list[positions].to_vec()),
            Ends::Hidden(_) | Ends::ListedPlaces(_) | Ends::HiddenPlaces(_) => None,
        }
    }

    /// Where a solve is read. Ends are not public vertices here unless there are none.
    pub(super) fn as_targets(&self) -> Targets<'_> {
        match self {
            Ends::All => Targets::All,
            Ends::Listed(list) => Targets::Only(list),
            Ends::Hidden(_) | Ends::ListedPlaces(_) | Ends::HiddenPlaces(_) => Targets::Only(&[]),
        }
    }

    /// Each end, given this party's words of all that the asker shared for them.
    pub(super) fn terminals<W: Copy>(&self, vertices: usize, shared: &[W]) -> Vec<Terminal<W>> {
        let terminal = |position: usize| {
            let words = &shared[position * self.words_per_end()..][..self.words_per_end()];
            let end = match self {
                Ends::All => End::Public(position as u32),
                Ends::Listed(list) | Ends::ListedPlaces(list) => End::Public(list[position]),
                Ends::Hidden(_) | Ends::HiddenPlaces(_) => End::Hidden(words[0]),
            };
            match words.last_chunk::<OFFSET_WORDS>() {
                Some(&[a, b, c, d]) => {
                    Terminal::Place(Place { stretch: end, offsets: [[a, b], [c, d]] })
                }
                None => Terminal::Vertex(end),
            }
        };
        (0..self.len(vertices)).map(terminal).collect()
    }

    pub(super) fn check(&self, map: &Topology) -> Result<(), Error> {
        match self {
            Ends::Listed(list) => map.check_vertices(list)?,
            Ends::ListedPlaces(list) => {
                let unknown = list.iter().find(|&&stretch| map.stretch(stretch).is_none());
                unknown.map_or(Ok(()), |&stretch| Err(Error::UnknownStretch(stretch)))?
            }
            // Even a hidden end must stand for some vertex.
            Ends::Hidden(1..) | Ends::HiddenPlaces(1..) => map.check_vertices(&[0])?,
            Ends::All | Ends::Hidden(0) | Ends::HiddenPlaces(0) => {}
        }
        Ok(())
    }

    /// Numbers that differ for any two lists of ends, whatever follows them.
    pub(super) fn describe(&self) -> Vec<u64> {
        let (kind, list) = match self {
            Ends::All => (0, &[][..]),
            Ends::Hidden(_) => (1, &[][..]),
            Ends::Listed(list) => (2, &list[..]),
            Ends::HiddenPlaces(_) => (3, &[][..]),
            Ends::ListedPlaces(list) => (4, &list[..]),
        };
        let listed = list.iter().map(|&number| u64::from(number));
        [kind, self.len(0) as u64].into_iter().chain(listed).collect()
    }

    fn are_hidden(&self) -> bool {
        matches!(self, Ends::Hidden(_) | Ends::HiddenPlaces(_))
    }
}

impl From<Targets<'_>> for Ends {
    fn from(targets: Targets) -> Ends {
        match targets {
            Targets::All => Ends::All,
            Targets::Only(list) => Ends::Listed(list.to_vec()),
        }
    }
}

/// Leaves out where it is, which may be secret.
impl fmt::Debug for StretchPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StretchPoint").finish_non_exhaustive()
    }
}
