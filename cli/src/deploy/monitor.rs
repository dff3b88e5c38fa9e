//! The optional HTTP endpoint for monitoring. It only reads the server's status.

use std::convert::Infallible;
use std::time::Duration;

use hushpath_service::ServerHandle;
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Response, StatusCode};
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;

use super::failure::DeployFailure;
use super::{http, metrics};

const MOST_CONNECTIONS: usize = 32;
const CONNECTION_LIFE: Duration = Duration::from_secs(5);
const LONGEST_REQUEST_BYTES: usize = 16 << 10;

/// Binds `address`, and answers there until the process ends.
pub fn start(address: &str, server: ServerHandle) -> Result<(), DeployFailure> {
    let bound = http::start(address, MOST_CONNECTIONS, move |socket| {
        let server = server.clone();
        async move {
            tokio::time::timeout(CONNECTION_LIFE, converse(socket, &server)).await.ok();
        }
    });
    let bound =
        bound.map_err(|cause| DeployFailure::Metrics { address: address.to_owned(), cause })?;
    tracing::info!("metrics are at http://{bound}/metrics");
    Ok(())
}

async fn converse(socket: TcpStream, server: &ServerHandle) {
    let service = service_fn(|request| {
        std::future::ready(Ok::<_, Infallible>(respond(
            request.method(),
            request.uri().path(),
            server,
        )))
    });
    let mut http = http1::Builder::new();
    http.keep_alive(false).max_buf_size(LONGEST_REQUEST_BYTES);
    // A malformed request has had its answer from the library, and is no news for the log.
    http.serve_connection(TokioIo::new(socket), service).await.ok();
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
            let are_together = server.status().parties.iter().all(|party| party.connected);
            probe(are_together, "the three servers are not all connected")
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
