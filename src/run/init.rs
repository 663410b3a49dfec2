//! `init`: writes an example, its mesh and a job script. The binary carries them all.

use super::new_files;
use crate::error::{Error, Result};
use crate::problem::suggest;
use std::path::{Path, PathBuf};

#[cfg(test)]
mod tests;

/// A problem of `examples/`.
pub struct Example {
    pub name: &'static str,
    problem: &'static str,
    /// Its files of `meshes/`, by extension.
    mesh: &'static [(&'static str, &'static [u8])],
}

macro_rules! example {
    ($name:literal $(, $extension:literal)*) => {
        Example {
            name: $name,
            problem: include_str!(concat!("../../examples/", $name, ".toml")),
            mesh: &[$(($extension, include_bytes!(concat!("../../meshes/", $name, ".", $extension)))),*],
        }
    };
}

pub const EXAMPLES: &[Example] = &[
    example!("girder"),
    example!("clamped-girder"),
    example!("gripper"),
    example!("l-bracket"),
    example!("light-bracket"),
    example!("strut"),
    example!("mount"),
    example!("cantilever-3d"),
    example!("motor-arm"),
    example!("heat-sink"),
    example!("hanger", "msh", "geo"),
    example!("bracket", "msh", "geo"),
    example!("crank", "step"),
];

/// Writes the files of `example` into `folder` and returns their paths, the problem's first.
/// If one of them is there with other contents, nothing is written.
pub fn init(example: &str, folder: &Path) -> Result<Vec<PathBuf>> {
    let Some(example) = EXAMPLES.iter().find(|known| known.name == example) else {
        let advice = suggest(example, EXAMPLES.iter().map(|known| known.name));
        return Err(Error::input("init", format!("there is no example {example:?}; {advice}")));
    };
    let problem = example.problem.replace("../meshes/", "");
    let job = job_script(example.name);
    let files = [&[("toml", problem.as_bytes())], example.mesh, &[("sbatch", job.as_bytes())]].concat();
    let paths: Vec<_> = files.iter().map(|(end, _)| folder.join(format!("{}.{end}", example.name))).collect();

    let named = paths.iter().zip(files).map(|(path, (_, contents))| (path.as_path(), contents));
    new_files::write(named, "differs from the example; move it, or use another folder")?;
    Ok(paths)
}

/// The job that requeues itself, with the example as its default.
fn job_script(name: &str) -> String {
    include_str!("../../jobs/requeue.sbatch")
        .replace(
            "requeue.sbatch PROBLEM FOLDER [OPTION...]",
            &format!("{name}.sbatch [PROBLEM FOLDER [OPTION...]]"),
        )
        .replace("--job-name=topofront", &format!("--job-name={name}"))
        .replace("${1:?name a problem file}", &format!("${{1:-{name}.toml}}"))
        .replace("${2:?name a folder for the results}", &format!("${{2:-{name}-results}}"))
}
