//! From a problem file and its mesh to the domain that every rank shares.

use super::plan::{Machine, Size};
use super::{memory, review};
use crate::error::{Error, Result};
use crate::mesh::input::{InputMesh, Members};
use crate::mesh::simplex::{Bounds, Point, centroid};
use crate::mesh::{BoxGrid, Domain, RegionSource};
use crate::parallel::Comm;
use crate::problem::{MeshSource, Problem, Source};
use std::rc::Rc;

#[derive(Clone)]
pub struct Setup {
    pub problem: Rc<Problem>,
    pub domain: Rc<Domain>,
    pub machine: Machine,
}

impl Setup {
    /// Reads the problem and its mesh file on the first rank.
    pub fn read(world: &Comm, source: impl FnOnce() -> Result<Source>) -> Result<Self> {
        let (source, mesh) = world.on_first(|| {
            let source = source()?;
            let mesh = read_mesh(&source.parse()?)?;
            Ok((source, mesh))
        })?;
        Self::new(world, &source, mesh)
    }

    /// `mesh` is the contents of the problem's mesh file, if it names one.
    pub fn new(world: &Comm, source: &Source, mesh: Option<InputMesh>) -> Result<Self> {
        let (mut problem, machine) = (source.parse()?, Machine::of(world));
        memory::blame(&problem.mesh.place);
        let (input, halvings) = match (&problem.mesh.source, mesh) {
            (MeshSource::Box { size, cells }, _) => {
                coarsest_box(&problem, &BoxGrid::new(size, cells), &machine)?
            }
            (MeshSource::File(path), mesh) => {
                (mesh.ok_or_else(|| Error::input(path.display(), "this mesh is not stored with the run"))?, 0)
            }
        };
        problem.check_against(&input)?;
        let removed = removed_cells(&problem, &input)?;
        let (dimension, levels) = (input.dimension(), halvings + problem.mesh.refine);
        let coarsest = removed.iter().filter(|&&is_removed| !is_removed).count() as f64;
        let cells = coarsest * (dimension as f64 * f64::from(levels)).exp2();
        // The domain itself may be what does not fit.
        machine.check_room(&Size::new(&problem, dimension, cells, coarsest), &problem)?;
        let domain = Domain::new(&input, &removed, levels, regions(&problem, &input));
        review::note_shared_names(&problem, &input);
        review::warn_of_earlier_peaks(source, &problem);
        review::warn_of_unjoined_bodies(&domain);
        let is_flat = domain.dimension() == 2 || problem.design.is_planar(3);
        problem.front.restarts_alone &= is_flat || problem.objectives.len() > 1;
        Ok(Self { problem: Rc::new(problem), domain: Rc::new(domain), machine })
    }

    /// As [`Problem::with_min_buckling`].
    pub fn with_min_buckling(&self, min: f64) -> Self {
        Self { problem: Problem::clone(&self.problem).with_min_buckling(min).into(), ..self.clone() }
    }

    pub fn size(&self) -> Size {
        Size::new(
            &self.problem,
            self.domain.dimension(),
            self.domain.cells(),
            self.domain.coarsest_cells() as f64,
        )
    }
}

/// The problem's mesh file, if it names one.
pub fn read_mesh(problem: &Problem) -> Result<Option<InputMesh>> {
    let MeshSource::File(path) = &problem.mesh.source else { return Ok(None) };
    if let Err(cause) = path.metadata() {
        return Err(Error::input(
            &problem.mesh.place,
            format!("cannot read the mesh {}: {cause}", path.display()),
        ));
    }
    memory::blame(&problem.mesh.place);
    let mesh = crate::formats::read::read(path, problem.mesh.meshing)?;
    mesh.notes.iter().for_each(|note| log::info!("{}: {note}", path.display()));
    Ok(Some(mesh))
}

fn coarsest_box(problem: &Problem, grid: &BoxGrid, machine: &Machine) -> Result<(InputMesh, u32)> {
    let size = |coarsest: f64| {
        Size::new(
            problem,
            grid.dimension(),
            grid.cells() * 2f64.powi((grid.dimension() as u32 * problem.mesh.refine) as i32),
            coarsest,
        )
    };
    // The first check comes before any loop over cells, which `mesh.remove` may thin out but little.
    machine.check_room(&Size { cells: size(0.0).cells / 16.0, ..size(0.0) }, problem)?;
    let tolerance = Domain::tolerance(&grid.bounds());
    let is_removed = |point: Point| {
        problem
            .mesh
            .remove
            .names
            .iter()
            .filter_map(|name| problem.regions.get(name))
            .any(|(shape, _)| shape.contains(point, tolerance))
    };
    let (coarsest, halvings) = grid.coarsest((!problem.mesh.remove.names.is_empty()).then_some(&is_removed));
    machine.check_room(&Size { cells: coarsest.cells() / 16.0, ..size(coarsest.cells()) }, problem)?;
    Ok((coarsest.mesh(), halvings))
}

fn removed_cells(problem: &Problem, input: &InputMesh) -> Result<Vec<bool>> {
    let (remove, mut removed) = (&problem.mesh.remove, vec![false; input.cells.len()]);
    let tolerance = Domain::tolerance(&Bounds::around(input.points.iter().copied()));
    for name in &remove.names {
        let cells: Vec<usize> = match problem.regions.get(name) {
            Some((shape, _)) => (0..removed.len())
                .filter(|&cell| shape.contains(centroid(&input.points, &input.cells[cell]), tolerance))
                .collect(),
            None => input
                .groups_named(name)
                .flat_map(|group| if let Members::Cells(cells) = &group.members { &cells[..] } else { &[] })
                .map(|&cell| cell as usize)
                .collect(),
        };
        if cells.is_empty() {
            return Err(Error::input(
                &remove.place,
                format!("region `{name}` selects nothing: it holds no cell to remove"),
            ));
        }
        cells.into_iter().for_each(|cell| removed[cell] = true);
    }
    if removed.contains(&false) {
        Ok(removed)
    } else {
        Err(Error::input(&remove.place, "mesh.remove leaves no cell"))
    }
}

/// The problem's shapes, the mesh's groups, and any other names by which the problem calls those.
fn regions(problem: &Problem, input: &InputMesh) -> Vec<(String, RegionSource)> {
    let mut regions: Vec<_> = problem
        .regions
        .iter()
        .map(|(name, (shape, _))| {
            (
                name.clone(),
                problem.footprint(name).map_or(RegionSource::Shape(*shape), RegionSource::Footprint),
            )
        })
        .collect();
    let mut known: rustc_hash::FxHashSet<&String> = problem.regions.keys().collect();
    let used = problem.selections().into_iter().flat_map(|selection| &selection.names);
    let names = input.groups.iter().filter_map(|group| group.labels.first()).chain(used);
    regions.extend(names.filter(|name| known.insert(name)).map(|name| (name.clone(), RegionSource::Groups)));
    regions
}
