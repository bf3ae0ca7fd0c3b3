//! Which services a coordinator offers.

use std::sync::Arc;

use tonic::service::Routes;
use tonic::service::interceptor::InterceptedService;
use tonic_reflection::server::Builder as ReflectionBuilder;
use trigon::internal::Memory;
use trigon::{Error, Result};
use trigon_proto::access::RequireToken;
use trigon_proto::v1::blocks_server::BlocksServer;
use trigon_proto::v1::jobs_server::JobsServer;
use trigon_proto::v1::workers_server::WorkersServer;

use super::blocks::BlocksService;
use super::jobs::JobsService;
use super::workers::WorkersService;
use crate::dispatcher::Dispatcher;
use crate::jobs::Registry;

/// The services that workers call. Their results are held within `memory`.
pub(crate) fn worker_routes(dispatcher: Arc<Dispatcher>, memory: Memory, guard: &RequireToken) -> Routes {
    let workers = WorkersServer::new(WorkersService { dispatcher: dispatcher.clone(), memory });
    let blocks = BlocksServer::new(BlocksService { dispatcher });
    Routes::new(guarded(workers, guard)).add_service(guarded(blocks, guard))
}

/// Adds the service that clients call, and gRPC's standard health and reflection services. Health alone needs
/// no token, since a probe can send none.
pub(crate) async fn add_client_routes(routes: Routes, registry: Arc<Registry>, guard: &RequireToken) -> Result<Routes> {
    let jobs = JobsServer::new(JobsService { registry });
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<JobsServer<JobsService>>().await;

    // Some tools know only the older version of reflection.
    let failed = |cause| Error::Failed(format!("could not describe the services: {cause}"));
    let reflection = describe_services().build_v1().map_err(failed)?;
    let older_reflection = describe_services().build_v1alpha().map_err(failed)?;

    Ok(routes
        .add_service(health)
        .add_service(guarded(jobs, guard))
        .add_service(guarded(reflection, guard))
        .add_service(guarded(older_reflection, guard)))
}

fn guarded<S>(service: S, guard: &RequireToken) -> InterceptedService<S, RequireToken> {
    InterceptedService::new(service, guard.clone())
}

fn describe_services() -> ReflectionBuilder<'static> {
    ReflectionBuilder::configure()
        .register_encoded_file_descriptor_set(trigon_proto::DESCRIPTORS)
        .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
}
