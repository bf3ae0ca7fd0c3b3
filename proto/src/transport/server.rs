//! The listening end of a connection.

use std::convert::Infallible;
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio_stream::Stream;
use tonic::transport::{Identity, Server, ServerTlsConfig};
use trigon::{Error, Result};

use super::failures::root_cause;
use super::http2;
use super::tls::TlsIdentity;
use crate::access::Token;

/// A failure such as a lack of file descriptors lasts, so trying again at once would only spin.
const ACCEPT_PAUSE: Duration = Duration::from_millis(250);

/// A server, ready for its services. It lets a peer be silent for at least `min_timeout`.
pub fn server(identity: Option<&TlsIdentity>, min_timeout: Duration) -> Result<Server> {
    let server = Server::builder()
        .http2_keepalive_interval(Some(http2::PING_INTERVAL))
        .http2_keepalive_timeout(Some(http2::PING_TIMEOUT.max(min_timeout)))
        .http2_max_pending_accept_reset_streams(Some(http2::MAX_PENDING_RESETS))
        .initial_stream_window_size(http2::STREAM_WINDOW_BYTES)
        .initial_connection_window_size(http2::CONNECTION_WINDOW_BYTES)
        .max_frame_size(http2::MAX_FRAME_BYTES);
    let Some(TlsIdentity { certificate, key }) = identity else { return Ok(server) };

    let tls = ServerTlsConfig::new().identity(Identity::from_pem(certificate, key));
    server
        .tls_config(tls)
        .map_err(|cause| Error::BadInput(format!("--tls-cert and --tls-key don't make a pair: {}", root_cause(&cause))))
}

/// Listens at the address that `flag` gave. Beyond loopback, that needs a token.
pub async fn listen(flag: &str, address: &str, token: Option<&Token>) -> Result<(TcpListener, SocketAddr)> {
    let unknown = |cause| Error::BadInput(format!("{flag} {address}: {cause}; give HOST:PORT, such as 127.0.0.1:7400"));
    let addresses: Vec<SocketAddr> = tokio::net::lookup_host(address).await.map_err(unknown)?.collect();

    let is_open_to_others = addresses.iter().any(|address| !address.ip().is_loopback());
    if is_open_to_others && token.is_none() {
        return Err(Error::BadInput(format!(
            "{flag} {address} is open to other machines, which needs a token; add --token-file FILE"
        )));
    }

    let failed = |cause| Error::Failed(format!("could not listen on {address}: {cause}"));
    let listener = TcpListener::bind(addresses.as_slice()).await.map_err(failed)?;
    let bound = listener.local_addr().map_err(failed)?;
    Ok((listener, bound))
}

/// A listener's connections. A server ignores its own socket options when it is given these.
pub fn incoming(listener: TcpListener) -> impl Stream<Item = Result<TcpStream, Infallible>> {
    futures_util::stream::unfold(listener, async |listener| Some((Ok(accept(&listener).await), listener)))
}

/// Waits for the next connection, through any failure.
pub async fn accept(listener: &TcpListener) -> TcpStream {
    let mut has_warned = false;
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                let _ = stream.set_nodelay(true); // It fails only if the peer has gone.
                return stream;
            }
            Err(cause) if cause.kind() == ErrorKind::ConnectionAborted => {}
            Err(cause) => {
                if !std::mem::replace(&mut has_warned, true) {
                    tracing::warn!("could not accept a connection: {cause}; if files ran out, raise `ulimit -Hn`");
                }
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}
