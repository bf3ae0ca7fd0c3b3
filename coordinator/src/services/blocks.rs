//! The service from which a worker fetches a block that no peer could give it.

use std::sync::Arc;

use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};
use trigon_proto::{blocks, v1};

use super::rpc::RpcResult;
use crate::dispatcher::Dispatcher;
use crate::scheduler::{BlockId, JobId};

pub(super) struct BlocksService {
    pub dispatcher: Arc<Dispatcher>,
}

#[tonic::async_trait]
impl v1::blocks_server::Blocks for BlocksService {
    type FetchStream = ReceiverStream<Result<v1::Chunk, Status>>;

    async fn fetch(&self, request: Request<v1::BlockName>) -> RpcResult<Self::FetchStream> {
        let v1::BlockName { job, hash, .. } = request.into_inner();
        let not_found = || Status::not_found("the coordinator has no such block");
        let id = BlockId::try_from(hash).map_err(|_| not_found())?;
        let block = self.dispatcher.outgoing_block(JobId(job), &id).ok_or_else(not_found)?;

        let chunks = blocks::stream(move |sender| {
            blocks::send_chunks(&block.matrix, sender, |chunk| {
                block.record_sent(chunk.data.len());
                Ok(chunk)
            });
        });
        Ok(Response::new(chunks))
    }
}
