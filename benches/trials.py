#!/usr/bin/env python3
"""Runs the trials and the least-mass problems, prints each beside its target, and draws the designs.

It fails if a design breaks a limit, misses its target, or is no lighter than that of a tighter limit.
"""

import argparse
import json
import math
import re
import shutil
import sys
import tempfile
import tomllib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from harness import ROOT, Bench, Run
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb

sys.path.append(str(ROOT))

from scripts.study import drawing, runs  # noqa: E402

# The share by which a verified value may pass its limit, and within which a limit counts as binding.
TOLERANCE, BINDING = 0.01, 0.03
# The limit that varies, and its values from tight to loose.
SERIES = {
    "crane-hook": ("peak-stress", (150, 180, 220)),
    "bell-crank": ("peak-stress", (105, 135, 180)),
    "notched-beam": ("peak-stress", (250, 300, 360)),
    "duct-beam": ("displacement", (0.2, 0.27, 0.38)),
    "pedestal": ("peak-stress", (42, 55, 75)),
    "stepped-arm": ("displacement", (0.19, 0.27, 0.4)),
}
# The limits of `three-limits`, by the one that is meant to bind.
THREE_LIMITS = {
    "peak-stress": {"peak-stress": 80, "displacement": 3, "volume": 0.8},
    "displacement": {"peak-stress": 800, "displacement": 0.12, "volume": 0.8},
    "volume": {"peak-stress": 800, "displacement": 3, "volume": 0.35},
}
# The most that these columns of each trial may hold, and the least frequency.
TRIALS: dict[str, dict[str, float]] = {
    "mast": {"volume_fraction": 0.19},
    "tower": {"mass": 0.75e-3},
    "l-norm": {"volume_fraction": 0.254},
    "deflection": {"volume_fraction": 0.334},
    "l-peak": {"volume_fraction": 0.26},
    "l-peak-3d": {"volume_fraction": 0.22},
    "shelf": {"compliance": 639},
    "knuckle": {"compliance": 47.2},
    "mbb": {"compliance": 174},
    "bridge": {"compliance": 68.6},
    "thin-cantilever": {"compliance": 792},
    "stool": {"compliance": 321},
    "tube": {"twist": 67.5, "bend": 178.6},
    "clamped-beam": {"frequency": 78.8},
}
# Those are without a least buckling factor, and these with one.
STABLE_TRIALS: list[tuple[str, float, dict[str, float]]] = [
    ("column", 1, {"volume_fraction": 0.11}),
    ("column", 2, {"volume_fraction": 0.13}),
    ("deng-column", 1, {"volume_fraction": 0.59}),
    ("tower", 1, {"mass": 1.05e-3}),
    ("pulley", 1, {}),
]
HEADINGS = (
    "Problem",
    "Volume fraction",
    "Objectives",
    "Target",
    "Verified / limit",
    "Model",
    "Status",
    "Steps",
    "Pieces",
    "Seconds",
)


@dataclass
class Job:
    problem: Path
    variant: str = ""
    limits: dict[str, float] = field(default_factory=dict)  # In place of the file's.
    settings: Sequence[str] = ()
    targets: dict[str, float] = field(default_factory=dict)
    binding: str | None = None
    ranks: int = 1

    @property
    def name(self) -> str:
        return self.problem.stem

    def __str__(self) -> str:
        return f"{self.name} {self.variant}".strip()


@dataclass
class Outcome:
    job: Job
    run: Run
    row: dict[str, str]
    limits: dict[str, float]
    pieces: int | None

    def value(self, column: str) -> float:
        """Not a number where the run has none."""
        return float(self.row.get(column) or "nan")

    def usage(self, limit: str) -> float:
        return self.value(limit) / self.limits[limit]

    def cells(self) -> list[str]:
        objectives = [column.removeprefix("w_") for column in self.row if column.startswith("w_")]
        modelled = [name for name in self.limits if self.row.get(f"model_{name}")]
        return [
            str(self.job),
            f"{self.value('volume_fraction'):.4f}",
            ", ".join(f"{name} {self.value(name):.4g}" for name in objectives),
            ", ".join(f"{name} {target:g}" for name, target in self.job.targets.items()) or "-",
            ", ".join(f"{name} {self.usage(name):.3f}" for name in self.limits),
            ", ".join(f"{name} {self.value(f'model_{name}'):.4g}" for name in modelled) or "-",
            self.row["status"] + (", not verified" if self.row.get("verified") == "false" else ""),
            self.row["steps"],
            str(self.pieces or "-"),
            f"{self.run.seconds:.1f}",
        ]

    def faults(self) -> Iterator[str]:
        if self.row["status"] not in ("converged", "max-steps"):
            yield f"the design is {self.row['status']}"
        for name in self.limits:
            if not self.usage(name) <= 1 + TOLERANCE:
                yield f"{name} is {self.usage(name):.3f} of its limit"
        if self.job.binding and not self.usage(self.job.binding) >= 1 - BINDING:
            yield f"{self.job.binding} does not bind"
        for column, target in self.job.targets.items():
            if not (self.value(column) >= target if column == "frequency" else self.value(column) <= target):
                yield f"{column} is {self.value(column):.4g}, which misses its target of {target:g}"
        if self.pieces and self.pieces > 1:
            yield f"the export has {self.pieces} pieces"


