//! The report of one star's fit.

use super::summary::{headlines, tables, title};
use crate::digits::significant;
use crate::fit::{Fit, Fits, FittedPoint};
use crate::report::json;
use crate::report::page::{document, element, list, table};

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

/// `figures` are our own SVG, the SED first.
pub(super) fn page(fits: &Fits, fit: &Fit, figures: &[(&str, String)]) -> String {
    let mut body = vec![list("", &headlines(fit)), list("warnings", &fit.warnings)];
    body.extend(figures.first().map(|(_, svg)| svg.clone()));
    for (rows, remarks) in tables(fit) {
        body.push(table(&rows));
        body.extend(remarks.iter().map(|remark| element("p", remark)));
    }
    let measured = photometry(fit);
    let sections = [
        (
            "Posterior",
            figures
                .get(1)
                .map(|(_, svg)| {
                    svg.clone() + &element("p", "Contours hold 68% and 95% of the draws.")
                })
                .unwrap_or_default(),
        ),
        ("Notes", list("", &[&fit.notes[..], &fits.notes].concat())),
        ("Photometry", if measured.len() > 1 { table(&measured) } else { String::new() }),
        ("Please cite", list("", &fit.references)),
        ("The best fit as a model file", element("pre", &json(&fit.model))),
    ];
    body.extend(
        sections
            .into_iter()
            .filter(|(_, markup)| !markup.is_empty())
            .map(|(heading, markup)| element("h2", heading) + &markup),
    );
    body.push(element(
        "p",
        concat!(
            "Made by dustfit ",
            env!("CARGO_PKG_VERSION"),
            ". To repeat it: dustfit refit result.json"
        ),
    ));
    document(&title(fit), &body)
}
