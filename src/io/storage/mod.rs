//! Where bytes come from: files, folders, streams, compressed files and archives. It knows no format of graphs.

mod allowance;
mod archive;
mod encoding;
mod input;
mod source;
mod unpack;

pub(crate) use allowance::Allowance;
pub(super) use archive::{Archive, is_zip, unpacked};
pub(super) use encoding::{as_utf8, without_utf16};
pub use input::Input;
pub(super) use input::several_parts;
pub(crate) use input::{InputPart, Opened};
pub(crate) use source::Source;
pub(super) use source::decode;
pub(super) use unpack::{damaged, decompressed_start};
