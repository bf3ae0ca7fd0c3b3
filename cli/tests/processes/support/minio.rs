//! A real S3 server on loopback, with the bucket `data`.

use std::io::Write;
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::Command;

use object_store::aws::{AmazonS3, AmazonS3Builder};
use object_store::{ObjectStore, ObjectStoreExt};
use tokio::runtime::Runtime;
use tokio_stream::StreamExt;

use super::process::Process;
use super::sandbox::Sandbox;
use super::wait::wait_until;

const USER: &str = "tester";
const REGION: &str = "us-east-1";

pub struct Minio {
    address: SocketAddr,
    folder: PathBuf,
    client: AmazonS3,
    runtime: Runtime,
    _server: Process,
}

impl Minio {
    pub const SECRET: &str = "a-secret-for-tests-alone";

    /// Absent unless `TRIGON_TEST_MINIO` names the server's binary.
    pub fn start(sandbox: &Sandbox) -> Option<Self> {
        let Some(binary) = std::env::var_os("TRIGON_TEST_MINIO") else {
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            // Unlike `eprintln!`, this is not hidden when the test passes.
            let _ = writeln!(std::io::stderr(), "SKIPPED {test}: set TRIGON_TEST_MINIO to the path of a minio binary");
            return None;
        };
        let folder = sandbox.path("minio");
        std::fs::create_dir_all(folder.join("data")).unwrap();
        let address = TcpListener::bind("127.0.0.1:0").and_then(|listener| listener.local_addr()).unwrap();

        let mut command = Command::new(binary);
        command.args(["server", "--quiet", "--address", &address.to_string(), "--certs-dir"]);
        command.args([&sandbox.path("minio-certs"), &folder]);
        command.envs([("MINIO_ROOT_USER", USER), ("MINIO_ROOT_PASSWORD", Self::SECRET)]);
        command.envs([("MINIO_UPDATE", "off"), ("MINIO_BROWSER", "off")]);
        let server = Process::start(&mut command);

        let minio =
            Self { address, folder, client: client(address), runtime: Runtime::new().unwrap(), _server: server };
        wait_until("MinIO to answer", || minio.runtime.block_on(minio.client.list_with_delimiter(None)).is_ok());
        Some(minio)
    }

    /// The words that start the line of a process which uses this server, and looks for keys nowhere else.
    pub fn variables(&self) -> String {
        format!(
            "AWS_EC2_METADATA_DISABLED=true AWS_REGION={REGION} AWS_ENDPOINT_URL=http://{} \
             AWS_ACCESS_KEY_ID={USER} AWS_SECRET_ACCESS_KEY={}",
            self.address,
            Self::SECRET
        )
    }

    pub fn put(&self, key: &str, bytes: Vec<u8>) {
        self.runtime.block_on(self.client.put(&key.into(), bytes.into())).unwrap();
    }

    pub fn get(&self, key: &str) -> Vec<u8> {
        self.runtime.block_on(async { self.client.get(&key.into()).await?.bytes().await }).unwrap().into()
    }

    pub fn keys(&self) -> Vec<String> {
        self.runtime.block_on(self.client.list(None).map(|found| found.unwrap().location.to_string()).collect())
    }

    /// The client can't list them, so this looks in the server's folder.
    pub fn has_open_uploads(&self) -> bool {
        holds_a_file(&self.folder.join(".minio.sys/multipart"))
    }
}

fn client(address: SocketAddr) -> AmazonS3 {
    #[allow(deprecated, reason = "the product uses ring")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = AmazonS3Builder::new().with_endpoint(format!("http://{address}")).with_allow_http(true);
    let builder = builder.with_access_key_id(USER).with_secret_access_key(Minio::SECRET);
    builder.with_region(REGION).with_bucket_name("data").build().unwrap()
}

fn holds_a_file(path: &Path) -> bool {
    path.is_file() || path.read_dir().into_iter().flatten().flatten().any(|entry| holds_a_file(&entry.path()))
}
