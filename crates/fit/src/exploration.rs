//! Fitting models that are too slow to be minimised by the solver, as discs are.
//!
//! Each round samples the emulator and solves some of the draws. The first rounds weaken the
//! likelihood, so that every region that might hold a peak gets models before any is given up. They
//! all use the solver's lowest accuracy. What a higher one adds changes slowly, and is learnt last.

use dustfit_infer::{Emulator, Metric, even_points};
use dustfit_model::spec::keys::ACCURACY;
use dustfit_model::spec::{Name, Point};
use serde_json::Value;

use crate::emulation::{Emulated, GOOD_ENOUGH, Known, PILOT, solve_changed};
use crate::posterior::{Draw, Sampler, usual_nuisance};
use crate::predictor::{Direct, Predictor, Scanned};
use crate::problem::Problem;
use crate::sampling::Sampled;
use crate::search::{self, Best};

/// Of the likelihood, in the first rounds.
const POWERS: [f64; 5] = [0.03, 0.07, 0.15, 0.3, 0.6];
const MOST_ROUNDS: usize = 14;
const MOST_CORRECTIONS: usize = 3;

/// The final runs search harder than the pilots. They are repeated, so many times at most, if they
/// lead to where the emulator's error is over this.
const MOST_RETRIES: usize = 2;
const TOLERATED: f64 = 0.7;

/// Minimisations of the emulator.
const STARTS: usize = 6;

struct Explorer<'a> {
    problem: &'a Problem,
    solver: &'a Direct<'a>,
    seed: u64,
    /// What makes the solver fast. It is empty if the model file does.
    hurry: Vec<(Name, Value)>,
    /// At the lowest accuracy.
    known: Known,
    /// What the model file's accuracy adds.
    corrections: Known,
    metric: Metric,
    /// Pilot samples so far.
    streams: u64,
}

/// The best fit, what `sample` makes of the emulator, and the emulator's error at those draws. `None`
/// if no model can be solved.
pub(crate) fn explore(
    problem: &Problem,
    solver: &Direct,
    hints: Vec<Vec<f64>>,
    seed: u64,
    sample: impl Fn(&Emulated) -> Option<Sampled>,
) -> Option<(Best, Sampled, f64)> {
    let (family, dimensions) = (solver.family, problem.dimensions);
    let is_fast =
        family.plan.spec.value(&family.choices, ACCURACY).is_some_and(|word| word == "fast")
            || !family.plan.spec.has_structure();
    let mut explorer = Explorer {
        problem,
        solver,
        seed,
        hurry: Vec::from_iter((!is_fast).then(|| (ACCURACY.into(), "fast".into()))),
        known: Vec::new(),
        corrections: Vec::new(),
        metric: Metric::even(dimensions),
        streams: 0,
    };
    explorer.scan(hints);
    let (mut emulated, batch) = (explorer.emulated()?, 10 * dimensions + 10);
    for round in 0..MOST_ROUNDS {
        let power = POWERS.get(round).copied().unwrap_or(1.0);
        if explorer.round(&mut emulated, power, batch, false)? < GOOD_ENOUGH && power == 1.0 {
            break;
        }
    }
    let few = 4 * dimensions + 4;
    for _ in 0..if is_fast { 0 } else { MOST_CORRECTIONS } {
        if explorer.round(&mut emulated, 1.0, few, true)? < GOOD_ENOUGH {
            break;
        }
    }
    let (first, mut retries) =
        (explorer.minimise(&emulated, &problem.first_guess(), None), 0..MOST_RETRIES);
    loop {
        explorer.tell("sampling the posterior");
        let sampled = sample(&emulated)?;
        let step = sampled.1.len().div_ceil(if is_fast { batch } else { few });
        let checked: Vec<Draw> = sampled.1.iter().step_by(step).cloned().collect();
        let error = explorer.learn(&mut emulated, &checked, true)?;
        explorer.tell_error(error);
        if error < TOLERATED || retries.next().is_none() {
            return Some((
                explorer.minimise(&emulated, &usual_nuisance(&sampled.1), first)?,
                sampled,
                error,
            ));
        }
    }
}

