//! Telling an unlisted certificate from any other failure of TLS.

use std::io::{self, ErrorKind};

use rustls::{AlertDescription, CertificateError, Error};

pub(super) fn explain(error: Error) -> io::Error {
    let denied = |why| io::Error::new(ErrorKind::PermissionDenied, why);
    match error {
        Error::InvalidCertificate(CertificateError::ApplicationVerificationFailure) => {
            denied("its certificate is not one that is listed here")
        }
        Error::AlertReceived(AlertDescription::AccessDenied) => {
            denied("it does not list the certificate that was shown to it")
        }
        other => io::Error::new(ErrorKind::InvalidData, other),
    }
}
