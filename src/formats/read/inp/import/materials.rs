//! Materials and sections.

use super::Importer;
use super::model::Entry;
use crate::error::Result;
use crate::formats::read::import::materials::Elastic;
use crate::formats::read::import::model::refuse;
use crate::formats::read::inp::model::SetKind;
use crate::text::excerpt;
use std::collections::{BTreeMap, BTreeSet};

/// The element types of linear elasticity, by how a 2D one treats its thickness.
#[rustfmt::skip]
const THEORIES: [(&str, &str); 3] = [
    ("", "C3D4 C3D5 C3D6 C3D8 C3D10 C3D15 C3D20"),
    ("stress", "CPS3 CPS4 CPS6 CPS8 S3 S4 S6 S8 STRI3 STRI65 M3D3 M3D4 M3D6 M3D8"),
    ("strain", "CPE3 CPE4 CPE6 CPE8"),
];
/// Letters that only choose the integration or the formulation.
const VARIANTS: [char; 5] = ['R', 'I', 'H', 'M', 'S'];

/// The cards that follow a `*MATERIAL`.
struct Material<'a> {
    start: &'a Entry,
    elastic: Option<&'a Entry>,
    density: Option<&'a Entry>,
}

impl Importer {
    pub(super) fn materials(&mut self, entries: &[Entry]) -> Result<()> {
        let defined = self.defined(entries)?;
        let (mut of_cell, mut thickness) = (BTreeMap::new(), None);
        for entry in entries.iter().filter(|entry| entry.key.ends_with("SECTION")) {
            let (cells, set) = self.model.named_by(entry, "ELSET", SetKind::Elements)?;
            let (draft, place) = (&self.model.draft, entry.card.place);
            let name = entry.card.name("MATERIAL", draft)?.to_lowercase();
            if !defined.contains_key(&name) {
                return Err(draft.error(place, format!("there is no *MATERIAL {}", excerpt(&name))));
            }
            if !cells.iter().all(|&cell| self.model.is_cell(cell)) {
                return refuse(
                    draft,
                    place,
                    format!("*{} of shells or bars beside the body", entry.card.keyword),
                );
            }
            if self.model.dimension == 2 && !cells.is_empty() {
                // A shell's number of integration points may follow.
                let given = match entry.rows.first() {
                    Some(row) if entry.key == "SHELLSECTION" => {
                        row.check_apart(0, draft)?;
                        row.reals::<2>(0, draft)?[0]
                    }
                    Some(row) => row.reals::<1>(0, draft)?[0],
                    None => 0.0,
                };
                let own = if given == 0.0 { 1.0 } else { given };
                if *thickness.get_or_insert(own) != own {
                    return refuse(draft, place, format!("*{} with a second thickness", entry.card.keyword));
                }
            }
            of_cell.extend(cells.into_iter().map(|cell| (cell, (name.clone(), entry.origin(set)))));
        }
        let plane = self.plane()?;
        if let Some(bare) = self.model.cells().find(|cell| !of_cell.contains_key(cell)) {
            let element = &self.model.draft.elements[bare as usize];
            return Err(self
                .model
                .draft
                .error(element.place, format!("element {} has no section", element.tag)));
        }
        let mut uses = BTreeMap::<String, BTreeMap<_, BTreeSet<u32>>>::new();
        for (cell, (name, origin)) in of_cell {
            uses.entry(name).or_default().entry(origin).or_default().insert(cell);
        }
        let mut materials = Vec::new();
        for (name, parts) in uses {
            let given = defined[&name].start.card.get("NAME").unwrap_or_default();
            materials.push((given.into(), self.properties(&defined[&name], entries)?, parts));
        }
        self.add_materials(materials, thickness.map(|thickness| (plane, thickness)));
        Ok(())
    }

