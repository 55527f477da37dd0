//! A FITS file as its header and data units.
//!
//! The library reads the cards. The units are walked here, since it passes over a damaged one in
//! silence.

use std::collections::HashMap;

use fitsio_pure::header::{header_byte_len, parse_header_blocks};
use fitsio_pure::value::Value;

use super::{fits_images, fits_tables};
use crate::frame::Frame;
use crate::{Problem, limits};

const BLOCK: usize = 2880;

/// The cards that describe a spectrum as a whole.
const PARAMETERS: [&str; 6] = ["OBJECT", "TARGNAME", "SPEC_RES", "SPEC_RP", "RESOLVE", "BUNIT"];

pub(super) struct Hdu<'a> {
    number: usize,
    cards: HashMap<String, Value>,
    /// Lengths, fastest first.
    pub(super) axes: Vec<usize>,
    pub(super) data: &'a [u8],
}

impl<'a> Hdu<'a> {
    pub(super) fn text(&self, key: &str) -> &str {
        if let Some(Value::String(text)) = self.cards.get(key) { text.trim() } else { "" }
    }

    pub(super) fn integer(&self, key: &str) -> Option<i64> {
        if let Some(&Value::Integer(value)) = self.cards.get(key) { Some(value) } else { None }
    }

    pub(super) fn count(&self, key: &str) -> Option<usize> {
        self.integer(key)?.try_into().ok()
    }

    pub(super) fn number(&self, key: &str) -> Option<f64> {
        match self.cards.get(key)? {
            Value::Float(value) => Some(*value),
            Value::Integer(value) => Some(*value as f64),
            _ => self.text(key).parse().ok(),
        }
    }

    pub(super) fn label(&self) -> String {
        match self.text("EXTNAME") {
            "" => format!("HDU {}", self.number),
            name => format!("HDU {} ({name})", self.number),
        }
    }

    pub(super) fn damaged(&self, cause: impl AsRef<str>) -> Problem {
        let cause = format!("this FITS file is damaged: in {}, {}", self.label(), cause.as_ref());
        Problem::new(None, cause, "fetch it again, or write it again with astropy")
    }

    /// The first unit in `bytes`, and what follows it.
    fn take(bytes: &'a [u8], number: usize) -> Result<(Self, &'a [u8]), Problem> {
        let mut hdu = Self { number, cards: HashMap::new(), axes: Vec::new(), data: &[] };
        let length = header_byte_len(bytes).map_err(|_| hdu.damaged("the header is cut short"))?;
        limits::HEADER_LINES.check(length / 80, None)?;
        // Comments hold degree signs and tabs, though the standard forbids them.
        let printable = |&byte: &u8| if (b' '..=b'~').contains(&byte) { byte } else { b' ' };
        let header: Vec<u8> = bytes[..length].iter().map(printable).collect();
        let cards = parse_header_blocks(&header).map_err(|error| hdu.damaged(error.to_string()))?;
        hdu.cards = (cards.into_iter().rev())
            .filter_map(|card| Some((card.keyword_str().to_uppercase(), card.value?)))
            .collect();
        let size =
            hdu.measure().ok_or_else(|| hdu.damaged("BITPIX or an NAXIS is missing or wrong"))?;
        let rest = &bytes[length..];
        hdu.data = rest.get(..size).ok_or_else(|| {
            hdu.damaged(format!("the data are cut short, at {} of {size} bytes", rest.len()))
        })?;
        Ok((hdu, rest.get(size.next_multiple_of(BLOCK)..).unwrap_or_default()))
    }

    /// Reads the axes, and gives the bytes of data.
    fn measure(&mut self) -> Option<usize> {
        let bits =
            self.integer("BITPIX").filter(|bits| [8, 16, 32, 64, -32, -64].contains(bits))?;
        let axes = (1..=self.count("NAXIS")?).map(|i| self.count(&format!("NAXIS{i}")));
        self.axes = axes.collect::<Option<_>>()?;
        let first = usize::from(!self.axes.is_empty());
        let values = self.axes.iter().try_fold(first, |values, &axis| values.checked_mul(axis))?;
        (values.checked_add(self.count("PCOUNT").unwrap_or(0))?)
            .checked_mul(self.count("GCOUNT").unwrap_or(1).max(1))?
            .checked_mul(bits.unsigned_abs() as usize / 8)
    }
}

pub(super) fn read(mut bytes: &[u8]) -> Result<Vec<Frame>, Problem> {
    let mut hdus = Vec::new();
    while !bytes.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace()) {
        let hdu;
        (hdu, bytes) = Hdu::take(bytes, hdus.len())?;
        hdus.push(hdu);
        limits::TABLES.check(hdus.len(), None)?;
    }
    let mut frames = Vec::new();
    for hdu in hdus.iter().filter(|hdu| !hdu.data.is_empty()) {
        let mut frame = match hdu.text("XTENSION") {
            "BINTABLE" | "A3DTABLE" => fits_tables::binary(hdu)?,
            "TABLE" => fits_tables::ascii(hdu)?,
            _ if fits_images::is_companion(hdu) => continue,
            _ => fits_images::spectrum(hdu, &hdus)?,
        };
        frame.label = hdu.label();
        for (hdu, key) in
            [hdu, &hdus[0]].into_iter().flat_map(|hdu| PARAMETERS.map(|key| (hdu, key)))
        {
            let value = hdu.number(key).map_or_else(|| hdu.text(key).into(), |x| x.to_string());
            frame.parameters.extend((!value.is_empty()).then(|| (key.to_lowercase(), value)));
        }
        frames.push(frame);
    }
    Ok(frames)
}
