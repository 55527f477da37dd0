//! The solver against formulae that can be worked by hand.

mod limits;
mod mie;
mod refusals;
