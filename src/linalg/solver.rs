//! Solves one system: the choice of method and of precision, and the checks on a solution.

use super::Graph;
use super::add_scaled;
use super::cholesky::{Cholesky, is_condensed};
use super::matrix::{BlockMatrix, dot};
use super::multigrid::Multigrid;
use super::system::{Preconditioner, System, petsc_matrix};
use super::vacancy::Vacancy;
use crate::error::{Error, Kind, Result};
use crate::parallel::Layout;
use crate::petsc::{self, Goal, Guess, Ksp, Method, Operator};
use std::rc::Rc;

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
    /// Of the residual, relative to the load.
    pub tolerance: f64,
    pub demand: Demand,
}

/// How strictly a tolerance is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Demand {
    /// The error of a guess may meet it in the energy norm instead. That takes a third of the iterations:
    /// most of a step's residual is on its cut cells, and stores next to nothing.
    Energy,
    /// The residual that the solver keeps meets it.
    Residual,
    /// The true residual meets it too.
    Reported,
}

impl Accuracy {
    pub fn is_reported(self) -> bool {
        self.demand == Demand::Reported
    }
}

pub struct Solver<const B: usize> {
    ksp: Option<Ksp>,
    prefix: &'static str,
    method: Method,
    nodes: Rc<Layout>,
    system: System<B>,
    vacancy: Vacancy,
    /// Work space for a correction and its load.
    correction: Vec<[f64; B]>,
    unbalanced: Vec<[f64; B]>,
    /// Over all solves so far.
    pub iterations: usize,
}

impl<const B: usize> Solver<B> {
    /// A solver that reads PETSc options with this `prefix`. `typical_entry` is about the size of the diagonal.
    pub fn new(graph: &Graph, prefix: &'static str, typical_entry: f64, mut method: Method) -> Result<Self> {
        let nodes = graph.nodes.clone();
        let matrix = BlockMatrix::zero(&nodes, &graph.pattern);
        let (preconditioner, ksp) = if ["pc_", "mg_"].iter().any(|name| petsc::has_option(prefix, name)) {
            if petsc::has_option(prefix, "pc_factor") {
                method = Method::Direct;
            }
            (Preconditioner::Petsc(petsc_matrix(&matrix, graph)?), None)
        } else {
            let preconditioner = match method {
                Method::Direct => {
                    Preconditioner::Cholesky(Cholesky::new(&matrix, graph.dimension, &graph.ordering))
                }
                Method::Multigrid => Preconditioner::Multigrid(Box::new(Multigrid::new(
                    &matrix,
                    graph.hierarchy(),
                    typical_entry,
                ))),
            };
            (preconditioner, Some(Ksp::around_operator(nodes.comm.raw(), nodes.owned * B, prefix, method)?))
        };
        let (correction, unbalanced) = (vec![[0.0; B]; nodes.len()], vec![[0.0; B]; nodes.len()]);
        let system = System::new(matrix, preconditioner);
        Ok(Self {
            ksp,
            prefix,
            method,
            nodes,
            system,
            vacancy: Vacancy::default(),
            correction,
            unbalanced,
            iterations: 0,
        })
    }

    /// After a change, call [`Self::update`].
    pub fn matrix(&mut self) -> &mut BlockMatrix<B> {
        &mut self.system.matrix
    }

    /// Brings the preconditioner up to date with the `changed` rows. Empty ones take no part in a solve.
    pub fn update(&mut self, changed: &[bool]) -> Result<()> {
        let System { matrix, preconditioner, .. } = &mut self.system;
        matrix.mark_empty(changed);
        self.vacancy = Vacancy::of(matrix);
        let positive = match preconditioner {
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
        };
        if positive {
            Ok(())
        } else {
            Err(Error::new(Kind::Diverged, "the matrix is singular: some part is free to move"))
        }
    }

    /// Solves from the guess in `solution`. Both vectors hold ghosts too, with their owners' values.
    pub fn solve(&mut self, load: &[[f64; B]], solution: &mut [[f64; B]], accuracy: Accuracy) -> Result<()> {
        self.vacancy.check_unloaded(&self.nodes, load)?;
        if !matches!(self.system.preconditioner, Preconditioner::Cholesky(_)) {
            self.vacancy.adapt_guess(&self.system.matrix, solution);
        }
        self.solve_from_guess(load, solution, accuracy).map(|()| self.vacancy.clear(solution))
    }

