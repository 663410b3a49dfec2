"""How near the solver's kernels come to the machine's memory bandwidth."""

import math
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from harness import MODEL_ONLY, Bench, box, find

# The bytes of the finest matrix that a kernel reads, for each node and for each edge. A 3 x 3 block takes
# 76 with its column, or 40 in single precision, where an edge's two blocks are one. The cycle sweeps twice.
KERNELS = {"MatMult": ("exact product", 76, 2 * 76), "PCApply": ("multigrid cycle", 2 * 48, 2 * 40)}


def read_rate(start: float) -> float:
    """Bytes a second in reading an array far larger than the caches, for two seconds from `start`."""
    array, passes = np.ones(50_000_000), 0
    time.sleep(max(0, start - time.time()))
    start = time.time()
    while time.time() < start + 2:
        array.max()
        passes += 1
    return array.nbytes * passes / (time.time() - start)


def nodes_and_edges(x: int, y: int, z: int) -> tuple[int, int]:
    """Of a box of tetrahedra. The edges follow from Euler's formula."""
    nodes = math.prod(cells + 1 for cells in (x, y, z))
    return nodes, nodes + 6 * x * y * z + 2 * (x * y + y * z + z * x) - 1


def bandwidth(bench: Bench) -> None:
    """The bytes of the finest matrix that the kernels read a second in a solve, which is a lower bound."""
    for ranks in (1, 2):
        # In processes of their own, also since later children would inherit this one's peak memory.
        with ProcessPoolExecutor(ranks) as pool:
            read = sum(pool.map(read_rate, [time.time() + 1] * ranks))
        print(f"  {ranks} cores read {read / 1e9:.1f} GB/s")
        for cells in ((64, 32, 32), (136, 72, 72)):
            command = bench.command("analyze", "cantilever-3d", box(*cells), *MODEL_ONLY)
            profile = bench.execute([*command, "--", "-log_view"], ranks).output
            nodes, edges = nodes_and_edges(*cells)
            for event, (name, node_bytes, edge_bytes) in KERNELS.items():
                calls, _, seconds = map(float, find(rf"^{event} +(\S+ \S+ \S+)", profile).split())
                rate = (nodes * node_bytes + edges * edge_bytes) * calls / seconds
                print(
                    f"    {cells}, {name}: {1e3 * seconds / calls:.1f} ms, {rate / 1e9:.1f} GB/s, "
                    f"{100 * rate / read:.0f} %"
                )
