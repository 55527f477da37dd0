//! Computing a grid, and describing one.

use std::path::Path;

use dustfit_solver::Failure;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;

use crate::RESULT_FORMAT_VERSION;
use crate::error::Error;
use crate::output::Named;
use crate::request::Request;

use crate::plan::Plan;
use crate::spec::Point;
use crate::store::{GridFile, GridWriter, Row, RowStatus, STATUS_MEANINGS};

/// Numbers of the SED that are held in memory between writes.
const BATCH_VALUES: usize = 1 << 20;

/// Follows a long job, from any thread.
pub trait Progress: Sync {
    /// Gives the number of steps, before the first.
    fn begin(&self, _steps: u64) {}

    /// One step is done.
    fn advance(&self) {}

    /// If true, the job stops soon, with an error, and writes nothing.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// Follows nothing.
impl Progress for () {}

/// One axis of a grid.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ParameterInfo {
    /// The dotted name.
    pub name: String,
    /// Every value, in order.
    pub values: Vec<Value>,
}

/// What a grid file holds. It serialises to the JSON of `dustfit grid` and `dustfit info`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GridInfo {
    /// Of this document.
    pub format_version: u32,
    /// The file.
    pub path: String,
    /// What wrote it.
    pub program: String,
    /// The number of rows.
    pub models: usize,
    /// The number of those that failed.
    pub failed: usize,
    /// How many failed for each reason.
    pub failures: Named<usize>,
    /// The axes, slowest first.
    pub parameters: Vec<ParameterInfo>,
    /// The names under `/derived`.
    pub derived: Vec<String>,
    /// Where the SEDs are given.
    pub wavelength_um: Vec<f64>,
    /// The model file, with its defaults filled in.
    pub spec: Value,
    /// Reasons to distrust the grid, as sentences.
    pub warnings: Vec<String>,
}

/// Reads a whole grid file, verifying it, and describes it.
pub fn inspect_grid(path: &Path) -> Result<GridInfo, Error> {
    let grid = GridFile::open(path, &[])?;
    grid.verify_parameters()?;
    let derived = grid.verify_results()?;
    let mut counts = [0; STATUS_MEANINGS.len()];
    grid.for_each_row(|_, status, _| counts[usize::from(status)] += 1)?;
    let failures: Named<usize> = STATUS_MEANINGS
        .iter()
        .zip(counts)
        .skip(1)
        .filter(|(_, count)| *count > 0)
        .map(|(why, count)| ((*why).into(), count))
        .collect();
    let warning = |(why, count)| {
        format!("{count} of {} models failed, and their rows hold NaN: {why}", grid.rows)
    };
    let spec = &grid.plan.spec;
    Ok(GridInfo {
        format_version: RESULT_FORMAT_VERSION,
        path: path.display().to_string(),
        models: grid.rows,
        failed: grid.rows - counts[0],
        warnings: failures.iter().map(warning).collect(),
        failures,
        parameters: spec
            .axes()
            .map(|(axis, values)| ParameterInfo {
                name: axis.key.path.into(),
                values: values.into(),
            })
            .collect(),
        derived,
        spec: spec.to_json(&[]),
        wavelength_um: grid.wavelengths_um,
        program: grid.program,
    })
}

