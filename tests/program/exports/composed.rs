//! Small problems, composed at random from all the mechanics that a problem file offers.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Names that a deck cannot hold, that differ only in case, or that the export wants for sets of its own.
const NAMES: [&str; 12] = [
    "design",
    "a b",
    "A_B",
    "a_b",
    "7",
    "é*, \"x\"",
    "pad",
    "PAD_cells",
    "material_main",
    "_41",
    "**",
    "a_name_that_is_far_longer_than_the_eighty_characters_which_calculix_reads_of_any_name",
];

#[derive(Clone, Copy)]
pub enum Region {
    Wall,
    End,
    Top,
    Bottom,
    /// The face z = 0, or in 2D a stretch of the bottom.
    Side,
    /// The cells at the wall, and those at the end.
    Root,
    Pad,
    /// These two cut through facets and cells.
    Lid,
    Ball,
    Corner,
    /// In 3D a line, and in 2D a point.
    Edge,
}
use Region::*;

/// A load that a user can add to a plain deck by name.
pub enum Named {
    Pressure(Region, f64),
    Gravity(Region, Vec<f64>),
}

pub struct Composed {
    random: TestRng,
    pub dimension: usize,
    pub length: f64,
    first_name: usize,
    /// A stress, an area and a density that are typical of it.
    stress: f64,
    area: f64,
    density: f64,
    pub text: String,
    /// The strain energy of case K is called `energy_K`.
    pub cases: Vec<String>,
    pub has_frequency: bool,
    /// The loads of the first case, if it has nothing else but a clamped wall.
    pub plain: Option<Vec<Named>>,
}

impl Composed {
    /// Six seeds in a row have each dimension at each length.
    pub fn new(seed: u64) -> Self {
        let (dimension, length) = (2 + seed as usize % 2, [1.0, 1e-6, 1e6][seed as usize % 3]);
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
        let (text, cases, plain) = Default::default();
        let (stress, area, density, first_name, has_frequency) = (0.0, 0.0, 0.0, 0, false);
        let mut it = Self {
            random,
            dimension,
            length,
            first_name,
            stress,
            area,
            density,
            text,
            cases,
            has_frequency,
            plain,
        };
        it.first_name = it.below(NAMES.len());
        it.text = it.compose();
        it
    }

    pub fn name(&self, region: Region) -> &'static str {
        NAMES[(self.first_name + region as usize) % NAMES.len()]
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.random_range(0..count)
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn number(&mut self, size: f64) -> f64 {
        size * self.pick(&[-1.0, 1.0]) * (0.3 + self.below(100) as f64 / 100.0)
    }

    fn vector(&mut self, size: f64) -> Vec<f64> {
        (0..self.dimension).map(|_| self.number(size)).collect()
    }

    fn point(&self, point: [f64; 3]) -> Vec<f64> {
        point[..self.dimension].iter().map(|x| x * self.length).collect()
    }

    /// The key `on`, with one of these regions or two.
    fn on(&mut self, regions: &[Region]) -> String {
        let mut names = vec![self.pick(regions)];
        if self.one_in(4) {
            names.push(self.pick(regions));
        }
        format!("on = {:?}", Vec::from_iter(names.into_iter().map(|region| self.name(region))))
    }

    fn regions(&mut self) -> String {
        let side = if self.dimension == 3 { [2.0, 1.0, 0.0] } else { [1.0, 0.0, 0.0] };
        let boxes = [
            (Wall, [0.0; 3], [0.0, 1.0, 1.0]),
            (End, [2.0, 0.0, 0.0], [2.0, 1.0, 1.0]),
            (Top, [0.0, 1.0, 0.0], [2.0, 1.0, 1.0]),
            (Bottom, [0.0; 3], [2.0, 0.0, 1.0]),
            (Side, [0.0; 3], side),
            (Root, [0.0; 3], [1.0; 3]),
            (Pad, [1.5, 0.0, 0.0], [2.0, 1.0, 1.0]),
            (Lid, [0.35 + self.number(0.1), 0.9, -0.2], [1.2 + self.number(0.1), 1.1, 0.8]),
            (Corner, [2.0, 1.0, 1.0], [2.0, 1.0, 1.0]),
            (Edge, [2.0, 0.0, 0.0], [2.0, 0.0, 1.0]),
        ];
        let shapes = boxes.map(|(region, low, high)| {
            format!("{:?}.box = {:?}\n", self.name(region), [self.point(low), self.point(high)])
        });
        let radius = (0.9 + self.number(0.1)) * self.length;
        let ball = format!("{{ center = {:?}, radius = {radius:?} }}", self.point([2.0, 1.0, 0.5]));
        format!("[regions]\n{}{:?}.sphere = {ball}\n", shapes.concat(), self.name(Ball))
    }

