//! TLS 1.3 configurations that trust listed certificates and nothing else.

use std::sync::Arc;

use rustls::client::Resumption;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};

use rustls::crypto::verify_tls13_signature;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::sign::SingleCertAndKey;
use rustls::version::TLS13;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, DistinguishedName, Error,
    PeerIncompatible, ServerConfig, SignatureScheme,
};

use super::provider::provider;
use super::{Certificate, Identity};

pub(super) fn client(
    identity: &Identity,
    servers: Vec<Certificate>,
) -> Result<ClientConfig, Error> {
    let mut config = ClientConfig::builder_with_provider(provider())
        .with_protocol_versions(&[&TLS13])?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Pinned(servers)))
        .with_client_cert_resolver(Arc::new(SingleCertAndKey::from(Arc::clone(&identity.key))));
    config.resumption = Resumption::disabled();
    Ok(config)
}

pub(super) fn server(
    identity: &Identity,
    clients: Vec<Certificate>,
) -> Result<ServerConfig, Error> {
    let mut config = ServerConfig::builder_with_provider(provider())
        .with_protocol_versions(&[&TLS13])?
        .with_client_cert_verifier(Arc::new(Pinned(clients)))
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(Arc::clone(&identity.key))));
    // Every connection proves its key anew.
    config.send_tls13_tickets = 0;
    Ok(config)
}

#[derive(Debug)]
struct Pinned(Vec<Certificate>);

impl Pinned {
    fn check(&self, presented: &CertificateDer<'_>) -> Result<(), Error> {
        let listed = self.0.iter().any(|certificate| certificate.der() == presented.as_ref());
        listed.then_some(()).ok_or(CertificateError::ApplicationVerificationFailure.into())
    }
}

/// A certificate is public, so it is the signature that proves who is there.
macro_rules! verify_signatures {
    () => {
        fn verify_tls12_signature(
            &self,
            _: &[u8],
            _: &CertificateDer<'_>,
            _: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            Err(PeerIncompatible::Tls12NotOffered.into())
        }

        fn verify_tls13_signature(
            &self,
            message: &[u8],
            certificate: &CertificateDer<'_>,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            let algorithms = provider().signature_verification_algorithms;
            verify_tls13_signature(message, certificate, signature, &algorithms)
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            provider().signature_verification_algorithms.supported_schemes()
        }
    };
}

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        self.check(presented).map(|()| ServerCertVerified::assertion())
    }

    verify_signatures!();
}

impl ClientCertVerifier for Pinned {
    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        presented: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        self.check(presented).map(|()| ClientCertVerified::assertion())
    }

    verify_signatures!();
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;
    use std::time::Duration;

    use rustls::sign::CertifiedKey;

    use super::super::{Acceptor, TlsStream};
    use super::*;

    /// Whether each end, server first, completes the handshake.
    fn shake(server: &Identity, client: &Identity) -> [bool; 2] {
        let (listener, patience) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), Duration::from_secs(30));
        let acceptor = Acceptor::new(server, [client.certificate().clone()]).unwrap();
        let address = listener.local_addr().unwrap();
        std::thread::scope(|scope| {
            let accepted = scope.spawn(|| acceptor.accept(listener.accept()?.0, patience));
            let connected = TlsStream::connect(address, client, server.certificate(), patience);
            [accepted.join().unwrap().is_ok(), connected.is_ok()]
        })
    }

    #[test]
    fn a_listed_certificate_is_nothing_without_its_key() {
        let [server, client, other] = [(); 3].map(|()| Identity::generate().unwrap());
        let with_wrong_key = |identity: &Identity| {
            let mut copy = identity.clone();
            copy.key =
                Arc::new(CertifiedKey::new(identity.key.cert.clone(), other.key.key.clone()));
            copy
        };
        assert_eq!(shake(&server, &client), [true, true]);
        assert!(!shake(&server, &with_wrong_key(&client))[0]);
        assert_eq!(shake(&with_wrong_key(&server), &client), [false, false]);
    }
}
