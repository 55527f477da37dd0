//! Results as figures.

use dustfit_plot::{Axis, BLACK, COLOURS, GREY, Mark, Panel, Series, figure};

use crate::envelope::Envelope;
use crate::fit::{Fit, FittedPoint};

const WAVELENGTH: &str = "wavelength (µm)";

/// A table's rows by rising x: a line if there are many, dots if few.
fn curve(x: &[f64], y: &[f64], colour: &'static str) -> Series {
    let mut points: Vec<(f64, f64)> = x.iter().copied().zip(y.iter().copied()).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Series::new("", if points.len() < 15 { Mark::Dot } else { Mark::Line }, colour, points)
}

pub(super) fn envelope(envelope: &Envelope) -> String {
    let Envelope { wavelength_um, sed, radius, temperature_k, .. } = envelope;
    let faintest = 1e-5 * sed.iter().copied().fold(0.0, f64::max);
    let shown = || wavelength_um.iter().zip(sed).filter(|(_, sed)| **sed >= faintest);
    let spectrum = Panel {
        title: "Emergent spectrum".into(),
        x: Axis::log(WAVELENGTH, shown().map(|(um, _)| *um)),
        y: Axis::log("λFλ / bolometric flux", shown().map(|(_, sed)| *sed)),
        series: vec![curve(wavelength_um, sed, COLOURS[0])],
    };
    let profile = Panel {
        title: "Dust temperature".into(),
        x: Axis::log("radius / inner radius", radius.iter().copied()),
        y: Axis::log("temperature (K)", temperature_k.iter().copied()),
        series: vec![curve(radius, temperature_k, COLOURS[3])],
    };
    figure(960.0, &[(340.0, vec![spectrum, profile])])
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

pub(super) fn fit(fit: &Fit) -> String {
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
