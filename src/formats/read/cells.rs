//! Splits a draft's elements of the highest dimension into simplices, and checks that they form a mesh.

use super::draft::Draft;
use super::element::{Element, NONE, Simplex};
use crate::error::{Error, Result};
use crate::mesh::simplex::{self, Bounds, Point, Simplices};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A cell is flat if its volume is below this share of its longest edge's square or cube.
const FLAT_CELL: f64 = 1e-12;
/// A mesh is flat if it is thinner than this share of its longest side.
const FLAT_MESH: f64 = 1e-6;

pub struct Cells {
    pub dimension: usize,
    /// The cells, on the draft's nodes.
    pub simplices: Simplices,
    /// The cells that each element of the draft became.
    pub of_element: Vec<Range<u32>>,
    /// Each draft node's index in the mesh, or [`NONE`] if no cell uses it.
    pub new_index: Vec<u32>,
    /// Every facet of every cell, sorted.
    facets: Vec<Facet>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Facet {
    key: [u32; 3],
    element: u32,
    /// Whether the key, read as a facet, faces into the cell.
    reversed: bool,
}

pub fn build(draft: &mut Draft) -> Result<Cells> {
    let dimension = draft.elements.iter().map(|element| element.shape.dimension()).max().unwrap_or(0);
    if dimension < 2 {
        let cause = "the mesh has no surface or volume elements. It may be truncated; or, as Gmsh saves only \
                     physical groups, the body may need a Physical Surface or Physical Volume";
        return Err(Error::input(draft.files[0].display(), cause));
    }
    if dimension == 2 {
        flatten(draft)?;
    }
    let simplices = Simplices::new(dimension + 1);
    let mut cells = Cells { dimension, simplices, of_element: vec![], new_index: vec![], facets: vec![] };
    cells.split_elements(draft)?;
    cells.facets.sort_unstable();
    cells.check_facets(draft)?;
    cells.note_mismatched_sides(draft);
    cells.number_nodes(draft);
    Ok(cells)
}

impl Cells {
    /// How many cells have this facet.
    pub fn sharing(&self, facet: &[u32]) -> usize {
        let key = simplex::facet_key(facet);
        let first = self.facets.partition_point(|other| other.key < key);
        self.facets[first..].iter().take_while(|other| other.key == key).count()
    }

    /// The nodes that cells use, and the cells on them.
    pub fn renumbered(mut self, points: &[Point]) -> (Vec<Point>, Simplices) {
        self.simplices.flat_mut().iter_mut().for_each(|node| *node = self.new_index[*node as usize]);
        let used = points.iter().zip(&self.new_index).filter(|&(_, &index)| index != NONE);
        (used.map(|(&point, _)| point).collect(), self.simplices)
    }

    fn split_elements(&mut self, draft: &mut Draft) -> Result<()> {
        let mut seen = FxHashMap::default();
        let mut pieces = Vec::new();
        let mut compound = 0;
        for (index, element) in draft.elements.iter().enumerate() {
            let start = self.simplices.len() as u32;
            if element.shape.dimension() < self.dimension {
                self.of_element.push(start..start);
                continue;
            }
            // Gmsh 2.2 lists a cell once for each of its groups.
            let first = *seen.entry(element.key()).or_insert(index as u32) as usize;
            if first < index {
                self.of_element.push(self.of_element[first].clone());
                continue;
            }
            if !split(element, &mut draft.points, &mut pieces) {
                let cause = format!("element {} is degenerate: it is flat or folds over itself", element.tag);
                return Err(draft.error(element.place, cause));
            }
            pieces.iter().for_each(|piece| self.push(&piece[..=self.dimension], index as u32));
            self.of_element.push(start..self.simplices.len() as u32);
            compound += usize::from(!element.shape.is_simplex());
        }
        if compound > 0 {
            let simplices = if self.dimension == 2 { "triangles" } else { "tetrahedra" };
            draft.notes.push(format!("elements that were split into {simplices}: {compound}"));
        }
        Ok(())
    }

    fn push(&mut self, cell: &[u32], element: u32) {
        self.simplices.push(cell);
        for corner in 0..cell.len() {
            let facet @ [a, b, c] = simplex::facet(cell, corner);
            let reversed = (a > b) ^ (a > c) ^ (b > c);
            self.facets.push(Facet { key: simplex::facet_key(&facet), element, reversed });
        }
    }

    /// A facet has at most two cells, one on each side.
    fn check_facets(&self, draft: &Draft) -> Result<()> {
        for shared in self.facets.chunk_by(|a, b| a.key == b.key) {
            let element = |k: usize| &draft.elements[shared[k].element as usize];
            let tag = |k| element(k).tag;
            let cause = match shared {
                [a, b] if a.reversed == b.reversed => {
                    format!("elements {} and {} overlap: one of them is turned inside out", tag(0), tag(1))
                }
                [_, _, _, ..] => {
                    format!("elements {}, {} and {} share one facet, so they overlap", tag(0), tag(1), tag(2))
                }
                _ => continue,
            };
            return Err(draft.error(element(shared.len().min(3) - 1).place, cause));
        }
        Ok(())
    }

