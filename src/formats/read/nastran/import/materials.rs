//! Properties, their materials, and which of them are the design space.

use super::Importer;
use super::bulk::{Bulk, DESIGN_NOTE};
use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::import::materials::Constants;
use crate::formats::read::import::model::{Origin, Source};
use crate::formats::read::import::regions::Region;
use crate::formats::read::nastran::cards::Card;
use crate::formats::read::nastran::element_type;
use std::collections::{BTreeMap, BTreeSet};

/// A material's three constants agree within this share, which allows for rounded values from a handbook.
const CONSISTENT: f64 = 0.02;

impl Importer {
    /// Every density is multiplied by `mass_factor`. They expand only in a deck that `is_warmed`.
    pub(super) fn materials(&mut self, bulk: &Bulk, mass_factor: f64, is_warmed: bool) -> Result<()> {
        let (mut uses, mut plate) = (BTreeMap::<u64, (&Card, BTreeMap<_, _>)>::new(), None);
        for ((number, name), element) in &bulk.elements {
            let draft = &self.model.draft;
            if element_type(name).is_none_or(|(shape, _)| shape.dimension() < self.model.dimension) {
                return element.refuse(draft, "beside solid elements");
            }
            let property = defined(&bulk.properties, *number, "property", element, draft)?;
            match (self.model.dimension, &*property.name) {
                (3, "PSOLID") if ["", "SMECH"].contains(&&*property.field(6).to_uppercase()) => {}
                (3, "PSOLID") => return property.refuse(draft, "of a fluid"),
                (2, "PSHELL" | "PPLANE") => {
                    let own = plate_of(property, name, draft)?;
                    if *plate.get_or_insert(own) != own {
                        return property.refuse(
                            draft,
                            "with a second thickness, or with both plane stress and plane strain,",
                        );
                    }
                    if property.name == "PSHELL" && !["", "-1"].contains(&property.field(3)) {
                        self.model.deck.bending.get_or_insert(element.clone());
                    }
                }
                _ => return property.refuse(draft, &format!("under {name}")),
            }
            let material = property.number(1, draft)?;
            let card = defined(&bulk.materials, material, "material", &property.source(), draft)?;
            uses.entry(material)
                .or_insert((card, BTreeMap::new()))
                .1
                .insert(Origin::Group(*number), self.cells_of(*number));
        }
        let mut materials = Vec::new();
        for (number, (card, parts)) in uses {
            let elastic = Some(elastic(card, &self.model.draft)?);
            let [density, expansion, reference] = card.reals(4, &self.model.draft)?;
            self.model.deck.references.extend((expansion != 0.0).then_some((reference, card.place)));
            let (density, expansion) = (mass_factor * density, is_warmed.then_some(expansion));
            let constants = Constants { elastic, density, conductivity: None, expansion };
            materials.push((format!("mat1_{number}"), constants, parts));
        }
        self.add_materials(materials, plate);
        Ok(())
    }

    fn cells_of(&self, property: u64) -> BTreeSet<u32> {
        let elements = self.model.deck.mesh.properties.get(&(property, self.model.dimension));
        elements.into_iter().flatten().map(|&(cell, _)| cell).collect()
    }

    /// Where the deck names the properties that it optimises, the others stay solid.
    pub(super) fn design_space(&mut self, bulk: &Bulk) -> Result<()> {
        let mut designed = BTreeSet::new();
        for card in bulk.all("DTPL TOPVAR") {
            self.notes.push(DESIGN_NOTE.into());
            let (kind, fields) = if card.name == "DTPL" { (1, 2..card.fields.len()) } else { (2, 7..8) };
            let listed = fields.take_while(|&index| !card.field(index).starts_with(char::is_alphabetic));
            let listed = Vec::from_iter(listed.filter(|&index| !card.field(index).is_empty()));
            // Without a list, all properties are designed.
            if listed.is_empty() || !["PSOLID", "PSHELL"].contains(&&*card.field(kind).to_uppercase()) {
                self.notes.push(format!(
                    "{} lists no properties, so the whole mesh is the design space",
                    card.name
                ));
                return Ok(());
            }
            for index in listed {
                let number = card.number(index, &self.model.draft)?;
                defined(&bulk.properties, number, "property", &card.source(), &self.model.draft)?;
                designed.insert(number);
            }
        }
        let all = BTreeSet::from_iter(bulk.elements.keys().map(|key| key.0));
        for &property in all.difference(&designed).filter(|_| !designed.is_empty()) {
            let name = self.name(Region::Cells(self.cells_of(property)), None, "solid");
            self.problem.solid.push(name);
        }
        Ok(())
    }
}

/// The card of this `number` and `kind`, which `user` names.
pub fn defined<'a>(
    cards: &'a BTreeMap<u64, Card>,
    number: u64,
    kind: &str,
    user: &Source,
    draft: &Draft,
) -> Result<&'a Card> {
    let unknown =
        || draft.error(user.place, format!("{} names {kind} {number}, which is not defined", user.card));
    cards.get(&number).ok_or_else(unknown)
}

/// The theory and the thickness that a `property` gives elements of this `name`.
fn plate_of(property: &Card, name: &str, draft: &Draft) -> Result<(&'static str, f64)> {
    let is_shell = property.name == "PSHELL";
    let thickness = match property.field(2) {
        "" if is_shell => return property.refuse(draft, "without a thickness"),
        _ => property.real(2, draft)?.unwrap_or(1.0),
    };
    if property.reals(if is_shell { 7 } else { 3 }, draft)? != [0.0] {
        return property.refuse(draft, "with a non-structural mass");
    }
    if is_shell && (property.field(1).is_empty() || !property.field(10).is_empty()) {
        return property.refuse(draft, "without a membrane, or with one that is coupled to its bending,");
    }
    match name.starts_with("CPLSTN") {
        true if thickness != 1.0 => property.refuse(draft, "with a thickness in plane strain"),
        is_strain => Ok((
            if is_strain || (is_shell && property.field(3) == "-1") { "strain" } else { "stress" },
            thickness,
        )),
    }
}

/// E and NU. Any two of E, G and NU give the third.
fn elastic(card: &Card, draft: &Draft) -> Result<[f64; 2]> {
    if card.name != "MAT1" {
        return card.refuse(draft, "in the place of an isotropic MAT1");
    }
    let (young, poisson) = match (card.real(1, draft)?, card.real(2, draft)?, card.real(3, draft)?) {
        (Some(young), Some(shear), Some(poisson))
            if (2.0 * shear * (1.0 + poisson) - young).abs() > CONSISTENT * young.abs() =>
        {
            let cause = "the E, G and NU of this MAT1 are not those of an isotropic material, and solvers differ on which \
                         they take; leave one blank";
            return Err(draft.error(card.place, cause));
        }
        (Some(young), _, Some(poisson)) => (young, poisson),
        (Some(young), Some(shear @ 1e-50..), None) => (young, young / (2.0 * shear) - 1.0),
        (None, Some(shear), Some(poisson)) => (2.0 * shear * (1.0 + poisson), poisson),
        _ => return Err(draft.error(card.place, "MAT1 needs two of E, G and NU")),
    };
    Ok([young, poisson])
}
