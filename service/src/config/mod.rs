//! Who is who in a deployment, and what each owner and client may do. All of it is public.

pub(crate) mod arc_list;
mod file;
mod fingerprints;
mod owner;
mod permissions;

use std::fmt;
use std::mem::discriminant;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::{Certificate, TlsStream};

#[cfg(fuzzing)]
pub(crate) use self::file::parse_without_files;
pub(crate) use self::fingerprints::Fingerprints;
pub use self::owner::OwnerTerms;
pub(crate) use self::owner::Scopes;
pub use self::permissions::Permissions;
pub(crate) use self::permissions::Rate;
use crate::coverage::Coverage;
use crate::protocol::Protocol;
use crate::{ConfigFault, Error, Plan, text};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
pub(crate) const SENSIBLE_TIMES: RangeInclusive<Duration> =
    Duration::from_millis(100)..=Duration::from_secs(86_400);
/// Long enough for a slip to outlast a holiday weekend, and still be mended.
const DEFAULT_GRACE: Duration = Duration::from_secs(7 * 86_400);
const SENSIBLE_GRACE: RangeInclusive<Duration> =
    Duration::from_secs(1)..=Duration::from_secs(365 * 86_400);

/// The addresses, certificates and roles of a deployment. Read it from a file, or build it in code.
#[derive(Clone, Debug)]
pub struct Config {
    pub(crate) timeout: Duration,
    pub(crate) refresh_period: Option<Duration>,
    /// How long shares are kept that only a change of the configuration has put out of use.
    pub(crate) grace: Duration,
    /// Those of the two or three holders. A dealer only calls.
    pub(crate) addresses: Vec<String>,
    /// The three servers come first, in the order of their numbers.
    pub(crate) members: Vec<Member>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) certificate: Certificate,
    /// As good as the first, while the member changes its key.
    pub(crate) next_certificate: Option<Certificate>,
    pub(crate) standing: Standing,
}

#[derive(Clone, Debug)]
pub(crate) enum Standing {
    Server(Role),
    Owner(OwnerTerms),
    Client(Permissions),
}

impl Config {
    /// Reads the TOML file. Paths in it are found from the file's folder.
    ///
    /// # Errors
    /// [`Error::File`], with the line at fault, if the file or a certificate is wrong.
    pub fn read(path: impl AsRef<Path>) -> Result<Config, Error> {
        file::read(path.as_ref()).map_err(Error::at(path.as_ref()))
    }

    /// Three servers, and no other member yet. `addresses` are where the two holders are called, as
    /// `HOST:PORT`, and `servers` has the certificates of parties 0, 1 and 2.
    ///
    /// # Errors
    /// [`Error::Config`] if an address is malformed, or two certificates are the same.
    pub fn new(addresses: [&str; 2], servers: [&Certificate; 3]) -> Result<Config, Error> {
        Config::of_servers(&addresses, servers)
    }

