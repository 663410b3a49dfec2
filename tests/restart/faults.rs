//! Damaged files, full disks and folders that cannot be written.

use crate::common::Folder;
use crate::*;
use std::fs;

/// A folder with the runs `unbroken` and `stopped`.
fn with_two_runs() -> Folder {
    let folder = with_mesh_file();
    folder.topofront(1, "run problem.toml --out unbroken").exits(0);
    stop_midway(&folder, "stopped");
    folder
}

fn damage(folder: &Folder, file: &str, how: fn(&mut Vec<u8>)) {
    let mut bytes = fs::read(folder.join(file)).unwrap();
    how(&mut bytes);
    folder.write(file, bytes);
}

#[test]
fn a_damaged_checkpoint_is_named_and_its_fallback_used() {
    let folder = with_two_runs();
    let files: Vec<_> = (names(&folder, "stopped/checkpoint").into_iter())
        .filter(|name| name.ends_with(".h5") && !name.contains("previous"))
        .collect();
    assert!(
        ["run.", "mesh.", "running-", "finished-"]
            .iter()
            .all(|kind| files.iter().any(|name| name.starts_with(kind)))
    );
    let damages: [fn(&mut Vec<u8>); 5] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        Vec::clear,
        |bytes| bytes[3] ^= 1,
        |bytes| bytes[600] ^= 16,
        |bytes| *bytes.last_mut().unwrap() ^= 1,
    ];
    for how in damages {
        folder.shell("rm -rf run; cp -r stopped run").exits(0);
        files.iter().for_each(|name| damage(&folder, &format!("run/checkpoint/{name}"), how));
        let outcome = folder.topofront(1, &format!("resume run {SELDOM}"));
        outcome.exits(0);
        for name in &files {
            assert!(outcome.stderr.contains(&format!("{name} is damaged")), "{name}: {outcome}");
        }
        assert_same_results(&folder, "run", "unbroken");
    }
}

#[test]
fn a_job_with_no_sound_checkpoint_is_solved_again_but_a_run_with_none_is_refused() {
    let folder = with_two_runs();
    folder.shell("cp -r stopped run; truncate -s 999 run/checkpoint/{running,finished}-*").exits(0);
    assert!(folder.topofront(1, &format!("resume run {SELDOM}")).stderr.contains("previous.h5 is damaged"));
    assert_same_results(&folder, "run", "unbroken");

    folder.shell("truncate -s 999 run/checkpoint/run.*").exits(0);
    let before = checksums(&folder, "run", "*");
    for command in ["resume run", "run problem.toml --out run", "status run"] {
        folder.topofront(1, command).fails(1, &["run.h5 is damaged", "no sound copy"]);
    }
    assert_eq!(checksums(&folder, "run", "*"), before);
}

#[test]
fn lost_results_are_written_again() {
    let folder = with_two_runs();
    let losses = "rm *.csv front.xdmf report.html candidates/0000.*; truncate -s 3000 candidates/0001.h5";
    folder.shell(&format!("cp -r unbroken run; cd run; cp candidates/000{{3,2}}.h5; {losses}")).exits(0);
    let outcome = folder.topofront(1, "resume run");
    assert!(outcome.exits(0).contains("] 0 steps a rank"));
    assert!(outcome.stderr.contains("0000.h5") && outcome.stderr.contains("0001.h5"), "{outcome}");
    assert_same_results(&folder, "run", "unbroken");
}

/// Resumes a copy of `stopped` on a small disk of its own, after `trouble`, and then again without it.
fn survives(folder: &Folder, ranks: usize, trouble: &str, cause: &str) {
    let launcher = if ranks > 1 { format!("mpirun -n {ranks}") } else { String::new() };
    let script = format!(
        "mount -t tmpfs -o size=4m tmpfs disk; cp -r stopped disk/run; trap 'ulimit -f unlimited; cp -r disk/run run' EXIT
        {trouble}; {launcher} topofront resume disk/run --groups 1"
    );
    folder.write("script", script);
    let outcome = folder.shell("rm -rf run; mkdir -p disk; unshare --mount --map-root-user bash -e script");
    outcome.fails(1, &["cannot write", "disk/run", cause]);

    let outcome = folder.topofront(1, &format!("resume run {SELDOM}"));
    outcome.exits(0);
    assert!(!outcome.stderr.contains("warning"), "{outcome}");
    if ranks == 1 {
        assert_same_results(folder, "run", "unbroken");
    }
}

#[test]
fn a_full_disk_is_reported_and_leaves_the_checkpoints_whole() {
    let folder = with_two_runs();
    for (ranks, free) in [(1, 0), (1, 8), (1, 60), (1, 300), (2, 60), (2, 300)] {
        let fill = format!("head -c 4m /dev/zero >disk/filler 2>&- || truncate -s -{free}k disk/filler");
        survives(&folder, ranks, &fill, "No space left");
    }
}

#[test]
fn a_read_only_folder_and_a_limit_on_file_size_are_reported() {
    let folder = with_two_runs();
    survives(&folder, 2, "mount -o remount,ro disk", "Read-only");
    survives(&folder, 1, "mount --bind -o ro disk/run/candidates{,}", "Read-only");
    survives(&folder, 1, "ulimit -S -f 40", "too large");
}
