//! What one pass through a catalogue's stars finds: the columns, the totals and a few stars.

use std::collections::{BTreeMap, BTreeSet};

use dustfit_model::Named;

use super::ascii::ascii;
use super::budget::{DustBudget, Sums};
use super::row::{Cell, Column, Row};
use crate::fit::Status;

/// The stars in each list.
pub(super) const LISTED: usize = 20;

/// The most stars in the figure.
const PLOTTED: usize = 20_000;

/// The stars of one chemistry whose status is ok.
#[derive(Debug, Default)]
pub(super) struct Class {
    pub(super) stars: usize,
    pub(super) dusty: usize,
    /// The sum of the medians of the dusty ones.
    pub(super) rate_msun_yr: f64,
}

/// The sources of one likeliest kind.
#[derive(Debug, Default)]
pub(crate) struct OfKind {
    pub(crate) stars: usize,
    pub(super) ok: usize,
}

/// How a star is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Limit,
    Poor,
    Oxygen,
    Carbon,
    /// The models were not the built-in ones.
    Other,
}

#[derive(Debug, Default)]
pub(crate) struct Census {
    pub(super) stars: usize,
    pub(crate) poor: usize,
    pub(crate) failed: usize,
    pub(super) with_warnings: usize,
    /// By chemistry, or under an empty name.
    pub(super) classes: Named<Class>,
    pub(crate) kinds: Named<OfKind>,
    sums: Sums,
    /// For a column of words, the length of the longest in ASCII.
    pub(super) columns: BTreeMap<Column, Option<usize>>,
    pub(super) first: Vec<Row>,
    pub(super) first_failed: Vec<Row>,
    /// Of probable giants, the highest rate first.
    pub(super) dustiest: Vec<Row>,
    pub(super) references: BTreeSet<String>,
    /// One star in so many is drawn.
    pub(super) stride: usize,
    /// With L☉, and M☉ of dust a year.
    pub(super) drawn: Vec<(Kind, f64, f64)>,
}

impl Census {
    pub(crate) fn new(expected_stars: usize) -> Self {
        let mut census =
            Self { stride: expected_stars.div_ceil(PLOTTED).max(1), ..Self::default() };
        // A shard with no stars still has a table.
        census.add_columns(&Row::default());
        census
    }

    fn add_columns(&mut self, row: &Row) {
        for (column, cell) in row.cells() {
            let length =
                if let Cell::Words(words) = cell { Some(ascii(&words).len()) } else { None };
            let longest = self.columns.entry(column).or_default();
            *longest = length.max(*longest);
        }
    }

    fn draw(&mut self, row: &Row) -> Option<()> {
        (row.kind.is_none() || row.giant_probability() >= 0.5).then_some(())?;
        let kind = match (row.rate_limit_msun_yr(), row.chemistry.as_deref()) {
            _ if row.status != Status::Ok.name() => Kind::Poor,
            (Some(_), _) => Kind::Limit,
            (_, Some("oxygen")) => Kind::Oxygen,
            (_, Some("carbon")) => Kind::Carbon,
            _ => Kind::Other,
        };
        let rate = row.rate_limit_msun_yr().or(row.rate_msun_yr().value)?;
        self.drawn.push((kind, row.luminosity_lsun().value?, rate));
        Some(())
    }

    pub(crate) fn add(&mut self, mut row: Row) {
        self.add_columns(&row);
        self.references.extend(std::mem::take(&mut row.references));
        row.points = Vec::new();
        self.sums.add(&row);
        if let Some(kind) = &row.kind {
            let count = self.kinds.entry(kind.clone()).or_default();
            count.stars += 1;
            count.ok += usize::from(row.as_likeliest().0 == Status::Ok.name());
        }
        if row.shows_dust() && row.giant_probability() >= 0.5 {
            self.rank(&row);
        }
        if self.stars.is_multiple_of(self.stride) {
            self.draw(&row);
        }
        self.stars += 1;
        self.with_warnings += usize::from(!row.warnings.is_empty());
        if self.first.len() < LISTED {
            self.first.push(row.clone());
        }
        if row.status == Status::Ok.name() {
            self.add_sound(&row);
        } else if row.status == Status::Poor.name() {
            self.poor += 1;
        } else {
            self.failed += 1;
            self.first_failed.extend((self.failed <= LISTED).then_some(row));
        }
    }

    fn add_sound(&mut self, row: &Row) {
        let class = self.classes.entry(row.chemistry.clone().unwrap_or_default()).or_default();
        class.stars += 1;
        class.dusty += usize::from(row.shows_dust());
        let Some(rate) = row.rate_msun_yr().value.filter(|_| row.shows_dust()) else { return };
        class.rate_msun_yr += rate;
    }

    fn rank(&mut self, row: &Row) {
        let rate = row.rate_msun_yr().value;
        let place = self.dustiest.partition_point(|other| other.rate_msun_yr().value >= rate);
        if rate.is_some() && place < LISTED {
            self.dustiest.insert(place, row.clone());
            self.dustiest.truncate(LISTED);
        }
    }

    pub(crate) fn budget(&self) -> Option<DustBudget> {
        self.sums.budget()
    }
}
