//! What a run says as it goes, and what `status` says of it.

use crate::common::{Folder, assert_close};
use crate::unverified::LEAST_MATERIAL;
use crate::*;

const SINGLE: &str = "--set 'front.weights=[[0.9, 0.1]]'";

#[test]
fn the_progress_line_has_the_limits_the_best_design_and_the_time_left() {
    let folder = Folder::with_problem(LEAST_MATERIAL);
    let run = "topofront run problem.toml --out run --set mesh.refine=2";
    let screen =
        folder.shell(&format!("TERM=xterm script -qec 'stty cols 80 rows 40; {run}' /dev/null")).exits(0);
    let has_line = |words: &[&str]| screen.lines().any(|line| words.iter().all(|it| line.contains(it)));
    assert!(has_line(&["try 1, step ", ", sag ", " (max 50)"]), "{screen}");
    assert!(has_line(&["no feasible design yet"]) && has_line(&["; about ", " left"]), "{screen}");
    let row = folder.table("run/front.csv").remove(0);
    let last = screen.rsplit_once("best so far").map(|(_, rest)| number_after(rest, "volume "));
    assert!(last.is_some_and(|volume| (0.99 * row.number("volume")..2.0).contains(&volume)), "{screen}");
}

#[test]
fn status_has_the_limits_the_best_designs_and_the_time_left_of_all_groups() {
    let folder = Folder::with_problem(CANTILEVER);
    let command = "run problem.toml --groups 2 --set front.max_levels=12 --set front.max_edge=1e-4 --out";
    let mut running = start_and_advance(&folder, 2, command, "run");
    let mut status = String::new();
    wait_until("both groups have values", || {
        status = folder.topofront(1, "status run").stdout;
        running.has_ended() || status.matches("by the optimiser's own values").count() == 2
    });
    let values = Vec::from_iter(status.lines().filter(|line| line.starts_with("  candidate ")));
    assert!(values.len() == 2 && values.iter().all(|line| line.ends_with(" (max 0.6)")), "{status}");
    assert!(status.contains("time left: about ") && !status.contains("resumed"), "{status}");
    running.signal(libc::SIGUSR1);
    running.wait().exits(75);

    let assert_names_the_best = || {
        let (status, rows) = (folder.topofront(1, "status run").exits(0), folder.table("run/candidates.csv"));
        for name in ["tip", "shelf"] {
            let best = rows.iter().min_by(|a, b| a.number(name).total_cmp(&b.number(name))).unwrap();
            let start = format!("best `{name}` so far: candidate {}, verified:", best.text("id"));
            let line = status.split_once(&start).expect(&status).1;
            assert_close(number_after(line, &format!(" {name} ")), best.number(name), 1e-4);
        }
        status
    };
    assert!(assert_names_the_best().contains(", once it is resumed"));
    // As formats 1 and 2 have it.
    let earlier = r#"{"finished":false,"level":7,"done":1,"running":{"1":41},"mean_edge":null}"#;
    folder.write("run/checkpoint/status.json", earlier);
    let status = assert_names_the_best();
    assert!(
        ["level: 7", "1 at step 41", "time left: not yet known"].iter().all(|it| status.contains(it)),
        "{status}"
    );
}

#[test]
fn a_single_design_ends_with_its_values_and_no_word_of_a_front() {
    let block = include_str!("../data/block.toml");
    for (problem, name, bound) in [(LEAST_MATERIAL, "sag", "(max 50)"), (block, "volume", "(max 0.5)")] {
        let folder = Folder::with_problem(problem);
        let screen = folder.topofront(1, "run problem.toml --out run").exits(0);
        let [.., best, last] = Vec::from_iter(screen.lines())[..] else { panic!("{screen}") };
        assert!(last.ends_with("] finished; see run/report.html"), "{screen}");
        assert!(best.contains("best design: candidate 0, verified") && best.contains(bound), "{screen}");
        let row = folder.table("run/front.csv").remove(0);
        assert_close(number_after(best, &format!(" {name} ")), row.number(name), 1e-4);

        let found =
            Vec::from_iter(screen.lines().filter_map(|line| line.split_once(" is feasible at step ")));
        let values = Vec::from_iter(found.iter().map(|it| it.1.split_once(':').unwrap().1));
        assert!(values.windows(2).all(|pair| pair[0] != pair[1]), "{screen}");

        let log = folder.read("run/run.log");
        let messages = log.lines().filter(|line| line.starts_with("[ ")).collect::<String>();
        for words in [" edge", "level 1 done", "multigrid", "{", "verified at step"] {
            assert!(!messages.contains(words), "`{words}` in\n{log}");
        }
        assert!(!screen.contains("by phase") && log.contains("seconds by phase"), "{screen}");
    }
}

#[test]
fn only_the_design_that_is_kept_is_warned_of_even_across_a_kill() {
    let folder = Folder::with_problem(CANTILEVER);
    let command =
        format!("run problem.toml {SINGLE} --set mesh.adapt.levels=0 --set constraint.volume.max=0.35 --out");
    let outcome = folder.topofront(1, &format!("{command} unbroken"));
    assert!(outcome.exits(0).contains("no better than before"), "{outcome}");
    let row = folder.table("unbroken/front.csv").remove(0);
    let error = ["tip", "shelf"].map(|it| 1.0 - row.number(&format!("model_{it}")) / row.number(it));
    assert_eq!(outcome.stderr.matches("warning").count(), 1, "{outcome}");
    assert_eq!(number_after(&outcome.stderr, "misjudged by "), (100.0 * error[0].max(error[1])).round());

    drop(start_and_advance(&folder, 1, &command, "run"));
    assert!(!folder.read("run/run.log").contains("warning"));
    assert_eq!(folder.topofront(1, &format!("resume run {SELDOM}")).stderr, outcome.stderr);
}
