//! Poses a run's problem on a design's shape, for another solver.

mod frames;
mod heat;
mod inertia;
mod loads;
mod supports;

pub use heat::Filled;
pub use loads::round_surfaces;

use super::materials;
use super::parts::Part;
use crate::error::{Error, Result};
use crate::formats::write::job::{Body, Job, Procedure, Step};
use crate::formats::write::notes::on_all;
use crate::formats::write::{Region, Shape, THINNEST};
use crate::mesh::Facets;
use crate::mesh::simplex::{Simplices, centroid, edges, facet_key};
use crate::physics::Bores;
use crate::problem::{Case, Fix, HeatCase, Problem, Selection, Support, Warming, suggest};
use std::collections::BTreeSet;

/// On the cases with inertia relief, on those of them that should buckle, and on the warmed ones that should.
const NOTES: [&str; 3] = [
    "Inertial forces are loads, and supports that take none add a rigid motion to the displacements, in",
    "CalculiX cannot buckle a free part, so there is no *BUCKLE step for",
    "CalculiX takes no temperature in a *BUCKLE step, so there is none for",
];

struct Builder<'a> {
    problem: &'a Problem,
    bores: &'a Bores,
    shape: &'a mut Shape,
    job: Job,
}

/// Makes `shape`, which has these `parts`, the job's quadratic mesh. With a `case`, only that has steps.
/// The `buckling` cases have one more. Heat steps with a filler need the `filled` shape.
pub fn pose(
    shape: &mut Shape,
    (parts, filled): (&[Part], impl FnOnce() -> Filled),
    (problem, bores): (&Problem, &Bores),
    case: Option<&str>,
    buckling: Vec<usize>,
    notes: &mut Vec<String>,
) -> Result<Job> {
    let is_chosen = |it: &Case| case.is_none_or(|name| it.name == name);
    let names =
        || problem.cases.iter().map(|it| &*it.name).chain(problem.heat_cases.iter().map(|it| &*it.name));
    if let Some(name) = case.filter(|&name| names().all(|other| other != name)) {
        let advice = suggest(name, names());
        return Err(Error::input("--case", format!("the run has no case {name:?}; {advice}")));
    }
    let mut builder = Builder { problem, bores, shape, job: Job::default() };
    if builder.drop_loose(parts)? {
        notes.push("Islands that have no support or carry nothing are left out, as in verification.".into());
    }
    builder.add_middles();
    materials::assign(builder.shape, problem);
    builder.add_bodies();
    for mass in &problem.masses {
        for (node, share) in loads::lumped(builder.shares(&mass.on)) {
            *builder.job.masses.entry(node).or_default() += share * mass.value;
        }
    }
    let of = |cases: Vec<usize>, procedure| {
        cases.into_iter().filter_map(move |index| Some((problem.all_cases().nth(index)?, procedure)))
    };
    let steps = of((0..problem.cases.len()).collect(), Procedure::Static)
        .chain(of(problem.vibrating_cases(), Procedure::Frequency))
        .chain(of(buckling, Procedure::Buckle));
    let (mut holds, mut noted) = (Vec::new(), NOTES.map(|_| Vec::new()));
    for (case, procedure) in steps.filter(|(case, _)| is_chosen(case)) {
        let name = match procedure {
            Procedure::Static | Procedure::Heat => case.name.clone(),
            Procedure::Frequency => "natural frequencies".into(),
            Procedure::Buckle => format!("buckling of {}", case.name),
        };
        let mut held = if case.inertia_relief { builder.anchors() } else { builder.supports(case)? };
        let mut step = Step { name, procedure, ..Step::default() };
        if case.inertia_relief {
            noted[usize::from(procedure == Procedure::Buckle)].push(format!("{:?}", case.name));
        }
        match procedure {
            Procedure::Buckle if case.inertia_relief => continue,
            Procedure::Frequency if builder.is_foil() => {
                return Err(Error::input("material.thickness", foil("frequencies")));
            }
            Procedure::Buckle if builder.is_foil() => {
                notes.push(format!("There is no *BUCKLE step: {}.", foil("buckling factors")));
                break;
            }
            Procedure::Frequency => held.iter_mut().for_each(|hold| hold.2 = 0.0),
            Procedure::Buckle => {
                let Some(moved) = builder.without_warmth(case, held) else {
                    noted[2].push(format!("{:?}", case.name));
                    continue;
                };
                held = moved;
                builder.loads(case, &mut step)?;
            }
            _ => {
                step.rise = match case.warming {
                    Some(Warming::Of(_)) => None,
                    Some(Warming::Uniform(rise)) => Some(rise),
                    None => Some(0.0),
                };
                builder.loads(case, &mut step)?;
            }
        }
        builder.springs(case)?;
        builder.job.steps.push(step);
        holds.push((case, held));
    }
    notes.extend(NOTES.into_iter().zip(noted).filter_map(|(heading, cases)| on_all(heading, cases)));
    builder.hold_in_frames(&holds)?;
    let cases = Vec::from_iter(holds.iter().map(|(case, _)| *case));
    let is_needed = |&(index, it): &(usize, &HeatCase)| {
        case.is_none_or(|name| it.name == name)
            || cases.iter().any(|it| it.warming == Some(Warming::Of(index)))
    };
    let heat_cases = Vec::from_iter(problem.heat_cases.iter().enumerate().filter(is_needed));
    if !heat_cases.is_empty() && problem.design.filler_conductivity.is_some() {
        builder.fill(filled());
    }
    builder.add_heat_steps(&heat_cases, &cases)?;
    Ok(builder.job)
}

