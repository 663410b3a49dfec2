//! Composes the model data of a random deck.
//!
//! CalculiX does not read all of Abaqus's words, so a deck for Abaqus has a twin that says the same in CalculiX's.
//! A deck for CalculiX is its own twin. In the text, `@` marks what belongs to the part, if the deck has one.

use super::mesh::{Bar, Face, LENGTH};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::collections::BTreeSet;

/// The nodes that are not in the mesh.
pub const REFERENCE: usize = 91;
pub const SECOND: usize = 92;

const INCLUDED_NODES: &str = "*NODE, NSET=NALL\n*INCLUDE, INPUT=nodes.inp";

/// What joins the reference node to the tip of the bar.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Joint {
    None,
    Rigid,
    Kinematic,
    Distributing,
    Weights,
}

pub struct Deck {
    random: TestRunner,
    pub text: String,
    pub twin: String,
    /// The text of `nodes.inp`.
    pub included: String,
    pub is_abaqus: bool,
    has_part: bool,
    pub bar: Bar,
    pub kind: &'static str,
    pub thickness: f64,
    pub joint: Joint,
    /// Names, of sets or of single members.
    pub node_sets: Vec<String>,
    pub element_sets: Vec<String>,
    /// The name of each set of elements with a face on the boundary, and that face's number.
    pub faced_sets: Vec<(String, usize)>,
    pub surfaces: Vec<String>,
    /// Each step's name, and whether it is modal.
    pub steps: Vec<(String, bool)>,
    pub is_nonlinear: bool,
}

impl Deck {
    pub fn compose(seed: u64) -> Self {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
        let mut deck = Self {
            random: TestRunner::new_with_rng(Config::default(), rng),
            text: String::new(),
            twin: String::new(),
            included: String::new(),
            is_abaqus: false,
            has_part: false,
            bar: Bar::new(2, false),
            kind: "",
            thickness: 1.0,
            joint: Joint::None,
            node_sets: Vec::new(),
            element_sets: Vec::new(),
            faced_sets: Vec::new(),
            surfaces: Vec::new(),
            steps: Vec::new(),
            is_nonlinear: false,
        };
        deck.model();
        deck.history();
        deck
    }

