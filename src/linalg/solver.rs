//! Solves one system: the choice of method and of precision, and the checks on a solution.

use super::balance::Balance;
use super::cholesky::{Cholesky, is_condensed};
use super::matrix::{BlockMatrix, dot};
use super::multigrid::Multigrid;
use super::stacked::{Correction, Norm, correct};
use super::system::{Matrix, Preconditioner, Product, System, petsc_matrix};
use super::vacancy::Vacancy;
use super::{Graph, RowSource, add_multiple, add_scaled};
use crate::error::{Error, Kind, Result};
use crate::petsc::{self, Goal, Guess, Ksp, Method};

/// The most nodes for which factorising beats multigrid, in 2D and in 3D.
const MOST_NODES_FOR_DIRECT: [usize; 2] = [100_000, 600];
/// While a design evolves, a solution that leaves more of the load than this unbalanced has diverged.
const LARGEST_RESIDUAL: f64 = 1e-2;
/// The preconditioner's estimate of an error's energy norm can be as low as this share of it.
const ESTIMATE_OF_ERROR: f64 = 0.5;
/// It misses a member that has broken, whose force is then left over. So no residual above this is let pass.
const LARGEST_IN_ENERGY: f64 = 0.5;
/// The most passes of iterative refinement.
const MOST_REFINEMENTS: usize = 3;
/// A reported solution is refused if rounding alone may move its energy by this share.
const LARGEST_ROUNDING: f64 = 1e-4;
/// Single precision can be expected to reach this tolerance from a good guess.
const WITHIN_SINGLE_PRECISION: f64 = 1e-4;

pub fn choose_method(dimension: usize, nodes: usize, ranks: usize) -> Method {
    if is_condensed(dimension, ranks) && nodes <= MOST_NODES_FOR_DIRECT[dimension - 2] {
        Method::Direct
    } else {
        Method::Multigrid
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// Of the residual relative to the load, or of the error relative to the solution.
    pub tolerance: f64,
    pub demand: Demand,
}

/// How strictly a tolerance is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Demand {
    /// The error meets it in the energy norm. That takes a third of the iterations:
    /// most of a step's residual is on its cut cells, and stores next to nothing.
    Energy,
    /// The same, as the exact matrix confirms. Among slivers the residual says little, so it may have any size.
    Verified,
    /// The residual that the solver keeps meets it.
    Residual,
    /// The true residual meets it too.
    Reported,
}

impl Accuracy {
    pub fn is_reported(self) -> bool {
        matches!(self.demand, Demand::Verified | Demand::Reported)
    }
}

/// One load, and the guess that becomes its solution. Both hold ghosts too, with their owners' values.
pub struct Task<'a, const B: usize> {
    pub load: &'a [[f64; B]],
    pub solution: &'a mut [[f64; B]],
    pub whole: Whole,
}

/// What a solution is a correction to, if anything. Tolerances are relative to that too.
#[derive(Clone, Copy, Default)]
pub struct Whole {
    /// Twice its energy.
    pub energy: f64,
    /// The norm of its forces.
    pub force: f64,
}

impl<'a, const B: usize> Task<'a, B> {
    pub fn new(load: &'a [[f64; B]], solution: &'a mut [[f64; B]]) -> Self {
        Self { load, solution, whole: Whole::default() }
    }
}

/// A task that is not done yet.
struct Open<'a, const B: usize> {
    task: Task<'a, B>,
    /// The norm of its load, and the larger of that and the whole's.
    size: f64,
    force: f64,
    has_guess: bool,
}

pub struct Solver<const B: usize> {
    /// Made when it is first needed, unless PETSc's options speak of it.
    ksp: Option<Ksp>,
    prefix: &'static str,
    method: Method,
    /// Whether it is our multigrid, with no option for the Krylov method.
    is_mixed_precision: bool,
    system: System<B>,
    vacancy: Vacancy,
    /// Over all solves so far. Loads that are solved together count once.
    pub iterations: usize,
}

