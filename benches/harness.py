"""Starts the program or a peer, and reads what a run cost."""

import csv
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EMPTY_FRONT = 3
RESUMABLE = 75
ONE_DESIGN = "front.weights=[[0.5,0.5]]"
ONE_MESH = "mesh.adapt.levels=0"
# Every step is then on the given mesh, and none on a coarser one.
SOLID = "level_set.initial=1"
# For the cost of a step, which neither a verification nor a mesh that adapts by itself may blur.
MODEL_ONLY = (ONE_MESH, "output.verify=false")
# The phases that every step repeats.
STEPPING = (
    "assembly",
    "preconditioner",
    "elasticity",
    "conduction",
    "sensitivities",
    "level set",
    "volume",
    "adaptation",
)
# Open MPI wants leave to run as root, and to start more ranks than there are cores.
PERMISSIONS = (
    "OMPI_ALLOW_RUN_AS_ROOT",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM",
    "OMPI_MCA_rmaps_base_oversubscribe",
)


def find(pattern: str, text: str) -> str:
    """The first group of the pattern's first match."""
    match = re.search(pattern, text, re.MULTILINE)
    if match is None:
        raise SystemExit(f"nothing matches {pattern!r} in:\n{text[-2000:]}")
    return match[1]


def judge(what: str, value: float, *, least: float | None = None, most: float | None = None) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least:g}" if most is None else f"at most {most:g}"
    print(f"  {what}: {value:.2f} (target {target}: {'met' if met else 'MISSED'})")


def box(*cells: int) -> str:
    return f"mesh.box.cells={list(cells)}"


def steps(count: int) -> str:
    return f"level_set.max_steps={count}"


@dataclass
class Process:
    output: str
    seconds: float
    megabytes: float  # The peak resident memory of its largest rank.


@dataclass
class Run(Process):
    folder: Path

    @property
    def log(self) -> str:
        return (self.folder / "run.log").read_text()

    @property
    def phases(self) -> dict[str, float]:
        pairs = (part.rsplit(" ", 1) for part in find("seconds by phase: (.*)", self.log).split(", "))
        return {name: float(seconds) for name, seconds in pairs}

    @property
    def steps(self) -> int:
        """The mean over the ranks."""
        return int(find(r"(\d+) steps a rank", self.log))

    @property
    def step_seconds(self) -> float:
        """Without set-up, verification and files, but with the model's solves before and after the steps."""
        return sum(self.phases.get(phase, 0) for phase in STEPPING) / self.steps

    @property
    def iterations(self) -> float:
        return float(find(r"([\d.]+) solver iterations", self.log))

    @property
    def unknowns(self) -> int:
        return int(find(r"(\d+) unknowns", self.log))

    def rows(self, table: str = "candidates") -> list[dict[str, str]]:
        return list(csv.DictReader((self.folder / f"{table}.csv").read_text().splitlines()))

    def __str__(self) -> str:
        return (
            f"{self.unknowns} unknowns, {self.seconds:.2f} s, {self.steps} steps of "
            f"{1e3 * self.step_seconds:.1f} ms and {self.iterations} iterations, "
            f"{self.megabytes:.0f} MB a rank"
        )


@dataclass
class Bench:
    binary: Path
    peer: str | None
    scratch: Path

    def execute(
        self,
        command: Sequence[str | Path],
        ranks: int = 1,
        environment: Mapping[str, str] | None = None,
        watch: Callable[[int], None] | None = None,
    ) -> Process:
        """Runs a command in an empty folder. `watch` gets its process id ten times a second."""
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        variables = {**os.environ, **dict.fromkeys(PERMISSIONS, "1"), **(environment or {})}
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        with (folder / "output").open("w") as output:
            start = time.perf_counter()
            child = subprocess.Popen(
                [*launcher, *command], cwd=folder, env=variables, stdout=output, stderr=output
            )
            while watch and not os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
                watch(child.pid)
                time.sleep(0.1)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        text = (folder / "output").read_text()
        # A few steps are often all that is timed, and leave the front empty.
        if child.returncode not in (0, EMPTY_FRONT, RESUMABLE):
            raise SystemExit(f"{command} ended with status {child.returncode}:\n{text[-2000:]}")
        return Process(text, seconds, usage.ru_maxrss * 1024 / 1e6)

    def command(self, verb: str, example: str | Path, *settings: str) -> list[str | Path]:
        flags = [word for setting in settings for word in ("--set", setting)]
        problem = example if isinstance(example, Path) else ROOT / "examples" / f"{example}.toml"
        return [self.binary, verb, problem, *flags]

    def run(
        self,
        example: str | Path,
        *settings: str,
        ranks: int = 1,
        groups: int = 1,
        petsc: Sequence[str] = (),
        environment: Mapping[str, str] | None = None,
        watch: Callable[[int], None] | None = None,
    ) -> Run:
        """Runs one of the examples, or a problem file. With `groups` 0 the program chooses them."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        options = ["--out", str(folder), *(["--groups", str(groups)] if groups else []), "--", *petsc]
        done = self.execute([*self.command("run", example, *settings), *options], ranks, environment, watch)
        return Run(done.output, done.seconds, done.megabytes, folder)

    def fine_bracket(self) -> str:
        """The setting that gives the bracket an unstructured mesh of about 200,000 unknowns."""
        mesh = self.scratch / "bracket.msh"
        if not mesh.exists():
            self.execute(["gmsh", "-3", "-clscale", "0.475", ROOT / "meshes/bracket.geo", "-o", mesh])
        return f"mesh.file='{mesh}'"

    def counting_mpi(self) -> dict[str, str]:
        """The environment in which the first rank prints its MPI calls at the end."""
        library = self.scratch / "count_mpi.so"
        self.execute(["mpicc", "-shared", "-fPIC", ROOT / "benches/count_mpi.c", "-o", library])
        return {"LD_PRELOAD": str(library)}
