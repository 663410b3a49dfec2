//! What a declared void does to the loads and the supports, before any design is tried.

use super::{Analysis, Paths};
use crate::error::{Error, Result};
use crate::mesh::simplex::{Bounds, centroid};
use crate::physics::shares_of_cells;
use crate::problem::{HeatKind, Selection};

impl<const D: usize> Analysis<D> {
    /// Warns of loads and supports inside the void, and refuses a void that leaves a load without supports.
    pub fn check_void(&self, paths: &Paths) -> Result<()> {
        let (space, problem) = (self.space(), &self.problem);
        let position = |point| space.domain.position(point);
        // The middle of the selection's nodes in the void, and whether that is all of them.
        let buried = |on: &Selection| {
            let nodes = space.select(on).nodes.into_iter().map(|node| node as usize);
            let (outside, inside): (Vec<_>, Vec<_>) = nodes.partition(|&node| paths.outside_void[node]);
            let inside: Vec<_> = inside.into_iter().map(|node| space.mesh.points[node]).collect();
            let (inside, is_whole) =
                (space.comm().gather_all(&inside).concat(), !space.comm().any(!outside.is_empty()));
            (!inside.is_empty()).then(|| (position(Bounds::around(inside).centre()), is_whole))
        };
        let loads = problem.cases.iter().flat_map(|case| &case.loads);
        for load in loads.filter(|load| !load.kind.is_on_volume()) {
            if let Some((at, _)) = buried(&load.on) {
                log::warn!(
                    "{}: this load acts inside design.void, at {at}, where nothing carries it",
                    load.on.place
                );
            }
        }
        let heat = problem.heat_cases.iter().flat_map(|case| &case.heat).filter(|heat| heat.amount != 0.0);
        for heat in heat.filter(|_| !self.conduction.has_filler()) {
            let void = space.cells_in(&problem.design.void);
            let cells = shares_of_cells(space, problem, &heat.on).into_iter().map(|(cell, _)| cell as usize);
            let mut lost = cells.filter(|&cell| heat.kind == HeatKind::Source && void[cell]);
            let lost = lost.next().map(|cell| position(centroid(&space.mesh.points, space.cell(cell))));
            let lost = space.comm().gather_all(&lost).into_iter().flatten().next();
            if let Some(at) = lost.or_else(|| Some(buried(&heat.on)?.0)) {
                let cause = format!(
                    "this heat enters design.void, at {at}, where nothing conducts it; move it, or give design.filler_conductivity"
                );
                return Err(Error::input(&heat.on.place, cause));
            }
        }
        let mut lost = Vec::new();
        for support in problem.all_cases().flat_map(|case| &case.supports) {
            if let Some((at, true)) =
                buried(&support.on).filter(|_| lost.iter().all(|(place, _)| *place != &support.on.place))
            {
                lost.push((
                    &support.on.place,
                    format!("this support lies inside design.void, at {at}, where it holds nothing"),
                ));
            }
        }
        let connection = self.connection(paths, |node| paths.outside_void[node]);
        let is_held = connection.cut_off.is_none() && space.comm().any(connection.carrying.contains(&true));
        match (lost.first(), connection.cut_off) {
            (Some((place, cause)), _) if !is_held => {
                Err(Error::input(place, format!("{cause}, and no other supports hold the part")))
            }
            (_, Some(point)) => {
                let cause = format!(
                    "design.void parts the load at {} from the supports that would hold it",
                    position(point)
                );
                Err(Error::input(&problem.design.void.place, cause))
            }
            _ => {
                lost.iter().for_each(|(place, cause)| log::warn!("{place}: {cause}"));
                Ok(())
            }
        }
    }
}