impl<const B: usize> Solver<B> {
    /// A solver that reads PETSc options with this `prefix`. `typical_entry` is about the size of the diagonal.
    pub fn new(graph: &Graph, prefix: &'static str, typical_entry: f64, mut method: Method) -> Result<Self> {
        let (nodes, has_option) = (graph.nodes.clone(), |name: &str| petsc::has_option(prefix, name));
        let is_petsc = has_option("pc_") || has_option("mg_");
        let is_mixed_precision = method == Method::Multigrid && !is_petsc && !has_option("ksp_");
        let matrix = match is_mixed_precision && graph.is_quadratic && B > 1 {
            true => Matrix::Free(Box::new(|_| unreachable!("a matrix is set before it is used"))),
            false => Matrix::Stored(BlockMatrix::zero(&nodes, &graph.pattern)),
        };
        let preconditioner = match (&matrix, method) {
            (Matrix::Stored(matrix), _) if is_petsc => Preconditioner::Petsc(petsc_matrix(matrix, graph)?),
            (Matrix::Stored(matrix), Method::Direct) => {
                Preconditioner::Cholesky(Cholesky::new(matrix, graph.dimension, &graph.ordering))
            }
            _ => Preconditioner::Multigrid(Multigrid::new(graph, graph.hierarchy(), typical_entry).into()),
        };
        if has_option("pc_factor") {
            method = Method::Direct;
        }
        let ksp = (has_option("ksp_") && !is_petsc)
            .then(|| Ksp::around_operator(nodes.comm.raw(), nodes.owned * B, prefix, method))
            .transpose()?;
        let system = System { nodes, matrix, preconditioner };
        Ok(Self {
            ksp,
            prefix,
            method,
            is_mixed_precision,
            system,
            vacancy: Vacancy::default(),
            iterations: 0,
        })
    }

    /// After a change, call [`Self::update`]. If it is not stored, call [`Self::update_from`] instead.
    pub fn matrix(&mut self) -> Option<&mut BlockMatrix<B>> {
        let Matrix::Stored(matrix) = &mut self.system.matrix else { return None };
        matrix.make_room();
        Some(matrix)
    }

    /// Frees most of its memory, until the matrix is set anew.
    pub fn forget(&mut self) {
        if let Matrix::Stored(matrix) = &mut self.system.matrix {
            matrix.forget();
        }
        if let Preconditioner::Multigrid(multigrid) = &mut self.system.preconditioner {
            multigrid.forget();
        }
    }

    /// Brings the preconditioner up to date with the `changed` rows. Empty ones take no part in a solve.
    pub fn update(&mut self, changed: &[bool]) -> Result<()> {
        let System { matrix: Matrix::Stored(matrix), preconditioner, .. } = &mut self.system else {
            unreachable!("only a stored matrix has rows that change")
        };
        matrix.mark_empty(changed);
        self.vacancy = Vacancy::of(matrix);
        demand_positive(match preconditioner {
            Preconditioner::Cholesky(cholesky) => cholesky.factorise(matrix, 0.0),
            Preconditioner::Petsc(_) if self.vacancy.exists => false,
            Preconditioner::Multigrid(multigrid) => multigrid.update(matrix, changed),
            Preconditioner::Petsc(copy) => {
                copy.set_values(matrix.blocks.as_flattened().as_flattened())?;
                // Others may keep something of earlier matrices, which a restart could not rebuild.
                if !self.ksp.as_ref().map_or(Ok(false), Ksp::factorises)? {
                    self.ksp = None;
                    self.ksp =
                        Some(Ksp::around_matrix(matrix.nodes.comm.raw(), copy, self.prefix, self.method)?);
                }
                true
            }
        })
    }

    /// Takes a matrix of quadratic elements by its `rows` and its `product`. `linear` sets that of their vertices alone.
    pub fn update_from(
        &mut self,
        rows: &mut impl RowSource<B>,
        linear: impl FnOnce(&mut BlockMatrix<B>),
        product: Product<B>,
    ) -> Result<()> {
        let Preconditioner::Multigrid(multigrid) = &mut self.system.preconditioner else {
            unreachable!("only multigrid does without a stored matrix")
        };
        self.system.matrix = Matrix::Free(product);
        demand_positive(multigrid.update_from(rows, linear))
    }

