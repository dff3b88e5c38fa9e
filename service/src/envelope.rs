//! The form of every stored file: a kind, a version, the content, and a BLAKE3 hash of all three.

use std::fs;
use std::io::Write;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use zeroize::Zeroizing;

use crate::{Error, FileFault};

pub(crate) type Hash = [u8; 32];

/// What is kept in a file.
pub(crate) trait Stored: Serialize + DeserializeOwned {
    const KIND: &'static str;
    const VERSION: u32;

    /// Reads the content of another version, if that is an earlier one.
    fn migrate(version: u32, _content: &[u8]) -> Result<Self, FileFault> {
        Err(FileFault::Version(version))
    }

    fn seal(&self) -> Zeroizing<Vec<u8>> {
        seal(Self::KIND, Self::VERSION, self)
    }

    fn unseal(bytes: &[u8]) -> Result<Self, FileFault> {
        let (version, content) = unseal(Self::KIND, bytes)?;
        match version {
            version if version == Self::VERSION => decode(content).ok_or(FileFault::Damaged),
            version => Self::migrate(version, content),
        }
    }

    fn read(path: &Path) -> Result<Self, Error> {
        let bytes = Zeroizing::new(fs::read(path).map_err(Error::at(path))?);
        Self::unseal(&bytes).map_err(Error::at(path))
    }

    /// Replaces the file with one that only this user can read, and that outlasts a power cut.
    fn write(&self, path: &Path) -> Result<(), Error> {
        let folder = folder_of(path);
        let write = || {
            private_file(folder, &self.seal())?.persist(path)?;
            sync_folder(folder)
        };
        write().map_err(Error::at(path))
    }
}

/// The bytes of a file of this kind and version.
pub(crate) fn seal(kind: &str, version: u32, content: &impl Serialize) -> Zeroizing<Vec<u8>> {
    let mut bytes = magic(kind);
    bytes.extend(version.to_le_bytes());
    let mut bytes = encode_onto(bytes, content);
    bytes.extend(blake3::hash(&bytes).as_bytes());
    Zeroizing::new(bytes)
}

/// The version and the content of a file of this kind, if it is whole.
pub(crate) fn unseal<'a>(
    kind: &'static str,
    bytes: &'a [u8],
) -> Result<(u32, &'a [u8]), FileFault> {
    let rest = bytes.strip_prefix(&magic(kind)[..]).ok_or(FileFault::Kind(kind))?;
    let (version, rest) = rest.split_first_chunk().ok_or(FileFault::Damaged)?;
    let (content, hash) = rest.split_last_chunk::<32>().ok_or(FileFault::Damaged)?;
    if blake3::hash(&bytes[..bytes.len() - hash.len()]) != *hash {
        return Err(FileFault::Damaged);
    }
    Ok((u32::from_le_bytes(*version), content))
}

/// The start of the name of a file that is not complete yet.
pub(crate) const UNFINISHED: &str = ".hushpath-";

/// A temporary file with mode 0600, already on the disk.
pub(crate) fn private_file(
    folder: &Path,
    bytes: &[u8],
) -> std::io::Result<tempfile::NamedTempFile> {
    let mut file = tempfile::Builder::new().prefix(UNFINISHED).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// Makes the names in a folder outlast a power cut.
pub(crate) fn sync_folder(folder: &Path) -> std::io::Result<()> {
    if cfg!(unix) { fs::File::open(folder)?.sync_all() } else { Ok(()) }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn encode_onto(bytes: Vec<u8>, value: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(value, bytes).expect("these types have known lengths, and a Vec grows")
}

/// The value that `bytes` hold, with nothing left over.
pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::take_from_bytes(bytes).ok().and_then(|(value, rest)| rest.is_empty().then_some(value))
}

pub(crate) fn hash(value: &impl Serialize) -> Hash {
    blake3::hash(&encode_onto(Vec::new(), value)).into()
}

/// The first 128 bits of a hash, for people to compare and for file names.
pub(crate) fn short_hex(bytes: &[u8]) -> String {
    bytes.iter().take(16).map(|byte| format!("{byte:02x}")).collect()
}

fn magic(kind: &str) -> Vec<u8> {
    format!("hushpath {kind}\n").into_bytes()
}

/// A value that is stored and sent as the text that it parses from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Named<T>(pub(crate) T);

impl<T: std::fmt::Display> Serialize for Named<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.to_string())
    }
}

impl<'de, T: std::str::FromStr<Err: std::fmt::Display>> serde::Deserialize<'de> for Named<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Named).map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, Serialize, serde::Deserialize)]
    struct Note<const VERSION: u32>(u32);

    impl<const VERSION: u32> Stored for Note<VERSION> {
        const KIND: &'static str = "note";
        const VERSION: u32 = VERSION;
    }

    #[test]
    fn every_flipped_byte_cut_and_newer_version_is_refused() {
        let bytes = Note::<1>(70_000).seal().to_vec();
        assert_eq!(Note::<1>::unseal(&bytes).unwrap(), Note(70_000));
        for place in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[place] ^= 1;
            assert!(
                Note::<1>::unseal(&flipped).is_err() && Note::<1>::unseal(&bytes[..place]).is_err()
            );
        }
        assert!(matches!(Note::<1>::unseal(&Note::<2>(1).seal()), Err(FileFault::Version(2))));
    }
}
