//! The entry: it places the inner edges, and finds the temperatures.

use dustfit_lanes::dispatch;
use dustfit_lanes::lanes::Simd;
use fearless_simd::Level;

use super::balance::{Balance, Problem};
use super::edge::Edge;
use super::field::Field;
use super::medium::Medium;
use super::model::{Form, Model, THICKEST, THINNEST};
use super::resolution::Resolution;
use super::solution::Solution;
use crate::error::Failure;
use crate::sphere::settings::Accuracy;

/// The midplane's optical depth at 1 µm beyond which the rim is finer than the mesh can be.
const DEEPEST: f64 = 1e8;

/// An inner edge is placed again while its heating is off by more than this, which is 1% in temperature.
const MOST_EXCESS: f64 = 0.05;
const MOST_TRIES: usize = 24;

/// The buffers, with the instruction set hidden from the type.
trait Engine: Send {
    /// Gives the passes made and the flux error too.
    fn field(&mut self, problem: Problem) -> Result<(Field, usize, f64), Failure>;
}

impl<S: Simd> Engine for (S, Balance<S>) {
    fn field(&mut self, problem: Problem) -> Result<(Field, usize, f64), Failure> {
        let balanced = self.1.solve(&problem)?;
        let (passes, flux_error) = (balanced.passes, balanced.flux_error);
        Ok((Field::new(self.0, problem, balanced), passes, flux_error))
    }
}

/// Solves models, reusing its buffers. A result never depends on what was solved before.
pub struct Solver(Box<dyn Engine>);

fn check_medium(model: &Model, medium: &Medium) -> Result<(), Failure> {
    for ((form, _), component) in model.parts.iter().zip(&medium.components) {
        if let Form::Disc(disc) = form
            && !(THINNEST..=THICKEST)
                .contains(&disc.aspect(component.inner * medium.inner_radius_rstar))
        {
            return Err(Failure::OutOfRange(
                "the disc's scale height is not between 0.0001 and 1 times its inner radius",
            ));
        }
    }
    Ok(())
}

impl Solver {
    /// A solver with the fastest instructions that this processor has.
    pub fn new() -> Self {
        dispatch!(Level::new(), simd => Self(Box::new((simd, Balance::new(simd)))))
    }

    fn field(
        &mut self,
        medium: Medium,
        resolution: Resolution,
    ) -> Result<(Field, usize, f64), Failure> {
        if medium
            .components
            .iter()
            .any(|component| component.midplane_column(component.outer).0 > DEEPEST)
        {
            return Err(Failure::OutOfRange("the midplane's optical depth at 1 µm is over 1e8"));
        }
        if medium.outer() > 1e8 {
            return Err(Failure::OutOfRange("the outer radius is over 1e8 times the inner one"));
        }
        self.0.field(Problem::new(medium, resolution))
    }

    /// Finds the temperatures. An inner edge that is given by its temperature is placed by coarser
    /// solutions first.
    pub fn solve(&mut self, model: &Model, accuracy: Accuracy) -> Result<Solution, Failure> {
        let mut edges: Vec<Edge> =
            model.parts.iter().map(|(form, dust)| Edge::new(&model.star, form, dust)).collect();
        let rehearsals = if edges.iter().all(Edge::is_given) {
            Vec::new()
        } else {
            Resolution::rehearsals(accuracy)
        };
        let mut iterations = 0;
        for attempt in 0..MOST_TRIES {
            let radii: Vec<f64> = edges.iter().map(|edge| edge.radius_rstar).collect();
            let resolution = rehearsals.get(attempt).copied().unwrap_or(Resolution::of(accuracy));
            let (field, passes, flux_error) = self.field(Medium::new(model, &radii), resolution)?;
            let steps: Vec<_> = edges
                .iter_mut()
                .enumerate()
                .map(|(i, edge)| edge.step(&field, i, attempt >= rehearsals.len()))
                .collect();
            iterations += passes;
            if attempt < rehearsals.len() {
                continue;
            }
            let excesses = steps.into_iter().collect::<Result<Vec<f64>, _>>()?;
            if excesses.iter().all(|excess| excess.abs() <= MOST_EXCESS) {
                check_medium(model, &field.problem.medium)?;
                return Ok(Solution::new(field, iterations, flux_error));
            }
        }
        Err(Failure::NotConverged { iterations })
    }
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}
