//! The unknowns of one kind of element on a rank's cells.

use super::element::{Barycentric, Element, Moment};
use super::slopes::Slopes;
use crate::linalg::{Block, Graph, Ordering, prefetch};
use crate::mesh::simplex::{add_scaled, area_normal, edges, norm, signed_volume};
use crate::mesh::{Domain, Mesh, Midsides, Patch, Region};
use crate::parallel::{Comm, Layout};
use crate::problem::Selection;
use crate::sparse::{Rows, marks};
use std::rc::Rc;

/// A vector at each of a rank's nodes, ghosts included.
pub type Field<const D: usize> = Vec<[f64; D]>;

/// A cell at a node. There are more of these than of anything else, so they are packed.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub struct Incidence {
    pub cell: u32,
    /// The node's number within the cell.
    pub corner: u8,
}

/// The nodes of linear elements are the mesh's vertices, under the same numbers.
pub struct Space<const D: usize> {
    pub domain: Rc<Domain>,
    pub mesh: Rc<Mesh>,
    pub element: Element,
    pub thickness: f64,
    /// Of each cell, thickness included.
    pub volumes: Vec<f64>,
    /// V₀: that of the whole design space, also where the mesh is of the material alone.
    pub total_volume: f64,
    slopes: Slopes<D>,
    midsides: Option<Midsides>,
    pub incidences: Rows<Incidence>,
    pub graph: Graph,
    /// ∫ N.
    pub(super) cell_means: Vec<Moment>,
}

impl<const D: usize> Space<D> {
    pub const CENTRE: Barycentric = if D == 2 { [1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, 0.0] } else { [0.25; 4] };

    pub fn new(domain: &Rc<Domain>, mesh: Rc<Mesh>, thickness: f64, element: Element) -> Self {
        let volumes: Vec<f64> =
            mesh.cells.iter().map(|cell| thickness * signed_volume(&mesh.points, cell)).collect();
        let slopes = Slopes::of(&mesh);
        let midsides = (element == Element::Quadratic).then(|| Midsides::of(&mesh));
        let (nodes, points, cells) = match &midsides {
            Some(midsides) => (&midsides.nodes, &midsides.points, &midsides.cells[..]),
            None => (&mesh.nodes, &mesh.points, mesh.cells.flat()),
        };
        let (incidences, pattern) = connect(nodes.len(), cells, element.node_count(D + 1));
        let nested =
            midsides.iter().map(|midsides| &midsides.vertices).chain(&mesh.coarser).cloned().collect();
        let is_adapted = mesh.comm().any(mesh.generations.iter().any(|&generation| generation > 0));
        let ordering = if is_adapted { Ordering::by_degree() } else { Ordering::by_dissection() };
        let mut graph = Graph::new(D, nodes.clone(), points.clone(), Rc::new(pattern), nested, ordering);
        graph.is_quadratic = midsides.is_some();
        Self {
            domain: domain.clone(),
            total_volume: mesh.comm().sum(volumes.iter().sum()),
            graph,
            cell_means: element.means(D + 1),
            mesh,
            element,
            thickness,
            volumes,
            slopes,
            midsides,
            incidences,
        }
    }

    /// The space on `mesh`, which is a part of this one's.
    pub fn part(&self, mesh: Rc<Mesh>, element: Element) -> Self {
        Self { total_volume: self.total_volume, ..Self::new(&self.domain, mesh, self.thickness, element) }
    }

    pub fn comm(&self) -> &Comm {
        self.mesh.comm()
    }

    pub fn nodes(&self) -> &Rc<Layout> {
        &self.graph.nodes
    }

    /// For each node, those that share a cell with it.
    #[inline]
    pub fn pattern(&self) -> &Rc<Rows<u32>> {
        &self.graph.pattern
    }

    /// Writes into `slots`, which has an entry for each node, where each column stands in a `row` of a matrix.
    #[inline]
    pub fn find_slots(&self, row: usize, slots: &mut [u32]) {
        self.pattern()[row].iter().zip(0..).for_each(|(&column, slot)| slots[column as usize] = slot);
    }

    pub fn node_count(&self) -> usize {
        self.graph.points.len()
    }

    pub fn cell_count(&self) -> usize {
        self.volumes.len()
    }

    pub fn zero_field(&self) -> Field<D> {
        vec![[0.0; D]; self.node_count()]
    }

    /// A cell's vertices.
    #[inline(always)]
    pub fn cell(&self, cell: usize) -> &[u32] {
        &self.mesh.cells.flat()[cell * (D + 1)..][..D + 1]
    }

    #[inline(always)]
    pub fn cell_nodes(&self, cell: usize) -> &[u32] {
        let count = (D + 1) * (D + 2) / 2;
        match &self.midsides {
            Some(midsides) => &midsides.cells[cell * count..][..count],
            None => self.cell(cell),
        }
    }

    /// The nodes of the facet with these vertices.
    pub fn nodes_of(&self, facet: &[u32]) -> Vec<u32> {
        self.midsides.as_ref().map_or_else(|| facet.to_vec(), |midsides| midsides.nodes_of(facet).collect())
    }

    pub fn node_at(&self, vertex: u32) -> usize {
        let node = self.midsides.as_ref().and_then(|midsides| midsides.nodes_of(&[vertex]).next());
        node.unwrap_or(vertex) as usize
    }

