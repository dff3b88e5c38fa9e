//! `hushpath gateway`: OSRM's HTTP API and a map, on the client's side.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::num::NonZeroUsize;

use clap::Args;
use hushpath_formats::Decimal;
use hushpath_gateway::{Error, GatewayOptions, HttpGateway, Origin};
use hushpath_service::Client;

use super::member::Member;
use super::{follow, stop};
use crate::failure::Failure;
use crate::flags::with;
use crate::progress::{note, warning};

#[derive(Args)]
pub struct RunGateway {
    /// Answer as if nothing further than this many seconds were in reach
    #[arg(long, value_name = "SECONDS")]
    within: Option<Decimal>,
    /// Go over to the servers' plan whenever all holders run another; the file stays as it is
    #[arg(long)]
    follow_plan: bool,
    #[command(flatten)]
    web: WebFlags,
    #[command(flatten)]
    member: Member,
}

/// Where the gateway listens, whom it answers, and how much.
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
    /// The most rows of a table, and the most columns [default: 1000]
    #[arg(long, value_name = "N")]
    max_table_size: Option<NonZeroUsize>,
    /// The most coordinates of a route [default: 500]
    #[arg(long, value_name = "N", alias = "max-viaroute-size")]
    max_route_size: Option<NonZeroUsize>,
    /// The most results of /nearest [default: 100]
    #[arg(long, value_name = "N")]
    max_nearest_size: Option<NonZeroUsize>,
}

impl RunGateway {
    pub fn run(&self) -> Result<(), Failure> {
        let options = with(GatewayOptions::new(), self.within, GatewayOptions::within);
        let plan = self.member.plan.display().to_string();
        self.web.serve(self.member.client()?, &plan, options, self.follow_plan, |page| {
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
        follows_plan: bool,
        announce: impl FnOnce(&str),
    ) -> Result<(), Failure> {
        let options =
            options.allow_hosts(&self.allow_host).allow_origins(self.allow_origin.clone());
        let options = with(options, self.max_table_size, GatewayOptions::max_table_size);
        let options = with(options, self.max_route_size, GatewayOptions::max_route_size);
        let options = with(options, self.max_nearest_size, GatewayOptions::max_nearest_size);
        let explain = |error| match error {
            Error::NoRoads => Failure::NoRoads { plan: plan.to_owned() },
            other => Failure::of_address(other, "listen", "--listen"),
        };
        let gateway = HttpGateway::new(client, options).map_err(explain)?;
        let listening = gateway.listen(&self.listen).map_err(explain)?;
        if follows_plan {
            follow::start(gateway.clone())?;
        }
        for doubt in gateway.check()? {
            warning!("{doubt}");
        }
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
