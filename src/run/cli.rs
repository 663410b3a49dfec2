//! The command line.

use super::deadline::parse_walltime;
use clap::{Args, Parser, Subcommand};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

/// Computes the Pareto front of a topology optimisation problem, alone or under mpirun or srun.
#[derive(Parser)]
#[command(
    name = "topofront",
    version,
    after_help = "\
Examples:
  topofront init girder
  mpirun -n 4 topofront run girder.toml --out results
  topofront export results --candidate 2 --to design.svg

Exit status: 0 done, 2 bad input, 3 finished with an empty front, 75 stopped early and resumable, 1 anything else."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Parallel(Parallel),
    #[command(flatten)]
    Serial(Serial),
}

// The commands that all ranks work on. Clap would show a doc comment as the program's.
#[derive(Subcommand)]
pub enum Parallel {
    /// Compute the front, or go on with the unfinished run that the folder holds
    #[command(after_help = "\
Examples:
  mpirun -n 4 topofront run girder.toml --out results
  topofront run girder.toml --out quick --set front.max_levels=3 --walltime 00:10:00
  topofront run girder.toml --out amg -- -pc_type gamg -ksp_converged_reason")]
    Run {
        problem: PathBuf,
        /// The run folder
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// Discard what earlier runs wrote in the folder; ignored in a requeued SLURM job
        #[arg(long)]
        fresh: bool,
        #[command(flatten)]
        launch: Launch,
        #[command(flatten)]
        options: Options,
    },
    /// Go on with a run from its folder alone
    #[command(after_help = "\
Examples:
  mpirun -n 8 topofront resume results
  topofront resume results --set front.max_edge=0.02
  topofront resume results --finish")]
    Resume {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Take no further step: verify the best design of each running candidate, and write the results
        #[arg(long)]
        finish: bool,
        #[command(flatten)]
        launch: Launch,
        #[command(flatten)]
        options: Options,
    },
    /// Validate a problem, and list its regions, its unknowns and the memory to expect
    #[command(after_help = "Example:\n  topofront check bracket.toml --ranks 64 --view setup.xdmf")]
    Check {
        problem: PathBuf,
        /// Write the regions, supports and loads for ParaView (.xdmf) or a browser (.html)
        #[arg(long, value_name = "FILE")]
        view: Option<PathBuf>,
        /// Plan for a run on so many ranks [default: those of this command]
        #[arg(long, value_name = "N")]
        ranks: Option<NonZeroUsize>,
        /// Plan for so many rank groups [default: automatic]
        #[arg(long, value_name = "N")]
        groups: Option<NonZeroUsize>,
        #[command(flatten)]
        options: Options,
    },
    /// Solve the solid design once, and print its objectives and constraints
    #[command(after_help = "Example:\n  topofront analyze girder.toml --json --set mesh.refine=1")]
    Analyze {
        problem: PathBuf,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        options: Options,
    },
}

// The commands that need no MPI, and so work where it cannot start.
#[derive(Subcommand)]
pub enum Serial {
    /// Show the progress of a running, stopped or finished run
    Status {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Write a design's shape
    #[command(after_help = "Example:\n  topofront export results --candidate 2 --to design.stl")]
    Export {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// An id from front.csv
        #[arg(long, value_name = "ID")]
        candidate: usize,
        /// Its extension picks the format: stl, step, svg, dxf, vtu, msh or inp
        #[arg(long, value_name = "FILE")]
        to: PathBuf,
        /// Give an inp quadratic elements, materials, supports, loads and steps, ready for CalculiX
        #[arg(long)]
        solvable: bool,
        /// Write the steps of this load case or heat case only
        #[arg(long, value_name = "NAME", requires = "solvable")]
        case: Option<String>,
        /// Give an inp other units of length or time, if CalculiX cannot solve it in the run's
        #[arg(long)]
        rescale: bool,
    },
    /// Write a problem file from the materials, supports, loads and steps of an Abaqus, CalculiX, Nastran or OptiStruct deck
    #[command(after_help = "Example:\n  topofront import bracket.inp --to bracket.toml")]
    Import {
        deck: PathBuf,
        /// A new file. Sets that the deck lacks go into NAME.sets.inp or NAME.sets.bdf beside it
        #[arg(long, value_name = "PROBLEM")]
        to: PathBuf,
        /// Take a step with NLGEOM as linear, with a note
        #[arg(long)]
        linear: bool,
    },
    /// List the regions of a mesh or a geometry: each one's kind, size and centre, and a cylinder's axis and radius
    #[command(after_help = "Example:\n  topofront inspect crank.step")]
    Inspect {
        file: PathBuf,
        /// The size of the cells that fill a STEP or STL geometry, as mesh.size [default: from its bounding box]
        #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
        size: Option<f64>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Write an example's problem file, mesh and job script into the current folder
    Init {
        #[arg(help = super::init::EXAMPLES.iter().map(|example| example.name).collect::<Vec<_>>().join(", "))]
        example: String,
    },
    /// Print the JSON Schema of the problem file, for editors
    Schema,
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(topofront completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Launch {
    /// Rank groups, which solve candidates side by side [default: chosen for each level]
    #[arg(long, value_name = "N")]
    pub groups: Option<NonZeroUsize>,
    /// Write a checkpoint and exit with status 75 before this time is up
    #[arg(long, value_name = "HH:MM:SS", value_parser = parse_walltime)]
    pub walltime: Option<Duration>,
}

#[derive(Args)]
pub struct Options {
    /// Override a key of the problem file, as in front.max_levels=3
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// PETSc options: plain for elasticity, with -level_set_ or -filter_ for those systems
    #[arg(last = true, value_name = "PETSC_OPTIONS")]
    pub petsc: Vec<String>,
}

fn parse_length(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|it: &f64| *it > 0.0 && it.is_finite()).ok_or("it must be a positive number")
}

impl Parallel {
    pub fn launch(&self) -> Option<&Launch> {
        match self {
            Self::Run { launch, .. } | Self::Resume { launch, .. } => Some(launch),
            _ => None,
        }
    }

    pub fn petsc_options(&self) -> &[String] {
        match self {
            Self::Run { options, .. }
            | Self::Resume { options, .. }
            | Self::Check { options, .. }
            | Self::Analyze { options, .. } => &options.petsc,
        }
    }
}
