//! The rows of a stiffness matrix, each assembled from nothing.

use super::driven::Driven;
use super::elastic::{plus_identity, trace};
use super::release::Modes;
use super::supports::Supports;
use super::{Elastic, Materials, Scaling};
use crate::fem::{GradientProducts, Space};
use crate::linalg::{Block, BlockMatrix, RowSource, add_scaled, is_zero, product, vectorised};

pub(super) struct Assembler<'a, const D: usize> {
    space: &'a Space<D>,
    materials: &'a Materials,
    supports: &'a Supports<D>,
    scaling: Scaling<'a>,
    /// Gets the rows of the nodes that have a Dirichlet condition, before that is imposed.
    driven: Option<&'a mut Driven<D>>,
    products: GradientProducts<D>,
    /// The row in hand, where the matrix is not stored.
    row: Vec<Block<D>>,
}

impl<'a, const D: usize> Assembler<'a, D> {
    pub fn new(
        space: &'a Space<D>,
        materials: &'a Materials,
        supports: &'a Supports<D>,
        scaling: Scaling<'a>,
        driven: Option<&'a mut Driven<D>>,
    ) -> Self {
        Self {
            products: GradientProducts::new(space),
            row: Vec::new(),
            space,
            materials,
            supports,
            scaling,
            driven,
        }
    }

    pub fn set_rows(&mut self, matrix: &mut BlockMatrix<D>, changed: &[bool]) {
        let (space, tau) = (self.space, self.scaling.tau);
        vectorised(
            #[inline(always)]
            |_| {
                for row in (0..changed.len()).filter(|&row| changed[row]) {
                    let blocks = &mut matrix.blocks[space.pattern().span(row)];
                    // Most rows of a light design are in the void, and stay zero.
                    let is_void = space.incidences[row].iter().all(|at| tau[at.cell as usize] == 0.0);
                    if !(is_void
                        && self.supports.springs.is_empty()
                        && is_zero(blocks.as_flattened().as_flattened()))
                    {
                        self.set_row(row, 0, blocks);
                    }
                }
            },
        );
    }

    /// Sets the `matrix` of linear elements on the vertices of quadratic ones.
    pub fn set_linear(&mut self, matrix: &mut BlockMatrix<D>) {
        let (space, pattern) = (self.space, matrix.pattern.clone());
        let nodes = Vec::from_iter((0..pattern.len() as u32).map(|vertex| space.node_at(vertex)));
        vectorised(
            #[inline(always)]
            |_| {
                for (vertex, columns) in pattern.iter().enumerate() {
                    self.sum_cells::<true>(
                        nodes[vertex],
                        columns,
                        0,
                        &mut matrix.blocks[pattern.span(vertex)],
                    );
                }
            },
        );
        let parents = |node: u32| &space.graph.nested[0].interpolation[node as usize];
        for ([row, column], spring) in &self.supports.springs {
            for (&(row, left), &(column, right)) in
                parents(*row).iter().flat_map(|a| parents(*column).iter().map(move |b| (a, b)))
            {
                let place = pattern.span(row as usize).start
                    + pattern[row as usize].partition_point(|&it| it < column);
                (0..D).for_each(|axis| {
                    add_scaled(&mut matrix.blocks[place][axis], (left * right).into(), spring[axis])
                });
            }
        }
        for (vertex, columns) in pattern.iter().enumerate() {
            let columns = columns.iter().map(|&column| nodes[column as usize]);
            impose_dirichlet(self.supports, nodes[vertex], columns, &mut matrix.blocks[pattern.span(vertex)]);
        }
    }

