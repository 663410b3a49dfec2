"""Speed against other programs, against stock PETSc, and against ranks and size."""

import re
import shlex
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median

from harness import MODEL_ONLY, ONE_DESIGN, ROOT, SOLID, Bench, Process, Run, box, judge, steps

# A ratio near its target is the median of so many pairs of runs, since a shared machine's speed drifts.
PAIRS = 7
FEW_PAIRS = 3


def print_phases(run: Run) -> None:
    total = sum(run.phases.values())
    for phase, seconds in run.phases.items():
        print(f"    {phase:15} {seconds:7.2f} s {100 * seconds / total:5.1f} %")


def cantilever(bench: Bench) -> None:
    """The time to the 3D cantilever's design on 2 ranks, in turns with a peer that uses both cores too."""
    rounds: dict[str, list[Process]] = defaultdict(list)
    for _ in range(FEW_PAIRS):
        rounds["unverified"].append(bench.run("cantilever-3d", "output.verify=false", ranks=2))
        rounds["verified"].append(verified := bench.run("cantilever-3d", ranks=2))
        if bench.peer:
            rounds["peer"].append(bench.execute(shlex.split(bench.peer)))
    for name, runs in rounds.items():
        print(f"  {name}: {median(run.seconds for run in runs):.1f} s, {runs[0].megabytes:.0f} MB a process")
    print(f"  verified compliance {float(verified.rows()[0]['compliance']):.4f}")
    print_phases(verified)


def parts(bench: Bench) -> None:
    """Whole runs on the defaults and 2 ranks, in turns with the peer: another build of this program."""
    other = Bench(Path(bench.peer), None, bench.scratch) if bench.peer else None
    crank = ROOT / "benches/trials/crank.toml"
    problems: dict[str | Path, int] = {"cantilever-3d": FEW_PAIRS, "bracket": 1, crank: 1}
    for problem, count in problems.items():
        rounds = [[it.run(problem, ranks=2, groups=0) for it in (bench, other) if it] for _ in range(count)]
        for name, runs in zip(("ours", "peer"), zip(*rounds, strict=True), strict=False):
            stored = sum(file.stat().st_size for file in runs[0].folder.rglob("*")) / 1e6
            print(
                f"  {Path(problem).stem}, {name}: {median(run.seconds for run in runs):.1f} s, "
                f"{len(runs[0].rows('front'))} designs, {runs[0].megabytes:.0f} MB, {stored:.0f} MB stored"
            )
        print_phases(rounds[0][0])


def girder(bench: Bench) -> None:
    """The girder's front on one core, against a peer that prints `Design ... time: SECONDS` for each."""
    run = bench.run("girder")
    designs = len(run.rows("front"))
    print(f"  topofront: {run}, {designs} designs of {len(run.rows())} candidates")
    print_phases(run)
    if bench.peer:
        output = bench.execute(shlex.split(bench.peer)).output
        times = [float(seconds) for seconds in re.findall(r"(?m)^Design.*time: ([\d.]+)", output)]
        if not times:
            raise SystemExit(f"the peer printed no `Design ... time: SECONDS`:\n{output[-2000:]}")
        print(
            f"  peer: {len(times)} designs of {mean(times):.2f} s, so {designs * mean(times):.0f} s for all"
        )
        judge("peer's time / ours", designs * mean(times) / run.seconds, least=5)


def unstructured(bench: Bench) -> None:
    """The default solver against CG with GAMG, over the same steps on a Gmsh part, on 2 ranks."""
    settings = (bench.fine_bracket(), ONE_DESIGN, "level_set.initial={holes=4}", steps(10), *MODEL_ONLY)
    own = bench.run("bracket", *settings, ranks=2)
    stock = bench.run("bracket", *settings, ranks=2, petsc=["-pc_type", "gamg"])
    for name, run in (("default", own), ("GAMG", stock)):
        print(f"  {name}: {run}, compliance {float(run.rows()[0]['weight_compliance']):.6g}")
    judge("GAMG's step / ours", stock.step_seconds / own.step_seconds, least=2)


def side_by_side(bench: Bench, example: str) -> float:
    """The seconds until two runs on a rank each, which share nothing but the machine, have both ended."""
    with ThreadPoolExecutor(2) as pool:
        return max(run.seconds for run in pool.map(bench.run, [example] * 2))


def ranks(bench: Bench) -> None:
    """Whole runs on 2 ranks against 1, in turns, beside what two separate runs get from a second core."""
    for example in ("cantilever-3d", "girder"):
        pairs, ceilings = [], []
        for _ in range(PAIRS):
            pairs.append((bench.run(example), bench.run(example, ranks=2, groups=0)))
            ceilings.append(2 * pairs[-1][0].seconds / side_by_side(bench, example))
        one, two = pairs[-1]
        print(f"  {example}, 1 rank: {one}\n  {example}, 2 ranks: {two}, waiting {two.phases['waiting']} s")
        print("  seconds:", ", ".join(f"{one.seconds:.1f} / {two.seconds:.1f}" for one, two in pairs))
        judge("median speed-up of the run", median(a.seconds / b.seconds for a, b in pairs), least=1.7)
        print(f"  the machine's own speed-up, on two separate runs at once: {median(ceilings):.2f}")
        # Other work on the host only ever adds time, and slows two coupled ranks more than one.
        fastest = [min(run.seconds for run in runs) for runs in zip(*pairs, strict=True)]
        judge("speed-up between the fastest runs", fastest[0] / fastest[1], least=1.7)
        if len(two.rows()) == 1:
            # Rounding differs with the ranks, and so may the number of steps.
            ratios = (a.step_seconds / b.step_seconds for a, b in pairs)
            judge("median speed-up of a step", median(ratios), least=1.7)


def tenfold(bench: Bench) -> None:
    """The cantilever's first 60 steps on 2 ranks, with ten times the unknowns against the usual size."""
    settings = (steps(60), SOLID, *MODEL_ONLY)
    usual = [bench.run("cantilever-3d", *settings, ranks=2) for _ in range(2)]
    large = bench.run("cantilever-3d", *settings, box(136, 72, 72), ranks=2)
    # The short run goes before and after the long one, so that both meet the same machine.
    usual += [bench.run("cantilever-3d", *settings, ranks=2) for _ in range(2)]
    usual_step = median(run.step_seconds for run in usual)
    print(f"  usual: {usual[0]}; median step {1e3 * usual_step:.1f} ms\n  large: {large}")
    print(f"  unknowns: {large.unknowns / usual[0].unknowns:.2f} times")
    judge("time a step", large.step_seconds / usual_step, most=11)
    judge("memory", large.megabytes / usual[0].megabytes, most=11)


def manufacture(bench: Bench) -> None:
    """A step of the 3D cantilever under each limit of manufacture against a free one, from solid."""
    settings = (SOLID, steps(100), *MODEL_ONLY)
    limits = ("min_thickness=0.1", "draw.direction=y", "extrude=y")
    ratios: dict[str, list[float]] = defaultdict(list)
    for _ in range(FEW_PAIRS):
        free = bench.run("cantilever-3d", *settings, ranks=2)
        for limit in limits:
            run = bench.run("cantilever-3d", *settings, f"design.{limit}", ranks=2)
            ratios[limit].append(run.step_seconds / free.step_seconds)
    for limit in limits:
        judge(f"a step with {limit} / one without", median(ratios[limit]), most=1.3)
