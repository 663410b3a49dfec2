//! Temperatures that a deck gives node by node. A case takes only one for all.

use super::Importer;
use super::model::{Dialect, refuse};
use crate::error::Result;
use crate::formats::read::place::Place;
use std::collections::BTreeMap;

pub type Nodal = BTreeMap<u32, (f64, Place)>;

impl<D: Dialect> Importer<D> {
    /// The body's one temperature, if a `card` has `given` any. The other corners have that of the `rest`, if it is one.
    pub fn uniform(&self, given: &Nodal, rest: Option<f64>, card: &str) -> Result<Option<f64>> {
        let mut own = given.iter().filter(|(node, _)| !self.body.stand_ins(node).is_empty()).map(|it| *it.1);
        let Some((value, place)) = own.next() else { return Ok(None) };
        let mut corners = (0..self.model.draft.points.len() as u32).filter(|&node| self.body.is_corner(node));
        let is_partial = rest != Some(value) && corners.any(|node| !given.contains_key(&node));
        match own.find(|it| it.0 != value).map(|it| it.1).or(is_partial.then_some(place)) {
            Some(place) => refuse(&self.model.draft, place, format!("{card} that differs from node to node")),
            None => Ok(Some(value)),
        }
    }
}
