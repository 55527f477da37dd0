use std::f64::consts::PI;

use super::*;
use crate::scratch::assert_near;

const SIGMA: f64 = 5.670_374e-8;

fn black_body(um: f64, kelvin: f64) -> f64 {
    let x = 14_387.77 / (um * kelvin);
    15.0 / PI.powi(4) * x.powi(4) / x.exp_m1()
}

#[test]
fn a_thin_grey_shell_has_the_known_radius_and_profiles() {
    let scratch = scratch();
    let result = &run(&scratch, TWO, &[])["results"][0];
    assert_near(&result["inner_radius_rstar"], 8.0, 2e-3);
    assert_near(&result["flux_w_m2"], 4.0 * SIGMA * 750_f64.powi(4), 4e-3);
    assert_near(&result["inner_radius_cm"], 2.060e14, 2e-3);
    assert_near(&result["inner_diameter_arcsec"], 1.540, 2e-3);
    for row in &first_table(&scratch, "a.rtb")[1..] {
        let &[y, eta, t, flux_tau, diffuse, kelvin, force] = &row[..] else { panic!("{row:?}") };
        assert_close(eta, 1.0 / (0.99 * y * y), 2e-3);
        assert!((t - (1.0 - 1.0 / y) / 0.99).abs() < 1e-3 && diffuse < 5e-3, "{row:?}");
        assert_close(flux_tau, 1e-3 * t, 2e-3);
        assert_close(kelvin, 750.0 / y.sqrt(), 2e-3);
        // κL/(4πcGM), with 4 per µm at 3 g/cm³, 200 times as much gas, and 1e4 L☉ for 1 M☉.
        assert_close(force, 51.05, 2e-3);
    }
    let spectrum = first_table(&scratch, "a.stb");
    assert_close(at(&spectrum, 1.0, 5), black_body(1.0, 3000.0), 1e-3);
    assert_eq!([at(&spectrum, 36e3, 6), at(&spectrum, 0.01, 7)], [1e-3, 0.25]);
    assert!(spectrum[20..].iter().all(|row| (row[2..5].iter().sum::<f64>() - 1.0).abs() < 1e-3));
}

#[test]
fn a_black_bodys_colours_and_slopes_are_its_own() {
    let scratch = scratch();
    run(&scratch, TWO, &[("= 0.001", "= 1e-8")]);
    let (row, sed) = (first_table(&scratch, "a.spp").remove(0), |um| black_body(um, 3000.0));
    assert_close(row[2], 1.0, 0.01);
    assert_close(row[3], sed(0.55), 0.01);
    assert_close(row[4], sed(2.2), 0.01);
    assert_close(row[13], sed(9.8) / sed(18.0) * 18.0 / 9.8, 0.01);
    assert_close(row[9], (sed(13.0) / sed(8.0)).ln() / (13.0_f64 / 8.0).ln() - 1.0, 0.01);
    // The bands are wide, so these are only near the colours at their wavelengths.
    for (column, [red, blue]) in [(6, [25.0, 12.0]), (7, [60.0, 12.0]), (8, [100.0, 60.0])] {
        assert!(
            (row[column] - (red * sed(red) / (blue * sed(blue))).log10()).abs() < 0.2,
            "{row:?}"
        );
    }
}

#[test]
fn every_scale_puts_the_edge_where_the_temperature_does() {
    let (scratch, flux) = (scratch(), 4.0 * SIGMA * 750_f64.powi(4));
    for scale in [
        "T1\nTd = 750".into(),
        format!("flux\nFe = {flux}"),
        "Lum_r1\nL = 100\nd = 2.06e13 cm".into(),
        format!("ENERGY_DEN\nJ = {}", flux / (4.0 * PI)),
        "dilutn_fac\nW = 0.015625".into(),
    ] {
        let result = &run(&scratch, FOUR, &[("T1\nTd = 750", &scale)])["results"][0];
        assert_near(&result["inner_temperature_k"], 750.0, 1e-3);
        assert_near(&result["inner_radius_cm"], 2.060e14, 2e-3);
    }
}

