//! No command destroys an input or a stranger's file, and none takes a damaged design for a sound one.

use crate::common::Folder;
use crate::*;
use std::fs;

const EXTENSIONS: [&str; 6] = ["stl", "svg", "dxf", "vtu", "msh", "inp"];

#[track_caller]
fn assert_spared(folder: &Folder, command: &str, file: &str, cause: &str) {
    let before = fs::read(folder.join(file)).unwrap();
    folder.shell(command).fails(2, &[cause]);
    assert!(fs::read(folder.join(file)).unwrap() == before, "{file} has changed");
}

#[test]
fn an_export_replaces_an_unedited_one_and_nothing_else() {
    let folder = released("format-1-gap");
    let export = |id: usize, to: &str| format!("topofront export run --candidate {id} --to {to}");
    for file in EXTENSIONS.map(|extension| format!("design.{extension}")) {
        // That of a release without checksums may have been edited.
        assert_spared(&folder, &export(1, &file), &file, "not an earlier export");
        let script = format!(
            "rm {file}; {}; cp {file} first; {}; ! cmp first {file}",
            export(0, &file),
            export(1, &file)
        );
        folder.shell(&script).exits(0);
        let whole = fs::read(folder.join(&file)).unwrap();
        let digit = whole.len() / 2 + whole[whole.len() / 2..].iter().position(u8::is_ascii_digit).unwrap();
        for (at, edit) in [(0..0, "\n"), (digit..digit + 1, "."), (whole.len()..whole.len(), "*NSET\n")] {
            folder.write(&file, [&whole[..at.start], edit.as_bytes(), &whole[at.end..]].concat());
            assert_spared(&folder, &export(1, &file), &file, "not an earlier export");
        }
        folder.write(&file, whole);
    }
    let export = |to: &str| export(1, to);
    folder.shell(&format!("touch empty.stl; {}; test -s empty.stl", export("empty.stl"))).exits(0);

    folder.write("logo.svg", "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"1\"><circle r=\"1\"/></svg>");
    folder.shell("gmsh -v 0 design.msh -save -o saved.msh; gmsh -v 0 design.stl -save -o saved.stl").exits(0);
    for file in ["logo.svg", "saved.msh", "saved.stl"] {
        assert_spared(&folder, &export(file), file, "not an earlier export");
    }
}

#[test]
fn an_export_spares_the_runs_inputs_even_if_they_were_exports() {
    let folder = released("format-1-gap");
    let mesh_box = CANTILEVER.lines().find(|line| line.starts_with("box = ")).unwrap();
    let shapes = CANTILEVER.replace(mesh_box, "file = '../deck.inp'");
    let (head, tail) =
        (shapes.split("[regions]").next().unwrap(), shapes.split_once("[material]").unwrap().1);
    folder.write("project/case/problem.toml", format!("{head}[material]{tail}"));
    folder.write("project/deck.inp", "*INCLUDE, INPUT=parts/design.inp\n");
    let set_up = format!(
        "mkdir project/parts far; cp design.inp project/parts; ln -s ../project/parts/design.inp far/link.inp
        cd project/case; topofront run problem.toml --out ../../far/run {QUICK}"
    );
    folder.shell(&set_up).exits(0);
    for to in ["link.inp", "../project/deck.inp", "../project/case/../parts/design.inp"] {
        let command = format!("cd far; topofront export run --candidate 0 --to {to}");
        assert_spared(&folder, &command, &format!("far/{to}"), "an input of the run");
    }
    folder.shell("topofront export far/run --candidate 0 --to other.inp; mv project moved").exits(0);
    let command = "cd moved/case; topofront export ../../far/run --candidate 0 --to ../parts/design.inp";
    assert_spared(&folder, command, "moved/parts/design.inp", "an input of the run");

    let folder = released("format-1-brick");
    let command = "cd run/candidates; topofront export .. --candidate 0 --to ../../brick.msh";
    assert_spared(&folder, command, "brick.msh", "an input of the run");
}

