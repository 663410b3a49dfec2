#!/usr/bin/env python3
"""Runs benchmarks by name. Each prints figures that it measured side by side."""

import argparse
import tempfile
from pathlib import Path

from adaptive import adapt_2d, adapt_3d, adapt_front, fitted
from bandwidth import bandwidth
from cholesky import cholesky
from consistency import duality, mass_fronts, slack
from eigensolver import eigensolver
from harness import ROOT, Bench
from heat import heat, heat_fronts
from resources import checkpoints, iterations, leaks, memory, verification
from scale import large_file, many_ranks, set_up
from simulation import simulation
from singles import singles
from speed import cantilever, girder, manufacture, parts, ranks, tenfold, unstructured
from stability import stability

BENCHMARKS = {
    benchmark.__name__.replace("_", "-"): benchmark
    for benchmark in (
        *(cantilever, girder, unstructured, ranks, tenfold, manufacture, bandwidth, eigensolver),
        *(memory, verification, iterations, checkpoints, leaks),
        *(adapt_2d, adapt_front, adapt_3d, fitted, singles, simulation),
        *(parts, set_up, large_file, many_ranks, cholesky),
        *(slack, duality, mass_fronts, stability, heat, heat_fronts),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name:13} {benchmark.__doc__}" for name, benchmark in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="+", choices=BENCHMARKS, metavar="NAME")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/topofront", metavar="PATH")
    parser.add_argument("--peer", metavar="COMMAND", help="it starts in an empty folder, so give whole paths")
    arguments = parser.parse_args()
    if not arguments.binary.is_file():
        parser.error(f"there is no {arguments.binary}; run `cargo build --release`, or give --binary")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.names:
            print(f"{name}: {BENCHMARKS[name].__doc__}", flush=True)
            BENCHMARKS[name](Bench(arguments.binary.resolve(), arguments.peer, Path(scratch)))


if __name__ == "__main__":
    main()