#[test]
fn each_kind_of_spectrum_has_its_shape() {
    let scratch = scratch();
    let star = |entries: &str| {
        run(&scratch, TWO, &[(BLACK_BODY, entries)]);
        let table = first_table(&scratch, "a.stb");
        move |um| at(&table, um, 5)
    };
    let pair = star("Spectrum = 1\nN = 2\nTemperatures = 10,000, 2,500 K\nLuminosities = 4, 1");
    for um in [0.2, 1.0, 100.0] {
        assert_close(pair(um), 0.8 * black_body(um, 1e4) + 0.2 * black_body(um, 2500.0), 3e-3);
    }

    let [plain, banded] =
        [0, 10].map(|depth| star(&format!("Spectrum = 2\nT = 3000\nSiO depth = {depth}")));
    let warm = |um: f64| {
        let kelvin = 2214.0 * (1.0 + 79_450.0 / (3000.0 * um)).powf(0.182);
        kelvin.powi(4) * black_body(um, kelvin)
    };
    assert_close(plain(1.0) / plain(20.0), warm(1.0) / warm(20.0), 3e-3);
    // The band sets in at 7.9 µm, which the spectrum's resolution smears.
    assert_close(plain(8.0) / banded(8.0), 1.1, 0.04);
    assert!(plain(8.5) / banded(8.5) > 1.1 && (plain(13.0) / banded(13.0) - 1.0).abs() < 3e-3);

    let broken = star("Spectrum = 3\nN = 2\nlambda = 0.1, 1, 10\nk = -1, 2");
    assert_close(broken(0.55) / broken(0.1), 5.5, 3e-3);
    assert_close(broken(2.0) / broken(10.0), 25.0, 3e-3);
    assert_close(broken(0.1), 0.1 / (0.9 + 0.495), 0.01);
    assert_eq!([broken(0.08), broken(11.0)], [0.0; 2]);

    // One flat λF_λ, falling in wavelength.
    for (kind, power) in [(4, 0), (5, -1), (6, 1)] {
        let rows = [10.0_f64, 3.0, 1.0].map(|um| format!("{um} {} ignored\n", um.powi(power)));
        scratch.write("star.dat", HEADING.to_owned() + &rows.concat());
        let flat = star(&format!("Spectrum = {kind}\n\n% its file\nstar.dat"));
        assert_close(flat(5.0), 1.0 / (10_f64.ln() + 1.0 / 3.0), 0.02);
        assert_close(flat(20.0) / flat(40.0), 8.0, 3e-3);
        assert_eq!(flat(0.85), 0.0);
    }
}

#[test]
fn each_density_law_has_its_profile() {
    let scratch = scratch();
    scratch.write("rho.dat", format!("{HEADING}5 10\n50 1\n"));
    let laws: [(&str, &dyn Fn(f64) -> f64); 5] = [
        ("1; N = 2; radii = 10 100; powers = 2 -1", &|y| {
            if y < 10.0 { y.powi(-2) } else { 1e-3 * y }
        }),
        ("1; N = 1; Y = 3; p = 7", &|y| y.powi(-7)),
        ("2; Y = 50; sigma = 4", &|y| (-4.0 * (y - 1.0) / 49.0).exp()),
        ("4; Y = 1.e3", &|y| 0.2 * (y / (y - 0.96)).sqrt() / (y * y)),
        ("5\nrho.dat", &|y| 1.1 - 0.1 * y),
    ];
    for (entries, density) in laws {
        run(&scratch, TWO, &[(POWER, &format!("density type = {entries}"))]);
        let table = first_table(&scratch, "a.rtb");
        table.iter().for_each(|row| assert_close(row[1] / table[0][1], density(row[0]), 0.01));
    }
}

#[test]
fn grey_winds_carry_the_lights_momentum() {
    // L/c for 1e4 L☉, in M☉/yr × km/s.
    const PUSH: f64 = 2.0265e-4;
    let scratch = scratch();
    let momentum = |law: &str| {
        let changes = [(POWER, law), ("= 0.001", "= 2"), ("= 0.002", "= 2")];
        let result = &run(&scratch, TWO, &changes)["results"][0];
        ["gas_mass_loss_msun_yr", "speed_km_s"].map(|name| result[name].as_f64().unwrap())
    };
    // Gravity takes half of the push, and the gas starts with a fifth of its speed.
    let [rate, speed] = momentum("density type = 4; Y = 1e4");
    assert_close(rate * speed, 2.0 * PUSH * 0.5 / 0.8, 2e-3);
    // With drift, it takes half where it is strongest, and less in all.
    let [rate, speed] = momentum("density type = 3; Y = 1e4");
    assert!((0.5..0.9).contains(&(rate * speed * 0.8 / (2.0 * PUSH))), "{rate} {speed}");
    let table = first_table(&scratch, "a.rtb");
    assert_eq!([table[0][7], table[table.len() - 1][7]], [0.2, 1.0]);
    let dust_flow = |row: &[f64]| row[1] * row[0] * row[0] * row[7] / row[8];
    table.iter().for_each(|row| assert_close(dust_flow(row), dust_flow(&table[0]), 5e-3));
    assert!(scratch.read("a.out").contains("Mdot"));
}

