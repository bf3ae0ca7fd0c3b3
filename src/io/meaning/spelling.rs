//! Looks among all the names for one that is spelled in two ways, or that is no name at all.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::fast::FixedState;
use rayon::prelude::*;
use unicode_normalization::UnicodeNormalization;

use super::vocabulary::is_total;
use crate::data::diagnostic::{Diagnostic, assumption};
use crate::data::weight::CellValue;
use crate::data::words;
use crate::io::environment::Environment;

/// A longer name is no word for a total or for a missing value.
const MAX_SPECIAL_LEN: usize = 16;

/// pandas writes a column of ids as `2.0` once it has held a gap. If that meets `2`, all such names lose their `.0`.
/// Returns a warning if they do.
pub(crate) fn unify_whole_numbers(names: &mut [Box<str>]) -> Option<Diagnostic> {
    let shortened: HashSet<&str> = names.iter().filter_map(|name| without_zero_fraction(name)).collect();
    let twin = names.iter().find(|name| !shortened.is_empty() && shortened.contains(&***name))?;
    let warning = assumption(format!("names such as {twin}.0 and {twin} are read as one"), "");
    for name in names {
        if let Some(whole) = without_zero_fraction(name) {
            *name = whole.into();
        }
    }
    Some(warning)
}

pub(crate) fn without_zero_fraction(name: &str) -> Option<&str> {
    let (whole, _) = name.split_once('.').filter(|(_, zeros)| matches!(*zeros, "0" | "00" | "000000"))?;
    let digits = whole.strip_prefix('-').unwrap_or(whole);
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(whole)
}

pub(crate) fn warn_of_doubtful_names(env: &dyn Environment, file: &str, names: &[Box<str>]) {
    for warning in [lookalikes(names), missing_value(names), total_or_note(names)].into_iter().flatten() {
        env.warn(warning.in_file(file));
    }
}

fn lookalikes(names: &[Box<str>]) -> Option<Diagnostic> {
    let hash = |buffer: &mut String, index: usize| {
        (FixedState::default().hash_one(folded(&names[index], buffer)), index as u32)
    };
    let mut hashes: Vec<(u64, u32)> = (0..names.len()).into_par_iter().map_init(String::new, hash).collect();
    hashes.par_sort_unstable();

    let neighbours = hashes.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| [pair[0].1, pair[1].1]);
    let are_alike = |[a, b]: &[u32; 2]| {
        folded(&names[*a as usize], &mut String::new()) == folded(&names[*b as usize], &mut String::new())
    };
    let pairs: Vec<[u32; 2]> = neighbours.filter(are_alike).collect();
    let [a, b] = pairs.iter().min()?.map(|index| words::quoted(&*names[index as usize]));
    let more =
        if pairs.len() > 1 { format!(", as are {} more", words::grouped(pairs.len() - 1)) } else { String::new() };
    let problem = format!("{a} and {b} differ only in case, spacing or Unicode form, and are read as two names{more}");
    Some(assumption(problem, "if they are one, spell it one way"))
}

/// A name in lower case and one Unicode form, without what can't be seen.
fn folded<'b>(name: &str, buffer: &'b mut String) -> &'b str {
    let is_visible = |character: &char| {
        !character.is_whitespace() && !matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{feff}')
    };
    buffer.clear();
    if name.is_ascii() {
        buffer.extend(name.chars().filter(is_visible).map(|character| character.to_ascii_lowercase()));
    } else {
        buffer.extend(name.nfkc().filter(is_visible).flat_map(char::to_lowercase));
    }
    buffer
}

fn missing_value(names: &[Box<str>]) -> Option<Diagnostic> {
    let is_missing = |name: &str| name == "\\N" || CellValue::of(name.as_bytes(), b'.') == CellValue::Missing;
    let name = short(names).find(|name| is_missing(name))?;
    Some(assumption(format!("{} is read as a name", words::quoted(name)), "if it marks a missing value, drop its rows"))
}

fn total_or_note(names: &[Box<str>]) -> Option<Diagnostic> {
    // Such rows come last, and so their names are the last to appear.
    let last = &names[names.len().saturating_sub(4)..];
    let name = short(last).find(|name| is_total(name) || name.ends_with(':'))?;
    Some(assumption(format!("{} is read as a name", words::quoted(name)), "if its row is a total or a note, drop it"))
}

fn short(names: &[Box<str>]) -> impl Iterator<Item = &str> {
    names.iter().map(|name| &**name).filter(|name| name.len() <= MAX_SPECIAL_LEN)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(list: &str) -> Vec<Box<str>> {
        list.split('|').map(Box::from).collect()
    }

    #[test]
    fn a_zero_fraction_goes_only_if_the_same_number_also_stands_without() {
        for (before, after) in [("1|1.0|2.0|2.50", "1|1|2|2.50"), ("1|2.0", "1|2.0")] {
            let mut names = names(before);
            assert_eq!(unify_whole_numbers(&mut names).is_some(), before != after);
            assert_eq!(names.join("|"), after);
        }
    }

    #[test]
    fn lookalikes_differ_in_case_spacing_or_form_and_in_nothing_else() {
        for alike in ["Bern|bern", "New York|New  York ", "Z\u{fc}rich|Zu\u{308}rich", "a|\u{200b}a"] {
            assert!(lookalikes(&names(alike)).is_some(), "{alike}");
        }
        assert!(lookalikes(&names("Zurich|Zürich|7|007")).is_none());
    }
}
