//! Which load cases share a stiffness matrix.

use super::{Case, Fix, Problem};
use crate::mesh::simplex::Point;
use std::collections::BTreeSet;

impl Problem {
    /// The stiffness matrix of each of [`Self::all_cases`], numbered in order of first use.
    ///
    /// Cases share one if they hold the same regions in the same ways, in whatever order they say so.
    pub fn matrix_of_case(&self) -> Vec<usize> {
        let mut distinct = Vec::new();
        let number = |case| {
            let held = (supports(case), springs(case));
            distinct.iter().position(|other| *other == held).unwrap_or_else(|| {
                distinct.push(held);
                distinct.len() - 1
            })
        };
        self.all_cases().map(number).collect()
    }

    /// In its largest system.
    pub fn unknowns_a_node(&self, dimension: usize) -> usize {
        if self.matrix_count() > 0 { dimension } else { 1 }
    }

    pub fn matrix_count(&self) -> usize {
        self.matrix_of_case().into_iter().max().map_or(0, |last| last + 1)
    }
}

/// How a region is held: each direction by its bits.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Along([u64; 3]),
    About([u64; 3]),
    Normal,
    Pin,
}

/// A region, the way that it is held, and the one point that is held, if any.
type Hold<'a> = (&'a String, Way, Option<[u64; 3]>);

/// How far a support moves does not change the matrix.
fn supports(case: &Case) -> BTreeSet<Hold<'_>> {
    let (mut held, bits) = (BTreeSet::new(), |vector: Point| vector.map(f64::to_bits));
    for support in &case.supports {
        for name in &support.on.names {
            let ways = support.fix.directions().into_iter().map(|direction| Way::Along(bits(direction)));
            let other = match support.fix {
                Fix::Axes(_) | Fix::Along(_) => None,
                Fix::Turn(axis) => Some(Way::About(bits(axis))),
                Fix::Normal => Some(Way::Normal),
                Fix::Pin => Some(Way::Pin),
            };
            held.extend(ways.chain(other).map(|way| (name, way, support.at.map(bits))));
        }
    }
    held
}

/// Each spring's regions, stiffness and direction. Springs add up, so one that is given twice counts twice.
fn springs(case: &Case) -> Vec<(BTreeSet<&String>, u64, [u64; 3])> {
    let springs = case.springs.iter().map(|spring| {
        (spring.on.names.iter().collect(), spring.stiffness.to_bits(), spring.direction.map(f64::to_bits))
    });
    let mut sorted: Vec<_> = springs.collect();
    sorted.sort();
    sorted
}

#[cfg(test)]
mod tests {
    use crate::problem::Source;

    /// The matrices of cases that are held in these ways.
    fn matrices(held: &[&str]) -> Vec<usize> {
        let mut text = "mesh.box = { size = [2, 1], cells = [2, 1] }
            regions = { a.box = [[0, 0], [0, 1]], b.box = [[2, 0], [2, 1]] }
            material = { young = 1, poisson = 0.3 }
            objective = [{ kind = 'compliance', case = '0' }]
            constraint = [{ kind = 'volume', max = 0.5 }]\n"
            .to_owned();
        for (name, held) in held.iter().enumerate() {
            text += &format!("[[case]]\nname = '{name}'\nloads = [{{ on = 'b', force = [1, 1] }}]\n{held}\n");
        }
        Source { path: "held.toml".into(), text, overrides: Vec::new(), defaults: None }
            .parse()
            .unwrap()
            .matrix_of_case()
    }

    #[test]
    fn supports_count_as_a_set() {
        let held = [
            "supports = [{ on = 'a', fix = ['x', 'y'] }, { on = 'b', fix = ['y'] }]",
            "supports = [{ on = 'a', fix = ['x', 'y'] }, { on = 'b', fix = 'normal' }]",
            "supports = [{ on = ['b', 'a'], fix = ['y'] }, { on = 'a', fix = ['y', 'x'] }]",
            "supports = [{ on = 'b', fix = ['x', 'y'] }, { on = 'a', fix = ['y'] }]",
        ];
        assert_eq!(matrices(&held), [0, 1, 0, 2]);
    }

    #[test]
    fn springs_count_in_any_order_and_as_often_as_they_are_given() {
        let soft = "{ on = 'a', stiffness = 1, direction = [1, 0] }";
        let hard = "{ on = 'a', stiffness = 2, direction = [1, 0] }";
        let lists = [&[soft, hard][..], &[hard, soft], &[soft], &[soft, soft]];
        let held = lists.map(|list| format!("springs = [{}]", list.join(", ")));
        assert_eq!(matrices(&held.each_ref().map(String::as_str)), [0, 0, 1, 2]);
    }
}
