//! A mesh that is too coarse for the part, or for the little material that its volume limit leaves.

use crate::candidate::Model;
use crate::mesh::simplex::{Point, centroid, difference, norm};
use crate::problem::{Kind, Limit, Problem};

/// The share of a part that may lie in thin walls. Some always does, at sharp edges and around holes.
const MOST_IN_THIN_WALLS: f64 = 0.2;
/// The cells at the corner of a thick part are up to so many edges from its core.
const SKIN_EDGES: usize = 2;
/// A light design is taken for a frame of so many members that each span the part, in 2D and in 3D.
const MEMBERS: [f64; 2] = [4.0, 30.0];
/// A member that is fewer cells thick breaks, and the model misjudges it.
const FEWEST_CELLS: f64 = 2.0;

/// Every rank of the model must call this.
pub fn warn_of_coarse_mesh<const D: usize>(model: &Model<D>) {
    warn_of_thin_walls(model);
    let Some(limit) = model.problem.limits().into_iter().find(is_most_volume) else { return };
    let (problem, domain) = (&model.problem, &model.space().domain);
    let subject =
        format!("the limit `{}` with max = {}", problem.constraints[limit.constraint].name, limit.bound);
    let (held, limit) = (held_share(model), model.analysis.on_share(limit));
    if held > limit.bound {
        return log::warn!("the mesh is too coarse for {subject}: {}", explain_held_share(held));
    }
    let across = domain.measure().powf(1.0 / D as f64) / domain.spacing() * finest_division(model);
    // As the void dwindles, members merge.
    let thickness = across * (limit.bound / MEMBERS[D - 2]).powf(1.0 / (D - 1) as f64) / (1.0 - limit.bound);
    if limit.bound < 1.0 && thickness < FEWEST_CELLS {
        let more = (FEWEST_CELLS / thickness).log2().ceil() as u32;
        let thickness = (10.0 * thickness).floor() / 10.0;
        log::warn!(
            "the mesh is too coarse for {subject}: members would be about {thickness:.1} cells thick, and below \
             {FEWEST_CELLS} they break or are misjudged; mesh.adapt.levels = {} or mesh.refine = {} would help",
            problem.mesh.generations + more,
            problem.mesh.refine + more
        );
    }
}

pub fn is_most_volume(limit: &Limit) -> bool {
    limit.is_on_volume && limit.sign > 0.0
}

/// The same, where the bound is a share of the mesh and not a mass.
pub fn is_most_share(problem: &Problem, limit: &Limit) -> bool {
    is_most_volume(limit) && problem.constraints[limit.constraint].quantity.kind == Kind::VolumeShare
}

/// How many of the finest cells lie along one of the uniform mesh.
fn finest_division<const D: usize>(model: &Model<D>) -> f64 {
    2f64.powi(model.problem.mesh.generations as i32)
}

/// The least V of any design: that of the layer beside the nodes that are held in material, on the finest cells.
pub fn held_share<const D: usize>(model: &Model<D>) -> f64 {
    model.designed_share(&model.least()) / finest_division(model)
}

pub fn explain_held_share(share: f64) -> String {
    format!(
        "the material that is held under loads and around solid regions already takes {share:.4} of the mesh, since \
         it is half a cell thick; a finer mesh (mesh.refine) makes it thinner"
    )
}

fn warn_of_thin_walls<const D: usize>(model: &Model<D>) {
    let (space, is_thin) = (model.space(), thin_cells(model));
    let thin = |cell: usize| f64::from(is_thin[cell] && !model.projection.zones.void[cell]);
    let volume = space.integrate(thin);
    let share = volume / space.integrate(|cell| f64::from(!model.projection.zones.void[cell]));
    if share <= MOST_IN_THIN_WALLS || volume == 0.0 {
        return;
    }
    // Their middle may be in none of them, so the one nearest to it is named.
    let centre = |cell: usize| centroid(&space.mesh.points, space.cell(cell));
    let middle = [0, 1, 2].map(|axis| space.integrate(|cell| thin(cell) * centre(cell)[axis]) / volume);
    let nearer = |a: &Point, b: &Point| norm(difference(*a, middle)).total_cmp(&norm(difference(*b, middle)));
    let own = (0..space.cell_count()).filter(|&cell| thin(cell) > 0.0).map(centre).min_by(nearer);
    let example = space.comm().gather_all(&own).into_iter().flatten().min_by(nearer).unwrap_or(middle);
    log::warn!(
        "the mesh is too coarse for the part: {:.0} % of it, as at {}, is only one or two cells thick, where the \
         evolution's model is too stiff in bending and has no room for a shape; mesh.refine = {} or a mesh with four \
         cells through each wall would help",
        100.0 * share,
        space.domain.position(example),
        model.problem.mesh.refine + 2
    );
}

/// The cells that are far from any core. Only a wall of three cells or more has one: cells that touch no boundary.
fn thin_cells<const D: usize>(model: &Model<D>) -> Vec<bool> {
    let space = model.space();
    let nodes_of = |cells: &[bool]| {
        let mut marks = vec![0u8; space.node_count()];
        let chosen = space.mesh.cells.iter().zip(cells).filter(|(_, chosen)| **chosen);
        chosen.flat_map(|(cell, _)| cell).for_each(|&node| marks[node as usize] = 1);
        marks
    };
    let cells_at = |mut marks: Vec<u8>| -> Vec<bool> {
        space.nodes().combine(&mut marks, u8::max);
        space.mesh.cells.iter().map(|cell| cell.iter().any(|&node| marks[node as usize] == 1)).collect()
    };
    let others = |cells: Vec<bool>| cells.into_iter().map(|chosen| !chosen).collect::<Vec<_>>();
    let mut boundary = vec![0u8; space.node_count()];
    space.mesh.boundary.flat().iter().for_each(|&node| boundary[node as usize] = 1);
    let core = others(cells_at(boundary));
    others((0..SKIN_EDGES).fold(core, |cells, _| cells_at(nodes_of(&cells))))
}
