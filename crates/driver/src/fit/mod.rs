//! Fitting stars: a search for the best model, its intervals, and a verdict.

mod intervals;
mod likelihood;
mod result;
mod search;
mod space;
mod verdict;

use std::path::Path;

use dustfit_observations::{Limit, Measurement};
use likelihood::{Likelihood, variance};
pub use result::{Estimate, Fit, Fits, FittedPoint, Status};
use search::{Best, refine, scan_grid, scan_ranges};
use serde_json::Value;
use space::{Position, Space, Trial};

use crate::RESULT_FORMAT_VERSION;
use crate::doubts::{Doubt, doubts};
use crate::error::Error;
use crate::grid::Progress;
use crate::observations::{Observations, Source};
use crate::output::Named;
use crate::physical::unit_flux_jy;
use crate::plan::Plan;
use crate::request::{default_wavelengths_um, solve_case};
use crate::spec::keys::DISTANCE;
use crate::store::GridFile;

/// The models among which to look.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Models<'a> {
    /// A model file, whose free numbers are fitted.
    File(&'a Path),
    /// A grid file. Its numeric axes are free between their ends, and so is the luminosity.
    Grid(&'a Path),
}

/// Options for [`fit`]. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// For every star, in place of the table's and the model file's.
    pub distance_kpc: Option<f64>,
    /// Changes to the model file, such as `fit.error_floor=0.1`.
    pub assignments: Vec<String>,
    /// Chooses the models that are scanned where there is no grid.
    pub seed: u64,
}

/// Fits each star. One that fails among others gets a status; it is an error only if all fail.
pub fn fit(
    observations: &Observations,
    models: Models,
    options: &FitOptions,
    progress: &dyn Progress,
) -> Result<Fits, Error> {
    let (file, stored);
    let (plan, grid) = match models {
        Models::File(path) => {
            file = read_family(path, options)?;
            (&file, None)
        }
        Models::Grid(path) => {
            stored = open_grid(path, options)?;
            (&stored.plan, Some(&stored))
        }
    };
    let distance_kpc = |source: &Source| options.distance_kpc.or(source.distance_kpc);
    if let Some(source) = observations
        .sources
        .iter()
        .find(|s| distance_kpc(s).is_none() && plan.spec.get(DISTANCE).is_none())
    {
        let remedy = "give --distance 50kpc, a distance_kpc column, or observer.distance_kpc in the model file";
        return Err(Error::input(
            observations.place(source),
            format!("{} has no distance", source.name),
            remedy,
        ));
    }
    progress.begin(observations.sources.len() as u64);
    let (mut sources, mut first_failure) = (Vec::new(), None);
    for source in &observations.sources {
        if progress.is_cancelled() {
            return Err(Error::job(
                observations.place(source),
                "the fit was interrupted, and nothing was written",
                "run the command again",
            ));
        }
        let mut job = Job::new(source, Space::new(plan, grid.is_some(), distance_kpc(source)));
        let starts = match grid {
            _ if job.likelihood.detections() == 0 => Vec::new(),
            Some(grid) => scan_grid(grid, &job.space, &job.likelihood)?,
            None => scan_ranges(&job.space, &job.likelihood, options.seed),
        };
        if job.run(&starts).is_none() {
            let error = job.fail(&observations.place(source));
            first_failure.get_or_insert(error);
        }
        sources.push(job.fit);
        progress.advance();
    }
    match first_failure {
        Some(error) if sources.iter().all(|fit| fit.status == Status::Failed) => Err(error),
        _ => Ok(Fits {
            format_version: RESULT_FORMAT_VERSION,
            notes: observations.notes().into(),
            sources,
            inputs: [&observations.files[..], &plan.files].concat(),
        }),
    }
}

fn read_family(path: &Path, options: &FitOptions) -> Result<Plan, Error> {
    let plan = Plan::read(path, &options.assignments)?;
    if let Some((axis, _)) = plan.spec.axes().next() {
        let remedy =
            r#"compute it with `dustfit grid` and fit with --grid, or write {"free": [low, high]}"#;
        return Err(axis.refuse("this is an axis, so the file is a grid", remedy));
    }
    Ok(plan)
}

fn open_grid(path: &Path, options: &FitOptions) -> Result<GridFile, Error> {
    let changes_models = |text: &&String| {
        !["fit.", "observer."].iter().any(|group| text.trim_start().starts_with(group))
    };
    if let Some(assignment) = options.assignments.iter().find(changes_models) {
        let remedy = "with --grid, set only fit.* and observer.* keys; for others, use --model or a new grid";
        return Err(Error::input(
            format!("--set {assignment}"),
            "a grid's models cannot be changed",
            remedy,
        ));
    }
    let grid = GridFile::open(path, &options.assignments)?;
    grid.verify_parameters()?;
    Ok(grid)
}

/// One star's fit in the making.
struct Job<'a> {
    source: &'a Source,
    space: Space<'a>,
    likelihood: Likelihood,
    fit: Fit,
}

