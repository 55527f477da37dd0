//! Running a DUSTY 2 program.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::process::cpu_seconds_to_run;
use crate::report::Outcome;

/// DUSTY takes its values in order, each after an equals sign. `depths` are their wavelength, ends and count.
fn input(abundances: &str, [star_k, inner_k]: [f64; 2], [um, from, to, count]: [f64; 4]) -> String {
    format!(
        "black bodies = 1\ncount = 1\nkelvin = {star_k:.2}\n\
         built-in grains = 1\nabundances = {abundances}\nMRN sizes = 1\ninner kelvin = {inner_k:.2}\n\
         power laws = 1\ncount = 1\nthickness = 1000\nindex = 2\n\
         logarithmic depths = 2\nat microns = {um}\nfrom = {from:.9}\nto = {to:.9}\ncount = {count}\n\
         flux accuracy = 0.05\n\
         verbose = 0\nproperties = 0\nspectra = 1\nimages = 0\nprofiles = 0\nmessages = 0\n"
    )
}

/// The CPU seconds of one process, and the spectra that it writes, which must be `count`.
fn run(program: &Path, inputs: &[String], count: usize) -> Outcome<(f64, String)> {
    let program =
        program.canonicalize().map_err(|cause| format!("{}: {cause}", program.display()))?;
    let (folder, grid) = (tempfile::tempdir()?, program.with_file_name("lambda_grid.dat"));
    let path = |name: String| folder.path().join(name);
    fs::copy(&grid, path("lambda_grid.dat".into()))
        .map_err(|cause| format!("{}: {cause}", grid.display()))?;
    let numbers = || 0..inputs.len();
    fs::write(
        path("dusty.inp".into()),
        numbers().map(|i| format!("run{i}\n")).collect::<String>(),
    )?;
    numbers().try_for_each(|i| fs::write(path(format!("run{i}.inp")), &inputs[i]))?;
    let seconds = cpu_seconds_to_run(Command::new(&program).current_dir(folder.path()))?;
    // DUSTY exits with 0 whatever happens, so count its spectra.
    let spectra: String =
        numbers().filter_map(|i| fs::read_to_string(path(format!("run{i}.stb"))).ok()).collect();
    if spectra.matches("lambda").count() < count {
        return Err(
            format!("{} did not write {count} spectra; is it DUSTY 2?", program.display()).into()
        );
    }
    Ok((seconds, spectra))
}

/// CPU seconds a model of the eight shells, whole process.
pub fn seconds_a_model(program: &Path) -> Outcome<f64> {
    let inputs = ["1.00 0.00 0.00 0.00 0.00 0.00", "0.00 0.00 0.00 0.00 1.00 0.00"]
        .map(|abundances| input(abundances, [3000.0, 1000.0], [0.55, 0.1, 100.0, 4.0]));
    Ok(run(program, &inputs, 8)?.0 / 8.0)
}

/// The SED of a black body in cold silicate, as a table. `kelvin` are the star's and the inner edge's,
/// and `tau` is at 1 µm.
pub fn silicate_sed(program: &Path, kelvin: [f64; 2], tau: f64) -> Outcome<String> {
    let inputs = [input("0.00 1.00 0.00 0.00 0.00 0.00", kelvin, [1.0, tau, tau, 1.0])];
    let row = |line: &str| {
        let mut numbers = line.split_whitespace().map_while(|word| word.parse::<f64>().ok());
        let (um, sed) = (numbers.next()?, numbers.next()?);
        (sed > 1e-30).then(|| format!("{um},{sed:e}\n"))
    };
    let rows: String = run(program, &inputs, 1)?.1.lines().filter_map(row).collect();
    Ok(format!("wavelength_um,lambda_f_lambda\n{rows}"))
}
