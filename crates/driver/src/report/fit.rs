//! Fits as files.

use std::path::{Path, PathBuf};

use dustfit_plot::{Axis, BLACK, COLOURS, GREY, Mark, Panel, Series, figure};

use super::tables::{number, table, text};
use super::{WAVELENGTH, json};
use crate::error::Error;
use crate::fit::{Fit, Fits, FittedPoint, Status};
use crate::output::write_all;

/// Writes `result.json`, `residuals.csv` and `fit.svg`, and returns their paths. Several stars get
/// `fit-0.svg` and so on, numbered as in the JSON.
pub fn write_fits(fits: &Fits, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut files =
        vec![("result.json".into(), json(fits)), ("residuals.csv".into(), residuals(fits))];
    for (number, fit) in
        fits.sources.iter().enumerate().filter(|(_, fit)| fit.status != Status::Failed)
    {
        let name =
            if fits.sources.len() == 1 { "fit.svg".into() } else { format!("fit-{number}.svg") };
        files.push((name, plot(fit)));
    }
    write_all(folder, &files, &fits.inputs)
}

fn residuals(fits: &Fits) -> String {
    let header = [
        "name",
        "band",
        "wavelength_um",
        "flux_jy",
        "error_jy",
        "limit",
        "used",
        "model_jy",
        "residual_dex",
    ];
    let rows = fits.sources.iter().flat_map(|fit| {
        fit.points.iter().map(|point| {
            [
                text(&fit.name),
                text(point.band.as_deref().unwrap_or_default()),
                number(point.wavelength_um),
                number(point.flux_jy),
                number(point.error_jy),
                point.limit.unwrap_or_default().into(),
                point.used.to_string(),
                number(point.model_jy),
                number(point.model_jy.map(|model| (point.flux_jy / model).log10())),
            ]
        })
    });
    table("residual_dex is log10(flux_jy / model_jy)", header, rows)
}

/// The measurements, with each flux passed through `height`.
fn measurements(
    fit: &Fit,
    labelled: bool,
    height: impl Fn(&FittedPoint, f64) -> f64,
) -> Vec<Series> {
    let kinds = [
        ("data", Mark::Dot, BLACK, true, None),
        ("not used", Mark::Dot, GREY, false, None),
        ("upper limit", Mark::Down, BLACK, true, Some("upper")),
        ("lower limit", Mark::Up, BLACK, true, Some("lower")),
    ];
    let series =
        |(label, mark, colour, used, limit): (&str, Mark, &'static str, bool, Option<&str>)| {
            let points = || {
                fit.points
                    .iter()
                    .filter(|p| p.flux_jy > 0.0 && p.used == used && (p.limit == limit || !used))
            };
            let bar = |p: &FittedPoint| {
                let error = p.error_jy.filter(|_| p.limit.is_none()).unwrap_or(0.0);
                (height(p, (p.flux_jy - error).max(1e-9 * p.flux_jy)), height(p, p.flux_jy + error))
            };
            let centres = points().map(|p| (p.wavelength_um, height(p, p.flux_jy)));
            Series::new(if labelled { label } else { "" }, mark, colour, centres)
                .with_bars(points().map(bar))
        };
    kinds.into_iter().map(series).collect()
}

fn plot(fit: &Fit) -> String {
    let positive = || fit.points.iter().filter(|point| point.flux_jy > 0.0);
    let x = Axis::log(
        WAVELENGTH,
        positive().flat_map(|point| [point.wavelength_um / 1.5, point.wavelength_um * 2.5]),
    );
    let model_within_reach =
        positive().filter_map(|p| Some(p.model_jy?.clamp(p.flux_jy / 100.0, p.flux_jy * 100.0)));
    let fluxes = positive().map(|point| point.flux_jy).chain(model_within_reach);
    let spectrum = Panel {
        title: fit.name.clone(),
        x: x.clone(),
        y: Axis::log("Fν (Jy)", fluxes.flat_map(|flux| [flux / 2.0, flux * 2.0])),
        series: [
            vec![Series::new("best fit", Mark::Line, COLOURS[3], fit.curve.clone())],
            measurements(fit, true, |_, flux| flux),
        ]
        .concat(),
    };
    let residual = |point: &FittedPoint, flux: f64| {
        (flux / point.model_jy.unwrap_or(f64::NAN)).log10().clamp(-99.0, 99.0)
    };
    let detections = positive().filter(|point| point.limit.is_none());
    let reach =
        1.15 * detections.map(|point| residual(point, point.flux_jy).abs()).fold(0.05, f64::max);
    let zero = Series::new("", Mark::Line, COLOURS[3], fit.curve.iter().map(|&(um, _)| (um, 0.0)));
    let residuals = Panel {
        title: String::new(),
        x,
        y: Axis::linear("log(data / model)", [-reach, reach]),
        series: [vec![zero], measurements(fit, false, residual)].concat(),
    };
    figure(680.0, &[(320.0, vec![spectrum]), (120.0, vec![residuals])])
}
