use dustfit_bench::cases::material;
use dustfit_solver::Scattering;

/// DUSTY 2.01's cross-sections per grain volume, in 1/µm, from its own Mie code and its own,
/// coarser, copy of the optical constants: wavelength, absorption, scattering.
const DUSTY_SILICATE: [[f64; 3]; 5] = [
    [0.44, 2.990_421, 6.822_289],
    [3.0, 0.143_328_6, 0.022_561_28],
    [6.0, 0.068_342_03, 0.001_183_526],
    [10.5, 0.568_917_9, 2.423_415e-4],
    [30.0, 0.089_876_44, 4.627_751e-6],
];

#[test]
fn silicate_has_the_opacity_that_dusty_computes() {
    let dust = material("silicate", Scattering::Isotropic);
    // cm²/g at 3.3 g/cm³, to 1/µm.
    let per_volume = 3.3e-4;
    for [um, absorption, scattering] in DUSTY_SILICATE {
        let ratios =
            [dust.absorption(um) / absorption, dust.extinction(um) / (absorption + scattering)];
        assert!(
            ratios.iter().all(|ratio| (ratio * per_volume - 1.0).abs() < 0.03),
            "{um} µm: {ratios:?}"
        );
    }
}

#[test]
fn forward_scattering_leaves_the_extinction_as_it_is() {
    let [forward, isotropic] =
        [Scattering::Forward, Scattering::Isotropic].map(|s| material("carbon", s));
    assert_eq!(forward.extinction(0.55), isotropic.extinction(0.55));
}
