//! Why a request gets no answer, in OSRM's form.

use std::time::Duration;

use http::StatusCode;
use hushpath_service::{Error, Refusal};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Fault {
    code: Code,
    message: String,
    /// The servers' own word for it, if it was they who refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    refusal: Option<&'static str>,
    #[serde(skip)]
    pub status: StatusCode,
    #[serde(skip)]
    pub retry_after: Option<Duration>,
}

/// OSRM's codes, and then those for what cannot happen to it.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Code {
    InvalidUrl,
    InvalidService,
    InvalidVersion,
    InvalidOptions,
    InvalidQuery,
    InvalidValue,
    NoSegment,
    NoRoute,
    TooBig,
    NotImplemented,
    Forbidden,
    TooManyRequests,
    ServiceUnavailable,
}

impl Code {
    pub fn because(self, message: impl Into<String>) -> Fault {
        let status = match self {
            Code::Forbidden => StatusCode::FORBIDDEN,
            Code::TooManyRequests => StatusCode::TOO_MANY_REQUESTS,
            Code::ServiceUnavailable => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::BAD_REQUEST,
        };
        Fault { code: self, message: message.into(), refusal: None, status, retry_after: None }
    }
}

impl Fault {
    /// For what only a defect can cause.
    pub fn internal() -> Fault {
        Code::ServiceUnavailable.because("the gateway failed on this request")
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        let refusal = match &error {
            Error::Refused { refusal, .. } | Error::Request(refusal) => Some(refusal),
            _ => None,
        };
        let code = match refusal {
            Some(Refusal::Forbidden { .. } | Refusal::Role { .. }) => Code::Forbidden,
            Some(Refusal::Allowance { .. }) => Code::TooManyRequests,
            Some(Refusal::NotServed { .. }) => Code::NotImplemented,
            Some(Refusal::Ends { .. }) => Code::TooBig,
            _ => Code::ServiceUnavailable,
        };
        let fault = code.because(error.to_string());
        Fault { refusal: refusal.map(Refusal::code), retry_after: error.retry_after(), ..fault }
    }
}
