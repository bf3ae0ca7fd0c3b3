//! Listing, reading and writing objects.

use std::ops::Range;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use object_store::multipart::{MultipartStore, PartId};
use object_store::{GetOptions, ObjectMeta, ObjectStore, ObjectStoreExt};

use super::client::request;
use crate::data::Result;
use crate::data::diagnostic::bad_data;
use crate::data::store::file_system::stray_folder;
use crate::data::store::staged::Receipt;
use crate::data::store::stored_file::StoredFile;
use crate::data::store::url::{Object, Url};

/// One connection to S3 gives only a small part of a fast link.
const READS_AT_ONCE: usize = 8;

/// An object, or the parts under a prefix. They are those that a folder with the same files would have.
pub(crate) fn list(object: &Object) -> Result<Vec<StoredFile>> {
    let is_folder = Url::S3(object.clone()).is_folder();
    if !is_folder && let Some(found) = head(object)? {
        return Ok(vec![stored(object, found)]);
    }
    let mut parts = Vec::new();
    for (name, found) in objects_under(object)? {
        let mut segments: Vec<&str> = name.split('/').collect();
        if segments.iter().any(|segment| segment.starts_with(['.', '_'])) {
            continue;
        }
        segments.pop();
        let part = stored(object, found);
        if !segments.iter().all(|folder| folder.contains('=')) {
            return Err(stray_folder(&part.url));
        }
        parts.push(part);
    }
    if parts.is_empty() {
        return Err(bad_data("can't read this (not found)", "check the bucket and the key").in_file(object).into());
    }
    parts.sort_by(|a, b| a.url.path().split('/').cmp(b.url.path().split('/')));
    Ok(parts)
}

pub(crate) fn names_in(folder: &Object) -> Result<Vec<String>> {
    Ok(objects_under(folder)?.into_iter().map(|(name, _)| name).collect())
}

fn head(object: &Object) -> Result<Option<ObjectMeta>> {
    request(object, "read", |client, path| async move {
        match client.head(&path).await {
            Err(object_store::Error::NotFound { .. }) => Ok(None),
            found => found.map(Some),
        }
    })
}

/// Each with its key after the prefix. An empty object is left out, since some tools mark a folder with one.
fn objects_under(folder: &Object) -> Result<Vec<(String, ObjectMeta)>> {
    let found: Vec<ObjectMeta> =
        request(folder, "list", |client, path| async move { client.list(Some(&path)).try_collect().await })?;
    let named = |found: ObjectMeta| {
        let name = found.location.as_ref().strip_prefix(&folder.key)?.trim_start_matches('/').to_owned();
        (found.size > 0).then_some((name, found))
    };
    Ok(found.into_iter().filter_map(named).collect())
}

fn stored(within: &Object, found: ObjectMeta) -> StoredFile {
    let url = Url::S3(Object { bucket: within.bucket.clone(), key: found.location.to_string() });
    StoredFile { url, len: found.size, version: found.e_tag.unwrap_or_default() }
}

/// Hands `take` the bytes of each range, in order. It fails if the object no longer has this `version`.
pub(crate) fn read(
    object: &Object,
    version: &str,
    ranges: &[Range<u64>],
    mut take: impl FnMut(&Range<u64>, &[u8]),
) -> Result<()> {
    let if_match = (!version.is_empty()).then(|| version.to_owned());
    for ranges in ranges.chunks(READS_AT_ONCE) {
        let options_for = |range: &Range<u64>| GetOptions {
            if_match: if_match.clone(),
            range: Some(range.clone().into()),
            ..GetOptions::default()
        };
        let gets: Vec<GetOptions> = ranges.iter().map(options_for).collect();
        let bodies: Vec<Bytes> = request(object, "read", |client, path| {
            let get = move |options| {
                let (client, path) = (client.clone(), path.clone());
                async move { client.get_opts(&path, options).await?.bytes().await }
            };
            stream::iter(gets).map(get).buffered(READS_AT_ONCE).try_collect()
        })?;
        for (range, body) in ranges.iter().zip(bodies) {
            if body.len() as u64 != range.end - range.start {
                return Err(crate::data::store::stored_file::changed(&Url::S3(object.clone())));
            }
            take(range, &body);
        }
    }
    Ok(())
}

/// Starts a multipart upload, and returns its id.
pub(crate) fn stage(object: &Object) -> Result<String> {
    request(object, "write", |client, path| async move { client.create_multipart(&path).await })
}

/// A part that is sent twice has the same bytes, and so the same tag.
pub(crate) fn write_part(object: &Object, upload: &str, number: usize, bytes: Bytes) -> Result<Receipt> {
    let upload = upload.to_owned();
    let part =
        request(
            object,
            "write",
            |client, path| async move { client.put_part(&path, &upload, number, bytes.into()).await },
        )?;
    Ok(Receipt::Tag(part.content_id))
}

/// `tags` has one for each part, in order.
pub(crate) fn commit(object: &Object, upload: &str, tags: Vec<String>) -> Result<()> {
    let upload = upload.to_owned();
    let parts = tags.into_iter().map(|content_id| PartId { content_id }).collect();
    request(object, "write", |client, path| async move { client.complete_multipart(&path, &upload, parts).await })?;
    Ok(())
}

pub(crate) fn abort(object: &Object, upload: &str) -> Result<()> {
    let upload = upload.to_owned();
    request(object, "discard", |client, path| async move { client.abort_multipart(&path, &upload).await })
}

/// It looks first, so that keys which may not delete serve wherever there is nothing to delete.
pub(crate) fn remove(object: &Object) -> Result<()> {
    if !matches!(head(object), Ok(Some(_))) {
        return Ok(());
    }
    request(object, "remove", |client, path| async move { client.delete(&path).await })
}
