"""How near the solver's kernels come to the memory bandwidth of one core."""

import math
import timeit
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from harness import Bench, box, find

# For each 3 x 3 block of the finest matrix, with its column index. Vectors and coarse levels are left out.
KERNELS = {"MatMult": ("matrix product", 72 + 4), "PCApply": ("multigrid cycle", 2 * (36 + 4))}


def stream() -> tuple[float, float]:
    """Bytes a second in reading an array far larger than the caches, and in copying it."""
    source, target = np.ones(50_000_000), np.ones(50_000_000)
    read = min(timeit.repeat(source.max, number=1, repeat=10))
    copy = min(timeit.repeat(lambda: np.copyto(target, source), number=1, repeat=10))
    return source.nbytes / read, 2 * source.nbytes / copy


def blocks(x: int, y: int, z: int) -> int:
    """A block for each node and two for each edge, whose number follows from Euler's formula."""
    nodes = math.prod(cells + 1 for cells in (x, y, z))
    edges = nodes + 6 * x * y * z + 2 * (x * y + y * z + z * x) - 1
    return nodes + 2 * edges


def bandwidth(bench: Bench) -> None:
    """The matrix bytes that the kernels read a second in a solve of the solid cantilever, on one core."""
    # In a process of its own, since later children would inherit this one's peak memory.
    with ProcessPoolExecutor(1) as pool:
        read, copy = pool.submit(stream).result()
    print(f"  one core reads {read / 1e9:.1f} GB/s, and copies {copy / 1e9:.1f} GB/s counting both ways")
    for cells in ((64, 32, 32), (136, 72, 72)):
        command = bench.command("analyze", "cantilever-3d", box(*cells), "solver.tolerance=1e-10")
        profile = bench.execute([*command, "--", "-log_view"]).output
        for event, (name, block_bytes) in KERNELS.items():
            calls, _, seconds = map(float, find(rf"^{event} +(\S+ \S+ \S+)", profile).split())
            rate = blocks(*cells) * block_bytes * calls / seconds
            print(
                f"  {cells}, {name}: {1e3 * seconds / calls:.1f} ms, {rate / 1e9:.1f} GB/s, "
                f"{100 * rate / read:.0f} % of reading"
            )
