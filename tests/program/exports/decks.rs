//! CalculiX finds a run's values on both kinds of deck, or `export` refuses to write one.

use super::composed::{Composed, Named, Region};
use crate::common::{Folder, Row, assert_close};
use crate::{fault, objective, one_case};

/// What CalculiX prints for a job.
#[derive(Default)]
pub struct Solved {
    /// One for each static step.
    pub energies: Vec<f64>,
    pub frequency: Option<f64>,
}

pub fn calculix(folder: &Folder, job: &str) -> Solved {
    let printed = folder.shell(&format!("ccx {job}")).exits(0);
    assert!(!printed.contains("*ERROR"), "{printed}");
    let results = folder.read(&format!("{job}.dat"));
    let energy = |total: &str| total.lines().skip(1).find_map(|line| line.trim().parse().ok()).unwrap();
    let lowest = |table: &str| {
        let mut rows = table.lines().map(|line| Vec::from_iter(line.split_whitespace()));
        rows.find(|row| row.first() == Some(&"1")).unwrap()[3].parse().unwrap()
    };
    Solved {
        energies: results.split("total internal energy").skip(1).map(energy).collect(),
        frequency: results.split("E I G E N V A L U E   O U T P U T").nth(1).map(lowest),
    }
}

/// Runs a fault's problem, exports its design as `a.inp`, and solves `job`.
fn solved(name: &str, flags: &str, job: &str) -> (Row, Solved) {
    let folder = fault(name);
    let row = run(&folder).unwrap();
    folder.topofront(1, &format!("export run --candidate 0 --to a.inp {flags}")).exits(0);
    (row, calculix(&folder, job))
}

/// The design of `problem.toml`, feasible or not. `None` if the problem is refused.
fn run(folder: &Folder) -> Option<Row> {
    let outcome = folder.topofront(1, "run problem.toml --out run");
    assert!(matches!(outcome.status, Some(0 | 2 | 3)), "{outcome}");
    (outcome.status != Some(2)).then(|| folder.table("run/candidates.csv").remove(0))
}

#[test]
fn a_plane_part_with_a_carried_mass_has_its_frequency() {
    let (row, found) = solved("export-2d-mass-frequency", "--solvable", "a");
    assert_close(found.frequency.unwrap(), row.number("frequency"), 1e-3);
}

#[test]
fn a_node_that_is_both_moved_and_held_moves() {
    let (row, found) = solved("export-moving-support-first", "--solvable", "a");
    assert_close(found.energies[0], row.number("strain-energy"), 1e-3);
}

#[test]
fn a_plain_deck_has_every_material_and_takes_a_pressure_on_a_region_with_cells() {
    for name in ["export-plain-one-material", "export-plain-surface-name"] {
        let (row, found) = solved(name, "", "job");
        assert_close(found.energies[0], row.number("fitted_strain-energy"), 1e-4);
    }
}

#[test]
fn a_plain_deck_has_the_facets_that_a_load_mostly_covers_and_is_imported_again() {
    let problem = one_case(
        "mesh.box = { size = [8, 4], cells = [8, 4] }\nmaterial = { young = 1000, poisson = 0.3, thickness = 5 }\n\
         support = [{ on = 'wall', fix = 'all' }]\n\
         regions = { wall.box = [[0, 0], [0, 4]], top.box = [[3.9, 4], [6.7, 4]] }\nlevel_set.max_steps = 1",
        "{ on = 'top', pressure = 1 }",
    );
    let folder = Folder::with_problem(&problem);
    let row = folder.run(1, "run", "").remove(0);
    let printed = folder.topofront(1, "export run --candidate 0 --to a.inp").exits(0);
    assert!(printed.contains("ends within cells"), "{printed}");
    let text = folder.read("a.inp");
    let surface = text.split_once("*SURFACE, NAME=top").unwrap().1.split('*').next().unwrap();
    assert_eq!(surface.lines().skip(1).count(), 3, "{surface}");

    let script =
        "topofront export run --candidate 0 --to b.inp --solvable; topofront import b.inp --to b.toml";
    folder.shell(script).exits(0);
    assert_close(objective(&folder.analyze(1, "b.toml"), "compliance"), row.number("compliance"), 0.03);
}

/// A deck that has been written as `a.inp`, what the command said of it, and its text.
struct Deck(String);

impl Deck {
    /// Follows the advice to rescale. The error is any other refusal.
    fn export(folder: &Folder, flags: &str) -> Result<Self, String> {
        let command = format!("export run --candidate 0 --to a.inp {flags}");
        let mut outcome = folder.topofront(1, &command);
        if outcome.stderr.contains("--rescale") {
            outcome.exits(2);
            outcome = folder.topofront(1, &format!("{command} --rescale"));
        }
        if outcome.status == Some(2) {
            Err(outcome.stderr)
        } else {
            Ok(Self(outcome.exits(0) + &folder.read("a.inp")))
        }
    }

    fn word_after(&self, label: &str) -> Option<&str> {
        self.0.split_once(label)?.1.split([' ', ',', '\n']).next()
    }

    /// The factor on its `energies`, `stresses` or `frequencies`.
    fn factor(&self, on: &str) -> f64 {
        let label = format!("{on} {}times ", if on == "energies" { "are " } else { "" });
        self.word_after(&label).map_or(1.0, |factor| factor.parse().unwrap())
    }

