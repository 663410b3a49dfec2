//! Gives a closed surface even triangles by local changes, none of which moves it far.
//!
//! Gmsh meshes a surface anew from flattened patches, and may then cut through a thin wall or fold at a
//! small feature. Here edges are only split, collapsed and flipped, and each triangle knows how far it has drifted.

use super::surface::{Surface, Triangle, sides};
use crate::mesh::simplex::{Point, area_normal, centroid, cross, difference, dot, norm, unit};

/// Edges are kept between these multiples of the size.
const SHORTEST: f64 = 0.7;
const LONGEST: f64 = 1.4;
/// The cosine of 40°. An edge at which the surface turns by more is sharp, and is kept.
const SHARP: f64 = 0.766;
/// A collapse may spoil triangles down to this fairness.
const FAIR: f64 = 0.4;
/// The share of a coordinate that single precision loses.
const ROUNDING: f64 = 2e-7;
/// Rounds of changes after those that bring the longest edge down to the size.
const SETTLING_ROUNDS: usize = 6;

/// The `surface` with edges of about `size`, where that moves it by no more than `tolerance`.
pub fn remesh(surface: &Surface, size: f64, tolerance: f64) -> Surface {
    let mut mesh = Remesher {
        points: surface.points.clone(),
        fans: vec![Vec::new(); surface.points.len()],
        size,
        tolerance,
        rounding: (ROUNDING * surface.magnitude()).min(tolerance),
    };
    mesh.replace(&[], &surface.triangles, 0.0);
    let halvings = (surface.bounds().longest_side() / size).log2().max(0.0) as usize;
    for _ in 0..halvings + SETTLING_ROUNDS {
        mesh.edges().into_iter().for_each(|[a, b]| _ = mesh.collapse(a, b) || mesh.collapse(b, a));
        mesh.edges().into_iter().rev().for_each(|[a, b]| mesh.flip(a, b));
        mesh.edges().into_iter().rev().for_each(|[a, b]| mesh.split(a, b));
        mesh.edges().into_iter().rev().for_each(|[a, b]| mesh.flip(a, b));
        (0..mesh.points.len() as u32).for_each(|node| mesh.centre(node));
    }
    Surface { triangles: mesh.triangles().collect(), points: mesh.points }
}

struct Remesher {
    points: Vec<Point>,
    /// The triangles at each node, which is their first corner, and a bound on how far each lies from the given surface.
    fans: Vec<Vec<(Triangle, f64)>>,
    size: f64,
    tolerance: f64,
    /// A distance that counts for nothing.
    rounding: f64,
}

impl Remesher {
    fn split(&mut self, a: u32, b: u32) {
        let Some([c, d]) = self.apexes(a, b).filter(|_| self.length(a, b) > LONGEST * self.size) else {
            return;
        };
        let (old, middle) = ([[a, b, c], [b, a, d]], self.points.len() as u32);
        self.points.push(centroid(&self.points, &[a, b]));
        self.fans.push(Vec::new());
        self.replace(
            &old,
            &[[a, middle, c], [middle, b, c], [b, middle, d], [middle, a, d]],
            self.drift(&old),
        );
    }

    /// Takes the other diagonal of the two triangles at an edge, if that makes them fairer.
    fn flip(&mut self, a: u32, b: u32) {
        let Some([c, d]) = self.apexes(a, b) else { return };
        let (old, new) = ([[a, b, c], [b, a, d]], [[a, d, c], [d, b, c]]);
        if self.fairness(&new) <= 1.01 * self.fairness(&old)
            || self.apex(c, d).is_some()
            || self.is_sharp(a, b)
        {
            return;
        }
        let across = unit(cross(self.vector(a, b), self.vector(d, c)));
        if new.iter().all(|triangle| dot(self.normal(triangle), across) > SHARP) {
            self.replace_if_near(&old, &new, dot(self.vector(a, c), across).abs());
        }
    }

    /// Removes the node `from` by moving it along a short edge. Says whether it did.
    fn collapse(&mut self, from: u32, to: u32) -> bool {
        let length = self.length(from, to);
        let Some([c, d]) = self.apexes(from, to).filter(|_| length < SHORTEST * self.size) else {
            return false;
        };
        let shared = self.neighbours(from).filter(|&node| self.apex(to, node).is_some()).count();
        if shared > 2 || [c, d].iter().any(|&apex| self.fans[apex as usize].len() <= 3) {
            return false;
        }
        let sharp: Vec<u32> = self.neighbours(from).filter(|&node| self.is_sharp(from, node)).collect();
        if !(sharp.is_empty() || sharp.len() == 2 && sharp.contains(&to) || length <= self.rounding) {
            return false;
        }
        let old = self.fan(from);
        let new: Vec<_> = old.iter().filter(|it| !it.contains(&to)).map(|&[_, b, c]| [to, b, c]).collect();
        let is_sound = |triangle @ &[_, b, c]: &Triangle| {
            let before = [from, b, c];
            self.length(to, b) <= (LONGEST * self.size).max(self.length(from, b) + self.rounding)
                && (self.is_flat(&before) || dot(self.normal(&before), self.normal(triangle)) > SHARP)
        };
        if !new.iter().all(is_sound) || self.fairness(&new) <= self.fairness(&old).min(FAIR) {
            return false;
        }
        let shift = self.shift(&new, self.vector(from, to));
        self.replace_if_near(&old, &new, shift)
    }

