//! A finite stress at singular places: the mean von Mises stress within a critical distance of each.

use crate::fem::{Barycentric, Element, Space};
use crate::mesh::Mesh;
use crate::mesh::simplex::{Point, add_scaled, area_normal, centroid, difference, norm};
use crate::parallel::Key;
use crate::physics::{Deformation, LEAST_MATERIAL, Structure};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The distance, as a share of the design space's thickness. A bent section then shows its stress to within a few per
/// cent, which a longer one would hide. A shorter one is not resolved by the meshes that are in use.
const SHARE_OF_THICKNESS: f64 = 1.0 / 12.0;

/// It follows the part and not its mesh, so that the mean has a limit under refinement.
///
/// The thickness is the dimension times the volume over the surface: a strip's width, or a ball's radius.
pub fn critical_distance<const D: usize>(space: &Space<D>, design_space: &Mesh) -> f64 {
    let own = design_space.boundary.iter().map(|facet| norm(area_normal(&design_space.points, facet))).sum();
    SHARE_OF_THICKNESS * D as f64 * space.domain.measure() / space.comm().sum(own)
}

/// A cell's part in the mean around one centre.
struct Sample {
    centre: u32,
    cell: u32,
    at: Barycentric,
    volume: f64,
}

pub struct Means {
    /// By node: whether a mean stands in for its stress.
    is_near: Vec<bool>,
    /// This rank's node at each centre.
    centres: Vec<Option<u32>>,
    samples: Vec<Sample>,
}

impl Means {
    /// Around the `singular` nodes, over the cells that are `counted`.
    pub fn new<const D: usize>(space: &Space<D>, singular: &[bool], counted: &[bool], distance: f64) -> Self {
        let (keys, points) = (&space.nodes().keys, &space.graph.points);
        let here: BTreeMap<Key, usize> =
            (0..singular.len()).filter(|&node| singular[node]).map(|node| (keys[node], node)).collect();
        let own: Vec<(Key, Point)> = here.iter().map(|(&key, &node)| (key, points[node])).collect();
        let all: BTreeMap<Key, Point> = space.comm().gather_all(&own).into_iter().flatten().collect();
        let places = Neighbourhood::new(all.values().copied().collect(), distance);
        // Means that lie much closer than the distance would be alike.
        let thinned: BTreeMap<_, _> =
            all.iter().map(|(key, &at)| (box_of(at, distance / 4.0), (key, at))).collect();
        let centres: Vec<_> =
            thinned.values().map(|(key, _)| here.get(key).map(|&node| node as u32)).collect();
        let balls = Neighbourhood::new(thinned.values().map(|&(_, at)| at).collect(), distance);

        let (middle, mut samples) = (std::array::from_fn(|k| f64::from(k <= D) / (D + 1) as f64), Vec::new());
        let centroid = |cell: usize| centroid(&space.mesh.points, space.cell(cell));
        for cell in (0..space.cell_count()).filter(|&cell| counted[cell]) {
            let is_own =
                |centre: &usize| centres[*centre].is_some_and(|it| space.cell_nodes(cell).contains(&it));
            for centre in balls.around(centroid(cell)).filter(|centre| !is_own(centre)) {
                samples.push(Sample {
                    centre: centre as u32,
                    cell: cell as u32,
                    at: middle,
                    volume: space.volumes[cell],
                });
            }
        }
        // A cell at a centre may reach beyond its ball, and then counts as shrunk into it.
        for (centre, node) in
            (0..).zip(&centres).filter_map(|(centre, node)| Some((centre, (*node)? as usize)))
        {
            for incidence in space.incidences[node].iter().filter(|at| counted[at.cell as usize]) {
                let (cell, apex) = (incidence.cell, Element::position(D + 1, incidence.corner.into()));
                let reach =
                    norm(difference(centroid(cell as usize), points[node])) * (D + 1) as f64 / D as f64;
                let scale = (distance / reach).min(1.0);
                let at = std::array::from_fn(|k| apex[k] + scale * (middle[k] - apex[k]));
                samples.push(Sample {
                    centre,
                    cell,
                    at,
                    volume: scale.powi(D as i32) * space.volumes[cell as usize],
                });
            }
        }
        let is_near = points.iter().map(|&point| places.around(point).next().is_some()).collect();
        Self { is_near, centres, samples }
    }

    /// Puts the means in the place of the nodes' own `stresses`. Each is within one material.
    pub fn replace<const D: usize>(
        &self,
        structure: &Structure<D>,
        deformation: Deformation<D>,
        stresses: &mut [f64],
    ) {
        // By centre and material: the integrals of the stress, of the material and of 1.
        let (materials, mut own) =
            (&structure.materials, vec![[0.0; 3]; self.centres.len() * structure.materials.count()]);
        for samples in self.samples.chunk_by(|a, b| a.cell == b.cell && a.at == b.at) {
            let (cell, at) = (samples[0].cell as usize, &samples[0].at);
            let stress = materials.elastic(cell).von_mises(&structure.strain_at(cell, at, deformation));
            let share = structure.carrying_share(cell);
            for sample in samples {
                let sum = &mut own[sample.centre as usize * materials.count() + materials.index(cell)];
                add_scaled(sum, sample.volume, [share * stress, share, 1.0]);
            }
        }
        let own = Vec::from_iter(own.into_iter().enumerate().filter(|(_, sum)| sum[2] > 0.0));
        let mut sums: BTreeMap<_, [f64; 3]> = BTreeMap::new();
        for (slot, part) in structure.space.comm().gather_all(&own).into_iter().flatten() {
            add_scaled(sums.entry(slot).or_default(), 1.0, part);
        }
        stresses
            .iter_mut()
            .zip(&self.is_near)
            .filter(|(_, is_near)| **is_near)
            .for_each(|(stress, _)| *stress = 0.0);
        for (slot, [stress, material, volume]) in sums {
            if let Some(node) =
                self.centres[slot / materials.count()].filter(|_| material >= LEAST_MATERIAL * volume)
            {
                stresses[node as usize] = stresses[node as usize].max(stress / material);
            }
        }
    }
}

/// Points, sorted into boxes so that those within a distance of another are quickly found.
struct Neighbourhood {
    points: Vec<Point>,
    distance: f64,
    boxes: FxHashMap<[i64; 3], Vec<usize>>,
}

impl Neighbourhood {
    fn new(points: Vec<Point>, distance: f64) -> Self {
        let mut boxes: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (index, &point) in points.iter().enumerate() {
            let [i, j, k] = box_of(point, distance);
            for offset in 0..27 {
                boxes
                    .entry([i + offset % 3 - 1, j + offset / 3 % 3 - 1, k + offset / 9 - 1])
                    .or_default()
                    .push(index);
            }
        }
        Self { points, distance, boxes }
    }

    fn around(&self, point: Point) -> impl Iterator<Item = usize> {
        let near = self.boxes.get(&box_of(point, self.distance)).into_iter().flatten().copied();
        near.filter(move |&index| norm(difference(point, self.points[index])) < self.distance)
    }
}

fn box_of(point: Point, side: f64) -> [i64; 3] {
    point.map(|x| (x / side).floor() as i64)
}
