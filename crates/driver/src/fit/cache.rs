//! Grids that are computed on first use, and kept for the next.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use dustfit_model::files::{file_crc32, unwritable};
use dustfit_model::plan::Plan;
use dustfit_model::{Error, Progress, digest};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::batch::BatchOptions;
use crate::grid::store_grid;
use crate::store::GridFile;

fn folder() -> Option<PathBuf> {
    let variable =
        |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let shared = || {
        variable("XDG_CACHE_HOME")
            .filter(|path| path.is_absolute())
            .or_else(|| Some(std::env::home_dir()?.join(".cache")))
    };
    variable("DUSTFIT_CACHE").or_else(|| Some(shared()?.join("dustfit")))
}

/// The model file, less what changes no model.
fn models(plan: &Plan) -> Value {
    let mut file = plan.spec.to_json(&[]);
    ["family", "fit"].into_iter().for_each(|group| file[group] = Value::Null);
    file["observer"]["av"] = Value::Null;
    file
}

/// The name depends on the grid's definition, the program's version and the SED of one model, so
/// that a grid from a different solver is never reused.
fn name(plan: &Plan) -> Result<String, Error> {
    let case = plan.case(&plan.spec.point(plan.spec.count()? * 8 / 13)).ok();
    let solution =
        case.and_then(|case| case.solve(|solved| solved.sed(&[1.0, 3.0, 10.0, 30.0])).ok());
    let ln_sed: Vec<String> =
        solution.iter().flat_map(|found| &found.total).map(|x| format!("{:.6}", x.ln())).collect();
    let identity = json!([env!("CARGO_PKG_VERSION"), models(plan), plan.texts, ln_sed]);
    Ok(format!("grid-{}.h5", &digest(identity.to_string())[..16]))
}

/// The file beside a grid that has the CRC-32 of all of it.
fn checksum_file(path: &Path) -> PathBuf {
    path.with_extension("crc32")
}

/// `None` if the grid is missing or damaged.
fn open(path: &Path, plan: &Plan) -> Option<GridFile> {
    let written = fs::read_to_string(checksum_file(path)).ok()?;
    if written.trim().parse() != Ok(file_crc32(path).ok()?) {
        return None;
    }
    let grid = GridFile::open_intact(path).ok()?;
    (models(&grid.plan) == models(plan)).then_some(grid)
}

fn compute(plan: &Plan, path: &Path, progress: &dyn Progress) -> Result<(), Error> {
    store_grid(plan, path, &BatchOptions { wait: true, ..BatchOptions::default() }, progress)
        .map(drop)
}

/// Computes a grid that is missing or damaged, under a lock for which a second process waits.
/// `None` if the folder cannot be written or locked.
fn keep(path: &Path, plan: &Plan, progress: &dyn Progress) -> Option<Result<GridFile, Error>> {
    fs::create_dir_all(path.parent()?).ok()?;
    let lock = File::create(path.with_extension("wait")).ok()?;
    lock.lock().ok()?;
    if let Some(grid) = open(path, plan) {
        return Some(Ok(grid));
    }
    let _ = fs::remove_file(path);
    if let Err(error) = compute(plan, path, progress) {
        return Some(Err(error));
    }
    // Without this file, the next run computes the grid again.
    let _ = file_crc32(path).and_then(|crc32| fs::write(checksum_file(path), format!("{crc32}\n")));
    Some(GridFile::open_intact(path))
}

/// Computes one that the folder lacks. The flag tells whether it could be kept there.
fn provide(plan: &Plan, name: &str, progress: &dyn Progress) -> Result<(GridFile, bool), Error> {
    match folder().and_then(|folder| keep(&folder.join(name), plan, progress)) {
        Some(Ok(grid)) => return Ok((grid, true)),
        Some(Err(error)) if progress.is_cancelled() => return Err(error),
        // If the fault lies in the models and not in the folder, it comes up again below.
        _ => {}
    }
    // The grid stays open, and so readable, after the folder is removed.
    let scratch = tempfile::tempdir().map_err(|cause| unwritable(&std::env::temp_dir(), &cause))?;
    let path = scratch.path().join(name);
    compute(plan, &path, progress)?;
    Ok((GridFile::open_intact(&path)?, false))
}

/// A grid for each plan.
pub(super) fn grids(
    plans: &[Plan],
    progress: &dyn Progress,
    notes: &mut Vec<String>,
) -> Result<Vec<GridFile>, Error> {
    let names: Vec<String> = plans.par_iter().map(name).collect::<Result<_, _>>()?;
    let found: Vec<_> =
        plans.iter().zip(&names).map(|(plan, name)| open(&folder()?.join(name), plan)).collect();
    let (missing, mut grids, mut made) =
        (found.iter().filter(|grid| grid.is_none()).count(), Vec::new(), Vec::new());
    for ((plan, name), grid) in plans.iter().zip(&names).zip(found) {
        if grid.is_none() {
            progress.stage(&format!(
                "computing {}, grid {} of {missing}",
                plan.spec.origin,
                made.len() + 1
            ));
        }
        let compute = || {
            provide(plan, name, progress).map(|(grid, is_kept)| {
                made.push(is_kept);
                grid
            })
        };
        grids.push(grid.map_or_else(compute, Ok)?);
    }
    match folder().filter(|_| !made.contains(&false)) {
        _ if made.is_empty() => {}
        Some(folder) => notes.push(format!("the models were computed, and are kept in {}", folder.display())),
        None => notes.push("the models could not be kept, so each run computes them; set DUSTFIT_CACHE to a folder that can be written".into()),
    }
    Ok(grids)
}
