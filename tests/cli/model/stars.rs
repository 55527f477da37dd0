use crate::scratch::{Scratch, assert_near, numbers, sed_difference};

#[test]
fn a_users_black_body_in_any_kind_of_flux_is_the_built_in_one() {
    let scratch = Scratch::new();
    let plain = scratch.model("wavelengths_um=[0.7,1,2,5,10,30]");
    for (column, power) in [("lambda_f_lambda", -4), ("f_lambda", -5), ("f_nu", -3)] {
        let row = |i: i32| {
            let um = 0.1 * 1.01_f64.powi(i);
            format!("{um},{:e}\n", um.powi(power) / (14_387.77 / (um * 3000.0)).exp_m1())
        };
        scratch.write(
            "star.csv",
            format!("wavelength_um,{column}\n{}", (0..800).map(row).collect::<String>()),
        );
        let own = scratch.model("star.spectrum_file=star.csv wavelengths_um=[0.7,1,2,5,10,30]");
        assert!(sed_difference(&plain, &own) < 3e-3, "{column}: {}", sed_difference(&plain, &own));
    }
    scratch.write("star.csv", "wavelength_um,flux\n1,1\n2,1\n");
    scratch.refuse(
        "model model.json --set star.spectrum_file=star.csv",
        &["star.csv", "star.spectrum_flux"],
    );
}

#[test]
fn atmospheres_keep_the_luminosity_and_change_steadily_with_temperature() {
    let scratch = Scratch::new();
    for star in [
        "carbon star.temperature_k=2750",
        "oxygen star.temperature_k=3500",
        "oxygen star.temperature_k=33000",
    ] {
        let result = scratch.model(&format!("shell.tau=0.1 star.spectrum={star}"));
        let (um, sed) = (numbers(&result["wavelength_um"]), numbers(&result["sed"]));
        let total: f64 =
            (1..um.len()).map(|i| 0.5 * (sed[i] + sed[i - 1]) * (um[i] / um[i - 1]).ln()).sum();
        assert_near(&total.into(), 1.0, 5e-3);
    }
    let visual = |kelvin: i32| {
        scratch.model(&format!(
            "star.spectrum=oxygen star.temperature_k={kelvin} wavelengths_um=[0.55]"
        ))["sed"][0]
            .as_f64()
            .unwrap()
    };
    let fluxes = [2950, 2999, 3000, 3001, 3050].map(visual);
    assert!(fluxes.is_sorted() && fluxes[3] < 1.02 * fluxes[1], "{fluxes:?}");
    scratch.refuse(
        "model model.json --set star.spectrum=carbon --set star.temperature_k=5000",
        &["5000 K", "3400 K"],
    );
}
