//! The grid file. Only this module knows HDF5; `docs/formats.md` gives the layout.

mod reader;
mod writer;

pub(crate) use reader::GridFile;
pub(crate) use writer::GridWriter;

/// The first bytes of an HDF5 file.
pub(crate) const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

const FORMAT_VERSION: u32 = 1;

/// Rows that are read or written at once, and that share a checksum.
const CHUNK_ROWS: usize = 64;

/// How a row's model ended. The numbers are stored, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowStatus {
    Converged = 0,
    NotConverged = 1,
    Invalid = 2,
    InsideStar = 3,
    OutOfRange = 4,
}

/// What each [`RowStatus`] means, by its number.
pub(crate) const STATUS_MEANINGS: [&str; 5] = [
    "converged",
    "the solver did not converge",
    "the parameters contradict each other",
    "the inner edge would lie inside the star",
    "the model is outside the solver's range",
];

/// One model's results. Where there is none, the number is NaN.
pub(crate) struct Row {
    pub(crate) status: RowStatus,
    pub(crate) sed: Vec<f64>,
    pub(crate) temperature_k: Vec<f64>,
    pub(crate) derived: Vec<f64>,
    pub(crate) flux_jy: Vec<f64>,
    pub(crate) flux_error: f64,
}