def least_mass_jobs() -> Iterator[Job]:
    for name, (limit, values) in SERIES.items():
        for value in values:
            yield Job(ROOT / f"benches/limits/{name}.toml", f"{value:g}", {limit: value})
    for binding, limits in THREE_LIMITS.items():
        yield Job(ROOT / "benches/limits/three-limits.toml", binding, limits, binding=binding)


def trial_jobs() -> Iterator[Job]:
    for name, targets in TRIALS.items():
        settings = ["design.min_buckling=0", *(["front.weights=[[0.9,0.1]]"] if name == "tube" else [])]
        yield Job(ROOT / f"benches/trials/{name}.toml", settings=settings, targets=targets)
    for name, factor, targets in STABLE_TRIALS:
        problem, settings = ROOT / f"benches/trials/{name}.toml", [f"design.min_buckling={factor}"]
        yield Job(problem, f"stable {factor}", settings=settings, targets=targets)


def mesh_file(problem: Path, out: Path) -> Path:
    return out / f"{problem.stem}.msh"


def solve(bench: Bench, job: Job, out: Path, settings: Sequence[str], meshed: bool) -> Outcome:
    folder = out / str(job).replace(" ", "-")
    # A run would otherwise go on from the last one, or find it finished.
    if (folder / "run.log").exists():
        shutil.rmtree(folder)
    overrides = [*(f"constraint.{name}.max={value}" for name, value in job.limits.items()), *job.settings]
    if meshed:
        overrides.append(f"mesh.file={json.dumps(str(mesh_file(job.problem, out)), ensure_ascii=False)}")
    flags = [word for setting in (*overrides, *settings) for word in ("--set", setting)]
    done = bench.execute([bench.binary, "run", job.problem, "--out", folder, *flags], job.ranks)
    run = Run(done.output, done.seconds, done.megabytes, folder)
    row = run.rows()[0]
    pieces = None if row["status"] == "failed" else count_pieces(bench, folder)
    return Outcome(job, run, row, upper_limits(job.problem) | job.limits, pieces)


def upper_limits(problem: Path) -> dict[str, float]:
    constraints = tomllib.loads(problem.read_text()).get("constraint", [])
    return {entry.get("name", entry["kind"]): entry["max"] for entry in constraints if "max" in entry}


def count_pieces(bench: Bench, folder: Path) -> int:
    notes = bench.execute([bench.binary, "export", folder, "--candidate", "0", "--to", folder / "design.stl"])
    islands = re.search(r"(\d+) loose island", notes.output)
    return 1 + (int(islands[1]) if islands else 0)


def faults(outcomes: Sequence[Outcome]) -> Iterator[str]:
    for outcome in outcomes:
        yield from (f"{outcome.job}: {fault}" for fault in outcome.faults())
    for tight, loose in pairwise(outcomes):
        in_series = tight.job.problem == loose.job.problem and tight.job.name in SERIES
        if in_series and not loose.value("volume_fraction") < tight.value("volume_fraction"):
            yield f"{loose.job}: no lighter than {tight.job}"


def triangles(stl: Path) -> runs.Array:
    """Each triangle's corners, from a binary or a text STL file."""
    data = stl.read_bytes()
    if len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        facet = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
        return np.array(np.frombuffer(data, facet, offset=84)["corners"], dtype=float)
    return np.array(re.findall(r"vertex +(\S+) +(\S+) +(\S+)", data.decode()), dtype=float).reshape(-1, 3, 3)


