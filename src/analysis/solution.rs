//! The fields that an analysis carries from step to step. The optimiser keeps them as named columns, unread.

use crate::fem::Field;
use crate::physics::Structure;
use crate::response::State;

pub struct Solution<const D: usize> {
    /// By case.
    pub displacements: Vec<Field<D>>,
    pub adjoints: Vec<Field<D>>,
    /// By node, the logarithm of the factor by which verification has found stresses higher than the model's.
    pub(super) amplification: Vec<f64>,
}

impl<const D: usize> Solution<D> {
    pub(super) fn zero(nodes: usize, cases: usize) -> Self {
        let zero = vec![vec![[0.0; D]; nodes]; cases];
        Self { displacements: zero.clone(), adjoints: zero, amplification: vec![0.0; nodes] }
    }

    pub(super) fn state<'a>(&'a self, structure: &'a Structure<D>) -> State<'a, D> {
        State { structure, displacements: &self.displacements, amplification: &self.amplification }
    }

    /// Checkpoints store these, so they never change.
    pub fn column_names(&self) -> Vec<String> {
        let name =
            |field: &str, index: usize| format!("{field}/{}/{}", index / D, ["x", "y", "z"][index % D]);
        let each = 0..D * self.displacements.len();
        ["displacement", "adjoint"]
            .into_iter()
            .flat_map(|field| each.clone().map(move |index| name(field, index)))
            .chain(["amplification".into()])
            .collect()
    }

    /// A node's value in each column.
    pub fn row(&self, node: usize) -> impl Iterator<Item = f64> {
        self.displacements
            .iter()
            .chain(&self.adjoints)
            .flat_map(move |field| field[node])
            .chain([self.amplification[node]])
    }

    /// Takes over each column that `find` has.
    pub fn read(&mut self, find: impl Fn(&str) -> Option<Vec<f64>>) {
        let names = self.column_names();
        find("amplification").inspect(|values| self.amplification.copy_from_slice(values));
        for (field, names) in self.displacements.iter_mut().chain(&mut self.adjoints).zip(names.chunks(D)) {
            for (axis, name) in names.iter().enumerate() {
                field
                    .iter_mut()
                    .zip(find(name).unwrap_or_default())
                    .for_each(|(vector, value)| vector[axis] = value);
            }
        }
    }
}
