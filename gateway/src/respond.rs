//! From an HTTP request to its response.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use http::header::{self, HeaderValue};
use http::request::Parts;
use http::{Method, Request, Response, StatusCode};
use http_body_util::{BodyExt, Limited};
use hushpath_service::Client;
use hyper::body::Body;
use serde_json::json;
use tokio::sync::Semaphore;

use crate::backend::Backend;
use crate::fault::{Code, Fault};
use crate::follow::Current;
use crate::guard::Guard;
use crate::listener::{Limits, Listening};
use crate::osrm::{Bulk, Sizes};
use crate::{Error, GatewayOptions, osrm, page};

/// A certificate may have 32 connections to a holder, and the user may want some for other commands.
const MOST_QUERIES: usize = 16;
const MOST_LARGE_REQUESTS: usize = 2;
const PATIENCE: Duration = Duration::from_secs(30);
/// The HTTP library takes a URL of up to 64 KiB, and the headers come on top.
const LIMITS: Limits =
    Limits { connections: 256, head_bytes: 128 << 10, patience: PATIENCE, keep_alive: true };
const METHODS: &str = "GET, HEAD, POST, OPTIONS";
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

type BodyError = Box<dyn std::error::Error + Send + Sync>;

/// Answers OSRM's requests, and serves the page. Whoever can reach it asks with its client's key.
///
/// Clones share that client, and run at most 16 queries at a time between them.
#[derive(Clone, Debug)]
pub struct HttpGateway {
    current: Arc<Current>,
    guard: Arc<Guard>,
    sizes: Sizes,
    turns: Arc<Semaphore>,
    large_turns: Arc<Semaphore>,
}

impl HttpGateway {
    /// A gateway that asks through `client`, which must be allowed to hide its ends.
    ///
    /// # Errors
    /// [`Error::NoRoads`] if the client's plan is not for travel times on a road map.
    pub fn new(client: Client, options: GatewayOptions) -> Result<HttpGateway, Error> {
        Ok(HttpGateway {
            current: Arc::new(Current::new(Backend::new(client, &options)?, options.clone())),
            guard: Arc::new(options.guard),
            sizes: options.sizes,
            turns: Arc::new(Semaphore::new(MOST_QUERIES)),
            large_turns: Arc::new(Semaphore::new(MOST_LARGE_REQUESTS)),
        })
    }

    /// Asks the servers whether they take the client's key and plan, and what they permit it. It
    /// returns a warning for each service that would be refused, or for a server that is not there.
    /// This blocks, and costs no allowance.
    ///
    /// # Errors
    /// [`Error::Refused`] if neither routes nor tables would be answered.
    pub fn check(&self) -> Result<Vec<String>, Error> {
        self.current.backend().check().map_err(Error::Refused)
    }

    /// Goes over to the plan that all holders run, if that is another, and returns its fingerprint.
    /// This blocks, and costs no allowance. Call it every few seconds to follow a changing map.
    ///
    /// # Errors
    /// [`Error::Pull`] or [`Error::NoRoads`]. The gateway then keeps its plan.
    pub fn follow(&self) -> Result<Option<String>, Error> {
        self.current.follow()
    }

    /// Serves plain HTTP at `HOST:PORT`, on a thread of its own.
    ///
    /// # Errors
    /// [`Error::Listen`] if the address cannot be bound.
    pub fn listen(&self, address: &str) -> Result<Listening, Error> {
        let gateway = self.clone();
        Listening::start(address, LIMITS, move |request, own| {
            gateway.clone().respond_at(request, Some(own))
        })
    }

    /// Answers one request of another HTTP server, within a Tokio runtime that has timers. Any
    /// `Host` but loopback must be [allowed](GatewayOptions::allow_hosts).
    pub async fn respond(
        &self,
        request: Request<impl Body<Error: Into<BodyError>>>,
    ) -> Response<String> {
        self.clone().respond_at(request, None).await
    }

    async fn respond_at(
        self,
        request: Request<impl Body<Error: Into<BodyError>>>,
        own: Option<IpAddr>,
    ) -> Response<String> {
        let (head, body) = request.into_parts();
        let origin = match self.guard.check(&head, own) {
            Ok(origin) => origin,
            Err(fault) => return refusal(fault),
        };
        let mut response = self.answer(head, body).await.unwrap_or_else(refusal);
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
        self,
        head: Parts,
        body: impl Body<Error: Into<BodyError>>,
    ) -> Result<Response<String>, Fault> {
        let target = head.uri.path_and_query().map_or("", |target| target.as_str());
        let call = match head.method {
            Method::GET | Method::HEAD if head.uri.path() == page::ROADS_PATH => {
                return self.work(Bulk::Small, |backend| Ok(page::roads(backend).to_owned())).await;
            }
            Method::GET | Method::HEAD => match page::file(head.uri.path()) {
                Some((content_type, text)) => return Ok(response(content_type, text.to_owned())),
                None => osrm::Call::from_url(target)?,
            },
            Method::POST => {
                osrm::Call::from_json(target, &read_body(body, self.sizes.body_bytes()).await?)?
            }
            Method::OPTIONS => return Ok(with_methods(response(JSON, "{}".to_owned()))),
            _ => {
                let mut fault = Code::InvalidUrl.because("use GET, or POST with a JSON body");
                fault.status = StatusCode::METHOD_NOT_ALLOWED;
                return Ok(with_methods(refusal(fault)));
            }
        };
        let bulk = self.sizes.weigh(&call)?;
        self.work(bulk, |backend| call.answer(backend)).await
    }

    /// Does blocking work in its turn. If the caller leaves before that, it is never begun.
    async fn work(
        self,
        bulk: Bulk,
        work: impl FnOnce(&Backend) -> Result<String, Fault> + Send + 'static,
    ) -> Result<Response<String>, Fault> {
        let large_turn = match bulk {
            Bulk::Large => Some(self.large_turns.acquire_owned().await),
            Bulk::Small => None,
        };
        let turn = self.turns.acquire_owned().await;
        let done = tokio::task::spawn_blocking(move || {
            let _turns = (turn, large_turn);
            Ok(response(JSON, work(&self.current.backend())?))
        });
        done.await.unwrap_or_else(|_| Err(Fault::internal()))
    }
}

async fn read_body(
    body: impl Body<Error: Into<BodyError>>,
    most_bytes: usize,
) -> Result<Vec<u8>, Fault> {
    match tokio::time::timeout(PATIENCE, Limited::new(body, most_bytes).collect()).await {
        Ok(Ok(body)) => Ok(body.to_bytes().into()),
        _ => Err(Code::TooBig.because(format!(
            "the body is over {most_bytes} bytes, or did not arrive whole; send fewer coordinates"
        ))),
    }
}

fn with_methods(mut response: Response<String>) -> Response<String> {
    response.headers_mut().insert(header::ALLOW, HeaderValue::from_static(METHODS));
    response
}

fn refusal(fault: Fault) -> Response<String> {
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
