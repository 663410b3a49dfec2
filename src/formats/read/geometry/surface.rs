//! The closed surface of one body. It is checked here, since Gmsh fills what it can and keeps quiet of the rest.

use super::seams;
use crate::mesh::lowest_connected;
use crate::mesh::simplex::{Bounds, Point, area_normal, cross, difference, dot, norm, signed_volume};
use crate::text::coordinates;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

pub type Triangle = [u32; 3];

#[derive(Clone)]
pub struct Surface {
    pub points: Vec<Point>,
    pub triangles: Vec<Triangle>,
}

/// The edges of a triangle, as it turns.
pub fn sides([a, b, c]: Triangle) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

fn sorted<const N: usize>(mut nodes: [u32; N]) -> [u32; N] {
    nodes.sort_unstable();
    nodes
}

impl Surface {
    /// Joins loose `facets`, or says why they are not the surface of one body.
    pub fn new(facets: &[[Point; 3]]) -> Result<Self, String> {
        let (mut points, mut known) = (Vec::new(), FxHashMap::default());
        let mut index = |point: Point| {
            *known.entry(point.map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
                points.push(point);
                points.len() as u32 - 1
            })
        };
        let triangles = facets.iter().map(|facet| facet.map(&mut index)).collect();
        let mut surface = Self { points, triangles };
        surface.drop_idle_triangles();
        seams::close(&mut surface);
        if let Some(&(edge, count)) = surface.unpaired_edges().first() {
            let size = surface.bounds().longest_side();
            let [a, b] = edge.map(|end| coordinates(&surface.points[end as usize], size));
            return Err(format!(
                "the surface is not closed: {count} triangles meet at the edge from {a} to {b}, and not 2"
            ));
        }
        surface.orient();
        match surface.bodies() {
            0 => Err("the surface encloses nothing".into()),
            1 => Ok(surface),
            bodies => Err(format!("the surface holds {bodies} separate bodies; unite them, or save one")),
        }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points.iter().copied())
    }

    /// The length that the rounding of coordinates is a share of.
    pub fn magnitude(&self) -> f64 {
        self.points.as_flattened().iter().fold(self.bounds().longest_side(), |most, x| most.max(x.abs()))
    }

    pub fn area(&self) -> f64 {
        self.triangles.iter().map(|triangle| norm(area_normal(&self.points, triangle))).sum()
    }

    pub fn volume(&self) -> f64 {
        self.volume_within(&self.triangles).abs()
    }

    /// The triangles of each connected part.
    pub fn shells(&self) -> Vec<Vec<Triangle>> {
        let lowest = lowest_connected(self.triangles.iter().map(|it| &it[..]), self.points.len());
        let mut shells = BTreeMap::<u32, Vec<_>>::new();
        self.triangles.iter().for_each(|&it| shells.entry(lowest[it[0] as usize]).or_default().push(it));
        shells.into_values().collect()
    }

    /// The edges that have not two triangles, each with the number that it has.
    pub fn unpaired_edges(&self) -> Vec<([u32; 2], usize)> {
        let mut edges: Vec<_> = self.triangles.iter().flat_map(|&it| sides(it)).map(sorted).collect();
        edges.sort_unstable();
        edges
            .chunk_by(|a, b| a == b)
            .filter(|uses| uses.len() != 2)
            .map(|uses| (uses[0], uses.len()))
            .collect()
    }

    /// Drops those that repeat a corner, or an earlier triangle.
    pub fn drop_idle_triangles(&mut self) {
        let mut seen = FxHashSet::default();
        let least_turn = |[a, b, c]: Triangle| [a, b, c].min([b, c, a]).min([c, a, b]);
        self.triangles.retain(|&[a, b, c]| a != b && b != c && c != a && seen.insert(least_turn([a, b, c])));
    }

    /// Turns all triangles of a shell as most of them turn.
    fn orient(&mut self) {
        let mut at_edge = FxHashMap::<_, Vec<usize>>::default();
        for (index, &triangle) in self.triangles.iter().enumerate() {
            sides(triangle).into_iter().for_each(|side| at_edge.entry(sorted(side)).or_default().push(index));
        }
        let mut is_reached = vec![false; self.triangles.len()];
        for seed in 0..self.triangles.len() {
            if std::mem::replace(&mut is_reached[seed], true) {
                continue;
            }
            let (mut shell, mut next, mut turned) = (vec![seed], 0, 0);
            while let Some(&index) = shell.get(next) {
                next += 1;
                for side in sides(self.triangles[index]) {
                    for &other in &at_edge[&sorted(side)] {
                        if !std::mem::replace(&mut is_reached[other], true) {
                            if sides(self.triangles[other]).contains(&side) {
                                self.triangles[other].swap(1, 2);
                                turned += 1;
                            }
                            shell.push(other);
                        }
                    }
                }
            }
            if 2 * turned > shell.len() {
                shell.into_iter().for_each(|index| self.triangles[index].swap(1, 2));
            }
        }
    }

    /// The shells that are no cavities. The surface of one of those turns the other way, within the largest shell.
    fn bodies(&self) -> usize {
        let shells: Vec<_> = self.shells().into_iter().map(|it| (self.volume_within(&it), it)).collect();
        let Some((largest, outer)) = shells.iter().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())) else {
            return 0;
        };
        let is_body = |(volume, shell): &&(f64, Vec<Triangle>)| match volume * largest {
            product if product < 0.0 => !self.encloses(outer, self.points[shell[0][0] as usize]),
            product => product > 0.0,
        };
        shells.iter().filter(is_body).count()
    }

    fn volume_within(&self, shell: &[Triangle]) -> f64 {
        shell.iter().map(|&[a, b, c]| signed_volume(&self.points, &[0, a, b, c])).sum()
    }

    /// By the solid angle of the `shell`, which is 4π from within and 0 from without.
    fn encloses(&self, shell: &[Triangle], point: Point) -> bool {
        let solid_angle = |triangle: &Triangle| {
            let [a, b, c] = triangle.map(|node| difference(self.points[node as usize], point));
            let along = norm(a) * (norm(b) * norm(c) + dot(b, c)) + norm(b) * dot(a, c) + norm(c) * dot(a, b);
            2.0 * dot(a, cross(b, c)).atan2(along)
        };
        shell.iter().map(solid_angle).sum::<f64>().abs() > std::f64::consts::TAU
    }
}
