//! Keeping other sites' pages from asking through the user's browser.

use std::net::IpAddr;

use hyper::HeaderMap;
use hyper::header::{HOST, HeaderValue, ORIGIN};
use hyper::http::uri::Authority;

use super::fault::{Code, Fault};

pub struct Guard {
    hosts: Vec<String>,
    origins: Vec<String>,
}

/// An origin as browsers write it. Anything else would match no request.
pub fn parse_origin(text: &str) -> Result<String, &'static str> {
    let origin = text.trim_end_matches('/');
    match origin.split_once("://") {
        Some((_, host)) if host.parse::<Authority>().is_ok() && !host.contains('*') => {
            Ok(origin.to_owned())
        }
        _ => Err("write one site as https://HOST or http://HOST:PORT, without a path or a *"),
    }
}

impl Guard {
    pub fn new(hosts: &[String], origins: &[String]) -> Guard {
        let name = |host: &String| {
            host.parse::<Authority>().map_or(host.clone(), |full| full.host().to_owned())
        };
        Guard {
            hosts: hosts.iter().map(name).chain(["localhost".to_owned()]).collect(),
            origins: origins.to_vec(),
        }
    }

    /// Returns the origin to grant access to, if the request comes from another site that may ask.
    /// `own` is the address that the connection came to.
    pub fn check(
        &self,
        headers: &HeaderMap,
        own: IpAddr,
        is_page: bool,
    ) -> Result<Option<HeaderValue>, Fault> {
        let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or("?"));
        // Any site can point its own name at this machine, and would then pass as the same origin.
        let host = text(HOST.as_str());
        if !host.is_none_or(|host| self.is_own_host(host, own)) {
            return Err(Code::Forbidden
                .because("this Host is not the gateway's; name it with --allow-host"));
        }

        let is_own_origin = |origin: &str| origin.split_once("://").map(|(_, rest)| rest) == host;
        let is_allowed =
            |origin: &str| self.origins.iter().any(|allowed| allowed.eq_ignore_ascii_case(origin));
        // An image or a frame sends no origin. It could read nothing, but would use up the allowance.
        let is_from_elsewhere = matches!(text("sec-fetch-site"), Some("cross-site" | "same-site"));
        match text(ORIGIN.as_str()) {
            Some(origin) if is_allowed(origin) => Ok(headers.get(ORIGIN).cloned()),
            Some(origin) if host.is_some() && is_own_origin(origin) => Ok(None),
            None if is_page || !is_from_elsewhere => Ok(None),
            _ => Err(Code::Forbidden
                .because("pages of this Origin may not ask; name it with --allow-origin")),
        }
    }

    fn is_own_host(&self, host: &str, own: IpAddr) -> bool {
        let Some(authority) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else {
            return false;
        };
        let name = authority.host();
        let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
        // Not 0.0.0.0, to which browsers send nothing that tells whose page is asking.
        address.is_ok_and(|address| address.is_loopback() || address == own.to_canonical())
            || self.hosts.iter().any(|allowed| allowed.eq_ignore_ascii_case(name))
    }
}
