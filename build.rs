//! Finds PETSc and generates its bindings from the installed headers, and records where the libraries are.

use std::env;
use std::path::{Path, PathBuf};

/// What decides which libraries are found, beyond the variables that `pkg_config` watches itself.
const SETTINGS: [&str; 6] =
    ["PETSC_DIR", "PETSC_ARCH", "HDF5_DIR", "MPICC", "MPI_PKG_CONFIG", "CRAY_MPICH_DIR"];

fn main() {
    for name in SETTINGS {
        println!("cargo:rerun-if-env-changed={name}");
    }
    println!("cargo:rerun-if-changed=build.rs");
    let petsc = find_petsc();
    // The `mpi` crate searches with the same function, so both find the same MPI.
    let mpi = build_probe_mpi::probe().unwrap_or_else(|causes| panic!("MPI was not found: {causes:#?}"));
    // A module need not set LD_LIBRARY_PATH. The system's folders stay last, so that they hide no module.
    let folders = petsc.link_paths.into_iter().chain(hdf5_folders()).chain(mpi.lib_paths);
    for folder in folders.filter(|folder| !is_system_folder(folder)) {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // Keeps our METIS from standing in for the one that PETSc was built with.
        println!("cargo:rustc-link-arg=-Wl,--exclude-libs,ALL");
    }
    let includes = petsc.include_paths.into_iter().chain(mpi.include_paths);
    bindgen::builder()
        .header_contents("bindings.h", "#include <petscksp.h>")
        .clang_args(includes.map(|folder| format!("-I{}", folder.display())))
        .allowlist_function(
            "(Petsc(Initialize|Finalize|Options|PushErrorHandler|GetVersion|Object|Error)|Vec|Mat|KSP|PC).*",
        )
        .allowlist_var("MPI_(VERSION|MAX_LIBRARY_VERSION_STRING)")
        .blocklist_type("MPI_Comm")
        .prepend_enum_name(false)
        .layout_tests(false)
        .generate_comments(false)
        .generate()
        .expect("cannot read PETSc's headers; libclang and the MPI headers are needed")
        .write_to_file(PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("petsc.rs"))
        .expect("cannot write the bindings");
}

fn find_petsc() -> pkg_config::Library {
    let names = ["PETSc", "petsc"];
    let candidates = match env::var_os("PETSC_DIR").filter(|folder| !folder.is_empty()) {
        Some(root) => {
            let folder = PathBuf::from(root).join(env::var_os("PETSC_ARCH").unwrap_or_default());
            names.map(|name| format!("{}/lib/pkgconfig/{name}.pc", folder.display()))
        }
        None => names.map(String::from),
    };
    let found = candidates.iter().find_map(|name| pkg_config::Config::new().probe(name).ok());
    found.unwrap_or_else(|| {
        panic!("PETSc was not found as {candidates:?}: install libpetsc-real-dev, or set PETSC_DIR and PETSC_ARCH")
    })
}

/// Where the `hdf5` crate finds its library.
fn hdf5_folders() -> Vec<PathBuf> {
    if let Some(root) = env::var_os("HDF5_DIR") {
        return vec![Path::new(&root).join("lib")];
    }
    let found = pkg_config::Config::new().cargo_metadata(false).probe("hdf5");
    found.map(|hdf5| hdf5.link_paths).unwrap_or_default()
}

fn is_system_folder(folder: &Path) -> bool {
    let multiarch = format!("lib/{}-linux-gnu", env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default());
    let is_under =
        |root| ["lib", "lib64", &multiarch].iter().any(|name| folder == Path::new(root).join(name));
    is_under("/") || is_under("/usr")
}
