//! How often a giant's intervals hold the truth, and its search finds the minimum.

use std::path::Path;

use dustfit_driver::{Fit, Status};
use rayon::prelude::*;

use super::simulated::{Noise, Star, star_by};
use super::{fit, giants};
use crate::report::{Outcome, percent, table};

/// For data whose quoted errors are the whole of their noise.
const PLAIN: &[&str] = &["fit.error_floor=0", "fit.extra_scatter=false"];

/// For the stars that DUSTY solves.
const BLACK_BODY: &[&str] = &["star.spectrum=black_body"];

const TRIALS: [(&str, Noise, &[&str]); 9] = [
    ("The noise that the fit assumes", Noise::Assumed, &[]),
    ("Quoted errors alone, fitted as such", Noise::Quoted, PLAIN),
    ("A steady star, with quoted errors alone", Noise::Quoted, &[]),
    ("A steady star, with calibration errors too", Noise::Steady, &[]),
    ("Pulsation between surveys", Noise::Pulsation, &[]),
    ("A tenth of the points wild", Noise::Outliers, &[]),
    ("Grains up to 1 µm", Noise::LargeGrains, &[]),
    ("DUSTY's models, steady", Noise::Steady, BLACK_BODY),
    ("DUSTY's models, pulsating", Noise::Pulsation, BLACK_BODY),
];

pub fn run(stars: u64, only: Option<usize>, changes: &[String], dusty: Option<&Path>) -> Outcome {
    let (mut rows, mut remarks) = (Vec::new(), Vec::new());
    let chosen = TRIALS.into_iter().zip(1..).filter(|(_, row)| only.is_none_or(|n| n == *row));
    for ((name, noise, assignments), _) in chosen {
        let (dusty, is_plain) = (dusty.filter(|_| assignments == BLACK_BODY), assignments == PLAIN);
        if assignments == BLACK_BODY && dusty.is_none() {
            continue;
        }
        let assignments: Vec<String> = assignments.iter().map(|&text| text.into()).collect();
        let fitter = giants(&[&assignments, changes].concat())?;
        let one = |seed: u64| -> Outcome<(Star, Fit)> {
            let star = star_by(dusty, seed, noise)?;
            fit(&fitter, &star.table).map(|fit| (star, fit))
        };
        let all: Vec<(Star, Fit)> = (0..stars).into_par_iter().map(one).collect::<Outcome<_>>()?;
        let share = |holds: &dyn Fn(&Star, &Fit) -> bool| {
            percent(all.iter().filter(|(star, fit)| holds(star, fit)).count(), all.len())
        };
        let coverage = |k: usize, is_wide: bool| {
            share(&|star, fit| {
                let (name, truth) = star.truth[k];
                let e = fit.parameters.get(name).unwrap_or_else(|| &fit.derived[name]);
                if is_wide { e.low_95..e.high_95 } else { e.low..e.high }.contains(&truth)
            })
        };
        let mut row = vec![name.to_owned()];
        row.extend((0..5).map(|k| format!("{} / {}", coverage(k, false), coverage(k, true))));
        row.push(share(&|star, fit| fit.chemistry == Some(star.chemistry)));
        row.push(share(&|_, fit| fit.status != Status::Ok));
        eprintln!("{}", row.join(" | "));
        rows.push(row);
        if is_plain {
            let found = share(&|star, fit| fit.chi2.is_some_and(|chi2| chi2 <= star.chi2 + 1.0));
            remarks.push(format!("{name}: {found}% reach the true model's χ² + 1."));
        }
    }
    println!("Percent of {stars} stars whose 68% / 95% interval holds the truth:\n");
    let header =
        ["Simulation", "L", "Dust rate", "τ", "Inner T", "Star's T", "Chemistry right", "Poor"];
    println!("{}{}", table(&header, &rows), remarks.join("\n"));
    Ok(())
}