    /// Sets a row's `blocks`, from the one at `first` on.
    #[inline(always)]
    fn set_row(&mut self, row: usize, first: usize, blocks: &mut [Block<D>]) {
        let (space, Scaling { tau, released, ersatz }) = (self.space, self.scaling);
        let (columns, place) = (&space.pattern()[row], self.supports.place(row));
        self.sum_cells::<false>(row, columns, if place.is_some() { 0 } else { first }, blocks);
        for at in space.incidences[row].iter().filter(|at| released[at.cell as usize] != 0) {
            let cell = at.cell as usize;
            let (modes, slopes) =
                (Modes::of(space, self.materials.elastic(cell), cell, released[cell]), space.slopes(cell));
            for (node, &other) in space.cell(cell).iter().zip(slopes) {
                let block = &mut blocks[columns.partition_point(|column| column < node)];
                modes.soften(
                    block,
                    [slopes[at.corner as usize], other],
                    (tau[cell] - ersatz) * space.volumes[cell],
                );
            }
        }
        add_springs(self.supports, row, columns, blocks);
        if let Some((driven, place)) = self.driven.as_mut().zip(place) {
            driven.rows[place] = blocks.to_vec();
        }
        impose_dirichlet(
            self.supports,
            row,
            columns[first..].iter().map(|&it| it as usize),
            &mut blocks[first..],
        );
    }

    /// The sum over a node's cells, one of their materials at a time. `ON_VERTICES` takes them as linear.
    #[inline(always)]
    fn sum_cells<const ON_VERTICES: bool>(
        &mut self,
        node: usize,
        columns: &[u32],
        first: usize,
        blocks: &mut [Block<D>],
    ) {
        let (space, materials, tau) = (self.space, self.materials, self.scaling.tau);
        blocks[first..].fill([[0.0; D]; D]);
        for material in 0..materials.count() {
            let mut cells = space.incidences[node].iter().map(|at| at.cell as usize);
            let Some(cell) = cells.find(|&cell| materials.index(cell) == material) else { continue };
            let factor = |cell: usize| if materials.index(cell) == material { tau[cell] } else { 0.0 };
            let sums = self.products.of::<ON_VERTICES>(space, node, columns, factor);
            for (block, sum) in blocks[first..].iter_mut().zip(&sums[first..]) {
                add_hookes_law(materials.elastic(cell), sum, block);
            }
        }
    }
}

impl<const D: usize> RowSource<D> for Assembler<'_, D> {
    #[inline(always)]
    fn blocks(&mut self, row: usize, first: usize) -> &[Block<D>] {
        let mut blocks = std::mem::take(&mut self.row);
        let count = self.space.pattern()[row].len();
        blocks.resize(blocks.len().max(count), [[0.0; D]; D]);
        self.set_row(row, first, &mut blocks[..count]);
        self.row = blocks;
        &self.row[first..count]
    }
}

/// Adds λG + μGᵀ + μ tr(G) I, for G = ∫ τ ∇Nᵢ ⊗ ∇Nⱼ.
#[inline(always)]
fn add_hookes_law<const D: usize>(elastic: &Elastic, products: &[[f64; 4]; D], block: &mut Block<D>) {
    let diagonal = elastic.shear * (0..D).map(|axis| products[axis][axis]).sum::<f64>();
    for i in 0..D {
        for j in 0..D {
            block[i][j] += elastic.lame * products[i][j]
                + elastic.shear * products[j][i]
                + if i == j { diagonal } else { 0.0 };
        }
    }
}

#[inline]
fn add_springs<const D: usize>(supports: &Supports<D>, row: usize, columns: &[u32], blocks: &mut [Block<D>]) {
    let first = supports.springs.partition_point(|(place, _)| (place[0] as usize) < row);
    for ([_, column], spring) in
        supports.springs[first..].iter().take_while(|(place, _)| place[0] as usize == row)
    {
        let block = &mut blocks[columns.partition_point(|other| other < column)];
        (0..D).for_each(|axis| add_scaled(&mut block[axis], 1.0, spring[axis]));
    }
}

/// Fixed directions are uncoupled, and keep a diagonal of their own size.
#[inline(always)]
fn impose_dirichlet<const D: usize>(
    supports: &Supports<D>,
    row: usize,
    columns: impl Iterator<Item = usize>,
    blocks: &mut [Block<D>],
) {
    let own = supports.projector(row);
    for (column, block) in columns.zip(blocks) {
        let other = supports.projector(column);
        if own.is_none() && other.is_none() {
            continue;
        }
        let size = trace(block) / D as f64;
        other.inspect(|free| *block = product(block, free));
        if let Some(free) = own {
            *block = product(free, block);
            if column == row {
                let fixed = plus_identity(free, -size, size);
                (0..D).for_each(|axis| add_scaled(&mut block[axis], 1.0, fixed[axis]));
            }
        }
    }
}
