//! The HTTP server and its routes.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{Html, IntoResponse, Redirect};
use axum::routing::get;
use axum::{Router, middleware};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;
use trigon_proto::access::Token;
use trigon_proto::transport;
use trigon_proto::v1::JobState;

use super::{auth, dashboard, metrics, tls};
use crate::config::Config;
use crate::jobs::Registry;

/// The page runs no script and loads nothing, so even a fault in its escaping could do no harm.
const CONTENT_SECURITY_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'";
const PROMETHEUS_CONTENT_TYPE: &str = "text/plain; version=0.0.4";

pub(crate) struct Server {
    listener: TcpListener,
    address: SocketAddr,
    token: Option<Token>,
    /// Present just if gRPC uses TLS.
    acceptor: Option<TlsAcceptor>,
}

impl Server {
    pub async fn bind(address: &str, config: &Config) -> trigon::Result<Self> {
        let acceptor = config.identity.as_ref().map(tls::acceptor).transpose()?;
        let (listener, address) = transport::listen("--http", address, config.token.as_ref()).await?;
        Ok(Self { listener, address, token: config.token.clone(), acceptor })
    }

    /// Serves for ever: axum's servers wait out every failure.
    pub async fn serve(self, registry: Arc<Registry>) {
        let health = Router::new().route("/healthz", get(get_health)).with_state(registry.clone());
        let pages = Router::new()
            .route("/", get(get_dashboard))
            .route("/metrics", get(get_metrics))
            .with_state(registry)
            .route_layer(middleware::from_fn_with_state(self.token, auth::require_token))
            .merge(health.clone());

        let scheme = if self.acceptor.is_some() { "https" } else { "http" };
        tracing::info!("the dashboard is at {scheme}://{}/", self.address);
        let Some(acceptor) = self.acceptor else {
            let _ = axum::serve(self.listener, pages).await;
            return;
        };
        let (secure, plain, sorting) = tls::split(self.listener, acceptor);
        let _ = tokio::join!(axum::serve(secure, pages), axum::serve(plain, health.fallback(redirect_to_tls)), sorting);
    }
}

/// It takes the locks that all work needs, so a coordinator that is stuck gives no answer.
async fn get_health(State(registry): State<Arc<Registry>>) -> &'static str {
    registry.dispatcher.worker_count();
    registry.count(JobState::Running);
    "ok\n"
}

async fn redirect_to_tls(headers: HeaderMap, uri: Uri) -> Result<Redirect, StatusCode> {
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).ok_or(StatusCode::BAD_REQUEST)?;
    Ok(Redirect::temporary(&format!("https://{host}{}", uri.path())))
}

async fn get_dashboard(State(registry): State<Arc<Registry>>) -> impl IntoResponse {
    ([(header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY)], Html(dashboard::render(&registry)))
}

async fn get_metrics(State(registry): State<Arc<Registry>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, PROMETHEUS_CONTENT_TYPE)], metrics::render(&registry))
}
