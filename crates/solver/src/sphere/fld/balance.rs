//! Radiative equilibrium on one mesh: Newton's method on temperature and radiation together.

use dustfit_lanes::lanes::{Lanes, Simd, SimdBase, simd, worst};

use super::block::{Edges, Law, WavelengthBlock};
use super::mesh::Cell;
use super::response::Response;
use crate::numerics::dense::Matrix;
use crate::numerics::interpolate::subdivide;
use crate::sphere::estimate::Estimate;
use crate::sphere::model::{InnerEdge, Model};
use crate::sphere::settings::OuterBoundary;
use crate::sphere::wind::Force;
use crate::sphere::window::{Weights, Window};

/// The unknowns other than radiation.
#[derive(Clone)]
pub(super) struct State {
    pub(super) ln_t: Vec<f64>,
    pub(super) edges: Edges,
}

/// How an attempt on one mesh ended.
pub(super) struct Outcome {
    pub(super) converged: bool,
    pub(super) iterations: usize,
    pub(super) flux_error: f64,
}

/// Sums over wavelength at a node.
#[derive(Clone, Copy)]
struct Sums<S: Simd> {
    /// Heating less cooling, once the radiation has taken its step.
    imbalance: Lanes<S>,
    /// The cooling's derivative by ln T, and the size of the radiation's step as heating.
    cooling_by_ln_t: Lanes<S>,
    heating_step: Lanes<S>,
    flux: Lanes<S>,
}

/// The solver's state and buffers.
pub(super) struct EnergyBalance<S: Simd> {
    pub(super) state: State,
    inner_temperature_given: bool,
    /// The first `weights.len()` are in use.
    blocks: Vec<WavelengthBlock<S>>,
    weights: Vec<Weights<S>>,
    response: Response<S>,
    matrix: Matrix<S>,
    sums: Vec<Sums<S>>,
    /// What each equation was multiplied by when the matrix was factored.
    scales: Vec<f64>,
    steps: Vec<f64>,
    per_kelvin: Vec<f64>,
}

impl<S: Simd> EnergyBalance<S> {
    pub(super) fn new() -> Self {
        let edges = Edges {
            dilution: 0.0,
            surface_k: 0.0,
            finite_star: false,
            outer: OuterBoundary::Adaptive,
        };
        Self {
            state: State { ln_t: Vec::new(), edges },
            inner_temperature_given: false,
            blocks: Vec::new(),
            weights: Vec::new(),
            response: Response::new(),
            matrix: Matrix::new(),
            sums: Vec::new(),
            scales: Vec::new(),
            steps: Vec::new(),
            per_kelvin: Vec::new(),
        }
    }

    /// Takes a new model, and guesses its temperatures on the coarsest mesh.
    #[simd]
    pub(super) fn start(
        &mut self,
        simd: S,
        model: &Model,
        (estimate, window): (&Estimate, &Window),
        outer: OuterBoundary,
        cells: &[Cell],
    ) {
        let edges = Edges {
            dilution: estimate.dilution,
            surface_k: estimate.surface_k,
            finite_star: model.star.finite,
            outer,
        };
        self.state.edges = edges;
        self.inner_temperature_given = matches!(model.shell.inner_edge, InnerEdge::TemperatureK(_));
        self.state.ln_t.clear();
        self.state
            .ln_t
            .extend(cells.iter().map(|cell| estimate.inner_k.ln() - 0.45 * cell.radius.ln()));

        while self.blocks.len() < window.blocks() {
            self.blocks.push(WavelengthBlock::new(simd));
        }
        self.weights.clear();
        for (i, block) in self.blocks.iter_mut().take(window.blocks()).enumerate() {
            let (optics, weights) = window.block(simd, i, model);
            self.weights.push(weights);
            block.set_wavelengths(optics, &edges, estimate.inner_k);
            block.remesh(simd, cells);
        }
        self.emit(simd, cells);
    }

    /// Carries the solution to the next finer mesh.
    pub(super) fn refine(&mut self, simd: S, cells: &[Cell]) {
        subdivide(&mut self.state.ln_t);
        for block in &mut self.blocks[..self.weights.len()] {
            block.remesh(simd, cells);
        }
        self.emit(simd, cells);
    }

