//! Regions that move as one body, and the motions that their supports leave them.

use super::elastic::{plus_identity, trace};
use super::holds::Hold;
use super::motions::{Motion, add_resistance, inner, moved, total, unresisted, work};
use crate::fem::{Field, Space, truncate};
use crate::linalg::{Block, add_scaled, solve_semidefinite, times};
use crate::mesh::simplex::{Point, cross, difference};
use crate::physics::nodes_within;
use crate::problem::{Place, Selection};

#[derive(Clone)]
pub struct RigidBody {
    /// Rising.
    pub nodes: Vec<u32>,
    /// Orthonormal as fields on its nodes.
    free: Vec<Motion>,
    pub place: Place,
}

impl RigidBody {
    pub fn new<const D: usize>(space: &Space<D>, on: &Selection, holds: &[Hold<D>]) -> Self {
        let mut body = Self { nodes: nodes_within(space, on), free: Vec::new(), place: on.place.clone() };
        let held = resistance(space, holds.iter().filter(|hold| body.has(hold.node)));
        let metric = body.metric(space);
        for mut motion in unresisted::<D>(held, trace(&held)) {
            for &other in &body.free {
                let share = inner(motion, times(&metric, other));
                add_scaled(&mut motion, -share, other);
            }
            let size = inner(motion, times(&metric, motion)).sqrt();
            body.free.push(motion.map(|component| component / size));
        }
        body
    }

    pub fn has(&self, node: u32) -> bool {
        self.nodes.binary_search(&node).is_ok()
    }

    /// Whether some rotation moves none of its nodes.
    pub fn is_degenerate<const D: usize>(&self, space: &Space<D>) -> bool {
        let metric = self.metric(space);
        !unresisted::<D>(metric, trace(&metric)).is_empty()
    }

    pub fn free_count(&self) -> usize {
        self.free.len()
    }

    /// Each free motion as a field, which is zero on all other nodes.
    pub fn free_fields<const D: usize>(&self, space: &Space<D>) -> impl Iterator<Item = Field<D>> {
        self.free.iter().map(move |&motion| {
            let mut field = space.zero_field();
            for node in self.nodes.iter().map(|&node| node as usize) {
                field[node] = moved(&space.domain, space.graph.points[node], motion);
            }
            field
        })
    }

    /// The product of each free motion with `field`.
    pub fn components<const D: usize>(&self, space: &Space<D>, field: &[[f64; D]]) -> Vec<f64> {
        let mut sum = [0.0; 6];
        for node in
            self.nodes.iter().map(|&node| node as usize).take_while(|&node| node < space.nodes().owned)
        {
            add_scaled(&mut sum, 1.0, work(&space.domain, space.graph.points[node], field[node]));
        }
        let sum = space.comm().sums(sum);
        self.free.iter().map(|&motion| inner(motion, sum)).collect()
    }

    /// How far its nodes fall short of a straight path as it turns, to second order: the form H₁ᵀH₂r in the
    /// rotations H of two `fields`, less the rigid motion that keeps it on its `holds`.
    pub fn shortening<const D: usize>(
        &self,
        space: &Space<D>,
        holds: &[Hold<D>],
        fields: [&Field<D>; 2],
    ) -> Field<D> {
        let (domain, mut field) = (&space.domain, space.zero_field());
        let [first, second] = fields.map(|field| {
            let mut angles = [0.0; 3];
            for (amount, [.., x, y, z]) in self.components(space, field).into_iter().zip(&self.free) {
                add_scaled(&mut angles, amount / domain.bounds.longest_side(), [*x, *y, *z]);
            }
            angles
        });
        let at = |point: Point| -> [f64; D] {
            let (arm, mut sum) = (difference(point, domain.bounds.centre()), [0.0; 3]);
            for (a, b) in [(first, second), (second, first)] {
                add_scaled(&mut sum, -0.5, cross(a, cross(b, arm)));
            }
            truncate(sum)
        };
        let holds = holds.iter().filter(|hold| self.has(hold.node));
        let back = nearest_motion(space, holds, |hold| at(hold.point));
        for node in self.nodes.iter().map(|&node| node as usize) {
            field[node] = at(space.graph.points[node]);
            add_scaled(&mut field[node], -1.0, moved(domain, space.graph.points[node], back));
        }
        field
    }

    /// The products of the six motions as fields on its nodes.
    fn metric<const D: usize>(&self, space: &Space<D>) -> Block<6> {
        let (identity, mut sum) = (plus_identity(&[[0.0; D]; D], 0.0, 1.0), [[0.0; 6]; 6]);
        for node in self.nodes.iter().map(|&node| node as usize).filter(|&node| node < space.nodes().owned) {
            add_resistance(&mut sum, &space.domain, space.graph.points[node], &identity);
        }
        total(space.comm(), sum)
    }
}

/// That of the `holds` on all ranks.
fn resistance<'a, const D: usize>(space: &Space<D>, holds: impl Iterator<Item = &'a Hold<D>>) -> Block<6> {
    let mut sum = [[0.0; 6]; 6];
    for hold in holds.filter(|hold| (hold.node as usize) < space.nodes().owned) {
        add_resistance(&mut sum, &space.domain, hold.point, &hold.fixed());
        hold.add_turning_resistance(&mut sum);
    }
    total(space.comm(), sum)
}

/// The rigid motion that comes nearest to moving each of these `holds` by its `offset`, and to turning none.
pub(super) fn nearest_motion<'a, const D: usize>(
    space: &Space<D>,
    holds: impl Iterator<Item = &'a Hold<D>> + Clone,
    offset: impl Fn(&Hold<D>) -> [f64; D],
) -> Motion {
    balancing_motion(space, holds, |hold| work(&space.domain, hold.point, times(&hold.fixed(), offset(hold))))
}

/// The motion whose resistance by the `holds` is the sum of what each one `pulls`.
fn balancing_motion<'a, const D: usize>(
    space: &Space<D>,
    holds: impl Iterator<Item = &'a Hold<D>> + Clone,
    pulls: impl Fn(&Hold<D>) -> Motion,
) -> Motion {
    let mut wanted = [0.0; 6];
    for hold in holds.clone().filter(|hold| (hold.node as usize) < space.nodes().owned) {
        add_scaled(&mut wanted, 1.0, pulls(hold));
    }
    solve_semidefinite(&resistance(space, holds), space.comm().sums(wanted))
}

/// A rigid motion that gives all these `holds` their displacements and angles, if there is one.
pub fn fitted_motion<'a, const D: usize>(
    space: &Space<D>,
    holds: impl Iterator<Item = &'a Hold<D>> + Clone,
) -> Option<Motion> {
    let (domain, length) = (&space.domain, space.domain.bounds.longest_side());
    let motion = balancing_motion(space, holds.clone(), |hold| {
        let mut pull = work(domain, hold.point, times(&hold.fixed(), hold.offset));
        hold.turns().for_each(|(row, angle)| add_scaled(&mut pull, angle * length, row));
        pull
    });
    let mut squares = [0.0; 2];
    for hold in holds {
        let mut miss = moved(domain, hold.point, motion);
        add_scaled(&mut miss, -1.0, hold.offset);
        add_scaled(
            &mut squares,
            1.0,
            [inner(miss, times(&hold.fixed(), miss)), inner(hold.offset, hold.offset)],
        );
        for (row, angle) in hold.turns() {
            add_scaled(
                &mut squares,
                1.0,
                [inner(row, motion) - angle * length, angle * length].map(|it| it * it),
            );
        }
    }
    let [missed, asked] = space.comm().sums(squares);
    (missed <= 1e-12 * asked).then_some(motion)
}
