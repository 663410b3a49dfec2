//! Formats that are not read: each is named, and the command in the message converts it.

use crate::common::Folder;
use crate::fault;

/// The command that the refusal of `file` ends with, where the message holds `words`.
#[track_caller]
fn advice(folder: &Folder, file: &str, words: &str) -> String {
    folder.write("this.toml", folder.read("problem.toml").replace("\"part.bdf\"", &format!("{file:?}")));
    let outcome = folder.topofront(1, "check this.toml");
    outcome.fails(2, &[words, "does not read"]);
    outcome.stderr.split_once("does not read").unwrap().1.split_once(": ").unwrap().1.into()
}

#[test]
fn a_universal_file_is_converted_whatever_its_name() {
    for stem in ["part", "-o it's $(touch x) `touch x`; é"] {
        let (folder, file) = (fault("nastran-message"), format!("{stem}.dat"));
        folder.shell("gmsh part.bdf -save -o part.unv").exits(0);
        std::fs::rename(folder.join("part.unv"), folder.join(&file)).unwrap();
        folder.write(&format!("{stem}.msh"), "precious");
        folder.shell(&advice(&folder, &file, "universal")).exits(0);
        assert!(folder.read(&format!("{stem}.msh")) == "precious" && !folder.join("x").exists());
        std::fs::rename(folder.join(&format!("{stem}-2.msh")), folder.join("new.msh")).unwrap();
        let listing = folder.topofront(1, "check problem.toml --set mesh.file=new.msh").exits(0);
        assert!(listing.contains("4 nodes, 1 cells"), "{listing}");
    }
}

#[test]
fn the_commands_give_the_same_cube() {
    let folder = fault("nastran-message");
    folder.write(
        "cube.geo",
        "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1}; MeshSize{1:8} = 1; Save \"a.brep\";\n",
    );
    folder.shell("for file in b.unv d.msh; do gmsh -3 cube.geo -o $file; done; gzip d.msh").exits(0);
    for (file, words) in [("a.brep", "OpenCASCADE"), ("b.unv", "universal"), ("d.msh.gz", "gzip")] {
        folder.shell(&advice(&folder, file, words)).exits(0);
        let listing =
            folder.topofront(1, &format!("check problem.toml --set mesh.file={}.msh", &file[..1])).exits(0);
        assert!(listing.contains("3D, 1 x 1 x 1") && listing.contains("volume 1\n"), "{listing}");
    }
}

/// Follows the advice for `file`, and returns the area and the volume of each of the `regions`.
fn converted<const N: usize>(folder: &Folder, file: &str, regions: [&str; N]) -> [[f64; 2]; N] {
    let refusal = folder.topofront(1, &format!("check problem.toml --set mesh.file={file}"));
    refusal.fails(2, &["does not read"]);
    folder.shell(refusal.stderr.split_once("'meshio[all]'): ").unwrap().1).exits(0);
    let vtu = std::path::Path::new(file).with_extension("vtu");
    let listing =
        folder.topofront(1, &format!("check problem.toml --set mesh.file={}", vtu.display())).exits(0);
    regions.map(|name| {
        let row = listing.lines().find(|line| line.starts_with(&format!("{name} ")));
        let mut columns = row.unwrap_or_else(|| panic!("no {name} in {listing}")).split_whitespace().rev();
        let [volume, area] = [(); 2].map(|()| columns.next().unwrap().parse().unwrap());
        [area, volume]
    })
}

#[test]
fn a_conversion_keeps_the_named_groups() {
    let folder = fault("med-groups-lost");
    folder.shell("python3 \"$ROOT/tests/data/save_groups.py\"").exits(0);
    for file in ["beam.med", "nodes.med", "blocks.exo", "names.vol"] {
        let [wall, tip, body] = converted(&folder, file, ["wall", "tip", "body"]);
        assert_eq!([wall[0], tip[0], body[1]], [15.0 * 15.0, 15.0 * 15.0, 80.0 * 15.0 * 15.0], "{file}");
    }
}
