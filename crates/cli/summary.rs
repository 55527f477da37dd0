//! Results as a few lines for people.

use dustfit_driver::{Envelope, Estimate, Fit, Fits, GridInfo, Status};
use serde_json::Value;

/// Four significant figures, with an exponent only where it helps.
fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.as_f64().map_or_else(|| other.to_string(), number),
    }
}

fn line(name: &str, value: impl AsRef<str>) -> String {
    format!("  {name:<33}{}", value.as_ref())
}

/// The plain values under a group of a model file, by dotted name.
fn settings(path: &str, value: &Value) -> Vec<String> {
    match value {
        Value::Object(group) => group
            .iter()
            .flat_map(|(name, value)| settings(&format!("{path}.{name}"), value))
            .collect(),
        Value::Array(_) => Vec::new(),
        _ => vec![line(path, plain(value))],
    }
}

fn physical_settings(model: &Value) -> impl Iterator<Item = String> {
    ["star", "dust", "shell", "solver"].into_iter().flat_map(|group| settings(group, &model[group]))
}

pub fn envelope(envelope: &Envelope) -> String {
    let mut lines = vec!["Model".into()];
    lines.extend(physical_settings(&envelope.model));
    lines.push("Result".into());
    lines.push(line("inner_radius_cm", number(envelope.inner_radius_cm)));
    lines.push(line("inner_radius_rstar", number(envelope.inner_radius_rstar)));
    if envelope.model["star"]["point_source"] == false {
        lines.push(line("surface_temperature_k", number(envelope.surface_temperature_k)));
    }
    let at = |i: usize| {
        format!("{} K at radius {}", number(envelope.temperature_k[i]), number(envelope.radius[i]))
    };
    lines.push(line("dust temperature", format!("{}, {}", at(0), at(envelope.radius.len() - 1))));
    if let Some((um, sed)) =
        envelope.wavelength_um.iter().zip(&envelope.sed).max_by(|a, b| a.1.total_cmp(b.1))
    {
        lines.push(line("largest λFλ/F", format!("{} at {} µm", number(*sed), number(*um))));
    }
    lines.extend(envelope.derived.iter().map(|(name, &value)| line(name, number(value))));
    let (iterations, milliseconds) = (envelope.iterations, 1e3 * envelope.solve_seconds);
    lines.push(format!(
        "Converged in {iterations} iterations and {milliseconds:.1} ms; flux error {:.0e}",
        envelope.flux_error
    ));
    lines.join("\n")
}

pub fn grid(info: &GridInfo) -> String {
    let span = |first: String, last: String| {
        if first == last { first } else { format!("{first} to {last}") }
    };
    let wavelengths = &info.wavelength_um;
    let mut lines = vec![
        format!("{}: {} models, {} failed; verified", info.path, info.models, info.failed),
        line("written by", &info.program),
        line(
            "wavelengths",
            format!(
                "{}, {} µm",
                wavelengths.len(),
                span(number(wavelengths[0]), number(wavelengths[wavelengths.len() - 1]))
            ),
        ),
        line("derived", info.derived.join(", ")),
        "Varied".into(),
    ];
    for axis in &info.parameters {
        let values = &axis.values;
        let listed = if values.len() <= 6 {
            values.iter().map(plain).collect::<Vec<_>>().join(", ")
        } else {
            format!(
                "{} values, {}",
                values.len(),
                span(plain(&values[0]), plain(&values[values.len() - 1]))
            )
        };
        lines.push(line(&axis.name, listed));
    }
    lines.push("Fixed".into());
    lines.extend(physical_settings(&info.spec));
    lines.join("\n")
}

pub fn fits(fits: &Fits) -> String {
    fits.sources.iter().map(fit).collect::<Vec<_>>().join("\n\n")
}

fn fit(fit: &Fit) -> String {
    let (Some(chi2), Some(distance_kpc)) = (fit.chi2, fit.distance_kpc) else {
        return format!("{}: failed", fit.name);
    };
    let status = if fit.status == Status::Ok { "ok" } else { "poor" };
    let used = fit.points.iter().filter(|point| point.used).count();
    let estimate = |(name, Estimate { value, low, high, .. }): (&String, &Estimate)| {
        let interval = if low == high {
            String::new()
        } else {
            format!("{} to {}", number(*low), number(*high))
        };
        line(name, format!("{:<12}{interval}", number(*value)).trim_end())
    };
    let mut lines = vec![
        format!("{} at {} kpc: {status}", fit.name, number(distance_kpc)),
        format!(
            "  {used} of {} points used; chi2 {} for {} degrees of freedom",
            fit.points.len(),
            number(chi2),
            fit.degrees_of_freedom
        ),
        format!(
            "  error floor {:.1}%, extra scatter {:.1}%",
            100.0 * fit.error_floor,
            100.0 * fit.extra_scatter
        ),
        format!("{:<35}{:<12}68% interval", "Fitted", "best"),
    ];
    lines.extend(fit.parameters.iter().map(estimate));
    lines.extend(fit.choices.iter().map(|(name, value)| line(name, plain(value))));
    lines.push("Derived".into());
    lines.extend(fit.derived.iter().map(estimate));
    lines.join("\n")
}
