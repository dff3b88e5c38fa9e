//! A straight-line program over a semiring, cut into layers that each take one batch.
//!
//! All public work is done once, in recording a program. An instruction covers a run of
//! consecutive slots, so a program grows with the factor's entries and not with its triangles.

mod buckets;
mod execute;
mod instruction;
mod recorder;
mod rewind;
mod sum;
mod sum_prices;
mod workspace;

pub(crate) use buckets::Buckets;
pub(crate) use execute::{Inputs, Machine};
pub(crate) use instruction::{Program, Run, Slot, Time};
pub(crate) use recorder::Recorder;
pub(crate) use rewind::{Heir, Rewinder};
pub(crate) use sum::{Source, Term, Total};
pub(crate) use sum_prices::SumPrices;
pub(crate) use workspace::{Loan, Workspace};
