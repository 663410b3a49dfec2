//! The names of the values beside a problem's own, alike in the tables, the report and XDMF.

use crate::problem::Problem;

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

/// A problem may be older than a name and use it already, so the name gives way and gains an underscore.
fn unlike(name: &str, taken: &[&str]) -> String {
    let mut name = name.to_owned();
    while taken.contains(&name.as_str()) {
        name.push('_');
    }
    name
}
