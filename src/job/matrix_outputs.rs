//! Where a matrix goes as its tiles arrive, together with its witnesses if those are wanted.

use crate::data::{Dtype, Matrix, Resources, Result};
use crate::io::write::{Finished, Labels, MatrixTarget, MatrixWriter, NpyFile, Output, Saved};
use crate::load::save::{Conversion, FinishedTile, SharedMatrices};
use crate::product::{Finisher, ResultTile, TileSink};
use crate::runtime::Context;

/// Outputs that have been checked and opened, before any work is done.
pub(super) struct MatrixTargets {
    values: MatrixTarget,
    witnesses: Option<MatrixTarget>,
}

impl MatrixTargets {
    pub fn open(resources: &Resources, values: &Output, witnesses: Option<&Output>) -> Result<Self> {
        Output::check_distinct([Some(values), witnesses])?;
        let open = |output| MatrixTarget::open(resources, output);
        Ok(Self { values: open(values)?, witnesses: witnesses.map(open).transpose()? })
    }

    pub fn has_witnesses(&self) -> bool {
        self.witnesses.is_some()
    }

    /// Makes room for matrices of this shape, whose values `conversion` turns into `dtype`.
    pub fn start(
        self,
        resources: &Resources,
        dtype: Dtype,
        shape: (usize, usize),
        conversion: Conversion,
    ) -> Result<MatrixWriters> {
        let mut writers = vec![MatrixWriter::new(resources, self.values, dtype, shape)?];
        if let Some(target) = self.witnesses {
            writers.push(MatrixWriter::new(resources, target, Dtype::I32, shape)?);
        }
        Ok(MatrixWriters { resources: resources.clone(), writers, conversion, shared: None, dtype, shape })
    }
}

pub(super) struct MatrixWriters {
    resources: Resources,
    /// One for the values, and one for any witnesses.
    writers: Vec<MatrixWriter>,
    conversion: Conversion,
    /// Present once workers do the writing.
    shared: Option<SharedMatrices>,
    dtype: Dtype,
    shape: (usize, usize),
}

/// Empty unless every output is a `.npy` file.
fn npy_files(writers: &mut [MatrixWriter]) -> Vec<&mut NpyFile> {
    writers.iter_mut().map(MatrixWriter::as_npy).collect::<Option<_>>().unwrap_or_default()
}

impl TileSink for MatrixWriters {
    fn put(&mut self, ResultTile { place, values, witnesses }: ResultTile) -> Result<()> {
        let matrices = [self.conversion.apply(&self.resources, values)?].into_iter().chain(witnesses);
        self.writers.iter_mut().zip(matrices).try_for_each(|(writer, tile)| writer.put(place.corner(), &tile))
    }

    fn takes_any_integers(&self) -> bool {
        matches!(self.conversion, Conversion::Distances { .. } | Conversion::Widths { .. })
    }

    fn share(&mut self, context: &Context<'_>) -> Result<Option<Finisher>> {
        let mut files = npy_files(&mut self.writers);
        if self.shared.is_none() && !files.is_empty() {
            self.shared = SharedMatrices::open(context, &mut files, self.conversion)?;
        }
        if self.shared.is_none() {
            // Now, so that nothing else takes the room while the first tiles are computed.
            files.into_iter().try_for_each(NpyFile::allocate)?;
        }
        Ok(self.shared.as_ref().map(|shared| Box::new(shared.finisher()) as Finisher))
    }

    fn accept(&mut self, tile: FinishedTile) -> Result<()> {
        self.shared.as_mut().expect("the sink is shared").accept(&mut npy_files(&mut self.writers), tile)
    }

    fn flush(&mut self, context: &Context<'_>) -> Result<()> {
        self.shared.as_mut().expect("the sink is shared").flush(context, &mut npy_files(&mut self.writers))
    }
}

impl MatrixWriters {
    pub fn finish(self, context: &Context<'_>, labels: Labels<'_>) -> Result<WrittenMatrices> {
        context.writing(|| {
            let mut finished = self.writers.into_iter().map(|writer| writer.finish(labels));
            let values = finished.next().expect("there is a writer for the values")?;
            Ok(WrittenMatrices {
                values,
                witnesses: finished.next().transpose()?,
                dtype: self.dtype,
                shape: self.shape,
            })
        })
    }
}

/// Outputs that are complete, but not yet visible.
pub(super) struct WrittenMatrices {
    pub values: Finished,
    pub witnesses: Option<Finished>,
    pub dtype: Dtype,
    pub shape: (usize, usize),
}

/// The matrix that was written to [`Output::Memory`].
pub(super) fn in_memory(output: impl Into<Option<Finished>>) -> Matrix {
    match output.into() {
        Some(Finished::InMemory(Saved::Matrix(matrix))) => matrix,
        _ => unreachable!("this output was opened in memory"),
    }
}
