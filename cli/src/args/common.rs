//! The options that many commands share.

use std::path::{Path, PathBuf};

use clap::Args;
use trigon::internal::words;
use trigon::{Engine, Error, Input, Result, Settings};
use trigon_proto::access::Token;
use trigon_proto::spec::constant_of;
use trigon_proto::transport::{self, Credentials};
use trigon_proto::v1;

use super::{named, parse_size};

/// The variable in which a process hands the token to the workers that it starts.
pub const TOKEN_VARIABLE: &str = "TRIGON_TOKEN";

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Resources")]
pub struct Machine {
    /// Threads [default: what the cgroup or Slurm grants]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// A bound on the heap, such as 512M or 8G [default: what the cgroup or Slurm grants]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<usize>,
    /// The folder for data that passes that bound [default: TMPDIR, or /tmp]
    #[arg(long, value_name = "DIR", env = "TRIGON_SCRATCH", hide_env = true)]
    pub scratch: Option<PathBuf>,
}

impl Machine {
    pub fn engine(&self) -> Result<Engine> {
        if let Some(folder) = self.scratch.as_ref().filter(|folder| !folder.is_dir()) {
            return Err(Error::BadInput(format!(
                "--scratch {}: there is no such folder; make it first",
                folder.display()
            )));
        }
        let settings = Settings::default().threads(self.threads).memory(self.memory).scratch(self.scratch.clone());
        Engine::new(&settings).inspect(|engine| keep_freed_memory(engine.memory().limit()))
    }
}

