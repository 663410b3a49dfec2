//! Forces on the mass that differ from place to place: those of a spin, and of inertia relief, which CalculiX lacks.

use super::Builder;
use super::supports::{Hold, along};
use crate::fem::Element;
use crate::formats::write::job::Held;
use crate::linalg::{add_scaled, solve_semidefinite};
use crate::mesh::simplex::{Bounds, Point, cross, difference, signed_volume};
use crate::physics::three_two_one;
use std::collections::BTreeMap;

pub type Forces = BTreeMap<u32, Point>;

impl Builder<'_> {
    /// Adds those of a `pull` on each unit of mass in some `cells`, each with the share of it that counts.
    pub(super) fn pull_cells(
        &self,
        cells: &[(u32, f64)],
        pull: impl Fn(Point) -> Point,
        forces: &mut Forces,
    ) {
        let moments = Element::Quadratic.pair_moments(self.shape.dimension() + 1);
        for &(cell, share) in cells {
            let (corners, points) = (&self.shape.cells[cell as usize], &self.shape.points);
            let mass =
                share * self.density(cell) * signed_volume(points, corners) * self.shape.material.thickness;
            let nodes = self.nodes_of(corners);
            let pulls = Vec::from_iter(nodes.iter().map(|&node| pull(points[node as usize])));
            for (&node, row) in nodes.iter().zip(moments.chunks(nodes.len())) {
                let force = forces.entry(node).or_default();
                row.iter()
                    .zip(&pulls)
                    .for_each(|((_, moment), &it)| add_scaled(force, moment.over(mass), it));
            }
        }
    }

    /// The same for the carried masses.
    pub(super) fn pull_masses(&self, pull: impl Fn(Point) -> Point, forces: &mut Forces) {
        for (&node, &mass) in &self.job.masses {
            add_scaled(forces.entry(node).or_default(), mass, pull(self.shape.points[node as usize]));
        }
    }

    /// Adds the inertial forces that balance `forces`.
    pub(super) fn relieve(&self, forces: &mut Forces) {
        let bounds = Bounds::around(self.shape.points.iter().copied());
        let arm = |at: Point| difference(at, bounds.centre()).map(|it| it / bounds.longest_side());
        let resultant = |forces: &Forces| {
            let mut sum = [0.0; 6];
            for (&node, &force) in forces {
                let moment = cross(arm(self.shape.points[node as usize]), force);
                add_scaled(&mut sum, 1.0, bytemuck::cast([force, moment]));
            }
            sum
        };
        let cells = Vec::from_iter((0..self.shape.cells.len() as u32).map(|cell| (cell, 1.0)));
        let accelerate = |motion: [f64; 6], forces: &mut Forces| {
            let [shift, turn]: [Point; 2] = bytemuck::cast(motion);
            let pull = |at: Point| difference(cross(arm(at), turn), shift);
            self.pull_cells(&cells, pull, forces);
            self.pull_masses(pull, forces);
        };
        let inertia = std::array::from_fn(|index| {
            let mut forces = Forces::new();
            accelerate(std::array::from_fn(|k| -f64::from(k == index)), &mut forces);
            resultant(&forces)
        });
        accelerate(solve_semidefinite(&inertia, resultant(forces)), forces);
        if self.shape.dimension() == 2 {
            forces.values_mut().for_each(|force| force[2] = 0.0);
        }
    }

    /// Just enough holds to stop the rigid motions of a free part.
    pub(super) fn anchors(&self) -> Vec<Hold> {
        let (points, dimension) = (&self.shape.points, self.shape.dimension());
        // The supports of other cases may turn their nodes' axes, so those are a last resort.
        let supported = self.select(&self.problem.supported_regions()).nodes;
        let worth = |node: &u32| if supported.binary_search(node).is_ok() { 1e-3 } else { 1.0 };
        let farthest = |distance: &dyn Fn(Point) -> f64| {
            let distance = |node: &u32| worth(node) * distance(points[*node as usize]);
            let nodes = self.shape.cells.flat().iter().copied();
            let node = nodes.max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default();
            (node, points[node as usize])
        };
        let anchors = match self.job.bodies.first() {
            Some(body) => {
                let turns = if dimension == 2 { 2..3 } else { 0..3 };
                vec![(body.reference, (0..dimension).collect()), (body.reference + 1, turns.collect())]
            }
            None => three_two_one(dimension, Bounds::around(points.iter().copied()).centre(), farthest),
        };
        let holds = |(node, axes): (u32, Vec<usize>)| {
            axes.into_iter().map(move |it| (Held::Node(node), along(it), 0.0))
        };
        anchors.into_iter().flat_map(holds).collect()
    }
}
