"""Large mesh files and many ranks, by memory, counts and processor time. Ranks may share cores."""

import itertools
import os
import re
import signal
from pathlib import Path
from statistics import mean

import numpy as np
from harness import MODEL_ONLY, Bench, Process, judge, steps

PROBLEM = """mesh.file = "block.inp"
material = { young = 210000, poisson = 0.3 }
support = [{ on = "wall", fix = "all" }]
case = [{ name = "down", loads = [{ on = "tip", force = [0, -100, 0] }] }]
objective = [{ kind = "compliance" }]
constraint = [{ kind = "volume", max = 0.3 }]
"""


def block(bench: Bench, across: int) -> Path:
    """A problem on a deck of 12 `across`³ tetrahedra."""
    counts = (2 * across + 1, across + 1, across + 1)
    numbers = np.arange(1, np.prod(counts) + 1).reshape(counts)
    points = np.indices(counts).reshape(3, -1).T * 50 / across
    first, strides = numbers[:-1, :-1, :-1].ravel(), (counts[1] * counts[2], counts[2], 1)
    walks = itertools.permutations(strides)
    cells = np.vstack([first[:, None] + np.cumsum((0, *walk)) for walk in walks])
    tables = (
        ("*NODE", "%d, %.9g, %.9g, %.9g\n", np.c_[numbers.ravel(), points]),
        ("*ELEMENT, TYPE=C3D4, ELSET=all", "%d, %d, %d, %d, %d\n", np.c_[1 : len(cells) + 1, cells]),
        ("*NSET, NSET=wall", "%d\n", numbers[0].reshape(-1, 1)),
        ("*NSET, NSET=tip", "%d\n", numbers[-1].reshape(-1, 1)),
    )
    folder = bench.scratch / f"block-{across}"
    folder.mkdir(exist_ok=True)
    with (folder / "block.inp").open("w") as deck:
        for card, line, rows in tables:
            deck.write(f"{card}\n{line * len(rows) % tuple(rows.ravel().tolist())}")
    (folder / "block.toml").write_text(PROBLEM)
    return folder / "block.toml"


def by_rank(process: Process) -> tuple[list[float], list[float]]:
    """Each rank's seconds of work and peak megabytes, as count_mpi.c prints them."""
    found = re.findall(r"rank (\d+): (\S+) s of work, (\d+) MB", process.output)
    found.sort(key=lambda row: int(row[0]))
    return [float(row[1]) for row in found], [float(row[2]) for row in found]


def set_up(bench: Bench) -> None:
    """`check` on a deck of 1.5 million tetrahedra, and two steps: 16 ranks against one."""
    problem, counting = block(bench, 50), bench.counting_mpi()
    alone, shared = (by_rank(bench.execute(bench.command("check", problem), n, counting)) for n in (1, 16))
    print(f"  1 rank: {alone[0][0]:.1f} s, {alone[1][0]:.0f} MB; the first of 16: {shared[1][0]:.0f} MB")
    judge("work of 16 ranks / that of one", sum(shared[0]) / alone[0][0], most=2)
    judge("MB of the largest other rank", max(shared[1][1:]), most=180)
    run = bench.run(problem, steps(2), *MODEL_ONLY, ranks=16, environment=counting)
    judge("the same in a run", max(by_rank(run)[1][1:]), most=180)


def large_file(bench: Bench) -> None:
    """A deck of 12 million tetrahedra: 8 ranks take steps and stop, 6 resume it, and it exports."""
    problem, counting, folder = block(bench, 100), bench.counting_mpi(), bench.scratch / "large"
    command = [*bench.command("run", problem, steps(4), *MODEL_ONLY), "--out", folder]

    def stop_after_a_step(launcher: int) -> None:
        if (folder / "checkpoint/running-0000.h5").exists():
            os.kill(launcher, signal.SIGUSR1)

    first_launch: list[str | Path] = [*command, "--set", "checkpoint.every_seconds=0"]
    second_launch: list[str | Path] = [bench.binary, "resume", folder]
    for ranks, words, watch in ((8, first_launch, stop_after_a_step), (6, second_launch, None)):
        done = bench.execute(words, ranks, counting, watch)
        first, *others = by_rank(done)[1]
        print(f"  {ranks} ranks: {done.seconds:.0f} s, {first:.0f} MB, others {max(others):.0f} MB")
    if "goes on from step" not in (folder / "run.log").read_text():
        raise SystemExit("the second launch did not go on from a checkpoint")
    stl = bench.scratch / "large.stl"
    done = bench.execute([bench.binary, "export", folder, "--candidate", "0", "--to", stl])
    print(f"  export: {done.seconds:.0f} s, {done.megabytes:.0f} MB, {stl.stat().st_size} bytes")


def many_ranks(bench: Bench) -> None:
    """The ends of the bracket's front, adapted and verified, in one group of 64 ranks against one rank."""
    settings = ("front.max_levels=1", "front.repair=false", "mesh.adapt.levels=1")
    alone = bench.run("bracket", *settings)
    shared = bench.run("bracket", *settings, ranks=64, environment=bench.counting_mpi())
    work = by_rank(shared)[0]
    print(f"  1 rank: {alone}\n  64 ranks: {shared}, {len(shared.rows('front'))} designs")
    judge("the busiest rank's work / the mean", max(work) / mean(work), most=1.2)
    judge("iterations / those on one rank", shared.iterations / alone.iterations, most=1.2)