#[test]
fn a_view_replaces_only_an_unedited_view() {
    let folder = released("format-1-adapted");
    let check = |view: &str| format!("topofront check adapted.toml --view {view}");
    folder
        .shell(&format!("{0}; {0}; {1}; {2}", check("new.xdmf"), check("text.xdmf"), check("fields.xdmf")))
        .exits(0);
    folder.shell("sed -i s/nodes_/points_/ text.xdmf; echo >>fields.h5").exits(0);
    folder.write("data.h5", "measurements");
    for (view, file) in [
        ("data.xdmf", "data.h5"),
        ("view.xdmf", "view.xdmf"),
        ("text.xdmf", "text.xdmf"),
        ("fields.xdmf", "fields.h5"),
        ("run/front.xdmf", "run/front.xdmf"),
        ("run/candidates/0000.xdmf", "run/candidates/0000.h5"),
        ("run/checkpoint/run.xdmf", "run/checkpoint/run.h5"),
    ] {
        assert_spared(&folder, &check(view), file, "not an earlier view");
    }
}

#[test]
fn fresh_clears_a_run_of_any_release_but_no_strangers_file() {
    let folder = released("format-1-adapted");
    let fresh =
        format!("topofront run adapted.toml --out run --fresh {QUICK} --set output.evolution_every=2");
    folder.shell(&format!("{fresh}; {fresh}")).exits(0);
    for name in [
        "shapes.xdmf",
        "candidates/0007.shape.xdmf",
        "report.html",
        "front.csv",
        "run.log",
        "run.lock",
        "candidates/0007.h5",
        "checkpoint/mesh.h5",
    ] {
        folder.write(&format!("run/{name}"), "my own file\n");
        let before = checksums(&folder, "run", "*");
        folder.shell(&fresh).fails(2, &[name, "move"]);
        assert_eq!(checksums(&folder, "run", "*"), before);
        fs::remove_file(folder.join(&format!("run/{name}"))).unwrap();
    }
}

#[test]
fn a_run_that_goes_on_keeps_a_strangers_file_under_another_name() {
    let folder = Folder::with_problem(CANTILEVER);
    folder.topofront(1, &format!("run problem.toml --out run {QUICK}")).exits(0);
    let table = folder.read("run/front.csv");
    for kept in ["run/front.csv.kept-1", "run/front.csv.kept-2"] {
        folder.write("run/front.csv", kept);
        assert!(folder.topofront(1, "resume run").stderr.contains(kept));
        assert_eq!([folder.read(kept), folder.read("run/front.csv")], [kept, &table]);
    }
}

/// An edit to each kind of result that keeps its form, as a script for `sed`.
const EDITS: [(&str, &str); 9] = [
    ("front.csv", "1s/$/,my_note/;2s/$/,chosen/"),
    ("candidates.csv", "2s/^0,1,/0,2,/"),
    ("levels.csv", "$a 9,9,,,9"),
    ("gaps.csv", "s/length/width/"),
    ("report.html", "s/<h1>/<h1>Approved: /"),
    ("front.xdmf", "s/\"phi\"/\"level\"/"),
    ("shapes.xdmf", "s/von_mises_/stress_/"),
    ("candidates/0000.xdmf", "s/\"theta\"/\"share\"/"),
    ("candidates/0000.shape.xdmf", "s/Name=\"design/Name=\"bracket/"),
];

fn kept(folder: &Folder) -> String {
    folder.shell("find run -name '*.kept-*'").exits(0)
}

