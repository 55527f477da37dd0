//! How much one file may hold. All are far above real use, and bound the time and memory that a
//! wrong or damaged file can take.

use crate::Problem;

/// The size of a file, after any gzip is undone.
pub const MOST_BYTES: usize = 1 << 30;

/// The most that there may be of something.
#[derive(Clone, Copy)]
pub(crate) struct Most(pub(crate) usize, &'static str);

pub(crate) const TABLES: Most = Most(1000, "tables or extensions");
pub(crate) const COLUMNS: Most = Most(10_000, "columns");
pub(crate) const CELLS: Most = Most(100_000_000, "cells in a table");
pub(crate) const MEASUREMENTS: Most = Most(10_000_000, "measurements");
pub(crate) const NESTING: Most = Most(64, "levels of nesting");
pub(crate) const LINE_BYTES: Most = Most(16 << 20, "bytes in a line");
pub(crate) const HEADER_LINES: Most = Most(100_000, "lines of header");
pub(crate) const CURVE_POINTS: Most = Most(1_000_000, "points in a curve");

impl Most {
    pub(crate) fn check(self, count: usize, line: impl Into<Option<usize>>) -> Result<(), Problem> {
        let Self(most, things) = self;
        if count <= most {
            return Ok(());
        }
        let remedy = "check that this is the right file, or split it";
        Err(Problem::new(line, format!("there are more than {most} {things}"), remedy))
    }
}
