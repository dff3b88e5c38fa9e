//! Public road maps for cars. This crate reads no files, and knows nothing of secrets.
//!
//! An [`Extract`] takes OpenStreetMap's elements, and makes a [`Network`] that obeys one-way
//! streets, barriers and turn restrictions. Its [`RoadMap`] tells where everything lies, and its
//! [`Locator`] where trips start and end.
//!
//! ```
//! use hushpath_roads::{Extract, Measure, PlaceRequest, Point};
//!
//! let mut extract = Extract::new();
//! extract.add_node(1, [7.420, 43.73], &[])?;
//! extract.add_node(2, [7.421, 43.73], &[])?;
//! extract.add_way(10, [1, 2], &[("highway", "residential"), ("oneway", "yes")])?;
//! let network = extract.into_network(Measure::Seconds)?;
//! assert_eq!(network.arcs, [(0, 1)]);
//!
//! let locator = network.locator().ok_or("the network is not its own")?;
//! let beside = PlaceRequest::at(Point::new(7.4206, 43.7301)?);
//! assert_eq!(locator.find_all(&[beside], [])?[0].point(), Point::new(7.4206, 43.73)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(clippy::missing_errors_doc)]

mod area;
mod build;
mod map;
mod places;
mod point;
mod profile;
mod search;
mod speeds;
mod traces;

pub use area::Area;
pub use build::{Extract, ExtractError, Measure, Member, Network};
pub use map::{Node, Road, RoadClass, RoadMap, Segment, Snap};
pub use places::{Drive, Locator, Place, PlaceError, PlaceRequest, Portion, Reckoner, Side};
pub use point::{Point, PointError};
pub use speeds::{SpeedRow, Speeds, TravelTime, TravelTimes};
pub use traces::{Fix, FixCounts, MeasuredSpeed, Survey, SurveyOptions};