/// Solves every model of a plan and stores them at `path`. A model that fails is a row with a
/// status. An earlier file there is replaced only once the new one is whole.
pub fn compute_grid(plan: &Plan, path: &Path, progress: &dyn Progress) -> Result<GridInfo, Error> {
    let spec = &plan.spec;
    if let Some(free) = spec.first_free_in_model() {
        let remedy =
            r#"use `dustfit fit --model`, or give an axis such as {"log": [from, to, count]}"#;
        return Err(free.refuse("this is free, so the file is a fit", remedy));
    }
    let count = spec.count()?;
    let mut request = Request::new(plan)?;
    request.check_distance("image.wavelengths_um")?;
    request.wavelengths_um.sort_by(f64::total_cmp);
    request.wavelengths_um.dedup();
    let radii = spec.list("radii").unwrap_or_default();
    let writer = GridWriter::create(path, plan, count, &request, &radii)?;

    progress.begin(count as u64);
    let (mut converged, mut first_failure, mut caveats) = (0, None, Named::new());
    let batch = (BATCH_VALUES / (request.wavelengths_um.len() + radii.len() + 64))
        .max(rayon::current_num_threads());
    for first in (0..count).step_by(batch) {
        let points: Vec<_> =
            (first..count.min(first + batch)).map(|index| spec.point(index)).collect();
        let solve = |point: &Vec<_>| {
            let outcome =
                (!progress.is_cancelled()).then(|| solve_row(plan, point, &request, &radii));
            progress.advance();
            outcome
        };
        let Some(outcomes) = points.par_iter().map(solve).collect::<Option<Vec<_>>>() else {
            return Err(Error::job(
                path.display(),
                "the grid was interrupted, and nothing was written",
                "run the command again",
            ));
        };
        let (rows, remarks): (Vec<Row>, Vec<Vec<String>>) = outcomes.into_iter().unzip();
        for (row, mut remarks) in rows.iter().zip(remarks) {
            if row.status == RowStatus::Converged {
                converged += 1;
                remarks.into_iter().for_each(|doubt| *caveats.entry(doubt).or_insert(0_usize) += 1);
            } else if first_failure.is_none() {
                first_failure = remarks.pop().map(|reason| (row.status, reason));
            }
        }
        writer.write(first, &points, &rows)?;
    }
    if let (0, Some((status, reason))) = (converged, first_failure) {
        let error = if matches!(status, RowStatus::Invalid | RowStatus::InsideStar) {
            Error::input
        } else {
            Error::job
        };
        return Err(error(
            &spec.origin,
            format!("every model failed; in the first, {reason}"),
            "check the values and axes",
        ));
    }
    writer.finish()?;
    let mut info = inspect_grid(path)?;
    info.warnings.extend(
        caveats.iter().map(|(caveat, models)| format!("in {models} of {count} models, {caveat}")),
    );
    info.warnings.extend(plan.warnings());
    Ok(info)
}

/// A row, with the reason if it failed, or any doubts if it did not.
fn solve_row(plan: &Plan, point: &Point, request: &Request, radii: &[f64]) -> (Row, Vec<String>) {
    let failed = |status: RowStatus, reason: String| {
        let lengths =
            [request.wavelengths_um.len(), radii.len(), request.derived.len(), request.bands.len()];
        let [sed, temperature_k, derived, flux_jy] = lengths.map(|length| vec![f64::NAN; length]);
        (Row { status, sed, temperature_k, derived, flux_jy, flux_error: f64::NAN }, vec![reason])
    };
    let case = match plan.case(point) {
        Ok(case) => case,
        Err(refusal) => return failed(RowStatus::Invalid, refusal.to_string()),
    };
    match request.answer(&case) {
        Ok(answer) => {
            let solution = answer.solution;
            let row = Row {
                status: RowStatus::Converged,
                temperature_k: radii
                    .iter()
                    .map(|&r| solution.temperature_at(r).unwrap_or(f64::NAN))
                    .collect(),
                derived: answer.derived,
                flux_jy: answer.flux_jy,
                flux_error: solution.flux_error,
                sed: solution.sed,
            };
            (row, answer.doubts.into_iter().map(|doubt| doubt.kind).collect())
        }
        Err(failure @ Failure::InsideStar { .. }) => {
            failed(RowStatus::InsideStar, failure.to_string())
        }
        Err(failure @ Failure::OutOfRange(_)) => failed(RowStatus::OutOfRange, failure.to_string()),
        Err(failure) => failed(RowStatus::NotConverged, failure.to_string()),
    }
}
