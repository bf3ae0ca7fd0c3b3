//! The benchmark's `name=value` arguments, and their defaults. docs/scale-out.md says where those come from.

use std::collections::HashMap;
use std::str::FromStr;

use crate::costs::Costs;

pub struct Arguments {
    pub costs: Costs,
    /// The side of the matrices.
    pub n: u64,
    /// The side of a tile. By default, each problem's own.
    pub side: Option<u64>,
    /// The numbers of workers to try.
    pub cluster_sizes: Vec<usize>,
}

impl Arguments {
    pub fn parse() -> Result<Self, String> {
        let mut given = Given::from_command_line();
        let arguments = Self {
            costs: Costs {
                steps_per_core: given.take("steps_per_core")?.unwrap_or(26e9),
                cores: given.take("cores")?.unwrap_or(16.0),
                gb_per_core: given.take("gb_per_core")?.unwrap_or(1.0),
                store_gb: given.take("store_gb")?.unwrap_or(200.0),
                gigabits: given.take("gigabits")?.unwrap_or(25.0),
                overhead_ms: given.take("overhead_ms")?.unwrap_or(0.11),
                block_ms: given.take("block_ms")?.unwrap_or(0.005),
                cache_gb: given.take("cache_gb")?.unwrap_or(32.0),
            },
            n: given.take("n")?.unwrap_or(200_000),
            side: given.take("side")?,
            cluster_sizes: match given.take("workers")? {
                Some(workers) => vec![workers],
                None => vec![16, 256, 1024],
            },
        };

        match given.values.keys().next() {
            Some(unknown) => Err(format!("there is no argument {unknown}; docs/scale-out.md lists them")),
            None => Ok(arguments),
        }
    }
}

/// The arguments that have not been taken yet.
struct Given {
    values: HashMap<String, String>,
}

impl Given {
    /// Skips words with no `=`, such as the `--bench` that cargo adds.
    fn from_command_line() -> Self {
        let mut values = HashMap::new();
        for word in std::env::args().skip(1) {
            if let Some((name, value)) = word.split_once('=') {
                values.insert(name.to_owned(), value.to_owned());
            }
        }
        Self { values }
    }

    fn take<T: FromStr>(&mut self, name: &str) -> Result<Option<T>, String> {
        let Some(text) = self.values.remove(name) else { return Ok(None) };
        text.parse().map(Some).map_err(|_| format!("{name} can't be {text}"))
    }
}
