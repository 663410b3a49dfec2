//! The commands of the tutorials.

use crate::common::{Folder, assert_close};
use crate::exports::enclosed_volume;

fn commands_in(text: &str) -> String {
    text.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap()).collect()
}

/// Those of the front's long way, and of its short one.
fn commands(way: usize) -> String {
    commands_in(include_str!("../../docs/front-tutorial.md").split("## The short way").nth(way).unwrap())
}

#[test]
fn the_crank_goes_from_a_step_file_to_a_closed_surface() {
    let quick = "--out results --set mesh.size=6 --set design.min_thickness=14 --set mesh.adapt.levels=0 \
                 --set level_set.max_steps=25 --set front.fresh_starts=false --set design.min_buckling=0";
    let (folder, text) = (Folder::new(), include_str!("../../docs/tutorial.md"));
    let printed = folder.shell(&commands_in(text).replace("--out results", quick)).exits(0);
    let words = |line: &str| Vec::from_iter(line.split_whitespace().map(String::from));
    for bore in text.lines().filter(|line| line.contains("bore of radius")) {
        assert!(printed.lines().any(|line| words(line) == words(bore)), "{bore} is not in {printed}");
    }
    let row = folder.table("results/front.csv").remove(0);
    assert!(row.number("volume_fraction") < 0.9, "{row:?}");
    assert_close(2.7e-9 * enclosed_volume(&folder, "crank.stl"), row.number("mass"), 1e-3);
}

#[test]
fn the_short_way_leads_from_a_deck_back_to_calculix() {
    let folder = Folder::new();
    folder.shell(&commands(1).replace("--out plate", "--out plate --set mesh.adapt.levels=0")).exits(0);
    let energy: f64 = folder.read("design.dat").split_whitespace().last().unwrap().parse().unwrap();
    assert_close(folder.table("plate/front.csv")[0].number("compliance"), 2.0 * energy, 0.01);
}

#[test]
fn the_tutorial_leads_from_a_geometry_to_a_closed_surface() {
    let mut commands = commands(0);
    for (full, quick) in
        [("-clscale 1\n", "-clscale 2.5\n"), ("max_levels=3", "max_levels=2 --set mesh.adapt.levels=0")]
    {
        assert!(commands.contains(full), "{commands}");
        commands = commands.replace(full, quick);
    }
    let folder = Folder::new();
    let printed = folder.shell(&format!("ln -s \"$ROOT/scripts\" .\n{commands}")).exits(0);

    let front = folder.table("tutorial/results/front.csv");
    assert!(
        front.len() > 1 && front.iter().all(|row| (row.number("volume") - 0.25).abs() < 1e-3),
        "{front:?}"
    );
    assert_eq!(folder.join("tutorial/pictures").read_dir().unwrap().count(), front.len());
    let space =
        printed.split_once("cells, volume ").unwrap().1.lines().next().unwrap().parse::<f64>().unwrap();
    let share = folder.table("tutorial/results/candidates.csv")[2].number("volume_fraction");
    assert_close(enclosed_volume(&folder, "tutorial/bracket.stl"), share * space, 1e-3);
}
