//! Opens a file as text, or as a table of any kind.

use super::foreign::refuse_foreign;
use super::{arrow, parquet, xlsx};
use crate::data::diagnostic::{bad_data, bad_option, option, text};
use crate::data::memory::Memory;
use crate::data::{Resources, Result};
use crate::io::environment::Environment;
use crate::io::meaning::set_titles_apart;
use crate::io::options::ReadOptions;
use crate::io::request::Subject;
use crate::io::storage::{Input, Opened, Source, is_zip, without_utf16};
use crate::io::table::{Dialect, Table};

/// Text may hold this many control characters, and one more in every [`BYTES_PER_CONTROL`], as hand-edited files do.
const SPARE_CONTROLS: usize = 8;
const BYTES_PER_CONTROL: usize = 16;

/// Opens an input that must be one file, and no array.
pub(crate) fn open_file(input: &Input, resources: &Resources) -> Result<Source> {
    match input.open(resources)? {
        Opened::Files(parts) => prepared(input.only(parts)?, resources.memory()),
        Opened::Array(_) => Err(bad_data("this must be a table", "give a file").in_file(input.name()).into()),
    }
}

pub(crate) fn is_binary_table(source: &Source) -> bool {
    is_zip(source) || parquet::is_parquet(source) || arrow::is_arrow(source)
}

/// A binary table as it is, and anything else as text in which ASCII means itself.
pub(crate) fn prepared(source: Source, memory: &Memory) -> Result<Source> {
    if is_binary_table(&source) {
        return Ok(source);
    }
    let text = without_utf16(source, memory)?;
    if is_binary(text.head()) {
        refuse_foreign(&text, false)?;
        return Err(text
            .error("this is a binary file of no format that Trigon reads", "export it as CSV or .npy")
            .into());
    }
    Ok(text)
}

/// The table in a [`prepared`] source, with its titles set apart.
pub(crate) fn open_table(
    env: &dyn Environment,
    source: &Source,
    options: &ReadOptions,
    subject: Subject,
) -> Result<Table> {
    let mut table = if is_zip(source) {
        xlsx::open(env, source, options.sheet.as_deref(), subject)?
    } else if options.sheet.is_some() {
        let problem = text![option("sheet"), " is for workbooks, and this is none"];
        return Err(bad_option(problem, "leave it out").in_file(&source.name).into());
    } else if parquet::is_parquet(source) {
        parquet::open(env, source)?
    } else if arrow::is_arrow(source) {
        arrow::open(env, source)?
    } else {
        if options.format.is_none() {
            refuse_foreign(source, subject == Subject::Edges)?;
        }
        Table::of_text(source, options.separator_byte()?.map(Dialect::separated_by), subject.min_width())?
    };
    table.apply(options.header, options.decimal_mark()?);
    set_titles_apart(env, &mut table);
    Ok(table)
}

fn is_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|&&byte| byte < b' ' && !byte.is_ascii_whitespace()).count();
    head.contains(&0) || controls > SPARE_CONTROLS + head.len() / BYTES_PER_CONTROL
}
