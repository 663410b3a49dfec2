//! A design's shape, cut at φ = 0, for CAD, a printer or another solver.

mod job;
mod materials;
mod parts;
mod solid;
mod units;

use super::design::{Description, Design, Reader, candidate_path};
use crate::checkpoint::{Checkpoints, Standing, atomic};
use crate::error::{Error, Result};
use crate::formats::stamp;
use crate::formats::write::job::{Job, Procedure};
use crate::formats::write::notes::{few, on_all};
use crate::formats::write::{FORMATS, Format, Kind, Region, Shape, step};
use crate::mesh::cut::LevelSet;
use crate::mesh::simplex::{Bounds, signed_volume};
use crate::mesh::{self, Facets};
use crate::physics::Bores;
use crate::problem::{self, Material};
use parts::{Part, parts_of};
use rustc_hash::FxHashMap;
use std::path::Path;
use units::Units;

/// What an `.inp` may be asked for.
#[derive(Default)]
pub struct Deck<'a> {
    /// Whether it holds the run's problem too.
    pub is_solvable: bool,
    /// The only case that has a step.
    pub case: Option<&'a str>,
    /// Whether it may have other units than the run, if CalculiX needs that.
    pub may_rescale: bool,
}

/// Writes a candidate's shape in the format that the extension of `to` names. Returns lines for the user.
pub fn export(folder: &Path, candidate: usize, to: &Path, deck: &Deck) -> Result<Vec<String>> {
    let format = format_for(to)?;
    let is_deck = format.extension == "inp";
    for (flag, is_given) in [("--solvable", deck.is_solvable), ("--rescale", deck.may_rescale)] {
        if is_given && !is_deck {
            return Err(Error::input(
                to.display(),
                format!("{flag} writes a CalculiX deck, whose name ends in .inp"),
            ));
        }
    }
    // A design needs no checkpoint to be drawn or printed.
    let mut run = match Checkpoints::of(folder).read_standing() {
        Err(error) if is_deck => return Err(error),
        found => found.ok().and_then(|(run, _)| run),
    };
    let (reader, on_draft) = open(folder, candidate, run.as_mut())?;
    super::guard::check_export(folder, to)?;
    let description = reader.description.clone();
    if format.kind == Kind::Outline && description.dimension == 3 {
        return Err(Error::input(
            to.display(),
            "this format is for 2D designs; use .stl, .vtu, .msh or .inp",
        ));
    }
    let design = reader.design()?;
    let no_solid = |cause| Error::input(to.display(), format!("{cause}; use .stl, .vtu, .msh or .inp"));
    let (mut mesh, parents) = shape_of(&design, &description, &format.kind, false);
    if mesh.cells.is_empty() {
        return Err(Error::input(format!("--candidate {candidate}"), "this design has no material"));
    }
    let parts = parts_of(&mesh);

    let measure = if description.dimension == 2 { "area" } else { "volume" };
    let volume: f64 = parts.iter().map(|part| part.volume).sum();
    let share = volume / design.cells.iter().map(|cell| signed_volume(&design.points, cell)).sum::<f64>();
    let mut lines = vec![format!(
        "Wrote {}: {measure} {volume:.5e}, which is {share:.5} of the mesh (volume_fraction is {:.5}).",
        to.display(),
        description.volume_fraction
    )];
    lines.extend(on_draft);
    lines.push(describe_islands(&mesh, &parts[1..], volume));
    complete_regions(&mut mesh, &parts[1..]);
    if format.kind == Kind::Mesh {
        let lost = mesh.regions.iter().filter(|region| region.nodes.is_empty() && region.cells.is_empty());
        let names = lost.map(|region| format!("{:?}", region.name));
        lines.extend(on_all("Regions that have no material are left out", names));
    }
    let bytes = match &run {
        None if deck.is_solvable => {
            return Err(Error::input(
                folder.display(),
                "the run's checkpoint, which holds its problem, is missing",
            ));
        }
        Some(run) if deck.is_solvable => {
            let buckling = buckling_cases(run, candidate);
            let bores = Bores::new(&run.problem, description.dimension, |names| {
                let regions = design.regions.iter().filter(|region| names.contains(&region.name));
                regions
                    .flat_map(|region| region.facets.flat())
                    .map(|&node| design.points[node as usize])
                    .collect()
            })?;
            let filled = || {
                let (shape, own) = shape_of(&design, &description, &format.kind, true);
                let numbers = FxHashMap::from_iter(parents.iter().zip(0..));
                job::Filled { shape, numbers: own.iter().map(|ends| numbers.get(ends).copied()).collect() }
            };
            let posed = (&run.problem, &bores);
            let mut job = job::pose(&mut mesh, (&parts, filled), posed, deck.case, buckling, &mut lines)?;
            let lowest = |kind, procedure| {
                lowest_of(kind, run, candidate)
                    .filter(|_| job.steps.iter().any(|it| it.procedure == procedure))
            };
            let frequency = lowest(problem::Kind::Frequency, Procedure::Frequency);
            if let Some(factor) = lowest(problem::Kind::Buckling, Procedure::Buckle) {
                units::lighten_buckling_loads(factor, &mut mesh, &mut job, &mut lines);
            }
            Units::choose(&mesh, frequency, deck.may_rescale)?.convert(&mut mesh, &mut job, &mut lines);
            crate::formats::write::job::write(&mesh, &job, &mut lines)
        }
        _ => {
            if let Some(run) = run.as_ref().filter(|_| format.kind == Kind::Mesh) {
                lines.extend(job::round_surfaces(&mut mesh, &run.problem));
            }
            if is_deck {
                lines.extend(add_materials(&mut mesh, run.as_ref()));
                Units::choose(&mesh, None, deck.may_rescale)?.convert(
                    &mut mesh,
                    &mut Job::default(),
                    &mut lines,
                );
            }
            match format.write {
                Some(write) => write(&mesh, &mut lines),
                None => step::write(&solid::prism(&design, &mesh, &mut lines).map_err(no_solid)?, to)?,
            }
        }
    };
    atomic::write(to, stamp::fill(bytes))?;
    run.and_then(|run| run.objection(candidate)).inspect(|objection| log::warn!("{objection}"));
    Ok(lines)
}

