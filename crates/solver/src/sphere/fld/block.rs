//! The diffusion equation at eight wavelengths, and Newton steps on it at a given temperature.
//!
//! In each cell, flux out − flux in = absorption depth × (b − j). The Jacobian is tridiagonal but
//! for its last row, where ζ depends on the mean R of the outer layers.

use dustfit_lanes::lanes::{Lanes, Simd, SimdBase, SimdFloat, exp_m1, simd};

use super::limiter::{flux_factor, shadow, zeta};
use super::mesh::Cell;
use super::wall::{self, Linear, Sides, Steepness};
use crate::optics::planck::Planck;
use crate::sphere::settings::OuterBoundary;
use crate::sphere::window::Optics;

/// b is kept above this share of the light that enters at its wavelength, since R would otherwise be 0/0.
pub(super) const FLOOR: f64 = 1e-16;

/// Walls whose [`Steepness`] is found together. More would not stay in the first cache.
const AHEAD: usize = 16;

/// The conditions at the two edges.
#[derive(Clone, Copy)]
pub(super) struct Edges {
    /// (R*/Rin)²/4.
    pub(super) dilution: f64,
    pub(super) surface_k: f64,
    pub(super) finite_star: bool,
    pub(super) outer: OuterBoundary,
}

/// The flux law of a Newton step.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Law {
    Linearised,
    Limited,
}

/// The field at a node, and what the mesh fixes for its outer wall.
#[derive(Clone, Copy)]
pub(super) struct NodeField<S: Simd> {
    pub(super) j: Lanes<S>,
    pub(super) b: Lanes<S>,
    upwind: Lanes<S>,
    /// As [`escape_m1`]. A wall's weight in the mean R is the share of the escaping light that starts beside it.
    escape: Lanes<S>,
    /// After elimination, δj = `step` + `ratio` δj₊.
    step: Lanes<S>,
    pub(super) ratio: Lanes<S>,
}

/// What else a step of the temperature needs to know of a node and its outer wall.
#[derive(Clone, Copy)]
pub(super) struct Row<S: Simd> {
    pub(super) flux: Linear<S>,
    pub(super) per_pivot: Lanes<S>,
    /// The pivot less the flux's derivative by j. Carried by itself, since thin cells would cancel it.
    pub(super) excess: Lanes<S>,
    /// The mean R's derivatives: by j, after elimination, and by either b of the wall.
    pub(super) mean_by_j: Lanes<S>,
    pub(super) mean_by_b: Lanes<S>,
    /// ∂b/∂ln T.
    pub(super) b_by_ln_t: Lanes<S>,
    /// The last change of b.
    b_change: Lanes<S>,
}

/// Eight wavelengths, one in each vector lane, which are solved together.
pub(super) struct WavelengthBlock<S: Simd> {
    pub(super) planck: Planck<S>,
    pub(super) absorption: Lanes<S>,
    pub(super) scattering: Lanes<S>,
    pub(super) floor: Lanes<S>,
    pub(super) nodes: Vec<NodeField<S>>,
    pub(super) rows: Vec<Row<S>>,
    /// The flux through the inner edge, and how much less it is for each unit of j there.
    pub(super) inflow: Lanes<S>,
    pub(super) shadow: Lanes<S>,
    /// The outer node's row: its flux, 1/ζ and 1/pivot.
    outflow: Lanes<S>,
    per_zeta: Lanes<S>,
    per_pivot: Lanes<S>,
    /// The change of the mean R, but for the part that the outer node makes, `mean_by_j` δj.
    mean_change: Lanes<S>,
    mean_by_j: Lanes<S>,
    /// The outflow's derivative by the mean R, its own feedback through j included.
    pub(super) gain: Lanes<S>,
}

