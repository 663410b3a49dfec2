//! Point masses.

use super::Importer;
use super::joints::Reference;
use super::model::{Dialect, refuse};
use super::problem::number;
use crate::error::Result;
use crate::formats::read::place::Place;
use crate::mesh::simplex::Point;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Mass {
    /// The point element by which a load takes it in. Without one, every load on all cells does.
    pub element: Option<u32>,
    pub node: u32,
    pub value: f64,
    /// From the node to its centre.
    pub offset: Point,
    pub has_rotary_inertia: bool,
    pub place: Place,
}

impl<D: Dialect> Importer<D> {
    pub fn add_masses(&mut self, masses: Vec<Mass>) -> Result<()> {
        let mut on_mesh = BTreeMap::new();
        for &Mass { node, value, place, .. } in masses.iter().filter(|mass| mass.value != 0.0) {
            match self.references.get(&node) {
                Some(Reference::Region { on, .. }) => {
                    self.problem.masses.push(vec![("on", on.clone()), ("value", number(value))])
                }
                None if !self.body.stand_ins(&node).is_empty() => {
                    on_mesh.entry(node).or_insert([0.0; 3])[0] += value
                }
                _ => {
                    let what = format!("{} on a node that is not joined to the body", D::WORDS.mass);
                    return refuse(&self.model.draft, place, what);
                }
            }
        }
        for (on, [value, ..]) in self.lumped(on_mesh, None, "mass") {
            self.problem.masses.push(vec![("on", on), ("value", number(value))]);
        }
        self.masses = masses;
        Ok(())
    }

    /// Refuses the masses that the problem has in another place than the deck, which matters to this `analysis`.
    pub fn check_masses(&mut self, analysis: &str) -> Result<()> {
        for mass in &self.masses {
            let fault = match self.references.get(&mass.node) {
                _ if mass.offset != [0.0; 3] => "with an offset",
                _ if mass.has_rotary_inertia => "with rotary inertia",
                Some(Reference::Region { is_centred: false, .. }) => "away from the centre of its coupling",
                Some(_) => {
                    self.notes.push(
                        "a reference node's mass is spread over its region, which adds rotary inertia".into(),
                    );
                    continue;
                }
                None => continue,
            };
            return refuse(
                &self.model.draft,
                mass.place,
                format!("{} {fault}, with {analysis},", D::WORDS.mass),
            );
        }
        Ok(())
    }
}
