//! Times the eigensolver on two columns, and writes their matrices for a peer. `run.py eigensolver` starts this.

use super::Wanted;
use crate::parallel::World;
use crate::physics::reported_change;
use crate::specimen::{block, model};
use std::path::Path;
use std::time::Instant;

const COLUMN: &str = "support = [{ on = 'x0', fix = 'all' }]
    case = [{ name = 'a', loads = [{ on = 'x1', force = [-1e-3, 0; 0] }] }]
    objective = [{ kind = 'buckling' }]";

/// Finds four modes from nothing, the assembly and the preconditioner included.
fn time<const D: usize>(world: &World, counts: [usize; D], folder: &Path) {
    let mut mesh = block(&counts, 0.0);
    mesh.points.iter_mut().for_each(|point| point[0] *= 3.0);
    let mut model = model::<D>(&world.comm, mesh, COLUMN, &["solver={}"]);
    let displacement = model.estimate_solid().unwrap().1.displacements.remove(0);
    let structure = &mut model.analysis.structure;
    structure.tau.fill(f64::NAN);
    let (start, mut modes) = (Instant::now(), vec![structure.space.zero_field(); 4]);
    structure.update(|_, _| 1.0).unwrap();
    let wanted = Wanted { change: reported_change(1e-3), below: f64::INFINITY };
    structure.buckle(0, &displacement, &mut modes, wanted).unwrap();
    println!(
        "ours in {D}D: {} s, factor {}",
        start.elapsed().as_secs_f64(),
        structure.stabilities[0].eigenvalues[0]
    );

    let write = |name: &str, values: &[f64]| {
        std::fs::write(folder.join(format!("{name}-{D}")), bytemuck::cast_slice(values)).unwrap();
    };
    let numbers = |all: &[u32]| Vec::from_iter(all.iter().copied().map(f64::from));
    let pattern = structure.space.pattern().clone();
    write("columns", &numbers(&pattern.entries));
    write("lengths", &Vec::from_iter(pattern.iter().map(|row| row.len() as f64)));
    write("points", &Vec::from_iter(structure.space.graph.points.iter().flat_map(|it| it[..D].to_vec())));
    write("softening", &structure.softening_of_cells(structure.deformation(0, &displacement)).0);
    write("stiffness", structure.matrices[0].solver.matrix().unwrap().blocks.as_flattened().as_flattened());
}

#[test]
#[ignore = "benches/run.py eigensolver starts it"]
fn time_the_eigensolver() {
    let (folder, mut world) = (std::env::var("TOPOFRONT_MATRICES").unwrap(), World::start());
    world.start_petsc(&[]).unwrap();
    time(&world, [480, 128], folder.as_ref());
    time(&world, [96, 24, 16], folder.as_ref());
}
