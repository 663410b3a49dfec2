//! Abaqus and CalculiX `.inp` files: nodes, elements, parts and instances.

mod deck;
pub(super) mod import;
mod model;
mod sets;
mod types;

use super::draft::Draft;
use super::element::Shape;
use super::place::Place;
use super::scanner::parse_real;
use crate::error::Result;
use crate::mesh::simplex::{difference, norm};
use crate::text::excerpt;
use deck::{Card, Deck};
use model::{Instance, Listed, Rotation, Scope, SetKind, Target};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use types::{ElementType, Face};

/// Cards that make or move nodes and elements. To ignore one would give another mesh.
const GENERATORS: [&str; 7] = ["NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM"];

struct Parser<'a> {
    deck: Deck,
    draft: &'a mut Draft,
    top: Instance,
    /// The part or instance being read, with its card.
    open: Option<(Instance, Card)>,
    /// By name in lower case, as are the instances' indices.
    parts: BTreeMap<String, Instance>,
    instances: Vec<Instance>,
    instance_index: FxHashMap<String, u32>,
    ignored: BTreeSet<String>,
    /// Whether elements of one node are kept, which only an import has use for.
    keeps_points: bool,
    /// The sets that a set of some kind has taken its members from.
    copied: BTreeMap<(String, SetKind), SetKind>,
    /// The first line that gives a set other members in CalculiX than here, and why.
    disputed: Option<(Place, String)>,
}

pub fn parse(text: String, draft: &mut Draft) -> Result<()> {
    let mut parser = Parser::new(text, draft);
    while let Some(card) = parser.deck.card(parser.draft)? {
        parser.card(card)?;
    }
    model::assemble(&parser.finish()?, draft).map(drop)
}

impl<'a> Parser<'a> {
    fn new(text: String, draft: &'a mut Draft) -> Self {
        let (top, open, parts, instances, instance_index, ignored, keeps_points, copied, disputed) =
            Default::default();
        Self {
            deck: Deck::new(text),
            draft,
            top,
            open,
            parts,
            instances,
            instance_index,
            ignored,
            keeps_points,
            copied,
            disputed,
        }
    }

    fn card(&mut self, card: Card) -> Result<()> {
        let keyword = card.keyword.replace(' ', "");
        if matches!(&*keyword, "NODE" | "ELEMENT" | "NSET" | "ELSET") && card.get("INPUT").is_some() {
            self.deck.include(&card, self.draft)?;
        }
        match &*keyword {
            "NODE" => self.nodes(&card),
            "ELEMENT" => self.elements(&card),
            "NSET" => self.set(&card, "NSET", SetKind::Nodes),
            "ELSET" => self.set(&card, "ELSET", SetKind::Elements),
            "SURFACE" => self.surface(&card),
            "PART" | "INSTANCE" => self.begin(card),
            "ENDPART" | "ENDINSTANCE" => self.end(&card),
            "ASSEMBLY" | "ENDASSEMBLY" => Ok(()),
            // Without data, it returns to the global axes.
            "SYSTEM" if self.deck.row(self.draft)?.is_none() => Ok(()),
            other if GENERATORS.contains(&other) => {
                let cause =
                    format!("*{other} is not supported; export the mesh with every node and element listed");
                Err(self.draft.error(card.place, cause))
            }
            _ => {
                self.ignored.insert(format!("*{}", card.keyword));
                Ok(())
            }
        }
    }

    fn scope(&mut self) -> &mut Scope {
        Rc::make_mut(&mut self.open.as_mut().map_or(&mut self.top, |(instance, _)| instance).scope)
    }

    fn nodes(&mut self, card: &Card) -> Result<()> {
        if card.get("SYSTEM").is_some_and(|system| !system.eq_ignore_ascii_case("R")) {
            return Err(self.draft.error(card.place, "only rectangular coordinates are supported"));
        }
        let mut listed = Vec::new();
        while let Some(row) = self.deck.row(self.draft)? {
            let Some((first, rest)) = row.fields.split_first() else { continue };
            let tag = number(first, row.place, self.draft)?;
            let point = match reals(rest, row.place, self.draft)?[..] {
                [x] => [x, 0.0, 0.0],
                [x, y] => [x, y, 0.0],
                [x, y, z] => [x, y, z],
                // A unit normal may follow. Anything else is likelier a number with a decimal comma.
                [x, y, z, a, b, c] if norm([a, b, c]) < 1.01 => [x, y, z],
                _ => {
                    return Err(self
                        .draft
                        .error(row.place, format!("node {tag} needs two or three coordinates")));
                }
            };
            listed.push((tag, row.place));
            let node = (tag, point, row.place);
            self.scope().nodes.push(node);
        }
        self.enlist(card, "NSET", SetKind::Nodes, Target::Node, listed)
    }

    fn elements(&mut self, card: &Card) -> Result<()> {
        let name = card.name("TYPE", self.draft)?.to_uppercase();
        let kind = ElementType::named(&name).or(ElementType::point(&name).filter(|_| self.keeps_points));
        if kind.is_none() && types::is_attachment(&name) {
            self.ignored.insert(format!("*ELEMENT of type {name}"));
        } else if kind.is_none() {
            return Err(self
                .draft
                .error(card.place, format!("element type {} is not supported", excerpt(&name))));
        } else if name.contains("CAX") {
            self.draft.notes.push(format!("axisymmetric {name} elements are read as plane ones"));
        }
        let mut listed = Vec::new();
        while let Some(element) = self.element(kind)? {
            listed.push((element.tag, element.place));
            self.scope().elements.push(element);
        }
        self.enlist(card, "ELSET", SetKind::Elements, Target::Element(Face::Whole), listed)
    }

