"""Our eigensolver beside SLEPc's, on the same matrices."""

import os
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
from harness import ROOT, Bench, find

# SLEPc's two ways to the largest 1/λ.
PEERS = {
    "Krylov-Schur with CHOLMOD": "eps_type krylovschur st_pc_type cholesky "
    "st_pc_factor_mat_solver_type cholmod",
    "LOBPCG with GAMG": "eps_type lobpcg st_pc_type gamg st_ksp_type preonly",
}


def matrices(folder: Path, dimension: int) -> tuple[Any, Any]:
    """K and K_sigma on the nodes that are not clamped, as PETSc's."""
    from petsc4py import PETSc
    from scipy import sparse

    lengths, columns, points, softening, stiffness = (
        np.fromfile(folder / f"{name}-{dimension}")
        for name in ("lengths", "columns", "points", "softening", "stiffness")
    )
    places = (columns.astype(int), np.cumsum([0, *lengths]).astype(int))
    blocks = (stiffness.reshape(-1, dimension, dimension), -softening[:, None, None] * np.eye(dimension))
    free = np.repeat(points[::dimension] > 0, dimension)
    kept = [sparse.bsr_matrix((entries, *places)).tocsr()[free][:, free] for entries in blocks]
    elastic, geometric = (
        PETSc.Mat().createAIJ(it.shape, bsize=dimension, csr=(it.indptr, it.indices, it.data)) for it in kept
    )
    coordinates = PETSc.Vec().createWithArray(points[free], bsize=dimension)
    elastic.setNearNullSpace(PETSc.NullSpace().createRigidBody(coordinates))
    return elastic, geometric


def slepc(pencil: tuple[Any, Any], options: str) -> tuple[float, float]:
    """The seconds for four modes, and the lowest factor."""
    from petsc4py import PETSc
    from slepc4py import SLEPc

    elastic, geometric = pencil
    solver, words = SLEPc.EPS().create(), options.split()
    solver.setOptionsPrefix(f"{words[1]}_")
    for key, value in zip(words[::2], words[1::2], strict=True):
        PETSc.Options(f"{words[1]}_").setValue(key, value)
    solver.setOperators(geometric, elastic)
    solver.setProblemType(SLEPc.EPS.ProblemType.GHEP)
    solver.setWhichEigenpairs(SLEPc.EPS.Which.SMALLEST_REAL)
    solver.setDimensions(4)
    solver.setTolerances(1e-2, 1000)
    solver.setFromOptions()
    if solver.getType() == "lobpcg":
        solver.getST().setPreconditionerMat(elastic)
    start = time.perf_counter()
    solver.solve()
    seconds = time.perf_counter() - start
    return seconds, -1 / solver.getEigenvalue(0).real if solver.getConverged() else float("nan")


def eigensolver(bench: Bench) -> None:
    """Four buckling modes of a column from nothing, against SLEPc. It needs slepc4py and SciPy."""
    test = ["cargo", "test", "--release", "--lib", "time_the_eigensolver", "--", "--ignored", "--nocapture"]
    variables = {**os.environ, "TOPOFRONT_MATRICES": str(bench.scratch)}
    ours = subprocess.run(test, cwd=ROOT, env=variables, check=True, stdout=subprocess.PIPE, text=True).stdout
    for dimension in (2, 3):
        own, factor = (
            float(find(rf"in {dimension}D: {it}", ours)) for it in (r"(\S+) s", r".* factor (\S+)")
        )
        pencil = matrices(bench.scratch, dimension)
        print(f"  {dimension}D, {pencil[0].size[0]} unknowns: ours takes {own:.2f} s to {factor:.6g}")
        for name, options in PEERS.items():
            seconds, factor = slepc(pencil, options)
            print(f"    {name}: {seconds / own:.1f} times as long, to {factor:.6g}", flush=True)
