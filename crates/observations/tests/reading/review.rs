use dustfit_observations::{Resolution, combine};

use crate::{check, noted, read, rounded};

const HEADER: &str = "band,flux_jy,error_jy,epoch\n";

#[test]
fn copies_and_strays_are_marked_and_every_row_stays() {
    for (rows, expected) in [
        ("J,1,\nJ,1,0.1\nJ,1.5,0.1", "2MASS:J 1 repeat, 2MASS:J 1±0.1, 2MASS:J 1.5±0.1"),
        ("J,1,0.1\nJohnson:J,1.02,0.1", "2MASS:J 1±0.1, Johnson:J 1.02±0.1 repeat"),
        ("J,1,\nJ,2,\nJ,0.01,", "2MASS:J 1, 2MASS:J 2, 2MASS:J 0.01 outlier"),
        ("J,1,,2001\nJ,1,,2002\nJ,0.01,,2003", "2MASS:J 1, 2MASS:J 1, 2MASS:J 0.01"),
        (
            "J,-0.1,0.2\nH,-1,0.1\nK,0,",
            "2MASS:J -0.1±0.2, 2MASS:H -1±0.1 not_positive, 2MASS:Ks 0 not_positive",
        ),
    ] {
        check(format!("{HEADER}{rows}"), "", expected);
    }
}

#[test]
fn the_spread_of_a_bands_epochs_widens_the_error_of_their_mean() {
    let (stars, _) = read(format!("{HEADER}J,1,0.01\nJ,4,0.04\nH,3,0.3"), "").unwrap();
    let points = combine(&stars[0].measurements, 0.0);
    let numbers: Vec<_> =
        points.iter().map(|p| (rounded(p.flux_jy), rounded(p.error_jy))).collect();
    // Two values that are ln 4 apart leave their mean uncertain by ln 2.
    assert_eq!(numbers, [(2.0, rounded(2.0 * 2f64.ln())), (3.0, 0.3)]);
}

#[test]
fn a_survey_is_the_rows_or_else_the_bands() {
    let (stars, _) =
        read("band,flux_jy,instrument,mjd\nJ,1,IRSF,55000\nIRAC1,2,,\n9um,3,,", "").unwrap();
    let found: Vec<_> = stars[0].measurements.iter().map(|m| (m.survey(), m.epoch())).collect();
    assert_eq!(found, [(Some("IRSF"), Some("55000")), (Some("Spitzer/IRAC"), None), (None, None)]);
}

#[test]
fn overlapping_orders_keep_their_own_widths_and_epochs_their_own_spectra() {
    let mut text = "wavelength_um,flux_jy,order,date\n2.2,1,,\n".to_owned();
    for (order, start_um, step, date) in
        [(2, 11.0, 0.02, "May"), (1, 10.0, 0.01, "May"), (1, 10.0, 0.01, "June")]
    {
        text.extend(
            (0..25)
                .map(|i| format!("{},1,{order},{date}\n", start_um * (step * f64::from(i)).exp())),
        );
    }
    noted(&text, "segments overlap");
    let points = &read(&text, "").unwrap().0[0].measurements;
    let width = |i: usize| match points[i].resolution() {
        Some(Resolution::Pixel(width)) => Some(rounded(width)),
        _ => None,
    };
    assert_eq!([0, 1, 50, 75].map(width), [None, Some(0.02), Some(0.01), Some(0.01)]);
    assert_eq!([0, 1, 50, 75].map(|i| points[i].spectrum()), [None, Some(0), Some(0), Some(1)]);
    assert!(points.iter().all(|m| m.excluded().is_none()));
    let points = &read(&text, "--resolving-power 90").unwrap().0[0].measurements;
    assert_eq!(points[1].resolution(), Some(Resolution::Power(90.0)));
}
