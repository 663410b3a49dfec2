//! Smooths the boundary of a cut mesh by moving the nodes on and beside it.
//!
//! Each round filters the facets' normals and fits the nodes to them, as in mesh denoising (Sun, Rosin, Martin and
//! Langbein, 2007). That takes out bumps of a cell or two, and moves no material further. The cells on both sides of
//! the boundary stay positive, so it never meets itself or leaves the design space.

use super::Sweep;
use super::borders::Freedom;
use super::simplex::{
    Point, Simplices, add_scaled, area_normal, centroid, cross, difference, dot, norm, signed_volume, unit,
};
use crate::parallel::Layout;

/// Each reaches one edge further. More would round off what the optimiser has drawn.
const ROUNDS: usize = 12;
/// Under an extrusion or a draw, so many more only straighten the walls along it. That must reach far, so
/// their steps are lengthened, and all but the last few keep a share of the one before.
const STRAIGHTENING_ROUNDS: usize = 50;
const OVER_RELAXATION: f64 = 1.5;
const MOMENTUM: f64 = 0.9;
/// The share by which fairing may change the volume, and the most rounds at the end that only restore it.
const VOLUME_TOLERANCE: f64 = 1e-7;
const LAST_ROUNDS: usize = 12;
/// The share of the way to the middle of its neighbours that a node goes in a round.
const RELAXATION: f64 = 0.7;
/// No cell gets less stout than this, in the void and in the material.
const LEAST_STOUTNESS: [f64; 2] = [0.002, 0.05];
/// No facet turns further from its nodes' normals than this cosine.
const LEAST_ALIGNMENT: f64 = 0.7;

/// The cells on both sides of a design's free boundary, with their own nodes.
pub struct Band {
    pub points: Vec<Point>,
    pub freedoms: Vec<Freedom>,
    pub cells: Simplices,
    /// By cell.
    pub is_material: Vec<bool>,
    /// The free boundary, facing the void.
    pub facets: Simplices,
    /// `None` for a whole mesh.
    pub nodes: Option<Layout>,
}

impl Band {
    /// Smooths the boundary, and adds `missing` to the material's `volume`.
    pub fn fair(&mut self, volume: f64, missing: f64, sweeps: &[Sweep]) {
        let floor = |(cell, &is_material): (&[u32], &bool)| {
            0.998 * stoutness(&self.points, cell).min(LEAST_STOUTNESS[usize::from(is_material)].powi(2))
        };
        let floors: Vec<f64> = self.cells.iter().zip(&self.is_material).map(floor).collect();
        let mut before = Vec::new();
        let target = self.volume() + missing;
        let rounds = ROUNDS + if sweeps.is_empty() { 0 } else { STRAIGHTENING_ROUNDS };
        for round in 0..rounds + LAST_ROUNDS {
            let (normals, missing) = (self.normals(), target - self.volume());
            let directions: Vec<Point> = normals.iter().copied().map(unit).collect();
            let mut steps = match round < rounds {
                true => self.smoothing(&directions, sweeps, round < ROUNDS),
                false if missing.abs() <= VOLUME_TOLERANCE * volume => return,
                false => vec![[0.0; 3]; self.points.len()],
            };
            if (ROUNDS + 1..rounds.saturating_sub(3)).contains(&round) {
                let motions = self.points.iter().zip(&before).map(|(&now, &before)| difference(now, before));
                steps.iter_mut().zip(motions).for_each(|(step, motion)| add_scaled(step, MOMENTUM, motion));
            }
            before.clone_from(&self.points);
            self.inflate(&mut steps, &normals, missing);
            self.advance(&steps, &floors, &directions);
        }
    }

    fn volume(&self) -> f64 {
        let material = self.cells.iter().zip(&self.is_material).filter(|(_, is_material)| **is_material);
        self.sum(material.map(|(cell, _)| signed_volume(&self.points, cell)).sum())
    }

    /// The volume's gradient by each node's position: its share of the area normals around it.
    fn normals(&self) -> Vec<Point> {
        self.gather(&self.facets, |facet| {
            let normal = area_normal(&self.points, facet).map(|x| x / facet.len() as f64);
            move |_| normal
        })
    }

    /// Moves the boundary's nodes across it to their facets' filtered planes, and along it to even them out.
    /// The others go to the middle of their cells, which makes room.
    fn smoothing(&self, directions: &[Point], sweeps: &[Sweep], is_filtered: bool) -> Vec<Point> {
        let (evening, over) = if is_filtered { (RELAXATION, 1.0) } else { (0.0, OVER_RELAXATION) };
        let from = |node: usize, to: Point| difference(to, self.points[node]);
        let on_facets = self.gather(&self.facets, |facet| {
            let (middle, own) = (centroid(&self.points, facet), area_normal(&self.points, facet));
            let normal = if is_filtered { centroid(directions, facet) } else { own };
            let (normal, area) =
                (unit(sweeps.iter().fold(normal, |normal, sweep| sweep.steer(middle, normal))), norm(own));
            move |node| {
                let offset @ [x, y, z] = from(node, middle);
                let [u, v, w] = normal.map(|component| area * dot(offset, normal) * component);
                [x, y, z, 1.0, u, v, w, area]
            }
        });
        let in_cells = self.gather(&self.cells, |cell| {
            let ([x, y, z], volume) = (centroid(&self.points, cell), signed_volume(&self.points, cell).abs());
            move |_| [x, y, z, 1.0].map(|term| volume * term)
        });
        let step = |node: usize| {
            let (freedom, [x, y, z, count, u, v, w, area]) = (self.freedoms[node], on_facets[node]);
            if area == 0.0 {
                let [middle @ .., volume] = in_cells[node];
                let middle = middle.map(|sum| sum / volume.max(f64::MIN_POSITIVE));
                return freedom.allow(from(node, middle)).map(|x| RELAXATION * x);
            }
            let mut step = freedom.allow([x, y, z].map(|sum| evening * sum / count));
            let across = unit(freedom.allow(directions[node]));
            let height = dot(step, across);
            add_scaled(&mut step, -height, across);
            add_scaled(&mut step, over / area, freedom.allow([u, v, w]));
            step
        };
        (0..self.points.len()).map(step).collect()
    }

