//! The units of a deck. CalculiX has absolute thresholds, so it cannot solve a part in just any.

use crate::error::{Error, Result};
use crate::formats::write::Shape;
use crate::formats::write::job::{Frame, Held, Job, Procedure};
use crate::mesh::simplex::signed_volume;
use std::f64::consts::TAU;

/// It takes no smaller Jacobian determinant: of a solid, and of a plane element before it is expanded into one.
const LEAST_JACOBIANS: [f64; 2] = [1e-20, 1e-10];
/// It finds the eigenvalues ω² nearest to this, which are the lowest only if none is below.
const SHIFT: f64 = 1.0;
const MARGIN: f64 = 1.01;
/// It finds the buckling factors nearest to 1 too. One this near is found unless a dozen others are nearer.
const NEAR_ONE: f64 = 0.95;

/// Scales the loads of the buckling steps by a power of ten, so that their `lowest` factor is no longer under 1.
pub fn lighten_buckling_loads(lowest: f64, shape: &mut Shape, job: &mut Job, notes: &mut Vec<String>) {
    if lowest < NEAR_ONE {
        let share = 10f64.powf(lowest.log10().floor());
        let steps = job.steps.iter_mut().filter(|step| step.procedure == Procedure::Buckle);
        steps.for_each(|step| step.scale_loads(share));
        let remark = format!(
            "CalculiX skips buckling factors under 1, so each *BUCKLE step has its case's loads times {share:.0e}. \
             Multiply its factors by that."
        );
        shape.remarks.push(remark.clone());
        notes.push(remark);
    }
}

/// The factors on the run's lengths and frequencies. Forces stay as they are.
#[derive(Clone, Copy)]
pub struct Units {
    length: f64,
    frequency: f64,
}

impl Units {
    /// The run's own or, if those will not do and the user allows it, the nearest by powers of 1000 that will.
    pub fn choose(shape: &Shape, lowest_frequency: Option<f64>, may_rescale: bool) -> Result<Self> {
        let least = |fits: &dyn Fn(f64) -> bool| {
            (0..20).map(|power| 1000f64.powi(power)).find(|&factor| fits(factor)).unwrap_or(1.0)
        };
        let smallest =
            shape.cells.iter().map(|cell| signed_volume(&shape.points, cell)).fold(f64::MAX, f64::min);
        let [solid, plane] = LEAST_JACOBIANS.map(|least| MARGIN * least);
        let length = least(&|factor| match shape.dimension() {
            2 => {
                let area = smallest * factor.powi(2);
                2.0 * area > plane && area * shape.material.thickness * factor > solid
            }
            _ => 6.0 * smallest * factor.powi(3) > solid,
        });
        let frequency =
            least(&|factor| lowest_frequency.is_none_or(|it| (TAU * it * factor).powi(2) > MARGIN * SHIFT));
        let cause = match (length > 1.0, frequency > 1.0) {
            (true, _) => {
                "CalculiX refuses cells as small as this design's; --rescale writes the deck in a smaller unit of length"
            }
            (_, true) => {
                "CalculiX can miss frequencies under 0.16, as this design has; --rescale writes the deck in a longer unit of time"
            }
            _ => return Ok(Self { length, frequency }),
        };
        if may_rescale { Ok(Self { length, frequency }) } else { Err(Error::input("the run's units", cause)) }
    }

    /// Converts a deck, and says so in it and in the `notes`.
    pub fn convert(self, shape: &mut Shape, job: &mut Job, notes: &mut Vec<String>) {
        let Self { length, frequency } = self;
        if length * frequency == 1.0 {
            return;
        }
        let (stress, mass) = (length.powi(-2), 1.0 / (length * frequency.powi(2)));
        shape.points.as_flattened_mut().iter_mut().for_each(|coordinate| *coordinate *= length);
        for material in shape.sections.iter_mut().map(|section| &mut section.1).chain([&mut shape.material]) {
            material.young *= stress;
            material.density *= mass / length.powi(3);
            material.thickness *= length;
            material.conductivity *= frequency;
        }
        job.masses.values_mut().for_each(|value| *value *= mass);
        job.springs.values_mut().for_each(|stiffness| *stiffness /= length);
        for frame in job.frames.values_mut() {
            if let Frame::Cylindrical { point, .. } = frame {
                *point = point.map(|coordinate| coordinate * length);
            }
        }
        for step in &mut job.steps {
            if let Some(spin) = &mut step.spin {
                spin.point = spin.point.map(|coordinate| coordinate * length);
                spin.speed_squared *= frequency.powi(2);
            }
            let is_angle = |held| job.bodies.iter().any(|body| held == Held::Node(body.reference + 1));
            step.held.iter_mut().filter(|held| !is_angle(held.0)).for_each(|held| held.2 *= length);
            step.pressures.values_mut().for_each(|pressure| *pressure *= stress);
            step.accelerations.values_mut().flatten().for_each(|part| *part /= mass);
            let (heat, power) = (&mut step.heat, length * frequency);
            let per_area =
                heat.fluxes.values_mut().chain(heat.films.values_mut().map(|it| &mut it.coefficient));
            per_area.for_each(|it| *it *= power / length.powi(2));
            heat.sources.values_mut().for_each(|it| *it *= power / length.powi(3));
            heat.powers.values_mut().for_each(|it| *it *= power);
        }
        let mut remark = format!(
            "Against the run's, this deck's lengths and energies are times {length:e}, its stresses times {stress:.0e}, \
             its frequencies times {frequency:e} and its forces the same."
        );
        if shape.sections.iter().map(|it| it.1).chain([shape.material]).any(|it| it.conductivity > 0.0) {
            remark +=
                &format!(" Its powers are times {:e}, and its temperatures the same.", length * frequency);
        }
        shape.remarks.push(remark.clone());
        notes.push(remark);
    }
}
