//! DUSTY.
