mod control;
mod integrity;
mod pacing;
mod patching;
mod restart;
mod shapes;
mod shares;
mod stages;
mod start;
mod waves;
mod weights;

use crate::fem::Space;
use crate::mesh::simplex::Point;

fn at_nodes<const D: usize>(space: &Space<D>, value: impl Fn(Point) -> f64) -> Vec<f64> {
    space.mesh.points.iter().copied().map(value).collect()
}

/// The decay and the frequency, per step, of m x″ + b x′ + k x = 0 in backward differences with a unit step.
fn discrete_rates(inertia: f64, damping: f64, stiffness: f64) -> (f64, f64) {
    // The roots of (m + b + k) r² - (2m + b) r + m are complex where the damping is light.
    let modulus = (inertia / (inertia + damping + stiffness)).sqrt();
    (-modulus.ln(), (modulus * (1.0 + damping / (2.0 * inertia))).acos())
}

/// Those of the differential equation itself.
fn exact_rates(inertia: f64, damping: f64, stiffness: f64) -> (f64, f64) {
    let decay = damping / (2.0 * inertia);
    (decay, (stiffness / inertia - decay * decay).sqrt())
}

type Rates = fn(f64, f64, f64) -> (f64, f64);
