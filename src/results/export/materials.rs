//! Which material each cell of a shape is made of.

use crate::formats::write::Shape;
use crate::problem::Problem;

/// Gives each material that has cells a set and a section.
pub fn assign(shape: &mut Shape, problem: &Problem) {
    let mut of_cell = vec![0; shape.cells.len()];
    for (index, other) in (1..).zip(&problem.other_materials) {
        let regions = shape.regions.iter().filter(|region| other.on.names.contains(&region.name));
        regions.flat_map(|region| &region.cells).for_each(|&cell| of_cell[cell as usize] = index);
    }
    let names = ["main"].into_iter().chain(problem.other_materials.iter().map(|other| &*other.name));
    for (index, (name, &material)) in names.zip(problem.materials()).enumerate() {
        let cells = Vec::from_iter((0..of_cell.len() as u32).filter(|&cell| of_cell[cell as usize] == index));
        if !cells.is_empty() {
            let set = shape.add_region(&format!("material_{name}"), Vec::new(), cells);
            shape.sections.push((set, material));
        }
    }
}