    /// Whether a node has unknowns.
    pub fn is_occupied(&self, node: usize) -> bool {
        !self.vacancy.has(node)
    }

    /// Fails if there is a `load` on a node that has none.
    pub fn check_occupied<const N: usize>(&self, load: &[[f64; N]]) -> Result<()> {
        self.vacancy.check_unloaded(&self.nodes, load)
    }

    /// Fits a `guess` from another design to the nodes that have unknowns now.
    pub fn adapt_guess(&self, guess: &mut [[f64; B]]) {
        self.vacancy.adapt_guess(&self.system.matrix, guess);
        self.vacancy.clear(guess);
    }

    /// The preconditioner's answer to a `load`, which counts as an iteration.
    pub fn precondition(&mut self, load: &[[f64; B]]) -> Result<Vec<[f64; B]>> {
        let (owned, mut response) = (self.nodes.owned, vec![[0.0; B]; load.len()]);
        self.system.load_size = self.nodes.comm.sum(dot(&self.nodes, load, load)).sqrt();
        if matches!(self.system.preconditioner, Preconditioner::Petsc(_)) || self.system.load_size == 0.0 {
            self.solve(
                load,
                &mut response,
                Accuracy { tolerance: LARGEST_RESIDUAL, demand: Demand::Residual },
            )?;
        } else {
            self.system.precondition(load[..owned].as_flattened(), response[..owned].as_flattened_mut());
            self.nodes.update_ghosts(&mut response);
            self.vacancy.clear(&mut response);
            self.iterations += 1;
        }
        Ok(response)
    }

    fn solve_from_guess(
        &mut self,
        load: &[[f64; B]],
        solution: &mut [[f64; B]],
        accuracy: Accuracy,
    ) -> Result<()> {
        let (nodes, tolerance) = (self.nodes.clone(), accuracy.tolerance);
        let [load_size, guess_size] =
            nodes.comm.sums([dot(&nodes, load, load), dot(&nodes, solution, solution)]).map(f64::sqrt);
        if load_size == 0.0 {
            solution.fill([0.0; B]);
            return Ok(());
        }
        self.system.load_size = load_size;
        let is_multigrid = matches!(self.system.preconditioner, Preconditioner::Multigrid(_));
        if is_multigrid && tolerance >= WITHIN_SINGLE_PRECISION && !petsc::has_option(self.prefix, "ksp_") {
            let is_in_energy = accuracy.demand == Demand::Energy && guess_size > 0.0;
            let goal = match is_in_energy {
                true => {
                    self.scale_guess(load, solution);
                    let energy = nodes.comm.sum(dot(&nodes, load, solution));
                    let relative = ESTIMATE_OF_ERROR * tolerance;
                    Some(Goal::Energy { relative, absolute: relative * energy.max(0.0).sqrt() })
                }
                false => self.reduction(load, solution, guess_size > 0.0, tolerance),
            };
            goal.inspect(|&goal| self.correct_in_single_precision(solution, goal));
            let balance = self.balance(load, solution);
            let is_balanced = balance.is_within(LARGEST_IN_ENERGY) && balance.stores_work(tolerance);
            if balance.is_within(2.0 * tolerance) || is_in_energy && is_balanced {
                balance.scale(solution);
                return Ok(());
            }
        }
        let ksp = self.ksp.as_mut().expect("the matrix was set before the solve");
        let owned = solution[..nodes.owned].as_flattened_mut();
        self.iterations += ksp.solve(
            &mut self.system,
            load[..nodes.owned].as_flattened(),
            owned,
            Guess::Given,
            Goal::Residual(tolerance),
        )?;
        nodes.update_ghosts(solution);
        if matches!(self.system.preconditioner, Preconditioner::Cholesky(_)) && !accuracy.is_reported() {
            return Ok(());
        }
        let mut balance = self.balance(load, solution);
        // PETSc options may set a tolerance of their own.
        let is_sound = if accuracy.is_reported()
            && !["ksp_rtol", "ksp_atol"].iter().any(|name| petsc::has_option(self.prefix, name))
        {
            balance = self.refine(load, solution, balance, tolerance)?;
            balance.is_within(2.0 * tolerance) || self.is_at_rounding(solution, &balance)
        } else {
            // Another Krylov method may stop by the preconditioned residual, which can be far smaller.
            if petsc::has_option(self.prefix, "ksp_type") {
                balance = self.refine(load, solution, balance, tolerance)?;
            }
            balance.is_within(LARGEST_RESIDUAL.max(10.0 * tolerance))
        };
        if !is_sound {
            let cause = format!(
                "the linear solver diverged: it left a relative residual of {:.1e}",
                balance.residual
            );
            return Err(Error::new(Kind::Diverged, cause));
        }
        balance.scale(solution);
        Ok(())
    }

