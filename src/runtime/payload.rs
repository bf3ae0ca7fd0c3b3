//! Flattens a task's named input or output for the wire, and restores it. No other code handles them by position.
//!
//! Matrices become blocks, which are shared and never copied. Everything small goes into one header of bytes.

use std::collections::VecDeque;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::graph::{Csr, Halves, PackedNames};
use crate::data::matrix::Bits;
use crate::data::{Dtype, Error, Matrix, Result};

/// What a task can take or give. A struct gets this from [`payload!`], and a small value from [`Value`].
pub(crate) trait Payload: Sized + Send {
    fn pack(self, packer: &mut Packer);

    /// Takes out what [`Payload::pack`] put in, in the same order.
    fn unpack(unpacker: &mut Unpacker) -> Result<Self>;
}

/// Marks a type that holds no matrix, and travels in the header.
pub(crate) trait Value: Serialize + DeserializeOwned + Send {}

/// Makes a struct a [`Payload`], given all of its fields: `payload!(Operands { a, b });`. An enum gives a name to each
/// variant's: `payload!(enum Rows { Sparse(arcs), Dense(bits, weights) });`.
macro_rules! payload {
    (enum $name:ident { $($variant:ident($($field:ident),*)),* $(,)? }) => {
        const _: () = {
            use $crate::runtime::{Packer, Payload, Unpacker, Value};

            #[derive(serde::Serialize, serde::Deserialize)]
            enum Tag {
                $($variant),*
            }
            impl Value for Tag {}

            impl Payload for $name {
                fn pack(self, packer: &mut Packer) {
                    match self {
                        $(Self::$variant($($field),*) => {
                            Tag::$variant.pack(packer);
                            $($field.pack(packer);)*
                        })*
                    }
                }

                fn unpack(unpacker: &mut Unpacker) -> $crate::data::Result<Self> {
                    match Tag::unpack(unpacker)? {
                        $(Tag::$variant => {
                            $(let $field = Payload::unpack(unpacker)?;)*
                            Ok(Self::$variant($($field),*))
                        })*
                    }
                }
            }
        };
    };
    ($name:ident { $($field:ident),* $(,)? }) => {
        impl $crate::runtime::Payload for $name {
            fn pack(self, packer: &mut $crate::runtime::Packer) {
                $($crate::runtime::Payload::pack(self.$field, packer);)*
            }

            fn unpack(unpacker: &mut $crate::runtime::Unpacker) -> $crate::data::Result<Self> {
                Ok(Self { $($field: $crate::runtime::Payload::unpack(unpacker)?),* })
            }
        }
    };
}
pub(crate) use payload;

/// Marks a part of a task's output that stays on its worker, for later tasks to read. The driver gets matrices whose
/// entries it can't see. If the worker goes, the executor runs the task again.
pub(crate) struct Kept<P>(pub P);

/// One matrix of a task's output.
pub struct Block {
    /// Its entries.
    pub matrix: Matrix,
    /// Whether it may stay where it was made.
    pub is_kept: bool,
}

/// A payload that is being flattened.
#[derive(Default)]
pub(crate) struct Packer {
    header: Vec<u8>,
    blocks: Vec<Block>,
}

impl Packer {
    pub(super) fn of(payload: impl Payload) -> Self {
        let mut packer = Self::default();
        payload.pack(&mut packer);
        packer
    }

    /// The header and the blocks of an input.
    pub(super) fn into_input(self) -> (Vec<u8>, Vec<Matrix>) {
        (self.header, self.blocks.into_iter().map(|block| block.matrix).collect())
    }

    /// The blocks of an output, with the header as one more unless it is empty.
    pub(super) fn into_output(mut self) -> Vec<Block> {
        if !self.header.is_empty() {
            self.blocks.push(Block { matrix: Matrix::list(self.header), is_kept: false });
        }
        self.blocks
    }
}

/// A flattened payload that is being restored.
pub(crate) struct Unpacker {
    /// An output's header is the last of its blocks, and is looked for only when a value is.
    header: Option<Matrix>,
    bytes_read: usize,
    blocks: VecDeque<Matrix>,
}

impl Unpacker {
    pub(super) fn input<P: Payload>(header: Vec<u8>, blocks: Vec<Matrix>) -> Result<P> {
        P::unpack(&mut Self { header: Some(Matrix::list(header)), bytes_read: 0, blocks: blocks.into() })
    }

    pub(super) fn output<P: Payload>(blocks: Vec<Matrix>) -> Result<P> {
        P::unpack(&mut Self { header: None, bytes_read: 0, blocks: blocks.into() })
    }

    fn next_block(&mut self) -> Result<Matrix> {
        self.blocks.pop_front().ok_or_else(|| malformed("a block is missing"))
    }

    fn next_value<V: Value>(&mut self) -> Result<V> {
        if self.header.is_none() {
            let last = self.blocks.pop_back().ok_or_else(|| malformed("the header is missing"))?;
            self.header = Some(last);
        }
        let header = self.header.as_ref().and_then(Matrix::contiguous_bytes).unwrap_or_default();
        let (value, unread) = postcard::take_from_bytes(&header[self.bytes_read..]).map_err(malformed)?;
        self.bytes_read = header.len() - unread.len();
        Ok(value)
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::failed("read a task's data", cause)
}

impl Value for () {}
impl Value for bool {}
impl Value for Dtype {}
impl Value for i64 {}
impl Value for u64 {}
impl Value for usize {}
impl<T: Serialize + DeserializeOwned + Send> Value for Vec<T> {}

impl<V: Value> Payload for V {
    fn pack(self, packer: &mut Packer) {
        let header = std::mem::take(&mut packer.header);
        packer.header = postcard::to_extend(&self, header).expect("our own values can be encoded");
    }

