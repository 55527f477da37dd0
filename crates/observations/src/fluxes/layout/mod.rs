//! Which of a table's columns hold what, and in which units.

mod affixes;
mod apertures;
mod catalogues;
mod columns;
mod detect;
mod distances;
mod errors;
mod identifiers;
mod known;
mod long;
mod names;
mod positional;
mod quality;
mod row_units;
mod schema;
mod sky;
mod stated_apart;
mod wide;

pub(super) use detect::{find, is_column};
pub(super) use schema::{
    Angles, ChannelColumns, Distances, Errors, FluxColumn, KnownColumns, Layout,
};