    fn materials(&mut self) -> String {
        let young;
        (young, self.density) = self.pick(&[(1000.0, 1.0), (2e11, 7800.0), (7e4, 2.7e-9)]);
        let (poisson, density, length) = (self.pick(&[0.0, 0.3, 0.4]), self.density, self.length);
        let mut text =
            format!("[material]\nyoung = {young:?}\npoisson = {poisson:?}\ndensity = {density:?}\n");
        let mut depth = length;
        if self.dimension == 2 {
            depth = self.pick(&[0.02 * length, 0.3 * length, 30.0 * length, 1.0]);
            text += &format!("thickness = {depth:?}\nplane = '{}'\n", self.pick(&["stress", "strain"]));
        }
        (self.stress, self.area) = (1e-3 * young, length * depth);
        for (name, region, factor) in [("main", Root, 3.0), ("a b", Ball, 0.4)] {
            if self.one_in(3) {
                let (on, young, density) = (self.name(region), factor * young, density / factor);
                text += &format!(
                    "[materials.{name:?}]\non = {on:?}\nyoung = {young:?}\npoisson = 0.2\ndensity = {density:?}\n"
                );
            }
        }
        text
    }

    fn load(&mut self) -> String {
        const FACES: [Region; 6] = [End, Top, Pad, Lid, Ball, Root];
        let (stress, force, length) = (self.stress, self.stress * self.area, self.length);
        let volume = if self.one_in(2) { self.on(&[Root, Pad, Ball]) + "," } else { String::new() };
        let faces = self.on(&FACES);
        match self.below(7) {
            0 => format!("{faces}, traction = {:?}", self.vector(stress)),
            1 => format!("{faces}, pressure = {:?}", self.number(stress)),
            2 => format!("{}, force = {:?}", self.on(&[Corner, Edge, End, Lid, Ball]), self.vector(force)),
            3 => format!("{faces}, force = {:?}, at = {:?}", self.vector(force), self.vector(length)),
            4 if self.dimension == 2 => format!("{faces}, moment = {:?}", self.number(force * length)),
            4 => format!("{faces}, moment = {:?}", self.vector(force * length)),
            5 => format!("{volume} body_force = {:?}", self.vector(stress / length)),
            _ => format!("{volume} acceleration = {:?}", self.vector(stress / length / self.density)),
        }
    }

    fn support(&mut self, rigid: Option<Region>) -> String {
        let axis = self.below(self.dimension);
        let (fix, moved) = (format!("fix = '{}'", ["x", "y", "z"][axis]), self.number(1e-2 * self.length));
        match (self.below(5), rigid) {
            (0, _) => format!("{}, fix = 'normal'", self.on(&[Bottom, Side, End])),
            (1, _) => format!("{}, {fix}", self.on(&[Bottom, End, Corner, Edge, Lid])),
            (2 | 3, Some(body)) => {
                let (at, moved) = (self.point([2.5, 0.2, 0.3]), self.pick(&[0.0, moved]));
                format!("on = {:?}, {fix}, displacement = {moved:?}, at = {at:?}", self.name(body))
            }
            (2, _) => format!("{}, displacement = {:?}", self.on(&[End, Edge]), self.vector(moved)),
            _ => format!("{}, {fix}, displacement = {moved:?}", self.on(&[Top, End, Lid, Corner])),
        }
    }

