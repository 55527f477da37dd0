//! VOTables, with their rows as TABLEDATA, BINARY or BINARY2. The XML is streamed, since a tree of
//! it would take many times the file's size.

use std::io::BufRead;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use quick_xml::Reader;
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::binary::{Primitive, Storage};
use crate::frame::{Column, Frame};
use crate::text::{shown, trimmed};
use crate::{Notes, Problem, limits};

const AGAIN: &str = "fetch the file again, or write it again with astropy or TOPCAT";

/// How a FIELD's values are stored.
struct Field {
    storage: Storage,
    /// The values in a row or, if their number varies, in each of the units that it is counted in.
    count: usize,
    varies: bool,
}

#[derive(Default)]
struct Table {
    frame: Frame,
    fields: Vec<Field>,
    declared_rows: Option<usize>,
    /// The cells of this row so far.
    cells: usize,
    has_data: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Table,
    Field,
    Description,
    Row,
    Cell,
    /// With or without BINARY2's flags for nulls.
    Binary(bool),
    Stream,
    Other,
}

#[derive(Default)]
struct Document {
    open: Vec<Element>,
    table: Option<Table>,
    frames: Vec<Frame>,
    /// Those outside any table.
    parameters: Vec<(String, String)>,
    text: String,
    line: usize,
    row_line: usize,
    is_truncated: bool,
}

fn attribute(tag: &BytesStart, name: &str) -> String {
    let Ok(Some(found)) = tag.try_get_attribute(name) else { return String::new() };
    unescape(&found.value).map_or_else(|_| found.value.trim().into(), |text| text.trim().into())
}

fn field(tag: &BytesStart) -> Option<Field> {
    let primitive = match attribute(tag, "datatype").as_str() {
        "boolean" => Primitive::Logical,
        "bit" => Primitive::Bit,
        "unsignedByte" => Primitive::Integer(1),
        "short" => Primitive::Integer(2),
        "int" => Primitive::Integer(4),
        "long" => Primitive::Integer(8),
        "float" => Primitive::Float(4),
        "double" => Primitive::Float(8),
        "char" | "" => Primitive::Text(1),
        "unicodeChar" => Primitive::Text(2),
        "floatComplex" => Primitive::Unread(8),
        "doubleComplex" => Primitive::Unread(16),
        _ => return None,
    };
    let size = attribute(tag, "arraysize");
    let varies = size.ends_with('*');
    let mut fixed = size.split('x').filter(|axis| !axis.is_empty() && !axis.ends_with('*'));
    let count = fixed.try_fold(1, |count: usize, axis| count.checked_mul(axis.parse().ok()?))?;
    Some(Field { storage: Storage::new(primitive, varies || count != 1), count, varies })
}

impl Table {
    fn push_cell(&mut self, text: &str) {
        self.cells += 1;
        let Some((field, column)) =
            self.fields.get(self.cells - 1).zip(self.frame.columns.get_mut(self.cells - 1))
        else {
            return;
        };
        if !field.storage.is_array {
            return column.push_text(trimmed(text));
        }
        for word in text.split_whitespace() {
            if field.storage.primitive == Primitive::Bit {
                word.matches(|_| true).for_each(|bit| column.push_text(bit));
            } else {
                column.push_text(word);
            }
        }
        column.end_array();
    }

    /// Takes the cells at the front that are plain text between bare tags, as nearly all are, and
    /// gives their length. The XML parser takes twice as long over them.
    fn push_plain_cells(&mut self, text: &str) -> usize {
        let mut rest = text;
        loop {
            let tag = rest.trim_ascii_start();
            let plain = || {
                let inner = tag.strip_prefix("<TD>")?;
                let (cell, end) =
                    inner.split_at(inner.bytes().position(|c| c == b'<' || c == b'&')?);
                Some((cell, end.strip_prefix("</TD>")?))
            };
            let Some((cell, after)) = plain().or_else(|| Some(("", tag.strip_prefix("<TD/>")?)))
            else {
                return text.len() - rest.len();
            };
            self.push_cell(cell);
            rest = after;
        }
    }

