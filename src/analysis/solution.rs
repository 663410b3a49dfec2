//! The fields that an analysis carries from step to step. The optimiser keeps them as named columns, unread.

use crate::fem::Field;
use crate::linalg::MODES;
use crate::physics::Structure;
use crate::response::State;

pub struct Solution<const D: usize> {
    /// By case.
    pub displacements: Vec<Field<D>>,
    pub adjoints: Vec<Field<D>>,
    /// Of each free motion of a rigid body.
    pub extensions: Vec<Field<D>>,
    /// Those of each spectrum, end to end.
    pub(super) modes: Vec<Field<D>>,
    /// By node, the logarithm of the factor by which verification has found stresses higher than the model's.
    pub(super) amplification: Vec<f64>,
}

impl<const D: usize> Solution<D> {
    pub(super) fn zero(structure: &Structure<D>) -> Self {
        let zero = |count: usize| vec![structure.space.zero_field(); count];
        Self {
            displacements: zero(structure.forces.len()),
            adjoints: zero(structure.forces.len()),
            extensions: zero(structure.free_motions()),
            modes: zero(MODES * structure.spectra.len()),
            amplification: vec![0.0; structure.space.node_count()],
        }
    }

    pub(super) fn state<'a>(&'a self, structure: &'a Structure<D>) -> State<'a, D> {
        State { structure, displacements: &self.displacements, amplification: &self.amplification }
    }

    fn fields(&self) -> [(&str, &[Field<D>]); 4] {
        [
            ("displacement", &self.displacements),
            ("adjoint", &self.adjoints),
            ("extension", &self.extensions),
            ("mode", &self.modes),
        ]
    }

    /// Checkpoints store these, so they never change.
    pub fn column_names(&self) -> Vec<String> {
        let name =
            |field: &str, index: usize| format!("{field}/{}/{}", index / D, ["x", "y", "z"][index % D]);
        self.fields()
            .into_iter()
            .flat_map(|(kind, fields)| (0..D * fields.len()).map(move |index| name(kind, index)))
            .chain(["amplification".into()])
            .collect()
    }

    /// A node's value in each column.
    pub fn row(&self, node: usize) -> impl Iterator<Item = f64> {
        let fields = self.fields().into_iter().flat_map(|(_, fields)| fields);
        fields.flat_map(move |field| field[node]).chain([self.amplification[node]])
    }

    /// Takes over each column that `find` has.
    pub fn read(&mut self, find: impl Fn(&str) -> Option<Vec<f64>>) {
        let names = self.column_names();
        find("amplification").inspect(|values| self.amplification.copy_from_slice(values));
        let fields = [&mut self.displacements, &mut self.adjoints, &mut self.extensions, &mut self.modes];
        for (field, names) in fields.into_iter().flatten().zip(names.chunks(D)) {
            for (axis, name) in names.iter().enumerate() {
                field
                    .iter_mut()
                    .zip(find(name).unwrap_or_default())
                    .for_each(|(vector, value)| vector[axis] = value);
            }
        }
    }
}
