//! The shell commands that turn other formats into one that is read. None overwrites a file.

use std::path::{Path, PathBuf};

pub enum Converter {
    /// A mesh that Gmsh reads.
    Gmsh,
    /// A model that Gmsh meshes.
    Mesher,
    /// A model of loose faces, which Gmsh sews into a solid and meshes.
    Sewer,
    /// A mesh in meshio's format of this name.
    Meshio(&'static str),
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
        let (file, mesh) = (quoted(path), unused(path, "msh"));
        // Gmsh goes by the extension alone, and runs a file that it does not know as a script.
        let gmsh = |options: &str| {
            if path.extension().is_some_and(|own| own == extension) {
                return format!("gmsh {file} {options} -o {mesh}");
            }
            let copy = unused(path, extension);
            format!("cp {file} {copy} && gmsh {copy} {options} -o {mesh}")
        };
        match *self {
            Self::Gmsh => format!("convert it with: {}", gmsh("-save -format msh41")),
            Self::Mesher => format!("mesh it (with -2 for a 2D part): {}", gmsh("-3")),
            Self::Sewer => {
                let options = "-3 -string 'Geometry.OCCSewFaces=1; Geometry.OCCMakeSolids=1;'";
                format!("sew its faces and mesh it: {}", gmsh(options))
            }
            Self::Meshio(format) => {
                format!(
                    "convert it with meshio (pip install 'meshio[all]'): meshio convert -i {format} -o gmsh22 {file} {mesh}"
                )
            }
            Self::Surface(format) => {
                let stl = unused(path, "stl");
                format!(
                    "if it is closed, convert it with meshio (pip install meshio): meshio convert -i {format} {file} {stl}"
                )
            }
            Self::Python { package, grid } => {
                let (module, vtu) = (package.replace('-', "_"), unused(path, "vtu"));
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
