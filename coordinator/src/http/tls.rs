//! One port for both TLS and plain HTTP, so that a probe works whichever it speaks.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::serve::Listener;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};
use tokio_rustls::server::TlsStream;
use trigon::{Error, Result};
use trigon_proto::transport::{self, TlsIdentity};

/// The first byte that a TLS client sends. No HTTP request starts with it.
const HANDSHAKE_RECORD: u8 = 22;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

pub(super) fn acceptor(identity: &TlsIdentity) -> Result<TlsAcceptor> {
    let configure = || -> Result<ServerConfig, Box<dyn std::error::Error>> {
        let chain = CertificateDer::pem_slice_iter(identity.certificate.as_bytes()).collect::<Result<_, _>>()?;
        let key = PrivateKeyDer::from_pem_slice(identity.key.as_bytes())?;
        #[allow(deprecated, reason = "gRPC uses ring too, and the alternative needs CMake to build")]
        let builder = ServerConfig::builder_with_provider(Arc::new(crypto::ring::default_provider()));
        Ok(builder.with_safe_default_protocol_versions()?.with_no_client_auth().with_single_cert(chain, key)?)
    };
    let config = configure().map_err(|cause| Error::BadInput(format!("--tls-cert and --tls-key: {cause}")))?;
    Ok(Arc::new(config).into())
}

/// The connections of one kind.
pub(super) struct Connections<Stream>(UnboundedReceiver<Stream>);

impl<Stream: AsyncRead + AsyncWrite + Unpin + Send + 'static> Listener for Connections<Stream> {
    type Io = Stream;
    type Addr = Option<SocketAddr>;

    async fn accept(&mut self) -> (Stream, Self::Addr) {
        match self.0.recv().await {
            Some(stream) => (stream, None),
            None => std::future::pending().await,
        }
    }

    fn local_addr(&self) -> io::Result<Self::Addr> {
        Ok(None)
    }
}

/// A listener's secure connections, its plain ones, and the work of telling them apart, which never ends.
pub(super) fn split(
    listener: TcpListener,
    acceptor: TlsAcceptor,
) -> (Connections<TlsStream<TcpStream>>, Connections<TcpStream>, impl Future<Output = ()>) {
    let (to_secure, secure) = unbounded_channel();
    let (to_plain, plain) = unbounded_channel();
    let sorting = async move {
        loop {
            let stream = transport::accept(&listener).await;
            // Each in a task of its own, so that a silent client holds up no other.
            let sorted = sort(stream, acceptor.clone(), to_secure.clone(), to_plain.clone());
            tokio::spawn(tokio::time::timeout(HANDSHAKE_TIMEOUT, sorted));
        }
    };
    (Connections(secure), Connections(plain), sorting)
}

async fn sort(
    stream: TcpStream,
    acceptor: TlsAcceptor,
    to_secure: UnboundedSender<TlsStream<TcpStream>>,
    to_plain: UnboundedSender<TcpStream>,
) -> io::Result<()> {
    let mut first_byte = [0];
    stream.peek(&mut first_byte).await?;
    // Sending fails only once the server has stopped.
    if first_byte == [HANDSHAKE_RECORD] {
        let _ = to_secure.send(acceptor.accept(stream).await?);
    } else {
        let _ = to_plain.send(stream);
    }
    Ok(())
}
