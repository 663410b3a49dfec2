//! The names of the values beside a problem's own, alike in the tables, the report and XDMF.

use crate::analysis::Mode;
use crate::physics::REPORTED_MODES;
use crate::problem::Problem;
use crate::text::unlike;

/// The objectives' names, then the constraints'.
pub fn own(problem: &Problem) -> Vec<&str> {
    let objectives = problem.objectives.iter().map(|objective| objective.name.as_str());
    objectives.chain(problem.constraints.iter().map(|constraint| constraint.name.as_str())).collect()
}

/// `prefix` before each of a problem's `own` names.
pub fn derived(prefix: &str, own: &[&str]) -> Vec<String> {
    let mut names: Vec<String> = own.iter().map(|name| format!("{prefix}{name}")).collect();
    for index in 0..names.len() {
        if own.contains(&names[index].as_str()) {
            let taken = own.iter().copied().chain(names.iter().map(String::as_str));
            names[index] = unlike(&names[index], &taken.collect::<Vec<_>>());
        }
    }
    names
}

/// The optimiser's own value of each.
pub fn model(own: &[&str]) -> Vec<String> {
    derived("model_", own)
}

pub fn verified(own: &[&str]) -> String {
    unlike("verified", own)
}

/// The field of each heat case.
pub fn temperatures(problem: &Problem) -> Vec<String> {
    problem.heat_cases.iter().map(|case| format!("temperature_{}", case.name)).collect()
}

/// The modes that results show: `mode_1` and on, with the name of the case whose supports hold the part, if any.
/// Then each `buckling_mode`, with the name of its case.
pub fn modes(problem: &Problem) -> Vec<String> {
    let of_case = |case: usize| {
        let suffix = problem.cases.get(case).map(|case| format!("_{}", case.name)).unwrap_or_default();
        (1..=REPORTED_MODES).map(move |number| format!("mode_{number}{suffix}"))
    };
    let buckling = problem
        .buckling_cases()
        .into_iter()
        .map(|case| format!("buckling_mode_{}", problem.cases[case].name));
    problem.vibrating_cases().into_iter().flat_map(of_case).chain(buckling).collect()
}

/// The frequency or the factor of each of those that exists, by name.
pub fn eigenvalues<const D: usize>(problem: &Problem, of: &[Mode<D>]) -> Vec<(String, f64)> {
    let own = own(problem);
    let named = modes(problem).into_iter().zip(of).filter(|(_, mode)| mode.value.is_finite());
    let value = |name: &str| if name.starts_with("mode") { "frequency" } else { "factor" };
    named.map(|(name, mode)| (unlike(&format!("{}_of_{name}", value(&name)), &own), mode.value)).collect()
}
