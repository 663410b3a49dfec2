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
    let losses = "rm *.csv *.xdmf report.html candidates/0000.*; truncate -s 3000 candidates/0001.h5";
    folder.shell(&format!("cp -r unbroken run; cd run; cp candidates/000{{3,2}}.h5; {losses}")).exits(0);
    let outcome = folder.topofront(1, "resume run");
    outcome.exits(0);
    assert_took_no_step(&folder, "run");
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
    assert!(!warns_of_the_folder(&outcome), "{outcome}");
    if ranks == 1 {
        assert_same_results(folder, "run", "unbroken");
    }
}

fn fill_but(kilobytes: u32) -> String {
    format!("head -c 4m /dev/zero >disk/filler 2>&- || truncate -s -{kilobytes}k disk/filler")
}

#[test]
fn a_full_disk_is_reported_and_leaves_the_checkpoints_whole() {
    let folder = with_two_runs();
    for (ranks, free) in [(1, 0), (1, 8), (1, 60), (1, 300), (2, 60), (2, 300)] {
        survives(&folder, ranks, &fill_but(free), "No space left");
    }
}

#[test]
fn a_read_only_folder_and_a_limit_on_file_size_are_reported() {
    let folder = with_two_runs();
    survives(&folder, 2, "mount -o remount,ro disk", "Read-only");
    survives(&folder, 1, "mount --bind -o ro disk/run/candidates{,}", "Read-only");
    survives(&folder, 1, "ulimit -S -f 40", "too large");
}

/// The variable under which programs see the `habit` of `file_system.c`.
fn file_system_with(folder: &Folder, habit: &str) -> String {
    folder
        .shell(&format!(r#"cc -shared -fPIC -D{habit} "$ROOT/tests/restart/file_system.c" -o habit.so"#))
        .exits(0);
    format!("LD_PRELOAD={}", folder.join("habit.so").display())
}

#[test]
fn a_full_disk_is_reported_without_fallocate_too() {
    let folder = with_two_runs();
    let habit = file_system_with(&folder, "NO_FALLOCATE");
    for (ranks, free) in [(1, 0), (1, 8), (1, 24), (1, 60), (1, 300), (2, 60), (2, 300)] {
        survives(&folder, ranks, &format!("{}; export {habit}", fill_but(free)), "No space left");
    }
    folder.shell(&format!("{habit} topofront run problem.toml --out roomy")).exits(0);
    assert_same_results(&folder, "roomy", "unbroken");
    let length = |run: &str| folder.join(run).join("candidates/0000.h5").metadata().unwrap().len();
    assert_eq!(length("roomy"), length("unbroken"));
}

#[test]
fn a_rank_with_cached_look_ups_writes_into_no_earlier_checkpoint() {
    let folder = Folder::with_problem(CANTILEVER);
    let habit = file_system_with(&folder, "CACHED_LOOKUPS");
    let options = "--groups 1 --set front.max_levels=1";
    folder.topofront(2, &format!("run problem.toml --out unbroken {options}")).exits(0);
    let mut running = folder.start(&format!(
        "exec mpirun -n 2 env {habit} topofront run problem.toml --out run {options} {EVERY_STEP}"
    ));
    wait_until("a checkpoint has been saved twice", || {
        let [newer, older] = ["h5", "previous.h5"]
            .map(|end| fs::read(folder.join(&format!("run/checkpoint/running-0000.{end}"))));
        running.has_ended() || matches!((newer, older), (Ok(newer), Ok(older)) if newer != older)
    });
    running.signal(libc::SIGUSR1);
    running.wait().exits(75);
    assert!(folder.join("cache-was-used").exists());
    let outcome = folder.topofront(2, &format!("resume run --groups 1 {SELDOM}"));
    assert!(
        outcome.exits(0).contains("goes on from step") && !outcome.stderr.contains("warning"),
        "{outcome}"
    );
    assert_same_results(&folder, "run", "unbroken");
}

#[test]
fn a_colon_in_the_folders_name_is_no_file_system() {
    let folder = Folder::with_problem(CANTILEVER);
    for (io, out) in [("romio321", "12:30/run"), ("romio321", "nfs:run"), ("ompio", "ufs:run")] {
        let command = format!("topofront run problem.toml --out {out} --groups 1 --set front.max_levels=1");
        folder.shell(&format!("OMPI_MCA_io={io} mpirun -n 2 {command}")).exits(0);
        assert_same_results(&folder, out, "12:30/run");
    }
}