    /// The matrix times each of some vectors, which hold ghosts too.
    pub fn multiply(&self, vectors: &[&[[f64; B]]]) -> Vec<Vec<[f64; B]>> {
        self.system.products(vectors)
    }

    /// Whether a node has unknowns.
    pub fn is_occupied(&self, node: usize) -> bool {
        !self.vacancy.has(node)
    }

    /// Fails if there is a `load` on a node that has none.
    pub fn check_occupied<const N: usize>(&self, load: &[[f64; N]]) -> Result<()> {
        self.vacancy.check_unloaded(&self.system.nodes, load)
    }

    /// Fits a `guess` from another design to the nodes that have unknowns now.
    pub fn adapt_guess(&self, guess: &mut [[f64; B]]) {
        if let Matrix::Stored(matrix) = &self.system.matrix {
            self.vacancy.adapt_guess(matrix, guess);
            self.vacancy.clear(guess);
        }
    }

    /// The preconditioner's answer to each of some `loads`, which counts as an iteration.
    pub fn precondition(&mut self, loads: &[&[[f64; B]]]) -> Result<Vec<Vec<[f64; B]>>> {
        if matches!(self.system.preconditioner, Preconditioner::Petsc(_)) {
            let mut responses = vec![vec![[0.0; B]; self.system.nodes.len()]; loads.len()];
            let tasks = loads.iter().zip(&mut responses).map(|(load, response)| Task::new(load, response));
            self.solve(tasks.collect(), Accuracy { tolerance: LARGEST_RESIDUAL, demand: Demand::Residual })?;
            return Ok(responses);
        }
        self.iterations += 1;
        Ok(self.system.responses(loads))
    }

    pub fn solve(&mut self, tasks: Vec<Task<B>>, accuracy: Accuracy) -> Result<()> {
        let (Accuracy { tolerance, demand }, nodes, mut open) =
            (accuracy, self.system.nodes.clone(), Vec::new());
        for task in tasks {
            self.check_occupied(task.load)?;
            let squares = [task.load, task.solution].map(|vector| dot(&nodes, vector, vector));
            let [size, guess] = nodes.comm.sums(squares).map(f64::sqrt);
            if size == 0.0 {
                task.solution.fill([0.0; B]);
                continue;
            }
            if guess > 0.0 && !matches!(self.system.preconditioner, Preconditioner::Cholesky(_)) {
                self.adapt_guess(task.solution);
            }
            open.push(Open { force: size.max(task.whole.force), task, size, has_guess: guess > 0.0 });
        }
        if self.is_mixed_precision && demand == Demand::Verified {
            return self.solve_verified(open, tolerance);
        }
        if self.is_mixed_precision && tolerance >= WITHIN_SINGLE_PRECISION {
            if demand == Demand::Energy {
                open = self.solve_in_single_precision(open, Norm::Energy, tolerance);
            }
            open = self.solve_in_single_precision(open, Norm::Residual, tolerance);
        }
        let accuracy = match demand {
            Demand::Verified => {
                Accuracy { tolerance: (tolerance * tolerance).max(1e-12), demand: Demand::Reported }
            }
            _ => accuracy,
        };
        open.into_iter().try_for_each(|open| self.solve_exactly(open, accuracy))
    }