    /// Solves from nothing until the error is `tolerance` of the solution in the energy norm.
    ///
    /// On a mesh with slivers the residual says little: they are stiff, and a motion that stores no energy fills it.
    pub fn solve_in_energy(
        &mut self,
        load: &[[f64; B]],
        solution: &mut [[f64; B]],
        tolerance: f64,
    ) -> Result<()> {
        solution.fill([0.0; B]);
        self.system.load_size = self.nodes.comm.sum(dot(&self.nodes, load, load)).sqrt();
        let is_ours = matches!(self.system.preconditioner, Preconditioner::Multigrid(_))
            && !petsc::has_option(self.prefix, "ksp_");
        if !is_ours || self.system.load_size == 0.0 {
            return self.solve(
                load,
                solution,
                Accuracy { tolerance: (tolerance * tolerance).max(1e-12), demand: Demand::Reported },
            );
        }
        // Single precision does most of the work, and the exact matrix mends what its rounding left.
        self.unbalanced.copy_from_slice(load);
        self.correct_in_single_precision(solution, Goal::Energy { relative: tolerance, absolute: 0.0 });
        self.scale_guess(load, solution);
        let energy = self.nodes.comm.sum(dot(&self.nodes, load, solution));
        self.correct(
            solution,
            Goal::Energy { relative: tolerance, absolute: tolerance * energy.max(0.0).sqrt() },
        )?;
        let balance = self.balance(load, solution);
        if balance.stores_work(100.0 * tolerance) {
            balance.scale(solution);
            Ok(())
        } else {
            Err(Error::new(
                Kind::Diverged,
                "the linear solver diverged: the work of the loads is not the energy stored",
            ))
        }
    }

    /// Iterative refinement, for as long as the true residual is above the tolerance and still halves.
    fn refine(
        &mut self,
        load: &[[f64; B]],
        solution: &mut [[f64; B]],
        mut balance: Balance,
        tolerance: f64,
    ) -> Result<Balance> {
        for _ in 0..MOST_REFINEMENTS {
            if balance.residual <= 2.0 * tolerance || self.is_at_rounding(solution, &balance) {
                break;
            }
            self.unbalanced
                .as_flattened_mut()
                .iter_mut()
                .zip(load.as_flattened())
                .for_each(|(force, load)| *force = load - *force);
            self.correct(solution, Goal::Residual(tolerance / balance.residual))?;
            let before = std::mem::replace(&mut balance, self.balance(load, solution));
            if 2.0 * balance.residual > before.residual {
                break;
            }
        }
        Ok(balance)
    }

    /// Whether the residual is no more than the rounding of Ax, as on a slender part, and that is harmless.
    fn is_at_rounding(&self, solution: &[[f64; B]], balance: &Balance) -> bool {
        let size = |block: &super::Block<B>, x: [f64; B]| {
            block.map(|row| (0..B).map(|k| (row[k] * x[k]).abs()).sum())
        };
        let mut terms = vec![[0.0; B]; solution.len()];
        for (row, sum) in terms.iter_mut().enumerate() {
            self.system
                .matrix
                .row(row)
                .for_each(|(column, block)| add_scaled(sum, f64::EPSILON, size(block, solution[column])));
        }
        self.nodes.add_up(&mut terms);
        let work = terms[..self.nodes.owned]
            .as_flattened()
            .iter()
            .zip(solution.as_flattened())
            .map(|(term, x)| (term * x).powi(2));
        let [force, energy] =
            self.nodes.comm.sums([dot(&self.nodes, &terms, &terms), work.sum()]).map(f64::sqrt);
        balance.is_within(4.0 * force / self.system.load_size) && energy <= LARGEST_ROUNDING * balance.energy
    }

