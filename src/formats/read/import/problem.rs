//! The problem file that an import writes.

use super::model::refuse;
use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, norm};
use crate::text::excerpt;

/// A front has at most so many objectives.
const MAX_OBJECTIVES: usize = 8;
/// Sums of a deck's numbers keep so many digits, which drops the noise of adding them up.
pub const DIGITS: i32 = 11;

/// Keys with their values in TOML.
pub type Table = Vec<(&'static str, String)>;

pub struct Step {
    pub name: String,
    pub is_modal: bool,
    /// Whether it has a compliance.
    pub is_static: bool,
    /// Whether the deck asks for the buckling factor of its loads.
    pub buckles: bool,
    /// Whether inertia balances its loads.
    pub is_relieved: bool,
    pub supports: Vec<Table>,
    pub loads: Vec<Table>,
    /// A rise or the name of a heat case, in TOML.
    pub temperature: Option<String>,
    pub place: Place,
}

pub struct HeatCase {
    pub name: String,
    pub temperatures: Vec<Table>,
    pub heat: Vec<Table>,
    pub convection: Vec<Table>,
}

impl HeatCase {
    pub fn lists(&self) -> [(&'static str, &Vec<Table>); 3] {
        [("temperatures", &self.temperatures), ("heat", &self.heat), ("convection", &self.convection)]
    }
}

#[derive(Default)]
pub struct Problem {
    pub merges: bool,
    /// By name. The first is the main one.
    pub materials: Vec<(String, Table)>,
    pub rigid: Vec<Table>,
    pub masses: Vec<Table>,
    /// Those of every case.
    pub springs: Vec<Table>,
    /// The regions that the deck keeps out of its design space.
    pub solid: Vec<String>,
    /// The region that only the filler has, and that one's conductivity.
    pub void: Option<String>,
    pub filler: Option<f64>,
    /// That of the main material.
    pub conductivity: f64,
    /// Whether any material does.
    pub expands: bool,
    pub reference_temperature: f64,
    pub steps: Vec<Step>,
    pub heat_cases: Vec<HeatCase>,
}

impl Problem {
    /// There must be a step or a heat case. `modes` is what the deck calls a modal one.
    pub fn write(&self, mesh_file: &str, draft: &Draft, modes: &str) -> Result<String> {
        let mut mesh = vec![("file", text(mesh_file))];
        mesh.extend(self.merges.then(|| ("merge", "true  # for the deck's ties".into())));
        let deck = excerpt(&draft.files[0].file_name().unwrap_or_default().to_string_lossy());
        let mut parts = vec![format!("# Imported from {deck}, in its units.\n"), section("[mesh]", &mesh)];
        for (index, (name, table)) in self.materials.iter().enumerate() {
            let heading = if index == 0 {
                format!("[material]  # {}", excerpt(name))
            } else {
                format!("[materials.{}]", text(name))
            };
            let counts_from = index == 0 && self.reference_temperature != 0.0 && !self.heat_cases.is_empty();
            let reference =
                counts_from.then(|| ("reference_temperature", number(self.reference_temperature)));
            parts.push(section(&heading, &Vec::from_iter(table.iter().cloned().chain(reference))));
        }
        let mut design = Vec::from_iter((!self.solid.is_empty()).then(|| ("solid", union(&self.solid))));
        design.extend(self.void.clone().map(|it| ("void", it)));
        design.extend(self.filler.map(|it| ("filler_conductivity", number(it))));
        parts.extend((!design.is_empty()).then(|| section("[design]", &design)));
        let is_shared = |support: &&Table| self.steps.iter().all(|step| step.supports.contains(support));
        let of_first = self.steps.iter().take(1).flat_map(|step| &step.supports);
        let shared: Vec<Table> = of_first.filter(is_shared).cloned().collect();
        for (heading, tables) in
            [("[[rigid]]", &self.rigid), ("[[mass]]", &self.masses), ("[[support]]", &shared)]
        {
            parts.extend(tables.iter().map(|table| section(heading, table)));
        }
        for case in &self.heat_cases {
            let table = [("name", text(&case.name))].into_iter().chain(filled(case.lists()));
            parts.push(section("[[thermal]]", &Vec::from_iter(table)));
        }
        let cases: Vec<&Step> = self.steps.iter().filter(|step| !step.is_modal).collect();
        for case in &cases {
            let own: Vec<Table> =
                case.supports.iter().filter(|support| !shared.contains(support)).cloned().collect();
            let table = [("name", text(&case.name))]
                .into_iter()
                .chain(case.is_relieved.then(|| ("inertia_relief", "true".into())))
                .chain(case.temperature.clone().map(|it| ("temperature", it)))
                .chain(filled([("supports", &own), ("springs", &self.springs), ("loads", &case.loads)]));
            parts.push(section("[[case]]", &Vec::from_iter(table)));
        }
        parts.push("# The deck says nothing of what follows. Choose the objectives and the limits.\n".into());
        parts.extend(
            self.objectives(&cases, &shared, draft, modes)?
                .iter()
                .map(|table| section("[[objective]]", table)),
        );
        let limit = [
            ("kind", text("volume")),
            ("max", "0.4  # the share of the mesh that the design may fill".into()),
        ];
        parts.push(section("[[constraint]]", &limit));
        Ok(parts.join("\n"))
    }

    fn objectives(
        &self,
        cases: &[&Step],
        shared: &[Table],
        draft: &Draft,
        modes: &str,
    ) -> Result<Vec<Table>> {
        // A frequency takes its supports from a case, or else has the shared ones.
        let mut modal = Vec::new();
        for step in self.steps.iter().filter(|step| step.is_modal) {
            let case = match cases.iter().find(|case| case.supports == step.supports) {
                _ if step.supports.is_empty() && self.springs.is_empty() => {
                    return refuse(draft, step.place, format!("{modes} without supports"));
                }
                _ if step.supports.len() == shared.len() && self.springs.is_empty() => None,
                Some(case) => Some(&case.name),
                None => {
                    let held = if self.springs.is_empty() { "supports" } else { "supports and springs" };
                    return refuse(draft, step.place, format!("{modes} with {held} that no static step has"));
                }
            };
            modal.extend((!modal.contains(&case)).then_some(case));
        }
        let objective = |kind: &str, case: Option<&String>| {
            let mut table = Vec::from_iter(case.map(|case| ("name", text(&format!("{kind}_{case}")))));
            table.push(("kind", text(kind)));
            table.extend(case.map(|case| ("case", text(case))));
            table
        };
        let (statics, buckling) = (names(cases, |it| it.is_static), names(cases, |it| it.buckles));
        let over = |kind: &str, names: &[&String]| {
            let list = Vec::from_iter(names.iter().map(|name| text(name))).join(", ");
            vec![("kind", text(kind)), ("case", format!("[{list}]"))]
        };
        // Without heat of its own, a case's highest temperature is one that the deck has fixed.
        let heated =
            Vec::from_iter(self.heat_cases.iter().filter(|it| !it.heat.is_empty()).map(|it| &it.name));
        let is_crowded = statics.len() + heated.len() + modal.len() + buckling.len().min(1) > MAX_OBJECTIVES;
        let of_each = |kind: &str, names: &[&String], all: usize| match names.len() {
            1 if all == 1 => vec![objective(kind, None)],
            1.. if is_crowded => vec![over(kind, names)],
            _ => names.iter().map(|case| objective(kind, Some(case))).collect(),
        };
        let mut tables = of_each("compliance", &statics, cases.len());
        tables.extend(of_each("temperature", &heated, self.heat_cases.len()));
        tables.extend(modal.into_iter().map(|case| objective("frequency", case)));
        tables.extend((!buckling.is_empty()).then(|| over("buckling", &buckling)));
        if tables.is_empty() {
            tables.push(objective(if cases.is_empty() { "mean-temperature" } else { "peak-stress" }, None));
        }
        Ok(tables)
    }
}

fn names<'a>(cases: &[&'a Step], is_chosen: fn(&Step) -> bool) -> Vec<&'a String> {
    cases.iter().filter(|case| is_chosen(case)).map(|case| &case.name).collect()
}

