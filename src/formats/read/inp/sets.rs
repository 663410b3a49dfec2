//! The cards that define node sets, element sets and surfaces.

use super::deck::Card;
use super::model::{Member, SetKind, Target};
use super::types::Face;
use super::{Parser, number, reals};
use crate::error::Result;
use crate::formats::read::place::Place;
use crate::text::excerpt;

impl Parser<'_> {
    /// Adds what a card listed to the set that its `parameter` names, if it has that.
    pub(super) fn enlist(
        &mut self,
        card: &Card,
        parameter: &str,
        kind: SetKind,
        target: Target,
        listed: Vec<(u64, Place)>,
    ) -> Result<()> {
        if card.get(parameter).is_some() {
            let name = card.name(parameter, self.draft)?;
            self.note_growth(card, name, kind);
            let member = |(tag, place)| Member { instance: None, tag, target, generated: false, place };
            self.scope().set(name, kind).extend(listed.into_iter().map(member));
        }
        Ok(())
    }

    /// CalculiX reads all nodes and elements first, then the sets, and then the surfaces.
    fn note_growth(&mut self, card: &Card, name: &str, kind: SetKind) {
        let taker = self.copied.get(&(name.to_lowercase(), kind));
        if taker.is_some_and(|&taker| taker == SetKind::Surface || !card.keyword.ends_with("SET")) {
            let cause = format!(
                "{} grows after its use in another set or a surface, to which CalculiX adds these members too; \
                 move this card above that use",
                excerpt(name)
            );
            self.disputed.get_or_insert((card.place, cause));
        }
    }

    fn note_copy(&mut self, field: &str, kind: SetKind, taker: SetKind) {
        if field.parse::<u64>().is_err() {
            let latest = self.copied.entry((field.to_lowercase(), kind)).or_insert(taker);
            *latest = taker.max(*latest);
        }
    }

    pub(super) fn set(&mut self, card: &Card, parameter: &str, kind: SetKind) -> Result<()> {
        let name = card.name(parameter, self.draft)?;
        let instance = card.get("INSTANCE").map(|name| self.instance_named(name, card.place)).transpose()?;
        let target = if kind == SetKind::Nodes { Target::Node } else { Target::Element(Face::Whole) };
        self.note_growth(card, name, kind);
        let mut members = Vec::new();
        if let Some(elements) = card.get("ELSET").filter(|_| kind == SetKind::Nodes) {
            members = self.members(elements, instance, Target::NodesOfElement, card.place)?;
        }
        while let Some((fields, place)) = self.owned_row()? {
            if card.get("GENERATE").or(card.get("GEN")).is_some() {
                let member = |tag| Member { instance, tag, target, generated: true, place };
                members.extend(self.range(&fields, place)?.map(member));
                continue;
            }
            for field in fields.iter().filter(|field| !field.is_empty()) {
                if instance.is_none() && field.eq_ignore_ascii_case(name) && field.parse::<u64>().is_err() {
                    let cause =
                        "this set names itself, so CalculiX may load its members again; take that name out";
                    self.disputed.get_or_insert((place, cause.into()));
                    continue;
                }
                self.note_copy(field, kind, kind);
                members.extend(self.members(field, instance, target, place)?);
            }
        }
        self.scope().set(name, kind).extend(members);
        if card.get("POINTS").is_some() {
            self.scope().discrete.insert(name.to_lowercase());
        }
        Ok(())
    }

    pub(super) fn surface(&mut self, card: &Card) -> Result<()> {
        let name = card.name("NAME", self.draft)?;
        let kind = card.get("TYPE").unwrap_or("ELEMENT").to_uppercase();
        if !matches!(&*kind, "ELEMENT" | "NODE") || card.get("COMBINE").or(card.get("CROP")).is_some() {
            self.ignored.insert(format!("*SURFACE {}", excerpt(name)));
            return Ok(());
        }
        let mut members = Vec::new();
        while let Some((fields, place)) = self.owned_row()? {
            let Some(first) = fields.first() else { continue };
            if fields.len() > 2 {
                return Err(self.draft.error(place, "a line of *SURFACE names one node, element or set"));
            }
            let second = fields.get(1).map_or("", String::as_str);
            let target = if kind == "NODE" {
                let weight = if second.is_empty() { 1.0 } else { reals(&[second], place, self.draft)?[0] };
                let (usual, other) =
                    self.scope().weights.entry(name.to_lowercase()).or_insert((weight, None));
                *other = other.or((weight != *usual).then_some(place));
                self.note_copy(first, SetKind::Nodes, SetKind::Surface);
                Target::Node
            } else {
                self.note_copy(first, SetKind::Elements, SetKind::Surface);
                let unknown = || format!("expected a face such as S1, found {}", excerpt(second));
                Target::Element(Face::named(second).ok_or_else(|| self.draft.error(place, unknown()))?)
            };
            members.extend(self.members(first, None, target, place)?);
        }
        self.scope().set(name, SetKind::Surface).extend(members);
        Ok(())
    }

    fn owned_row(&mut self) -> Result<Option<(Vec<String>, Place)>> {
        let row = self.deck.row(self.draft)?;
        Ok(row.map(|row| (row.fields.iter().map(|field| field.replace('"', "")).collect(), row.place)))
    }

    fn range(&mut self, fields: &[String], place: Place) -> Result<impl Iterator<Item = u64> + use<>> {
        let numbers =
            fields.iter().map(|field| number(field, place, self.draft)).collect::<Result<Vec<_>>>()?;
        let (first, last, step) = match numbers[..] {
            [first, last] if first <= last => (first, last, 1),
            [first, last, step] if first <= last && step > 0 => (first, last, step),
            _ => return Err(self.draft.error(place, "GENERATE needs a first number, a last one and a step")),
        };
        if (last - first) % step != 0 {
            let cause = format!(
                "steps of {step} from {first} miss {last}, which CalculiX adds all the same; end on a step"
            );
            self.disputed.get_or_insert((place, cause));
        }
        self.draft.spend((((last - first) / step) as usize).saturating_add(1), place)?;
        Ok((first..=last).step_by(step as usize))
    }

    fn instance_named(&self, name: &str, place: Place) -> Result<u32> {
        let unknown = || self.draft.error(place, format!("instance {} is not defined", excerpt(name)));
        self.instance_index.get(&name.to_lowercase()).copied().ok_or_else(unknown)
    }

    /// What `field` stands for: a number or an earlier set, either perhaps after an instance's name.
    fn members(
        &mut self,
        field: &str,
        instance: Option<u32>,
        target: Target,
        place: Place,
    ) -> Result<Vec<Member>> {
        let key = field.to_lowercase();
        let qualified =
            key.split_once('.').and_then(|(name, rest)| Some((*self.instance_index.get(name)?, rest)));
        let readings = [
            Some((instance, &*key)),
            qualified.map(|(index, rest)| (Some(index), rest)),
            Some((None, &*key)),
        ];
        let kind = if matches!(target, Target::Node) { SetKind::Nodes } else { SetKind::Elements };
        for (instance, name) in readings.into_iter().flatten() {
            if let Ok(tag) = name.parse() {
                return Ok(vec![Member { instance, tag, target, generated: false, place }]);
            }
            let current = self.open.as_ref().map_or(&self.top, |(open, _)| open);
            let scope = &instance.map_or(current, |index| &self.instances[index as usize]).scope;
            if let Some((_, members)) = scope.sets.get(&(name.to_string(), kind)) {
                self.draft.spend(members.len(), place)?;
                let copy = |member: &Member| Member {
                    instance: member.instance.or(instance),
                    target: if kind == SetKind::Nodes { member.target } else { target },
                    place,
                    ..*member
                };
                return Ok(members.iter().map(copy).collect());
            }
        }
        Err(self
            .draft
            .error(place, format!("{} is neither a number nor a set defined above", excerpt(field))))
    }
}
