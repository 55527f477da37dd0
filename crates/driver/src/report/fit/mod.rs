//! Fits as files.

mod corner;
mod page;
mod sed;
mod summary;

use std::path::{Path, PathBuf};

use dustfit_model::Error;
use dustfit_model::files::{BEST_FOLDER, ResultKind, Staged, Written};
use dustfit_model::spec::keys::{BANDS, IMAGE_WAVELENGTHS, PIXEL_SIZE, PIXELS};
use dustfit_plot::png;

use super::ecsv::{Cells, add_table, ecsv};
use super::envelope::add_envelope;
use super::json::json;
use super::resolved::resolved_figure;
use crate::fit::{Estimate, Fit, Fits};
use crate::tables::{number, table, text};

/// In pixels.
const IMAGE_SIDE: f64 = 45.0;

impl Fit {
    /// The data, the best fit with its parts and credible band, and the residuals, as SVG, for the likeliest kind. `None` for
    /// a star that failed or was fitted among others.
    pub fn sed_figure(&self) -> Option<String> {
        self.points.first()?;
        Some(sed::figure(self.likeliest(), &self.likeliest().sketch.as_ref()?.curves()))
    }

    /// The interferometry and the profiles beside the best fit, and its image, as SVG. `None` if there are none.
    pub fn resolved_figure(&self) -> Option<String> {
        let Self { interferometry, profiles, sketch, .. } = self.likeliest();
        let mut used = interferometry.iter().chain(profiles).filter(|one| one.used);
        let shortest = used.clone().map(|one| one.wavelength_um).reduce(f64::min)?;
        let sky = |side_mas: Option<f64>| {
            let mut changes =
                vec![format!("{IMAGE_WAVELENGTHS}=[{shortest}]"), format!("{PIXELS}={IMAGE_SIDE}")];
            changes.extend(side_mas.map(|mas| format!("{PIXEL_SIZE}={}", mas / IMAGE_SIDE)));
            crate::envelope::envelope(&sketch.as_ref()?.best_plan(&changes).ok()?, &[])
                .ok()?
                .images
                .pop()
        };
        // An interferometer's image is of the inner edge, and a profile's of all the light.
        let inner = self
            .likeliest()
            .derived
            .get("inner_radius_arcsec")
            .filter(|_| used.any(|one| one.u_m.is_some()));
        resolved_figure(
            interferometry,
            profiles,
            sky(inner.map(|arcsec| 5e3 * arcsec.value)).as_ref(),
        )
    }

    /// The posterior's corner plot, as SVG. `None` also where nothing was free.
    pub fn corner_figure(&self) -> Option<String> {
        corner::figure(self.likeliest())
    }
}

impl Fits {
    /// Writes `result.json`, `result.ecsv` and the residuals, and for a single star `samples.ecsv`,
    /// `best.json`, the figures and `report.html`. They replace an earlier result of the same kind;
    /// other work is set aside.
    pub fn write(&self, folder: &Path) -> Result<Written, Error> {
        let mut staged = Staged::new(folder, &self.inputs);
        staged.add("result.json", json(self))?;
        staged.add("result.ecsv", ecsv(&stars(&self.sources)))?;
        add_table(&mut staged, "residuals", &residuals(self))?;
        let [fit] = &self.sources[..] else { return staged.publish(ResultKind::Catalogue) };
        add_star(&mut staged, self, fit)?;
        staged.publish(ResultKind::Fit)
    }
}

/// [`Fits::write`], without its warnings.
pub fn write_fits(fits: &Fits, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    fits.write(folder).map(|written| written.paths)
}

/// The files that only a star that was fitted alone has.
fn add_star(staged: &mut Staged, fits: &Fits, fit: &Fit) -> Result<(), Error> {
    let Some(sketch) = &fit.sketch else { return Ok(()) };
    let figures = [
        ("fit", fit.sed_figure()),
        ("resolved", fit.resolved_figure()),
        ("corner", fit.corner_figure()),
    ];
    let figures: Vec<(&str, String)> =
        figures.into_iter().filter_map(|(name, svg)| Some((name, svg?))).collect();
    staged.add("samples.ecsv", samples(fit))?;
    staged.add("best.json", json(&fit.model))?;
    if let Some(likeliest) = &fit.likeliest {
        staged.add("likeliest.json", json(&likeliest.model))?;
        staged.add("likeliest_samples.ecsv", samples(likeliest))?;
    }
    staged.add("report.html", page::page(fits, fit.likeliest(), &figures))?;
    for (name, svg) in figures {
        png(&svg).map_or(Ok(()), |pixels| staged.add(&format!("{name}.png"), pixels))?;
        staged.add(&format!("{name}.svg"), svg)?;
    }
    let best = sketch.best_plan(&[])?;
    if [IMAGE_WAVELENGTHS, BANDS].iter().any(|path| best.spec.get(path).is_some()) {
        add_envelope(staged, BEST_FOLDER, &crate::envelope::envelope(&best, &[])?)?;
    }
    Ok(())
}

