//! Fetches blocks: from other workers if it can, and else from the coordinator or from the file that they are part of.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::time::timeout;
use tonic::{Code, Status, Streaming};
use trigon::internal::{Memory, Store, Window};
use trigon::{Error, Matrix};
use trigon_proto::message_of;
use trigon_proto::transport::{self, Channel, Credentials};
use trigon_proto::v1;
use trigon_proto::v1::blocks_client::BlocksClient;

/// How long a peer may be silent. It is short, since there is always another source to try.
const PEER_TIMEOUT: Duration = Duration::from_secs(3);
const COORDINATOR_TIMEOUT: Duration = Duration::from_secs(60);
/// A peer that has failed is asked last for this long.
const SUSPECT_FOR: Duration = Duration::from_secs(30);
/// Nobody says when a peer has left, so all connections are dropped once there are this many.
const MAX_CONNECTIONS: usize = 512;

/// Why a block did not come.
pub(crate) enum FetchError {
    /// No source could give it.
    Unavailable(String),
    /// This worker could not hold it, or could not read its file.
    Failed(Error),
}

/// Why a block did not come from one source.
enum Setback {
    OfSource(Status),
    /// This worker can't hold it, so no other source would help.
    NoRoom(Error),
}

impl From<Status> for Setback {
    fn from(status: Status) -> Self {
        Self::OfSource(status)
    }
}

pub(crate) struct Fetcher {
    credentials: Credentials,
    coordinator: Channel,
    memory: Memory,
    peers: Mutex<HashMap<PeerKey, PeerConnection>>,
}

/// A worker that restarts at the same address has a new certificate, and needs a new connection.
#[derive(Clone, PartialEq, Eq, Hash)]
struct PeerKey {
    address: String,
    certificate: String,
}

#[derive(Clone)]
struct PeerConnection {
    channel: Channel,
    suspect_until: Instant,
}

/// A process to ask for a block.
struct Source {
    /// Absent for the coordinator.
    peer: Option<PeerKey>,
    channel: Channel,
    max_silence: Duration,
}

impl Fetcher {
    pub fn new(credentials: Credentials, coordinator: Channel, memory: Memory) -> Self {
        Self { credentials, coordinator, memory, peers: Mutex::default() }
    }

    /// Tries each source of a block in turn.
    pub async fn fetch(&self, job: u64, block: &v1::Block, store: &Store) -> Result<Matrix, FetchError> {
        let mut reason = String::new();
        let sources = self.sources(&block.peers).into_iter();
        for source in sources.take_while(|source| source.peer.is_some() || !block.is_stored()) {
            let status = match self.fetch_from(&source, job, block).await {
                Ok(matrix) => return Ok(matrix),
                Err(Setback::OfSource(status)) => status,
                Err(Setback::NoRoom(error)) => return Err(FetchError::Failed(error)),
            };

            reason = transport::reason(&status);
            // A healthy peer may have evicted the block.
            if let Some(peer) = &source.peer
                && status.code() != Code::NotFound
            {
                tracing::warn!(peer = peer.address, "could not fetch a block: {reason}");
                self.suspect(peer);
            }
        }
        if block.is_stored() {
            return self.read_stored(block, store.clone()).await.map_err(FetchError::Failed);
        }
        Err(FetchError::Unavailable(format!("could not fetch a block: {reason}")))
    }

    async fn read_stored(&self, block: &v1::Block, store: Store) -> trigon::Result<Matrix> {
        let window = Window::from_bytes(&block.window)?;
        let memory = self.memory.clone();
        let reading = tokio::task::spawn_blocking(move || store.read(&window, &memory));
        reading.await.map_err(|cause| Error::Failed(cause.to_string()))?
    }

    /// The order in which to ask: the peers, then the coordinator, and last the peers that failed lately.
    fn sources(&self, peers: &[v1::Peer]) -> Vec<Source> {
        let mut sources = Vec::new();
        let mut suspects = Vec::new();
        for peer in peers {
            let key = PeerKey { address: peer.address.clone(), certificate: peer.certificate.clone() };
            let Some(connection) = self.connection(&key) else { continue };
            let source = Source { peer: Some(key), channel: connection.channel, max_silence: PEER_TIMEOUT };
            if Instant::now() < connection.suspect_until {
                suspects.push(source);
            } else {
                sources.push(source);
            }
        }

        sources.push(Source { peer: None, channel: self.coordinator.clone(), max_silence: COORDINATOR_TIMEOUT });
        sources.extend(suspects);
        sources
    }

