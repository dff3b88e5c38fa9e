//! `hushpath gateway`: OSRM's HTTP API and a map, on the client's side.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use clap::Args;
use hushpath_formats::Decimal;
use hushpath_gateway::{Error, GatewayOptions, HttpGateway, Origin};
use hushpath_service::Client;

use super::member::Member;
use super::stop;
use crate::failure::Failure;
use crate::flags::with;
use crate::progress::{note, warning};

#[derive(Args)]
pub struct RunGateway {
    /// Answer as if nothing further than this many seconds were in reach
    #[arg(long, value_name = "SECONDS")]
    within: Option<Decimal>,
    #[command(flatten)]
    web: WebFlags,
    #[command(flatten)]
    member: Member,
}

/// Where the gateway listens, and whom it answers.
#[derive(Args)]
#[group(skip)]
pub struct WebFlags {
    /// Where to listen. Whoever can reach it asks with your key
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:5000")]
    listen: String,
    /// Answer to this host name too, as behind a proxy; repeat for several
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Let the pages of this origin ask, such as `https://dispatch.example.org`; repeat for several
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<Origin>,
}

impl RunGateway {
    pub fn run(&self) -> Result<(), Failure> {
        let options = with(GatewayOptions::new(), self.within, GatewayOptions::within);
        let plan = self.member.plan.display().to_string();
        self.web.serve(self.member.client()?, &plan, options, |page| {
            note!("the gateway is listening on {page}")
        })
    }
}

impl WebFlags {
    /// Serves until the user ends it, and tells `announce` where the page is. `plan` is for messages.
    pub fn serve(
        &self,
        client: Client,
        plan: &str,
        options: GatewayOptions,
        announce: impl FnOnce(&str),
    ) -> Result<(), Failure> {
        let options =
            options.allow_hosts(&self.allow_host).allow_origins(self.allow_origin.clone());
        let listening =
            HttpGateway::new(client, options).and_then(|gateway| gateway.listen(&self.listen));
        let listening = listening.map_err(|error| match error {
            Error::NoRoads => Failure::NoRoads { plan: plan.to_owned() },
            other => Failure::of_address(other, "listen", "--listen"),
        })?;
        let mut bound = listening.address();
        if !bound.ip().is_loopback() {
            warning!(
                "other machines can reach this address, ask with your key, and read the places that pass"
            );
        }
        match bound.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => bound.set_ip(Ipv4Addr::LOCALHOST.into()),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => bound.set_ip(Ipv6Addr::LOCALHOST.into()),
            _ => {}
        }
        stop::wait(|| announce(&format!("http://{bound}/")))
    }
}
