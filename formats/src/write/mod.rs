//! Result tables and graph files.

mod atomic;
mod draft;
mod graph;
mod table;

pub use atomic::{write_atomically, write_privately};
pub use table::{Cell, TableFormat, TableWriter};
