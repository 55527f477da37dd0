//! One envelope as files.

use std::path::{Path, PathBuf};

use dustfit_plot::{Axis, COLOURS, Mark, Panel, Series, figure};

use super::tables::{number, table};
use super::{WAVELENGTH, json};
use crate::envelope::Envelope;
use crate::error::Error;
use crate::output::write_all;

/// Writes `envelope.json`, `sed.csv`, `temperature.csv` and `envelope.svg`, and returns their paths.
pub fn write_envelope(envelope: &Envelope, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let files = [
        ("envelope.json", json(envelope)),
        ("sed.csv", sed(envelope)),
        ("temperature.csv", temperature(envelope)),
        ("envelope.svg", plot(envelope)),
    ];
    write_all(folder, &files.map(|(name, text)| (name.into(), text)), &envelope.inputs)
}

fn pairs<'a>(x: &'a [f64], y: &'a [f64]) -> impl Iterator<Item = [String; 2]> + 'a {
    x.iter().zip(y).map(|(&x, &y)| [number(x), number(y)])
}

fn sed(envelope: &Envelope) -> String {
    let rows = pairs(&envelope.wavelength_um, &envelope.sed);
    table("sed is lambda F_lambda over the bolometric flux", ["wavelength_um", "sed"], rows)
}

fn temperature(envelope: &Envelope) -> String {
    table(
        "radius is in inner radii",
        ["radius", "temperature_k"],
        pairs(&envelope.radius, &envelope.temperature_k),
    )
}

/// A table's rows by rising x: a line if there are many, dots if few.
fn curve(x: &[f64], y: &[f64], colour: &'static str) -> Series {
    let mut points: Vec<(f64, f64)> = x.iter().copied().zip(y.iter().copied()).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Series::new("", if points.len() < 15 { Mark::Dot } else { Mark::Line }, colour, points)
}

fn plot(envelope: &Envelope) -> String {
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
