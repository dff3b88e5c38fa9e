//! The public file that says who is who, and what each client may ask.

use std::fmt;
use std::fs;
use std::mem::discriminant;
use std::num::NonZeroU64;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::Certificate;
use hushpath_semiring::Problem;
use serde::Deserialize;
use toml::Spanned;

use crate::envelope::{Named, folder_of};
use crate::{Error, FileFault, text};

const VERSION: u32 = 1;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// The addresses, certificates and roles of a deployment.
#[derive(Clone, Debug)]
pub struct Config {
    pub(crate) timeout: Duration,
    /// The holders'. The dealer only calls.
    pub(crate) addresses: [String; 2],
    /// The three servers come first, in the order of their numbers.
    pub(crate) members: Vec<Member>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) certificate: Certificate,
    pub(crate) standing: Standing,
}

#[derive(Clone, Debug)]
pub(crate) enum Standing {
    Server(Role),
    Owner,
    Client(Permissions),
}

/// What one client may ask. Whatever is not granted is refused.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Permissions {
    #[serde(default)]
    pub(crate) semirings: Vec<Named<Problem>>,
    #[serde(default)]
    pub(crate) routes: bool,
    #[serde(default)]
    pub(crate) hidden: bool,
    pub(crate) sources: Option<Vec<String>>,
    pub(crate) targets: Option<Vec<String>>,
    pub(crate) values_per_request: Option<u64>,
    pub(crate) requests: u64,
    pub(crate) values: Option<u64>,
    pub(crate) per_seconds: NonZeroU64,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Text {
    #[serde(rename = "version")]
    _version: u32,
    timeout_seconds: Option<Spanned<f64>>,
    holder: Spanned<Vec<HolderText>>,
    dealer: DealerText,
    #[serde(default)]
    owner: Vec<OwnerText>,
    #[serde(default)]
    client: Vec<ClientText>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct HolderText {
    address: Spanned<String>,
    certificate: Spanned<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DealerText {
    certificate: Spanned<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OwnerText {
    name: Spanned<String>,
    certificate: Spanned<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClientText {
    name: Spanned<String>,
    certificate: Spanned<String>,
    may: Permissions,
}

/// The text being read, and the members found so far.
struct Reader<'a> {
    text: &'a str,
    folder: &'a Path,
    members: Vec<Member>,
}

impl Config {
    /// Reads the TOML file. Certificates given as paths are found from the file's folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Config, Error> {
        let path = path.as_ref();
        let text = read_text(path).map_err(Error::at(path))?;
        let reader = Reader { text: &text, folder: folder_of(path), members: Vec::new() };
        reader.read().map_err(Error::at(path))
    }

    /// The member of this name, if it is an owner or a client.
    pub(crate) fn member(&self, name: &str) -> Option<&Member> {
        self.members[Role::ALL.len()..].iter().find(|member| member.name == name)
    }

    pub(crate) fn server(&self, role: Role) -> &Member {
        &self.members[role.index()]
    }

    pub(crate) fn has_owner(&self, name: &str) -> bool {
        self.member(name).is_some_and(|member| matches!(member.standing, Standing::Owner))
    }

    /// The entry for one who called under an earlier configuration, if its name, certificate and
    /// role are still the same. Its permissions may differ.
    pub(crate) fn current(&self, earlier: &Member) -> Option<&Member> {
        self.members.iter().find(|member| {
            member.name == earlier.name
                && member.certificate == earlier.certificate
                && discriminant(&member.standing) == discriminant(&earlier.standing)
        })
    }
}

fn read_text(path: &Path) -> Result<String, FileFault> {
    text::decode(&fs::read(path)?)
}

impl Reader<'_> {
    fn read(mut self) -> Result<Config, FileFault> {
        match self.parse::<Versioned>()?.version {
            VERSION => {}
            version => return Err(FileFault::Version(version)),
        }
        let text: Text = self.parse()?;
        let timeout = match &text.timeout_seconds {
            None => DEFAULT_TIMEOUT,
            Some(given) if (0.1..=86_400.0).contains(given.get_ref()) => {
                Duration::from_secs_f64(*given.get_ref())
            }
            Some(given) => return Err(self.fault(given.span(), "give from 0.1 to 86400 seconds")),
        };
        let [first, second] = &text.holder.get_ref()[..] else {
            return Err(self.fault(text.holder.span(), "give exactly two [[holder]] tables"));
        };
        let addresses = [self.address(&first.address)?, self.address(&second.address)?];
        let servers = [&first.certificate, &second.certificate, &text.dealer.certificate];
        for (role, certificate) in Role::ALL.into_iter().zip(servers) {
            self.add(role.to_string(), certificate, Standing::Server(role))?;
        }
        for owner in text.owner {
            self.add(self.name(owner.name)?, &owner.certificate, Standing::Owner)?;
        }
        for client in text.client {
            self.add(self.name(client.name)?, &client.certificate, Standing::Client(client.may))?;
        }
        Ok(Config { timeout, addresses, members: self.members })
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T, FileFault> {
        toml::from_str(self.text).map_err(|e| self.fault(e.span().unwrap_or(0..0), e.message()))
    }

    fn address(&self, address: &Spanned<String>) -> Result<String, FileFault> {
        let is_host =
            |host: &str| !host.is_empty() && !host.contains(' ') && text::lookalike(host).is_none();
        match address.get_ref().rsplit_once(':') {
            Some((host, port)) if is_host(host) && port.parse::<u16>().is_ok() => {
                Ok(address.get_ref().clone())
            }
            _ => Err(self.fault(address.span(), "write the address as HOST:PORT, without spaces")),
        }
    }

    /// Names become file names, on systems that ignore case too.
    fn name(&self, name: Spanned<String>) -> Result<String, FileFault> {
        let (span, name) = (name.span(), name.into_inner());
        let plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
        if !(1..=64).contains(&name.len()) || !name.bytes().all(plain) {
            return Err(self.fault(span, "make the name of 1 to 64 of a-z, 0-9, - and _"));
        }
        if self.members.iter().any(|member| member.name == name) {
            return Err(self.fault(span, "this name is taken; choose another"));
        }
        Ok(name)
    }

    fn add(
        &mut self,
        name: String,
        given: &Spanned<String>,
        standing: Standing,
    ) -> Result<(), FileFault> {
        let (span, given) = (given.span(), given.get_ref());
        let pem = if given.contains("-----BEGIN") {
            given.clone()
        } else {
            read_text(&self.folder.join(given)).map_err(|cause| {
                self.fault(span.clone(), format!("cannot read '{given}': {cause}"))
            })?
        };
        if pem.contains("PRIVATE KEY") {
            return Err(self.fault(span, "this is a private key; give the .crt file"));
        }
        let certificate = Certificate::from_pem(&pem).map_err(|cause| {
            let spoiled = pem.lines().zip(1..).find_map(|(line, number): (_, usize)| {
                Some(format!("in the certificate's line {number}, {}", text::lookalike(line)?))
            });
            self.fault(span.clone(), spoiled.unwrap_or(FileFault::Identity(cause).to_string()))
        })?;
        if let Some(twin) = self.members.iter().find(|member| member.certificate == certificate) {
            return Err(
                self.fault(span, format!("{twin} has this certificate too; give each its own"))
            );
        }
        self.members.push(Member { name, certificate, standing });
        Ok(())
    }

    fn fault(&self, span: Range<usize>, cause: impl fmt::Display) -> FileFault {
        let (line, content) = text::line_at(self.text, span.start);
        let cause = match text::lookalike(content) {
            Some(lookalike) => format!("{cause}; {lookalike}"),
            None => cause.to_string(),
        };
        FileFault::Setting { line, cause }
    }
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.standing {
            Standing::Server(_) => f.write_str(&self.name),
            Standing::Owner => write!(f, "owner '{}'", self.name),
            Standing::Client(_) => write!(f, "client '{}'", self.name),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::envelope::private_file;
    use crate::read_key;

    #[test]
    fn version_1_opens_and_lists_a_key_of_that_version() {
        let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1"));
        let config = Config::read(folder.join("hushpath.toml")).unwrap();
        assert_eq!(
            (config.timeout.as_millis(), &*config.addresses[1]),
            (2500, "holder1.example.net:7400")
        );
        assert!(config.has_owner("north"));
        let Member { certificate, standing: Standing::Client(may), .. } = &config.members[4] else {
            panic!("the van is not a client");
        };
        assert_eq!((may.requests, may.values, may.per_seconds.get()), (3, Some(5), 60));

        // A checkout does not keep a file private.
        let key = fs::read(folder.join("insecure.key")).unwrap();
        let copy = private_file(&std::env::temp_dir(), &key).unwrap();
        assert_eq!(read_key(copy.path()).unwrap().certificate(), certificate);
    }

    #[test]
    fn a_character_that_passes_for_another_is_named_wherever_it_stands() {
        let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1"));
        let text = fs::read_to_string(folder.join("hushpath.toml")).unwrap();
        for (plain, typed, words) in [
            ("version =", "version\u{a0}=", "column 8 holds a no-break space (U+00A0)"),
            ("\nMIHn", "\nMI\u{a0}Hn", "the certificate's line 2, column 3 holds a no-break"),
            ("[dealer]", "\u{a0}\u{a0}[dealer]", "column 1 holds a no-break space"),
            ("holder1.example", "\u{a0}holder1.example", "a no-break space"),
            ("insecure.crt", "insecure.crt\u{200b}", "an invisible character"),
            ("\"north\"", "\u{201c}north\u{201d}", "a curly quote"),
        ] {
            let text = text.replacen(plain, typed, 1);
            let fault = Reader { text: &text, folder, members: Vec::new() }.read().unwrap_err();
            assert!(fault.to_string().contains(words), "{fault}");
        }
    }
}
