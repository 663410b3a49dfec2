//! What a mesh file says, before it is checked and split into simplices.

use super::element::{Element, NONE, Shape};
use super::place::Place;
use crate::error::{Error, Result};
use crate::mesh::simplex::Point;
use rustc_hash::FxHashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The most nodes, and the most elements. At twelve simplices an element, indices fit 32 bits.
pub const MAX_COUNT: usize = 200_000_000;
/// How many entries groups, ranges and instances may expand to: this many, and four for each byte.
const BASE_ALLOWANCE: usize = 4_000_000;

/// What a group of each dimension is called.
pub const KINDS: [&str; 4] = ["point", "curve", "surface", "volume"];

/// Which part of an element is in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Portion {
    Whole,
    Side(u8),
    /// The sides that lie on the boundary of the mesh.
    FreeSides,
}

/// A group of the file, whose members may be of several dimensions.
#[derive(Clone, Debug, Default)]
pub struct Set {
    pub labels: Vec<String>,
    pub any_case: bool,
    pub nodes: Vec<u32>,
    /// Whether the nodes stand alone, without the faces between them.
    pub is_discrete: bool,
    pub elements: Vec<(u32, Portion)>,
}

#[derive(Debug, Default)]
pub struct Draft {
    pub files: Vec<PathBuf>,
    pub binary: bool,
    pub points: Vec<Point>,
    /// For each node, whether it is one that a higher-order element has beyond its corners.
    pub midside: Vec<bool>,
    pub elements: Vec<Element>,
    pub sets: Vec<Set>,
    pub notes: Vec<String>,
    allowance: usize,
    spent: usize,
}

/// The index of the node or element that a file gives each number to.
pub type Tags = FxHashMap<u64, u32>;

impl Draft {
    pub fn new(path: &Path, bytes: usize) -> Self {
        let mut draft = Self { allowance: BASE_ALLOWANCE, ..Self::default() };
        draft.add_file(path, bytes);
        draft
    }

    pub fn add_file(&mut self, path: &Path, new_bytes: usize) -> u32 {
        self.allowance += 4 * new_bytes;
        self.files.push(path.into());
        self.files.len() as u32 - 1
    }

    pub fn locate(&self, place: Place) -> String {
        let separator = if self.binary { ": byte " } else { ":" };
        format!("{}{separator}{}", self.files[place.file as usize].display(), place.at)
    }

    pub fn error(&self, place: Place, cause: impl Display) -> Error {
        Error::input(self.locate(place), cause)
    }

    /// Accounts for entries that take memory but no bytes of the file, before they are made.
    pub fn spend(&mut self, entries: usize, place: Place) -> Result<()> {
        self.spent = self.spent.saturating_add(entries);
        if self.spent > self.allowance {
            let limit = format!("the limit of {} entries for a file of this size", self.allowance);
            return Err(self.error(place, format!("groups, ranges and instances expand beyond {limit}")));
        }
        Ok(())
    }

    pub fn add_node(&mut self, tags: &mut Tags, tag: u64, point: Point, place: Place) -> Result<()> {
        // The bound keeps volumes finite.
        if let Some(wrong) = point.iter().find(|x| x.is_nan() || x.abs() > 1e100) {
            return Err(self.error(place, format!("node {tag} has the coordinate {wrong:e}")));
        }
        if tags.insert(tag, self.points.len() as u32).is_some() {
            return Err(self.error(place, format!("node {tag} is defined twice")));
        }
        self.points.push(point);
        self.midside.push(false);
        self.check_size(place)
    }

    /// Adds an element whose `nodes` start with its corners, and returns its index.
    pub fn add_element(
        &mut self,
        node_tags: &Tags,
        tag: u64,
        shape: Shape,
        nodes: &[u64],
        place: Place,
    ) -> Result<u32> {
        let mut element = Element { shape, nodes: [NONE; 8], tag, place };
        for (position, node) in nodes.iter().enumerate() {
            let Some(&index) = node_tags.get(node) else {
                return Err(
                    self.error(place, format!("element {tag} uses node {node}, which is not defined"))
                );
            };
            if position < shape.corners() {
                element.nodes[position] = index;
            } else {
                self.midside[index as usize] = true;
            }
        }
        self.elements.push(element);
        self.check_size(place)?;
        Ok(self.elements.len() as u32 - 1)
    }

    fn check_size(&self, place: Place) -> Result<()> {
        if self.points.len().max(self.elements.len()) > MAX_COUNT {
            return Err(self.error(place, format!("the limit is {MAX_COUNT} nodes and as many elements")));
        }
        Ok(())
    }
}

impl Set {
    /// A numbered group. Without a name it gets one that tells it from other dimensions' numbers.
    pub fn numbered(dimension: usize, number: i64, name: Option<String>) -> Self {
        let name = name.unwrap_or_else(|| format!("{} {number}", KINDS[dimension]));
        Self { labels: vec![name, number.to_string()], ..Self::default() }
    }
}
