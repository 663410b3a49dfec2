//! The rows of a case's conductance matrix, each assembled from nothing.

use super::{Case, Conduction};
use crate::fem::{Element, GradientProducts};
use crate::linalg::{add_scaled, vectorised};

#[inline(always)]
pub fn inner<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|axis| a[axis] * b[axis]).sum()
}

impl<const D: usize> Conduction<D> {
    /// The material and the filler of a cell conduct side by side.
    #[inline(always)]
    pub(super) fn conductivity(&self, cell: usize) -> f64 {
        self.filler + self.tau[cell] * (self.materials.conductivity(cell) - self.filler)
    }

    /// The conductivity towards a cell's released corners, and its derivative by τ. A filler and the material conduct in series.
    pub(super) fn across(&self, cell: usize) -> [f64; 2] {
        let own = self.materials.conductivity(cell);
        if !self.has_filler() {
            return [self.ersatz * own, 0.0];
        }
        let gain = 1.0 / self.filler - 1.0 / own;
        let conductivity = (1.0 / self.filler - self.tau[cell] * gain).recip();
        [conductivity, conductivity * conductivity * gain]
    }

    /// The part of a `gradient` that is towards a cell's released corners.
    #[cold]
    pub(super) fn towards_released(&self, cell: usize, gradient: [f64; D]) -> [f64; D] {
        let (mut basis, mut part) = (Vec::<[f64; D]>::new(), [0.0; D]);
        let slopes = self.space.slopes(cell).iter().enumerate();
        for (_, &slope) in slopes.filter(|(corner, _)| self.released[cell] >> corner & 1 == 1) {
            let mut mode = slope;
            basis.iter().for_each(|&other| add_scaled(&mut mode, -inner(slope, other), other));
            let unit = mode.map(|it| it / inner(mode, mode).sqrt());
            add_scaled(&mut part, inner(gradient, unit), unit);
            basis.push(unit);
        }
        part
    }

    /// The factor on a film: one that has no filler behind it goes with the material.
    pub(super) fn cooled_share(&self, cell: u32) -> f64 {
        if self.has_filler() { 1.0 } else { self.tau[cell as usize] }
    }

    /// Sets the `changed` rows of a case's matrix and of its inflow.
    pub(super) fn assemble(
        &self,
        Case { conditions, exposure, solver, inflow }: &mut Case,
        changed: &[bool],
    ) {
        let (space, pattern) = (&*self.space, self.space.pattern());
        let blocks = &mut solver.matrix().expect("that of one unknown a node is stored").blocks;
        let entries = blocks.as_flattened_mut().as_flattened_mut();
        let place = |row: usize, column: u32| {
            pattern.span(row).start + pattern[row].partition_point(|&it| it < column)
        };
        let rows = || (0..changed.len()).filter(|&row| changed[row]);
        self.set_cells(rows(), entries);
        for row in rows() {
            let (film, ambient) = exposure.as_ref().map_or((0.0, 0.0), |it| (it.films[row][0], it.ambient));
            entries[place(row, row as u32)] += film;
            inflow[row] = [film * ambient];
        }
        let moments = space.element.pair_moments(D);
        for film in &conditions.films {
            for ([row, column], moment) in moments.iter().map(|(pair, it)| (pair.map(|k| film.nodes[k]), it))
            {
                if changed[row as usize] {
                    let conductance = moment.over(film.conductance * self.cooled_share(film.cell));
                    entries[place(row as usize, column)] += conductance;
                    inflow[row as usize][0] += conductance * film.ambient;
                }
            }
        }
        // A fixed node is uncoupled, and keeps its diagonal.
        for row in rows().filter(|_| !conditions.sinks.is_empty()) {
            for (&column, entry) in pattern[row].iter().zip(&mut entries[pattern.span(row)]) {
                let fixed = conditions.fixed[column as usize];
                if column as usize != row && fixed.or(conditions.fixed[row]).is_some() {
                    inflow[row][0] -= std::mem::take(entry) * fixed.unwrap_or(0.0);
                }
            }
        }
    }

    /// Sets some `rows` to this rank's part of ∫ k ∇Nᵢ·∇Nⱼ.
    fn set_cells(&self, rows: impl Iterator<Item = usize>, entries: &mut [f64]) {
        let (space, pattern) = (&*self.space, self.space.pattern());
        if space.element == Element::Quadratic {
            let mut products = GradientProducts::new(space);
            return rows.for_each(|row| {
                let sums = products.of::<false>(space, row, &pattern[row], |cell| self.conductivity(cell));
                let traces = sums.iter().map(|sum| (0..D).map(|axis| sum[axis][axis]).sum());
                entries[pattern.span(row)].iter_mut().zip(traces).for_each(|(entry, trace)| *entry = trace);
            });
        }
        let mut slots = vec![0; space.node_count()];
        vectorised(
            #[inline(always)]
            |_| {
                for row in rows {
                    let entries = &mut entries[pattern.span(row)];
                    entries.fill(0.0);
                    space.find_slots(row, &mut slots);
                    for at in
                        space.incidences[row].iter().filter(|at| self.conductivity(at.cell as usize) > 0.0)
                    {
                        let (cell, slopes) = (at.cell as usize, space.slopes(at.cell as usize));
                        let own = slopes[at.corner as usize].map(|slope| slope * space.volumes[cell]);
                        let mut flux = own.map(|slope| slope * self.conductivity(cell));
                        if self.released[cell] != 0 {
                            let lost = self.conductivity(cell) - self.across(cell)[0];
                            add_scaled(&mut flux, -lost, self.towards_released(cell, own));
                        }
                        for (&node, &slope) in space.cell(cell).iter().zip(slopes) {
                            entries[slots[node as usize] as usize] += inner(flux, slope);
                        }
                    }
                }
            },
        );
    }
}
