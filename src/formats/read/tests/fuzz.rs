//! A damaged file gives an error or a sound mesh, and never a panic.

use super::*;
use crate::problem::Merge;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use std::sync::LazyLock;

static SAMPLES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let formats = [
        "msh22",
        "msh22 -bin",
        "msh41",
        "msh41 -bin -part 2",
        "inp",
        "mesh",
        "bdf -string Mesh.BdfFieldFormat=0;",
        "bdf -string Mesh.BdfFieldFormat=2;",
    ];
    let saved = formats.map(|format| meshed("plate.geo", &format!("-clscale 3 -format {format}")));
    let written = ["assembly.inp", "square.mesh", "wedge.bdf", "loaded.bdf", "bricks.vtu"]
        .map(|name| std::fs::read(data(name)).unwrap());
    let encoded = vtu::saved().into_iter().map(|(_, file)| file);
    // The encodings of one format must not crowd out the others.
    saved.into_iter().chain(written).chain(encoded.step_by(5)).collect()
});

#[rustfmt::skip]
const WORDS: [&str; 24] = [
    "", "0", "1", "2", "3", "10", "-1", "4294967296", "18446744073709551615", "-9223372036854775808",
    "1e308", "nan", "\n", ",", "\"", "*", "$", "é", "\n*End Part\n", "\n$Nodes\n", "\n+", "<", "=", "THRU",
];

#[derive(Clone, Debug)]
enum Damage {
    Byte(u8),
    Word(&'static str),
    Truncate,
    Remove(usize),
    Copy(Index, usize),
}

impl Damage {
    fn any() -> impl Strategy<Value = Self> {
        prop_oneof![
            3 => any::<u8>().prop_map(Self::Byte),
            6 => select(&WORDS).prop_map(Self::Word),
            1 => Just(Self::Truncate),
            1 => (1..40usize).prop_map(Self::Remove),
            1 => (any::<Index>(), 1..80usize).prop_map(|(from, length)| Self::Copy(from, length)),
        ]
    }

    fn apply(self, file: &mut Vec<u8>, at: Index) {
        let at = at.index(file.len() + 1);
        let rest = file.split_off(at);
        let (insert, remove) = match self {
            Self::Byte(byte) => (vec![byte], 1),
            Self::Word(word) => {
                (word.into(), rest.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count())
            }
            Self::Truncate => (vec![], rest.len()),
            Self::Remove(length) => (vec![], length),
            Self::Copy(from, length) => {
                (file[from.index(at + 1)..].iter().take(length).copied().collect(), 0)
            }
        };
        file.extend(insert.iter().chain(rest.iter().skip(remove)));
    }
}

fn assert_sound(mesh: &InputMesh) {
    assert!(volume(mesh, 0..mesh.cells.len()).is_normal());
    let used = std::collections::HashSet::<_>::from_iter(mesh.cells.flat());
    assert_eq!(used.len(), mesh.points.len());
    for group in &mesh.groups {
        let (indices, limit) = match &group.members {
            Members::Points(nodes) | Members::NodeSet(nodes) => (&nodes[..], mesh.points.len()),
            Members::Lines(simplices) | Members::Facets(simplices) => (simplices.flat(), mesh.points.len()),
            Members::Cells(cells) => (&cells[..], mesh.cells.len()),
        };
        assert!(indices.iter().all(|&index| (index as usize) < limit));
    }
}

fn imported(deck: Vec<u8>) -> Result<import::Import> {
    import::import(deck, Path::new("m"), &import::Names { deck: "m", sets: "s" }, import::Nonlinear::Refuse)
}

const DECKS: [&str; 2] = ["loaded.inp", "loaded.bdf"];

#[test]
fn the_decks_are_sound_before_their_damage() {
    for name in DECKS {
        let deck = std::fs::read(data(name)).unwrap();
        assert_eq!(imported(deck).unwrap().problem.matches("[[case]]").count(), 2);
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(ProptestConfig::default().cases.max(10_000)))]

    #[test]
    fn damage_gives_an_error_or_a_sound_mesh(
        sample in any::<Index>(),
        merges in prop::bool::weighted(0.2),
        damages in prop::collection::vec((Damage::any(), any::<Index>()), 1..4),
    ) {
        let mut file = sample.get(&SAMPLES).clone();
        damages.into_iter().for_each(|(damage, at)| damage.apply(&mut file, at));
        let meshing = Meshing { merge: merges.then_some(Merge::Coincident), size: None };
        match from_bytes(file, Path::new("m"), meshing) {
            Ok(mesh) => assert_sound(&mesh),
            Err(error) => prop_assert!(error.exit_status() == 2 && error.message.starts_with("m:"), "{error}"),
        }
    }

    #[test]
    fn a_damaged_deck_gives_an_error_or_a_problem_in_toml(
        name in select(&DECKS),
        damages in prop::collection::vec((Damage::any(), any::<Index>()), 1..3),
    ) {
        let mut file = std::fs::read(data(name)).unwrap();
        damages.into_iter().for_each(|(damage, at)| damage.apply(&mut file, at));
        match imported(file) {
            Ok(imported) => prop_assert!(imported.problem.parse::<toml::Table>().is_ok(), "{}", imported.problem),
            Err(error) => prop_assert!(error.exit_status() == 2 && error.message.starts_with("m:"), "{error}"),
        }
    }

    #[test]
    fn a_damaged_surface_gives_an_error_or_a_closed_one(is_binary: bool, damage in Damage::any(), at: Index) {
        let mut file = if is_binary { stl::binary(&stl::TETRAHEDRON) } else { stl::text(&stl::TETRAHEDRON) };
        damage.apply(&mut file, at);
        match stl::surface(&file) {
            Ok(text) => prop_assert_eq!(text.matches("endfacet").count(), 4 * 16),
            Err(error) => prop_assert!(error.exit_status() == 2 && error.message.starts_with("m:"), "{error}"),
        }
    }
}
