//! Heat goes to CalculiX and comes from its decks, and both solvers find the same.

mod exported;
mod imported;

use crate::common::Folder;

/// What CalculiX finds in a job.
struct Solved {
    /// For each heat step, and for each static one.
    temperatures: Vec<Field>,
    stresses: Vec<Field>,
    energies: Vec<f64>,
    buckling_factors: Vec<f64>,
}

/// The place and the value of each node.
type Field = Vec<([f64; 3], f64)>;

fn calculix(folder: &Folder, job: &str) -> Solved {
    let energies = crate::exports::decks::calculix(folder, job).energies;
    let results = folder.read(&format!("{job}.frd"));
    let points = std::collections::HashMap::<_, _>::from_iter(rows(results.split("    2C").nth(1).unwrap()));
    let fields = |name: &str, value: fn(&[f64]) -> f64| {
        let node = |(node, values): (u32, Vec<f64>)| (points[&node][..].try_into().unwrap(), value(&values));
        Vec::from_iter(results.split(&format!(" -4  {name}")).skip(1).map(|it| rows(it).map(node).collect()))
    };
    let lowest =
        |table: &str| table.lines().find_map(|line| line.trim().strip_prefix("1 ")?.trim().parse().ok());
    let printed = folder.read(&format!("{job}.dat"));
    Solved {
        temperatures: fields("NDTEMP", |values| values[0]),
        stresses: fields("STRESS", von_mises),
        energies,
        buckling_factors: printed.split("F A C T O R   O U T P U T").skip(1).filter_map(lowest).collect(),
    }
}

/// The nodes of a block of results, whose columns have fixed widths.
fn rows(block: &str) -> impl Iterator<Item = (u32, Vec<f64>)> {
    let lines =
        block.lines().take_while(|line| !line.starts_with(" -3")).filter(|line| line.starts_with(" -1"));
    lines.map(|line| {
        let values = (13..line.len()).step_by(12).map(|at| line[at..at + 12].trim().parse().unwrap());
        (line[3..13].trim().parse().unwrap(), values.collect())
    })
}

fn von_mises(stress: &[f64]) -> f64 {
    let squares =
        (0..3).map(|k| 0.5 * (stress[k] - stress[(k + 1) % 3]).powi(2) + 3.0 * stress[3 + k].powi(2));
    squares.sum::<f64>().sqrt()
}

fn highest(field: &Field) -> f64 {
    field.iter().map(|node| node.1).fold(f64::MIN, f64::max)
}
