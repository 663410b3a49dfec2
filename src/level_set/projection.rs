//! All that a level set must keep to: pins, symmetry, the limits of manufacture and connectivity.

use super::joints::Joints;
use super::making::{Making, Thickening, held};
use super::symmetry::Symmetry;
use super::zones::Zones;
use crate::analysis::{Analysis, Paths};
use crate::error::Result;
use crate::fem::Space;
use crate::manufacture::Printing;
use crate::problem::Problem;

pub struct Projection {
    pub zones: Zones,
    pub making: Making,
    pub printing: Option<Printing>,
    pub paths: Paths,
    pub(super) symmetry: Symmetry,
}

impl Projection {
    pub fn new<const D: usize>(analysis: &Analysis<D>, problem: &Problem) -> Result<Self> {
        let space = analysis.space();
        let symmetry = Symmetry::new(space, &problem.design)?;
        let zones = Zones::new(analysis, &problem.design, &symmetry);
        let paths = analysis.paths(&zones.void);
        let given = || Vec::from_iter((0..space.node_count()).map(|node| zones.held(node)));
        let printing = |overhang| Printing::new(&space.mesh, overhang, &given(), &held(&zones, &paths));
        let printing = problem.design.overhang.map(printing);
        Ok(Self { printing, making: Making::new(analysis, problem, &zones, &paths), zones, paths, symmetry })
    }

    /// Whether each node is in a solid region, under a load or on a support.
    pub fn held(&self) -> Vec<bool> {
        held(&self.zones, &self.paths)
    }

    /// Gives all sections of an extrusion, all sectors and both sides of each plane of symmetry an equal say in a field.
    pub fn symmetrise(&self, field: &mut [f64]) {
        self.making.columns.iter().for_each(|columns| columns.average(field));
        self.symmetry.average(field);
    }

    /// Holds `next`, which follows `phi`, to its sweeps, thickness, overhang, symmetry and pins.
    /// Says whether `phi` is still far from its thickness.
    pub fn shape<const D: usize>(
        &self,
        space: &Space<D>,
        phi: &[f64],
        next: &mut [f64],
        thickening: Option<Thickening>,
    ) -> bool {
        let print = |is_due: bool, floor: &[f64], next: &mut [f64]| {
            if let Some(printing) = self.printing.as_ref().filter(|_| is_due) {
                self.zones.pin(next);
                printing.project(&space.mesh, floor, next);
            }
        };
        // Sweeps keep a printable field printable, but what a thickness adds needs props too.
        print(self.making.thickness.is_none(), &self.zones.floor, next);
        self.making.columns.iter().for_each(|columns| columns.project(phi, next));
        self.zones.pin(next);
        let mut floor = self.zones.floor.clone();
        let is_astray =
            thickening.is_some_and(|it| self.making.thicken(space, &self.zones, it, phi, [next, &mut floor]));
        print(self.making.thickness.is_some(), &floor, next);
        self.symmetry.impose(next);
        self.zones.pin(next);
        is_astray
    }

    /// Raises `next` and `floor` until it holds together as `phi` does, with the members that are `kept`. Says whether it had to.
    pub fn join<const D: usize>(
        &self,
        analysis: &Analysis<D>,
        phi: &[f64],
        kept: Option<(&[f64], bool)>,
        next: &mut [f64],
        floor: &mut [f64],
    ) -> bool {
        let (joints, earlier) = (self.joints(analysis), (!self.symmetry.is_none()).then(|| floor.to_vec()));
        let is_propped = kept.is_some_and(|(kept, is_slim)| joints.prop_up(kept, is_slim, phi, next, floor));
        let has_raised = joints.take_back(phi, next, floor) || is_propped;
        if let Some(earlier) = earlier.filter(|_| has_raised) {
            self.symmetry.spread_floor(&earlier, floor, phi);
        }
        has_raised
    }

    /// As [`Printing::prop_up`].
    pub fn prop_tips<const D: usize>(&self, space: &Space<D>, next: &mut [f64], floor: &mut [f64]) -> bool {
        self.printing.as_ref().is_some_and(|it| it.prop_up(&space.mesh, space.pattern(), next, floor))
    }

    /// Makes `next` hold together as `phi` does, and removes what has come loose.
    pub fn make_whole<const D: usize>(&self, analysis: &Analysis<D>, phi: &[f64], next: &mut [f64]) {
        self.join(analysis, phi, None, next, &mut vec![-1.0; phi.len()]);
        self.remove_islands(analysis, next);
    }

    pub fn remove_islands<const D: usize>(&self, analysis: &Analysis<D>, phi: &mut [f64]) {
        self.joints(analysis).remove_islands(phi);
    }

    /// 1 at and beside the islands of `phi`, and else 0.
    pub fn breaking_off<const D: usize>(&self, analysis: &Analysis<D>, phi: &[f64]) -> Vec<f64> {
        let mut whole = phi.to_vec();
        self.remove_islands(analysis, &mut whole);
        let is_near = |others: &[u32]| others.iter().any(|&it| whole[it as usize] != phi[it as usize]);
        let mut marks = Vec::from_iter(self.paths.edges.iter().map(|others| f64::from(is_near(others))));
        analysis.space().nodes().combine(&mut marks, f64::max);
        marks
    }

    /// Counts a break in `kept` where the step from `phi` to `next` has cut a member. Says whether it is worth another try.
    pub fn keep_cuts<const D: usize>(
        &self,
        analysis: &Analysis<D>,
        phi: &[f64],
        next: &[f64],
        kept: &mut [f64],
    ) -> bool {
        self.joints(analysis).keep_necks(phi, next, kept)
    }

    /// Whether a member that is `kept` is thinner than the cells can show.
    pub fn has_hairs<const D: usize>(&self, analysis: &Analysis<D>, phi: &[f64], kept: &[f64]) -> bool {
        self.joints(analysis).has_hairs(phi, kept)
    }

    pub(super) fn joints<'a, const D: usize>(&'a self, analysis: &'a Analysis<D>) -> Joints<'a, D> {
        Joints { analysis, paths: &self.paths, floor: &self.zones.floor }
    }
}
