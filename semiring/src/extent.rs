//! Public facts about a computation that bound its values.

use crate::{Unfit, ring_bits};

/// How large the values of a computation can grow. It depends on the map, never on the weights.
///
/// Each value is a sum over some set of walks. A plan gives the extent, and a semiring turns it
/// into a ring width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    vertices: u64,
    hops: u64,
    hidden_starts: bool,
    hidden_ends: bool,
    acyclic: bool,
    capped: bool,
}

impl Extent {
    /// What is safe for any order on any graph of this many vertices, from public sources.
    pub fn new(vertices: usize) -> Self {
        let vertices = vertices as u64;
        Extent {
            vertices,
            hops: vertices.saturating_mul(2),
            hidden_starts: false,
            hidden_ends: false,
            acyclic: false,
            capped: false,
        }
    }

    /// States that each value's set of walks has one of at most this many arcs.
    #[must_use]
    pub fn with_hops(self, hops: u64) -> Self {
        Extent { hops: hops.max(1), ..self }
    }

    /// States that walks may start from a secret zero, as they do when the source is hidden.
    #[must_use]
    pub fn with_hidden_starts(self) -> Self {
        Extent { hidden_starts: true, ..self }
    }

    /// States that walks may both start from a secret zero and end in one, as they do when the
    /// values of two hidden ends meet. The product of two zeros must then still be a zero.
    #[must_use]
    pub fn with_hidden_ends(self) -> Self {
        Extent { hidden_starts: true, hidden_ends: true, ..self }
    }

    /// States that a path may have a part of an arc before it, and another after it.
    #[must_use]
    pub fn with_offsets(self) -> Self {
        Extent { vertices: self.vertices.saturating_add(1), ..self.with_hidden_ends() }
    }

    /// States that the graph has no cycle.
    #[must_use]
    pub fn without_cycles(self) -> Self {
        Extent { acyclic: true, ..self }
    }

    /// States that every sum of products has the zero among its terms. No value is then worse than
    /// both the zero and the worst arc, however long its walks are.
    #[must_use]
    pub fn capped(self) -> Self {
        Extent { capped: true, ..self }
    }

    /// The number of vertices. A path has fewer arcs than this, and the best walk of any value
    /// is at most two paths long.
    pub fn vertices(self) -> u64 {
        self.vertices
    }

    /// No value is worse than the product of this many arcs, after a start.
    pub fn hops(self) -> u64 {
        self.hops
    }

    /// Whether walks may start from a secret zero.
    pub fn has_hidden_starts(self) -> bool {
        self.hidden_starts
    }

    /// Whether two secret zeros may meet in one product.
    pub fn has_hidden_ends(self) -> bool {
        self.hidden_ends
    }

    /// Whether the graph is known to have no cycle.
    pub fn is_acyclic(self) -> bool {
        self.acyclic
    }

    /// Whether every sum of products is known to have the zero among its terms.
    pub fn is_capped(self) -> bool {
        self.capped
    }

    /// The width of a ring that can compare values which differ by at most `spread`, and that
    /// can hold the number of a hidden vertex.
    ///
    /// # Errors
    /// [`Unfit::TooWide`] if that is over 64 bits.
    pub fn ring_bits(self, spread: u128) -> Result<u32, Unfit> {
        let half_the_vertices = if self.hidden_starts { self.vertices / 2 } else { 0 };
        ring_bits(spread.max(half_the_vertices.into()))
    }

    /// Checks that a semiring made for this extent is safe for a computation of extent `needed`.
    ///
    /// # Errors
    /// [`Unfit::Extent`] if it is not.
    pub fn check_covers(self, needed: Extent) -> Result<(), Unfit> {
        let covers = self.vertices >= needed.vertices
            && self.hops >= needed.hops
            && self.hidden_starts >= needed.hidden_starts
            && self.hidden_ends >= needed.hidden_ends
            && self.acyclic <= needed.acyclic
            && self.capped <= needed.capped;
        if covers { Ok(()) } else { Err(Unfit::Extent) }
    }
}
