//! Text in HDF5, which has four kinds of it.

use std::ops::Range;

use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Container, H5Type, Location};

/// The longest strings of fixed length that are read: an attribute cannot be longer than the first.
const LONGEST_LABEL: usize = 1 << 16;
const LONGEST_WORD: usize = 1024;

pub(super) fn text(value: &str) -> hdf5::Result<VarLenUnicode> {
    value.replace('\0', " ").parse().map_err(|error| format!("{error}").into())
}

pub(super) fn write_label(location: &Location, name: &str, value: &str) -> hdf5::Result<()> {
    location.new_attr::<VarLenUnicode>().create(name)?.write_scalar(&text(value)?)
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
    if rows.is_empty() { Ok(Vec::new()) } else { read::<LONGEST_WORD>(container, Some(rows)) }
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
