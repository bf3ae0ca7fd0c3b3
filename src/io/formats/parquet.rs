//! Parquet, whose row groups are read side by side.

use std::ops::Range;
use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema};
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::reader::Length;

use super::shared::catch_panic::guarded;
use super::shared::file_bytes::FileBytes;
use crate::data::Result;
use crate::io::environment::Environment;
use crate::io::storage::Source;
use crate::io::table::{BatchSource, Batches, Columnar, Table};

pub(super) const MAGIC: &[u8] = b"PAR1";
/// The cells in a batch, which should stay in the cache.
const BATCH_CELLS: usize = 1 << 15;

/// Text may start with the same letters, so the file must also end with them, or be named for the format.
pub(super) fn is_parquet(source: &Source) -> bool {
    source.head().starts_with(MAGIC) && (source.extension == "parquet" || source.bytes().ends_with(MAGIC))
}

pub(super) fn open(env: &dyn Environment, source: &Source) -> Result<Table> {
    ParquetFile::new(source, FileBytes::Whole(Bytes::from_owner(source.clone())))?.into_table(env)
}

/// Strings are read as views, so that a long one which many rows share is not copied for each.
fn read_metadata(bytes: &FileBytes) -> Result<ArrowReaderMetadata, ParquetError> {
    let stored = ArrowReaderMetadata::load(bytes, ArrowReaderOptions::new())?;
    let as_view = |field: &Arc<Field>| match field.data_type() {
        DataType::Utf8 | DataType::LargeUtf8 => Field::clone(field).with_data_type(DataType::Utf8View),
        DataType::Binary | DataType::LargeBinary => Field::clone(field).with_data_type(DataType::BinaryView),
        _ => Field::clone(field),
    };
    let fields: Vec<Field> = stored.schema().fields().iter().map(as_view).collect();
    let schema = Schema::new_with_metadata(fields, stored.schema().metadata().clone());
    ArrowReaderMetadata::try_new(stored.metadata().clone(), ArrowReaderOptions::new().with_schema(schema.into()))
}

/// A file, or some of its row groups.
#[derive(Clone)]
pub(super) struct ParquetFile {
    /// It only names the file.
    source: Source,
    bytes: FileBytes,
    metadata: ArrowReaderMetadata,
    groups: Range<usize>,
}

impl ParquetFile {
    pub fn new(source: &Source, bytes: FileBytes) -> Result<Self> {
        let metadata = guarded(source, || read_metadata(&bytes))?;
        let mut chunks = metadata.metadata().row_groups().iter().flat_map(|group| group.columns());
        if chunks.any(|chunk| matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO)) {
            let cure = "save the table with Snappy, zstd, gzip or LZ4";
            return Err(source.error("Brotli and LZO are not read", cure).into());
        }
        let groups = 0..metadata.metadata().num_row_groups();
        Ok(Self { source: source.clone(), bytes, metadata, groups })
    }

    /// The bytes of the file that each row group takes, as far as its footer can be believed.
    pub fn group_ranges(&self) -> Result<Vec<Range<usize>>> {
        let range_of = |group: &RowGroupMetaData| {
            let chunks = || group.columns().iter().map(|chunk| chunk.byte_range());
            let end = chunks().map(|(start, len)| start.saturating_add(len)).max().unwrap_or(0).min(self.bytes.len());
            chunks().map(|(start, _)| start).min().unwrap_or(0).min(end) as usize..end as usize
        };
        guarded(&self.source, || {
            Ok::<_, ParquetError>(self.metadata.metadata().row_groups().iter().map(range_of).collect())
        })
    }

    pub fn only(self, groups: Range<usize>) -> Self {
        Self { groups, ..self }
    }

    pub fn into_table(self, env: &dyn Environment) -> Result<Table> {
        let source = self.source.clone();
        Table::of_columns(&source, Columnar::new(env, &source, Box::new(self))?, "from Parquet".to_owned())
    }
}

impl BatchSource for ParquetFile {
    fn schema(&self) -> &Schema {
        self.metadata.schema()
    }

    fn piece_starts(&self) -> Vec<usize> {
        // A damaged file may claim any number of rows, and they only number the lines of messages.
        let lengths = self.metadata.metadata().row_groups().iter().map(|group| group.num_rows() as u32 as usize);
        let starts = lengths.scan(0, |rows, len| Some(std::mem::replace(rows, *rows + len)));
        starts.take(self.groups.end).skip(self.groups.start).collect()
    }

    fn read(&self, piece: usize, fields: &[usize]) -> Result<Batches<'_>> {
        let mut reader = guarded(&self.source, || {
            ParquetRecordBatchReaderBuilder::new_with_metadata(self.bytes.clone(), self.metadata.clone())
                .with_row_groups(vec![self.groups.start + piece])
                .with_projection(ProjectionMask::roots(self.metadata.parquet_schema(), fields.iter().copied()))
                .with_batch_size(BATCH_CELLS.div_ceil(fields.len().max(1)))
                .build()
        })?;
        Ok(Box::new(std::iter::from_fn(move || guarded(&self.source, || reader.next().transpose()).transpose())))
    }
}
