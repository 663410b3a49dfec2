//! Finds the rigid-body motions that a case's supports leave free.

use super::elastic::{plus_identity, trace};
use super::mechanism::hinged_body;
use super::motions::{Motion, add_resistance, unresisted};
use super::supports::Supports;
use crate::fem::Space;
use crate::linalg::{Block, add_scaled};
use crate::mesh::simplex::{Point, cross, dot, norm};
use crate::mesh::{Bodies, Domain};
use crate::text::coordinates;
use std::collections::{BTreeMap, BTreeSet};

/// Words for a free motion, if any piece of the mesh has one, or any body in a piece.
pub fn free_motion<const D: usize>(space: &Space<D>, supports: &Supports<D>) -> Option<String> {
    let domain = &space.domain;
    let Bodies { pieces, joints, .. } = &domain.bodies;
    let by_part = |part_of: &dyn Fn(usize) -> usize| {
        let body = |node: usize| space.mesh.lineages[space.incidences[node][0].cell as usize].body as usize;
        let count = (0..pieces.len()).map(part_of).max().map_or(0, |last| last + 1);
        resistance(space, supports, count, |node| Some(part_of(body(node))))
    };
    loose_piece::<D>(domain, by_part(&|body| pieces[body] as usize))
        .or_else(|| (!joints.is_empty()).then(|| hinged_body::<D>(domain, by_part(&|body| body)))?)
}

/// Whether the supports leave no motion to each of `count` parts, which `part_of` finds for a node.
pub fn are_held<const D: usize>(
    space: &Space<D>,
    supports: &Supports<D>,
    count: usize,
    part_of: impl Fn(usize) -> Option<usize>,
) -> Vec<bool> {
    resistance(space, supports, count, part_of)
        .into_iter()
        .map(|block| unresisted::<D>(block, trace(&block)).is_empty())
        .collect()
}

/// How the supports resist the motions of each part.
fn resistance<const D: usize>(
    space: &Space<D>,
    supports: &Supports<D>,
    count: usize,
    part_of: impl Fn(usize) -> Option<usize>,
) -> Vec<Block<6>> {
    let mut resistance: BTreeMap<usize, Block<6>> = BTreeMap::new();
    let fixed = supports.holds.iter().map(|hold| (hold.node, hold.point, hold.fixed()));
    let sprung = supports.springs.iter().filter(|(place, block)| place[0] == place[1] && trace(block) > 0.0);
    let sprung = sprung.map(|([node, _], block)| {
        (*node, space.graph.points[*node as usize], plus_identity(block, 1.0 / trace(block), 0.0))
    });
    for (node, point, hold) in fixed.chain(sprung) {
        if let Some(part) = part_of(node as usize) {
            add_resistance(resistance.entry(part).or_default(), &space.domain, point, &hold);
        }
    }
    for hold in supports.holds.iter().filter(|hold| hold.turns().next().is_some()) {
        part_of(hold.node as usize)
            .inspect(|&part| hold.add_turning_resistance(resistance.entry(part).or_default()));
    }
    // The parts that rigid bodies join share their supports, under the name of the first.
    let mut first: Vec<usize> = (0..count).collect();
    for body in &supports.bodies {
        let own: BTreeSet<usize> = body.nodes.iter().filter_map(|&node| part_of(node as usize)).collect();
        let joined: BTreeSet<usize> =
            space.comm().gather_all(&own).into_iter().flatten().map(|part| first[part]).collect();
        first
            .iter_mut()
            .filter(|part| joined.contains(part))
            .for_each(|part| *part = joined.first().copied().unwrap_or(*part));
    }
    let mut totals = vec![[[0.0; 6]; 6]; count];
    for (part, block) in space.comm().gather_all(&resistance).into_iter().flatten() {
        totals[first[part]].iter_mut().zip(block).for_each(|(sum, term)| add_scaled(sum, 1.0, term));
    }
    first.into_iter().map(|part| totals[part]).collect()
}

fn loose_piece<const D: usize>(domain: &Domain, resistance: Vec<Block<6>>) -> Option<String> {
    let (centre, length) = (domain.bounds.centre(), domain.bounds.longest_side());
    let free = resistance.iter().map(|block| unresisted::<D>(*block, trace(block)));
    let (piece, motions) = (0..).zip(free).find(|(_, motions)| !motions.is_empty())?;
    let words: Vec<String> =
        motions.into_iter().map(|motion| describe::<D>(motion, centre, length)).collect();
    let fault = format!("is free in {}", words.join(" and "));
    if resistance.len() == 1 {
        return Some(format!("the part {fault}"));
    }
    let Bodies { pieces, centres, contacts, .. } = &domain.bodies;
    let is_within = |body: u32| pieces[body as usize] == piece;
    let contact = contacts.iter().find(|(pair, _)| is_within(pair[0]) != is_within(pair[1]));
    let touch = contact.map(|(_, &point)| {
        format!(", which touches another at {} but shares no faces with it,", domain.position(point))
    });
    let place = domain.position(centres[pieces.iter().position(|&other| other == piece)?]);
    Some(format!("the unconnected piece of the mesh around {place}{} {fault}", touch.unwrap_or_default()))
}

fn describe<const D: usize>(motion: Motion, centre: Point, length: f64) -> String {
    let (shift, turn): (Point, Point) =
        (std::array::from_fn(|k| motion[k]), std::array::from_fn(|k| motion[k + 3]));
    let direction = |vector: Point| match (0..3).find(|&k| vector[k].abs() > (1.0 - 1e-9) * norm(vector)) {
        Some(k) => ["x", "y", "z"][k].to_owned(),
        None => coordinates(&vector.map(|component| component / norm(vector))[..D], 1.0),
    };
    if norm(turn) == 0.0 {
        return format!("translation along {}", direction(shift));
    }
    let offset = cross(turn, shift).map(|component| length * component / dot(turn, turn));
    let pivot = coordinates(&std::array::from_fn::<_, D, _>(|k| centre[k] + offset[k]), length);
    format!("rotation about {} through {pivot}", direction(turn))
}
