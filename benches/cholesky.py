"""Our direct solver against CHOLMOD's, as PETSc calls it."""

from statistics import median

from harness import MODEL_ONLY, ONE_DESIGN, Bench, Run, box, find, judge, steps
from speed import FEW_PAIRS

CHOLMOD = ("-pc_type", "cholesky", "-pc_factor_mat_solver_type", "cholmod", "-log_view")


def event_seconds(run: Run, event: str) -> float:
    """The time of one call, from PETSc's log."""
    count, seconds = find(rf"^{event} +(\d+ +\S+ +\S+)", run.output).split()[::2]
    return float(seconds) / int(count)


def cholesky(bench: Bench) -> None:
    """One numeric factorisation of the girder's matrix on one rank. The void is kept in it for both."""
    for cells in (100, 400):
        settings = (
            box(cells, cells // 2),
            ONE_DESIGN,
            "front.repair=false",
            steps(14),
            "level_set.void_stiffness=1e-3",
            *MODEL_ONLY,
        )
        pairs = [
            [bench.run("girder", *settings, petsc=it) for it in (("-log_view",), CHOLMOD)]
            for _ in range(FEW_PAIRS)
        ]
        # PETSc counts the factorisations of both, since the runs take the same steps.
        count = int(find(r"^MatCholFctrNum +(\d+)", pairs[0][1].output))
        ours = median(own.phases["preconditioner"] / count for own, _ in pairs)
        peer = median(event_seconds(other, "MatCholFctrNum") for _, other in pairs)
        print(f"  {pairs[0][0].unknowns} unknowns: ours {1e3 * ours:.1f} ms, CHOLMOD {1e3 * peer:.1f} ms")
        judge("CHOLMOD's time / ours", peer / ours, least=1)
