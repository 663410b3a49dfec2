//! Medit's `.mesh` text format. Its references become numbered groups.

use super::draft::{Draft, Portion, Set, Tags};
use super::element::Shape;
use super::scanner::Scanner;
use crate::error::Result;
use crate::text::excerpt;
use std::collections::{BTreeMap, BTreeSet};

/// The keywords of elements, with their shapes and numbers of nodes.
const ELEMENTS: [(&str, Shape, usize); 16] = [
    ("edges", Shape::Line, 2),
    ("edgesp2", Shape::Line, 3),
    ("triangles", Shape::Triangle, 3),
    ("trianglesp2", Shape::Triangle, 6),
    ("quadrilaterals", Shape::Quadrilateral, 4),
    ("quadrangles", Shape::Quadrilateral, 4),
    ("quadrilateralsq2", Shape::Quadrilateral, 9),
    ("tetrahedra", Shape::Tetrahedron, 4),
    ("tetrahedrap2", Shape::Tetrahedron, 10),
    ("pyramids", Shape::Pyramid, 5),
    ("pyramidsp2", Shape::Pyramid, 14),
    ("prisms", Shape::Prism, 6),
    ("pentahedra", Shape::Prism, 6),
    ("prismsp2", Shape::Prism, 18),
    ("hexahedra", Shape::Hexahedron, 8),
    ("hexahedraq2", Shape::Hexahedron, 27),
];

struct Parser<'a> {
    scanner: Scanner<'a>,
    draft: &'a mut Draft,
    node_tags: Tags,
    /// By dimension and reference.
    sets: BTreeMap<(usize, i64), Set>,
}

pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let mut scanner = Scanner::new(text.as_bytes(), draft.files[0].clone());
    scanner.comments = true;
    let mut parser = Parser { scanner, draft, node_tags: Tags::default(), sets: BTreeMap::new() };
    parser.sections()?;
    // Meshers number vertices without regard to the elements' references, so a number means the latter.
    let taken: BTreeSet<i64> = parser.sets.keys().filter(|id| id.0 > 0).map(|id| id.1).collect();
    for ((dimension, reference), mut set) in parser.sets {
        set.labels.truncate(if dimension == 0 && taken.contains(&reference) { 1 } else { 2 });
        parser.draft.sets.push(set);
    }
    Ok(())
}

impl Parser<'_> {
    fn sections(&mut self) -> Result<()> {
        let is_first = |word: &str| word.eq_ignore_ascii_case("MeshVersionFormatted").then_some(());
        self.scanner.written("Medit's MeshVersionFormatted", is_first)?;
        self.scanner.size("the format's version")?;
        let (mut dimension, mut skipping) = (None, false);
        let mut ignored = BTreeSet::new();
        loop {
            let word = self.scanner.word();
            if word.first().is_some_and(|first| !first.is_ascii_alphabetic()) {
                if skipping {
                    continue;
                }
                return Err(self.scanner.unexpected("a keyword after the announced entries", word));
            }
            skipping = false;
            let keyword = String::from_utf8_lossy(word);
            match &*keyword.to_lowercase() {
                "end" => break,
                "" => {
                    self.draft.notes.push("the file has no `End`: check that it is complete".into());
                    break;
                }
                "dimension" => {
                    let parse = |word: &str| word.parse().ok().filter(|d| matches!(d, 2 | 3));
                    dimension = Some(self.scanner.written("the dimension 2 or 3", parse)?);
                }
                "vertices" => {
                    self.vertices(dimension.ok_or_else(|| self.scanner.error("Dimension is missing"))?)?
                }
                other => match ELEMENTS.iter().find(|(known, ..)| *known == other) {
                    Some(&(_, shape, nodes)) => self.elements(shape, nodes)?,
                    None => {
                        skipping = true;
                        ignored.insert(excerpt(&keyword));
                    }
                },
            }
        }
        if !ignored.is_empty() {
            self.draft.notes.push(format!("ignored sections: {}", Vec::from_iter(ignored).join(", ")));
        }
        Ok(())
    }

    fn vertices(&mut self, dimension: usize) -> Result<()> {
        for _ in 0..self.scanner.count("vertices")? {
            let mut point = [0.0; 3];
            for coordinate in &mut point[..dimension] {
                *coordinate = self.scanner.real("a coordinate")?;
            }
            let index = self.draft.points.len() as u32;
            self.draft.add_node(&mut self.node_tags, u64::from(index) + 1, point, self.scanner.place)?;
            match self.scanner.integer("a vertex's reference")? {
                0 => {}
                reference => self.set(0, reference).nodes.push(index),
            }
        }
        Ok(())
    }

    fn elements(&mut self, shape: Shape, nodes: usize) -> Result<()> {
        for number in 1..=self.scanner.count("elements")? as u64 {
            let nodes =
                (0..nodes).map(|_| self.scanner.size("a vertex's number")).collect::<Result<Vec<_>>>()?;
            let index = self.draft.add_element(&self.node_tags, number, shape, &nodes, self.scanner.place)?;
            let reference = self.scanner.integer("an element's reference")?;
            self.set(shape.dimension(), reference).elements.push((index, Portion::Whole));
        }
        Ok(())
    }

    fn set(&mut self, dimension: usize, reference: i64) -> &mut Set {
        self.sets.entry((dimension, reference)).or_insert_with(|| Set::numbered(dimension, reference, None))
    }
}
