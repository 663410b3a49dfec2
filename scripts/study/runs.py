"""Runs topofront, and reads its folders. Objectives are given over the model's |J| of the solid design."""

import csv
import json
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Row = dict[str, str]
ROOT = Path(__file__).resolve().parents[2]
# The studies compare designs cell by cell, so a run may not adapt its mesh by itself.
ONE_MESH = "mesh.adapt.levels=0"


class RunError(Exception):
    """topofront refused a run, or could not finish it."""


@dataclass
class Run:
    folder: Path
    solid: dict[str, float]

    def table(self, name: str) -> list[Row]:
        with (self.folder / f"{name}.csv").open(newline="") as file:
            return list(csv.DictReader(file))

    @property
    def first(self) -> Row:
        return self.table("candidates")[0]

    @property
    def names(self) -> list[str]:
        return [column.removeprefix("w_") for column in self.first if column.startswith("w_")]

    @property
    def scales(self) -> Array:
        return np.abs([self.solid[name] for name in self.names])

    def feasible(self) -> list[Row]:
        return [row for row in self.table("candidates") if row["status"] in ("converged", "max-steps")]

    def objectives(self, rows: list[Row]) -> Array:
        return columns(rows, self.names) / self.scales

    def weights(self, rows: list[Row]) -> Array:
        return columns(rows, [f"w_{name}" for name in self.names])

    def score(self) -> float:
        """The first candidate's weighted sum, under its reference weights."""
        return float(np.sum(self.weights([self.first]) * self.objectives([self.first])))

    def dataset(self, path: str, candidate: int = 0) -> Array:
        with h5py.File(self.folder / f"candidates/{candidate:04}.h5") as file:
            return np.array(file[path], dtype=float)

    def path(self) -> Array:
        """The first candidate's objectives at each step."""
        return self.dataset("history/objectives") / self.scales

    def levels(self) -> list[dict[int, Array]]:
        """The candidates' objectives after each level. Later repairs overwrite them, except in the log."""
        levels: list[dict[int, Array]] = []
        designs: dict[int, Array] = {}
        for line in (self.folder / "run.log").read_text().splitlines():
            job = re.search(r"candidate (\d+) \(.* (?:converged|max-steps) after \d+ steps: (.*)", line)
            if job and "no better than before" not in line:
                values = [float(part.split()[-1]) for part in job[2].split(", ")[: len(self.solid)]]
                designs[int(job[1])] = np.array(values) / self.scales
            elif done := re.search(r"level (\d+) done", line):
                levels[int(done[1]) - 1 :] = [dict(designs)]
        return levels


def columns(rows: list[Row], names: list[str]) -> Array:
    return np.array([[float(row[name] or "nan") for name in names] for row in rows])


@dataclass
class Lab:
    binary: str
    ranks: int
    work: Path
    done: dict[str, Run] = field(default_factory=dict)
    solids: dict[Path, dict[str, float]] = field(default_factory=dict)

    def run(self, name: str, problem: str | Path, *settings: str, alone: bool = False) -> Run:
        """Runs an example or a problem file with these `--set` overrides; on one rank if `alone`."""
        if name not in self.done:
            file = problem if isinstance(problem, Path) else ROOT / f"examples/{problem}.toml"
            launcher = [] if alone or self.ranks == 1 else ["mpirun", "-n", str(self.ranks)]
            overrides = [word for setting in (ONE_MESH, *settings) for word in ("--set", setting)]
            print(f"running {name}", file=sys.stderr, flush=True)
            self.work.mkdir(parents=True, exist_ok=True)
            call([*launcher, self.binary, "run", str(file), "--out", str(self.work / name), *overrides])
            if file not in self.solids:
                solid = json.loads(call([self.binary, "analyze", str(file), "--json"]))
                self.solids[file] = solid["model"]["objectives"]
            self.done[name] = Run(self.work / name, self.solids[file])
        return self.done[name]


def call(command: list[str]) -> str:
    result = subprocess.run(command, capture_output=True, text=True)
    # An empty front, which has status 3, is a finding too.
    if result.returncode not in (0, 3):
        last_lines = "\n".join(result.stderr.splitlines()[-10:])
        raise RunError(f"{' '.join(command)} ended with status {result.returncode}:\n{last_lines}")
    return result.stdout
