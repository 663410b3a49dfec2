//! The nearest nodal field that keeps some linear inequalities, by accelerated ascent on their multipliers.

use crate::parallel::Layout;

/// A correction travels about a node in each. What is left, the next step takes up.
const ITERATIONS: usize = 40;

/// Σ factor × value ≤ bound.
pub struct Inequality {
    pub nodes: [u32; 4],
    pub factors: [f64; 4],
    pub bound: f64,
}

impl Inequality {
    fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        self.nodes.iter().zip(&self.factors).map(|(&node, &factor)| (node as usize, factor))
    }

    pub fn excess(&self, values: &[f64]) -> f64 {
        let term = |k: usize| self.factors[k] * values[self.nodes[k] as usize];
        term(0) + term(1) + term(2) + term(3) - self.bound
    }
}

/// Moves each value of `field` in proportion to its mobility, until the `inequalities` of all ranks hold for the
/// values cut off at the `floor` and the `ceiling`.
pub fn enforce(
    nodes: &Layout,
    inequalities: &[Inequality],
    mobilities: &[f64],
    [floor, ceiling]: [&[f64]; 2],
    field: &mut [f64],
) {
    let mut sums = vec![[0.0]; field.len()];
    inequalities.iter().flat_map(Inequality::terms).for_each(|(node, factor)| sums[node][0] += factor.abs());
    nodes.add_up(&mut sums);
    let moving = Vec::from_iter((0..field.len()).filter(|&node| sums[node][0] > 0.0));
    // Gershgorin's bound makes these steps safe.
    let step = |it: &Inequality| {
        let bound: f64 =
            it.terms().map(|(node, factor)| factor.abs() * mobilities[node] * sums[node][0]).sum();
        if bound > 0.0 { 1.0 / bound } else { 0.0 }
    };
    let steps = Vec::from_iter(inequalities.iter().map(step));
    let (mut multipliers, mut values) = (vec![[0.0; 2]; inequalities.len()], field.to_vec());
    sums.fill([0.0]);
    for iteration in 1..=ITERATIONS {
        for &node in &moving {
            let pull = std::mem::take(&mut sums[node][0]);
            values[node] = (field[node] - mobilities[node] * pull).min(ceiling[node]).max(floor[node]);
        }
        let momentum =
            if iteration < ITERATIONS { (iteration as f64 - 1.0) / (iteration as f64 + 2.0) } else { 0.0 };
        for ((it, step), [last, ahead]) in inequalities.iter().zip(&steps).zip(&mut multipliers) {
            let now = (*ahead + step * it.excess(&values)).max(0.0);
            (*last, *ahead) = (now, now + momentum * (now - *last));
            if *ahead != 0.0 {
                (0..4).for_each(|k| sums[it.nodes[k] as usize][0] += *ahead * it.factors[k]);
            }
        }
        nodes.add_up(&mut sums);
    }
    moving.into_iter().for_each(|node| field[node] -= mobilities[node] * sums[node][0]);
}
