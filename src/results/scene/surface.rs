//! A triangle mesh with values at its vertices, and its decimation.

use crate::parallel::Comm;
use meshoptimizer_rs::{
    Attributes, Limits, Positions, SimplifyOptions, SimplifySettings, VertexFlags, Workspace,
    optimize_vertex_cache_strip, simplify_with_attributes,
};
use rustc_hash::FxHashMap;

/// A vertex holds its coordinates, its label and then its fields.
pub const LABEL: usize = 3;
pub const FIRST_FIELD: usize = 4;

/// How much an error in a scalar counts beside one in the shape, and for how many scalars.
const SCALAR_WEIGHT: f32 = 0.5;
const MOST_SCALARS: usize = 8;

/// The corners of a triangle have one label, so a vertex between two labels is there twice.
#[derive(Clone)]
pub struct Surface {
    pub width: usize,
    pub vertices: Vec<f32>,
    pub triangles: Vec<u32>,
}

/// How far to decimate: to so many triangles, or until the error is this share of the part's size.
#[derive(Clone, Copy)]
pub struct Goal {
    pub triangles: usize,
    pub error: f32,
}

impl Surface {
    pub fn empty(width: usize) -> Self {
        Self { width, vertices: Vec::new(), triangles: Vec::new() }
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f32> {
        self.vertices.chunks_exact(self.width)
    }

    pub fn row(&self, vertex: u32) -> &[f32] {
        &self.vertices[vertex as usize * self.width..][..self.width]
    }

    pub fn triangle_count(&self) -> usize {
        self.triangles.len() / 3
    }

    pub fn is_sound(&self) -> bool {
        self.vertices.len().is_multiple_of(self.width)
            && self.triangles.len().is_multiple_of(3)
            && self.vertices.iter().all(|value| value.is_finite())
            && self.triangles.iter().all(|&vertex| (vertex as usize) < self.rows().len())
    }

    /// Keeps the `locked` vertices, and the peak of each of the `scalars`, which are places in a vertex.
    pub fn decimated(&self, goal: Goal, scalars: &[usize], locked: impl Fn(usize) -> bool) -> Self {
        let (count, scalars) = (self.rows().len(), &scalars[..scalars.len().min(MOST_SCALARS)]);
        let lock = |vertex: usize| if locked(vertex) { VertexFlags::LOCK } else { VertexFlags::EMPTY };
        let mut flags: Vec<_> = (0..count).map(lock).collect();
        for &scalar in scalars {
            let peak = self.rows().enumerate().max_by(|a, b| a.1[scalar].total_cmp(&b.1[scalar]));
            peak.inspect(|&(vertex, _)| flags[vertex] = VertexFlags::LOCK);
        }
        let points: Vec<_> = self.rows().map(|row| [row[0], row[1], row[2]]).collect();
        let values: Vec<f32> = self.rows().flat_map(|row| scalars.iter().map(|&at| row[at])).collect();
        let settings = SimplifySettings {
            target_index_count: 3 * goal.triangles,
            target_error: goal.error,
            options: SimplifyOptions::ERROR_ABSOLUTE,
        };
        let decimate = || {
            let workspace = &mut Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
            if self.triangle_count() <= goal.triangles {
                return optimize_vertex_cache_strip(&self.triangles, count, workspace);
            }
            let kept = simplify_with_attributes(
                &self.triangles,
                Positions::from_packed(&points),
                Attributes::from_interleaved(&values, count, scalars.len(), scalars.len(), 0)?,
                &[SCALAR_WEIGHT; MOST_SCALARS][..scalars.len()],
                Some(&flags),
                settings,
                workspace,
            )?;
            // Neighbours then follow one another, which makes their numbers and values compress.
            optimize_vertex_cache_strip(&kept.indices, count, workspace)
        };
        // A picture is not worth a run: without the memory to decimate it, it stays as it is.
        self.renumbered(decimate().as_ref().unwrap_or(&self.triangles), |vertex| vertex)
    }

    /// Joins the parts that ranks have made.
    pub fn welded(&self) -> Self {
        self.renumbered(&self.triangles, |vertex| [0, 1, 2, LABEL].map(|at| self.row(vertex)[at].to_bits()))
    }

    /// The `triangles`, with one vertex for each `key`, in order of first use.
    fn renumbered<K: std::hash::Hash + Eq>(&self, triangles: &[u32], key: impl Fn(u32) -> K) -> Self {
        let (mut numbers, mut vertices) = (FxHashMap::default(), Vec::new());
        let number = |&vertex: &u32| {
            *numbers.entry(key(vertex)).or_insert_with(|| {
                vertices.extend(self.row(vertex));
                (vertices.len() / self.width - 1) as u32
            })
        };
        let triangles = triangles.iter().map(number).collect();
        Self { width: self.width, vertices, triangles }
    }

    /// This rank's part, with its vertices numbered after those of the ranks before it.
    pub fn numbered_across(mut self, comm: &Comm) -> Self {
        let first = comm.offset_and_total(self.rows().len()).0 as u32;
        self.triangles.iter_mut().for_each(|vertex| *vertex += first);
        self
    }

    /// All ranks' parts on the first, and nothing on the others.
    pub fn gathered(self, comm: &Comm) -> Self {
        fn on_first<T: bytemuck::Pod>(comm: &Comm, own: Vec<T>) -> Vec<T> {
            let mut outgoing = vec![Vec::new(); comm.size()];
            outgoing[0] = own;
            comm.exchange(outgoing).concat()
        }
        let Self { width, vertices, triangles } = self.numbered_across(comm);
        Self { width, vertices: on_first(comm, vertices), triangles: on_first(comm, triangles) }.welded()
    }
}
