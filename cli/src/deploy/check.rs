//! `hushpath check`.

use std::path::{Path, PathBuf};

use clap::Args;
use hushpath_service::{Config, MemberSummary, Plan, read_key};
use serde::Serialize;

use crate::failure::Failure;
use crate::output::print_json;
use crate::progress::warning;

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
        let warnings = plan.as_ref().map_or(Ok(Vec::new()), |plan| config.check(plan))?;
        let key = self.key.as_ref().map(|key| self.holder_of(key, &config)).transpose()?;
        for warning in &warnings {
            warning!("{warning}");
        }
        let plan = plan.as_ref().map(Plan::fingerprint);
        print_json(&Findings { members: config.members(), plan, key, warnings })
    }

    fn holder_of(&self, key: &Path, config: &Config) -> Result<String, Failure> {
        let unlisted = || Failure::UnlistedKey {
            key: key.display().to_string(),
            config: self.config.display().to_string(),
        };
        Ok(config.member_with(&read_key(key)?).ok_or_else(unlisted)?.name)
    }
}
