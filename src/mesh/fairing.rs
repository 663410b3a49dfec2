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
use crate::sparse::Rows;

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

/// What keeps a step from spoiling the band.
struct Guards {
    /// By cell, its least stoutness.
    floors: Vec<f64>,
    /// By node.
    cells: Rows<u32>,
    facets: Rows<u32>,
}

impl Band {
    /// Smooths the boundary, and adds `missing` to the material's `volume`.
    pub fn fair(&mut self, volume: f64, missing: f64, sweeps: &[Sweep]) {
        match self.cells.corners() {
            3 => self.fair_as::<3, 2>(volume, missing, sweeps),
            _ => self.fair_as::<4, 3>(volume, missing, sweeps),
        }
    }

    /// For cells of `C` corners and facets of `F`, so that the loops over those unroll.
    fn fair_as<const C: usize, const F: usize>(&mut self, volume: f64, missing: f64, sweeps: &[Sweep]) {
        let guards = self.guards();
        let mut before = Vec::new();
        let target = self.volume::<C>(|_, _| ()) + missing;
        let rounds = ROUNDS + if sweeps.is_empty() { 0 } else { STRAIGHTENING_ROUNDS };
        for round in 0..rounds + LAST_ROUNDS {
            let (normals, (present, middles)) = (self.normals::<F>(), self.volume_and_middles::<C>());
            let missing = target - present;
            let directions: Vec<Point> = normals.iter().copied().map(unit).collect();
            let mut steps = match round < rounds {
                true => self.smoothing::<F>(&directions, &middles, sweeps, round < ROUNDS),
                false if missing.abs() <= VOLUME_TOLERANCE * volume => return,
                false => vec![[0.0; 3]; self.points.len()],
            };
            if (ROUNDS + 1..rounds.saturating_sub(3)).contains(&round) {
                let motions = self.points.iter().zip(&before).map(|(&now, &before)| difference(now, before));
                steps.iter_mut().zip(motions).for_each(|(step, motion)| add_scaled(step, MOMENTUM, motion));
            }
            before.clone_from(&self.points);
            self.inflate(&mut steps, &normals, missing);
            self.advance::<C, F>(&steps, &guards, &directions);
        }
    }

    fn guards(&self) -> Guards {
        let floor = |(cell, &is_material): (&[u32], &bool)| {
            0.998 * stoutness(&self.points, cell).min(LEAST_STOUTNESS[usize::from(is_material)].powi(2))
        };
        let [cells, facets] = [&self.cells, &self.facets].map(|simplices| {
            let numbered = simplices.iter().zip(0..);
            let at_nodes =
                numbered.flat_map(|(nodes, index)| nodes.iter().map(move |&it| (it as usize, index)));
            Rows::grouped(self.points.len(), at_nodes)
        });
        Guards { floors: self.cells.iter().zip(&self.is_material).map(floor).collect(), cells, facets }
    }

    /// That of the material. It shows each cell to `visit`, with its own.
    fn volume<const C: usize>(&self, mut visit: impl FnMut(&[u32; C], f64)) -> f64 {
        let mut sum = 0.0;
        for (cell, &is_material) in self.cells.flat().as_chunks::<C>().0.iter().zip(&self.is_material) {
            let volume = signed_volume(&self.points, cell);
            sum += f64::from(is_material) * volume;
            visit(cell, volume);
        }
        self.sum(sum)
    }

    /// That, and at each node the first moment of its cells and their volume.
    fn volume_and_middles<const C: usize>(&self) -> (f64, Vec<[f64; 4]>) {
        let mut sums = vec![[0.0; 4]; self.points.len()];
        let volume = self.volume::<C>(|cell, volume| {
            let [x, y, z] = centroid(&self.points, cell);
            cell.iter().for_each(|&node| add_scaled(&mut sums[node as usize], volume.abs(), [x, y, z, 1.0]));
        });
        self.nodes.as_ref().inspect(|nodes| nodes.add_up(&mut sums));
        (volume, sums)
    }

