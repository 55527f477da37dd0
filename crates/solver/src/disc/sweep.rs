//! One pass of the transfer equation through the mesh, for sixteen wavelengths.
//!
//! The unknown is ψ = I − S, the intensity's departure from the source function. In a thick cell that
//! is the small part which carries the flux, so single precision holds at any depth. In transparent dust
//! S is far above I, and its rounding would light the shadows. There only a share of it is taken as S,
//! and the rest is added as emission.
//!
//! A cell's four values are in this order: the two corners where light enters its shell, and then the
//! two where it leaves. Of each pair, the one nearer the midplane is first.

use dustfit_lanes::lanes::{Simd, SimdBase, SimdFloat, simd};
use dustfit_lanes::singles::Singles;

use super::cells::{Cells, Span, Stencil};
use super::directions::{Bin, Closure, Directions, closures};
use crate::numerics::interpolate::ramp;

/// A trial starts this many times as high as its light can climb within the shell.
const TRIAL_REACH: f32 = 4.0;

type Four<S> = [Singles<S>; 4];
type Two<S> = [Singles<S>; 2];

/// The terms of one direction in one row that do not depend on the radius. Pairs are for the corners
/// where light enters the row and where it leaves.
#[derive(Clone, Copy)]
struct Climb {
    diagonal: [f32; 2],
    /// Of the flux that turns in from the azimuth before.
    gain: [f32; 2],
    inflow: f32,
    /// The coefficients of the other corner, with their signs changed, and minus their product.
    from_exit: f32,
    from_entry: f32,
    coupling: f32,
    polar: Closure,
}

/// One direction in one shell.
#[derive(Clone, Copy)]
struct Ray {
    inflow: f32,
    from_exit: f32,
    from_entry: f32,
    /// The speed across the rows.
    eta: f32,
    weight: f32,
    azimuthal_span: f32,
}

/// One cell of the shell that is being swept.
#[derive(Clone, Copy)]
struct Cell<S: Simd> {
    /// For the present μ: the depth with the radial terms of the diagonal, and −μ ∂S/∂r.
    diagonal: Four<S>,
    push: Four<S>,
    /// The fall of S across the rows, for light that goes to the equator and to the pole.
    fall: [Four<S>; 2],
    /// The flux that turns into the next azimuth.
    turning: Four<S>,
    mean: Four<S>,
}

/// What a cell's terms for each μ are made of.
#[derive(Clone, Copy)]
struct Ground<S: Simd> {
    depth: Four<S>,
    /// The emission that S leaves out.
    emission: Four<S>,
    /// The rise of S along the radius, and of the S before this shell over each corner's.
    rise: Four<S>,
    step: Four<S>,
}

pub(super) struct Sweep<S: Simd> {
    climbs: Vec<Climb>,
    /// Of the rows' lower edges.
    sines: Vec<f32>,
    /// At each corner: S, and the rest of the source function.
    sources: Vec<Two<S>>,
    cells: Vec<Cell<S>>,
    grounds: Vec<Ground<S>>,
    /// What enters the shell, for each direction and row.
    entering: Vec<Two<S>>,
    /// The flux that turns into the next μ, for each shell, azimuth and row.
    turning: Vec<Four<S>>,
}

/// A cell's four equations for one direction, inverted. Its corners go by the way that light takes: 0 is
/// entered both ways, 1 is across the row from it, 2 is across the shell, and 3 is across both.
#[derive(Clone, Copy)]
struct Inverse<S: Simd> {
    /// Corners 0 and 3 are joined only to 1 and 2. These are the reciprocals of their diagonals.
    first: Singles<S>,
    last: Singles<S>,
    /// The inverse of the 2 × 2 system that is left for 1 and 2, row by row.
    middle: Four<S>,
}

