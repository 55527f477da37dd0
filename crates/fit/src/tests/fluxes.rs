//! Photometry and spectra, as a dataset.

use dustfit_model::spec::Bounds;
use dustfit_observations::{Measurement, Notes, Options, StarList, read_observations};

use super::toy::{Gauge, NO_NOISE, free, problem};
use crate::dataset::{Dataset, Fluxes, Unused};
use crate::family::{DataSettings, NoisePriors};
use crate::prior::Scalar;

const BANDS: &str = "band,flux_jy,error_jy,limit\n2MASS:J,1,0.1,\n2MASS:H,2,0.1,\n2MASS:H,2.2,0.1,\n\
                     WISE:W1,3,0.1,\nWISE:W3,0.1,0.2,\nWISE:W4,5,,upper\n";

fn read(tables: &[&str]) -> Vec<Measurement> {
    let mut stars = StarList::default();
    for (number, table) in tables.iter().enumerate() {
        let reading = read_observations(table.as_bytes().into(), &Options::default()).unwrap();
        stars.join(reading.stars, number).unwrap();
    }
    stars.finish("star", &mut Notes::default()).unwrap().remove(0).measurements
}

/// From 8 to 12 µm.
fn spectrum() -> String {
    let rows = (0..=200).map(|i| format!("{},4,0.1\n", 8.0 + 0.02 * f64::from(i)));
    format!("wavelength_um,flux_jy,error_jy\n{}", rows.collect::<String>())
}

fn settings(masks_um: Vec<[f64; 2]>) -> DataSettings {
    DataSettings {
        doubts_foreign_light: false,
        error_floor: 0.05,
        allows_outliers: true,
        spectrum_bin: 0.1,
        spectrum_scale: 0.2,
        masks_um,
    }
}

#[test]
fn repeats_are_averaged_a_spectrum_is_binned_and_each_survey_is_a_group() {
    let all = read(&[BANDS, &spectrum()]);
    let fluxes = Fluxes::new(&all, &settings(vec![[11.01, 13.0]]));
    let sizes: Vec<usize> = fluxes.groups.iter().map(|group| group.data.len()).collect();
    // ln λ runs from 2.08 to 2.40.
    assert_eq!(sizes, [2, 3, 4]);
    assert_eq!(fluxes.points.iter().filter(|point| point.is_detection()).count(), 7);
    // W3 lies in the mask too, but is no spectrum.
    assert_eq!(fluxes.unused.iter().filter(|why| **why == Some(Unused::Masked)).count(), 50);
}

#[test]
fn the_nuisance_parameters_are_those_that_the_family_allows_and_the_data_need() {
    let range = Some(Bounds::new(0.01, 0.5));
    let noisy =
        NoisePriors { scatter: range, variability: range, rise_um: [0.33, 2.0], blend_share: 0.0 };
    let names = |tables: &[&str], noise: &NoisePriors| -> Vec<_> {
        let all = read(tables);
        let likelihood = Fluxes::new(&all, &settings(Vec::new())).likelihood(noise);
        likelihood.nuisance().iter().map(|one| one.name.clone()).collect()
    };
    assert_eq!(
        names(&[BANDS, &spectrum()], &noisy),
        ["scatter", "spectrum_scatter", "variability"]
    );
    assert_eq!(names(&[&spectrum()], &noisy), ["spectrum_scatter", "variability"]);
    assert_eq!(names(&["wavelength_um,flux_jy\n2,1\n9,2\n"], &noisy), ["scatter"]);
    assert!(names(&[BANDS], &NO_NOISE).is_empty());
    assert_eq!([0.1, 1.0, 50.0].map(|um| noisy.amplitude(um)), [2.0 / 0.33, 2.0, 1.0]);
}

#[test]
fn fluxes_find_the_same_scale_by_themselves_as_beside_a_dataset_that_says_nothing_of_it() {
    let all = read(&[BANDS, &spectrum()]);
    let (fluxes, mute) = (Fluxes::new(&all, &settings(Vec::new())), Gauge::new(0.0, 1.0, 0.0));
    let profile = |datasets: &[&dyn Dataset]| {
        let problem = problem(
            Bounds::new(0.0, 1.0),
            [free(Bounds::new(1e-10, 1e16)), Scalar::Fixed(1.0)],
            datasets,
        );
        let predicted: Vec<f64> = (0..problem.observables()).map(|i| 0.1 * i as f64).collect();
        problem.profile(&[0.5], &predicted, &[])
    };
    let (alone, beside) = (profile(&[&fluxes]), profile(&[&fluxes, &mute]));
    assert!((alone.ln_scale - beside.ln_scale).abs() < 1e-4, "{alone:?} {beside:?}");
}
