"""What heat costs, and how good the fronts of its two examples are."""

import json
from statistics import median

from harness import MODEL_ONLY, SOLID, Bench, Run, judge, steps
from speed import FEW_PAIRS

# The cantilever, heated where it was loaded and cooled where it was held.
HEATED = (
    "case=[]",
    "support=[]",
    "material.conductivity=1",
    "thermal=[{name='only', heat=[{on='lower_edge', power=1}], temperatures=[{on='wall', value=0}]}]",
    "objective=[{kind='temperature'}]",
)
WEIGHTS = {
    "heat-sink": ([0.7, 0.3], [0.4, 0.6]),
    "mount": ([0.6, 0.2, 0.2], [0.4, 0.5, 0.1], [0.4, 0.1, 0.5]),
}
SINKS = {"heat-sink": 25, "mount": 20}


def heat(bench: Bench) -> None:
    """A step of conduction against one of elasticity, on the 3D cantilever's mesh and one rank."""
    settings = (SOLID, steps(60), *MODEL_ONLY)
    pairs = [[bench.run("cantilever-3d", *settings, *it) for it in ((), HEATED)] for _ in range(FEW_PAIRS)]
    print(f"  elastic: {pairs[0][0]}\n  heat: {pairs[0][1]}")
    judge("a heat step / an elastic one", median(b.step_seconds / a.step_seconds for a, b in pairs), most=0.5)


def least_score(run: Run, weights: list[float], solid: dict[str, float], sink: float) -> float:
    """That of the best design, with the temperature as a rise over the sink."""
    names = [column.removeprefix("w_") for column in run.rows()[0] if column.startswith("w_")]
    datums = [sink if name == "temperature" else 0 for name in names]
    terms = list(zip(weights, names, datums, strict=True))
    scores = (
        sum(weight * (float(row[name]) - datum) / (solid[name] - datum) for weight, name, datum in terms)
        for row in run.rows("front")
    )
    return min(scores, default=float("inf"))


def heat_fronts(bench: Bench) -> None:
    """Single designs against the fronts of the two examples with heat."""
    for example, lists in WEIGHTS.items():
        analysis = bench.execute([*bench.command("analyze", example), "--json"]).output
        solid = json.loads(analysis[analysis.index("{") :])["objectives"]
        front = bench.run(example)
        for weights in lists:
            single = bench.run(example, f"front.weights=[{weights}]")
            best, alone = (least_score(run, weights, solid, SINKS[example]) for run in (front, single))
            judge(f"{example} at {weights}, % ahead of its front", 100 * (best - alone) / best, most=2.5)
