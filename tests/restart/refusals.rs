//! What keeps a run out of a folder, and what `--fresh` removes.

use crate::common::Folder;
use crate::*;
use std::fs;

#[test]
fn a_second_process_is_refused_and_a_stale_lock_is_no_obstacle() {
    let folder = Folder::with_problem(CANTILEVER);
    let mut first = start_and_advance(&folder, 1, "run problem.toml --out", "run");
    first.signal(libc::SIGSTOP);
    let holder = format!("pid {}", first.id());
    let rivals = [(2, "resume run"), (1, "run problem.toml --out run --fresh")];
    for rival in rivals.map(|(ranks, command)| folder.start_topofront(ranks, command)) {
        rival.wait().fails(2, &["in use", &holder]);
    }
    drop(first);

    // As a job on another host would have left it.
    let lock = folder.read("run/run.lock");
    assert!(lock.contains(r#""machine":""#));
    folder.write("run/run.lock", lock.replace(r#""machine":""#, r#""machine":"another "#));
    assert!(folder.topofront(1, &format!("resume run {SELDOM}")).exits(0).contains("goes on from step"));
    assert!(!folder.join("run/run.lock").exists());
}

#[test]
fn a_changed_problem_or_mesh_is_refused_with_what_changed() {
    let folder = with_mesh_file();
    stop_midway(&folder, "run");
    let (before, mesh) = (checksums(&folder, "run", "*"), folder.read("part.msh"));
    folder.topofront(2, "resume run --set material.young=2").fails(2, &["material.young was 1", "is 2"]);
    folder.write("other.toml", folder.read("problem.toml").replace("max = 0.6", "max = 0.5"));
    folder.topofront(1, "run other.toml --out run").fails(2, &["max was 0.6 and is 0.5", "--fresh"]);
    folder.write("part.msh", mesh.replacen(" 2 1 0\n", " 2 1.01 0\n", 1));
    folder.topofront(1, "run problem.toml --out run").fails(2, &["part.msh", "had a node at [2.0, 1.0"]);
    folder.write("part.msh", mesh.replace("\"plate\"", "\"sheet\""));
    folder.topofront(1, "run problem.toml --out run").fails(2, &["part.msh", "group `plate`"]);
    assert_eq!(checksums(&folder, "run", "*"), before);

    // Neither a comment nor a file's name is a change.
    folder.write("renamed.msh", mesh);
    folder.write("other.toml", folder.read("problem.toml").replace("part.msh\"", "renamed.msh\" # moved"));
    assert!(folder.topofront(1, "run other.toml --out run").exits(0).contains("goes on from step"));
}

#[test]
fn a_newer_format_is_refused() {
    let folder = Folder::with_problem(CANTILEVER);
    folder.topofront(1, &format!("run problem.toml --out run {QUICK}")).exits(0);
    let mut bytes = fs::read(folder.join("run/checkpoint/run.h5")).unwrap();
    let opening = b"topofront checkpoint\nformat 999\n";
    bytes[..opening.len()].copy_from_slice(opening);
    folder.write("run/checkpoint/run.h5", bytes);
    let before = checksums(&folder, "run", "*");
    for command in ["resume run", "run problem.toml --out run", "status run"] {
        folder.topofront(1, command).fails(2, &["format version 999", "newer topofront"]);
    }
    assert_eq!(checksums(&folder, "run", "*"), before);
}

#[test]
fn fresh_removes_only_what_a_run_wrote() {
    let folder = Folder::with_problem(CANTILEVER);
    let own = [
        "notes.csv",
        ".notes.tmp",
        "candidates/best.h5",
        "candidates/0004.stl",
        "checkpoint/model.h5",
        "old/run.log",
    ];
    own.iter().for_each(|name| folder.write(&format!("run/{name}"), name));
    folder.topofront(1, "run problem.toml --out run").exits(0);
    assert!(folder.join("run/candidates/0004.h5").exists());

    let before = checksums(&folder, "run", "*");
    folder.topofront(1, "run problem.toml --out run --fresh --set material.young=-1").exits(2);
    assert_eq!(checksums(&folder, "run", "*"), before);

    folder.topofront(1, &format!("run problem.toml --out run --fresh {QUICK}")).exits(0);
    assert!(!folder.join("run/candidates/0004.h5").exists());
    assert_eq!(
        count_checkpoints(&folder, "run", "finished"),
        folder.read("run/run.log").matches(") from ").count()
    );
    own.iter().for_each(|name| assert_eq!(folder.read(&format!("run/{name}")), *name));
}

#[test]
fn a_file_with_one_of_the_runs_names_is_not_overwritten_unasked() {
    for name in ["run/report.html", "run/candidates/0007.h5", "run/checkpoint/mesh.h5"] {
        let folder = Folder::with_problem(CANTILEVER);
        folder.write(name, "mine");
        folder.topofront(1, "run problem.toml --out run").fails(2, &[name, "--fresh"]);
        assert_eq!(folder.read(name), "mine");
    }
}