def draw_solid(axes: Axes, stl: Path, colour: str) -> None:
    """Paints a surface from back to front, with z upwards."""
    right, towards = np.array([0.8, 0.6, 0.0]), np.array([0.48, -0.64, 0.6])
    corners = triangles(stl) @ np.array([right, np.cross(towards, right), towards]).T
    corners = corners[np.argsort(corners[:, :, 2].mean(axis=1))]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = normals[:, 2] > 0
    light = normals[facing] @ [-0.36, 0.48, 0.8] / np.linalg.norm(normals[facing], axis=1)
    shades = np.outer(0.6 + 0.7 * light.clip(0), to_rgb(colour)).clip(0, 1)
    axes.add_collection(PolyCollection(list(corners[facing, :, :2]), color=shades, antialiased=False))
    axes.autoscale()
    axes.set_aspect("equal")


def draw(outcomes: Sequence[Outcome], path: Path) -> None:
    drawing.set_style()
    rows = math.ceil(len(outcomes) / 3)
    figure = drawing.sheet(2.3 * rows)
    for place, outcome in enumerate(outcomes, 1):
        axes = figure.add_subplot(rows, 3, place)
        axes.set_title(f"{outcome.job}: {outcome.value('volume_fraction'):.3f}")
        axes.set_axis_off()
        if outcome.row["status"] != "failed":
            run = runs.Run(outcome.run.folder, solid={})
            colour = drawing.ORANGE if any(outcome.faults()) else drawing.BLUE
            if run.dataset("mesh/points").shape[1] == 2:
                drawing.design(axes, run, colour=colour)
            else:
                draw_solid(axes, outcome.run.folder / "design.stl", colour)
    drawing.save(figure, path)


def print_row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def parse() -> tuple[argparse.Namespace, list[Job]]:
    known = [*trial_jobs(), *least_mass_jobs()]
    names = list(dict.fromkeys(job.name for job in known))
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Names: {', '.join(names)}.")
    parser.add_argument("names", nargs="*", metavar="NAME", help="by default, all")
    parser.add_argument("--problem", type=Path, metavar="FILE", help="add a problem with one design")
    parser.add_argument("--ranks", type=int, default=1, metavar="N", help="for --problem, which runs last")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="single-rank runs at once")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run")
    parser.add_argument("--out", type=Path, default=ROOT / "target/trials", metavar="FOLDER")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/topofront", metavar="PATH")
    arguments = parser.parse_args()
    for file in (arguments.binary, arguments.problem):
        if file and not file.is_file():
            parser.error(f"there is no {file}")
    if min(arguments.jobs, arguments.ranks) < 1:
        parser.error("--jobs and --ranks must be at least 1")
    if arguments.problem and arguments.problem.stem in names:
        parser.error(f"{arguments.problem.stem} is the name of a built-in problem; rename the file")
    # The further problem's name selects it alone.
    if unknown := set(arguments.names) - {*names, arguments.problem and arguments.problem.stem}:
        parser.error(f"there is no problem {min(unknown)}; choose from {', '.join(names)}")
    chosen = set(arguments.names or names)
    return arguments, [job for job in known if job.name in chosen]


def main() -> None:
    arguments, jobs = parse()
    out = arguments.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    outcomes: list[Outcome] = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.binary.resolve(), None, Path(scratch))
        geometries = {job.problem for job in jobs if job.problem.with_suffix(".geo").exists()}
        for problem in geometries:
            bench.execute(["gmsh", "-3", problem.with_suffix(".geo"), "-o", mesh_file(problem, out)])

        def outcome_of(job: Job) -> Outcome:
            return solve(bench, job, out, arguments.set, job.problem in geometries)

        print_row(HEADINGS)
        print_row(["---"] * len(HEADINGS))
        further = [Job(arguments.problem.resolve(), ranks=arguments.ranks)] if arguments.problem else []
        with ThreadPoolExecutor(arguments.jobs) as pool:
            for outcome in chain(pool.map(outcome_of, jobs), map(outcome_of, further)):
                outcomes.append(outcome)
                print_row(outcome.cells())
    draw(outcomes, out / "designs.png")
    print(f"\nThe designs are in {out / 'designs.png'}, orange where they fall short.")
    if found := list(faults(outcomes)):
        raise SystemExit("\n".join(found))


if __name__ == "__main__":
    main()
