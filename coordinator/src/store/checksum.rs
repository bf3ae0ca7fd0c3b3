//! The hashes by which damage to the state folder shows. SQLite has none of its own.

use std::io::{self, Read};

use trigon_proto::blocks::Hash;

/// A record, followed by its hash.
pub(super) fn seal(mut record: Vec<u8>) -> Vec<u8> {
    let hash = blake3::hash(&record);
    record.extend(hash.as_bytes());
    record
}

/// The record, unless it is damaged.
pub(super) fn unseal(sealed: &[u8]) -> Option<&[u8]> {
    let (record, hash): (_, &Hash) = sealed.split_last_chunk()?;
    (blake3::hash(record) == *hash).then_some(record)
}

/// Reads a file to its end.
pub(crate) fn hash_of(file: impl Read) -> io::Result<Hash> {
    Ok(blake3::Hasher::new().update_reader(file)?.finalize().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_changed_or_missing_byte_breaks_a_seal() {
        let sealed = seal(b"161700".to_vec());
        assert_eq!(unseal(&sealed), Some(&b"161700"[..]));

        for index in 0..sealed.len() {
            let mut changed = sealed.clone();
            changed[index] ^= 1;
            assert_eq!(unseal(&changed), None);
            assert_eq!(unseal(&sealed[..index]), None);
        }
    }
}