    /// Reads one row off the front. `None` if the bytes end within it.
    fn push_binary_row(&mut self, bytes: &mut &[u8], has_null_flags: bool) -> Option<()> {
        let nulls =
            bytes.split_off(..if has_null_flags { self.fields.len().div_ceil(8) } else { 0 })?;
        for (i, (field, column)) in self.fields.iter().zip(&mut self.frame.columns).enumerate() {
            let mut count = field.count;
            if field.varies {
                let units = u32::from_be_bytes(bytes.split_off(..4)?.try_into().ok()?);
                count = count.checked_mul(units as usize)?;
            }
            let values = bytes.split_off(..field.storage.primitive.bytes(count)?)?;
            if nulls.get(i / 8).is_some_and(|flags| flags & (0x80 >> (i % 8)) != 0) {
                field.storage.push_null(column);
            } else if field.storage.primitive == Primitive::Bit && !field.storage.is_array {
                // Writers differ on which bit of the byte a lone one is.
                column.push_text(if values[0] == 0 { "F" } else { "T" });
            } else {
                field.storage.push(column, values, count);
            }
        }
        Some(())
    }

    fn read_stream(
        &mut self,
        base64: &mut String,
        has_null_flags: bool,
        line: usize,
    ) -> Result<(), Problem> {
        let name = if has_null_flags { "BINARY2" } else { "BINARY" };
        let refuse =
            |cause: String| Problem::new(line, format!("the {name} stream {cause}"), AGAIN);
        let mut base64 = std::mem::take(base64).into_bytes();
        base64.retain(|c| !c.is_ascii_whitespace());
        let bytes = BASE64_STANDARD.decode(base64);
        let bytes = bytes.map_err(|cause| refuse(format!("is not base64: {cause}")))?;
        let mut rest = &bytes[..];
        while !rest.is_empty() {
            let before = rest.len();
            if self.push_binary_row(&mut rest, has_null_flags).is_none() || rest.len() == before {
                return Err(refuse(format!("ends within row {}", self.frame.rows + 1)));
            }
            self.frame.end_row(None)?;
        }
        Ok(())
    }
}

impl Document {
    fn refuse(&self, cause: impl Into<String>) -> Problem {
        Problem::new(self.line, cause, AGAIN)
    }

    fn start(&mut self, tag: &BytesStart) -> Result<Element, Problem> {
        let (name, parent, line) = (tag.local_name(), self.open.last().copied(), self.line);
        let name: &str = name.as_ref();
        let named = || {
            Some(attribute(tag, "name"))
                .filter(|name| !name.is_empty())
                .unwrap_or_else(|| attribute(tag, "ID"))
        };
        let unread = |what: &str| {
            Problem::new(
                line,
                format!("rows stored {what} are not read"),
                "save the table as TABLEDATA, BINARY or BINARY2",
            )
        };
        self.text.clear();
        Ok(match (name, parent, &mut self.table) {
            ("TD", Some(Element::Row), _) => Element::Cell,
            (_, Some(Element::Row | Element::Cell), _) => {
                return Err(self.refuse(format!("<{}> cannot be within a row", shown(name))));
            }
            ("VOTABLE", None, _) => Element::Other,
            (_, None, _) => {
                let cause = format!("this is XML or HTML (<{}>), but not a VOTable", shown(name));
                return Err(Problem::new(
                    line,
                    cause,
                    "download the table itself, as VOTable, CSV or FITS",
                ));
            }
            ("TABLE", _, table @ None) => {
                limits::TABLES.check(self.frames.len() + 1, line)?;
                let label = format!("table {} {}", self.frames.len() + 1, shown(&named()));
                let frame = Frame {
                    label: label.trim().into(),
                    header_line: Some(line),
                    ..Frame::default()
                };
                let declared_rows = attribute(tag, "nrows").parse().ok();
                *table = Some(Table { frame, declared_rows, ..Table::default() });
                Element::Table
            }
            ("FIELD", Some(Element::Table), Some(table)) if !table.has_data => {
                let wrong =
                    || format!("the datatype or arraysize of {} is not known", shown(&named()));
                table.fields.push(field(tag).ok_or_else(|| Problem::new(line, wrong(), AGAIN))?);
                let mut column = Column::named(&named());
                (column.unit, column.ucd) = (attribute(tag, "unit"), attribute(tag, "ucd"));
                table.frame.columns.push(column);
                limits::COLUMNS.check(table.fields.len(), line)?;
                Element::Field
            }
            ("VALUES", Some(Element::Field), Some(table)) => {
                if let Some(column) = table.frame.columns.last_mut() {
                    column.null = attribute(tag, "null");
                }
                Element::Other
            }
            ("DESCRIPTION", Some(Element::Field), _) => Element::Description,
            ("TABLEDATA" | "BINARY" | "BINARY2", _, Some(table)) if !table.has_data => {
                table.has_data = true;
                if name == "TABLEDATA" {
                    Element::Other
                } else {
                    Element::Binary(name == "BINARY2")
                }
            }
            ("TR", Some(Element::Other), Some(table))
                if table.has_data && table.frame.lines.len() == table.frame.rows =>
            {
                (table.cells, self.row_line) = (0, line);
                Element::Row
            }
            ("FITS", ..) => return Err(unread("as FITS within a VOTable")),
            ("STREAM", Some(Element::Binary(_)), Some(table)) if table.frame.rows == 0 => {
                if !attribute(tag, "href").is_empty() {
                    return Err(unread("in another file"));
                }
                Element::Stream
            }
            (
                "TABLE" | "FIELD" | "TR" | "TD" | "TABLEDATA" | "BINARY" | "BINARY2" | "STREAM",
                ..,
            ) => {
                return Err(self.refuse(format!("<{name}> is out of place")));
            }
            ("PARAM" | "INFO", _, table) => {
                let (name, value) = (named().to_lowercase(), attribute(tag, "value"));
                self.is_truncated |= name == "query_status" && value == "OVERFLOW";
                let parameters =
                    table.as_mut().map_or(&mut self.parameters, |t| &mut t.frame.parameters);
                parameters.push((name, value));
                Element::Other
            }
            _ => Element::Other,
        })
    }