    fn spring(&mut self) -> String {
        let (mut direction, axis) = (vec![0.0; self.dimension], self.below(self.dimension));
        direction[axis] = self.number(1.0);
        let stiffness = self.pick(&[1e1, 1e2, 1e3]) * self.stress / self.length;
        format!("{}, stiffness = {stiffness:?}, direction = {direction:?}", self.on(&[Bottom, End, Lid]))
    }

    /// A list of between `least` and `most` inline tables.
    fn tables(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> String) -> String {
        let count = least + self.below(most - least + 1);
        format!("[{}]", Vec::from_iter((0..count).map(|_| format!("{{ {} }}", make(self)))).join(", "))
    }

    fn named_loads(&mut self) -> Vec<Named> {
        let mut loads = vec![Named::Pressure(self.pick(&[Top, Pad]), self.number(self.stress))];
        if self.one_in(2) {
            let gravity = self.vector(self.stress / self.length / self.density);
            loads.push(Named::Gravity(self.pick(&[Root, Pad]), gravity));
        }
        loads
    }

    fn compose(&mut self) -> String {
        let cells = if self.dimension == 2 { "[12, 6]" } else { "[4, 3, 2]" };
        let (size, start) = (self.point([2.0, 1.0, 1.0]), self.pick(&["1.0", "{ holes = 2 }"]));
        let mut text = format!(
            "mesh = {{ box = {{ size = {size:?}, cells = {cells} }}, adapt.levels = 0 }}\n\
             level_set = {{ max_steps = 2, initial = {start} }}\nfront.fresh_starts = false\n\
             solver.tolerance = 1e-7\noutput.fitted = true\n{}{}",
            self.regions(),
            self.materials()
        );
        let rigid = self.one_in(3).then(|| self.pick(&[End, Pad, Ball]));
        text.extend(rigid.map(|body| format!("[[rigid]]\non = {:?}\n", self.name(body))));
        for _ in 0..self.below(3) {
            let value = self.number(self.density * self.area * self.length).abs();
            text += &format!("[[mass]]\n{}\nvalue = {value:?}\n", self.on(&[End, Top, Ball, Corner, Edge]));
        }
        text += &format!("[[support]]\non = {:?}\nfix = 'all'\n", self.name(Wall));
        let shared_springs = self.one_in(4).then(|| self.tables(1, 2, Self::spring));
        for index in 0..2 + self.below(2) {
            let name = ["*STEP", "é, \"b\"", "third"][index];
            text += &format!("[[case]]\nname = {name:?}\n");
            if index == 0 && rigid.is_none() && shared_springs.is_none() {
                let loads = self.named_loads();
                let table = |load: &Named| match load {
                    Named::Pressure(on, it) => format!("{{ on = {:?}, pressure = {it:?} }}", self.name(*on)),
                    Named::Gravity(on, it) => {
                        format!("{{ on = {:?}, acceleration = {it:?} }}", self.name(*on))
                    }
                };
                text += &format!("loads = [{}]\n", Vec::from_iter(loads.iter().map(table)).join(", "));
                self.plain = Some(loads);
            } else {
                let own = self.one_in(8).then(|| self.tables(1, 1, Self::spring));
                text += &format!(
                    "loads = {}\nsupports = {}\nsprings = {}\n",
                    self.tables(1, 4, Self::load),
                    self.tables(0, 2, |it| it.support(rigid)),
                    own.or(shared_springs.clone()).unwrap_or("[]".into())
                );
            }
            let (table, bound) = if index == 0 { ("objective", "") } else { ("constraint", "max = 1e60") };
            text += &format!(
                "[[{table}]]\nname = 'energy_{index}'\nkind = 'strain-energy'\ncase = {name:?}\n{bound}\n"
            );
            self.cases.push(name.into());
        }
        self.has_frequency = self.one_in(2);
        if self.has_frequency {
            let has_case = shared_springs.is_some() || self.one_in(2);
            let case = if has_case { format!("case = {:?}", self.cases[1]) } else { String::new() };
            text += &format!("[[constraint]]\nkind = 'frequency'\nmin = 1e-30\n{case}\n");
        }
        text + "[[constraint]]\nkind = 'volume'\nmax = 0.9\n"
    }
}
