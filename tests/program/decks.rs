//! Random decks of all the cards that `import` takes: each gives CalculiX's answer, or is refused.
//!
//! `TOPOFRONT_DECKS=2000` composes more, and `TOPOFRONT_DECKS=17..18` those seeds.

mod compose;
mod faults;
mod mesh;
mod steps;

use crate::common::{Folder, Outcome};
use compose::{Deck, Joint};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const ENERGY_TOLERANCE: f64 = 1e-4;
/// CalculiX shares out a moment by the nodes' weights, and we as a linear traction. On four triangles, that shows.
const DISTRIBUTING_TOLERANCE: f64 = 0.03;
/// A rigid body is imported as its corner nodes, so the mid-side nodes within it stay free.
const RIGID_TOLERANCE: f64 = 0.01;
/// The model's mass matrix is lumped, and the bar is four cells long.
const FREQUENCY_TOLERANCE: f64 = 0.1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Verdict {
    Agrees,
    Refused,
    /// CalculiX has no answer, as where a node is both held and tied.
    Unsolved,
    Differs,
}

/// Each step's strain energy or, of a modal one, its lowest frequency.
fn calculix(folder: &Folder, deck: &Deck) -> Option<Vec<f64>> {
    folder.write("twin.inp", &deck.twin);
    let outcome = folder.shell("ccx twin");
    if outcome.status != Some(0) || outcome.stdout.contains("*ERROR") {
        println!(
            "{:?}",
            outcome.stdout.split("*ERROR").nth(1).map(|rest| Vec::from_iter(rest.lines().take(3)))
        );
        return None;
    }
    let results = folder.read("twin.dat");
    let column = |heading: &'static str, width: usize, index: usize| {
        results.split(heading).skip(1).map(move |table| {
            let mut rows =
                table.lines().skip(1).map(|line| line.split_whitespace().map(str::parse).collect());
            rows.find_map(|row: Result<Vec<f64>, _>| row.ok().filter(|row| row.len() == width)).unwrap()
                [index]
        })
    };
    let mut frequencies = column("E I G E N V A L U E   O U T P U T", 5, 3);
    let steps = deck.steps.iter().zip(column("total internal energy", 1, 0));
    let values =
        Vec::from_iter(steps.map(|(step, energy)| if step.1 { frequencies.next().unwrap() } else { energy }));
    assert_eq!(values.len(), deck.steps.len());
    Some(values)
}

fn is_refusal(outcome: &Outcome) -> bool {
    if outcome.status != Some(0) {
        outcome.fails(2, &[]);
        print!("{}", outcome.stderr);
    }
    outcome.status != Some(0)
}

fn judge(deck: &Deck) -> Verdict {
    let folder = Folder::new();
    folder.write("deck.inp", &deck.text);
    folder.write("nodes.inp", &deck.included);
    let flag = if deck.is_nonlinear { "--linear" } else { "" };
    if is_refusal(&folder.topofront(1, &format!("import deck.inp --to deck.toml {flag}"))) {
        return Verdict::Refused;
    }
    let Some(expected) = calculix(&folder, deck) else { return Verdict::Unsolved };
    let problem = folder.read("deck.toml").replace("compliance", "strain-energy");
    assert_eq!(problem.contains("\nplane = "), deck.bar.dimension == 2, "{problem}");
    folder.write("deck.toml", &problem);
    let outcome = folder.topofront(1, "analyze deck.toml --json");
    if is_refusal(&outcome) {
        return Verdict::Refused;
    }
    let analysis: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let of_its_order = if deck.bar.is_quadratic() { &analysis } else { &analysis["model"] };
    let values = of_its_order["objectives"].as_object().unwrap();
    let is_right = |((name, is_modal), &expected): (&(String, bool), &f64)| {
        let is_near = |value: &Value, tolerance: f64| {
            (value.as_f64().unwrap() - expected).abs() <= tolerance * expected + 1e-20
        };
        let tolerance = match deck.joint {
            Joint::Distributing => DISTRIBUTING_TOLERANCE,
            Joint::Rigid if deck.bar.is_quadratic() => RIGID_TOLERANCE,
            _ => ENERGY_TOLERANCE,
        };
        if *is_modal {
            values
                .iter()
                .any(|(key, value)| key.starts_with("frequency") && is_near(value, FREQUENCY_TOLERANCE))
        } else if problem.contains(&format!("[[case]]\nname = \"{name}\"")) {
            is_near(
                values.get(&format!("strain-energy_{name}")).unwrap_or_else(|| &values["strain-energy"]),
                tolerance,
            )
        } else {
            is_near(&0.into(), 0.0)
        }
    };
    if deck.steps.iter().zip(&expected).all(is_right) {
        return Verdict::Agrees;
    }
    println!("CalculiX has {expected:?}, and we {values:?}, for\n{}\n{problem}", deck.text);
    println!("Its twin is\n{}", deck.twin.replace("*INCLUDE, INPUT=nodes.inp\n", &deck.included));
    Verdict::Differs
}

fn seeds() -> Range<u64> {
    let given = std::env::var("TOPOFRONT_DECKS").unwrap_or("80".into());
    let (first, end) = given.split_once("..").unwrap_or(("0", &given));
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn a_composed_deck_agrees_with_calculix_or_is_refused() {
    let (mut verdicts, mut compared) = (BTreeMap::<Verdict, Vec<u64>>::new(), BTreeSet::new());
    for seed in seeds() {
        let deck = Deck::compose(seed);
        let verdict = judge(&deck);
        println!("seed {seed}: {verdict:?}");
        verdicts.entry(verdict).or_default().push(seed);
        if verdict == Verdict::Agrees {
            compared.extend(deck.text.split([',', '\n']).map(|field| field.trim().to_owned()));
        }
    }
    println!("{:?}", Vec::from_iter(verdicts.iter().map(|(verdict, seeds)| (verdict, seeds.len()))));
    assert_eq!(verdicts.get(&Verdict::Differs), None, "these seeds differ from CalculiX");
    // To refuse everything, or every deck with some card, is no way to pass.
    assert!(2 * verdicts[&Verdict::Agrees].len() >= seeds().count(), "{verdicts:?}");
    let words = "*PART,*TIE,*MASS,*RIGID BODY,*KINEMATIC,*KINEMATIC COUPLING,*DISTRIBUTING,*DISTRIBUTING COUPLING,\
        *SHELL SECTION,*MEMBRANE SECTION,*INITIAL CONDITIONS,*FREQUENCY,*CLOAD,*DLOAD,*DSLOAD,P,TRVEC,GRAV,BX,BY,BZ,\
        OP=NEW,OP=MOD,FIXED,PERTURBATION,NLGEOM,GENERATE,TYPE=CPE3,TYPE=CPS3,TYPE=C3D4,TYPE=C3D10,*INCLUDE";
    let missing = Vec::from_iter(words.split(',').filter(|word| !compared.contains(*word)));
    assert!(missing.is_empty(), "no deck with {missing:?} was compared");
}
