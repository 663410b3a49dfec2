//! The lowest modes, as results show them.

use super::Analysis;
use crate::fem::Field;
use crate::physics::{REPORTED_MODES, Spectrum};

pub struct Mode<const D: usize> {
    /// Its frequency or its buckling factor; infinite where the mesh has too few unknowns for the mode.
    pub value: f64,
    /// At the mesh's vertices. Its largest component is 1.
    pub shape: Field<D>,
}

impl<const D: usize> Analysis<D> {
    /// Those of each spectrum, end to end, and then each lowest buckling mode, as last solved for.
    pub fn modes(&self) -> Vec<Mode<D>> {
        let space = self.space();
        let mode = |spectrum: &Spectrum<D>, index: usize, value: f64| {
            let vertices = (0..space.mesh.points.len() as u32).map(|vertex| space.node_at(vertex));
            let mut shape: Field<D> = vertices.map(|node| spectrum.modes[index][node]).collect();
            let farthest = |sign: f64| {
                space
                    .comm()
                    .max(shape.as_flattened().iter().fold(f64::MIN_POSITIVE, |most, it| most.max(sign * it)))
            };
            let [up, down] = [1.0, -1.0].map(farthest);
            shape
                .as_flattened_mut()
                .iter_mut()
                .for_each(|along| *along /= if up >= down { up } else { -down });
            Mode { value, shape }
        };
        let of_spectrum = |it| (0..REPORTED_MODES).map(move |index| mode(it, index, it.frequency(index)));
        let buckling = self.structure.stabilities.iter().map(|it| mode(it, 0, it.eigenvalues[0]));
        self.structure.spectra.iter().flat_map(of_spectrum).chain(buckling).collect()
    }
}