    fn end(&mut self, element: Element) -> Result<(), Problem> {
        let Some(table) = &mut self.table else { return Ok(()) };
        match (element, self.open.last()) {
            (Element::Cell, _) => table.push_cell(&self.text),
            (Element::Row, _) if table.cells != table.fields.len() => {
                let cause =
                    format!("this row has {} cells, not {}", table.cells, table.fields.len());
                return Err(self.refuse(cause));
            }
            (Element::Row, _) => table.frame.end_row(Some(self.row_line))?,
            (Element::Stream, Some(&Element::Binary(has_null_flags))) => {
                table.read_stream(&mut self.text, has_null_flags, self.line)?;
            }
            (Element::Description, _) => {
                if let Some(column) = table.frame.columns.last_mut() {
                    column.description = self.text.trim().into();
                }
            }
            (Element::Table, _) => {
                let rows = table.frame.rows;
                if let Some(declared) = table.declared_rows.filter(|&declared| declared > rows) {
                    return Err(
                        self.refuse(format!("the table declares {declared} rows, but has {rows}"))
                    );
                }
                table.frame.parameters.extend(self.parameters.iter().take(100).cloned());
                self.frames.extend(self.table.take().map(|table| table.frame));
            }
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, notes: &mut Notes) -> Result<Vec<Frame>, Problem> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut document, mut counted) = (Document { line: 1, ..Document::default() }, 0);
    loop {
        let event = reader.read_event();
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        document.line += text.as_bytes()[counted..position].iter().filter(|&&c| c == b'\n').count();
        counted = position;
        match event
            .map_err(|cause| document.refuse(format!("the XML is damaged or cut short: {cause}")))?
        {
            Event::Start(tag) => {
                let element = document.start(&tag)?;
                document.open.push(element);
                limits::NESTING.check(document.open.len(), document.line)?;
                if let (Element::Row, Some(table), Some(rest)) =
                    (element, &mut document.table, text.get(position..))
                {
                    reader.stream().consume(table.push_plain_cells(rest));
                }
            }
            Event::End(_) => {
                let element = document.open.pop().unwrap_or(Element::Other);
                document.end(element)?;
            }
            Event::Text(text) => document.text.push_str(&text),
            Event::CData(text) => document.text.push_str(&text),
            // Entities that the file defines are not expanded.
            Event::GeneralRef(name) => {
                match (name.resolve_char_ref(), resolve_predefined_entity(&name)) {
                    (Ok(Some(character)), _) => document.text.push(character),
                    (_, Some(text)) => document.text.push_str(text),
                    _ => document.text.extend(["&", &name, ";"]),
                }
            }
            Event::Eof if document.open.is_empty() => break,
            Event::Eof => return Err(document.refuse("this VOTable is cut short")),
            _ => {}
        }
    }
    if document.is_truncated {
        notes.warn("the server cut this table off at its limit of rows");
    }
    Ok(document.frames)
}