    /// Adds the even offset with which `steps` gain the `missing` volume.
    fn inflate(&self, steps: &mut [Point], normals: &[Point], missing: f64) {
        let outwards = |node: usize| self.freedoms[node].allow(unit(normals[node]));
        let owned = self.nodes.as_ref().map_or(steps.len(), |nodes| nodes.owned);
        let gained = self.sum((0..owned).map(|node| dot(steps[node], normals[node])).sum());
        let area = self.sum((0..owned).map(|node| dot(outwards(node), normals[node])).sum());
        if area > 0.0 {
            (0..steps.len())
                .for_each(|node| add_scaled(&mut steps[node], (missing - gained) / area, outwards(node)));
        }
    }

    /// Takes the steps, shortened at the corners of a cell that they would crush and of a facet that they would fold.
    fn advance(&mut self, steps: &[Point], floors: &[f64], directions: &[Point]) {
        const SHARES: [f64; 4] = [1.0, 0.5, 0.2, 0.0];
        let start = self.points.clone();
        let alignment = |points: &[Point], facet: &[u32]| {
            dot(unit(area_normal(points, facet)), unit(centroid(directions, facet)))
        };
        let (mut cuts, mut has_moved) = (vec![0u8; steps.len()], vec![true; steps.len()]);
        while self.sum(has_moved.contains(&true).into()) > 0.0 {
            for node in (0..steps.len()).filter(|&node| has_moved[node]) {
                self.points[node] = start[node];
                add_scaled(&mut self.points[node], SHARES[cuts[node] as usize], steps[node]);
            }
            let mut is_spoilt = vec![0u8; steps.len()];
            let is_moved =
                |simplex: &[u32]| simplex.iter().fold(false, |any, &node| any | has_moved[node as usize]);
            let is_crushed =
                |&(cell, &floor): &(&[u32], &f64)| is_moved(cell) && stoutness(&self.points, cell) < floor;
            let is_folded = |facet: &&[u32]| {
                let now = if is_moved(facet) { alignment(&self.points, facet) } else { 1.0 };
                now < LEAST_ALIGNMENT && now < alignment(&start, facet) - 1e-3
            };
            let crushed = self.cells.iter().zip(floors).filter(is_crushed).map(|(cell, _)| cell);
            crushed
                .chain(self.facets.iter().filter(is_folded))
                .flatten()
                .for_each(|&node| is_spoilt[node as usize] = 1);
            self.nodes.as_ref().inspect(|nodes| nodes.combine(&mut is_spoilt, u8::max));
            for node in 0..steps.len() {
                has_moved[node] = is_spoilt[node] == 1 && SHARES[cuts[node] as usize] > 0.0;
                cuts[node] += u8::from(has_moved[node]);
            }
        }
    }

    /// At each node, the sum over its `simplices` on all ranks of `term(simplex)(node)`.
    fn gather<const N: usize, F: Fn(usize) -> [f64; N]>(
        &self,
        simplices: &Simplices,
        term: impl Fn(&[u32]) -> F,
    ) -> Vec<[f64; N]> {
        let mut sums = vec![[0.0; N]; self.points.len()];
        for simplex in simplices.iter() {
            let at = term(simplex);
            simplex.iter().for_each(|&node| add_scaled(&mut sums[node as usize], 1.0, at(node as usize)));
        }
        self.nodes.as_ref().inspect(|nodes| nodes.add_up(&mut sums));
        sums
    }

    fn sum(&self, own: f64) -> f64 {
        self.nodes.as_ref().map_or(own, |nodes| nodes.comm.sum(own))
    }
}

/// The square, with its sign, of a cell's volume over that of the regular one with the same mean square of its edges.
#[inline(always)]
fn stoutness(points: &[Point], cell: &[u32]) -> f64 {
    let side = |corner: usize| difference(points[cell[corner] as usize], points[cell[0] as usize]);
    let (a, b, square) = (side(1), side(2), |edge: Point| dot(edge, edge));
    let (base, around_base) = (cross(a, b), square(a) + square(b) + square(difference(a, b)));
    if cell.len() == 3 {
        return 12.0 * base[2] * base[2].abs() / (around_base * around_base);
    }
    let (c, height) = (side(3), dot(base, side(3)));
    let sum = around_base + square(c) + square(difference(a, c)) + square(difference(b, c));
    432.0 * height * height.abs() / (sum * sum * sum)
}
