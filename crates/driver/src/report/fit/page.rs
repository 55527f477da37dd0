//! The report of one star's fit.

use dustfit_model::significant;
use maud::html;

use super::summary::{headlines, tables, title};
use crate::fit::{Fit, Fits, FittedPoint};
use crate::report::json::json;
use crate::report::page::{document, figure, list, section, table};

/// The most measurements that are listed. The rest are in `residuals.csv`.
const LISTED: usize = 200;

fn photometry(fit: &Fit) -> Vec<Vec<String>> {
    let row = |p: &FittedPoint| {
        let fate = match p.limit {
            _ if !p.used => "not used".into(),
            _ if p.outlier => "outlier".into(),
            limit => limit.map(|side| format!("{side} limit")).unwrap_or_default(),
        };
        let numbers = [Some(p.wavelength_um), Some(p.flux_jy), p.error_jy, p.model_jy]
            .map(|x| x.map(significant).unwrap_or_default());
        [&[p.band.clone().unwrap_or_default()][..], &numbers, &[fate]].concat()
    };
    let mut points: Vec<&FittedPoint> =
        fit.points.iter().filter(|p| p.spectrum.is_none()).collect();
    points.sort_by(|a, b| a.wavelength_um.total_cmp(&b.wavelength_um));
    let headings =
        ["band", "µm", "flux (Jy)", "error (Jy)", "best fit (Jy)", ""].map(String::from).into();
    std::iter::once(headings).chain(points.into_iter().take(LISTED).map(row)).collect()
}

/// `figures` are our own SVG.
pub(super) fn page(fits: &Fits, fit: &Fit, figures: &[(&str, String)]) -> String {
    let body = html! {
        (list(None, &headlines(fit)))
        (list(Some("warnings"), &fit.warnings))
        @for (_, svg) in figures.iter().filter(|(name, _)| *name != "corner") { (figure(svg)) }
        @for (rows, remarks) in tables(fit) {
            (table(&rows))
            @for remark in remarks { p { (remark) } }
        }
        @if let Some((_, corner)) = figures.iter().find(|(name, _)| *name == "corner") {
            h2 { "Posterior" }
            (figure(corner))
            p { "Contours hold 68% and 95% of the draws." }
        }
        (section("Notes", &list(None, &[&fit.notes[..], &fits.notes].concat())))
        (section("Photometry", &table(&photometry(fit))))
        (section("Please cite", &list(None, &fit.references)))
        h2 { "The best fit as a model file" }
        pre { (json(&fit.model)) }
        p {
            "Made by dustfit " (env!("CARGO_PKG_VERSION")) ". "
            "To repeat it: dustfit refit result.json"
        }
    };
    document(&title(fit), &body)
}
