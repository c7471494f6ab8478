//! Trusts the certificates that `SSL_CERT_FILE` names, also one that a server presents as its own.

use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, Error, SignatureScheme};
use rustls_platform_verifier::Verifier;

use super::error::Cause;

/// The settings for HTTPS if `SSL_CERT_FILE` is set. Without it, the system's serve.
pub(super) fn from_environment() -> Result<Option<ClientConfig>, Cause> {
    let Some(path) = std::env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()) else {
        return Ok(None);
    };
    let path = Path::new(&path);
    let unusable = |reason: String| {
        let path = path.display();
        Cause::Certificate(format!(
            "SSL_CERT_FILE names {path}, which cannot be used: {reason}"
        ))
    };
    let named =
        CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let named = named.map_err(|error| unusable(error.to_string()))?;
    if named.is_empty() {
        return Err(unusable("it holds no certificate in PEM format".into()));
    }
    (trusting(named).map(Some)).map_err(|error| unusable(error.to_string()))
}

fn trusting(named: Vec<CertificateDer<'static>>) -> Result<ClientConfig, Error> {
    let provider = CryptoProvider::get_default().cloned();
    let provider = provider.ok_or_else(|| Error::General("no cryptography is installed".into()))?;
    // A bundle may hold a certificate that is too old to parse, which must not spoil the others.
    let is_usable = |root: &CertificateDer<'_>| webpki::anchor_from_trusted_cert(root).is_ok();
    let roots = named.iter().filter(|root| is_usable(root)).cloned();
    let usual = Verifier::new_with_extra_roots(roots.collect::<Vec<_>>(), provider.clone())?;
    Ok(ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Named { usual, named }))
        .with_no_client_auth())
}

/// The usual checks, with one exception. OpenSSL marks a self-signed certificate as an authority's,
/// and these checks refuse such a one from a server even if it is trusted.
#[derive(Debug)]
struct Named {
    usual: Verifier,
    named: Vec<CertificateDer<'static>>,
}

impl ServerCertVerifier for Named {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        server: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match (self.usual).verify_server_cert(presented, intermediates, server, ocsp, now) {
            // The dates are checked before this refusal is reached, but the server's name is not.
            Err(error) if is_authoritys(&error) && self.named.contains(presented) => {
                rustls::client::verify_server_name(
                    &ParsedCertificate::try_from(presented)?,
                    server,
                )?;
                Ok(ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        (self.usual).verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        (self.usual).verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}

fn is_authoritys(error: &Error) -> bool {
    matches!(error, Error::InvalidCertificate(CertificateError::Other(other))
        if matches!(other.0.downcast_ref(), Some(webpki::Error::CaUsedAsEndEntity)))
}

/// Says why a certificate was refused, if that is what ended a request with this `error`.
pub(super) fn refusal(error: &(dyn std::error::Error + 'static)) -> Option<String> {
    // An I/O error leaves the error that it wraps out of its chain of sources.
    if let Some(inner) = (error.downcast_ref::<std::io::Error>()).and_then(|error| error.get_ref())
    {
        return refusal(inner);
    }
    match error.downcast_ref::<Error>() {
        Some(error) if is_authoritys(error) => Some("it is self-signed".into()),
        Some(Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {
            Some("no known authority has signed it".into())
        }
        Some(Error::InvalidCertificate(reason)) => Some(reason.to_string()),
        _ => refusal(error.source()?),
    }
}
