//! The commands that only print: `status`, `check`, `describe` and `completions`.

use std::path::{Path, PathBuf};

use clap::Args;
use clap_complete::Shell;
use hushpath_service::{Config, MemberSummary, Plan, read_key};
use serde::Serialize;

use super::failure::DeployFailure;
use super::member::Member;
use crate::failure::Failure;
use crate::output::write_to;
use crate::progress::say;

#[derive(Args)]
pub struct Check {
    /// The configuration, whose certificates are read too
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// Also check the owners' arcs and the clients' permissions against this plan
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    /// Also check that this private key is a member's
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
}

#[derive(Serialize)]
struct Findings {
    members: Vec<MemberSummary>,
    plan: Option<String>,
    key: Option<String>,
    warnings: Vec<String>,
}

impl Check {
    pub fn run(&self) -> Result<(), Failure> {
        let config = Config::read(&self.config)?;
        let plan = self.plan.as_ref().map(Plan::read).transpose()?;
        if let Some(plan) = &plan {
            config.check_arcs(plan)?;
        }
        let key = self.key.as_ref().map(|key| self.holder_of(key, &config)).transpose()?;
        let warnings = plan.as_ref().map(|plan| config.warnings(plan)).unwrap_or_default();
        for warning in &warnings {
            say("warning", warning);
        }
        let plan = plan.as_ref().map(Plan::fingerprint);
        print_json(&Findings { members: config.members(), plan, key, warnings })
    }

    fn holder_of(&self, key: &Path, config: &Config) -> Result<String, Failure> {
        let unlisted = || DeployFailure::UnlistedKey {
            key: key.display().to_string(),
            config: self.config.display().to_string(),
        };
        Ok(config.member_with(&read_key(key)?).ok_or_else(unlisted)?.name)
    }
}

pub fn status(member: &Member) -> Result<(), Failure> {
    print_json(&member.client()?.status()?)
}

pub fn describe(plan: &Path) -> Result<(), Failure> {
    print_json(&Plan::read(plan)?.summary())
}

pub fn completions(shell: Shell, mut command: clap::Command) -> Result<(), Failure> {
    // The generator panics if it cannot write, as when a reader has had enough.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "hushpath", &mut script);
    write_to(None, |out, _| out.write_all(&script))
}

fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    write_to(None, |out, _| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}
