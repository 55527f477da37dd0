//! The program, run as a user runs it, in a scratch folder.

mod bad_input;
mod data;
mod dusty;
mod fit;
mod grid;
mod model;
mod scratch;
