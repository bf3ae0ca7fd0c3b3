//! `--http`: a page for people and metrics for Prometheus.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;

use crate::support::{Cluster, DEADLINE, Sandbox};

struct Response {
    status: u16,
    /// In lower case.
    head: String,
    body: String,
}

/// HTTP/1.0, so that the body is not chunked and ends with the connection.
fn get(address: SocketAddr, path: &str, token: Option<&str>) -> Response {
    request(connect(address), address, path, token)
}

fn connect(address: SocketAddr) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(DEADLINE)).unwrap();
    stream
}

fn request(mut stream: impl Read + Write, address: SocketAddr, path: &str, token: Option<&str>) -> Response {
    let authorization = token.map(|token| format!("Authorization: Bearer {token}\r\n")).unwrap_or_default();
    stream.write_all(format!("GET {path} HTTP/1.0\r\nHost: {address}\r\n{authorization}\r\n").as_bytes()).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    let (head, body) = response.split_once("\r\n\r\n").expect(&response);
    let status = head.split(' ').nth(1).and_then(|code| code.parse().ok()).expect(head);
    Response { status, head: head.to_lowercase(), body: body.to_owned() }
}

#[test]
fn the_page_shows_workers_and_jobs_with_users_text_escaped() {
    let sandbox = Sandbox::new();
    let http = Cluster::free_address();
    let cluster = Cluster::start(&sandbox, &format!("--http {http}"));
    let _worker = cluster.worker("<marked>worker");
    sandbox.write("<marked>file.csv", "from,to,weight\na,b,1\nb,c,<marked>cell\n");
    cluster.run("triangle <marked>file.csv").exited(2);

    let Response { status, head, body } = get(http, "/", None);
    assert!(status == 200 && head.contains("content-type: text/html"), "{head}");
    for shown in [&cluster.jobs()[0], "&lt;marked&gt;worker", "&lt;marked&gt;file.csv"] {
        assert!(body.contains(shown), "no {shown} in {body}");
    }
    assert!(!body.contains("<marked"), "{body}");
    assert_eq!(get(http, "/absent", None).status, 404);
}

#[test]
fn the_metrics_are_prometheus_text_and_follow_the_work() {
    let sandbox = Sandbox::new();
    let http = Cluster::free_address();
    let cluster = Cluster::start(&sandbox, &format!("--http {http}"));
    let _worker = cluster.worker("only");
    let tasks = cluster.json("count examples/flights.csv --chunk 3 --stats")["stats"]["tasks"].as_f64();

    let Response { status, head, body } = get(http, "/metrics", None);
    assert!(status == 200 && head.contains("content-type: text/plain"), "{head}");
    let samples = body.lines().filter(|line| !line.starts_with('#')).map(|line| line.rsplit_once(' ').expect(line));
    let samples: Vec<(&str, f64)> = samples.map(|(series, value)| (series, value.parse().expect(value))).collect();
    for (series, _) in &samples {
        let name = series.split('{').next().unwrap();
        assert!(name.starts_with("trigon_") && body.contains(&format!("# TYPE {name} ")), "{name} in {body}");
    }
    let value = |name: &str| samples.iter().find(|(series, _)| *series == name).map(|(_, value)| *value);
    assert_eq!((value("trigon_workers"), value("trigon_tasks_finished_total")), (Some(1.0), tasks), "{body}");
}

#[test]
fn with_a_token_all_but_health_need_it() {
    let sandbox = Sandbox::new();
    let http = Cluster::free_address();
    let token = "the-token-of-this-test";
    sandbox.write("token", token);
    let _cluster = Cluster::start(&sandbox, &format!("--http {http} --token-file token"));
    for path in ["/", "/metrics"] {
        let responses = [None, Some("the-token-of-another-test"), Some(token)].map(|token| get(http, path, token));
        assert!(responses.iter().all(|response| !response.body.contains(token)));
        assert_eq!(responses.map(|response| response.status), [401, 401, 200], "{path}");
    }
    assert_eq!(get(http, "/healthz", None).status, 200);
}

#[test]
fn under_tls_only_health_is_also_served_in_the_clear() {
    let sandbox = Sandbox::new();
    let http = Cluster::free_address();
    let made = rcgen::generate_simple_self_signed([http.ip().to_string()]).unwrap();
    sandbox.write("head.pem", &made.cert.pem());
    sandbox.write("head.key", &made.signing_key.serialize_pem());
    let _cluster = Cluster::start(&sandbox, &format!("--http {http} --tls-cert head.pem --tls-key head.key"));

    let mut trusted = rustls::RootCertStore::empty();
    trusted.add(made.cert.der().clone()).unwrap();
    #[allow(deprecated, reason = "the product uses ring")]
    let config = Arc::new(rustls::ClientConfig::builder().with_root_certificates(trusted).with_no_client_auth());
    let get_by_tls = |path| {
        let connection = rustls::ClientConnection::new(config.clone(), http.ip().into()).unwrap();
        request(rustls::StreamOwned::new(connection, connect(http)), http, path, None).status
    };

    let _silent_client = connect(http);
    let paths = ["/", "/metrics", "/healthz"];
    assert_eq!(paths.map(get_by_tls), [200; 3]);
    assert_eq!(paths.map(|path| get(http, path, None).status), [307, 307, 200]);
    assert!(get(http, "/metrics", None).head.contains(&format!("location: https://{http}/metrics")));
}