fn section(heading: &str, table: &[(&str, String)]) -> String {
    format!("{heading}\n{}", String::from_iter(table.iter().map(|(key, value)| format!("{key} = {value}\n"))))
}

/// The `lists` that are not empty.
fn filled(lists: [(&'static str, &Vec<Table>); 3]) -> Table {
    lists
        .into_iter()
        .filter(|(_, tables)| !tables.is_empty())
        .map(|(key, tables)| (key, list(tables)))
        .collect()
}

fn list(tables: &[Table]) -> String {
    let inline = |table: &Table| {
        format!(
            "{{ {} }}",
            Vec::from_iter(table.iter().map(|(key, value)| format!("{key} = {value}"))).join(", ")
        )
    };
    match tables {
        [only] => format!("[{}]", inline(only)),
        _ => format!(
            "[\n{}]",
            String::from_iter(tables.iter().map(|table| format!("    {},\n", inline(table))))
        ),
    }
}

/// One region or a list of them, from their names in TOML.
pub fn union(names: &[String]) -> String {
    if names.len() == 1 { names.concat() } else { format!("[{}]", names.join(", ")) }
}

pub fn text(text: &str) -> String {
    // A JSON string always takes one line, and is one of TOML too, but for the character DEL.
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

pub fn number(value: f64) -> String {
    format!("{:?}", rounded([value, 0.0, 0.0], DIGITS)[0])
}

/// Keeps so many `digits` of the vector's length.
pub fn rounded(vector: Point, digits: i32) -> Point {
    let round = |x: f64| match digits.saturating_sub((norm(vector) / x.abs()).log10().floor() as i32) {
        kept @ 1.. if x != 0.0 => format!("{x:.*e}", kept.min(digits) as usize - 1).parse().unwrap_or(x),
        _ => 0.0,
    };
    vector.map(round)
}