impl<'a> Builder<'a> {
    /// Puts the heat steps first, each before the static steps that it warms. `cases` are those of the steps so far.
    fn add_heat_steps(&mut self, heat_cases: &[(usize, &HeatCase)], cases: &[&Case]) -> Result<()> {
        let is_static = |step: &Step| step.procedure == Procedure::Static;
        let has_temperatures = !heat_cases.is_empty() || cases.iter().any(|case| case.warming.is_some());
        self.job.reference_temperature = (has_temperatures && self.job.steps.iter().any(is_static))
            .then_some(self.problem.reference_temperature);
        let mut others = Vec::from_iter(self.job.steps.drain(..).zip(cases));
        for &(index, case) in heat_cases {
            let (heat, steps) = (self.heat(case)?, &mut self.job.steps);
            // CalculiX puts fluxes and films on the surface as the step before has deformed it.
            if let Some(last) = steps.last().filter(|step| is_static(step)) {
                let held = last.held.iter().map(|&(held, axis, _)| (held, axis, 0.0)).collect();
                steps.push(Step { name: "unloading".into(), held, rise: Some(0.0), ..Step::default() });
            }
            steps.push(Step { name: case.name.clone(), procedure: Procedure::Heat, heat, ..Step::default() });
            let is_warmed = |(step, case): &mut (Step, &&Case)| {
                is_static(step) && case.warming == Some(Warming::Of(index))
            };
            steps.extend(others.extract_if(.., is_warmed).map(|(step, _)| step));
        }
        self.job.steps.extend(others.into_iter().map(|(step, _)| step));
        Ok(())
    }

    /// The indices of the selected regions that have material.
    fn sets(&self, on: &Selection) -> Vec<usize> {
        let is_named =
            |region: &Region| on.names.contains(&region.name) && region.nodes.len() + region.cells.len() > 0;
        (0..self.shape.design).filter(|&set| is_named(&self.shape.regions[set])).collect()
    }

    fn select(&self, on: &Selection) -> Region {
        let (mut nodes, mut cells, mut seen) =
            (BTreeSet::<u32>::new(), BTreeSet::<u32>::new(), BTreeSet::new());
        let mut facets = Simplices::new(self.shape.dimension());
        for region in self.sets(on).into_iter().map(|set| &self.shape.regions[set]) {
            nodes.extend(&region.nodes);
            cells.extend(&region.cells);
            region
                .facets
                .iter()
                .filter(|facet| seen.insert(facet_key(facet)))
                .for_each(|facet| facets.push(facet));
        }
        Region {
            name: on.names.join("_"),
            nodes: Vec::from_iter(nodes),
            facets,
            cells: Vec::from_iter(cells),
        }
    }

    /// The moduli that keep a very thin plate's digits in CalculiX would give it modes across its plane.
    fn is_foil(&self) -> bool {
        self.shape.material.plane_stress && self.shape.thickness_in_cells() < THINNEST
    }

    /// Where a part must have material to count: under loads, where something is measured, and where it is solid and weighs.
    fn attachments(&self) -> Selection {
        let design = &self.problem.design;
        let vibrates = !self.problem.vibrating_cases().is_empty();
        let weighs = vibrates || self.problem.weighs();
        let measured = self
            .problem
            .quantities()
            .filter(|it| !it.kind.is_thermal() || design.filler_conductivity.is_none());
        let measured = measured.map(|quantity| &quantity.on);
        let mut attached: Selection = measured.chain([&self.problem.loaded_regions()]).collect();
        if attached.names.is_empty() && (vibrates || !weighs || design.solid.names.is_empty()) {
            attached = self.problem.supported_regions();
        }
        [&attached].into_iter().chain(weighs.then_some(&design.solid)).collect()
    }

