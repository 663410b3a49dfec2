//! A few points of each region, on which the page sets its symbols.

use crate::mesh::simplex::{
    Point, add_scaled, area_normal, centroid, difference, dot, norm, signed_volume, unit,
};
use crate::mesh::{Domain, Mesh, Region};
use serde::{Deserialize, Serialize};

const MOST_SPOTS: usize = 16;

#[derive(Serialize, Deserialize)]
pub struct Anchors {
    pub name: String,
    pub centre: Point,
    /// Spread evenly. Each is a point and the outward normal there, which is zero unless the region has facets.
    pub spots: Vec<[Point; 2]>,
}

/// Those of the `wanted` regions that have a node that `counts`, alike on all ranks.
pub fn of(
    domain: &Domain,
    mesh: &Mesh,
    wanted: impl Fn(&String) -> bool,
    counts: impl Fn(u32) -> bool,
) -> Vec<Anchors> {
    let anchors = |(name, region): (&String, &Region)| {
        let (points, patch) = (&mesh.points, domain.patch(mesh, std::slice::from_ref(name)));
        let any_counts = |nodes: &[u32]| nodes.iter().any(|&node| counts(node));
        let mut facets = patch.iter().filter(|(nodes, _)| any_counts(nodes)).map(|(nodes, part)| {
            let normal = area_normal(points, nodes);
            ([centroid(points, nodes), unit(normal)], norm(normal) * part.share())
        });
        let cells = region.cells.iter().map(|&cell| &mesh.cells[cell as usize]).filter(|it| any_counts(it));
        let mut cells =
            cells.map(|nodes| ([centroid(points, nodes), [0.0; 3]], signed_volume(points, nodes)));
        let nodes = region.nodes.iter().filter(|&&node| (node as usize) < mesh.nodes.owned && counts(node));
        let mut nodes = nodes.map(|&node| ([points[node as usize], [0.0; 3]], 1.0));
        let kinds: [&mut dyn Iterator<Item = ([Point; 2], f64)>; 3] = [&mut facets, &mut cells, &mut nodes];
        kinds.into_iter().find_map(|weighted| {
            let (mut sum, mut own) = ([0.0; 4], Vec::new());
            for (spot @ [[x, y, z], _], weight) in weighted.filter(|&(_, weight)| weight > 0.0) {
                add_scaled(&mut sum, weight, [x, y, z, 1.0]);
                own.push(spot);
            }
            let [moments @ .., weight] = mesh.comm().sums(sum);
            (weight > 0.0).then(|| {
                let centre = moments.map(|moment| moment / weight);
                let spots = spread(&mesh.comm().gather_all(&spread(&own, centre)).concat(), centre);
                Anchors { name: name.clone(), centre, spots }
            })
        })
    };
    domain
        .region_names
        .iter()
        .zip(&mesh.regions)
        .filter(|(name, _)| wanted(name))
        .filter_map(anchors)
        .collect()
}

/// Farthest point sampling, from the spot nearest to the `centre`.
fn spread(spots: &[[Point; 2]], centre: Point) -> Vec<[Point; 2]> {
    let apart = |spot: &[Point; 2], point: Point| dot(difference(spot[0], point), difference(spot[0], point));
    let first = spots.iter().min_by(|a, b| apart(a, centre).total_cmp(&apart(b, centre))).copied();
    let mut gaps = vec![f64::MAX; spots.len()];
    let farthest = |last: &[Point; 2]| {
        gaps.iter_mut().zip(spots).for_each(|(gap, spot)| *gap = gap.min(apart(spot, last[0])));
        let (spot, &gap) = spots.iter().zip(&gaps).max_by(|a, b| a.1.total_cmp(b.1))?;
        (gap > 0.0).then_some(*spot)
    };
    std::iter::successors(first, farthest).take(MOST_SPOTS).collect()
}
