//! Keeping other sites' pages from asking through the user's browser.

use std::net::IpAddr;
use std::str::FromStr;

use http::header::{HOST, HeaderValue, ORIGIN};
use http::request::Parts;
use http::uri::Authority;

use crate::Error;
use crate::fault::{Code, Fault};

/// A site as browsers name it, such as `https://dispatch.example.org`. Parse it from that text.
#[derive(Clone, Debug)]
pub struct Origin(String);

#[derive(Clone, Debug, Default)]
pub struct Guard {
    pub hosts: Vec<String>,
    pub origins: Vec<Origin>,
}

impl FromStr for Origin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Origin, Error> {
        let origin = text.trim_end_matches('/');
        let (_, host) = origin.split_once("://").ok_or(Error::NotAnOrigin)?;
        let is_one_site = host.parse::<Authority>().is_ok() && !host.contains('*');
        is_one_site.then(|| Origin(origin.to_owned())).ok_or(Error::NotAnOrigin)
    }
}

impl Guard {
    /// Returns the origin to grant access to, if the request comes from another site that may ask.
    /// `own` is the address that the connection came to, if that is known.
    pub fn check(&self, head: &Parts, own: Option<IpAddr>) -> Result<Option<HeaderValue>, Fault> {
        let text = |name: &str| head.headers.get(name).map(|value| value.to_str().unwrap_or("?"));
        // HTTP/2 has the host in the URI.
        let host = text(HOST.as_str()).or(head.uri.authority().map(Authority::as_str));
        // Any site can point its own name at this machine, and would then pass as the same origin.
        if !host.is_none_or(|host| self.is_own_host(host, own)) {
            return Err(Code::Forbidden
                .because("this Host is not the gateway's; name it with --allow-host"));
        }

        let is_own_origin = |origin: &str| origin.split_once("://").map(|(_, rest)| rest) == host;
        let is_allowed =
            |origin: &str| self.origins.iter().any(|site| site.0.eq_ignore_ascii_case(origin));
        // An image or a frame sends no origin. It could read nothing, but would use up the allowance.
        let is_from_elsewhere = matches!(text("sec-fetch-site"), Some("cross-site" | "same-site"));
        match text(ORIGIN.as_str()) {
            Some(origin) if is_allowed(origin) => Ok(head.headers.get(ORIGIN).cloned()),
            Some(origin) if host.is_some() && is_own_origin(origin) => Ok(None),
            None if head.uri.path() == "/" || !is_from_elsewhere => Ok(None),
            _ => Err(Code::Forbidden
                .because("pages of this Origin may not ask; name it with --allow-origin")),
        }
    }

    fn is_own_host(&self, host: &str, own: Option<IpAddr>) -> bool {
        let Some(authority) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else {
            return false;
        };
        let name = authority.host();
        let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
        let own = own.map(|own| own.to_canonical());
        let is_named = |listed: Authority| listed.host().eq_ignore_ascii_case(name);
        // Not 0.0.0.0, to which browsers send nothing that tells whose page is asking.
        address.is_ok_and(|address| address.is_loopback() || Some(address) == own)
            || name.eq_ignore_ascii_case("localhost")
            || self.hosts.iter().any(|listed| listed.parse().is_ok_and(is_named))
    }
}
