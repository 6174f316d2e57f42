//! TLS for `rediss://`. The server's certificate is always checked.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use libauth_core::Result;
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::{ClientConfig, ClientConnection, RootCertStore};

use crate::url::{Url, bad};

pub(super) struct Tls {
    name: ServerName<'static>,
    authorities: Option<PathBuf>,
    /// The client's certificate and its key.
    identity: Option<(PathBuf, PathBuf)>,
}

impl Tls {
    pub(super) fn new(url: &mut Url, host: &str) -> Result<Self> {
        let name = host.to_owned().try_into().map_err(|_| bad("the host's name is malformed"))?;
        let authorities = url.file("ca_file")?;
        let (certificate, key) = (url.file("cert_file")?, url.file("key_file")?);
        if certificate.is_some() != key.is_some() {
            return Err(bad("\"cert_file\" and \"key_file\" go together"));
        }
        Ok(Self { name, authorities, identity: certificate.zip(key) })
    }

    /// The files are read for each connection, so renewed ones need no restart.
    pub(super) fn start(&self) -> io::Result<ClientConnection> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(match &self.authorities {
            Some(path) => certificates(path)?,
            None => rustls_native_certs::load_native_certs().certs,
        });
        if roots.is_empty() {
            return Err(io::Error::other("no certificate authority is known; name one in ca_file"));
        }
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but builds with just cc"
        )]
        let provider = rustls::crypto::ring::default_provider();
        let builder = ClientConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()
            .map_err(io::Error::other)?
            .with_root_certificates(roots);
        let config = match &self.identity {
            None => builder.with_no_client_auth(),
            Some((certificate, key)) => {
                let key =
                    PrivateKeyDer::from_pem_file(key).map_err(|cause| unreadable(key, cause))?;
                builder
                    .with_client_auth_cert(certificates(certificate)?, key)
                    .map_err(io::Error::other)?
            }
        };
        ClientConnection::new(Arc::new(config), self.name.clone()).map_err(io::Error::other)
    }
}

fn certificates(path: &Path) -> io::Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect)
        .map_err(|cause| unreadable(path, cause))
}

fn unreadable(path: &Path, cause: pem::Error) -> io::Error {
    io::Error::other(match cause {
        pem::Error::Io(cause) => format!("{}: {cause}", path.display()),
        // The parser's own message can quote a line of a private key.
        _ => format!("{} is not a PEM file of the right kind", path.display()),
    })
}
