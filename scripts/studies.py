#!/usr/bin/env python3
"""Repeats the paper's studies: draws the pictures of docs/studies.md, and prints their figures.

Finished runs in the work folder are reused, and interrupted ones go on.
"""

import argparse
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure
from study import candidates, drawing, fronts, picture
from study.runs import ROOT, Lab, RunError

STUDIES: dict[str, Callable[[Lab], Figure]] = {
    "weights": candidates.dynamic_weights,
    "oscillator": lambda lab: candidates.oscillator(lab, "clipped"),
    "oscillator-printed": lambda lab: candidates.oscillator(lab, "printed"),
    "initial-weights": candidates.initial_weights,
    "initial-fields": candidates.initial_fields,
    "printed-forms": candidates.printed_forms,
    "levelset88": candidates.levelset88,
    "girder": lambda lab: fronts.refinement(lab.run("girder", "girder")),
    "gripper": lambda lab: fronts.refinement(lab.run("gripper", "gripper")),
    "l-bracket": lambda lab: fronts.refinement(lab.run("l-bracket", "l-bracket")),
    "clamped-girder": lambda lab: fronts.refinement(lab.run("clamped-girder", "clamped-girder")),
    "gripper-fine": fronts.fine_gripper,
    "even-weights": fronts.even_weights,
    "picture": picture.front_with_designs,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"{', '.join(STUDIES)} [default: all]")
    parser.add_argument("--binary", default=str(ROOT / "target/release/topofront"), help="the program to run")
    parser.add_argument("--ranks", type=int, default=1, help="MPI ranks for a front [default: 1]")
    parser.add_argument("--work", type=Path, default=ROOT / "results/studies", help="the folder for the runs")
    parser.add_argument(
        "--images", type=Path, default=ROOT / "docs/images", help="the folder for the pictures"
    )
    options = parser.parse_args()
    for name in options.studies:
        if name not in STUDIES:
            parser.error(f"no study is called {name}; choose from {', '.join(STUDIES)}")
    if options.ranks < 1:
        parser.error("--ranks must be at least 1")
    if not shutil.which(options.binary):
        parser.error(f"{options.binary} is no program; run `cargo build --release`, or give --binary")

    lab = Lab(options.binary, options.ranks, options.work)
    drawing.set_style()
    for name in options.studies or STUDIES:
        print(f"\n## {name}", flush=True)
        file = "front.png" if name == "picture" else f"study-{name}.png"
        try:
            drawing.save(STUDIES[name](lab), options.images / file)
        except (RunError, OSError) as error:
            sys.exit(f"{name}: {error}")


if __name__ == "__main__":
    main()
