//! Gmsh files, written or binary: the sections and elements that versions 2.2 and 4.1 share.

mod version2;
mod version4;

use super::draft::{Draft, Portion, Set, Tags};
use super::element::Shape;
use super::place::Place;
use super::scanner::{Binary, Scanner};
use crate::error::Result;
use crate::mesh::simplex::Point;
use crate::text::{check_legible, excerpt};
use std::collections::BTreeMap;

/// For each shape, Gmsh's element types up to the fifth order, with their numbers of nodes.
#[rustfmt::skip]
const TYPES: [(Shape, &[(i64, usize)]); 8] = [
    (Shape::Tetrahedron, &[(4, 4), (11, 10), (29, 20), (30, 35), (31, 56), (137, 16), (32, 22), (33, 28)]),
    (Shape::Triangle, &[(2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21)]),
    (Shape::Quadrilateral, &[(3, 4), (10, 9), (16, 8), (36, 16), (37, 25), (38, 36), (39, 12), (40, 16), (41, 20)]),
    (Shape::Hexahedron, &[(5, 8), (12, 27), (17, 20), (92, 64), (93, 125), (94, 216), (99, 32), (100, 44), (101, 56)]),
    (Shape::Prism, &[(6, 6), (13, 18), (18, 15), (90, 40), (91, 75), (106, 126), (111, 24), (112, 33), (113, 42)]),
    (Shape::Pyramid, &[(7, 5), (14, 14), (19, 13), (118, 30), (119, 55), (120, 91), (125, 21), (126, 29), (127, 37)]),
    (Shape::Line, &[(1, 2), (8, 3), (26, 4), (27, 5), (28, 6)]),
    (Shape::Point, &[(15, 1)]),
];

/// The dimension and the number of an entity or a physical group.
type Id = (usize, i64);

struct Parser<'a> {
    scanner: Scanner<'a>,
    draft: &'a mut Draft,
    node_tags: Tags,
    element_tags: Tags,
    names: BTreeMap<Id, String>,
    members: BTreeMap<Id, Vec<(u32, Portion)>>,
    /// The physical groups of each entity.
    entities: BTreeMap<Id, Vec<i64>>,
}

pub fn is_binary(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(4096)];
    let words = start.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.skip_while(|word| word != b"$MeshFormat").nth(2) == Some(b"1")
}

pub fn parse(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let scanner = Scanner::new(bytes, draft.files[0].clone());
    let (node_tags, element_tags, names, members, entities) = Default::default();
    let mut parser = Parser { scanner, draft, node_tags, element_tags, names, members, entities };
    parser.sections()?;
    parser.finish();
    Ok(())
}

