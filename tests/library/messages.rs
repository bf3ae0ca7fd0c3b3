//! The library's messages mention options by name, and leave their spelling to the front ends.

use std::path::{Path, PathBuf};

use trigon::query::DensestSubgraphs;
use trigon::{Generate, Settings};

/// Each line of the library's code, with its place. Comments and unit tests are left out.
fn lines_of_code() -> Vec<(String, String)> {
    let mut lines = Vec::new();
    let mut unread: Vec<PathBuf> = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("src")];
    while let Some(path) = unread.pop() {
        if path.is_dir() {
            unread.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let source = std::fs::read_to_string(&path).unwrap();
        for (number, line) in (1..).zip(source.lines()).take_while(|(_, line)| *line != "mod tests {") {
            if !line.trim_start().starts_with("//") {
                lines.push((format!("{}:{number}", path.display()), line.to_owned()));
            }
        }
    }
    lines
}

#[test]
fn every_option_that_a_message_mentions_exists() {
    let mut declared = [Settings::OPTION_NAMES, Generate::OPTION_NAMES, DensestSubgraphs::OPTION_NAMES].concat();
    declared.push("data_root"); // The coordinator's, which the library enforces.
    declared.extend(trigon::internal::option_names().into_iter().flat_map(|(_, names)| names));

    let mut mentions = 0;
    for (place, line) in lines_of_code() {
        for rest in line.replace("bad_option(", "").split("option(\"").skip(1) {
            let name = rest.split('"').next().unwrap();
            assert!(declared.contains(&name), "{place}: no option is called {name}");
            mentions += 1;
        }
    }
    assert!(mentions > 50, "only {mentions} mentions were found");
}

#[test]
fn no_message_spells_a_flag() {
    for (place, line) in lines_of_code().into_iter().filter(|(place, _)| !place.contains("flags.rs")) {
        let spells_a_flag =
            line.split("--").skip(1).any(|rest| rest.starts_with(|next: char| next.is_ascii_lowercase()));
        assert!(!spells_a_flag, "{place}: mention the option with `option(…)`:\n{line}");
    }
}
