//! A deck holds a node only along its own axes, which are the same in all steps. So a slanted support turns them.

use super::Builder;
use super::supports::{ALIGNED, Hold, along, axis_of};
use crate::error::{Error, Result};
use crate::formats::write::job::{Frame, Held, Proxy};
use crate::linalg::times;
use crate::mesh::simplex::{Point, cross, dot, norm, unit};
use crate::physics;
use crate::problem::Case;
use std::collections::{BTreeMap, BTreeSet};

impl Builder<'_> {
    /// Gives each step the holds of its case, and the nodes the frames that those need.
    pub(super) fn hold_in_frames(&mut self, steps: &[(&Case, Vec<Hold>)]) -> Result<()> {
        let members = |target: Held| target.nodes(self.shape);
        let supports = steps.iter().flat_map(|(case, _)| &case.supports);
        let mut pins = BTreeMap::from_iter(supports.flat_map(|support| self.pinned(support)));
        pins.retain(|&node, _| self.body_of(node).is_none());
        let slanted = steps.iter().flat_map(|(_, holds)| holds).filter(|hold| axis_of(hold.1).is_none());
        let turned =
            BTreeSet::from_iter(slanted.flat_map(|hold| members(hold.0)).chain(pins.keys().copied()));
        // For each such node, how each step holds it.
        let free = |node: u32| Vec::from_iter(steps.iter().map(|_| physics::Hold::free(node, [0.0; 3])));
        let mut asked = BTreeMap::from_iter(turned.iter().map(|&node| (node, free(node))));
        for (index, (step, (_, holds))) in self.job.steps.iter_mut().zip(steps).enumerate() {
            for &(target, direction, value) in holds.iter().rev() {
                let (own, plain): (Vec<_>, Vec<_>) =
                    members(target).into_iter().partition(|it| turned.contains(it));
                for node in &own {
                    asked.entry(*node).and_modify(|it| _ = it[index].fix(direction, value));
                }
                let Some(axis) = axis_of(direction) else { continue };
                let targets =
                    if own.is_empty() { vec![target] } else { plain.into_iter().map(Held::Node).collect() };
                step.held
                    .extend(targets.into_iter().rev().map(|it| (it, axis, value * direction[axis].signum())));
            }
            step.held.reverse();
        }
        for (node, holds) in asked {
            let frame = match pins.get(&node) {
                Some(cylinder) => Frame::Cylindrical { point: cylinder.centre, axis: cylinder.axis },
                None => self.rectangular(&holds),
            };
            let axes = frame.axes(self.shape.points[node as usize]);
            let is_held = |(hold, (case, _)): (&physics::Hold<3>, &(&Case, _))| {
                let free = axes.map(|direction| norm(times(&hold.free, direction)));
                let cause = "the cases hold a node in directions that are not square to each other; export each with --case";
                match free.iter().all(|&share| share > 1.0 - ALIGNED || share * share < ALIGNED) {
                    true => Ok(free.map(|share| share < 0.5)),
                    false => Err(Error::input(&case.place, cause)),
                }
            };
            let held = holds.iter().zip(steps).map(is_held).collect::<Result<Vec<_>>>()?;
            let mut target = node;
            // CalculiX cannot release a node of plane elements that has a frame.
            let is_plane =
                self.shape.dimension() == 2 && self.job.bodies.iter().all(|it| it.reference != node);
            if is_plane && held.iter().any(|it| *it != held[0]) {
                target = self.shape.points.len() as u32;
                self.shape.points.push(self.shape.points[node as usize]);
                self.job.proxies.push(Proxy { node, own: target, axes });
            } else {
                self.job.frames.insert(node, frame);
            }
            for ((step, hold), held) in self.job.steps.iter_mut().zip(holds).zip(held) {
                let entry = |axis: usize| (Held::Node(target), axis, dot(hold.offset, axes[axis]));
                step.held.extend((0..3).filter(|&axis| held[axis]).map(entry));
            }
        }
        Ok(())
    }

    /// Axes along the lines that the `holds` fix or leave free, as far as those are square.
    fn rectangular(&self, holds: &[physics::Hold<3>]) -> Frame {
        let projectors = holds.iter().flat_map(|hold| [hold.fixed(), hold.free]);
        let lines = projectors.filter(|it| (0..3).map(|k| it[k][k]).sum::<f64>().round() == 1.0);
        let mut ways = lines.flatten().filter(|&row| norm(row) > 0.5).chain((0..3).map(along));
        let is_plane = self.shape.dimension() == 2;
        let first: Point = unit(ways.find(|way| !is_plane || way[2].abs() < 0.5).unwrap_or(along(0)));
        let normal = ways.map(|way| cross(first, way)).find(|&it| norm(it) > 0.5).filter(|_| !is_plane);
        Frame::Rectangular([first, cross(unit(normal.unwrap_or(along(2))), first)])
    }
}