    fn unpack(unpacker: &mut Unpacker) -> Result<Self> {
        unpacker.next_value()
    }
}

impl Payload for Matrix {
    fn pack(self, packer: &mut Packer) {
        packer.blocks.push(Block { matrix: self, is_kept: false });
    }

    fn unpack(unpacker: &mut Unpacker) -> Result<Self> {
        unpacker.next_block()
    }
}

impl<P: Payload> Payload for Kept<P> {
    fn pack(self, packer: &mut Packer) {
        let first = packer.blocks.len();
        self.0.pack(packer);
        for block in &mut packer.blocks[first..] {
            block.is_kept = true;
        }
    }

    fn unpack(unpacker: &mut Unpacker) -> Result<Self> {
        P::unpack(unpacker).map(Self)
    }
}

/// A list of payloads. A `Vec` is a list of values.
impl<P: Payload> Payload for Box<[P]> {
    fn pack(self, packer: &mut Packer) {
        self.len().pack(packer);
        for payload in self {
            payload.pack(packer);
        }
    }

    fn unpack(unpacker: &mut Unpacker) -> Result<Self> {
        (0..usize::unpack(unpacker)?).map(|_| P::unpack(unpacker)).collect()
    }
}

impl<P: Payload> Payload for Halves<P> {
    fn pack(self, packer: &mut Packer) {
        self.down.pack(packer);
        self.up.pack(packer);
    }

    fn unpack(unpacker: &mut Unpacker) -> Result<Self> {
        Ok(Self { down: P::unpack(unpacker)?, up: Option::unpack(unpacker)? })
    }
}

payload!(PackedNames { numbers, text });

impl Payload for Bits {
    fn pack(self, packer: &mut Packer) {
        self.columns().pack(packer);
        self.block().pack(packer);
    }

    fn unpack(unpacker: &mut Unpacker) -> Result<Self> {
        let columns = usize::unpack(unpacker)?;
        Ok(Self::new(Matrix::unpack(unpacker)?, columns))
    }
}

/// A task reads it through [`Csr::view`], [`Csr::weighted_view`] or, if it is a band, [`Csr::view_from`].
impl Payload for Csr {
    fn pack(self, packer: &mut Packer) {
        self.offsets.pack(packer);
        self.targets.pack(packer);
        self.weights.pack(packer);
    }

    fn unpack(unpacker: &mut Unpacker) -> Result<Self> {
        let offsets = Matrix::unpack(unpacker)?;
        let targets = Matrix::unpack(unpacker)?;
        let weights = Option::unpack(unpacker)?;
        Ok(Self { offsets, targets, weights })
    }
}

impl<P: Payload> Payload for Option<P> {
    fn pack(self, packer: &mut Packer) {
        self.is_some().pack(packer);
        if let Some(payload) = self {
            payload.pack(packer);
        }
    }

    fn unpack(unpacker: &mut Unpacker) -> Result<Self> {
        let is_some = bool::unpack(unpacker)?;
        if is_some { P::unpack(unpacker).map(Some) } else { Ok(None) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Sample {
        absent: Option<Matrix>,
        present: Option<Matrix>,
        counts: Vec<u64>,
        last: Matrix,
    }
    payload!(Sample { absent, present, counts, last });

    fn sample() -> Sample {
        let present = Some(Matrix::list(vec![1i32, 2]));
        Sample { absent: None, present, counts: vec![7, 300], last: Matrix::list(vec![3i32]) }
    }

    fn assert_is_sample(restored: Sample) {
        assert!(restored.absent.is_none());
        assert_eq!(restored.present.unwrap().slice::<i32>(), [1, 2]);
        assert_eq!(restored.counts, [7, 300]);
        assert_eq!(restored.last.slice::<i32>(), [3]);
    }

    #[test]
    fn every_field_comes_back_under_its_name() {
        let (header, blocks) = Packer::of(sample()).into_input();
        assert_is_sample(Unpacker::input(header, blocks).unwrap());
        let outputs = Packer::of(sample()).into_output();
        assert_is_sample(Unpacker::output(outputs.into_iter().map(|block| block.matrix).collect()).unwrap());
    }

    #[test]
    fn only_the_marked_part_of_an_output_is_kept() {
        struct Mixed {
            returned: Matrix,
            kept: Kept<Sample>,
        }
        payload!(Mixed { returned, kept });

        let outputs = Packer::of(Mixed { returned: sample().last, kept: Kept(sample()) }).into_output();
        assert_eq!(outputs.iter().map(|block| block.is_kept).collect::<Vec<_>>(), [false, true, true, false]);
    }

    #[test]
    fn an_output_of_one_matrix_is_that_very_block() {
        let matrix = Matrix::list(vec![1i32]);
        let blocks = Packer::of(matrix.clone()).into_output();
        assert_eq!(blocks.len(), 1);
        assert_eq!(blocks[0].matrix.identity(), matrix.identity());
    }

    #[test]
    fn a_band_of_a_csr_travels_without_a_copy() {
        let offsets = Matrix::list(vec![0u64, 1, 3]);
        let band = Csr { offsets, targets: Matrix::list(vec![1u32, 0, 1]), weights: None }.band(1..2);
        let (header, blocks) = Packer::of(band.clone()).into_input();
        let restored: Csr = Unpacker::input(header, blocks).unwrap();
        assert_eq!(restored.targets.identity(), band.targets.identity());
        assert_eq!(restored.view_from::<i64>(1).targets(1), [0, 1]);
    }

    #[test]
    fn a_missing_block_is_an_error() {
        let (header, mut blocks) = Packer::of(sample()).into_input();
        blocks.pop();
        assert!(matches!(Unpacker::input::<Sample>(header, blocks), Err(Error::Failed(_))));
    }
}
