//! The fit of one kind, from its families' posteriors to its part of a result.

use dustfit_fit::{
    Comparison, FamilyFit, Fluxes, Interpolation, Mixture, ResolvedData, Values, Work,
};
use dustfit_model::geometry::Warning;
use dustfit_model::predict::{references, thickness_note};
use dustfit_photometry::Channel;

use super::estimates::{candidate, estimates, mixture, own_columns, samples};
use super::quality::Findings;
use super::result::{Chemistry, Diagnostics, Fit};
use super::sketch::Sketch;
use super::{fluxes, resolved, systematics, verdict};
use crate::observations::Source;

/// The models behind a figure's credible band. Discs cost far more.
const SKETCHED: usize = 100;
const SKETCHED_DISCS: usize = 40;

/// One star's finished comparison.
pub(super) struct Description<'a> {
    pub(super) source: &'a Source,
    pub(super) fluxes: &'a Fluxes<'a>,
    pub(super) resolved: Option<&'a ResolvedData>,
    pub(super) comparison: &'a Comparison<'a>,
    pub(super) work: Work<'a>,
    /// Whether the star is fitted alone, and so gets samples, figures and other dust.
    pub(super) is_alone: bool,
    /// Whether `candidates` lists the families of other kinds too.
    pub(super) lists_all: bool,
    pub(super) allows_outliers: bool,
}

/// What only a solution of the best fit can tell.
struct BestModel {
    values: Values,
    derived: Vec<f64>,
    covered_fraction: f64,
    warnings: Vec<Warning>,
    interpolation: Option<Interpolation>,
}

