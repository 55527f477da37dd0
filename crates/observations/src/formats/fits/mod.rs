//! FITS files: binary tables, ASCII tables, spectra stored as images, and images of the sky.

mod hdu;
mod images;
mod sky;
mod tables;

use hdu::Hdu;

use crate::frame::Frame;
use crate::{Problem, limits};

/// How many of the primary header's cards each extension inherits.
const INHERITED_CARDS: usize = 2000;

/// A frame for each extension that holds data, with its header's cards as parameters.
pub(super) fn read(mut bytes: &[u8], beam_arcsec: Option<f64>) -> Result<Vec<Frame>, Problem> {
    let mut hdus = Vec::new();
    while !bytes.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace()) {
        let hdu;
        (hdu, bytes) = Hdu::take(bytes, hdus.len())?;
        hdus.push(hdu);
        limits::TABLES.check(hdus.len(), None)?;
    }
    // The first is the source's, and the rest are its errors and masks.
    if let Some(hdu) = hdus.iter().find(|hdu| sky::is_sky(hdu) && !images::is_companion(hdu))
        && hdus.iter().all(|other| !other.text("EXTNAME").starts_with("OI_"))
    {
        return Ok(vec![sky::profile(hdu, &hdus[0], &images::pixels(hdu)?, beam_arcsec)?]);
    }
    let mut frames = Vec::new();
    for hdu in hdus.iter().filter(|hdu| !hdu.data.is_empty()) {
        let mut frame = match hdu.text("XTENSION") {
            "BINTABLE" | "A3DTABLE" => tables::binary(hdu)?,
            "TABLE" => tables::ascii(hdu)?,
            _ if images::is_companion(hdu) => continue,
            _ => images::spectrum(hdu, &hdus)?,
        };
        frame.label = hdu.label();
        frame.parameters.extend(hdu.parameters());
        if hdu.number > 0 {
            frame.parameters.extend(hdus[0].parameters().take(INHERITED_CARDS));
        }
        frames.push(frame);
    }
    Ok(frames)
}