    /// Moves a node within a plane face to the middle of its neighbours.
    fn centre(&mut self, node: u32) {
        let (fan, before) = (self.fan(node), self.points[node as usize]);
        let Some(normal) = fan.first().map(|triangle| self.normal(triangle)) else { return };
        let middle = centroid(&self.points, &Vec::from_iter(self.neighbours(node)));
        let is_plane = |mesh: &Self| fan.iter().all(|triangle| dot(mesh.normal(triangle), normal) > SHARP);
        if !is_plane(self) || self.shift(&fan, difference(middle, before)) > self.rounding {
            return;
        }
        let fairness = self.fairness(&fan);
        self.points[node as usize] = middle;
        if !is_plane(self) || self.fairness(&fan) < fairness {
            self.points[node as usize] = before;
        }
    }

    /// Makes a change that moves the surface by `shift`, if it then stays within the tolerance.
    fn replace_if_near(&mut self, old: &[Triangle], new: &[Triangle], shift: f64) -> bool {
        let drift = self.drift(old) + if shift <= self.rounding { 0.0 } else { shift };
        let is_near = drift <= self.tolerance;
        if is_near {
            self.replace(old, new, drift);
        }
        is_near
    }

    fn replace(&mut self, old: &[Triangle], new: &[Triangle], drift: f64) {
        let turns = |&[a, b, c]: &Triangle| [[a, b, c], [b, c, a], [c, a, b]];
        for turn in old.iter().flat_map(turns) {
            self.fans[turn[0] as usize].retain(|(triangle, _)| *triangle != turn);
        }
        new.iter().flat_map(turns).for_each(|turn| self.fans[turn[0] as usize].push((turn, drift)));
    }

    fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.fans.iter().flatten().map(|&(triangle, _)| triangle).filter(|[a, b, c]| a < b && a < c)
    }

    /// The shortest first.
    fn edges(&self) -> Vec<[u32; 2]> {
        let mut edges: Vec<_> = self.triangles().flat_map(sides).filter(|[a, b]| a < b).collect();
        edges.sort_by_cached_key(|&[a, b]| self.length(a, b).to_bits());
        edges
    }

    fn fan(&self, node: u32) -> Vec<Triangle> {
        self.fans[node as usize].iter().map(|&(triangle, _)| triangle).collect()
    }

    fn neighbours(&self, node: u32) -> impl Iterator<Item = u32> {
        self.fans[node as usize].iter().map(|([_, next, _], _)| *next)
    }

    /// The third corner of the triangle that runs from `a` to `b`.
    fn apex(&self, a: u32, b: u32) -> Option<u32> {
        self.fans[a as usize].iter().find(|([_, next, _], _)| *next == b).map(|([.., apex], _)| *apex)
    }

    /// Those on both sides of an edge, if it still is one.
    fn apexes(&self, a: u32, b: u32) -> Option<[u32; 2]> {
        Some([self.apex(a, b)?, self.apex(b, a)?]).filter(|[c, d]| c != d)
    }

    fn drift(&self, triangles: &[Triangle]) -> f64 {
        let entry = |it: &Triangle| self.fans[it[0] as usize].iter().find(|(triangle, _)| triangle == it);
        triangles.iter().filter_map(entry).fold(0.0, |most, &(_, drift)| drift.max(most))
    }

    fn vector(&self, from: u32, to: u32) -> Point {
        difference(self.points[to as usize], self.points[from as usize])
    }

    fn length(&self, a: u32, b: u32) -> f64 {
        norm(self.vector(a, b))
    }

    fn normal(&self, triangle: &Triangle) -> Point {
        unit(area_normal(&self.points, triangle))
    }

    /// How far a `motion` leads out of the planes of the `triangles`.
    fn shift(&self, triangles: &[Triangle], motion: Point) -> f64 {
        triangles.iter().map(|triangle| dot(self.normal(triangle), motion).abs()).fold(0.0, f64::max)
    }

    /// Of the worst triangle: 1 if it is equilateral, and 0 if it has no area.
    fn fairness(&self, triangles: &[Triangle]) -> f64 {
        let of = |triangle: &Triangle| {
            let squares: f64 = sides(*triangle).iter().map(|&[a, b]| self.length(a, b).powi(2)).sum();
            48f64.sqrt() * norm(area_normal(&self.points, triangle)) / squares
        };
        triangles.iter().map(of).fold(1.0, f64::min)
    }

    /// Whether its corners are so nearly in line that its normal means nothing.
    fn is_flat(&self, triangle: &Triangle) -> bool {
        let base = sides(*triangle).iter().map(|&[a, b]| self.length(a, b)).fold(0.0, f64::max);
        2.0 * norm(area_normal(&self.points, triangle)) <= self.rounding * base
    }

    fn is_sharp(&self, a: u32, b: u32) -> bool {
        self.apexes(a, b).is_none_or(|[c, d]| {
            let [left, right] = [[a, b, c], [b, a, d]];
            dot(self.normal(&left), self.normal(&right)) < SHARP
                && !self.is_flat(&left)
                && !self.is_flat(&right)
        })
    }
}
