//! Real giants, beside DESK's fits of them.

use std::path::Path;

use dustfit_driver::{Fit, Observations};

use super::{LUMINOSITY, RATE, giants, reading};
use crate::report::{Outcome, table};

const PHOTOMETRY: &str = "OGLE_LMC_LPV_28579_phot.vot";
const SPECTRUM: &str = "OGLE_LMC_LPV_28579_irs.csv";

/// Each with the median residual, in dex, of DESK 1.9.1 with its defaults.
const STARS: [(&str, &[&str], f64); 6] = [
    ("IRAS 04407-7000", &["IRAS_04407-7000.csv"], 0.020),
    ("IRAS 04509-6922, spectrum", &["IRAS_04509-6922.csv"], 0.071),
    ("MSX LMC 807", &["MSX_LMC_807.csv"], 0.031),
    ("LPV 28579, photometry", &[PHOTOMETRY], 0.089),
    ("LPV 28579, spectrum", &[SPECTRUM], 0.042),
    ("LPV 28579, both", &[PHOTOMETRY, SPECTRUM], 0.044),
];

/// Over every positive flux that was read, used or not, as DESK's is.
fn median_residual_dex(fit: &Fit) -> f64 {
    let positive = fit.points.iter().filter(|point| point.flux_jy > 0.0);
    let mut residuals: Vec<f64> = positive
        .filter_map(|point| Some((point.flux_jy / point.model_jy?).log10().abs()))
        .collect();
    residuals.sort_by(f64::total_cmp);
    0.5 * (residuals[(residuals.len() - 1) / 2] + residuals[residuals.len() / 2])
}

pub fn beside_desk(folder: &Path, assignments: &[String]) -> Outcome {
    let (fitter, mut rows, mut ratios) = (giants(assignments)?, Vec::new(), 0.0);
    for (name, files, desk_dex) in STARS {
        let files: Vec<_> = files.iter().map(|file| folder.join(file)).collect();
        let fit = fitter.fit(&Observations::read(&files, &reading())?, &())?.sources.remove(0);
        let (lsun, rate, dex) =
            (fit.parameters[LUMINOSITY], fit.derived[RATE], median_residual_dex(&fit));
        ratios += dex / desk_dex;
        rows.push(vec![
            name.into(),
            fit.candidates[0].name.clone(),
            format!("{:.0} ({:.0}–{:.0})", lsun.value, lsun.low, lsun.high),
            format!("{:.1e} ({:.1e}–{:.1e})", rate.value, rate.low, rate.high),
            format!("{dex:.3}"),
            format!("{desk_dex:.3}"),
        ]);
    }
    let header = ["Star", "Chemistry", "L☉", "Dust, M☉/yr", "Residual, dex", "DESK's"];
    let mean = ratios / STARS.len() as f64;
    println!("{}The residuals are {mean:.2} of DESK's on average.", table(&header, &rows));
    Ok(())
}
