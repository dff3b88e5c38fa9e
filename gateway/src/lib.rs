//! OSRM's HTTP API and a page with a map, on the client's side of a Hushpath deployment.
//!
//! An [`HttpGateway`] snaps places to the plan's roads, and asks the servers with the ends hidden.
//! No place is logged, or sent on in the clear. It can [`listen`](HttpGateway::listen) by itself,
//! or [`respond`](HttpGateway::respond) to the requests of your own HTTP server.
//!
//! ```
//! use hushpath_gateway::service::*;
//! use hushpath_gateway::{GatewayOptions, HttpGateway, http::Request};
//!
//! // A real client reads its configuration, its plan and its key from files.
//! let town = formats::ReadOptions::new().read_path("examples/town.osm")?;
//! let format = semiring::WeightFormat::up_to(6000).with_decimals(1);
//! let plan = Plan::new(&town, Rules::new(format).routes(true))?;
//! let servers = [Identity::generate()?, Identity::generate()?, Identity::generate()?];
//! let certificates = servers.each_ref().map(Identity::certificate);
//! let config = Config::new(["first.invalid:7000", "second.invalid:7000"], certificates)?;
//! let client = Client::new(config, plan, Identity::generate()?);
//! let gateway = HttpGateway::new(client, GatewayOptions::new().within(900.into()))?;
//!
//! let listening = gateway.listen("127.0.0.1:0")?;
//! println!("the page is at http://{}/", listening.address());
//! listening.stop();
//!
//! // Of the three services, this one needs no server.
//! let request = Request::get("/nearest/v1/driving/-29.9976,40.0032").body(String::new())?;
//! let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
//! assert!(runtime.block_on(gateway.respond(request)).body().contains(r#""code":"Ok""#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(clippy::missing_errors_doc)]

// HTTP > `listener` > `respond` > `guard`, `page`, `osrm` > `backend` > TLS to the holders
mod backend;
mod error;
mod fault;
mod follow;
mod guard;
mod listener;
mod options;
mod osrm;
mod page;
mod respond;

/// The types of requests and responses.
pub use http;
/// The client that a gateway asks through.
pub use hushpath_service as service;

pub use error::Error;
pub use guard::Origin;
pub use listener::{Listening, serve_probes};
pub use options::GatewayOptions;
pub use respond::HttpGateway;
