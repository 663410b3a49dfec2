//! A design space that is not the same in each sector of a cyclic symmetry.

use crate::candidate::Model;
use crate::error::{Error, Result};
use crate::mesh::Probes;
use crate::mesh::simplex::{Bounds, Point, difference, dot};
use crate::mesh::surface::{Surface, corners};

/// The share of an unrefined cell by which the facets of a curved face may miss it.
const SLACK: f64 = 0.25;

/// Every rank of the model must call this. Solid regions may differ, as a hub with a keyway does.
pub fn check_sectors<const D: usize>(model: &Model<D>) -> Result<()> {
    let (design, space, pins) = (
        &model.problem.design,
        model.space(),
        &Vec::from_iter((0..model.space().node_count()).map(|node| model.projection.zones.held(node))),
    );
    let Some(cycle) = &design.cycle else { return Ok(()) };
    let (mesh, domain, comm) = (&space.mesh, &space.domain, space.comm());
    let (centre, slack) =
        (cycle.centre(mesh), SLACK * domain.spacing() * 2f64.powi(domain.refinements as i32));
    for plane in design.symmetry.iter().filter(|plane| dot(plane.normal, cycle.axis).abs() < 0.5) {
        let point = plane.point.unwrap_or(domain.bounds.centre());
        if dot(difference(point, centre), plane.normal).abs() > SLACK * domain.spacing() {
            let cause = format!(
                "this plane of symmetry misses the axis of the sectors; give it the point {}",
                domain.position(centre)
            );
            return Err(Error::input(&plane.place, cause));
        }
    }

    let images = Vec::from_iter(mesh.points.iter().map(|&point| cycle.turned(centre, point, 1)));
    let mut turned = vec![None; images.len()];
    Probes::new(mesh, &images).read(pins).for_each(|(node, pin)| turned[node] = Some(pin));
    let Bounds { low, high } = Bounds::around(images.iter().copied());
    let wanted = Bounds { low: low.map(|x| x - slack), high: high.map(|x| x + slack) };
    let faces = Surface::within(comm, corners(&mesh.points, &mesh.boundary), wanted);
    let leaves = |&node: &usize| {
        pins[node] == 0.0 && turned[node].is_none() && faces.nearest(images[node], slack).is_none()
    };
    let clashes = |&node: &usize| turned[node].is_some_and(|pin| pin * pins[node] < -0.99);
    let faults = [
        (
            &leaves as &dyn Fn(&usize) -> bool,
            "which is outside the mesh; check the axis, its point and the sectors, or make what differs solid or void",
        ),
        (&clashes, "and one is held solid and the other void"),
    ];
    for (is_faulty, cause) in faults {
        let first = |a: &[Point; 2], b: &[Point; 2]| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
        let own =
            (0..images.len()).filter(is_faulty).map(|node| [mesh.points[node], images[node]]).min_by(first);
        if let Some(pair) = comm.gather_all(&own).into_iter().flatten().min_by(first) {
            let [from, to, centre] = [pair[0], pair[1], centre].map(|point| domain.position(point));
            let cause = format!(
                "the design space is not cyclic: a turn by one of {} sectors about the axis through {centre} takes {from} to {to}, {cause}",
                cycle.sectors
            );
            return Err(Error::input(&cycle.place, cause));
        }
    }
    Ok(())
}
