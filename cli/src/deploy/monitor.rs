//! The optional HTTP endpoint for monitoring. It only reads the server's status.

use hushpath_gateway::http::header::{ALLOW, CONTENT_TYPE, HeaderValue};
use hushpath_gateway::http::{Method, Response, StatusCode};
use hushpath_gateway::{Listening, serve_probes};
use hushpath_service::ServerHandle;

use super::metrics;
use crate::failure::Failure;

pub fn start(address: &str, server: ServerHandle) -> Result<Listening, Failure> {
    let listening = serve_probes(address, move |method, path| respond(method, path, &server))
        .map_err(|error| Failure::of_address(error, "serve metrics", "--metrics"))?;
    tracing::info!("metrics are at http://{}/metrics", listening.address());
    Ok(listening)
}

fn respond(method: &Method, path: &str, server: &ServerHandle) -> Response<String> {
    let probe = |holds: bool, otherwise: &str| match holds {
        true => (StatusCode::OK, "ok\n".to_owned()),
        false => (StatusCode::SERVICE_UNAVAILABLE, format!("{otherwise}\n")),
    };
    let (code, body) = match path {
        _ if method != Method::GET && method != Method::HEAD => {
            (StatusCode::METHOD_NOT_ALLOWED, "use GET\n".to_owned())
        }
        "/metrics" => (StatusCode::OK, metrics::render(&server.status())),
        "/health" => {
            let parties = server.status().parties;
            if parties.iter().all(|party| party.connected) {
                let is_well = parties.iter().all(|party| party.trouble.is_none());
                probe(is_well, "a holder cannot write to its disk, or has halted after alarms")
            } else {
                probe(false, "the three servers are not all connected")
            }
        }
        "/ready" => probe(server.status().ready, "a query would not be answered now"),
        _ => (StatusCode::NOT_FOUND, "ask for /metrics, /health or /ready\n".to_owned()),
    };
    let mut response = Response::new(body);
    *response.status_mut() = code;
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(metrics::CONTENT_TYPE));
    headers.insert(ALLOW, HeaderValue::from_static("GET, HEAD"));
    response
}