    /// Removes the parts with no attachment, with no support, spring or rigid body, or with no way for heat to leave.
    /// Tells whether there were any.
    fn drop_loose(&mut self, parts: &[Part]) -> Result<bool> {
        let Problem { rigid, heat_cases, design, .. } = self.problem;
        let holding = |case: &'a Case| {
            case.supports.iter().map(|it| &it.on).chain(case.springs.iter().map(|it| &it.on))
        };
        let held = self.problem.all_cases().flat_map(holding).chain(rigid).collect();
        let sunk = heat_cases
            .iter()
            .filter(|it| it.free_convection().is_none() && design.filler_conductivity.is_none());
        let mut attached = self.attachments();
        if !attached.names.is_empty() {
            attached.names.extend(self.problem.embedded_sinks().names);
        }
        let needed = [held, attached].into_iter().chain(sunk.map(|it| it.sink_regions().collect()));
        let needed = needed.filter(|on| !on.names.is_empty()).map(|on| self.select(&on).nodes);
        let needed = Vec::from_iter(needed);
        // Only rigid bodies can join the parts of a free design.
        let is_free =
            self.problem.rigid.is_empty() && self.problem.cases.iter().any(|case| case.inertia_relief);
        let Shape { cells, regions, facets, .. } = &mut *self.shape;
        let is_held = |part: &&Part| {
            let nodes = || part.cells.iter().flat_map(|&cell| &cells[cell as usize]);
            needed.iter().all(|some| nodes().any(|node| some.binary_search(node).is_ok()))
        };
        let held = parts.iter().filter(is_held).take(if is_free { 1 } else { parts.len() });
        let mut kept: Vec<u32> = held.flat_map(|part| &part.cells).copied().collect();
        if kept.is_empty() {
            return Err(Error::input("--solvable", "no support holds the loaded material of this design"));
        }
        kept.sort_unstable();
        let has_loose = kept.len() < cells.len();
        *cells = cells.filtered(|cell, _| kept.binary_search(&(cell as u32)).is_ok());
        *facets = Facets::of(cells);
        let used = BTreeSet::from_iter(cells.flat());
        for region in regions {
            region.nodes.retain(|node| used.contains(node));
            region.facets = region.facets.filtered(|_, facet| facets.find(facet).is_some());
            region.cells =
                region.cells.iter().filter_map(|cell| Some(kept.binary_search(cell).ok()? as u32)).collect();
        }
        Ok(has_loose)
    }

    /// Puts a node on each edge. A region gains those of its facets.
    fn add_middles(&mut self) {
        let Shape { cells, points, .. } = &mut *self.shape;
        for ends in cells.iter().flat_map(edges_of) {
            self.job.middles.entry(ends).or_insert_with(|| {
                points.push(centroid(points, &ends));
                points.len() as u32 - 1
            });
        }
        for region in &mut self.shape.regions {
            let middles = region.facets.iter().flat_map(edges_of).map(|ends| self.job.middles[&ends]);
            region.nodes.extend(BTreeSet::from_iter(middles));
            region.nodes.sort_unstable();
        }
    }

    /// The nodes of a quadratic facet or cell, in the order of `fem`'s elements.
    fn nodes_of(&self, simplex: &[u32]) -> Vec<u32> {
        simplex.iter().copied().chain(edges_of(simplex).map(|ends| self.job.middles[&ends])).collect()
    }

    /// The nodes of some regions, and those of the cells that lie wholly in them.
    fn nodes_within(&self, on: &Selection) -> Vec<u32> {
        let region = self.select(on);
        let cells = region.cells.iter().map(|&cell| &self.shape.cells[cell as usize]);
        let within = cells.filter(|cell| cell.iter().all(|node| region.nodes.binary_search(node).is_ok()));
        let nodes = within.flat_map(|cell| self.nodes_of(cell)).chain(region.nodes.iter().copied());
        Vec::from_iter(BTreeSet::from_iter(nodes))
    }

    /// A body's reference node stands where a support holds it, or else at its centre.
    fn add_bodies(&mut self) {
        for on in &self.problem.rigid {
            let nodes = self.nodes_within(on);
            let supports = self.problem.all_cases().flat_map(|case| &case.supports);
            let supports = supports.filter(|support| !matches!(support.fix, Fix::Turn(_)));
            let place = |support: &Support| {
                if let Some((_, bore)) =
                    self.pinned(support).iter().find(|it| nodes.binary_search(&it.0).is_ok())
                {
                    return Some((false, bore.centre));
                }
                let mut held = self.select(&support.on).nodes;
                held.retain(|node| nodes.binary_search(node).is_ok());
                (!held.is_empty()).then(|| {
                    (support.at.is_none(), support.at.unwrap_or(centroid(&self.shape.points, &held)))
                })
            };
            let first = supports.filter_map(place).min_by_key(|(is_spread, _)| *is_spread);
            let at = first.map_or_else(|| centroid(&self.shape.points, &nodes), |(_, at)| at);
            let reference = self.shape.points.len() as u32;
            self.shape.points.extend([at; 2]);
            let set = self.shape.add_region(&format!("rigid_{}", on.names.join("_")), nodes, Vec::new());
            self.job.bodies.push(Body { set, reference });
        }
    }
}

fn foil(values: &str) -> String {
    format!("CalculiX cannot find the {values} of a plate that is thinner than {THINNEST} of a cell")
}

fn edges_of(simplex: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    edges(simplex.len()).iter().map(|&[a, b]| [simplex[a].min(simplex[b]), simplex[a].max(simplex[b])])
}
