//! The files that every member of a deployment has.

use std::path::{Path, PathBuf};

use clap::Args;
use hushpath_service::{Client, Config, Error, Identity, Plan, read_key};

#[derive(Args)]
#[command(next_help_heading = "Deployment")]
pub struct Member {
    /// The public list of addresses, certificates and roles
    #[arg(long, value_name = "FILE")]
    pub config: PathBuf,
    /// The plan file
    #[arg(long, value_name = "FILE")]
    pub plan: PathBuf,
    /// Your private key
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
}

impl Member {
    pub fn files(&self) -> [&Path; 3] {
        [&self.config, &self.plan, &self.key]
    }

    pub fn read(&self) -> Result<(Config, Plan, Identity), Error> {
        Ok((Config::read(&self.config)?, Plan::read(&self.plan)?, read_key(&self.key)?))
    }

    pub fn client(&self) -> Result<Client, Error> {
        self.read().map(|(config, plan, identity)| Client::new(config, plan, identity))
    }
}