    /// Finds or makes the connection to a peer. There is none if its address or certificate is malformed.
    fn connection(&self, key: &PeerKey) -> Option<PeerConnection> {
        let mut peers = self.peers();
        if let Some(connection) = peers.get(key) {
            return Some(connection.clone());
        }
        if peers.len() >= MAX_CONNECTIONS {
            peers.clear();
        }

        let channel = self.credentials.to_worker(&key.address, &key.certificate).ok()?;
        let connection = PeerConnection { channel, suspect_until: Instant::now() };
        peers.insert(key.clone(), connection.clone());
        Some(connection)
    }

    fn suspect(&self, peer: &PeerKey) {
        if let Some(connection) = self.peers().get_mut(peer) {
            connection.suspect_until = Instant::now() + SUSPECT_FOR;
        }
    }

    async fn fetch_from(&self, source: &Source, job: u64, block: &v1::Block) -> Result<Matrix, Setback> {
        let max_silence = source.max_silence;
        let mut client = BlocksClient::new(source.channel.clone());
        let name = v1::BlockName { job, hash: block.hash.clone(), is_stored: block.is_stored(), turn: block.turn };
        let chunks = within(max_silence, client.fetch(name)).await?.into_inner();

        let block = block.clone();
        let memory = self.memory.clone();
        let receiving = tokio::task::spawn_blocking(move || receive(&block, chunks, max_silence, &memory));
        receiving.await.map_err(|cause| Status::internal(cause.to_string()))?
    }

    fn peers(&self) -> MutexGuard<'_, HashMap<PeerKey, PeerConnection>> {
        self.peers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Builds a block's matrix from its chunks, and checks its hash. It blocks.
fn receive(
    block: &v1::Block,
    mut chunks: Streaming<v1::Chunk>,
    max_silence: Duration,
    memory: &Memory,
) -> Result<Matrix, Setback> {
    let runtime = Handle::current();

    // How the source would be to blame at this point. Before the first chunk is read, only the allocation can fail.
    let mut failure_code = None;
    let next_chunk = || match runtime.block_on(within(max_silence, chunks.message())) {
        Ok(chunk) => {
            failure_code = Some(Code::DataLoss);
            Ok(chunk.map(|chunk| chunk.data))
        }
        Err(status) => {
            failure_code = Some(status.code());
            Err(Error::Failed(transport::reason(&status)))
        }
    };
    block.receive(memory, next_chunk).map_err(|cause| match failure_code {
        Some(code) => Status::new(code, message_of(&cause)).into(),
        None => Setback::NoRoom(Error::Failed(message_of(&cause))),
    })
}

async fn within<T>(limit: Duration, call: impl Future<Output = Result<T, Status>>) -> Result<T, Status> {
    timeout(limit, call).await.map_err(|_| Status::deadline_exceeded("the other side went silent"))?
}

/// Channels connect on first use, so these tests open no socket.
#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: &str = "127.0.0.1:1";
    const SECOND: &str = "127.0.0.1:2";

    fn fetcher() -> Fetcher {
        let credentials = Credentials::default();
        let coordinator = credentials.to_coordinator("127.0.0.1:3").unwrap();
        Fetcher::new(credentials, coordinator, Memory::new(0, std::env::temp_dir()))
    }

    fn order_of_asking(fetcher: &Fetcher, addresses: &[&str]) -> Vec<String> {
        let peer = |address: &&str| v1::Peer { address: address.to_string(), ..v1::Peer::default() };
        let peers: Vec<_> = addresses.iter().map(peer).collect();
        let name = |source: Source| source.peer.map_or("coordinator".to_owned(), |peer| peer.address);
        fetcher.sources(&peers).into_iter().map(name).collect()
    }

    #[tokio::test]
    async fn peers_are_asked_before_the_coordinator_until_they_fail() {
        let fetcher = fetcher();
        assert_eq!(order_of_asking(&fetcher, &[FIRST, SECOND]), [FIRST, SECOND, "coordinator"]);

        fetcher.suspect(&PeerKey { address: FIRST.to_owned(), certificate: String::new() });
        assert_eq!(order_of_asking(&fetcher, &[FIRST, SECOND]), [SECOND, "coordinator", FIRST]);
    }

    #[tokio::test]
    async fn a_peer_with_a_malformed_address_is_skipped() {
        assert_eq!(order_of_asking(&fetcher(), &["no port", SECOND]), [SECOND, "coordinator"]);
    }
}
