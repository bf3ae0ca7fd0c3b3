//! Spells a list's rows in its format, on whichever machine has them.

use std::io::Write;

use serde::{Deserialize, Serialize};

use super::cell::push_name;
use super::columns::{Heading, Number};
use super::parquet::ParquetEncoder;
use super::target::ListFormat;
use crate::data::Result;

/// All that the spelling depends on.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ListLayout {
    pub(super) format: ListFormat,
    pub(super) headings: Vec<Heading>,
}

pub(crate) struct RowEncoder(Encoder);

enum Encoder {
    Text { separator: u8, text: Vec<u8> },
    Parquet(Box<ParquetEncoder>),
}

impl ListLayout {
    /// For the rows from `first_row` on. Text has a header only at its top, and any rows make a whole Parquet file.
    pub fn encoder(&self, first_row: u64) -> Result<RowEncoder> {
        let ListFormat::Text { separator } = self.format else {
            return Ok(RowEncoder(Encoder::Parquet(Box::new(ParquetEncoder::new(&self.headings)))));
        };
        let mut encoder = RowEncoder(Encoder::Text { separator, text: Vec::new() });
        if first_row == 0 {
            encoder.row(self.headings.iter().map(|heading| &heading.title), [])?;
        }
        Ok(encoder)
    }
}

impl RowEncoder {
    /// Adds some names and then some numbers to the row.
    pub fn cells(
        &mut self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        numbers: impl IntoIterator<Item = Number>,
    ) {
        match &mut self.0 {
            Encoder::Text { separator, text } => {
                for name in names {
                    push_name(text, name.as_ref());
                    text.push(*separator);
                }
                for number in numbers {
                    write!(text, "{number}").expect("a vector takes any text");
                    text.push(*separator);
                }
            }
            Encoder::Parquet(encoder) => {
                names.into_iter().for_each(|name| encoder.name(name.as_ref()));
                numbers.into_iter().for_each(|number| encoder.number(number));
            }
        }
    }

    /// As [`Self::cells`], and ends the row.
    pub fn row(
        &mut self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        numbers: impl IntoIterator<Item = Number>,
    ) -> Result<()> {
        self.cells(names, numbers);
        match &mut self.0 {
            Encoder::Text { text, .. } => {
                text.pop();
                text.push(b'\n');
                Ok(())
            }
            Encoder::Parquet(encoder) => encoder.end_row(),
        }
    }

    /// The bytes that are ready. The caller may clear them.
    pub(super) fn ready_bytes(&mut self) -> Option<&mut Vec<u8>> {
        match &mut self.0 {
            Encoder::Text { text, .. } => Some(text),
            Encoder::Parquet(encoder) => encoder.ready_bytes(),
        }
    }

    /// The rest of the bytes.
    pub fn finish(self) -> Result<Vec<u8>> {
        match self.0 {
            Encoder::Text { text, .. } => Ok(text),
            Encoder::Parquet(encoder) => encoder.finish(),
        }
    }
}
