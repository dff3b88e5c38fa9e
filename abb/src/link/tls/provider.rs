//! The cryptography under TLS.

use std::sync::{Arc, LazyLock};

use rustls::crypto::CryptoProvider;
use rustls::crypto::ring::{self, cipher_suite};

#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange, but builds with just a C compiler"
)]
pub(super) fn provider() -> Arc<CryptoProvider> {
    static PROVIDER: LazyLock<Arc<CryptoProvider>> = LazyLock::new(|| {
        let cipher_suites = vec![
            cipher_suite::TLS13_AES_128_GCM_SHA256,
            cipher_suite::TLS13_CHACHA20_POLY1305_SHA256,
        ];
        #[cfg(test)]
        let cipher_suites = cipher_suites.into_iter().map(short_lived::keys).collect();
        Arc::new(CryptoProvider { cipher_suites, ..ring::default_provider() })
    });
    Arc::clone(&PROVIDER)
}

/// A key serves 2^24 records, which is a quarter of a terabyte. Unit tests cut that short, and so
/// meet the key updates of a long connection.
#[cfg(test)]
pub(super) mod short_lived {
    use rustls::crypto::CipherSuiteCommon;
    use rustls::{SupportedCipherSuite, Tls13CipherSuite};

    pub(crate) const RECORDS_PER_KEY: u64 = 40;

    pub(super) fn keys(suite: SupportedCipherSuite) -> SupportedCipherSuite {
        let real = suite.tls13().unwrap();
        let common = CipherSuiteCommon { confidentiality_limit: RECORDS_PER_KEY, ..real.common };
        SupportedCipherSuite::Tls13(Box::leak(Box::new(Tls13CipherSuite { common, ..*real })))
    }
}
