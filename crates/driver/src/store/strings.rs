//! Text in HDF5, which has four kinds of it.
//!
//! Strings of varying length lie outside HDF5's checksums, and damage there can crash it. So they are
//! written only in the few attributes, where h5py would give any other kind as bytes.

use std::ops::Range;

use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Container, Dataset, H5Type, Location};

/// The longest strings of fixed length that are read: an attribute cannot be longer than the first.
const LONGEST_LABEL: usize = 1 << 16;
const LONGEST_WORD: usize = 4096;

/// Most words fit in this, which is far quicker to pad.
const SHORT_WORD: usize = 64;

pub(super) fn write_label(location: &Location, name: &str, value: &str) -> hdf5::Result<()> {
    let text: VarLenUnicode = value.parse().map_err(|error| format!("{error}"))?;
    location.new_attr::<VarLenUnicode>().create(name)?.write_scalar(&text)
}

/// The type of a dataset that holds these words.
pub(super) fn word_type<'a>(words: impl Iterator<Item = &'a str>) -> TypeDescriptor {
    TypeDescriptor::FixedUnicode(words.map(str::len).max().unwrap_or(0).clamp(1, LONGEST_WORD))
}

/// Writes rows of a dataset of strings of fixed length, cutting any that is too long for it.
pub(super) fn write_words(
    dataset: &Dataset,
    rows: Range<usize>,
    words: impl Iterator<Item = impl AsRef<str>>,
) -> hdf5::Result<()> {
    match dataset.dtype()?.size() {
        length @ ..=SHORT_WORD => dataset.write_slice(&padded::<SHORT_WORD>(words, length)?, rows),
        length => dataset.write_slice(&padded::<LONGEST_WORD>(words, length)?, rows),
    }
}

fn padded<const N: usize>(
    words: impl Iterator<Item = impl AsRef<str>>,
    length: usize,
) -> hdf5::Result<Vec<FixedUnicode<N>>> {
    let pad = |word: &str| {
        let cut = (0..=length.min(word.len())).rev().find_map(|end| word.get(..end));
        cut.unwrap_or_default().parse().map_err(|error| format!("{error}").into())
    };
    words.map(|word| pad(word.as_ref())).collect()
}

fn read_as<T: H5Type>(
    container: &Container,
    rows: Option<Range<usize>>,
    bytes: fn(&T) -> &[u8],
) -> hdf5::Result<Vec<String>> {
    let values = match rows {
        Some(rows) => container.read_slice_1d::<T, _>(rows)?.into_raw_vec_and_offset().0,
        None => container.read_raw()?,
    };
    values
        .iter()
        .map(|value| String::from_utf8(bytes(value).into()).map_err(|_| "it is not UTF-8".into()))
        .collect()
}

fn read<const N: usize>(
    container: &Container,
    rows: Option<Range<usize>>,
) -> hdf5::Result<Vec<String>> {
    match container.dtype()?.to_descriptor()? {
        TypeDescriptor::VarLenUnicode => read_as(container, rows, VarLenUnicode::as_bytes),
        TypeDescriptor::VarLenAscii => read_as(container, rows, VarLenAscii::as_bytes),
        TypeDescriptor::FixedUnicode(length) if length <= N => {
            read_as(container, rows, FixedUnicode::<N>::as_bytes)
        }
        TypeDescriptor::FixedAscii(length) if length <= N => {
            read_as(container, rows, FixedAscii::<N>::as_bytes)
        }
        other => Err(format!("it holds {other}, not text").into()),
    }
}

/// Some rows of a dataset of strings.
pub(super) fn read_words(container: &Container, rows: Range<usize>) -> hdf5::Result<Vec<String>> {
    match container.dtype()?.size() {
        _ if rows.is_empty() => Ok(Vec::new()),
        ..=SHORT_WORD => read::<SHORT_WORD>(container, Some(rows)),
        _ => read::<LONGEST_WORD>(container, Some(rows)),
    }
}

/// A text attribute, or `None` if there is none of that name.
pub(super) fn read_label(location: &Location, name: &str) -> hdf5::Result<Option<String>> {
    if !location.attr_names()?.iter().any(|other| other == name) {
        return Ok(None);
    }
    let attribute = location.attr(name)?;
    if attribute.size() != 1 {
        return Err("it is not one string".into());
    }
    Ok(read::<LONGEST_LABEL>(&attribute, None)?.pop())
}