    /// The nodes at a region's vertices and on its facets, whichever rank has those.
    pub fn nodes_in(&self, region: &Region) -> Vec<u32> {
        let mut member = vec![0u8; self.node_count()];
        region.nodes.iter().for_each(|&vertex| member[self.node_at(vertex)] = 1);
        region
            .facets
            .iter()
            .flat_map(|facet| self.nodes_of(facet))
            .for_each(|node| member[node as usize] = 1);
        self.nodes().combine(&mut member, u8::max);
        (0..member.len() as u32).filter(|&node| member[node as usize] == 1).collect()
    }

    /// ∇λ at each corner of a cell, which for linear elements is ∇N.
    #[inline(always)]
    pub fn slopes(&self, cell: usize) -> &[[f64; D]] {
        self.slopes.of_cell(cell)
    }

    /// ∂uᵢ/∂xⱼ in a cell of linear elements.
    #[inline(always)]
    pub fn gradient(&self, cell: usize, field: &[[f64; D]]) -> Block<D> {
        let (nodes, slopes, mut sum) = (self.cell(cell), self.slopes(cell), [[0.0; D]; D]);
        // Loops over cells skip the void, which defeats the processor's own prefetching.
        [1024, 1088].into_iter().for_each(|ahead| prefetch(slopes.as_ptr(), ahead));
        let first = field[nodes[0] as usize];
        for corner in 1..D + 1 {
            let value = field[nodes[corner] as usize];
            for axis in 0..D {
                add_scaled(&mut sum[axis], value[axis] - first[axis], slopes[corner]);
            }
        }
        sum
    }

    /// ∂uᵢ/∂xⱼ at a point of a cell of quadratic elements.
    #[inline]
    pub fn quadratic_gradient(&self, cell: usize, at: &Barycentric, field: &[[f64; D]]) -> Block<D> {
        let (nodes, slopes) = (self.cell_nodes(cell), self.slopes(cell));
        // ∂u/∂λ at each corner.
        let mut rates = [[0.0; D]; 4];
        for corner in 0..D + 1 {
            add_scaled(&mut rates[corner], 4.0 * at[corner] - 1.0, field[nodes[corner] as usize]);
        }
        for (&node, &[i, j]) in nodes[D + 1..].iter().zip(edges(D + 1)) {
            add_scaled(&mut rates[i], 4.0 * at[j], field[node as usize]);
            add_scaled(&mut rates[j], 4.0 * at[i], field[node as usize]);
        }
        sum_of_products((0..D + 1).map(|corner| (rates[corner], slopes[corner])))
    }

    pub fn facet_area(&self, facet: &[u32]) -> f64 {
        self.thickness * norm(area_normal(&self.mesh.points, facet))
    }

    /// ∫ of a value that is constant on each cell, over all ranks.
    pub fn integrate(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.comm().sum(self.volumes.iter().enumerate().map(|(cell, volume)| volume * value(cell)).sum())
    }

    /// ∫ of a value at the points of each cell, by the element's quadrature, over all ranks.
    pub fn integrate_at(&self, value: impl Fn(usize, &Barycentric) -> f64) -> f64 {
        if self.element == Element::Linear {
            return self.integrate(|cell| value(cell, &Self::CENTRE));
        }
        let points: Vec<_> = self.element.quadrature(D + 1).collect();
        let weight = 1.0 / points.len() as f64;
        self.integrate(|cell| weight * points.iter().map(|at| value(cell, at)).sum::<f64>())
    }

    pub fn select(&self, selection: &Selection) -> Region {
        self.domain.select(&self.mesh, &selection.names)
    }

    pub fn patch(&self, selection: &Selection) -> Patch {
        self.domain.patch(&self.mesh, &selection.names)
    }

    /// That on this rank.
    pub fn area(&self, patch: &Patch) -> f64 {
        patch.iter().fold(0.0, |area, (facet, part)| area + part.share() * self.facet_area(facet))
    }

    pub fn owned_vertices(&self, selection: &Selection) -> Vec<u32> {
        let vertices = self.select(selection).nodes.into_iter();
        vertices.filter(|&vertex| (vertex as usize) < self.mesh.nodes.owned).collect()
    }

    /// Whether each cell is in the selection.
    pub fn cells_in(&self, selection: &Selection) -> Vec<bool> {
        marks(&self.select(selection).cells, self.cell_count())
    }
}

/// The cells at each of `count` nodes and the pattern of a matrix, for `cells` of so many nodes each.
fn connect(count: usize, cells: &[u32], each: usize) -> (Rows<Incidence>, Rows<u32>) {
    let nodes_of = |at: &Incidence| &cells[at.cell as usize * each..][..each];
    let at_nodes = cells.chunks_exact(each).zip(0..).flat_map(|(nodes, cell)| {
        nodes.iter().zip(0..).map(move |(&node, corner)| (node as usize, Incidence { cell, corner }))
    });
    let incidences = Rows::grouped(count, at_nodes);
    let pattern = Rows::pattern(count, |node, set| {
        incidences[node].iter().for_each(|at| set.add(nodes_of(at).iter().copied()))
    });
    (incidences, pattern)
}

/// Σ a ⊗ b.
#[inline(always)]
fn sum_of_products<const D: usize>(pairs: impl Iterator<Item = ([f64; D], [f64; D])>) -> Block<D> {
    let mut sum = [[0.0; D]; D];
    for (a, b) in pairs {
        for i in 0..D {
            for j in 0..D {
                sum[i][j] += a[i] * b[j];
            }
        }
    }
    sum
}

/// The components that a space of dimension `D` has.
pub fn truncate<const D: usize>(vector: [f64; 3]) -> [f64; D] {
    std::array::from_fn(|axis| vector[axis])
}
