//! The conditions of heat steps: the lines of a deck, and the heat case that those in force give.

use super::Importer;
use super::history::{History, Inflow, Target};
use super::loads::Line;
use super::model::{Entry, Row};
use crate::error::Result;
use crate::formats::read::import::forces::Field;
use crate::formats::read::import::model::{Origin, refuse};
use crate::formats::read::import::problem::{HeatCase, Table, number, union};
use crate::formats::read::import::regions::Region;
use crate::formats::read::inp::model::SetKind;
use crate::formats::read::place::Place;
use crate::text::excerpt;
use std::collections::{BTreeMap, BTreeSet};

/// The share of the main material's conductivity that a filler gets, where the deck has none.
const FILLER: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Held {
    value: f64,
    origin: Origin,
    card: Origin,
    place: Place,
}

/// The temperatures that each node has been held at. The last holds.
pub type Fixed = BTreeMap<u32, Vec<Held>>;

impl Importer {
    /// Whether a field names the degree of freedom of a temperature.
    pub(super) fn is_temperature(&self, field: &str) -> bool {
        field == "11" || field == "0" && !self.model.deck.is_abaqus
    }

    /// A line of `*BOUNDARY` on that.
    pub(super) fn fix_temperature(&mut self, entry: &Entry, row: &Row, fixed: &mut Fixed) -> Result<()> {
        let (nodes, set) = self.model.members(row.field(0), SetKind::Nodes, entry.scope, row.place)?;
        if !["", row.field(1)].contains(&row.field(2)) || entry.card.get("FIXED").is_some() {
            let what = "*BOUNDARY on a temperature, with `FIXED` or another last degree of freedom,";
            return refuse(&self.model.draft, row.place, what);
        }
        let [value] = row.reals(3, &self.model.draft)?;
        let held = Held { value, origin: entry.origin(set), card: entry.origin(None), place: row.place };
        for node in nodes.into_iter().filter(|node| !self.body.stand_ins(node).is_empty()) {
            let all = fixed.entry(node).or_default();
            all.retain(|it| it.origin != held.origin && (it.card == held.card || it.value == value));
            all.push(held);
        }
        Ok(())
    }

    /// A line of a flux or a film.
    pub(super) fn inflow(&mut self, entry: &Entry, row: &Row, label: &str) -> Result<Line> {
        let is_film = entry.key.ends_with("FILM");
        let (targets, set) = if entry.key == "CFLUX" {
            let (nodes, set) = self.model.listed(row.field(0), SetKind::Nodes, entry.scope, row.place)?;
            if !label.is_empty() && !self.is_temperature(label) {
                let what = format!("*CFLUX on the degree of freedom {}", excerpt(label));
                return refuse(&self.model.draft, row.place, what);
            } else if nodes.iter().any(|node| self.body.stand_ins(node).is_empty()) {
                return refuse(
                    &self.model.draft,
                    row.place,
                    "*CFLUX on a node that is not joined to the body",
                );
            }
            (Vec::from_iter(nodes.into_iter().map(Inflow::Power)), set)
        } else if entry.key == "DFLUX" && label == "BF" {
            let (elements, set) = self.elements(entry, row, true)?;
            (elements.into_iter().map(Inflow::Source).collect(), set)
        } else {
            let (sides, set) = self.sides(entry, row, label, if is_film { &["F"] } else { &["S"] })?;
            (sides.into_iter().map(if is_film { Inflow::Film } else { Inflow::Flux }).collect(), set)
        };
        let value = if is_film {
            let [ambient, coefficient] = row.reals(2, &self.model.draft)?;
            [coefficient, ambient, 0.0]
        } else {
            [row.reals::<1>(2, &self.model.draft)?[0], 0.0, 0.0]
        };
        Ok((targets.into_iter().map(Target::Heat).collect(), value, set))
    }

