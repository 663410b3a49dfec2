//! The fields that an analysis carries from step to step. The optimiser keeps them as named columns, unread.

use crate::fem::Field;
use crate::physics::{MODES, Structure};
use crate::response::State;

pub struct Solution<const D: usize> {
    /// By case.
    pub displacements: Vec<Field<D>>,
    /// By response and then by case, once that response has needed any.
    pub(super) adjoints: Vec<Vec<Field<D>>>,
    /// Of each free motion of a rigid body.
    pub extensions: Vec<Field<D>>,
    /// Those of each spectrum, end to end.
    pub(super) modes: Vec<Field<D>>,
    /// For each case that may buckle, as many modes as were last followed.
    pub(super) buckling: Vec<Vec<Field<D>>>,
    /// By node, the logarithm of the factor by which verification has found stresses higher than the model's.
    pub(super) amplification: Vec<f64>,
}

impl<const D: usize> Solution<D> {
    pub(super) fn zero(structure: &Structure<D>, responses: usize) -> Self {
        let zero = |count: usize| vec![structure.space.zero_field(); count];
        Self {
            displacements: zero(structure.forces.len()),
            adjoints: vec![Vec::new(); responses],
            extensions: zero(structure.free_motions()),
            modes: zero(MODES * structure.spectra.len()),
            buckling: vec![Vec::new(); structure.stabilities.len()],
            amplification: vec![0.0; structure.space.node_count()],
        }
    }

    pub(super) fn state<'a>(&'a self, structure: &'a Structure<D>) -> State<'a, D> {
        State { structure, displacements: &self.displacements, amplification: &self.amplification }
    }

    /// The name of each list of fields. Checkpoints store them, so they never change.
    fn kinds(&self) -> Vec<String> {
        let numbered =
            |name: &'static str, count: usize| (0..count).map(move |index| format!("{name}/{index}"));
        let fixed = ["displacement", "extension", "mode"].map(String::from).into_iter();
        fixed
            .chain(numbered("adjoint", self.adjoints.len()))
            .chain(numbered("buckling", self.buckling.len()))
            .collect()
    }

    fn lists(&self) -> impl Iterator<Item = &Vec<Field<D>>> {
        [&self.displacements, &self.extensions, &self.modes]
            .into_iter()
            .chain(&self.adjoints)
            .chain(&self.buckling)
    }

    pub fn column_names(&self) -> Vec<String> {
        let names =
            |(kind, fields): (String, &Vec<_>)| (0..D * fields.len()).map(move |it| name::<D>(&kind, it));
        self.kinds().into_iter().zip(self.lists()).flat_map(names).chain(["amplification".into()]).collect()
    }

    /// A node's value in each column.
    pub fn row(&self, node: usize) -> impl Iterator<Item = f64> {
        self.lists().flatten().flat_map(move |field| field[node]).chain([self.amplification[node]])
    }

    /// Takes over each column that `find` has.
    pub fn read(&mut self, find: impl Fn(&str) -> Option<Vec<f64>>) {
        find("amplification").inspect(|values| self.amplification.copy_from_slice(values));
        let (kinds, fixed) = (self.kinds(), [&mut self.displacements, &mut self.extensions, &mut self.modes]);
        for (kind, fields) in
            kinds.iter().zip(fixed.into_iter().chain(&mut self.adjoints).chain(&mut self.buckling))
        {
            for (index, column) in (0..).map_while(|index| Some((index, find(&name::<D>(kind, index))?))) {
                if index / D == fields.len() {
                    fields.push(vec![[0.0; D]; column.len()]);
                }
                fields[index / D]
                    .iter_mut()
                    .zip(column)
                    .for_each(|(vector, value)| vector[index % D] = value);
            }
        }
    }
}

fn name<const D: usize>(kind: &str, column: usize) -> String {
    format!("{kind}/{}/{}", column / D, ["x", "y", "z"][column % D])
}