#[test]
fn abundances_count_grains_of_one_size_distribution() {
    let scratch = scratch();
    scratch.write("glass.nk", format!("{HEADING}{HEADING}\n0.1 1.5 0.1\n1 1.5 0.1\n"));
    scratch.write("soot.nk", format!("{HEADING}{HEADING}\n0.1 2 1\n1 2 1\n"));
    let dust = "= common_and_addl_grain_composite\nx = 0 0 0 0 0 0\nN = 2\nglass.nk\nsoot.nk\n\
                abundances = 3, 1\nsize distribution = modified_MRN\nq = 0, a(min) = 0.01, a(max) = 0.01";
    run(&scratch, FOUR, &[("= tabulated\n  grey.dat", dust), ("0.55", "100")]);
    // Rayleigh's 4πa²x Im[(m² − 1)/(m² + 2)], far beyond the tables, whose last rows hold.
    let loss =
        |n: f64, k: f64| 6.0 * n * k / ((n * n - k * k + 2.0).powi(2) + (2.0 * n * k).powi(2));
    let expected = 8.0 * PI * PI * 1e-8 * (0.75 * loss(1.5, 0.1) + 0.25 * loss(2.0, 1.0));
    let text = scratch.read("a.Xsec");
    assert_close(
        text.lines().next().unwrap().rsplit(' ').next().unwrap().parse().unwrap(),
        expected,
        2e-3,
    );
}

#[test]
fn an_image_holds_the_spectrums_flux() {
    let scratch = scratch();
    let images = "i### = 3\nnumber = 2\nwavelengths = 1, 10 microns\nfname.v### = 1";
    let result = &run(
        &scratch,
        TWO,
        &[("i### = 0", images), ("= 0.001", "= 1"), ("= 0.002", "= 1")],
    )["results"][0];
    let (image, spectrum) = (first_table(&scratch, "a.i001"), first_table(&scratch, "a.stb"));
    let arcsec = 0.5 * result["inner_diameter_arcsec"].as_f64().unwrap();
    for (column, um) in [(2, 1.0), (3, 10.0)] {
        let ring = |rows: &[Vec<f64>]| {
            PI * (rows[1][0].powi(2) - rows[0][0].powi(2))
                * 0.5
                * (rows[0][column] + rows[1][column])
        };
        let jy = image.windows(2).map(ring).sum::<f64>() * arcsec * arcsec;
        assert_close(jy, at(&spectrum, um, 1) * 1e20 * um / 2.998e14, 0.01);
    }
    // A ray that grazes the cavity of an r⁻² shell crosses 2 arccos(1/Y) of it.
    assert_close(at(&image, 1.0, 1), 2.0 * 0.01_f64.acos() / 0.99, 3e-3);
    // The last frequency is the first null of the star's disc.
    let visibility = first_table(&scratch, "a.v001");
    assert!(
        visibility.len() == 100 && visibility[0] == [0.0, 1.0, 1.0] && visibility[99][1] < 0.02
    );
}

#[test]
fn a_thick_wind_round_a_hot_star_is_pushed_by_the_light_that_leaves_it() {
    let scratch = scratch();
    let changes = [
        (BLACK_BODY, "Spectrum = 1\nN = 2\nT = 30000 2000\nL = 1 5"),
        (GREY, "= 1\nx = 1 0 0 0 0 0\nsizes = 1"),
        ("= 750", "= 1400"),
        (POWER, "density type = 3; Y = 1e4"),
        ("= 0.001", "= 1000"),
        ("models = 2", "models = 1"),
    ];
    run(&scratch, TWO, &changes);
    let (spectrum, profile) = (first_table(&scratch, "a.stb"), first_table(&scratch, "a.rtb"));
    let mean_depth = |column: usize| {
        let part = |rows: &[Vec<f64>]| {
            (rows[1][0] / rows[0][0]).ln()
                * (rows[0][column] * rows[0][6] + rows[1][column] * rows[1][6])
        };
        spectrum.windows(2).map(part).sum::<f64>()
    };
    let [inner, outer] = [0, profile.len() - 1].map(|i| profile[i][6] / profile[i][8]);
    assert_close(outer / inner, mean_depth(1) / mean_depth(5), 0.05);
}
