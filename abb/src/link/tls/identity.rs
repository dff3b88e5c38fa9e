//! Keys and the self-signed certificates that stand for them.

use std::fmt;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::ParsedCertificate;
use rustls::sign::CertifiedKey;
use zeroize::Zeroizing;

use super::provider::provider;

/// A private key and its certificate.
#[derive(Clone)]
pub struct Identity {
    pub(super) key: Arc<CertifiedKey>,
    certificate: Certificate,
    pem: Zeroizing<String>,
}

/// The public half of an [`Identity`]. It is trusted by being listed: its name, issuer and dates
/// mean nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Certificate(pub(super) CertificateDer<'static>);

/// Why a key or a certificate cannot be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IdentityError {
    /// The text holds no valid certificate.
    #[error("there is no valid X.509 certificate in PEM form")]
    Certificate,
    /// The text holds no private key, or one for another certificate.
    #[error("there is no private key in PEM form that belongs to the certificate")]
    Key,
    /// Making a key failed.
    #[error("the operating system gave no randomness for a key")]
    Randomness,
}

impl Identity {
    /// A fresh Ed25519 key with a self-signed certificate.
    ///
    /// # Errors
    /// If the system refuses randomness.
    pub fn generate() -> Result<Self, IdentityError> {
        let generate = || -> Result<_, rcgen::Error> {
            let key = rcgen::KeyPair::generate_for(&rcgen::PKCS_ED25519)?;
            let mut fields = rcgen::CertificateParams::default();
            fields.distinguished_name.push(rcgen::DnType::CommonName, "hushpath");
            Ok(Zeroizing::new(fields.self_signed(&key)?.pem() + &key.serialize_pem()))
        };
        Identity::from_pem(&generate().map_err(|_| IdentityError::Randomness)?)
    }

    /// Reads a certificate and its private key from one text.
    ///
    /// # Errors
    /// If the text has no valid certificate, or no private key that belongs to it.
    pub fn from_pem(pem: &str) -> Result<Self, IdentityError> {
        let certificate = Certificate::from_pem(pem)?;
        let key = PrivateKeyDer::from_pem_slice(pem.as_bytes()).map_err(|_| IdentityError::Key)?;
        let key = CertifiedKey::from_der(vec![certificate.0.clone()], key, &provider())
            .map_err(|_| IdentityError::Key)?;
        Ok(Identity { key: Arc::new(key), certificate, pem: Zeroizing::new(pem.to_owned()) })
    }

    /// The certificate and the **private** key, as [`from_pem`](Self::from_pem) reads them.
    pub fn secret_pem(&self) -> &str {
        &self.pem
    }

    /// What others list in order to trust this identity.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}

impl Certificate {
    /// Reads the first certificate of a PEM text.
    ///
    /// # Errors
    /// If the text has no valid certificate.
    pub fn from_pem(pem: &str) -> Result<Self, IdentityError> {
        let der = CertificateDer::from_pem_slice(pem.as_bytes()).ok();
        let der = der.filter(|der| ParsedCertificate::try_from(der).is_ok());
        der.map(Certificate).ok_or(IdentityError::Certificate)
    }

    /// The certificate as PEM text.
    pub fn to_pem(&self) -> String {
        let lines = pem::EncodeConfig::new().set_line_ending(pem::LineEnding::LF);
        pem::encode_config(&pem::Pem::new("CERTIFICATE", self.der()), lines)
    }

    /// The certificate's bytes.
    pub fn der(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Identity").field("certificate", &self.certificate).finish_non_exhaustive()
    }
}
