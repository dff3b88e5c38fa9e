//! `hushpath pull`.

use std::path::PathBuf;

use clap::Args;
use hushpath_service::{Client, Config, read_key};

use super::plan::check_replaceable;
use crate::failure::Failure;
use crate::progress::{note, spin};

#[derive(Args)]
pub struct Pull {
    /// The public list of addresses, certificates and roles
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// Your private key
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// Where to write the plan; only a plan is replaced
    #[arg(long, value_name = "FILE")]
    output: PathBuf,
}

impl Pull {
    pub fn run(&self) -> Result<(), Failure> {
        let config = Config::read(&self.config)?;
        let identity = read_key(&self.key)?;
        check_replaceable(&self.output)?;
        let client = spin("pulling", || Client::pull(config, identity))?;
        client.plan().write(&self.output)?;
        note!("all holders run plan {}", client.plan().fingerprint());
        Ok(())
    }
}