impl<S: Simd> WavelengthBlock<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let one = Lanes::splat(simd, 1.0);
        Self {
            planck: Planck::new(one, 1.0),
            absorption: one,
            scattering: one,
            floor: one,
            nodes: Vec::new(),
            rows: Vec::new(),
            inflow: one,
            shadow: one,
            outflow: one,
            per_zeta: one,
            per_pivot: one,
            mean_change: one,
            mean_by_j: one,
            gain: one,
        }
    }

    /// Takes new wavelengths.
    #[inline(always)]
    pub(super) fn set_wavelengths(&mut self, optics: Optics<S>, edges: &Edges, inner_k: f64) {
        let Optics { planck, absorption, scattering } = optics;
        (self.planck, self.absorption, self.scattering) = (planck, absorption, scattering);
        let starlight = planck.starlight(edges.surface_k) * edges.dilution;
        self.floor = starlight.max(planck.at(inner_k.recip()).0) * FLOOR;
        self.nodes.clear();
    }

    /// Moves to a mesh: the first, with no light in it yet, or one twice as fine as the last.
    #[simd]
    pub(super) fn remesh(&mut self, _: S, cells: &[Cell]) {
        let coarse = self.nodes.len();
        let blank = self.floor;
        let node = NodeField {
            j: blank,
            b: blank,
            upwind: blank,
            escape: blank,
            step: blank,
            ratio: blank,
        };
        self.nodes.resize(cells.len(), node);
        for i in (1..coarse).rev() {
            let (inner, outer) = (self.nodes[i - 1].j, self.nodes[i].j);
            let NodeField { b, escape, .. } = self.nodes[i];
            let moved = &mut self.nodes[2 * i];
            (moved.j, moved.b, moved.escape) = (outer, b, escape);
            // J must lie between its neighbours, as in `advance`.
            let (least, most) =
                (outer * cells[2 * i - 1].flat_ratio, inner * cells[2 * i - 2].flat_ratio.recip());
            self.nodes[2 * i - 1].j = (inner * outer).sqrt().min(most).max(least);
        }
        let (extinction, absorption) = (self.absorption + self.scattering, self.absorption);
        let known = usize::from(coarse > 0);
        for i in (known..cells.len()).step_by(1 + known) {
            self.nodes[i].escape = escape_m1(extinction, &cells[i]);
        }
        for (node, cell) in self.nodes.iter_mut().zip(cells) {
            let depth = (absorption * (2.0 * cell.column_to_wall)).max(1e-20).min(200.0);
            node.upwind = depth / exp_m1(depth);
        }
    }

    /// Sets b from 1/T at every `stride`-th node, which with 2 are those that a coarser mesh lacked.
    #[simd]
    pub(super) fn glow(&mut self, _: S, cells: &[Cell], per_kelvin: &[f64], stride: usize) {
        let (planck, floor) = (self.planck, self.floor);
        for i in (stride - 1..cells.len()).step_by(stride) {
            let area = cells[i].radius * cells[i].radius;
            self.nodes[i].b = planck.at(per_kelvin[i]).0.mul_add(area, floor);
        }
    }

    /// Sets b at each node, and keeps its change and derivative.
    #[simd]
    pub(super) fn emit(&mut self, simd: S, cells: &[Cell], per_kelvin: &[f64]) {
        let zero = Lanes::splat(simd, 0.0);
        let flux = Linear { value: zero, by_j: zero, by_j_next: zero, by_b: zero };
        let row = Row {
            flux,
            per_pivot: zero,
            excess: zero,
            mean_by_j: zero,
            mean_by_b: zero,
            b_by_ln_t: zero,
            b_change: zero,
        };
        self.rows.resize(cells.len(), row);
        for (i, (node, (cell, &per_kelvin))) in
            self.nodes.iter_mut().zip(cells.iter().zip(per_kelvin)).enumerate()
        {
            let area = cell.radius * cell.radius;
            let (intensity, by_ln_t) = self.planck.at(per_kelvin);
            let b = intensity * area + self.floor;
            self.rows[i].b_change = b - node.b;
            self.rows[i].b_by_ln_t = by_ln_t * area;
            node.b = b;
        }
    }

    #[inline(always)]
    fn sides(&self, i: usize) -> Sides<S> {
        let (node, next) = (&self.nodes[i], &self.nodes[i + 1]);
        Sides {
            j: node.j,
            j_next: next.j,
            b: (node.b + next.b) * 0.5,
            upwind: node.upwind,
            absorption: self.absorption,
            scattering: self.scattering,
        }
    }

    #[inline(always)]
    fn wall(
        &self,
        law: Law,
        cell: &Cell,
        i: usize,
        steep: &Steepness<S>,
    ) -> (Linear<S>, Linear<S>) {
        match law {
            Law::Limited => wall::limited(cell, self.sides(i), steep),
            Law::Linearised => wall::linearised(cell, self.sides(i)),
        }
    }

    /// The starlight that enters the shell, less what falls back on the star (eq. 20).
    #[inline(always)]
    pub(super) fn inflow_at(&self, edges: &Edges) -> Lanes<S> {
        self.planck.starlight(edges.surface_k) * edges.dilution
    }

    /// Linearises about the present j and b, and eliminates outward. With `ROWS`, fills `rows`.
    #[simd]
    pub(super) fn eliminate<const ROWS: bool>(
        &mut self,
        simd: S,
        cells: &[Cell],
        edges: &Edges,
        law: Law,
    ) {
        let zero = Lanes::splat(simd, 0.0);
        let last = cells.len() - 1;
        let mut walls = [wall::steepness(&cells[0], self.sides(0)); AHEAD];
        let norm = -1.0 / self.nodes[0].escape;
        self.shadow = if edges.finite_star {
            shadow(self.wall(law, &cells[0], 0, &walls[0]).1.value, edges.dilution)
        } else {
            zero
        };
        self.inflow = self.inflow_at(edges) - self.shadow * self.nodes[0].j;

        let (mut inflow, mut passed_on, mut excess) = (self.inflow, zero, self.shadow);
        let (mut mean, mut mean_change, mut mean_by_j) = (zero, zero, zero);
        for (i, cell) in cells[..last].iter().enumerate() {
            if i % AHEAD == 0 && law == Law::Limited {
                for (k, wall) in (i..last).zip(&mut walls) {
                    *wall = wall::steepness(&cells[k], self.sides(k));
                }
                for wall in &mut walls[..AHEAD.min(last - i)] {
                    wall.factor = flux_factor(wall.r);
                }
            }
            let (flux, r) = self.wall(law, cell, i, &walls[i % AHEAD]);
            let weight = (self.nodes[i + 1].escape - self.nodes[i].escape) * norm;
            let node = &mut self.nodes[i];
            let depth = self.absorption * cell.column;
            excess += depth;
            let per_pivot = 1.0 / (flux.by_j + excess);
            node.step =
                (depth.mul_add(node.b - node.j, inflow - flux.value) + passed_on) * per_pivot;
            node.ratio = -flux.by_j_next * per_pivot;

            mean = weight.mul_add(r.value.max(0.0), mean);
            mean_by_j = weight.mul_add(r.by_j, mean_by_j);
            mean_change = mean_by_j.mul_add(node.step, mean_change);
            if ROWS {
                let row = &mut self.rows[i];
                *row =
                    Row { flux, per_pivot, excess, mean_by_j, mean_by_b: weight * r.by_b, ..*row };
            }
            mean_by_j = mean_by_j.mul_add(node.ratio, weight * r.by_j_next);
            (inflow, passed_on, excess) = (flux.value, flux.by_j * node.step, excess * node.ratio);
        }

        let (per_zeta, per_zeta_by_mean) = match edges.outer {
            OuterBoundary::Original => (zero + 0.5, zero),
            OuterBoundary::Adaptive => {
                let nudge = mean * 1e-4 + 1e-4;
                let here = 1.0 / zeta(mean);
                (here, (1.0 / zeta(mean + nudge) - here) / nudge)
            }
        };
        let node = &mut self.nodes[last];
        let depth = self.absorption * cells[last].column;
        excess += depth;
        let per_pivot = 1.0 / (per_zeta + excess);
        let outflow = node.j * per_zeta;
        node.step = (inflow - outflow + depth * (node.b - node.j) + passed_on) * per_pivot;
        // Sherman–Morrison. Far from the solution the feedback can pass one, so it is capped.
        let by_mean = if law == Law::Limited { node.j * per_zeta_by_mean } else { zero };
        self.gain = by_mean / (by_mean * mean_by_j * per_pivot + 1.0).max(0.3);
        (self.outflow, self.per_zeta, self.per_pivot) = (outflow, per_zeta, per_pivot);
        (self.mean_change, self.mean_by_j) = (mean_change, mean_by_j);
        if ROWS {
            let flux = Linear { value: outflow, by_j: per_zeta, by_j_next: zero, by_b: zero };
            let row = &mut self.rows[last];
            *row = Row { flux, per_pivot, excess, mean_by_j, mean_by_b: zero, ..*row };
        }
    }

    /// Adds to the eliminated system the last change of b, and a change of the inflow.
    #[simd]
    pub(super) fn absorb_changes(&mut self, inflow_change: Lanes<S>, cells: &[Cell]) {
        let last = cells.len() - 1;
        let (mut arriving, mut mean_change) = (inflow_change, self.mean_change);
        for (i, (node, cell)) in self.nodes.iter_mut().zip(cells).enumerate() {
            let row = &self.rows[i];
            let both = row.b_change + self.rows[last.min(i + 1)].b_change;
            let leaving = row.flux.by_b * both;
            let step =
                (arriving - leaving + self.absorption * cell.column * row.b_change) * row.per_pivot;
            node.step += step;
            arriving = leaving + row.flux.by_j * step;
            if i < last {
                mean_change += row.mean_by_j * step + row.mean_by_b * both;
            }
        }
        self.mean_change = mean_change;
    }

    /// A bound on the rounding error of j, which each wall takes as b + (j − b).
    #[inline(always)]
    pub(super) fn rounding_of_j(&self) -> Lanes<S> {
        let mut sum = self.floor;
        for node in &self.nodes {
            sum += node.b;
        }
        sum * f64::EPSILON
    }

    /// The steps of j and of the flux at the outer node.
    #[inline(always)]
    fn outer_steps(&self) -> (Lanes<S>, Lanes<S>) {
        let at_fixed_zeta = self.nodes[self.nodes.len() - 1].step;
        let through_zeta = self.gain * (self.mean_change + self.mean_by_j * at_fixed_zeta);
        let step = at_fixed_zeta - through_zeta * self.per_pivot;
        (step, step * self.per_zeta + through_zeta)
    }

    /// Gives each node, from the outermost, with its Newton step.
    #[inline(always)]
    pub(super) fn for_each_step(
        &mut self,
        mut visit: impl FnMut(usize, &mut NodeField<S>, Lanes<S>),
    ) {
        let mut step = self.outer_steps().0;
        let last = self.nodes.len() - 1;
        for (i, node) in self.nodes.iter_mut().enumerate().rev() {
            if i < last {
                step = node.ratio.mul_add(step, node.step);
            }
            visit(i, node, step);
        }
    }

    /// Takes the Newton step, and returns the emergent flux before and after it.
    #[simd]
    pub(super) fn advance(&mut self, simd: S, cells: &[Cell], law: Law) -> (Lanes<S>, Lanes<S>) {
        let flux_step = self.outer_steps().1;
        let least = if law == Law::Limited { 0.02 } else { 1e-20 };
        let floor = self.floor * 1e-3;
        let mut outer = Lanes::splat(simd, 0.0);
        self.for_each_step(
            #[inline(always)]
            |i, node, step| {
                // The true J never rises outward, and Newton's method strays if an iterate does.
                node.j =
                    (node.j + step).max(node.j * least).max(floor).max(outer * cells[i].flat_ratio);
                outer = node.j;
            },
        );
        (self.outflow, self.outflow + flux_step)
    }
}

/// The node's attenuation factor in the mean R of the outer layers, minus one.
#[inline(always)]
fn escape_m1<S: Simd>(extinction: Lanes<S>, cell: &Cell) -> Lanes<S> {
    exp_m1(-extinction.mul_add(cell.column_above, cell.distance_above).min(200.0))
}