/// Gives a deck without steps the run's materials, and says what of the part it lacks.
fn add_materials(shape: &mut Shape, run: Option<&Standing>) -> Option<String> {
    let Some(Standing { problem, .. }) = run else {
        return Some(
            "The run's checkpoint is missing, so all cells have the main material, with no density.".into(),
        );
    };
    shape.material = problem.material;
    if !problem.other_materials.is_empty() {
        materials::assign(shape, problem);
    }
    (problem.rigid.len() + problem.masses.len() > 0).then(|| {
        "Rigid regions and carried masses are only sets in this file; --solvable writes them.".into()
    })
}

/// Those of the factors that the problem lists, and of the one that every design must have, if this one comes near that.
fn buckling_cases(Standing { problem, front }: &Standing, candidate: usize) -> Vec<usize> {
    let values =
        front.candidate(candidate).map(|it| [&it.outcome.objectives[..], &it.outcome.constraints].concat());
    let is_far = |index: usize| values.iter().any(|it| it.get(index) > Some(&problem.estimated_above(index)));
    let counts = |&case: &usize| {
        problem.quantities().enumerate().any(|(index, it)| it.buckles_under(case) && !is_far(index))
    };
    (0..problem.cases.len()).filter(counts).collect()
}

fn lowest_of(kind: problem::Kind, Standing { problem, front }: &Standing, candidate: usize) -> Option<f64> {
    let outcome = front.candidate(candidate)?.outcome;
    let values = problem.quantities().zip(outcome.objectives.iter().chain(&outcome.constraints));
    values.filter(|(it, _)| it.kind == kind).map(|(_, value)| value.abs()).reduce(f64::min)
}

/// With the uncut nodes that each node lies between. If it `is_filled`, it has the void's cells too.
fn shape_of(
    design: &Design,
    description: &Description,
    kind: &Kind,
    is_filled: bool,
) -> (Shape, Vec<[u32; 2]>) {
    let Design { points, cells, phi, theta, regions, sweeps } = design;
    let declared = |cell: usize| declared(theta[cell], cells[cell].iter().map(|&node| phi[node as usize]));
    let in_mesh = |Region { nodes, facets, cells, .. }: &Region| {
        let (nodes, facets, cells) = (nodes.clone(), facets.clone(), cells.clone());
        mesh::Region { nodes, facets, cells, ..mesh::Region::empty(description.dimension) }
    };
    let (boundary, uncut) = (&Facets::of(cells).surface(cells), Vec::from_iter(regions.iter().map(in_mesh)));
    let level_set =
        LevelSet { points, cells, boundary, regions: &uncut, phi, declared: &declared, nodes: None };
    let mut warp = level_set.warp();
    if *kind != Kind::Mesh {
        level_set.unpinch(&mut warp);
    }
    let cut = if is_filled { level_set.cut_filled(&warp, sweeps) } else { level_set.cut(&warp, sweeps) };
    let carry = |(named, uncut): (&Region, &mesh::Region)| {
        let mesh::Region { nodes, facets, cells, .. } = cut.carry(uncut);
        Region { name: named.name.clone(), nodes, facets, cells }
    };
    let &Description { young, poisson, plane_stress, thickness, .. } = description;
    let shape = Shape {
        regions: regions.iter().zip(&uncut).map(carry).collect(),
        facets: Facets::of(&cut.cells),
        points: cut.points,
        cells: cut.cells,
        material: Material { young, poisson, plane_stress, thickness, ..Material::default() },
        design: 0,
        sections: Vec::new(),
        remarks: Vec::new(),
    };
    (shape, cut.parents)
}

