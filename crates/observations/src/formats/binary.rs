//! Big-endian values, as FITS and VOTable both store them.

use std::io::Write;

use crate::frame::Column;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Primitive {
    Logical,
    Bit,
    /// Of so many bytes. One of a single byte has no sign.
    Integer(usize),
    Float(usize),
    Text(usize),
    /// Complex numbers, which no observation needs.
    Unread(usize),
}

/// How one column is stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Storage {
    pub(super) primitive: Primitive,
    /// Whether a row has several values. A string is one.
    pub(super) is_array: bool,
    /// The stored integer that stands for no value.
    pub(super) null: Option<i64>,
    /// A value is `zero` + `scale` × what is stored.
    pub(super) scale: f64,
    pub(super) zero: f64,
}

impl Primitive {
    /// The bytes that `count` of them take.
    pub(super) fn bytes(self, count: usize) -> Option<usize> {
        match self {
            Self::Bit => Some(count.div_ceil(8)),
            Self::Logical => Some(count),
            Self::Integer(size) | Self::Float(size) | Self::Text(size) | Self::Unread(size) => {
                count.checked_mul(size)
            }
        }
    }
}

fn integer(bytes: &[u8]) -> i64 {
    let sign = if bytes.len() > 1 && bytes[0] >= 0x80 { -1 } else { 0 };
    bytes.iter().fold(sign, |value, &byte| value << 8 | i64::from(byte))
}

/// The shortest decimal that a single-precision number stands for, which is what a text file of
/// the same table holds.
fn widened(value: f32) -> f64 {
    let mut buffer = std::io::Cursor::new([0; 24]);
    let _ = write!(buffer, "{value:e}");
    let text = std::str::from_utf8(&buffer.get_ref()[..buffer.position() as usize]);
    text.ok().and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
}

impl Storage {
    pub(super) fn new(primitive: Primitive, is_array: bool) -> Self {
        let is_array = is_array && !matches!(primitive, Primitive::Text(_) | Primitive::Unread(_));
        Self { primitive, is_array, null: None, scale: 1.0, zero: 0.0 }
    }

    /// One integer or float. NaN if it is null.
    pub(super) fn number(&self, bytes: &[u8]) -> f64 {
        let bits = integer(bytes);
        let stored = match self.primitive {
            Primitive::Float(4) => widened(f32::from_bits(bits as u32)),
            Primitive::Float(_) => f64::from_bits(bits as u64),
            _ if Some(bits) == self.null => f64::NAN,
            _ => bits as f64,
        };
        self.zero + self.scale * stored
    }

    fn is_float(&self) -> bool {
        match self.primitive {
            Primitive::Integer(_) => self.scale != 1.0 || self.zero.fract() != 0.0,
            primitive => matches!(primitive, Primitive::Float(_)),
        }
    }

    /// Adds a row with no value.
    pub(super) fn push_null(&self, column: &mut Column) {
        match (self.is_array, self.is_float()) {
            (true, _) => column.end_array(),
            (_, true) => column.push_float(f64::NAN),
            _ => column.push_text(""),
        }
    }

    /// Adds a row of `count` values, which `bytes` hold exactly.
    pub(super) fn push(&self, column: &mut Column, bytes: &[u8], count: usize) {
        match self.primitive {
            Primitive::Unread(_) => column.push_text(""),
            Primitive::Text(1) => {
                let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
                column.push_text(String::from_utf8_lossy(text).trim());
            }
            Primitive::Text(_) => {
                let units = bytes.chunks_exact(2).map(|pair| integer(pair) as u16);
                let units: Vec<u16> = units.take_while(|&unit| unit != 0).collect();
                column.push_text(String::from_utf16_lossy(&units).trim());
            }
            Primitive::Bit => {
                for i in 0..count {
                    column.push_text(if bytes[i / 8] & (0x80 >> (i % 8)) == 0 { "F" } else { "T" });
                }
            }
            Primitive::Logical => bytes.iter().for_each(|byte| {
                column.push_text(match byte {
                    b'T' | b't' | b'1' => "T",
                    b'F' | b'f' | b'0' => "F",
                    _ => "",
                });
            }),
            Primitive::Integer(size) | Primitive::Float(size) => {
                for value in bytes.chunks_exact(size) {
                    match integer(value) {
                        _ if self.is_float() => column.push_float(self.number(value)),
                        stored if Some(stored) == self.null => column.push_text(""),
                        stored => column.push_text(
                            &(self.zero as i128).saturating_add(stored.into()).to_string(),
                        ),
                    }
                }
            }
        }
        if self.is_array {
            column.end_array();
        }
    }
}
