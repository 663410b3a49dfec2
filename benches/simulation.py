"""Measures what the simulated scheduler needs, and starts it."""

import json
import os
import subprocess
from statistics import mean

from harness import MODEL_ONLY, ROOT, SOLID, Bench, box, find, steps
from scale import block, by_rank


def simulation(bench: Bench) -> None:
    """Simulated: the girder's batches of jobs at the costs of the 3D cantilever as a mesh file."""
    front = bench.run("girder", ranks=2, groups=2)
    settings = (steps(100), SOLID, *MODEL_ONLY)
    alone = bench.run("cantilever-3d", *settings)
    pair = bench.run("cantilever-3d", *settings, ranks=2, environment=bench.counting_mpi())
    # A mesh as small as multigrid's coarsest level, which every rank solves whole.
    coarsest = bench.run("cantilever-3d", *settings, box(8, 4, 4))
    nodes = alone.unknowns / 3
    deck = bench.execute(bench.command("check", block(bench, 32)), 16, bench.counting_mpi())
    first, *others = by_rank(deck)[0]
    costs = {
        "folder": str(front.folder),
        "step_a_node": alone.step_seconds / nodes,
        "parsing_a_node": (first - mean(others)) / nodes,
        "set_up_a_node": 16 * mean(others) / nodes,
        "files_a_node": (alone.phases["results"] + alone.phases["checkpoints"]) / nodes,
        "steps_a_verification": bench.run("cantilever-3d").phases["verification"] / alone.step_seconds,
        "serial_step": coarsest.step_seconds,
        "collectives": int(find(r"(\d+) collectives", pair.output)) / pair.steps,
        "exchanges": int(find(r"(\d+) sends", pair.output)) / pair.steps,
    }
    print(f"  measured: {costs}")
    # The build of scripts/test.sh.
    own = "--config=profile.release.package.topofront"
    test = ["cargo", "test", "--release", "--lib", f"{own}.overflow-checks=true", f"{own}.opt-level=1"]
    test += ["simulate_the_scheduler", "--", "--ignored", "--nocapture"]
    variables = {**os.environ, "TOPOFRONT_COSTS": json.dumps(costs)}
    report = subprocess.run(test, cwd=ROOT, env=variables, check=True, stdout=subprocess.PIPE, text=True)
    print(find(r"(?s)(^  batches.*?)\n(?! )", report.stdout))
