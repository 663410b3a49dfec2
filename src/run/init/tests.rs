use super::*;
use crate::error::Kind;
use std::collections::BTreeSet;
use std::fs;
use tempfile::tempdir;

#[test]
fn every_example_is_listed() {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    let names: BTreeSet<_> = names.filter_map(|name| Some(name.strip_suffix(".toml")?.to_owned())).collect();
    assert_eq!(names, EXAMPLES.iter().map(|example| example.name.to_owned()).collect());
}

#[test]
fn every_example_comes_with_its_mesh_and_a_job_that_names_it() {
    for Example { name, .. } in EXAMPLES {
        let folder = tempdir().unwrap();
        let paths = init(name, folder.path()).unwrap();
        let problem: toml::Table = fs::read_to_string(&paths[0]).unwrap().parse().unwrap();
        if let Some(mesh) = problem["mesh"].get("file") {
            assert!(paths.contains(&folder.path().join(mesh.as_str().unwrap())), "{mesh}");
        }
        let job = fs::read_to_string(paths.last().unwrap()).unwrap();
        for fitted in [".sbatch [PROBLEM", ".toml}", "-results}", "\n#SBATCH"] {
            assert!(job.contains(&format!("{name}{fitted}")), "{job}");
        }
    }
}

#[test]
fn a_file_that_differs_stops_all_writing() {
    let folder = tempdir().unwrap();
    let paths = init("girder", folder.path()).unwrap();
    assert_eq!(init("girder", folder.path()).unwrap(), paths);
    fs::remove_file(&paths[0]).unwrap();
    fs::write(&paths[1], "mine").unwrap();
    let error = init("girder", folder.path()).unwrap_err();
    assert!(error.kind == Kind::BadInput && error.message.contains("girder.sbatch"), "{error}");
    assert_eq!(fs::read_to_string(&paths[1]).unwrap(), "mine");
    assert!(!paths[0].exists());
}

#[test]
fn an_unknown_name_gets_the_nearest() {
    let error = init("griper", tempdir().unwrap().path()).unwrap_err();
    assert!(error.message.ends_with("did you mean \"gripper\"?"), "{error}");
}
