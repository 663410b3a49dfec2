//! The fields that an analysis carries from step to step. The optimiser keeps them as named columns, unread.

use super::Analysis;
use crate::fem::Field;
use crate::physics::{MODES, Scalars};
use crate::response::State;

pub struct Solution<const D: usize> {
    /// By case.
    pub displacements: Vec<Field<D>>,
    /// The part of those that a temperature gives, up to the last case that has one.
    pub(super) expansions: Vec<Field<D>>,
    /// By response and then by case, once that response has needed any.
    pub(super) adjoints: Vec<Vec<Field<D>>>,
    /// Of each free motion of a rigid body.
    pub extensions: Vec<Field<D>>,
    /// Those of each spectrum, end to end.
    pub(super) modes: Vec<Field<D>>,
    /// For each case that may buckle, as many modes as were last followed.
    pub(super) buckling: Vec<Vec<Field<D>>>,
    /// By heat case, the temperature over its datum.
    pub rises: Vec<Scalars>,
    /// As `adjoints`, by heat case.
    pub(super) heat_adjoints: Vec<Vec<Scalars>>,
    /// By node, the logarithm of the factor by which verification has found stresses higher than the model's.
    pub(super) amplification: Vec<f64>,
}

impl<const D: usize> Analysis<D> {
    pub fn zero_solution(&self) -> Solution<D> {
        let (Self { structure, conduction, problem, .. }, responses) = (self, self.responses.len());
        let zero = |count: usize| vec![structure.space.zero_field(); count];
        Solution {
            displacements: zero(structure.forces.len()),
            expansions: zero(
                problem.cases.iter().rposition(|it| it.warming.is_some()).map_or(0, |last| last + 1),
            ),
            adjoints: vec![Vec::new(); responses],
            extensions: zero(structure.free_motions()),
            modes: zero(MODES * structure.spectra.len()),
            buckling: vec![Vec::new(); structure.stabilities.len()],
            rises: Vec::from_iter(
                (0..conduction.case_count()).map(|_| vec![[0.0]; conduction.space.node_count()]),
            ),
            heat_adjoints: vec![Vec::new(); responses],
            amplification: vec![0.0; structure.space.node_count()],
        }
    }

    pub(super) fn state<'a>(&'a self, solution: &'a Solution<D>) -> State<'a, D> {
        let Solution { displacements, expansions, rises, amplification, .. } = solution;
        State {
            structure: &self.structure,
            conduction: &self.conduction,
            displacements,
            expansions,
            rises,
            amplification,
        }
    }
}

impl<const D: usize> Solution<D> {
    /// The name of each list of vectors, and of scalars. Checkpoints store them, so they never change.
    fn kinds(&self) -> [Vec<String>; 2] {
        let numbered =
            |name: &'static str, count: usize| (0..count).map(move |index| format!("{name}/{index}"));
        let fixed = ["displacement", "extension", "mode", "expansion"].map(String::from).into_iter();
        let vectors = fixed
            .chain(numbered("adjoint", self.adjoints.len()))
            .chain(numbered("buckling", self.buckling.len()));
        let scalars =
            ["rise".to_owned()].into_iter().chain(numbered("heat_adjoint", self.heat_adjoints.len()));
        [vectors.collect(), scalars.collect()]
    }

    fn vectors(&self) -> impl Iterator<Item = &Vec<Field<D>>> {
        [&self.displacements, &self.extensions, &self.modes, &self.expansions]
            .into_iter()
            .chain(&self.adjoints)
            .chain(&self.buckling)
    }

    fn scalars(&self) -> impl Iterator<Item = &Vec<Scalars>> {
        [&self.rises].into_iter().chain(&self.heat_adjoints)
    }

    pub fn column_names(&self) -> Vec<String> {
        let [vectors, scalars] = self.kinds();
        names(vectors, self.vectors())
            .chain(names(scalars, self.scalars()))
            .chain(["amplification".into()])
            .collect()
    }

    /// A node's value in each column.
    pub fn row(&self, node: usize) -> impl Iterator<Item = f64> {
        let scalars = self.scalars().flatten().flat_map(move |field| field[node]);
        self.vectors()
            .flatten()
            .flat_map(move |field| field[node])
            .chain(scalars)
            .chain([self.amplification[node]])
    }

    /// Takes over each column that `find` has.
    pub fn read(&mut self, find: impl Fn(&str) -> Option<Vec<f64>>) {
        find("amplification").inspect(|values| self.amplification.copy_from_slice(values));
        let [vectors, scalars] = self.kinds();
        let fixed = [&mut self.displacements, &mut self.extensions, &mut self.modes, &mut self.expansions];
        let lists = fixed.into_iter().chain(&mut self.adjoints).chain(&mut self.buckling);
        vectors.iter().zip(lists).for_each(|(kind, fields)| read(kind, fields, &find));
        let lists = [&mut self.rises].into_iter().chain(&mut self.heat_adjoints);
        scalars.iter().zip(lists).for_each(|(kind, fields)| read(kind, fields, &find));
    }
}

fn name<const N: usize>(kind: &str, column: usize) -> String {
    format!("{kind}/{}{}", column / N, if N == 1 { "" } else { ["/x", "/y", "/z"][column % N] })
}

fn names<'a, const N: usize>(
    kinds: Vec<String>,
    lists: impl Iterator<Item = &'a Vec<Field<N>>>,
) -> impl Iterator<Item = String> {
    kinds
        .into_iter()
        .zip(lists)
        .flat_map(|(kind, fields)| (0..N * fields.len()).map(move |it| name::<N>(&kind, it)))
}

fn read<const N: usize>(kind: &str, fields: &mut Vec<Field<N>>, find: impl Fn(&str) -> Option<Vec<f64>>) {
    for (index, column) in (0..).map_while(|index| Some((index, find(&name::<N>(kind, index))?))) {
        if index / N == fields.len() {
            fields.push(vec![[0.0; N]; column.len()]);
        }
        fields[index / N].iter_mut().zip(column).for_each(|(vector, value)| vector[index % N] = value);
    }
}
