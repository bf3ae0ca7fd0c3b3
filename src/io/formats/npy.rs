//! NumPy's `.npy` format, versions 1 to 3.
//!
//! - A file is [`MAGIC`], a version, the header's length, the header, and the entries.
//! - The header is a Python dictionary of `descr` (the type, as in `<f8`), `fortran_order` and `shape`.
//! - Booleans, integers and floats of up to 64 bits are read, in either byte order.
//!
//! The header is read here and not by a crate: those parse any Python literal, recursively, and copy the data. We take
//! three flat keys, and use the file's bytes where they lie if a [`Matrix`] can have their type.

use rayon::prelude::*;

use crate::data::memory::Memory;
use crate::data::{Dtype, Element, Matrix, Result, words};
use crate::io::storage::Source;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// The magic, two bytes of version, and the header's length: in two bytes in version 1, and in four after it.
const PREFIX_LEN_V1: usize = MAGIC.len() + 4;
const PREFIX_LEN_V2: usize = MAGIC.len() + 6;
/// NumPy pads the header so that the entries start at a multiple of this.
const ALIGNMENT: usize = 64;
/// Fewer entries are not worth a thread.
const MIN_ENTRIES_PER_THREAD: usize = 1 << 16;

/// Reads a matrix.
pub(crate) fn read(source: &Source, memory: &Memory) -> Result<Matrix> {
    let header = NpyHeader::read(source)?;
    let [rows, columns] = header.shape[..] else {
        let problem = format!("the array has the shape {:?}, and a matrix has two dimensions", header.shape);
        return Err(source.error(problem, "reshape it").into());
    };
    if header.fortran_order {
        Ok(Entries::locate(source, &header, (columns, rows), memory)?.into_matrix()?.transposed())
    } else {
        Entries::locate(source, &header, (rows, columns), memory)?.into_matrix()
    }
}

/// The matrix in a stored file, if its bytes can serve as they are. `start` is the file's first bytes.
pub(crate) fn in_place(start: &Source, file: &Matrix) -> Option<Matrix> {
    let header = NpyHeader::parse(start.bytes())?;
    let dtypes = [Dtype::Bool, Dtype::I16, Dtype::I32, Dtype::I64, Dtype::F32, Dtype::F64];
    let dtype = dtypes.into_iter().find(|&dtype| descr(dtype) == header.descr)?;
    let [rows, columns] = header.shape[..] else { return None };
    if header.fortran_order {
        Some(file.stored_within(header.data_start, dtype, (columns, rows))?.transposed())
    } else {
        file.stored_within(header.data_start, dtype, (rows, columns))
    }
}

/// Reads an array of one dimension, as one row.
pub(crate) fn read_list(source: &Source, memory: &Memory) -> Result<Matrix> {
    let header = NpyHeader::read(source)?;
    let ([len] | [len, 1] | [1, len]) = header.shape[..] else {
        let problem = format!("the array has the shape {:?}, and a list has one dimension", header.shape);
        return Err(source.error(problem, "flatten it").into());
    };
    Entries::locate(source, &header, (1, len), memory)?.into_matrix()
}

/// Reads an array of any shape as one row, and gives the shape too.
pub(super) fn read_flattened(source: &Source, memory: &Memory) -> Result<(Matrix, Vec<usize>)> {
    let header = NpyHeader::read(source)?;
    if header.fortran_order && header.shape.len() > 1 {
        return Err(source.error("an array is stored column after column", "save the matrix after .tocsr()").into());
    }
    let len = header.shape.iter().fold(1usize, |len, &side| len.saturating_mul(side));
    Ok((Entries::locate(source, &header, (1, len), memory)?.into_matrix()?, header.shape))
}

/// The bytes after the header, whatever their type.
pub(super) fn raw_data(source: &Source) -> Result<&[u8]> {
    Ok(&source.bytes()[NpyHeader::read(source)?.data_start..])
}

/// NumPy's name for a type.
fn descr(dtype: Dtype) -> String {
    let kind = match dtype {
        Dtype::Bool => "|b",
        Dtype::F32 | Dtype::F64 => "<f",
        Dtype::U32 | Dtype::U64 => "<u",
        Dtype::I16 | Dtype::I32 | Dtype::I64 => "<i",
    };
    format!("{kind}{}", dtype.size())
}

/// All that comes before the entries, for a matrix that is stored row after row.
pub(crate) fn header(dtype: Dtype, (rows, columns): (usize, usize)) -> Vec<u8> {
    let descr = descr(dtype);
    let dictionary = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    let data_start = (PREFIX_LEN_V1 + dictionary.len() + "\n".len()).next_multiple_of(ALIGNMENT);

    let version = [1, 0];
    let len = (data_start - PREFIX_LEN_V1) as u16;
    let mut header = [MAGIC, &version, &len.to_le_bytes(), dictionary.as_bytes()].concat();
    header.resize(data_start - 1, b' ');
    header.push(b'\n');
    header
}

struct NpyHeader {
    descr: String,
    /// Whether the entries are stored column after column.
    fortran_order: bool,
    shape: Vec<usize>,
    data_start: usize,
}

