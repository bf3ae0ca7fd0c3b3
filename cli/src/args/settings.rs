//! A server's settings come from flags, then from `TRIGON_*` variables, then from a TOML file.

use std::collections::BTreeSet;
use std::path::Path;

use config::{Config, ConfigError, Environment, File, FileFormat};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use trigon::internal::words;
use trigon::{Error, Result};

use super::servers::{CoordinatorArgs, WorkerArgs};

/// `flags`, with what they leave out taken from the environment and then from the file.
pub(crate) fn merge_settings<A: Serialize + DeserializeOwned>(flags: &A, file: Option<&Path>) -> Result<A> {
    merge(flags, file).map_err(|cause| {
        let origin = file.unwrap_or(Path::new("the settings")).display();
        Error::BadInput(format!("{origin}: {cause}"))
    })
}

fn merge<A: Serialize + DeserializeOwned>(flags: &A, file: Option<&Path>) -> Result<A, ConfigError> {
    let mut settings = Config::builder();
    if let Some(path) = file {
        for (name, value) in read_file(path)? {
            settings = settings.set_default(field_name(&name)?, value)?;
        }
    }

    settings = settings.add_source(Environment::with_prefix("TRIGON").ignore_empty(true));

    for (name, value) in fields(flags) {
        settings = settings.set_override_option(name, value.as_str())?;
    }
    settings.build()?.try_deserialize()
}

fn read_file(path: &Path) -> Result<config::Map<String, String>, ConfigError> {
    let file = Config::builder().add_source(File::from(path).format(FileFormat::Toml)).build()?;
    let values: config::Map<String, config::Value> = file.try_deserialize()?;
    values.into_iter().map(|(name, value)| Ok((name, as_text(value)?))).collect()
}

/// The items of a list are separated by commas.
fn as_text(value: config::Value) -> Result<String, ConfigError> {
    match value.clone().try_deserialize::<Vec<String>>() {
        Ok(items) => Ok(items.join(",")),
        Err(_) => value.into_string(),
    }
}

/// The field that a name in the file sets. One file may serve both commands, so a setting of either is known.
fn field_name(name: &str) -> Result<String, ConfigError> {
    let mut known = BTreeSet::new();
    known.extend(fields(&CoordinatorArgs::default()).keys().cloned());
    known.extend(fields(&WorkerArgs::default()).keys().cloned());

    let field = name.replace('-', "_");
    if !known.contains(&field) {
        let message = format!("there is no setting {}; choose from {}", words::quoted(name), words::choices(&known));
        return Err(ConfigError::Message(message));
    }
    Ok(field)
}

/// The names of a command's settings, with the values that its flags give.
fn fields(args: &impl Serialize) -> Map<String, Value> {
    match serde_json::to_value(args) {
        Ok(Value::Object(fields)) => fields,
        _ => Map::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_may_name_a_setting_of_either_server_as_its_flag_does() {
        assert_eq!(field_name("worker-wait").unwrap(), "worker_wait");
        assert_eq!(field_name("give_up").unwrap(), "give_up");
        assert!(field_name("tied-to-stdin").is_err());
    }
}