/// glibc hands the top of a heap back to the system once it is twice the largest block that was ever freed. Without a
/// large one, the buffers of each network message would be faulted in anew.
fn keep_freed_memory(limit: usize) {
    drop(std::hint::black_box(Vec::<u8>::with_capacity((limit / 256).min(16 << 20))));
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Cluster")]
pub struct Access {
    /// A file that holds the cluster's token
    #[arg(long, value_name = "FILE", env = "TRIGON_TOKEN_FILE", hide_env = true)]
    pub token_file: Option<PathBuf>,
    /// Use TLS, and trust the coordinator if a certificate in this PEM file vouches for it
    #[arg(long, value_name = "FILE", env = "TRIGON_TLS_CA", hide_env = true)]
    pub tls_ca: Option<PathBuf>,
}

impl Access {
    pub fn credentials(&self) -> Result<Credentials> {
        let token = match (&self.token_file, std::env::var(TOKEN_VARIABLE)) {
            (Some(path), _) => Some(Token::read(path)?),
            (None, Ok(secret)) if !secret.is_empty() => Some(Token::new(&secret, TOKEN_VARIABLE)?),
            _ => None,
        };
        Ok(Credentials {
            token,
            authority: self.tls_ca.as_ref().map(|path| transport::read_pem("--tls-ca", path)).transpose()?,
        })
    }
}

#[derive(Args, Clone, Copy)]
pub struct Printing {
    /// Print one JSON object instead of a table
    #[arg(long)]
    pub json: bool,
    /// Also say how it was done: the method, its counters and the time
    #[arg(long)]
    pub stats: bool,
}

/// What every problem takes.
#[derive(Args)]
#[command(next_help_heading = "Every problem")]
pub struct Running {
    /// Where a matrix or a long list goes: .npy, .csv, .tsv or .mtx
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub printing: Printing,
    /// The algorithm, from those listed below [default: auto, the fastest]
    #[arg(long, value_name = "NAME")]
    pub method: Option<String>,
    /// Vertices in a chunk, or the longest side of a tile; no answer depends on it [default: by cost]
    #[arg(long, value_name = "N")]
    pub chunk: Option<u64>,
    /// The seed of any random draws
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub machine: Machine,
    /// Send the job to this coordinator; Ctrl-C cancels it
    #[arg(long, value_name = "ADDR", group = "place", help_heading = "Cluster")]
    pub cluster: Option<String>,
    /// With --cluster: print the job's id and return
    #[arg(long, requires = "cluster", help_heading = "Cluster")]
    pub detach: bool,
    /// Start a coordinator and N worker processes on this machine, for this one job
    #[arg(long, value_name = "N", group = "place", help_heading = "Cluster", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub local_workers: Option<u16>,
    /// Submit N workers to Slurm, for this one job; --threads and --memory are then each worker's
    #[arg(long, value_name = "N", group = "place", help_heading = "Cluster", value_parser = clap::value_parser!(u16).range(1..))]
    pub slurm: Option<u16>,
    /// With --slurm: pass this to sbatch; may be repeated
    #[arg(long, value_name = "ARG", requires = "slurm", allow_hyphen_values = true, help_heading = "Cluster")]
    pub sbatch_arg: Vec<String>,
    /// With --slurm: this machine's address, as the nodes reach it [default: its host name]
    #[arg(long, value_name = "HOST", requires = "slurm", help_heading = "Cluster")]
    pub advertise: Option<String>,
    #[command(flatten)]
    pub access: Access,
}

/// A graph's file, and how to read it.
#[derive(Args)]
pub struct GraphArgs {
    /// The graph: an edge list, a matrix or a file in one of the field's formats; - reads standard input
    #[arg(value_name = "GRAPH")]
    graph: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Reading the graph")]
struct Reading {
    /// Read edges as arcs [default: what the format declares; an edge list is undirected]
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// Read arcs as edges
    #[arg(long)]
    undirected: bool,
    /// Rows of a name and a weight, or "degree"
    #[arg(long, value_name = "FILE|degree")]
    vertex_weights: Option<PathBuf>,
    /// Which weights count [default: vertex with --vertex-weights, else all that the file holds]
    #[arg(long, value_name = "WHICH", value_parser = named::<trigon::Weights>())]
    weights: Option<trigon::Weights>,
    /// The columns of an edge's ends, each a heading or a position from 1
    #[arg(long, value_name = "U,V", value_delimiter = ',')]
    columns: Vec<String>,
    /// The column or attribute that holds the weights
    #[arg(long, value_name = "C")]
    weight_column: Option<String>,
    /// The column or attribute that holds the colours
    #[arg(long, value_name = "C")]
    color_column: Option<String>,
    /// Which weight a repeated edge gets [default: the best for the question, with a warning]
    #[arg(long, value_name = "HOW", value_parser = named::<trigon::Repeats>())]
    duplicates: Option<trigon::Repeats>,
    /// The value that means "no edge" in a dense matrix
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    no_edge: Option<String>,
    /// The format, where the file's name and content don't settle it
    #[arg(long, value_name = "NAME", value_parser = named::<trigon::Format>())]
    format: Option<trigon::Format>,
}

/// A job's spec in the making, and the paths of the files that it lists.
#[derive(Default)]
pub struct SpecBuilder {
    pub spec: v1::JobSpec,
    pub paths: Vec<PathBuf>,
}

impl SpecBuilder {
    /// Lists a file, or a folder's parts.
    pub fn input(&mut self, path: &Path) -> Result<v1::Input> {
        let is_stdin = |path: &Path| path == Path::new("-");
        if is_stdin(path) && self.paths.iter().any(|listed| is_stdin(listed)) {
            return Err(Error::BadInput(
                "standard input can be read only once; give the other input as a file".to_owned(),
            ));
        }
        let parts = if path.is_dir() { Input::parts_of(path)? } else { vec![path.to_owned()] };
        if parts.is_empty() {
            return Err(Error::BadInput(format!(
                "{}: this folder holds no data files; name a file",
                words::printable(&path.to_string_lossy())
            )));
        }
        let first = self.paths.len() as u32;
        for part in parts {
            self.spec.files.push(v1::File {
                name: if is_stdin(&part) { "stdin".to_owned() } else { part.display().to_string() },
                size: 0,
            });
            self.paths.push(part);
        }
        Ok(v1::Input { files: (first..self.paths.len() as u32).collect() })
    }

    /// Adds the problem's next input.
    pub fn operand(&mut self, path: &Path) -> Result<()> {
        let input = self.input(path)?;
        self.spec.inputs.push(input);
        Ok(())
    }

    pub fn output(path: &Option<PathBuf>) -> Option<v1::Output> {
        path.as_ref().map(|path| v1::Output { name: path.display().to_string() })
    }

    pub fn graph(&mut self, GraphArgs { graph, reading }: &GraphArgs) -> Result<()> {
        use v1::read_options::VertexWeights;
        self.operand(graph)?;
        let vertex_weights = match &reading.vertex_weights {
            Some(path) if path == Path::new("degree") => Some(VertexWeights::ByDegree(true)),
            path => path.as_ref().map(|path| self.input(path)).transpose()?.map(VertexWeights::VertexTable),
        };
        let weights = reading.weights.and_then(|weights| v1::Weights::from_str_name(&constant_of(weights, "WEIGHTS_")));
        let duplicates =
            reading.duplicates.and_then(|how| v1::Duplicates::from_str_name(&constant_of(how, "DUPLICATES_")));
        self.spec.reading = Some(v1::ReadOptions {
            directed: (reading.directed || reading.undirected).then_some(reading.directed),
            vertex_weights,
            weights: weights.unwrap_or_default().into(),
            columns: reading.columns.clone(),
            weight_column: reading.weight_column.clone(),
            color_column: reading.color_column.clone(),
            duplicates: duplicates.unwrap_or_default().into(),
            no_edge: reading.no_edge.clone(),
            format: reading.format.map(|format| format.to_string()),
        });
        Ok(())
    }
}
