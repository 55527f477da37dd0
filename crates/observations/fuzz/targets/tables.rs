//! Users' other tables: filter curves, opacities, optical constants, stellar spectra and densities.
#![no_main]

use dustfit_observations::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(band) = read_filter(bytes.into(), "band", &FilterOptions::default(), None) {
        assert!(band.wavelength_um > 0.0 && band.wavelength_um.is_finite());
    }
    if let Ok(text) = decode(bytes) {
        let _ = (read_opacities(&text), read_constants(&text));
        let _ = (read_star_spectrum(&text), read_densities(&text));
    }
});