impl Explorer<'_> {
    fn tell(&self, words: &str) {
        let count = self.known.len() + self.corrections.len();
        self.solver.progress.stage(&format!("{count} models solved; {words}"));
    }

    fn tell_error(&self, error: f64) {
        self.tell(&format!("the emulator is within {error:.2} in ln likelihood"));
    }

    fn solve(&self, points: Vec<Vec<f64>>, changes: &Point) -> Known {
        solve_changed(self.solver, points, changes)
    }

    fn scan(&mut self, hints: Vec<Vec<f64>>) {
        let (dimensions, count) = (self.problem.dimensions, 24 * self.problem.dimensions + 24);
        self.solver.progress.stage(&format!("scanning the priors with {count} models"));
        self.known =
            self.solve([hints, even_points(dimensions, count, self.seed)].concat(), &self.hurry);
        if self.known.iter().filter(|(_, row)| row.is_some()).count() < count / 8 {
            // Most of the space has no model, so look harder for the rest.
            let more = self
                .solve(even_points(dimensions, 4 * count, self.seed.wrapping_add(1)), &self.hurry);
            self.known.extend(more.into_iter().filter(|(_, row)| row.is_some()));
        }
    }

    /// Of all that is known, at the model file's accuracy as far as that has been learnt.
    fn emulated(&self) -> Option<Emulated> {
        let (mut known, mut basis) = (self.known.clone(), Vec::new());
        if let Some(correction) = Emulator::with_metric(&self.corrections, self.metric.clone()) {
            let seen = || self.corrections.iter().filter_map(|(_, row)| row.as_ref());
            let ends = |k: usize| {
                seen().fold([f64::MAX, f64::MIN], |[low, high], row| {
                    [low.min(row[k]), high.max(row[k])]
                })
            };
            let ends: Vec<[f64; 2]> = (0..seen().next()?.len()).map(ends).collect();
            let mut added = vec![0.0; ends.len()];
            for (shares, row) in
                known.iter_mut().filter_map(|(shares, row)| Some((shares, row.as_mut()?)))
            {
                correction.row(shares, &mut added, &mut basis);
                // Far from the posterior, a correction is not extrapolated.
                for ((value, added), [low, high]) in row.iter_mut().zip(&added).zip(&ends) {
                    *value += added.clamp(*low, *high);
                }
            }
        }
        let emulator = Emulator::with_metric(&known, self.metric.clone())?;
        Some(Emulated { emulator, observables: self.problem.observables(), error: 0.0 })
    }

    /// Solves at the lowest accuracy, and if `is_exact` at the model file's too. Gives the better rows.
    fn add(&mut self, points: Vec<Vec<f64>>, is_exact: bool) -> Known {
        let rough = self.solve(points.clone(), &self.hurry);
        self.known.extend_from_slice(&rough);
        if !is_exact || self.hurry.is_empty() {
            return rough;
        }
        let exact = self.solve(points, &[]);
        let difference = |(shares, row): &(Vec<f64>, Option<Vec<f64>>)| {
            let (_, other) = rough.iter().find(|(own, _)| own == shares)?;
            let added =
                row.as_ref()?.iter().zip(other.as_ref()?).map(|(exact, rough)| exact - rough);
            Some((shares.clone(), Some(added.collect())))
        };
        self.corrections.extend(exact.iter().filter_map(difference));
        exact
    }

    /// Gives the emulator's error at the draws, before it learnt them.
    fn learn(&mut self, emulated: &mut Emulated, draws: &[Draw], is_exact: bool) -> Option<f64> {
        let points = draws.iter().map(|draw| self.problem.shares(&draw.point).into()).collect();
        let new = self.add(points, is_exact);
        if self.solver.progress.is_cancelled() {
            return None;
        }
        let error = emulated.error_at(&Sampler::new(self.problem), draws, &new);
        *emulated = self.emulated()?;
        Some(error)
    }

    /// Learns `count` draws of a pilot sample.
    fn round(
        &mut self,
        emulated: &mut Emulated,
        power: f64,
        count: usize,
        is_exact: bool,
    ) -> Option<f64> {
        let mut sampler = Sampler::new(self.problem);
        sampler.power = power;
        // Streams that the final runs do not use.
        let posterior =
            sampler.sample(emulated, PILOT, 2, (self.seed, (1 << 32) + self.streams))?;
        self.streams += 2;
        let draws = sampler.draws(&posterior, emulated, count);
        if let Some(metric) = self.metric_at(emulated, &draws).filter(|_| !is_exact) {
            self.metric = metric;
        }
        let error = self.learn(emulated, &draws, is_exact)?;
        if power < 1.0 {
            self.tell("searching for the peaks")
        } else {
            self.tell_error(error)
        }
        Some(error)
    }

    /// Distances that are long where the residuals bend most among these draws.
    fn metric_at(&self, emulated: &Emulated, draws: &[Draw]) -> Option<Metric> {
        let problem = self.problem;
        let (mut evaluate, mut predicted) =
            (emulated.predictions(), vec![0.0; problem.observables()]);
        let points: Vec<Vec<f64>> =
            draws.iter().map(|draw| problem.shares(&draw.point).into()).collect();
        Metric::of_bends(&points, |shares| {
            evaluate(shares, &mut predicted);
            predicted.clone()
        })
    }

    /// The best by the solver of the emulator's minima, of the points that led to them, and of `rival`.
    fn minimise(
        &mut self,
        emulated: &Emulated,
        nuisance: &[f64],
        rival: Option<Best>,
    ) -> Option<Best> {
        let problem = self.problem;
        let points =
            self.known.iter().filter(|(_, row)| row.is_some()).map(|(shares, _)| shares.clone());
        let scanned: Scanned = search::scan(problem, emulated, points.collect());
        let starts = search::starts(problem, &scanned, nuisance, STARTS);
        let ends = search::minimise(problem, emulated, &starts, nuisance);
        let converged = ends.first().or(rival.as_ref())?.converged;
        let points: Vec<&Vec<f64>> =
            ends.iter().map(|end| &end.point).chain(starts.first()).collect();
        let solved =
            self.add(points.iter().map(|point| problem.shares(point).into()).collect(), true);
        let with_prediction = |point: &Vec<f64>| {
            let (_, row) = solved.iter().find(|(shares, _)| shares == problem.shares(point))?;
            Some((point.clone(), row.as_ref()?[..problem.observables()].to_vec()))
        };
        let all = points
            .into_iter()
            .filter_map(with_prediction)
            .chain(rival.map(|best| (best.point, best.predicted)));
        all.map(|known| Best::at(problem, known, nuisance, converged))
            .min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }
}