    fn name<'a>(&'a self, region: &'a str) -> &'a str {
        self.word_after(&format!("{region:?} is named ")).unwrap_or(region)
    }

    fn cells<'a>(&'a self, region: &'a str) -> &'a str {
        self.word_after(&format!("{region:?} are the element set ")).unwrap_or(self.name(region))
    }
}

fn compare_solvable(folder: &Folder, problem: &Composed, row: &Row) -> Result<(), String> {
    // A deck lumps its springs at nodes, which shows on so few cells.
    let tolerance = if problem.text.contains("stiffness") { 0.03 } else { 2e-3 };
    let compare = |flags: &str, cases: &[usize]| {
        let deck = Deck::export(folder, &format!("--solvable {flags}"))?;
        let found = calculix(folder, "a");
        // The energies of any modes follow those of the cases.
        assert_eq!(found.energies.len(), cases.len() + found.frequency.map_or(0, |_| 6));
        for (case, energy) in cases.iter().zip(found.energies) {
            assert_close(energy / deck.factor("energies"), row.number(&format!("energy_{case}")), tolerance);
        }
        assert!(!flags.is_empty() || found.frequency.is_some() == problem.has_frequency);
        // CalculiX integrates a tetrahedron's mass with four points.
        found.frequency.inspect(|it| {
            assert_close(it / deck.factor("frequencies"), row.number("frequency"), tolerance.max(5e-3))
        });
        Ok::<_, String>(())
    };
    match compare("", &Vec::from_iter(0..problem.cases.len())) {
        Err(cause) if cause.contains("--case") => (0..)
            .zip(&problem.cases)
            .try_for_each(|(case, name)| compare(&format!("--case '{name}'"), &[case])),
        whole => whole,
    }
}

/// Adds the first case to the deck by the names of its sets, as the manual does.
fn compare_plain(folder: &Folder, problem: &Composed, loads: &[Named], row: &Row) -> Result<(), String> {
    let deck = Deck::export(folder, "")?;
    let card = |load: &Named| match load {
        Named::Pressure(on, pressure) => {
            format!(
                "*DSLOAD\n{}, P, {:.9e}\n",
                deck.name(problem.name(*on)),
                pressure * deck.factor("stresses")
            )
        }
        Named::Gravity(on, vector) => {
            let size = vector.iter().fold(0.0, |size: f64, part| size.hypot(*part));
            let direction = [0, 1, 2].map(|axis| format!("{:.9}", vector.get(axis).unwrap_or(&0.0) / size));
            let (cells, size) = (deck.cells(problem.name(*on)), size * deck.factor("energies"));
            format!("*DLOAD\n{cells}, GRAV, {size:.9e}, {}\n", direction.join(", "))
        }
    };
    let text = folder.read("a.inp");
    let all = text
        .rsplit("*ELSET, ELSET=")
        .filter_map(|set| set.lines().next())
        .find(|it| it.starts_with("design"));
    let job = format!(
        "*INCLUDE, INPUT=a.inp\n*BOUNDARY\n{}, 1, {}\n*STEP\n*STATIC\n{}*EL PRINT, ELSET={}, TOTALS=ONLY\nELSE\n*END STEP\n",
        deck.name(problem.name(Region::Wall)),
        problem.dimension,
        String::from_iter(loads.iter().map(card)),
        all.unwrap()
    );
    folder.write("job.inp", job);
    assert_close(
        calculix(folder, "job").energies[0] / deck.factor("energies"),
        row.number("fitted_energy_0"),
        1e-3,
    );
    Ok(())
}

/// `TOPOFRONT_CASES` and `TOPOFRONT_SEED` give more problems, and others.
#[test]
fn composed_problems_agree_with_calculix_or_are_refused() {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let (first, count) = (setting("TOPOFRONT_SEED", 0), setting("TOPOFRONT_CASES", 24));
    let (mut solvable, mut plain, mut wrong) = (0, 0, Vec::new());
    for seed in first..first + count {
        let problem = Composed::new(seed);
        let compared = std::panic::catch_unwind(|| {
            let folder = Folder::with_problem(&problem.text);
            let row =
                run(&folder).filter(|row| row.text("verified") == "true").ok_or("no verified design\n")?;
            let plain = problem.plain.as_ref().map(|loads| compare_plain(&folder, &problem, loads, &row));
            Ok::<_, String>((plain.transpose()?.is_some(), compare_solvable(&folder, &problem, &row)))
        });
        match compared {
            Ok(Ok((has_plain, whole))) => {
                plain += u64::from(has_plain);
                solvable += u64::from(whole.inspect_err(|cause| print!("seed {seed}: {cause}")).is_ok());
            }
            Ok(Err(cause)) => print!("seed {seed}: {cause}"),
            Err(_) => {
                println!("# seed {seed}\n{}", problem.text);
                wrong.push(seed);
            }
        }
    }
    println!("of {count} problems, {solvable} were compared as solvable decks and {plain} as plain ones");
    assert_eq!(wrong, [0; 0], "these seeds differ");
    assert!(2 * solvable >= count && 4 * plain >= count);
}