impl<S: Simd> Inverse<S> {
    #[inline(always)]
    fn new(ray: &Ray, climb: &Climb, diagonal: &Four<S>, order: [usize; 4]) -> Self {
        let radial_coupling = -ray.from_exit * ray.from_entry;
        let first = 1.0 / (diagonal[order[0]] + climb.diagonal[0]);
        let last = 1.0 / (diagonal[order[3]] + climb.diagonal[1]);
        let (d1, d2) =
            (diagonal[order[1]] + climb.diagonal[1], diagonal[order[2]] + climb.diagonal[0]);
        let m1 = last.mul_add(radial_coupling, first.mul_add(climb.coupling, d1));
        let m2 = last.mul_add(climb.coupling, first.mul_add(radial_coupling, d2));
        let one_from_two = (first + last) * ray.from_exit * climb.from_entry;
        let two_from_one = (first + last) * ray.from_entry * climb.from_exit;
        let scale = 1.0 / m1.mul_sub(m2, one_from_two * two_from_one);
        Self {
            first,
            last,
            middle: [m2 * scale, one_from_two * scale, two_from_one * scale, m1 * scale],
        }
    }
}

/// Follows one direction through some rows of a shell, and gives what leaves the last. A trial changes
/// nothing but the flux in azimuth.
#[inline(always)]
fn cross<S: Simd, const POLEWARD: bool, const TRIAL: bool>(
    ray: &Ray,
    climbs: &[Climb],
    cells: &mut [Cell<S>],
    entering: &mut [Two<S>],
    turning: &mut [Four<S>],
    mut passing: Two<S>,
) -> Two<S> {
    let rows = cells.len();
    let (climbs, entering, turning) =
        (&climbs[..rows], &mut entering[..rows], &mut turning[..rows]);
    let order = if POLEWARD { [0, 1, 2, 3] } else { [1, 0, 3, 2] };
    let row_at = |step: usize| if POLEWARD { step } else { rows - 1 - step };
    let mut next = Inverse::new(ray, &climbs[row_at(0)], &cells[row_at(0)].diagonal, order);
    for step in 0..rows {
        // The next row's divisions start now, so that nothing waits for them.
        let (row, ahead, Inverse { first, last, middle }) =
            (row_at(step), row_at((step + 1).min(rows - 1)), next);
        next = Inverse::new(ray, &climbs[ahead], &cells[ahead].diagonal, order);
        let (climb, cell) = (&climbs[row], &mut cells[row]);
        let mut f = cell.push;
        for k in 0..4 {
            let corner = order[k];
            f[k] = cell.fall[usize::from(POLEWARD)][corner].mul_add(ray.eta, cell.push[corner]);
            f[k] = turning[row][corner].mul_add(climb.polar.gain, f[k]);
            f[k] = cell.turning[corner].mul_add(climb.gain[k % 2], f[k]);
        }
        f[0] = entering[row][order[0]].mul_add(ray.inflow, f[0]);
        f[1] = entering[row][order[1]].mul_add(ray.inflow, f[1]);
        f[0] = passing[0].mul_add(climb.inflow, f[0]);
        f[2] = passing[1].mul_add(climb.inflow, f[2]);
        let (g0, g3) = (f[0] * first, f[3] * last);
        let f1 = g0.mul_add(climb.from_entry, g3.mul_add(ray.from_exit, f[1]));
        let f2 = g0.mul_add(ray.from_entry, g3.mul_add(climb.from_exit, f[2]));
        let (x1, x2) =
            (f1.mul_add(middle[0], f2 * middle[1]), f1.mul_add(middle[2], f2 * middle[3]));
        let x0 = x1.mul_add(climb.from_exit, x2 * ray.from_exit).mul_add(first, g0);
        let x3 = x1.mul_add(ray.from_entry, x2 * climb.from_entry).mul_add(last, g3);

        passing = [x1, x3];
        for (corner, x) in [(order[0], x0), (order[1], x1), (order[2], x2), (order[3], x3)] {
            cell.turning[corner] = x.mul_sub(ray.azimuthal_span, cell.turning[corner]);
            if !TRIAL {
                turning[row][corner] = x.mul_sub(climb.polar.span, turning[row][corner]);
                cell.mean[corner] = x.mul_add(ray.weight, cell.mean[corner]);
            }
        }
        if !TRIAL {
            (entering[row][order[0]], entering[row][order[1]]) = (x2, x3);
        }
    }
    passing
}

