//! Predictions from the solver itself.

use std::collections::VecDeque;

use dustfit_model::Progress;
use dustfit_model::geometry::{Case, Failure, Solved};
use dustfit_model::predict::{Derivatives, Emergent, Instrument};
use dustfit_model::spec::Point;

use super::interface::{Evaluate, Predictor};
use super::pulse::Pulse;
use crate::family::{Family, REFERENCE_LSUN};
use crate::prior::Parameter;

/// The light, and any [`Family::ln_wind_speed`].
type Observed = (Emergent, Option<f64>);

/// A minimiser's differences are within this, in one coordinate.
const BESIDE: f64 = 4e-4;

/// A solved model, with the slopes of its ln SED along some coordinates if it has them.
struct Tangent {
    shares: Vec<f64>,
    observed: Observed,
    slopes: Option<Vec<(usize, Vec<f64>)>>,
}

impl Tangent {
    fn at(&self, shares: &[f64]) -> Observed {
        let mut moved = self.observed.clone();
        for (place, slopes) in self.slopes.iter().flatten() {
            let step = shares[*place] - self.shares[*place];
            if step != 0.0 {
                moved
                    .0
                    .sed
                    .iter_mut()
                    .zip(slopes)
                    .for_each(|(sed, slope)| *sed *= (slope * step).exp());
            }
        }
        moved
    }
}

pub struct Direct<'a> {
    pub family: &'a Family,
    pub instrument: &'a Instrument,
    pub progress: &'a dyn Progress,
    pulse: Pulse,
}

impl<'a> Direct<'a> {
    pub fn new(family: &'a Family, instrument: &'a Instrument, progress: &'a dyn Progress) -> Self {
        Self { family, instrument, progress, pulse: Pulse::new() }
    }

    fn case(&self, shares: &[f64], changes: &Point) -> Option<Case> {
        let point = [&self.family.point(shares, REFERENCE_LSUN), changes].concat();
        let case = self.family.plan.case(&point).ok().filter(|_| !self.progress.is_cancelled())?;
        // A disc's fit tells of its own rounds.
        if !self.family.plan.spec.is_axisymmetric() {
            self.pulse.count(self.progress);
        }
        Some(case)
    }

    fn observe(&self, case: &Case, solved: &mut dyn Solved) -> Result<Observed, Failure> {
        Ok((self.instrument.observe(case, solved)?, self.family.ln_wind_speed(case, solved)))
    }

    /// Solves a model, and differentiates its SED by each costly parameter's coordinate. With apertures
    /// or a driven wind's speed it has no slopes, nor if they are to be rough but cannot be quick.
    fn tangent(&self, shares: &[f64], is_rough: bool) -> Option<Tangent> {
        let (Self { family, instrument, .. }, case) = (self, self.case(shares, &[])?);
        let point = family.point(shares, REFERENCE_LSUN);
        let solved = case.solve(|solved| {
            let observed = self.observe(&case, solved)?;
            let all = Derivatives::new(
                (&family.plan, &point),
                instrument.wavelengths_um(),
                &observed.0.sed,
            );
            let all = if is_rough { all.rough() } else { all };
            let slope = |place: usize| {
                let Parameter { name, prior } = &family.parameters[place];
                let of_sed = if is_rough {
                    all.quickly((&case, solved), name)
                } else {
                    all.by((&case, solved), name)
                };
                let rate = prior.bounds.value_per_share(prior.bounds.value(shares[place]));
                let of_ln =
                    |(slope, &sed): (f64, &f64)| if sed > 0.0 { rate * slope / sed } else { 0.0 };
                Some((place, of_sed?.into_iter().zip(&observed.0.sed).map(of_ln).collect()))
            };
            let is_plain = !instrument.needs_images() && observed.1.is_none();
            let slopes = is_plain
                .then(|| family.costly_parameters().into_iter().map(slope).collect())
                .flatten();
            Ok((observed, slopes))
        });
        solved.ok().map(|(observed, slopes)| Tangent { shares: shares.into(), observed, slopes })
    }

    fn predict(&self, (emergent, speed): &Observed, shares: &[f64], row: &mut [f64]) {
        let mut predicted = self.instrument.predict(emergent, self.family.extinction(shares));
        predicted.extend(speed);
        row.copy_from_slice(&predicted);
    }

    /// Predictions close beside a point, from its one solution and its derivatives. `None` if there is no
    /// model there, or if its derivatives do not tell all that the data need.
    pub fn beside(&self, shares: &[f64]) -> Option<Evaluate<'_>> {
        let tangent = self.tangent(shares, false).filter(|tangent| tangent.slopes.is_some())?;
        Some(Box::new(move |shares, row| {
            self.predict(&tangent.at(shares), shares, row);
            true
        }))
    }

    /// The prediction, and then the derived numbers in their smooth form.
    pub fn row(&self, shares: &[f64]) -> Option<Vec<f64>> {
        self.changed_row(shares, &[])
    }

    /// The same, with other values for some keys.
    pub(crate) fn changed_row(&self, shares: &[f64], changes: &Point) -> Option<Vec<f64>> {
        let (Self { family, instrument, .. }, case) = (self, self.case(shares, changes)?);
        let ((emergent, speed), derived) = case
            .solve(|solved| Ok((self.observe(&case, solved)?, family.derived(&case, solved))))
            .ok()?;
        let (mut row, dust_amount) =
            (instrument.predict(&emergent, case.extinction), family.dust_amount(shares));
        row.extend(speed);
        row.extend(
            family
                .quantities
                .iter()
                .zip(derived)
                .map(|(one, value)| one.smooth(value, dust_amount)),
        );
        Some(row)
    }
}

impl Predictor for Direct<'_> {
    fn predictions(&self) -> Evaluate<'_> {
        // A step in the foreground or in a scale needs no new solution.
        let (places, mut recent) =
            (self.family.costly_parameters(), VecDeque::<(Vec<f64>, Observed)>::new());
        Box::new(move |shares, row| {
            let costly: Vec<f64> = places.iter().map(|&k| shares[k]).collect();
            let known = recent.iter().position(|(other, _)| *other == costly).or_else(|| {
                let case = self.case(shares, &[])?;
                recent.push_front((costly, case.solve(|solved| self.observe(&case, solved)).ok()?));
                recent.truncate(places.len() + 2);
                Some(0)
            });
            let Some(known) = known else { return false };
            self.predict(&recent[known].1, shares, row);
            true
        })
    }

    fn for_descent(&self) -> Evaluate<'_> {
        let (places, mut plain, mut last) =
            (self.family.costly_parameters(), self.predictions(), None::<Tangent>);
        Box::new(move |shares, row| {
            // With fewer parameters, new solutions cost no more than slopes.
            if places.len() < 2 || last.as_ref().is_some_and(|last| last.slopes.is_none()) {
                return plain(shares, row);
            }
            let is_beside = |last: &Tangent| {
                let mut steps = places
                    .iter()
                    .map(|&k| (shares[k] - last.shares[k]).abs())
                    .filter(|&step| step > 0.0);
                steps.next().is_none_or(|step| step < BESIDE) && steps.next().is_none()
            };
            if !last.as_ref().is_some_and(is_beside) {
                let Some(new) = self.tangent(shares, true) else { return false };
                last = Some(new);
            }
            last.iter().for_each(|last| self.predict(&last.at(shares), shares, row));
            true
        })
    }
}
