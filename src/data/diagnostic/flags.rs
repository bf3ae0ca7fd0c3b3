//! Options spelled as command-line flags.
//!
//! This table is in the library because `Error::BadInput` and `Observer::warn` promise text in this spelling.

use super::sentence::{Mention, MentionedValue};

/// The flags that are not their option's name with hyphens.
const IRREGULAR_FLAGS: [(&str, &str); 8] = [
    ("draws", "-n"),
    ("length", "-k"),
    ("lightest", "--min"),
    ("output", "-o"),
    ("source", "--from"),
    ("target", "--to"),
    ("trades", "-k"),
    ("witnesses", "--argmin"),
];

/// The switches that have a flag to turn them off.
const OPPOSITE_FLAGS: [(&str, &str); 2] = [("directed", "--undirected"), ("header", "--no-header")];

/// A mention of an option, as it would be typed on the command line.
pub fn spell_flag(mention: &Mention) -> String {
    let look_up = |table: &[(&str, &str)]| {
        let entry = table.iter().find(|(name, _)| *name == mention.name);
        entry.map(|(_, flag)| (*flag).to_owned())
    };
    let flag = look_up(&IRREGULAR_FLAGS).unwrap_or_else(|| format!("--{}", mention.name.replace('_', "-")));
    match &mention.value {
        None | Some(MentionedValue::Switch(true)) => flag,
        Some(MentionedValue::Switch(false)) => look_up(&OPPOSITE_FLAGS).unwrap_or_else(|| format!("no {flag}")),
        Some(MentionedValue::Literal(value)) => format!("{flag} {value}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::diagnostic::option;

    #[test]
    fn a_flag_is_the_name_with_hyphens_unless_the_table_says_otherwise() {
        assert_eq!(spell_flag(&option("no_edge").set(0)), "--no-edge 0");
        assert_eq!(spell_flag(&option("lightest").on()), "--min");
        assert_eq!(spell_flag(&option("directed").off()), "--undirected");
    }
}
