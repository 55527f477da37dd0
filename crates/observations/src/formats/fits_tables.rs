//! FITS tables, binary and ASCII.

use fitsio_pure::bintable::{BinaryColumnType, parse_tform_binary};
use fitsio_pure::table::{AsciiColumnFormat, parse_tform_ascii};

use super::binary::{Primitive, Storage};
use super::fits::Hdu;
use crate::frame::{Column, Frame};
use crate::{Problem, cells, limits};

/// A frame with no rows yet, the bytes of a row, and the rows.
fn start<'a>(hdu: &Hdu<'a>) -> Result<(Frame, usize, &'a [u8]), Problem> {
    let (&[width @ (1..), rows], Some(fields @ ..1000)) = (&hdu.axes[..], hdu.count("TFIELDS"))
    else {
        return Err(hdu.damaged("NAXIS or TFIELDS is not that of a table"));
    };
    limits::CELLS.check(rows.saturating_mul(fields), None)?;
    let column = |i: usize| {
        let mut column = Column::named(hdu.text(&format!("TTYPE{i}")));
        column.unit = hdu.text(&format!("TUNIT{i}")).into();
        column.ucd = hdu.text(&format!("TUCD{i}")).into();
        column.description = hdu.text(&format!("TCOMM{i}")).into();
        column
    };
    let frame = Frame { columns: (1..=fields).map(column).collect(), ..Frame::default() };
    Ok((frame, width, &hdu.data[..width * rows]))
}

/// A column's TSCAL and TZERO.
fn scaling(hdu: &Hdu, i: usize) -> (f64, f64) {
    (
        hdu.number(&format!("TSCAL{i}")).unwrap_or(1.0),
        hdu.number(&format!("TZERO{i}")).unwrap_or(0.0),
    )
}

struct Field {
    storage: Storage,
    count: usize,
    /// In the row.
    bytes: usize,
    /// The row holds only the count and the place of the values, which lie in the heap.
    is_in_heap: bool,
}

fn field(hdu: &Hdu, i: usize) -> Option<Field> {
    use BinaryColumnType::*;
    let (count, kind) = parse_tform_binary(binary_format(hdu.text(&format!("TFORM{i}")))).ok()?;
    let (element, pointer) = match kind {
        VarArrayP(code) => (parse_tform_binary(&code.to_string()).ok()?.1, Some(8)),
        VarArrayQ(code) => (parse_tform_binary(&code.to_string()).ok()?.1, Some(16)),
        kind => (kind, None),
    };
    let primitive = match element {
        Logical => Primitive::Logical,
        Bit => Primitive::Bit,
        Byte => Primitive::Integer(1),
        Short => Primitive::Integer(2),
        Int => Primitive::Integer(4),
        Long => Primitive::Integer(8),
        Float => Primitive::Float(4),
        Double => Primitive::Float(8),
        Ascii => Primitive::Text(1),
        ComplexFloat => Primitive::Unread(8),
        _ => Primitive::Unread(16),
    };
    let mut storage = Storage::new(primitive, count != 1 || pointer.is_some());
    (storage.scale, storage.zero) = scaling(hdu, i);
    storage.null = hdu.integer(&format!("TNULL{i}"));
    let bytes = pointer.map_or(primitive.bytes(count), |size: usize| size.checked_mul(count))?;
    Some(Field { storage, count, bytes, is_in_heap: pointer.is_some() && count == 1 })
        .filter(|_| pointer.is_none() || count <= 1)
}

/// `20A5` is twenty characters, meant as strings of five.
fn binary_format(format: &str) -> &str {
    format.find('A').map_or(format, |letter| &format[..=letter])
}

pub(super) fn binary(hdu: &Hdu) -> Result<Frame, Problem> {
    let (mut frame, width, rows) = start(hdu)?;
    let field =
        |i| field(hdu, i).ok_or_else(|| hdu.damaged(format!("TFORM{i} is missing or wrong")));
    let fields = (1..=frame.columns.len()).map(field).collect::<Result<Vec<_>, _>>()?;
    if fields.iter().try_fold(0, |sum: usize, field| sum.checked_add(field.bytes)) != Some(width) {
        return Err(hdu.damaged("the columns do not add up to NAXIS1"));
    }
    let values = |field: &Field| if field.storage.is_array { field.count } else { 1 };
    limits::CELLS
        .check(fields.iter().map(values).sum::<usize>().saturating_mul(rows.len() / width), None)?;
    let heap = hdu.data.get(hdu.count("THEAP").unwrap_or(rows.len())..).unwrap_or_default();
    // Rows may share an array, so a small file could stand for a vast table.
    let mut from_heap = 0;
    for mut row in rows.chunks_exact(width) {
        for (field, column) in fields.iter().zip(&mut frame.columns) {
            let (mut bytes, mut count);
            ((bytes, row), count) = (row.split_at(field.bytes), field.count);
            if field.is_in_heap {
                let unsigned =
                    |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
                let (length, offset) = bytes.split_at(bytes.len() / 2);
                count = unsigned(length);
                bytes = (field.storage.primitive.bytes(count))
                    .and_then(|size| heap.get(unsigned(offset)..)?.get(..size))
                    .ok_or_else(|| hdu.damaged("an array lies outside the heap"))?;
                from_heap += count;
                limits::CELLS.check(from_heap, None)?;
            }
            field.storage.push(column, bytes, count);
        }
        frame.end_row(None)?;
    }
    Ok(frame)
}

pub(super) fn ascii(hdu: &Hdu) -> Result<Frame, Problem> {
    let (mut frame, width, rows) = start(hdu)?;
    let mut room = width;
    for (i, column) in (1..).zip(&mut frame.columns) {
        let wrong = || hdu.damaged(format!("TFORM{i} or TBCOL{i} is missing or wrong"));
        let format = parse_tform_ascii(hdu.text(&format!("TFORM{i}"))).map_err(|_| wrong())?;
        let first = hdu.count(&format!("TBCOL{i}")).and_then(|first| first.checked_sub(1));
        room = room.checked_sub(format.width()).ok_or_else(wrong)?;
        let first = first.filter(|&first| first <= width - format.width()).ok_or_else(wrong)?;
        let decimals = match format {
            AsciiColumnFormat::FloatF(_, decimals)
            | AsciiColumnFormat::FloatE(_, decimals)
            | AsciiColumnFormat::DoubleE(_, decimals) => decimals.min(300) as i32,
            _ => 0,
        };
        let ((scale, zero), null) = (scaling(hdu, i), hdu.text(&format!("TNULL{i}")));
        for row in rows.chunks_exact(width) {
            let text = String::from_utf8_lossy(&row[first..first + format.width()]);
            let text = Some(text.trim()).filter(|&text| text != null).unwrap_or_default();
            // As in Fortran, a number with no point has as many decimals as its format.
            let implied = if text.contains('.') { 1.0 } else { 10f64.powi(decimals) };
            match cells::number(text).filter(|_| (scale, zero, implied) != (1.0, 0.0, 1.0)) {
                Some(value) => column.push_text(&format!("{:e}", zero + scale * value / implied)),
                None => column.push_text(text),
            }
        }
    }
    frame.rows = rows.len() / width;
    Ok(frame)
}