/// The derivative of S at the corners where light enters a span and where it leaves.
#[inline(always)]
fn rise<S: Simd>(
    stencil: &Stencil,
    before: Singles<S>,
    entry: Singles<S>,
    exit: Singles<S>,
) -> Two<S> {
    let jump = (entry - before) * stencil.inflow;
    [
        (exit - entry).mul_add(stencil.entry_from_exit, jump),
        (entry - exit) * stencil.exit_from_entry,
    ]
}

impl<S: Simd> Sweep<S> {
    pub(super) fn new() -> Self {
        Self {
            climbs: vec![],
            sines: vec![],
            sources: vec![],
            cells: vec![],
            grounds: vec![],
            entering: vec![],
            turning: vec![],
        }
    }

    pub(super) fn prepare(&mut self, simd: S, cells: &Cells, directions: &Directions) {
        let (zeros, rows) = ([Singles::splat(simd, 0.0); 4], cells.rows.len());
        let terms: Vec<_> = (cells.rows.iter())
            .map(|row| {
                ([row.stencil(false), row.stencil(true)], row.turning().map(|rate| rate as f32))
            })
            .collect();
        self.sines = cells
            .rows
            .iter()
            .scan(0.0, |u, row| Some(std::mem::replace(u, *u + row.width) as f32))
            .collect();
        // A funnel's light is smooth in direction high up, and a beam along the midplane.
        let smoothness = |(&low, row): (&f32, &Span)| {
            0.9 * directions.funnel * ramp((f64::from(low) + 0.5 * row.width - 0.2) / 0.55)
        };
        let by_row: Vec<_> = self
            .sines
            .iter()
            .zip(&cells.rows)
            .map(|row| closures(&directions.polar, smoothness(row)))
            .collect();
        let azimuthal = closures(&directions.azimuthal, 0.0);
        self.climbs.clear();
        for (number, polar) in directions.polar.iter().enumerate() {
            for (azimuth, closure) in directions.azimuthal.iter().zip(&azimuthal) {
                let (is_poleward, eta) = (azimuth.cosine < 0.0, polar.sine * azimuth.cosine.abs());
                self.climbs.extend(terms.iter().zip(&by_row).map(
                    |((stencils, [low, high]), own)| {
                        let (stencil, own) = (stencils[usize::from(is_poleward)], own[number]);
                        let turning = if is_poleward { [low, high] } else { [high, low] }
                            .map(|rate| rate * polar.sine);
                        Climb {
                            diagonal: [
                                eta * stencil.entry + turning[0] * closure.loss + own.loss,
                                eta * stencil.exit + turning[1] * closure.loss + own.loss,
                            ],
                            gain: turning.map(|rate| rate * closure.gain),
                            inflow: eta * stencil.inflow,
                            from_exit: -eta * stencil.entry_from_exit,
                            from_entry: -eta * stencil.exit_from_entry,
                            coupling: -eta
                                * eta
                                * stencil.entry_from_exit
                                * stencil.exit_from_entry,
                            polar: own,
                        }
                    },
                ));
            }
        }
        let cell =
            Cell { diagonal: zeros, push: zeros, fall: [zeros; 2], turning: zeros, mean: zeros };
        self.cells.resize(rows, cell);
        self.grounds
            .resize(rows, Ground { depth: zeros, emission: zeros, rise: zeros, step: zeros });
        self.entering.resize(self.climbs.len(), [zeros[0]; 2]);
        self.turning.resize(cells.shells.len() * directions.azimuthal.len() * rows, zeros);
    }

