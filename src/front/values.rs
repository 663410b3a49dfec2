//! A design's values in words, each limit's beside its bounds.

use super::job::Outcome;
use crate::problem::{Kind, Problem};

/// Five digits, without an exponent where that is as short.
pub fn figure(value: f64) -> String {
    let scientific = format!("{value:.4e}");
    match scientific.rsplit_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        Some(exponent @ -3..=5) => format!("{value:.*}", (4 - exponent).max(0) as usize),
        _ => scientific,
    }
}

/// As the user wrote it.
fn bound(value: f64) -> String {
    if (1e-3..1e6).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// `values` holds the objectives and then the constraints, as the optimiser has them.
pub fn describe_values(problem: &Problem, values: &[f64], volume_fraction: f64) -> String {
    let objectives = problem.objectives.iter().map(|it| (&it.name, &it.quantity, None, None));
    let constraints = problem.constraints.iter().map(|it| (&it.name, &it.quantity, it.min, it.max));
    let named = objectives.chain(constraints).zip(problem.shown(values));
    let mut parts = Vec::from_iter(named.map(|((name, quantity, min, max), value)| {
        let bounds = match (min.map(bound), max.map(bound)) {
            (Some(min), Some(max)) => format!(" ({min} to {max})"),
            (Some(min), None) => format!(" (min {min})"),
            (None, Some(max)) => format!(" (max {max})"),
            (None, None) => String::new(),
        };
        format!("{}{name} {}{bounds}", problem.qualifier(quantity), figure(value))
    }));
    if !problem.quantities().any(|it| it.kind == Kind::VolumeShare) {
        parts.push(format!("volume fraction {volume_fraction:.4}"));
    }
    parts.join(", ")
}

impl Outcome {
    pub fn describe(&self, problem: &Problem) -> String {
        describe_values(problem, &[&self.objectives[..], &self.constraints].concat(), self.volume_fraction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_has_five_digits_at_any_size() {
        let values = [149.996, 0.45, -0.00123456, 99999.6, 2.5e-9, 7.1e6, 0.0, f64::INFINITY];
        let texts = ["150.00", "0.45000", "-0.0012346", "100000", "2.5000e-9", "7.1000e6", "0.0000", "inf"];
        assert_eq!(values.map(figure), texts);
        assert_eq!([150.0, 0.45, -2.5e-9, 2e8].map(bound), ["150", "0.45", "-2.5e-9", "2e8"]);
    }
}
