//! Trips between places, on maps of a few streets.

mod ends;
mod private;
mod times;
mod town;
