//! The commands that solve nothing.

use crate::common::{Folder, ROOT};

#[test]
fn init_writes_examples_that_check_accepts() {
    for entry in std::fs::read_dir(format!("{ROOT}/examples")).unwrap() {
        let (path, folder) = (entry.unwrap().path(), Folder::new());
        let name = path.file_stem().unwrap().display();
        let printed = folder
            .shell(&format!("topofront init {name}; bash -n {name}.sbatch; topofront check {name}.toml"))
            .exits(0);
        assert!(["unknowns: ", "region ", "memory: "].iter().all(|word| printed.contains(word)), "{printed}");
    }
    Folder::new().topofront(1, "init girdr").fails(2, &["girder"]);
}

#[test]
fn the_schema_is_the_documented_one() {
    let documented = std::fs::read_to_string(format!("{ROOT}/docs/problem.schema.json")).unwrap();
    assert_eq!(Folder::new().topofront(2, "schema").exits(0), documented);
}

#[test]
fn bash_completes_an_option() {
    let script =
        "set +eu; source <(topofront completions bash); COMP_WORDS=(topofront run --wall); COMP_CWORD=2
                  _topofront topofront --wall run; echo \"${COMPREPLY[@]}\"";
    assert_eq!(Folder::new().shell(script).exits(0), "--walltime\n");
}

#[test]
fn help_has_examples_and_a_wrong_flag_gets_one_message() {
    let folder = Folder::new();
    assert_eq!(folder.topofront(2, "--help").exits(0).matches("Examples:").count(), 1);
    assert!(folder.topofront(1, "run --help").exits(0).contains("mpirun -n 4 topofront run"));
    folder.topofront(3, "run a.toml --out b --group 2").fails(2, &["--groups"]);
}

#[test]
fn the_version_names_the_libraries_in_use() {
    let folder = Folder::new();
    let (printed, launcher) =
        (folder.topofront(1, "--version").exits(0), folder.shell("mpirun --version").exits(0));
    let mpi = launcher.lines().next().unwrap().rsplit(' ').next().unwrap();
    let (major, minor, patch) = hdf5::library_version();
    for word in [env!("CARGO_PKG_VERSION"), "PETSc 3.", mpi, &format!("HDF5 {major}.{minor}.{patch}")] {
        assert!(printed.contains(word), "no {word} in {printed}");
    }
}
