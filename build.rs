//! Finds PETSc and generates its bindings from the installed headers.

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    for name in ["PETSC_DIR", "PETSC_ARCH", "MPICC"] {
        println!("cargo:rerun-if-env-changed={name}");
    }
    println!("cargo:rerun-if-changed=build.rs");
    let petsc = find_petsc();
    for folder in &petsc.link_paths {
        // A PETSc outside the system's folders must be found at run time too.
        println!("cargo:rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // Keeps our METIS from standing in for the one that PETSc was built with.
        println!("cargo:rustc-link-arg=-Wl,--exclude-libs,ALL");
    }
    let includes = petsc.include_paths.into_iter().chain(mpi_includes());
    bindgen::builder()
        .header_contents("bindings.h", "#include <petscksp.h>")
        .clang_args(includes.map(|folder| format!("-I{}", folder.display())))
        .allowlist_function(
            "(Petsc(Initialize|Finalize|Options|PushErrorHandler|GetVersion|Object|Error)|Vec|Mat|KSP|PC).*",
        )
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

/// The include folders of the MPI that the `mpi` crate uses, which PETSc's `.pc` file leaves out.
fn mpi_includes() -> Vec<PathBuf> {
    let compiler = env::var("MPICC").unwrap_or_else(|_| "mpicc".into());
    if let Ok(shown) = Command::new(compiler).arg("-show").output() {
        let flags = String::from_utf8_lossy(&shown.stdout).replace('"', "");
        return flags
            .split_whitespace()
            .filter_map(|flag| flag.strip_prefix("-I"))
            .map(PathBuf::from)
            .collect();
    }
    let probe = |name: &str| pkg_config::Config::new().cargo_metadata(false).probe(name).ok();
    ["mpich", "ompi"].into_iter().find_map(probe).map(|mpi| mpi.include_paths).unwrap_or_default()
}
