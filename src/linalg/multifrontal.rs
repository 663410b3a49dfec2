//! Multifrontal Cholesky factorisation on one rank, whose plan and storage serve for every step.
//!
//! Zero blocks take no part, so a design's void costs nothing, and the solution is zero on empty rows.

use super::dense;
use super::fronts::Fronts;
use super::hardware::{prefetch, vectorised};
use super::matrix::{Block, is_zero};
use super::ordering::Ordering;
use crate::sparse::Rows;

const UNUSED: u32 = u32::MAX;
/// The columns that share a pass over a vector.
const GROUP: usize = 4;

pub struct Multifrontal<const B: usize> {
    fronts: Fronts,
    /// For each front, the blocks that it takes in, each with its row and column among its members.
    entries: Rows<(usize, [u32; 2])>,
    /// The members and the number of pivots of those fronts that the latest matrix has not left empty.
    members: Rows<u32>,
    pivots: Vec<usize>,
    /// The columns of each front's pivots from the diagonal down, end to end.
    factor: Vec<f64>,
    front: Vec<f64>,
    /// The lower triangles, by block columns, of the Schur complements that wait for their parents.
    stack: Vec<f64>,
    /// By position, the vector in hand, and whether a node has been eliminated or is kept.
    whole: Vec<[f64; B]>,
    is_solved: Vec<bool>,
    kept: usize,
    /// The Schur complement on the kept nodes, by rows.
    pub complement: Vec<Block<B>>,
}

impl<const B: usize> Multifrontal<B> {
    /// Plans for a sum of blocks at these `places` of a `pattern`, whose last `kept` nodes are not eliminated.
    pub fn new(
        pattern: &Rows<u32>,
        places: impl Iterator<Item = [u32; 2]>,
        kept: usize,
        ordering: &Ordering,
    ) -> Self {
        let fronts = Fronts::new(pattern, kept, B, ordering);
        let position = |node: u32| fronts.position[node as usize];
        let front_of: Vec<usize> = fronts
            .pivots
            .iter()
            .enumerate()
            .flat_map(|(front, &pivots)| std::iter::repeat_n(front, pivots))
            .collect();
        let lower =
            places.map(|place| place.map(position)).zip(0..).filter(|([row, column], _)| row >= column);
        let entry = |(place, block): ([u32; 2], usize)| {
            let front = front_of[place[1] as usize];
            let [row, column] =
                place.map(|node| fronts.members[front].partition_point(|&member| member < node) as u32);
            (front, (block, [row, column]))
        };
        let stride = dense::stride(B * fronts.members.iter().map(<[u32]>::len).max().unwrap_or(0));
        Self {
            entries: Rows::grouped(fronts.pivots.len(), lower.map(entry).collect::<Vec<_>>().into_iter()),
            members: Rows::default(),
            pivots: Vec::new(),
            factor: Vec::new(),
            front: vec![0.0; stride * stride],
            stack: Vec::new(),
            whole: vec![[0.0; B]; pattern.len()],
            is_solved: vec![false; pattern.len()],
            kept,
            complement: vec![[[0.0; B]; B]; kept * kept],
            fronts,
        }
    }

    /// Factorises the matrix with its diagonal raised by the share `shift`. Says whether every pivot was positive.
    pub fn factorise(&mut self, blocks: &[Block<B>], shift: f64) -> bool {
        let Self { fronts, entries, members, pivots: all_pivots, factor, front, stack, is_solved, .. } = self;
        let (block, first_kept) = (|index: usize| blocks[index].as_flattened(), is_solved.len() - self.kept);
        self.complement.fill([[0.0; B]; B]);
        factor.clear();
        stack.clear();
        members.truncate(0);
        all_pivots.clear();
        is_solved.fill(false);
        is_solved[first_kept..].fill(true);
        // Where each node stands in the front in hand, and the finished fronts whose parents are still to come.
        let (mut slots, mut waiting) = (vec![UNUSED; is_solved.len()], Vec::<Option<usize>>::new());
        let (mut present, mut places) = (Vec::new(), Vec::new());
        vectorised(
            #[inline(always)]
            |fused| {
                for (index, planned) in fronts.members.iter().enumerate() {
                    let children = waiting.len() - fronts.children[index]..;
                    if let Some(next) = Some(index + 1).filter(|&next| next < entries.len()) {
                        entries[next].iter().for_each(|&(entry, _)| prefetch(block(entry).as_ptr(), 0));
                    }
                    present.clear();
                    for &(entry, place) in entries[index].iter().filter(|(entry, _)| !is_zero(block(*entry)))
                    {
                        present.push((entry, place.map(|member| planned[member as usize] as usize)));
                    }
                    let border = |child: &usize| &members[*child][all_pivots[*child]..];
                    let inherited = waiting[children.clone()].iter().flatten().flat_map(border);
                    inherited.for_each(|&node| slots[node as usize] = 0);
                    present.iter().flat_map(|(_, place)| place).for_each(|&node| slots[node] = 0);
                    let is_used = |node: &&u32| slots[**node as usize] != UNUSED;
                    let (count, own) = (planned.iter().filter(is_used).count(), members.len());
                    if count == 0 {
                        waiting.truncate(children.start);
                        waiting.push(None);
                        continue;
                    }
                    members.push(planned.iter().filter(is_used).copied());
                    all_pivots.push(planned[..fronts.pivots[index]].iter().filter(is_used).count());
                    members[own].iter().zip(0..).for_each(|(&node, slot)| slots[node as usize] = slot);

                    let (size, pivots) = (B * count, B * all_pivots[own]);
                    let stride = dense::stride(size);
                    dense::clear(front, size);
                    for &(entry, [row, column]) in &present {
                        let (block, corner) =
                            (block(entry), B * (slots[column] as usize * stride + slots[row] as usize));
                        for j in 0..B {
                            let target = &mut front[corner + j * stride..][..B];
                            (0..B).for_each(|i| target[i] += block[i * B + j]);
                        }
                    }
                    (0..pivots).for_each(|pivot| front[pivot * (stride + 1)] *= 1.0 + shift);
                    for child in waiting.drain(children).rev().flatten() {
                        places.clear();
                        places.extend(
                            members[child][all_pivots[child]..].iter().map(|&node| slots[node as usize]),
                        );
                        add_update::<B>(front, stride, &places, stack);
                    }
                    if index + 1 == entries.len() {
                        let kept = members[own].iter().map(|&node| node as usize - first_kept);
                        copy_out(front, stride, kept, &mut self.complement);
                        all_pivots.pop();
                        members.truncate(own);
                        break;
                    }
                    if !dense::eliminate(fused, front, size, pivots) {
                        return false;
                    }
                    for (column, values) in front.chunks_exact(stride).take(size).enumerate() {
                        if column < pivots {
                            factor.extend_from_slice(&values[column..size])
                        } else {
                            stack.extend_from_slice(&values[column / B * B..size])
                        }
                    }
                    members[own]
                        .iter()
                        .for_each(|&node| (slots[node as usize], is_solved[node as usize]) = (UNUSED, true));
                    waiting.push(Some(own));
                }
                true
            },
        )
    }

