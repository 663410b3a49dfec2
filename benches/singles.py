"""The quality of a single design, against that of a whole front at the same weights."""

import json
from collections.abc import Mapping
from pathlib import Path

from harness import ROOT, Bench, judge

WEIGHTS = (0.9, 0.7, 0.5, 0.3, 0.1)
EXAMPLES = ("girder", "hanger", "l-bracket", "gripper")


def score(row: Mapping[str, str], weight: float, solid: Mapping[str, float]) -> float:
    """Under this weight on the first of two objectives."""
    names = [column.removeprefix("w_") for column in row if column.startswith("w_")]
    terms = zip(names, (weight, 1 - weight), strict=True)
    return sum(share * float(row[name]) / abs(solid[name]) for name, share in terms)


def compare(bench: Bench, problem: Path) -> None:
    analysis = bench.execute([*bench.command("analyze", problem), "--json"]).output
    solid = json.loads(analysis[analysis.index("{") :])["model"]["objectives"]
    front = bench.run(problem).rows("front")
    for weight in WEIGHTS:
        single = bench.run(problem, f"front.weights=[[{weight:g},{1 - weight:g}]]").rows("front")
        best, alone = (
            min((score(row, weight, solid) for row in rows), default=float("inf")) for rows in (front, single)
        )
        judge(f"{problem.stem} at {weight}, % behind its front", 100 * (alone - best) / abs(best), most=2)


def singles(bench: Bench) -> None:
    """Single designs against the best of a front, on the 2D examples and on benches/fronts."""
    examples = (ROOT / f"examples/{name}.toml" for name in EXAMPLES)
    for problem in (*examples, *sorted((ROOT / "benches/fronts").glob("*.toml"))):
        compare(bench, problem)
