//! Results as CSV.

use crate::RESULT_FORMAT_VERSION;
use crate::envelope::Envelope;
use crate::fit::Fits;

fn table<const N: usize>(
    meaning: &str,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let comment = format!("# format_version {RESULT_FORMAT_VERSION}; {meaning}\n");
    let mut writer =
        csv::WriterBuilder::new().comment(Some(b'#')).from_writer(comment.into_bytes());
    for row in std::iter::once(header.map(String::from)).chain(rows) {
        writer.write_record(row).expect("rows are of one length, and go to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
}

fn number(value: impl Into<Option<f64>>) -> String {
    value
        .into()
        .filter(|value| value.is_finite())
        .map(|value| format!("{value:.6e}"))
        .unwrap_or_default()
}

/// A user's text, kept from being run as a formula by a spreadsheet.
fn text(value: &str) -> String {
    if value.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{value}")
    } else {
        value.into()
    }
}

fn pairs<'a>(x: &'a [f64], y: &'a [f64]) -> impl Iterator<Item = [String; 2]> + 'a {
    x.iter().zip(y).map(|(&x, &y)| [number(x), number(y)])
}

pub(super) fn sed(envelope: &Envelope) -> String {
    let rows = pairs(&envelope.wavelength_um, &envelope.sed);
    table("sed is lambda F_lambda over the bolometric flux", ["wavelength_um", "sed"], rows)
}

pub(super) fn temperature(envelope: &Envelope) -> String {
    table(
        "radius is in inner radii",
        ["radius", "temperature_k"],
        pairs(&envelope.radius, &envelope.temperature_k),
    )
}

pub(super) fn residuals(fits: &Fits) -> String {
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