    /// Solves for the sum of these `loads` on nodes. `solve_kept` turns the load on the complement into its solution.
    pub fn solve(
        &mut self,
        loads: impl Iterator<Item = (u32, [f64; B])>,
        solve_kept: impl FnOnce(&mut [[f64; B]]),
    ) {
        let Self { members: all_members, pivots: all_pivots, factor, front, whole, is_solved, .. } = self;
        whole.fill([0.0; B]);
        for (node, load) in loads {
            let position = self.fronts.position[node as usize] as usize;
            if is_solved[position] {
                (0..B).for_each(|k| whole[position][k] += load[k]);
            }
        }
        vectorised(
            #[inline(always)]
            |fused| {
                let mut columns = &factor[..];
                for (members, &pivots) in all_members.iter().zip(&*all_pivots) {
                    let (x, grouped) = (gather(whole, members, front), B * pivots / GROUP * GROUP);
                    for pivot in (0..grouped).step_by(GROUP) {
                        columns = dense::substitute_forwards::<GROUP>(fused, columns, &mut x[pivot..]);
                    }
                    for pivot in grouped..B * pivots {
                        columns = dense::substitute_forwards::<1>(fused, columns, &mut x[pivot..]);
                    }
                    scatter(x, members, whole);
                }
                solve_kept(&mut whole[is_solved.len() - self.kept..]);
                columns = &factor[..];
                for (index, &pivots) in all_pivots.iter().enumerate().rev() {
                    let (x, grouped) =
                        (gather(whole, &all_members[index], front), B * pivots / GROUP * GROUP);
                    for pivot in (grouped..B * pivots).rev() {
                        columns = dense::substitute_backwards::<1>(fused, columns, &mut x[pivot..]);
                    }
                    for group in (0..grouped / GROUP).rev() {
                        columns =
                            dense::substitute_backwards::<GROUP>(fused, columns, &mut x[GROUP * group..]);
                    }
                    scatter(x, &all_members[index][..pivots], whole);
                }
            },
        );
    }

    /// The latest solution at a node.
    pub fn solution(&self, node: u32) -> [f64; B] {
        self.whole[self.fronts.position[node as usize] as usize]
    }
}

/// Writes a front to the rows and columns of its `nodes` in a dense, square `matrix`.
fn copy_out<const B: usize>(
    front: &[f64],
    stride: usize,
    nodes: impl Iterator<Item = usize> + Clone,
    matrix: &mut [Block<B>],
) {
    let (width, entry) = (matrix.len().isqrt(), |i: usize, j: usize| front[i.min(j) * stride + i.max(j)]);
    for (i, row) in nodes.clone().enumerate() {
        for (j, column) in nodes.clone().enumerate() {
            matrix[row * width + column] =
                std::array::from_fn(|k| std::array::from_fn(|l| entry(B * i + k, B * j + l)));
        }
    }
}

/// Takes a child's Schur complement off the stack, and adds it to these `places` of the front.
#[inline(always)]
fn add_update<const B: usize>(front: &mut [f64], stride: usize, places: &[u32], stack: &mut Vec<f64>) {
    let start = stack.len() - B * B * places.len() * (places.len() + 1) / 2;
    let mut update = stack[start..].as_chunks::<B>().0;
    for (index, &column) in places.iter().enumerate() {
        for target in front[B * column as usize * stride..].chunks_exact_mut(stride).take(B) {
            let target = target.as_chunks_mut::<B>().0;
            for (&row, values) in places[index..].iter().zip(update) {
                let sum = &mut target[row as usize];
                *sum = std::array::from_fn(|k| sum[k] + values[k]);
            }
            update = &update[places.len() - index..];
        }
    }
    stack.truncate(start);
}

#[inline(always)]
fn gather<'a, const B: usize>(whole: &[[f64; B]], members: &[u32], room: &'a mut [f64]) -> &'a mut [f64] {
    room.as_chunks_mut().0.iter_mut().zip(members).for_each(|(value, &node)| *value = whole[node as usize]);
    &mut room[..B * members.len()]
}

#[inline(always)]
fn scatter<const B: usize>(values: &[f64], members: &[u32], whole: &mut [[f64; B]]) {
    values.as_chunks().0.iter().zip(members).for_each(|(value, &node)| whole[node as usize] = *value);
}
