//! A fit in words and short tables, for the terminal and the page alike.

use std::fmt;

use dustfit_model::derived::{DUST_RATE, QUANTITIES};
use dustfit_model::spec::keys::LUMINOSITY;
use dustfit_model::spec::{Subject, find_key};
use dustfit_model::{Named, significant};

use crate::fit::{Candidate, DatasetFit, Estimate, Fit, KindFit, Status};

/// Two figures cannot show more, and no model is so sure.
const MOST_PROBABILITY: f64 = 0.99;

/// Rows of cells under a row of headings.
pub(super) type Rows = Vec<Vec<String>>;

fn odds(ln_odds: f64) -> String {
    if ln_odds > 1e6_f64.ln() {
        "over a million to one".into()
    } else {
        format!("{}:1", rough(ln_odds.exp()))
    }
}

/// Two significant figures.
fn rough(value: f64) -> String {
    significant(format!("{value:.1e}").parse().unwrap_or(value))
}

/// The result, and how well it fits, as sentences.
pub(super) fn headlines(fit: &Fit) -> Vec<String> {
    let mut lines = Vec::new();
    let is_ok = fit.status == Status::Ok;
    if let Some((kind, own)) = fit
        .kind
        .as_ref()
        .and_then(|kind| fit.kinds.get_key_value(kind))
        .filter(|_| fit.kinds.len() > 1)
    {
        let family = own.family.as_deref().unwrap_or("none of the kinds that were compared");
        lines.push(match is_ok {
            true => format!(
                "kind: {kind} ({family}), with a probability of {}",
                rough(own.probability.min(MOST_PROBABILITY))
            ),
            false => format!("likeliest kind: {kind} ({family}), but the fit is poor"),
        });
    }
    if let ([winner, second, ..], true) = (&fit.candidates[..], is_ok) {
        let what = if fit.chemistry.is_some() { "chemistry" } else { "best" };
        lines.push(format!(
            "{what}: {}, at odds of {} against {}",
            winner.name,
            odds(-second.ln_odds),
            second.name
        ));
    }
    let used = fit.points.iter().filter(|point| point.used).count();
    let (Some(chi2), Some(diagnostics)) = (fit.chi2, fit.diagnostics) else { return lines };
    let of_fluxes = format!(
        "{used} of {} points used; chi2 {} for {} degrees of freedom{}; median residual {:.3} dex",
        fit.points.len(),
        significant(chi2),
        fit.degrees_of_freedom,
        if fit.noise.is_empty() { "" } else { " before extra scatter" },
        diagnostics.median_residual_dex
    );
    let fitted = fit
        .noise
        .iter()
        .filter(|(name, _)| !name.starts_with("calibration"))
        .map(|(name, noise)| format!("{} {:.1}%", name.replace('_', " "), 100.0 * noise.value));
    let of_noise = [format!("error floor {:.1}%", 100.0 * fit.error_floor)]
        .into_iter()
        .chain(fitted)
        .chain(spectrum_scales(fit))
        .collect::<Vec<_>>()
        .join(", ");
    lines.extend([of_fluxes, of_noise].into_iter().filter(|_| !fit.points.is_empty()));
    let interpolation = diagnostics
        .interpolation_error
        .map(|error| format!("; the grid is within {:.2}% of the solver", 100.0 * error));
    lines.push(format!(
        "R-hat {:.3}, {} effective samples{}",
        diagnostics.r_hat,
        diagnostics.effective_samples,
        interpolation.unwrap_or_default()
    ));
    lines
}

/// Such numbers share a line, and are not in the table.
fn is_assumed(name: &str, estimate: &Estimate) -> bool {
    QUANTITIES.iter().any(|one| one.is_assumed && one.name == name) && estimate.low == estimate.high
}

fn estimates(fit: &Fit, heading: &str, named: &Named<Estimate>) -> Rows {
    let row = |(name, estimate): (&String, &Estimate)| {
        let Estimate { value, low, high, best, .. } = *estimate;
        let (median, interval) = match fit.upper_limits.get(name) {
            Some(&limit) => (format!("< {}", significant(limit)), "95% upper limit".into()),
            None if low == high => (significant(value), String::new()),
            None => (significant(value), format!("{} to {}", significant(low), significant(high))),
        };
        vec![name.clone(), median, interval, best.map(significant).unwrap_or_default()]
    };
    let mut shown: Vec<_> =
        named.iter().filter(|(name, estimate)| !is_assumed(name, estimate)).collect();
    shown.sort_by_key(|(name, _)| {
        (*name != LUMINOSITY, find_key(name).is_some_and(|key| key.subject == Subject::Observer))
    });
    let rows = shown.into_iter().map(row);
    std::iter::once([heading, "median", "68% interval", "best fit"].map(String::from).into())
        .chain(rows)
        .collect()
}

/// The probabilities of a poor fit's rivals mean nothing, and are left out.
fn chance(fit: &Fit, probability: f64) -> String {
    if fit.status == Status::Ok { rough(probability) } else { String::new() }
}

fn datasets(fit: &Fit) -> Rows {
    let row = |one: &DatasetFit| {
        let calibration = one.calibration.map(rough).unwrap_or_default();
        vec![
            one.name.clone(),
            one.count.to_string(),
            significant(one.chi2),
            calibration,
            one.status.name().into(),
        ]
    };
    let headings = ["Resolved data", "values", "chi2", "calibration", ""].map(String::from).into();
    std::iter::once(headings).chain(fit.datasets.iter().map(row)).collect()
}

