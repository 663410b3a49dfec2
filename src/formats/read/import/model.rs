//! A deck's mesh, and what differs between the kinds of deck.

use super::regions::{Region, Side};
use crate::error::Result;
use crate::formats::read::cells;
use crate::formats::read::draft::Draft;
use crate::formats::read::place::Place;
use crate::mesh::simplex::Point;
use std::collections::BTreeMap;

pub trait Dialect: Sized {
    const EXTENSION: &str;
    const WORDS: Words;

    /// A mesh file that includes the file `deck`, and adds these `regions` to it.
    fn sets(model: &Model<Self>, regions: &BTreeMap<&str, &Region>, deck: &str) -> Result<String>;
}

/// What messages call things.
pub struct Words {
    pub step: &'static str,
    pub modes: &'static str,
    pub support: &'static str,
    pub force: &'static str,
    pub mass: &'static str,
    pub density: &'static str,
    pub distributing: &'static str,
}

/// A card by its name, for messages about it.
#[derive(Clone)]
pub struct Source {
    pub card: String,
    pub place: Place,
}

impl Source {
    /// Refuses the card, for what the words that follow its name say.
    pub fn refuse<T>(&self, draft: &Draft, words: &str) -> Result<T> {
        refuse(draft, self.place, format!("{} {words}", self.card))
    }
}

/// Who asked for a support or a load. What one asks for stays together in the problem.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A set of the draft.
    Set(usize),
    /// The file and line of a card that lists numbers.
    Card(u32, u32),
    /// A number that is the same for all that belongs together.
    Group(u64),
}

impl Origin {
    pub fn set(self) -> Option<usize> {
        if let Self::Set(set) = self { Some(set) } else { None }
    }
}

pub struct Model<D> {
    pub draft: Draft,
    pub dimension: usize,
    pub deck: D,
}

/// Checks that the elements form a mesh, and returns its dimension.
pub fn dimension_of(draft: &mut Draft) -> Result<usize> {
    let cells::Cells { dimension, of_element, .. } = cells::build(draft)?;
    // A mesh counts an element that is listed again once, and a solver twice.
    let mut end = 0;
    for (element, cells) in draft.elements.iter().zip(of_element).filter(|(_, cells)| !cells.is_empty()) {
        if cells.start < std::mem::replace(&mut end, cells.end) {
            return refuse(
                draft,
                element.place,
                format!("element {}, on the nodes of an earlier one,", element.tag),
            );
        }
    }
    Ok(dimension)
}

impl<D> Model<D> {
    pub fn point(&self, node: u32) -> Point {
        self.draft.points[node as usize]
    }

    pub fn is_cell(&self, element: u32) -> bool {
        self.draft.elements[element as usize].shape.dimension() == self.dimension
    }

    pub fn cells(&self) -> impl Iterator<Item = u32> {
        (0..self.draft.elements.len() as u32).filter(|&element| self.is_cell(element))
    }

    /// The corners of a side.
    pub fn corners(&self, (element, side): Side) -> Vec<u32> {
        let element = &self.draft.elements[element as usize];
        element.shape.sides()[usize::from(side)].iter().map(|&corner| element.nodes[corner]).collect()
    }

    /// The components of `vector` on the mesh's axes. Any other must be zero.
    pub fn in_plane(&self, vector: Point, place: Place) -> Result<Point> {
        if self.dimension == 2 && vector[2].abs() > 1e-9 * vector[0].hypot(vector[1]) {
            return refuse(&self.draft, place, "a load across the plane of a 2D mesh");
        }
        Ok(if self.dimension == 2 { [vector[0], vector[1], 0.0] } else { vector })
    }
}

/// Refuses `what`, at its `place`.
pub fn refuse<T>(draft: &Draft, place: Place, what: impl std::fmt::Display) -> Result<T> {
    Err(draft
        .error(place, format!("{what} cannot be carried over, and leaving it out might change the answer")))
}
