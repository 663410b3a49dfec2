"""Memory, verification, iterations, checkpoints and leaks. Those that time need an idle machine."""

import re
from pathlib import Path

from harness import MODEL_ONLY, ONE_DESIGN, ONE_MESH, Bench, box, find, judge, steps


def memory(bench: Bench) -> None:
    """Peak memory a rank in one group of 1 to 8 ranks, against the estimate of `check`."""
    holes = "level_set.initial={holes=4}"
    # After three steps a design is far heavier than the final one whose verification `check` plans for.
    short = (steps(3), *MODEL_ONLY)
    cases = {
        "3D box": ("cantilever-3d", *short),
        "3D Gmsh": ("bracket", bench.fine_bracket(), ONE_DESIGN, *short),
        "2D": ("girder", "mesh.refine=2", ONE_DESIGN, *short),
        "2D adaptive": ("girder", "mesh.adapt.levels=2", ONE_DESIGN),
        "3D adaptive": ("cantilever-3d", box(32, 16, 16), "mesh.adapt.levels=1", holes),
        "3D Gmsh adaptive": ("bracket", "mesh.adapt.levels=1", ONE_DESIGN, steps(90)),
    }
    for name, (example, *settings) in cases.items():
        # An adaptive mesh reaches its size late in a run, which is slow with more ranks than cores.
        for ranks in (1, 2) if "adaptive" in name else (1, 2, 4, 8):
            plan = bench.execute(
                [*bench.command("check", example, *settings), f"--ranks={ranks}", "--groups=1"]
            )
            amount, unit = find(r"memory: about (\S+ \S+)", plan.output).split()
            estimate = float(amount) * {"MB": 1, "GB": 1e3}[unit]
            used = bench.run(example, *settings, ranks=ranks).megabytes
            label = f"{name}, {ranks} ranks: {used:.0f} MB, estimate {estimate:.0f} MB, % off"
            judge(label, 100 * abs(estimate / used - 1), most=30)


def verification(bench: Bench) -> None:
    """Verification's share of two runs, and its time and memory for each unknown on ever finer meshes."""
    for example, ranks in (("cantilever-3d", 2), ("girder", 1)):
        run = bench.run(example, ranks=ranks)
        seconds = run.phases["verification"]
        print(f"  {example}: {run}; verifying took {seconds:.2f} s, {100 * seconds / run.seconds:.0f} %")
    for cells in (10, 16, 24):
        settings = (box(2 * cells, cells, cells), "level_set.initial={holes=2}", steps(1), ONE_MESH)
        with_it, without = (
            bench.run("cantilever-3d", *settings, f"output.verify={flag}", ranks=2)
            for flag in ("true", "false")
        )
        seconds, megabytes = with_it.phases["verification"], with_it.megabytes - without.megabytes
        each = 1e3 / with_it.unknowns
        print(f"  {with_it.unknowns} unknowns, each {each * seconds:.3f} ms and {each * megabytes:.1f} kB")


def iterations(bench: Bench) -> None:
    """Solver iterations a step against ranks and refinement, from holes, to a residual of 1e-6."""
    settings = (box(16, 8, 8), "level_set.initial={holes=4}", "solver.tolerance=1e-6", steps(3))
    for refine, ranks in ((1, 1), (2, 1), (3, 2), (2, 2), (2, 4), (2, 8)):
        run = bench.run("cantilever-3d", *settings, *MODEL_ONLY, f"mesh.refine={refine}", ranks=ranks)
        print(f"  {run.unknowns} unknowns, {ranks} ranks: {run.iterations}")


def checkpoints(bench: Bench) -> None:
    """The checkpoints' share of the girder's front, whose many short jobs each end with one."""
    phases = bench.run("girder").phases
    judge("% of the run", 100 * phases["checkpoints"] / sum(phases.values()), most=2)


def leaks(bench: Bench) -> None:
    """Resident memory over more than 100 candidates, and what is left of PETSc and MPI at the end."""
    settings = (box(50, 25), "front.max_edge=0.01", "front.max_levels=10")
    samples: list[float] = []

    def sample(process: int) -> None:
        resident = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
        samples.extend(int(kibibytes) * 1024 / 1e6 for kibibytes in resident)

    run = bench.run("girder", *settings, watch=sample)
    tenths = ", ".join(f"{samples[len(samples) * tenth // 10]:.1f}" for tenth in range(1, 10))
    print(f"  {run.steps} steps, {len(run.rows())} candidates; MB after each tenth of the time: {tenths}")

    count_leftovers(bench, "girder", *settings)
    # In 3D two ranks regroup between batches, which makes new communicators and solvers.
    count_leftovers(bench, "bracket", steps(10), "front.max_levels=3", "constraint.volume.max=0.9")


def count_leftovers(bench: Bench, example: str, *settings: str) -> None:
    run = bench.run(
        example, *settings, ranks=2, groups=0, petsc=["-log_view"], environment=bench.counting_mpi()
    )
    print(f"  {example}, 2 ranks: {run.log.count('groups: ')} groupings, {len(run.rows())} candidates")
    table = find(r"(?s)Object Type(.*?)=====", run.output)
    counts = re.findall(r"^ *(\S.*?) +(\d+) +(\d+)", table, re.MULTILINE)
    # The viewer that prints the table is still alive.
    objects = [(int(made), int(freed)) for kind, made, freed in counts if kind != "Viewer"]
    judge(f"PETSc objects left of {sum(made for made, _ in objects)}", sum(a - b for a, b in objects), most=0)
    made, freed = (int(find(rf"MPI calls:.* (\d+) {word}", run.output)) for word in ("made", "freed"))
    judge(f"communicators left of {made}", made - freed, most=0)
