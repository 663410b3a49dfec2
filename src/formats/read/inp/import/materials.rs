//! Materials and sections.

use super::Importer;
use super::cards::check_parameters;
use super::model::Entry;
use super::procedures::Needs;
use crate::error::Result;
use crate::formats::read::import::materials::Constants;
use crate::formats::read::import::model::refuse;
use crate::formats::read::import::regions::Region;
use crate::formats::read::inp::model::SetKind;
use crate::text::excerpt;
use std::collections::{BTreeMap, BTreeSet};

/// The element types of linear elasticity and conduction, by how a 2D one treats its thickness.
#[rustfmt::skip]
const THEORIES: [(&str, &str); 3] = [
    ("", "C3D4 C3D5 C3D6 C3D8 C3D10 C3D15 C3D20 DC3D4 DC3D5 DC3D6 DC3D8 DC3D10 DC3D15 DC3D20"),
    ("stress", "CPS3 CPS4 CPS6 CPS8 S3 S4 S6 S8 STRI3 STRI65 M3D3 M3D4 M3D6 M3D8 DC2D3 DC2D4 DC2D6 DC2D8"),
    ("strain", "CPE3 CPE4 CPE6 CPE8"),
];
/// Letters that only choose the integration or the formulation, or add a temperature.
const VARIANTS: [char; 6] = ['R', 'I', 'H', 'M', 'S', 'T'];

/// The cards that follow a `*MATERIAL`.
struct Material<'a> {
    start: &'a Entry,
    /// By key.
    cards: BTreeMap<&'a str, &'a Entry>,
}

impl Importer {
    /// The cells of the `filler` have none of the problem's materials.
    pub(super) fn materials(
        &mut self,
        entries: &[Entry],
        needs: Needs,
        filler: &BTreeSet<u32>,
    ) -> Result<()> {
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
        if let Some((name, place)) =
            self.model.deck.types.iter().find(|it| needs.elasticity && it.0.starts_with("DC2D"))
        {
            let cause =
                format!("elements of type {} only conduct, and a step needs their stiffness", excerpt(name));
            return Err(self.model.draft.error(*place, cause));
        }
        for name in BTreeSet::from_iter(filler.iter().filter_map(|cell| Some(of_cell.remove(cell)?.0))) {
            let of_heat = Needs { elasticity: false, expansion: false, ..needs };
            let conductivity = self.properties(&defined[&name], entries, of_heat)?.conductivity;
            if std::mem::replace(&mut self.problem.filler, conductivity)
                .is_some_and(|it| Some(it) != conductivity)
            {
                return defined[&name].start.source().refuse(&self.model.draft, "of a second filler");
            }
            self.problem.void = Some(self.name(Region::Cells(filler.clone()), None, "filler"));
        }
        let mut uses = BTreeMap::<String, BTreeMap<_, BTreeSet<u32>>>::new();
        for (cell, (name, origin)) in of_cell {
            uses.entry(name).or_default().entry(origin).or_default().insert(cell);
        }
        let mut materials = Vec::new();
        for (name, parts) in uses {
            let given = defined[&name].start.card.get("NAME").unwrap_or_default();
            materials.push((given.into(), self.properties(&defined[&name], entries, needs)?, parts));
        }
        self.add_materials(materials, thickness.map(|thickness| (plane, thickness)));
        Ok(())
    }

    /// By name in lower case.
    fn defined<'a>(&self, entries: &'a [Entry]) -> Result<BTreeMap<String, Material<'a>>> {
        let mut materials: Vec<Material> = Vec::new();
        for entry in entries {
            match (&*entry.key, materials.last_mut()) {
                ("MATERIAL", _) => materials.push(Material { start: entry, cards: BTreeMap::new() }),
                (key @ ("ELASTIC" | "DENSITY" | "CONDUCTIVITY" | "EXPANSION"), material) => {
                    let stray =
                        || self.model.draft.error(entry.card.place, format!("*{key} follows no *MATERIAL"));
                    material.ok_or_else(stray)?.cards.insert(key, entry);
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

    fn properties(
        &self,
        Material { start, cards }: &Material,
        entries: &[Entry],
        needs: Needs,
    ) -> Result<Constants> {
        let draft = &self.model.draft;
        let card = |key: &str| {
            let missing = || draft.error(start.card.place, format!("this *MATERIAL has no *{key}"));
            cards.get(key).copied().ok_or_else(missing)
        };
        let elastic =
            |entry: &Entry| match entry.card.get("TYPE").is_some_and(|it| it.starts_with(['E', 'e'])) {
                true => self.of_plate(entry, entries),
                false => self.constants(entry),
            };
        let scalar = |entry: &Entry| {
            check_parameters(&entry.card, "TYPE=ISO|ISOTROPIC ZERO", draft)?;
            Ok(self.constants::<2>(entry)?[0])
        };
        let or_zero = |key: &str| cards.get(key).copied().map_or(Ok(0.0), scalar);
        let expansion = || match cards.get("EXPANSION") {
            Some(entry) if entry.card.get("TYPE").is_some_and(|it| it.eq_ignore_ascii_case("ORTHO")) => {
                self.expansion_of_plate(entry, entries)
            }
            _ => or_zero("EXPANSION"),
        };
        Ok(Constants {
            elastic: needs
                .elasticity
                .then(|| elastic(card("ELASTIC")?))
                .transpose()?
                .map(|it| [it[0], it[1]]),
            density: or_zero("DENSITY")?,
            conductivity: needs.conductivity.then(|| scalar(card("CONDUCTIVITY")?)).transpose()?,
            expansion: needs.expansion.then(expansion).transpose()?,
        })
    }

    /// Whether the mesh is 2D, and the first two axes of every material lie in its plane.
    fn is_flat(&self, entries: &[Entry]) -> bool {
        let is_level = |entry: &Entry| match &entry.rows[..] {
            [row] => row.reals::<6>(0, &self.model.draft).is_ok_and(|axes| axes[2] == 0.0 && axes[5] == 0.0),
            _ => false,
        };
        let mut orientations = entries.iter().filter(|entry| entry.key == "ORIENTATION");
        self.model.dimension == 2
            && orientations.all(|entry| entry.card.get("SYSTEM").is_none() && is_level(entry))
    }

    /// In plane stress, the expansion across the plane has no effect.
    fn expansion_of_plate(&self, entry: &Entry, entries: &[Entry]) -> Result<f64> {
        check_parameters(&entry.card, "TYPE ZERO", &self.model.draft)?;
        match self.constants(entry)? {
            [first, second, _, _]
                if first == second && self.is_flat(entries) && self.plane()? == "stress" =>
            {
                Ok(first)
            }
            _ => entry.source().refuse(&self.model.draft, "that is not isotropic"),
        }
    }

    /// Engineering constants that plane elements cannot tell from isotropic ones, as an export has them.
    fn of_plate(&self, elastic: &Entry, entries: &[Entry]) -> Result<[f64; 3]> {
        let draft = &self.model.draft;
        if let [row, _] = &elastic.rows[..]
            && self.is_flat(entries)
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
