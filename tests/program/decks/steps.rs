//! Composes the steps of a random deck.

use super::compose::{Deck, Joint, REFERENCE, SECOND};
use super::mesh::LENGTH;

impl Deck {
    pub fn history(&mut self) {
        self.clamp("");
        // Where Abaqus carries loads over in its own way, there is no twin, so each step starts anew.
        let renews_forces = self.is_abaqus && (self.joint == Joint::Distributing || self.chance(60));
        for number in 1..=1 + self.below(4) {
            let is_modal = self.kind.starts_with('C') && self.chance(10);
            self.begin(number, is_modal);
            if self.is_abaqus && !is_modal {
                let axes = if self.kind.starts_with('C') { self.bar.dimension } else { 0 };
                let zeros = ["X", "Y", "Z"][..axes].iter().map(|axis| format!("\nBODY, B{axis}, 0."));
                self.either(
                    "*DLOAD, OP=NEW\n*DSLOAD, OP=NEW",
                    &format!("*DLOAD, OP=NEW{}", String::from_iter(zeros)),
                );
                self.both(if renews_forces { "*CLOAD, OP=NEW" } else { "" });
            }
            for _ in 0..if is_modal { 0 } else { 1 + self.below(4) } {
                match self.below(10) {
                    0..4 | 6 | 8.. if self.bar.is_quadratic() && self.joint == Joint::None => {
                        self.pressures()
                    }
                    0..4 | 6 | 8.. if self.bar.is_quadratic() => self.forces(),
                    0..4 => self.forces(),
                    4..6 => self.body_loads(),
                    6 if renews_forces && self.kind.starts_with('C') => self.traction(),
                    6..8 if self.kind.starts_with('C') => self.pressures(),
                    // Abaqus takes a displacement back for a modal step only, and CalculiX for good.
                    _ if self.is_abaqus && self.steps.iter().any(|step| step.1) => self.forces(),
                    _ => self.supports(),
                }
            }
            let output = self.pick(&["", "*NODE FILE\nU\n", "*EL FILE\nS\n", "*NODE PRINT, NSET=@TIP\nU\n"]);
            self.both(&format!("{output}*EL PRINT, ELSET=@BODY, TOTALS=ONLY\nELSE\n*END STEP"));
            if is_modal && self.is_abaqus {
                break;
            }
        }
    }

    fn begin(&mut self, number: usize, is_modal: bool) {
        let mut name = format!("step_{number}");
        let amplitude = self.pick(&["AMPLITUDE=RAMP", "AMPLITUDE=STEP"]);
        let mut options = self.options(&["INC=50", amplitude]);
        if !self.is_abaqus && self.chance(if number == 1 { 10 } else { 1 }) {
            options += ", PERTURBATION";
        } else if self.chance(10) {
            options += ", NLGEOM=NO";
        }
        let twin = format!("*STEP{options}");
        if self.is_abaqus {
            name = format!("Step-{number}");
            let nonlinear = self.options(&["\nNLGEOM"]);
            self.is_nonlinear |= !nonlinear.is_empty();
            options += &format!(", NAME={name}{nonlinear}\nWhat the step is for");
        }
        self.either(&format!("*STEP{options}"), &twin);
        self.steps.push((name, is_modal));
        let procedure = if is_modal {
            format!("*FREQUENCY{}\n1", self.options(&["SOLVER=SPOOLES", "STORAGE=NO"]))
        } else {
            let options = self.options(&["SOLVER=SPOOLES", "DIRECT", "TIME RESET", "TOTAL TIME AT START=2."]);
            format!("*STATIC{options}\n{}", self.pick(&["", "1., 1.", "2., 2., 1e-5, 2."]))
        };
        self.both(&procedure);
    }