    /// Adds the heat case of a step, unless an earlier one is the same. Returns its name.
    pub(super) fn add_heat_case(
        &mut self,
        name: String,
        fixed: &Fixed,
        loads: &History,
        place: Place,
    ) -> Result<String> {
        let (mut powers, mut sums) = (BTreeMap::<Origin, Field>::new(), BTreeMap::<_, [f64; 2]>::new());
        for (target, given, doubt) in loads.in_force().filter(|it| it.1.value[0] != 0.0) {
            let Target::Heat(inflow) = target else { continue };
            self.check_sure(given, doubt)?;
            if let Inflow::Power(node) = inflow {
                powers.entry(given.origin).or_default().entry(node).or_default()[0] += given.value[0];
            } else {
                let sum = sums.entry((given.origin, inflow)).or_default();
                *sum = [sum[0] + given.value[0], given.value[1]];
            }
        }
        let (mut on_sides, mut sources) = (BTreeMap::<_, BTreeSet<_>>::new(), BTreeMap::<_, Vec<u32>>::new());
        for ((origin, inflow), values) in sums {
            let bits = values.map(f64::to_bits);
            match inflow {
                Inflow::Flux(side) => _ = on_sides.entry((false, origin, bits)).or_default().insert(side),
                Inflow::Film(side) => _ = on_sides.entry((true, origin, bits)).or_default().insert(side),
                Inflow::Source(element) => sources.entry((origin, bits[0])).or_default().push(element),
                Inflow::Power(_) => {}
            }
        }
        let (temperatures, heat) = (self.fixed_temperatures(fixed)?, self.powers(powers));
        let mut case = HeatCase { name, temperatures, heat, convection: Vec::new() };
        for ((is_film, origin, bits), sides) in on_sides {
            let on = ("on", self.name(Region::Sides(sides), Some(origin), "face"));
            let [value, ambient] = bits.map(|it| number(f64::from_bits(it)));
            match is_film {
                true => case.convection.push(vec![on, ("coefficient", value), ("ambient", ambient)]),
                false => case.heat.push(vec![on, ("flux", value)]),
            }
        }
        let heated = BTreeSet::from_iter(sources.values().flatten());
        if self.problem.filler.is_none() && self.model.cells().all(|cell| heated.contains(&cell)) {
            self.problem.filler = Some(FILLER * self.problem.conductivity);
            self.notes.push(format!(
                "a source heats every element, so the void keeps its heat and has design.filler_conductivity, \
                 at {FILLER} of the material's; give it that of your filler"
            ));
        }
        for ((origin, bits), elements) in sources {
            case.heat.extend(self.on_cells(
                &elements,
                origin,
                ("source", number(f64::from_bits(bits))),
                true,
            ));
        }
        if case.temperatures.is_empty() && case.convection.is_empty() {
            let cause =
                "this step has no way for heat to leave: no *BOUNDARY on degree of freedom 11, and no film";
            return Err(self.model.draft.error(place, cause));
        }
        self.check_regions(place)?;
        let cases = &mut self.problem.heat_cases;
        let index = cases.iter().position(|it| it.lists() == case.lists()).unwrap_or(cases.len());
        cases.extend((index == cases.len()).then_some(case));
        Ok(cases[index].name.clone())
    }

    fn fixed_temperatures(&mut self, fixed: &Fixed) -> Result<Vec<Table>> {
        let mut groups = BTreeMap::<_, BTreeSet<u32>>::new();
        for (&node, all) in fixed {
            let Some((&Held { value, place, .. }, earlier)) = all.split_last() else { continue };
            self.model.draft.spend(all.len(), place)?;
            if !self.body.stand_ins(&node).iter().all(|end| fixed.contains_key(end)) {
                let what = "*BOUNDARY on a mid-side node without the ends of its edge";
                return refuse(&self.model.draft, place, what);
            }
            // Regions that meet give a node their mean, so where the deck asks for that, each keeps its whole set.
            let others = BTreeSet::from_iter(earlier.iter().map(|it| it.value.to_bits()));
            let mean = others.iter().copied().map(f64::from_bits).sum::<f64>() / others.len() as f64;
            let is_mean = others.len() > 1 && (mean - value).abs() <= 1e-11 * value.abs();
            let kept = if is_mean { earlier } else { all };
            for held in kept.iter().filter(|it| is_mean || it.value == value) {
                groups.entry((held.origin, held.value.to_bits())).or_default().insert(node);
            }
        }
        let (mut tables, mut by_value) = (Vec::new(), BTreeMap::<u64, BTreeSet<u32>>::new());
        for ((origin, bits), mut nodes) in groups {
            by_value.entry(bits).or_default().extend(&nodes);
            nodes.retain(|&node| self.body.is_corner(node));
            if !nodes.is_empty() {
                let region = self.body.held(nodes, &self.model, |node| fixed.contains_key(&node));
                tables.push((bits, self.name(region, Some(origin), "held")));
            }
        }
        // A set of nodes has only faces between them.
        for (bits, nodes) in by_value {
            let cells = self.body.second_order_cells_among(&nodes, &self.model);
            tables.extend((!cells.is_empty()).then(|| (bits, self.name(Region::Cells(cells), None, "held"))));
        }
        tables.sort_by_key(|it| it.0);
        let table = |same: &[(u64, String)]| {
            let mut names = Vec::from_iter(same.iter().map(|it| it.1.clone()));
            names.dedup();
            vec![("on", union(&names)), ("value", number(f64::from_bits(same[0].0)))]
        };
        Ok(tables.chunk_by(|a, b| a.0 == b.0).map(table).collect())
    }
}
