//! `init`: writes an example, its mesh and a job script. The binary carries them all.

use crate::error::{Error, Result};
use crate::problem::suggest;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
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
    example!("cantilever-3d"),
    example!("motor-arm"),
    example!("hanger", "msh", "geo"),
    example!("bracket", "msh", "geo"),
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

    let mut absent = Vec::new();
    for (path, (_, contents)) in paths.iter().zip(files) {
        match fs::symlink_metadata(path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => absent.push((path, contents)),
            Err(cause) => return Err(Error::file("write", path, cause)),
            Ok(_) if path.is_file() && fs::read(path).is_ok_and(|found| found == contents) => {}
            Ok(_) => {
                let cause = "is there already and differs from the example; move it, or use another folder";
                return Err(Error::input(path.display(), cause));
            }
        }
    }
    for (path, contents) in absent {
        // Half a file would be taken for the user's own next time.
        let fill = |mut file: File| file.write_all(contents).inspect_err(|_| drop(fs::remove_file(path)));
        File::create_new(path).and_then(fill).map_err(|cause| Error::file("write", path, cause))?;
    }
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
