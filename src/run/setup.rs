//! From a problem file and its mesh to the domain that the ranks share.

use super::plan::{Machine, Size};
use super::{memory, review};
use crate::error::{Error, Result};
use crate::mesh::input::InputMesh;
use crate::mesh::simplex::Point;
use crate::mesh::{BoxGrid, Domain, RegionSource, Slices};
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
        let mut whole = None;
        let source = world.on_first(|| {
            let source = source()?;
            whole = read_mesh(&source.parse()?)?;
            Ok(source)
        })?;
        let slice = scatter(world, whole.as_ref());
        drop(whole);
        memory::return_memory();
        Self::new(world, &source, slice)
    }

    /// `slice` is this rank's of the problem's mesh file, if it names one.
    pub fn new(world: &Comm, source: &Source, slice: Option<InputMesh>) -> Result<Self> {
        let (mut problem, machine) = (source.parse()?, Machine::of(world));
        memory::blame(&problem.mesh.place);
        let (slice, halvings) = match (&problem.mesh.source, slice) {
            (MeshSource::Box { size, cells }, _) => {
                coarsest_box(world, &problem, &BoxGrid::new(size, cells), &machine)?
            }
            (MeshSource::File(path), slice) => (
                slice.ok_or_else(|| Error::input(path.display(), "this mesh is not stored with the run"))?,
                0,
            ),
        };
        problem.check_against(&slice)?;
        let mut input = Slices::new(world, &slice);
        let coarsest = remove_cells(world, &problem, &mut input)? as f64;
        let (dimension, levels) = (slice.dimension(), halvings + problem.mesh.refine);
        let cells = coarsest * (dimension as f64 * f64::from(levels)).exp2();
        // The domain itself may be what does not fit.
        machine.check_room(&Size::new(&problem, dimension, cells), &problem)?;
        let domain = Domain::new(input, levels, regions(&problem, &slice));
        if let Some((thickness, place)) =
            problem.design.min_thickness.clone().filter(|_| problem.mesh.adapts_as_needed)
        {
            problem.mesh.generations = review::generations_for(thickness, domain.spacing());
            problem.mesh.adapt_place = place;
            machine.check_room(&Size::new(&problem, dimension, cells), &problem)?;
        }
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
        Size::new(&self.problem, self.domain.dimension(), self.domain.cells())
    }
}

/// This rank's slice of the `whole` mesh that the first one has, if it has one.
pub fn scatter(world: &Comm, whole: Option<&InputMesh>) -> Option<InputMesh> {
    world.scatter(|rank| whole.map(|mesh| mesh.slice([rank, world.size()])))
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
    review::note_shared_names(problem, &mesh);
    Ok(Some(mesh))
}

/// This rank's slice of the coarsest box, and the halvings that have led to that.
fn coarsest_box(
    world: &Comm,
    problem: &Problem,
    grid: &BoxGrid,
    machine: &Machine,
) -> Result<(InputMesh, u32)> {
    let cells = grid.cells() * 2f64.powi((grid.dimension() as u32 * problem.mesh.refine) as i32);
    // This check comes before any loop over cells, which `mesh.remove` may thin out but little.
    machine.check_room(&Size::new(problem, grid.dimension(), cells / 16.0), problem)?;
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
    let (coarsest, halvings) =
        grid.coarsest(world, (!problem.mesh.remove.names.is_empty()).then_some(&is_removed));
    Ok((coarsest.slice(world.part()), halvings))
}

/// Returns the number of cells that are left.
fn remove_cells(world: &Comm, problem: &Problem, input: &mut Slices) -> Result<usize> {
    let remove = &problem.mesh.remove;
    for name in &remove.names {
        let cells = match problem.regions.get(name) {
            Some((shape, _)) => input.cells_in(shape),
            None => input.cells_named(name),
        };
        if !world.any(!cells.is_empty()) {
            return Err(Error::input(
                &remove.place,
                format!("region `{name}` selects nothing: it holds no cell to remove"),
            ));
        }
        cells.into_iter().for_each(|cell| input.is_removed[cell] = true);
    }
    match world.total(input.is_removed.iter().filter(|&&is_removed| !is_removed).count()) {
        0 => Err(Error::input(&remove.place, "mesh.remove leaves no cell")),
        left => Ok(left),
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
