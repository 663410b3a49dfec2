//! Nastran's bulk data: grid points and elements.

mod added;
mod cards;
mod frames;
pub(super) mod import;
mod sets;
mod spiders;

use super::draft::{Draft, Portion, Tags};
use super::element::Shape;
use super::includes::Includes;
use super::place::Place;
use crate::error::Result;
use cards::{Card, Lines, after};
use frames::Frames;
use sets::{Properties, Sets};
use spiders::Spider;
use std::collections::BTreeSet;

/// The cards of each shape, and the most nodes that they list. Other fields may follow those.
const ELEMENTS: [(&[&str], Shape, usize); 10] = [
    (&["CTETRA"], Shape::Tetrahedron, 10),
    (&["CPYRAM", "CPYRA"], Shape::Pyramid, 13),
    (&["CPENTA"], Shape::Prism, 15),
    (&["CHEXA"], Shape::Hexahedron, 20),
    (&["CTRIA3", "CTRIAR", "CPLSTS3", "CPLSTN3"], Shape::Triangle, 3),
    (&["CTRIA6", "CPLSTS6", "CPLSTN6"], Shape::Triangle, 6),
    (&["CQUAD4", "CQUADR", "CPLSTS4", "CPLSTN4"], Shape::Quadrilateral, 4),
    (&["CQUAD8", "CPLSTS8", "CPLSTN8"], Shape::Quadrilateral, 8),
    (&["CQUAD"], Shape::Quadrilateral, 9),
    (&["CROD", "CBAR", "CBEAM", "CTUBE"], Shape::Line, 2),
];

/// The starts of cards that make nodes or parts of the body. To ignore one would give another mesh.
const UNSUPPORTED: [&str; 13] = [
    "CTETRA", "CPYRA", "CPENTA", "CHEX", "CIHEX", "CTRIA", "CQUAD", "CSHEAR", "CTRAX", "CGEN", "EGRID",
    "GRIDG", "GRIDU",
];

/// Whether a line shows bulk data before any shows another format.
pub fn recognises(text: &str) -> bool {
    let verdict = |line: &str| {
        let is_grid = after(line, "GRID").is_some_and(|rest| rest.starts_with([',', '*', ' ', '\t']));
        let is_other =
            ["$MeshFormat", "MeshVersionFormatted", "*"].iter().any(|it| after(line, it).is_some());
        let is_own =
            is_grid || is_bulk_start(line) || ["CEND", "INCLUDE"].iter().any(|it| after(line, it).is_some());
        (is_own || is_other).then_some(is_own)
    };
    text.lines().find_map(verdict).unwrap_or(false)
}

fn is_bulk_start(line: &str) -> bool {
    after(line, "BEGIN").and_then(|rest| after(rest, "BULK")).is_some_and(|rest| rest.trim().is_empty())
}

pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    Mesh::read(&Deck::read(text, draft)?, draft).map(drop)
}

/// The lines of a deck, with its includes in place.
struct Deck {
    /// Those above `BEGIN BULK`.
    control: Vec<(String, Place)>,
    bulk: Vec<(String, Place)>,
    comments: Vec<(String, Place)>,
}

impl Deck {
    fn read(text: &str, draft: &mut Draft) -> Result<Self> {
        let mut lines = Lines::default();
        lines.read(text, &[0], &mut Includes::new(text.len()), draft)?;
        let start = lines.data.iter().position(|(line, _)| is_bulk_start(line)).unwrap_or(0);
        // An included file may repeat the line.
        let mut bulk = lines.data.split_off(start);
        bulk.retain(|(line, _)| !is_bulk_start(line));
        if let Some((_, place)) = bulk.iter().find(|(line, _)| after(line, "BEGIN").is_some()) {
            return Err(
                draft.error(*place, "superelements and modules are not supported; export one flat model")
            );
        }
        if !lines.has_end {
            draft.notes.push("the file has no `ENDDATA`: check that it is complete".into());
        }
        Ok(Self { control: lines.data, bulk, comments: lines.comments })
    }
}