    /// Iterates until temperature, heating and flux all change by less than `tolerance`.
    pub(super) fn converge(
        &mut self,
        simd: S,
        cells: &[Cell],
        law: Law,
        tolerance: f64,
        most: usize,
    ) -> Outcome {
        let (mut refactor, mut previous) = (true, f64::INFINITY);
        let mut flux_error = f64::NAN;
        for iteration in 1..=most {
            let heating_step;
            (heating_step, flux_error) = self.linearise(simd, cells, law);
            if refactor {
                self.factor(simd, cells);
            }
            let step = self.step(simd, cells, law);
            let error = if law == Law::Limited {
                worst(step, worst(heating_step, flux_error))
            } else {
                step
            };
            if error < tolerance || error.is_nan() {
                return Outcome { converged: error < tolerance, iterations: iteration, flux_error };
            }
            // The old LU factors are reused for as long as the steps are small and shrink quickly.
            refactor = step > 0.02 || error > 0.3 * previous;
            previous = error;
        }
        Outcome { converged: false, iterations: most, flux_error }
    }

    /// The flux-mean extinction at the inner edge and at each cell's outer wall.
    #[simd]
    pub(super) fn force(&self, simd: S, cells: &[Cell], model: &Model) -> Force {
        let mut force = Force::default();
        for wall in 0..=cells.len() {
            let (mut push, mut flux) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 0.0));
            for (block, weights) in self.blocks.iter().zip(&self.weights) {
                let share = weights.flux
                    * if wall == 0 { block.inflow } else { block.rows[wall - 1].flux.value };
                (push, flux) = (push + share * (block.absorption + block.scattering), flux + share);
            }
            let column = if wall == 0 {
                0.0
            } else {
                1.0 - cells[wall - 1].column_above + cells[wall - 1].column_to_wall
            };
            force.push(column, push.reduce_sum() / (flux.reduce_sum() * model.dust_column));
        }
        force
    }

    fn emit(&mut self, simd: S, cells: &[Cell]) {
        self.per_kelvin.clear();
        self.per_kelvin.extend(self.state.ln_t.iter().map(|ln_t| (-ln_t).exp()));
        for block in &mut self.blocks[..self.weights.len()] {
            block.emit(simd, cells, &self.per_kelvin);
        }
    }

    /// Linearises every block and puts the right-hand sides in `steps`. Returns the largest change
    /// of ln T that corresponds to the radiation's own step, and the flux error.
    #[simd]
    fn linearise(&mut self, simd: S, cells: &[Cell], law: Law) -> (f64, f64) {
        let zero = Lanes::splat(simd, 0.0);
        let edges = self.state.edges;
        self.sums.clear();
        self.sums.resize(
            cells.len(),
            Sums { imbalance: zero, cooling_by_ln_t: zero, heating_step: zero, flux: zero },
        );
        let sums = &mut self.sums[..];
        let mut inflow = zero;
        for (block, weights) in self.blocks.iter_mut().zip(&self.weights) {
            block.eliminate::<true>(simd, cells, &edges, law);
            let mut inner_step = zero;
            block.for_each_step(
                #[inline(always)]
                |i, node, step| {
                    sums[i].imbalance += weights.heating * (node.j - node.b + step);
                    sums[i].heating_step += weights.heating * step.abs();
                    inner_step = step;
                },
            );
            for (sums, row) in sums.iter_mut().zip(&block.rows) {
                sums.cooling_by_ln_t += weights.heating * row.b_by_ln_t;
                sums.flux += weights.flux * row.flux.value;
            }
            inflow += weights.flux * (block.inflow - block.shadow * inner_step);
        }
        self.steps.clear();
        let (mut heating_step, mut flux_error) = (0.0, 0.0);
        for sums in &self.sums {
            self.steps.push(sums.imbalance.reduce_sum());
            heating_step = worst(
                heating_step,
                sums.heating_step.reduce_sum() / sums.cooling_by_ln_t.reduce_sum(),
            );
            flux_error = worst(flux_error, (sums.flux.reduce_sum() / edges.dilution - 1.0).abs());
        }
        if edges.finite_star {
            // Eq. 30: whatever falls on the star, its net flux is that of its effective temperature.
            self.steps.push(edges.dilution - inflow.reduce_sum());
        }
        (heating_step, flux_error)
    }

    #[simd]
    fn factor(&mut self, simd: S, cells: &[Cell]) {
        let edges = &self.state.edges;
        self.matrix.reset(simd, self.steps.len());
        for (block, weights) in self.blocks.iter().zip(&self.weights) {
            self.response.add_to(
                simd,
                &mut self.matrix,
                (block, weights, cells),
                edges,
                self.inner_temperature_given,
            );
        }
        self.scales.clear();
        for sums in &self.sums {
            self.scales.push(sums.cooling_by_ln_t.reduce_sum().recip());
        }
        self.scales.resize(self.steps.len(), edges.dilution.recip());
        for (row, &scale) in self.scales.iter().enumerate() {
            self.matrix.scale_row(row, scale);
        }
        self.matrix.factor(simd);
    }

    /// Takes the Newton step, and returns its largest change of ln T.
    #[simd]
    fn step(&mut self, simd: S, cells: &[Cell], law: Law) -> f64 {
        for (step, scale) in self.steps.iter_mut().zip(&self.scales) {
            *step *= scale;
        }
        self.matrix.solve(simd, &mut self.steps);
        // The equations are nearly linear in T⁴, which may change fivefold at most.
        let limited = |change: f64| (1.0 + change).clamp(0.2, 5.0);
        let before = self.state.edges;
        let edges = &mut self.state.edges;
        if self.inner_temperature_given {
            edges.dilution *= limited(self.steps[0]);
            self.steps[0] /= 4.0;
        }
        if edges.finite_star {
            edges.surface_k *= limited(4.0 * self.steps[cells.len()]).powf(0.25);
        }
        let fixed = usize::from(self.inner_temperature_given);
        for (ln_t, step) in self.state.ln_t.iter_mut().zip(&self.steps).skip(fixed) {
            *ln_t += 0.25 * limited(4.0 * step).ln();
        }
        self.emit(simd, cells);
        let after = self.state.edges;
        for block in &mut self.blocks[..self.weights.len()] {
            let falling = block.shadow * block.nodes[0].j * (after.dilution / before.dilution);
            block.absorb_changes(block.inflow_at(&after) - falling - block.inflow, cells);
            block.advance(simd, cells, law);
        }
        self.steps.iter().fold(0.0, |largest, step| worst(largest, step.abs()))
    }
}

