//! Where a shape's vertices lie in the mesh that it was cut from, whichever ranks have them now.

use crate::fem::{Element, Field, Space};
use crate::linalg::add_scaled;
use crate::mesh::simplex::Point;
use crate::parallel::Layout;
use std::rc::Rc;

pub struct Origin {
    /// The vertices that this rank cut.
    pub vertices: Rc<Layout>,
    /// The two uncut nodes that each of them lies between.
    pub parents: Vec<[u32; 2]>,
}

impl Origin {
    pub(super) fn is_cut(&self) -> bool {
        self.vertices.comm.any(self.parents.iter().any(|[a, b]| a != b))
    }

    /// A `field` of the uncut mesh on the nodes of the `shape`, roughly.
    pub(super) fn onto_shape<const D: usize, const N: usize>(
        &self,
        shape: &Space<D>,
        field: &[[f64; N]],
    ) -> Field<N> {
        let between =
            |&[a, b]: &[u32; 2]| (0..N).map(move |k| (field[a as usize][k] + field[b as usize][k]) / 2.0);
        let cut = Vec::from_iter(self.parents.iter().flat_map(between));
        let at_vertices = self.vertices.table(&cut, N).look_up(&shape.mesh.nodes.keys);
        let at_vertices = at_vertices.as_chunks::<N>().0;
        if shape.element == Element::Linear {
            return at_vertices.to_vec();
        }
        let between = |ends: &[(u32, f32)]| {
            let mut sum = [0.0; N];
            ends.iter().for_each(|&(vertex, share)| {
                add_scaled(&mut sum, share.into(), at_vertices[vertex as usize])
            });
            sum
        };
        shape.graph.nested[0].interpolation.iter().map(between).collect()
    }

    /// The same by the field's gradient in the `uncut` cells, which count by their `weights`. That is exact for a linear
    /// field wherever the cut has put a node, so a rotation strains no sliver.
    pub(super) fn continued<const D: usize>(
        &self,
        shape: &Space<D>,
        uncut: &Space<D>,
        weights: &[f64],
        field: &[[f64; D]],
    ) -> Field<D> {
        // For each component, its gradient and then one more number: first the sum of the weights, then the value at the origin.
        let mut planes = vec![[0.0; 12]; field.len()];
        for cell in (0..weights.len()).filter(|&cell| weights[cell] > 0.0) {
            let mut terms = [1.0; 12];
            let rows = terms.chunks_exact_mut(4).zip(uncut.gradient(cell, field));
            rows.for_each(|(terms, slopes)| terms[..D].copy_from_slice(&slopes));
            uncut.add_over_cell(cell, weights[cell] * uncut.volumes[cell], terms, &mut planes);
        }
        uncut.nodes().add_up(&mut planes);
        let rise = |plane: &[f64], point: &Point| (0..D).map(|axis| plane[axis] * point[axis]).sum::<f64>();
        for ((planes, values), point) in planes.iter_mut().zip(field).zip(&uncut.graph.points) {
            for (plane, value) in planes.chunks_exact_mut(4).zip(values) {
                let weight = plane[3].max(f64::MIN_POSITIVE);
                plane.iter_mut().for_each(|sum| *sum /= weight);
                plane[3] = value - rise(plane, point);
            }
        }
        let at = |(planes, point): ([f64; 12], &Point)| {
            std::array::from_fn(|axis| planes[4 * axis + 3] + rise(&planes[4 * axis..], point))
        };
        self.onto_shape(shape, &planes).into_iter().zip(&shape.graph.points).map(at).collect()
    }

    /// The largest of the `shape`'s `values` in the cells at each of this rank's `count` uncut nodes.
    pub(super) fn onto_uncut<const D: usize>(
        &self,
        shape: &Space<D>,
        values: &[f64],
        count: usize,
    ) -> Vec<f64> {
        let mut peaks = vec![0.0; shape.mesh.points.len()];
        for cell in 0..shape.cell_count() {
            let peak = shape.cell_nodes(cell).iter().map(|&node| values[node as usize]).fold(0.0, f64::max);
            shape.cell(cell).iter().for_each(|&it| peaks[it as usize] = peak.max(peaks[it as usize]));
        }
        shape.mesh.nodes.combine(&mut peaks, f64::max);
        let peaks = shape.mesh.nodes.table(&peaks, 1).look_up(&self.vertices.keys);
        let mut largest = vec![0.0; count];
        for (parents, peak) in self.parents.iter().zip(peaks) {
            parents.iter().for_each(|&it| largest[it as usize] = peak.max(largest[it as usize]));
        }
        largest
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::simplex::{difference, norm};
    use crate::parallel::testing::on_ranks;
    use crate::specimen::{CANTILEVER, assert_near, block, model};

    #[test]
    fn values_keep_their_place_when_the_shape_changes_ranks() {
        on_ranks(&[1, 4], |comm| {
            let model = model::<2>(comm, block(&[24, 16], 0.0), CANTILEVER, &[]);
            let (uncut, mesh) = (model.space(), &model.space().mesh);
            // The zero lies half way between two rows of nodes, so neither is warped.
            let phi: Vec<f64> = mesh.points.iter().map(|[_, y, _]| 4.5 / 16.0 - y).collect();
            let (cut, parents) = mesh.material(&phi, &mesh.warp(&phi, &|_| None), &|_| None, &[]);
            assert_eq!(cut.imbalance() > 1.1, comm.size() > 1);
            let origin = Origin { vertices: cut.nodes.clone(), parents };
            let shape = uncut.part(cut.balanced().into(), Element::Quadratic);

            let places: Field<2> = mesh.points.iter().map(|&[x, y, _]| [x, y]).collect();
            for ([x, y], &point) in origin.onto_shape(&shape, &places).into_iter().zip(&shape.graph.points) {
                // Fairing moves the vertices on the cut and beside it.
                let slide = if point[1] > 3.01 / 16.0 { 0.5 / 16.0 } else { 1e-12 };
                assert_near(norm(difference([x, y, 0.0], point)), 0.0, slide);
            }

            let continued = origin.continued(&shape, uncut, &vec![1.0; uncut.cell_count()], &places);
            for ([x, y], &point) in continued.into_iter().zip(&shape.graph.points) {
                assert_near(norm(difference([x, y, 0.0], point)), 0.0, 1e-12);
            }

            let along: Vec<f64> = shape.graph.points.iter().map(|point| point[0]).collect();
            let mut largest = origin.onto_uncut(&shape, &along, mesh.points.len());
            mesh.nodes.combine(&mut largest, f64::max);
            for (&[x, y, _], largest) in mesh.points.iter().zip(largest) {
                match (16.0 * y).round() {
                    ..=2.0 => assert_near(largest, (x + 1.0 / 16.0).min(1.5), 1e-12),
                    6.0.. => assert_eq!(largest, 0.0),
                    _ => assert_near(largest, x + 0.5 / 16.0, 1.0 / 16.0),
                }
            }
        });
    }
}