impl Parser<'_> {
    fn sections(&mut self) -> Result<()> {
        let (mut version, mut has_elements) = (None, false);
        loop {
            let section = match self.scanner.word() {
                [] if has_elements => return Ok(()),
                [b'$', name @ ..] => String::from_utf8_lossy(name),
                other if version.is_none() => {
                    return Err(self.scanner.unexpected("Gmsh's $MeshFormat", other));
                }
                [] => return Err(self.scanner.unexpected("$Elements", b"")),
                other => return Err(self.scanner.unexpected("a section such as $Elements", other)),
            };
            let end = format!("$End{section}");
            self.scanner.rest_of_line();
            match (&*section, version) {
                ("MeshFormat", None) => version = Some(self.format()?),
                ("NOD", None) => return Err(self.scanner.error(unsupported("1"))),
                ("MeshFormat", _) => return Err(self.scanner.error("a second mesh starts here")),
                ("Nodes" | "Elements", None) => return Err(self.scanner.error("$MeshFormat is missing")),
                ("PhysicalNames", _) => self.physical_names()?,
                ("Nodes", Some(2)) => self.nodes_2(false)?,
                ("ParametricNodes", Some(2)) => self.nodes_2(true)?,
                ("Elements", Some(2)) => self.elements_2()?,
                ("Entities" | "PartitionedEntities", Some(4)) if has_elements => {
                    return Err(self.scanner.error("entities must come before $Elements"));
                }
                ("Entities", Some(4)) => self.entities(false)?,
                ("PartitionedEntities", Some(4)) => self.entities(true)?,
                ("Nodes", Some(4)) => self.nodes_4()?,
                ("Elements", Some(4)) => self.elements_4()?,
                _ if std::iter::from_fn(|| self.scanner.rest_of_line()).any(|l| l == end.as_bytes()) => {
                    continue;
                }
                _ => return Err(self.scanner.unexpected(&excerpt(&end), b"")),
            }
            self.scanner.written(&end, |word| (word == end).then_some(()))?;
            has_elements |= section == "Elements";
        }
    }

    /// Reads the header and returns the major version.
    fn format(&mut self) -> Result<u8> {
        let version = match self.scanner.real("the format's version")? {
            2.0..3.0 => 2,
            4.1 => 4,
            other => return Err(self.scanner.error(unsupported(&format!("{other:.1}")))),
        };
        let binary =
            self.scanner.written("0 or 1", |word| ["0", "1"].iter().position(|&flag| flag == word))?;
        let size = self.scanner.size("the data size")? as usize;
        if binary == 1 {
            if size != 8 && (size, version) != (4, 4) {
                return Err(self.scanner.error(format!("numbers of {size} bytes are not supported")));
            }
            self.scanner.rest_of_line();
            let mut binary = Binary { big_endian: false, size_bytes: if version == 2 { 4 } else { size } };
            (self.scanner.binary, self.draft.binary) = (Some(binary), true);
            binary.big_endian = match self.scanner.integer("the byte order")? {
                1 => false,
                0x0100_0000 => true,
                _ => return Err(self.scanner.error("the binary file is damaged, perhaps by a text editor")),
            };
            self.scanner.binary = Some(binary);
        }
        Ok(version)
    }

    fn physical_names(&mut self) -> Result<()> {
        for _ in 0..self.written_count("physical names")? {
            let dimension =
                self.scanner.written("a dimension", |word| word.parse().ok().filter(|&d| d < 4))?;
            let number: i32 = self.scanner.written("a group's number", |word| word.parse().ok())?;
            let line = String::from_utf8_lossy(self.scanner.rest_of_line().unwrap_or_default());
            check_legible(&line).map_err(|cause| self.scanner.error(cause))?;
            let name = line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(&line);
            if !name.is_empty() {
                self.names.insert((dimension, i64::from(number).abs()), name.into());
            }
        }
        Ok(())
    }

    /// A count that has a line of its own even in a binary file.
    fn written_count(&mut self, things: &str) -> Result<usize> {
        let claim = self.scanner.written(&format!("the number of {things}"), |word| word.parse().ok())?;
        if self.scanner.binary.is_some() {
            self.scanner.rest_of_line();
        }
        self.scanner.plausible(claim, things)
    }

    fn dimension(&mut self) -> Result<usize> {
        match self.scanner.integer("a dimension")? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(self.scanner.error(format!("expected a dimension, found {other}"))),
        }
    }

    fn point(&mut self) -> Result<Point> {
        let mut coordinate = || self.scanner.real("a coordinate");
        Ok([coordinate()?, coordinate()?, coordinate()?])
    }

    fn skip_reals(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.scanner.real("a coordinate").map(drop))
    }

    fn element_type(&mut self) -> Result<(Shape, usize)> {
        let number = self.scanner.integer("an element type")?;
        let found = TYPES.iter().find_map(|&(shape, types)| {
            types.iter().find(|&&(known, _)| known == number).map(|&(_, nodes)| (shape, nodes))
        });
        found.ok_or_else(|| self.scanner.error(format!("element type {number} is not supported")))
    }

    /// Reads the nodes of an element, and puts it into the physical `groups`.
    fn element(
        &mut self,
        tag: u64,
        (shape, count): (Shape, usize),
        groups: &[i64],
        place: Place,
    ) -> Result<()> {
        let nodes = (0..count).map(|_| self.scanner.size("a node's number")).collect::<Result<Vec<_>>>()?;
        let index = self.draft.add_element(&self.node_tags, tag, shape, &nodes, place)?;
        let key = |index: u32| self.draft.elements[index as usize].key();
        if self.element_tags.insert(tag, index).is_some_and(|earlier| key(earlier) != key(index)) {
            return Err(self.draft.error(place, format!("element {tag} is defined twice")));
        }
        self.draft.spend(groups.len(), place)?;
        // A group's sign only tells the orientation.
        for group in groups.iter().filter(|&&group| group != 0).map(|group| group.saturating_abs()) {
            self.members.entry((shape.dimension(), group)).or_default().push((index, Portion::Whole));
        }
        Ok(())
    }

    fn finish(mut self) {
        if self.members.is_empty() && !self.names.is_empty() {
            let note = "no element is in a physical group: with -save_all, only format 4.1 keeps the groups";
            self.draft.notes.push(note.into());
        }
        let has_solids = self.draft.elements.iter().any(|element| element.shape.dimension() == 3);
        if !has_solids && self.entities.keys().any(|&(dimension, _)| dimension == 3) {
            self.draft.notes.push("the model has volumes but no volume elements, so it is read as 2D".into());
        }
        for &id in self.names.keys() {
            self.members.entry(id).or_default();
        }
        for (id, elements) in self.members {
            self.draft.sets.push(Set { elements, ..Set::numbered(id.0, id.1, self.names.remove(&id)) });
        }
    }
}

fn unsupported(version: &str) -> String {
    format!(
        "Gmsh format {version} is not supported; convert it with `gmsh OLD.msh -save -format msh41 -o NEW.msh`"
    )
}
