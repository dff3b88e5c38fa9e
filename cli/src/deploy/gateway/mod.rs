//! `hushpath gateway`: OSRM's HTTP API and a map, on the client's side.
//!
//! ```text
//! browser or OSRM client --HTTP--> `guard` > `serving` > `osrm` > `backend` --TLS, ends hidden--> holders
//! ```
//!
//! Places are snapped here, and neither logged nor sent anywhere in the clear.

mod backend;
mod fault;
mod guard;
mod osrm;
mod page;
mod serving;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::Arc;

use clap::Args;
use hushpath_formats::{Decimal, RoadMap};

pub use self::backend::Backend;
use self::guard::Guard;
use self::serving::Serving;
use super::failure::DeployFailure;
use super::member::Member;
use super::{http, stop};
use crate::failure::Failure;
use crate::progress::say;

const MOST_CONNECTIONS: usize = 256;

#[derive(Args)]
pub struct Gateway {
    /// Answer as if nothing further than this many seconds were in reach
    #[arg(long, value_name = "SECONDS")]
    within: Option<Decimal>,
    #[command(flatten)]
    front: Front,
    #[command(flatten)]
    member: Member,
}

/// Where the gateway listens, and whom it answers.
#[derive(Args)]
#[group(skip)]
pub struct Front {
    /// Where to listen. Whoever can reach it asks with your key
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:5000")]
    listen: String,
    /// Answer to this host name too, as behind a proxy; repeat for several
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Let the pages of this origin ask, such as `https://dispatch.example.org`; repeat for several
    #[arg(long, value_name = "ORIGIN", value_parser = guard::parse_origin)]
    allow_origin: Vec<String>,
}

impl Gateway {
    pub fn run(&self) -> Result<(), Failure> {
        let plan = self.member.plan.display().to_string();
        let backend = Backend::new(self.member.client()?, &plan, RoadMap::ATTRIBUTION)?;
        let page = self.front.start(backend.within(self.within))?;
        Ok(stop::wait(|| say("note", format_args!("the gateway is listening on {page}")))?)
    }
}

impl Front {
    /// Serves until the process ends, and returns the address of the page.
    pub fn start(&self, backend: Backend) -> Result<String, DeployFailure> {
        let guard = Guard::new(&self.allow_host, &self.allow_origin);
        let serving = Arc::new(Serving::new(backend, guard));
        let converse = move |socket| Arc::clone(&serving).converse(socket);
        let mut bound = http::start(&self.listen, MOST_CONNECTIONS, converse)
            .map_err(|cause| DeployFailure::Gateway { address: self.listen.clone(), cause })?;
        if !bound.ip().is_loopback() {
            say(
                "warning",
                "other machines can reach this address, ask with your key, and read the places that pass",
            );
        }
        match bound.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => bound.set_ip(Ipv4Addr::LOCALHOST.into()),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => bound.set_ip(Ipv6Addr::LOCALHOST.into()),
            _ => {}
        }
        Ok(format!("http://{bound}/"))
    }
}
