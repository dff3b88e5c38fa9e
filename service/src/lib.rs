//! The three Hushpath servers, and the owners and clients that call them.
//!
//! Every member has a key, the public [`Config`] and the public [`Plan`]. Three of them run a
//! [`Server`]; the others use a [`Client`] to submit weights or to ask.
//!
//! ```
//! use std::time::Duration;
//!
//! use hushpath_service::formats::ReadOptions;
//! use hushpath_service::semiring::{Answer, Problem, WeightFormat};
//! use hushpath_service::*;
//!
//! let folder = tempfile::tempdir()?;
//! let key = |name: &str| read_key(generate_key(folder.path().join(name))?.key);
//! let servers = [key("0")?, key("1")?, key("2")?];
//! let city = key("city")?;
//! let van = key("van")?;
//! let config = |[first, second, _]: &[String; 3]| {
//!     let may = Permissions::new(10, Duration::from_secs(60)).semirings([Problem::Shortest]);
//!     Config::new([first, second], servers.each_ref().map(Identity::certificate))?
//!         .with_owner("city", city.certificate(), OwnerTerms::new())?
//!         .with_client("van", van.certificate(), may.hidden(true))
//! };
//! let roads = ReadOptions::new().read_arcs([("Depot", "Mill", 4), ("Mill", "Quay", 7)])?;
//! let plan = Plan::new(&roads, Rules::new(WeightFormat::up_to(60)))?;
//!
//! // Each server belongs on a machine of its own. Here they are threads, on free ports.
//! let mut addresses = ["127.0.0.1:0"; 3].map(String::from);
//! let mut running = Vec::new();
//! for (party, key) in servers.iter().enumerate() {
//!     let options = ServerOptions::new().state(folder.path().join(format!("state{party}")));
//!     let server = Server::new(config(&addresses)?, plan.clone(), key.clone(), options)?;
//!     addresses[party] = server.address().map(|bound| bound.to_string()).unwrap_or_default();
//!     running.push((server.handle(), std::thread::spawn(|| server.run_until_stopped())));
//! }
//!
//! Client::new(config(&addresses)?, plan.clone(), city.clone()).submit(&roads)?;
//! let client = Client::new(config(&addresses)?, plan, van.clone());
//! let from_depot = Question::new().sources([0]).hide_sources(true);
//! client.table(Problem::Shortest, &from_depot, |row| {
//!     assert_eq!(row.answers, [0, 4, 11].map(Answer::Finite));
//!     Ok::<_, Error>(())
//! })?;
//!
//! for (handle, thread) in running {
//!     handle.stop();
//!     thread.join().expect("the server does not panic")?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(clippy::missing_errors_doc)]
#![allow(unexpected_cfgs, reason = "the fuzz targets set `fuzzing`, and this crate has no other")]

mod client;
mod computation;
mod config;
mod coverage;
mod describe;
mod envelope;
mod error;
mod keys;
mod lengths;
mod listing;
mod manifest;
mod matching;
mod moment;
mod parcels;
mod plan;
mod pooling;
mod protocol;
mod refusal;
mod request;
mod rules;
mod server;
mod status;
mod submission;
mod text;
mod wire;

/// The black box, and the links between the servers.
pub use hushpath_abb as abb;
/// The solver that the servers run.
pub use hushpath_apc as apc;
/// Graph files in, result tables out.
pub use hushpath_formats as formats;
/// The path algebras.
pub use hushpath_semiring as semiring;

pub use client::{Client, Journey, Question, Receipt, Report, Row};
pub use computation::Forecast;
pub use config::{Config, OwnerTerms, Permissions};
pub use describe::{MemberSummary, PlanSummary};
pub use error::{ConfigFault, Error, FileFault, Remedy, WeightsFault};
pub use hushpath_abb::Security;
pub use hushpath_abb::link::tls::{Certificate, Identity};
pub use hushpath_apc::{NearestSource, Route};
pub use keys::{KeyFiles, generate_key, read_key};
pub use lengths::Trip;
pub use listing::ListedArc;
pub use matching::UnknownArcs;
pub use plan::Plan;
pub use refusal::Refusal;
pub use rules::{Combine, Rules};
#[cfg(fuzzing)]
pub use server::fuzzing;
pub use server::{Server, ServerHandle, ServerOptions};
pub use status::{AlarmStatus, OwnerState, OwnerStatus, PartyStatus, Status, Totals};
pub use submission::{SpeedReport, Submission};
