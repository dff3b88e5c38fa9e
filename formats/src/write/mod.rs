//! Result tables and graph files.

mod atomic;
mod graph;
mod table;

pub use atomic::write_atomically;
pub use table::{Cell, TableFormat, TableWriter};