    /// Tetrahedra that meet a brick without pyramids between may have chosen the other diagonal.
    fn note_mismatched_sides(&self, draft: &mut Draft) {
        let compound = draft.elements.iter().filter(|e| e.shape.dimension() == 3 && !e.shape.is_simplex());
        let is_mismatched = |side: &Element| match *side.corners() {
            [a, b, c, d] if !side.repeats_a_node() => {
                [[a, b, c], [a, b, d]].iter().all(|half| self.sharing(half) > 0)
            }
            _ => false,
        };
        if let Some(side) = compound.flat_map(Element::sides).find(is_mismatched) {
            let cause =
                "tetrahedra meet a four-sided face without a pyramid, and are joined at its corners only";
            draft.notes.push(format!("{}: {cause}", draft.locate(side.place)));
        }
    }

    fn number_nodes(&mut self, draft: &mut Draft) {
        self.new_index = vec![NONE; draft.points.len()];
        self.simplices.flat().iter().for_each(|&node| self.new_index[node as usize] = 0);
        let used = self.new_index.iter_mut().filter(|index| **index != NONE);
        used.zip(0..).for_each(|(index, number)| *index = number);
        if draft.midside.contains(&true) {
            draft.notes.push("the mesh is of second or higher order: only its corner nodes are used".into());
        }
        let unused =
            self.new_index.iter().zip(&draft.midside).filter(|&(&i, &mid)| i == NONE && !mid).count();
        if unused > 0 {
            draft.notes.push(format!("nodes that no cell uses were dropped: {unused}"));
        }
    }
}

/// Moves a surface mesh of constant z to z = 0.
fn flatten(draft: &mut Draft) -> Result<()> {
    let faces = draft.elements.iter().filter(|element| element.shape.dimension() == 2);
    let bounds = Bounds::around(faces.flat_map(Element::corners).map(|&node| draft.points[node as usize]));
    let is_flat = |axis: usize| {
        let rounding = 4.0 * f64::EPSILON * bounds.high[axis].abs();
        bounds.high[axis] - bounds.low[axis] <= FLAT_MESH * bounds.longest_side() + rounding
    };
    if !is_flat(2) {
        let cause = match (0..2).find(|&axis| is_flat(axis)) {
            Some(axis) => {
                format!(
                    "the mesh lies in a plane of constant {}; turn it into the x-y plane",
                    ["x", "y"][axis]
                )
            }
            None => {
                "the mesh is a curved or slanted surface without volume elements. Mesh a 3D part's volume \
                     (gmsh -3, with a Physical Volume), or turn a 2D part into the x-y plane"
                    .into()
            }
        };
        return Err(Error::input(draft.files[0].display(), cause));
    }
    draft.points.iter_mut().for_each(|point| point[2] = 0.0);
    Ok(())
}

/// Fills `pieces` with positive simplices that make up `element`, and tells whether there are such.
fn split(element: &Element, points: &mut Vec<Point>, pieces: &mut Vec<Simplex>) -> bool {
    let dimension = element.shape.dimension();
    pieces.clear();
    element.split(pieces);
    if orient(pieces, points, dimension) {
        return true;
    }
    if element.shape.is_simplex() {
        return false;
    }
    // A concave or warped element may yet be seen whole from elsewhere. Its sides split as before.
    let apices = if dimension == 2 {
        element.corners().to_vec()
    } else {
        points.push(simplex::centroid(points, element.corners()));
        vec![points.len() as u32 - 1]
    };
    apices.into_iter().any(|apex| {
        pieces.clear();
        element.split_from(apex, pieces);
        orient(pieces, points, dimension)
    })
}

/// Makes the pieces positive, if none is flat and all turn the same way.
fn orient(pieces: &mut [Simplex], points: &[Point], dimension: usize) -> bool {
    let sign = |piece: &Simplex| is_positive(points, &piece[..=dimension]);
    let Some(positive) = pieces.first().and_then(sign) else { return false };
    if !pieces[1..].iter().all(|piece| sign(piece) == Some(positive)) {
        return false;
    }
    if !positive {
        pieces.iter_mut().for_each(|piece| piece.swap(1, 2));
    }
    true
}

/// The sign of a cell's volume, unless the cell is flat to within the rounding of its coordinates.
fn is_positive(points: &[Point], cell: &[u32]) -> Option<bool> {
    let point = |corner: usize| points[cell[corner] as usize];
    let lengths = simplex::edges(cell.len()).iter().map(|&[a, b]| simplex::difference(point(a), point(b)));
    let longest = lengths.map(simplex::norm).fold(0.0, f64::max);
    let least_height = FLAT_CELL * longest + f64::EPSILON * simplex::norm(point(0));
    let volume = simplex::signed_volume(points, cell);
    (volume.abs() > least_height * longest.powi(cell.len() as i32 - 2)).then_some(volume > 0.0)
}