fn element_type(name: &str) -> Option<(Shape, usize)> {
    ELEMENTS.iter().find(|(names, ..)| names.contains(&name)).map(|&(_, shape, most)| (shape, most))
}

#[derive(Default)]
struct Mesh {
    nodes: Tags,
    elements: Tags,
    properties: Properties,
    frames: Frames,
    spiders: Vec<Spider>,
}

impl Mesh {
    fn read(deck: &Deck, draft: &mut Draft) -> Result<Self> {
        // Cards come in any order, so each pass takes those that need only what the earlier ones found.
        let (mut mesh, mut default_frame, mut lists, mut ignored) =
            (Self::default(), 0, Vec::new(), BTreeSet::new());
        cards::each(&deck.bulk, draft, |card, draft| {
            match &*card.name {
                "CORD2R" | "CORD2C" | "CORD2S" => _ = mesh.frames.cards.insert(card.number(0, draft)?, card),
                "GRDSET" => default_frame = card.number_or(1, 0, draft)?,
                name if sets::CARDS.contains(&name) => lists.push(card),
                name if name == "GRID" || element_type(name).is_some() || spiders::CARDS.contains(&name) => {}
                name if UNSUPPORTED.iter().any(|start| name.starts_with(start)) => {
                    return Err(draft.error(card.place, format!("{name} is not supported")));
                }
                _ => _ = ignored.insert(card.name),
            }
            Ok(())
        })?;
        cards::each(&deck.bulk, draft, |card, draft| mesh.node(&card, default_frame, draft))?;
        cards::each(&deck.bulk, draft, |card, draft| {
            mesh.spiders.extend(Spider::read(&card, &mesh.nodes, draft)?);
            mesh.element(&card, draft)
        })?;
        if !ignored.is_empty() {
            draft.notes.push(format!("ignored cards: {}", Vec::from_iter(ignored).join(", ")));
        }
        if mesh.spiders.iter().any(|spider| spider.is_rigid) {
            draft.notes.push("an RBE2 only marks a region here, which [[rigid]] makes rigid".into());
        }
        let mut sets = Sets::new(&mesh.nodes, &mesh.elements, &mesh.properties);
        lists.iter().try_for_each(|card| sets.add(card, draft))?;
        sets.add_spiders(&mesh.spiders, draft)?;
        sets.finish(&deck.comments, draft)?;
        added::read(&deck.comments, &mesh, draft)?;
        Ok(mesh)
    }

    fn node(&mut self, card: &Card, default_frame: u64, draft: &mut Draft) -> Result<()> {
        if card.name != "GRID" {
            return Ok(());
        }
        let frame = self.frames.get(card.number_or(1, default_frame, draft)?, card.place, draft)?;
        let point = frame.position(card.point(2, draft)?);
        let is_whole = |field: usize| !card.field(field).contains('.');
        if (2..5).all(is_whole) && !card.field(5).is_empty() {
            return Err(draft.error(card.place, "the coordinates need decimal points, and no decimal commas"));
        }
        draft.add_node(&mut self.nodes, card.number(0, draft)?, point, card.place)
    }

    fn element(&mut self, card: &Card, draft: &mut Draft) -> Result<()> {
        let Some((shape, most)) = element_type(&card.name) else { return Ok(()) };
        let (tag, mut nodes) = (card.number(0, draft)?, Vec::new());
        for position in 0..most {
            if position < shape.corners() {
                nodes.push(card.number(2 + position, draft)?);
            } else {
                // Any mid-side node may be left out.
                nodes.extend(Some(card.number_or(2 + position, 0, draft)?).filter(|&node| node > 0));
            }
        }
        let index = draft.add_element(&self.nodes, tag, shape, &nodes, card.place)?;
        if self.elements.insert(tag, index).is_some() {
            return Err(draft.error(card.place, format!("element {tag} is defined twice")));
        }
        let property = (card.number_or(1, tag, draft)?, shape.dimension());
        self.properties.entry(property).or_default().push((index, Portion::Whole));
        Ok(())
    }
}
