//! Tables embedded in dustfit. Internal: its interface changes without notice.
//!
//! `scripts/fetch_data.py` writes the tables, and each one's header names its source and licence.

mod atmospheres;
mod materials;

pub use atmospheres::{ATMOSPHERES, Atmospheres};
pub use materials::{MATERIALS, Material};

/// The numbers on each line that is not a comment.
fn rows(table: &'static str) -> impl Iterator<Item = Vec<f64>> {
    let numbers =
        |line: &str| line.split(' ').map(|word| word.parse().expect("a number")).collect();
    table.lines().filter(|line| !line.starts_with('#')).map(numbers)
}