impl NpyHeader {
    fn read(source: &Source) -> Result<Self> {
        Self::parse(source.bytes()).ok_or_else(|| {
            let problem = "this is not a whole .npy file of plain numbers";
            source.error(problem, "save a numeric array with numpy.save").into()
        })
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (start, len) = match *bytes.strip_prefix(MAGIC)? {
            [1, _minor, a, b, ..] => (PREFIX_LEN_V1, usize::from(u16::from_le_bytes([a, b]))),
            [2 | 3, _minor, a, b, c, d, ..] => (PREFIX_LEN_V2, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => return None,
        };
        let dictionary = str::from_utf8(bytes.get(start..start + len)?).ok()?;
        Some(Self {
            descr: leading_string(after_key(dictionary, "descr")?)?.to_owned(),
            fortran_order: after_key(dictionary, "fortran_order")?.starts_with("True"),
            shape: leading_tuple(after_key(dictionary, "shape")?)?,
            data_start: start + len,
        })
    }
}

/// A dictionary's text from a key's value on.
fn after_key<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = dictionary.split_once(key)?;
    let (_, value) = rest.split_once(':')?;
    Some(value.trim_start())
}

fn leading_string(text: &str) -> Option<&str> {
    let quotes = ['\'', '"'];
    text.strip_prefix(quotes)?.split(quotes).next()
}

/// Python 2 ends a long integer with `L`.
fn leading_tuple(text: &str) -> Option<Vec<usize>> {
    let (inside, _) = text.strip_prefix('(')?.split_once(')')?;
    let items = inside.split(',').map(str::trim).filter(|item| !item.is_empty());
    items.map(|item| item.trim_end_matches('L').parse().ok()).collect()
}

/// An array's entries as the file stores them.
struct Entries<'a> {
    source: &'a Source,
    memory: &'a Memory,
    /// The type without its byte order, as in `f8`.
    code: &'a str,
    is_big_endian: bool,
    shape: (usize, usize),
    start: usize,
    bytes: &'a [u8],
}

impl<'a> Entries<'a> {
    /// Checks that the type is one that is read, and that the file holds all the entries.
    fn locate(source: &'a Source, header: &'a NpyHeader, shape: (usize, usize), memory: &'a Memory) -> Result<Self> {
        let code = header.descr.trim_start_matches(['<', '>', '|', '=']);
        let Some(entry_size) = entry_size(code) else {
            let problem = format!("the type {} is not a real number", words::quoted(&header.descr));
            return Err(source.error(problem, "convert it with astype(float)").into());
        };

        let (rows, columns) = shape;
        let data = &source.bytes()[header.data_start..];
        let needed = (rows as u128 * columns as u128).saturating_mul(entry_size);
        if (data.len() as u128) < needed {
            let promise = format!("its header promises {} of data", words::size(needed));
            let problem = format!("the file is cut: {promise}, and it holds {}", words::size(data.len() as u128));
            return Err(source.error(problem, "copy it again").into());
        }
        if needed == 0 && rows.max(columns) > i32::MAX as usize {
            return Err(source.error("the array has no entries and an absurd shape", "save it again").into());
        }

        let is_big_endian = header.descr.starts_with('>');
        let bytes = &data[..needed as usize];
        Ok(Self { source, memory, code, is_big_endian, shape, start: header.data_start, bytes })
    }

    /// A type that no [`Matrix`] has becomes the narrowest one that holds it.
    fn into_matrix(self) -> Result<Matrix> {
        match self.code {
            "b1" => self.share_or_copy(Dtype::Bool, u8::from_le_bytes),
            "i2" => self.share_or_copy(Dtype::I16, i16::from_le_bytes),
            "i4" => self.share_or_copy(Dtype::I32, i32::from_le_bytes),
            "i8" => self.share_or_copy(Dtype::I64, i64::from_le_bytes),
            "f4" => self.share_or_copy(Dtype::F32, f32::from_le_bytes),
            "f8" => self.share_or_copy(Dtype::F64, f64::from_le_bytes),
            "i1" => self.copy(|bytes| i16::from(i8::from_le_bytes(bytes))),
            "u1" => self.copy(|bytes| i16::from(u8::from_le_bytes(bytes))),
            "u2" => self.copy(|bytes| i32::from(u16::from_le_bytes(bytes))),
            "u4" => self.copy(|bytes| i64::from(u32::from_le_bytes(bytes))),
            "u8" => self.copy_u64(),
            "f2" => self.copy(|bytes| half_to_f32(u16::from_le_bytes(bytes))),
            other => unreachable!("the type {other} has no size"),
        }
    }

    /// Shares the file's bytes, unless their order or alignment is wrong.
    fn share_or_copy<const SIZE: usize, T: Element>(
        &self,
        dtype: Dtype,
        from_le_bytes: impl Fn([u8; SIZE]) -> T + Sync,
    ) -> Result<Matrix> {
        if !self.is_big_endian
            && let Some(shared) = Matrix::over(self.source.storage.clone(), self.start, dtype, self.shape)
        {
            return Ok(shared);
        }
        self.copy(from_le_bytes)
    }