impl Description<'_> {
    /// `has_chemistries` tells that the kind has families of both. `None` if its best fit cannot be solved.
    pub(super) fn fill(
        &self,
        fit: &mut Fit,
        kind: &str,
        findings: &Findings,
        has_chemistries: bool,
    ) -> Option<()> {
        let (comparison, winner) = (self.comparison, self.comparison.winner(kind)?);
        let (family, best) = (winner.family(), self.solve_best(fit, winner)?);
        let own = own_columns(comparison, kind, &best.derived);
        let chances =
            if self.lists_all { comparison.probabilities() } else { comparison.within(kind) };
        let mut listed: Vec<_> = comparison.fits.iter().zip(&own).zip(chances).collect();
        listed.retain(|((one, _), _)| self.lists_all || one.family().kind == kind);
        fit.candidates = listed
            .iter()
            .map(|&((one, columns), chance)| {
                candidate(one, columns.as_ref(), chance, Comparison::ln_odds(one, winner))
            })
            .collect();
        if has_chemistries {
            self.weigh_chemistry(fit, kind);
        }
        let mixed = mixture(comparison, kind, &own);
        let columns = mixed.columns();
        [fit.parameters, fit.noise, fit.derived] =
            [&columns.parameters, &columns.nuisance, &columns.derived].map(|some| estimates(some));
        fit.chi2 = Some(winner.chi2());
        fit.degrees_of_freedom =
            winner.problem.detections() as i64 - winner.problem.unknowns() as i64;
        fit.choices =
            family.words().map(|(path, value)| (path.to_string(), value.clone())).collect();
        fit.model = Some(family.plan.spec.to_json(&best.values));
        // A family with no deep runs has odds that are too long for their error to matter.
        let rival_error = listed.get(1).map(|((one, _), _)| one.ln_evidence_error.unwrap_or(1.0));
        fit.diagnostics = Some(Diagnostics {
            r_hat: winner.convergence.r_hat,
            effective_samples: winner.convergence.effective_samples.round(),
            ln_odds_error: winner
                .ln_evidence_error
                .zip(rival_error)
                .map(|(own, other)| own.hypot(other)),
            interpolation_error: best.interpolation.map(|check| check.error),
            emulation_error: winner.emulation_error,
            median_residual_dex: fluxes::median_residual_dex(fit),
            covered_fraction: best.covered_fraction,
        });
        fluxes::name_foreign(fit, self.fluxes, family.noise.blend_share > 0.0);
        fluxes::name_outliers(
            fit,
            self.fluxes,
            &winner.best.profiled.residuals[0],
            self.allows_outliers,
        );
        verdict::judge(fit, (winner, best.interpolation), &columns, &best.warnings, findings);
        self.resolved.into_iter().for_each(|data| resolved::judge(fit, data, winner));
        if fit.upper_limits.is_empty() {
            fit.notes.extend(thickness_note(&family.plan, &best.values));
        }
        if self.is_alone {
            let sketch = sketch(winner, best.values, &mixed);
            if fit.upper_limits.is_empty()
                && !family.has_rough_grid
                && self.resolved.is_none()
                && findings.complaint.is_none()
            {
                fit.other_dust = systematics::other_dust(
                    winner,
                    self.work.data.instrument(&family.plan.spec),
                    &sketch,
                );
            }
            (fit.samples, fit.sketch) = (samples(&columns, &mixed), Some(sketch));
        }
        Some(())
    }

    /// Solves the winner's best fit, and gives the result its fluxes, distance and references.
    fn solve_best(&self, fit: &mut Fit, winner: &FamilyFit) -> Option<BestModel> {
        let (family, profiled, measurements) =
            (winner.family(), &winner.best.profiled, &self.source.measurements[..]);
        let values = winner.values(&winner.best.point, winner.best_luminosity_lsun());
        let case = family.plan.case(&values).ok()?;
        let all_light = family.plan.surroundings(&values).ok()?.light(family.plan.spec.has_star());
        let longest_um =
            self.fluxes.points.iter().map(|point| point.wavelength_um).fold(0.0, f64::max);
        let best = case.solve(|solved| {
            let residuals = (profiled.ln_scale, &profiled.residuals[0]);
            let covered_fraction = fluxes::predict(
                fit,
                (measurements, self.fluxes),
                residuals,
                (&case, solved),
                all_light,
            )?;
            if let Some(data) = self.resolved {
                resolved::describe(fit, (&self.source.resolved, data), winner, (&case, solved))?;
            }
            let mut interpolation = winner.interpolation;
            if interpolation.is_none() && winner.emulation_error.is_none() {
                let instrument = self.work.data.instrument(&family.plan.spec);
                let mut predicted =
                    instrument.predict(&instrument.observe(&case, solved)?, case.extinction);
                predicted.extend(family.ln_wind_speed(&case, solved));
                interpolation = Some(winner.check(Some(&predicted)));
            }
            let (derived, warnings) = (family.derived(&case, solved), solved.warnings(longest_um));
            Ok(BestModel { values, derived, covered_fraction, warnings, interpolation })
        });
        let bands = self.fluxes.points.iter().filter_map(|point| {
            match measurements[point.members[0]].channel() {
                Channel::Band(band) => Some(band),
                _ => None,
            }
        });
        fit.references = references(&family.plan.spec, &*case.geometry, case.extinction.av, bands);
        fit.distance_kpc = case.distance_kpc;
        best.ok()
    }

    fn weigh_chemistry(&self, fit: &mut Fit, kind: &str) {
        let has = |one: &FamilyFit, chemistry: Chemistry| {
            one.family().chemistry.as_deref() == Some(chemistry.name())
        };
        let winner = self.comparison.winner(kind);
        fit.chemistry = [Chemistry::Oxygen, Chemistry::Carbon]
            .into_iter()
            .find(|&one| winner.is_some_and(|winner| has(winner, one)));
        let of_carbon = |chances: Vec<f64>| {
            let carbon = self
                .comparison
                .fits
                .iter()
                .zip(chances)
                .filter(|(one, _)| has(one, Chemistry::Carbon));
            carbon.fold(0.0, |sum, (_, chance)| sum + chance)
        };
        fit.carbon_probability = fit.chemistry.map(|_| of_carbon(self.comparison.within(kind)));
        fit.carbon_probability_without_ceiling =
            fit.chemistry.map(|_| of_carbon(self.comparison.within_without_ceilings(kind)));
    }
}

fn sketch(winner: &FamilyFit, best: Values, mixed: &Mixture) -> Sketch {
    let has_discs = mixed.draws().any(|(fit, _)| fit.family().plan.spec.is_axisymmetric());
    let drawn = mixed.draws().step_by(winner.draws.len().div_ceil(if has_discs {
        SKETCHED_DISCS
    } else {
        SKETCHED
    }));
    let logarithmic = winner.problem.free.iter().filter(|one| one.prior.bounds.log);
    Sketch {
        best: (winner.family().plan.clone(), best),
        draws: drawn
            .map(|(fit, draw)| {
                (fit.family().plan.clone(), fit.values(&draw.point, draw.luminosity_lsun))
            })
            .collect(),
        logarithmic: logarithmic.map(|one| one.name.to_string()).collect(),
    }
}