    /// Takes up a shell. `edges` number the radii of corners: the one before it, if there is one,
    /// its entry and its exit.
    #[inline(always)]
    fn enter(
        &mut self,
        cells: &Cells,
        radial: &Stencil,
        (before, edges): (Option<usize>, [usize; 2]),
        depth: &[Singles<S>],
    ) {
        let (zero, width) = (Singles::splat(depth[0].simd, 0.0), 2 * cells.rows.len());
        let source = &self.sources[..];
        for (row, (cell, ground)) in self.cells.iter_mut().zip(&mut self.grounds).enumerate() {
            cell.mean = [zero; 4];
            for side in 0..2 {
                let at = 2 * row + side;
                let before = before.map_or(zero, |edge| source[edge * width + at][0]);
                let (entry, exit) =
                    (source[edges[0] * width + at][0], source[edges[1] * width + at][0]);
                [ground.rise[side], ground.rise[2 + side]] = rise(radial, before, entry, exit);
                (ground.step[side], ground.step[2 + side]) = (before - entry, before - exit);
                for (end, edge) in edges.into_iter().enumerate() {
                    let n = edge * width + at;
                    ground.depth[2 * end + side] = depth[n];
                    ground.emission[2 * end + side] = depth[n] * source[n][1];
                }
            }
            let (down, up) = (cells.rows[row].stencil(false), cells.rows[row].stencil(true));
            for end in 0..2 {
                let source = &source[edges[end] * width..][..width];
                let (low, high) = (source[2 * row][0], source[2 * row + 1][0]);
                let (below, above) =
                    (source[(2 * row).max(1) - 1][0], source[(2 * row + 2).min(width - 1)][0]);
                let (sinking, climbing) =
                    (rise(&down, above, high, low), rise(&up, below, low, high));
                [cell.fall[0][2 * end], cell.fall[0][2 * end + 1]] = [-sinking[1], -sinking[0]];
                [cell.fall[1][2 * end], cell.fall[1][2 * end + 1]] = [-climbing[0], -climbing[1]];
            }
        }
    }

    /// Follows all the azimuths of one μ through a shell.
    #[inline(always)]
    fn turn(&mut self, directions: &Directions, number: usize, shell: usize, radial: &Stencil) {
        let (polar, azimuths) = (directions.polar[number], &directions.azimuthal);
        let (rows, half, mu) = (self.cells.len(), azimuths.len() / 2, polar.cosine.abs());
        let zero = Singles::splat(self.cells[0].mean[0].simd, 0.0);
        let climbs = &self.climbs[number * azimuths.len() * rows..];
        let entering = &mut self.entering[number * azimuths.len() * rows..];
        let turning = &mut self.turning[shell * azimuths.len() * rows..];
        let ray = |azimuth: &Bin| Ray {
            inflow: mu * radial.inflow,
            from_exit: -mu * radial.entry_from_exit,
            from_entry: -mu * radial.exit_from_entry,
            eta: polar.sine * azimuth.cosine.abs(),
            weight: polar.weight * azimuth.weight,
            azimuthal_span: azimuth.edges[0] + azimuth.edges[1],
        };

        // The mirror closes a loop. A trial of the equatorward half finds what crosses the midplane,
        // from a guess at what turns into that half: the light that entered the shell, dimmed.
        let speed = mu * (radial.entry + radial.entry_from_exit);
        for (row, (cell, ground)) in self.cells.iter_mut().zip(&self.grounds).enumerate() {
            for k in 0..4 {
                let own = if k < 2 { radial.entry } else { radial.exit };
                cell.diagonal[k] = ground.depth[k] + mu * own;
                cell.push[k] = ground.rise[k].mul_add(-mu, ground.emission[k]);
                let entered = entering[(half - 1) * rows + row][k % 2] + ground.step[k];
                cell.turning[k] = entered.mul_add(speed, ground.emission[k])
                    * azimuths[half - 1].edges[1]
                    / (ground.depth[k] + speed);
            }
        }
        // Light that runs nearly along the radius crosses few rows, so its trial can start low.
        let reach = TRIAL_REACH * polar.sine / speed;
        let low = &mut self.cells[..self.sines.partition_point(|&u| u < reach).clamp(2, rows)];
        let mut crossing = [[zero; 2]; 16];
        for k in half..2 * half {
            let (at, ray, top) = (k * rows, ray(&azimuths[k]), low.len().min(rows - 1));
            let (entered, ground) = (entering[at + top][0], &self.grounds[top]);
            let guess = |k: usize| {
                (entered + ground.step[k]).mul_add(speed, ground.emission[k])
                    / (ground.depth[k] + speed)
            };
            let passing = [guess(0), guess(2)];
            let (climbs, entering, turning) =
                (&climbs[at..], &mut entering[at..], &mut turning[at..]);
            crossing[2 * half - 1 - k] =
                cross::<S, false, true>(&ray, climbs, low, entering, turning, passing);
        }
        for cell in &mut self.cells {
            cell.turning = [zero; 4];
        }
        for (k, azimuth) in azimuths.iter().enumerate() {
            let (ray, cells) = (ray(azimuth), &mut self.cells[..]);
            let (climbs, entering, turning) =
                (&climbs[k * rows..], &mut entering[k * rows..], &mut turning[k * rows..]);
            if k < half {
                cross::<S, true, false>(&ray, climbs, cells, entering, turning, crossing[k]);
            } else {
                cross::<S, false, false>(&ray, climbs, cells, entering, turning, [zero; 2]);
            }
        }
    }

