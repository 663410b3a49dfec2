//! A design's shape, cut at φ = 0, for CAD, a printer or another solver.

mod fit;
mod inp;
mod msh;
mod names;
mod outline;
mod parts;
mod stl;
mod vtu;

use super::design::{Description, Reader, Region, candidate_path};
use crate::checkpoint::atomic;
use crate::error::{Error, Result};
use crate::mesh::Facets;
use crate::mesh::simplex::{Bounds, Simplices, signed_volume};
use fit::{Fitted, NearNode};
use parts::{Part, parts_of};
use std::path::Path;

/// What a format writes.
struct Shape {
    description: Description,
    /// Its last region holds every cell.
    mesh: Fitted,
    facets: Facets,
}

struct Format {
    extension: &'static str,
    kind: Kind,
    /// Gives the file's bytes, and may add notes for the user.
    write: fn(&Shape, &mut Vec<String>) -> Vec<u8>,
}

#[derive(PartialEq)]
enum Kind {
    Surface,
    Outline,
    Mesh,
}

const FORMATS: [Format; 6] = [
    Format { extension: "stl", kind: Kind::Surface, write: stl::write },
    Format { extension: "svg", kind: Kind::Outline, write: outline::svg },
    Format { extension: "dxf", kind: Kind::Outline, write: outline::dxf },
    Format { extension: "vtu", kind: Kind::Mesh, write: vtu::write },
    Format { extension: "msh", kind: Kind::Mesh, write: msh::write },
    Format { extension: "inp", kind: Kind::Mesh, write: inp::write },
];

/// Writes a candidate's shape in the format that the extension of `to` names. Returns lines for the user.
pub fn export(folder: &Path, candidate: usize, to: &Path) -> Result<Vec<String>> {
    let format = format_for(to)?;
    let reader = open(folder, candidate)?;
    super::guard::check_export(folder, to)?;
    let description = reader.description.clone();
    if format.kind == Kind::Outline && description.dimension == 3 {
        return Err(Error::input(
            to.display(),
            "this format is for 2D designs; use .stl, .vtu, .msh or .inp",
        ));
    }
    let design = reader.design()?;
    let mut mesh =
        fit::fit(&design, if format.kind == Kind::Mesh { NearNode::Snap } else { NearNode::Avoid });
    if mesh.cells.is_empty() {
        return Err(Error::input(format!("--candidate {candidate}"), "this design has no material"));
    }
    let facets = Facets::of(&mesh.cells);
    let parts = parts_of(&mesh, &facets);

    let measure = if description.dimension == 2 { "area" } else { "volume" };
    let volume = mesh.volume();
    let share = volume / design.cells.iter().map(|cell| signed_volume(&design.points, cell)).sum::<f64>();
    let mut lines = vec![format!(
        "Wrote {}: {measure} {volume:.5e}, which is {share:.5} of the mesh (volume_fraction is {:.5}).",
        to.display(),
        description.volume_fraction
    )];
    lines.extend(describe_islands(&mesh, &parts[1..], volume));
    complete_regions(&mut mesh, &facets, &parts[1..]);
    if format.kind == Kind::Mesh {
        let lost = mesh.regions.iter().filter(|region| region.nodes.is_empty() && region.cells.is_empty());
        lines.extend(
            lost.map(|region| format!("The region {:?} has no material and is left out.", region.name)),
        );
    }
    atomic::write(to, (format.write)(&Shape { description, mesh, facets }, &mut lines))?;
    Ok(lines)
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

fn open(folder: &Path, candidate: usize) -> Result<Reader> {
    let path = candidate_path(folder, candidate);
    let cause = if path.is_file() {
        return super::soundness::open_for_export(folder, candidate);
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

fn describe_islands(mesh: &Fitted, islands: &[Part], volume: f64) -> Vec<String> {
    const LISTED: usize = 5;
    let percent = |part: f64| 100.0 * part / volume;
    let summary = match islands.len() {
        0 => return vec!["The design is one piece, with no loose islands.".into()],
        1 => "1 loose island holds".into(),
        count => format!("{count} loose islands hold"),
    };
    let total = percent(islands.iter().map(|island| island.volume).sum());
    let describe = |island: &Part| {
        let nodes = island.cells.iter().flat_map(|&cell| &mesh.cells[cell as usize]);
        let centre = Bounds::around(nodes.map(|&node| mesh.points[node as usize])).centre();
        let place: Vec<String> = centre[..mesh.dimension()].iter().map(|x| format!("{x:.3e}")).collect();
        format!("  {:.4} % around ({})", percent(island.volume), place.join(", "))
    };
    let heading = format!("{summary} {total:.4} % of the material, apart from the largest piece:");
    std::iter::once(heading).chain(islands.iter().take(LISTED).map(describe)).collect()
}

/// Drops the facets that bound no material, and adds the regions `islands` and `design`.
fn complete_regions(mesh: &mut Fitted, facets: &Facets, islands: &[Part]) {
    for region in &mut mesh.regions {
        region.facets = region.facets.filtered(|_, facet| facets.find(facet).is_some());
    }
    let loose: Vec<u32> = islands.iter().flat_map(|island| &island.cells).copied().collect();
    for (name, cells) in [("islands", loose), ("design", (0..mesh.cells.len() as u32).collect())] {
        let mut name = name.to_owned();
        while mesh.regions.iter().any(|region| region.name.eq_ignore_ascii_case(&name)) {
            name.push('_');
        }
        if !cells.is_empty() {
            mesh.regions.push(Region {
                name,
                nodes: vec![],
                facets: Simplices::new(mesh.dimension()),
                cells,
            });
        }
    }
}

#[cfg(test)]
mod tests;
