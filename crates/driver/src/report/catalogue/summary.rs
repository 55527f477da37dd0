//! A catalogue in words and short tables, for the terminal and the page alike.

use std::fmt;

use dustfit_model::significant;

use super::Census;
use super::row::{Interval, Row};
use crate::fit::GIANT;

/// Rows of cells under a row of headings.
type Rows = Vec<Vec<String>>;

/// The failed stars that get a warning each.
const NAMED: usize = 5;

fn interval(Interval { value, low, high }: Interval) -> String {
    let median = value.map(significant).unwrap_or_default();
    match low.zip(high).filter(|(low, high)| low < high) {
        Some((low, high)) => format!("{median} ({} to {})", significant(low), significant(high)),
        None => median,
    }
}

/// Each as its likeliest kind. Only a giant has a chemistry and a rate.
pub(super) fn stars(rows: &[Row]) -> Rows {
    let has_kinds = rows.iter().any(|row| row.kind.is_some());
    let cells = |row: &Row| {
        let (status, lsun) = row.as_likeliest();
        let mut cells = vec![row.name.replace('\n', " "), status.into()];
        cells.extend(has_kinds.then(|| row.kind.clone().unwrap_or_default()));
        let limit = row.rate_limit_msun_yr().map(|limit| format!("< {}", significant(limit)));
        let own = [
            row.chemistry.clone().unwrap_or_default(),
            limit.unwrap_or_else(|| interval(row.rate_msun_yr())),
        ];
        let [chemistry, rate] = if row.kind.as_deref().is_none_or(|kind| kind == GIANT) {
            own
        } else {
            Default::default()
        };
        [cells, vec![chemistry, interval(lsun), rate]].concat()
    };
    let headings = ["star", "status", "kind", "chemistry", "Lsun (68%)", "dust Msun/yr (68%)"];
    let headings =
        headings.into_iter().filter(|&name| has_kinds || name != "kind").map(String::from);
    std::iter::once(headings.collect()).chain(rows.iter().map(cells)).collect()
}

impl Census {
    pub(super) fn headline(&self) -> String {
        let Self { stars, poor, failed, with_warnings, .. } = self;
        let (ok, plural) = (stars - poor - failed, if *stars == 1 { "" } else { "s" });
        format!(
            "{stars} star{plural}{}: {ok} ok, {poor} poor, {failed} failed; {with_warnings} with warnings",
            if self.kinds.contains_key(GIANT) && self.kinds.len() > 1 { ", as giants" } else { "" }
        )
    }

    /// Where several kinds were compared.
    pub(super) fn by_kind(&self) -> Rows {
        let rows = self
            .kinds
            .iter()
            .map(|(kind, count)| vec![kind.clone(), count.stars.to_string(), count.ok.to_string()]);
        let rows = rows.filter(|_| self.kinds.keys().any(|kind| kind != GIANT));
        std::iter::once(["likeliest kind", "sources", "ok as that kind"].map(String::from).into())
            .chain(rows)
            .collect()
    }

    /// The dust budget, as sentences.
    pub(super) fn of_budget(&self) -> Vec<String> {
        let Some(budget) = self.budget() else { return Vec::new() };
        let [value, low, high] =
            [budget.value, budget.low, budget.high].map(|rate| format!("{rate:.2e}"));
        let [top, limits] = [budget.top_five_share, budget.limits_share]
            .map(|share| format!("{:.0}%", 100.0 * share));
        let mut lines = vec![
            format!(
                "Dust budget: {value} Msun/yr (68%: {low} to {high}), with each source counted by its probability of being a giant."
            ),
            format!(
                "The five largest contributions make {top} of it, and sources with no dust seen {limits}."
            ),
        ];
        lines.extend((budget.untested > 0).then(|| {
            format!(
                "Probable giants that have too few detections to be counted: {}.",
                budget.untested
            )
        }));
        lines
    }

    pub(super) fn totals(&self) -> Rows {
        let rows = self.classes.iter().map(|(chemistry, class)| {
            vec![
                if chemistry.is_empty() { "all".into() } else { chemistry.clone() },
                class.stars.to_string(),
                class.dusty.to_string(),
                if class.rate_msun_yr > 0.0 {
                    significant(class.rate_msun_yr)
                } else {
                    String::new()
                },
            ]
        });
        let headings = ["ok fits", "stars", "with dust", "sum of their medians, dust Msun/yr"];
        std::iter::once(headings.map(String::from).into()).chain(rows).collect()
    }

    /// A few sentences, however many stars have warnings of their own.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let Self { stars, poor, failed, .. } = *self;
        let named = self.first_failed.iter().take(NAMED);
        let mut warnings: Vec<String> =
            named.map(|row| format!("{} failed: {}", row.name, row.warnings.join("; "))).collect();
        let why = "each star's warnings in the result say why";
        if failed > NAMED {
            warnings.push(format!("in all, {failed} of {stars} stars failed; {why}"));
        }
        if poor > 0 {
            warnings.push(format!("the fit is poor for {poor} of {stars} stars; {why}"));
        }
        warnings
    }
}

fn write_table(f: &mut fmt::Formatter<'_>, table: &Rows) -> fmt::Result {
    // One long name must not push every row off the screen.
    let width =
        |k: usize| table.iter().map(|row| row[k].chars().count().min(40)).max().unwrap_or(0);
    let line = |row: &Vec<String>| -> String {
        row.iter()
            .enumerate()
            .flat_map(|(k, cell)| ["  ".into(), format!("{cell:0$}", width(k))])
            .collect()
    };
    if table.len() > 1 {
        writeln!(f)?;
        table.iter().try_for_each(|row| write!(f, "\n{}", line(row).trim_end()))?;
    }
    Ok(())
}

/// The summary that `dustfit fit` prints. Warnings are left to the caller.
impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        write_table(f, &self.by_kind())?;
        write_table(f, &self.totals())?;
        for (i, line) in self.of_budget().iter().enumerate() {
            write!(f, "{}\n  {line}", if i == 0 { "\n" } else { "" })?;
        }
        write_table(f, &stars(&self.first))?;
        match self.stars - self.first.len() {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more"),
        }
    }
}
