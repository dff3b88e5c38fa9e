//! The gateway, in front of three servers that are threads of the test.

mod api;
mod embedding;
mod page;
mod places;
mod servers;
mod sizes;
mod snapping;
mod support;
mod vias;
