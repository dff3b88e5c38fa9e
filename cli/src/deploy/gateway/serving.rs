//! From an HTTP request to its response.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Limited};
use hyper::body::Incoming;
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use serde_json::json;
use tokio::net::TcpStream;
use tokio::sync::Semaphore;

use super::backend::Backend;
use super::fault::{Code, Fault};
use super::guard::Guard;
use super::{osrm, page};

/// A certificate may have 32 connections to a holder, and the user may want some for other commands.
const MOST_QUERIES: usize = 16;
const LONGEST_HEAD_BYTES: usize = 64 << 10;
const LONGEST_BODY_BYTES: usize = 256 << 10;
/// How long a connection may lie idle, or take over a request's head or body.
const PATIENCE: Duration = Duration::from_secs(30);
const JSON: &str = "application/json; charset=utf-8";

/// The browser is told to load nothing from elsewhere, and to keep and pass on nothing.
const FIXED_HEADERS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
         img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-store"),
];

pub struct Serving {
    backend: Backend,
    guard: Guard,
    turns: Arc<Semaphore>,
}

impl Serving {
    pub fn new(backend: Backend, guard: Guard) -> Serving {
        Serving { backend, guard, turns: Arc::new(Semaphore::new(MOST_QUERIES)) }
    }

    pub async fn converse(self: Arc<Self>, socket: TcpStream) {
        let Ok(own) = socket.local_addr() else { return };
        socket.set_nodelay(true).ok();
        let service = service_fn(|request| {
            let serving = Arc::clone(&self);
            async move { Ok::<_, Infallible>(serving.respond(request, own.ip()).await) }
        });
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new())
            .header_read_timeout(PATIENCE)
            .max_buf_size(LONGEST_HEAD_BYTES);
        // A malformed request has had its answer from the library.
        http.serve_connection(TokioIo::new(socket), service).await.ok();
    }

    async fn respond(self: Arc<Self>, request: Request<Incoming>, own: IpAddr) -> Response<String> {
        let is_page = request.uri().path() == "/";
        let origin = match self.guard.check(request.headers(), own, is_page) {
            Ok(origin) => origin,
            Err(fault) => return refusal(&fault),
        };
        let mut response = self.answer(request).await.unwrap_or_else(|fault| refusal(&fault));
        if let Some(origin) = origin {
            let headers = response.headers_mut();
            headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
            headers.insert(
                header::ACCESS_CONTROL_ALLOW_HEADERS,
                HeaderValue::from_static("content-type"),
            );
        }
        response
    }

    async fn answer(
        self: Arc<Self>,
        request: Request<Incoming>,
    ) -> Result<Response<String>, Fault> {
        let (head, body) = request.into_parts();
        let target = head.uri.path_and_query().map_or("", |target| target.as_str());
        let call = match head.method {
            Method::GET | Method::HEAD if head.uri.path() == page::ROADS_PATH => {
                return self.work(|backend| Ok(page::roads(backend))).await;
            }
            Method::GET | Method::HEAD => match page::file(head.uri.path()) {
                Some((content_type, text)) => return Ok(response(content_type, text.to_owned())),
                None => osrm::Call::from_url(target)?,
            },
            Method::POST => osrm::Call::from_json(target, &read_body(body).await?)?,
            Method::OPTIONS => return Ok(response(JSON, "{}".to_owned())),
            _ => {
                let mut fault = Code::InvalidUrl.because("use GET, or POST with a JSON body");
                fault.status = StatusCode::METHOD_NOT_ALLOWED;
                return Err(fault);
            }
        };
        self.work(|backend| call.answer(backend)).await
    }

    /// Does blocking work in its turn. If the caller leaves before that, it is never begun.
    async fn work(
        self: Arc<Self>,
        work: impl FnOnce(&Backend) -> Result<serde_json::Value, Fault> + Send + 'static,
    ) -> Result<Response<String>, Fault> {
        let turn = Arc::clone(&self.turns).acquire_owned().await;
        let done = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            Ok(response(JSON, work(&self.backend)?.to_string()))
        });
        let broken =
            |_| Err(Code::ServiceUnavailable.because("the gateway failed on this request"));
        done.await.unwrap_or_else(broken)
    }
}

async fn read_body(body: Incoming) -> Result<Vec<u8>, Fault> {
    match tokio::time::timeout(PATIENCE, Limited::new(body, LONGEST_BODY_BYTES).collect()).await {
        Ok(Ok(body)) => Ok(body.to_bytes().into()),
        _ => Err(Code::TooBig.because(format!(
            "the body is over {LONGEST_BODY_BYTES} bytes, or did not arrive whole; send fewer coordinates"
        ))),
    }
}

fn refusal(fault: &Fault) -> Response<String> {
    let mut response = response(JSON, json!(fault).to_string());
    *response.status_mut() = fault.status;
    if let Some(time) = fault.retry_after {
        response.headers_mut().insert(header::RETRY_AFTER, time.as_secs().into());
    }
    response
}

fn response(content_type: &'static str, body: String) -> Response<String> {
    let mut response = Response::new(body);
    for (name, value) in FIXED_HEADERS.into_iter().chain([("content-type", content_type)]) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
