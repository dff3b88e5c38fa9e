//! The way back of routes: from the entries of rows that a lookup used, to the links of the map.
//!
//! Once for each set of weights, the outcomes of all comparisons become flags that say which term
//! won each sum. A route is then followed by secret marks. A sum's mark times these flags gives the
//! marks of its terms without a message, so traffic and rounds follow the sums alone.
//!
//! ```text
//! cells     where each front's marks and flags lie     legs     from legs to marks on the factor
//! hops      the first steps of the paths in rows       fronts   from those to marks on the links
//! winners   from a tape to the flags                   marker   hands steps to the black box
//! ```
//!
//! Marks meet by XOR, which is exact as long as no link is part of a route twice.

mod cells;
mod fronts;
mod hops;
mod legs;
mod marker;
#[cfg(test)]
mod tests;
mod winners;

use hushpath_abb::{Bits, BlackBox, Marks};

use self::cells::Cells;
use self::marker::Marker;
pub(crate) use self::winners::Winners;
use crate::oracle::{Rows, Tiers};
use crate::{Error, Plan};

/// The part of a route between one of its ends and the vertex at which both parts meet.
pub(crate) struct Leg<W> {
    /// For each position: whether the path enters its tier's cell there. At most one in a tier.
    pub(crate) starts: Bits<W>,
    /// For each column of each tier, from tier 0 on: whether the path leads there from the tier's
    /// start. At most one in a tier. A cell's boundary ends where its tier's widest does.
    pub(crate) columns: Bits<W>,
    /// The position of the end, if it is public. All starts lie at it or above it.
    pub(crate) public_end: Option<u32>,
}

/// Everything public about the way back through one [prepared](crate::PlanOptions::prepared) plan
/// and its rows.
pub(crate) struct Unpacker {
    cells: Cells,
}

impl Unpacker {
    pub(crate) fn new(plan: &Plan, tiers: &Tiers, _: &Rows) -> Result<Unpacker, Error> {
        Ok(Unpacker { cells: Cells::new(plan, tiers)? })
    }

    /// `tape` is that of a machine that has run the factorisation, and then the rows.
    pub(crate) fn winners<B: BlackBox>(
        &self,
        abb: &mut B,
        plan: &Plan,
        tiers: &Tiers,
        rows: &Rows,
        tape: Vec<Bits<B::Word>>,
    ) -> Result<Winners<B::Word>, Error> {
        Winners::find(abb, plan, tiers, rows, &self.cells, tape)
    }

    /// For each route, given its forward and its backward leg, a mark on each of the map's links
    /// that it takes. As many routes as a cell has lanes share their rounds and their local work.
    pub(crate) fn unpack<B: BlackBox>(
        &self,
        abb: &mut B,
        plan: &Plan,
        tiers: &Tiers,
        _: &Rows,
        winners: &Winners<B::Word>,
        routes: &[[Leg<B::Word>; 2]],
    ) -> Result<Vec<Bits<B::Word>>, Error> {
        let prices = plan.options.prices();
        let mut on_links = Vec::with_capacity(routes.len());
        for batch in routes.chunks(Marks::<B::Word>::MOST_LANES) {
            let mut marker = Marker::new(abb, self.cells.len(), batch.len(), &prices)?;
            legs::mark_factor(&mut marker, plan, tiers, &self.cells, &winners.rows, batch)?;
            fronts::mark_entries(&mut marker, &plan.layout, &self.cells, &winners.fronts)?;
            on_links.extend(fronts::mark_links(marker, &self.cells, &winners.links)?);
        }
        Ok(on_links)
    }
}