impl<'a> Job<'a> {
    fn new(source: &'a Source, space: Space<'a>) -> Self {
        let error_floor = space
            .plan
            .spec
            .value(&[], "fit.error_floor")
            .and_then(Value::as_f64)
            .unwrap_or_default();
        let likelihood = Likelihood::new(&source.measurements, error_floor);
        let mut unused = Named::<usize>::new();
        for reason in source.measurements.iter().filter_map(|m| variance(m, error_floor).err()) {
            *unused.entry(reason.into()).or_default() += 1;
        }
        let total = source.measurements.len();
        let point = |m: &Measurement| FittedPoint {
            wavelength_um: m.wavelength_um(),
            band: m.band().map(String::from),
            flux_jy: m.flux_jy(),
            error_jy: m.error_jy(),
            limit: m.limit().map(|limit| if limit == Limit::Upper { "upper" } else { "lower" }),
            used: variance(m, error_floor).is_ok(),
            model_jy: None,
        };
        let fit = Fit {
            name: source.name.clone(),
            status: Status::Ok,
            warnings: unused
                .iter()
                .map(|(reason, count)| {
                    format!("{count} of {total} measurements were not used: {reason}")
                })
                .collect(),
            chi2: None,
            degrees_of_freedom: likelihood.detections() as i64 - space.dimensions() as i64,
            error_floor,
            extra_scatter: 0.0,
            distance_kpc: None,
            parameters: Named::new(),
            choices: Named::new(),
            derived: Named::new(),
            model: None,
            points: source.measurements.iter().map(point).collect(),
            curve: Vec::new(),
        };
        Self { source, space, likelihood, fit }
    }

    /// Marks the fit as failed, and gives the error for a run with no other star.
    fn fail(&mut self, place: &str) -> Error {
        let has_data = self.likelihood.detections() > 0;
        let (cause, remedy) = if has_data {
            (
                "no model within the ranges could be solved",
                "check the ranges: the inner edge must be cooler than the star, and outside it",
            )
        } else {
            (
                "there is no detection to fit",
                "give positive fluxes that are not limits and are larger than their errors",
            )
        };
        self.fit.status = Status::Failed;
        self.fit.warnings.push(cause.into());
        let cause = format!("{}: {}", self.source.name, self.fit.warnings.join("; "));
        if has_data {
            Error::job(&self.space.plan.spec.origin, cause, remedy)
        } else {
            Error::input(place, cause, remedy)
        }
    }

    fn trial(&self, position: &Position) -> Option<Trial> {
        self.space.trial(&position.row, &position.shares, &self.likelihood)
    }

    /// Fills in the fit. `None` if no start leads to a model.
    fn run(&mut self, starts: &[Position]) -> Option<()> {
        let fits_scatter =
            self.space.plan.spec.value(&[], "fit.extra_scatter") == Some(&Value::Bool(true));
        let mut ends = refine(&self.space, &self.likelihood, starts);
        // The scatter reweights the data, which moves the best fit, which changes the scatter a little.
        for _ in 0..if fits_scatter && self.fit.degrees_of_freedom > 0 { 6 } else { 0 } {
            let (trial, before) = (self.trial(&ends.first()?.position)?, self.likelihood.scatter);
            self.likelihood.fit_scatter(
                &trial.solution.sed,
                trial.ln_scale(),
                self.fit.degrees_of_freedom as f64,
            );
            if (self.likelihood.scatter - before).abs() <= 0.02 * before {
                break;
            }
            let starts: Vec<Position> = ends.into_iter().map(|end| end.position).collect();
            ends = refine(&self.space, &self.likelihood, &starts);
        }
        self.record(ends.first()?)?;
        verdict::judge(&mut self.fit, &self.space, fits_scatter);
        Some(())
    }

    fn record(&mut self, best: &Best) -> Option<()> {
        let trial = self.trial(&best.position)?;
        let intervals =
            intervals::intervals(&self.space, &self.likelihood, &best.position, &trial)?;
        let flux_jy = |um: f64, sed: f64| sed * unit_flux_jy(um) * trial.ln_scale().exp();
        let wavelengths_um = default_wavelengths_um(&self.space.plan.spec);
        let curve = solve_case(&trial.case, &wavelengths_um).ok()?.sed;

        let fit = &mut self.fit;
        fit.curve =
            wavelengths_um.into_iter().zip(curve).map(|(um, sed)| (um, flux_jy(um, sed))).collect();
        for (point, m) in fit.points.iter_mut().zip(&self.source.measurements) {
            point.model_jy =
                Some(flux_jy(m.wavelength_um(), trial.solution.sed[self.likelihood.position(m)]));
        }
        fit.extra_scatter = std::mem::take(&mut self.likelihood.scatter);
        fit.chi2 = Some(self.likelihood.chi2(&trial.solution.sed, trial.ln_scale()));
        fit.distance_kpc = Some(trial.distance_kpc);
        (fit.parameters, fit.derived) = (intervals.parameters, intervals.derived);
        fit.choices =
            best.position.choices().map(|(path, value)| ((*path).into(), value.clone())).collect();
        fit.model = Some(self.space.plan.spec.to_json(&trial.point));
        fit.warnings.extend(doubts(&trial.case, &trial.solution, 0.0).iter().map(Doubt::sentence));
        if !best.converged {
            fit.warnings.push(
                "the minimiser was still improving when it stopped, so a better fit may exist"
                    .into(),
            );
        }
        Some(())
    }
}