    /// Reads one element, whose nodes may run over several lines.
    fn element(&mut self, mut kind: Option<ElementType>) -> Result<Option<Listed>> {
        let (mut nodes, mut start) = (Vec::new(), None);
        while let Some(row) = self.deck.row(self.draft)? {
            let place = *start.get_or_insert(row.place);
            // Of a spring or the like, only the number matters.
            for field in row.fields.iter().take(if kind.is_some() { usize::MAX } else { 1 }) {
                nodes.push(number(field, row.place, self.draft)?);
            }
            // Gmsh calls a prism of 18 nodes C3D6, and puts 16 numbers on its first line.
            if let Some(ElementType { shape: Shape::Prism, nodes: count @ 6, .. }) = &mut kind
                && nodes.len() == 16
            {
                *count = 18;
            }
            match kind {
                Some(kind) if nodes.len() <= kind.nodes => {}
                None if nodes.is_empty() => {}
                _ => return self.checked(kind, nodes, place).map(Some),
            }
        }
        start.filter(|_| !nodes.is_empty()).map(|place| self.checked(kind, nodes, place)).transpose()
    }

    /// `numbers` are the element's own and then its nodes'.
    fn checked(&self, kind: Option<ElementType>, mut numbers: Vec<u64>, place: Place) -> Result<Listed> {
        let tag = numbers.remove(0);
        match kind {
            // A beam may name one more node, for its orientation. A middle node stands between the ends.
            Some(ElementType { shape: Shape::Line, nodes, .. })
                if (nodes..=nodes + 1).contains(&numbers.len()) =>
            {
                numbers.truncate(nodes);
                numbers.swap(1, nodes - 1);
            }
            Some(ElementType { nodes, .. }) if numbers.len() != nodes => {
                let cause =
                    format!("element {tag} needs {nodes} nodes: its line is truncated or of another type");
                return Err(self.draft.error(place, cause));
            }
            _ => {}
        }
        Ok(Listed { tag, kind, nodes: numbers, place })
    }

    fn begin(&mut self, card: Card) -> Result<()> {
        self.check_closed()?;
        let mut instance = Instance { name: card.name("NAME", self.draft)?.into(), ..Instance::default() };
        if card.keyword == "INSTANCE" {
            let name = card.name("PART", self.draft)?;
            let unknown = || self.draft.error(card.place, format!("part {} is not defined", excerpt(name)));
            let part = self.parts.get(&name.to_lowercase()).ok_or_else(unknown)?;
            (instance.part, instance.scope) = (part.name.clone(), part.scope.clone());
            self.draft.spend(instance.entries(), card.place)?;
            self.placement(&mut instance)?;
        }
        self.open = Some((instance, card));
        Ok(())
    }

    fn placement(&mut self, instance: &mut Instance) -> Result<()> {
        while let Some(row) = self.deck.row(self.draft)? {
            match reals(&row.fields, row.place, self.draft)?[..] {
                ref shift if shift.len() <= 3 => instance.translation[..shift.len()].copy_from_slice(shift),
                [_, _, _, _, _, _, 0.0] => {}
                [a, b, c, x, y, z, degrees] if [a, b, c] != [x, y, z] => {
                    let axis = difference([x, y, z], [a, b, c]);
                    let axis = axis.map(|component| component / norm(axis));
                    instance.rotation = Some(Rotation { origin: [a, b, c], axis, degrees });
                }
                _ => {
                    let cause = "expected a translation, or two different points on an axis and an angle";
                    return Err(self.draft.error(row.place, cause));
                }
            }
        }
        Ok(())
    }

    fn end(&mut self, card: &Card) -> Result<()> {
        let Some((instance, start)) = self.open.take_if(|(_, start)| card.keyword.ends_with(&start.keyword))
        else {
            return Err(self.draft.error(card.place, format!("*{} has no beginning", card.keyword)));
        };
        let (key, name) = (instance.name.to_lowercase(), excerpt(&instance.name));
        let is_repeated = if start.keyword == "PART" {
            self.parts.insert(key, instance).is_some()
        } else {
            self.instances.push(instance);
            self.instance_index.insert(key, self.instances.len() as u32 - 1).is_some()
        };
        if is_repeated {
            Err(self.draft.error(start.place, format!("{name} is defined twice")))
        } else {
            Ok(())
        }
    }

    fn check_closed(&self) -> Result<()> {
        let Some((_, Card { keyword, place, .. })) = &self.open else { return Ok(()) };
        Err(self.draft.error(*place, format!("*END {keyword} is missing: the file may be truncated")))
    }

    /// The instances, and then the top level.
    fn finish(mut self) -> Result<Vec<Instance>> {
        self.check_closed()?;
        // Without an assembly, the parts stand where they are.
        if self.instances.is_empty() {
            self.instances.extend(self.parts.into_values());
        }
        if self.instances.iter().filter(|instance| !instance.scope.elements.is_empty()).count() > 1 {
            self.draft.notes.push("instances share no nodes, even where they touch".into());
        }
        if !self.ignored.is_empty() {
            self.draft.notes.push(format!("ignored cards: {}", Vec::from_iter(self.ignored).join(", ")));
        }
        self.instances.push(self.top);
        Ok(self.instances)
    }
}

fn number(field: &str, place: Place, draft: &Draft) -> Result<u64> {
    field
        .parse()
        .map_err(|_| draft.error(place, format!("expected a whole number, found {}", excerpt(field))))
}

/// An empty field is zero.
fn reals(fields: &[&str], place: Place, draft: &Draft) -> Result<Vec<f64>> {
    let real = |field: &&str| {
        let value = if field.is_empty() { Some(0.0) } else { parse_real(field).filter(|x| x.is_finite()) };
        value.ok_or_else(|| draft.error(place, format!("expected a finite number, found {}", excerpt(field))))
    };
    fields.iter().map(real).collect()
}