    /// By name in lower case.
    fn defined<'a>(&self, entries: &'a [Entry]) -> Result<BTreeMap<String, Material<'a>>> {
        let mut materials: Vec<Material> = Vec::new();
        for entry in entries {
            match (&*entry.key, materials.last_mut()) {
                ("MATERIAL", _) => materials.push(Material { start: entry, elastic: None, density: None }),
                ("ELASTIC", Some(material)) => material.elastic = Some(entry),
                ("DENSITY", Some(material)) => material.density = Some(entry),
                ("ELASTIC" | "DENSITY", None) => {
                    return Err(self
                        .model
                        .draft
                        .error(entry.card.place, format!("*{} follows no *MATERIAL", entry.key)));
                }
                _ => {}
            }
        }
        let mut defined = BTreeMap::new();
        for material in materials {
            let (card, draft) = (&material.start.card, &self.model.draft);
            let name = card.name("NAME", draft)?;
            if defined.insert(name.to_lowercase(), material).is_some() {
                return Err(draft.error(card.place, format!("*MATERIAL {} is defined twice", excerpt(name))));
            }
        }
        Ok(defined)
    }

    fn properties(&self, material: &Material, entries: &[Entry]) -> Result<Elastic> {
        let missing = || self.model.draft.error(material.start.card.place, "this *MATERIAL has no *ELASTIC");
        let elastic = material.elastic.ok_or_else(missing)?;
        let [young, poisson, _] = match elastic.card.get("TYPE").is_some_and(|it| it.starts_with(['E', 'e']))
        {
            true => self.of_plate(elastic, entries)?,
            false => self.constants(elastic)?,
        };
        let density = material.density.map(|entry| self.constants::<2>(entry)).transpose()?;
        Ok(Elastic { young, poisson, density: density.map_or(0.0, |[density, _]| density) })
    }

    /// Engineering constants that plane elements cannot tell from isotropic ones, as an export has them.
    fn of_plate(&self, elastic: &Entry, entries: &[Entry]) -> Result<[f64; 3]> {
        let draft = &self.model.draft;
        let is_level = |entry: &Entry| match &entry.rows[..] {
            [row] => row.reals::<6>(0, draft).is_ok_and(|axes| axes[2] == 0.0 && axes[5] == 0.0),
            _ => false,
        };
        let mut orientations = entries.iter().filter(|entry| entry.key == "ORIENTATION");
        if let [row, _] = &elastic.rows[..]
            && self.model.dimension == 2
            && orientations.all(|entry| entry.card.get("SYSTEM").is_none() && is_level(entry))
        {
            let [young, second, third, poisson, first_across, second_across, shear, _] =
                row.reals(0, draft)?;
            let mut pairs = vec![(young, second), (young, 2.0 * shear * (1.0 + poisson))];
            if self.plane()? == "strain" {
                pairs.extend([(young, third), (poisson, first_across), (poisson, second_across)]);
            }
            if pairs.iter().all(|(a, b)| (a - b).abs() <= 1e-9 * a.abs()) {
                return Ok([young, poisson, 0.0]);
            }
        }
        refuse(draft, elastic.card.place, "*ELASTIC that is not isotropic")
    }

    /// A card's values, of which the last is the temperature that they hold for.
    fn constants<const N: usize>(&self, entry: &Entry) -> Result<[f64; N]> {
        let (draft, place) = (&self.model.draft, entry.card.place);
        let rows = entry.rows.iter().map(|row| row.reals::<N>(0, draft)).collect::<Result<Vec<_>>>()?;
        // With one row, a number that a decimal comma cuts in two would pass for a value and a temperature.
        if let [row] = &entry.rows[..]
            && row.fields.len() == N
        {
            (0..N - 1).try_for_each(|index| row.check_apart(index, draft))?;
        }
        match rows.first() {
            None => Err(draft.error(place, format!("*{} has no data", entry.key))),
            Some(first) if rows.iter().all(|row| row[..N - 1] == first[..N - 1]) => Ok(*first),
            _ => refuse(draft, place, format!("*{} that depends on temperature", entry.key)),
        }
    }

    /// The one theory of the body's elements.
    fn plane(&self) -> Result<&'static str> {
        let mut found = None;
        for (name, place) in &self.model.deck.types {
            let family = name.strip_suffix("R5").unwrap_or(name).trim_end_matches(VARIANTS);
            let what = format!("*ELEMENT of type {}", excerpt(name));
            match THEORIES.iter().find(|(_, types)| types.split(' ').any(|known| known == family)) {
                Some((plane, _)) if found.get_or_insert(plane) == &plane => {}
                Some(_) => {
                    return refuse(
                        &self.model.draft,
                        *place,
                        what + ", in a body of both plane stress and plane strain,",
                    );
                }
                None => return refuse(&self.model.draft, *place, what),
            }
        }
        Ok(found.map_or("", |plane| plane))
    }
}
