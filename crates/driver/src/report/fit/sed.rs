//! The figure of a fit: data, model and residuals.

use dustfit_plot::{Axis, BLACK, COLOURS, GREY, Mark, Panel, Series};

use crate::fit::{Curves, Fit, FittedPoint};
use crate::report::figures::WAVELENGTH;

/// The most points of spectra that are drawn.
const MOST_SPECKS: usize = 3000;

/// The most offsets that are drawn, each as a line from the curve.
const MOST_OFFSETS: usize = 300;

/// The residual panel reaches no further, in dex. Points beyond lie on its edge.
const WIDEST: f64 = 1.0;

const KINDS: [(&str, Mark, &str); 6] = [
    ("spectrum", Mark::Speck, "#444444"),
    ("not used", Mark::Speck, GREY),
    ("photometry", Mark::Dot, BLACK),
    ("outlier", Mark::Cross, BLACK),
    ("upper limit", Mark::Down, BLACK),
    ("lower limit", Mark::Up, BLACK),
];

/// Which of [`KINDS`].
fn kind(point: &FittedPoint) -> usize {
    match point.limit {
        _ if !point.used => 1,
        Some("upper") => 4,
        Some(_) => 5,
        None if point.spectrum.is_some() => 0,
        None => 2 + usize::from(point.outlier),
    }
}

/// The measurements, with each flux passed through `height`.
fn measurements(
    fit: &Fit,
    is_labelled: bool,
    height: impl Fn(&FittedPoint, f64) -> f64,
) -> Vec<Series> {
    let series = |(k, (label, mark, colour)): (usize, (&str, Mark, &'static str))| {
        let all = fit.points.iter().filter(|p| p.flux_jy > 0.0 && kind(p) == k);
        let points = all.clone().step_by(1 + all.count() / MOST_SPECKS);
        let bar = |p: &FittedPoint| {
            let error = p.error_jy.unwrap_or(0.0);
            (height(p, (p.flux_jy - error).max(1e-9 * p.flux_jy)), height(p, p.flux_jy + error))
        };
        let centres = points.clone().map(|p| (p.wavelength_um, height(p, p.flux_jy)));
        let label = match fit.spectrum_scales.values().collect::<Vec<_>>()[..] {
            _ if !is_labelled => String::new(),
            [scale] if k == 0 => format!("{label} ÷ {scale:.2}"),
            [_, _, ..] if k == 0 => "spectra, each rescaled".into(),
            _ => label.into(),
        };
        Series::new(&label, mark, colour, centres)
            .with_bars(points.filter(|_| matches!(mark, Mark::Dot | Mark::Cross)).map(bar))
    };
    KINDS.into_iter().enumerate().map(series).collect()
}

fn models(fit: &Fit, curves: &Curves) -> Vec<Series> {
    let along = || curves.wavelength_um.iter().copied();
    let edge = |side: usize| along().zip(&curves.band).map(move |(um, ends)| (um, ends[side]));
    let mut series = vec![Series::new(
        "68% of the posterior",
        Mark::Shade,
        COLOURS[3],
        edge(0).chain(edge(1).rev()),
    )];
    let styles = [
        ("best fit", Mark::Line, COLOURS[3]),
        ("direct", Mark::Dashed, COLOURS[0]),
        ("scattered", Mark::Dotted, COLOURS[2]),
        ("thermal", Mark::Dashed, COLOURS[1]),
    ];
    let curve = |((label, mark, colour), fluxes): (_, &Vec<f64>)| {
        Series::new(label, mark, colour, along().zip(fluxes.clone()))
    };
    series.extend(styles.into_iter().zip(&curves.best).rev().map(curve));
    let bands = fit
        .points
        .iter()
        .filter(|p| p.used && (p.band.is_some() || p.has_aperture()) && p.spectrum.is_none());
    let lever = |p: &FittedPoint| {
        let (jy, offset) = p.model_jy.zip(p.offset)?;
        Some(Series::new(
            "",
            Mark::Line,
            GREY,
            [(p.wavelength_um, jy / offset), (p.wavelength_um, jy)],
        ))
    };
    series.extend(bands.clone().filter_map(lever).take(MOST_OFFSETS));
    series.push(Series::new(
        if bands.clone().any(FittedPoint::has_aperture) {
            "best fit as measured"
        } else if bands.clone().any(|p| p.offset.is_some()) {
            "in the band, with its epoch's offset"
        } else {
            "best fit in the band"
        },
        Mark::Ring,
        COLOURS[3],
        bands.filter_map(|p| Some((p.wavelength_um, p.model_jy?))),
    ));
    series
}

pub(super) fn figure(fit: &Fit, curves: &Curves) -> String {
    let positive = || fit.points.iter().filter(|point| point.flux_jy > 0.0);
    let ends = positive().flat_map(|point| [point.wavelength_um / 1.3, point.wavelength_um * 2.0]);
    let (from_um, to_um) =
        ends.fold((1.0_f64, 1.0_f64), |(low, high), um| (low.min(um), high.max(um)));
    let shown = curves.wavelength_um.iter().zip(curves.best.first().into_iter().flatten());
    let peak_jy = shown
        .filter(|(um, _)| (from_um..to_um).contains(um))
        .map(|(_, &jy)| jy)
        .fold(0.0, f64::max);
    let used = || positive().filter(|point| point.used);
    let brightest_jy = used().map(|point| point.flux_jy).fold(0.0, f64::max);
    // The noisy end of a spectrum should not set the scale.
    let firm =
        used().filter(|p| p.spectrum.is_none() || p.flux_jy > 3.0 * p.error_jy.unwrap_or(0.0));
    let reach_jy = firm
        .clone()
        .flat_map(|p| [p.flux_jy / 2.5, p.flux_jy * 1.5])
        .chain([1.5 * peak_jy.min(100.0 * brightest_jy), brightest_jy / 30.0]);
    let rescaled = |point: &FittedPoint, flux: f64| {
        let scale = point.spectrum.and_then(|number| fit.spectrum_scales.get(&number.to_string()));
        flux / scale.unwrap_or(&1.0)
    };
    let spectrum = Panel {
        title: fit.name.clone(),
        x: Axis::log("", [from_um, to_um]),
        y: Axis::log("Fν (Jy)", reach_jy),
        series: [models(fit, curves), measurements(fit, true, rescaled)].concat(),
    };
    let dex = |point: &FittedPoint, flux: f64| (flux / point.model_jy.unwrap_or(f64::NAN)).log10();
    let sizes = firm.filter(|p| p.limit.is_none()).map(|p| dex(p, p.flux_jy).abs());
    let typical = fit.diagnostics.map_or(0.0, |diagnostics| diagnostics.median_residual_dex);
    let reach =
        (1.15 * sizes.fold(0.05, f64::max).max(4.0 * typical)).min(WIDEST.max(4.0 * typical));
    let zero =
        Series::new("", Mark::Line, COLOURS[3], [(from_um / 10.0, 0.0), (to_um * 10.0, 0.0)]);
    let residuals = Panel {
        title: String::new(),
        x: Axis::log(WAVELENGTH, [from_um, to_um]),
        y: Axis::linear("log(data / fit)", [-reach, reach]),
        series: [
            vec![zero],
            measurements(fit, false, |point, flux| dex(point, flux).clamp(-reach, reach)),
        ]
        .concat(),
    };
    dustfit_plot::figure(680.0, &[(340.0, vec![spectrum]), (120.0, vec![residuals])])
}