    /// The same for a plan with [active security](crate::Rules::security), which has no dealer.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn of_three_holders(
        addresses: [&str; 3],
        servers: [&Certificate; 3],
    ) -> Result<Config, Error> {
        Config::of_servers(&addresses, servers)
    }

    /// Lists an owner.
    ///
    /// # Errors
    /// [`Error::Config`] if the name is not of `a-z`, `0-9`, `-` and `_`, or if it or the
    /// certificate is another member's.
    pub fn with_owner(
        mut self,
        name: &str,
        certificate: &Certificate,
        terms: OwnerTerms,
    ) -> Result<Config, Error> {
        self.add(self.free_name(name)?, certificate.clone(), Standing::Owner(terms))?;
        Ok(self)
    }

    /// Lists a client.
    ///
    /// # Errors
    /// As for [`with_owner`](Self::with_owner).
    pub fn with_client(
        mut self,
        name: &str,
        certificate: &Certificate,
        may: Permissions,
    ) -> Result<Config, Error> {
        self.add(self.free_name(name)?, certificate.clone(), Standing::Client(may))?;
        Ok(self)
    }

    /// How long a silent server is waited for. It is 30 s at first.
    ///
    /// # Errors
    /// [`Error::Config`] unless it is from 0.1 s to a day.
    pub fn with_timeout(self, timeout: Duration) -> Result<Config, Error> {
        Ok(Config { timeout: sensible(timeout)?, ..self })
    }

    /// Has new weights taken up only at whole multiples of `period`, so that all
    /// changes of one period reach the answers together.
    ///
    /// # Errors
    /// [`Error::Config`] unless it is from 0.1 s to a day.
    pub fn with_refresh_period(self, period: Duration) -> Result<Config, Error> {
        Ok(Config { refresh_period: Some(sensible(period)?), ..self })
    }

    /// Reads the owners' lists of arcs, as a holder does when it starts.
    ///
    /// # Errors
    /// If a list cannot be read, or is for another map than `plan`.
    pub fn check_arcs(&self, plan: &Plan) -> Result<(), Error> {
        self.scopes(plan).map(drop)
    }

    /// The protocol that it has the holders for.
    pub(crate) fn protocol(&self) -> Protocol {
        if self.addresses.len() == Role::ALL.len() { Protocol::Active } else { Protocol::Passive }
    }

    pub(crate) fn check_holders(&self, plan: &Plan) -> Result<(), ConfigFault> {
        match plan.protocol() {
            protocol if protocol == self.protocol() => Ok(()),
            Protocol::Active => Err(ConfigFault::NeedsThreeHolders),
            Protocol::Passive => Err(ConfigFault::NeedsDealer),
        }
    }

    pub(crate) fn scopes(&self, plan: &Plan) -> Result<Scopes, Error> {
        let mut scopes = Scopes::default();
        for member in &self.members {
            if let Some(listed) = member.scope(plan)? {
                scopes.add(&member.name, listed, plan);
            }
        }
        Ok(scopes)
    }

    /// The arcs that the owner with this certificate is held to, if it is held to any.
    pub(crate) fn scope_of(
        &self,
        certificate: &Certificate,
        plan: &Plan,
    ) -> Result<Option<Coverage>, Error> {
        let member = self.members.iter().find(|member| member.has(certificate));
        let listed = member.map_or(Ok(None), |member| member.scope(plan))?;
        Ok(listed.map(|listed| Coverage::new(plan.arc_count(), listed.arcs)))
    }

    pub(crate) fn server(&self, role: Role) -> &Member {
        &self.members[role.index()]
    }

    /// The member at the other end, with only the certificate that it has shown.
    pub(crate) fn member_at(&self, stream: &TlsStream) -> Option<Member> {
        self.members.iter().find_map(|member| {
            let certificate = member.certificates().find(|listed| stream.peer_is(listed))?.clone();
            Some(Member { certificate, next_certificate: None, ..member.clone() })
        })
    }

    pub(crate) fn owner_terms(&self, name: &str) -> Option<&OwnerTerms> {
        self.members.iter().find(|member| member.name == name)?.owner_terms()
    }

    /// The entry for one who called under an earlier configuration, if its name, certificate and
    /// role are still the same. Its permissions may differ.
    pub(crate) fn current(&self, earlier: &Member) -> Option<&Member> {
        self.members.iter().find(|member| {
            member.name == earlier.name
                && member.has(&earlier.certificate)
                && discriminant(&member.standing) == discriminant(&earlier.standing)
        })
    }

    fn of_servers(addresses: &[&str], servers: [&Certificate; 3]) -> Result<Config, Error> {
        let addresses = addresses.iter().map(|given| address(given));
        let mut config = Config::without_members(addresses.collect::<Result<_, _>>()?);
        for (role, certificate) in Role::ALL.into_iter().zip(servers) {
            config.add(
                config.protocol().name(role),
                certificate.clone(),
                Standing::Server(role),
            )?;
        }
        Ok(config)
    }

    fn without_members(addresses: Vec<String>) -> Config {
        Config {
            timeout: DEFAULT_TIMEOUT,
            refresh_period: None,
            grace: DEFAULT_GRACE,
            addresses,
            members: Vec::new(),
        }
    }

    /// Names become file names, on systems that ignore case too.
    fn free_name(&self, name: &str) -> Result<String, ConfigFault> {
        let is_plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
        if !(1..=64).contains(&name.len()) || !name.bytes().all(is_plain) {
            return Err(ConfigFault::Name);
        }
        if self.members.iter().any(|member| member.name == name) {
            return Err(ConfigFault::NameTaken);
        }
        Ok(name.to_owned())
    }

    fn add(
        &mut self,
        name: String,
        certificate: Certificate,
        standing: Standing,
    ) -> Result<(), ConfigFault> {
        self.check_free(&certificate)?;
        self.members.push(Member { name, certificate, next_certificate: None, standing });
        Ok(())
    }

    fn add_next(&mut self, present: &Certificate, next: Certificate) -> Result<(), ConfigFault> {
        self.check_free(&next)?;
        let mut members = self.members.iter_mut();
        let member =
            members.find(|member| member.has(present) && member.next_certificate.is_none());
        member.ok_or(ConfigFault::NextCertificate)?.next_certificate = Some(next);
        Ok(())
    }

    fn check_free(&self, certificate: &Certificate) -> Result<(), ConfigFault> {
        match self.members.iter().find(|member| member.has(certificate)) {
            Some(twin) => Err(ConfigFault::CertificateTaken { member: twin.to_string() }),
            None => Ok(()),
        }
    }
}

fn address(address: &str) -> Result<String, ConfigFault> {
    let is_host =
        |host: &str| !host.is_empty() && !host.contains(' ') && text::lookalike(host).is_none();
    match address.rsplit_once(':') {
        Some((host, port)) if is_host(host) && port.parse::<u16>().is_ok() => {
            Ok(address.to_owned())
        }
        _ => Err(ConfigFault::Address),
    }
}

fn sensible(time: Duration) -> Result<Duration, ConfigFault> {
    SENSIBLE_TIMES.contains(&time).then_some(time).ok_or(ConfigFault::Time)
}

fn sensible_grace(time: Duration) -> Result<Duration, ConfigFault> {
    SENSIBLE_GRACE.contains(&time).then_some(time).ok_or(ConfigFault::Grace)
}

impl Member {
    pub(crate) fn certificates(&self) -> impl Iterator<Item = &Certificate> {
        [&self.certificate].into_iter().chain(&self.next_certificate)
    }

    pub(crate) fn has(&self, certificate: &Certificate) -> bool {
        self.certificates().any(|listed| listed == certificate)
    }

    pub(crate) fn owner_terms(&self) -> Option<&OwnerTerms> {
        if let Standing::Owner(terms) = &self.standing { Some(terms) } else { None }
    }

    fn scope(&self, plan: &Plan) -> Result<Option<arc_list::Listed>, Error> {
        self.owner_terms().map_or(Ok(None), |terms| terms.scope(&self.name, plan))
    }
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.standing {
            Standing::Server(_) => f.write_str(&self.name),
            Standing::Owner(_) => write!(f, "owner '{}'", self.name),
            Standing::Client(_) => write!(f, "client '{}'", self.name),
        }
    }
}