    /// Sets `departure` to J − S at each corner, and gives the flux that leaves the outer edge.
    /// `depth` is a corner's extinction over its area.
    #[simd]
    pub(super) fn run(
        &mut self,
        simd: S,
        cells: &Cells,
        directions: &Directions,
        [depth, source]: [&[Singles<S>]; 2],
        departure: &mut [Singles<S>],
    ) -> Singles<S> {
        let (zero, shells, rows) =
            (Singles::splat(simd, 0.0), cells.shells.len(), cells.rows.len());
        let per_shell = directions.azimuthal.len() * rows;
        self.entering.fill([zero; 2]);
        self.sources.clear();
        for ((departure, &source), depth) in departure.iter_mut().zip(source).zip(depth) {
            let taken = source * depth.min(1.0);
            *departure = taken - source;
            self.sources.push([taken, source - taken]);
        }
        for is_outward in [false, true] {
            for step in 0..shells {
                let shell = if is_outward { step } else { shells - 1 - step };
                let (radial, inner) = (cells.shells[shell].stencil(is_outward), 2 * shell);
                let (before, edges, numbers) = if is_outward {
                    (
                        inner.checked_sub(1),
                        [inner, inner + 1],
                        directions.inward..directions.polar.len(),
                    )
                } else {
                    ((step > 0).then_some(inner + 2), [inner + 1, inner], 0..directions.inward)
                };
                for flux in &mut self.turning[shell * per_shell..][..per_shell] {
                    *flux =
                        if is_outward { [flux[2], flux[3], flux[0], flux[1]] } else { [zero; 4] };
                }
                self.enter(cells, &radial, (before, edges), depth);
                for number in numbers {
                    self.turn(directions, number, shell, &radial);
                }
                for (row, cell) in self.cells.iter().enumerate() {
                    for k in 0..4 {
                        departure[(edges[k / 2] * rows + row) * 2 + k % 2] += cell.mean[k];
                    }
                }
            }
        }
        let (mut flux, outermost) = (zero, &self.sources[source.len() - 2 * rows..]);
        let leaving =
            self.entering.chunks(per_shell).zip(&directions.polar).skip(directions.inward);
        for (leaving, polar) in leaving {
            for (leaving, azimuth) in leaving.chunks(rows).zip(&directions.azimuthal) {
                for (row, pair) in leaving.iter().enumerate() {
                    let weight = polar.cosine
                        * polar.weight
                        * azimuth.weight
                        * cells.rows[row].measures[0] as f32;
                    let intensity =
                        (pair[0] + outermost[2 * row][0]) + (pair[1] + outermost[2 * row + 1][0]);
                    flux = intensity.mul_add(weight, flux);
                }
            }
        }
        flux * cells.shells[shells - 1].faces[1] as f32
    }
}
