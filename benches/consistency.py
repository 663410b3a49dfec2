"""Poses each part in ways that must agree: with slack limits, as least mass, and as a front."""

import json
import tomllib
from pathlib import Path

import numpy as np
from harness import ROOT, Bench, judge

SLACK_LIMITS = ('{ kind = "peak-stress", max = 1e9 }', '{ kind = "frequency", min = 1e-3 }')
LEAST_VOLUME = 'objective=[{ kind = "volume" }]'


def parts() -> list[Path]:
    trials = (ROOT / f"benches/trials/{name}.toml" for name in ("shelf", "knuckle"))
    return [*sorted((ROOT / "benches/parts").glob("*.toml")), *trials]


def designs(bench: Bench, part: Path, *settings: str) -> list[dict[str, str]]:
    mesh, geometry = bench.scratch / f"{part.stem}.msh", part.with_suffix(".geo")
    if geometry.exists():
        if not mesh.exists():
            bench.execute(["gmsh", "-3", geometry, "-o", mesh])
        settings = (*settings, f"mesh.file={json.dumps(str(mesh))}")
    return bench.run(part, *settings).rows("front")


def value(rows: list[dict[str, str]], column: str) -> float:
    """Not a number if no design is feasible."""
    return float(rows[0][column]) if rows else float("nan")


def slack(bench: Bench) -> None:
    """The change of each part's objective under a limit that never binds."""
    for part in parts():
        objective = tomllib.loads(part.read_text())["objective"][0]
        name = objective.get("name", objective["kind"])
        alone = value(designs(bench, part), name)
        limited = (value(designs(bench, part, f"constraint.1={limit}"), name) for limit in SLACK_LIMITS)
        judge(f"{part.stem}, % changed", 100 * np.max([abs(other / alone - 1) for other in limited]), most=1)


def stiff_parts() -> list[tuple[Path, str, float]]:
    """Each part whose objective is a compliance, with the cases of that and its volume limit."""
    problems = ((part, tomllib.loads(part.read_text())) for part in parts())
    return [
        (part, json.dumps([case["name"] for case in problem["case"]]), problem["constraint"][0]["max"])
        for part, problem in problems
        if problem["objective"][0]["kind"] == "compliance"
    ]


def duality(bench: Bench) -> None:
    """The least volume under the compliance that each part reached, against the volume that it was given."""
    for part, cases, _ in stiff_parts():
        stiffest = designs(bench, part)
        limit = (
            f'constraint=[{{ kind = "compliance", case = {cases}, max = {value(stiffest, "compliance")} }}]'
        )
        ratio = value(designs(bench, part, LEAST_VOLUME, limit), "volume_fraction")
        judge(f"{part.stem}, % heavier", 100 * (ratio / value(stiffest, "volume_fraction") - 1), most=2.5)


def mass_fronts(bench: Bench) -> None:
    """Fronts of mass against stiffness, against single runs at the given volume and a light one."""
    for part, _, volume in stiff_parts():
        front = designs(bench, part, 'objective.1={ kind = "volume" }', "constraint=[]")
        points = np.log(sorted((float(row["volume_fraction"]), float(row["compliance"])) for row in front))
        for share in sorted({volume, 0.17}):
            single = designs(bench, part, f"constraint.0.max={share}")
            among = np.exp(np.interp(np.log(value(single, "volume_fraction")), points[:, 0], points[:, 1]))
            judge(
                f"{part.stem} at {share}, % behind", 100 * (among / value(single, "compliance") - 1), most=2.5
            )
