//! Key files.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use hushpath_abb::link::tls::{Certificate, Identity, IdentityError};
use zeroize::Zeroizing;

use crate::envelope::{folder_of, private_file, short_hex, sync_folder};
use crate::{Error, FileFault, text};

const LONGEST_KEY_BYTES: u64 = 1 << 16;

/// The two files of a fresh identity.
#[derive(Debug)]
#[non_exhaustive]
pub struct KeyFiles {
    /// The private key, which only this user can read.
    pub key: PathBuf,
    /// The certificate, for the configuration.
    pub certificate: PathBuf,
    /// A short hash of the certificate, to compare over a second channel.
    pub fingerprint: String,
}

/// Makes an identity in `STEM.key` and `STEM.crt`. Neither file may exist.
///
/// # Errors
/// [`Error::File`] if either does, or cannot be written.
pub fn generate_key(stem: impl AsRef<Path>) -> Result<KeyFiles, Error> {
    let [key, certificate] = [".key", ".crt"].map(|ending| {
        let mut name = stem.as_ref().as_os_str().to_owned();
        name.push(ending);
        PathBuf::from(name)
    });
    if certificate.symlink_metadata().is_ok() && !key.exists() {
        return Err(Error::at(&certificate)(FileFault::Exists));
    }
    let identity = Identity::generate()?;
    let file = private_file(folder_of(&key), identity.secret_pem().as_bytes());
    file.map_err(Error::at(&key))?.persist_noclobber(&key).map_err(|failure| {
        let exists = failure.error.kind() == ErrorKind::AlreadyExists;
        Error::at(&key)(if exists { FileFault::Exists } else { failure.error.into() })
    })?;
    let public = identity.certificate().to_pem();
    let written =
        hushpath_formats::write_atomically(&certificate, |file| file.write_all(public.as_bytes()));
    if let Err(error) = written {
        // A key without its certificate would only block the next try.
        fs::remove_file(&key).ok();
        return Err(Error::at(&certificate)(error));
    }
    // A certificate that is sent out must not outlast its key. Not every folder can be opened.
    sync_folder(folder_of(&key)).ok();
    Ok(KeyFiles { key, certificate, fingerprint: fingerprint(identity.certificate()) })
}

/// Reads a private key, unless other users could read it too.
///
/// # Errors
/// [`Error::File`] if it cannot be read, holds no key, or can be read by other users.
pub fn read_key(path: impl AsRef<Path>) -> Result<Identity, Error> {
    let read = || -> Result<Identity, FileFault> {
        let file = File::open(&path)?;
        let mut bytes = Zeroizing::new(Vec::new());
        (&file).take(LONGEST_KEY_BYTES).read_to_end(&mut bytes)?;
        let pem = Zeroizing::new(text::decode(&bytes).map_err(|_| IdentityError::Key)?);
        let identity = Identity::from_pem(&pem)?;
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::mode(&file.metadata()?) & 0o077 != 0 {
            return Err(FileFault::Exposed);
        }
        Ok(identity)
    };
    read().map_err(Error::at(path.as_ref()))
}

pub(crate) fn fingerprint(certificate: &Certificate) -> String {
    short_hex(blake3::hash(certificate.der()).as_bytes())
}