#[test]
fn no_run_loses_an_edit_whichever_release_wrote_the_file() {
    let new = Folder::new();
    new.write("plate.toml", CANTILEVER);
    new.topofront(1, &format!("run plate.toml --out run {QUICK}")).exits(0);
    for folder in [new, released("format-2-plate")] {
        let edited = EDITS.map(|(name, script)| {
            let file = format!("run/{name}");
            folder.shell(&format!("cp {file} whole; sed -i '{script}' {file}; ! cmp whole {file}")).exits(0);
            assert_spared(&folder, "topofront run plate.toml --out run --fresh", &file, name);
            folder
                .shell(&format!("mkdir -p edited/candidates; mv {file} edited/{name}; mv whole {file}"))
                .exits(0);
            folder.read(&format!("edited/{name}"))
        });
        // With its design lost, candidate 0's files are written again too.
        let outcome = folder
            .shell(&format!("cp -r edited/* run; rm run/candidates/0000.h5; topofront resume run {SELDOM}"));
        outcome.exits(0);
        for ((name, _), edited) in EDITS.iter().zip(edited) {
            assert!(outcome.stderr.contains(&format!("{name}.kept-1")), "{outcome}");
            assert!(
                folder.read(&format!("run/{name}.kept-1")) == edited
                    && folder.read(&format!("run/{name}")) != edited
            );
        }
        folder.topofront(1, "resume run").exits(0);
        assert_eq!(kept(&folder).lines().count(), EDITS.len());
    }
}

#[test]
fn unedited_results_without_checksums_are_known_by_the_checkpoints() {
    for name in ["1-gap", "2-plate", "2-shaken", "2-casting", "2-unverified"] {
        let folder = released(&format!("format-{name}"));
        folder.write("other.toml", CANTILEVER);
        folder.topofront(1, &format!("run other.toml --out run --fresh {QUICK}")).exits(0);
        assert_eq!(kept(&folder), "");
    }
}

#[test]
fn an_edit_while_the_run_goes_on_is_kept() {
    let folder = Folder::with_problem(CANTILEVER);
    let mut running = start_and_advance(&folder, 1, "run problem.toml --out", "run");
    running.signal(libc::SIGSTOP);
    // A write that is under way has looked at one file already, but not at two.
    folder.shell("for table in run/front.csv run/levels.csv; do echo note >>$table; done").exits(0);
    running.signal(libc::SIGCONT);
    running.wait().exits(0);
    assert!(folder.shell("cat run/*.csv.kept-1").exits(0).ends_with("note\n"));
}

#[test]
fn a_damaged_design_is_refused_by_export_and_written_again_by_resume() {
    const FILE: &str = "run/candidates/0000.h5";
    const EXPORT: &str = "export run --candidate 0 --to design.stl";
    let new = Folder::with_problem(CANTILEVER);
    new.topofront(1, &format!("run problem.toml --out run {QUICK}")).exits(0);
    for folder in [new, released("format-1-brick")] {
        // Once at its end, the run gives candidate 0 no other design.
        folder
            .shell(&format!("cp {FILE} first.h5; topofront resume run {SELDOM}; cmp {FILE} first.h5"))
            .exits(0);
        folder.topofront(1, EXPORT).exits(0);
        let (sound, design) =
            (fs::read(folder.join(FILE)).unwrap(), fs::read(folder.join("design.stl")).unwrap());
        let find = |part: &[u8]| sound.windows(part.len()).position(|window| window == part).unwrap();
        let start_of = |name: &str| find(bytemuck::cast_slice(&folder.dataset::<f64>(FILE, name)));
        let poisson = find(b"\"poisson\":0.3") + 12;
        for byte in [start_of("fields/phi") + 80, start_of("fields/theta") + 6, poisson, 3] {
            let mut damaged = sound.clone();
            damaged[byte] ^= 1;
            folder.write(FILE, damaged);
            folder.topofront(1, EXPORT).fails(1, &["0000.h5 is damaged", "resume run"]);
            let outcome = folder.topofront(1, "resume run");
            outcome.exits(0);
            assert!(outcome.stderr.contains("0000.h5 is damaged"));
            assert!(folder.read("run/run.log").lines().last().unwrap().contains("] 0 steps"));
            folder.topofront(1, EXPORT).exits(0);
            assert!(fs::read(folder.join("design.stl")).unwrap() == design);
        }
    }
}