/// Whether a cell is declared solid or void, which shows as a θ of 1 or 0 that φ does not explain.
fn declared(theta: f64, phi: impl Iterator<Item = f64>) -> Option<bool> {
    // A corner that reaches further across zero than this changes θ by more than rounding.
    const GRAZING: f64 = 1e-4;
    let (above, below) = phi.fold((0.0, 0.0), |(above, below), phi| (phi.max(above), (-phi).max(below)));
    match theta {
        1.0 if below >= GRAZING * above => Some(true),
        0.0 if above >= GRAZING * below => Some(false),
        _ => None,
    }
}

fn format_for(to: &Path) -> Result<&'static Format> {
    let extension = to.extension().unwrap_or_default();
    let Some(format) = FORMATS.iter().find(|format| extension.eq_ignore_ascii_case(format.extension)) else {
        let known = FORMATS.map(|format| format.extension).join(", .");
        return Err(Error::input(to.display(), format!("the extension must be one of .{known}")));
    };
    match to.parent().filter(|parent| !parent.as_os_str().is_empty() && !parent.is_dir()) {
        Some(parent) => Err(Error::input(to.display(), format!("there is no folder {}", parent.display()))),
        None if to.is_dir() => Err(Error::input(to.display(), "this is a folder")),
        None => Ok(format),
    }
}

/// With a note if the design is not the candidate's final one.
fn open(folder: &Path, candidate: usize, run: Option<&mut Standing>) -> Result<(Reader, Option<String>)> {
    let is_open = run.as_ref().is_some_and(|run| run.front.open_job_of(candidate).is_some());
    if let Some(run) = run
        && let Some((reader, note)) = super::draft::open(folder, run, candidate)?
    {
        return Ok((reader, Some(note)));
    }
    let path = candidate_path(folder, candidate);
    let cause = if path.is_file() {
        return super::soundness::open_for_export(folder, candidate).map(|reader| (reader, None));
    } else if is_open {
        format!(
            "candidate {candidate} has no design to export yet; once the run has stopped, `topofront resume {} --finish` \
             gives it one from its checkpoint, if it has one",
            folder.display()
        )
    } else if !folder.is_dir() {
        "there is no such folder".into()
    } else if !folder.join("candidates").is_dir() {
        "this is not the folder of a run with designs".into()
    } else {
        format!(
            "there is no design for candidate {candidate}; candidates.csv lists them, and failed ones have none"
        )
    };
    Err(Error::input(folder.display(), cause))
}

fn describe_islands(mesh: &Shape, islands: &[Part], volume: f64) -> String {
    let percent = |part: f64| 100.0 * part / volume;
    let summary = match islands.len() {
        0 => return "The design is one piece, with no loose islands.".into(),
        1 => "1 loose island holds".into(),
        count => format!("{count} loose islands hold"),
    };
    let total = percent(islands.iter().map(|island| island.volume).sum());
    let describe = |island: &Part| {
        let nodes = island.cells.iter().flat_map(|&cell| &mesh.cells[cell as usize]);
        let centre = Bounds::around(nodes.map(|&node| mesh.points[node as usize])).centre();
        let place: Vec<String> = centre[..mesh.dimension()].iter().map(|x| format!("{x:.3e}")).collect();
        format!("{:.4} % around ({})", percent(island.volume), place.join(", "))
    };
    let each = few(&Vec::from_iter(islands.iter().map(describe)));
    format!("{summary} {total:.4} % of the material, apart from the largest piece: {each}")
}

/// Adds the regions `islands` and `design`.
fn complete_regions(mesh: &mut Shape, islands: &[Part]) {
    let loose: Vec<u32> = islands.iter().flat_map(|island| &island.cells).copied().collect();
    if !loose.is_empty() {
        mesh.add_region("islands", Vec::new(), loose);
    }
    mesh.design = mesh.add_region("design", Vec::new(), (0..mesh.cells.len() as u32).collect());
}

#[cfg(test)]
mod tests;
