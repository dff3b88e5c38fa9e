//! The configuration as a TOML file.

use std::num::NonZeroU64;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;
use std::{fmt, fs};

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::Certificate;
use serde::Deserialize;
use toml::Spanned;

use super::owner::ArcList;
use super::{Config, OwnerTerms, Permissions, Standing, address, sensible, sensible_grace};
use crate::envelope::folder_of;
use crate::{ConfigFault, FileFault, text};

const VERSION: u32 = 1;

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
    refresh_seconds: Option<Spanned<f64>>,
    grace_seconds: Option<Spanned<u64>>,
    holder: Spanned<Vec<HolderText>>,
    dealer: Option<DealerText>,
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
    next_certificate: Option<Spanned<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DealerText {
    certificate: Spanned<String>,
    next_certificate: Option<Spanned<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OwnerText {
    name: Spanned<String>,
    certificate: Spanned<String>,
    next_certificate: Option<Spanned<String>>,
    arcs: Option<String>,
    submissions: Option<NonZeroU64>,
    per_seconds: Option<NonZeroU64>,
    expire_seconds: Option<NonZeroU64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClientText {
    name: Spanned<String>,
    certificate: Spanned<String>,
    next_certificate: Option<Spanned<String>>,
    may: Permissions,
}

/// The text being read, and the folder that its paths start from.
struct Reader<'a> {
    text: &'a str,
    folder: &'a Path,
}

pub(super) fn read(path: &Path) -> Result<Config, FileFault> {
    Reader { text: &read_text(path)?, folder: folder_of(path) }.read()
}

/// Any certificate that is not in the text itself is refused, so that no file is opened.
#[cfg(fuzzing)]
pub(crate) fn parse_without_files(bytes: &[u8]) -> Option<Config> {
    let reader = Reader { text: &text::decode(bytes).ok()?, folder: Path::new("") };
    let text: Text = reader.parse().ok()?;
    let owners = text.owner.iter().map(|owner| (&owner.certificate, &owner.next_certificate));
    let clients = text.client.iter().map(|client| (&client.certificate, &client.next_certificate));
    let members = text.servers().chain(owners).chain(clients);
    let mut given = members.flat_map(|(first, next)| [first].into_iter().chain(next));
    given.all(|given| given.get_ref().contains("-----BEGIN")).then(|| reader.read().ok())?
}

fn read_text(path: &Path) -> Result<String, FileFault> {
    text::decode(&fs::read(path)?)
}

impl Text {
    /// The certificates of each, in the order of their numbers.
    fn servers(&self) -> impl Iterator<Item = (&Spanned<String>, &Option<Spanned<String>>)> {
        let holders = self.holder.get_ref().iter();
        let holders = holders.map(|holder| (&holder.certificate, &holder.next_certificate));
        holders
            .chain(self.dealer.iter().map(|dealer| (&dealer.certificate, &dealer.next_certificate)))
    }
}

impl Reader<'_> {
    fn read(&self) -> Result<Config, FileFault> {
        match self.parse::<Versioned>()?.version {
            VERSION => {}
            version => return Err(FileFault::Version(version)),
        }
        let text: Text = self.parse()?;
        let timeout = self.time(text.timeout_seconds.as_ref())?;
        if text.servers().count() != Role::ALL.len() {
            let way_out = "give exactly two [[holder]] tables and a [dealer], or for active \
                           security three [[holder]] tables and no [dealer]";
            return Err(self.fault(text.holder.span(), way_out));
        }
        let address = |given: &Spanned<String>| self.at(given, address(given.get_ref()));
        let addresses = text.holder.get_ref().iter().map(|holder| address(&holder.address));
        let mut config = Config::without_members(addresses.collect::<Result<_, _>>()?);
        config.timeout = timeout.unwrap_or(config.timeout);
        config.refresh_period = self.time(text.refresh_seconds.as_ref())?;
        if let Some(seconds) = &text.grace_seconds {
            config.grace =
                self.at(seconds, sensible_grace(Duration::from_secs(*seconds.get_ref())))?;
        }

        for (role, certificates) in Role::ALL.into_iter().zip(text.servers()) {
            let name = config.protocol().name(role);
            self.add(&mut config, name, certificates, Standing::Server(role))?;
        }
        for owner in text.owner {
            let name = self.at(&owner.name, config.free_name(owner.name.get_ref()))?;
            let certificates = (&owner.certificate, &owner.next_certificate);
            self.add(&mut config, name, certificates, Standing::Owner(self.terms(&owner)?))?;
        }
        for client in text.client {
            let name = self.at(&client.name, config.free_name(client.name.get_ref()))?;
            let certificates = (&client.certificate, &client.next_certificate);
            self.add(&mut config, name, certificates, Standing::Client(client.may))?;
        }
        Ok(config)
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T, FileFault> {
        toml::from_str(self.text).map_err(|e| self.fault(e.span().unwrap_or(0..0), e.message()))
    }

    fn time(&self, seconds: Option<&Spanned<f64>>) -> Result<Option<Duration>, FileFault> {
        let Some(seconds) = seconds else { return Ok(None) };
        let time = Duration::try_from_secs_f64(*seconds.get_ref()).unwrap_or_default();
        self.at(seconds, sensible(time)).map(Some)
    }

    fn terms(&self, owner: &OwnerText) -> Result<OwnerTerms, FileFault> {
        let duration = |seconds: NonZeroU64| Duration::from_secs(seconds.get());
        let terms = OwnerTerms {
            arcs: owner.arcs.as_ref().map(|path| ArcList::File(self.folder.join(path))),
            rate: None,
            lifetime: owner.expire_seconds.map(duration),
        };
        match (owner.submissions, owner.per_seconds) {
            (None, None) => Ok(terms),
            (Some(most), Some(seconds)) => Ok(terms.submissions(most, duration(seconds))),
            _ => {
                let way_out = "give this owner's submissions and per_seconds together";
                Err(self.fault(owner.name.span(), way_out))
            }
        }
    }

    fn add(
        &self,
        config: &mut Config,
        name: String,
        (first, next): (&Spanned<String>, &Option<Spanned<String>>),
        standing: Standing,
    ) -> Result<(), FileFault> {
        let certificate = self.certificate(first)?;
        self.at(first, config.add(name, certificate.clone(), standing))?;
        let Some(next) = next else { return Ok(()) };
        self.at(next, config.add_next(&certificate, self.certificate(next)?))
    }

    fn certificate(&self, given: &Spanned<String>) -> Result<Certificate, FileFault> {
        let span = given.span();
        let given = given.get_ref();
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
        Certificate::from_pem(&pem).map_err(|cause| {
            let spoiled = pem.lines().zip(1..).find_map(|(line, number): (_, usize)| {
                Some(format!("in the certificate's line {number}, {}", text::lookalike(line)?))
            });
            self.fault(span, spoiled.unwrap_or(FileFault::Identity(cause).to_string()))
        })
    }

    /// Blames the line of a setting for its fault.
    fn at<T, R>(
        &self,
        setting: &Spanned<T>,
        checked: Result<R, ConfigFault>,
    ) -> Result<R, FileFault> {
        checked.map_err(|fault| self.fault(setting.span(), fault))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Member;
    use crate::envelope::private_file;
    use crate::read_key;

    #[test]
    fn the_builders_take_the_times_that_a_file_may_have() {
        let fixture = "tests/fixtures/version-1/hushpath.toml";
        let config = || Config::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(fixture)).unwrap();
        let [timeout, period] = [5, 60].map(Duration::from_secs);
        let set = config().with_timeout(timeout).unwrap().with_refresh_period(period).unwrap();
        assert_eq!((set.timeout, set.refresh_period), (timeout, Some(period)));
        for senseless in [Duration::from_millis(99), Duration::from_secs(86_401)] {
            assert!(config().with_timeout(senseless).is_err());
            assert!(config().with_refresh_period(senseless).is_err());
        }
    }

    #[test]
    fn version_1_opens_and_lists_a_key_of_that_version() {
        let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1"));
        let config = Config::read(folder.join("hushpath.toml")).unwrap();
        assert_eq!(
            (config.timeout.as_millis(), &*config.addresses[1]),
            (2500, "holder1.example.net:7400")
        );
        assert!(config.owner_terms("north").is_some());
        let Member { certificate, standing: Standing::Client(may), .. } = &config.members[4] else {
            panic!("the van is not a client");
        };
        let rate = may.rate();
        assert_eq!((rate.requests, rate.values, rate.per_seconds.get()), (3, Some(5), 60));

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
            let fault = Reader { text: &text, folder }.read().unwrap_err();
            assert!(fault.to_string().contains(words), "{fault}");
        }
    }

    #[test]
    fn an_owners_limits_are_read_and_half_a_rate_is_refused() {
        let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1"));
        let text = fs::read_to_string(folder.join("hushpath.toml")).unwrap();
        let read = |lines: &str| {
            let text = text.replacen("[[owner]]", &format!("[[owner]]\n{lines}"), 1);
            Reader { text: &text, folder }.read().map_err(|fault| fault.to_string())
        };
        let config = read("submissions = 6\nper_seconds = 60\nexpire_seconds = 900").unwrap();
        let terms = config.owner_terms("north").unwrap();
        assert_eq!(terms.rate.map(|rate| (rate.requests, rate.per_seconds.get())), Some((6, 60)));
        assert_eq!(terms.lifetime, Some(Duration::from_secs(900)));
        assert!(read("submissions = 6").unwrap_err().contains("together"));
        assert!(read("expire_seconds = 0").unwrap_err().contains("nonzero"));
    }
}