    fn copy<const SIZE: usize, T: Element>(&self, from_le_bytes: impl Fn([u8; SIZE]) -> T + Sync) -> Result<Matrix> {
        let (stored, _) = self.bytes.as_chunks::<SIZE>();
        let mut entries = self.memory.allocate::<T>(stored.len())?;
        entries.par_iter_mut().zip(stored).with_min_len(MIN_ENTRIES_PER_THREAD).for_each(|(entry, bytes)| {
            let mut bytes = *bytes;
            if self.is_big_endian {
                bytes.reverse();
            }
            *entry = from_le_bytes(bytes);
        });
        Ok(Matrix::new(entries, self.shape))
    }

    /// No signed type is wider, so an entry with its top bit set is refused.
    fn copy_u64(&self) -> Result<Matrix> {
        let matrix = self.copy(i64::from_le_bytes)?;
        if let Some(entry) = matrix.slice::<i64>().iter().find(|entry| entry.is_negative()) {
            let problem = format!("{} passes 63 bits", entry.cast_unsigned());
            return Err(self.source.error(problem, "scale the entries down").into());
        }
        Ok(matrix)
    }
}

/// The bytes in an entry, if its type is one that is read.
fn entry_size(code: &str) -> Option<u128> {
    match code {
        "b1" | "i1" | "u1" => Some(1),
        "i2" | "u2" | "f2" => Some(2),
        "i4" | "u4" | "f4" => Some(4),
        "i8" | "u8" | "f8" => Some(8),
        _ => None,
    }
}

/// IEEE 754's binary16: a sign, five bits of exponent, and ten of fraction.
fn half_to_f32(bits: u16) -> f32 {
    const FRACTION_BITS: u16 = 10;
    const MAX_EXPONENT: u16 = 0b11111;
    const BIAS: i32 = 15;

    let exponent = (bits >> FRACTION_BITS) & MAX_EXPONENT;
    let fraction = f32::from(bits % (1 << FRACTION_BITS)) / f32::from(1u16 << FRACTION_BITS);
    let magnitude = match exponent {
        0 => fraction * 2f32.powi(1 - BIAS),
        MAX_EXPONENT if fraction == 0.0 => f32::INFINITY,
        MAX_EXPONENT => f32::NAN,
        _ => (1.0 + fraction) * 2f32.powi(i32::from(exponent) - BIAS),
    };
    if bits.cast_signed().is_negative() { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Resources;

    fn read_array(descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Result<Matrix> {
        let dictionary = format!("{{'descr': '{descr}', 'fortran_order': {fortran_order}, 'shape': {shape}}}\n");
        let file = [MAGIC, &[2, 0], &(dictionary.len() as u32).to_le_bytes(), dictionary.as_bytes(), data].concat();
        read(&Source::for_tests(file), Resources::for_tests().memory())
    }

    #[test]
    fn a_header_is_aligned_and_reads_back() {
        let bytes = header(Dtype::F32, (3, 40));
        let parsed = NpyHeader::parse(&bytes).unwrap();
        assert_eq!(parsed.descr, "<f4");
        assert_eq!(parsed.shape, [3, 40]);
        assert_eq!(parsed.data_start, bytes.len());
        assert!(bytes.len().is_multiple_of(ALIGNMENT));
    }

    #[test]
    fn a_header_that_is_cut_anywhere_is_refused() {
        let bytes = header(Dtype::F32, (3, 40));
        assert!((0..bytes.len()).all(|len| NpyHeader::parse(&bytes[..len]).is_none()));
    }

    #[test]
    fn big_endian_entries_in_fortran_order_come_out_by_rows() {
        let matrix = read_array(">u2", "True", "(2L, 3L)", &[0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 1, 0]).unwrap();
        assert_eq!(matrix.shape(), (2, 3));
        assert_eq!(matrix.view::<i32>().iter().copied().collect::<Vec<_>>(), [1, 3, 5, 2, 4, 256]);
    }

    #[test]
    fn what_no_matrix_can_hold_is_refused() {
        let refusal = |descr, shape, data| read_array(descr, "False", shape, data).unwrap_err().to_string();
        assert!(refusal("<c8", "(1, 1)", &[0; 8]).contains("not a real number"));
        assert!(refusal("<u8", "(1, 1)", &[0xff; 8]).contains("passes 63 bits"));
        assert!(refusal("<f8", "(1, 2)", &[0; 8]).contains("the file is cut"));
        assert!(refusal("<f8", "(1,)", &[0; 8]).contains("two dimensions"));
    }

    #[test]
    fn half_floats_are_exact_at_both_ends_of_their_range() {
        let values = [0x0001, 0x3c00, 0xc100, 0x7bff, 0xfc00].map(half_to_f32);
        assert_eq!(values, [1.0 / 16_777_216.0, 1.0, -2.5, 65504.0, f32::NEG_INFINITY]);
        assert!(half_to_f32(0x7e00).is_nan());
    }
}