    /// Adds to `solution` the response to the forces in `unbalanced`.
    fn correct(&mut self, solution: &mut [[f64; B]], goal: Goal) -> Result<()> {
        let Self { system, correction, unbalanced, nodes, ksp, iterations, .. } = self;
        let ksp = ksp.as_mut().expect("the matrix was set before the solve");
        let (load, change) =
            (unbalanced[..nodes.owned].as_flattened(), correction[..nodes.owned].as_flattened_mut());
        *iterations += ksp.solve(system, load, change, Guess::Zero, goal)?;
        solution[..nodes.owned]
            .iter_mut()
            .zip(correction)
            .for_each(|(value, change)| add_scaled(value, 1.0, *change));
        nodes.update_ghosts(solution);
        Ok(())
    }

    /// Corrects `solution` with the single-precision matrix, whose rounding thus acts on the correction alone.
    ///
    /// That matrix may be too inexact for a slender part. The solution then stays short, for the exact one to finish.
    fn correct_in_single_precision(&mut self, solution: &mut [[f64; B]], goal: Goal) {
        self.system.is_single_precision = true;
        let _ = self.correct(solution, goal);
        self.system.is_single_precision = false;
    }

    /// Leaves the residual of the `guess` in `unbalanced`, and says how far that must fall, if at all.
    fn reduction(
        &mut self,
        load: &[[f64; B]],
        guess: &mut [[f64; B]],
        has_guess: bool,
        tolerance: f64,
    ) -> Option<Goal> {
        let size = if has_guess {
            self.scale_guess(load, guess)
        } else {
            self.unbalanced.copy_from_slice(load);
            self.system.load_size
        };
        let reduction = tolerance * self.system.load_size / size;
        (reduction < 1.0).then_some(Goal::Residual(reduction))
    }

    /// Takes the best multiple of a guess. Leaves its residual in `unbalanced`, and returns the size of that.
    fn scale_guess(&mut self, load: &[[f64; B]], guess: &mut [[f64; B]]) -> f64 {
        let factor = self.balance(load, guess).scale(guess);
        let entries = self.unbalanced.as_flattened_mut().iter_mut().zip(load.as_flattened());
        entries.for_each(|(force, load)| *force = load - factor * *force);
        let nodes = &*self.nodes;
        nodes.comm.sum(dot(nodes, &self.unbalanced, &self.unbalanced)).sqrt()
    }

    /// Leaves the forces of `solution` in `unbalanced`.
    fn balance(&mut self, load: &[[f64; B]], solution: &[[f64; B]]) -> Balance {
        let (nodes, force) = (&*self.nodes, &mut self.unbalanced);
        self.system.matrix.multiply(solution, force);
        let entries = force[..nodes.owned].as_flattened().iter().zip(load.as_flattened());
        let unbalanced = entries.map(|(force, load)| (force - load).powi(2)).sum();
        let [unbalanced, work, energy] =
            nodes.comm.sums([unbalanced, dot(nodes, load, solution), dot(nodes, force, solution)]);
        Balance { residual: unbalanced.sqrt() / self.system.load_size, work, energy }
    }
}

/// How well a solution x balances its load b, by the exact matrix A.
struct Balance {
    /// |b − Ax| / |b|.
    residual: f64,
    /// b·x.
    work: f64,
    /// x·Ax.
    energy: f64,
}

impl Balance {
    fn is_within(&self, tolerance: f64) -> bool {
        self.residual <= tolerance && self.energy > 0.0
    }

    /// Whether the energy is the work of the load, to this share.
    fn stores_work(&self, share: f64) -> bool {
        (self.work / self.energy - 1.0).abs() <= share
    }

    /// Takes the best multiple of the solution, whose compliance has an error of second order in the residual.
    fn scale<const B: usize>(&self, solution: &mut [[f64; B]]) -> f64 {
        let factor = if self.energy > 0.0 { self.work / self.energy } else { 0.0 };
        solution.as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
        factor
    }
}
