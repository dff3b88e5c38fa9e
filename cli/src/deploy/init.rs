//! `hushpath init`: the keys and a first configuration.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use hushpath_service::{Config, Error, Identity, OwnerTerms, Permissions, Security, generate_key};

use crate::failure::Failure;
use crate::local::security_parser;
use crate::output::{unwritable, write_to};
use crate::progress::note;

const CONFIG: &str = "hushpath.toml";
const THIRD_ADDRESS: &str = "127.0.0.1:7402";
const SERVERS: [&str; 3] = ["party0", "party1", "party2"];
/// Enough for a gateway that one dispatcher uses.
const PERMISSIONS: &str = "may.semirings = [\"shortest\"]
may.routes = true
may.hidden = true
may.requests = 1000
may.values = 100000
may.per_seconds = 3600
";

#[derive(Args)]
pub struct Init {
    /// Where to write. A member whose NAME.crt is there already gets no new key
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// An owner of weights; repeat for several
    #[arg(long, value_name = "NAME", required = true)]
    owner: Vec<String>,
    /// A client, which may ask for hidden distances and routes; repeat for several
    #[arg(long, value_name = "NAME", required = true)]
    client: Vec<String>,
    /// Where party 0 is called
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7400")]
    holder0: String,
    /// Where party 1 is called
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7401")]
    holder1: String,
    /// Where party 2 is called, under active security [default: 127.0.0.1:7402]
    #[arg(long, value_name = "HOST:PORT")]
    holder2: Option<String>,
    /// That of the plan. Under active security party 2 is a holder too, and not the dealer
    #[arg(long, value_name = "LEVEL", default_value = "passive", value_parser = security_parser())]
    security: Security,
}

/// A configuration of three servers alone. A dealer has no use for its address.
pub fn configure_servers(
    security: Security,
    addresses: [&str; 3],
    servers: &[Identity; 3],
) -> Result<Config, Error> {
    let certificates = servers.each_ref().map(Identity::certificate);
    match security {
        Security::Passive => Config::new([addresses[0], addresses[1]], certificates),
        _ => Config::of_three_holders(addresses, certificates),
    }
}

impl Init {
    pub fn run(&self) -> Result<(), Failure> {
        let config = self.folder.join(CONFIG);
        if config.symlink_metadata().is_ok() {
            return Err(Failure::Configured { file: config.display().to_string() });
        }
        self.check()?;
        std::fs::create_dir_all(&self.folder)
            .map_err(|cause| unwritable(self.folder.display(), cause))?;
        let mut made = Vec::new();
        for name in SERVERS.into_iter().chain(self.members()) {
            if !self.folder.join(format!("{name}.crt")).exists() {
                generate_key(self.folder.join(name))?;
                made.push(name);
            }
        }
        write_to(Some(&config), |out, _| out.write_all(self.text().as_bytes()))?;
        Config::read(&config)?;
        announce(&config, &made);
        Ok(())
    }

    fn members(&self) -> impl Iterator<Item = &str> {
        self.owner.iter().chain(&self.client).map(String::as_str)
    }

    fn addresses(&self) -> [&str; 3] {
        [&self.holder0, &self.holder1, self.holder2.as_deref().unwrap_or(THIRD_ADDRESS)]
    }

    fn holders(&self) -> usize {
        if self.security == Security::Passive { 2 } else { 3 }
    }

    /// Tries the names and the addresses with stand-in keys, so that a mistake leaves no files.
    fn check(&self) -> Result<(), Failure> {
        if self.members().any(|name| SERVERS.contains(&name)) {
            return Err(Failure::Usage(
                "party0, party1 and party2 are the servers; choose another name",
            ));
        }
        if self.holder2.is_some() && self.security == Security::Passive {
            return Err(Failure::Usage(
                "nobody calls a dealer; give --holder2 only with --security active",
            ));
        }
        let blame =
            |text: String| move |cause: Error| Failure::Setting { text, cause: Box::new(cause) };
        let key = || Identity::generate().map_err(Error::from);
        let servers = [key()?, key()?, key()?];
        let addresses = self.addresses();
        let mut config = configure_servers(self.security, addresses, &servers)
            .map_err(blame(addresses[..self.holders()].join(" or ")))?;
        for name in &self.owner {
            let listed = config.with_owner(name, key()?.certificate(), OwnerTerms::new());
            config = listed.map_err(blame(format!("--owner {name:?}")))?;
        }
        for name in &self.client {
            let listed = config.with_client(
                name,
                key()?.certificate(),
                Permissions::new(1, Duration::from_secs(1)),
            );
            config = listed.map_err(blame(format!("--client {name:?}")))?;
        }
        Ok(())
    }

    fn text(&self) -> String {
        let certificate = |name: &str| format!("certificate = \"{name}.crt\"\n");
        let mut text = "version = 1\n".to_owned();
        for (address, name) in self.addresses().into_iter().zip(SERVERS).take(self.holders()) {
            // A string of JSON is one of TOML too.
            let address = serde_json::Value::from(address);
            text += &format!("\n[[holder]]\naddress = {address}\n{}", certificate(name));
        }
        for name in &SERVERS[self.holders()..] {
            text += &format!("\n[dealer]\n{}", certificate(name));
        }
        for name in &self.owner {
            text += &format!("\n[[owner]]\nname = \"{name}\"\n{}", certificate(name));
        }
        for name in &self.client {
            text += &format!("\n[[client]]\nname = \"{name}\"\n{}{PERMISSIONS}", certificate(name));
        }
        text
    }
}

fn announce(config: &Path, keys: &[&str]) {
    note!("wrote {}; check there what the clients may ask", config.display());
    if !keys.is_empty() {
        note!("made keys for {}", keys.join(", "));
    }
    if keys.iter().filter(|name| SERVERS.contains(name)).count() > 1 {
        note!(
            "whoever has two servers' keys can learn every weight. Beyond a trial, have each member \
             run hushpath keygen itself, and put only the certificates here first"
        );
    }
}