    pub fn below(&mut self, count: usize) -> usize {
        (0..count).new_tree(&mut self.random).unwrap().current()
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// One to four of the `choices`, perhaps with repeats.
    fn some<T: Clone>(&mut self, choices: &[T]) -> Vec<T> {
        (0..=self.below(4)).map(|_| self.pick(choices)).collect()
    }

    /// Each of these parameters, now and then.
    pub fn options(&mut self, parameters: &[&str]) -> String {
        parameters.iter().filter(|_| self.chance(15)).map(|parameter| format!(", {parameter}")).collect()
    }

    pub fn both(&mut self, lines: &str) {
        self.either(lines, lines);
    }

    /// Adds lines in Abaqus's words and in CalculiX's.
    pub fn either(&mut self, abaqus: &str, calculix: &str) {
        let own = if self.is_abaqus { abaqus } else { calculix };
        self.text
            .extend(own.lines().map(|line| line.replace('@', if self.has_part { "I." } else { "" }) + "\n"));
        self.twin.extend(calculix.lines().map(|line| line.replace('@', "") + "\n"));
    }

    fn in_part(&mut self, lines: &str) {
        if self.has_part {
            self.either(lines, "");
        }
    }

    fn model(&mut self) {
        self.is_abaqus = self.chance(30);
        self.has_part = self.is_abaqus && self.chance(50);
        self.kind = self
            .pick(&["C3D4", "C3D4", "C3D4", "C3D4", "C3D4", "C3D4", "CPE3", "CPS3", "CPS3", "M3D3", "S3"]);
        let is_tied = self.kind == "C3D4" && self.chance(20);
        self.bar = Bar::new(if self.kind == "C3D4" { 3 } else { 2 }, is_tied);
        self.joint = match self.kind {
            "C3D4" => {
                self.pick(&[Joint::None, Joint::Rigid, Joint::Kinematic, Joint::Distributing, Joint::Weights])
            }
            "CPE3" | "CPS3" => self.pick(&[Joint::None, Joint::Kinematic]),
            _ => Joint::None,
        };
        // Each order has its own answer at single nodes, so the second takes only what acts on faces and cells.
        let is_smooth = matches!(self.kind, "C3D4" | "CPE3") && self.joint != Joint::Weights && !is_tied;
        if is_smooth && self.chance(20) {
            self.bar.raise_order();
        }
        self.both("*HEADING\nA bar, composed at random");
        self.either(if self.has_part { "*PART, NAME=P" } else { "*PREPRINT, ECHO=NO, MODEL=NO" }, "");
        self.mesh();
        self.sets();
        self.sections();
        self.masses();
        self.in_part("*END PART\n*ASSEMBLY, NAME=A\n*INSTANCE, NAME=I, PART=P\n3., -1.\n*END INSTANCE");
        if is_tied {
            let pair = self.pick(&["@LEFT, @RIGHT", "@RIGHT, @LEFT"]);
            let options = self.options(&["POSITION TOLERANCE=0.01", "ADJUST=NO"]);
            self.both(&format!("*TIE, NAME=GLUE{options}\n{pair}"));
        }
        self.joint();
        self.in_part("*END ASSEMBLY");
        self.materials();
    }

    fn mesh(&mut self) {
        let row = |node: usize| {
            let [x, y, z] = self.bar.point(node);
            format!("{node}, {x:?}, {y:?}, {z:?}\n")
        };
        let nodes = String::from_iter(self.bar.nodes(|_| true).into_iter().map(row));
        let elements =
            (1..).zip(&self.bar.elements).map(|(element, nodes)| format!("{element}, {}", listed(nodes)));
        let kind = match (self.bar.is_quadratic(), self.kind) {
            (true, "C3D4") => "C3D10",
            (true, _) => "CPE6",
            (false, kind) => kind,
        };
        let elements = format!("*ELEMENT, TYPE={kind}, ELSET=BODY\n{}", String::from_iter(elements));
        if self.is_abaqus && self.chance(30) {
            self.either("*SYSTEM", "");
        }
        if self.chance(20) {
            let card = self.pick(&["*NODE, NSET=NALL, INPUT=nodes.inp", INCLUDED_NODES]);
            self.either(card, INCLUDED_NODES);
            self.included = nodes;
        } else {
            self.both(&format!("*NODE, NSET=NALL\n{nodes}"));
        }
        self.both(&elements);
        let [x, y, z] = self.pick(&[[LENGTH, 1.0, 0.6], [LENGTH + 1.0, 1.5, 0.9]]);
        let z = if self.bar.dimension == 3 { z } else { 0.0 };
        self.both(&format!("*NODE\n{REFERENCE}, {x:?}, {y:?}, {z:?}\n{SECOND}, {x:?}, {y:?}, {z:?}"));
    }

    fn sets(&mut self) {
        for (name, x) in [("ROOT", 0.0), ("TIP", LENGTH)] {
            self.both(&format!("*NSET, NSET={name}\n{}", listed(&self.bar.nodes(|point| point[0] == x))));
        }
        let count = self.bar.elements.len();
        self.both(&format!("*ELSET, ELSET=LAST\n{}", listed(&Vec::from_iter(count * 3 / 4 + 1..=count))));
        self.node_sets = self.overlapping("NSET", self.bar.points.len());
        self.element_sets = self.overlapping("ELSET", count);
        self.node_sets.push("TIP".into());
        self.element_sets.push("BODY".into());
        if self.is_abaqus && !self.bar.is_quadratic() {
            let nodes = self.as_counted(&self.bar.elements[count * 3 / 4..].concat());
            self.either("*NSET, NSET=BLOCK, ELSET=LAST", &format!("*NSET, NSET=BLOCK\n{}", listed(&nodes)));
            self.node_sets.push("BLOCK".into());
        }
        self.both("*SURFACE, NAME=CLOUD, TYPE=NODE\nTIP");
        let (end, middle) = (self.bar.faces(0, LENGTH), self.bar.faces(0, LENGTH / 2.0));
        self.surface("END", &end);
        self.surface("LEFT", &middle[..middle.len() / 2]);
        self.surface("RIGHT", &middle[middle.len() / 2..]);
        let outside = [end, self.bar.faces(1, 0.0), self.bar.faces(1, 2.0)].concat();
        self.surfaces.push("END".into());
        for name in ["S1", "S2"] {
            let faces = self.some(&outside);
            self.surface(name, &faces);
            self.surfaces.push(name.into());
        }
        for name in ["F1", "F2"] {
            let (element, face) = self.pick(&outside);
            let elements = Vec::from_iter(outside.iter().filter(|it| it.1 == face).map(|it| it.0));
            let elements = self.some(&elements);
            let header = format!("*ELSET, ELSET={name}\n");
            self.either(
                &(header.clone() + &listed(&elements)),
                &(header + &listed(&self.as_counted(&elements))),
            );
            self.faced_sets.extend([(name.into(), face), (element.to_string(), face)]);
        }
        let (name, face) = self.faced_sets[0].clone();
        self.both(&format!("*SURFACE, NAME=S3, TYPE=ELEMENT\n{name}, S{face}"));
        self.surfaces.push("S3".into());
        if !self.is_abaqus && self.chance(4) {
            self.both(&format!(
                "*ELSET, ELSET={name}\n{}",
                outside.iter().rfind(|it| it.1 == face).unwrap().0
            ));
        }
    }

    /// Abaqus counts a member of a set once, and CalculiX as often as it is listed.
    fn as_counted<T: Ord + Copy>(&self, members: &[T]) -> Vec<T> {
        if self.is_abaqus {
            BTreeSet::from_iter(members).into_iter().copied().collect()
        } else {
            members.into()
        }
    }

    fn surface(&mut self, name: &str, faces: &[Face]) {
        let card = |faces: &[Face]| {
            let rows = faces.iter().map(|(element, face)| format!("{element}, S{face}\n"));
            format!("*SURFACE, NAME={name}\n{}", String::from_iter(rows))
        };
        self.either(&card(faces), &card(&self.as_counted(faces)));
    }

    /// Sets of the numbers up to `count` that list, generate and extend, and that hold each other.
    fn overlapping(&mut self, keyword: &str, count: usize) -> Vec<String> {
        let pool = self.some(&Vec::from_iter(count / 3..=count));
        let pool = [pool, self.some(&Vec::from_iter(count - 4..=count))].concat();
        let mut sets: Vec<(String, Vec<usize>)> = Vec::new();
        for _ in 0..5 {
            let number = pool[0].to_string();
            let name = self.pick(&["A", "b", "C", &number]).to_owned();
            let mut members = self.some(&pool);
            let mut rows = format!("\n{}", listed(&members));
            let names_itself = self.is_abaqus || self.chance(10);
            let may_be_named = |set: &&(String, _)| set.0 != number && (set.0 != name || names_itself);
            let earlier = Vec::from_iter(sets.iter().filter(may_be_named).cloned());
            if self.chance(25) {
                let (step, last) = (1 + self.below(3), members[0]);
                let miss = usize::from(!self.is_abaqus && self.chance(5));
                members = vec![last - 2 * step.min(last / 3), last - step.min(last / 3), last];
                rows = format!(", GENERATE\n{}, {}, {}", members[0], last - miss, step.min(last / 3));
            } else if !earlier.is_empty() {
                for (other, _) in &self.some(&earlier)[1..] {
                    rows += &format!("{}\n", other.to_uppercase());
                    members.extend(sets.iter().filter(|set| set.0 == *other).flat_map(|set| set.1.clone()));
                }
            }
            let options = if self.is_abaqus { self.options(&["INTERNAL"]) } else { String::new() };
            let card = format!("*{keyword}, {keyword}={name}{options}{rows}");
            if self.is_abaqus {
                let known =
                    Vec::from_iter(sets.iter().filter(|set| set.0 == name).flat_map(|set| set.1.clone()));
                members.retain(|member| !known.contains(member));
                let new = self.as_counted(&members);
                let twin = if new.is_empty() {
                    String::new()
                } else {
                    format!("*{keyword}, {keyword}={name}\n{}", listed(&new))
                };
                self.either(&card, &twin);
            } else {
                self.both(&card);
            }
            sets.push((name, members));
        }
        sets.into_iter().map(|set| set.0).chain(pool[..2].iter().map(usize::to_string)).collect()
    }

    fn sections(&mut self) {
        let keyword = match self.kind {
            "S3" => "SHELL",
            "M3D3" => "MEMBRANE",
            _ => "SOLID",
        };
        if self.bar.dimension == 2 {
            self.thickness = self.pick(&[0.25, 1.0]);
        }
        let is_given = self.thickness != 1.0 || keyword != "SOLID";
        let row = if is_given { format!("{:?}", self.thickness) } else { String::new() };
        self.both("*ORIENTATION, NAME=TURNED\n0., 1., 0., -1., 0., 0.");
        let other = self.pick(&["LAST".to_owned(), self.element_sets[0].clone()]);
        for (set, material) in &[("BODY", "HARD"), (&other, "soft")][..=self.below(2)] {
            let options = self.options(&["ORIENTATION=TURNED"]);
            self.both(&format!("*{keyword} SECTION, ELSET={set}, MATERIAL={material}{options}\n{row}"));
        }
    }

    fn materials(&mut self) {
        for (name, young) in [("HARD", 2e5), ("SOFT", 7e4)] {
            // CalculiX makes a solid of a plate, whose thickness cannot change freely from element to element.
            let poisson = if matches!(self.kind, "C3D4" | "CPE3") { self.pick(&[0.2, 0.3]) } else { 0.0 };
            let (options, temperature) = (self.options(&["TYPE=ISO"]), self.options(&["20."]));
            let density = self.pick(&[0.5, 2.0]);
            self.both(&format!(
                "*MATERIAL, NAME={name}\n*ELASTIC{options}\n{young:?}, {poisson:?}{temperature}\n*DENSITY\n{density:?}{temperature}"
            ));
            if self.chance(20) {
                self.both("*EXPANSION\n1e-5\n*CONDUCTIVITY\n50.\n*SPECIFIC HEAT\n400.");
            }
        }
        if self.chance(15) {
            self.both("*INITIAL CONDITIONS, TYPE=TEMPERATURE\n@NALL, 80.");
        }
        if self.chance(15) {
            self.both("*AMPLITUDE, NAME=UNUSED\n0., 0., 1., 3.\n*PHYSICAL CONSTANTS, ABSOLUTE ZERO=0.");
        }
    }

    fn masses(&mut self) {
        if self.kind == "S3" || self.kind == "M3D3" || self.bar.is_quadratic() || !self.chance(30) {
            return;
        }
        let nodes = self.bar.nodes(|point| point[0] > LENGTH / 2.0);
        // CalculiX drops a mass on a distributing coupling, so a deck for Abaqus would have no twin.
        let has_twin = !self.is_abaqus || self.joint != Joint::Distributing;
        let on_joint = self.joint != Joint::None && has_twin && self.chance(25);
        let [first, second] = [self.pick(&nodes), if on_joint { REFERENCE } else { self.pick(&nodes) }];
        self.both(&format!(
            "*ELEMENT, TYPE=MASS, ELSET=M1\n71, {first}\n*ELEMENT, TYPE=MASS, ELSET=M2\n72, {second}\n\
             *ELSET, ELSET=MASSES\nM1, M2\n*ELSET, ELSET=ALL\nBODY, MASSES\n*MASS, ELSET=MASSES\n1.5"
        ));
        if self.chance(40) {
            self.both("*MASS, ELSET=M1\n4.");
        }
    }

    fn joint(&mut self) {
        let coupling = |node, surface| {
            format!("*COUPLING, CONSTRAINT NAME=C{node}, REF NODE=@{node}, SURFACE=@{surface}")
        };
        let (dimension, kinematic) =
            (self.bar.dimension, format!("{}\n*KINEMATIC", coupling(REFERENCE, "CLOUD")));
        match self.joint {
            Joint::None => {}
            Joint::Rigid | Joint::Kinematic if self.is_abaqus => {
                let card = self.pick(&[
                    format!("*RIGID BODY, REF NODE=@{REFERENCE}, TIE NSET=@TIP, POSITION=INPUT"),
                    format!("*KINEMATIC COUPLING, REF NODE=@{REFERENCE}\n@TIP, 1, 6"),
                    format!("{}\n*KINEMATIC", coupling(REFERENCE, "END")),
                ]);
                self.either(&card, &format!("{kinematic}\n1, {dimension}"));
            }
            Joint::Rigid => {
                let body = self.pick(&["NSET=TIP", "PIN NSET=TIP", "ELSET=LAST"]);
                let rotations = if self.chance(85) { format!(", ROT NODE={SECOND}") } else { String::new() };
                self.both(&format!("*RIGID BODY, {body}, REF NODE={REFERENCE}{rotations}"));
            }
            Joint::Kinematic => {
                let surface = if self.chance(if dimension == 3 { 50 } else { 10 }) { "END" } else { "CLOUD" };
                let rows =
                    if self.chance(90) { format!("1\n2, {dimension}") } else { self.pick(&["", "2"]).into() };
                self.both(&format!("{}\n*KINEMATIC\n{rows}", coupling(REFERENCE, surface)));
            }
            Joint::Distributing if self.is_abaqus => {
                let start = format!("{}\n*DISTRIBUTING", coupling(REFERENCE, "END"));
                self.either(&format!("{start}, WEIGHTING METHOD=UNIFORM"), &format!("{start}\n1, 6"));
            }
            Joint::Distributing => {
                for (node, surface) in [(REFERENCE, "END"), (SECOND, self.pick(&["END", "END", "END", "S1"]))]
                {
                    let rows = self.pick(&["1, 6", "1, 6", "1, 6", "1, 6", "1, 3\n5", "1, 3", ""]);
                    self.both(&format!("{}\n*DISTRIBUTING\n{rows}", coupling(node, surface)));
                }
            }
            Joint::Weights if self.is_abaqus => self.joint = Joint::None,
            Joint::Weights => {
                let (last, other) = (self.bar.points.len(), self.pick(&self.node_sets.clone()));
                self.both(&format!(
                    "*ELEMENT, TYPE=DCOUP3D, ELSET=SHARER\n70, {REFERENCE}\n*DISTRIBUTING COUPLING, ELSET=SHARER\n{last}, 3.\n{other}, 0.5"
                ));
            }
        }
    }
}

fn listed(numbers: &[usize]) -> String {
    numbers.chunks(12).map(|row| Vec::from_iter(row.iter().map(usize::to_string)).join(", ") + "\n").collect()
}
