//! `--outcome`: how a call ended, for a script.

use std::path::{Path, PathBuf};

use clap::Args;
use hushpath_formats::write_atomically;
use hushpath_service::Error;
use serde::Serialize;

use crate::failure::Failure;
use crate::output::{claim, unwritable, write_json};

#[derive(Args)]
#[command(next_help_heading = "Deployment")]
pub struct OutcomeFile {
    /// Write to this file, as JSON, the revision, or the failure and whether to try again
    #[arg(long = "outcome", value_name = "FILE")]
    pub outcome: Option<PathBuf>,
}

/// What a call has learnt, even if it fails later.
#[derive(Default, Serialize)]
pub struct Revisions {
    pub revision: Option<u64>,
    pub newest_revision: Option<u64>,
}

#[derive(Serialize)]
struct Outcome<D> {
    ok: bool,
    #[serde(flatten)]
    revisions: Revisions,
    #[serde(flatten)]
    details: D,
    error: Option<&'static str>,
    message: Option<String>,
    retry: bool,
    retry_after_seconds: Option<u64>,
}

impl OutcomeFile {
    /// Makes a call, and writes down how it ended. `inputs` are the files that it reads.
    pub fn record<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        call: impl FnOnce(&mut Revisions) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.record_details(inputs, |revisions, ()| call(revisions))
    }

    /// The same for a call that has more to write down.
    pub fn record_details<'a, D: Default + Serialize>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        call: impl FnOnce(&mut Revisions, &mut D) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (mut revisions, mut details) = Default::default();
        let Some(path) = &self.outcome else { return call(&mut revisions, &mut details) };
        let inputs = inputs.into_iter().filter_map(|input| input.canonicalize().ok());
        // A fault in the place must be found before the call takes effect.
        claim("--outcome", path, &mut inputs.collect())?;

        let result = call(&mut revisions, &mut details);
        let outcome = Outcome::new(revisions, details, result.as_ref().err());
        let written = write_atomically(path, |out| write_json(out, &outcome));
        result.and(written.map_err(|cause| unwritable(path.display(), cause)))
    }
}

impl<D> Outcome<D> {
    fn new(revisions: Revisions, details: D, failure: Option<&Failure>) -> Self {
        let retry_after = match failure {
            Some(Failure::Service(error)) => error.retry_after(),
            _ => None,
        };
        Outcome {
            ok: failure.is_none(),
            revisions,
            details,
            error: failure.map(code),
            message: failure.map(ToString::to_string),
            retry: retry_after.is_some(),
            retry_after_seconds: retry_after.map(|time| time.as_secs()),
        }
    }
}

fn code(failure: &Failure) -> &'static str {
    match failure {
        Failure::Service(Error::Refused { refusal, .. } | Error::Request(refusal)) => {
            refusal.code()
        }
        Failure::Service(Error::Link(error)) if error.fault.is_unlisted() => "unlisted",
        Failure::Service(Error::Link(_)) => "unreachable",
        Failure::Service(Error::Undecided(_)) => "undecided",
        Failure::Service(Error::OutOfStep(_)) => "out_of_step",
        Failure::Service(Error::Disagreement(_) | Error::LoneRefusal(_)) => "disagreement",
        _ => "local",
    }
}
