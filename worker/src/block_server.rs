//! Serves this worker's blocks to other workers.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};
use trigon::{Error, Matrix, Result};
use trigon_proto::access::RequireToken;
use trigon_proto::transport::{self, TlsIdentity};
use trigon_proto::v1::blocks_server::{Blocks, BlocksServer};
use trigon_proto::{blocks, v1};

use crate::address;
use crate::cache::{BlockKey, Cache, Lookup};
use crate::config::Config;

/// How long a request waits for a block that this worker is fetching.
const MAX_WAIT_IF_ARRIVING: Duration = Duration::from_secs(120);
/// How long it waits for any other, since the peer may have heard of the block a moment before this worker does.
const MAX_WAIT_IF_ABSENT: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// How often an empty chunk tells a waiting peer that this worker is alive.
const KEEPALIVE_INTERVAL: Duration = Duration::from_millis(500);
/// Enough to keep the connection busy while the next chunk is made.
const BUFFERED_CHUNKS: usize = 4;

type ChunkSender = mpsc::Sender<Result<v1::Chunk, Status>>;

/// Starts to serve the cache's blocks, and returns how peers can reach them.
pub(crate) async fn start(config: &Config, cache: Arc<Cache>) -> Result<v1::Peer> {
    let token = &config.credentials.token;
    let listen = match &config.listen {
        Some(listen) => listen.clone(),
        None => address::facing(&config.coordinator).await.to_string(),
    };
    let (listener, bound) = transport::listen("a worker's --listen", &listen, token.as_ref()).await?;
    let address = advertised_address(config, bound).await;

    let uses_tls = config.credentials.authority.is_some();
    let identity = if uses_tls { Some(self_signed_identity()?) } else { None };
    let service = BlocksServer::with_interceptor(BlocksService { cache }, RequireToken(token.clone()));
    let server = transport::server(identity.as_ref(), Duration::ZERO)?.add_service(service);
    tokio::spawn(server.serve_with_incoming(transport::incoming(listener)));

    let certificate = identity.map(|identity| identity.certificate).unwrap_or_default();
    Ok(v1::Peer { address, certificate, worker: 0 })
}

async fn advertised_address(config: &Config, mut bound: SocketAddr) -> String {
    if let Some(advertise) = &config.advertise {
        return address::with_default_port(advertise, bound.port());
    }
    if bound.ip().is_unspecified() {
        bound.set_ip(address::facing(&config.coordinator).await.ip());
    }
    bound.to_string()
}

/// Peers trust this certificate because the coordinator hands it to them.
fn self_signed_identity() -> Result<TlsIdentity> {
    let made = rcgen::generate_simple_self_signed([transport::WORKER_NAME.to_owned()])
        .map_err(|cause| Error::Failed(format!("could not make a certificate: {cause}")))?;
    Ok(TlsIdentity { certificate: made.cert.pem(), key: made.signing_key.serialize_pem() })
}

struct BlocksService {
    cache: Arc<Cache>,
}

#[tonic::async_trait]
impl Blocks for BlocksService {
    type FetchStream = ReceiverStream<Result<v1::Chunk, Status>>;

    async fn fetch(&self, request: Request<v1::BlockName>) -> Result<Response<Self::FetchStream>, Status> {
        let v1::BlockName { job, hash, is_stored, turn } = request.into_inner();
        let hash = hash.try_into().map_err(|_| Status::invalid_argument("a block's hash is 32 bytes"))?;

        let (sender, receiver) = mpsc::channel(BUFFERED_CHUNKS);
        tokio::spawn(send_when_present(self.cache.clone(), BlockKey { job, hash }, is_stored, turn, sender));
        Ok(Response::new(ReceiverStream::new(receiver)))
    }
}

/// Waits for a block to be in the cache, and sends it.
async fn send_when_present(cache: Arc<Cache>, key: BlockKey, is_stored: bool, turn: u64, sender: ChunkSender) {
    let asked = Instant::now();
    let mut last_keepalive = asked;
    while !sender.is_closed() {
        let max_wait = match cache.look_up(&key, turn) {
            Lookup::Present(matrix) => {
                tokio::task::spawn_blocking(move || send(&matrix, is_stored, &sender));
                return;
            }
            Lookup::Arriving => MAX_WAIT_IF_ARRIVING,
            Lookup::Absent => MAX_WAIT_IF_ABSENT,
        };
        if asked.elapsed() > max_wait {
            let _ = sender.send(Err(Status::not_found("this worker has no such block"))).await;
            return;
        }

        if last_keepalive.elapsed() > KEEPALIVE_INTERVAL {
            last_keepalive = Instant::now();
            let _ = sender.send(Ok(v1::Chunk::default())).await;
        } else {
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }
}

/// It blocks.
fn send(matrix: &Matrix, is_stored: bool, sender: &ChunkSender) {
    blocks::send_chunks(matrix, sender, Ok);
    if is_stored {
        let _ = sender.blocking_send(Ok(v1::Chunk { data: blocks::hash(matrix).to_vec().into() }));
    }
}
