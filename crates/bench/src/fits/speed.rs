//! CPU time of whole runs of `dustfit fit`.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use dustfit_driver::{Plan, solve_with_derivatives};
use serde_json::json;

use super::simulated::{Noise, star};
use crate::process::cpu_seconds_to_run;
use crate::report::{Outcome, table};

const STARS: u64 = 9;

/// What five derivatives cost, in models.
fn derivatives(tau: f64) -> Outcome<f64> {
    let model = json!({
        "star": {"temperature_k": 3000},
        "dust": {"material": "silicate"},
        "shell": {"inner_temperature_k": 1000, "tau": tau, "thickness": 1000, "density": {"law": "power", "index": 2}},
    });
    let plan = Plan::from_json(&model.to_string(), &[])?;
    let names = [
        "star.temperature_k",
        "shell.inner_temperature_k",
        "shell.tau",
        "shell.thickness",
        "shell.density.index",
    ]
    .map(String::from);
    let mut least = [f64::MAX; 2];
    for turn in 0..200 {
        let start = Instant::now();
        solve_with_derivatives(&plan, &names[..5 * (turn % 2)])?;
        least[turn % 2] = least[turn % 2].min(start.elapsed().as_secs_f64());
    }
    Ok(least[1] / least[0] - 1.0)
}

pub fn run(dusty: Option<&Path>) -> Outcome {
    let folder = tempfile::tempdir()?;
    let five_free = json!({
        "star": {"temperature_k": {"free": [2600, 4000]}, "luminosity_lsun": {"free": [1e3, 1e6]}},
        "dust": {"material": "silicate_cold"},
        "shell": {
            "inner_temperature_k": {"free": [400, 1400]},
            "tau": {"free": [0.001, 100]},
            "density": {"law": "power", "index": {"free": [1, 3]}},
        },
    });
    std::fs::write(folder.path().join("five.json"), five_free.to_string())?;
    let seconds = |seed: u64, flags: &[&str]| {
        std::fs::write(folder.path().join("star.csv"), star(seed, Noise::Pulsation)?.table)?;
        let mut command = Command::new(std::env::current_exe()?.with_file_name("dustfit"));
        command.args(["fit", "star.csv", "--distance", "50kpc"]).args(flags);
        cpu_seconds_to_run(command.current_dir(&folder).env("DUSTFIT_CACHE", folder.path()))
    };
    let unit = dusty.map(crate::dusty::seconds_a_model).transpose()?;
    let in_models =
        |seconds: f64| unit.map_or(String::new(), |unit| format!("{:.2}", seconds / unit));
    let (mut rows, giant) = (Vec::new(), ["--kind", "giant"]);
    for (name, flags) in
        [("First use, for a giant", &giant[..]), ("First use, for the other kinds", &[])]
    {
        let time = seconds(0, flags)?;
        rows.push(vec![name.into(), format!("{time:.1}"), String::new(), in_models(time)]);
    }
    for (name, flags) in [
        ("As a giant", &giant[..]),
        ("With every kind compared", &[]),
        ("The same, with all files and figures", &["-o", "out"]),
        ("Five free numbers on the exact solver", &["--model", "five.json"]),
    ] {
        let mut times: Vec<f64> =
            (0..STARS).map(|seed| seconds(seed, flags)).collect::<Outcome<_>>()?;
        times.sort_by(f64::total_cmp);
        let [median, slowest] =
            [times.len() / 2, times.len() - 1].map(|i| format!("{:.2}", times[i]));
        rows.push(vec![name.into(), median, slowest, in_models(times[times.len() / 2])]);
    }
    let slowest = format!("Slowest of {STARS} stars");
    print!(
        "{}",
        table(&["Twelve bands, with intervals", "Median CPU s", &slowest, "DUSTY models"], &rows)
    );
    for tau in [0.1, 1.0, 10.0] {
        println!("Five derivatives at τ = {tau} cost {:.1} more models.", derivatives(tau)?);
    }
    Ok(())
}