    fn operation(&mut self) -> &'static str {
        if self.is_abaqus { "" } else { self.pick(&["", "", "", ", OP=MOD", ", OP=NEW", ", op=new"]) }
    }

    fn value(&mut self) -> f64 {
        self.pick(&[-7.0, -2.5, -1.0, 0.0, 1.0, 1.0, 3.0, 4.5, 11.0])
    }

    fn axis(&mut self) -> usize {
        1 + self.below(self.bar.dimension)
    }

    /// A reference node, and one of its degrees of freedom.
    fn on_joint(&mut self) -> (usize, usize) {
        let (axis, turns) = (self.axis(), self.chance(35));
        let joint = self.joint;
        match joint {
            Joint::Weights => (REFERENCE, axis),
            Joint::Rigid if !self.is_abaqus && self.chance(92) => {
                (if turns { SECOND } else { REFERENCE }, axis)
            }
            _ if turns && self.bar.dimension == 2 => (REFERENCE, 6),
            Joint::Distributing if !self.is_abaqus && self.chance(25) => (SECOND, axis),
            _ => (REFERENCE, if turns { 3 + axis } else { axis }),
        }
    }

    fn clamp(&mut self, operation: &str) {
        let rows = match self.kind {
            "C3D4" => self.pick(&["@ROOT, 1, 3", "@ROOT, 1\n@ROOT, 2, 3, 0.", "@ROOT, 1, 6"]),
            "CPE3" | "CPS3" => self.pick(&["@ROOT, 1, 2", "@ROOT, 1, 3"]),
            _ => "@ROOT, 1, 2\n@NALL, 3",
        };
        let named = self.pick(&[
            "@ROOT, ENCASTRE",
            "@ROOT, PINNED",
            "@ROOT, XSYMM\n@ROOT, XASYMM",
            "@ROOT, YSYMM\n@ROOT, YASYMM",
            "@ROOT, ZSYMM\n@ROOT, ZASYMM",
        ]);
        self.either(&format!("*BOUNDARY{operation}\n{named}"), &format!("*BOUNDARY{operation}\n{rows}"));
    }

    fn supports(&mut self) {
        if self.chance(30) {
            return self.clamp(", OP=NEW");
        }
        let is_fixed = self.steps.len() == 1 && self.chance(20);
        let mut card =
            format!("*BOUNDARY{}", if is_fixed { ", FIXED" } else { self.pick(&["", ", OP=MOD"]) });
        for _ in 0..=self.below(2) {
            let joint = self.joint;
            let (nodes, first) = match joint {
                Joint::Rigid | Joint::Kinematic if self.chance(70) => {
                    let (node, degree) = self.on_joint();
                    (node.to_string(), degree)
                }
                // CalculiX drops the tie of a node that is held, so a deck for Abaqus would have no twin.
                _ if self.is_abaqus && self.twin.contains("*TIE") && joint == Joint::None => {
                    ("TIP".into(), self.axis())
                }
                Joint::None | Joint::Distributing if self.chance(60) => {
                    (self.pick(&self.node_sets.clone()), self.axis())
                }
                _ => (self.pick(&self.bar.nodes(|point| point[0] <= LENGTH / 2.0)).to_string(), self.axis()),
            };
            let last = if first < self.bar.dimension { first + self.below(2) } else { first };
            card += &format!("\n@{nodes}, {first}, {last}, {:e}", self.pick(&[0.0, 0.0, 2e-4, -1e-4]));
        }
        self.both(&card);
    }

    fn forces(&mut self) {
        let mut card = format!("*CLOAD{}", self.operation());
        for _ in 0..=self.below(3) {
            let (nodes, degree) = if self.joint != Joint::None && (self.bar.is_quadratic() || self.chance(55))
            {
                let (node, degree) = self.on_joint();
                (node.to_string(), degree)
            } else if self.is_abaqus && self.joint == Joint::Distributing {
                // In CalculiX the coupling would capture a load on a set, so the deck would have no twin.
                (self.pick(&self.bar.nodes(|point| point[0] > 0.0)).to_string(), self.axis())
            } else {
                (self.pick(&self.node_sets.clone()), self.axis())
            };
            card += &format!("\n@{nodes}, {degree}, {:?}", self.value());
        }
        self.both(&card);
    }

    fn body_loads(&mut self) {
        let mut card = format!("*DLOAD{}", self.operation());
        for _ in 0..=self.below(2) {
            let (mut set, value) = (self.pick(&self.element_sets.clone()), self.value());
            // On shells CalculiX misplaces these, so a deck for Abaqus would have no twin.
            let percent = if self.kind.starts_with('C') { 40 } else { 5 * usize::from(!self.is_abaqus) };
            if self.chance(percent) {
                card += &format!("\n@{set}, B{}, {value:?}", ["X", "Y", "Z"][self.axis() - 1]);
                continue;
            }
            if self.twin.contains("*MASS") && self.chance(60) {
                set = self.pick(&["ALL", "ALL", "M1", "MASSES"]).into();
            }
            let directions = ["0., -1., 0.", "0., -2., 0.", "0., 1., 0.", "1., 1., 0.", "0., 0., -1."];
            let direction = self.pick(&directions[..2 + self.bar.dimension]);
            card += &format!("\n@{set}, GRAV, {value:?}, {direction}");
        }
        self.both(&card);
    }

    fn pressures(&mut self) {
        let (operation, value) = (self.operation(), self.value());
        if self.chance(50) {
            let (set, face) = self.pick(&self.faced_sets.clone());
            self.both(&format!("*DLOAD{operation}\n@{set}, P{face}, {value:?}"));
        } else {
            let surface = self.pick(&self.surfaces.clone());
            let keyword = if self.is_abaqus { "DSLOAD" } else { self.pick(&["DSLOAD", "DLOAD"]) };
            self.both(&format!("*{keyword}{operation}\n@{surface}, P, {value:?}"));
        }
    }

    /// CalculiX has no traction, so the twin gives each node its share.
    fn traction(&mut self) {
        let (value, options) = (self.value(), self.options(&["FOLLOWER=NO", "CONSTANT RESULTANT=YES"]));
        let share = value * self.bar.area(0) * self.thickness / self.bar.dimension as f64;
        let nodes = self.bar.faces(0, LENGTH).into_iter().flat_map(|face| self.bar.corners(face));
        let rows =
            nodes.map(|node| format!("\n{node}, 1, {:.8}\n{node}, 2, {:.8}", 0.6 * share, -0.8 * share));
        let twin = format!("*CLOAD{}", String::from_iter(rows));
        self.either(&format!("*DSLOAD{options}\n@END, TRVEC, {value:?}, 3., -4., 0."), &twin);
    }
}