#[cfg(test)]
mod tests {
    use dustfit_lanes::dispatch;
    use fearless_simd::Level;

    use super::*;
    use crate::sphere::fld::mesh::Meshes;
    use crate::{Density, Dust, Shell, Star};

    /// ln T at the coarsest mesh's nodes, as five meshes find it, before any extrapolation.
    fn on_each_mesh<S: Simd>(simd: S, model: &Model) -> Vec<Vec<f64>> {
        let quadrature = model.dust.quadrature(0.35);
        let estimate = Estimate::new(model, &quadrature).unwrap();
        let (mut meshes, mut balance) = (Meshes::default(), EnergyBalance::new());
        meshes.build(&model.profile, estimate.starlight_depth, 32, 5);
        let mut window = Window::default();
        window.select(&quadrature, &estimate, model).unwrap();
        balance.start(simd, model, (&estimate, &window), OuterBoundary::Adaptive, meshes.level(0));
        balance.converge(simd, meshes.level(0), Law::Linearised, 0.05, 30);
        let solve = |level: usize| {
            if level > 0 {
                balance.refine(simd, meshes.level(level));
            }
            assert!(balance.converge(simd, meshes.level(level), Law::Limited, 1e-9, 40).converged);
            balance.state.ln_t.iter().copied().step_by(1 << level).collect()
        };
        (0..5).map(solve).collect()
    }

    #[test]
    fn halving_the_step_quarters_the_error() {
        for (dust, index, tau) in [([0.5, 1.0, 4.0], 2.0, 10.0), ([0.0, 0.0, 0.0], 0.0, 30.0)] {
            let dust = Dust::power_law(dust[0], 1.0, dust[1], dust[2]).unwrap();
            let shell = Shell::new(InnerEdge::RadiusRstar(10.0), 30.0, Density::Power { index })
                .with_tau(tau, 1.0);
            let model = Model::new(Star::point(2500.0), dust, shell).unwrap();
            let ln_t = dispatch!(Level::new(), simd => on_each_mesh(simd, &model));
            let change = |level: usize| {
                ln_t[level].iter().zip(&ln_t[level + 1]).map(|(a, b)| (a - b).abs()).sum::<f64>()
            };
            let order = (change(2) / change(3)).log2();
            assert!((order - 2.0).abs() < 0.15, "index {index}: order {order}");
        }
    }
}