/// A row a star.
fn stars(fits: &[Fit]) -> Vec<(String, Cells)> {
    let words = |name: &str, of: &dyn Fn(&Fit) -> String| {
        (name.to_owned(), Cells::Words(fits.iter().map(of).collect()))
    };
    let numbers = |name: &str, of: &dyn Fn(&Fit) -> Option<f64>| {
        (
            name.to_owned(),
            Cells::Numbers(fits.iter().map(|fit| of(fit).unwrap_or(f64::NAN)).collect()),
        )
    };
    let mut columns = vec![
        words("name", &|fit| fit.name.clone()),
        words("status", &|fit| fit.status.name().into()),
        words("chemistry", &|fit| {
            fit.chemistry.map(|chemistry| chemistry.name().into()).unwrap_or_default()
        }),
        numbers("carbon_probability", &|fit| fit.carbon_probability),
        numbers("chi2", &|fit| fit.chi2),
        numbers("distance_kpc", &|fit| fit.distance_kpc),
    ];
    let mut names: Vec<&String> = Vec::new();
    for name in fits.iter().flat_map(|fit| fit.parameters.keys().chain(fit.derived.keys())) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    for name in names {
        let estimate = |fit: &Fit| -> Option<Estimate> {
            fit.parameters.get(name).or_else(|| fit.derived.get(name)).copied()
        };
        columns.push(numbers(name, &|fit| Some(estimate(fit)?.value)));
        columns.push(numbers(&format!("{name}_low"), &|fit| Some(estimate(fit)?.low)));
        columns.push(numbers(&format!("{name}_high"), &|fit| Some(estimate(fit)?.high)));
    }
    if fits.iter().any(|fit| fit.kind.is_some()) {
        columns.push(words("kind", &|fit| fit.kind.clone().unwrap_or_default()));
        columns.push(words("kind_status", &|fit| fit.likeliest().status.name().into()));
        for kind in
            fits.iter().flat_map(|fit| fit.kinds.keys()).collect::<std::collections::BTreeSet<_>>()
        {
            columns.push(numbers(&format!("probability_{kind}"), &|fit| {
                Some(fit.kinds.get(kind)?.probability)
            }));
        }
    }
    columns.push(words("warnings", &|fit| fit.warnings.join(" | ")));
    columns
}

fn samples(fit: &Fit) -> String {
    let numbers = fit
        .samples
        .columns
        .iter()
        .map(|(name, values)| (name.clone(), Cells::Numbers(values.clone())));
    ecsv(
        &numbers
            .chain([("candidate".into(), Cells::Words(fit.samples.candidate.clone()))])
            .collect::<Vec<_>>(),
    )
}

pub(super) const RESIDUAL_MEANING: &str = "residual_dex is log10(flux_jy / model_jy)";
pub(super) const RESIDUAL_COLUMNS: [&str; 10] = [
    "name",
    "band",
    "wavelength_um",
    "flux_jy",
    "error_jy",
    "limit",
    "used",
    "outlier",
    "model_jy",
    "residual_dex",
];

fn residuals(fits: &Fits) -> String {
    let rows = fits.sources.iter().flat_map(|fit| {
        fit.points.iter().map(|point| {
            [
                text(&fit.name),
                text(point.band.as_deref().unwrap_or_default()),
                number(point.wavelength_um),
                number(point.flux_jy),
                number(point.error_jy),
                point.limit.unwrap_or_default().into(),
                point.used.to_string(),
                point.outlier.to_string(),
                number(point.model_jy),
                number(point.model_jy.map(|model| (point.flux_jy / model).log10())),
            ]
        })
    });
    table(RESIDUAL_MEANING, RESIDUAL_COLUMNS, rows)
}
