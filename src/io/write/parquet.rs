//! Spells a list's rows as one Parquet file. The same rows give the same bytes on any machine.
//!
//! Names are strings, counts are 64-bit integers, and scores are doubles. Weights are integers if they are whole,
//! decimals if they were read as decimals, and else doubles. An infinite weight is null.

use std::sync::Arc;

use arrow_array::builder::{Float64Builder, Int64Builder, StringBuilder};
use arrow_array::{ArrayRef, Decimal128Array, Float64Array, Int64Array, RecordBatch};
use arrow_schema::{DECIMAL128_MAX_PRECISION, DataType, Field, Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::columns::{Heading, Kind, Number};
use crate::data::diagnostic::too_large;
use crate::data::weight::Scale;
use crate::data::{Error, Result, Weight};

const ROWS_PER_BATCH: usize = 1 << 13;
/// A row group is held in memory until it is full.
const ROWS_PER_GROUP: usize = 1 << 17;

pub(super) struct ParquetEncoder {
    titles: Vec<String>,
    columns: Vec<Column>,
    /// The column of the next cell.
    position: usize,
    rows_in_batch: usize,
    rows_in_group: usize,
    /// Absent until the first batch, whose weights settle their type.
    writer: Option<(SchemaRef, ArrowWriter<Vec<u8>>)>,
}

enum Column {
    Names(StringBuilder),
    Counts(Int64Builder),
    Weights(Vec<Option<Weight>>),
    Scores(Float64Builder),
}

impl ParquetEncoder {
    pub fn new(headings: &[Heading]) -> Self {
        let column = |heading: &Heading| match heading.kind {
            Kind::Name => Column::Names(StringBuilder::new()),
            Kind::Count => Column::Counts(Int64Builder::new()),
            Kind::Weight => Column::Weights(Vec::new()),
            Kind::Score => Column::Scores(Float64Builder::new()),
        };
        let titles = headings.iter().map(|heading| heading.title.clone()).collect();
        let columns = headings.iter().map(column).collect();
        Self { titles, columns, position: 0, rows_in_batch: 0, rows_in_group: 0, writer: None }
    }

    pub fn name(&mut self, name: &str) {
        let Column::Names(names) = self.next_column() else { unreachable!("a row follows its headings") };
        names.append_value(name);
    }

    pub fn number(&mut self, number: Number) {
        match (self.next_column(), number) {
            (Column::Counts(counts), Number::Count(count)) => counts.append_value(count.cast_signed()),
            (Column::Weights(weights), Number::Weight(weight)) => weights.push(Some(weight)),
            (Column::Weights(weights), Number::Infinite) => weights.push(None),
            (Column::Scores(scores), Number::Score(score)) => scores.append_value(score),
            _ => unreachable!("a row follows its headings"),
        }
    }

    fn next_column(&mut self) -> &mut Column {
        self.position += 1;
        &mut self.columns[self.position - 1]
    }

    pub fn end_row(&mut self) -> Result<()> {
        self.position = 0;
        self.rows_in_batch += 1;
        if self.rows_in_batch == ROWS_PER_BATCH { self.write_batch() } else { Ok(()) }
    }

    /// The bytes that are ready and have not been taken.
    pub fn ready_bytes(&mut self) -> Option<&mut Vec<u8>> {
        self.writer.as_mut().map(|(_, writer)| writer.inner_mut())
    }

    /// The rest of the bytes.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.write_batch()?;
        let (_, writer) = self.writer.expect("a batch has been written");
        writer.into_inner().map_err(failure)
    }

    fn write_batch(&mut self) -> Result<()> {
        if self.writer.is_none() {
            self.writer = Some(self.start()?);
        }
        let Some((schema, writer)) = &mut self.writer else { return Ok(()) };
        let arrays = self.columns.iter_mut().zip(schema.fields()).map(|(column, field)| column.take(field.data_type()));
        let batch = RecordBatch::try_new(schema.clone(), arrays.collect::<Result<_>>()?).map_err(failure)?;
        writer.write(&batch).map_err(failure)?;

        self.rows_in_group += std::mem::take(&mut self.rows_in_batch);
        if self.rows_in_group == ROWS_PER_GROUP {
            self.rows_in_group = 0;
            writer.flush().map_err(failure)?;
        }
        Ok(())
    }

    fn start(&self) -> Result<(SchemaRef, ArrowWriter<Vec<u8>>)> {
        let field = |(title, column): (&String, &Column)| {
            Field::new(title, column.data_type(), matches!(column, Column::Weights(_)))
        };
        let schema = Arc::new(Schema::new(self.titles.iter().zip(&self.columns).map(field).collect::<Vec<_>>()));
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let writer = ArrowWriter::try_new(Vec::new(), schema.clone(), Some(properties)).map_err(failure)?;
        Ok((schema, writer))
    }
}

impl Column {
    fn data_type(&self) -> DataType {
        match self {
            Self::Names(_) => DataType::Utf8,
            Self::Counts(_) => DataType::Int64,
            Self::Scores(_) => DataType::Float64,
            Self::Weights(weights) => match weights.iter().flatten().next().map(|weight| weight.scale()) {
                Some(scale) if scale.digits() == 0 => DataType::Int64,
                Some(Scale::Decimal(places)) if places <= DECIMAL128_MAX_PRECISION.into() => {
                    DataType::Decimal128(DECIMAL128_MAX_PRECISION, places as i8)
                }
                _ => DataType::Float64,
            },
        }
    }

    /// Empties it into an array.
    fn take(&mut self, data_type: &DataType) -> Result<ArrayRef> {
        Ok(match (self, data_type) {
            (Self::Names(names), _) => Arc::new(names.finish()),
            (Self::Counts(counts), _) => Arc::new(counts.finish()),
            (Self::Scores(scores), _) => Arc::new(scores.finish()),
            (Self::Weights(weights), DataType::Int64) => {
                Arc::new(Int64Array::from(exactly(weights, |units| units.try_into().ok())?))
            }
            (Self::Weights(weights), DataType::Decimal128(digits, _)) => {
                let limit = 10u128.pow((*digits).into());
                let units = exactly(weights, |units| (units.unsigned_abs() < limit).then_some(units))?;
                Arc::new(Decimal128Array::from(units).with_data_type(data_type.clone()))
            }
            (Self::Weights(weights), _) => {
                Arc::new(weights.drain(..).map(|weight| weight.map(Weight::to_f64)).collect::<Float64Array>())
            }
        })
    }
}

/// Empties `weights` into their units, as a type that `narrow` must find room in.
fn exactly<T>(weights: &mut Vec<Option<Weight>>, narrow: impl Fn(i128) -> Option<T>) -> Result<Vec<Option<T>>> {
    let units = |weight: Weight| {
        let too_long = || too_large(format!("the weight {weight} is too long for Parquet"), "write the list as CSV");
        weight.units().and_then(&narrow).ok_or_else(|| too_long().into())
    };
    weights.drain(..).map(|weight| weight.map(units).transpose()).collect()
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::failed("write Parquet", cause)
}
