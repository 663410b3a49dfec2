//! The shell commands that turn other formats into one that is read. None overwrites a file.

use std::path::{Path, PathBuf};

/// Each node and element has a family, which lists its groups.
pub const MED_GROUPS: &[&str] = &[
    "masks = lambda f: {n: [k for k in f if n in f[k]] for n in sum(f.values(), [])}.items()",
    r#"nodes = {n: np.isin(m.point_data["point_tags"], k) * 1 for n, k in masks(m.point_tags)}"#,
    r#"cells = {n: [np.isin(t, k) * 1 for t in m.cell_data["cell_tags"]] for n, k in masks(m.cell_tags)}"#,
];
/// meshio knows no block's name, and takes all node sets without a name for one.
pub const EXODUS_GROUPS: &[&str] = &[
    "import netCDF4",
    "v = netCDF4.Dataset(sys.argv[1]).variables",
    r#"names = lambda s, w: enumerate(s + "_names" in v and netCDF4.chartostring(v[s + "_names"][k]).item() or f"{w} {i}" for k, i in enumerate(v.get(s + "_prop1", [])))"#,
    r#"nodes = {n: np.isin(range(len(m.points)), v[f"node_ns{k + 1}"][:] - 1) * 1 for k, n in names("ns", "nodeset")}"#,
    r#"cells = {n: [np.full(len(c), j == k) * 1 for j, c in enumerate(m.cells)] for k, n in names("eb", "block")}"#,
];
pub const NETGEN_GROUPS: &[&str] = &[
    "nodes = {}",
    r#"cells = m.cell_data | {n: [(t == i) * (c.dim == d) * 1 for c, t in zip(m.cells, m.cell_data["netgen:index"])] for n, (i, d) in m.field_data.items() if ":" not in n}"#,
];
/// meshio puts names into the XML as they are.
const WRITE_MASKS: &str = "meshio.write_points_cells(sys.argv[2], m.points, m.cells, \
                           *({html.escape(n): g[n] for n in g} for g in (nodes, cells)))";

pub enum Converter {
    /// A mesh that Gmsh reads.
    Gmsh,
    /// A model that Gmsh meshes.
    Mesher,
    /// A model of loose faces, which Gmsh sews into a solid and meshes.
    Sewer,
    /// A mesh in meshio's format of this name, whose groups are arrays of numbers. A VTU file keeps them all.
    Meshio(&'static str),
    /// The same, with Python statements that make its named groups into masks, as the dictionaries `nodes` and `cells`.
    Named(&'static str, &'static [&'static str]),
    /// A closed surface in meshio's format of this name.
    Surface(&'static str),
    /// A mesh that a Python package reads, and the expression that gives it as a PyVista grid.
    Python {
        package: &'static str,
        grid: &'static str,
    },
    /// A file that this program compressed.
    Unpack(&'static str),
    Unzip,
}

impl Converter {
    /// What to do with the file at `path`, whose format usually has this `extension`.
    pub fn advice(&self, path: &Path, extension: &str) -> String {
        let (file, mesh, vtu) = (quoted(path), unused(path, "msh"), unused(path, "vtu"));
        // Gmsh goes by the extension alone, and runs a file that it does not know as a script.
        let gmsh = |options: &str| {
            if path.extension().is_some_and(|own| own == extension) {
                return format!("gmsh {file} {options} -o {mesh}");
            }
            let copy = unused(path, extension);
            format!("cp {file} {copy} && gmsh {copy} {options} -o {mesh}")
        };
        match *self {
            Self::Gmsh => format!("convert it with: {}", gmsh("-save -save_all -format msh41")),
            Self::Mesher => format!("mesh it (with -2 for a 2D part): {}", gmsh("-3")),
            Self::Sewer => {
                let options = "-3 -string 'Geometry.OCCSewFaces=1; Geometry.OCCMakeSolids=1;'";
                format!("sew its faces and mesh it: {}", gmsh(options))
            }
            Self::Meshio(format) => {
                format!(
                    "convert it with meshio (pip install 'meshio[all]'): meshio convert -i {format} -o vtu {file} {vtu}"
                )
            }
            Self::Named(format, masks) => {
                let read = format!(
                    "import sys, html, meshio, numpy as np; m = meshio.read(sys.argv[1], \"{format}\")"
                );
                let program = [&[&read[..]], masks, &[WRITE_MASKS]].concat().join("; ");
                format!(
                    "convert it with Python (pip install 'meshio[all]'): python3 -c '{program}' {file} {vtu}"
                )
            }
            Self::Surface(format) => {
                let stl = unused(path, "stl");
                format!(
                    "if it is closed, convert it with meshio (pip install meshio): meshio convert -i {format} {file} {stl}"
                )
            }
            Self::Python { package, grid } => {
                let module = package.replace('-', "_");
                let program = format!("import sys, {module} as m; m.{grid}.save(sys.argv[2])");
                format!(
                    "convert it with Python (pip install {package} pyvista meshio): python3 -c '{program}' {file} {vtu}"
                )
            }
            Self::Unpack(program) => {
                let inner = if path.extension().is_some_and(|own| own == extension) {
                    path.with_extension("")
                } else {
                    path.into()
                };
                let unpacked = unused(&inner, &inner.extension().unwrap_or_default().to_string_lossy());
                format!("unpack it with: {program} -dc < {file} > {unpacked}")
            }
            Self::Unzip => format!("unpack it with: unzip -n {file}"),
        }
    }
}

/// A quoted name beside `path`, with this `extension`, that no file has.
fn unused(path: &Path, extension: &str) -> String {
    let (stem, dot) =
        (path.file_stem().unwrap_or_default().to_string_lossy(), if extension.is_empty() { "" } else { "." });
    let suffixes = std::iter::once(String::new()).chain((2..).map(|number: u64| format!("-{number}")));
    let mut names = suffixes.map(|suffix| path.with_file_name(format!("{stem}{suffix}{dot}{extension}")));
    quoted(&names.find(|name| name.symlink_metadata().is_err()).expect("the names do not end"))
}

/// One word of a shell's command, which no program takes for an option.
fn quoted(path: &Path) -> String {
    let path: PathBuf =
        if path.to_string_lossy().starts_with('-') { Path::new(".").join(path) } else { path.into() };
    shlex::try_quote(&path.to_string_lossy()).expect("the name of a file holds no null byte").into_owned()
}