fn kinds(fit: &Fit) -> Rows {
    let mut all: Vec<_> = fit.kinds.iter().filter(|_| fit.kinds.len() > 1).collect();
    all.sort_by(|a, b| b.1.probability.total_cmp(&a.1.probability));
    let row = |(name, kind): (&String, &KindFit)| {
        let lsun = kind.parameters.get(LUMINOSITY).map(|estimate| estimate.value);
        let [chi2, lsun] =
            [kind.chi2, lsun].map(|number| number.map(significant).unwrap_or_default());
        vec![
            name.clone(),
            chance(fit, kind.probability),
            chi2,
            lsun,
            kind.family.clone().unwrap_or_default(),
        ]
    };
    let headings = ["Kinds", "probability", "chi2", "Lsun", "family"].map(String::from).into();
    std::iter::once(headings).chain(all.into_iter().map(row)).collect()
}

fn candidates(fit: &Fit) -> Rows {
    let all = &fit.candidates;
    let row = |candidate: &Candidate| {
        let median = |estimate: Option<&Estimate>| {
            estimate.map(|estimate| significant(estimate.value)).unwrap_or_default()
        };
        let (lsun, rate) = (candidate.parameters.get(LUMINOSITY), candidate.derived.get(DUST_RATE));
        vec![
            candidate.name.clone(),
            chance(fit, candidate.probability),
            significant(candidate.chi2),
            median(lsun),
            median(rate),
        ]
    };
    let headings =
        ["Candidates", "probability", "chi2", "Lsun", "dust Msun/yr"].map(String::from).into();
    std::iter::once(headings).chain(all.iter().map(row).filter(|_| all.len() > 1)).collect()
}

/// A prior is given once if every candidate has it.
fn priors(all: &[Candidate]) -> Rows {
    let mut rows = vec![vec!["Priors".into(), String::new()]];
    for (name, prior) in all.iter().take(1).flat_map(|winner| &winner.priors) {
        if all.iter().all(|other| other.priors.get(name) == Some(prior)) {
            rows.push(vec![name.clone(), prior.clone()]);
        } else {
            let own = all
                .iter()
                .filter_map(|other| Some(format!("{}: {}", other.name, other.priors.get(name)?)));
            rows.extend(
                own.enumerate().map(|(i, prior)| {
                    vec![if i == 0 { name.clone() } else { String::new() }, prior]
                }),
            );
        }
    }
    rows
}

/// Each table that has rows, with the sentences that go under it.
pub(super) fn tables(fit: &Fit) -> Vec<(Rows, Vec<String>)> {
    let assumed = fit.derived.iter().filter(|(name, estimate)| is_assumed(name, estimate));
    let assumed: Vec<String> =
        assumed.map(|(name, estimate)| format!("{name} {}", significant(estimate.value))).collect();
    let factors: Vec<String> = fit
        .other_dust
        .iter()
        .map(|other| format!("×{} with {}", rough(other.factor), other.change))
        .collect();
    let remarks =
        [("assuming", assumed), ("other dust would scale the dust's mass and rate:", factors)];
    let remarks = remarks
        .into_iter()
        .filter(|(_, items)| !items.is_empty())
        .map(|(lead, items)| format!("{lead} {}", items.join(", ")));
    let all = [
        (estimates(fit, "Fitted", &fit.parameters), Vec::new()),
        (estimates(fit, "Derived", &fit.derived), remarks.collect()),
        (datasets(fit), Vec::new()),
        (kinds(fit), Vec::new()),
        (candidates(fit), Vec::new()),
        (priors(&fit.candidates), Vec::new()),
    ];
    all.into_iter().filter(|(table, _)| table.len() > 1).collect()
}

pub(super) fn title(fit: &Fit) -> String {
    let distance =
        fit.distance_kpc.map(|kpc| format!(" at {} kpc", significant(kpc))).unwrap_or_default();
    format!("{}{distance}: {}", fit.name, fit.status.name())
}

/// The summary that `dustfit fit` prints. Warnings are left to the caller.
impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(likeliest) = &self.likeliest {
            return likeliest.fmt(f);
        }
        f.write_str(&title(self))?;
        headlines(self).iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        for (table, remarks) in tables(self) {
            let width = |k: usize| {
                table.iter().map(|row| row[k].chars().count()).max().unwrap_or(0).max(if k == 0 {
                    28
                } else {
                    10
                })
            };
            for (i, row) in table.iter().enumerate() {
                let (indent, outdent) = if i == 0 { ("", "  ") } else { ("  ", "") };
                let rest: String =
                    (1..row.len()).map(|k| format!("  {:1$}", row[k], width(k))).collect();
                write!(
                    f,
                    "\n{}",
                    format!("{indent}{:1$}{outdent}{rest}", row[0], width(0)).trim_end()
                )?;
            }
            remarks.iter().try_for_each(|remark| write!(f, "\n  {remark}"))?;
        }
        if !self.notes.is_empty() {
            write!(f, "\nNotes\n  {}", self.notes.join("\n  "))?;
        }
        Ok(())
    }
}

/// Each spectrum's scale, or their range if they are many.
fn spectrum_scales(fit: &Fit) -> Vec<String> {
    const MOST_NAMED: usize = 8;
    let (scales, count) = (&fit.spectrum_scales, fit.spectrum_scales.len());
    if count <= MOST_NAMED {
        let named = |(number, scale)| format!("scale of spectrum {number}: {scale:.2}");
        return scales.iter().map(named).collect();
    }
    let [least, most] =
        [f64::min, f64::max].map(|pick| scales.values().copied().fold(f64::NAN, pick));
    vec![format!("scales of the {count} spectra: {least:.2} to {most:.2}")]
}