    /// Returns the tasks that are still open: the single-precision matrix may be too inexact for a slender part.
    fn solve_in_single_precision<'a>(
        &mut self,
        mut open: Vec<Open<'a, B>>,
        norm: Norm,
        tolerance: f64,
    ) -> Vec<Open<'a, B>> {
        let guesses = self.balances(&mut open, true);
        let share = if norm == Norm::Energy { ESTIMATE_OF_ERROR } else { 1.0 };
        self.correct(&mut open, guesses, (norm, Some(share * tolerance)));
        let mut balances = self.balances(&mut open, false).into_iter();
        open.retain_mut(|Open { task, force, .. }| {
            let balance = balances.next().expect("each task has one");
            let is_balanced = balance.is_within(LARGEST_IN_ENERGY * *force)
                && balance.stores_work(tolerance, task.whole.energy);
            let is_done = balance.is_within(2.0 * tolerance * *force) || norm == Norm::Energy && is_balanced;
            if is_done {
                balance.scale(task.solution);
            }
            !is_done
        });
        open
    }

    /// Single precision does most of the work, and the exact matrix mends what its rounding has left.
    fn solve_verified(&mut self, mut open: Vec<Open<B>>, tolerance: f64) -> Result<()> {
        let guesses = self.balances(&mut open, true);
        self.correct(&mut open, guesses, (Norm::Energy, Some(tolerance)));
        let balances = self.balances(&mut open, true);
        let errors = self.correct(&mut open, balances, (Norm::Energy, None));
        for (mut open, _) in
            open.into_iter().zip(errors).filter(|(_, error)| error.is_nan() || *error > 2.0 * tolerance)
        {
            let Balance { unbalanced, energy, .. } = self.balance(&mut open, true);
            let absolute = tolerance * (energy + open.task.whole.energy).sqrt();
            self.correct_exactly(
                open.task.solution,
                &unbalanced,
                Goal::Energy { relative: tolerance, absolute },
            )?;
            let balance = self.balance(&mut open, false);
            if !balance.stores_work(10.0 * tolerance.max(LARGEST_ROUNDING), open.task.whole.energy) {
                let cause = "the linear solver diverged: the work of the loads is not the energy stored";
                return Err(Error::new(Kind::Diverged, cause));
            }
            balance.scale(open.task.solution);
        }
        Ok(())
    }

    /// Corrects the tasks from their `balances` in single precision, as far as that goes. Returns each error before.
    fn correct(
        &mut self,
        open: &mut [Open<B>],
        balances: Vec<Balance<B>>,
        goal: (Norm, Option<f64>),
    ) -> Vec<f64> {
        let (System { nodes, preconditioner: Preconditioner::Multigrid(multigrid), .. }, count) =
            (&mut self.system, open.len())
        else {
            unreachable!("only multigrid has a copy in single precision")
        };
        let corrections =
            open.iter_mut().zip(&balances).map(|(Open { task, force, has_guess, .. }, balance)| {
                *has_guess = true;
                Correction {
                    residual: &balance.unbalanced,
                    size: balance.residual.max(f64::EPSILON * *force),
                    reference: if goal.0 == Norm::Energy {
                        balance.energy + task.whole.energy
                    } else {
                        *force
                    },
                    solution: task.solution,
                }
            });
        let found = correct(multigrid, nodes, &mut Vec::from_iter(corrections), goal);
        let (iterations, errors) = found.unwrap_or((0, vec![f64::NAN; count]));
        self.iterations += iterations;
        errors
    }

    fn solve_exactly(&mut self, mut open: Open<B>, accuracy: Accuracy) -> Result<()> {
        let (allowed, size) = (accuracy.tolerance * open.force, open.size);
        self.run_ksp(
            open.task.load,
            open.task.solution,
            Guess::Given,
            Goal::Residual((allowed / size).min(0.1)),
        )?;
        if matches!(self.system.preconditioner, Preconditioner::Cholesky(_)) && !accuracy.is_reported() {
            return Ok(());
        }
        open.has_guess = true;
        let mut balance = self.balance(&mut open, false);
        let has_option = |name: &str| petsc::has_option(self.prefix, name);
        // PETSc options may set a tolerance of their own.
        let is_sound = if accuracy.is_reported() && !has_option("ksp_rtol") && !has_option("ksp_atol") {
            balance = self.refine(&mut open, balance, allowed)?;
            balance.is_within(2.0 * allowed) || self.is_at_rounding(&open.task, &balance)
        } else {
            // Another Krylov method may stop by the preconditioned residual, which can be far smaller.
            if has_option("ksp_type") {
                balance = self.refine(&mut open, balance, allowed)?;
            }
            balance.is_within((LARGEST_RESIDUAL * open.force).max(10.0 * allowed))
        };
        if !is_sound {
            let residual = balance.residual / open.force;
            let cause = format!("the linear solver diverged: it left a relative residual of {residual:.1e}");
            return Err(Error::new(Kind::Diverged, cause));
        }
        balance.scale(open.task.solution);
        Ok(())
    }

    /// Iterative refinement, for as long as the true residual is above what is `allowed` and still halves.
    fn refine<'a>(
        &mut self,
        open: &mut Open<'a, B>,
        mut balance: Balance<'a, B>,
        allowed: f64,
    ) -> Result<Balance<'a, B>> {
        for _ in 0..MOST_REFINEMENTS {
            if balance.residual <= 2.0 * allowed || self.is_at_rounding(&open.task, &balance) {
                break;
            }
            self.correct_exactly(
                open.task.solution,
                &balance.unbalanced,
                Goal::Residual(allowed / balance.residual),
            )?;
            let before = std::mem::replace(&mut balance, self.balance(open, false));
            if 2.0 * balance.residual > before.residual {
                break;
            }
        }
        Ok(balance)
    }

    /// Whether the residual is no more than the rounding of Ax, as on a slender part, and that is harmless.
    fn is_at_rounding(&self, Task { solution, whole, .. }: &Task<B>, balance: &Balance<B>) -> bool {
        let System { nodes, matrix: Matrix::Stored(matrix), .. } = &self.system else { return false };
        let size = |block: &super::Block<B>, x: [f64; B]| {
            block.map(|row| (0..B).map(|k| (row[k] * x[k]).abs()).sum())
        };
        let mut terms = vec![[0.0; B]; solution.len()];
        for (row, sum) in terms.iter_mut().enumerate() {
            matrix
                .row(row)
                .for_each(|(column, block)| add_scaled(sum, f64::EPSILON, size(block, solution[column])));
        }
        nodes.add_up(&mut terms);
        let pairs = terms[..nodes.owned].as_flattened().iter().zip(solution.as_flattened());
        let work = pairs.map(|(term, x)| (term * x).powi(2)).sum();
        let [force, energy] = nodes.comm.sums([dot(nodes, &terms, &terms), work]).map(f64::sqrt);
        balance.is_within(4.0 * force) && energy <= LARGEST_ROUNDING * (balance.energy + whole.energy)
    }

    /// Adds to `solution` the response to some `unbalanced` forces.
    fn correct_exactly(
        &mut self,
        solution: &mut [[f64; B]],
        unbalanced: &[[f64; B]],
        goal: Goal,
    ) -> Result<()> {
        let mut change = vec![[0.0; B]; solution.len()];
        self.run_ksp(unbalanced, &mut change, Guess::Zero, goal)
            .map(|()| add_multiple(solution, 1.0, &change))
    }

    fn run_ksp(
        &mut self,
        load: &[[f64; B]],
        solution: &mut [[f64; B]],
        guess: Guess,
        goal: Goal,
    ) -> Result<()> {
        let nodes = self.system.nodes.clone();
        let ksp = match &mut self.ksp {
            Some(ksp) => ksp,
            none => none.insert(Ksp::around_operator(
                nodes.comm.raw(),
                nodes.owned * B,
                self.prefix,
                self.method,
            )?),
        };
        let (load, owned) = (load[..nodes.owned].as_flattened(), solution[..nodes.owned].as_flattened_mut());
        self.iterations += ksp.solve(&mut self.system, load, owned, guess, goal)?;
        nodes.update_ghosts(solution);
        Ok(())
    }

    fn balance<'a>(&self, open: &mut Open<'a, B>, scales: bool) -> Balance<'a, B> {
        self.balances(std::slice::from_mut(open), scales).remove(0)
    }

    /// As [`Balance::new`].
    fn balances<'a>(&self, open: &mut [Open<'a, B>], scales: bool) -> Vec<Balance<'a, B>> {
        let guesses = Vec::from_iter(open.iter().filter(|it| it.has_guess).map(|it| &*it.task.solution));
        let mut forces = self.system.products(&guesses).into_iter();
        let balance = |Open { task, size, has_guess, .. }: &mut Open<'a, B>| match has_guess
            .then(|| forces.next())
            .flatten()
        {
            Some(forces) => Balance::new(&self.system.nodes, task.load, task.solution, forces, scales),
            None => Balance::at_rest(task.load, *size),
        };
        open.iter_mut().map(balance).collect()
    }
}

fn demand_positive(is_positive: bool) -> Result<()> {
    is_positive
        .then_some(())
        .ok_or_else(|| Error::new(Kind::Diverged, "the matrix is singular: some part is free to move"))
}
