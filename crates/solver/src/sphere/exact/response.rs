//! The dense Newton system for the temperatures, at fixed Eddington factors (Rybicki 1971).
//!
//! Each node's equation is Σ wκ (δB − δJ − δJ*) = Σ wκ (J + J* − B), in the unknowns δln T. With the
//! inner temperature given, δln dilution takes the first one's place. A finite star adds its
//! δln T* as the last unknown, and its net flux as the last equation.

use dustfit_lanes::lanes::{Lanes, Simd, SimdBase, SimdFloat, simd};

use super::block::{StarState, WavelengthBlock};
use super::mesh::Mesh;
use crate::numerics::dense::Matrix;

/// Which unknowns there are beside the temperatures.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Unknowns {
    pub(super) dilution: bool,
    pub(super) surface: bool,
}

/// The system, summed over blocks but not yet over lanes.
pub(super) struct Response<S: Simd> {
    size: usize,
    /// By rows. The matrix has the opposite sign.
    entries: Vec<Lanes<S>>,
    /// At each node: heating for a unit of U, the source for a unit of δln T, and a row of the inverse.
    columns: Vec<[Lanes<S>; 3]>,
}

impl<S: Simd> Response<S> {
    pub(super) fn new() -> Self {
        Self { size: 0, entries: Vec::new(), columns: Vec::new() }
    }

    #[simd]
    pub(super) fn reset(&mut self, simd: S, size: usize) {
        self.size = size;
        self.entries.clear();
        self.entries.resize(size * size, Lanes::splat(simd, 0.0));
    }

    /// Adds a block that has been solved, with its weights in the sums over wavelength.
    #[simd]
    pub(super) fn add(
        &mut self,
        simd: S,
        (block, weight): (&mut WavelengthBlock<S>, Lanes<S>),
        mesh: &Mesh,
        source: &StarState,
        unknowns: Unknowns,
    ) {
        let (zero, size, last) = (Lanes::splat(simd, 0.0), self.size, mesh.nodes.len() - 1);
        self.columns.clear();
        for (i, field) in block.fields.iter().enumerate() {
            let emission = if i == 0 && unknowns.dilution { zero } else { field.emission_by_ln_t };
            self.entries[i * size + i] -= weight * emission;
            self.columns.push([weight * field.absorbing * field.per_gf, emission, zero]);
        }
        self.add_inverse(block);

        // The flux that falls on the star, for a unit of U at the inner edge.
        let falling = weight * block.shadow * source.dilution * block.fields[0].per_gf;
        if unknowns.surface {
            for (entry, [_, emission, inverse]) in
                self.entries[(last + 1) * size..].iter_mut().zip(&self.columns)
            {
                *entry += falling * *inverse * *emission;
            }
        }
        // The response to more starlight; with a larger star, more light falls on it too.
        for (column, is_wanted) in [(0, unknowns.dilution), (last + 1, unknowns.surface)] {
            if !is_wanted {
                continue;
            }
            let (starlight, shaded) = if column == 0 {
                (block.starlight, block.shadow * source.dilution * block.fields[0].j)
            } else {
                (block.planck.at(source.surface_k.recip()).1 * source.dilution, zero)
            };
            for ((work, field), star) in
                block.work.iter_mut().zip(&block.fields).zip(&block.beams.star)
            {
                *work = field.scattering * starlight * *star;
            }
            if block.is_anisotropic {
                block.drive(mesh, starlight, false);
            }
            block.work[0] -= shaded;
            block.substitute();
            for (i, (field, &u)) in block.fields.iter().zip(&block.work).enumerate() {
                self.entries[i * size + column] +=
                    weight * field.absorbing * (starlight * block.beams.star[i] + u * field.per_gf);
            }
            if unknowns.surface {
                // The net flux and its target both grow as the dilution, so only T* acts directly.
                let direct = if column == 0 { zero } else { weight * starlight };
                self.entries[(last + 1) * size + column] += falling * block.work[0] - direct;
            }
        }
    }

    /// Adds heating × G × source, for G the inverse of the block's matrix, by Takahashi's recurrence.
    /// It leaves G's first row in `columns`.
    #[inline(always)]
    fn add_inverse(&mut self, block: &WavelengthBlock<S>) {
        let (size, entries, columns) = (self.size, &mut self.entries[..], &mut self.columns[..]);
        let last = columns.len() - 1;
        columns[last][2] = block.last_inverse;
        entries[last * size + last] += columns[last][0] * columns[last][1] * block.last_inverse;
        for (index, p) in block.pivots.iter().enumerate().rev() {
            let (base, edge) = (3 * index, 3 * index + 3);
            // Beyond the element, each of its rows of G is a multiple of its outer edge's row.
            let middle = p.second[0] * p.third + p.second[1];
            let ratios = [p.first[0] * middle + p.first[1] * p.third + p.first[2], middle, p.third];
            let corner = columns[edge][2];
            let g22 = p.inverse[2] + p.third * ratios[2] * corner;
            let g12 = p.second[0] * g22 + p.second[1] * ratios[2] * corner;
            let g11 = p.inverse[1] + p.second[0] * g12 + p.second[1] * ratios[1] * corner;
            let g02 = p.first[0] * g12 + p.first[1] * g22 + p.first[2] * ratios[2] * corner;
            let g01 = p.first[0] * g11 + p.first[1] * g12 + p.first[2] * ratios[1] * corner;
            let g00 = p.inverse[0]
                + p.first[0] * g01
                + p.first[1] * g02
                + p.first[2] * ratios[0] * corner;
            let (mut heating, mut emission) = (ratios, ratios);
            for (i, row) in
                [[g00, g01, g02], [g01, g11, g12], [g02, g12, g22]].into_iter().enumerate()
            {
                for (k, g) in row.into_iter().enumerate() {
                    entries[(base + i) * size + base + k] +=
                        columns[base + i][0] * g * columns[base + k][1];
                }
                heating[i] *= columns[base + i][0];
                emission[i] *= columns[base + i][1];
                columns[base + i][2] = row[0];
            }
            for (k, [its_heating, its_emission, inverse]) in
                columns.iter_mut().enumerate().skip(edge)
            {
                let (from, to) = (*inverse * *its_emission, *inverse * *its_heating);
                for i in 0..3 {
                    let (above, below) = ((base + i) * size + k, k * size + base + i);
                    entries[above] = heating[i].mul_add(from, entries[above]);
                    entries[below] = emission[i].mul_add(to, entries[below]);
                }
                *inverse *= ratios[0];
            }
        }
    }

    /// Sums the lanes, scales the rows and factors.
    #[simd]
    pub(super) fn factor(&self, simd: S, matrix: &mut Matrix<S>, scales: &[f64]) {
        matrix.reset(simd, self.size);
        for (row, (entries, &scale)) in self.entries.chunks_exact(self.size).zip(scales).enumerate()
        {
            for (column, entry) in entries.iter().enumerate() {
                *matrix.at(row, column) = entry.reduce_sum();
            }
            matrix.scale_row(row, -scale);
        }
        matrix.factor(simd);
    }
}
