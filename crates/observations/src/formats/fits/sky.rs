//! An image of the sky, as its radial profile.

use std::f64::consts::PI;

use super::hdu::Hdu;
use crate::Problem;
use crate::beam::beam_area_arcsec2;
use crate::frame::{Column, Frame};

/// The rings reach no farther, in their own widths.
const MOST_RINGS: usize = 90;

/// A ring is so many beams wide, or else one pixel.
const RING_BEAMS: f64 = 1.0 / 3.0;

/// The centre is the centroid of the pixels above this share of the peak, which suits a ring too.
const BRIGHT: f64 = 0.3;

pub(super) fn is_sky(hdu: &Hdu) -> bool {
    let is_celestial =
        ["RA--", "GLON", "ELON"].iter().any(|start| hdu.text("CTYPE1").starts_with(start));
    is_celestial && matches!(hdu.axes[..], [(2..), (2..), ..])
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// A pixel's sides, in arcseconds.
fn pixel_arcsec(hdu: &Hdu) -> Option<[f64; 2]> {
    let side = |axis: usize| {
        let term = |lead: &str, row: usize| hdu.number(&format!("{lead}{row}_{axis}"));
        let degrees = match [term("CD", 1), term("CD", 2)] {
            [None, None] => {
                let scaled = |row: usize| {
                    Some(
                        hdu.number(&format!("CDELT{row}"))?
                            * term("PC", row).unwrap_or(f64::from(u8::from(row == axis))),
                    )
                };
                scaled(1)?.hypot(scaled(2)?)
            }
            terms => terms[0].unwrap_or(0.0).hypot(terms[1].unwrap_or(0.0)),
        };
        let unit = if hdu.text(&format!("CUNIT{axis}")) == "arcsec" { 1.0 } else { 3600.0 };
        Some(unit * degrees).filter(|&arcsec| arcsec > 0.0)
    };
    Some([side(1)?, side(2)?])
}

/// From a frequency axis, Herschel's card, or the name of a JWST filter.
fn wavelength_um(hdu: &Hdu, primary: &Hdu) -> Option<f64> {
    let axis = (3..=4).find(|axis| hdu.text(&format!("CTYPE{axis}")).starts_with("FREQ"));
    let hertz = axis.and_then(|axis| hdu.number(&format!("CRVAL{axis}"))).or(hdu.number("RESTFRQ"));
    let of_filter = || {
        let digits =
            primary.text("FILTER").strip_prefix('F')?.trim_end_matches(['W', 'M', 'N', 'C']);
        (primary.text("TELESCOP") == "JWST").then_some(0.01 * digits.parse::<f64>().ok()?)
    };
    hertz
        .map(|hertz| 2.997_924_58e14 / hertz)
        .or(hdu.number("WAVELNTH"))
        .or(primary.number("WAVELNTH"))
        .or_else(of_filter)
}

/// `beam_arcsec` is the user's, which replaces the header's.
pub(super) fn profile(
    hdu: &Hdu,
    primary: &Hdu,
    pixels: &[f64],
    beam_arcsec: Option<f64>,
) -> Result<Frame, Problem> {
    let refuse = |cause: &str, remedy: &str| {
        Problem::new(None, format!("the image in {} {cause}", hdu.label()), remedy)
    };
    if hdu.axes[2..].iter().any(|&length| length > 1) {
        return Err(refuse("is a cube", "give one plane of it"));
    }
    let sides =
        pixel_arcsec(hdu).ok_or_else(|| refuse("has no scale", "give it CDELT1 and CDELT2"))?;
    let own_beam = hdu
        .number("BMAJ")
        .map(|major| 3600.0 * (major * hdu.number("BMIN").unwrap_or(major)).sqrt());
    let beam = beam_arcsec
        .or(own_beam)
        .filter(|&beam| beam > 0.0)
        .ok_or_else(|| refuse("has no BMAJ", "give --beam, as a FWHM in arcseconds"))?;
    let (pixel_area, beam_area) = (sides[0] * sides[1], beam_area_arcsec2(beam));
    let unit = hdu.text("BUNIT").replace(' ', "");
    let (lead, per) = unit.split_once('/').unwrap_or((&unit, ""));
    let janskys = [("Jy", 1.0), ("JY", 1.0), ("mJy", 1e-3), ("uJy", 1e-6), ("MJy", 1e6)]
        .into_iter()
        .find(|(own, _)| *own == lead);
    let area = match &*per.to_lowercase() {
        "beam" => Some(beam_area),
        "pixel" | "pix" => Some(pixel_area),
        "sr" => Some((648_000.0 / PI).powi(2)),
        "arcsec2" | "arcsec^2" | "arcsec**2" => Some(1.0),
        _ => None,
    };
    let factor = janskys.zip(area).map(|((_, janskys), area)| janskys / area);
    let factor = factor.ok_or_else(|| {
        refuse(
            &format!("has the BUNIT {unit:?}"),
            "give it Jy/beam, Jy/pixel, Jy/arcsec2 or MJy/sr",
        )
    })?;

    let known = || pixels.iter().copied().enumerate().filter(|(_, value)| value.is_finite());
    if known().next().is_none() {
        return Err(refuse("is blank", "give another"));
    }
    let middle = median(known().map(|(_, value)| value).collect());
    let noise = 1.4826 * median(known().map(|(_, value)| (value - middle).abs()).collect());
    // An interferometer sees no background.
    let background =
        if own_beam.is_some() && per.eq_ignore_ascii_case("beam") { 0.0 } else { middle };
    let peak = known().map(|(_, value)| value - background).fold(0.0, f64::max);
    let place = |i: usize| [(i % hdu.axes[0]) as f64, (i / hdu.axes[0]) as f64];
    let bright = || {
        known()
            .map(|(i, value)| (place(i), value - background - BRIGHT * peak))
            .filter(|(_, weight)| *weight > 0.0)
    };
    let centre = [0, 1].map(|k| {
        bright().map(|(at, weight)| at[k] * weight).sum::<f64>()
            / bright().map(|one| one.1).sum::<f64>()
    });
    let to_edge = |k: usize| sides[k] * centre[k].min(hdu.axes[k] as f64 - 1.0 - centre[k]);
    let width = (RING_BEAMS * beam).max(pixel_area.sqrt());
    if !(peak > 5.0 * noise && to_edge(0).min(to_edge(1)) > width) {
        return Err(refuse(
            "has no source that stands clear of its noise and its edges",
            "cut it out round the source",
        ));
    }
    // The count of each ring's pixels, and their sums of radius squared and of value.
    let mut rings = vec![[0.0; 3]; ((to_edge(0).min(to_edge(1)) / width) as usize).min(MOST_RINGS)];
    for (i, value) in known() {
        let [east, north] = [0, 1].map(|k| sides[k] * (place(i)[k] - centre[k]));
        if let Some([count, squares, sum]) = rings.get_mut((east.hypot(north) / width) as usize) {
            (*count, *squares, *sum) =
                (*count + 1.0, *squares + east * east + north * north, *sum + value - background);
        }
    }
    rings.retain(|[count, ..]| *count > 0.0);
    let column = |name, of: &dyn Fn(&[f64; 3]) -> f64| {
        Column::of_floats(name, "", rings.iter().map(of).collect())
    };
    // Noise is the same throughout a beam. That of a simulated image may be zero.
    let error = |count: f64| {
        factor * noise.max(1e-4 * peak) * (beam_area.max(pixel_area) / (count * pixel_area)).sqrt()
    };
    let um = wavelength_um(hdu, primary).unwrap_or(f64::NAN);
    let columns = vec![
        column("radius_arcsec", &|[count, squares, _]| (squares / count).sqrt()),
        column("intensity_jy_arcsec2", &|[count, _, sum]| factor * sum / count),
        column("error_jy_arcsec2", &|[count, ..]| error(*count)),
        column("beam_fwhm_arcsec", &|_| beam),
        column("wavelength_um", &|_| um),
    ];
    let remark = format!(
        "the image was averaged in rings round pixel ({:.1}, {:.1}), less a background of {background:.2e} {unit}; other sources in it count as the star's light",
        centre[0] + 1.0,
        centre[1] + 1.0
    );
    Ok(Frame { columns, rows: rings.len(), remarks: vec![(0, remark)], ..Frame::default() })
}