    /// The volume's gradient by each node's position: its share of the area normals around it.
    fn normals<const F: usize>(&self) -> Vec<Point> {
        self.gather(|facet: &[u32; F]| {
            let normal = area_normal(&self.points, facet).map(|x| x / facet.len() as f64);
            move |_| normal
        })
    }

    /// Moves the boundary's nodes across it to their facets' filtered planes, and along it to even them out.
    /// The others go to the middle of their cells, which makes room.
    fn smoothing<const F: usize>(
        &self,
        directions: &[Point],
        middles: &[[f64; 4]],
        sweeps: &[Sweep],
        is_filtered: bool,
    ) -> Vec<Point> {
        let (evening, over) = if is_filtered { (RELAXATION, 1.0) } else { (0.0, OVER_RELAXATION) };
        let from = |node: usize, to: Point| difference(to, self.points[node]);
        let on_facets = self.gather(|facet: &[u32; F]| {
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
        let step = |node: usize| {
            let (freedom, [x, y, z, count, u, v, w, area]) = (self.freedoms[node], on_facets[node]);
            if area == 0.0 {
                let [middle @ .., volume] = middles[node];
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
    fn advance<const C: usize, const F: usize>(
        &mut self,
        steps: &[Point],
        guards: &Guards,
        directions: &[Point],
    ) {
        const SHARES: [f64; 4] = [1.0, 0.5, 0.2, 0.0];
        let (cells, facets) = (self.cells.flat().as_chunks::<C>().0, self.facets.flat().as_chunks::<F>().0);
        let alignment = |points: &[Point], facet: &[u32; F]| {
            dot(unit(area_normal(points, facet)), unit(centroid(directions, facet)))
        };
        let (start, mut cuts, mut moved) =
            (self.points.clone(), vec![0u8; steps.len()], Vec::from_iter(0..steps.len()));
        let mut suspects = [cells.len(), facets.len()].map(|count| Vec::from_iter(0..count as u32));
        while self.sum(moved.len() as f64) > 0.0 {
            for &node in &moved {
                self.points[node] = start[node];
                add_scaled(&mut self.points[node], SHARES[cuts[node] as usize], steps[node]);
            }
            let mut is_spoilt = vec![0u8; steps.len()];
            let mut spoil = |nodes: &[u32]| nodes.iter().for_each(|&node| is_spoilt[node as usize] = 1);
            for cell in suspects[0].iter().map(|&cell| cell as usize) {
                if stoutness(&self.points, &cells[cell]) < guards.floors[cell] {
                    spoil(&cells[cell]);
                }
            }
            for facet in suspects[1].iter().map(|&facet| &facets[facet as usize]) {
                let now = alignment(&self.points, facet);
                if now < LEAST_ALIGNMENT && now < alignment(&start, facet) - 1e-3 {
                    spoil(facet);
                }
            }
            self.nodes.as_ref().inspect(|nodes| nodes.combine(&mut is_spoilt, u8::max));
            moved.clear();
            moved.extend(
                (0..steps.len()).filter(|&node| is_spoilt[node] == 1 && SHARES[cuts[node] as usize] > 0.0),
            );
            moved.iter().for_each(|&node| cuts[node] += 1);
            for (suspects, around) in suspects.iter_mut().zip([&guards.cells, &guards.facets]) {
                suspects.clear();
                moved.iter().for_each(|&node| suspects.extend(&around[node]));
            }
        }
    }

    /// At each node, the sum over its facets on all ranks of `term(facet)(node)`.
    fn gather<const F: usize, const N: usize, At: Fn(usize) -> [f64; N]>(
        &self,
        term: impl Fn(&[u32; F]) -> At,
    ) -> Vec<[f64; N]> {
        let mut sums = vec![[0.0; N]; self.points.len()];
        for facet in self.facets.flat().as_chunks::<F>().0 {
            let at = term(facet);
            facet.iter().for_each(|&node| add_scaled(&mut sums[node as usize], 1.0, at(node as usize)));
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
