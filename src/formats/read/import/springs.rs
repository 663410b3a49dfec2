//! Turns springs between nodes and the ground into beds of springs under faces.
//!
//! A spring at one node holds ever less as the mesh is refined, so a problem has springs only per area.

use super::Importer;
use super::body::area;
use super::forces::Field;
use super::model::{Dialect, Source};
use super::problem::{number, rounded};
use super::regions::{Region, Side};
use crate::error::Result;
use crate::mesh::simplex::{Point, add_scaled, difference, dot};
use std::collections::{BTreeMap, BTreeSet};

/// Faces share one stiffness per area within this factor.
const STEP: f64 = 1.05;
/// The most by which a bed may resist tilting more or less than its springs.
const TILT: f64 = 0.1;

pub struct Spring {
    pub node: u32,
    /// A unit vector.
    pub direction: Point,
    pub stiffness: f64,
    pub source: Source,
}

impl<D: Dialect> Importer<D> {
    pub fn add_springs(&mut self, springs: Vec<Spring>) -> Result<()> {
        let mut fields = BTreeMap::<_, (Field, &Spring)>::new();
        for spring @ Spring { node, direction, stiffness, source } in &springs {
            let is_across = self.model.dimension == 2 && direction[..2] == [0.0; 2];
            if *stiffness < 0.0 {
                return source.refuse(&self.model.draft, "with a negative stiffness");
            } else if self.model.dimension == 2 && direction[2] != 0.0 && !is_across {
                return source.refuse(&self.model.draft, "at a slant to the plane of a 2D mesh");
            } else if *stiffness > 0.0 && !is_across {
                let (field, _) =
                    fields.entry(rounded(*direction, 6).map(f64::to_bits)).or_insert((Field::new(), spring));
                field.entry(*node).or_default()[0] += stiffness;
            }
        }
        for (field, first) in fields.into_values() {
            let (mut left, mut beds) = (BTreeSet::from_iter(field.keys().copied()), BTreeMap::new());
            for patch in self.patches(&field) {
                let stiffnesses = self.spread(&patch, &field, &mut left, &first.source)?;
                let density =
                    |side: Side, stiffness: f64| stiffness / area(&self.model.corners(side), &self.model);
                let highest = stiffnesses.iter().map(|(&side, &it)| density(side, it)).fold(0.0, f64::max);
                for (side, stiffness) in stiffnesses {
                    let level = (density(side, stiffness) / highest).log(STEP).round() as i32;
                    let key = (rounded([highest, 0.0, 0.0], 3)[0].to_bits(), level);
                    let (sides, total): &mut (BTreeSet<Side>, f64) = beds.entry(key).or_default();
                    sides.insert(side);
                    *total += stiffness;
                }
            }
            if let Some(spring) = springs.iter().find(|spring| left.contains(&spring.node)) {
                let words = "on a single node, and not on all nodes of a face in one direction,";
                return spring.source.refuse(&self.model.draft, words);
            }
            for (sides, total) in beds.into_values() {
                let size: f64 = sides.iter().map(|&side| area(&self.model.corners(side), &self.model)).sum();
                let table = vec![
                    ("on", self.name(Region::Sides(sides), None, "bed")),
                    ("stiffness", number(total / (size * self.thickness))),
                    ("direction", self.vector(first.direction)),
                ];
                self.problem.springs.push(table);
            }
        }
        Ok(())
    }

    /// Shares each node's stiffness among its sides in `patch` by their size, and takes the node out of those `left`.
    fn spread(
        &mut self,
        patch: &BTreeSet<Side>,
        field: &Field,
        left: &mut BTreeSet<u32>,
        source: &Source,
    ) -> Result<BTreeMap<Side, f64>> {
        let mut around = BTreeMap::<u32, Vec<(Side, f64)>>::new();
        for &side in patch {
            let corners = self.model.corners(side);
            let weight = area(&corners, &self.model) / corners.len() as f64;
            for (node, _) in
                self.body.shares(side, &self.model).into_iter().filter(|(node, _)| field.contains_key(node))
            {
                around.entry(node).or_default().push((side, weight));
            }
        }
        let (mut stiffnesses, mut centre) = (BTreeMap::new(), [0.0; 3]);
        let total: f64 = around.keys().map(|node| field[node][0]).sum();
        for (node, sides) in &around {
            let per_weight = field[node][0] / sides.iter().map(|it| it.1).sum::<f64>();
            sides
                .iter()
                .for_each(|&(side, weight)| *stiffnesses.entry(side).or_default() += weight * per_weight);
            add_scaled(&mut centre, field[node][0] / total, self.model.point(*node));
            left.remove(node);
        }
        let arm = |node: u32| difference(self.model.point(node), centre);
        let of_nodes: f64 = around.keys().map(|&node| field[&node][0] * dot(arm(node), arm(node))).sum();
        let of_side = |(&side, stiffness): (&Side, &f64)| {
            stiffness * mean_square(&Vec::from_iter(self.model.corners(side).into_iter().map(arm)))
        };
        let change = (stiffnesses.iter().map(of_side).sum::<f64>() / of_nodes - 1.0).abs();
        if change > TILT {
            let words = format!(
                "on so few faces that a bed of springs would resist tilting {:.0} % less",
                100.0 * change
            );
            return source.refuse(&self.model.draft, &words);
        }
        self.notes.push(format!(
            "springs are spread over their faces, which changes their stiffness against tilting by {:.0} %",
            100.0 * change
        ));
        Ok(stiffnesses)
    }
}

/// The mean over a side of the square of the distance from the origin. A quadrilateral counts as a parallelogram.
fn mean_square(corners: &[Point]) -> f64 {
    if let &[a, b, c, d] = corners {
        return (mean_square(&[a, b, c]) + mean_square(&[a, c, d])) / 2.0;
    }
    let (count, mut sum) = (corners.len() as f64, [0.0; 3]);
    corners.iter().for_each(|&corner| add_scaled(&mut sum, 1.0, corner));
    (corners.iter().map(|&corner| dot(corner, corner)).sum::<f64>() + dot(sum, sum)) / (count * (count + 1.0))
}
